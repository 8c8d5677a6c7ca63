"""However rows arrive, every second counts once."""

import os
import random
import shutil
from contextlib import closing
from datetime import timedelta

import pytest

from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.store import samples
from gearwatch.daemon.store.database import Writer
from gearwatch.daemon.tracking.tracker import Hooks, Tracker
from tests.support.parks import (
    GEARBOX,
    SECOND_COMPONENT,
    START,
    ParkFolder,
    assert_same,
    lines,
    source,
    steady,
    varying,
)

ONE_ROW = 600 / (1000 * 3600)
"""The damage of one row at rated load."""


@pytest.fixture
def clean(tmp_path):
    """The result of some rows in one file."""

    def result(rows):
        folder = ParkFolder(tmp_path / "clean")
        folder.write("all.csv", rows)
        return folder.result()

    return result


@pytest.mark.parametrize("seed", range(25))
def test_any_split_into_files_in_any_order_with_restarts_gives_the_same_result(tmp_path, monkeypatch, seed):
    dice = random.Random(seed)
    step = timedelta(minutes=dice.choice([50, 60, 70]))
    rows = [row for name in ("T1", "T2") for row in varying(300, seed, name, step=step) if dice.random() < 0.9]
    settings = {
        "gearbox": GEARBOX + SECOND_COMPONENT,
        "sources": source(interval="1h"),
        "more": '[[event]]\nturbine = "T1"\nat = 2021-01-04T05:06:07Z\nreplaced = ["shaft"]',
    }
    whole = ParkFolder(tmp_path / "whole", **settings)
    whole.write("all.csv", rows)
    expected = whole.ingest()["turbines"]

    monkeypatch.setattr(samples, "_CHUNK_ROWS", dice.choice([1, 60, 1000]))
    if dice.random() < 0.5:
        dice.shuffle(rows)
    cuts = sorted(dice.sample(range(1, len(rows)), 9))
    parts = [rows[max(a - dice.randrange(20), 0) : b] for a, b in zip([0, *cuts], [*cuts, len(rows)], strict=True)]
    dice.shuffle(parts)
    split = ParkFolder(tmp_path / "split", **settings)
    park = load_park(split.config)
    with closing(Writer(park.state_dir)) as writer:
        tracker = Tracker(writer)
        for part in parts:
            name = f"{dice.randrange(4)}.csv"
            path = split.exports / name
            (split.append if path.exists() and dice.random() < 0.6 else split.write)(name, part)
            if dice.random() < 0.3:
                tracker = Tracker(writer, Hooks(commit_every_s=dice.choice([0, 60])))
            status = tracker.poll(park)
            if dice.random() < 0.3:
                dice.choice([path.unlink, lambda path=path: path.rename(path.with_stem(f"moved{dice.random()}"))])()
    assert_same(status["turbines"], expected)
    assert_same(split.ingest()["turbines"], expected)


@pytest.mark.parametrize("seed", range(10))
def test_conflicting_files_end_as_one_clean_pass_over_them_does(park, seed):
    dice = random.Random(seed)
    settings = load_park(park.config)
    with closing(Writer(settings.state_dir)) as writer:
        tracker = Tracker(writer)
        for turn in range(12):
            name = f"{dice.randrange(3)}.csv"
            rows = varying(dice.randrange(1, 200), turn, start=START + timedelta(hours=dice.randrange(240)))
            rows = [(*row[:3], None) if dice.random() < 0.2 else row for row in rows]
            (park.append if (park.exports / name).exists() else park.write)(name, rows)
            status = tracker.poll(settings)
    shutil.rmtree(settings.state_dir)
    fresh = park.ingest()
    assert_same(status["turbines"], fresh["turbines"])
    assert status["rows"] == fresh["rows"]


@pytest.mark.parametrize("first", ["old", "new"])
def test_the_more_recently_modified_file_wins_whichever_is_read_first(park, first):
    for name in (first, {"old": "new", "new": "old"}[first]):
        path = park.write(f"{name}.csv", steady(10, share={"old": 1.0, "new": 0.5}[name]))
        os.utime(path, (0, {"old": 1_600_000_000, "new": 1_600_000_001}[name]))
        damage = park.damage()
    assert damage == pytest.approx(10 * 0.5**3 * ONE_ROW)


