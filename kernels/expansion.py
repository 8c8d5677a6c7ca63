"""The compiled loop behind the scatter correction: each row becomes a few rows that stand for its distribution.

docs/scatter.md gives the method and the reasons for the limits here. Loads and speeds are shares of rated.
"""

import math

import numpy as np

from gearwatch.kernels.arrays import Bools, Floats, Ints
from gearwatch.kernels.beta import BetaRules
from gearwatch.kernels.compiler import inlined, kernel
from gearwatch.kernels.loads import Loads, Scatter, SpeedCurve

ROUNDING = 0.005
"""How far statistics may disagree before they are faulty."""
MAX_LOAD = 3.0
SPEED_RANGE = (-0.1, 2.0)
"""A rotor at rest may rock backwards."""
USUAL_LOAD_RANGE = (-0.1, 1.5)
"""What a deviation is checked against where the range is unknown."""
CONTROLLED_LOAD = 1.02
"""Where the range is unknown, the load that the controller is taken to hold the turbine to."""
TORQUE_HEADROOM = 1.1


@inlined
def _or(value: float, fallback: float) -> float:
    return fallback if math.isnan(value) else value


@inlined
def _contradicts(mean: float, std: float, low: float, high: float, least: float, most: float) -> bool:
    """Whether no signal between `least` and `most` can have these statistics. An unknown deviation passes."""
    below, above = mean - low + ROUNDING, high - mean + ROUNDING
    return low < least or high > most or below < 0 or above < 0 or std < 0 or std * std > below * above


@inlined
def _assumed_range(mean: float, std: float, low: float, high: float) -> tuple[float, float]:
    """Fill in unknown ends: three deviations out, cut at 0 and the controller's limit, yet wide enough for `std`."""
    room = 1.2 * std * std
    if math.isnan(high):
        high = min(mean + 3 * std, max(CONTROLLED_LOAD, mean + std / 2))
        if low < mean:
            high = min(max(high, mean + room / (mean - low)), MAX_LOAD)
    if math.isnan(low):
        low = max(mean - 3 * std, 0.0)
        if high > mean:
            low = min(low, mean - room / (high - mean))
    return low, high


@inlined
def _fill_rule(rules: BetaRules, below: float, above: float, std: float, rule: Floats) -> None:
    """Fill in offsets from the mean, then weights, for a beta distribution that reaches so far below and above it."""
    count, last = len(rule) // 2, len(rules.table) - 1.000001
    shapes = (below * above / (std * std) - 1) / (below + above)
    # Both shapes come into the table together, since their ratio sets the mean of a load that sits at its two ends.
    shapes = max(shapes, math.exp(rules.least_log_shape) / min(below, above))
    x = min(max((math.log(shapes * below) - rules.least_log_shape) / rules.log_shape_step, 0.0), last)
    y = min(max((math.log(shapes * above) - rules.least_log_shape) / rules.log_shape_step, 0.0), last)
    i, j, table = int(x), int(y), rules.table
    for k in range(len(rule)):
        lower = table[i, j, k] + (y - j) * (table[i, j + 1, k] - table[i, j, k])
        upper = table[i + 1, j, k] + (y - j) * (table[i + 1, j + 1, k] - table[i + 1, j, k])
        rule[k] = lower + (x - i) * (upper - lower)
    # Interpolation leaves the mean and the deviation slightly off, and they matter most.
    centre = square = 0.0
    for k in range(count):
        centre += rule[count + k] * rule[k]
        square += rule[count + k] * rule[k] * rule[k]
    scale = std / math.sqrt(square - centre * centre)
    for k in range(count):
        rule[k] = min(max((rule[k] - centre) * scale, -below), above)


@inlined
def _on_curve(curve: SpeedCurve, power: float) -> float:
    point = 0
    while point < len(curve.power) and curve.power[point] <= power:
        point += 1
    if point == 0 or point == len(curve.power):
        return float(curve.speed[max(point - 1, 0)])
    share = (power - curve.power[point - 1]) / (curve.power[point] - curve.power[point - 1])
    return float(curve.speed[point - 1] + share * (curve.speed[point] - curve.speed[point - 1]))


