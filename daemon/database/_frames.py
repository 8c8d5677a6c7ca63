"""A database's rows as a table, and how a new answer joins the rows that a mirror has."""

from collections import Counter
from collections.abc import Collection, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import groupby
from typing import Any

import numpy as np
import polars as pl
import pyarrow as pa

from gearwatch.connectors.heading import key
from gearwatch.connectors.spec import TURBINE, ReadSpec
from gearwatch.connectors.table import quoted
from gearwatch.daemon.database._failures import DatabaseError


def frame_of(names: Sequence[str], rows: Sequence[Sequence[Any]], in_utc: Collection[str] = ()) -> pl.DataFrame:
    """Some rows as a table. `in_utc` names the columns whose times are in UTC without saying so."""
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise DatabaseError(f"The query gives several columns named {quoted(twice[0])}. Give each its own name.")
    columns = zip(*rows, strict=True) if rows else [()] * len(names)
    return pl.DataFrame([_column(name, cells, name in in_utc) for name, cells in zip(names, columns, strict=True)])


def _column(name: str, cells: Sequence[Any], in_utc: bool) -> pl.Series:
    """Numbers and times keep their type. All else becomes text, as does a column of SQLite that mixes types."""
    first = next((cell for cell in cells if cell is not None), None)
    if first is None:
        return pl.Series(name, cells, pl.Null)
    try:
        if isinstance(first, float):
            return pl.Series(name, cells, pl.Float64)
        if isinstance(first, Decimal):
            return pl.Series(name, [None if cell is None else float(cell) for cell in cells], pl.Float64)
        if isinstance(first, datetime):
            return _times(cells, "UTC" if in_utc or first.tzinfo else None).alias(name)
        if isinstance(first, str):
            return pl.Series(name, cells, pl.String)
        if isinstance(first, int | date | time | timedelta):
            column = pl.Series(name, pa.array(cells))
            return column.cast(pl.Int64) if column.dtype == pl.Boolean else column
    except (pa.ArrowException, OverflowError, TypeError):
        pass
    return pl.Series(name, [None if cell is None else _text(cell) for cell in cells], pl.String)


def _times(cells: Sequence[Any], zone: str | None) -> pl.Series:
    """A column of times. They are slow to convert, so one that the rows of many turbines share is converted once."""
    runs = [(moment, len(list(run))) for moment, run in groupby(cells)]
    moments, counts = zip(*runs, strict=True)
    return pl.Series(pa.array(moments, pa.timestamp("us", zone)).take(np.repeat(np.arange(len(runs)), counts)))


def _text(cell: object) -> str:
    return cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell)


def stacked(frames: Sequence[pl.DataFrame]) -> pl.DataFrame:
    """Several tables as one, with each column in a type that holds all its values. Raises DatabaseError."""
    try:
        return frames[0] if len(frames) == 1 else pl.concat(frames, how="diagonal_relaxed")
    except pl.exceptions.PolarsError as error:
        cause = str(error).splitlines()[0]
        raise DatabaseError(f"A column comes in types that do not go together ({cause}). CAST it in `query`.") from None


def key_columns(rows: pl.DataFrame, spec: ReadSpec) -> list[str]:
    """The columns that tell one row from another: the time's, and then the turbine's and the tag's."""
    names = {key(name): name for name in rows.columns}
    times = [name for name in (spec.date_column, spec.time_column, *spec.time_parts) if name]
    if absent := [name for name in times if key(name) not in names]:
        raise DatabaseError(
            f"The query gives no column {quoted(absent[0])}, only {quoted(', '.join(rows.columns))}. "
            "Correct `query`, or `time` in [source.columns]."
        )
    wanted = (key(name) for name in (*times, spec.turbine_column, TURBINE, spec.tag_column) if name)
    return list(dict.fromkeys(names[name] for name in wanted if name in names))


def updated(old: pl.DataFrame | None, new: pl.DataFrame, keys: Sequence[str]) -> pl.DataFrame | None:
    """The new rows, with those old ones whose key they lack. Gives None if that changes nothing.

    Rows are sorted by their key. Those of one key keep their order, which tells the autumn hours apart.
    """
    if old is None:
        return new.sort(keys, maintain_order=True)
    try:
        both = stacked([old, new])
    except DatabaseError:  # A column has changed its type. The state still has the old rows.
        return updated(None, new, keys)
    old, new = both[: len(old)], both[len(old) :]
    kept = old.join(new, on=keys, how="anti", nulls_equal=True, maintain_order="left")
    rows = pl.concat([kept, new]).sort(keys, maintain_order=True)
    same = len(rows) == len(old) and (rows.equals(old) or rows.sort(rows.columns).equals(old.sort(rows.columns)))
    return None if same else rows
