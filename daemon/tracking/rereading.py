"""Replacing the rows that a file gave under other reading settings, or under a path that meant something else."""

import logging
import sqlite3
from dataclasses import dataclass, field
from typing import TypeVar

from gearwatch.daemon.store import files
from gearwatch.daemon.store.copies import reassigned
from gearwatch.daemon.store.files import FileRecord
from gearwatch.daemon.store.moves import save_move
from gearwatch.daemon.store.origins import new_former
from gearwatch.daemon.store.rows import Rows
from gearwatch.daemon.store.samples import SampleStore
from gearwatch.daemon.tracking._moves import Move, holds_all_of, is_only_gzipped
from gearwatch.daemon.tracking.carrying import ForgottenRun, forget_again, forgotten_runs
from gearwatch.daemon.tracking.survey import Survey, Task
from gearwatch.daemon.units import BEGINNING_US, iso_time

log = logging.getLogger(__name__)

Result = TypeVar("Result")
"""Deprecated, and not used."""


@dataclass
class Inheritance:
    """What a file's earlier readings leave to its new one."""

    ranks_ns: dict[str | None, int] = field(default_factory=dict)
    """By checksum."""
    forgotten: list[ForgottenRun] = field(default_factory=list)
    copies: list[tuple[str, Rows]] = field(default_factory=list)
    """By turbine, the rows of files that are gone which were withdrawn along with the file's own."""
    maybe_purged: list[tuple[str, Rows]] = field(default_factory=list)
    """By turbine, the old rows of a mirror's first file. The database may no longer have the earliest of them."""
    unpacked_rank_ns: int | None = None
    """The rank that the file had before it was compressed."""


class Rereading:
    """Withdraws a file's old rows before it is read again, and afterwards restores what must outlast that.

    One object serves all the files of a pass.
    """

    def __init__(self, db: sqlite3.Connection, samples: SampleStore, survey: Survey) -> None:
        self._db, self._samples, self._survey = db, samples, survey
        self._vanished: dict[int, str] | None = None
        self._any_overwritten = False

    def retire_older_readings(self, task: Task) -> Inheritance:
        """Withdraw what a file gave under settings or paths that no longer apply to it. `hand_on` must follow."""
        left, path = Inheritance(), task.key[0]
        here = [old for old in files.records_of(self._db, path) if (path, old.fingerprint) not in self._survey.wanted]
        for old, same_turbine, _ in (*map(Move, here), *task.moves):
            if old.bookmark is not None:
                self._withdraw(task, old, left)
            if old.path != path and same_turbine:
                save_move(self._db, old.path, path)
            elif old.path != path:
                log.warning("%s: was %s, which names another turbine. That one loses its rows.", path, old.path)
            files.delete_record(self._db, old)
        return left

    def hand_on(self, task: Task, file: int, left: Inheritance, *, is_corrected: bool) -> None:
        """After a file has been read again, forget its forgotten rows again, and put back the copies that are sound.

        A deleted file's copy of a row was misread if the row was, so it returns only if the new reading gives the same.
        If the file `is_corrected`, all copies return: the correction may exclude its rows, and leave nothing else.
        """
        forget_again(self._samples, file, task.key[0], left.forgotten, task.source.rename.items())
        for turbine, copies in left.copies:
            self._samples.put_back(turbine, copies, same_as=None if is_corrected else file)
        if left.maybe_purged:
            self._keep_purged(task.key[0], file, left.maybe_purged)

    def log_what_stays(self) -> None:
        """Once the files have been read, say which rows could not be read again."""
        gone, self._vanished = list((self._vanished or {}).values()), None
        if gone or self._any_overwritten:
            log.warning(
                "Rows whose files are gone or were overwritten%s stay as they were read under the old settings. "
                "If those were wrong, export the period again, or mend it with a [[correction]] or `formerly`.",
                f" ({len(gone)} gone, such as {min(gone)})" if gone else "",
            )

    def follow_move(self, task: Task, file: int, checksum: str) -> FileRecord | None:
        """Deprecated: moves are found before a file is read, and stand in `Task.moves`. Gives the earlier record."""
        return next((move.record for move in task.moves if move.record.checksum == checksum), None)

    def _withdraw(self, task: Task, old: FileRecord, left: Inheritance) -> None:
        holds_all = holds_all_of(old, task.export, task.source, self._survey.hangs)
        left.ranks_ns[old.checksum] = old.modified_ns
        if is_only_gzipped(old, task.export, task.source, self._survey.hangs):
            left.unpacked_rank_ns = old.modified_ns
        left.forgotten += forgotten_runs(self._samples, old.origin, same_rows=holds_all)
        settings_changed = old.fingerprint not in self._survey.sources
        vanished = self._vanished_files() if settings_changed else {}
        vanished.pop(old.origin, None)
        self._any_overwritten |= settings_changed and old.overwritten
        if task.is_oldest and not holds_all:
            former, own = new_former(self._db, old.path, old.modified_ns), self._samples.rows_of_file(old.origin)
            left.maybe_purged += [(turbine, reassigned(rows, lambda _: [former])) for turbine, rows in own]
        if holds_all or task.source.database:  # A mirror's file has all of its period, whatever its bytes.
            left.copies += self._samples.withdraw(old.origin, vanished)
        else:
            log.warning("%s: was overwritten too. Rows that it no longer has stay as they were read.", old.path)
            self._samples.detach(old.origin, new_former(self._db, old.path, old.modified_ns))

    def _keep_purged(self, path: str, file: int, old_rows: list[tuple[str, Rows]]) -> None:
        """Put back the old rows that are earlier than all that a database still has."""
        first_us = min((int(rows.start_us[0]) for _, rows in self._samples.rows_of_file(file)), default=BEGINNING_US)
        purged = [(turbine, kept) for turbine, rows in old_rows if (kept := rows.between(BEGINNING_US, first_us))]
        for turbine, rows in purged:
            self._samples.put_back(turbine, rows)
        if purged:
            message = "%s: the database gives no rows before %s any more. Those stay as they were read."
            log.warning(message, path, iso_time(first_us))

    def _vanished_files(self) -> dict[int, str]:
        """By id, the paths of the files that are gone, and were read under settings that are no longer in use."""
        if self._vanished is None:
            log.info("A source's reading settings have changed, so its files are read again.")
            paths = files.paths_read_without(self._db, self._survey.sources)
            self._vanished = {file: path for file, path in paths.items() if path not in self._survey.present}
        return self._vanished
