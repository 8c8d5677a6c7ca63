"""The forecast's range: against the formulas of docs/model.md with SciPy's F law, and on synthetic sites."""

import math

import numpy as np
import pytest
from scipy import stats

from benchmarks.backtest import life_trials, month_trials, score
from gearwatch.daemon.ledger.plan import ledger_plans
from gearwatch.daemon.ledger.totals import Totals
from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.prognosis.assessment import assess
from tests.support.parks import DAY_S, GEARBOX, START, steady
from tests.support.weather import SITES, daily_wear, entries_of, plain_seasonal_fit

L10_DAYS = 3000
LINEAR = GEARBOX.replace("weibull_shape = 1.5", "weibull_shape = 1.0")
FIRST_DAY = START.timestamp() / DAY_S


def assessed(park, wear, settings="", gearbox=LINEAR):
    park.configure(park=f'missions = ["1d", "30d", "2y"]\n{settings}', gearbox=gearbox)
    plan = load_park(park.config).default_plan
    return assess(plan, [Totals.empty(ledger_plans(plan)[0]).plus(entries_of(plan, wear, L10_DAYS * DAY_S))])


def weather(days, month_variance):
    return month_variance * 30 / max(days, 4) + 0.25**2 / max(days / 365.25, 1)


def in_one_season(days):
    return (math.sin(math.pi * days / 365.25) / (math.pi * days / 365.25)) ** 2


