"""Backups and restores destroy nothing, and a writer notices when its files are swapped."""

import os
import shutil
import sqlite3
import subprocess
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import pytest

from gearwatch.daemon.errors import SettingsError, StateError
from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.store.backup import back_up, restore
from gearwatch.daemon.store.database import FORMAT_VERSION, Writer, check_pages, reading_file
from gearwatch.daemon.store.results import load_status
from gearwatch.daemon.tracking.tracker import Tracker
from tests.support.parks import START, ParkFolder, assert_same, source, varying
from tests.support.process import COMMAND, gearwatch
from tests.support.shared import CHECKOUT

RELEASED = Path(__file__).with_name("released") / "format-1.sqlite"
LATER = START + timedelta(days=10)


@pytest.fixture
def state(park):
    park.write("a.csv", varying(500))
    park.ingest()
    return park.folder / "state"


@pytest.fixture
def copy(state, tmp_path):
    return back_up(state, tmp_path / "copy.sqlite")


def rows_in(path):
    with reading_file(path) as db:
        check_pages(db)
        return load_status(db)["turbines"]["T1"]["measured_seconds"] / 600


def rename(park, name):
    park.config.write_text(park.config.read_text().replace('name = "test"', f'name = "{name}"'))


def assert_refused(state, target, reason):
    before = target.read_bytes()
    with pytest.raises(SettingsError, match=reason):
        back_up(state, target)
    assert target.read_bytes() == before


def test_its_own_backup_is_refreshed_after_new_rows_a_new_name_and_a_new_zone(park, state, copy):
    park.write("b.csv", varying(100, start=LATER))
    park.ingest()
    assert rows_in(back_up(state, copy)) == 600
    park.configure(sources=source(timezone="Europe/Berlin"))
    rename(park, "renamed")
    park.ingest()
    with reading_file(back_up(state, copy)) as db:
        assert load_status(db)["park"] == "renamed"


@pytest.mark.parametrize(
    ("name", "rows", "reason"),
    [
        ("south", varying(500), 'a backup of the park "test", and this is "south"'),
        ("test", varying(600, seed=1), "most of its values differ"),
        ("test", varying(600, turbine="T2"), "1,000 measured values that the state lacks"),
    ],
)
def test_another_parks_backup_stays(copy, tmp_path, name, rows, reason):
    other = ParkFolder(tmp_path / "other")
    rename(other, name)
    other.write("a.csv", rows)
    other.ingest()
    assert_refused(other.folder / "state", copy, reason)


def test_its_own_backup_is_refreshed_after_some_values_are_withdrawn_but_not_after_most(park, state, copy):
    rows = varying(500)
    blanks = [(time, turbine, None, None) for time, turbine, _, _ in rows]
    park.write("a.csv", rows[:250] + blanks[250:])
    park.ingest()
    assert rows_in(back_up(state, copy)) == 250
    park.write("a.csv", rows[:10] + blanks[10:])
    park.ingest()
    assert_refused(state, copy, "480 measured values")


def test_a_park_that_began_as_a_copy_of_another_does_not_replace_its_backup(park, state, copy, tmp_path):
    clone = ParkFolder(tmp_path / "clone")
    shutil.copytree(state, clone.folder / "state")
    for own, rows in ((park, varying(10, start=LATER)), (clone, varying(100, turbine="T2"))):
        own.write("b.csv", rows)
        own.ingest()
    assert_refused(clone.folder / "state", back_up(state, copy), "20 measured values")


def test_states_and_other_files_stay(park, state, tmp_path):
    with closing(sqlite3.connect(other := tmp_path / "other.db")) as db:
        db.execute("CREATE TABLE dashboards (x)")
    clone = shutil.copytree(state, tmp_path / "clone")
    (link := tmp_path / "link").symlink_to(clone / "gearwatch.sqlite")
    for target in (other, park.exports / "a.csv"):
        assert_refused(state, target, "no earlier backup")
    for target in (state / "gearwatch.sqlite", state / "writer.lock", link):
        assert_refused(state, target, "the state itself, or another park's")
    (clone / "writer.lock").unlink()
    assert_refused(state, link, "a park's state")
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(SettingsError, match="no earlier backup"):
        back_up(state, tmp_path / "pipe")


@pytest.mark.parametrize("rows", [[], varying(499), varying(5000, start=LATER)], ids=["empty", "one short", "later"])
def test_a_rebuilt_state_does_not_replace_a_fuller_backup(park, state, copy, rows):
    shutil.rmtree(state)
    park.write("a.csv", rows)
    park.ingest()
    assert_refused(state, copy, "values that the state lacks.*gearwatch restore")


def test_a_state_that_was_rebuilt_whole_does(park, state, copy):
    shutil.rmtree(state)
    park.write("0.csv", varying(10, start=LATER))
    park.ingest()
    assert rows_in(back_up(state, copy)) == 510


@pytest.mark.parametrize("by_hand", [False, True])
def test_an_older_state_does_not_replace_a_newer_backup(park, state, copy, tmp_path, by_hand):
    export = park.write("b.csv", varying(100, start=LATER))
    park.ingest()
    newer = back_up(state, tmp_path / "newer.sqlite")
    export.unlink()
    if by_hand:
        shutil.rmtree(state)
        state.mkdir()
        shutil.copy(copy, state / "gearwatch.sqlite")
    else:
        restore(state, copy)
    park.write("c.csv", varying(1000, start=LATER + timedelta(days=1)))
    park.ingest()
    assert_refused(state, newer, "200 measured values")


