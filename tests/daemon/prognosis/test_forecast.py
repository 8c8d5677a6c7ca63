"""What the forecast learns from. Samples are whole days, and at rated load the gearbox has an L10 of 10,000 days."""

from datetime import timedelta
from itertools import pairwise

import numpy as np
import pytest

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.ledger.plan import ledger_plans
from gearwatch.daemon.ledger.totals import Totals
from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.prognosis.assessment import assess
from gearwatch.daemon.prognosis.forecast import forecast_from
from tests.support.parks import DAY_S, GEARBOX, RATED_KW, SECOND_COMPONENT, START, ParkFolder, assert_same, source
from tests.support.weather import SITES, daily_wear, entries_of

DAY = timedelta(days=1)
L10_DAYS = 10_000
SPECTRUM = "time_percent,torque_percent,speed_rpm\n25,100,15\n50,50,12\n25,0,3\n"
SPECTRUM_RATE = 0.25 + 0.5 * 0.5**3 * 0.8


def tracked(park, shares, settings="", more="", parts=""):
    """`shares` are each day's torque, or None for no data."""
    gearbox = GEARBOX.replace("hours = 1000.0", f"hours = {24.0 * L10_DAYS}") + parts
    (park.folder / "site.csv").write_text(SPECTRUM)
    park.configure(park=settings, more=more, gearbox=gearbox, sources=source(interval="1d"))
    park.write(
        "a.csv", [(START + d * DAY, "T1", s * RATED_KW, 15.0 * (s > 0)) for d, s in enumerate(shares) if s is not None]
    )
    return park.result()


def daily_rate(result):
    """The forecast damage of a day, in days at rated load, from Miner's life."""
    shaft = result["components"]["shaft"]
    return (1 - shaft["damage"]) * L10_DAYS / (shaft["miner_life_seconds"] / DAY_S)


def notes(result):
    return " ".join(result["notes"])


@pytest.mark.parametrize(
    ("shares", "rate", "standstill_days"),
    [
        ([1] * 10 + [0] * 5 + [1] * 5, 0.75, 0),
        ([1] * 15 + [0] * 5, 0.75, 0),
        ([1] * 10 + [0] * 6 + [1] * 5, 1, 6),
        ([0] * 7 + [1] * 10, 1, 7),
        ([1] * 10 + [0] * 8, 1, 8),
        ([1] * 5 + [0] * 3 + [None] * 9 + [0.0009] * 3 + [1], 1, 6),
        ([1] * 5 + [0] * 3 + [0.0011] + [0] * 3, 5 / 12, 0),
        ([0] * 7 + [1] * 4 + [0] * 4 + [1] * 4 + [0] * 9, 8 / 12, 16),
    ],
)
def test_a_standstill_of_a_week_is_left_out_of_the_rate_and_a_calm_is_not(park, shares, rate, standstill_days):
    result = tracked(park, shares)
    assert daily_rate(result) == pytest.approx(rate)
    assert result["standstill_seconds"] == standstill_days * DAY_S
    assert ("stood still" in notes(result)) == bool(standstill_days)
    assert ("and still does" in notes(result)) == (shares[-6:] == [0] * 6)


def test_a_standstill_does_no_damage_and_changes_neither_the_past_nor_the_future(park, tmp_path):
    shares = list(daily_wear(0, 730, **SITES["windy winters"]) ** (1 / 3) + 0.01)
    stopped = tracked(park, shares[:300] + [0] * 135 + shares[435:], "commissioned = 2010-01-01")
    absent = tracked(ParkFolder(tmp_path / "b"), shares[:300] + [None] * 135 + shares[435:], 'gaps = "ignore"')
    assert stopped["components"]["shaft"]["measured_damage"] == pytest.approx(absent["components"]["shaft"]["damage"])
    assert (stopped["forecast"], daily_rate(stopped)) == ("seasonal", pytest.approx(daily_rate(absent), rel=0.01))
    assert "last until 2022-03-12" in notes(stopped)


def test_a_turbine_that_only_ever_stood_forecasts_nothing_but_what_goes_by_the_calendar(park):
    seal = '[[component]]\nname = "seal"\nkind = "failure_mode"\nfailures_per_year = 0.02'
    result = tracked(park, [0] * 20, parts=seal)
    assert (result["components"]["shaft"]["rul_seconds"], result["components"]["shaft"]["rul_revolutions"]) == (
        None,
    ) * 2
    risk = pytest.approx(-np.expm1(-0.02))
    assert result["mission_risk"]["1y"] == result["forecast_range"]["mission_risk_upper"]["1y"] == risk
    assert "stood still throughout" in notes(result)


def test_the_result_is_the_same_wherever_the_days_are_cut(park):
    park.configure(park="forecast_since = 2021-01-20")
    plan = load_park(park.config).default_plan
    entries = entries_of(plan, np.array([0] * 7 + [1, 0, 0, 0.5] * 3 + [0] * 8 + [0.2] * 12 + [0] * 3), 1e9)
    empty = Totals.empty(ledger_plans(plan)[0])
    whole = assess(plan, [empty.plus(entries)])
    for cuts in [*([cut] for cut in range(len(entries))), range(len(entries))]:
        totals = empty
        for first, end in pairwise([0, *cuts, len(entries)]):
            totals = totals.plus(entries[first:end])
        assert_same(assess(plan, [totals]), whole)


