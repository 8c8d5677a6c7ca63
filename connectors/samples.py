"""What a connector gives: samples in UTC and in fixed units, and an account of the rest."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

LOAD_SIGNALS = ("power_kw", "rotor_torque_knm", "generator_torque_knm", "rotor_speed_rpm", "generator_speed_rpm")
STATISTICS = ("std", "min", "max")
HEAT_SIGNALS = ("ambient_temperature_c", "bearing_temperature_c")
"""They serve only to judge a loaded gearbox's heat, and play no part in its damage."""

SIGNALS = (
    *LOAD_SIGNALS,
    "oil_temperature_c",
    *(f"{signal}_{statistic}" for signal in LOAD_SIGNALS for statistic in STATISTICS),
    *HEAT_SIGNALS,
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


@dataclass(frozen=True)
class Need:
    """The setting that a file cannot be read without."""

    key: str
    """Of [[source]], such as "date_order", or of its columns, such as "columns.time"."""
    choices: tuple[str, ...] = ()
    """The values that would do, where there are few. The commonest comes first."""
    cell: str | None = None
    """The text in the file that shows the need."""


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
    needs: dict[str, Need] = field(default_factory=dict)
    """For each reason in `examples` that a setting may mend, that setting."""
    turbines: set[str] = field(default_factory=set)
    """Every turbine that a row with a sound time names, even if none of its rows has a value."""
    blanks: list[Samples] = field(default_factory=list)
    """The rows that were dropped as `empty`, where they have a turbine and a sound time. All their values are NaN."""
    due_us: int | None = None
    """When the first of the rows that were dropped as `future_time` will have come."""
    revised: int = 0
    """The samples that an earlier reading gave too, before their line or their interval had ended."""

    def drop(self, reason: str, rows: int, example: str | None = None, need: Need | None = None) -> None:
        """Count rows that give no sample."""
        self.dropped[reason] += rows
        if example:
            self.examples.setdefault(reason, example)
        if need:
            self.needs.setdefault(reason, need)

    def expect(self, due_us: int | None) -> None:
        """Note a time at which a dropped row could be read."""
        if due_us is not None:
            self.due_us = min(due_us, self.due_us or due_us)

    def add(self, part: "Account") -> None:
        """Count in the rows of a part of the file, without its warnings."""
        self.rows += part.rows
        self.revised += part.revised
        self.dropped.update(part.dropped)
        self.turbines |= part.turbines
        self.blanks += part.blanks
        self.expect(part.due_us)

    def warn(self, warning: str) -> None:
        """Add a warning, once."""
        if warning not in self.warnings:
            self.warnings.append(warning)


class RefusedError(Exception):
    """A file cannot be read. The message gives the place, the cause and the remedy; the caller adds the file's name."""

    def __init__(self, message: str, *, passing: bool = False, need: Need | None = None) -> None:
        super().__init__(message)
        self.passing = passing
        """Whether the cause, such as a permission, can go away without the file changing."""
        self.need = need
        """None where no setting would help."""


class SkippedError(Exception):
    """A file holds no load data, such as a status log. The message says what was looked for."""

    def __init__(self, message: str = "", *, columns: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.columns = columns
        """The table's column names, if they include the source's time column, and its turbine column if it has one."""
