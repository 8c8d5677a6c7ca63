import os
import threading
import time

import pytest

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.threads import Pipeline, usable_threads
from tests.support.parks import GEARBOX, SECOND_COMPONENT, STEP, ParkFolder, varying


@pytest.fixture
def cores(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)


def test_the_setting_limits_the_cores(cores):
    assert [usable_threads(limit) for limit in (None, 1, 12, 99)] == [8, 1, 12, 16]


@pytest.mark.parametrize("value", ["0", "1.5", "true"])
def test_a_bad_number_of_threads_is_refused(park, value):
    park.configure(more=f"[server]\nthreads = {value}")
    with pytest.raises(SettingsError, match="server.threads"):
        load_park(park.config)


@pytest.mark.parametrize("threads", [1, 3])
def test_steps_are_taken_in_order_by_the_caller(threads):
    taken = []

    def take(what):
        taken.append((what, threading.current_thread()))

    with Pipeline(threads) as pipeline:
        for n in range(9):
            pipeline.compute(lambda n=n: time.sleep((9 - n) / 1000) or n, take, rows=1 if n % 4 == 3 else 20_000)
            pipeline.then(lambda n=n: take(-n))
    assert taken == [(what, threading.current_thread()) for n in range(9) for what in (n, -n)]


def test_computations_run_at_the_same_time():
    all_three, places = threading.Barrier(3, timeout=60), []
    with Pipeline(3) as pipeline:
        for _ in range(3):
            pipeline.compute(all_three.wait, places.append)
    assert sorted(places) == [0, 1, 2]


def test_large_computations_wait_for_each_other():
    events = []
    with Pipeline(8) as pipeline:
        for n in range(3):
            pipeline.compute(lambda n=n: events.append(f"began {n}"), lambda _: events.append("used"), rows=10**6)
    assert events == ["began 0", "used", "began 1", "used", "began 2", "used"]


def test_after_an_error_no_step_is_taken_and_no_thread_is_left():
    taken = []

    def work():
        with Pipeline(2) as pipeline:
            for n in (2, 1, 0, 4, 5, 6, 7, 8):
                pipeline.compute(lambda n=n: 1 / n, taken.append)

    with pytest.raises(ZeroDivisionError):
        work()
    assert taken == [0.5, 1.0]
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("pipeline")]


def test_no_result_depends_on_the_number_of_threads(tmp_path, cores):
    """Large and small files that overlap, one that is refused, and then another gearbox. All is equal to the bit."""
    histories = {f"T{n}": varying(11_000, seed=n, turbine=f"T{n}") for n in range(3)}
    outcomes = []
    for threads in (1, 4):
        setting = f"[server]\nthreads = {threads}"
        park = ParkFolder(tmp_path / str(threads), more=setting)
        for name, rows in histories.items():
            park.write(f"{name}_all.csv", rows)
            park.write(f"{name}_late.csv", varying(50, seed=9, turbine=name, start=rows[-9][0] + STEP))
        park.write("T1_watts.csv", [(at, name, 1000 * kw, rpm) for at, name, kw, rpm in histories["T1"]])
        first = park.ingest(commit_every_s=1e9, now_us=lambda: 2 * 10**15)
        park.configure(more=setting, gearbox=GEARBOX + SECOND_COMPONENT)
        second = park.ingest(commit_every_s=1e9, now_us=lambda: 2 * 10**15)
        outcomes.append([{**status, "scan": status["scan"]["settings"]} for status in (first, second)])
    assert outcomes[0] == outcomes[1]
    assert outcomes[0][0]["files"] == {"read": 6, "refused": 1, "skipped": 0}
    assert outcomes[0][1]["turbines"]["T1"]["measured_seconds"] == (11_000 + 42) * 600
