"""From a file to the tables in it, through gzip and zip. A file's first bytes say what it is, never its name."""

import errno
import gzip
import io
import traceback
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from typing import IO, Any, NamedTuple, cast

import polars as pl

from gearwatch.connectors import limits
from gearwatch.connectors._opening import open_export
from gearwatch.connectors.discovery import is_ignored
from gearwatch.connectors.samples import RefusedError, SkippedError
from gearwatch.connectors.table import Hints, Table
from gearwatch.connectors.text import TextTable

_GZIP, _ZIP, _PARQUET = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06"), b"PAR1"
_SQLITE = b"SQLite format 3\0"
_PACKED_SUFFIXES = (".parquet", ".pq", ".gz", ".zip", ".xlsx", ".xlsm")
_OTHER_DATA_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".out", ".outb", ".xls", ".ods", ".7z", ".bz2", ".xz", ".zst")
_DEFLATE64 = 9
_BUGS = (ArithmeticError, AssertionError, AttributeError, LookupError, NameError, TypeError)
_NOT_ITS_FAULT = "The file is not at fault, and will be tried again."
_FORMATS = "Export it as CSV, Parquet or xlsx, packed with gzip or zip if at all"
SQLITE_HINT = 'it is a SQLite database. To read it, give a source database = "sqlite:///PATH" in place of `path`.'


class Found(NamedTuple):
    """A table, or the reason why a part of an archive holds none."""

    member: str
    """Where it lies within the file, such as "2021/T01.csv". Empty if it is the file itself."""
    table: Table | SkippedError


@contextmanager
def refusing(member: str = "") -> Iterator[None]:
    """Turn whatever goes wrong in reading into a refusal that says whose fault it is, and in which part of the file."""
    place = f"{member}: " if member else ""
    try:
        yield
    except SkippedError:
        raise
    except RefusedError as error:
        raise RefusedError(f"{place}{error}", passing=error.passing, need=error.need) from None
    except (Exception, pl.exceptions.PanicException) as error:
        if isinstance(error, OSError) and error.errno not in (None, 0, errno.EINVAL):  # A damaged zip gives EINVAL.
            advice = "Check its permissions, and that its share is mounted."
            advice = "It will be read again." if error.errno == errno.EAGAIN else advice
            raise RefusedError(f"{place}{error.strerror}. {advice}", passing=True) from None
        cause = " ".join(str(error).split())[:160].rstrip(".") or type(error).__name__
        if isinstance(error, MemoryError):
            message = f"{place}gearwatch ran out of memory. Give it more, or lower `threads`. {_NOT_ITS_FAULT}"
            raise RefusedError(message, passing=True) from error
        if _is_our_bug(error):
            message = f"{place}gearwatch failed ({type(error).__name__}: {cause}). Report this bug. {_NOT_ITS_FAULT}"
            raise RefusedError(message, passing=True) from error
        raise RefusedError(
            f"{place}it is damaged or only half written ({cause}). Export it again, unless it is still being copied."
        ) from error


def _is_our_bug(error: BaseException) -> bool:
    """Whether an error shows a mistake in gearwatch or its installation. A library's own shows a damaged file."""
    *_, (innermost, _) = traceback.walk_tb(error.__traceback__)
    raised_by_us = innermost.f_globals.get("__name__", "").startswith("gearwatch.")
    return isinstance(error, ImportError) or (raised_by_us and isinstance(error, _BUGS))


def is_sqlite(path: str) -> bool:
    """Whether a file is a SQLite database. One that cannot be opened is none."""
    try:
        with open_export(path) as file:
            return file.read(len(_SQLITE)) == _SQLITE
    except OSError:
        return False


def tables_in(stream: IO[bytes], name: str, size: int, hints: Hints) -> Iterator[Found]:
    """Every table in a file. Each must be read before the next is taken."""
    budget = _Budget(min(max(limits.PACKING_RATIO * size, limits.ANY_RATIO_BYTES), limits.UNPACKED_BYTES))
    return _tables(stream, _Place(name, "", 0, budget), hints)


@dataclass
class _Budget:
    """How many bytes a file may unpack to, and how many it has."""

    limit: int
    used: int = 0


@dataclass(frozen=True)
class _Place:
    """Where a stream lies within a file: its own name, its path through the archives, and their number."""

    name: str
    member: str
    depth: int
    budget: _Budget

    def inside(self, part: str) -> "_Place":
        return replace(self, name=part, member=f"{self.member}/{part}".lstrip("/"), depth=self.depth + 1)


