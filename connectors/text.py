"""A table of delimited text, read in batches of whole lines."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import IO

import polars as pl

from gearwatch.connectors import limits
from gearwatch.connectors.dialect import SEPARATOR_NAMES, Dialect, check_no_late_header, decode, detect, split
from gearwatch.connectors.lines import Sieve, in_pieces, too_long
from gearwatch.connectors.samples import Account, RefusedError, SkippedError
from gearwatch.connectors.table import Hints

BATCH_BYTES = 8 * 2**20
STILL_COPIED = "It will be read again, in case it is still being copied."

_HEAD_BYTES = (2**12, 2**16, 2**19, 4 * limits.LINE_BYTES)
_FEW_BYTES = 2**13
_OPEN_ROW_BYTES = 2**14
_HOLE = bytes(64)
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19]|\0(?![\0,;|\t\r\n\"])")  # Zeros may pad a cell of fixed width.


class TextTable:
    """A text file's table, read from a seekable stream."""

    def __init__(self, stream: IO[bytes], hints: Hints) -> None:
        self._stream = stream
        self._dialect, self.is_binary = _sniff(stream, hints)
        self._sieve = Sieve(self._dialect, hints)
        self._line_ends = [end.encode(self._dialect.encoding or "utf-8") for end in "\n\r"]
        self._on_lines: Callable[[bytes], None] | None = None
        self.heading = self._dialect.heading
        self.usual_decimal: str | None = "." if self._dialect.separator == "," else None
        self.dialect = {
            "format": "text",
            "encoding": self._dialect.encoding or "utf-8",
            "separator": SEPARATOR_NAMES[self._dialect.separator],
            "header": f"line {self._dialect.header_line}" if self.heading.name_rows else "none",
        }
        self.guessed_encoding = hints.encoding is None and not self.dialect["encoding"].startswith("utf")
        self.plain_numbers: Callable[[], tuple[int, ...]] = tuple
        """Gives the columns that are known to have a decimal point, which are parsed as they are split."""
        self._has_odd_numbers = False
        self.rest = b""
        """A last row without its line end or its closing quote, once the others have been read."""
        self.padded = False
        """Whether it ends in zeros, as a copy does that has its full size but not yet its content."""
        self.has_holes = False
        """Whether such zeros stand among the lines that were read."""
        stream.seek(0)

    @property
    def lines_seen(self) -> int:
        """How many lines have been read."""
        return self._sieve.lines_seen

    def reads(self, file: IO[bytes]) -> bool:
        """Whether this is the file itself, and nothing unpacked from it."""
        return self._stream is file

    def follow(self, offset: int, lines: int, on_lines: Callable[[bytes], None]) -> None:
        """Start after some lines, report the bytes of whole ones, and leave an unfinished one in `rest`."""
        self._stream.seek(offset)
        self._sieve.lines_seen, self._on_lines = lines, on_lines

    def frames(self, positions: Sequence[int], account: Account) -> Iterator[pl.DataFrame]:
        """The cells as text or as plain numbers, with null for an empty one."""
        for block in self._blocks():
            if len(self.rest) % len(self._line_ends[0]):  # The character that was cut in two may be a line end.
                block, self.rest = self.rest + block, b""
            if cut := self._end_of_lines(block):
                lines = b"".join([self.rest, memoryview(block)[:cut]]) if self.rest else block[:cut]
                self.rest = block[cut:]
                if held := self._open_row_bytes(lines):
                    lines, self.rest = lines[:-held], lines[-held:] + self.rest
                if self._on_lines:
                    self._on_lines(lines)
                yield from self._parse(lines, positions, account)
            else:
                self.rest += block
            if len(self.rest) > limits.LINE_BYTES:
                raise too_long(self.lines_seen + 1)
        if self._on_lines is None:
            yield from self.last_frames(positions, account)

    def _blocks(self) -> Iterator[bytes]:
        """The bytes, without the zeros at their end."""
        zeros = 0
        while block := self._stream.read(BATCH_BYTES):
            if text := block.rstrip(b"\0"):
                if zeros or b"\0" in text:
                    self.has_holes |= _HOLE in bytes(min(zeros, len(_HOLE))) + text
                if zeros > limits.LINE_BYTES or (self.has_holes and bytes(limits.LINE_BYTES // 2) in text):
                    raise RefusedError(f"a part of it is zeros. {STILL_COPIED}", passing=True)
                yield bytes(zeros) + text if zeros else text
                zeros = 0
            zeros += len(block) - len(text)
        # In UTF-16 and UTF-32, the last character may end in zeros.
        own = min(-len(self.rest) % len(self._line_ends[0]), zeros)
        self.padded |= zeros > own
        if own:
            yield bytes(own)

    def last_frames(self, positions: Sequence[int], account: Account) -> Iterator[pl.DataFrame]:
        """The row in `rest`, if there is one."""
        if self.rest:
            whole_characters = len(self.rest) - len(self.rest) % len(self._line_ends[0])
            yield from self._parse(self.rest[:whole_characters] + self._line_ends[0], positions, account)

    def rest_may_grow(self, positions: Sequence[int]) -> bool:
        """Whether more bytes could change what `rest` has in these columns."""
        line = decode(self.rest, self._dialect.encoding).strip("\0\x1a\ufeff ")
        cells = len(split(line, self._dialect.separator))
        return bool(line) and not max(positions) < cells - 1 >= len(self.heading.names) - 1

    def last_cell(self) -> tuple[int, str]:
        """The position and the text of the cell in which `rest` ends."""
        cells = split(decode(self.rest, self._dialect.encoding), self._dialect.separator) or [""]
        return len(cells) - 1, cells[-1]

    def _end_of_lines(self, block: bytes) -> int:
        size, cut = len(self._line_ends[0]), 0
        for line_end in self._line_ends:
            place = block.rfind(line_end, cut)
            while place >= 0 and (len(self.rest) + place) % size:  # In UTF-16, parts of two characters can look so.
                place = block.rfind(line_end, cut, place + size - 1)
            cut = max(cut, place + size if place >= 0 else 0)
        return cut

    def _open_row_bytes(self, lines: bytes) -> int:
        """How many bytes at the end of some lines must wait for the rest of a quoted cell."""
        if b'"' not in lines[-_OPEN_ROW_BYTES:]:
            return 0
        encoding = self.dialect["encoding"] if len(self._line_ends[0]) > 1 else "latin-1"  # Either keeps the length.
        return len(self._sieve.open_row(lines[-_OPEN_ROW_BYTES:].decode(encoding, "replace")).encode(encoding))

    def _parse(self, lines: bytes, positions: Sequence[int], account: Account) -> Iterator[pl.DataFrame]:
        if len(self._line_ends[0]) > 1 or not lines.isascii():
            lines = decode(lines, self._dialect.encoding).replace("\ufeff", "").encode(errors="replace")
        for piece, ends in in_pieces(lines):
            rows, separator = self._sieve.rows(piece, account, ends)
            if 0 < len(rows) <= _FEW_BYTES:
                yield _split(rows.decode(), separator, positions)
            elif rows:
                yield self._frame(rows, separator, positions)

    def _frame(self, rows: bytes, separator: str, positions: Sequence[int]) -> pl.DataFrame:
        numbers = () if self._has_odd_numbers else self.plain_numbers()
        schema = _schema(self._dialect.width, numbers)
        try:
            return pl.read_csv(
                rows, has_header=False, separator=separator, quote_char=None, schema=schema, columns=list(positions)
            )
        except pl.exceptions.ComputeError:
            if not numbers:
                raise
            self._has_odd_numbers = True
            return self._frame(rows, separator, positions)


def _split(rows: str, separator: str, positions: Sequence[int]) -> pl.DataFrame:
    """What polars would read from a few lines, in less time than it takes to start."""
    lines = [line.removesuffix("\r").split(separator) for line in rows.split("\n")[:-1]]
    cells = pl.Series([line[at] or None for at in positions for line in lines], dtype=pl.String)
    return pl.DataFrame([cells.slice(n * len(lines), len(lines)).alias(str(at)) for n, at in enumerate(positions)])


@lru_cache(maxsize=64)
def _schema(width: int, numbers: tuple[int, ...]) -> pl.Schema:
    return pl.Schema(
        {str(at): pl.String for at in range(width)} | {str(at): pl.Float64 for at in numbers if at < width}
    )


def _sniff(stream: IO[bytes], hints: Hints) -> tuple[Dialect, bool]:
    """The dialect, and whether the file looks like no text at all."""
    head = b""
    for size in _HEAD_BYTES:
        head += stream.read(size - len(head))
        if len(head) < size and not head.strip(b"\xef\xbb\xbf\xff\xfe \t\r\n"):
            raise SkippedError("it is empty.")
        text = head[: len(head.rstrip(b"\0")) + 3 & ~3]  # Without padding, and with whole characters.
        if dialect := detect(text or head, hints, whole=len(head) < size or size == _HEAD_BYTES[-1]):
            break
    assert dialect is not None
    if sum(map(len, dialect.heading.names)) > limits.LINE_BYTES:
        raise too_long(dialect.header_line)
    is_binary = dialect.score < 2 and bool(_CONTROL.search(decode(head[: _HEAD_BYTES[0]], dialect.encoding)))
    if dialect.score < 2 and not is_binary and hints.header_line is None:
        check_no_late_header(head + stream.read(_HEAD_BYTES[-1] - len(head)), dialect, hints)
    return dialect, is_binary
