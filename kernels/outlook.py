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

_NEVER_S = 1e30
_L10_HAZARD = weibull.L10_HAZARD

# numba's cache will not notice an edit to weibull.py, but the tests against the plain twin do.
_hazard, _damage_at = kernel(weibull.hazard), kernel(weibull.damage_at)


@kernel
def _area_above_zero(mean: float, amplitude: float, angle: float) -> float:
    """The integral of max(mean + amplitude · cos x, 0) from 0 to `angle`."""
    reach = math.acos(min(max(-mean / amplitude, -1.0), 1.0))
    turns = np.floor(angle / math.tau + 0.5)
    rest = min(max(angle - turns * math.tau, -reach), reach)
    return float(2 * turns * (mean * reach + amplitude * math.sin(reach)) + mean * rest + amplitude * math.sin(rest))


@kernel
def _cut_off_damage(mean: float, cosine: float, sine: float, start_s: float, seconds: float) -> float:
    amplitude = math.hypot(cosine, sine)
    if amplitude == 0:
        return max(mean, 0.0) * seconds
    angle = OMEGA * (start_s % YEAR_S) - math.atan2(sine, cosine)
    area = _area_above_zero(mean, amplitude, angle + OMEGA * seconds) - _area_above_zero(mean, amplitude, angle)
    return max(area, 0.0) / OMEGA


@kernel
def _add_integrals(integrals: Floats, start_s: float, seconds: float, share: float) -> None:
    """Add a share of the integrals of 1, cos ωt, sin ωt, cos 2ωt and so on over a stretch of time."""
    half = OMEGA * (seconds % (2 * YEAR_S)) / 2
    middle = OMEGA * (start_s % YEAR_S) + half
    turn, spread = complex(math.cos(middle), math.sin(middle)), complex(math.cos(half), math.sin(half))
    turns = spreads = complex(1, 0)
    integrals[0] += share * seconds
    for k in range(1, len(integrals) // 2 + 1):
        turns, spreads = turns * turn, spreads * spread
        length = share * 2 * spreads.imag / (k * OMEGA)
        integrals[2 * k - 1] += length * turns.real
        integrals[2 * k] += length * turns.imag


@kernel
def expected_damage(rates: Floats, start_s: Floats, seconds: Floats, share: Floats) -> Floats:
    """Each component's damage at the fitted rate over some stretches of time, of which each counts by its `share`."""
    damage, integrals = np.zeros(len(rates)), np.zeros(rates.shape[1])
    for i in range(len(start_s)):
        _add_integrals(integrals, start_s[i], seconds[i], share[i])
    for j in range(len(rates)):
        if rates.shape[1] == 3 and math.hypot(rates[j, 1], rates[j, 2]) > rates[j, 0]:
            for i in range(len(start_s)):
                damage[j] += share[i] * _cut_off_damage(rates[j, 0], rates[j, 1], rates[j, 2], start_s[i], seconds[i])
        else:
            for term in range(len(integrals)):
                damage[j] += rates[j, term] * integrals[term]
    return damage


@kernel
def added_hazard(damage: Floats, rates: Floats, lives: Floats, now_s: float, seconds: float) -> float:
    """How much the cumulative hazard of a series system grows in the next `seconds`."""
    ahead = expected_damage(rates, np.full(1, now_s), np.full(1, seconds), np.ones(1))
    added = 0.0
    for j in range(len(damage)):
        shape, failure_free, count = lives[j, 0], lives[j, 1], lives[j, 2]
        added += count * (_hazard(damage[j] + ahead[j], shape, failure_free) - _hazard(damage[j], shape, failure_free))
    return added


@kernel
def _tolerance_s(seconds: float) -> float:
    return 1e-13 * seconds + 1e-9


@kernel
def remaining_life(damage: Floats, rates: Floats, lives: Floats, now_s: float, allowed_hazard: float) -> float:
    """The seconds until a series system has added so much hazard; infinite if it never does."""
    # In a whole number of years every season cancels, so the weakest component alone ends the life by `high`.
    high = math.inf
    for j, yearly in enumerate(expected_damage(rates, np.zeros(1), np.full(1, YEAR_S), np.ones(1))):
        shape, failure_free, count = lives[j, 0], lives[j, 1], lives[j, 2]
        last = _damage_at(_hazard(damage[j], shape, failure_free) + allowed_hazard / count, shape, failure_free)
        if yearly > 0:
            high = min(high, (np.floor(max(last - damage[j], 0.0) / yearly * (1 + 1e-9)) + 1) * YEAR_S)
    if high > _NEVER_S:
        return math.inf
    # Chandrupatla's method (1997) falls back on bisection at the hazard's corners, such as a failure-free share.
    new, other = high, 0.0
    at_new, at_other = added_hazard(damage, rates, lives, now_s, high) - allowed_hazard, -allowed_hazard
    step = 0.5
    while abs(other - new) > _tolerance_s(new):
        margin = 0.4 * _tolerance_s(new) / abs(other - new)
        tried = new + min(max(step, margin), 1 - margin) * (other - new)
        at_tried = added_hazard(damage, rates, lives, now_s, tried) - allowed_hazard
        if (at_tried < 0) == (at_new < 0):
            old, at_old = new, at_new
        else:
            old, at_old, other, at_other = other, at_other, new, at_new
        new, at_new = tried, at_tried
        place, height = (new - other) / (old - other), (at_new - at_other) / (at_old - at_other)
        step = 0.5
        if height**2 < place and (1 - height) ** 2 < 1 - place:
            step = at_new / (at_other - at_new) * at_old / (at_other - at_old)
            step += (old - new) / (other - new) * at_new / (at_old - at_new) * at_other / (at_old - at_other)
    return max(new, other)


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


@kernel
def damage_ahead(rates: Floats, now_s: float, seconds: Floats) -> Floats:
    """Each row's damage within its own time from now; infinite where that has no end."""
    damage = np.full(len(rates), math.inf)
    for j in range(len(rates)):
        if seconds[j] < math.inf:
            damage[j] = expected_damage(rates[j : j + 1], np.full(1, now_s), seconds[j : j + 1], np.ones(1))[0]
    return damage
