"""The compiled loops behind `DamageModel`.

A library `pow` costs more than all else in a row, and keeps its loop from using vector instructions. So the loops
work on base-2 logarithms, with polynomials for `log2` and `exp2`. Powers of torque are in double precision; a_ISO,
which needs four digits, is in single precision. Each step is a short loop of its own over a block of rows: the
processor overlaps the turns of a short loop, but waits its way through a long one.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gearwatch.kernels.arrays import Floats, Ints
from gearwatch.kernels.compiler import inlined, inlined_sum, kernel, kernel_input
from gearwatch.kernels.loads import Loads
from gearwatch.kernels.plan import Plan, Records

Single = np.float32
Singles = NDArray[np.float32]

_BLOCK_ROWS = 576  # Four days of ten-minute rows: whole vectors, and few enough for the first-level cache.
_CACHE_LINE_BYTES = 64


def _fit(function: Callable[[Floats], Floats], low: float, high: float, terms: int, kind: type) -> tuple[Any, ...]:
    """A polynomial p, highest power first, with f · p(f) close to a function that is 0 at 0. So it is exact there."""
    fit = np.polynomial.Chebyshev.interpolate(lambda f: function(f) / f, terms - 1, (low, high))
    return tuple(kind(term) for term in fit.convert(kind=np.polynomial.Polynomial).coef[::-1])


_EXP2_MINUS_1 = (lambda f: np.expm1(f * math.log(2)), -0.5, 0.5001)  # Lopsided, so that no point of the fit is 0.
_LOG2_OF_1_PLUS = (lambda f: np.log1p(f) / math.log(2), math.sqrt(0.5) - 1, math.sqrt(2) - 1)
_EXP2, _EXP2_SINGLE = _fit(*_EXP2_MINUS_1, 7, float), _fit(*_EXP2_MINUS_1, 5, Single)
_LOG2, _LOG2_SINGLE = _fit(*_LOG2_OF_1_PLUS, 13, float), _fit(*_LOG2_OF_1_PLUS, 7, Single)
_ROOT_HALF_BITS = np.float64(math.sqrt(0.5)).view(np.int64)
_ROOT_HALF_BITS_SINGLE = Single(math.sqrt(0.5)).view(np.int32)
# Adding one of these rounds a number, and leaves it in the lowest bits as a float's exponent field would hold it.
_ROUNDER, _ROUNDER_SINGLE = 2.0**52 + 1023, Single(2**23 + 127)


@inlined
def _polynomial(x: Any, coefficients: tuple[Any, ...]) -> Any:
    value = coefficients[0]
    for coefficient in coefficients[1:]:
        value = value * x + coefficient
    return value


@inlined
def _log2(x: float) -> Any:
    """Split |x| into a power of two and a factor near 1. Zero gives -1023."""
    bits = np.float64(abs(x)).view(np.int64)
    power = (bits - _ROOT_HALF_BITS) >> 52
    f = np.int64(bits - (power << 52)).view(np.float64) - 1
    return power + f * _polynomial(f, _LOG2)


@inlined
def _exp2(x: float) -> Any:
    """Write the whole part of x into a float's exponent. The ends of the range give exactly 0 and infinity."""
    x = min(max(x, -1023.0), 1024.0)
    rounded = np.float64(x + _ROUNDER)
    f = x - (rounded - _ROUNDER)
    return np.int64(rounded.view(np.int64) << 52).view(np.float64) * (1 + f * _polynomial(f, _EXP2))


@inlined
def _log2_single(x: Single) -> Any:
    bits = Single(abs(x)).view(np.int32)
    power = np.int32(bits - _ROOT_HALF_BITS_SINGLE) >> 23
    f = np.int32(bits - (power << 23)).view(np.float32) - Single(1)
    return Single(np.int32(power)) + f * _polynomial(f, _LOG2_SINGLE)


@inlined
def _exp2_single(x: Single) -> Any:
    """For x up to 127."""
    x = max(x, Single(-127))
    rounded = Single(x + _ROUNDER_SINGLE)
    f = x - (rounded - _ROUNDER_SINGLE)
    return np.int32(rounded.view(np.int32) << 23).view(np.float32) * (Single(1) + f * _polynomial(f, _EXP2_SINGLE))


@inlined
def _fill_shared(
    torque: Floats, speed: Floats, seconds: Floats, log_torque: Floats, turns: Floats, terms: Floats
) -> None:
    """What all laws need. The seconds are copied to `terms`: summing a read-only array would be compiled apart."""
    for row in range(len(torque)):
        log_torque[row] = _log2(torque[row])
        turns[row], terms[row] = speed[row] * seconds[row], seconds[row]


@inlined
def _fill_curve_terms(curve: Any, torque: Floats, log_torque: Floats, turns: Floats, terms: Floats) -> None:
    """Each row's turns, weighted by the curve."""
    knee, log_knee, exponent, tail_exponent = curve.knee, curve.log_knee, curve.exponent, curve.tail_exponent
    if knee == 1 and exponent == tail_exponent:
        for row in range(len(torque)):
            terms[row] = turns[row] * _exp2(exponent * log_torque[row])
        return
    for row in range(len(torque)):
        height = log_torque[row] - log_knee
        # Rounding must not turn an infinite tail, which is an endurance limit, into NaN or a gain.
        log_weight = exponent * height if torque[row] >= knee else tail_exponent * min(height, -1e-100)
        terms[row] = turns[row] * _exp2(log_weight)


