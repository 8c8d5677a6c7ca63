"""The damage rates that are expected of time that was not measured: the gaps behind, and the missions ahead."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from gearwatch.daemon.ledger.plan import LedgerPlan, Tally
from gearwatch.daemon.ledger.running import RunningTotals
from gearwatch.daemon.ledger.seasons import WorkingDays
from gearwatch.daemon.ledger.totals import Totals
from gearwatch.daemon.park.plan import ExpectedLoads
from gearwatch.daemon.units import DAY_S, DAY_US
from gearwatch.kernels import seasons
from gearwatch.kernels.arrays import Bools, Floats
from gearwatch.kernels.rates import exact_damage_rates

_YEAR_SPAN_US = 365 * DAY_US
_YEAR_MEASURED_S = 0.75 * 365 * DAY_S


@dataclass(frozen=True)
class Forecast:
    """The damage per second to expect of a turbine at each time of year.

    `rates` are torque factors × life laws × the terms of a Fourier series over the year. The first term is the mean.
    """

    method: str
    rates: Floats
    days: WorkingDays | None = None
    """The days that it was fitted to. None if it rests on `expected_loads`, or the turbine has never worked."""

    def refit(self, moments: Floats) -> Floats:
        """Fit the same kind of forecast to other damage on the same days, such as that under a power cap.

        `moments` are laid out as `WorkingDays.moments`, with any number of columns.
        """
        if self.days is None:
            return np.zeros((moments.shape[1], 3))
        return np.asarray(_fit(np.array([self.method == "seasonal"]), self.days.exposure_s[None], moments[None])[0])


@dataclass(frozen=True)
class Forecasts:
    """A `Forecast` for each of several moments, which are the first axis."""

    method: NDArray[np.str_]
    rates: Floats
    revolutions: Floats
    """The rotor's revolutions per second under load, as a series like each of the `rates`."""
    days: WorkingDays
    learned: Bools
    """Whether the forecast was fitted to the `days`."""
    a_year: Bools
    """Whether the `days` cover every season of a year."""
    earlier: "tuple[Forecasts, Bools] | None" = None
    """With `forecast_since`: the forecast from the days before it, and whether the gaps of that time should use it."""

    def __getitem__(self, moment: int) -> Forecast:
        days = self.days[moment] if self.learned[moment] else None
        return Forecast(str(self.method[moment]), self.rates[moment], days)


def has_seen_a_year(days: WorkingDays) -> Bools:
    """At each moment, whether the days span a year, fill three quarters of one, and miss no season."""
    long_enough = np.asarray((days.measured_s >= _YEAR_MEASURED_S) & (days.end_us - days.first_us >= _YEAR_SPAN_US))
    return long_enough & seasons.spread_over_the_year(days.gram) if long_enough.any() else long_enough


def forecast_from(
    totals: Totals, *, seasonal: bool, expected: ExpectedLoads | None = None, always_expected: bool = False
) -> Forecast:
    """Choose and fit a turbine's forecast.

    With a year of data it is seasonal, if that is wanted. Before then it is that of the `expected` loads, if there are
    any. Otherwise it is the mean rate so far.
    """
    return forecasts_from(RunningTotals.of(totals), seasonal, expected, always_expected)[0]


def forecasts_from(
    totals: RunningTotals, seasonal: bool, expected: ExpectedLoads | None, always_expected: bool
) -> Forecasts:
    """`forecast_from` at each moment."""
    plan = totals.last.plan

    def learned_from(days: WorkingDays) -> Forecasts:
        a_year = has_seen_a_year(days)
        stated = (always_expected | ~a_year) & (expected is not None)
        by_season, still = a_year & ~stated & seasonal, ~stated & (days.measured_s == 0)
        rates = _fit(by_season, days.exposure_s, days.moments)
        if expected:
            rates[stated, :, 0] = _expected_rates(plan, expected)
        if still.any():  # It has only ever stood still, which still ages the parts that go by the calendar.
            sums = totals.sums[still].sum(axis=1)
            rates[still, :-1, 0] = _over(sums[:, plan.damage_columns], sums[:, Tally.MEASURED_S])
        method = np.where(stated, "expected", np.where(by_season, "seasonal", "mean"))
        by_factor = rates[:, :-1].reshape(len(rates), len(plan.torque_factors), len(plan.laws), -1)
        return Forecasts(method, by_factor, rates[:, -1], days, ~stated & ~still, a_year)

    earlier, recent = totals.periods[:, 0], totals.periods[:, -1]
    if plan.forecast_since_us is None:
        return learned_from(recent)
    begun, before = recent.measured_s > 0, learned_from(earlier)
    forecasts = learned_from(WorkingDays(plan, np.where(begun[:, None], recent.sums, earlier.sums)))
    return replace(forecasts, earlier=(before, begun & (before.a_year | (earlier.measured_s > recent.measured_s))))


def _fit(by_season: Bools, exposure_s: Floats, moments: Floats) -> Floats:
    """Fit a seasonal or a mean rate to each column of wear. Gives moments × columns × terms."""
    if by_season.all():
        return seasons.fit_log_seasonal(exposure_s, moments)
    rates = np.zeros((len(moments), moments.shape[2], seasons.TERMS if by_season.any() else 3))
    rates[..., 0] = _over(moments[:, 0], exposure_s.sum(axis=1))
    if by_season.any():
        rates[by_season] = seasons.fit_log_seasonal(exposure_s[by_season], moments[by_season])
    return rates


def _over(wear: Floats, seconds: Floats) -> Floats:
    """Each moment's mean rates, or 0 where it has no time."""
    return wear / np.where(seconds > 0, seconds, np.inf)[:, None]


@lru_cache(maxsize=256)
def _expected_rates(plan: LedgerPlan, expected: ExpectedLoads) -> Floats:
    torque, speed, oil_c, shares = np.array(expected.cases, dtype=np.float64).T
    damage = [shares @ exact_damage_rates(plan.laws, torque * factor, speed, oil_c) for factor in plan.torque_factors]
    return np.append(damage, shares @ (speed * (torque > 0)) * plan.gearbox.rated_speed_rpm / 60)
