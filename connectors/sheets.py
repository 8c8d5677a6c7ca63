"""The sheets of an xlsx workbook."""

import re
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import replace

import fastexcel
import polars as pl

from gearwatch.connectors import limits
from gearwatch.connectors._header_rows import best_heading, headless_heading, headless_start
from gearwatch.connectors.heading import header_by_shape, key
from gearwatch.connectors.samples import Account, RefusedError, SkippedError
from gearwatch.connectors.table import BATCH_ROWS, Hints, quoted

_COLUMN = re.compile(rb"\sr=[\"']([A-Za-z]+)\d")
_ROW = re.compile(rb"\sr=[\"'][A-Za-z]*(\d+)")
_FROM_1904 = re.compile(rb"date1904\s*=\s*[\"'](?:1|true)")
_ROWS_LOOKED_AT = 100


class SheetTable:
    """One sheet, with every cell as text, so that it is read by the rules for a text file."""

    def __init__(self, name: str, cells: pl.DataFrame, hints: Hints, *, from_1904: bool = False) -> None:
        above = hints.header_line - 1 if hints.header_line else _rows_above_names(cells, hints)
        limits.check_heading(above)
        rows = [[cell or "" for cell in row] for row in cells.head(above + _ROWS_LOOKED_AT).iter_rows()]
        scores = [hints.score(row) for row in rows]
        index = scores.index(max(scores)) if max(scores) > 1 else header_by_shape(rows)
        if hints.header_line:
            index = min(hints.header_line, len(rows)) - 1
        lines = ["\t".join(row).strip() for row in rows]
        if index is None and (start := headless_start(rows)) is not None:
            heading, header = headless_heading(rows, start, lines), "none"
        else:
            heading, header = best_heading(rows, index or 0, lines, hints), f"row {(index or 0) + 1}"
        self.heading = replace(heading, from_1904=from_1904)
        self.dialect = {"format": "xlsx", "sheet": name, "header": header}
        self.usual_decimal: str | None = "."
        self._cells, self._hints = cells.slice(self.heading.lines), hints

    def frames(self, positions: Sequence[int], account: Account) -> Iterator[pl.DataFrame]:
        """The cells as text, without the repeats of the header."""
        cells = self._cells.select(pl.nth(position).alias(str(position)) for position in positions)
        names = [self.heading.names[position] for position in positions]
        naming = cells.select(pl.any_horizontal(pl.all().str.strip_chars().is_in(names)).fill_null(False)).to_series()
        for row in cells.filter(naming).unique().iter_rows():
            if [key(cell or "") for cell in row] != list(map(key, names)):
                raise RefusedError("it has a second header, with other columns than the first. Split the sheet there.")
        yield from cells.filter(~naming).iter_slices(BATCH_ROWS)


def sheet_tables(archive: zipfile.ZipFile, workbook: bytes, hints: Hints) -> Iterator[tuple[str, SheetTable]]:
    """Each sheet that has cells, or the one that the settings name."""
    from_1904 = bool(_FROM_1904.search(archive.read("xl/workbook.xml")))
    for name, cells in sheet_cells(archive, workbook, hints.sheet):
        yield name, SheetTable(name, cells, hints, from_1904=from_1904)


def sheet_cells(
    archive: zipfile.ZipFile, workbook: bytes, sheet: str | None = None
) -> Iterator[tuple[str, pl.DataFrame]]:
    """The name and the cells, as text, of each sheet that has any, or of one."""
    _check_extent(archive)
    reader = fastexcel.read_excel(workbook)
    names = [name for name in reader.sheet_names if sheet is None or key(name) == key(sheet)]
    if not names:
        raise SkippedError(f"it has no sheet {quoted(sheet)}, only {quoted(', '.join(reader.sheet_names))}.")
    for name in names:
        cells = reader.load_sheet(name, header_row=None, skip_rows=0, dtypes="string").to_polars()
        if not cells.is_empty():
            yield name, cells


def _rows_above_names(cells: pl.DataFrame, hints: Hints) -> int:
    """How many rows stand above the first that names the time and another wanted column; 0 if none does."""
    if hints.time_column is None or any(
        hints.score([cell or "" for cell in row]) > 1 for row in cells.head(10).iter_rows()
    ):
        return 0
    naming = pl.any_horizontal(pl.all().str.strip_chars().str.to_lowercase() == hints.time_column.lower())
    rows = cells.select(pl.arg_where(naming)).to_series().head(_ROWS_LOOKED_AT)
    return next((int(row) for row in rows if hints.score([cell or "" for cell in cells.row(row)]) > 1), 0)


def _check_extent(archive: zipfile.ZipFile) -> None:
    """Refuse a sheet that spans too many cells. It is loaded as a rectangle, which one stray cell can make huge."""
    limits.check_size(sum(member.file_size for member in archive.infolist()), limits.HELD_BYTES)
    for member in archive.namelist():
        if "worksheets/" in member:
            sheet = archive.read(member)
            rows = max(map(int, set(_ROW.findall(sheet))), default=0)
            columns = max(map(_column_number, set(_COLUMN.findall(sheet))), default=0)
            if rows * columns > limits.SHEET_CELLS:
                raise RefusedError(
                    f"a sheet spans {rows:,} rows and {columns:,} columns, and the limit is {limits.SHEET_CELLS:,} "
                    "cells. Delete stray cells, or save it as CSV."
                )


def _column_number(letters: bytes) -> int:
    return sum(26**place * (letter - ord("A") + 1) for place, letter in enumerate(reversed(letters.upper())))
