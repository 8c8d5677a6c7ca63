"""`forget` can be undone, bans no good rows, and outlasts a settings edit."""

from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest

from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.store.database import Writer
from gearwatch.daemon.tracking.tracker import Tracker
from gearwatch.daemon.units import to_us
from tests.support.parks import DAY_S, POWER_COLUMNS, START, ParkFolder, assert_same, source, varying

GOOD = [
    (time, name, max(power, 0) * (row % 144 < 100), speed)
    for row, (time, name, power, speed) in enumerate(varying(432))
]
BAD = [(time, name, power * 0.3, speed) for time, name, power, speed in GOOD]


def forget(park, first_day, end_day, deed=Tracker.forget):
    period = (to_us(START + timedelta(days=day)) for day in (first_day, end_day))
    with closing(Writer(park.folder / "state")) as writer:
        return deed(Tracker(writer), load_park(park.config), ["T1"], *period)["T1"]


@pytest.fixture
def good(tmp_path):
    clean = ParkFolder(tmp_path / "clean")
    clean.write("a.csv", GOOD)
    return clean.result()


def test_it_is_listed_and_can_be_undone_once_the_file_is_gone(park, good):
    path = park.write("a.csv", GOOD)
    park.ingest()
    path.unlink()
    assert forget(park, 1, 2) == 144
    (report,) = park.ingest()["corrections"]
    assert (report["samples"], "--undo -t T1 --from 2021-01-02 --to 2021-01-03" in report["description"]) == (144, True)
    assert forget(park, 0, 9, Tracker.recall) == 144
    assert_same(park.result(), good)
    assert park.ingest()["corrections"] == []


def test_the_good_rows_beneath_count_again_with_their_idle_ones(park, good):
    park.write("good.csv", GOOD)
    park.write("bad.csv", BAD)
    park.ingest()
    forget(park, 0, 3)
    assert_same(park.result(), good)


@pytest.mark.parametrize("name", ["bad.csv", "corrected.csv"])
def test_a_corrected_export_counts_with_its_idle_rows_and_the_bad_one_stays_out(park, good, name):
    park.write("bad.csv", BAD)
    park.ingest()
    forget(park, 0, 3)
    assert park.ingest()["turbines"] == {}
    park.write(name, GOOD)
    assert_same(park.result(), good)
    park.write("bad-again.csv", BAD[::-1])
    assert_same(park.result(), good)


@pytest.mark.parametrize(
    "edit",
    [
        {"timezone": "+01:00"},
        {"keys": 'rename = { T1 = "North" }'},
        {"columns": POWER_COLUMNS.replace('"kW"', '"W"'), "timezone": "+01:00", "keys": 'rename = { T1 = "North" }'},
    ],
)
def test_the_same_rows_stay_forgotten_after_a_settings_edit(park, caplog, edit):
    park.write("a.csv", GOOD)
    park.ingest()
    forget(park, 1, 2)
    park.configure(sources=source(**edit))
    (result,) = park.ingest()["turbines"].values()
    energy_j = sum(power for _, _, power, _ in GOOD[:144] + GOOD[288:]) * 600 * (1 if "columns" in edit else 1000)
    assert (result["measured_seconds"], result["energy_joules"]) == (2 * DAY_S, pytest.approx(energy_j))
    assert "stay forgotten" in caplog.text


def scaled(rows, factor, turbine="T1"):
    return [(time, turbine, power * factor, speed) for time, _, power, speed in rows]


FORMERLY = '[turbines.T1]\nformerly = ["Old"]'


def test_rows_beneath_count_again_where_the_error_was_within_rounding_at_low_load(park):
    park.write("good.csv", scaled(GOOD, 0.2))
    good = park.result()
    park.write("bad.csv", scaled(GOOD, 0.204))
    park.ingest()
    forget(park, 0, 3)
    assert_same(park.result(), good)


@pytest.mark.parametrize("beneath", [False, True])
def test_a_correction_in_many_files_counts_with_those_that_hold_only_rest(park, good, beneath):
    def write_the_good_rows():
        for first in range(0, len(GOOD), 18):
            park.write(f"{first:03}.csv", GOOD[first : first + 18])

    if beneath:
        write_the_good_rows()
    park.write("bad.csv", BAD)
    park.ingest()
    forget(park, 0, 3)
    write_the_good_rows()
    assert_same(park.result(), good)


def test_the_good_rows_beneath_may_have_a_former_name(park, good):
    park.configure(more=FORMERLY)
    park.write("good.csv", scaled(GOOD, 1, "Old"))
    park.write("bad.csv", BAD)
    park.ingest()
    assert forget(park, 0, 3) == 432
    assert_same(park.result(), good)


def test_forgotten_values_stay_out_when_they_come_under_a_new_name(park):
    park.write("a.csv", GOOD)
    park.ingest()
    forget(park, 1, 2)
    expected = park.result()
    park.write("b.csv", scaled(GOOD, 1, "Old"))
    park.ingest()
    park.configure(more=FORMERLY)
    assert_same(park.result(), expected)


def test_it_takes_the_values_that_count_and_not_those_of_an_excluded_file(park):
    park.configure(more='[[correction]]\nfile = "later.csv"\nexclude = true')
    park.write("earlier.csv", GOOD)
    park.write("later.csv", BAD)
    park.ingest()
    forget(park, 1, 2)
    assert park.result()["measured_seconds"] == 2 * DAY_S


def test_they_stay_forgotten_when_every_name_and_the_unit_change(park):
    park.configure(sources=source(columns=POWER_COLUMNS.replace('"kW"', '"W"')))
    park.write("a.csv", GOOD + scaled(GOOD, 1, "T2"))
    park.ingest()
    forget(park, 1, 2)
    park.configure(sources=source(keys='rename = { T1 = "West", T2 = "East" }'))
    days = {name: result["measured_seconds"] / DAY_S for name, result in park.ingest()["turbines"].items()}
    assert days == {"West": 2, "East": 3}


def test_both_ends_of_a_forgotten_period_follow_summer_time(park):
    rows = [row for row in varying(576, start=datetime(2021, 3, 26, tzinfo=UTC)) if row[0].hour != 2]
    park.write("a.csv", rows)
    park.ingest()
    forget(park, 85, 87)
    energy_j = park.result()["energy_joules"]
    park.configure(sources=source(timezone="Europe/Berlin"))
    assert park.result()["energy_joules"] == pytest.approx(energy_j)
