"""New files' rows that wait to be stored together."""

import numpy as np
import pytest

from gearwatch.connectors.samples import Samples
from gearwatch.daemon.store.database import in_memory
from gearwatch.daemon.store.samples import ALL_DAYS, SampleStore

STEP_US = 600 * 10**6
DAY = 144


def samples(*steps):
    return Samples("T1", STEP_US, np.array(steps) * STEP_US, {"power_kw": np.array(steps, dtype=float)})


def stored(db):
    return SampleStore(db).merged("T1", ALL_DAYS).signals["power_kw"].tolist()


@pytest.fixture
def db():
    with in_memory() as db:
        yield db


def test_many_small_files_cost_one_block(db):
    store, statements = SampleStore(db), []
    db.set_trace_callback(statements.append)
    with store.gathering():
        for file, step in enumerate([5, 3, 9, 3, 1], start=1):
            store.add(samples(step), file)
    assert sum(statement.startswith("DELETE FROM blocks") for statement in statements) == 1
    assert stored(db) == [1, 3, 5, 9]
    assert db.execute("SELECT accepted, duplicate FROM counts").fetchall() == [(4, 1)]


@pytest.mark.parametrize("looks", [False, True])
def test_a_refused_file_takes_back_its_own_rows_alone(db, looks):
    store = SampleStore(db)

    def refused():
        with store.all_or_nothing():
            store.add(samples(2), 2)
            assert not looks or store.count("T1", 0, 9 * STEP_US) == 2
            raise ValueError("refused")

    with store.gathering():
        store.add(samples(1), 1)
        with pytest.raises(ValueError, match="refused"):
            refused()
        store.add(samples(3), 3)
    assert stored(db) == [1, 3]


def test_a_file_s_later_rows_meet_its_waiting_ones(db):
    store = SampleStore(db)
    with store.gathering():
        assert [store.add(samples(1, 2), 1)["duplicate"], store.add(samples(2, 3), 1)["duplicate"]] == [0, 1]
    assert stored(db) == [1, 2, 3]


def test_the_blocks_between_two_far_files_are_left_alone(db):
    store = SampleStore(db)
    store.add(samples(100 * DAY), 1)
    before = db.execute("SELECT rowid FROM blocks WHERE day = 100").fetchall()
    with store.gathering():
        store.add(samples(0), 2)
        store.add(samples(200 * DAY), 3)
    assert db.execute("SELECT rowid FROM blocks WHERE day = 100").fetchall() == before
    assert stored(db) == [0, 100 * DAY, 200 * DAY]
