"""The model from exports to results, against closed forms. At rated load the test gearbox has an L10 of 1000 hours."""

import math
from datetime import timedelta

import numpy as np
import pytest

from tests.support.parks import (
    DAY_S,
    GEARBOX,
    RATED_KW,
    SECOND_COMPONENT,
    START,
    YEAR_S,
    ParkFolder,
    assert_same,
    source,
    steady,
    varying,
)
from tests.support.weather import plain_seasonal_fit

L10_S = 1000 * 3600
DAY = timedelta(days=1)


def test_reliability_is_nine_tenths_at_l10(park):
    park.write("a.csv", steady(6000))
    result = park.result()
    assert result["reliability"] == pytest.approx(0.9, rel=1e-12)
    assert result["used_capacity"] == pytest.approx((-math.log(0.9)) ** (1 / 1.5), rel=1e-12)
    assert result["miner_life_seconds"] == pytest.approx(0, abs=1e-3)
    assert result["energy_joules"] == pytest.approx(RATED_KW * 1000 * L10_S)


@pytest.mark.parametrize("confidence", [0.5, 0.9, 0.99])
@pytest.mark.parametrize("used", [0.25, 1.0, 2.5])
def test_the_conditional_life_follows_its_closed_form_also_past_l10(park, used, confidence):
    """Angelis and Krudde, Eq. 10 and Fig. 3."""
    park.configure(park=f"confidence = {confidence}")
    park.write("a.csv", steady(int(6000 * used)))
    result = park.result()
    expected_s = ((used**1.5 + math.log(confidence) / math.log(0.9)) ** (1 / 1.5) - used) * L10_S
    assert result["rul_seconds"] == pytest.approx(expected_s, rel=1e-10)
    assert result["rul_seconds"] > 0
    assert result["miner_life_seconds"] == pytest.approx(max(1 - used, 0) * L10_S, abs=1e-3)
    then = used + 30 * DAY_S / L10_S
    assert result["mission_risk"]["30d"] == pytest.approx(1 - 0.9 ** (then**1.5 - used**1.5), rel=1e-10)


def test_components_are_in_series_and_the_shortest_lived_one_limits(park):
    park.configure(gearbox=GEARBOX + SECOND_COMPONENT)
    park.write("a.csv", steady(6000, share=0.8))
    result = park.result()
    bearing = 1000 * 60 * 150 / (1e6 * (400 / 80) ** (10 / 3))
    assert result["components"]["bearing"]["damage"] == pytest.approx(bearing, rel=1e-9)
    assert result["components"]["bearing"]["reliability"] == 1  # Its damage of 0.042 is within the failure-free share.
    park.write("b.csv", steady(6000, share=0.8, start=START + timedelta(hours=1000)))
    result = park.result()
    expected = 0.9 ** ((2 * 0.8**3) ** 1.5) * 0.9 ** (4 * ((2 * bearing - 0.05) / 0.95) ** 1.5)
    assert result["reliability"] == pytest.approx(expected, rel=1e-9)
    assert result["limiting_component"] == "shaft"


def test_an_idle_turbine_has_measured_time_and_no_end_of_life(park):
    park.write("a.csv", steady(144, share=-0.01))
    result = park.result()
    assert (result["measured_seconds"], result["reliability"], result["rul_seconds"]) == (DAY_S, 1, None)
    assert result["limiting_component"] is None


def test_a_turbine_without_usable_data_gets_no_figure(park):
    park.configure(more="[turbines.T9]")
    park.write("a.csv", [(time, turbine, power, None) for time, turbine, power, _ in steady(10)])
    status = park.ingest()
    for result in (status["turbines"]["T1"], status["turbines"]["T9"]):
        assert (result["reliability"], result["mission_risk"], result["components"]) == (None, {}, {})
        assert "No usable data" in result["warnings"][-1]
    assert status["turbines"]["T1"]["unusable_samples"]["no_speed"] == 10
    assert status["expected_failures"] == {}


@pytest.mark.parametrize(("gaps", "charged_days"), [("estimate", 10 + 3 + 0.25), ("ignore", 0)])
def test_gaps_and_the_time_before_the_first_sample(park, gaps, charged_days):
    park.configure(park=f'gaps = "{gaps}"', more="[turbines.T1]\ncommissioned = 2020-12-22")
    rows = steady(144 * 2) + steady(144, start=START + 5 * DAY)
    del rows[10:46]
    park.write("a.csv", rows)
    result = park.result()
    shaft = result["components"]["shaft"]
    assert shaft["measured_damage"] == pytest.approx(2.75 * DAY_S / L10_S)
    assert shaft["estimated_damage"] == pytest.approx(charged_days * DAY_S / L10_S)
    assert shaft["damage"] == pytest.approx((2.75 + charged_days) * DAY_S / L10_S)
    assert result["coverage"] == pytest.approx(2.75 / 16)
    assert result["estimated_seconds"] == pytest.approx(charged_days * DAY_S)


