"""The compiled loops behind `DamageModel`.

A library `pow` costs more than all else in a row, and keeps its loop from using vector instructions. So the loops
work on base-2 logarithms, with short series for `log2` and `exp2` that the compiler can vectorise. Powers of torque
are in double precision, good to 1e-10. a_ISO is in single precision, which takes twice as many rows at a time.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gearwatch.kernels.arrays import Floats, Ints
from gearwatch.kernels.compiler import inlined, kernel

Single = np.float32
Singles = NDArray[np.float32]
Records = NDArray[np.void]

# Every constant of a law arrives in a record: one compiled in would go stale in numba's cache when its file changed.
CURVE = np.dtype([("knee", "f8"), ("log_knee", "f8"), ("exponent", "f8"), ("tail_exponent", "f8")])
"""(torque / knee)^exponent, with `tail_exponent` below the knee."""
OIL = np.dtype([(name, "f4") for name in ("assumed_c", "zero_celsius_k", "intercept", "slope", "viscosity_offset")])
"""An oil's line of viscosity over temperature."""
BEARING = np.dtype(
    [
        ("curve", "i8"),
        ("oil", "i8"),
        ("speed_rpm", "f8"),
        ("fast_rpm", "f8"),
        ("log_rated_viscosity", "f4", 2),  # At rated speed, by the formula for slow and for fast bearings.
        ("speed_exponent", "f4", 2),
        ("log_kappa_range", "f4", 2),
        ("log_kappa_bands", "f4", 2),
        ("a", "f4"),
        ("b", "f4", 3),
        ("c", "f4", 3),
        ("film_exponent", "f4"),
        ("log_contamination_growth", "f4"),
        ("contamination_exponent", "f4"),
        ("log_load_ratio", "f4"),  # At rated torque, with eC at its ceiling.
        ("log_max_load_ratio", "f4"),
        ("load_exponent", "f4"),
        ("slope", "f4"),
        ("least_factor", "f4"),  # The smallest a_ISO over the largest.
    ],
    align=True,
)
"""What a_ISO needs of a bearing; `curve` and `oil` are indices. See `iso281` for the formulas."""

_BLOCK_ROWS = 256  # The work arrays of a block stay in the first-level cache.

# Taylor series, highest power first: 2^f for |f| ≤ 1/2, and log2((1 + s) / (1 − s)) / s in s² for |s| ≤ 0.172.
_EXP2_SERIES = tuple(math.log(2) ** n / math.factorial(n) for n in range(9, -1, -1))
_LOG2_SERIES = tuple(2 / math.log(2) / n for n in range(13, 0, -2))
_EXP2_SERIES_SINGLE = tuple(Single(term) for term in _EXP2_SERIES[-7:])
_LOG2_SERIES_SINGLE = tuple(Single(term) for term in _LOG2_SERIES[-4:])
_ROOT_HALF_BITS = np.float64(math.sqrt(0.5)).view(np.int64)
_ROOT_HALF_BITS_SINGLE = Single(math.sqrt(0.5)).view(np.int32)


@inlined
def _polynomial(x: Any, coefficients: tuple[Any, ...]) -> Any:
    total = coefficients[0]
    for coefficient in coefficients[1:]:
        total = total * x + coefficient
    return total


@inlined
def _log2(x: float) -> Any:
    """Split x into a power of two and a factor near 1. Zero gives -1023."""
    bits = np.float64(x).view(np.int64)
    power = (bits - _ROOT_HALF_BITS) >> 52
    factor = np.int64(bits - (power << 52)).view(np.float64)
    s = (factor - 1) / (factor + 1)
    return np.int32(power) + s * _polynomial(s * s, _LOG2_SERIES)


@inlined
def _exp2(x: float) -> Any:
    """Write the whole part of x into a float's exponent. The ends of the range give exactly 0 and infinity."""
    x = min(max(x, -1023.0), 1024.0)
    whole = np.rint(x)
    bits = np.float64(whole + (2.0**52 + 1023)).view(np.int64) << 52
    return np.int64(bits).view(np.float64) * _polynomial(x - whole, _EXP2_SERIES)


