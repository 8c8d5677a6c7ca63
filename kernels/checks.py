"""Signals checked against each other. Power, torque and speed are shares of rated, and NaN where they are missing."""

import math

import numpy as np

from gearwatch.kernels.arrays import Bools, Floats, Ints
from gearwatch.kernels.compiler import kernel

NO_LOAD = 0.02
"""A load up to this is as good as none."""
TORQUE_TOLERANCE = 0.15
TURNING = 0.8
"""A rotor reaches this speed only in a wind that it could produce in."""
FULL_SPEED = 0.9
LIGHT_LOAD = 0.2
PLATEAU_WIDTH = 0.03

# The columns of `period_loads`. Those that end in _S are seconds.
LOADED_S, POSITIVE_S, TURNING_UNLOADED_S, RACING_S, SLOW_S, TORQUE_ALONE_S, LEAST, PEAK, PLATEAU_S, PLATEAU = range(10)
# The columns of `still_runs`.
RUN_START_US, RUN_S, RUN_VALUE, OTHER_LOW, OTHER_HIGH = range(5)

_WINDOW_US = 600_000_000
_DAY_US = 86_400_000_000
_TORQUE_NOISE = 0.03
_LEAST_RUN_ROWS = 3


@kernel
def contradicted(torque: Floats, power: Floats, speed: Floats, start_us: Ints) -> Bools:
    """The samples whose torque does not fit power / speed. Give a speed of 0 where that is no load to go by.

    They are compared as means over ten minutes of the clock, because in a transient the two truly differ. A rotor that
    ran for a part of the time has a mean torque as low as its mean power, so the tolerance grows at low speed.
    """
    wrong = np.zeros(len(torque), np.bool_)
    first = 0
    while first < len(torque):
        end, window_end_us = first, (start_us[first] // _WINDOW_US + 1) * _WINDOW_US
        measured = least = most = 0.0
        while end < len(torque) and start_us[end] < window_end_us:
            if power[end] > NO_LOAD and speed[end] > 0 and not math.isnan(torque[end]):
                expected, factor = power[end] / speed[end], (1 + TORQUE_TOLERANCE) / min(speed[end], 1.0)
                measured += abs(torque[end])
                least += expected / factor - _TORQUE_NOISE
                most += expected * factor + _TORQUE_NOISE
                wrong[end] = True
            end += 1
        if least <= measured <= most:
            wrong[first:end] = False
        first = end
    return wrong


@kernel
def still_runs(values: Floats, other: Floats, start_us: Ints, interval_us: Ints, least_s: float) -> Floats:
    """A row for each run of equal values that lasts `least_s`, with the range of another signal during it.

    Missing values are passed over. A run ends at midnight. The range is NaN where the other signal is missing.
    """
    runs = np.empty((len(values) // _LEAST_RUN_ROWS, 5))
    found = first = 0
    while first < len(values):
        value, end = values[first], first + 1
        if end < len(values) and not math.isnan(value) and (values[end] == value or math.isnan(values[end])):
            end, midnight_us = first, (start_us[first] // _DAY_US + 1) * _DAY_US
            rows, seconds, low, high = 0, 0.0, math.nan, math.nan
            while end < len(values) and start_us[end] < midnight_us:
                if values[end] == value:
                    rows, seconds = rows + 1, seconds + interval_us[end] / 1e6
                    low, high = np.fmin(low, other[end]), np.fmax(high, other[end])
                elif not math.isnan(values[end]):
                    break
                end += 1
            if rows >= _LEAST_RUN_ROWS and seconds >= least_s:
                run = runs[found]  # numba takes seconds to compile an assignment to a whole row.
                run[RUN_START_US], run[RUN_S], run[RUN_VALUE] = start_us[first], seconds, value
                run[OTHER_LOW], run[OTHER_HIGH] = low, high
                found += 1
        first = end
    return runs[:found].copy()


@kernel
def period_loads(power: Floats, torque: Floats, speed: Floats, seconds: Floats, bounds: Ints) -> Floats:
    """How the rows `bounds[i]:bounds[i + 1]` were loaded. `torque` is the one that counts, `speed` the measured one.

    The plateau is the mean of the powers near the period's peak. `power` is known and at least 0.
    """
    found = np.zeros((len(bounds) - 1, 10))
    for period in range(len(found)):
        sums, rows = found[period], range(bounds[period], bounds[period + 1])
        least, peak = math.inf, 0.0
        for row in rows:
            loaded = max(power[row], torque[row] * min(1.0, speed[row])) > NO_LOAD
            sums[LOADED_S] += seconds[row] * loaded
            sums[POSITIVE_S] += seconds[row] * (power[row] > 0)
            sums[TURNING_UNLOADED_S] += seconds[row] * (speed[row] > TURNING and not loaded)
            sums[RACING_S] += seconds[row] * (speed[row] > FULL_SPEED and torque[row] < LIGHT_LOAD)
            sums[SLOW_S] += seconds[row] * (loaded and 0 < speed[row] < FULL_SPEED)
            sums[TORQUE_ALONE_S] += seconds[row] * (power[row] < NO_LOAD and torque[row] * speed[row] > LIGHT_LOAD)
            least, peak = min(least, power[row]), max(peak, power[row])
        sums[LEAST], sums[PEAK] = min(least, peak), peak
        for row in rows:
            if power[row] > (1 - PLATEAU_WIDTH) * peak:
                sums[PLATEAU_S] += seconds[row]
                sums[PLATEAU] += (power[row] - sums[PLATEAU]) * seconds[row] / sums[PLATEAU_S]
    return found
