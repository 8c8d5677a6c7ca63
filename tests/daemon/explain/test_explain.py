"""`gearwatch explain`, against closed forms and against the ledgers."""

import json
from contextlib import closing
from datetime import timedelta

import numpy as np
import polars as pl
import pytest
from typer.testing import CliRunner

from gearwatch.daemon.api import UserError, open_park
from gearwatch.daemon.cli.app import app
from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.store.database import Writer
from tests.support.hourly import TEMPERATURES, HourlyPark, hourly
from tests.support.parks import GEARBOX, POWER_COLUMNS, START, ParkFolder, source, steady
from tests.support.plain_damage import a_iso, viscosity

OILED = f"""{GEARBOX}
[[component]]
name = "bearing"
kind = "roller_bearing"
speed_ratio = 10.0
dynamic_rating_kn = 800.0
radial_load_kn = 200.0
pitch_diameter_mm = 200.0
fatigue_limit_kn = 90.0

[oil]
viscosity_40c = 320.0
viscosity_100c = 35.0
temperature_c = 60.0
cleanliness = "-/17/14"
supply = "filtered"
"""
ROWS, A_DAY = 4 * 144, 0.024
"""At rated load, the shaft uses so much of its 1,000 hours in a day."""


def rows(turbine, share=0.8, oil_c=55.0, runs=lambda row: True):
    loaded = steady(ROWS, share, turbine)
    return [(at, name, power * runs(row), speed, oil_c) for row, (at, name, power, speed) in enumerate(loaded)]


def varied(turbine, share=1.0, warmer_k=0.0, seed=0):
    """Loads and temperatures that rise together, in an order of their own."""
    levels = np.random.default_rng(seed).permutation(np.linspace(0.1, 0.9, ROWS)).tolist()
    return [
        (at, name, power * level, speed, 45 + 25 * level + warmer_k)
        for (at, name, power, speed), level in zip(steady(ROWS, share, turbine), levels, strict=True)
    ]


