"""Damage and risk over time that was not measured: the gaps behind, and the missions ahead.

`rates` has a row per component, as `seasons` fits it. `lives` has a row (shape, failure-free share, count) per
component. Times are seconds since 1970.
"""

import math

import numpy as np

from gearwatch.kernels import weibull
from gearwatch.kernels.arrays import Floats
from gearwatch.kernels.compiler import kernel
from gearwatch.kernels.seasons import OMEGA, YEAR_S

_DAY_S = 86400.0
_NEVER_S = 1e30
_L10_HAZARD = weibull.L10_HAZARD

# numba's cache will not notice an edit to weibull.py, but the tests against the plain twin do.
_hazard = kernel(weibull.hazard)


@kernel
def _area_above_zero(mean: float, amplitude: float, angle: float) -> float:
    """The integral of max(mean + amplitude · cos x, 0) from 0 to `angle`."""
    reach = math.acos(min(max(-mean / amplitude, -1.0), 1.0))
    turns = np.floor(angle / math.tau + 0.5)
    rest = min(max(angle - turns * math.tau, -reach), reach)
    return float(2 * turns * (mean * reach + amplitude * math.sin(reach)) + mean * rest + amplitude * math.sin(rest))


@kernel
def _damage_over(rates: Floats, component: int, start_s: float, seconds: float) -> float:
    mean, cosine, sine = rates[component, 0], rates[component, 1], rates[component, 2]
    amplitude = math.hypot(cosine, sine)
    if amplitude == 0:
        return float(max(mean, 0.0) * seconds)
    angle = OMEGA * (start_s % YEAR_S) - math.atan2(sine, cosine)
    area = _area_above_zero(mean, amplitude, angle + OMEGA * seconds) - _area_above_zero(mean, amplitude, angle)
    return max(area, 0.0) / OMEGA


@kernel
def expected_damage(rates: Floats, start_s: Floats, seconds: Floats, share: Floats) -> Floats:
    """Each component's damage at the fitted rate over some stretches of time, of which each counts by its `share`."""
    damage = np.zeros(len(rates))
    for i in range(len(start_s)):
        if seconds[i] > _DAY_S:
            for j in range(len(rates)):
                damage[j] += share[i] * _damage_over(rates, j, start_s[i], seconds[i])
        else:  # Years of data have thousands of short gaps, and the season hardly moves within one.
            angle = OMEGA * (start_s[i] + seconds[i] / 2)
            cosine, sine = math.cos(angle), math.sin(angle)
            for j in range(len(rates)):
                damage[j] += share[i] * seconds[i] * max(rates[j, 0] + rates[j, 1] * cosine + rates[j, 2] * sine, 0.0)
    return damage


@kernel
def added_hazard(damage: Floats, rates: Floats, lives: Floats, now_s: float, seconds: float) -> float:
    """How much the cumulative hazard of a series system grows in the next `seconds`."""
    added = 0.0
    for j in range(len(damage)):
        shape, failure_free, count = lives[j, 0], lives[j, 1], lives[j, 2]
        then = damage[j] + _damage_over(rates, j, now_s, seconds)
        added += count * (_hazard(then, shape, failure_free) - _hazard(damage[j], shape, failure_free))
    return added


@kernel
def remaining_life(damage: Floats, rates: Floats, lives: Floats, now_s: float, allowed_hazard: float) -> float:
    """The seconds until a series system has added so much hazard; infinite if it never does."""
    low, high = 0.0, YEAR_S
    while added_hazard(damage, rates, lives, now_s, high) < allowed_hazard:
        low, high = high, 8 * high
        if high > _NEVER_S:
            return math.inf
    # Bisection, since the hazard has corners and level stretches: failure-free shares, seasons without damage.
    while high - low > 1e-13 * high + 1e-9:
        middle = (low + high) / 2
        if added_hazard(damage, rates, lives, now_s, middle) < allowed_hazard:
            low = middle
        else:
            high = middle
    return high


@kernel
def component_lives(damage: Floats, rates: Floats, lives: Floats, now_s: float, allowed_hazard: float) -> Floats:
    """The `remaining_life` of each component on its own."""
    seconds = np.empty(len(damage))
    for j in range(len(damage)):
        seconds[j] = remaining_life(damage[j : j + 1], rates[j : j + 1], lives[j : j + 1], now_s, allowed_hazard)
    return seconds


@kernel
def miner_lives(damage: Floats, rates: Floats, now_s: float) -> Floats:
    """The seconds until each component's damage is 1, or 0 where it is already."""
    seconds = np.zeros(len(damage))
    linear = np.ones((1, 3))  # One unit of shape 1 without a failure-free share: its hazard is L10_HAZARD · damage.
    linear[0, 1] = 0.0
    for j in range(len(damage)):
        if damage[j] < 1:
            allowed_hazard = _L10_HAZARD * (1 - damage[j])
            seconds[j] = remaining_life(damage[j : j + 1], rates[j : j + 1], linear, now_s, allowed_hazard)
    return seconds