@inlined
def _speed_line(
    scatter: Scatter, row: int, speed: float, mean: float, std: float, high: float
) -> tuple[float, float, float, bool]:
    """The slope of speed over load, the range that speed is cut to, and whether its statistics are faulty."""
    least, most = SPEED_RANGE
    speed_std, slowest, fastest = scatter.speed_std[row], scatter.speed_low[row], scatter.speed_high[row]
    faulty = _contradicts(speed, speed_std, _or(slowest, least), _or(fastest, most), least, most)
    if faulty:
        speed_std = slowest = fastest = math.nan
    # Without a deviation: the best tip-speed ratio, at which power goes with speed³ and torque with speed²,
    # but no steeper than what reaches rated speed at the highest load.
    assumed = min(speed / ((3 if scatter.of_power[row] else 2) * mean), max(1 - speed, 0.0) / (high - mean))
    slowest, fastest = _or(slowest, 0.0), _or(fastest, max(1.0, speed + _or(speed_std, 0.0)))
    return _or(speed_std / std, assumed), max(min(slowest, speed), 0.0), max(fastest, speed), faulty


@kernel
def expand(
    loads: Loads, scatter: Scatter, curve: SpeedCurve, rules: BetaRules, out: Floats, ends: Ints, faulty: Bools
) -> None:
    """Fill the four rows of `out` as `Loads`, with where each row's share of them `ends` and whether it is `faulty`."""
    rule = np.empty(rules.table.shape[2])
    count, at = len(rule) // 2, 0
    for row in range(len(loads.torque)):
        torque, speed, seconds = loads.torque[row], loads.speed[row], loads.seconds[row]
        of_power, std, low, high = scatter.of_power[row], scatter.std[row], scatter.low[row], scatter.high[row]
        mean = torque * speed if of_power else torque
        running = torque > 0 and speed > 0
        usual_low, usual_high = USUAL_LOAD_RANGE[0], min(USUAL_LOAD_RANGE[1] * max(mean, 1.0), MAX_LOAD)
        faulty[row] = running and _contradicts(
            mean, std, _or(low, usual_low), _or(high, usual_high), -MAX_LOAD, MAX_LOAD
        )
        low, high = _assumed_range(mean, std, low, high)
        if not (running and not faulty[row] and std > 1e-9 and low < mean < high):
            out[0, at], out[1, at], out[2, at], out[3, at] = torque, speed, seconds, loads.oil_temperature_c[row]
            ends[row] = at = at + 1
            continue

        std = min(std, 0.9999 * math.sqrt((mean - low) * (high - mean)))  # Rounding may have left it a hair too large.
        _fill_rule(rules, mean - low, high - mean, std, rule)
        follows_curve = of_power and scatter.speed_from_curve[row] and len(curve.power) > 0
        slope, slowest, fastest, speed_faulty = _speed_line(scatter, row, speed, mean, std, high)
        faulty[row] = speed_faulty and not follows_curve
        top_speed = _on_curve(curve, high) if follows_curve else min(speed + slope * (high - mean), fastest)
        # In a start-up the line reaches speed 0 while there is still power. A real torque peaks near the top power.
        most_torque = min(TORQUE_HEADROOM * max(torque, high / top_speed), max(torque, MAX_LOAD))
        for k in range(count):
            load = mean + rule[k]
            turning = _on_curve(curve, load) if follows_curve else min(max(speed + slope * rule[k], slowest), fastest)
            if not of_power:
                out[0, at], out[1, at] = abs(load), turning
            elif load > 0:
                turning = max(turning, load / most_torque)
                out[0, at], out[1, at] = load / turning, turning
            else:
                out[0, at] = out[1, at] = 0.0
            out[2, at], out[3, at] = seconds * rule[count + k], loads.oil_temperature_c[row]
            at += 1
        ends[row] = at
