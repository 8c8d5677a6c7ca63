"""How far the real damage of a stretch of time may lie from its forecast.

Real over forecast is taken as the ratio of two Gamma variables with mean 1, which is F-distributed: the weather of the
stretch, over that of the record which the forecast was learned from. docs/model.md gives the reasons for the constants.
"""

from dataclasses import dataclass

import numpy as np

from gearwatch.daemon.prognosis.forecast import Forecasts
from gearwatch.daemon.units import DAY_S, YEAR_S
from gearwatch.kernels import seasons
from gearwatch.kernels.arrays import Bools, Floats, Ints
from gearwatch.kernels.experience import MONTH_DAYS, month_residuals
from gearwatch.kernels.outlook import integrals_ahead
from gearwatch.kernels.quantiles import log_ratio_ranges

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
    """The variability of one turbine's damage, and what its forecast knows of it. Each array has a row per moment."""

    month_variance: Floats
    """The relative variance of a month's damage, in a season of average damage."""
    seasonal: Bools
    rates: Floats
    record_s: Floats
    one_sidedness: Floats
    """0 if the measured days are spread evenly over the year, and 1 if they all lie on one day of it."""

    @classmethod
    def of(cls, forecasts: Forecasts, law: Ints) -> "Weather":
        """The variability of the damage under one life law at each moment. Expected loads count as a measured year."""
        days, learned, moments = forecasts.days, forecasts.learned, np.arange(len(law))
        rates = forecasts.rates[moments, 0, law]
        seasonal = (forecasts.method == "seasonal") & (rates[:, 0] > 0)
        seconds, cosine, sine = (days.exposure_s @ seasons.PART_HARMONICS).T
        record_s = np.where(learned, seconds, YEAR_S)

        # The variance of the latest months' real over fitted damage, drawn towards the assumed one while they are few.
        monthly = days.monthly[..., :3].copy()
        monthly[..., 2] = days.monthly[moments, :, 2 + law]
        squares, months = month_residuals(monthly, rates * learned[:, None], _CALM_EXPONENT)
        free_months = np.maximum(months - np.where(seasonal, 3, 1), 0)
        variance = (_ASSUMED_MONTHS * _MONTH_VARIANCE + squares) / (_ASSUMED_MONTHS + free_months)
        one_sidedness = learned * np.hypot(cosine, sine) / record_s
        return cls(variance[:, None], seasonal[:, None], rates, record_s[:, None], one_sidedness[:, None])

    def variances(self, seconds: Floats, start_s: Floats | None = None) -> Floats:
        """The two relative variances of a stretch's damage: from its own weather, and from the forecast's error.

        `seconds` are the stretches' lengths, as moments × horizons. Without `start_s` they may lie in any season.
        """
        half_turns = np.maximum(seconds, 1.0) * (np.pi / YEAR_S)
        in_one_season = (np.sin(half_turns) / half_turns) ** 2
        own, learned = self._over(seconds), self._over(self.record_s)
        level: Floats | float = 1.0
        if start_s is not None and self.seasonal.any():
            lasting_s, mean = np.maximum(seconds, _SPELL_S), np.where(self.seasonal, self.rates[:, :1], 1.0)
            ahead = integrals_ahead(start_s, lasting_s, self.rates.shape[1]) @ self.rates[..., None]
            level = np.where(self.seasonal, ahead[..., 0] / (mean * lasting_s), 1.0)
        # The two seasonal terms are as uncertain as the mean, and cancel over a year.
        of_the_terms = 2 * in_one_season * self.month_variance * _MONTH_S / self.record_s
        return np.array(
            [
                np.where(self.seasonal, own / level**_CALM_EXPONENT, own + _SEASON_VARIANCE * in_one_season),
                learned + np.where(self.seasonal, of_the_terms, _SEASON_VARIANCE * self.one_sidedness**2),
            ]
        )

    def _over(self, seconds: Floats) -> Floats:
        spells = self.month_variance * _MONTH_S / np.maximum(seconds, _SPELL_S)
        return spells + _YEAR_VARIANCE * YEAR_S / np.maximum(seconds, YEAR_S)


def log_ratio_range(own: Floats, learned: Floats) -> Floats:
    """The 90 % range of ln(real / forecast damage), from the two `Weather.variances`. Its ends are a new last axis."""
    return log_ratio_ranges(own.ravel(), learned.ravel(), TAIL).reshape(*own.shape, 2)
