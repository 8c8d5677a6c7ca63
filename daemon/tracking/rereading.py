"""A file that was read before, under other settings or in another place: what becomes of the rows it gave then."""

import logging
import sqlite3
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import PurePath
from typing import TypeVar

from gearwatch.connectors.bookmark import checksum_of, extends
from gearwatch.connectors.containers import refusing
from gearwatch.daemon.store import files
from gearwatch.daemon.store.files import FileRecord
from gearwatch.daemon.store.moves import save_move
from gearwatch.daemon.store.origins import new_former
from gearwatch.daemon.store.samples import SampleStore
from gearwatch.daemon.tracking.carrying import ForgottenRun, forgotten_runs
from gearwatch.daemon.tracking.survey import Survey, Task

log = logging.getLogger(__name__)

Result = TypeVar("Result")

_MOST_NAMESAKES_TRIED = 3


@dataclass
class Inheritance:
    """What a file's earlier readings leave to its new one."""

    ranks_ns: dict[str | None, int] = field(default_factory=dict)
    """By checksum."""
    forgotten: list[ForgottenRun] = field(default_factory=list)


class Rereading:
    """Serves one pass."""

    def __init__(self, db: sqlite3.Connection, samples: SampleStore, survey: Survey) -> None:
        self._db, self._samples, self._survey = db, samples, survey
        self._vanished: dict[str, set[int]] = {}
        self._overwritten: set[str] = set()

    def retire_older_readings(self, task: Task) -> Inheritance:
        """Withdraw what a file gave under settings that no longer apply to it."""
        left = Inheritance()
        if not files.any_other_settings(self._db, task.key[1]):
            return left
        others = [old for old in files.records_of(self._db, task.key[0]) if old.fingerprint != task.key[1]]
        older = [old for old in others if (old.path, old.fingerprint) not in self._survey.wanted]
        if not any(old.bookmark for old in older):
            older += self._under_earlier_names(task)
        for old in older:
            assert old.id is not None
            if old.bookmark is not None:
                holds_all = self._extends(task, old)
                left.ranks_ns[old.checksum] = old.modified_ns
                left.forgotten += forgotten_runs(self._samples, old.id, same_rows=holds_all)
                vanished = self._vanished_files(old.fingerprint)
                if holds_all:
                    self._samples.withdraw(old.id, vanished)
                else:
                    log.warning("%s: was overwritten too. Rows that it no longer has stay as they were read.", old.path)
                    self._samples.detach(old.id, new_former(self._db, old.path, old.modified_ns))
            self._retire(old, task)
        return left

    def follow_move(self, task: Task, file: int, checksum: str) -> FileRecord | None:
        """Once a new file is read, give it the rows of the vanished files that had its bytes. Gives one of those.

        Where the path names the turbine, the same bytes may be another turbine's, and are then another file.
        """
        moved = None
        for old in files.twins(self._db, checksum):
            assert old.id is not None
            same_reading = old.fingerprint == task.key[1] and self._is_gone(old)
            if same_reading and self._samples.spans(old.id).keys() & self._samples.spans(file).keys():
                self._samples.detach(old.id, file)
                self._retire(moved := old, task)
        return moved

    def log_what_stays(self) -> None:
        """Once the files have been read, say which rows could not be read again."""
        for fingerprint, vanished in self._vanished.items():
            gone = [path for file, path in files.paths_read_with(self._db, fingerprint).items() if file in vanished]
            if gone or fingerprint in self._overwritten:
                log.warning(
                    "Rows whose files are gone or were overwritten%s stay as they were read under the old settings. "
                    "If those were wrong, export the period again, or mend it with a [[correction]] or `formerly`.",
                    f" ({len(gone)} gone, such as {min(gone)})" if gone else "",
                )
        self._vanished.clear()

    def _retire(self, old: FileRecord, task: Task) -> None:
        if old.path != task.key[0]:
            save_move(self._db, old.path, task.key[0])
        files.delete_record(self._db, old)

    def _under_earlier_names(self, task: Task) -> list[FileRecord]:
        """The file's records from before it was moved or renamed."""
        path, fingerprint = task.key
        namesakes = [old for old in files.namesakes(self._db, path, fingerprint) if self._is_gone(old)]
        namesakes.sort(key=lambda old: (old.size != task.export.size, -_parts_in_common(old.path, path), -old.seen_ns))
        found = [
            old for old in namesakes[:_MOST_NAMESAKES_TRIED] if sum(old.rows.values()) and self._extends(task, old)
        ]
        checksum = self._touch(task, partial(checksum_of, task.export.path))
        found += [
            old for old in files.twins(self._db, checksum) if old.fingerprint != fingerprint and self._is_gone(old)
        ]
        # Each of several like files, such as those of turbines that stood still, stands for just one that was moved.
        return list({old.fingerprint: old for old in reversed(found)}.values())

    def _is_gone(self, record: FileRecord) -> bool:
        return record.path not in self._survey.present

    def _extends(self, task: Task, old: FileRecord) -> bool:
        return self._touch(task, partial(extends, task.export.path, old.bookmark or ""))

    def _touch(self, task: Task, look: Callable[[], Result]) -> Result:
        with refusing():
            return self._survey.watchdog.call(task.source.path, task.export.path, look)

    def _vanished_files(self, fingerprint: str) -> set[int]:
        """The files that were read under some settings and are gone."""
        if fingerprint not in self._vanished:
            log.info("A source's reading settings have changed, so its files are read again.")
            paths = files.paths_read_with(self._db, fingerprint)
            self._vanished[fingerprint] = {file for file, path in paths.items() if path not in self._survey.present}
            if files.any_overwritten(self._db, fingerprint):
                self._overwritten.add(fingerprint)
        return self._vanished[fingerprint]


def _parts_in_common(this: str, that: str) -> int:
    """How many of two paths' last parts are the same."""
    pairs = list(zip(reversed(PurePath(this).parts), reversed(PurePath(that).parts), strict=False))
    return next((count for count, (a, b) in enumerate(pairs) if a != b), len(pairs))
