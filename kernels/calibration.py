"""A factor on rating lives: the one under which a record expects as many failures as it holds.

Failures arrive as a Poisson process in the summed hazard of all units, so the count gives the interval too. For
two-parameter laws of one shape, this is censored maximum likelihood with its likelihood-ratio interval. With a
failure-free share it differs: the likelihood is zero for any factor that puts one failure within that share, so the
earliest failure alone would decide it.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import chdtri, lambertw, pdtr, pdtrc

from gearwatch.kernels import weibull
from gearwatch.kernels.arrays import Bools, Floats, Ints
from gearwatch.kernels.renewal import expected_renewals

ENOUGH_FAILURES = 5
"""Fewer cannot show whether a law's shape and failure-free share are right."""
EARLY_SHARE = 0.01
"""A failure is early if it lies among this share of the earliest that a record should hold."""

_STEPS = (0.25, 1.0, 4.0, 30.0)  # In the logarithm of the factor, when looking for one that is too short.
_STEEPEST_TRUSTED_SHAPE = 2.0
_IMPROBABLE = 0.01
_LEAST_OVERLAP = 2 / 3
_MOST_SURGE = 5.0
_SURGE_SPAN = 0.1  # Of the record.
_REMEMBERED_LIVES = 8.0  # After so many lives, a unit's age no longer depends on when the first was new.
_AGE_STEPS = 32
_UNSURVIVED_HAZARD = 10.0  # Older units are too rare to count.


class Service(NamedTuple):
    """A row for each component that has been in service, with its damage at a life factor of 1."""

    damage: Floats
    shape: Floats
    failure_free: Floats
    units: Floats
    failure: Ints
    """-1 if none of its units failed. Rows share a number where the failure may be that of either."""
    entry: Floats | None = None
    """The damage when the record began. Until then the component may have failed and been renewed unrecorded."""
    brought: Floats = np.empty(0)
    """The damage with which a used component was put in, which is no evidence of its life. Empty if all were new."""

    @property
    def failures(self) -> int:
        """How many there were."""
        return len(np.unique(self.failure[self.failure >= 0]))

    def without_failures(self, numbers: Ints) -> "Service":
        """As if those parts had been taken out sound."""
        return self._replace(failure=np.where(np.isin(self.failure, numbers), -1, self.failure))


class Fit(NamedTuple):
    """Without a failure there is only a lower bound."""

    factor: float | None
    lower: float
    upper: float | None


def expected_failures(service: Service, factor: float) -> float:
    """The sum of all the cumulative hazards on record."""
    before, after = _hazards(service, factor)
    hazards = after - before
    if service.entry is not None:
        laws, late = np.column_stack([service.shape, service.failure_free, service.units]), service.entry > 0
        for law in set(map(tuple, laws[late].tolist())):
            rows = late & (laws == law).all(axis=1)
            hazards[rows] = _hazard_since(service.entry[rows] / factor, service.damage[rows] / factor, *law)
    return float(hazards.sum())


def factor_expecting(service: Service, failures: float) -> float:
    """The factor under which the record expects so many failures. Some row must have damage."""

    def excess(ln_factor: float) -> float:
        return math.log1p(expected_failures(service, math.exp(ln_factor))) - math.log1p(failures)

    # Under the longest factor, no row expects more than its even share.
    even_share = failures / (len(service.damage) * service.units)
    longest = math.log(np.max(service.damage / weibull.damage_at(even_share, service.shape, service.failure_free)))
    for step in _STEPS:
        if excess(longest - step) > 0:
            return math.exp(brentq(excess, longest - step, longest + _STEPS[0], xtol=1e-9))
    return math.exp(longest - _STEPS[-1])


def fit_life_factor(service: Service, confidence: float) -> Fit:
    """The factor and its interval. Every failure must have some damage."""
    count = service.failures
    if not count:
        # The factor under which seeing no failure has just the probability 1 - confidence.
        return Fit(None, factor_expecting(service, -math.log1p(-confidence)), None)
    fewest, most = _poisson_interval(count, confidence)
    factor, lower, upper = (factor_expecting(service, failures) for failures in (count, most, fewest))
    if not _bears_out_the_law(service, factor):
        # A steep law makes a narrow interval of very little, so it is not taken on trust.
        lower = min(lower, factor * (count / most) ** (1 / _STEEPEST_TRUSTED_SHAPE))
        upper = max(upper, factor * (count / fewest) ** (1 / _STEEPEST_TRUSTED_SHAPE))
    return Fit(factor, lower, upper)


