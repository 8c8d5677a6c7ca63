"""Rows that are no measurements, rows that are left out, and a power of the wrong sign. All the data is synthetic."""

import polars as pl
import pytest

from tests.support.hourly import TEMPERATURES, HourlyPark, during, hourly
from tests.support.parks import POWER_COLUMNS

POWER, HOUR = pl.col("power"), pl.int_range(pl.len())
ZEROS = dict.fromkeys(("power", "speed", "oil", "bearing", "ambient"), 0)


def hours(result):
    return result["measured_seconds"] / 3600


def damage(result):
    return result["components"]["planet_bearing"]["damage"]


@pytest.mark.parametrize("unit", ["degC", "degF"])
def test_the_zeros_of_a_dead_link_are_a_gap_however_they_arrive(tmp_path, unit):
    rows = during(hourly(12), 3, 8, **ZEROS)
    park = HourlyPark(tmp_path, columns=POWER_COLUMNS + TEMPERATURES.replace("degC", unit))
    park.put(rows[24 * 5 :], "late").ingest()
    result = park.put(rows[: 24 * 5], "early").result()
    assert (hours(result), result["warnings"]) == (7 * 24, [])
    assert any("120 samples on 5 days from 2021-01-04 to 2021-01-08 read zero" in note for note in result["notes"])


def test_a_standstill_in_frost_stays_one(tmp_path):
    cooling = (50 - 2 * (HOUR - 48)).clip(0)  # It reads exactly 0 from 01:00 of the fourth day to the end of the fifth.
    rows = during(hourly(8), 2, 5, power=0, speed=0, oil=cooling, bearing=cooling, ambient=0)
    result = HourlyPark(tmp_path, columns=POWER_COLUMNS + TEMPERATURES).put(rows).result()
    assert hours(result) == 8 * 24


@pytest.mark.parametrize("until_day", [40, 60])
def test_calms_that_are_left_out_are_noticed_and_the_lines_make_them_rest(tmp_path, until_day):
    rows = hourly(60, wind=0.8).with_columns(power=pl.when(POWER > 150).then(POWER).otherwise(0.0))
    whole = HourlyPark(tmp_path / "whole").put(rows).result()
    park = HourlyPark(tmp_path / "cut").put(rows.filter((POWER > 0) | (pl.col("day") >= until_day)))
    (warning,) = (before := park.result())["warnings"]
    assert "leave out the idle rows" in warning
    assert damage(before) > 1.1 * damage(whole)
    park.paste(warning)
    assert (damage(park.result()), park.result()["warnings"]) == (pytest.approx(damage(whole)), [])


def test_rows_that_are_missing_at_random_are_not_taken_for_calms(tmp_path):
    rows = (
        hourly(60, wind=0.5)
        .with_columns(power=POWER + 9 + HOUR % 7, speed=10 + POWER / 400)
        .sample(fraction=0.6, seed=1)
    )
    assert HourlyPark(tmp_path).put(rows).result()["warnings"] == []


@pytest.mark.parametrize("first_day", [0, 10])
def test_negative_production_gets_the_lines_that_turn_its_sign(tmp_path, first_day):
    right = HourlyPark(tmp_path / "right").put(hourly(30)).result()
    park = HourlyPark(tmp_path / "turned").put(during(hourly(30), first_day, power=-POWER))
    (warning,) = park.result()["warnings"]
    assert "production is negative" in warning
    park.paste(warning)
    assert (damage(park.result()), park.result()["warnings"]) == (pytest.approx(damage(right), rel=1e-3), [])


@pytest.mark.parametrize(("power", "speed"), [(-3.5, 0), (0.2 + HOUR % 3 / 10, 0.4), (HOUR % 3 - 1, None)])
def test_a_turbine_that_never_ran_is_not_blamed_on_the_units(tmp_path, power, speed):
    park = HourlyPark(tmp_path).put(during(hourly(3, turbines=2), 0, power=power, speed=speed))
    (warning,) = park.result()["warnings"]
    assert "stood still, or its signal is dead" in warning
    assert "unit" not in warning
    park.paste(warning)
    assert park.result()["warnings"] == []
