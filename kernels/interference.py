"""Stress-strength interference of a series system under one shared load: Eqs. 4.2 and 4.3 of Zheng (2023).

A part's stress is its mean plus its deviation times the load's standard normal score, which all parts share.
Strengths are normal, independent, and do not degrade, so that of repeated loads only the largest counts.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, logsumexp, ndtri_exp, roots_legendre

from gearwatch.kernels.arrays import Floats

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


class Survival(NamedTuple):
    """A system after some loads. Both probabilities keep their digits when they are small."""

    reliability: float
    failure_probability: float
    failure_rate: float
    """-R'(m) / R(m), per load."""


def survival(parts: Sequence[Part], loads: float) -> Survival:
    """Eqs. 4.2 and 4.3, integrated over all scores of the largest load: the paper's lower limit of 0 drops half."""
    scores, weights = _quadrature(parts)
    ln_below = log_ndtr(scores)
    ln_mass = np.log(weights * loads) + (loads - 1) * ln_below - (scores**2 + math.log(math.tau)) / 2
    ln_holds = np.sum([part.count * log_ndtr(_margin(part, scores)) for part in parts], axis=0)
    failing = np.exp(ln_mass) * -np.expm1(ln_holds)
    ln_slope = 1 / loads + ln_below  # The derivative of ln_mass by the number of loads.

    # Sum over the rarer outcome, where nothing cancels.
    if (failure := float(failing.sum())) < 0.5:
        return Survival(1 - failure, failure, max(float(failing @ ln_slope) / (1 - failure), 0.0))
    ln_reliability = float(logsumexp(ln_mass + ln_holds))
    rate = -float(np.exp(ln_mass + ln_holds - ln_reliability) @ ln_slope)
    return Survival(math.exp(ln_reliability), -math.expm1(ln_reliability), max(rate, 0.0))


def largest_score(loads: float, rank: Floats) -> Floats:
    """The standard normal score that the largest of so many loads stays below with probability `rank`."""
    return np.asarray(ndtri_exp(np.log(rank) / loads))


def simulated_reliability(parts: Sequence[Part], loads: float, draws: int, seed: int) -> float:
    """The share of simulated systems in which every unit's strength is above its largest stress."""
    rng = np.random.default_rng(seed)
    scores = largest_score(loads, rng.random(draws))
    holds = np.ones(draws, dtype=np.bool_)
    for part in parts:
        stress = part.stress_mean + part.stress_std * scores
        for _ in range(part.count):
            holds &= rng.normal(part.strength_mean, part.strength_std, draws) > stress
    return float(holds.mean())


def _margin(part: Part, scores: Floats) -> Floats:
    return (part.strength_mean - part.stress_mean - part.stress_std * scores) / part.strength_std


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
