"""What every kind of file is turned into: a heading, and its columns in batches."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import polars as pl

from gearwatch.connectors.heading import Heading, Row
from gearwatch.connectors.samples import Account, Need

BATCH_ROWS = 250_000


@dataclass(frozen=True)
class Hints:
    """What is known of a file before it is opened."""

    score: Callable[[Row], int] = lambda names: 0
    """How many of the wanted columns a row names."""
    time_column: str | None = None
    turbine_label: str | None = None
    separator: str | None = None
    encoding: str | None = None
    header_line: int | None = None
    sheet: str | None = None


class Table(Protocol):
    """A text file, a Parquet file or a sheet."""

    heading: Heading
    dialect: dict[str, str]
    """What was detected, in words for the user."""
    usual_decimal: str | None
    """The decimal mark to assume where the numbers do not show it."""

    def frames(self, positions: Sequence[int], account: Account) -> Iterator[pl.DataFrame]:
        """The columns at some rising positions, each named by its position."""


class UndecidedError(Exception):
    """The rows so far can be read in two ways. The message says what to declare if no later row settles it."""

    def __init__(self, message: str, need: Need | None = None) -> None:
        super().__init__(message)
        self.need = need


def quoted(value: object) -> str:
    """A value from a file, short enough for a message."""
    text = str(value)
    return f'"{text if len(text) <= 80 else text[:77] + "..."}"'
