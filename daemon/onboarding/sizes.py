"""The unit and the shaft that make a column's values those of a wind turbine."""

import math
from typing import Any, NamedTuple

import numpy as np

from gearwatch.connectors.spec import ENERGY_UNITS, POWER_UNITS, TORQUE_UNITS
from gearwatch.daemon.onboarding.grid import HOUR_US
from gearwatch.kernels.arrays import Floats

RAD_S_PER_RPM = math.tau / 60
ASSUMED_KW = 2000

_TURBINES_KW = (20, 20_000)
_LEAST_ROWS = 5
_LONG_RECORD_ROWS, _CEILING_ROWS = 3000, 10_000
_FASTEST_ROTOR_RPM, _SLOWEST_GENERATOR_RPM = 60, 250
_GEARED = (20, 250)
_TIP_SPEED = 670
"""Rated rpm × √(rated kW). Blade tips run about equally fast on all sizes, so this is within a third for most."""


class Guess(NamedTuple):
    """Keys of a column, and why, unless its header states them."""

    keys: dict[str, Any]
    reason: str = ""
    shaky: bool = False
    """Whether the data leaves it so open that the user must be warned."""


def top(values: Floats) -> float:
    """About the largest size of some values, whatever their glitches; 0 if there are none."""
    sizes = np.abs(values[np.abs(values) > 0])
    return float(np.percentile(sizes, 99.9)) if len(sizes) else 0.0


def high(values: Floats) -> float:
    """A size that the values often reach, even if a few in a hundred are spikes; 0 if there are none."""
    positive = values[values > 0]
    return float(np.percentile(positive, 95)) if len(positive) else 0.0


