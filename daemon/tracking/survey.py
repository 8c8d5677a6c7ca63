"""What lies in the sources' folders, beside what the store knows of it."""

import os
import sqlite3
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from gearwatch.connectors.discovery import ExportFile, Listing
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.results import FileReport, SourceReport
from gearwatch.daemon.settings.source import Source
from gearwatch.daemon.store import files
from gearwatch.daemon.store.database import OWN_FILES
from gearwatch.daemon.store.files import FileRecord
from gearwatch.daemon.tracking.watchdog import Watchdog
from gearwatch.daemon.units import BEGINNING_US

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


class Survey:
    """The exports at the start of one pass. `records` follows the pass as it reads them."""

    def __init__(
        self, db: sqlite3.Connection, park: Park, known: Mapping[Key, FileRecord], watchdog: Watchdog | None = None
    ) -> None:
        self._db = db
        self.watchdog = watchdog or Watchdog()
        self._sources: list[tuple[Source, Listing, list[Key]]] = []
        self.records: dict[Key, FileRecord] = {}
        folder, state_dir = (os.path.normpath(path) + os.sep for path in (park.folder, park.state_dir))
        own_files = {os.path.normpath(path.absolute()) for path in park.files}
        for source in park.sources:
            listing, fingerprint = self.watchdog.find_exports(source.path, park.folder), source.fingerprint()
            listing.files = [f for f in listing.files if f.path not in own_files and not _is_state(f.path, state_dir)]
            keys = [(_name(export.path, folder), fingerprint) for export in listing.files]
            self._sources.append((source, listing, keys))
            self.records |= {key: record for key in keys if (record := known.get(key) or files.find_record(db, *key))}

    def tasks(self, *, retry_refused: bool, now_us: int = BEGINNING_US) -> list[Task]:
        """The files that are new, changed or unfinished, or have rows whose time has come."""
        tasks = {}
        for source, listing, keys in self._sources:
            for export, key in zip(listing.files, keys, strict=True):
                record = self.records.get(key)
                if (
                    record is None
                    or record.unfinished
                    or (record.size, record.seen_ns) != (export.size, export.mtime_ns)
                    or (record.due_us is not None and record.due_us <= now_us)
                    or (retry_refused and record.outcome == "refused")
                ):
                    tasks[key] = Task(export, source, key)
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

    def _lack_of_data(self, keys: list[Key]) -> str | None:
        if not keys:
            return "No file matches. Check `path`, which starts from the folder of park.toml."
        if any(key not in self.records or self.records[key].outcome == "read" for key in keys):
            return None
        first = min((self.records[key] for key in keys), key=lambda record: _BY_URGENCY[record.outcome])
        name = first.path if first.path.isprintable() else repr(first.path)[1:-1]
        return f"No file can be read. {name}: {first.reason}"


def _is_state(path: str, state_dir: str) -> bool:
    return path.startswith(state_dir) and path[len(state_dir) :].startswith(OWN_FILES)


def _name(path: str, folder: str) -> str:
    """A file's name in the store and in messages. It is relative where it can be, so that a park's folder can move."""
    name = path.removeprefix(folder)
    return name if name.isascii() else name.encode(errors="backslashreplace").decode()