@inlined
def _fill_log_viscosity(oil: Any, temperature_c: Floats, log_viscosity: Singles) -> None:
    assumed_c, zero_celsius_k, offset = oil.assumed_c, oil.zero_celsius_k, oil.viscosity_offset
    intercept, slope = oil.intercept, oil.slope
    for row in range(len(temperature_c)):
        measured_c = Single(temperature_c[row])
        kelvin = (assumed_c if math.isnan(measured_c) else measured_c) + zero_celsius_k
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
    """1 − (A − B/κ^c)^film_exponent · x^load_exponent."""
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
def _fill_bearing_terms(bearing: Any, rows: int, bracket: Singles, curve_terms: Floats, terms: Floats) -> None:
    """The terms of the bearing's curve, each times the smallest a_ISO over the row's own. Uses up `bracket`."""
    slope, least = bearing.slope, bearing.least_factor
    for row in range(rows):
        bracket[row] = slope * _log2_single(max(bracket[row], Single(0.1)))
    for row in range(rows):
        terms[row] = curve_terms[row] * max(_exp2_single(bracket[row]), least)


@inlined_sum
def _add_by_period(terms: Floats, start: int, bounds: Ints, sums: Floats, column: int | np.int64) -> None:
    """Add the terms of the block that begins at row `start` to the sums of its periods."""
    for period in range(len(sums)):
        own = terms[max(bounds[period] - start, 0) : bounds[period + 1] - start]
        total = 0.0
        for row in range(len(own)):
            total += own[row]
        sums[period, column] += total


@kernel
def _sum_periods(
    loads: tuple[Floats, ...],
    bounds: Ints,
    tables: tuple[Records, ...],
    doubles: Floats,
    singles: Singles,
    sums: Floats,
) -> None:
    curves, oils, bearings = tables
    log_torque, turns, terms, curve_terms = doubles[0], doubles[1], doubles[2], doubles[3:]
    log_speed, log_kappa, bracket, log_viscosity = singles[0], singles[1], singles[2], singles[3:]
    first, start = 0, bounds[0]
    while first < len(sums):
        # A block is as many whole periods as fit, or a part of a long one, counted from the period's first row.
        last = first + 1
        while last < len(sums) and bounds[last + 1] - bounds[first] <= _BLOCK_ROWS:
            last += 1
        stop = min(start + _BLOCK_ROWS, bounds[last])
        torque, speed, seconds = loads[0][start:stop], loads[1][start:stop], loads[2][start:stop]
        rows, own_bounds, own_sums = stop - start, bounds[first:], sums[first:last]

        _fill_shared(torque, speed, seconds, log_torque, turns, terms)
        _add_by_period(terms, start, own_bounds, own_sums, np.int64(0))
        for index in range(len(curves)):
            _fill_curve_terms(curves[index], torque, log_torque, turns, curve_terms[index])
            _add_by_period(curve_terms[index], start, own_bounds, own_sums, 1 + index)
        for row in range(rows if len(bearings) else 0):
            log_speed[row] = _log2_single(Single(speed[row]))
        for index in range(len(oils)):
            _fill_log_viscosity(oils[index], loads[3][start:stop], log_viscosity[index])
        for index in range(len(bearings)):
            bearing = bearings[index]
            _fill_log_kappa(bearing, speed, log_speed, log_viscosity[bearing["oil"]], log_kappa)
            _fill_bracket(bearing, rows, log_kappa, log_torque, bracket)
            _fill_bearing_terms(bearing, rows, bracket, curve_terms[bearing["curve"]], terms)
            _add_by_period(terms, start, own_bounds, own_sums, 1 + len(curves) + index)
        first, start = (last if stop == bounds[last] else first), stop


def _work_arrays(count: int, dtype: type) -> NDArray[Any]:
    """`count` blocks that start on a cache line: a vector that straddles two lines costs twice as much."""
    room: NDArray[Any] = np.empty(count * _BLOCK_ROWS + _CACHE_LINE_BYTES, dtype)
    first = -room.ctypes.data % _CACHE_LINE_BYTES // room.itemsize
    return room[first : first + count * _BLOCK_ROWS].reshape(count, _BLOCK_ROWS)


@kernel
def _spread_sums(sums: Floats, columns: Ints, damage_per_sum: Floats, damage: Floats) -> None:
    """NumPy is slow along an axis this short: it would add a tenth to the whole call."""
    for period in range(len(sums)):
        for law in range(len(columns)):
            damage[period, law] = sums[period, columns[law]] * damage_per_sum[law]


def sum_damage(plan: Plan, loads: Loads, bounds: Ints) -> Floats:
    """Damage as periods × laws. A period's rows are added in the same order whatever else is in the call."""
    periods, tables = len(bounds) - 1, (plan.curves, plan.oils, plan.bearings)
    sums, damage = (
        np.zeros((periods, 1 + len(plan.curves) + len(plan.bearings))),
        np.empty((periods, len(plan.columns))),
    )
    work = _work_arrays(3 + len(plan.curves), np.float64), _work_arrays(3 + len(plan.oils), Single)
    _sum_periods(tuple(map(kernel_input, loads)), kernel_input(bounds, np.int64), tables, *work, sums)
    _spread_sums(sums, plan.columns, plan.damage_per_sum, damage)
    return damage
