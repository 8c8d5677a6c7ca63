"""How far a file has been read, so that only what is appended to it needs parsing."""

import gzip
import json
import sys
import zlib
from dataclasses import dataclass, field
from typing import IO, cast

import xxhash

from gearwatch.connectors import limits
from gearwatch.connectors._opening import OnWait, ignore_wait, open_export
from gearwatch.connectors.cleaning import Conventions

_BLOCK_BYTES = 2**20


@dataclass
class Bookmark:
    """Where the reading of a file has stopped. It is kept in the state, so later releases must read these keys."""

    offset: int = 0
    digest: str = ""
    """Of the bytes before `offset`."""
    lines: int | None = None
    """The lines before `offset`, or None for a file that cannot be appended to."""
    has_given_rows: bool = False
    last_line: dict[str, int] = field(default_factory=dict)
    """How the unfinished line after `offset` was counted, which is undone when it is read again."""
    conventions: Conventions = field(default_factory=Conventions)
    checksum: str = ""
    """Of all the file's bytes, those of an unfinished line included."""
    due_us: int | None = None
    """When the first of the rows that were dropped as future will have come."""
    open_bytes: int = 0
    """The length of the unfinished line, if it gave a sample whose turbine or time more bytes could change."""
    has_zeros: bool = False
    """Whether zeros stand among its lines, which a copy may still fill in."""

    @classmethod
    def parse(cls, text: str) -> "Bookmark":
        """The inverse of `str`."""
        keys = json.loads(text)
        return cls(**keys | {"conventions": Conventions.parse(keys["conventions"])})

    def __str__(self) -> str:
        return json.dumps(self, default=vars)


def digest_of(file: IO[bytes], size: int) -> xxhash.xxh3_128:
    """The running digest of a file's first bytes."""
    digest = xxhash.xxh3_128()
    extend(digest, file, 0, size)
    file.seek(0)
    return digest


def extend(digest: xxhash.xxh3_128, file: IO[bytes], start: int, end: int) -> None:
    """Add a part of a file to a digest."""
    if start < end:
        file.seek(start)
    while start < end and (block := file.read(min(end - start, _BLOCK_BYTES))):
        digest.update(block)
        start += len(block)


def checksum_of(path: str, on_wait: OnWait = ignore_wait, *, gunzip: bool = False) -> str | None:
    """The `checksum` that a reading of a file would give, or with `gunzip` of its unpacked bytes. None if it fails."""
    return _digest_in(path, sys.maxsize, on_wait, gunzip)


def extends(path: str, bookmark: str, on_wait: OnWait = ignore_wait, *, gunzip: bool = False) -> bool:
    """Whether a file begins with the bytes that a bookmark covered. With `gunzip`, its unpacked bytes are compared."""
    mark = Bookmark.parse(bookmark)
    return _digest_in(path, mark.offset, on_wait, gunzip) == mark.digest


def _digest_in(path: str, size: int, on_wait: OnWait, gunzip: bool) -> str | None:
    try:
        with open_export(path, on_wait) as file:
            content = cast(IO[bytes], gzip.open(file)) if gunzip else file  # noqa: SIM115 (it holds only `file`)
            return digest_of(content, min(size, limits.UNPACKED_BYTES) if gunzip else size).hexdigest()
    except (OSError, EOFError, zlib.error):
        return None
