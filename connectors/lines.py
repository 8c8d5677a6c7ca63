"""Sorting a text file's lines into rows of data, and all else.

polars is handed only lines that have the right number of fields, and never sees a quote: it would fail the whole
file for one bad line, or shift that line's values into the wrong columns without a word.
"""

import csv
import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from gearwatch.connectors import limits
from gearwatch.connectors.bitmaps import Places as Places
from gearwatch.connectors.bitmaps import counts_of, places_of
from gearwatch.connectors.dialect import SPACES, Dialect, split
from gearwatch.connectors.heading import key, labelled
from gearwatch.connectors.samples import Account, RefusedError
from gearwatch.connectors.table import Hints, quoted

Bytes = NDArray[np.uint8]

_FIELD = "\x1f"  # Stands for the separators outside quotes.
_LF, _CR, _QUOTE, _HASH, _SPACE = b'\n\r"# '
_BLANK = " \t\r\n\0\x1a\ufeff" + _FIELD
_PADDING = re.compile(rb"(?m)^[ \t]+|[ \t]+(?=\r?$)")
_BLANKS = re.compile(rb"[ \t]+")
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)")
_MOST_LINES = 2**19
_MOST_LINES_IN_A_ROW = 50


class Sieve:
    """Picks the rows of data out of a file's lines, which it must be given in order and as UTF-8."""

    def __init__(self, dialect: Dialect, hints: Hints) -> None:
        self.lines_seen = 0
        self._dialect, self._hints = dialect, hints
        heading = dialect.heading
        self._names = _without_trailing_blanks([key(name) for name in heading.names])
        self._furniture = {key(line) for line in heading.preamble}
        self._time_name = next((n.encode() for n in heading.names if key(n) == key(hints.time_column or "")), b"")

    def rows(self, text: bytes, account: Account, ends: Places | None = None) -> tuple[bytes, str]:
        """The rows of data among some whole lines, and their separator. Other lines that may be data are counted."""
        separator = self._dialect.separator
        if separator == SPACES:
            text, ends = _BLANKS.sub(b" ", _PADDING.sub(b"", text)), None
        if ends is None:
            text, ends = _with_line_feeds(text)
        first_line, self.lines_seen = self.lines_seen + 1, self.lines_seen + len(ends)
        if (above := min(self._dialect.heading.lines + 1 - first_line, len(ends))) > 0:
            text, ends, first_line = text[ends[above - 1] :], ends[above:] - ends[above - 1], first_line + above
        if not text:
            return text, separator
        if len(text) > limits.LINE_BYTES and int(np.diff(ends, prepend=0).max()) > limits.LINE_BYTES:
            raise too_long(first_line + int(np.diff(ends, prepend=0).argmax()))
        if _QUOTE in text:
            text, separator = self._unquoted(text, ends), _FIELD
            text, ends = _with_line_feeds(text)
        text, starts, ends, lines = _without_blank_lines(text, ends, separator)
        if not text:
            return text, separator
        parts, done = [], 0
        for line in self._suspects(text, starts, ends, separator).tolist():
            cells = text[starts[line] : ends[line]].decode(errors="replace").rstrip("\r\n").split(separator)
            mended = self._mended(cells, first_line + lines[line], account)
            parts += [text[done : starts[line]], f"{separator.join(mended)}\n".encode() if mended else b""]
            done = ends[line]
        return b"".join([*parts, text[done:]]) if parts else text, separator

    def open_row(self, text: str) -> str:
        """The last lines of a text, if they begin a row whose quoted cell goes on in lines that are still to come."""
        separator, held = self._dialect.separator, ""
        for line in reversed(_LINE.findall(text)[-_MOST_LINES_IN_A_ROW:]):
            held = line + held
            if line.count('"') % 2:
                # A line that begins with a quote may also close a cell. Then the text's quotes are paired.
                closes = line.startswith('"') and not text.count('"') % 2
                return "" if closes or _strictly(line.encode(errors="replace"), separator) else held
            if len(split(line.rstrip("\r\n"), separator)) == self._dialect.width:
                break
        return ""

    def _suspects(self, text: bytes, starts: Places, ends: Places, separator: str) -> Places:
        """The lines that need a closer look."""
        data, width = np.frombuffer(text, np.uint8), self._dialect.width
        suspect: NDArray[np.bool_] = counts_of(ord(separator), text, starts) != width - 1
        if width > len(self._dialect.heading.names):
            suspect |= data[ends - 2 - (data[ends - 2] == _CR)] != ord(separator)
        if self._dialect.has_comments and _HASH in text:
            suspect |= data[starts] == _HASH
        name = self._time_name
        if name and all(byte in text for byte in name):  # Single bytes are found much faster.
            headers = np.searchsorted(ends, [match.start() for match in re.finditer(re.escape(name), text)], "right")
            suspect[np.minimum(np.concatenate([headers, headers + 1]), len(ends) - 1)] = True
        return suspect.nonzero()[0]

    def _mended(self, cells: list[str], number: int, account: Account) -> list[str] | None:
        """A line's cells, if it is a row of data."""
        dialect = self._dialect
        line = dialect.separator.join(cells)
        content = _without_trailing_blanks([key(cell.strip(_BLANK)) for cell in cells])
        if not content or content in (self._names, _without_trailing_blanks(list(map(key, dialect.heading.units)))):
            return None
        self._refuse_another_table(line, cells, number)
        if key(line) in self._furniture or (dialect.has_comments and line.lstrip(_BLANK).startswith("#")):
            return None
        if len(content) <= len(dialect.heading.names) and len(self._names) <= len(cells):
            return (cells + [""] * dialect.width)[: dialect.width]
        account.drop(
            "malformed",
            1,
            f"Line {number} has {len(cells)} fields where the header has {len(self._names)}: {quoted(line)}.",
        )
        return None

    def _refuse_another_table(self, line: str, cells: list[str], number: int) -> None:
        label = self._hints.turbine_label
        turbine = labelled(line.lstrip(_BLANK), label) if label and self._hints.score(cells) < 2 else None
        if label and turbine and turbine != self._dialect.heading.stated(label):
            raise RefusedError(f"line {number} begins the rows of another turbine, {quoted(turbine)}. Split it there.")
        if self._hints.score(cells) > 1:
            raise RefusedError(f"line {number} is a second header, with other columns than the first. Split it there.")

    def _unquoted(self, text: bytes, ends: Places) -> bytes:
        """The text with `_FIELD` between its fields, and without quotes."""
        odd = np.flatnonzero(counts_of(_QUOTE, text, _starts(ends)) % 2)
        data = np.frombuffer(self._balanced(text, ends, odd) if len(odd) else text, np.uint8).copy()
        quotes = data == _QUOTE
        data[(data == ord(self._dialect.separator)) & ~np.logical_xor.accumulate(quotes)] = ord(_FIELD)
        quotes[1:-1] &= ~(quotes[2:] & ~quotes[:-2] & np.logical_xor.accumulate(quotes)[:-2])  # "" stands for one.
        return bytes(data[~quotes].tobytes())

    def _balanced(self, text: bytes, ends: Places, odd: Places) -> bytes:
        """The text with an even number of quotes in each line. A row that spans lines is put on its first."""
        lines = [text[start:end] for start, end in pairwise([0, *ends.tolist()])]
        separator, width = self._dialect.separator, self._dialect.width
        for first, last in pairwise([*odd.tolist(), len(lines) + _MOST_LINES_IN_A_ROW]):
            if not lines[first].count(_QUOTE) % 2:
                continue
            alone = _strictly(lines[first], separator)
            parts = [line.rstrip(b"\r\n") for line in lines[first : min(last, first + _MOST_LINES_IN_A_ROW) + 1]]
            spans = alone is None and last - first < _MOST_LINES_IN_A_ROW
            spans = spans and all(len(split(part.decode(errors="replace"), separator)) != width for part in parts[1:-1])
            if spans and len(_strictly(b" ".join(parts), separator) or ()) == width:
                lines[first : last + 1] = [b" ".join(parts) + b"\n", *[b"\n"] * (last - first)]
            elif alone is None:  # Cut off inside its quotes: as one field, it is counted as malformed.
                lines[first] = b'"' + parts[0].replace(b'"', b"") + b'"\n'
            else:
                lines[first] = _FIELD.join(f'"{cell.replace(chr(_QUOTE), "")}"' for cell in alone).encode() + b"\n"
        return b"".join(lines)