def test_gaps_before_commissioning_are_not_charged(park):
    park.configure(park="commissioned = 2021-01-01")
    park.write("a.csv", steady(1, start=START - 3000 * DAY) + steady(143))
    assert park.damage() == pytest.approx(DAY_S / L10_S)
    assert park.result()["coverage"] == 1


def seasonal_rate(days_since_1970, swing):
    return np.maximum(0.4 + swing * np.cos(2 * np.pi * (days_since_1970 - 20) / 365.25), 0.001)


def seasonal_park(park, days, swing=0.3, settings="", missing=()):
    """Daily samples whose damage rate, in L10 per million hours, follows the seasons exactly."""
    park.configure(
        park=settings, sources=source(interval="1d"), gearbox=GEARBOX.replace("hours = 1000.0", "hours = 1e6")
    )
    first = START.timestamp() / DAY_S
    shares = seasonal_rate(first + np.arange(days) + 0.5, swing) ** (1 / 3)
    park.write("a.csv", [(START + d * DAY, "T1", shares[d] * RATED_KW, 15.0) for d in range(days) if d not in missing])
    return lambda start, end: seasonal_rate(first + np.arange(start, end, 0.01) + 0.005, swing).sum() * 0.24 / 1e6


def test_the_seasonal_forecast_is_a_harmonic_in_the_logarithm_and_fills_gaps(park):
    measured = np.setdiff1d(np.arange(550), np.arange(340, 400))
    damage_in = seasonal_park(park, 550, missing=range(340, 400))
    first = START.timestamp() / DAY_S
    fitted = plain_seasonal_fit(first + measured, seasonal_rate(first + measured + 0.5, 0.3) * 24 / 1e6)
    gap, ahead = (fitted(first + np.arange(*days) + 0.5).sum() for days in ((340, 400), (550, 580)))
    now = damage_in(0, 340) + gap + damage_in(400, 550)
    result = park.result()
    assert result["forecast"] == "seasonal"
    assert result["components"]["shaft"]["estimated_damage"] == pytest.approx(gap, rel=1e-4)
    assert result["mission_risk"]["30d"] == pytest.approx(1 - 0.9 ** ((now + ahead) ** 1.5 - now**1.5), rel=1e-4)


@pytest.mark.parametrize(
    ("days", "settings", "missing", "forecast"),
    [
        (364, "", (), "mean"),
        (365, "", (), "seasonal"),
        (550, 'forecast = "mean"', (), "mean"),
        (800, "", range(30, 770), "mean"),
        (1200, "", [day for day in range(1200) if day % 365 > 120], "mean"),
    ],
)
def test_the_seasonal_forecast_needs_a_year_with_its_seasons(park, days, settings, missing, forecast):
    seasonal_park(park, days, settings=settings, missing=set(missing))
    assert park.result()["forecast"] == forecast


def test_a_summer_without_wind_still_has_a_risk(park):
    damage_in = seasonal_park(park, 365 + 190, swing=1.5)
    now, average_month = damage_in(0, 555), damage_in(0, 365) * 30 / 365
    average_risk = 1 - 0.9 ** ((now + average_month) ** 1.5 - now**1.5)
    assert 0.01 * average_risk < park.result()["mission_risk"]["30d"] < 0.2 * average_risk


def test_the_static_reliability_is_that_of_the_design_spectrum_at_the_same_age(park):
    """Table 3 of Energiforsk report 2016:279 gives the hours in 20 years."""
    park.write("a.csv", steady(1440, share=0.2))
    damage = (42_226 + 59_570 * 0.5**3 + 58_900 * 0.1**3) / 1000 * (10 * DAY_S) / (20 * YEAR_S)
    assert park.result()["static_reliability"] == pytest.approx(0.9 ** (damage**1.5), rel=1e-12)


def test_the_bounds_are_the_results_of_tracking_scaled_torque(tmp_path):
    columns = """
    power = { name = "power", unit = "kW", std = "std", min = "low", max = "high" }
    speed = { name = "speed", unit = "rpm", shaft = "rotor" }
    """

    def tracked(factor, settings=""):
        gearbox = GEARBOX + SECOND_COMPONENT
        park = ParkFolder(tmp_path / str(factor), park=settings, sources=source(columns=columns), gearbox=gearbox)
        rows = [
            (t, name, *(factor * v for v in (p, abs(p) / 10, p - 200, p + 200)), n) for t, name, p, n in varying(900)
        ]
        park.write("a.csv", rows[:300] + rows[500:], header="time,turbine,power,std,low,high,speed")
        return park.result()

    stated, low, high = tracked(1, "torque_uncertainty = 0.05"), tracked(0.95), tracked(1.05)
    assert stated["components"]["shaft"]["scatter_damage"] > 0
    expected = {
        "torque_uncertainty": 0.05,
        "rul_lower_seconds": high["rul_seconds"],
        "rul_upper_seconds": low["rul_seconds"],
        "mission_risk_lower": low["mission_risk"],
        "mission_risk_upper": high["mission_risk"],
    }
    assert_same(stated["bounds"], expected, rel=1e-6)
    assert low["bounds"] is None
