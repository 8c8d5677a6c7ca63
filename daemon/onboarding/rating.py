"""Each turbine's rated values and speed curve, as its samples suggest them, and the types that a park has."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gearwatch.connectors.samples import Samples
from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.onboarding.probing import signal
from gearwatch.daemon.onboarding.sizes import RAD_S_PER_RPM, plateau
from gearwatch.kernels.arrays import Floats

_CURVE_SHARES = (0.02, 0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1.0)
_LEAST_ROWS = 5
_LEAST_RATED_KW, _MOST_RATED_KW = 200, 50_000
_SMALL_ROTOR_RPM = 35
_SAME = (0.015, 0.05, 0.05, 0.03)
"""How far the rated power, the two rated speeds and the ratio may differ within a type."""
_ASSUMED = "assumed, since the data does not show it"


@dataclass
class TurbineType:
    """Turbines that are rated alike."""

    turbines: list[str]
    keys: dict[str, Any] = field(default_factory=dict)
    """For a `gearbox` table."""
    doubts: dict[str, str] = field(default_factory=dict)
    unproven: list[str] = field(default_factory=list)
    """Those of them that never reach a plateau."""
    assumed: bool = False
    """Whether not even all of them together do."""


class _Signals:
    """What some samples show of a rating. NaN stands for what they do not."""

    def __init__(self, samples: list[Samples], preset: Gearbox) -> None:
        self.rotor_rpm, self.generator_rpm = signal(samples, "rotor_speed_rpm"), signal(samples, "generator_speed_rpm")
        rotor_knm, generator_knm = (np.abs(signal(samples, f"{shaft}_torque_knm")) for shaft in ("rotor", "generator"))
        self.power_kw = signal(samples, "power_kw")
        if not (self.power_kw > 0).any():
            rotor_kw = rotor_knm * np.fmax(self.rotor_rpm, self.generator_rpm / preset.ratio) * preset.efficiency
            generator_kw = generator_knm * np.fmax(self.generator_rpm, self.rotor_rpm * preset.ratio)
            self.power_kw = np.fmax(rotor_kw, generator_kw) * RAD_S_PER_RPM
        elif np.isnan(self.generator_rpm).all():  # A torque gives the speed of its own shaft.
            self.generator_rpm = self._speed_at(generator_knm)
        elif np.isnan(self.rotor_rpm).all():
            self.rotor_rpm = self._speed_at(rotor_knm * preset.efficiency)
        producing = self.power_kw[self.power_kw > 0]
        usual_kw, rare_kw = np.percentile(producing, [99, 99.9]) if len(producing) else (0, 0)
        self.highest_kw = float(rare_kw if rare_kw < 1.5 * usual_kw else usual_kw)
        level_kw = plateau(self.power_kw) or math.nan
        at_top = np.abs(self.power_kw / level_kw - 1) < 0.03
        self.rated_rotor_rpm = _median(self.rotor_rpm[at_top & (self.rotor_rpm > 0)])
        self.rated_generator_rpm = _median(self.generator_rpm[at_top & (self.generator_rpm > 0)])
        self.rated_kw = level_kw
        if not (level_kw > _LEAST_RATED_KW or self.rated_rotor_rpm > _SMALL_ROTOR_RPM):
            self.rated_kw = self.rated_rotor_rpm = self.rated_generator_rpm = math.nan
        turning = (self.power_kw > 0.1 * self.highest_kw) & (self.rotor_rpm > 0) & (self.generator_rpm > 0)
        self.ratio = _median(self.generator_rpm[turning] / self.rotor_rpm[turning])

    def _speed_at(self, torque_knm: Floats) -> Floats:
        return self.power_kw / np.where(torque_knm > 0, torque_knm, np.nan) / RAD_S_PER_RPM

    @property
    def marks(self) -> Floats:
        """What tells one type from another."""
        return np.array([self.rated_kw, self.rated_rotor_rpm, self.rated_generator_rpm, self.ratio])


def turbine_types(samples: Mapping[str, Samples], preset: Gearbox) -> list[TurbineType]:
    """The turbines by their rating, the commonest first. Each has its own plateau, or joins a type that it fits."""
    seen = {turbine: _Signals([own], preset) for turbine, own in samples.items()}
    proven = {turbine: own for turbine, own in seen.items() if not math.isnan(own.rated_kw)}
    types: list[TurbineType] = []

    def like(own: _Signals) -> list[TurbineType]:
        return [t for t in types if not (np.abs(seen[t.turbines[0]].marks / own.marks - 1) > _SAME).any()]

    for turbine in sorted(proven, key=lambda turbine: -proven[turbine].rated_kw):
        if same := like(proven[turbine]):
            same[0].turbines.append(turbine)
        else:
            types.append(TurbineType([turbine]))
    types.sort(key=lambda own: -len(own.turbines))
    for turbine in (turbine for turbine in seen if turbine not in proven):
        fits = [t for t in like(seen[turbine]) if not seen[turbine].highest_kw > 1.05 * seen[t.turbines[0]].rated_kw]
        types += [] if fits else [TurbineType([])]
        (fits or types[-1:])[0].turbines.append(turbine)
        (fits or types[-1:])[0].unproven.append(turbine)
    for own in types:
        telling = [turbine for turbine in own.turbines if turbine in proven] or own.turbines
        parts = [samples[turbine] for turbine in telling]
        own.keys, own.doubts = estimate_rating(parts, preset)
        own.assumed = own.unproven == own.turbines and math.isnan(_Signals(parts, preset).rated_kw)
    return sorted(types, key=lambda own: -len(own.turbines))


def estimate_rating(samples: list[Samples], preset: Gearbox) -> tuple[dict[str, Any], dict[str, str]]:
    """Keys for a `gearbox` table, and for each what the user must confirm."""
    seen = _Signals(samples, preset)
    proven = not math.isnan(seen.rated_kw)
    fastest_rpm = float(np.nan_to_num(_median(seen.rotor_rpm[seen.power_kw > 0.8 * seen.highest_kw])))
    # Blade tips run equally fast on all sizes, so a rotor that turns far faster than the preset's is a smaller one.
    assumed_kw = preset.rated_power_kw / max(fastest_rpm / (1.2 * preset.rated_speed_rpm), 1) ** 2
    rated_kw = _rounded(seen.rated_kw) if proven else 50 * round(max(seen.highest_kw, assumed_kw) / 50)
    rated_kw = min(max(rated_kw, 20), _MOST_RATED_KW)
    speed_rpm, ratio = seen.rated_rotor_rpm, seen.ratio
    doubts = {
        "rated_power_kw": "the power's plateau" if proven else f"{_ASSUMED}: it reaches {seen.highest_kw:,.0f} kW",
        "rated_speed_rpm": f"of the rotor, {_ASSUMED if math.isnan(speed_rpm) else 'at that power'}",
        "ratio": f"generator speed / rotor speed, {_ASSUMED if math.isnan(ratio) else 'from the data'}",
    }
    lowest, highest = preset.ratio_range
    if math.isnan(speed_rpm):
        speed_rpm = max(preset.rated_speed_rpm * math.sqrt(preset.rated_power_kw / rated_kw), fastest_rpm)
        if math.isnan(ratio) and seen.rated_generator_rpm > 0:
            ratio = float(np.clip(seen.rated_generator_rpm / speed_rpm, math.ceil(lowest), math.floor(highest)))
            speed_rpm = seen.rated_generator_rpm / ratio
    ratio = preset.ratio if math.isnan(ratio) else ratio
    keys: dict[str, Any] = {"rated_power_kw": rated_kw, "rated_speed_rpm": round(float(min(speed_rpm, 500)), 1)}
    if lowest <= round(ratio, 1) <= highest:
        keys["ratio"] = round(ratio, 1)
    else:
        doubts["preset"] = f"the speeds show a ratio of {ratio:.1f}, which its stages cannot give: describe your own"
    speeds_rpm = np.where(seen.rotor_rpm > 0, seen.rotor_rpm, seen.generator_rpm / ratio)
    if proven and (curve := _speed_curve(seen.power_kw, speeds_rpm, rated_kw)):
        keys["speed_curve"] = curve
    return keys, doubts


def _rounded(level_kw: float) -> int:
    """The round figure that a nameplate would show. A turbine's mean stays a little below it."""
    near = [step * round(level_kw / step) for step in (50, 10, 5)]
    return next((kw for kw in near if abs(kw / level_kw - 1) < 0.012), near[-1])


def _median(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) >= _LEAST_ROWS else math.nan


def _speed_curve(power_kw: Floats, speed_rpm: Floats, rated_kw: float) -> list[list[float]]:
    points = [
        [
            round(share * rated_kw),
            _median(speed_rpm[(np.abs(power_kw / (share * rated_kw) - 1) < 0.1) & (speed_rpm > 0)]),
        ]
        for share in _CURVE_SHARES
    ]
    known = [[kw, round(rpm, 1)] for kw, rpm in points if rpm >= 0.1 and kw > 0]
    return known if len(known) > len(points) / 2 and known[-1][0] == points[-1][0] else []
