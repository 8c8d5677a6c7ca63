"""Fitting damage rates with a mean and one annual harmonic.

A fit is a row (a, b, c) per component: the rate at t seconds after 1970 is max(a + b·cos ωt + c·sin ωt, 0).
"""

import math

import numpy as np

from gearwatch.kernels.arrays import Floats, Ints

YEAR_S = 365.25 * 86400
OMEGA = math.tau / YEAR_S
PARTS = 36
"""The parts of a year, within each of which the season counts as the same."""

# The least eigenvalue of the normalised Gram matrix is 0.5 for data spread evenly over the year, 0.27 with one
# quarter of the year never seen, and 0.07 with one half never seen.
_LEAST_SPREAD = 0.2


def harmonics(time_s: Floats) -> Floats:
    """The rows (1, cos ωt, sin ωt)."""
    angle = OMEGA * time_s
    return np.stack([np.ones_like(angle), np.cos(angle), np.sin(angle)], axis=1)


def at_noon(days: Ints) -> Floats:
    """The `harmonics` of days since 1970."""
    return harmonics((days + 0.5) * 86400)


PART_HARMONICS = harmonics((np.arange(PARTS) + 0.5) * YEAR_S / PARTS)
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
