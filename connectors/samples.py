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
    examples: dict[str, str] = field(default_factory=dict)
    """For each reason that shows a fault in the file, a sentence on its first row."""
    warnings: list[str] = field(default_factory=list)

    def drop(self, reason: str, rows: int, example: str | None = None) -> None:
        """Count rows that give no sample."""
        self.dropped[reason] += rows
        if example:
            self.examples.setdefault(reason, example)

    def warn(self, warning: str) -> None:
        """Add a warning, once."""
        if warning not in self.warnings:
            self.warnings.append(warning)


class RefusedError(Exception):
    """A file cannot be read. The message gives the place, the cause and the remedy; the caller adds the file's name."""

    def __init__(self, message: str, *, passing: bool = False) -> None:
        super().__init__(message)
        self.passing = passing
        """Whether the cause, such as a permission, can go away without the file changing."""


class SkippedError(Exception):
    """A file holds no load data, such as a status log. The message says what was looked for."""