@pytest.fixture(scope="module")
def tracked(tmp_path_factory):
    """It is read while a writer holds the state, as the daemon would."""
    columns = POWER_COLUMNS + 'oil_temperature = { name = "oil", unit = "degC" }'
    park = ParkFolder(tmp_path_factory.mktemp("park"), gearbox=OILED, sources=source(columns=columns))
    turbines = [
        rows("Base"),
        rows("Heavy", share=0.88),
        rows("Half", runs=lambda row: row % 2),
        rows("Hot", oil_c=70.0),
        rows("All", share=0.88, oil_c=70.0, runs=lambda row: row % 2),
        rows("Idle", share=0),
        rows("Short")[: ROWS // 2],
        rows("Unknown", oil_c=None),
        varied("Varied"),
        varied("Varied heavy", share=1.1, seed=1),
        varied("Varied hot", warmer_k=8, seed=2),
    ]
    park.write("a.csv", [row for own in turbines for row in own], "time,turbine,power,speed,oil")
    park.ingest()
    with closing(Writer(park.folder / "state")):
        yield open_park(park.config)


def life_modification(tracked, share, oil_c):
    law = load_park(tracked.config).plan_for("Base").chapters[0].gearbox.components[1].law
    return float(a_iso(law, 200 * share, np.float64(150), viscosity(oil_c, 320, 35)))


@pytest.mark.parametrize(
    ("turbine", "factors", "words"),
    [
        ("Heavy", {"load": 1.1**3}, "33 % more measured damage than that of Base, because of heavier loads."),
        ("Half", {"time": 0.5}, "50 % less measured damage than that of Base, because of less measured running time."),
        ("Hot", {}, "about as much measured damage as that of Base."),
        ("All", {"time": 0.5, "load": 1.1**3}, "running time, despite heavier loads."),
    ],
)
def test_each_cause_has_the_factor_of_the_power_law(tracked, turbine, factors, words):
    found = tracked.explain(turbine, against="Base", component="shaft")
    assert found["factors"] == pytest.approx({"time": 1, "load": 1, "oil": 1} | factors)
    assert found["ratio"] == pytest.approx(np.prod([*factors.values()]))
    assert found["summary"].startswith(f"From 2021-01-01 to 2021-01-05, the shaft of {turbine} took")
    assert found["summary"].endswith(words)


@pytest.mark.parametrize(
    ("turbine", "time", "share", "oil_c", "cause"),
    [
        ("Hot", 1, 0.8, 70, "because of hotter or poorer oil"),
        ("Heavy", 1, 0.88, 55, "because of heavier loads"),
        ("All", 0.5, 0.88, 70, "despite less measured running time"),
        ("Unknown", 1, 0.8, 60, "Unknown has no oil temperature for 100 % of its running time"),
    ],
)
def test_a_bearing_has_the_factors_of_iso_281(tracked, turbine, time, share, oil_c, cause):
    base, loaded, both = (life_modification(tracked, *point) for point in ((0.8, 55), (share, 55), (share, oil_c)))
    found = tracked.explain(turbine, against="Base", component="bearing")
    expected = {"time": time, "load": (share / 0.8) ** (10 / 3) * base / loaded, "oil": loaded / both}
    assert found["factors"] == pytest.approx(expected, rel=1e-3)
    assert found["ratio"] == pytest.approx(np.prod([*found["factors"].values()]))
    assert cause in " ".join([found["summary"], *found["notes"]])


@pytest.mark.parametrize(("turbine", "cause"), [("Varied heavy", "load"), ("Varied hot", "oil")])
def test_varying_loads_and_temperatures_at_other_times_are_put_down_to_the_one_cause(tracked, turbine, cause):
    found = tracked.explain(turbine, against="Varied", component="bearing")
    assert found["ratio"] > 1.2
    assert found["factors"] == pytest.approx({"time": 1, "load": 1, "oil": 1, cause: found["ratio"]}, rel=1e-3)


def test_missing_data_is_not_passed_off_as_a_standstill(tracked):
    assert "Short has 50 % less data than Base" in " ".join(tracked.explain("Short", against="Base")["notes"])
    assert "the data cover 100 % for Base and 50 % for Short" in tracked.explain("Base", against="Short")["summary"]


def test_a_turbine_without_damage_on_either_side(tracked):
    assert tracked.explain("Idle")["summary"].endswith("took no measured damage.")
    assert tracked.explain("Idle", against="Base")["ratio"] == 0
    assert tracked.explain("Base", against="Idle")["factors"] is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"turbine": "Basis"}, 'no turbine "Basis". The nearest is "Base"'),
        ({"turbine": "Base", "against": "Hott"}, 'no turbine "Hott"'),
        ({"turbine": "Base", "component": "shafts"}, 'no component "shafts". The nearest is "shaft"'),
        ({"turbine": "Base", "start": "2022-01-01"}, "no usable data from 2022-01-01. Its data run from 2021-01-01 to"),
        ({"turbine": "Base", "end": "2020-01-01"}, "no usable data before 2020-01-01"),
        ({"turbine": "Base", "against": "Short", "start": "2021-01-04"}, '"Short" has no usable data'),
    ],
)
def test_a_wrong_name_or_an_empty_period_is_said(tracked, arguments, message):
    with pytest.raises(UserError, match=message):
        tracked.explain(**arguments)


@pytest.mark.parametrize("turbines", [("Heavy", "Base"), ("Idle", "Base"), ("Base", "Idle")])
def test_the_command_begins_with_the_summary_and_gives_the_same_as_json(tracked, turbines):
    command = ["explain", "-t", turbines[0], "--against", turbines[1], "-c", str(tracked.config)]
    document = json.loads(CliRunner().invoke(app, [*command, "--json"]).stdout)
    assert document == tracked.explain(turbines[0], against=turbines[1])
    assert " ".join(CliRunner().invoke(app, command).stdout.split()).startswith(document["summary"])


def test_the_shares_by_torque_and_month(park):
    """The last day of January at rated load, and two days of February at half of it."""
    first = START + timedelta(days=30)
    park.write("a.csv", steady(144, start=first) + steady(288, 0.5, start=first + timedelta(days=1)))
    park.ingest()
    found = open_park(park.config).explain("T1")
    assert found["measured_damage"] == pytest.approx(1.25 * A_DAY)
    assert [tuple(row.values()) for row in found["by_torque"]] == [
        pytest.approx((500, 600, 48, 0.2)),
        pytest.approx((1000, 1100, 24, 0.8)),
    ]
    assert {row["month"]: row["share"] for row in found["by_month"]} == pytest.approx({"2021-01": 0.8, "2021-02": 0.2})
    assert "80 % of the damage came from the 33 % of its running time with a torque of 1,000 kNm" in found["summary"]


