"""How far the real damage of a stretch of time may lie from its forecast.

Real over forecast is taken as the ratio of two Gamma variables with mean 1, which is F-distributed: the weather of the
stretch, over that of the record which the forecast was learned from. docs/model.md gives the reasons for the constants.
"""

from dataclasses import dataclass

import numpy as np

from gearwatch.daemon.ledger.seasons import MONTH_DAYS, WorkingDays
from gearwatch.daemon.prognosis.forecast import Forecast
from gearwatch.daemon.units import DAY_S, YEAR_S
from gearwatch.kernels import seasons
from gearwatch.kernels.arrays import Floats
from gearwatch.kernels.outlook import damage_ahead

TAIL = 0.05
"""The probability beyond each end of a range."""

# Variances of damage, as shares of its mean.
_MONTH_VARIANCE = 0.6**2
_YEAR_VARIANCE = 0.25**2
_SEASON_VARIANCE = 0.6**2

_CALM_EXPONENT = 0.5  # A calm season's damage comes from fewer windy days, and so varies more.
_ASSUMED_MONTHS = 12  # What `_MONTH_VARIANCE` is worth beside a turbine's own months.
_MONTH_S = MONTH_DAYS * DAY_S
_SPELL_S = 4 * DAY_S  # Weather lasts about so long, so a shorter time varies no more.


@dataclass(frozen=True)
class Weather:
    """The variability of one turbine's damage, and what its forecast knows of it."""

    month_variance: float
    """In a season of average damage."""
    seasonal_rates: Floats | None
    record_s: float
    one_sidedness: float
    """Of the record: 0 if it is spread evenly over the year, and 1 if it lies in one day of it."""

    @classmethod
    def of(cls, forecast: Forecast, law: int) -> "Weather":
        """As one of the forecast's laws feels it. Expected loads count as one measured year."""
        if (days := forecast.days) is None:
            return cls(_MONTH_VARIANCE, None, YEAR_S, 0.0)
        rates = forecast.rates[0, law]
        seasonal = forecast.method == "seasonal" and rates[0] > 0
        seconds, cosine, sine = days.exposure_s @ seasons.PART_HARMONICS
        variance = _month_variance(days, rates, law, 3 if seasonal else 1)
        return cls(variance, rates if seasonal else None, float(seconds), float(np.hypot(cosine, sine) / seconds))

    def variances(self, seconds: Floats, start_s: float | None = None) -> tuple[Floats, Floats]:
        """That of the weather and that of the forecast, for stretches from a time on or in any season."""
        in_one_season = np.sinc(seconds / YEAR_S) ** 2
        own, learned = self._over(seconds), np.full(len(seconds), self._over(self.record_s))
        if (rates := self.seasonal_rates) is None:
            return own + _SEASON_VARIANCE * in_one_season, learned + _SEASON_VARIANCE * self.one_sidedness**2
        if start_s is not None:
            lasting_s = np.maximum(seconds, _SPELL_S)
            level = damage_ahead(np.tile(rates, (len(seconds), 1)), start_s, lasting_s) / (rates[0] * lasting_s)
            own /= level**_CALM_EXPONENT
        # The two seasonal terms are as uncertain as the mean, and cancel over a year.
        return own, learned + 2 * in_one_season * self.month_variance * _MONTH_S / self.record_s

    def _over(self, seconds: Floats | float) -> Floats:
        spells = self.month_variance * _MONTH_S / np.maximum(seconds, _SPELL_S)
        return np.asarray(spells + _YEAR_VARIANCE * YEAR_S / np.maximum(seconds, YEAR_S))


def ratio_range(own: Floats, learned: Floats) -> Floats:
    """The lowest and the highest real over forecast damage, as two rows, for such `Weather.variances`."""
    from scipy.special import fdtri

    return np.asarray(fdtri(2 / own, 2 / learned, np.array([[TAIL], [1 - TAIL]])))


def _month_variance(days: WorkingDays, rates: Floats, law: int, fitted_terms: int) -> float:
    """That of the latest months' real over fitted damage, drawn towards the assumed one while they are few."""
    seconds, day_seconds, damage = days.monthly[:, 0], days.monthly[:, 1], days.monthly[:, 2 + law]
    if rates[0] <= 0:
        return _MONTH_VARIANCE
    fitted = seasons.harmonics((day_seconds / seconds + 0.5) * DAY_S, len(rates)) @ rates
    whole = seconds >= _MONTH_S / 2
    squares = ((damage / seconds / fitted - 1) ** 2 * (fitted / rates[0]) ** _CALM_EXPONENT) @ (
        whole * seconds / _MONTH_S
    )
    return float(_ASSUMED_MONTHS * _MONTH_VARIANCE + squares) / (_ASSUMED_MONTHS + max(whole.sum() - fitted_terms, 0))
