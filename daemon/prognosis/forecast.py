"""The damage rates that are expected of time that was not measured: the gaps behind, and the missions ahead."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from gearwatch.daemon.ledger.plan import LedgerPlan
from gearwatch.daemon.ledger.seasons import Experience, WorkingDays
from gearwatch.daemon.ledger.totals import Totals
from gearwatch.daemon.park.plan import ExpectedLoads
from gearwatch.daemon.units import DAY_S, DAY_US
from gearwatch.kernels import seasons
from gearwatch.kernels.arrays import Floats
from gearwatch.kernels.rates import exact_damage_rates

_YEAR_SPAN_US = 365 * DAY_US
_YEAR_MEASURED_S = 0.75 * 365 * DAY_S


@dataclass(frozen=True)
class Forecast:
    """Damage rates by torque factor and law, as `kernels.seasons` fits them."""

    method: str
    rates: Floats
    revolutions: Floats | None = None
    """The rotor's rate under load, as one such row."""
    days: WorkingDays | None = None
    """What it was learned from, unless that is the expected loads or nothing."""
    earlier: "Forecast | None" = None
    """For the gaps before `forecast_since`, where the days before then tell more of them."""

    def refit(self, moments: Floats) -> Floats:
        """The rates that other wear on the same days gives. `moments` is as in `WorkingDays`, with any columns."""
        return _fit(self.method, self.days, moments) if self.days else np.zeros((moments.shape[1], 3))


def has_seen_a_year(days: WorkingDays) -> bool:
    """Whether the days span a year, fill three quarters of one, and miss no season."""
    long_enough = days.measured_s >= _YEAR_MEASURED_S and days.end_us - days.first_us >= _YEAR_SPAN_US
    return long_enough and seasons.covers_the_seasons(days.gram)


def forecast_from(
    totals: Totals, *, seasonal: bool, expected: ExpectedLoads | None = None, always_expected: bool = False
) -> Forecast:
    """The expected loads until there is a year of data, and then the seasonal forecast if wanted; else the mean."""
    plan = totals.plan
    experience = (totals.experience or Experience.empty(plan)).settled(plan)

    def learned(days: WorkingDays, earlier: Forecast | None = None) -> Forecast:
        a_year = has_seen_a_year(days)
        if expected and (always_expected or not a_year):
            return _forecast(plan, "expected", _expected_rates(plan, expected), None, earlier)
        if not days.measured_s:  # It has only ever stood still, which still ages the parts that go by the calendar.
            rates = seasons.fit_mean(totals.gram, totals.moments) if totals.gram[0, 0] else totals.moments.T
            return _forecast(plan, "mean", np.vstack([rates, np.zeros(3)]), None, earlier)
        method = "seasonal" if seasonal and a_year else "mean"
        return _forecast(plan, method, _fit(method, days, days.moments), days, earlier)

    earlier, recent = experience.earlier, experience.recent
    if not recent.measured_s:
        return learned(earlier)
    tells_more = earlier.measured_s > recent.measured_s or has_seen_a_year(earlier)
    return learned(recent, learned(earlier) if tells_more else None)


def _fit(method: str, days: WorkingDays, moments: Floats) -> Floats:
    if method == "seasonal":
        return seasons.fit_log_seasonal(days.exposure_s, moments)
    return seasons.fit_mean(days.gram, moments)


def _forecast(
    plan: LedgerPlan, method: str, rates: Floats, days: WorkingDays | None, earlier: Forecast | None
) -> Forecast:
    """`rates` has a row for each column of `WorkingDays`."""
    return Forecast(method, rates[:-1].reshape(len(plan.torque_factors), len(plan.laws), -1), rates[-1], days, earlier)


@lru_cache(maxsize=256)
def _expected_rates(plan: LedgerPlan, expected: ExpectedLoads) -> Floats:
    torque, speed, oil_c, shares = np.array(expected.cases, dtype=np.float64).T
    damage = [shares @ exact_damage_rates(plan.laws, torque * factor, speed, oil_c) for factor in plan.torque_factors]
    mean = np.append(damage, shares @ (speed * (torque > 0)) * plan.gearbox.rated_speed_rpm / 60)
    return np.column_stack([mean, np.zeros((len(mean), 2))])
