"""The metrics, the JSON and the export of a park that has every figure, against each other and against the manual."""

import re
from typing import get_type_hints, is_typeddict

import polars as pl
import pytest
from prometheus_client.parser import text_string_to_metric_families

from gearwatch.daemon import results
from gearwatch.daemon.api import open_park
from gearwatch.daemon.web.metrics import HELP, Health
from gearwatch.daemon.web.snapshot import Snapshot
from tests.support.hourly import TEMPERATURES, HourlyPark, during, hourly
from tests.support.parks import POWER_COLUMNS, YEAR_S
from tests.support.shared import CHECKOUT

METRICS_DOC, JSON_DOC = (CHECKOUT / "docs/metrics.md").read_text().split("## The JSON")
SETTINGS = """
[heat]
baseline_until = 2021-04-15
[field]
recorded_since = 2021-01-01
[turbines.T1]
latitude = 55.0
longitude = 4.0
[[event]]
turbine = "T2"
at = 2021-02-01
other_failure = "oil pump"
finding = "debris in the filter"
[[pitting]]
component = "sun_gear"
case = "nrel-750kw-sun"
contact_pressure_mpa = 900
cycles_per_revolution = 14.1
"""


@pytest.fixture(scope="module")
def park(tmp_path_factory):
    rows = during(hourly(130, turbines=3), 115, oil=pl.col("oil") + 6).with_columns(std=0.1 * pl.col("power"))
    rows = during(during(rows, 5, 6, speed=900), 7, 8, oil=850)
    columns = POWER_COLUMNS.replace('"kW"', '"kW", std = "std"') + TEMPERATURES
    park = HourlyPark(tmp_path_factory.mktemp("park"), park="torque_uncertainty = 0.03", more=SETTINGS, columns=columns)
    conflicting = rows.filter(pl.col("power") > 1000).head(3).with_columns(pl.col("power") / 2)
    return park.put(rows).put(conflicting, "b")


@pytest.fixture(scope="module")
def status(park):
    return park.ingest()


@pytest.fixture(scope="module")
def samples(status):
    families = text_string_to_metric_families(Snapshot(Health("test", 60, 0), status).metrics.decode())
    return [sample for family in families for sample in family.samples]


def test_the_manual_has_every_metric_with_its_labels(samples):
    documented = set()
    for names, further in re.findall(r"^\| (`gearwatch_.*?) \|(.*?)\|", METRICS_DOC, re.MULTILINE):
        for name in re.findall(r"\w+", names):
            own = ["turbine"] if re.match("gearwatch_(gearbox|component|turbine)_", name) else []
            documented.add((name, *sorted(["park", *own, *re.findall(r"\w+", further)])))
    assert {(sample.name, *sorted(sample.labels)) for sample in samples} == documented
    assert {name for name, *_ in documented} == {f"gearwatch_{name}" for name in HELP}


def test_the_manual_has_every_key_of_the_json():
    shapes = filter(is_typeddict, vars(results).values())
    assert {key for shape in shapes for key in get_type_hints(shape)} - set(re.findall(r"`(\w+)`", JSON_DOC)) == set()


def test_the_manual_has_every_column_of_the_export(park, status):
    columns = open_park(park.config).history("T1", components=True).columns
    general = {re.sub(r"^\w+\.", "NAME.", re.sub(f"({'|'.join(status['missions'])})$", "MISSION", c)) for c in columns}
    rows = re.findall(r"^\| (`.*?) \|", (CHECKOUT / "docs/history.md").read_text(), re.MULTILINE)
    assert general == set(re.findall(r"[\w.]+", " ".join(rows)))


def test_each_metric_has_the_figure_of_the_json(status, samples):
    turbine, field = status["turbines"]["T1"], status["field"]
    ends, heat = turbine["forecast_range"], turbine["heat"]
    expected = {
        "gearbox_rul_seconds": turbine["rul_seconds"],
        "gearbox_rul_lower_seconds": turbine["bounds"]["rul_lower_seconds"],
        "gearbox_forecast_rul_lower_seconds": ends["rul_lower_seconds"],
        "gearbox_forecast_rul_upper_seconds": ends["rul_upper_seconds"],
        "gearbox_forecast_mission_risk_lower_ratio": ends["mission_risk_lower"]["1y"],
        "gearbox_forecast_mission_risk_upper_ratio": ends["mission_risk_upper"]["1y"],
        "gearbox_any_cause_risk_ratio": turbine["any_cause_risk"]["1y"],
        "component_risk_share_ratio": turbine["components"]["planet_bearing"]["risk_share"],
        "turbine_conflicting_samples": 3,
        "turbine_heat_excess_kelvin": heat["oil"]["excess_k"],
        "turbine_heat_alarm": 1,
        "turbine_heat_damage_ratio": heat["damage_factor"],
        "turbine_heat_life_lost_seconds": heat["life_lost_seconds"],
        "park_any_cause_expected_failures": field["expected_failures"]["1y"],
        "park_field_failures_per_second": (2 + 1) / (2 / 0.125 * YEAR_S + 3 * 130 * 86400),
        "park_field_failures_lower_per_second": field["rate_lower"] / YEAR_S,
        "park_field_failures_upper_per_second": field["rate_upper"] / YEAR_S,
        "park_recorded_failures": 1,
        "park_recorded_seconds": 3 * 130 * 86400,
        "park_warnings": len(status["warnings"]),
    }
    chosen = {"park": "test", "turbine": "T1", "mission": "1y", "signal": "oil", "component": "planet_bearing"}
    served = {sample.name: sample.value for sample in samples if sample.labels.items() <= chosen.items()}
    assert {name: served[f"gearwatch_{name}"] for name in expected} == pytest.approx(expected, rel=1e-12, abs=0)
