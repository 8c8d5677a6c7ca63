"""Detecting a text file's encoding, separator and header from its first lines."""

import codecs
import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

from gearwatch.connectors import limits
from gearwatch.connectors._header_rows import MOST_HEADER_ROWS, best_heading, headless_heading, headless_start
from gearwatch.connectors.heading import Heading, filled, has_values, header_by_shape
from gearwatch.connectors.samples import RefusedError
from gearwatch.connectors.table import Hints

SPACES = " "
"""As a separator, any run of blanks."""
SEPARATOR_NAMES = {"\t": "tab", ";": "semicolon", "|": "pipe", ",": "comma", SPACES: "spaces"}

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp850", "mac-roman", "gbk", "cp932")
_LINE_END = re.compile(r"\r\n|\r|\n")
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;]*\s*', re.I)
_DATED_ROW = re.compile(r"\d[-/.]\d\d?[-/.]\d{1,4}[ T,;\t]\d\d?:\d\d[^\r\n]{0,80}?[,;\t]-?\d")
_ROWS_LOOKED_AT = 12
_MOST_LINES = limits.HEADING_LINES + _ROWS_LOOKED_AT


def _western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("gearwatch.western", _western)


@dataclass(frozen=True)
class Dialect:
    """How a text file is written."""

    encoding: str | None
    """None for UTF-8, in which any bytes that are no UTF-8 are taken as the Western code page."""
    separator: str
    heading: Heading
    header_line: int
    width: int
    """The fields in a row of data, with any that trailing separators add."""
    has_comments: bool
    """Whether a line that starts with # is a comment, and not the name of a turbine."""
    score: int


def decode(raw: bytes, encoding: str | None) -> str:
    """Text, whatever the bytes are."""
    return raw.decode(encoding, "replace") if encoding else raw.decode("utf-8", "gearwatch.western")


