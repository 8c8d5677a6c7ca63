"""Files that are touched, copied, sent again, moved or read too early."""

import shutil
from contextlib import closing
from datetime import timedelta

import pytest

from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.store.database import Writer, reading
from gearwatch.daemon.tracking.tracker import Hooks, Tracker
from gearwatch.daemon.units import to_us
from tests.support.parks import START, lines, source, steady, varying

ONE_ROW = 600 / (1000 * 3600)
DAY = timedelta(days=1)


def named(rows, turbine):
    return [(time, turbine, *rest) for time, _, *rest in rows]


def measured_rows(park):
    return {name: result["measured_seconds"] / 600 for name, result in park.ingest()["turbines"].items()}


@pytest.mark.parametrize("seen_before", [True, False])
def test_a_file_keeps_its_rank_when_it_is_touched_or_copied(park, seen_before):
    raw = park.write("raw.csv", steady(10))
    park.write("corrected.csv", steady(10, 0.5))
    if seen_before:
        park.ingest()
        park.touch(raw)
    park.touch(shutil.copy(raw, park.exports / "a-copy.csv"))
    assert park.damage() == pytest.approx(10 * ONE_ROW / 8)


@pytest.mark.parametrize("blank", [(None, 15.0), (None, None)])
@pytest.mark.parametrize("between", [False, True])
def test_blanked_values_are_withdrawn_and_another_files_stay(park, blank, between):
    rows = steady(20)
    park.write("other.csv", rows[-2:])
    park.write("a.csv", rows)
    park.ingest()
    if between:
        park.write("a.csv", rows[:10][::-1])
        park.ingest()
    park.write("a.csv", rows[:10] + [(*row[:2], *blank) for row in rows[10:]])
    assert measured_rows(park) == {"T1": 12}


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (varying(5) + named(varying(20)[5:6], "TI") + varying(20)[6:], varying(20), {"T1": 20}),
        (named(varying(30)[:20], "TI"), varying(30), {"T1": 30}),
        (varying(20, 1, "T2"), varying(20), {"T1": 20, "T2": 20}),
        (steady(20, 0, "T2"), steady(20, 0), {"T1": 20, "T2": 20}),
        (varying(20) + varying(20, turbine="T2"), varying(20)[::-1], {"T1": 20, "T2": 20}),
    ],
    ids=["mistyped", "renamed", "another export", "another calm", "left out"],
)
def test_a_row_that_now_names_another_turbine_is_withdrawn(park, first, second, expected):
    park.write("a.csv", first)
    park.ingest()
    park.write("a.csv", second)
    assert measured_rows(park) == expected


def test_an_id_that_a_stalled_copy_cut_short_leaves_no_turbine(park):
    text = "time,power,speed,turbine\n" + lines((t, power, speed, "T12") for t, _, power, speed in varying(20))
    for end in (text.index("\n", 300) - 1, None):
        (park.exports / "a.csv").write_text(text[:end])
        park.touch(park.exports / "a.csv")
        found = measured_rows(park)
    assert found == {"T12": 20}


@pytest.mark.parametrize(("name", "rows"), [("archive/a.csv", 20), ("b.csv", 20), ("archive/a.csv", 30)])
def test_a_file_that_moves_while_a_reading_key_is_edited_counts_once(park, name, rows):
    path = park.write("a.csv", varying(30)[:20])
    park.ingest()
    path.unlink()
    park.write(name, varying(30)[:rows])
    park.configure(sources=source(keys='rename = { T1 = "North" }'))
    assert measured_rows(park) == {"North": rows}


@pytest.mark.parametrize("days_slow", [1.5, 30])
def test_future_rows_are_read_when_their_time_has_come(park, days_slow):
    park.write("a.csv", varying(4 * 144))
    now = [START + (4 - days_slow) * DAY]
    with closing(Writer(park.folder / "state")) as writer:
        tracker, settings = Tracker(writer, Hooks(now_us=lambda: to_us(now[0]))), load_park(park.config)
        assert tracker.poll(settings)["rows"]["accepted"] < 4 * 144
        now[0] = START + 4 * DAY
        status = tracker.poll(settings)
    assert (status["rows"], status["file_reports"]) == ({"accepted": 4 * 144}, [])


def test_year_to_date_exports_store_each_sample_once(park):
    rows = varying(40 * 20)
    for days in range(1, 41):
        park.write(f"{days:02}.csv", rows[: days * 20])
    assert park.ingest()["rows"] == {"accepted": 800, "duplicate": 20 * 39 * 40 // 2}
    with reading(park.folder / "state") as db:
        assert db.execute("SELECT sum(rows) FROM blocks").fetchone() == (800,)
    park.configure(more='[[correction]]\nfile = "[34]?.csv"\nexclude = true')
    assert measured_rows(park) == {"T1": 29 * 20}
