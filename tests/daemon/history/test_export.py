"""The daily history."""

import csv
from datetime import date, timedelta

import polars as pl
import pytest
from prometheus_client.openmetrics.parser import text_string_to_metric_families

from tests.support.parks import GEARBOX, SECOND_COMPONENT, START, ParkFolder, source, steady, varying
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