def too_long(line: int) -> RefusedError:
    """The refusal of a line past the limit."""
    return RefusedError(
        f"line {line} is longer than the limit of {limits.LINE_BYTES // 2**20} MiB. Check that it is a table of text."
    )


def in_pieces(text: bytes) -> Iterator[tuple[bytes, Places]]:
    """Whole lines and their ends, in pieces of a bounded number, since a line costs memory however short it is."""
    text, ends = _with_line_feeds(text)
    for first in range(0, len(ends), _MOST_LINES):
        start, own = ends[first - 1] if first else 0, ends[first : first + _MOST_LINES]
        yield text[start : own[-1]], own - start


def _without_blank_lines(text: bytes, ends: Places, separator: str) -> tuple[bytes, Places, Places, Places | range]:
    """The lines that hold more than separators and padding, where each starts and ends, and which they were."""
    data, starts = np.frombuffer(text, np.uint8), _starts(ends)
    firsts = data[starts]
    if not ((firsts <= _SPACE) | (firsts == ord(separator))).any():
        return text, starts, ends, range(len(ends))
    filled = np.logical_or.reduceat((data > _SPACE) & (data != ord(separator)), starts)
    if filled.all():
        return text, starts, ends, range(len(ends))
    text, ends = data[np.repeat(filled, ends - starts)].tobytes(), np.cumsum((ends - starts)[filled])
    return text, _starts(ends), ends, np.flatnonzero(filled)


def _starts(ends: Places) -> Places:
    starts = np.zeros(len(ends), np.intp)
    starts[1:] = ends[:-1]
    return starts


def _with_line_feeds(text: bytes) -> tuple[bytes, Places]:
    """The text with every line ending in LF or CR LF, and where each line ends."""
    data, ends = np.frombuffer(text, np.uint8), places_of(_LF, text)
    ends += 1
    if _CR in text and np.count_nonzero(data == _CR) != np.count_nonzero(data[np.maximum(ends - 2, 0)] == _CR):
        return _with_line_feeds(text.replace(b"\r\n", b"\n").replace(b"\r", b"\n"))
    return text, ends


def _strictly(line: bytes, separator: str) -> list[str] | None:
    try:
        return next(csv.reader([line.decode(errors="replace").rstrip("\r\n")], delimiter=separator, strict=True))
    except csv.Error:
        return None


def _without_trailing_blanks(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells
