"""The daily history."""

import csv
import io
from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from prometheus_client.openmetrics.parser import text_string_to_metric_families

from gearwatch.daemon.api import open_park
from gearwatch.daemon.history.days import History, day_ends
from gearwatch.daemon.history.openmetrics import write_openmetrics
from gearwatch.daemon.history.table import history_table
from gearwatch.daemon.results import endless
from gearwatch.daemon.tracking.stored import stored_park
from gearwatch.daemon.units import DAY_US, to_us
from tests.support.hourly import TEMPERATURES, HourlyPark, during, hourly
from tests.support.parks import GEARBOX, POWER_COLUMNS, SECOND_COMPONENT, START, ParkFolder, source, steady, varying
from tests.support.process import gearwatch


def export(park, name, *flags):
    park.ingest()
    path = park.folder / name
    gearwatch("export", "-c", park.config, "-o", path, *flags, check=True)
    return path


def test_each_day_is_what_a_tracker_with_only_the_rows_until_then_gave(park, tmp_path):
    settings = {
        "park": "commissioned = 2020-12-01\ntorque_uncertainty = 0.02",
        "more": '[[event]]\nturbine = "T1"\nat = 2021-06-01T08:00:00Z\nreplaced = ["shaft"]',
        "sources": source(interval="6h"),
        "gearbox": GEARBOX.replace("hours = 1000.0", "hours = 90000.0") + SECOND_COMPONENT,
    }
    rows = varying(4 * 420, step=timedelta(hours=6))
    del rows[4 * 60 : 4 * 70]
    park.configure(**settings)
    park.write("all.csv", rows)
    table = pl.read_parquet(export(park, "history.parquet", "--components"))
    assert table["date"].to_list() == [START.date() + timedelta(days=day) for day in range(420)]
    assert set(table["forecast"]) == {"mean", "seasonal"}

    for day in (0, 64, 150, 151, 152, 380, 419):
        then = ParkFolder(tmp_path / str(day), **settings)
        then.write("some.csv", [row for row in rows if row[0] < START + timedelta(days=day + 1)])
        result, row = then.result(), table.row(day, named=True)
        expected = {key: result[key] for key in ("reliability", "rul_seconds", "coverage", "energy_joules")}
        expected["mission_risk_1y"] = result["mission_risk"]["1y"]
        expected["rul_lower_seconds"] = result["bounds"]["rul_lower_seconds"]
        expected["shaft.damage"] = result["components"]["shaft"]["damage"]
        assert {key: row[key] for key in expected} == pytest.approx(expected, rel=1e-9), day


def test_measured_damage_stays_when_a_gap_is_estimated_anew(park):
    """A day at rated load, a gap of two, and three days at half load, which make the gap seem ever milder."""
    park.write("a.csv", steady(144) + steady(3 * 144, 0.5, start=START + timedelta(days=3)))
    table = pl.read_parquet(export(park, "a.parquet", "--components"))
    assert table["shaft.measured_damage"].to_list() == pytest.approx([0.024] * 3 + [0.027, 0.030, 0.033])
    assert table["shaft.damage"].diff().min() < 0