def test_after_a_lasting_change_the_forecast_learns_anew_and_the_past_keeps_its_rate(park):
    shares = [0.5] * 20 + [None] * 4 + [0.5] * 7 + [None] * 2 + [1] * 10
    result = tracked(park, shares, "commissioned = 2020-12-22", "[turbines.T1]\nforecast_since = 2021-02-02")
    assert daily_rate(result) == pytest.approx(1)
    assert result["components"]["shaft"]["estimated_damage"] == pytest.approx((15 * 0.5**3 + 1) / L10_DAYS)
    assert "only from the days since 2021-02-02" in notes(result)


@pytest.mark.parametrize(("before", "after", "past_rate"), [(3, 10, 1), (365, 400, 0.125)])
def test_the_past_is_charged_by_the_days_that_tell_more_of_it(park, before, after, past_rate):
    settings = f"commissioned = 2020-12-22\nforecast_since = {(START + before * DAY).date()}"
    result = tracked(park, [0.5] * before + [1] * after, settings)
    assert result["components"]["shaft"]["estimated_damage"] == pytest.approx(10 * past_rate / L10_DAYS)


def test_a_change_that_no_data_has_reached_leaves_the_forecast_and_says_so(park):
    result = tracked(park, [0.5] * 10, "forecast_since = 2021-06-01")
    assert (daily_rate(result), "No working day has been measured since" in notes(result)) == (
        pytest.approx(0.125),
        True,
    )


@pytest.mark.parametrize(
    ("days", "settings", "forecast", "rate"),
    [
        (364, "", "expected", SPECTRUM_RATE),
        (365, "", "seasonal", 1),
        (365, 'forecast = "mean"', "mean", 1),
        (365, 'forecast = "expected"', "expected", SPECTRUM_RATE),
    ],
)
def test_expected_loads_charge_the_gaps_and_forecast_until_a_year_is_measured(park, days, settings, forecast, rate):
    result = tracked(park, [1] * days, f'commissioned = 2020-12-22\nexpected_loads = "site.csv"\n{settings}')
    assert (result["forecast"], daily_rate(result)) == (forecast, pytest.approx(rate))
    assert result["components"]["shaft"]["estimated_damage"] == pytest.approx(10 * rate / L10_DAYS)
    assert ("expected loads in site.csv" in notes(result)) == (forecast == "expected")
    assert ("until a year has been measured" in notes(result)) == (days == 364)
    assert "has not seen every season" not in notes(result)


def test_a_turbines_own_expected_loads_follow_the_torques_uncertainty(park):
    result = tracked(park, [0], "torque_uncertainty = 0.1", '[turbines.T1]\nexpected_loads = "site.csv"')
    assert result["bounds"]["rul_lower_seconds"] == pytest.approx(L10_DAYS * DAY_S / SPECTRUM_RATE / 1.1**3)
    assert result["components"]["shaft"]["rul_revolutions"] == pytest.approx(result["rul_seconds"] * 9.75 / 60)


@pytest.mark.parametrize(("hours", "level"), [(6000, "notes"), (1000, "warnings")])
def test_expected_loads_that_fill_no_year_say_so(park, hours, level):
    (park.folder / "short.csv").write_text(f"hours_per_year,torque_percent\n{hours},100\n")
    result = tracked(park, [1], 'expected_loads = "short.csv"')
    assert any(text.startswith("short.csv") and f"{hours:,} hours" in text for text in result[level])


@pytest.mark.parametrize(
    ("settings", "message"),
    [('forecast = "expected"', "needs a spectrum"), ('expected_loads = "no.csv"', "park.expected_loads: .*no.csv")],
)
def test_missing_expected_loads_are_refused(park, settings, message):
    with pytest.raises(SettingsError, match=message):
        tracked(park, [1], settings)


def test_remaining_life_in_revolutions_is_each_components_own(park):
    """Standing every other day makes the life longer in time, and no longer in revolutions."""
    shaft, bearing = tracked(park, [1, 0] * 5, parts=SECOND_COMPONENT.replace("0.05", "0.0"))["components"].values()
    used = 5 / L10_DAYS
    assert shaft["rul_revolutions"] == pytest.approx(((used**1.5 + 1) ** (1 / 1.5) - used) * L10_DAYS * 1440 * 15)
    l10 = 1e6 * 4 ** (10 / 3)
    used = 5 * 1440 * 150 / l10
    assert bearing["rul_revolutions"] == pytest.approx(((used**1.5 + 1 / 4) ** (1 / 1.5) - used) * l10)


@pytest.mark.parametrize(
    ("days", "settings", "short", "gaps"),
    [
        (31, "commissioned = 2015-01-01", True, True),
        (31, 'commissioned = 2015-01-01\ngaps = "ignore"', True, False),
        (364, "commissioned = 2020-12-01", True, False),
        (365, "commissioned = 2015-01-01", False, False),
    ],
)
def test_a_record_without_every_season_says_so(park, days, settings, short, gaps):
    text = notes(tracked(park, [1] * days, settings))
    assert ("has not seen every season" in text, "so does the damage of 6.0 y" in text) == (short, gaps)


def test_other_wear_on_the_same_days_is_fitted_alike(park):
    plan = load_park(park.config).default_plan
    empty = Totals.empty(ledger_plans(plan)[0])
    wear = daily_wear(1, 400, **SITES["monsoon"]) + 1e-3
    own, other = (forecast_from(empty.plus(entries_of(plan, w, 1e9)), seasonal=True) for w in (wear, wear**2))
    assert own.refit(other.days.moments)[0] == pytest.approx(other.rates[0, 0])
