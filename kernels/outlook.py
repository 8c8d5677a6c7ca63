"""Damage and risk over time that was not measured: the gaps behind, and the missions ahead.

`rates` has a row per component, as `seasons` fits it. `lives` has a row (shape, failure-free share, count) per
component. Times count from 1970.
"""

import math

import numpy as np

from gearwatch.kernels import weibull
from gearwatch.kernels.arrays import Floats, Ints
from gearwatch.kernels.compiler import inlined, kernel, subroutine
from gearwatch.kernels.seasons import OMEGA, YEAR_S, dot

_NEVER_S = 1e30
_LINEAR = np.array([[1.0, 0.0, 1.0]])  # One unit of shape 1 without a failure-free share: hazard goes with damage.

Work = tuple[Floats, Floats, Floats]
"""Room for each component's present hazard, and for the integrals and the values of a series' terms."""

_hazard, _damage_at = subroutine(weibull.hazard), subroutine(weibull.damage_at)


@subroutine
def _area_above_zero(mean: float, amplitude: float, angle: float) -> float:
    """The integral of max(mean + amplitude · cos x, 0) from 0 to `angle`."""
    reach = math.acos(min(max(-mean / amplitude, -1.0), 1.0))
    turns = np.floor(angle / math.tau + 0.5)
    rest = min(max(angle - turns * math.tau, -reach), reach)
    return float(2 * turns * (mean * reach + amplitude * math.sin(reach)) + mean * rest + amplitude * math.sin(rest))


@subroutine
def _cut_off_damage(mean: float, cosine: float, sine: float, start_s: float, seconds: float) -> float:
    amplitude = math.hypot(cosine, sine)
    if amplitude == 0:
        return max(mean, 0.0) * seconds
    angle = OMEGA * (start_s % YEAR_S) - math.atan2(sine, cosine)
    area = _area_above_zero(mean, amplitude, angle + OMEGA * seconds) - _area_above_zero(mean, amplitude, angle)
    return max(area, 0.0) / OMEGA


