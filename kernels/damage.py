"""Damage per period and law. Laws are reduced to the few sums over rows that they need, and share them."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from gearwatch.kernels import iso281
from gearwatch.kernels.arrays import Floats, Ints
from gearwatch.kernels.compiler import kernel_input
from gearwatch.kernels.laws import BearingLaw, CalendarLaw, CurveLaw, Law, Lubrication, PowerLaw
from gearwatch.kernels.loads import Loads
from gearwatch.kernels.rates import SECONDS_PER_HOUR, knee_life_hours
from gearwatch.kernels.summation import BEARING, CURVE, OIL, sum_periods

Record = tuple[Any, ...]


class DamageModel:
    """The life laws of one gearbox, ready to turn loads into damage. Threads may share one."""

    def __init__(self, laws: Sequence[Law]) -> None:
        self.laws = tuple(laws)
        curves: dict[Record, int] = {}
        oils: dict[Record, int] = {}
        bearings: dict[Record, int] = {}
        for law in self.laws:
            if not isinstance(law, CalendarLaw):
                _index(curves, _curve_record(law))
        columns = []
        for law in self.laws:
            if isinstance(law, CalendarLaw):
                columns.append(0)
            elif isinstance(law, BearingLaw) and (oil := law.lubrication) and law.load_kn > 0 and law.speed_rpm > 0:
                record = _bearing_record(law, oil, curves[_curve_record(law)], _index(oils, _oil_record(oil)))
                columns.append(1 + len(curves) + _index(bearings, record))
            else:
                columns.append(1 + curves[_curve_record(law)])
        self._tables = np.array(list(curves), CURVE), np.array(list(oils), OIL), np.array(list(bearings), BEARING)
        self._sum_count = 1 + len(curves) + len(bearings)
        self._columns = np.array(columns, np.int64)
        self._damage_per_sum = 1 / (SECONDS_PER_HOUR * np.array([_reference_life_hours(law) for law in self.laws]))

    def accumulate(self, loads: Loads, bounds: Ints) -> Floats:
        """The share of L10 that rows `bounds[i]:bounds[i + 1]` use, as periods × laws."""
        check_rows(loads, bounds)
        torque, speed, seconds, oil_temperature_c = map(kernel_input, loads)
        sums = np.zeros((len(bounds) - 1, self._sum_count))
        sum_periods(torque, speed, seconds, oil_temperature_c, kernel_input(bounds, np.int64), *self._tables, sums)
        damage = sums.take(self._columns, axis=1)
        damage *= self._damage_per_sum
        return damage


def check_rows(columns: Sequence[np.ndarray], bounds: Ints) -> None:
    """Refuse what would make a kernel, which checks no index, read past an array's end."""
    rows = len(columns[0])
    if any(len(column) != rows for column in columns):
        raise ValueError(f"the columns differ in length: {[len(column) for column in columns]}")
    if len(bounds) == 0 or bounds[0] < 0 or bounds[-1] > rows or np.less(bounds[1:], bounds[:-1]).any():
        raise ValueError(f"the bounds of the periods must rise, and lie between 0 and {rows}")


def _index(records: dict[Record, int], record: Record) -> int:
    return records.setdefault(record, len(records))


def _reference_life_hours(law: Law) -> float:
    """The life under a load that adds 1 a second to the law's sum."""
    match law:
        case BearingLaw():
            return iso281.basic_life_hours(law) * (iso281.A_ISO_RANGE[0] if law.lubrication else 1.0)
        case CurveLaw():
            return knee_life_hours(law)
        case PowerLaw() | CalendarLaw():
            return law.life_factor * law.l10_hours


def _curve_record(law: BearingLaw | PowerLaw | CurveLaw) -> Record:
    if isinstance(law, CurveLaw):
        return law.knee_torque, math.log2(law.knee_torque), law.exponent, law.tail_exponent
    exponent = law.exponent if isinstance(law, PowerLaw) else iso281.contact(ball=law.ball).life_exponent
    return 1.0, 0.0, exponent, exponent


def _oil_record(oil: Lubrication) -> Record:
    line = iso281.viscosity_line(oil.viscosity_40c, oil.viscosity_100c)
    return oil.temperature_c, iso281.ZERO_CELSIUS_K, *line, iso281.VISCOSITY_OFFSET


def _bearing_record(law: BearingLaw, oil: Lubrication, curve_index: int, oil_index: int) -> Record:
    kind = iso281.contact(ball=law.ball)
    growth, ceiling = iso281.contamination_terms(oil.pitch_diameter_mm, oil.contamination)
    fields = {
        "curve": curve_index,
        "oil": oil_index,
        "speed_rpm": law.speed_rpm,
        "fast_rpm": iso281.FAST_RPM,
        "log_rated_viscosity": tuple(map(_log2, iso281.rated_viscosities(law.speed_rpm, oil.pitch_diameter_mm))),
        "speed_exponent": iso281.SPEED_EXPONENTS,
        "log_kappa_range": tuple(map(_log2, iso281.KAPPA_RANGE)),
        "log_kappa_bands": tuple(map(_log2, iso281.KAPPA_BANDS)),
        "a": kind.a,
        "b": kind.b,
        "c": iso281.KAPPA_EXPONENTS,
        "film_exponent": kind.film_exponent,
        "log_contamination_growth": _log2(growth),
        "contamination_exponent": iso281.CONTAMINATION_EXPONENT,
        "log_load_ratio": _log2(ceiling * oil.fatigue_limit_kn / law.load_kn),
        "log_max_load_ratio": _log2(iso281.MAX_LOAD_RATIO),
        "load_exponent": kind.load_exponent,
        "slope": kind.slope,
        "least_factor": iso281.A_ISO_RANGE[0] / iso281.A_ISO_RANGE[1],
    }
    return tuple(fields[name] for name in BEARING.names or ())


def _log2(value: Floats | float) -> float:
    """Very dirty oil gives a small bearing an eC of 0."""
    return math.log2(value) if value > 0 else -math.inf