def split(line: str, separator: str) -> list[str]:
    """The cells of one line."""
    if separator == SPACES:
        return line.lstrip("#").split()
    if '"' in line:
        try:
            return next(csv.reader([line.removeprefix("# ")], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            pass
    return line.split(separator)


def detect(head: bytes, hints: Hints, *, whole: bool) -> Dialect | None:
    """The dialect of a file that begins with `head`, or None if more of it must be seen."""
    declared = f"{hints.encoding}-le" if hints.encoding in ("utf-16", "utf-32") else hints.encoding
    encoding = _marked_encoding(head) or declared
    dialect = _detect_in(head, encoding, hints, whole=whole)
    if dialect is not None and encoding is None and not _is_utf8(head):
        # Bytes do not say which code page they are in, but the columns that the settings name do.
        others = (_detect_in(head, page, hints, whole=whole) for page in _CODE_PAGES[1:] if hints.time_column)
        return max([replace(dialect, encoding=_CODE_PAGES[0]), *filter(None, others)], key=lambda d: d.score)
    return dialect


def check_no_late_header(head: bytes, dialect: Dialect, hints: Hints) -> None:
    """Refuse a file whose header was not found only because too many lines stand above it."""
    *lines, rest = _LINE_END.split(decode(head, dialect.encoding).lstrip("\ufeff"), _MOST_LINES)
    if len(lines) < _MOST_LINES:
        return
    name = re.escape(hints.time_column) if hints.time_column else None
    naming = re.finditer(rf"(?<![^\r\n])[^\r\n]*?{name}[^\r\n]*", rest, re.IGNORECASE) if name else iter(())
    rows_come_late = not name and _DATED_ROW.search(rest) and not any(map(_DATED_ROW.search, lines))
    if (
        rows_come_late
        or all(line.strip()[:1] in "#" for line in lines)
        or any(_by_names([line[0]], list(SEPARATOR_NAMES), hints) for line in islice(naming, _MOST_LINES))
    ):
        limits.check_heading(len(lines))


def _marked_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:400:2].count(0), head[1:400:2].count(0)
    if max(even, odd) > len(head[:400]) / 4 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _is_utf8(head: bytes) -> bool:
    """Whether bytes are UTF-8, but for a few damaged ones."""
    if head.isascii():
        return True
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(head)
    return len(text) - len(text.encode("ascii", "ignore")) >= 2 * text.count("\ufffd")


def _detect_in(head: bytes, encoding: str | None, hints: Hints, *, whole: bool) -> Dialect | None:
    *lines, rest = _LINE_END.split(decode(head, encoding).lstrip("\ufeff"), _MOST_LINES)
    enough = whole or len(lines) == _MOST_LINES
    if whole and len(lines) < _MOST_LINES:
        lines.append(rest)
    stated = _SEP_LINE.fullmatch(lines[0]) if lines else None
    separator = hints.separator or (stated[1] if stated and stated[1] in SEPARATOR_NAMES else None)
    separators = [separator] if separator else list(SEPARATOR_NAMES)
    found = _by_names(lines, separators, hints)
    if not enough and (found is None or found[0] + _ROWS_LOOKED_AT > len(lines)):
        return None
    limits.check_heading((hints.header_line or 0) - 1)
    index, separator, headless = (*found, False) if found else _by_shape(lines, separators, hints)
    limits.check_heading(index)
    top = max(index - MOST_HEADER_ROWS, 0)
    rows = [*[()] * top, *(split(line, separator) for line in lines[top : index + _ROWS_LOOKED_AT])]
    heading = headless_heading(rows, index, lines) if headless else best_heading(rows, index, lines, hints)
    below = [row for row in rows[heading.lines :] if len(row) >= len(heading.names) - 1 and has_values(row)]
    padded = Counter(
        len(row) for row in below if len(row) > len(heading.names) and not filled(row[len(heading.names) :])
    )
    width, count = padded.most_common(1)[0] if padded else (0, 0)
    return Dialect(
        encoding=encoding,
        separator=separator,
        heading=heading,
        header_line=index + 1,
        width=width if 2 * count > len(below) else len(heading.names),
        has_comments=not below or not all(row[0].startswith("#") for row in below),
        score=hints.score(heading.names),
    )


def _by_names(lines: Sequence[str], separators: Sequence[str], hints: Hints) -> tuple[int, str] | None:
    """The line that names the most wanted columns, and at least two, among those above the data."""
    best: tuple[tuple[int, bool, int], str] | None = None
    for index in _candidates(lines, hints):
        if best and has_values(split(lines[index], best[1])):
            break
        for separator in separators:
            if separator in lines[index] and (score := hints.score(split(lines[index], separator))) > 1:
                rank = score, separator != SPACES, index
                best = (rank, separator) if best is None or rank > best[0] else best
    return (best[0][2], best[1]) if best else None


def _by_shape(lines: Sequence[str], separators: Sequence[str], hints: Hints) -> tuple[int, str, bool]:
    """The header's line, the separator, and whether there is no header, so that the line is the first of the data."""
    first = _candidates(lines, hints)[:1]
    if hints.header_line is None:
        for separator in sorted(separators, key=lambda mark: _is_rare(mark, lines)):
            rows = [split(line, separator) for line in lines]
            if (index := header_by_shape(rows)) is not None:
                return index, separator, False
            if (index := headless_start(rows)) is not None and not (separator == SPACES and index):
                return index, separator, True
        first = range(next((index for index, line in enumerate(lines) if line.strip()), 0), len(lines))
    if not first:
        raise RefusedError(f"it has no line {hints.header_line} for its header. Correct `header_line`.")
    return first[0], max(separators, key=lambda mark: mark != SPACES and lines[first[0]].count(mark)), False


def _is_rare(separator: str, lines: Sequence[str]) -> bool:
    """Whether a separator is in few lines only, as a stray tab is. Spaces count as rare, being in any text."""
    return separator == SPACES or 10 * sum(separator in line for line in lines) < sum(map(bool, lines))


def _candidates(lines: Sequence[str], hints: Hints) -> range:
    everywhere = range(len(lines))
    return everywhere[hints.header_line - 1 : hints.header_line] if hints.header_line else everywhere
