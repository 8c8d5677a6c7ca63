"""A named pipe without a writer stands in for a dead share: opening it never returns."""

import fcntl
import gc
import os
import signal
import threading
import time
from contextlib import closing

import pytest

from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.store.database import Writer
from gearwatch.daemon.tracking import _timeout
from gearwatch.daemon.tracking import watchdog as module
from gearwatch.daemon.tracking.tracker import Tracker
from gearwatch.daemon.tracking.watchdog import HungError, Watchdog
from gearwatch.daemon.tracking.watched import WatchedReading
from tests.support.parks import source, steady
from tests.support.process import wait_for


@pytest.fixture
def share():
    """Its `wait` hangs until the test sets it, or ends."""
    back = threading.Event()
    yield back
    back.set()


def test_a_file_that_hangs_is_named_and_others_are_still_read(park, caplog):
    watchdog, spec = Watchdog(0.1), load_park(park.config).sources[0].spec()
    os.mkfifo(dead := park.exports / "dead.csv")

    def rows_of(path):
        with WatchedReading(watchdog, "exports", str(path), spec, now_us=2**62, settled=True) as reading:
            return sum(len(samples.start_us) for batch in reading for samples in batch), reading.progress

    with pytest.raises(HungError, match="reading it hangs") as refusal:
        rows_of(dead)
    assert refusal.value.passing
    assert f"{dead} has given no answer" in caplog.text
    watchdog._patience_s = 60
    assert rows_of(park.write("a.csv", steady(7))) == (7, 1.0)
    os.close(os.open(dead, os.O_WRONLY))


def test_a_hung_place_is_not_waited_for_again_until_it_answers(share):
    watchdog, tries = Watchdog(0.2), []

    def read():
        tries.append(1)
        return share.wait()

    for _ in range(3):
        with pytest.raises(HungError):
            watchdog.call("source", "a.csv", read)
    assert len(tries) == 1
    share.set()
    wait_for(watchdog._hangs[0].call.done, "the answer")
    assert watchdog.call("source", "a.csv", read)


def test_a_call_that_never_returns_does_not_ban_its_file(share, monkeypatch):
    watchdog = Watchdog(0.1)
    with pytest.raises(HungError):
        watchdog.call("source", "a.csv", share.wait)
    monkeypatch.setattr(module, "_FIRST_RETRY", 0)
    assert watchdog.call("source", "a.csv", lambda: "remounted") == "remounted"


def test_a_dead_share_costs_three_waits_however_many_files_it_has(share):
    watchdog, tries = Watchdog(0.1), []
    for number in range(50):
        with pytest.raises(HungError):
            watchdog.call("dead", f"{number}.csv", lambda: (tries.append(1), share.wait()))
    assert len(tries) == 3
    assert watchdog.call("other", "a.csv", lambda: 1) == 1


def test_of_several_calls_those_after_a_hang_are_never_made(share):
    watchdog, made = Watchdog(0.1), []
    calls = {"a.csv": lambda: 1 / 0, "b.csv": lambda: 2, "c.csv": share.wait, "d.csv": lambda: made.append("d")}
    failed, read, hung = watchdog.call_each([("source", place, call) for place, call in calls.items()])
    assert (type(failed.exception()), read.result(), type(hung.exception())) == (ZeroDivisionError, 2, HungError)
    assert [hang.place for hang in watchdog._hangs] == ["c.csv"]
    share.set()
    wait_for(watchdog._hangs[0].call.done, "the answer")
    assert watchdog.call("source", "c.csv", lambda: made) == []


def test_a_slow_call_that_keeps_working_is_waited_for():
    def slow():
        for _ in range(100):
            time.sleep(0.01)
        return "done"

    assert Watchdog(0.4).call("source", "large.xlsx", slow) == "done"


def test_a_listing_that_hangs_is_a_problem_of_its_source(share, monkeypatch, tmp_path):
    monkeypatch.setattr(module, "find_exports", lambda *_: share.wait())
    listing = Watchdog(0.1).find_exports("exports", tmp_path)
    assert listing.files == []
    assert listing.problems[0].startswith(f"{tmp_path / 'exports'}: reading it hangs")


def test_errors_pass_through_and_the_thread_ends_with_the_watchdog():
    watchdog = Watchdog()
    with pytest.raises(TimeoutError, match="the share's own"):
        watchdog.call("source", "a.csv", lambda: (_ for _ in ()).throw(TimeoutError("the share's own")))
    thread = watchdog.call("source", "a.csv", threading.current_thread)
    del watchdog
    gc.collect()
    thread.join(30)
    assert not thread.is_alive()


@pytest.mark.skipif(not hasattr(fcntl, "F_SETLEASE"), reason="needs Linux's leases")
def test_a_pass_goes_on_past_a_file_that_hangs_and_reads_it_later(park, monkeypatch, caplog):
    park.configure(sources=source("exports/a") + source("exports/b"))
    park.write("b/b.csv", steady(10, turbine="T2"))
    park.ingest()
    dead = park.write("a/a.csv", steady(10))
    park.append("b/b.csv", steady(20, turbine="T2")[10:])
    monkeypatch.setattr(_timeout, "TIMEOUT_S", 1.0)
    settings = load_park(park.config)
    with closing(Writer(settings.state_dir)) as writer:
        tracker = Tracker(writer)
        with dead.open("r+") as holder:  # While it holds the lease, every other open of the file blocks.
            fcntl.fcntl(holder, fcntl.F_SETSIG, signal.SIGURG)
            fcntl.fcntl(holder, fcntl.F_SETLEASE, fcntl.F_WRLCK)
            for _ in range(2):
                status = tracker.poll(settings)
                assert {name: r["measured_seconds"] for name, r in status["turbines"].items()} == {"T2": 12000}
            assert caplog.text.count("Refused exports/a/a.csv: reading it hangs") == 1
        assert wait_for(lambda: tracker.poll(settings)["turbines"].get("T1"), "the file")["measured_seconds"] == 6000
