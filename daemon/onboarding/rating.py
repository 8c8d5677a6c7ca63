"""Each turbine's rated values and speed curve, as its samples suggest them, and the types that a park has."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gearwatch.connectors.samples import Samples
from gearwatch.daemon.gearbox.direct_drive import is_direct_drive
from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.onboarding.probing import signal
from gearwatch.daemon.onboarding.sizes import RAD_S_PER_RPM, plateau
from gearwatch.kernels.arrays import Floats
from gearwatch.kernels.laws import BearingLaw

_CURVE_SHARES = (0.02, 0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1.0)
_LEAST_ROWS = 5
_LEAST_RATED_KW, _MOST_RATED_KW = 200, 50_000
_SMALL_ROTOR_RPM, _SMALLEST_GEARBOX_KW = 35, 20
_SAME_POWER, _SAME_SPEED, _SAME_RATIO = 0.015, 0.05, 0.03
_SLIGHT_RISE = 1.1
_FAR_FASTER = 1.3
_LOW = 0.96
"""A plateau below this share of the type's rating is worth naming."""
_LOADED = 0.05
_RUNNING_OIL_C = (0, 120)
_LEAST_OIL_ROWS, _MUCH_WITHOUT_OIL, _OTHER_TEMPERATURE_K = 36, 0.25, 3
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
    """Whether the rating is a guess, since not even those with the most power together show a plateau."""
    low: dict[str, int] = field(default_factory=dict)
    """Those of them that level off below the rating, each with its plateau in kW."""
    direct_drive: bool = False


