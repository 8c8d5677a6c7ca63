"""Synthetic sites: wind with seasons, spells and windy years, and the days of a ledger that it gives."""

import numpy as np
from scipy import optimize, signal, stats

from gearwatch.daemon.ledger.plan import Tally, ledger_plans
from gearwatch.daemon.store.ledgers import Entries
from gearwatch.daemon.units import DAY_US
from tests.support.parks import DAY_S, START

SITES = {
    "windy winters": {"mean": 6.5, "swing": 0.18, "peak_day": 10},
    "windy summers": {"mean": 7.0, "swing": 0.25, "peak_day": 190},
    "trade winds": {"mean": 8.5, "swing": 0.05, "peak_day": 100, "shape": 3.0},
    "low wind": {"mean": 5.2, "swing": 0.15, "peak_day": 30, "yearly": 0.08},
    "two windy seasons": {"mean": 6.5, "swing": 0.15, "peak_day": 80, "peaks": 2},
    "long spells": {"mean": 6.5, "swing": 0.15, "peak_day": 0, "spell_hours": 100},
    "monsoon": {"mean": 6.0, "swing": 0.45, "peak_day": 200},
}


def daily_wear(seed, days, mean, swing, peak_day, shape=2.0, yearly=0.06, peaks=1, spell_hours=30):
    """Each day's mean of torque^(10/3) · speed, as shares of rated, from hourly Weibull winds."""
    random = np.random.default_rng(seed)
    day = np.arange(24 * days) / 24
    memory = np.exp(-1 / spell_hours)
    normal = signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], random.normal(size=len(day) + 1000))[1000:]
    law = stats.weibull_min(shape)
    windiness = random.normal(1, yearly, days // 365 + 2)[((day + random.integers(365)) // 365).astype(int)]
    season = 1 + swing * np.cos(2 * np.pi * peaks * (day - peak_day) / 365.25)
    wind = law.ppf(stats.norm.cdf(normal)) / law.mean() * mean * season * windiness
    power, speed = np.clip((wind**3 - 27) / (12**3 - 27), 0, 1) * (wind < 25), np.clip(wind / 9, 0.55, 1)
    return ((power / speed) ** (10 / 3) * speed).reshape(days, 24).mean(axis=1)


def plain_seasonal_fit(days, damage):
    """The daily damage exp(a + b cos + c sin) as a function of days since 1970, by SciPy's root finder.

    As docs/model.md says, a day stands at the middle of its 36th of the year, and a month at the mean rate is added.
    """

    def terms(share_of_year):
        return np.stack([share_of_year**0, np.cos(2 * np.pi * share_of_year), np.sin(2 * np.pi * share_of_year)])

    x = terms(np.concatenate([(days + 0.5) * 36 // 365.25, np.arange(36)]) / 36 + 1 / 72)
    y, weight = np.append(damage / damage.mean(), np.ones(36)), np.append(np.ones(len(days)), np.full(36, 30 / 36))
    fit = optimize.root(lambda p: x @ (weight * (y - np.exp(p @ x))), np.zeros(3), tol=1e-13).x
    return lambda at: damage.mean() * np.exp(fit @ terms(at / 365.25))


def entries_of(plan, wear, l10_s):
    """Whole days from START on, for a gearbox of one component."""
    (ledger,) = ledger_plans(plan)
    start_us = int(START.timestamp()) * 10**6 + np.arange(len(wear)) * DAY_US
    values = np.zeros((len(wear), ledger.columns))
    values[:, Tally.MEASURED_S] = values[:, Tally.NEAR_RATED_S] = DAY_S
    values[:, Tally.ENERGY_J] = wear**0.3 * ledger.gearbox.rated_power_kw * 1000 * DAY_S
    values[:, ledger.damage_columns.start] = wear * DAY_S / l10_s
    return Entries(start_us, start_us, start_us + DAY_US, values)
