"""A look at a file for which there are no settings yet, or none that work."""

from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import polars as pl

from gearwatch.connectors.containers import refusing, tables_in
from gearwatch.connectors.heading import Heading
from gearwatch.connectors.origin import partitions
from gearwatch.connectors.samples import Account, SkippedError
from gearwatch.connectors.table import Hints

_MOST_TABLES = 20
_MOST_ROWS = 5000


@dataclass(frozen=True)
class Glimpse:
    """The top of one table."""

    member: str
    heading: Heading
    dialect: dict[str, str]
    cells: dict[str, list[str]]
    """By column, its first different cells that are not empty. The columns of a hive-partitioned path are included."""


def glimpses(path: str, hints: Hints) -> list[Glimpse]:
    """The first tables in a file. Raises RefusedError."""
    found = []
    with refusing(), Path(path).open("rb") as file:
        for member, table in islice(tables_in(file, Path(path).name, Path(path).stat().st_size, hints), _MOST_TABLES):
            if isinstance(table, SkippedError):
                continue
            names = table.heading.names
            positions = [at for at, name in enumerate(names) if name and names.index(name) == at]
            frame = next(table.frames(positions, Account()), None) if positions else None
            cells = {names[at]: [] if frame is None else _different(frame[str(at)]) for at in positions}
            folders = {name: [value] for name, value in partitions(path).items()}
            found.append(Glimpse(member, table.heading, table.dialect, folders | cells))
    return found


def _different(column: pl.Series) -> list[str]:
    cells = column.head(_MOST_ROWS).drop_nulls().unique(maintain_order=True)
    return [text for cell in cells.to_list() if (text := str(cell).strip())]
