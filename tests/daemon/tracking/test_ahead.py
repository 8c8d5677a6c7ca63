import threading

import pytest

from gearwatch.daemon.tracking.ahead import read_ahead

LARGE = 10**9


@pytest.mark.parametrize("new_bytes", [0, LARGE])
def test_batches_and_then_the_error_come_in_order(new_bytes):
    def batches():
        yield from ([1], [], [2])
        raise ValueError("the fourth")

    taken = []
    with pytest.raises(ValueError, match="the fourth"), read_ahead(batches(), new_bytes) as ahead:
        taken.extend(ahead)
    assert taken == [[1], [], [2]]


def test_nothing_reads_once_the_block_is_left():
    threads, made = threading.active_count(), []

    def batches():
        for number in range(100):
            made.append(number)
            yield [number]

    with read_ahead(batches(), LARGE) as ahead:
        next(iter(ahead))
    assert (made, threading.active_count()) == ([0, 1], threads)
