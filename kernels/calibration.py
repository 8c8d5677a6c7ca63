"""A factor on rating lives, by censored maximum likelihood on the damage at which units failed or still ran."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.special import chdtri

from gearwatch.kernels import weibull
from gearwatch.kernels.arrays import Floats, Ints

_WIDEST = 30.0  # In the logarithm of the factor.


class Service(NamedTuple):
    """A row for each component that has been in service, with its damage at a life factor of 1."""

    damage: Floats
    shape: Floats
    failure_free: Floats
    units: Floats
    failure: Ints
    """-1 if none of its units failed. Rows share a number where the failure may be that of either."""


class Fit(NamedTuple):
    """Without a failure there is only a lower bound."""

    factor: float | None
    lower: float
    upper: float | None


def expected_failures(service: Service, factor: float) -> float:
    """The sum of all the cumulative hazards."""
    return float(service.units @ weibull.hazard(service.damage / factor, service.shape, service.failure_free))


def fit_life_factor(service: Service, confidence: float) -> Fit:
    """The most likely factor and its likelihood-ratio interval. Every failure must have some damage."""
    failed = Service._make(column[service.failure >= 0] for column in service)
    if not len(failed.damage):
        # The factor under which seeing no failure has just the probability 1 - confidence.
        return Fit(
            None,
            _root(lambda x: expected_failures(service, math.exp(x)) + math.log1p(-confidence), -_WIDEST, _WIDEST),
            None,
        )
    _, failure = np.unique(failed.failure, return_inverse=True)

    def cost(ln_factor: float) -> float:
        damage = failed.damage / math.exp(ln_factor)
        beyond = np.maximum(damage - failed.failure_free, 1e-300)
        rates = (
            failed.units * weibull.hazard(damage, failed.shape, failed.failure_free) * failed.shape * damage / beyond
        )
        ln_rates = np.log(np.maximum(np.bincount(failure, rates), 1e-300))
        return expected_failures(service, math.exp(ln_factor)) - float(ln_rates.sum())

    # No factor may put a failure within its failure-free share.
    room = np.zeros(failure.max() + 1)
    np.maximum.at(room, failure, failed.damage / np.maximum(failed.failure_free, 1e-100))
    highest = min(math.log(room.min()) - 1e-9, _WIDEST)
    best = minimize_scalar(cost, bounds=(highest - 2 * _WIDEST, highest), method="bounded", options={"xatol": 1e-9})
    limit = best.fun + chdtri(1, 1 - confidence) / 2
    lower, upper = (_root(lambda x: cost(x) - limit, best.x, end) for end in (highest - 2 * _WIDEST, highest))
    return Fit(math.exp(best.x), lower, upper)


def _root(function: Callable[[float], float], start: float, end: float) -> float:
    """The factor at whose logarithm a function changes sign, or else that at `end`."""
    return math.exp(brentq(function, start, end) if function(start) * function(end) < 0 else end)