@subroutine
def _add_integrals(integrals: Floats, start_s: float, seconds: float, share: float) -> None:
    """Add a share of the integrals of 1, cos ωt, sin ωt, cos 2ωt and so on over a stretch of time."""
    integrals[0] += share * seconds
    if len(integrals) == 1:
        return
    half = OMEGA * (seconds % (2 * YEAR_S)) / 2
    middle = OMEGA * (start_s % YEAR_S) + half
    turn, spread = complex(math.cos(middle), math.sin(middle)), complex(math.cos(half), math.sin(half))
    turns = spreads = complex(1, 0)
    for k in range(1, len(integrals) // 2 + 1):
        turns, spreads = turns * turn, spreads * spread
        length = share * 2 * spreads.imag / (k * OMEGA)
        integrals[2 * k - 1] += length * turns.real
        integrals[2 * k] += length * turns.imag


@kernel
def integrals_ahead(now_s: Floats, seconds: Floats, terms: int) -> Floats:
    """Moments × horizons × terms: a row of rates times these is the damage within each horizon."""
    integrals = np.zeros((seconds.shape[0], seconds.shape[1], terms))
    for moment in range(seconds.shape[0]):
        for horizon in range(seconds.shape[1]):
            _add_integrals(integrals[moment, horizon], now_s[moment], seconds[moment, horizon], 1.0)
    return integrals


@kernel
def integrals_until(start_us: Ints, end_us: Ints, share: Floats, since_us: int, until_us: Ints, terms: int) -> Floats:
    """The same over stretches in their order, each by its `share`, from one time up to each of some rising ones."""
    integrals, so_far, i = np.zeros((len(until_us), terms)), np.zeros(terms), 0
    for moment in range(len(until_us)):
        while i < len(start_us) and start_us[i] < until_us[moment]:
            begin, end = max(start_us[i], since_us), min(end_us[i], until_us[moment])
            if end < end_us[i]:  # This one goes on, so a later moment has to take it again.
                _add_integrals(integrals[moment], begin / 1e6, max(end - begin, 0) / 1e6, share[i])
                break
            if begin < end:
                _add_integrals(so_far, begin / 1e6, (end - begin) / 1e6, share[i])
            i += 1
        for term in range(terms):
            integrals[moment, term] += so_far[term]
    return integrals


@inlined
def _is_cut_off(rates: Floats, j: int) -> bool:
    return bool(rates.shape[1] == 3 and rates[j, 1] ** 2 + rates[j, 2] ** 2 > rates[j, 0] * abs(rates[j, 0]))


@kernel
def expected_damage(rates: Floats, start_s: Floats, seconds: Floats, share: Floats) -> Floats:
    """Each component's damage at the fitted rate over some stretches of time, of which each counts by its `share`."""
    damage, integrals = np.zeros(len(rates)), np.zeros(rates.shape[1])
    for i in range(len(start_s)):
        _add_integrals(integrals, start_s[i], seconds[i], share[i])
    for j in range(len(rates)):
        if _is_cut_off(rates, j):
            for i in range(len(start_s)):
                damage[j] += share[i] * _cut_off_damage(rates[j, 0], rates[j, 1], rates[j, 2], start_s[i], seconds[i])
        else:
            damage[j] = dot(rates[j], integrals)
    return damage


def hazards(damage: Floats, lives: Floats) -> Floats:
    """The cumulative hazard of each component, with all its units. The components are the last axis of `damage`."""
    shape, failure_free, count = lives.T
    result: Floats = count * weibull.hazard(damage, shape, failure_free)
    return result


def added_hazards(damage: Floats, ahead: Floats, lives: Floats) -> Floats:
    """How much the damage `ahead` adds to each component's cumulative hazard."""
    return hazards(damage + ahead, lives) - hazards(damage, lives)


def added_hazard(damage: Floats, rates: Floats, lives: Floats, now_s: float, seconds: float) -> float:
    """Deprecated: the sum of the `added_hazards` of the next `seconds`."""
    ahead = expected_damage(rates, np.array([now_s], float), np.array([seconds], float), np.ones(1))
    return float(added_hazards(damage, ahead, lives).sum())


@subroutine
def _first_guess_s(damage: Floats, scales: Floats, rates: Floats, lives: Floats, allowed_hazard: float) -> float:
    """When the weakest component alone would end the life, if there were no seasons."""
    seconds = math.inf
    for j in range(len(damage)):
        shape, failure_free, count = lives[j, 0], lives[j, 1], lives[j, 2]
        last = _damage_at(_hazard(damage[j], shape, failure_free) + allowed_hazard / count, shape, failure_free)
        mean = rates[j, 0]
        if _is_cut_off(rates, j):
            mean = _cut_off_damage(rates[j, 0], rates[j, 1], rates[j, 2], 0.0, YEAR_S) / YEAR_S
        if mean * scales[j] > 0:
            seconds = min(seconds, max(last - damage[j], 0.0) / (mean * scales[j]))
    return seconds


@subroutine
def _growth(
    damage: Floats, scales: Floats, rates: Floats, lives: Floats, now_s: float, seconds: float, work: Work
) -> tuple[float, float]:
    """The hazard that is added within some time, and how fast it then grows."""
    present, integrals, harmonics = work
    integrals.fill(0.0)
    _add_integrals(integrals, now_s, seconds, 1.0)
    angle = OMEGA * (now_s + seconds)
    turn, turns = complex(math.cos(angle), math.sin(angle)), complex(1, 0)
    for k in range(1, len(harmonics) // 2 + 1):
        turns *= turn
        harmonics[2 * k - 1], harmonics[2 * k] = turns.real, turns.imag
    added = slope = 0.0
    for j in range(len(damage)):
        shape, failure_free, count = lives[j, 0], lives[j, 1], lives[j, 2]
        ahead = dot(rates[j], integrals)
        if _is_cut_off(rates, j):
            ahead = _cut_off_damage(rates[j, 0], rates[j, 1], rates[j, 2], now_s, seconds)
        then = damage[j] + scales[j] * ahead
        if then > failure_free:
            hazard = _hazard(then, shape, failure_free)
            added += count * (hazard - present[j])
            slope += count * hazard * shape / (then - failure_free) * scales[j] * max(dot(rates[j], harmonics), 0.0)
    return added, slope


@subroutine
def _life(
    damage: Floats, scales: Floats, rates: Floats, lives: Floats, now_s: float, allowed: float, tried: float, work: Work
) -> float:
    """Newton's method, which falls back on bisection at the hazard's corners, such as a failure-free share."""
    for j in range(len(damage)):
        work[0][j] = _hazard(damage[j], lives[j, 0], lives[j, 1])
    low, high, last_step, step_before = 0.0, math.inf, math.inf, math.inf
    while tried < _NEVER_S:
        added, slope = _growth(damage, scales, rates, lives, now_s, tried, work)
        low, high = (tried, high) if added < allowed else (low, tried)
        step = (allowed - added) / slope
        if abs(step) < 1e-13 * tried + 1e-8 * min(tried, YEAR_S) and abs(allowed - added) < 1e-6 * allowed:
            return tried + step  # What is left is about the square of this step.
        if high - low < 1e-13 * low + 1e-9:
            return high
        reach = min(high, 4 * tried + YEAR_S)
        if not (low < tried + step < reach and abs(step) < abs(step_before) / 2):
            step = (low + reach) / 2 - tried
        tried, last_step, step_before = tried + step, step, last_step
    return math.inf


@kernel
def remaining_lives(
    damage: Floats, scales: Floats, rates: Floats, lives: Floats, now_s: Floats, allowed_hazard: float
) -> Floats:
    """Moments × cases: the seconds until a series system has added so much hazard; infinite if it never does.

    `damage` and `scales`, by which the rates are multiplied, are moments × cases × components.
    """
    seconds = np.empty((damage.shape[0], damage.shape[1]))
    work = np.empty(damage.shape[2]), np.empty(rates.shape[2]), np.ones(rates.shape[2])
    for moment in range(damage.shape[0]):
        for case in range(damage.shape[1]):
            own, scale = damage[moment, case], scales[moment, case]
            if moment and len(own) > 1 and seconds[moment - 1, case] < math.inf:
                guess_s = seconds[moment - 1, case]
            else:
                guess_s = _first_guess_s(own, scale, rates[moment], lives, allowed_hazard)
            seconds[moment, case] = _life(
                own, scale, rates[moment], lives, now_s[moment], allowed_hazard, guess_s, work
            )
    return seconds


def remaining_life(damage: Floats, rates: Floats, lives: Floats, now_s: float, allowed_hazard: float) -> float:
    """The one of `remaining_lives` for a single moment and case."""
    arrays = damage[None, None], np.ones((1, 1, len(damage))), rates[None], lives, [now_s]
    own, scales, series, laws, times_s = (np.array(array, np.float64, order="C") for array in arrays)
    return float(remaining_lives(own, scales, series, laws, times_s, float(allowed_hazard))[0, 0])


def times_to(damage_left: Floats, rates: Floats, now_s: Floats) -> Floats:
    """The seconds until each row of rates, from its own time on, has done so much damage."""
    scales = 1 / np.where(damage_left > 0, damage_left, 1.0).reshape(-1, 1, 1)
    series = np.array(rates[:, None], np.float64, order="C")
    seconds = remaining_lives(np.zeros(scales.shape), scales, series, _LINEAR, now_s, weibull.L10_HAZARD)
    return np.where(damage_left > 0, seconds[:, 0], 0.0)


def allowed_damage(damage: Floats, lives: Floats, allowed_hazard: float) -> Floats:
    """How much more damage each component alone may take until it has added so much hazard."""
    shape, failure_free, count = lives.T
    last_hazard = weibull.hazard(damage, shape, failure_free) + allowed_hazard / count
    return weibull.damage_at(last_hazard, shape, failure_free) - damage


def component_lives(damage: Floats, rates: Floats, lives: Floats, now_s: float, allowed_hazard: float) -> Floats:
    """The `remaining_life` of each component on its own."""
    return times_to(allowed_damage(damage, lives, allowed_hazard), rates, np.full(len(damage), float(now_s)))


def miner_lives(damage: Floats, rates: Floats, now_s: float) -> Floats:
    """The seconds until each component's damage is 1, or 0 where it is already."""
    return times_to(1 - damage, rates, np.full(len(damage), float(now_s)))
