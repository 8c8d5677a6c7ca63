"""A gearbox's normal temperature, and how far it runs above it. See docs/heat.md."""

import math
from typing import NamedTuple

import numpy as np

from gearwatch.kernels.arrays import Bools, Floats, Ints
from gearwatch.kernels.compiler import kernel, subroutine

LEAST_POWER = 0.025
"""Temperatures count above this share of rated power."""
LEAST_PEERS = 2
DAY_WEIGHT = 0.2
LEAST_DAYS = 5
"""So many compared days give a first excess, and so many cool ones end an alarm."""
MOST_COOL_DAYS = 21
"""So many end it even at light loads."""
FULL_DAY_S = 6 * 3600
"""A day with less time under load is mostly warming up, and weighs less."""

# The columns of `temperature_sums`. The first six are seconds under load, and those times each quantity.
SECONDS, POWER, POWER_SQUARED, SPEED, SPEED_SQUARED, TEMPERATURE, IMPLAUSIBLE_S, SPREAD_K = range(8)
# The state of `smooth`. A day that has not come is NaN.
EXCESS_K, WEIGHT, DAYS, LAST_DAY, LAST_K, SURPLUS_K, ONSET_DAY, ALARM_DAY, HOT_POWER, COOL_POWER, COOL_DAYS = range(11)

_RIDGE = 0.003
_LIKE_LOAD = 0.8
_LEAST_SPREAD = 0.05  # An input that hardly varied, such as a fixed speed, must not get a steep slope.


@kernel
def temperature_sums(
    temperature_c: Floats, power: Floats, speed: Floats, seconds: Floats, bounds: Ints, low_c: float, high_c: float
) -> Floats:
    """The sums of rows `bounds[i]:bounds[i + 1]`. The spread is that of all plausible values, under load or not."""
    sums = np.zeros((len(bounds) - 1, 8))
    for period in range(len(sums)):
        own, coldest, hottest = sums[period], math.inf, -math.inf
        for row in range(bounds[period], bounds[period + 1]):
            value, weight = temperature_c[row], seconds[row] * (power[row] > LEAST_POWER)
            if low_c <= value <= high_c:
                coldest, hottest = min(coldest, value), max(hottest, value)
                own[SECONDS] += weight
                own[POWER] += weight * power[row]
                own[POWER_SQUARED] += weight * power[row] * power[row]
                own[SPEED] += weight * speed[row]
                own[SPEED_SQUARED] += weight * speed[row] * speed[row]
                own[TEMPERATURE] += weight * value
            elif not math.isnan(value):
                own[IMPLAUSIBLE_S] += weight
        own[SPREAD_K] = max(hottest - coldest, 0.0)
    return sums


class Normal(NamedTuple):
    """A temperature as a straight line in each input."""

    intercept_c: float
    slopes: Floats

    def at(self, inputs: Floats) -> Floats:
        """For each row of inputs. A row's result does not depend on the others, even in its last bit."""
        result = np.full(len(inputs), self.intercept_c)
        for column, slope in zip(inputs.T, self.slopes, strict=True):
            result += slope * column
        return result


def fit_normal(inputs: Floats, temperature_c: Floats, weights: Floats) -> Normal:
    """Weighted ridge regression on standardised inputs."""
    shares = weights / weights.sum()
    means, mean_c = shares @ inputs, shares @ temperature_c
    spreads = np.maximum(np.sqrt(shares @ (inputs - means) ** 2), _LEAST_SPREAD)
    scaled = (inputs - means) / spreads
    gram = scaled.T * shares @ scaled + _RIDGE * np.eye(len(means))
    slopes = np.linalg.solve(gram, scaled.T * shares @ (temperature_c - mean_c)) / spreads
    return Normal(float(mean_c - means @ slopes), slopes)