def month_variance(wear, fitted, terms):
    """Over the months of 30 days since 1970 that are at least half measured, the latest 60 at most."""
    day = FIRST_DAY + np.arange(len(wear))
    months = [month for number in np.unique(day // 30)[-60:] if (month := day // 30 == number).sum() >= 15]
    mean = fitted(np.arange(0, 365.25, 0.25)).mean()
    rates = [fitted(np.array([day[month].mean() + 0.5]))[0] for month in months]
    squares = [
        (wear[month].mean() / rate - 1) ** 2 * math.sqrt(rate / mean) * month.sum() / 30
        for month, rate in zip(months, rates, strict=True)
    ]
    return (12 * 0.6**2 + sum(squares)) / (12 + max(len(months) - terms, 0))


def mean_forecast_variances(wear, days):
    variance = month_variance(wear, lambda at: np.full(len(at), wear.mean()), 1)
    part = (FIRST_DAY + np.arange(len(wear)) + 0.5) * 36 // 365.25
    one_sided = abs(np.exp(2j * np.pi * part / 36).mean()) ** 2
    return weather(days, variance) + 0.36 * in_one_season(days), weather(len(wear), variance) + 0.36 * one_sided


def ratios(own, learned):
    return np.array(stats.f(2 / own, 2 / learned).interval(0.9))


def risks(result, mission):
    return [result["forecast_range"][f"mission_risk_{end}"][mission] for end in ("lower", "upper")]


def lives_days(result):
    return [result["forecast_range"][f"rul_{end}_seconds"] / DAY_S for end in ("upper", "lower")]


@pytest.mark.parametrize("days", [3, 31, 200, 2500])
def test_the_range_of_a_mean_forecast(park, days):
    """With a Weibull shape of 1 the hazard is in proportion to the damage ahead."""
    wear = daily_wear(days, days, **SITES["windy winters"]) + 0.01
    result = assessed(park, wear, 'forecast = "mean"')
    for mission, length in (("1d", 1), ("30d", 30), ("2y", 730.5)):
        damage = ratios(*mean_forecast_variances(wear, length)) * wear.mean() * length / L10_DAYS
        assert risks(result, mission) == pytest.approx(1 - 0.9**damage, rel=1e-9)
    life = L10_DAYS / wear.mean()
    assert lives_days(result) == pytest.approx(life / ratios(*mean_forecast_variances(wear, life)), rel=1e-9)


@pytest.mark.parametrize("days", [400, 560])
def test_the_range_of_a_seasonal_forecast_is_wider_in_the_calm_season(park, days):
    wear = daily_wear(0, days, **SITES["windy winters"]) + 0.01
    fitted = plain_seasonal_fit(FIRST_DAY + np.arange(days), wear)
    variance, mean = month_variance(wear, fitted, 3), fitted(np.arange(0, 365.25, 0.25)).mean()
    result = assessed(park, wear)
    for mission, length in (("1d", 1), ("30d", 30)):
        ahead, spell = (fitted(FIRST_DAY + days + np.linspace(0, n, 999)).mean() for n in (length, max(length, 4)))
        learned = weather(days, variance) + 2 * in_one_season(length) * variance * 30 / days
        damage = ratios(weather(length, variance) / math.sqrt(spell / mean), learned) * ahead * length / L10_DAYS
        assert risks(result, mission) == pytest.approx(1 - 0.9**damage, rel=1e-4)


def test_expected_loads_count_as_one_measured_year(park):
    (park.folder / "site.csv").write_text("time_percent,torque_percent\n100,100\n")
    result = assessed(
        park, np.ones(5), 'expected_loads = "site.csv"', LINEAR.replace("= 1000.0\nlife", "= 72000.0\nlife")
    )
    damage = ratios(weather(30, 0.36) + 0.36 * in_one_season(30), weather(365.25, 0.36)) * 30 / L10_DAYS
    assert risks(result, "30d") == pytest.approx(1 - 0.9**damage)


def test_torque_and_weather_add_in_quadrature(park):
    park.configure(park="torque_uncertainty = 0.1")
    park.write("a.csv", steady(1440))
    weather_ends = np.log(ratios(*mean_forecast_variances(np.ones(10), 30)))
    torque_ends = 3 * np.log([0.9, 1.1])
    now, ahead = 0.24 * np.exp(torque_ends), 0.72 * np.exp([-1, 1] * np.hypot(weather_ends, torque_ends))
    assert risks(park.result(), "30d") == pytest.approx(1 - 0.9 ** ((now + ahead) ** 1.5 - now**1.5))


def test_the_range_holds_the_torque_bounds_at_an_endurance_limit(park):
    gear = '[[component]]\nname = "gear"\nkind = "gear"\nspeed_ratio = 100.0\n'
    gear += "flank = { stress_mpa = 990, limit_mpa = 1000 }"
    gearbox = GEARBOX.partition("[[component]]")[0] + f'gear_tail = "endurance_limit"\nfailure_free = 0.0\n{gear}'
    park.configure(park="torque_uncertainty = 0.1", gearbox=gearbox)
    park.write("a.csv", steady(144))
    result = park.result()
    assert (result["rul_seconds"], result["forecast_range"]["rul_upper_seconds"]) == (None, None)
    assert result["forecast_range"]["rul_lower_seconds"] == result["bounds"]["rul_lower_seconds"] > 0
    assert risks(result, "1y") == [0, result["bounds"]["mission_risk_upper"]["1y"]]


@pytest.mark.parametrize("since", ["", "forecast_since = 2021-02-20"])
def test_the_gaps_share_the_forecasts_error_unless_other_days_charge_them(park, since):
    result = assessed(park, np.ones(91), f"commissioned = 2015-01-01\n{since}", GEARBOX)
    learning = np.ones(50 if since else 91)
    past = mean_forecast_variances(learning, 2192)
    future = mean_forecast_variances(learning, 30)
    if since:  # The 41 days since then are one month and a rest, and nearly all of one season.
        one_sided = abs(np.exp(2j * np.pi * ((FIRST_DAY + np.arange(50, 91) + 0.5) / 365.25 * 36 // 1) / 36).mean())
        future = weather(30, 0.36) + 0.36 * in_one_season(30), weather(41, 0.36) + 0.36 * one_sided**2
    correlation = 0 if since else past[1] / math.sqrt(sum(past) * sum(future))
    cases = [(ratios(*past) ** correlation, ratios(*future)), (ratios(*past), ratios(*future) ** correlation)]
    ends = [
        1 - 0.9 ** (((91 + 2192 * p + 30 * f) / L10_DAYS) ** 1.5 - ((91 + 2192 * p) / L10_DAYS) ** 1.5)
        for p, f in cases
    ]
    assert risks(result, "30d") == pytest.approx([np.min(ends), np.max(ends)])


@pytest.mark.parametrize(("days", "mission", "length"), [(31, "30d", 30), (200, "30d", 30), (200, "2y", 730.5)])
def test_those_two_cases_give_the_range_of_a_simulation_of_all_the_weather(park, days, mission, length):
    result = assessed(park, np.ones(days), "commissioned = 2015-01-01", GEARBOX)
    (past, learned), (future, _) = (mean_forecast_variances(np.ones(days), n) for n in (2192, length))
    random = np.random.default_rng(0)
    past, learned, future = (random.gamma(1 / v, v, 200_000) for v in (past, learned, future))
    now = (days + 2192 * past / learned) / L10_DAYS
    real = 1 - 0.9 ** ((now + length * future / learned / L10_DAYS) ** 1.5 - now**1.5)
    lower, upper = risks(result, mission)
    assert np.mean((lower < real) & (real < upper)) == pytest.approx(0.9, abs=0.02)


@pytest.mark.parametrize("site", ["windy winters", "windy summers", "trade winds", "low wind", "two windy seasons"])
def test_the_range_holds_four_outcomes_of_five_on_other_sites(park, site):
    park.configure(park="commissioned = 2015-01-01")
    plan = load_park(park.config).default_plan
    records = [entries_of(plan, daily_wear(seed, 1095, **SITES[site]), 3e8) for seed in range(8)]
    months = score([new for entries in records for new, _ in month_trials(plan, entries)])
    lives = score([new for entries in records[:3] for new, _ in life_trials(plan, entries[:730], 91)])
    assert (months.held >= 0.8, lives.held >= 0.8, months.zeros) == (True, True, 0)
