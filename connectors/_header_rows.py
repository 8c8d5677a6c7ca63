"""Headers of several rows, as merged cells and data frames write them, and tables that have no header."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

from gearwatch.connectors import limits
from gearwatch.connectors.heading import Heading, Row, by_position, filled, has_values, heading_at, key, tidy
from gearwatch.connectors.table import Hints
from gearwatch.connectors.units import stated_unit

MOST_HEADER_ROWS = 4

_TIME = re.compile(r".*(\d[-/.]\w{1,3}[-/.]\d|\d:\d\d).*|\d{10,}(\.\d*)?")
_FRACTION = re.compile(r"[-+−]?\d*[.,]\d+")
_ID = re.compile(r"[^\W\d_]{0,8}[ _-]?\d+")
_PLACEHOLDER = re.compile(r"Unnamed: \d+_level_\d+")  # What pandas writes for an empty cell of a header.


def best_heading(rows: Sequence[Row], index: int, lines: Sequence[str], hints: Hints) -> Heading:
    """The heading whose names stand in `rows[index]`, alone or joined with the rows around it.

    They are joined if more of the source's columns are then found. Where there is no source yet, they are joined if
    the one row repeats a name, or has only ids. `lines` has the text of each row.
    """
    single = _with_a_named_time(heading_at(rows, index, lines[:index]), rows, hints)
    first, end = _rows_around(rows, index)
    if end - first < 2:
        return single
    joined = Heading(_joined(rows[first:end]), preamble=tuple(lines[:first]), lines=end, name_rows=end - first)
    joined = _with_a_named_time(joined, rows, hints)
    if hints.time_column:
        return joined if hints.score(joined.names) > hints.score(single.names) else single
    only_ids = all(map(_ID.fullmatch, single.names[1:])) and not _is_a_unit(single.unit_cell(1))
    tells_more = only_ids or _distinct(single.names) < _distinct(joined.names)
    return joined if tells_more and _distinct(joined.names) == filled(joined.names) else single


def headless_start(rows: Sequence[Row]) -> int | None:
    """The first row of data, if nothing above it can be a header."""
    for index, row in enumerate(rows):
        if filled(row) > 2 - (index == 0) and any(map(_TIME.fullmatch, map(str.strip, row))) and has_values(row):
            return index if all(filled(above) < max(2, len(row) / 2) for above in rows[:index]) else None
    return None


def headless_heading(rows: Sequence[Row], index: int, lines: Sequence[str]) -> Heading:
    """The heading of a table whose data begins at `rows[index]`. Its columns are named by their positions."""
    width = max(map(len, rows[index : index + MOST_HEADER_ROWS]))
    limits.check_columns(width)
    return Heading(tuple(map(by_position, range(width))), preamble=tuple(lines[:index]), lines=index, name_rows=0)


def _with_a_named_time(heading: Heading, rows: Sequence[Row], hints: Hints) -> Heading:
    """A heading whose first column is named by its position, if it has times and no name, as a data frame's index."""
    cells = (row[0].strip() for row in rows[heading.lines : heading.lines + 1] if row)
    if heading.names[0] or hints.time_column not in (None, by_position(0)) or not any(map(_TIME.fullmatch, cells)):
        return heading
    return replace(heading, names=(by_position(0), *heading.names[1:]))


def _rows_around(rows: Sequence[Row], index: int) -> tuple[int, int]:
    """The run of rows with names that `rows[index]` belongs to. A title fills only the first cell."""

    def has_names(row: Row) -> bool:
        cells = [cell.strip() for cell in row]
        return any(cells) and not any(_TIME.fullmatch(cell) or _FRACTION.fullmatch(cell) for cell in cells)

    first, end = index, index + 1
    while end < min(len(rows), index + MOST_HEADER_ROWS) and has_names(rows[end]):
        end += 1
    if end < len(rows) and has_names(rows[end]):  # So many rows of whole numbers are data.
        end = index + 1
    while first > max(0, end - MOST_HEADER_ROWS) and has_names(above := rows[first - 1]) and filled(above[1:]):
        if 2 * len(above) <= len(rows[index]):
            break
        first -= 1
    return first, end


def _joined(rows: Sequence[Row]) -> tuple[str, ...]:
    """Each column's cells, one after the other. Its empty top cells count as merged with those on their left."""
    cells = [[_PLACEHOLDER.sub("", tidy(cell)) for cell in row] for row in rows]
    columns = [list(column) for column in zip_longest(*cells, fillvalue="")]
    limits.check_columns(len(columns))
    has_units = any(map(_is_a_unit, cells[-1]))
    # A data frame gives its index a last row of its own. The cells above that name the header's rows, and no column.
    index_row = len(rows) > 2 and not any(cells[-1][filled(cells[-1]) :])
    index_columns = filled(cells[-1]) if index_row and filled(cells[-1]) < filled(cells[-2]) else 0
    names, left = [], [""] * len(rows)
    for position, column in enumerate(columns):
        if position < index_columns:
            names.append(column[-1])
            continue
        top = next((row for row, cell in enumerate(column) if cell), 0)
        merged = left[:top] if position > 1 or not left[0] or left[-1] else [""] * top
        *upper, last = left = [*merged, *column[top:]]
        last = f"({last.strip('()[]')})" if has_units and last else last
        names.append(" ".join(filter(None, [*upper, last])))
    return tuple(names)


def _is_a_unit(cell: str) -> bool:
    """Whether a cell holds a known unit and nothing else. A single letter may as well be a name."""
    bare = cell.strip("()[] ")
    return len(bare) > 1 and stated_unit("", f"({bare})") is not None and not re.search(r"[(\[]", bare)


def _distinct(names: Row) -> int:
    return len({key(_PLACEHOLDER.sub("", name)) for name in names} - {""})
