"""The first-order reliability method (FORM), in the space of independent standard normal scores."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize

from gearwatch.kernels.arrays import Floats

Margin = Callable[[Floats], Floats]
"""A limit state, at most 0 where the part fails. It takes a row per variable and a column per point."""

_STEP = 1e-5
_LARGEST_SCORE = 20.0
_MOST_SEARCHES = 4


@dataclass(frozen=True)
class DesignPoint:
    """The most probable point of failure."""

    scores: Floats
    index: float
    """Its distance from the origin: the reliability index. Negative where the median part fails."""
    importance: Floats
    """Each variable's share of the margin's variance there."""


def design_point(margin: Margin, variables: int) -> DesignPoint | None:
    """The point of the failure surface nearest to the origin, or None if no search reaches the surface."""
    # A margin can be infinite in places, the origin included, so other starts stand by.
    starts = np.hstack([np.zeros((variables, 1)), *(size * np.eye(variables) for size in (2, -2, 4, -4))])
    with np.errstate(all="ignore"):
        for start in starts.T[np.isfinite(margin(starts))][:_MOST_SEARCHES]:
            if point := _search(margin, start):
                return point
    return None


def _search(margin: Margin, start: Floats) -> DesignPoint | None:
    steps = _STEP * np.eye(len(start))

    def gradient(scores: Floats) -> Floats:
        return (margin(scores[:, None] + steps) - margin(scores[:, None] - steps)) / (2 * _STEP)

    def half_square(scores: Floats) -> tuple[float, Floats]:
        return float(scores @ scores) / 2, scores

    on_surface: Any = {"type": "eq", "fun": lambda scores: margin(scores[:, None])[0], "jac": gradient}
    search = minimize(
        half_square,
        start,
        jac=True,
        method="SLSQP",
        bounds=[(-_LARGEST_SCORE, _LARGEST_SCORE)] * len(start),
        constraints=on_surface,
        options={"ftol": 1e-8, "maxiter": 50},
    )
    slope = gradient(search.x)
    importance = slope**2 / (slope @ slope)
    if not search.success or not np.isfinite(importance).all():
        return None
    return DesignPoint(search.x, float(np.copysign(np.linalg.norm(search.x), -slope @ search.x)), importance)
