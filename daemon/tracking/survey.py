"""Listing the sources' files at the start of a pass, and picking those that must be read."""

import os
import sqlite3
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

from gearwatch.connectors.discovery import ExportFile, Listing, find_exports
from gearwatch.daemon.database import MIRROR_FOLDER, Mirror
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.results import FileReport, SourceReport
from gearwatch.daemon.settings.source import Source
from gearwatch.daemon.store import files
from gearwatch.daemon.store.database import OWN_FILES
from gearwatch.daemon.store.files import FileRecord
from gearwatch.daemon.tracking._moves import Move, Moves
from gearwatch.daemon.tracking._skipped import skipped_warning
from gearwatch.daemon.tracking._timeout import Hangs, HungError
from gearwatch.daemon.units import BEGINNING_US

if TYPE_CHECKING:
    from gearwatch.daemon.tracking.watchdog import Watchdog

Key = tuple[str, str]
"""A file's name, and the fingerprint of the reading settings."""

_MOST_FILE_REPORTS = 200
_BY_URGENCY = {"refused": 0, "read": 1, "skipped": 2}


@dataclass(frozen=True)
class Task:
    """A file to read."""

    export: ExportFile
    source: Source
    key: Key
    moves: tuple[Move, ...] = ()
    """The records that it had under other paths."""
    replaces: tuple[str, ...] = ()
    """For a file of a database's mirror, the names that its period had before the query was changed."""
    is_oldest: bool = False
    """Whether it is a mirror's first file, where the database may have purged the earliest rows."""

    @property
    def kept_record(self) -> FileRecord | None:
        """The record of a file that has only moved, and so keeps its origin and its bookmark."""
        return self.moves[0].record if len(self.moves) == 1 and self.moves[0].same_rows else None


