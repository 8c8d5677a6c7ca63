"""A share that is slow is waited for, and one that hangs is left behind."""

import threading
import time

import pytest

from gearwatch.daemon.tracking import _timeout
from gearwatch.daemon.tracking._timeout import Hangs, HungError
from tests.support.process import wait_for


@pytest.fixture
def share(monkeypatch):
    """Called with `on_wait`, it hangs in a call to the file system until the test sets `back`, or ends."""
    monkeypatch.setattr(_timeout, "TIMEOUT_S", 0.2)

    def read(on_wait):
        read.tries += 1
        on_wait(True)
        return read.back.wait()

    read.tries, read.back = 0, threading.Event()
    yield read
    read.back.set()


def test_a_slow_share_and_a_slow_parser_have_no_limit(share):
    def slow(on_wait):
        for _ in range(60):
            on_wait(True)
            time.sleep(0.005)
        on_wait(False)
        time.sleep(0.3)
        return "done"

    assert Hangs().call("source", "a.csv", slow) == "done"


def test_a_file_that_hangs_is_tried_again_only_when_it_answers(share):
    hangs = Hangs()
    for _ in range(3):
        with pytest.raises(HungError, match="reading it hangs"):
            hangs.call("source", "a.csv", share)
    assert share.tries == 1
    share.back.set()
    wait_for(lambda: all(job.ended for job in hangs._since_s), "the answer")
    assert hangs.call("source", "a.csv", share)


def test_a_dead_share_costs_three_waits_and_hinders_no_other_source(share):
    hangs = Hangs()
    for number in range(20):
        with pytest.raises(HungError):
            hangs.call("dead", f"{number}.csv", share)
    assert (share.tries, hangs.call("other", "a.csv", lambda on_wait: 1)) == (3, 1)