def test_a_restore_keeps_what_it_replaces_and_can_be_undone(park, state, copy):
    expected = park.ingest()["turbines"]
    park.write("b.csv", varying(100, start=LATER))
    park.ingest()
    shutil.rmtree(park.exports)
    done = gearwatch("restore", copy, "-c", park.config)
    (kept,) = state.glob("*.replaced-*Z")
    assert f"kept as {kept}" in done.stdout
    assert "Restored 1 turbine" in done.stdout
    assert_same(park.ingest()["turbines"], expected)
    back_up(state, copy)
    assert rows_in(restore(state, kept).replaced) == 500
    assert rows_in(state / "gearwatch.sqlite") == 600


def test_a_restore_mends_a_damaged_or_lost_state(state, copy):
    (state / "gearwatch.sqlite").write_bytes(b"damaged")
    assert restore(state, copy).replaced.read_bytes() == b"damaged"
    shutil.rmtree(state)
    assert restore(state, copy).replaced is None
    assert rows_in(state / "gearwatch.sqlite") == 500


def test_a_restore_refuses_and_changes_nothing(park, state, copy, tmp_path):
    before = (state / "gearwatch.sqlite").read_bytes()
    with closing(Writer(state)), pytest.raises(StateError, match="already writing"):
        restore(state, copy)
    with pytest.raises(SettingsError, match='a backup of the park "test".*--force'):
        restore(state, copy, "south")
    for wrong, message in ((tmp_path / "none", "No such file"), (park.config, "no backup"), (state, "state itself")):
        with pytest.raises(SettingsError, match=message):
            restore(state, wrong)
    (cut := tmp_path / "cut").write_bytes(copy.read_bytes()[:-5000])
    with closing(sqlite3.connect(copy, isolation_level=None)) as db:
        db.execute("UPDATE blocks SET data = CAST(substr(data, 1, 99) || x'01020304' || substr(data, 104) AS BLOB)")
    for damaged in (cut, copy):
        with pytest.raises(StateError, match="this backup is damaged"):
            restore(state, damaged)
    assert (state / "gearwatch.sqlite").read_bytes() == before
    assert not list(state.glob("*.replaced*"))


def test_a_backup_of_the_first_release_is_restored_and_refreshed(tmp_path):
    folder = shutil.copytree(CHECKOUT / "sample_data", tmp_path / "park", ignore=shutil.ignore_patterns("state"))
    park, copy = load_park(folder / "park.toml"), shutil.copyfile(RELEASED, tmp_path / "copy.sqlite")
    assert restore(park.state_dir, copy, park.name).turbines == 4
    back_up(park.state_dir, tmp_path / "before any writer.sqlite")
    with closing(Writer(park.state_dir)) as writer:
        Tracker(writer).poll(park)
        back_up(park.state_dir, copy)
    with closing(sqlite3.connect(copy)) as db:
        assert db.execute("PRAGMA user_version").fetchone() == (FORMAT_VERSION,)


def delete_all_and_copy(state, copy):
    for file in state.iterdir():
        file.unlink()
    shutil.copy(copy, state / "gearwatch.sqlite")


@pytest.mark.parametrize(
    ("swap", "rows"),
    [
        (delete_all_and_copy, 500),
        (lambda state, copy: copy.replace(state / "gearwatch.sqlite"), 500),
        (lambda state, copy: shutil.copyfile(copy, state / "gearwatch.sqlite"), 500),
        (lambda state, copy: (state / "writer.lock").unlink(), 600),
        (lambda state, copy: (state / "gearwatch.sqlite-wal").unlink(), 600),
    ],
)
def test_a_writer_stops_when_its_files_are_swapped_and_spoils_no_new_one(park, state, copy, swap, rows):
    settings = load_park(park.config)
    with closing(Writer(state)) as writer:
        tracker = Tracker(writer)
        park.write("b.csv", varying(100, start=LATER))
        tracker.poll(settings)
        os.utime(state / "gearwatch.sqlite")
        tracker.poll(settings)
        swap(state, copy)
        park.write("c.csv", varying(100, start=LATER + timedelta(days=1)))
        for _ in range(2):
            with pytest.raises(StateError, match="while gearwatch was running, so it has stopped writing"):
                tracker.poll(settings)
    assert rows_in(state / "gearwatch.sqlite") == rows
    assert park.result()["measured_seconds"] == 700 * 600


@pytest.mark.parametrize("killed", [False, True])
def test_status_and_backup_work_on_a_full_disk(park, state, tmp_path, killed):
    if not shutil.which("unshare") or subprocess.run(["unshare", "-m", "true"], capture_output=True).returncode:
        pytest.skip("mounting a small disk needs root")
    with closing(Writer(state)) as writer:
        park.write("b.csv", varying(100, start=LATER))
        Tracker(writer).poll(load_park(park.config))
        if killed:
            shutil.copytree(state, tmp_path / "left", ignore=shutil.ignore_patterns("*-shm"))
    if not killed:
        shutil.copytree(state, tmp_path / "left")
    script = """mount -t tmpfs -o size=2m none state && cp ../left/* state && ! cat /dev/zero >state/fill &&
        "$@" status && "$@" backup ../copy.sqlite"""
    command = ["unshare", "-m", "sh", "-c", script, "sh", *COMMAND]
    done = subprocess.run(command, cwd=park.folder, capture_output=True, text=True)
    assert (done.returncode, "T1" in done.stdout) == (0, True), done.stderr
    assert rows_in(tmp_path / "copy.sqlite") == 600


def test_a_backup_is_read_without_locks(state, copy):
    with closing(sqlite3.connect(copy, isolation_level=None)) as other:
        other.execute("BEGIN EXCLUSIVE")
        assert restore(state, copy).turbines == 1
        assert back_up(state, copy) == copy
