"""Loads on the rotor shaft, as the damage kernels take them. Torque, speed and power are shares of rated."""

from typing import NamedTuple

from gearwatch.kernels.arrays import Bools, Floats


class Loads(NamedTuple):
    """Stretches of measured time. Torque and speed are finite and at least 0; both are 0 while idling."""

    torque: Floats
    speed: Floats
    seconds: Floats
    oil_temperature_c: Floats
    """NaN where it was not measured."""


class Scatter(NamedTuple):
    """How the load varied within each stretch of `Loads`, as reported: NaN where unknown, and possibly faulty."""

    of_power: Bools
    """Whether `std`, `low` and `high` describe power, whose mean is torque · speed, or else torque."""
    std: Floats
    low: Floats
    high: Floats
    speed_std: Floats
    speed_low: Floats
    speed_high: Floats
    speed_from_curve: Bools
    """Where speed was not measured, and follows power along the speed curve."""


class SpeedCurve(NamedTuple):
    """Speed over rising power: straight between the points, level beyond them. Empty where there is none."""

    power: Floats
    speed: Floats
