"""Recognising a file that has been moved, renamed or compressed, before it is read."""

import sqlite3
from collections.abc import Mapping, Set
from contextlib import suppress
from functools import partial
from itertools import takewhile
from pathlib import PurePath
from typing import NamedTuple

from gearwatch.connectors.bookmark import checksum_of, extends
from gearwatch.connectors.containers import refusing
from gearwatch.connectors.discovery import ExportFile
from gearwatch.connectors.origin import partitions, turbine_in_path
from gearwatch.connectors.samples import RefusedError
from gearwatch.daemon.settings.source import Source
from gearwatch.daemon.store import files
from gearwatch.daemon.store.files import FileRecord
from gearwatch.daemon.store.forgetting import is_loaded
from gearwatch.daemon.store.samples import SampleStore
from gearwatch.daemon.tracking._timeout import Hangs

_MOST_NAMESAKES = 1000  # Only the newest can have grown since the last pass.
_MOST_TRIED = 3


class Move(NamedTuple):
    """A file's record from when it had another path."""

    record: FileRecord
    same_turbine: bool = True
    """False if the two paths name different turbines. A correction of the old path then does not follow the file."""
    same_rows: bool = False
    """Whether the stored rows are those that the new path would give, so that they need not be read again."""


class Moves:
    """Finds the earlier records of the new files of one pass. It only reads the state.

    A new file is an earlier one if that is gone and had the same bytes, or had the same name and the same first bytes.
    """

    def __init__(self, db: sqlite3.Connection, sources: Mapping[str, Source], present: Set[str], hangs: Hangs) -> None:
        """`sources` are by fingerprint, and `present` has the paths of the files that are there."""
        self._db, self._sources, self._present, self._hangs = db, sources, present, hangs
        self._namesakes: dict[str, list[FileRecord]] = {}
        self._claimed: set[int | None] = set()

    def find(self, export: ExportFile, source: Source, key: tuple[str, str], others: Set[str]) -> tuple[Move, ...]:
        """Where a new file has come from. `others` are the fingerprints of the other sources that read it."""
        path, fingerprint = key
        found: list[FileRecord] = []
        with suppress(RefusedError), refusing():  # Its reading will fail too, and say why.
            found = self._with_its_bytes(export, source) or self._with_its_name(export, source, path)
        moves: list[Move] = []
        for old in _likeliest_first([old for old in found if old.fingerprint not in others], path):
            before = turbine_in_path(self._sources.get(old.fingerprint, source).spec(), old.path)
            now = turbine_in_path(source.spec(), path)
            same_turbine = before == now or None in (before, now)
            # Turbines at rest give the same bytes, so such a file stands for one earlier file, of the same turbine.
            if (same_turbine and not moves) or self._has_load(old):
                same_reading = old.fingerprint == fingerprint and partitions(old.path) == partitions(path)
                moves.append(Move(old, same_turbine, before == now and same_reading and not is_gzipped(old.path, path)))
                self._claimed.add(old.id)
        return tuple(moves)

    def _with_its_bytes(self, export: ExportFile, source: Source) -> list[FileRecord]:
        if not files.any_of_size(self._db, export.size):
            return []
        checksum = self._hangs.call(source.path, export.path, partial(checksum_of, export.path))
        return list(filter(self._is_free, files.twins(self._db, checksum))) if checksum else []

    def _with_its_name(self, export: ExportFile, source: Source, path: str) -> list[FileRecord]:
        name = PurePath(path).name.removesuffix(".gz")
        if name not in self._namesakes:
            self._namesakes[name] = files.newest_named(self._db, name, self._present, _MOST_NAMESAKES)
        named = [*files.records_of(self._db, path.removesuffix(".gz")), *self._namesakes[name]]
        candidates = {old.id: old for old in named if self._is_free(old) and any(old.rows.values())}
        return [
            old
            for old in _likeliest_first(list(candidates.values()), path)[:_MOST_TRIED]
            if holds_all_of(old, export, source, self._hangs)
        ]

    def _is_free(self, old: FileRecord) -> bool:
        """Whether a record's file is gone, and no other new file has been taken for it."""
        return old.bookmark is not None and old.path not in self._present and old.id not in self._claimed

    def _has_load(self, old: FileRecord) -> bool:
        return any(is_loaded(rows).any() for _, rows in SampleStore(self._db).rows_of_file(old.origin))


def holds_all_of(old: FileRecord, export: ExportFile, source: Source, hangs: Hangs) -> bool:
    """Whether a file begins with all the bytes that an earlier reading covered. Raises HungError."""
    look = partial(extends, export.path, old.bookmark or "", gunzip=is_gzipped(old.path, export.path))
    return hangs.call(source.path, export.path, look)


def is_only_gzipped(old: FileRecord, export: ExportFile, source: Source, hangs: Hangs) -> bool:
    """Whether a file unpacks to just the bytes of an earlier reading. Raises HungError."""
    look = partial(checksum_of, export.path, gunzip=True)
    return is_gzipped(old.path, export.path) and hangs.call(source.path, export.path, look) == (old.checksum or "")


def is_gzipped(old_path: str, path: str) -> bool:
    """Whether a file's name says that it has been compressed since it had another."""
    return PurePath(path).name == f"{PurePath(old_path).name}.gz"


def _likeliest_first(records: list[FileRecord], path: str) -> list[FileRecord]:
    """Sort records by how much of the end of a path they share, and then with the newest first."""
    backwards = path.removesuffix(".gz")[::-1]

    def shared(old: FileRecord) -> int:
        return sum(takewhile(bool, map(str.__eq__, old.path[::-1], backwards)))

    return sorted(records, key=lambda old: (-shared(old), -old.seen_ns))