class Survey:
    """The files that the sources have at the start of a pass, and their `records`, which `Intake` keeps up to date."""

    def __init__(
        self,
        db: sqlite3.Connection,
        park: Park,
        known: Mapping[Key, FileRecord],
        watchdog: "Watchdog | None" = None,
        *,
        hangs: Hangs | None = None,
        mirrors: Mapping[int, Mirror] | None = None,
    ) -> None:
        """`known` has the records that need not be looked up, and `mirrors` the databases' files, by source.

        `watchdog` is deprecated, and not used.
        """
        self._db, self._watchdog = db, watchdog
        self.hangs = hangs or Hangs()
        self._sources: list[tuple[Source, Listing, list[Key]]] = []
        self.records: dict[Key, FileRecord] = {}
        self._state_folder = os.path.normpath(park.state_dir) + os.sep
        for index, source in enumerate(park.sources):
            mirror, fingerprint = (mirrors or {}).get(index), source.fingerprint()
            listing = mirror or self._list(park, source)
            folder = self._state_folder if mirror else os.path.normpath(park.folder) + os.sep
            keys = [(_name(export.path, folder), fingerprint) for export in listing.files]
            self._sources.append((source, listing, keys))
            self.records |= {key: record for key in keys if (record := known.get(key) or files.find_record(db, *key))}
        self.sources = {source.fingerprint(): source for source in park.sources}
        """By fingerprint."""

    def tasks(self, *, retry_refused: bool, now_us: int = BEGINNING_US) -> list[Task]:
        """List the files to read: those that are new, changed or unfinished.

        A file is also read again once a row that was dated in the future is due, and with `retry_refused` if it was
        refused before.
        """
        tasks, moves = {}, Moves(self._db, self.sources, self.present, self.hangs)
        for source, listing, keys in self._sources:
            for export, key in zip(listing.files, keys, strict=True):
                record = self.records.get(key)
                if key not in tasks and (
                    record is None
                    or record.unfinished
                    or (record.size, record.seen_ns) != (export.size, export.mtime_ns)
                    or (record.due_us is not None and record.due_us <= now_us)
                    or (retry_refused and record.outcome == "refused")
                    or (record.outcome == "skipped" and record.is_export is None)
                ):
                    is_new = record is None or record.bookmark is None
                    task = Task(export, source, key)
                    if isinstance(listing, Mirror):
                        earlier = (_name(path, self._state_folder) for path in listing.replaces.get(export.path, ()))
                        task = replace(task, replaces=tuple(earlier), is_oldest=export == listing.files[0])
                    tasks[key] = self._with_moves(task, moves) if is_new else task
        return list(tasks.values())

    def record_of(self, task: Task) -> FileRecord:
        """What is known of a file, which may be nothing."""
        return self.records.get(task.key) or FileRecord(*task.key)

    @cached_property
    def wanted(self) -> frozenset[Key]:
        """Every file that is there, under each of the settings that now apply to it."""
        return frozenset(key for _, _, keys in self._sources for key in keys)

    @cached_property
    def present(self) -> frozenset[str]:
        """The names of the files that are there."""
        return frozenset(name for name, _ in self.wanted)

    def file_counts(self) -> dict[str, int]:
        """The files by outcome."""
        return {"read": 0, "refused": 0, "skipped": 0} | Counter(record.outcome for record in self.records.values())

    def file_reports(self) -> list[FileReport]:
        """The files that have something to say, the most urgent first."""
        records = [record for record in self.records.values() if record.reason or record.warnings]
        records.sort(key=lambda record: (_BY_URGENCY[record.outcome], record.path))
        return [
            FileReport(path=record.path, outcome=record.outcome, reason=record.reason, warnings=record.warnings)
            for record in records[:_MOST_FILE_REPORTS]
        ]

    def source_reports(self) -> Iterator[SourceReport]:
        """How each source is doing."""
        for source, listing, keys in self._sources:
            problem = " ".join(listing.problems[:3]) or self._lack_of_data(keys)
            ever_read = problem is None or files.any_read_with(self._db, source.fingerprint())
            yield SourceReport(path=source.path, files=len(keys), problem=problem, ever_read=ever_read)

    def warnings(self) -> Iterator[str]:
        """For each source that works otherwise, a warning on the exports that it skips and no other source reads."""
        taken = {record.path for record in self.records.values() if record.outcome != "skipped"}
        for _, _, keys in self._sources:
            records = [self.records[key] for key in keys if key in self.records and key[0] not in taken]
            if (exports := [record for record in records if record.is_export]) and not self._lack_of_data(keys):
                taken.update(record.path for record in exports)
                yield skipped_warning(exports)

    @property
    def watchdog(self) -> "Watchdog":
        """Deprecated: the timeout is now in `hangs`."""
        from gearwatch.daemon.tracking.watchdog import Watchdog

        self._watchdog = self._watchdog or Watchdog()
        return self._watchdog

    def _list(self, park: Park, source: Source) -> Listing:
        """A source's files, without gearwatch's own. A listing that hangs is a problem of the source."""
        place = str(park.folder / source.path)
        try:
            listing = self.hangs.call(source.path, place, partial(find_exports, source.path, park.folder))
        except HungError as error:
            return Listing(problems=[f"{place}: {error}"])
        settings = {os.path.normpath(path.absolute()) for path in park.files}
        state = tuple(self._state_folder + name for name in (*OWN_FILES, MIRROR_FOLDER + os.sep))
        listing.files = [f for f in listing.files if f.path not in settings and not f.path.startswith(state)]
        return listing

    def _with_moves(self, task: Task, moves: Moves) -> Task:
        path, fingerprint = task.key
        others = {other for other in self.sources if other != fingerprint and (path, other) in self.wanted}
        if any(old.bookmark and old.fingerprint not in others for old in files.records_of(self._db, path)):
            return task  # It has been read here before, under other settings.
        replaced = tuple(Move(old) for earlier in task.replaces for old in files.records_of(self._db, earlier))
        task = replace(task, moves=replaced or moves.find(task.export, task.source, task.key, others))
        if task.kept_record:
            self.records[task.key] = replace(task.kept_record, path=path)
        return task

    def _lack_of_data(self, keys: list[Key]) -> str | None:
        if not keys:
            return "No file matches. Check `path`, which starts from the folder of park.toml."
        if any(key not in self.records or self.records[key].outcome == "read" for key in keys):
            return None
        first = min((self.records[key] for key in keys), key=lambda record: _BY_URGENCY[record.outcome])
        return f"No file can be read. {files.printable_path(first.path)}: {first.reason}"


def _name(path: str, folder: str) -> str:
    """A file's name in the store and in messages: relative and with slashes, so that a park can move to any system."""
    name = path.removeprefix(folder).replace(os.sep, "/")
    return name if name.isascii() else name.encode(errors="backslashreplace").decode()
