"""Damage rates straight from the life laws, in plain NumPy: for design studies, which have few loads."""

from collections.abc import Sequence

import numpy as np

from gearwatch.kernels.arrays import Floats
from gearwatch.kernels.iso281 import operating_point
from gearwatch.kernels.laws import BearingLaw, CalendarLaw, CurveLaw, Law, PowerLaw

SECONDS_PER_HOUR = 3600.0


def exact_damage_rates(
    laws: Sequence[Law], torque: Floats | float, speed: Floats | float, oil_temperature_c: Floats | float
) -> Floats:
    """The share of L10 used per second, as rows × laws. A scalar stands for every row."""
    loads = np.broadcast_arrays(*(np.array(x, dtype=np.float64, ndmin=1) for x in (torque, speed, oil_temperature_c)))
    rates = np.empty((len(loads[0]), len(laws)))
    for column, law in enumerate(laws):
        rates[:, column] = _damage_per_hour(law, *loads) / SECONDS_PER_HOUR
    return rates


def knee_life_hours(law: CurveLaw) -> float:
    """L10 at the knee's torque and rated speed."""
    return law.life_factor * law.l10_per_curve_life * law.knee_cycles / law.cycles_per_hour


def _damage_per_hour(law: Law, torque: Floats, speed: Floats, oil_temperature_c: Floats) -> Floats:
    match law:
        case BearingLaw():
            return 1 / operating_point(law, torque, speed, oil_temperature_c).l10_hours
        case PowerLaw():
            return speed * torque**law.exponent / (law.life_factor * law.l10_hours)
        case CurveLaw():
            exponent = np.where(torque >= law.knee_torque, law.exponent, law.tail_exponent)
            return speed * np.power(torque / law.knee_torque, exponent) / knee_life_hours(law)
        case CalendarLaw():
            return np.full_like(torque, 1 / (law.life_factor * law.l10_hours))
