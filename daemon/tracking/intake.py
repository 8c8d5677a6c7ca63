"""Taking one file into the store: all of it, or nothing."""

import logging
import sqlite3
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from gearwatch.connectors.reading import Reading
from gearwatch.connectors.samples import RefusedError, Samples, SkippedError
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.store import files
from gearwatch.daemon.store.files import OVERDUE_US, FileRecord
from gearwatch.daemon.store.moves import paths_of, save_move
from gearwatch.daemon.store.origins import new_former
from gearwatch.daemon.store.samples import SampleStore
from gearwatch.daemon.tracking._ranks import Ranks
from gearwatch.daemon.tracking._skipped import looks_like_an_export
from gearwatch.daemon.tracking._storing import store_samples
from gearwatch.daemon.tracking.plausibility import Plausibility
from gearwatch.daemon.tracking.readings import SETTLING_S as SETTLING_S
from gearwatch.daemon.tracking.readings import Readings
from gearwatch.daemon.tracking.rereading import Rereading
from gearwatch.daemon.tracking.resending import Resending
from gearwatch.daemon.tracking.survey import Survey, Task
from gearwatch.daemon.wording import counted, listed

log = logging.getLogger(__name__)

_MOST_WARNINGS = 10


class _OpenFile(NamedTuple):
    """A file that is being read, and whom to tell the share read so far."""

    task: Task
    reading: Reading
    on_batch: Callable[[float], None]

    def batches(self) -> Iterator[Samples]:
        return chain.from_iterable(self.reading)