def early_failures(service: Service, confidence: float) -> Ints:
    """The numbers of the failures that wear does not explain, in the service of one kind of part.

    They are judged without the failure-free share, beside the damage that the others reached. Where enough failures
    remain to bear that share out, those are early too that lie within it even for the shortest lives of the interval.
    """
    numbers = np.unique(service.failure[service.failure >= 0])
    if not len(numbers):
        return numbers
    plain = service._replace(failure_free=np.zeros_like(service.damage), entry=None)
    before, after = _hazards(plain, factor_expecting(plain, len(numbers)))
    at_failure = [after[service.failure == number].sum() for number in numbers]
    sooner = np.array([(np.clip(hazard, before, after) - before).sum() for hazard in at_failure])
    early = numbers[sooner < EARLY_SHARE * len(numbers)]
    others = service.without_failures(early)
    if others.failures < ENOUGH_FAILURES:
        return early
    shortest = factor_expecting(others, _poisson_interval(others.failures, confidence)[1])
    worn = np.unique(others.failure[_failed_worn(others, shortest)])
    return np.setdiff1d(numbers, worn) if len(worn) >= ENOUGH_FAILURES else early


def counts_agree(happened: Floats, expected: Floats) -> bool:
    """Whether about as many failures are expected as happened, part by part.

    No part's count is improbable, and most of the failures lie where they are expected.
    """
    overlap = np.minimum(happened, expected).sum()
    return bool(overlap >= _LEAST_OVERLAP * happened.sum()) and counts_are_probable(happened, expected)


def counts_are_probable(happened: Floats, expected: Floats) -> bool:
    """Whether chance can explain each part's count of failures."""
    too_many = (happened > 0) & (pdtrc(np.maximum(happened - 1, 0), expected) < _IMPROBABLE)
    too_few = pdtr(happened, expected) < _IMPROBABLE
    return not (too_many | too_few).any()


def foretells_a_surge(service: Service, factor: float) -> bool:
    """Whether failures would now have to come far faster than on record, by a law that the record does not bear out.

    That happens when a factor puts a whole fleet just past the end of its failure-free share.
    """
    on_record = service.damage - np.maximum(_brought(service), 0.0 if service.entry is None else service.entry)
    later = service._replace(damage=service.damage + _SURGE_SPAN * on_record * (service.failure < 0))
    ahead = expected_failures(later, factor) - expected_failures(service, factor)
    return ahead > _MOST_SURGE * _SURGE_SPAN * service.failures and not _bears_out_the_law(service, factor)


def _brought(service: Service) -> Floats:
    return service.brought if len(service.brought) else np.zeros_like(service.damage)


def _hazards(service: Service, factor: float) -> Floats:
    """Each row's cumulative hazard when it was put in, and that at the end of its service."""
    damage = np.array([_brought(service), service.damage])
    return service.units * weibull.hazard(damage / factor, service.shape, service.failure_free)


def _failed_worn(service: Service, factor: float) -> Bools:
    """The rows that failed beyond their failure-free share."""
    return (service.failure >= 0) & (service.damage / factor > service.failure_free)


def _bears_out_the_law(service: Service, factor: float) -> bool:
    return len(np.unique(service.failure[_failed_worn(service, factor)])) >= ENOUGH_FAILURES


def _poisson_interval(count: int, confidence: float) -> tuple[float, float]:
    """The two means m at which the deviance 2 (m - count - count · ln(m / count)) reaches its χ² limit."""
    level = -math.exp(-1 - chdtri(1, 1 - confidence) / (2 * count))
    return -count * float(lambertw(level, 0).real), -count * float(lambertw(level, -1).real)


def _hazard_since(entry: Floats, damage: Floats, shape: float, failure_free: float, units: float) -> Floats:
    """-ln of the probability of no failure from `entry` to `damage`, whatever was renewed before.

    That probability is R(damage) + ∫ R(damage - x) dM(x) over x up to `entry`, with the renewal function M.
    """
    grid, renewals = _renewal_function(shape, failure_free, units)
    history = np.minimum(entry, grid[-1])[:, None]
    oldest = np.minimum(history, weibull.damage_at(_UNSURVIVED_HAZARD / units, shape, failure_free))
    edges = history - oldest * np.linspace(1, 0, _AGE_STEPS + 1)
    ages = np.hstack([history, history - (edges[:, 1:] + edges[:, :-1]) / 2])
    weights = np.hstack([np.ones_like(history), np.diff(np.interp(edges, grid, renewals))])
    ln_weights = np.log(weights, out=np.full_like(weights, -np.inf), where=weights > 0)

    def ln_holds(further: Floats | float) -> Floats:
        hazards = units * weibull.hazard(ages + further, shape, failure_free)
        return np.asarray(np.logaddexp.reduce(ln_weights - hazards, axis=1))

    # The first term would be 0 but for the steps' error, which so cancels.
    return ln_holds(0.0) - ln_holds((damage - entry)[:, None])


@lru_cache(maxsize=256)
def _renewal_function(shape: float, failure_free: float, units: float) -> tuple[Floats, Floats]:
    """Damage, and the renewals to expect until then if all units are renewed when one fails."""
    grid = np.linspace(0, _REMEMBERED_LIVES * weibull.damage_at(1 / units, shape, failure_free), 1000)
    return grid, expected_renewals(lambda x: -np.expm1(-units * weibull.hazard(x, shape, failure_free)), grid)