def test_measured_damage_does_not_even_fall_by_a_rounding(park, monkeypatch):
    """The history is summed three days at a time, and every third day has no samples."""
    monkeypatch.setattr("gearwatch.daemon.history.days._DAYS_AT_ONCE", 3)
    park.write("a.csv", [row for at, row in enumerate(varying(45 * 144)) if at // 144 % 3 or at < 144])
    park.ingest()
    assert open_park(park.config).history("T1", components=True)["shaft.measured_damage"].diff().min() == 0


def test_the_measured_damage_of_a_period_goes_on_through_a_replacement(park):
    park.configure(more='[[event]]\nturbine = "T1"\nat = 2021-01-03T06:00:00Z\nreplaced = ["shaft"]')
    park.write("a.csv", steady(5 * 144))
    park.ingest()
    with stored_park(park.config) as (loaded, db, _):
        history = History(db, "T1", loaded.plan_for("T1"))
    first = to_us(START) // DAY_US
    measured = history.measured("shaft", (first + 1) * DAY_US, (first + 4) * DAY_US)
    assert (measured.day - first).tolist() == [1, 2, 2, 3]
    assert measured.damage == pytest.approx([0.024, 0.006, 0.018, 0.024])
    assert history.wear_as_of(first * DAY_US) is None
    assert history.wear_as_of((first + 4) * DAY_US).damage[0, 0] == pytest.approx(0.042)


def test_openmetrics_has_the_closed_form_under_the_scrapes_labels(park):
    name = 'a "b" \\'
    park.write("a.csv", steady(3 * 144, turbine='"a ""b"" \\"'))
    text = export(park, "history.om").read_text()
    families = {family.name: family.samples for family in text_string_to_metric_families(text)}
    samples = families["gearwatch_gearbox_reliability_ratio"]
    assert [float(sample.timestamp) for sample in samples] == [START.timestamp() + 86400 * day for day in (1, 2, 3)]
    assert [sample.value for sample in samples] == pytest.approx([0.9 ** ((0.024 * day) ** 1.5) for day in (1, 2, 3)])
    assert samples[0].labels == {"job": "gearwatch", "instance": "127.0.0.1:16140", "park": "test", "turbine": name}


def test_a_spreadsheet_takes_no_name_for_a_formula(park):
    park.write("a.csv", steady(4 * 144, turbine="=1+1") + steady(4 * 144))
    with export(park, "history.csv", "--turbine", "=1+1", "--from", "2021-01-02", "--to", "2021-01-04").open() as file:
        rows = list(csv.DictReader(file))
    assert [(row["turbine"], row["date"]) for row in rows] == [("'=1+1", str(date(2021, 1, day))) for day in (2, 3)]


def test_an_empty_period_leaves_an_earlier_export_as_it_is(park):
    park.write("a.csv", steady(144))
    before = export(park, "history.csv").read_bytes()
    done = gearwatch("export", "-c", park.config, "-o", park.folder / "history.csv", "--from", "2030-01-01")
    assert (done.returncode, "There is no history to write" in done.stderr) == (1, True)
    assert (park.folder / "history.csv").read_bytes() == before


def flat(tree, path=()):
    for key, value in tree.items():
        yield from flat(value, (*path, key)) if isinstance(value, dict) else [((*path, key), value)]


@pytest.mark.parametrize(
    "settings",
    [
        "commissioned = 2020-10-01\ntorque_uncertainty = 0.02",
        "commissioned = 2021-01-20\nforecast_since = 2022-02-03",
        'forecast_since = 2021-04-13\nexpected_loads = "site.csv"\ngaps = "ignore"',
    ],
)
def test_all_days_at_once_are_each_day_on_its_own(park, settings):
    """Through a gap, a calm, a standstill, a bad sensor, a repair, a new gearbox and the first whole year."""
    events = [("2021-06-01T08:00:00Z", 'replaced = ["shaft"]'), ("2022-04-01", 'replaced = ["*"]')]
    (park.folder / "site.csv").write_text("time_percent,torque_percent\n50,100\n50,0\n")
    park.configure(
        park=settings,
        more="".join(f'[[event]]\nturbine = "T1"\nat = {at}\n{what}\n' for at, what in events),
        sources=source(interval="6h"),
        gearbox=GEARBOX.replace("hours = 1000.0", "hours = 90000.0") + SECOND_COMPONENT,
    )
    rows = varying(4 * 530, step=timedelta(hours=6))
    for row in [*range(4 * 30, 4 * 34), *range(4 * 100, 4 * 125)]:
        rows[row] = (*rows[row][:2], 0.0, 0.0)
    for row in range(4 * 200, 4 * 215):
        rows[row] = (*rows[row][:3], 99.0)
    del rows[4 * 60 + 1 : 4 * 70]
    park.write("all.csv", rows)
    park.ingest()
    with stored_park(park.config) as (loaded, db, status):
        history, times = History(db, "T1", loaded.plan_for("T1")), day_ends(status["turbines"]["T1"])
    alone = dict(history.days(times))
    runs = list(history.runs(times))
    assert [at for run in runs for at in run.at_us] == list(alone)
    for run in runs:
        days = [dict(flat(alone[at])) for at in run.at_us]
        for key, values in flat(run.result):
            if isinstance(values, np.ndarray):
                np.testing.assert_allclose(values, [endless(day[key]) for day in days], 1e-9, 1e-15, err_msg=str(key))
            elif key[0] in ("forecast", "limiting_component"):
                assert {day[key] for day in days} == {values}
        assert run.result["last_sample"] == alone[run.at_us[-1]]["last_sample"]
    for run, part in zip(runs, history.runs(times, components=["bearing"]), strict=True):
        assert list(part.result["components"]) == ["bearing"]
        assert part.result["limiting_component"] == run.result["limiting_component"]
        assert part.result["miner_life_seconds"] == pytest.approx(run.result["miner_life_seconds"], rel=1e-12)
    counts = history.data_warnings(times)
    spectrum = np.concatenate([np.full(len(run.at_us), len(run.result["warnings"])) for run in runs])
    assert counts.max() > counts.min()
    assert (counts + spectrum).tolist() == [len(result["warnings"]) for result in alone.values()]


def test_the_writers_take_single_days_too(park):
    park.write("a.csv", varying(3 * 144))
    table, text = pl.read_parquet(export(park, "a.parquet", "--components")), export(park, "a.om", "--components")
    with stored_park(park.config) as (loaded, db, status):
        days = [("T1", list(History(db, "T1", loaded.plan_for("T1")).days(day_ends(status["turbines"]["T1"]))))]
    assert_frame_equal(history_table("test", days, components=True), table)
    out = io.BytesIO()
    write_openmetrics(days, {"job": "gearwatch", "instance": "127.0.0.1:16140", "park": "test"}, out, components=True)
    single, at_once = (
        {
            (s.name, str(s.labels), float(s.timestamp)): s.value
            for f in text_string_to_metric_families(t)
            for s in f.samples
        }
        for t in (out.getvalue().decode(), text.read_text())
    )
    assert single == pytest.approx(at_once)


def test_the_heat_of_a_past_day_is_what_was_shown_then(tmp_path):
    def tracked(name, rows):
        settings = {"more": "[heat]\nbaseline_until = 2021-05-01", "columns": POWER_COLUMNS + TEMPERATURES}
        return HourlyPark(tmp_path / name, **settings).put(rows)

    rows = during(hourly(160, turbines=3), 150, oil=pl.col("oil") + 6)
    table = pl.read_parquet(export(tracked("all", rows), "a.parquet", "--turbine", "T1"))
    assert table["heat_oil_alarm"].unique(maintain_order=True).to_list() == [None, False, True]
    for day in (110, 140, 157):
        oil = tracked(str(day), rows.filter(pl.col("day") <= day)).result()["heat"]["oil"] or {}
        shown = table.select("heat_oil_excess_k", "heat_oil_alarm").row(day)
        assert shown == (pytest.approx(oil.get("excess_k")), oil.get("alarm"))
