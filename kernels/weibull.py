"""The Weibull law of a component's life, over its damage: the share of L10 that it has used.

Angelis and Krudde (doi:10.1088/1742-6596/3025/1/012013), Eqs. 5 to 9, with the failure-free share of VDMA 23904.
"""

import math
from typing import TypeVar

import numpy as np

from gearwatch.kernels.arrays import Floats

L10_HAZARD = -math.log(0.9)
SYSTEM_SHAPE = 1.5

_Hazard = TypeVar("_Hazard", float, Floats)


def hazard(damage: Floats | float, shape: Floats | float, failure_free: Floats | float) -> Floats:
    """The cumulative hazard -ln R of one unit."""
    beyond = np.maximum(damage - failure_free, 0.0) / (1 - failure_free)
    result: Floats = L10_HAZARD * beyond**shape
    return result


def damage_at(hazard: Floats | float, shape: Floats | float, failure_free: Floats | float) -> Floats:
    """The damage at which one unit reaches a cumulative hazard."""
    result: Floats = failure_free + (1 - failure_free) * np.power(hazard / L10_HAZARD, 1 / shape)
    return result


def used_capacity(damage: Floats, shape: Floats) -> Floats:
    """The used capacity of one unit: Eq. 6, with A = -ln 0.9 / L10^k."""
    result: Floats = L10_HAZARD ** (1 / shape) * damage
    return result


def system_used_capacity(total_hazard: _Hazard) -> _Hazard:
    """The used capacity of a series system: Eq. 9."""
    capacity: _Hazard = total_hazard ** (1 / SYSTEM_SHAPE)
    return capacity
