"""`gearwatch loads`."""

import csv
import math
import shutil
from collections import Counter
from datetime import timedelta

import polars as pl
import pytest
from typer.testing import CliRunner

from gearwatch.daemon.api import UserError, open_park
from gearwatch.daemon.cli.app import app
from tests.support.parks import START, steady
from tests.support.shared import SHARED, needs_shared


@pytest.fixture
def tracked(park):
    """A day at rated load, a gap of a day, a day at 95 % of it, and a day of idling."""
    days = [START + timedelta(days=day) for day in range(4)]
    park.write("a.csv", steady(144) + steady(144, 0.95, start=days[2]) + steady(144, 0, start=days[3]))
    park.ingest()
    return open_park(park.config)


def test_hours_and_revolutions_by_torque(tracked):
    table = tracked.loads("T1", bin_knm=25)
    turns = 15 * 1440
    expected = [(0, 0, 24, turns), (950, 975, 24, turns), (975, 1000, 0, 0), (1000, 1025, 24, turns)]
    assert table[:, :4].rows() == [pytest.approx(row) for row in expected]
    assert set(table["coverage"]) == {0.75}


def test_a_period_may_cut_a_sample(tracked):
    table = tracked.loads("T1", "2021-01-01 23:45", "2021-01-02 00:45")
    assert (table["hours"].sum(), table["coverage"][0]) == pytest.approx((0.25, 0.25))


def test_what_cannot_be_given_is_said(tracked):
    with pytest.raises(UserError, match="no usable data from 2021-01-02 to 2021-01-03"):
        tracked.loads("T1", "2021-01-02", "2021-01-03")
    with pytest.raises(UserError, match='no turbine "T9"'):
        tracked.loads("T9")
    for width in (0, -5, math.nan):
        with pytest.raises(UserError, match="Give a width such as 20"):
            tracked.loads("T1", bin_knm=width)


def test_each_kind_of_file_states_the_coverage(tracked, tmp_path):
    def written(name, *options):
        done = CliRunner().invoke(app, ["loads", "-t", "T1", "-c", str(tracked.config), "-o", str(name), *options])
        assert done.exit_code == 0, done.exception
        return " ".join(done.stdout.split())

    for name, read in (("a.csv", pl.read_csv), ("a.parquet", pl.read_parquet)):
        assert "the data cover 75.0 % of the time" in written(tmp_path / name)
        assert read(tmp_path / name).drop("start", "end").equals(tracked.loads("T1").drop("start", "end"))
    assert "0 h were under load" in written(tmp_path / "idle.svg", "--from", "2021-01-04")
    assert "the data cover 100 %" in (tmp_path / "idle.svg").read_text()


@needs_shared
def test_kelmarsh_equals_separate_sums_over_its_file(park):
    shutil.copy(SHARED / "reference/three-parts.toml", park.folder)
    park.config.write_text((SHARED / "reference/kelmarsh.toml").read_text().replace("../data", str(SHARED / "data")))
    park.ingest()
    hours, turns = Counter(), Counter()
    with (SHARED / "data/kelmarsh-1-2021H1.csv").open() as file:
        for row in (row for row in csv.DictReader(file) if row["Power (kW)"]):
            power_kw, speed_rpm = float(row["Power (kW)"]), float(row["Rotor speed (RPM)"])
            upper_knm = 50 * (power_kw / 0.94 / (speed_rpm * math.tau / 60) // 50 + 1) if power_kw > 0 else 0
            hours[upper_knm] += 1 / 6
            turns[upper_knm] += 10 * speed_rpm
    table = open_park(park.config).loads("K1", bin_knm=50).filter(pl.col("hours") > 0)
    assert dict(table["torque_to_knm", "hours"].rows()) == pytest.approx(dict(hours))
    assert dict(table["torque_to_knm", "revolutions"].rows()) == pytest.approx(dict(turns))
    assert table["coverage"][0] == pytest.approx(1 - 48 / 26_064)
