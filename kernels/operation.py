"""What a sample says about the load on the rotor shaft. Power, torque and speed are shares of rated."""

import math

import numpy as np

from gearwatch.kernels.arrays import Floats, Ints
from gearwatch.kernels.compiler import kernel, subroutine

# Verdicts. The first three are measured time, the rest are gaps.
IDLE, LOADED, SPEED_FROM_CURVE, NO_LOAD, NO_SPEED, TORQUE_TOO_HIGH, SPEED_TOO_HIGH = range(7)
VERDICTS = 7

MOST_TORQUE = 1.5
MOST_BRIEF_TORQUE = 3.0
BRIEF_US = 60_000_000
MOST_SPEED = 2.0
STANDSTILL = 0.05  # A parked rotor rocks, so a speed this far below zero is no fault.


@subroutine
def _along_curve(power: float, curve_power: Floats, curve_speed: Floats) -> float:
    if power <= curve_power[0]:
        return float(curve_speed[0])
    for i in range(1, len(curve_power)):
        if power <= curve_power[i]:
            share = (power - curve_power[i - 1]) / (curve_power[i] - curve_power[i - 1])
            return float(curve_speed[i - 1] + share * (curve_speed[i] - curve_speed[i - 1]))
    return float(curve_speed[-1])


@subroutine
def _operating_point(power: float, torque: float, speed: float, curve_speed: float) -> tuple[int, float, float]:
    """It takes no array, whose references numba would count at every call."""
    if power > 0:
        verdict = LOADED
        if not speed > 0:
            if math.isnan(curve_speed):
                return NO_SPEED, 0.0, 0.0
            verdict, speed = SPEED_FROM_CURVE, curve_speed
        return verdict, power / speed if math.isnan(torque) else abs(torque), speed
    # Without power, only measured torque shows a load: that of braking, or all of it where there is no power column.
    if abs(torque) > 0 and speed > 0 and not (power <= 0 and speed > MOST_SPEED):
        return LOADED, abs(torque), speed
    if power <= 0 or torque == 0 or (abs(torque) > 0 and speed >= -STANDSTILL):
        return IDLE, 0.0, 0.0
    return NO_LOAD if math.isnan(torque) else NO_SPEED, 0.0, 0.0


@kernel
def operating_points(
    power: Floats, torque: Floats, speed: Floats, interval_us: Ints, curve_power: Floats, curve_speed: Floats
) -> tuple[Ints, Floats, Floats]:
    """Each sample's verdict, torque and speed, from what was measured of them (NaN where nothing was)."""
    verdicts, torques, speeds = np.empty(len(power), np.int64), np.empty(len(power)), np.empty(len(power))
    for i in range(len(power)):
        on_curve = math.nan
        if power[i] > 0 and not speed[i] > 0 and len(curve_power):
            on_curve = _along_curve(power[i], curve_power, curve_speed)
        verdicts[i], torques[i], speeds[i] = _operating_point(power[i], torque[i], speed[i], on_curve)
        if speeds[i] > MOST_SPEED:
            verdicts[i] = SPEED_TOO_HIGH
        elif not torques[i] <= (MOST_BRIEF_TORQUE if interval_us[i] < BRIEF_US else MOST_TORQUE):
            verdicts[i] = TORQUE_TOO_HIGH
    return verdicts, torques, speeds
