"""The forecast's range with gaps, several components and other seasons, by the formulas of docs/model.md."""

import math
from datetime import timedelta

import numpy as np
import pytest

from tests.daemon.prognosis import test_ranges as plain
from tests.support.parks import GEARBOX, RATED_KW, START, source, steady
from tests.support.weather import SITES, daily_wear, plain_seasonal_fit

HEAD, _, SHAFT = GEARBOX.replace("hours = 1000.0", "hours = 1e5").partition("[[component]]")
DAY = timedelta(days=1)


def test_the_range_of_a_life_has_the_gaps_at_their_correlation_with_that_life(park):
    result = plain.assessed(park, np.ones(91), "commissioned = 2015-01-01", GEARBOX)

    def life_days(gaps, ahead):
        now = (91 + 2192 * gaps) / plain.L10_DAYS
        return ((1 + now**1.5) ** (1 / 1.5) - now) * plain.L10_DAYS / ahead

    past, future = (plain.mean_forecast_variances(np.ones(91), days) for days in (2192, life_days(1, 1)))
    correlation, gaps, ahead = past[1] / math.sqrt(sum(past) * sum(future)), plain.ratios(*past), plain.ratios(*future)
    ends = [life_days(gaps**correlation, ahead), life_days(gaps, ahead**correlation)]
    assert plain.lives_days(result) == pytest.approx([np.max(ends), np.min(ends)])


def test_a_site_with_windy_summers_has_a_seasonal_range_too(park):
    wear = daily_wear(0, 400, **SITES["windy summers"]) + 0.01
    fitted = plain_seasonal_fit(plain.FIRST_DAY + np.arange(400), wear)
    variance, mean = plain.month_variance(wear, fitted, 3), fitted(np.arange(0, 365.25, 0.25)).mean()
    ahead = fitted(plain.FIRST_DAY + 400 + np.linspace(0, 30, 999)).mean()
    learned = plain.weather(400, variance) + 2 * plain.in_one_season(30) * variance * 30 / 400
    damage = plain.ratios(plain.weather(30, variance) / math.sqrt(ahead / mean), learned) * ahead * 30 / plain.L10_DAYS
    assert plain.risks(plain.assessed(park, wear), "30d") == pytest.approx(1 - 0.9**damage, rel=1e-4)


def test_both_ends_of_a_small_risk_add_torque_and_weather_in_quadrature(park):
    park.configure(park="torque_uncertainty = 0.1", gearbox=f"{HEAD}[[component]]{SHAFT}")
    park.write("a.csv", steady(1440))
    weather, torque = np.log(plain.ratios(*plain.mean_forecast_variances(np.ones(10), 30))), 3 * np.log([0.9, 1.1])
    now, ahead = 0.0024 * np.exp(torque), 0.0072 * np.exp([-1, 1] * np.hypot(weather, torque))
    assert plain.risks(park.result(), "30d") == pytest.approx(1 - 0.9 ** ((now + ahead) ** 1.5 - now**1.5))


def test_the_weather_is_that_of_the_limiting_component_wherever_it_is_listed(park):
    other = SHAFT.replace('"shaft"', '"other"').replace("1e5", "1e12").replace("exponent = 3.0", "exponent = 1.0")
    gearbox = f"{HEAD}[[component]]{other}[[component]]{SHAFT.replace('shape = 1.5', 'shape = 1.0')}"
    wear = daily_wear(1, 200, **SITES["windy winters"]) + 0.01
    park.configure(gearbox=gearbox, sources=source(interval="1d"))
    park.write("a.csv", [(START + day * DAY, "T1", w ** (1 / 3) * RATED_KW, 15.0) for day, w in enumerate(wear)])
    damage = plain.ratios(*plain.mean_forecast_variances(wear, 30)) * wear.mean() * 720 / 1e5
    assert plain.risks(park.result(), "30d") == pytest.approx(1 - 0.9**damage, rel=1e-5)


def test_a_year_below_the_endurance_limit_has_a_range_of_no_risk(park):
    gear = '[[component]]\nname = "gear"\nkind = "gear"\nspeed_ratio = 100.0\n'
    gear += "flank = { stress_mpa = 900, limit_mpa = 1000 }"
    park.configure(gearbox=f'{HEAD}gear_tail = "endurance_limit"\n{gear}', sources=source(interval="1d"))
    park.write("a.csv", steady(400, step=DAY))
    result = park.result()
    assert (result["forecast"], plain.risks(result, "1y")) == ("seasonal", [0, 0])


def test_a_part_that_takes_no_damage_leaves_the_range_of_the_gaps(park):
    gear = '[[component]]\nname = "gear"\nkind = "gear"\nspeed_ratio = 100.0\n'
    gear += "flank = { stress_mpa = 900, limit_mpa = 1000 }"
    ranges = []
    for more in ("", gear):
        gearbox = f'{HEAD}gear_tail = "endurance_limit"\n[[component]]{SHAFT}{more}'
        park.configure(park="commissioned = 2015-01-01", gearbox=gearbox)
        park.write("a.csv", steady(144))
        ranges.append(plain.risks(park.result(), "1y"))
    assert ranges[1] == pytest.approx(ranges[0])


def test_short_gaps_share_only_the_smaller_error_of_a_seasonal_forecast(park):
    wear = daily_wear(0, 400, **SITES["windy winters"]) + 0.01
    fitted = plain_seasonal_fit(plain.FIRST_DAY + np.arange(400), wear)
    variance = plain.month_variance(wear, fitted, 3)

    def variances(days):
        terms = 2 * plain.in_one_season(days) * variance * 30 / 400
        return plain.weather(days, variance), plain.weather(400, variance) + terms

    past, future = variances(60), variances(730.5)
    correlation, gaps, ahead = (
        future[1] / math.sqrt(sum(past) * sum(future)),
        plain.ratios(*past),
        plain.ratios(*future),
    )
    charged, coming = (
        fitted(plain.FIRST_DAY + np.linspace(a, b, 9999)).mean() * (b - a) for a, b in ((-60, 0), (400, 1130.5))
    )
    ends = []
    for p, f in ((gaps**correlation, ahead), (gaps, ahead**correlation)):
        now = (wear.sum() + charged * p) / plain.L10_DAYS
        ends.append(1 - 0.9 ** ((now + coming * f / plain.L10_DAYS) ** 1.5 - now**1.5))
    result = plain.assessed(park, wear, "commissioned = 2020-11-02", GEARBOX)
    assert plain.risks(result, "2y") == pytest.approx([np.min(ends), np.max(ends)], rel=2e-4)


@pytest.mark.parametrize(("days", "forecast"), [(273, "mean"), (274, "seasonal")])
def test_a_seasonal_forecast_needs_three_quarters_of_a_year_measured(park, days, forecast):
    park.configure(sources=source(interval="1d"))
    park.write("a.csv", [(START + day * DAY, "T1", RATED_KW, 15.0) for day in np.linspace(0, 400, days).round()])
    assert park.result()["forecast"] == forecast