class Intake:
    """Takes the files of one pass into the store, inside the caller's transaction.

    There are three cases: a file is new under its path and settings, has grown, or has been overwritten.
    """

    def __init__(
        self, db: sqlite3.Connection, samples: SampleStore, park: Park, survey: Survey, readings: Readings | None = None
    ) -> None:
        self._db, self._samples, self._park, self._survey = db, samples, park, survey
        self._readings = readings or Readings(park, survey)
        self._rereading = Rereading(db, samples, survey)
        self._ranks = Ranks(db, samples)

    def take(self, task: Task, now_us: int, on_batch: Callable[[float], None]) -> None:
        """Read what is new in a file, and record the outcome. `on_batch` is told the share read so far."""
        previous = self._stored_record(task)
        reading = self._readings.take(task, now_us)
        try:
            with self._samples.all_or_nothing(), reading:
                record = self._read(_OpenFile(task, reading, on_batch), previous)
        except SkippedError as error:
            is_export = looks_like_an_export(error.columns) or bool(previous.bookmark and task.export.size)
            record = replace(previous, outcome="skipped", reason=str(error), unfinished=False, is_export=is_export)
        except RefusedError as error:
            record = replace(previous, outcome="refused", reason=str(error), unfinished=error.passing)
        still_overdue = record.outcome != "read" and record.unfinished and previous.due_us == OVERDUE_US
        due_us = OVERDUE_US if still_overdue else reading.account.due_us
        record = replace(record, size=task.export.size, seen_ns=task.export.mtime_ns, due_us=due_us)
        files.save_record(self._db, record, previous)
        for saved in (record, *self._ranks.lower_copies(record)):
            if (saved.path, saved.fingerprint) in self._survey.wanted:
                self._survey.records[saved.path, saved.fingerprint] = saved
        _log_news(record, previous)

    def finish(self) -> None:
        """Call this once the files of the pass have been taken."""
        self._rereading.log_what_stays()

    def _stored_record(self, task: Task) -> FileRecord:
        """Save a record for a file that is new or has moved, and give it. Its id is the origin of the file's rows."""
        record = self._survey.record_of(task)
        if moved := task.kept_record:
            save_move(self._db, moved.path, record.path)
            self._samples.touch(files.save_record(self._db, record, moved))
        return replace(record, id=files.save_record(self._db, record)) if record.id is None else record

    def _read(self, file: _OpenFile, previous: FileRecord) -> FileRecord:
        """Store a file's rows in the way that suits what has happened to it, and give its new record."""
        reading, modified_ns = file.reading, file.task.export.mtime_ns
        if previous.bookmark is None:
            record = self._read_first(file, previous)
        elif reading.continues:
            record = self._store(file, previous, file.batches())
        else:
            record = self._read_overwritten(file, previous)
        only_touched = reading.continues and reading.unchanged
        rank_ns = self._ranks.rank_ns(reading.checksum, previous.modified_ns if only_touched else modified_ns)
        if reading.continues and rank_ns != previous.modified_ns:
            self._samples.reconsider(previous.origin, min(rank_ns, previous.modified_ns))
        return replace(record, modified_ns=rank_ns)

    def _read_first(self, file: _OpenFile, record: FileRecord) -> FileRecord:
        """Store a file's rows in the place of those that it may have given under other settings or another path."""
        left = self._rereading.retire_older_readings(file.task)
        for checksum, rank_ns in left.ranks_ns.items():
            self._ranks.remember(checksum, rank_ns)
        record = self._store(file, record, file.batches())
        if left.unpacked_rank_ns is not None:
            self._ranks.remember(record.checksum, left.unpacked_rank_ns)
        is_corrected = any(map(self._park.corrections.files_naming, self._paths(record)))
        self._rereading.hand_on(file.task, record.origin, left, is_corrected=is_corrected)
        return record

    def _read_overwritten(self, file: _OpenFile, previous: FileRecord) -> FileRecord:
        """Store a file's rows in the place of those of its last content. The rows that it no longer has stay."""
        self._ranks.remember(previous.checksum, previous.modified_ns)
        former = new_former(self._db, previous.path, previous.modified_ns)
        resending = Resending(self._samples, previous.origin, former)
        overwritten = previous.overwritten or not file.reading.repeats
        emptied = FileRecord(*file.task.key, overwritten=overwritten, id=previous.id)
        record = self._store(file, emptied, resending.noting(file.batches()))
        if renamed := resending.withdraw_renamed():
            log.warning("%s: now names another turbine in rows of %s, which loses them.", record.path, listed(renamed))
        return record

    def _store(self, file: _OpenFile, record: FileRecord, batches: Iterator[Samples]) -> FileRecord:
        """Check and store a file's new rows, and give its record with these counted in."""
        reading, account = file.reading, file.reading.account
        plausibility = Plausibility(record.producing_rows, record.implausible_rows)
        rows, blanked = store_samples(
            self._samples,
            record.origin,
            plausibility.checked(batches, self._park, *self._paths(record)),
            account,
            blanks_withdraw=file.task.source.columns.tag is None,
            revises=reading.revises,
            after_each=lambda: file.on_batch(reading.progress),
        )
        if account.blanks and self._samples.was_overwritten(record.path):
            blanked += sum(self._samples.add(blanks, record.origin)["blanked"] for blanks in account.blanks)
        if blanked:
            message = "%s: now has blanks in %s that had values. Those are withdrawn."
            log.warning(message, record.path, counted(blanked, "row"))
        return replace(
            record,
            checksum=reading.checksum,
            bookmark=reading.bookmark,
            outcome="read",
            unfinished=reading.held_back,
            reason=None,
            warnings=list(dict.fromkeys([*record.warnings, *account.warnings]))[-_MOST_WARNINGS:],
            rows=dict(Counter(record.rows) + rows),
            producing_rows=plausibility.producing_rows,
            implausible_rows=plausibility.implausible_rows,
        )

    def _paths(self, record: FileRecord) -> list[str]:
        """The paths by which a correction may name a file."""
        return paths_of(self._db, [record.path])[record.path] if self._park.corrections.tables else []


def _log_news(record: FileRecord, previous: FileRecord) -> None:
    if record.outcome == "refused" and not (previous.unfinished and record.reason == previous.reason):
        log.error("Refused %s: %s", record.path, record.reason)
    elif record.outcome == "skipped" and record.reason != previous.reason:
        log.info("Skipped %s: %s", record.path, record.reason)
    for warning in record.warnings:
        if warning not in previous.warnings:
            log.warning("%s: %s", record.path, warning)