@inlined
def _log2_single(x: Single) -> Any:
    bits = Single(x).view(np.int32)
    power = np.int32(bits - _ROOT_HALF_BITS_SINGLE) >> 23
    factor = np.int32(bits - (power << 23)).view(np.float32)
    s = (factor - Single(1)) / (factor + Single(1))
    return Single(np.int32(power)) + s * _polynomial(s * s, _LOG2_SERIES_SINGLE)


@inlined
def _exp2_single(x: Single) -> Any:
    """For x up to 127."""
    x = max(x, Single(-127))
    whole = np.rint(x)
    bits = Single(whole + Single(2**23 + 127)).view(np.int32) << 23
    return np.int32(bits).view(np.float32) * _polynomial(x - whole, _EXP2_SERIES_SINGLE)


@inlined
def _read_rows(torque: Floats, speed: Floats, seconds: Floats, log_torque: Floats, turns: Floats) -> float:
    """Fill in what all curves share, and return the rows' time."""
    total_seconds = 0.0
    for row in range(len(torque)):
        log_torque[row] = _log2(torque[row]) if torque[row] > 0 else -1e9
        turns[row] = speed[row] * seconds[row]
        total_seconds += seconds[row]
    return total_seconds


@inlined
def _sum_curve(curve: Any, torque: Floats, log_torque: Floats, turns: Floats, terms: Floats) -> float:
    """Fill in each row's turns weighted by the curve, and return their sum."""
    knee, log_knee, exponent, tail_exponent = curve.knee, curve.log_knee, curve.exponent, curve.tail_exponent
    total = 0.0
    for row in range(len(torque)):
        height = log_torque[row] - log_knee
        # Rounding must not turn an infinite tail, which is an endurance limit, into NaN or a gain.
        log_weight = exponent * height if torque[row] >= knee else tail_exponent * min(height, -1e-100)
        terms[row] = term = turns[row] * _exp2(log_weight)
        total += term
    return total


@inlined
def _fill_log_viscosity(oil: Any, temperature_c: Floats, log_viscosity: Singles) -> None:
    assumed_c, zero_celsius_k, offset = oil.assumed_c, oil.zero_celsius_k, oil.viscosity_offset
    intercept, slope = oil.intercept, oil.slope
    for row in range(len(temperature_c)):
        measured_c = Single(temperature_c[row])
        kelvin = (assumed_c if np.isnan(measured_c) else measured_c) + zero_celsius_k
        log_viscosity[row] = _exp2_single(min(intercept + slope * _log2_single(kelvin), Single(6)))
    for row in range(len(temperature_c)):
        log_viscosity[row] = _log2_single(_exp2_single(log_viscosity[row]) - offset)


@inlined
def _fill_log_kappa(bearing: Any, speed: Floats, log_speed: Singles, log_viscosity: Singles, out: Singles) -> None:
    speed_rpm, fast_rpm = bearing.speed_rpm, bearing.fast_rpm
    slow_need, fast_need = bearing.log_rated_viscosity[0], bearing.log_rated_viscosity[1]
    slow_exponent, fast_exponent = bearing.speed_exponent[0], bearing.speed_exponent[1]
    least, most = bearing.log_kappa_range[0], bearing.log_kappa_range[1]
    for row in range(len(speed)):
        slow = speed_rpm * speed[row] < fast_rpm  # In double precision, because the rated viscosity steps here.
        need = slow_need - slow_exponent * log_speed[row] if slow else fast_need - fast_exponent * log_speed[row]
        out[row] = min(max(log_viscosity[row] - need, least), most)


