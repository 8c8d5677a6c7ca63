"""Flipped bits in a state. GEARWATCH_FLIPS=4000 flips more of them, and -s prints what became of them."""

import os
import random
import shutil
import sqlite3
from collections import Counter
from contextlib import closing, suppress
from datetime import timedelta
from pathlib import Path

import pytest
import zstandard

from gearwatch.daemon.errors import StateError
from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.store import database
from gearwatch.daemon.store._repair import repair
from gearwatch.daemon.store.backup import back_up, restore
from gearwatch.daemon.store.database import Writer, reading
from gearwatch.daemon.store.results import load_status
from gearwatch.daemon.tracking.tracker import Tracker
from tests.support.parks import DAY_S, START, assert_same, varying

DAYS = 70


@pytest.fixture
def state(park):
    """Two turbines, with an overwritten, a moved and a conflicting file, and a correction. The exports are gone."""
    park.configure(more='[[correction]]\nfile = "exports/b.csv"\nscale = { power = 0.9 }')
    park.write("a.csv", varying(144 * DAYS)[:5000])
    park.write("b.csv", varying(300, 1, "T2"))
    park.ingest()
    park.write("a.csv", varying(144 * DAYS)[4000:])
    park.write("c.csv", varying(20, 2, "T2"))
    (park.exports / "b.csv").rename(park.exports / "d.csv")
    park.ingest()
    park.exports.rename(park.folder / "gone")
    park.exports.mkdir()
    park.ingest()
    return park.folder / "state" / "gearwatch.sqlite"


def flip_within(path, table, column):
    """Flip one bit in the first value of a column, as a disk would."""
    with closing(sqlite3.connect(path)) as db:
        (value,) = db.execute(f"SELECT CAST({column} AS BLOB) FROM {table} ORDER BY rowid").fetchone()
        db.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    data = bytearray(path.read_bytes())
    data[data.rindex(value[60:100]) + 20] ^= 1
    path.write_bytes(data)


def content(path):
    """Each table's rows. Compressed data is unpacked, since a few of its bits make no difference."""
    with closing(sqlite3.connect(path)) as db:
        query = (
            "SELECT name, sql FROM sqlite_master WHERE type = 'table' AND name NOT IN ('checksums', 'sqlite_sequence')"
        )
        return {
            table: [[zstandard.decompress(v) if type(v) is bytes else v for v in row] for row in rows]
            for table in db.execute(query).fetchall()
            for rows in [db.execute(f"SELECT * FROM {table[0]}")]
        }


def test_no_flipped_bit_is_served_as_a_figure_or_backed_up_as_sound(park, state, tmp_path):
    expected, sound, stored = park.ingest(), state.read_bytes(), content(state)
    with reading(state.parent) as db:
        status = load_status(db)
    # Most bytes are samples or unused, so every other flip is aimed at the pages that hold keys and structure.
    pages = [range(at, at + 4096) for at in range(0, len(sound), 4096) if sound[at]]
    aims = [range(len(sound)), [at for page in pages for at in page if sound[at]]]
    dice, fates = random.Random(1), Counter()
    for number in range(int(os.environ.get("GEARWATCH_FLIPS", "40"))):
        shutil.rmtree(state.parent)
        state.parent.mkdir()
        data, at = bytearray(sound), dice.choice(aims[number % 2])
        data[at] ^= 1 << dice.randrange(8)
        state.write_bytes(data)
        with suppress(StateError), reading(state.parent) as db:
            assert load_status(db) == status, at
        try:
            copy = back_up(state.parent, tmp_path / "copy.sqlite")
        except StateError:
            fates["refused"] += 1
            fates.update([mended(park, state, expected)] if number % 5 == 0 else [])
        else:
            fates["without effect"] += 1
            assert content(copy) == stored, at
            copy.unlink()
    print(dict(fates))
    assert len(fates) > 3