def test_age_repairs_and_gaps_are_counted_apart(park):
    """Both ran ten days before the record, which lacks its third day of five. T2 got a new shaft on the second."""
    event = '[[event]]\nturbine = "T2"\nat = 2021-01-02T12:00:00Z\nreplaced = ["shaft"]'
    park.configure(park="commissioned = 2020-12-22", more=event)
    starts = START, START + timedelta(days=3)
    park.write("a.csv", [row for name in ("T1", "T2") for at in starts for row in steady(288, 1, name, at)])
    park.ingest()

    def in_days(side):
        parts = (side["account"][key] for key in ("repairs", "other_times", "age", "gaps", "damage"))
        return [damage / A_DAY for damage in (side["measured_damage"], *parts)]

    found = open_park(park.config).explain("T1", against="T2")
    assert in_days(found) == pytest.approx([4, 0, 0, 10, 1, 15])
    assert in_days(found["against"]) == pytest.approx([4, -1.5, 0, 0, 1, 3.5])
    assert found["summary"].endswith(
        "Of that time, the data cover 27 % for T1 and 27 % for T2. "
        "With age, repairs and gaps, the present part has 4.3 times as much damage as the other's."
    )
    since_the_repair = open_park(park.config).explain("T2", end="2021-01-05")
    assert in_days(since_the_repair) == pytest.approx([1.5, 0, 1, 0, 1, 3.5])


def test_every_component_has_the_damage_of_status_with_scatter_corrections_and_another_oil(tmp_path):
    more = """
    [[event]]
    turbine = "T1"
    at = 2021-01-20T07:30:00Z
    oil = { cleanliness = "-/19/16" }
    finding = "a dent"
    [[correction]]
    from = 2021-01-05
    to = 2021-01-09
    scale = { power = 0.9 }
    """
    park = HourlyPark(tmp_path, more=more, columns=POWER_COLUMNS.replace('"kW"', '"kW", std = "std"') + TEMPERATURES)
    components = park.put(hourly(45).with_columns(std=0.1 * pl.col("power"))).result()["components"]
    for name in [*components][::3]:
        found = open_park(park.config).explain("T1", component=name)
        assert found["measured_damage"] == pytest.approx(components[name]["measured_damage"], rel=1e-6)
        for shares in ("by_torque", "by_month", "by_oil_temperature"):
            assert sum(row["share"] for row in found[shares]) == pytest.approx(1)
        assert "T1 has an open finding" in found["notes"][0]
        assert "is assumed, and not this gearbox's own" in found["notes"][1]


def test_a_moved_gearbox_brings_its_damage_as_age_also_in_the_history(park):
    """T2 runs at half load, and after three days gets the gearbox that T1 had for two."""
    more = """
    [turbines.T1]
    serial = "G-1"
    [[event]]
    turbine = "T1"
    at = 2021-01-03
    gearbox = "gearbox.toml"
    [[event]]
    turbine = "T2"
    at = 2021-01-04
    used = ["*"]
    serial = "G-1"
    """
    park.configure(more=more)
    park.write("a.csv", steady(5 * 144) + steady(5 * 144, 0.5, "T2"))
    park.ingest()
    tracked = open_park(park.config)
    moved, new = tracked.explain("T2"), tracked.explain("T1")
    assert moved["account"] == pytest.approx(
        {"repairs": 0, "other_times": 0, "age": 2 * A_DAY, "gaps": 0, "damage": 2.25 * A_DAY}
    )
    assert (new["start"][:10], new["measured_damage"]) == ("2021-01-03", pytest.approx(3 * A_DAY))
    assert "was exchanged on 2021-01-03. The period begins there." in new["notes"][0]
    days = tracked.history("T2", components=True)["shaft.measured_damage"] / A_DAY
    assert days.to_list() == pytest.approx([0.125, 0.25, 2, 2.125, 2.25])  # A midnight has its events.
    assert (
        "The gearbox was exchanged on 2021-01-04"
        in CliRunner().invoke(app, ["loads", "-t", "T2", "-c", str(park.config)]).stderr
    )
