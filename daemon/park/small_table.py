"""A small table that a person keeps, as text or as a workbook.

Unlike an export, it is read whole, each row keeps its place for messages, and no row is dropped for being odd.
"""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from gearwatch.connectors.heading import filled, key, tidy
from gearwatch.daemon.errors import SettingsError

_MOST_BYTES = 2**25
_AS_TABLE = "Save it as CSV or xlsx, with a header that names its columns"


class Row(NamedTuple):
    """A row that is not blank, with a cell for each heading."""

    place: str
    """Such as "line 7" or "sheet 2021, row 7"."""
    cells: tuple[str, ...]

    @property
    def is_comment(self) -> bool:
        """Whether it begins with "#", but not as the number "#12" or a formula's error does."""
        return bool(re.match(r"#(?!\d)", self.cells[0])) and not is_formula_error(self.cells[0])


@dataclass(frozen=True)
class SmallTable:
    """What stands in a header and below it. Errors about it leave the file's name to the caller."""

    headings: tuple[str, ...]
    rows: tuple[Row, ...]
    separator: str | None
    """None in a workbook."""


def slug(text: str) -> str:
    """A heading or a name as a key: "Torque (%)" gives torque_percent."""
    return "_".join(re.findall(r"[^\W_]+", key(text).replace("%", " percent ")))


def name_and_unit(heading: str) -> tuple[str, str]:
    """A heading without the brackets at its end, and what stands in them."""
    match = re.fullmatch(r"(.+?)\s*[(\[](.*)[)\]]", heading)
    return (match[1], match[2]) if match else (heading, "")


def labels_a_summary(cell: str) -> bool:
    """Whether a cell may say that its row is the sum or the mean of the others."""
    return bool(
        re.fullmatch(r"(grand_|sub_?)?(totals?|sum|summe|gesamt|σ)(_.*)?|(weighted_)?(average|mean)", slug(cell))
    )


def is_formula_error(cell: str) -> bool:
    """Such as #REF!, #DIV/0! and #N/A, in any language of a spreadsheet."""
    return bool(re.fullmatch(r"#[¡¿]?[^\Wa-z]+(/0)?[!?]|#N/?[ADV]|#{3,}", cell))


def read_tables(path: Path, is_wanted: Callable[[str], bool]) -> list[SmallTable]:
    """A text file's table, or those of a workbook's sheets that have wanted columns. There is at least one."""
    from gearwatch.connectors.containers import refusing  # These import polars, which a park without a table is spared.
    from gearwatch.connectors.samples import RefusedError

    def score(cells: Sequence[str]) -> int:
        return sum(is_wanted(cell) for cell in map(tidy, cells) if len(cell) <= 100)

    raw = _bytes(path)
    if not raw.startswith(b"PK"):
        try:
            return [_text_table(raw, score)]
        except RefusedError as error:
            raise SettingsError(str(error)) from None
    try:
        with refusing():
            sheets = list(_sheets(raw))
    except RefusedError as error:
        raise SettingsError(str(error)) from None
    tables = [table for name, rows in sheets if (table := _sheet_table(name, rows, score))]
    if not tables:
        raise SettingsError(f"no sheet has two of the columns that are read. {_AS_TABLE}.")
    return tables


def _bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            raw = file.read(_MOST_BYTES + 1)
    except PermissionError as error:
        raise SettingsError(f"{error.strerror}. Close it if a spreadsheet has it open, or check its rights.") from None
    except OSError as error:
        raise SettingsError(f"{error.strerror}. Check the path and its permissions.") from None
    if len(raw) > _MOST_BYTES:
        raise SettingsError(f"is larger than {_MOST_BYTES >> 20} MiB. Check that the path names the right file.")
    return raw