def above_peers(residuals_k: Floats) -> Floats:
    """Each residual, of days × turbines, less the median of the others that day; NaN where those are too few.

    Two others have no majority, and one cold sensor would make the rest look hot. So there the median is of all three.
    """
    others = np.count_nonzero(~np.isnan(residuals_k), axis=1, keepdims=True) - 1
    ranked = np.sort(residuals_k, axis=1)  # NaN comes last.

    def among_others(rank: Ints) -> Floats:
        """The others' residual of a rank. At or above a turbine's own, that is the next one of all."""
        at, after = (np.take_along_axis(ranked, r.clip(0, ranked.shape[1] - 1), axis=1) for r in (rank, rank + 1))
        return np.where((at < residuals_k) & (others > LEAST_PEERS), at, after)

    if not residuals_k.size:
        return residuals_k.copy()
    low = among_others((others - 1) // 2)
    high = np.where(others > LEAST_PEERS, among_others(others // 2), low)
    return np.where(others < LEAST_PEERS, np.nan, residuals_k - (low + high) / 2)


_Smoothed = tuple[Floats, Bools]


def unsmoothed() -> Floats:
    """The state of `smooth` before its first day."""
    state = np.zeros(11)
    state[[LAST_DAY, ONSET_DAY, ALARM_DAY]] = np.nan
    return state


def smooth(
    state: Floats, days: Ints, daily_k: Floats, loaded_s: Floats, power: Floats, threshold_k: float
) -> _Smoothed:
    """Go on with some rising days, and give the excess and the alarm after each. A day of NaN changes nothing.

    The excess is a mean whose weights fall with age, though the earlier days together keep that of one new day.
    """
    excess_k, alarm = np.full(len(days), np.nan), np.zeros(len(days), np.bool_)
    _smooth(state, days, daily_k, loaded_s, power, threshold_k, (excess_k, alarm))
    return excess_k, alarm


@kernel
def _smooth(
    state: Floats, days: Ints, daily_k: Floats, loaded_s: Floats, power: Floats, threshold_k: float, out: _Smoothed
) -> None:
    excess_k, alarm = out  # Making them here would take numba half a second to compile.
    for i in range(len(days)):
        if not math.isnan(daily_k[i]):
            aged = state[WEIGHT] * (1 - DAY_WEIGHT) ** (days[i] - state[LAST_DAY]) if state[DAYS] else 0.0
            weight = DAY_WEIGHT * min(loaded_s[i] / FULL_DAY_S, 1.0)
            state[WEIGHT] = max(aged, min(state[WEIGHT], DAY_WEIGHT)) + weight
            state[EXCESS_K] += (daily_k[i] - state[EXCESS_K]) * weight / state[WEIGHT]
            state[DAYS] += 1
            if math.isnan(state[ALARM_DAY]):
                _watch_for_alarm(state, days[i], daily_k[i], power[i], threshold_k)
            else:
                _watch_for_its_end(state, daily_k[i], power[i], threshold_k)
            state[LAST_DAY], state[LAST_K] = days[i], daily_k[i]
        if state[DAYS] >= LEAST_DAYS:
            excess_k[i], alarm[i] = state[EXCESS_K], not math.isnan(state[ALARM_DAY])


@subroutine
def _watch_for_alarm(state: Floats, day: int, daily_k: float, power: float, threshold_k: float) -> None:
    """One day alone raises none. The onset is where a cumulative sum of the days above half the threshold left zero."""
    if state[SURPLUS_K] == 0:
        state[ONSET_DAY] = day
    state[SURPLUS_K] = max(state[SURPLUS_K] + daily_k - threshold_k / 2, 0.0)
    if state[EXCESS_K] > threshold_k and min(daily_k, state[LAST_K]) > threshold_k / 2 and state[DAYS] >= LEAST_DAYS:
        state[ALARM_DAY], state[HOT_POWER] = day, power
        state[SURPLUS_K] = state[COOL_DAYS] = state[COOL_POWER] = 0.0


@subroutine
def _watch_for_its_end(state: Floats, daily_k: float, power: float, threshold_k: float) -> None:
    """A failing cooler copes with a light wind, so the cool days must include a load like that of the last hot one."""
    if daily_k > threshold_k:
        state[HOT_POWER], state[COOL_POWER] = power, 0.0
    elif daily_k < threshold_k / 2:
        state[COOL_POWER] = max(state[COOL_POWER], power)
    state[COOL_DAYS] = state[COOL_DAYS] + 1 if state[EXCESS_K] < threshold_k / 2 else 0.0
    if state[COOL_DAYS] >= (LEAST_DAYS if state[COOL_POWER] >= _LIKE_LOAD * state[HOT_POWER] else MOST_COOL_DAYS):
        state[ALARM_DAY] = np.nan
