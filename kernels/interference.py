"""Stress-strength interference of a series system under one shared load: Eqs. 4.2 and 4.3 of Zheng (2023).

A part's stress is its mean plus its deviation times the load's standard normal score, which all parts share. A
measured load instead has rising levels, each with its share of the time, and a part has a stress at each level.
Strengths are normal, independent, and do not degrade, so that of repeated loads only the largest counts.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr, logsumexp, ndtri_exp, roots_legendre

from gearwatch.kernels.arrays import Floats, Ints

_NODES, _WEIGHTS = roots_legendre(8)
# Beyond 40 the normal density is below the smallest float.
_EDGES = np.linspace(-40, 40, 641)


@dataclass(frozen=True)
class Part:
    """`count` like units, each with a strength of its own. Only the strength must have some scatter."""

    stress_mean: float
    stress_std: float
    strength_mean: float
    strength_std: float
    count: int = 1


@dataclass(frozen=True)
class MeasuredPart(Part):
    """A part under a measured load. The mean and the deviation only describe its stresses."""

    stresses: Floats = field(kw_only=True, compare=False)
    """At each of the load's levels."""


class Survival(NamedTuple):
    """A system after some loads. Both probabilities keep their digits when they are small."""

    reliability: float
    failure_probability: float
    failure_rate: float
    """-R'(m) / R(m), per load."""


class _Largest(NamedTuple):
    """The distribution of the largest of some loads."""

    states: NDArray[Any]
    """Scores of a normal load, or the numbers of a measured one's levels."""
    ln_mass: Floats
    ln_slope: Floats
    """The derivative of `ln_mass` by the number of loads."""


def survival(parts: Sequence[Part], loads: float, shares: Floats | None = None) -> Survival:
    """Eqs. 4.2 and 4.3, summed over all values of the largest load. `MeasuredPart`s need their levels' `shares`."""
    states, ln_mass, ln_slope = _largest_normal(parts, loads) if shares is None else _largest_measured(shares, loads)
    margins = ((part.strength_mean - _stress(part, states)) / part.strength_std for part in parts)
    ln_holds = np.sum([part.count * log_ndtr(margin) for part, margin in zip(parts, margins, strict=True)], axis=0)
    failing = np.exp(ln_mass) * -np.expm1(ln_holds)

    # Sum over the rarer outcome, where nothing cancels.
    if (failure := float(failing.sum())) < 0.5:
        return Survival(1 - failure, failure, max(float(failing @ ln_slope) / (1 - failure), 0.0))
    ln_reliability = float(logsumexp(ln_mass + ln_holds))
    rate = -float(np.exp(ln_mass + ln_holds - ln_reliability) @ ln_slope)
    return Survival(math.exp(ln_reliability), -math.expm1(ln_reliability), max(rate, 0.0))


def largest_score(loads: float, rank: Floats) -> Floats:
    """The standard normal score that the largest of so many loads stays below with probability `rank`."""
    return np.asarray(ndtri_exp(np.log(rank) / loads))


def largest_level(loads: float, rank: Floats, shares: Floats) -> Ints:
    """The level that the largest of so many measured loads stays at or below with probability `rank`."""
    return np.asarray(np.searchsorted(_ln_at_most(shares), np.log(rank) / loads))


def simulated_reliability(
    parts: Sequence[Part], loads: float, draws: int, seed: int, shares: Floats | None = None
) -> float:
    """The share of simulated systems in which every unit's strength is above its largest stress."""
    rng = np.random.default_rng(seed)
    ranks = rng.random(draws)
    states = largest_score(loads, ranks) if shares is None else largest_level(loads, ranks, shares)
    holds = np.ones(draws, dtype=np.bool_)
    for part in parts:
        stress = _stress(part, states)
        for _ in range(part.count):
            holds &= rng.normal(part.strength_mean, part.strength_std, draws) > stress
    return float(holds.mean())


def _stress(part: Part, states: NDArray[Any]) -> Floats:
    if isinstance(part, MeasuredPart):
        return np.asarray(part.stresses.take(states))
    return np.asarray(part.stress_mean + part.stress_std * states)


def _largest_normal(parts: Sequence[Part], loads: float) -> _Largest:
    """Over all scores: the paper's lower limit of 0 drops half."""
    scores, weights = _quadrature(parts)
    ln_below = log_ndtr(scores)
    ln_mass = np.log(weights * loads) + (loads - 1) * ln_below - (scores**2 + math.log(math.tau)) / 2
    return _Largest(scores, ln_mass, 1 / loads + ln_below)


def _largest_measured(shares: Floats, loads: float) -> _Largest:
    """A level's mass is F^m less that of the level below, for the distribution F of one load."""
    ln_at_most, rise = _ln_at_most(shares), _ln_rises(shares)
    beyond_lower = -np.expm1(-loads * rise)
    ln_mass = loads * ln_at_most + np.append(0.0, np.log(beyond_lower))
    ln_slope = ln_at_most + np.append(0.0, rise * np.exp(-loads * rise) / beyond_lower)
    return _Largest(np.arange(len(shares)), ln_mass, ln_slope)


def _ln_at_most(shares: Floats) -> Floats:
    """Summed from the top, where it must keep its digits to be raised to a high power."""
    return -np.append(np.cumsum(_ln_rises(shares)[::-1])[::-1], 0.0)


def _ln_rises(shares: Floats) -> Floats:
    """How much ln F grows from each level to the next."""
    return np.log1p(shares[1:] / np.cumsum(shares)[:-1])


def _quadrature(parts: Sequence[Part]) -> tuple[Floats, Floats]:
    """Gauss-Legendre panels, finer wherever a strength with little scatter makes the integrand a step."""
    steps = [
        (part.strength_mean - part.stress_mean + part.strength_std * np.arange(-8, 9)) / part.stress_std
        for part in parts
        if part.stress_std > part.strength_std
    ]
    edges = np.unique(np.clip(np.concatenate([_EDGES, *steps]), _EDGES[0], _EDGES[-1]))
    half_widths = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half_widths * (1 + _NODES)).ravel(), (half_widths * _WEIGHTS).ravel()
