"""A look at a file for which there are no settings yet, or none that work."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

import polars as pl

from gearwatch.connectors._opening import open_export, stat_of
from gearwatch.connectors.containers import refusing, tables_in
from gearwatch.connectors.heading import Heading
from gearwatch.connectors.origin import partitions
from gearwatch.connectors.samples import Account, RefusedError, SkippedError
from gearwatch.connectors.table import Hints, Table

_MOST_TABLES = 200
_MOST_ROWS = 5000


@dataclass(frozen=True)
class Glimpse:
    """The top of one table."""

    member: str
    heading: Heading
    dialect: dict[str, str]
    cells: dict[str, list[str]]
    """By column, its first different cells that are not empty. The columns of a hive-partitioned path are included."""
    rows: pl.DataFrame = field(default_factory=pl.DataFrame, compare=False)
    """The first rows, as the reader gets them."""
    whole: bool = True
    """Whether they are all of its rows."""
    path: str = ""
    usual_decimal: str | None = "."


def glimpses(
    path: str, hints: Hints, *, most_rows: int = _MOST_ROWS, columns: Collection[str] | None = None
) -> list[Glimpse]:
    """The first tables in a file, with all their columns or those named. Raises RefusedError."""
    found = []
    with refusing(), open_export(path) as file:
        for member, table in islice(tables_in(file, Path(path).name, stat_of(file).st_size, hints), _MOST_TABLES):
            if isinstance(table, SkippedError):
                continue
            rows = _first_rows(table, columns, most_rows + 1)
            folders = {
                name: value for name, value in partitions(f"{path}/{member}").items() if name not in rows.columns
            }
            rows = rows.with_columns(pl.lit(value).alias(name) for name, value in folders.items())
            cells = {column.name: _different(column) for column in rows}
            top, whole = rows.head(most_rows), len(rows) <= most_rows
            found.append(Glimpse(member, table.heading, table.dialect, cells, top, whole, path, table.usual_decimal))
    return found


def _first_rows(table: Table, columns: Collection[str] | None, most: int) -> pl.DataFrame:
    places = {name: at for at, name in reversed(list(enumerate(table.heading.names))) if name}
    positions = sorted(at for name, at in places.items() if columns is None or name in columns)
    try:
        frames = list(_frames(table, positions, most))
    except RefusedError:
        if table.dialect["format"] != "Parquet":
            raise
        # Lists are no signals, and must not hide the other columns.
        positions = [at for at in positions if _is_readable(table, at)]
        frames = list(_frames(table, positions, most))
    names = {str(at): table.heading.names[at] for at in positions}
    return pl.concat(frames).rename(names) if frames else pl.DataFrame(schema=dict.fromkeys(names.values(), pl.String))


def _frames(table: Table, positions: list[int], most: int) -> Iterator[pl.DataFrame]:
    for frame in table.frames(positions, Account()) if positions else ():
        yield frame.head(most)
        if (most := most - len(frame)) <= 0:
            break


def _is_readable(table: Table, position: int) -> bool:
    try:
        return any(True for _ in _frames(table, [position], 1))
    except RefusedError:
        return False


def _different(column: pl.Series) -> list[str]:
    cells = column.head(_MOST_ROWS).drop_nulls().unique(maintain_order=True)
    return [text for cell in cells.to_list() if (text := str(cell).strip())]
