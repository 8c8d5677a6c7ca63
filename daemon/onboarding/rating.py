"""A turbine's rated values and speed curve, as its samples suggest them."""

import math
from typing import Any

import numpy as np

from gearwatch.connectors.samples import Samples
from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.onboarding.probing import signal, top
from gearwatch.kernels.arrays import Floats

_CURVE_SHARES = (0.02, 0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1.0)
_LEAST_ROWS = 5
_LEAST_RATED_KW = 200


def estimate_rating(samples: list[Samples], preset: Gearbox) -> tuple[dict[str, Any], dict[str, str]]:
    """Keys for a `gearbox` table, and for each what the user must confirm."""
    rotor_rpm, generator_rpm = signal(samples, "rotor_speed_rpm"), signal(samples, "generator_speed_rpm")
    power_kw = _power_kw(samples, rotor_rpm, generator_rpm, preset)
    highest_kw = top(power_kw[power_kw > 0])
    at_top = power_kw > 0.95 * highest_kw
    # A turbine at its rating stays there. Without such a plateau, the data has only seen light wind.
    plateau = highest_kw > _LEAST_RATED_KW and at_top.sum() >= max(_LEAST_ROWS, 0.005 * (power_kw > 0).sum())
    rated_kw = max(50 * round(highest_kw / 50), 0 if plateau else 50 * round(preset.rated_power_kw / 50))
    assumed = "assumed, since the data does not show it"
    doubts = {"rated_power_kw": "from the data" if plateau else f"{assumed}: it reaches {highest_kw:.0f} kW"}

    def rated(speed_rpm: Floats) -> float:
        return _median(speed_rpm[at_top & (speed_rpm > 0)]) if plateau else math.nan

    turning = (power_kw > 0) & (rotor_rpm > 0) & (generator_rpm > 0)
    ratio, speed_rpm = _median(generator_rpm[turning] / rotor_rpm[turning]), rated(rotor_rpm)
    doubts["rated_speed_rpm"] = f"of the rotor, {assumed if math.isnan(speed_rpm) else 'from the data'}"
    doubts["ratio"] = f"generator speed / rotor speed, {assumed if math.isnan(ratio) else 'from the data'}"
    if math.isnan(speed_rpm):  # Blade tips run equally fast on all sizes.
        speed_rpm = max(preset.rated_speed_rpm * math.sqrt(preset.rated_power_kw / rated_kw), top(rotor_rpm))
    if math.isnan(ratio):
        ratio = np.nan_to_num(rated(generator_rpm), nan=top(generator_rpm) * plateau) / speed_rpm or preset.ratio
    keys: dict[str, Any] = {
        "rated_power_kw": rated_kw,
        "rated_speed_rpm": round(speed_rpm, 1),
        "ratio": round(ratio, 1),
    }
    if plateau and (curve := _speed_curve(power_kw, np.fmax(rotor_rpm, generator_rpm / ratio), rated_kw)):
        keys["speed_curve"] = curve
    return keys, doubts


def _power_kw(samples: list[Samples], rotor_rpm: Floats, generator_rpm: Floats, preset: Gearbox) -> Floats:
    rotor_kw = np.abs(signal(samples, "rotor_torque_knm")) * np.fmax(rotor_rpm, generator_rpm / preset.ratio)
    generator_kw = np.abs(signal(samples, "generator_torque_knm")) * np.fmax(generator_rpm, rotor_rpm * preset.ratio)
    measured_kw = signal(samples, "power_kw")
    if (measured_kw > 0).any():
        return measured_kw
    return np.asarray(np.fmax(rotor_kw * preset.efficiency, generator_kw) * math.tau / 60)


def _median(values: Floats) -> float:
    return float(np.median(values)) if len(values) >= _LEAST_ROWS else math.nan


def _speed_curve(power_kw: Floats, speed_rpm: Floats, rated_kw: float) -> list[list[float]]:
    points = [
        [
            round(share * rated_kw),
            _median(speed_rpm[(np.abs(power_kw / (share * rated_kw) - 1) < 0.1) & (speed_rpm > 0)]),
        ]
        for share in _CURVE_SHARES
    ]
    known = [[kw, round(rpm, 1)] for kw, rpm in points if rpm >= 0.1]
    return known if len(known) > len(points) / 2 and known[-1][0] == points[-1][0] else []