class _Metered(io.BufferedIOBase):
    """A stream that counts the bytes read against a budget, since an archive may understate its size."""

    def __init__(self, stream: Any, budget: _Budget) -> None:
        self._stream, self._budget = stream, budget

    def read(self, size: int | None = -1) -> bytes:
        data: bytes = self._stream.read(size)
        self._budget.used += len(data)
        limits.check_size(self._budget.used, self._budget.limit)
        return data

    def seek(self, offset: int, whence: int = 0) -> int:
        return int(self._stream.seek(offset, whence))


def _tables(stream: IO[bytes], place: _Place, hints: Hints) -> Iterator[Found]:
    if place.depth > limits.NESTED_ARCHIVES:
        raise RefusedError(f"archives lie more than {limits.NESTED_ARCHIVES} deep in it. Unpack it.")
    try:
        with refusing(place.member):
            magic = stream.read(len(_SQLITE))
            stream.seek(0)
            if magic.startswith((*_ZIP, _PARQUET)) and place.depth:
                stream = _in_memory(stream)
            table = None if magic.startswith((_GZIP, *_ZIP)) else _table(stream, magic, place, hints)
    except SkippedError as reason:
        yield Found(place.member, reason)
        return
    if table is not None:
        yield Found(place.member, table)
    elif magic.startswith(_GZIP):
        inner = replace(place, name=place.name.lower().removesuffix(".gz"), depth=place.depth + 1)
        with gzip.open(stream) as unpacked:
            yield from _tables(cast(IO[bytes], _Metered(unpacked, place.budget)), inner, hints)
    else:
        yield from _zip_tables(stream, place, hints)


def _table(stream: IO[bytes], magic: bytes, place: _Place, hints: Hints) -> Table:
    if magic == _SQLITE:
        raise SkippedError(SQLITE_HINT)
    if magic.startswith(_PARQUET):
        from gearwatch.connectors.parquet import ParquetTable  # pyarrow takes a while to import.

        return ParquetTable(stream)
    table, name = TextTable(stream, hints), place.name.lower()
    if name.endswith(_PACKED_SUFFIXES) and (table.is_binary or hints.score(table.heading.names) < 2):
        suffix = PurePosixPath(name).suffix
        raise RefusedError(f"it is named {suffix}, but does not begin as such a file. Export it again.")
    if table.is_binary and name.endswith(_OTHER_DATA_SUFFIXES):
        raise RefusedError(f"it is damaged, or in a binary format that cannot be read. {_FORMATS}.")
    if table.is_binary:
        raise SkippedError("it is no table.")
    return table


def _zip_tables(stream: IO[bytes], place: _Place, hints: Hints) -> Iterator[Found]:
    with zipfile.ZipFile(stream) as archive:
        limits.check_size(sum(member.file_size for member in archive.infolist()), place.budget.limit)
        if "xl/workbook.xml" in archive.namelist():
            from gearwatch.connectors.sheets import sheet_tables

            stream.seek(0)
            for sheet, table in sheet_tables(archive, _in_memory(stream).getvalue(), hints):
                yield Found(place.inside(sheet).member, table)
            return
        if place.name.lower().endswith(".ods"):
            raise RefusedError(f"OpenDocument sheets cannot be read. {_FORMATS}.")
        for member in sorted(archive.infolist(), key=lambda member: (member.date_time, member.filename)):
            if member.is_dir() or any(map(is_ignored, PurePosixPath(member.filename).parts)):
                continue
            if member.flag_bits & 1:
                raise RefusedError(f"{member.filename} is encrypted. Pack it without a password.")
            with _opened(archive, member) as unpacked:
                metered = cast(IO[bytes], _Metered(unpacked, place.budget))
                yield from _tables(metered, place.inside(member.filename), hints)


def _opened(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    if member.compress_type == _DEFLATE64:
        from gearwatch.connectors.deflate64 import Deflate64Member

        return cast(IO[bytes], Deflate64Member(archive, member))
    try:
        return archive.open(member)
    except NotImplementedError:
        method = {93: "Zstandard", 95: "XZ", 98: "PPMd"}.get(member.compress_type, f"method {member.compress_type}")
        raise RefusedError(f"{member.filename} is packed with {method}. Unpack it, or pack it with Deflate.") from None


def _in_memory(stream: IO[bytes]) -> io.BytesIO:
    held = io.BytesIO()
    while block := stream.read(2**24):
        held.write(block)
        limits.check_size(held.tell(), limits.HELD_BYTES)
    held.seek(0)
    return held
