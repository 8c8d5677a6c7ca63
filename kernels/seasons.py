"""Fitting damage rates that follow the seasons.

A fit is a row per component of the terms of a series: the rate at t seconds after 1970 is a + b·cos ωt + c·sin ωt, then
the same for 2ωt and so on. A row of only three terms may dip below zero, and is cut off there.
"""

import math

import numpy as np

from gearwatch.kernels.arrays import Floats, Ints
from gearwatch.kernels.compiler import kernel

YEAR_S = 365.25 * 86400
OMEGA = math.tau / YEAR_S
PARTS = 36
"""The parts of a year, within each of which the season counts as the same."""

# The least eigenvalue of the normalised Gram matrix is 0.5 for data spread evenly over the year, 0.27 with one
# quarter of the year never seen, and 0.07 with one half never seen.
_LEAST_SPREAD = 0.2
# A steep life law can take a year's damage from one storm. Its calmest season is still given 1/400 of the windiest's
# rate, and up to that swing these terms follow the exponential to 0.1 % of its lowest value.
_MOST_SWING = 3.0
_TERMS = 19
_EVEN_S = 30 * 86400


def harmonics(time_s: Floats, terms: int = 3) -> Floats:
    """The rows (1, cos ωt, sin ωt), or more terms of the series."""
    angles = np.multiply.outer(OMEGA * time_s, np.arange(1, terms // 2 + 1))
    rows = np.ones((len(time_s), terms))
    rows[:, 1::2], rows[:, 2::2] = np.cos(angles), np.sin(angles)
    return rows


def at_noon(days: Ints) -> Floats:
    """The `harmonics` of days since 1970."""
    return harmonics((days + 0.5) * 86400)


_PART_SERIES = harmonics((np.arange(PARTS) + 0.5) * YEAR_S / PARTS, _TERMS)
PART_HARMONICS = np.ascontiguousarray(_PART_SERIES[:, :3])
"""The `harmonics` at the middle of each part of the year."""


def part_of_year(days: Ints) -> Ints:
    """The part of the year in which the noon of each day since 1970 lies."""
    return np.array((days + 0.5) * (86400 / YEAR_S) % 1 * PARTS, dtype=np.int64)


def covers_the_seasons(gram: Floats) -> bool:
    """Whether measured time lies in enough of the year to fix a harmonic. `gram` is Σ seconds · h hᵀ over days."""
    return bool(np.linalg.eigvalsh(gram)[0] >= _LEAST_SPREAD * gram[0, 0])


def fit_mean(gram: Floats, moments: Floats) -> Floats:
    """Measured damage over measured time. `moments` is Σ h · damage over days, with a column per component."""
    rates = np.zeros((moments.shape[1], 3))
    rates[:, 0] = moments[0] / gram[0, 0]
    return rates


def fit_seasonal(gram: Floats, moments: Floats) -> Floats:
    """Least squares on the daily rates, each weighted by its measured time."""
    return np.ascontiguousarray(np.linalg.solve(gram, moments).T, dtype=np.float64)


def fit_log_seasonal(exposure_s: Floats, moments: Floats) -> Floats:
    """The rate exp(a + b·cos ωt + c·sin ωt) by quasi-Poisson likelihood, which is above zero if there is any damage.

    `exposure_s` is the measured time in each part of the year, and `moments` is Σ `PART_HARMONICS` · damage over days.
    One year's weather looks more seasonal than the climate is, so the data gets a month more at its own mean rate,
    spread evenly over the year.
    """
    evened = np.array(moments.T, order="C")
    evened[:, 0] *= 1 + _EVEN_S / exposure_s.sum()
    return _fit_log_seasonal(exposure_s + _EVEN_S / PARTS, evened, _PART_SERIES)


@kernel
def _fit_log_seasonal(exposure_s: Floats, moments: Floats, series: Floats) -> Floats:
    parts, terms = series.shape
    rates, profile = np.zeros((len(moments), terms)), np.empty(parts)
    for j in range(len(moments)):
        if moments[j, 0] <= 0:
            continue
        b, c = _swing(exposure_s, moments[j, 1] / moments[j, 0], moments[j, 2] / moments[j, 0], series)
        total = 0.0
        for i in range(parts):
            profile[i] = math.exp(b * series[i, 1] + c * series[i, 2])
            total += profile[i] * exposure_s[i]
        for i in range(parts):
            for term in range(terms):
                rates[j, term] += profile[i] * series[i, term] * (2 / parts * moments[j, 0] / total)
        rates[j, 0] /= 2
    return rates


@kernel
def _swing(exposure_s: Floats, cosine: float, sine: float, series: Floats) -> tuple[float, float]:
    """By Newton's method, the b and c under which the damage's mean cos ωt and sin ωt are the measured ones."""
    b = c = 0.0
    for _ in range(40):
        total = x = y = xx = xy = yy = 0.0
        for i in range(len(series)):
            u, v = series[i, 1], series[i, 2]
            w = exposure_s[i] * math.exp(b * u + c * v)
            total, x, y, xx, xy, yy = total + w, x + w * u, y + w * v, xx + w * u * u, xy + w * u * v, yy + w * v * v
        x, y = x / total, y / total
        xx, xy, yy = xx / total - x * x, xy / total - x * y, yy / total - y * y
        step_b = (yy * (cosine - x) - xy * (sine - y)) / (xx * yy - xy * xy)
        step_c = (xx * (sine - y) - xy * (cosine - x)) / (xx * yy - xy * xy)
        step = math.hypot(step_b, step_c)
        b, c = b + step_b / max(step, 1.0), c + step_c / max(step, 1.0)
        if step < 1e-8 or math.hypot(b, c) > 2 * _MOST_SWING:
            break
    excess = max(math.hypot(b, c) / _MOST_SWING, 1.0)
    return b / excess, c / excess