def _text_table(raw: bytes, score: Callable[[Sequence[str]], int]) -> SmallTable:
    from gearwatch.connectors.dialect import SEPARATOR_NAMES, SPACES, decode, detect
    from gearwatch.connectors.table import Hints

    # Blanks come last, since a title such as "Turbine gearbox notes" may name as many columns as the header.
    tried = (detect(raw, Hints(score, separator=mark), whole=True) for mark in SEPARATOR_NAMES if mark != SPACES)
    named = [dialect for dialect in tried if dialect and dialect.score > 1]
    dialect = max(named, key=lambda each: each.score) if named else detect(raw, Hints(score), whole=True)
    assert dialect is not None
    text = decode(raw, dialect.encoding).replace("\ufeff", "").rstrip("\x1a")
    if not text.strip():
        raise SettingsError("is empty. If it is not just being saved, give it a header that names its columns.")
    if "\0" in text:
        raise SettingsError(f"is no table, or only half written. {_AS_TABLE}.")
    lines = io.StringIO(text, newline=None).readlines()[dialect.header_line - 1 :]
    if dialect.separator == SPACES:
        lines = ["\t".join(line.split()) + "\n" for line in lines]
    separator = "\t" if dialect.separator == SPACES else dialect.separator
    header, *rows = _split([lines[0].lstrip("# "), *lines[1:]], separator, dialect.header_line)
    _check_widths(len(header.cells), [row for row in rows if filled(row.cells) and not row.cells[0].startswith("#")])
    if rows and not lines[-1].endswith("\n") and filled(rows[-1].cells):
        _check_last_row(len(header.cells), rows)
    return _table(header, rows, separator)


def _split(lines: Sequence[str], separator: str, first_line: int) -> Iterator[Row]:
    """Strictly, because a quotation mark that is never closed would swallow the rows below it."""
    padding = re.compile(rf'" +(?={re.escape(separator)}|$)')
    reader = csv.reader(
        (padding.sub('"', line) for line in lines), delimiter=separator, skipinitialspace=True, strict=True
    )
    place = f"line {first_line}"
    try:
        for cells in reader:
            yield Row(place, tuple(cells))
            place = f"line {first_line + reader.line_num}"
    except csv.Error:
        raise SettingsError(
            f"{place}: a quotation mark that opens a cell does not close it. Mend it, unless the file is being saved."
        ) from None


def _check_widths(width: int, rows: Sequence[Row]) -> None:
    """A separator within a cell moves the later cells into the wrong columns. One that ends every row does not."""
    allowed = max(width, min((len(row.cells) for row in rows), default=0))
    for place, cells in rows:
        if len(cells) > allowed or filled(cells[width:]):
            raise SettingsError(
                f"{place}: has {len(cells)} values for {width} columns. Put a cell that holds a separator in quotes."
            )


def _check_last_row(width: int, rows: Sequence[Row]) -> None:
    *others, last = (row for row in rows if filled(row.cells))
    if 1 < len(last.cells) < width and all(len(row.cells) >= width for row in others):
        raise SettingsError(
            f"{last.place}: breaks off, as in a file that is half written. If it is whole, end the line."
        )


def _sheets(raw: bytes) -> Iterator[tuple[str, list[list[str]]]]:
    import zipfile

    from gearwatch.connectors.samples import RefusedError
    from gearwatch.connectors.sheets import sheet_cells

    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise RefusedError(f"is no xlsx workbook. {_AS_TABLE}.")
        for name, cells in sheet_cells(archive, raw):
            yield name, [[cell or "" for cell in row] for row in cells.iter_rows()]


def _sheet_table(name: str, cells: Sequence[Sequence[str]], score: Callable[[Sequence[str]], int]) -> SmallTable | None:
    scores = [score(row) for row in cells[:100]]
    if max(scores, default=0) < 2:
        return None
    rows = [Row(f"sheet {name}, row {number}", tuple(row)) for number, row in enumerate(cells, start=1)]
    header, *below = rows[scores.index(max(scores)) :]
    return _table(header, below, None)


def _table(header: Row, rows: Iterable[Row], separator: str | None) -> SmallTable:
    """Without blank rows, and without the header where it is repeated."""
    headings = tuple(map(tidy, header.cells))
    kept = []
    for place, cells in rows:
        lines = ("\n".join(map(tidy, cell.strip().splitlines())) for cell in cells)
        padded = (*lines, *[""] * len(headings))[: len(headings)]
        if filled(padded) and list(map(key, padded)) != list(map(key, headings)):
            kept.append(Row(place, padded))
    return SmallTable(headings, tuple(kept), separator)