def mended(park, state, expected):
    with suppress(StateError):
        assert_same(park.ingest()["turbines"], expected["turbines"])
        return "computed again"
    try:
        done = repair(state.parent)
    except StateError:
        return "needs a backup"
    turbines = park.ingest()["turbines"]
    if not (done.lost or done.doubts_records or done.may_lack_more):
        assert_same(turbines, expected["turbines"])
    return "repaired with a named loss" if done.lost else "repaired"


@pytest.mark.parametrize(("table", "column"), [("entries", "data"), ("results", "document"), ("park", "document")])
def test_damaged_figures_replace_no_backup_and_are_computed_again(park, state, tmp_path, caplog, table, column):
    expected, copy = park.ingest(), back_up(state.parent, tmp_path / "copy.sqlite")
    sound = copy.read_bytes()
    flip_within(state, table, column)
    with pytest.raises(StateError, match=f"damaged .in its {table}., but no sample is lost"):
        back_up(state.parent, copy)
    assert copy.read_bytes() == sound
    status = park.ingest()
    assert_same(status["turbines"], expected["turbines"])
    assert status["rows"] == expected["rows"]
    assert "No sample is lost, and the figures are computed again" in caplog.text
    flip_within(back_up(state.parent, copy), table, column)
    assert restore(state.parent, copy, "test").turbines == 2
    assert_same(park.ingest()["turbines"], expected["turbines"])


@pytest.mark.parametrize("at_once", [True, False], ids=["when a pass meets it", "at the daily check"])
def test_a_running_daemon_mends_its_ledgers(park, state, monkeypatch, at_once):
    monkeypatch.setattr(database, "_MOST_BYTES_CHECKED", 0)
    flip_within(state, "entries", "data")
    with closing(Writer(state.parent)) as writer:
        if at_once:
            park.write("e.csv", varying(144, start=START + timedelta(days=DAYS)))
        else:
            monkeypatch.setattr(database, "DAY_S", 0)
        status = Tracker(writer).poll(load_park(park.config))
        assert not writer.check()
    assert status["turbines"]["T1"]["measured_seconds"] == (DAYS + at_once) * DAY_S


def test_a_damaged_block_is_named_and_all_the_rest_is_kept(park, state, tmp_path):
    expected = park.ingest()["turbines"]
    assert repair(state.parent) is None
    with closing(sqlite3.connect(state, isolation_level=None)) as db:
        db.execute("UPDATE blocks SET data = substr(data, 1, 999) WHERE turbine = 'T1' AND last_day = 18697")
    for command in (park.ingest, lambda: back_up(state.parent, tmp_path / "copy.sqlite")):
        with pytest.raises(StateError, match="samples of T1 from 2021-03-02 to 2021-03-11.*gearwatch repair"):
            command()
    done = repair(state.parent)
    assert (list(map(str, done.lost)), done.replaced.exists()) == (["T1 from 2021-03-02 to 2021-03-11"], True)
    assert park.result()["measured_seconds"] == (DAYS - 10) * DAY_S
    assert_same(park.result("T2")["components"], expected["T2"]["components"])
    park.exports.rmdir()
    (park.folder / "gone").rename(park.exports)
    assert_same(park.ingest()["turbines"], expected)


@pytest.mark.parametrize("version", [1, 2])
def test_a_damaged_state_of_an_earlier_release_is_not_converted_and_can_be_repaired(tmp_path, version):
    state = shutil.copyfile(
        Path(__file__).with_name("released") / f"format-{version}.sqlite", tmp_path / "gearwatch.sqlite"
    )
    flip_within(state, "blocks", "data")
    with pytest.raises(StateError, match="the samples of T0"):
        Writer(tmp_path)
    (lost,) = repair(tmp_path).lost
    with closing(Writer(tmp_path)) as writer:
        (rows,) = writer.db.execute("SELECT sum(accepted) FROM counts").fetchone()
    assert rows == 144 * (4 * 31 - (lost.last - lost.first + 1))