def test_a_value_beats_a_missing_one_signal_by_signal(park):
    park.write("old.csv", steady(10))
    park.write("new.csv", [(time, turbine, power / 2, None) for time, turbine, power, _ in steady(10)])
    assert park.damage() == pytest.approx(10 * 0.5**3 * ONE_ROW)


def test_duplicates_within_a_file_count_once_and_are_counted(park):
    park.write("a.csv", steady(10) + steady(3, share=0.5))
    status = park.ingest()
    assert status["rows"] == {"accepted": 10, "duplicate": 3}
    assert status["turbines"]["T1"]["components"]["shaft"]["damage"] == pytest.approx((7 + 3 * 0.5**3) * ONE_ROW)


def test_a_rolling_window_loses_nothing_and_stores_each_row_once(park, clean):
    rows = varying(400)
    for first in range(0, 320, 20):
        park.write("latest.csv", rows[first : first + 100])
        result = park.result()
    assert_same(result, clean(rows))
    with closing(Writer(park.folder / "state")) as writer:
        assert writer.db.execute("SELECT sum(rows) FROM blocks").fetchone() == (400,)


def test_a_correction_in_the_middle_of_a_file_of_the_same_size(park, clean):
    rows = [(*row[:2], 1000.0, 15.0) for row in steady(500)]
    park.write("a.csv", rows)
    park.ingest()
    rows[250] = (*rows[250][:2], 1400.0, 15.0)
    park.write("a.csv", rows)
    assert_same(park.result(), clean(rows))


def test_a_file_that_is_written_in_pieces_cut_anywhere(park, clean):
    rows = varying(12)
    text = f"time,turbine,power,speed\n{lines(rows)}"
    for end in [*range(0, len(text), 7), len(text)]:
        (park.exports / "a.csv").write_text(text[:end])
        park.touch(park.exports / "a.csv")
        status = park.ingest()
    assert_same(status["turbines"]["T1"], clean(rows))
    assert (status["rows"], status["file_reports"]) == ({"accepted": 12}, [])


def test_a_line_that_is_being_written_is_held_back(park):
    path = park.write("a.csv", steady(3))
    path.write_text(path.read_text().removesuffix("5.0\n"))
    assert park.result()["measured_seconds"] == 1200
    with path.open("a") as file:
        file.write("5.0\n")
    assert park.damage() == pytest.approx(3 * ONE_ROW)
    assert park.ingest()["file_reports"] == []


def test_copies_renames_deletions_and_a_vanished_folder_change_nothing(park):
    path = park.write("a.csv", varying(200))
    expected = park.result()
    shutil.copy(path, park.exports / "copy.csv")
    assert_same(park.result(), expected)
    path.rename(park.exports / "b.csv")
    assert_same(park.result(), expected)
    park.exports.rename(park.folder / "away")
    status = park.ingest()
    assert_same(status["turbines"]["T1"], expected)
    assert "No such file" in status["sources"][0]["problem"]
    (park.folder / "away").rename(park.exports)
    status = park.ingest()
    assert_same(status["turbines"]["T1"], expected)
    assert status["sources"][0]["problem"] is None


def test_the_exports_are_never_touched(park):
    paths = [park.write("a.csv", varying(20)), park.write("bad.csv", [("noon", "T1", 1, 1)])]
    before = [(path.read_bytes(), path.stat().st_mtime_ns) for path in paths]
    park.ingest()
    assert sorted(park.exports.iterdir()) == paths
    assert [(path.read_bytes(), path.stat().st_mtime_ns) for path in paths] == before


def test_a_park_can_be_moved_without_reading_it_again(park, tmp_path):
    park.write("a.csv", varying(20))
    park.ingest()
    park.config = park.folder.rename(tmp_path / "elsewhere") / "park.toml"
    assert park.ingest()["rows"] == {"accepted": 20}


def test_the_parks_own_files_are_no_exports(park):
    park.configure(sources=source(path="."))
    park.write("a.csv", varying(20))
    park.ingest()
    assert park.ingest()["files"] == {"read": 1, "refused": 0, "skipped": 0}
