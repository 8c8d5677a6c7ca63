import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gearwatch.daemon.store import ledgers
from gearwatch.daemon.store.database import Writer

DAYS = st.integers(0, 300)


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    writer = Writer(tmp_path_factory.mktemp("state"))
    yield writer.db
    writer.close()


def entries_of(days, mark):
    starts = np.array(days, np.int64)
    return ledgers.Entries(starts, starts + 1, starts + 2, np.column_stack([starts / 3, np.full(len(days), mark)]))


@settings(deadline=None)
@given(st.lists(st.tuples(DAYS, DAYS, st.integers(1, 4)), max_size=6), DAYS)
def test_periods_are_replaced_wherever_the_batches_end(db, changes, since):
    """The twin is a dictionary of days."""
    ledger, neighbour, marks = 1, 2, {}
    for number in (ledger, neighbour):
        ledgers.delete_ledger(db, number)
    ledgers.save_entries(db, neighbour, entries_of(range(300), -1))
    for mark, (start, end, step) in enumerate([(0, 300, 1), *changes]):
        start, end = sorted((start, end))
        ledgers.delete_entries(db, ledger, start, end)
        ledgers.save_entries(db, ledger, entries_of(range(start, end, step), mark))
        marks = {day: old for day, old in marks.items() if not start <= day < end}
        marks |= dict.fromkeys(range(start, end, step), mark)

    found, days = ledgers.load_entries(db, ledger, 2, since), sorted(day for day in marks if day >= since)
    assert found.start_us.tolist() == (found.first_us - 1).tolist() == (found.end_us - 2).tolist() == days
    assert found.values.tolist() == [[day / 3, marks[day]] for day in days]
    assert ledgers.load_entries(db, neighbour, 2).values[:, 1].tolist() == [-1] * 300