@inlined
def _fill_bracket(bearing: Any, rows: int, log_kappa: Singles, log_torque: Floats, bracket: Singles) -> None:
    """Fill in 1 − (A − B/κ^c)^film_exponent · x^load_exponent, a factor at a time: short loops overlap better."""
    a, thin, full = bearing.a, bearing.log_kappa_bands[0], bearing.log_kappa_bands[1]
    b_thin, b_mixed, b_full = bearing.b[0], bearing.b[1], bearing.b[2]
    c_thin, c_mixed, c_full = bearing.c[0], bearing.c[1], bearing.c[2]
    for row in range(rows):
        b = b_thin if log_kappa[row] < thin else b_mixed if log_kappa[row] < full else b_full
        c = c_thin if log_kappa[row] < thin else c_mixed if log_kappa[row] < full else c_full
        bracket[row] = max(a - b * _exp2_single(-c * log_kappa[row]), Single(0))
    film_exponent = bearing.film_exponent
    if film_exponent != 1:
        for row in range(rows):
            bracket[row] = _exp2_single(film_exponent * _log2_single(bracket[row]))
    growth, growth_exponent = bearing.log_contamination_growth, bearing.contamination_exponent
    rated, most, load_exponent = bearing.log_load_ratio, bearing.log_max_load_ratio, bearing.load_exponent
    for row in range(rows):
        log_ratio = rated + min(growth + growth_exponent * log_kappa[row], Single(0)) - Single(log_torque[row])
        bracket[row] = Single(1) - bracket[row] * _exp2_single(load_exponent * min(log_ratio, most))


@inlined
def _sum_bearing(bearing: Any, rows: int, bracket: Singles, terms: Floats) -> float:
    """Sum the terms of the bearing's curve, each times the smallest a_ISO over the row's own."""
    slope, least = bearing.slope, bearing.least_factor
    for row in range(rows):
        bracket[row] = slope * _log2_single(max(bracket[row], Single(0.1)))
    total = 0.0
    for row in range(rows):
        total += terms[row] * max(_exp2_single(bracket[row]), least)
    return total


@kernel
def sum_periods(
    torque: Floats,
    speed: Floats,
    seconds: Floats,
    oil_temperature_c: Floats,
    bounds: Ints,
    curves: Records,
    oils: Records,
    bearings: Records,
    sums: Floats,
) -> None:
    """Add to each period's row of `sums`: its seconds, then its weighted turns by curve, then by bearing.

    Blocks start at their period's first row, so a sum is the same to the last bit whatever else is in the call.
    """
    log_torque, turns, terms = np.empty(_BLOCK_ROWS), np.empty(_BLOCK_ROWS), np.empty((len(curves), _BLOCK_ROWS))
    log_speed, log_viscosity = np.empty(_BLOCK_ROWS, Single), np.empty((len(oils), _BLOCK_ROWS), Single)
    log_kappa, bracket = np.empty(_BLOCK_ROWS, Single), np.empty(_BLOCK_ROWS, Single)
    for period in range(len(bounds) - 1):
        for start in range(bounds[period], bounds[period + 1], _BLOCK_ROWS):
            rows = min(_BLOCK_ROWS, bounds[period + 1] - start)
            block = slice(start, start + rows)
            block_torque, block_speed = torque[block], speed[block]
            sums[period, 0] += _read_rows(block_torque, block_speed, seconds[block], log_torque, turns)
            for index in range(len(curves)):
                sums[period, 1 + index] += _sum_curve(curves[index], block_torque, log_torque, turns, terms[index])
            if len(bearings) == 0:
                continue
            for row in range(rows):
                log_speed[row] = _log2_single(Single(block_speed[row]))
            for index in range(len(oils)):
                _fill_log_viscosity(oils[index], oil_temperature_c[block], log_viscosity[index])
            for index in range(len(bearings)):
                bearing = bearings[index]
                _fill_log_kappa(bearing, block_speed, log_speed, log_viscosity[bearing["oil"]], log_kappa)
                _fill_bracket(bearing, rows, log_kappa, log_torque, bracket)
                sums[period, 1 + len(curves) + index] += _sum_bearing(bearing, rows, bracket, terms[bearing["curve"]])
