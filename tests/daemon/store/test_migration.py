"""released/format-1-lived.sqlite is a backup by release 0.1.0 of a synthetic park that had lived a little.

T1 has a day each from an overwritten file (load 0.9), its next content (0.8), a deleted file (0.7) and a correction
(0.6) of a file that is still there (1.2). T2 has three days in two like files, and the second day was forgotten.
"""

import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import pytest

from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.store.database import FORMAT_VERSION, Writer, reading
from gearwatch.daemon.store.results import load_status
from gearwatch.daemon.tracking.listing import samples_frame
from gearwatch.daemon.tracking.tracker import Tracker
from gearwatch.daemon.units import END_US
from tests.support.parks import DAY_S, START, source, steady, varying

T1_DAMAGE = (0.9**3 + 0.8**3 + 0.7**3 + 0.6**3) * DAY_S / (1000 * 3600)

KILLED_HALF_WAY = """
import os, signal, sys, pathlib
from gearwatch.daemon.store import samples
from gearwatch.daemon.store.database import Writer

def save_and_die(db, *arguments, save=samples.save_blocks):
    save(db, *arguments)
    db.execute("CREATE TABLE ballast AS SELECT zeroblob(5000000)")  # The unfinished transaction spills to the disk.
    os.kill(os.getpid(), signal.SIGKILL)

samples.save_blocks = save_and_die
Writer(pathlib.Path(sys.argv[1]))
"""


@pytest.fixture
def state(park):
    (state := park.folder / "state").mkdir()
    shutil.copyfile(Path(__file__).with_name("released") / "format-1-lived.sqlite", state / "gearwatch.sqlite")
    return state


def assert_whole(status):
    assert status["turbines"]["T1"]["components"]["shaft"]["damage"] == pytest.approx(T1_DAMAGE)
    assert [result["measured_seconds"] / DAY_S for result in status["turbines"].values()] == [4, 2]


def test_it_can_be_read_before_a_writer_has_touched_it(park, state):
    before = (state / "gearwatch.sqlite").read_bytes()
    with reading(state) as db:
        assert_whole(load_status(db))
        powers = samples_frame(db, load_park(park.config), "T1").filter(signal="power_kw")
    assert sorted(powers.group_by("file", "outcome").len().rows()) == [
        ("(an overwritten file)", "used", 144),
        ("exports/corrected.csv", "used", 144),
        ("exports/gone.csv", "used", 144),
        ("exports/raw.csv", "overridden", 144),
        ("exports/rolling.csv", "used", 144),
    ]
    assert (state / "gearwatch.sqlite").read_bytes() == before


def test_it_opens_whole_and_ends_with_the_tables_of_a_new_state(park, state, tmp_path):
    status = park.ingest()
    assert_whole(status)
    assert status["turbines"]["T1"]["conflicting_samples"] == 144
    assert status["rows"]["accepted"] == 6 * 144
    query = "SELECT name FROM sqlite_master WHERE sql NOT NULL ORDER BY name"
    with closing(Writer(state)) as old, closing(Writer(tmp_path / "new")) as new:
        assert old.db.execute(query).fetchall() == new.db.execute(query).fetchall()


def test_a_migration_that_is_killed_leaves_the_old_state(park, state):
    assert subprocess.run([sys.executable, "-c", KILLED_HALF_WAY, state]).returncode == -signal.SIGKILL
    assert (state / "gearwatch.sqlite-wal").stat().st_size > 0
    with reading(state) as db:
        assert db.execute("PRAGMA user_version").fetchone() == (1,)
        assert_whole(load_status(db))
    assert_whole(park.ingest())
    with closing(sqlite3.connect(state / "gearwatch.sqlite")) as db:
        assert db.execute("PRAGMA user_version").fetchone() == (FORMAT_VERSION,)


def test_its_files_keep_their_rank_when_they_are_copied(park, state):
    raw = park.write("elsewhere/raw.csv", steady(144, 1.2, start=START + timedelta(days=3)))
    os.utime(raw)
    assert_whole(park.ingest())


def test_what_it_had_forgotten_stays_out_over_a_settings_edit(park, state):
    park.write("T2.csv", varying(432, 1, "T2"))
    park.ingest()
    park.configure(sources=source(timezone="+01:00", keys='rename = { T2 = "North" }'))
    turbines = park.ingest()["turbines"]
    assert (list(turbines), turbines["North"]["measured_seconds"]) == (["North", "T1"], 2 * DAY_S)


def test_what_it_had_forgotten_can_be_brought_back(park, state):
    with closing(Writer(state)) as writer:
        assert Tracker(writer).recall(load_park(park.config), ["T2"], 0, END_US) == {"T2": 144}
    assert park.result("T2")["measured_seconds"] == 3 * DAY_S
