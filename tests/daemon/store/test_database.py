import sqlite3
from contextlib import closing

import pytest

from gearwatch.daemon.errors import StateError
from gearwatch.daemon.store.database import FORMAT_VERSION, Writer, reading
from gearwatch.daemon.store.results import load_status
from tests.support.parks import assert_same, varying


@pytest.fixture
def state(park):
    park.write("a.csv", varying(3000))
    park.ingest()
    return park.folder / "state" / "gearwatch.sqlite"


def execute(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as db:
        db.execute(statement)


def test_a_second_writer_is_told_and_a_reader_sees_the_last_commit(state):
    with closing(Writer(state.parent)) as writer, writer.transaction() as db:
        db.execute("DELETE FROM results")
        with pytest.raises(StateError, match="another gearwatch process is already writing"):
            Writer(state.parent)
        with reading(state.parent) as reader:
            assert list(load_status(reader)["turbines"]) == ["T1"]
    Writer(state.parent).close()


def test_a_newer_format_is_refused_untouched(park, state):
    execute(state, f"PRAGMA user_version = {FORMAT_VERSION + 1}")
    before = state.read_bytes()
    with pytest.raises(StateError, match=f"format version {FORMAT_VERSION + 1}, from a newer gearwatch"):
        park.ingest()
    assert state.read_bytes() == before


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: b"not a database" * 500,
        lambda data: data[: len(data) // 2],
        lambda data: data[:4096] + bytes(len(data) - 4096),
        lambda data: data[:-20000] + bytes(9000) + data[-11000:],
    ],
)
def test_a_damaged_file_is_reported_and_left_as_it_is(park, state, damage):
    state.write_bytes(damaged := damage(state.read_bytes()))
    with pytest.raises(StateError, match=r"gearwatch.sqlite: the state is damaged .* Restore a backup"):
        park.ingest()
    assert state.read_bytes() == damaged


@pytest.mark.parametrize(
    "change",
    [
        "blocks SET data = substr(data, 1, 99)",
        "blocks SET day = day + 1",
        "files SET modified_ns = 1",
        "spans SET file = 9",
    ],
)
def test_changed_samples_or_records_of_files_never_become_a_figure(park, state, change):
    execute(state, f"UPDATE {change}")
    with pytest.raises(StateError, match="the state is damaged"):
        park.ingest()


@pytest.mark.parametrize("calls", [1, 3, 6, 9])
@pytest.mark.parametrize("commit_every_s", [0, 60])
def test_a_pass_that_is_cut_short_leaves_a_state_that_the_next_one_completes(park, calls, commit_every_s):
    rows = varying(800)
    for part in range(4):
        park.write(f"{part}.csv", rows[200 * part : 200 * (part + 1)])
    expected = park.ingest()
    (park.folder / "state").rename(park.folder / "undisturbed")
    countdown = iter(range(calls))
    with pytest.raises(StopIteration):
        park.ingest(checkpoint=lambda: next(countdown), commit_every_s=commit_every_s)
    with reading(park.folder / "state") as db:
        if stored := load_status(db):
            assert stored["turbines"]["T1"]["measured_seconds"] == (4 - stored["scan"]["pending_files"]) * 200 * 600
    status = park.ingest()
    assert_same(status["turbines"], expected["turbines"])
    assert status["rows"] == expected["rows"]
