"""Reduce life laws to the few sums over rows that they need. Laws with the same curve or oil share its work."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gearwatch.kernels import iso281
from gearwatch.kernels.arrays import Floats, Ints
from gearwatch.kernels.laws import BearingLaw, CalendarLaw, CurveLaw, Law, Lubrication, PowerLaw
from gearwatch.kernels.rates import SECONDS_PER_HOUR, knee_life_hours

Record = tuple[Any, ...]
Records = NDArray[np.void]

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
"""What a_ISO needs of a bearing; `curve` and `oil` are indices, and logarithms have base 2."""


class Plan(NamedTuple):
    """A period's sums are its seconds, then its weighted turns by curve, then those by bearing."""

    curves: Records
    oils: Records
    bearings: Records
    columns: Ints
    """The sum that each law takes."""
    damage_per_sum: Floats


def plan_sums(laws: Sequence[Law]) -> Plan:
    curves: dict[Record, int] = {}
    oils: dict[Record, int] = {}
    bearings: dict[Record, int] = {}
    curve_indices = [None if isinstance(law, CalendarLaw) else _index(curves, _curve_record(law)) for law in laws]
    columns = []
    for law, curve in zip(laws, curve_indices, strict=True):
        if curve is None:
            columns.append(0)
        elif isinstance(law, BearingLaw) and law.lubrication and law.load_kn > 0 and law.speed_rpm > 0:
            record = _bearing_record(law, law.lubrication, curve, _index(oils, _oil_record(law.lubrication)))
            columns.append(1 + len(curves) + _index(bearings, record))
        else:
            columns.append(1 + curve)
    return Plan(
        np.array(list(curves), CURVE),
        np.array(list(oils), OIL),
        np.array(list(bearings), BEARING),
        np.array(columns, np.int64),
        1 / (SECONDS_PER_HOUR * np.array([_reference_life_hours(law) for law in laws])),
    )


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
