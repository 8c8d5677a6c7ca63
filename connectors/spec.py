"""How to read a source's files: its settings, once they have been checked."""

import math
import re
from dataclasses import dataclass
from datetime import timedelta, timezone, tzinfo
from functools import lru_cache
from importlib.resources import files
from typing import TYPE_CHECKING, Literal
from zoneinfo import ZoneInfo

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

TURBINE = "{turbine}"
"""Stands for a turbine's id in the name of a column or a tag."""
FARM = "{farm}"
"""Stands for a farm's name in a path."""

POWER_UNITS = {"W": 1e-3, "kW": 1.0, "MW": 1e3}
ENERGY_UNITS = {"Wh": 1e-3, "kWh": 1.0, "MWh": 1e3}
"""For a power that is given as the energy of each interval."""
TORQUE_UNITS = {"Nm": 1e-3, "kNm": 1.0, "MNm": 1e3}
SPEED_UNITS = {"rpm": 1.0, "rad/s": 30 / math.pi}
TEMPERATURE_UNITS = {"degC": 1.0, "degF": 5 / 9, "K": 1.0}
UNIT_SCALES = POWER_UNITS | ENERGY_UNITS | TORQUE_UNITS | SPEED_UNITS | TEMPERATURE_UNITS
UNIT_KINDS = (POWER_UNITS, ENERGY_UNITS, TORQUE_UNITS, SPEED_UNITS, TEMPERATURE_UNITS)
UNIT_ZEROS = {"degF": 32.0, "K": 273.15}
"""A signal is (value - zero) × scale."""

EPOCH_UNITS_US = {"epoch_s": 1e6, "epoch_ms": 1e3, "epoch_us": 1.0, "epoch_ns": 1e-3}
NUMBER_FORMATS = (*EPOCH_UNITS_US, "spreadsheet", "seconds", "filetime", "ticks")
"""The values of `time_format` for times that are numbers."""

DateOrder = Literal["day-first", "month-first"]
TimeOfDay = Literal["hhmm", "hhmmss", "hours", "hh.mm", "minutes", "seconds", "days"]

_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([+-])(0?\d|1[0-4])(?::?([0-5]\d))?")


@dataclass(frozen=True)
class Column:
    """Where one of `SIGNALS` stands: a column's name, or a historian's tag."""

    signal: str
    name: str
    unit: str
    required: bool = True
    scale: float | None = None
    wraps_at: float | None = None
    """What the logger adds to a negative value, because it stores no sign."""
    quality: str | None = None
    """The column that says whether each value is good."""

    def in_fixed_units(self, values: "NDArray[np.float64]", interval_us: int) -> "NDArray[np.float64]":
        """The column's values in the unit of its signal."""
        if self.wraps_at:
            values = values - self.wraps_at * ((2 * values >= self.wraps_at) & (values < self.wraps_at))
        scale, zero = UNIT_SCALES[self.unit] * (self.scale or 1), UNIT_ZEROS.get(self.unit, 0.0)
        scale *= 3600e6 / interval_us if self.unit in ENERGY_UNITS else 1
        return values if (scale, zero) == (1, 0) else (values - zero) * scale


@dataclass(frozen=True)
class ReadSpec:
    """All that decides what a file gives. docs/sources.md explains each setting."""

    time_column: str
    columns: tuple[Column, ...]
    timezone: str
    stamp: Literal["start", "end"]
    interval_us: int

    date_column: str | None = None
    time_format: str | None = None
    date_order: DateOrder | None = None
    start_us: int | None = None

    turbine_column: str | None = None
    turbine_preamble: str | None = None
    turbine_pattern: str | None = None
    turbine: str | None = None
    rename: tuple[tuple[str, str], ...] = ()

    tag_column: str | None = None
    value_column: str | None = None
    separate_tables: bool = False

    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header_line: int | None = None
    sheet: str | None = None
    missing: tuple[float | str, ...] = ()

    time_of_day: TimeOfDay | None = None
    hold_us: int | None = None
    time_parts: tuple[str, ...] = ()
    good_qualities: tuple[str, ...] = ()
    farm_columns: tuple[str, ...] = ()
    farm_pattern: str | None = None


@lru_cache(maxsize=64)
def zone_named(name: str) -> tzinfo:
    """The zone that "UTC", an offset such as "+01:00" or a name such as "Europe/Berlin" stands for."""
    if name.upper() in ("UTC", "GMT", "Z"):
        return timezone(timedelta(0))
    if offset := _OFFSET.fullmatch(name):
        return timezone(int(f"{offset[1]}1") * timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0)))
    try:
        ZoneInfo(name)  # Checks the name. Its rules may be the system's, which are often older than the package's.
        packaged = files("tzdata.zoneinfo").joinpath(name)
        if not packaged.is_file():
            return ZoneInfo(name)
        with packaged.open("rb") as rules:
            return ZoneInfo.from_file(rules, key=name)
    except (KeyError, ValueError, OSError):
        raise ValueError(f"{name!r} is not a time zone") from None
