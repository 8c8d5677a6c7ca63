"""What a connector gives: samples in UTC and in fixed units, and an account of the rest."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

LOAD_SIGNALS = ("power_kw", "rotor_torque_knm", "generator_torque_knm", "rotor_speed_rpm", "generator_speed_rpm")
STATISTICS = ("std", "min", "max")

SIGNALS = (
    *LOAD_SIGNALS,
    "oil_temperature_c",
    *(f"{signal}_{statistic}" for signal in LOAD_SIGNALS for statistic in STATISTICS),
)
"""Every signal that a sample can have. Stored blocks refer to them by position, so new ones go at the end."""


@dataclass(frozen=True)
class Samples:
    """Some of one turbine's rows, sorted by time. Rows with the same time keep the order of the file."""

    turbine: str
    interval_us: int
    start_us: NDArray[np.int64]
    """The start of each row's interval, in microseconds since 1970 UTC."""
    signals: dict[str, NDArray[np.float64]]
    """By their names in `SIGNALS`. A value is finite, or NaN where it is missing."""


@dataclass
class Account:
    """What became of the rows of one reading."""

    rows: int = 0
    """The rows that were given as samples."""
    dropped: Counter[str] = field(default_factory=Counter)
    """The other rows, by reason. Reasons are a fixed set of snake_case words, since they become metric labels."""
    warnings: list[str] = field(default_factory=list)


class RefusedError(Exception):
    """A file cannot be read. The message gives the place, the cause and the remedy; the caller adds the file's name."""


class SkippedError(Exception):
    """A file holds no load data, such as a status log. The message says what was looked for."""