def plateau(values: Floats) -> float | None:
    """The highest level at which power gathers, as it does at a turbine's rating. None if the wind was too light."""
    levels = np.sort(values[values > 0])
    probes = np.unique(levels[:: max(len(levels) // 2000, 1)])

    def between(low: float, upper: float) -> Any:
        return np.searchsorted(levels, upper * probes, "right") - np.searchsorted(levels, low * probes)

    near, below, above = between(0.98, 1.02), between(0.6, 0.92), between(1.08, np.inf)
    gathered = (near >= max(_LEAST_ROWS, 0.004 * len(levels))) & (near / 0.04 > 2.5 * below / 0.32)
    gathered &= between(1.08, 1.4) <= 0.1 * near + 0.002 * len(levels)
    gathered &= above <= 0.1 * len(levels)
    if len(levels) < _LONG_RECORD_ROWS:  # In a few days the wind may linger anywhere, but it makes no sharp edge.
        gathered &= between(0.99, 1.01) / 0.02 > 4 * between(0.93, 0.97) / 0.04
    if not gathered.any():
        return _ceiling(levels)
    level = float(probes[gathered][-1])
    for width in (0.08, 0.04, 0.02):  # Down from the upper edge to where they lie thickest.
        level = float(np.median(levels[np.abs(levels / level - 1) <= width].tolist() or [level]))
    return level


def _ceiling(levels: Floats) -> float | None:
    """Where sorted values end abruptly. In light winds the power seldom stays at the rating, but never passes it."""
    if len(levels) < _CEILING_ROWS:
        return None
    ceiling = float(levels[levels <= 1.04 * top(levels)][-1])
    above, near = np.count_nonzero(levels > ceiling), np.count_nonzero(levels > 0.95 * ceiling)
    return ceiling if above <= 0.0003 * len(levels) and near >= max(100, 0.002 * len(levels)) else None


def in_kw(keys: dict[str, Any], interval_us: int) -> float:
    """The kW that one unit of a power column stands for."""
    unit = keys["unit"]
    return float(keys.get("scale", 1) * (POWER_UNITS.get(unit) or ENERGY_UNITS[unit] * HOUR_US / interval_us))


def power_unit(values: Floats, stated: str | None, is_energy: bool, interval_us: int, rotor_rpm: float) -> Guess:
    """The unit of a column of power or energy. `stated` may also be "%" or "pu". `rotor_rpm` is 0 if unknown."""
    if stated in (*POWER_UNITS, *ENERGY_UNITS):
        wild = values * in_kw({"unit": stated}, interval_us) >= _TURBINES_KW[1]
        # In a unit that is a thousand times too large, nearly all the values of production would be wild.
        if 2 * len(np.unique(values[wild])) < len(np.unique(values[values > 0])):
            values = values[~wild]
    level = plateau(values)
    size = level or high(values)
    if not is_energy and (guess := _normalised(size, top(values[values > 0]), stated, rotor_rpm)):
        return guess
    units = ["kWh", "Wh", "MWh"] if is_energy else ["kW", "W", "MW"]
    reach_kw = {unit: size * in_kw({"unit": unit}, interval_us) for unit in (*ENERGY_UNITS, *POWER_UNITS)}
    possible = [unit for unit in units if _TURBINES_KW[0] <= reach_kw[unit] < _TURBINES_KW[1]]
    # A calm spell gives small values in any unit, so only a plateau shows a stated unit to be too small.
    if stated in units and (
        stated in possible or (reach_kw[stated] < _TURBINES_KW[0] and not _is_rated(values, level))
    ):
        unit, reason = stated, ""
    else:
        unit = possible[0] if possible and (possible[0] != "MW" or size > 0.1) else units[0]
        reason = f"in {unit} by its size" + (f", although the header says {stated}" if stated else "")
    if is_energy:
        return Guess({"unit": unit}, f"energy per interval{reason and f', {reason}'}, which is read as mean power")
    if not stated and unit == "MW" and top(values) < 1.08:
        return Guess(
            {"unit": unit}, f"{reason}, but it may be normalised: if so, write kW and the rating as `scale`", True
        )
    if not stated and unit == "MW" and rotor_rpm * math.sqrt(reach_kw[unit]) > 3 * _TIP_SPEED:
        fast = f"a rotor at {rotor_rpm:.0f} rpm is too fast for {size:.3g} MW"
        return Guess({"unit": "kW"}, f'in kW, since {fast}; runner-up: unit = "MW"', shaky=True)
    if level and rotor_rpm and (as_energy := f"{unit}h") and interval_us < HOUR_US:
        as_power, as_amount = (rotor_rpm * math.sqrt(reach_kw[own]) / _TIP_SPEED for own in (unit, as_energy))
        if as_power < 0.5 and 0.7 < as_amount < 1.4:
            slow = f"{reach_kw[unit]:,.0f} kW is too little for a rotor at {rotor_rpm:.0f} rpm"
            if not reason:
                return Guess({"unit": unit}, f'{slow}, so it may be energy per interval: "{as_energy}"', shaky=True)
            return Guess({"unit": as_energy}, f'energy per interval, since {slow}; runner-up: unit = "{unit}"')
    return Guess({"unit": unit}, reason)


def _is_rated(values: Floats, level: float | None) -> bool:
    return level is not None and len(np.unique(values[values > 0])) > 4 * _LEAST_ROWS


def _normalised(size: float, largest: float, stated: str | None, rotor_rpm: float) -> Guess | None:
    one_mw = 0.8 < rotor_rpm * math.sqrt(1000) / _TIP_SPEED < 1.4
    if stated == "pu" or (stated is None and 0.93 < max(size, min(largest, 1)) < 1.08 and not one_mw):
        full = 1
    elif stated == "%" or (stated is None and 97 < size < 104 and largest < 115 and rotor_rpm < 35):
        full = 100
    else:
        return None
    reason = (
        f"the power looks normalised, with {full} for rated. {ASSUMED_KW:,} kW is made up: write the real rating"
        f"{' / 100' * (full == 100)} as `scale`, and as rated_power_kw"
    )
    return Guess({"unit": "kW", "scale": ASSUMED_KW // full}, reason, shaky=True)


def may_be_both_shafts(rotor: Floats, generator: Floats) -> bool:
    """Whether two speeds fit the shafts they are named for, even in a direct drive or a small turbine."""
    slow, fast = high(rotor), high(generator)
    return 0 < 0.8 * slow < fast if slow < _FASTEST_ROTOR_RPM else slow < _SLOWEST_GENERATOR_RPM < fast / 2


def without_direct_drives(speeds: Floats) -> Floats:
    """A generator's speeds, less those of a rotor's size where other turbines in the table are geared."""
    return speeds[(speeds < 4) | (speeds > _FASTEST_ROTOR_RPM)] if high(speeds) > _SLOWEST_GENERATOR_RPM else speeds


def speed_unit(values: Floats, stated: str | None, named_shaft: str | None, *, trust_name: bool = False) -> Guess:
    """The unit and the shaft of a speed. Its size decides the shaft, unless the name is to be trusted."""
    size = high(values)
    # No rotor is rated below 4 rpm, and no geared generator below 250.
    in_rad_s = 0.5 < size < 3.2 or (_FASTEST_ROTOR_RPM < size < 220 and not (trust_name and named_shaft == "rotor"))
    unit = stated or ("rad/s" if in_rad_s and np.median(values[values > 0]) > size / 2 else "rpm")
    size_rpm = size / (RAD_S_PER_RPM if unit == "rad/s" else 1)
    slow = "rotor" if size_rpm > 4 else named_shaft or "rotor"
    shaft = named_shaft if trust_name and named_shaft else "generator" if size_rpm > _FASTEST_ROTOR_RPM else slow
    guessed = [f"in {unit}"] * (not stated) + [f"on the {shaft}"] * (shaft != named_shaft)
    return Guess({"unit": unit, "shaft": shaft}, f"{' and '.join(guessed)} by its size" if guessed else "")


def torque_unit(values: Floats, power_kw: Floats, speeds_rpm: dict[str, Floats]) -> Guess | None:
    """The unit and the shaft with which torque × speed gives the power. `speeds_rpm` is by shaft."""
    loaded = power_kw > 0.2 * high(power_kw)
    for shaft, speed_rpm in speeds_rpm.items():
        rows = loaded & (speed_rpm > 0) & ~np.isnan(values)
        torque_knm = power_kw[rows] / (speed_rpm[rows] * RAD_S_PER_RPM)
        low, middle, upper = np.percentile(np.abs(values[rows]) / torque_knm, [15, 50, 85]) if rows.any() else (0, 0, 0)
        if not 0 < upper < 1.3 * low:
            continue
        for unit, scale in TORQUE_UNITS.items():
            if 0.9 < middle * scale < 1.25:
                return Guess({"unit": unit, "shaft": shaft}, f"in {unit} on the {shaft}, as power / speed shows")
            other, ratio = ("generator", 1 / (middle * scale)) if shaft == "rotor" else ("rotor", middle * scale)
            if other not in speeds_rpm and _GEARED[0] < ratio < _GEARED[1]:
                reason = f"in {unit} on the {other}, as power / speed shows with a ratio of {ratio:.0f}"
                return Guess({"unit": unit, "shaft": other}, reason)
    return None


def lone_torque_unit(values: Floats, stated: str | None, named_shaft: str | None) -> Guess:
    """The unit and the shaft of a torque that no power can check."""
    size = top(values)
    unit = stated or ("Nm" if size > (300 if named_shaft == "generator" else 30_000) else "kNm")
    shaft = named_shaft or ("generator" if size * TORQUE_UNITS[unit] < 100 else "rotor")
    return Guess({"unit": unit, "shaft": shaft}, "" if stated and named_shaft else "unit and shaft by its size alone")


def temperature_unit(values: Floats, stated: str | None, *, outdoors: bool, like: str | None = None) -> Guess:
    """The unit of a temperature. `like` is that of another temperature in the same file."""
    known = values[~np.isnan(values)]
    warm = float(np.percentile(known, 90)) if len(known) else 0.0
    by_size = "K" if warm > 230 else "degF" if warm > (50 if outdoors else 100) else "degC"
    unit = stated or (like if like == "degF" and by_size == "degC" else by_size)
    return Guess({"unit": unit}, "" if stated else f"in {unit} by its size")
