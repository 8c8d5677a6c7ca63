"""The top of a table: its titles, its column names and its units."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from gearwatch.connectors import limits

Row = Sequence[str]

_VALUE = re.compile(r"[-+−]?[.,]?\d[\d\s.,:/+\-TZeE]*")
_INVISIBLE = dict.fromkeys(map(ord, "\0\ufeff\u200b\u200e\u200f"))
_MOST_UNIT_ROWS = 3


@dataclass(frozen=True)
class Heading:
    """All that stands above a table's first row of data."""

    names: tuple[str, ...]
    units: tuple[str, ...] = ()
    """The row below the names, if it holds no data."""
    preamble: tuple[str, ...] = ()
    lines: int = 0
    from_1904: bool = False
    """Whether it is in a workbook that counts its days from 1904."""
    name_rows: int = 1
    """How many rows the names stand in. If none, the columns are named by their positions."""

    def unit_cell(self, position: int) -> str:
        """What the units row says of a column."""
        return self.units[position] if position < len(self.units) else ""

    def stated(self, label: str) -> str | None:
        """The value of the first line above the header that reads "label: value"."""
        return next(filter(None, (labelled(line, label) for line in self.preamble)), None)


def by_position(position: int) -> str:
    """The name of a column that has none: "column 1" for position 0."""
    return f"column {position + 1}"


def labelled(line: str, label: str) -> str | None:
    """The value in a line such as "# Turbine: T01" or "Turbine;T01;;"."""
    match = re.match(rf"[#\s\"]*{re.escape(label.rstrip(': '))}\"?\s*[:=;,|\t][\s\";,|]*([^\";,|\t]*)", line, re.I)
    return (tidy(match[1]) or None) if match else None


def tidy(name: str) -> str:
    """A name without padding or invisible characters, and with its accents composed."""
    return " ".join(unicodedata.normalize("NFC", name).translate(_INVISIBLE).split())


def key(name: str) -> str:
    """A name in the form in which names are compared: without letter case, padding or a leading #."""
    return _remembered_key(name) if len(name) <= 100 else _key(name)  # A damaged file's lines must not pile up.


def _key(name: str) -> str:
    return unicodedata.normalize("NFKC", tidy(name)).lstrip("# ").casefold()


_remembered_key = lru_cache(maxsize=2048)(_key)


def has_values(row: Row) -> bool:
    """Whether a row holds a number or a time."""
    return any(_VALUE.fullmatch(cell.strip()) for cell in row)


def filled(row: Row) -> int:
    """How many cells are not blank."""
    return sum(bool(cell.strip()) for cell in row)


def heading_at(rows: Sequence[Row], index: int, preamble: Sequence[str]) -> Heading:
    """The heading whose names stand in `rows[index]`. Rows without any number directly below it hold units."""
    limits.check_columns(len(rows[index]))
    end = index + 1
    units: Row = ()
    for position, row in enumerate(rows[index + 1 : index + 1 + _MOST_UNIT_ROWS], start=index + 1):
        if any(cell.strip()[:1].isdigit() and not cell.strip().startswith("1/") for cell in row) or has_values(row):
            break
        if filled(row):
            end, units = position + 1, units or row
    first, *others = rows[index] or [""]
    names = (tidy(first).lstrip("# "), *map(tidy, others))
    return Heading(names, tuple(map(tidy, units)), tuple(preamble), end)


def header_by_shape(rows: Sequence[Row]) -> int | None:
    """Where the names stand, judged without knowing any: the fullest row of words just above the rows of data."""
    shapes = Counter((len(row), filled(row)) for row in rows if has_values(row))
    if not shapes:
        return next((index for index, row in enumerate(rows) if filled(row) > 1), None)
    ((width, cells), _), *_ = shapes.most_common(1)
    candidates: list[int] = []
    for index, row in enumerate(rows):
        if not has_values(row):
            if abs(len(row) - width) <= 1 and filled(row) >= max(0.6 * cells, 2):
                candidates.append(index)
        elif candidates and len(row) == width:
            return max(candidates, key=lambda candidate: len(set(filter(None, rows[candidate]))))
    return None