class _Signals:
    """The power, speeds and ratio in some samples, and their rated values. NaN stands for what is not shown."""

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
        self.proven = not math.isnan(self.rated_kw)
        self.level_kw = self.rated_kw if self.proven else self.highest_kw
        at_level = at_top if self.proven else self.power_kw > 0.8 * self.highest_kw
        self.speeds_rpm = np.array([_median(rpm[at_level & (rpm > 0)]) for rpm in (self.rotor_rpm, self.generator_rpm)])
        """Of the rotor and the generator, at `level_kw`."""
        turning = (self.power_kw > 0.1 * self.highest_kw) & (self.rotor_rpm > 0) & (self.generator_rpm > 0)
        self.ratio = _median(self.generator_rpm[turning] / self.rotor_rpm[turning])

    def _speed_at(self, torque_knm: Floats) -> Floats:
        return self.power_kw / np.where(torque_knm > 0, torque_knm, np.nan) / RAD_S_PER_RPM

    def top_kw_per_rpm(self, ratio: float) -> float:
        """The rotor's usual torque at the highest powers, as power over speed."""
        rpm = self.shaft_rpm(ratio)
        rows = np.flatnonzero((self.power_kw > 0) & (self.power_kw < 1.5 * self.highest_kw) & (rpm > 0))
        rows = rows[np.argsort(-self.power_kw[rows])[: max(_LEAST_ROWS, len(rows) // 200)]]
        return _median(self.power_kw[rows] / rpm[rows])

    def shaft_rpm(self, ratio: float) -> Floats:
        """The rotor's speed, from the generator's where it has none."""
        return np.where(self.rotor_rpm > 0, self.rotor_rpm, self.generator_rpm / ratio)

    def may_be_of_type(self, higher: "_Signals") -> bool:
        """Whether this could be a turbine like `higher`, which reaches at least its power, but capped or becalmed.

        A cap changes no ratio, and raises neither speed nor torque. A smaller type has a faster rotor, which shows
        even without a plateau.
        """
        if abs(self.ratio / higher.ratio - 1) > _SAME_RATIO:
            return False
        speeds = self.speeds_rpm / higher.speeds_rpm
        if not (self.proven and higher.level_kw):
            return not (self.level_kw > _LEAST_RATED_KW and (speeds > _FAR_FASTER).any())
        torques = self.level_kw / higher.level_kw / speeds
        return not (np.fmax(speeds, torques) > 1 + _SAME_SPEED).any()


def turbine_types(samples: Mapping[str, Samples], preset: Gearbox) -> list[TurbineType]:
    """The turbines by their gearbox, the commonest first and direct drives last.

    A lower plateau alone makes no type, since a capped turbine has one too.
    """
    seen = {turbine: _Signals([own], preset) for turbine, own in samples.items()}
    groups: list[list[str]] = []
    # Gusts can carry a turbine with no plateau a little above the plateau of its type.
    for turbine in sorted(seen, key=lambda name: -seen[name].level_kw / (1 if seen[name].proven else _SLIGHT_RISE)):
        own = seen[turbine]
        if fitting := [group for group in groups if own.may_be_of_type(seen[group[0]])]:
            max(fitting, key=lambda group: (_levels_like(own, seen[group[0]]), len(group))).append(turbine)
        else:
            groups.append([turbine])
    types = [_type_of({turbine: seen[turbine] for turbine in group}, samples, preset) for group in groups]
    return sorted(types, key=lambda own: (own.direct_drive, -len(own.turbines)))


def _levels_like(own: _Signals, other: _Signals) -> bool:
    return abs(own.rated_kw / other.rated_kw - 1) < _SAME_POWER


def _type_of(seen: Mapping[str, _Signals], samples: Mapping[str, Samples], preset: Gearbox) -> TurbineType:
    """The type of some turbines, which are given by falling power."""
    parts = [samples[turbine] for turbine in _showing_the_rating(seen)]
    together = _Signals(parts, preset)
    keys, doubts = estimate_rating(parts, preset)
    if oil := _usual_oil([samples[turbine] for turbine in seen], preset):
        keys["oil"], doubts["oil"] = oil
    return TurbineType(
        list(seen),
        keys,
        doubts,
        unproven=[turbine for turbine, own in seen.items() if not own.proven],
        assumed=not together.proven,
        low={
            turbine: _rounded(own.rated_kw)
            for turbine, own in sorted(seen.items())
            if own.rated_kw < _LOW * min(keys["rated_power_kw"], together.level_kw)
        },
        direct_drive=is_direct_drive(together.ratio),
    )


def _showing_the_rating(seen: Mapping[str, _Signals]) -> list[str]:
    """The turbines with the highest plateau, or with one just below it that most have: the few are then uprated."""
    highest, proven = next(iter(seen.values())), [own for own in seen.values() if own.proven]
    if not highest.proven:
        return [turbine for turbine, own in seen.items() if not own.proven]
    middle = proven[(len(proven) - 1) // 2]
    usual = middle if _SLIGHT_RISE * middle.rated_kw >= highest.rated_kw else highest
    return [turbine for turbine, own in seen.items() if _levels_like(own, usual)]


def _usual_oil(samples: list[Samples], preset: Gearbox) -> tuple[dict[str, int], str] | None:
    """The oil's measured temperature and the reason to state it, where the preset's would stand in for many samples."""
    seen = _Signals(samples, preset)
    oil_c = signal(samples, "oil_temperature_c")[seen.power_kw > _LOADED * seen.highest_kw]
    measured_c = oil_c[(oil_c > _RUNNING_OIL_C[0]) & (oil_c < _RUNNING_OIL_C[1])]
    if len(measured_c) < _LEAST_OIL_ROWS or (lacking := 1 - len(measured_c) / len(oil_c)) <= _MUCH_WITHOUT_OIL:
        return None
    oils = (c.law.lubrication for c in preset.components if isinstance(c.law, BearingLaw))
    preset_c = next((oil.temperature_c for oil in oils if oil), math.nan)
    if not abs(measured_c.mean() - preset_c) >= _OTHER_TEMPERATURE_K:
        return None
    reason = (
        f"the mean measured under load. It stands in for the {100 * lacking:.0f} % of loaded samples that have none, "
        f"in place of the preset's {preset_c:g} °C"
    )
    return {"temperature_c": round(float(measured_c.mean()))}, reason


def estimate_rating(samples: list[Samples], preset: Gearbox) -> tuple[dict[str, Any], dict[str, str]]:
    """Keys for a `gearbox` table, and for each what the user must confirm."""
    seen = _Signals(samples, preset)
    proven = seen.proven
    fastest_rpm = float(np.nan_to_num(_median(seen.rotor_rpm[seen.power_kw > 0.8 * seen.highest_kw])))
    # Blade tips run equally fast on all sizes, so a rotor that turns far faster than the preset's is a smaller one.
    assumed_kw = preset.rated_power_kw / max(fastest_rpm / (1.2 * preset.rated_speed_rpm), 1) ** 2
    rated_kw = _rounded(seen.rated_kw) if proven else 50 * round(max(seen.highest_kw, assumed_kw) / 50)
    rated_kw = min(max(rated_kw, _SMALLEST_GEARBOX_KW), _MOST_RATED_KW)
    speed_rpm, ratio = seen.rated_rotor_rpm, seen.ratio
    doubts = {
        "rated_power_kw": "the power's plateau" if proven else f"{_ASSUMED}: it reaches {seen.highest_kw:,.0f} kW",
        "rated_speed_rpm": f"of the rotor, {_ASSUMED if math.isnan(speed_rpm) else 'at that power'}",
        "ratio": f"generator speed / rotor speed, {_ASSUMED if math.isnan(ratio) else 'from the data'}",
    }
    if seen.rated_kw < _SMALLEST_GEARBOX_KW:
        doubts["rated_power_kw"] = f"the least that a gearbox can have: the power levels off at {seen.rated_kw:.1f} kW"
    lowest, highest = preset.ratio_range
    if math.isnan(speed_rpm):
        speed_rpm = preset.rated_speed_rpm * math.sqrt(preset.rated_power_kw / rated_kw)
        if not proven:  # An assumed gearbox must be rated for the torque that was seen.
            kw_per_rpm = seen.top_kw_per_rpm(preset.ratio if math.isnan(ratio) else ratio)
            speed_rpm = float(np.clip(np.fmin(speed_rpm, rated_kw / kw_per_rpm), speed_rpm / 2, None))
        speed_rpm = max(speed_rpm, fastest_rpm)
        if math.isnan(ratio) and seen.rated_generator_rpm > 0:
            ratio = float(np.clip(seen.rated_generator_rpm / speed_rpm, math.ceil(lowest), math.floor(highest)))
            speed_rpm = seen.rated_generator_rpm / ratio
    ratio = preset.ratio if math.isnan(ratio) else ratio
    keys: dict[str, Any] = {"rated_power_kw": rated_kw, "rated_speed_rpm": round(float(min(speed_rpm, 500)), 1)}
    if lowest <= round(ratio, 1) <= highest:
        keys["ratio"] = round(ratio, 1)
    elif is_direct_drive(ratio):
        doubts["preset"] = "the speeds show a ratio of 1: a direct drive has no gearbox, and gets no life"
    else:
        doubts["preset"] = f"the speeds show a ratio of {ratio:.1f}, which its stages cannot give: describe your own"
    if proven and (curve := _speed_curve(seen.power_kw, seen.shaft_rpm(ratio), rated_kw)):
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
