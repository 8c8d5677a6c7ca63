"""Rows from tables of one layout, with their cells read by the reader's own rules."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from gearwatch.connectors._cell_units import converted, first_unit, without_units
from gearwatch.connectors.glimpse import Glimpse, glimpses
from gearwatch.connectors.numbers import MISSING, Numbers
from gearwatch.connectors.samples import RefusedError
from gearwatch.connectors.table import Hints, UndecidedError
from gearwatch.daemon.onboarding.code_pages import code_page
from gearwatch.kernels.arrays import Floats, Ints

TABLE = "\0table"
"""The column that holds the number of each row's table. No file can have one of this name."""

_MOST_CELLS = 10_000_000
_FIRST_CELLS = 200
_NO_NUMBERS = {*MISSING, "inf", "-inf", "infinity", "-infinity"}


def unit_in(column: pl.Series) -> str:
    """The first unit that a column's first cells carry, as in "640 kW", or "" if they are bare."""
    return (first_unit(column.drop_nulls().head(_FIRST_CELLS)) or "") if column.dtype == pl.String else ""


@dataclass(frozen=True)
class Excerpt:
    """Some tables, one below the other."""

    tables: Sequence[Glimpse]

    @cached_property
    def rows(self) -> pl.DataFrame:
        """All the tables' cells."""
        frames = [table.rows.with_columns(pl.lit(at).alias(TABLE)) for at, table in enumerate(self.tables)]
        try:
            return pl.concat(frames, how="diagonal_relaxed")
        except pl.exceptions.PolarsError:  # A Parquet file's times do not go with a text file's.
            return pl.concat(
                [frame.cast({c: pl.String for c in frame.columns if c != TABLE}) for frame in frames], how="diagonal"
            )

    @cached_property
    def units(self) -> dict[str, str]:
        """Each column's cell of the units row, or else the first unit that its cells carry."""
        cells = {name: t.heading.unit_cell(at) for t in self.tables for at, name in enumerate(t.heading.names)}
        return {name: cells.get(name) or unit_in(self.rows[name]) for name in self.rows.columns if name != TABLE}

    @cached_property
    def table(self) -> Ints:
        """The number of each row's table."""
        return self.rows[TABLE].cast(pl.Int64).to_numpy()

    @cached_property
    def _marks(self) -> dict[str, str]:
        return {}

    def cells(self, name: str) -> list[str]:
        """A column's first different cells, in the first table that has any."""
        return next((table.cells[name] for table in self.tables if table.cells.get(name)), [])

    def numbers(self, column: pl.Series) -> Floats:
        """A column's values, NaN where there is none. If they carry units, they are all put in the first one."""
        column = column if column.dtype.is_numeric() else column.cast(pl.String, strict=False)
        if unit := unit_in(column):
            bare, units = without_units(column, unit)
            return converted(self._bare_numbers(bare), units, unit)
        return self._bare_numbers(column)

    def _bare_numbers(self, column: pl.Series) -> Floats:
        try:
            return Numbers(None, self.tables[0].usual_decimal, (), self._marks).read([column])[0][0]
        except UndecidedError:
            return Numbers(".", None, (), {}).read([column])[0][0]

    def words_in(self, name: str) -> list[str]:
        """The words that stand among a column's numbers, and that the reader does not know to mean "missing"."""
        cells = [cell for table in self.tables for cell in table.cells.get(name, ())]
        return list(dict.fromkeys(c for c in cells if not any(map(str.isdigit, c)) and c.lower() not in _NO_NUMBERS))

    def deeper(self, columns: Collection[str]) -> "Excerpt":
        """Far more rows of a few columns, since the top of a file may hold one turbine only, or one calm week."""
        most_rows = _MOST_CELLS // (len(columns) * len(self.tables))
        longer: dict[tuple[str, str], Glimpse] = {}
        for path, table in {t.path: t for t in self.tables if not t.whole and len(t.rows) < most_rows}.items():
            with suppress(RefusedError):
                found = glimpses(path, Hints(encoding=code_page(table)), most_rows=most_rows, columns=columns)
                longer |= {(path, own.member): own for own in found}
        return Excerpt([longer.get((table.path, table.member), table) for table in self.tables]) if longer else self
