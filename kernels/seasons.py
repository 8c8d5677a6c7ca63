"""Fitting damage rates that follow the seasons.

A fit is a row per component of the terms of a series: the rate at t seconds after 1970 is a + b·cos ωt + c·sin ωt, then
the same for 2ωt and so on. A row of only three terms may dip below zero, and is cut off there.
"""

import math
from typing import TypeVar

import numpy as np

from gearwatch.kernels.arrays import Bools, Floats, Ints
from gearwatch.kernels.compiler import inlined_sum, kernel, subroutine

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
TERMS = 19
_EVEN_S = 30 * 86400

Days = TypeVar("Days", int, Ints)


def harmonics(time_s: Floats, terms: int = 3) -> Floats:
    """The rows (1, cos ωt, sin ωt), or more terms of the series."""
    angles = np.multiply.outer(OMEGA * time_s, np.arange(1, terms // 2 + 1))
    rows = np.ones((len(time_s), terms))
    rows[:, 1::2], rows[:, 2::2] = np.cos(angles), np.sin(angles)
    return rows


def at_noon(days: Ints) -> Floats:
    """The `harmonics` of days since 1970."""
    return harmonics((days + 0.5) * 86400)


_PART_SERIES = harmonics((np.arange(PARTS) + 0.5) * YEAR_S / PARTS, TERMS).T.copy()
PART_HARMONICS = _PART_SERIES[:3].T.copy()
"""The `harmonics` at the middle of each part of the year."""
_PART_GRAMS = np.einsum("pi,pj->pij", PART_HARMONICS, PART_HARMONICS).reshape(PARTS, 9)


def part_of_year(days: Days) -> Days:
    """The part of the year in which the noon of each day since 1970 lies."""
    return (4 * days + 2) * PARTS // 1461 % PARTS  # In quarters of a day, so that no rounding decides at an edge.


def gram_of(exposure_s: Floats) -> Floats:
    """Σ seconds · h hᵀ, from the measured time in each part of the year."""
    return np.asarray(exposure_s @ _PART_GRAMS).reshape(*exposure_s.shape[:-1], 3, 3)


@kernel
def spread_over_the_year(grams: Floats) -> Bools:
    """`covers_the_seasons` for several at once. Less the least eigenvalue allowed, Cholesky's pivots stay positive."""
    spread = np.empty(len(grams), np.bool_)
    for i, gram in enumerate(grams):
        least = _LEAST_SPREAD * gram[0, 0]
        first = gram[0, 0] - least
        second = gram[1, 1] - least - gram[0, 1] ** 2 / first
        third = gram[2, 2] - least - gram[0, 2] ** 2 / first
        spread[i] = second > 0 and third * second >= (gram[1, 2] - gram[0, 1] * gram[0, 2] / first) ** 2
    return spread


def covers_the_seasons(gram: Floats) -> bool:
    """Whether measured time lies in enough of the year to fix a harmonic. `gram` is Σ seconds · h hᵀ over days."""
    return bool(spread_over_the_year(np.array([gram], np.float64))[0])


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
    Both may have a first axis of several fits. One year's weather looks more seasonal than the climate is, so the data
    gets a month more at its own mean rate, spread evenly over the year.
    """
    exposures_s, evened = exposure_s.reshape(-1, PARTS), moments.reshape(-1, *moments.shape[-2:]).copy()
    evened[:, 0] *= 1 + _EVEN_S / exposures_s.sum(axis=1, keepdims=True)
    return _fit_log_seasonal(exposures_s + _EVEN_S / PARTS, evened).reshape(*exposure_s.shape[:-1], -1, TERMS)


@kernel
def _fit_log_seasonal(exposure_s: Floats, moments: Floats) -> Floats:
    rates, profile = np.zeros((len(moments), moments.shape[2], TERMS)), np.empty(PARTS)
    for fit in range(len(moments)):
        for j in range(moments.shape[2]):
            damage = moments[fit, 0, j]
            if damage <= 0:
                continue
            b, c = _swing(exposure_s[fit], moments[fit, 1, j] / damage, moments[fit, 2, j] / damage, profile)
            _fill_profile(profile, b, c)
            scale = 2 / PARTS * damage / dot(profile, exposure_s[fit])
            for term in range(TERMS):
                rates[fit, j, term] = scale * dot(profile, _PART_SERIES[term])
            rates[fit, j, 0] /= 2
    return rates


@inlined_sum
def dot(first: Floats, second: Floats) -> float:
    """For kernels: numba's own needs BLAS, whose call costs more than these few products."""
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total


@subroutine
def _fill_profile(profile: Floats, b: float, c: float) -> None:
    """exp(b·cos ωt + c·sin ωt) in each part of the year. Half a year later, the exponent has the other sign."""
    for i in range(PARTS // 2):
        profile[i] = math.exp(b * _PART_SERIES[1, i] + c * _PART_SERIES[2, i])
        profile[i + PARTS // 2] = 1 / profile[i]


@subroutine
def _swing(exposure_s: Floats, cosine: float, sine: float, profile: Floats) -> tuple[float, float]:
    """By Newton's method, the b and c under which the damage's mean cos ωt and sin ωt are the measured ones."""
    b, c = 2 * cosine, 2 * sine  # Right for a small swing in a whole year.
    for _ in range(40):
        _fill_profile(profile, b, c)
        total = x = y = xx = xy = yy = 0.0
        for i in range(PARTS):
            u, v, w = _PART_SERIES[1, i], _PART_SERIES[2, i], exposure_s[i] * profile[i]
            total, x, y, xx, xy, yy = total + w, x + w * u, y + w * v, xx + w * u * u, xy + w * u * v, yy + w * v * v
        x, y = x / total, y / total
        xx, xy, yy = xx / total - x * x, xy / total - x * y, yy / total - y * y
        step_b = (yy * (cosine - x) - xy * (sine - y)) / (xx * yy - xy * xy)
        step_c = (xx * (sine - y) - xy * (cosine - x)) / (xx * yy - xy * xy)
        step = math.hypot(step_b, step_c)
        b, c = b + step_b / max(step, 1.0), c + step_c / max(step, 1.0)
        if step < 1e-6 or math.hypot(b, c) > 2 * _MOST_SWING:  # What is left is about the square of the last step.
            break
    excess = max(math.hypot(b, c) / _MOST_SWING, 1.0)
    return b / excess, c / excess
