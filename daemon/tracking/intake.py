"""Taking one export into the store: all of it, or nothing."""

import logging
import sqlite3
from collections import ChainMap, Counter
from collections.abc import Callable
from dataclasses import replace

from gearwatch.connectors.reading import Reading
from gearwatch.connectors.samples import RefusedError, SkippedError
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.store import files
from gearwatch.daemon.store.files import OVERDUE_US, FileRecord
from gearwatch.daemon.store.moves import paths_of
from gearwatch.daemon.store.origins import new_former
from gearwatch.daemon.store.samples import SampleStore
from gearwatch.daemon.tracking.carrying import forget_again
from gearwatch.daemon.tracking.plausibility import Plausibility
from gearwatch.daemon.tracking.readings import SETTLING_S as SETTLING_S
from gearwatch.daemon.tracking.readings import Readings
from gearwatch.daemon.tracking.rereading import Inheritance, Rereading
from gearwatch.daemon.tracking.resending import Resending
from gearwatch.daemon.tracking.survey import Survey, Task
from gearwatch.daemon.wording import counted, listed

log = logging.getLogger(__name__)

_MOST_WARNINGS = 10


class Intake:
    """Reads the files of one pass, inside the caller's transaction."""

    def __init__(
        self, db: sqlite3.Connection, samples: SampleStore, park: Park, survey: Survey, readings: Readings | None = None
    ) -> None:
        self._db = db
        self._samples = samples
        self._park = park
        self._survey = survey
        self._rereading = Rereading(db, samples, survey)
        self._replaced_ranks_ns: dict[str | None, int] = {}
        """By checksum, the contents that this pass has found replaced. They may turn up under another name."""
        self._readings = readings or Readings(park, survey)

    def take(self, task: Task, now_us: int, on_batch: Callable[[float], None]) -> None:
        """Read what is new in a file, and record the outcome. `on_batch` is told the share read so far."""
        previous = self._survey.record_of(task)
        if previous.id is None:
            previous = replace(previous, id=files.save_record(self._db, previous))
        reading = self._readings.take(task, now_us)
        try:
            with self._samples.all_or_nothing(), reading:
                record = self._read(task, reading, previous, on_batch)
        except SkippedError as error:
            record = replace(previous, outcome="skipped", reason=str(error), unfinished=False)
        except RefusedError as error:
            record = replace(previous, outcome="refused", reason=str(error), unfinished=error.passing)
        due_us = reading.account.due_us
        if record.outcome != "read" and previous.due_us == OVERDUE_US and record.unfinished:
            due_us = OVERDUE_US
        record = replace(record, size=task.export.size, seen_ns=task.export.mtime_ns, due_us=due_us)
        self._save(record, previous)
        _log_news(record, previous)

    def finish(self) -> None:
        """Call this once the files of the pass have been taken."""
        self._rereading.log_what_stays()

    def _read(self, task: Task, reading: Reading, record: FileRecord, on_batch: Callable[[float], None]) -> FileRecord:
        assert record.id is not None
        file, previous, inherited, resending = record.id, record, Inheritance(), None
        if record.bookmark is None:
            inherited = self._rereading.retire_older_readings(task)
        elif not reading.continues:
            self._replaced_ranks_ns[record.checksum] = record.modified_ns
            resending = Resending(self._samples, file, new_former(self._db, record.path, record.modified_ns))
            record = FileRecord(*task.key, overwritten=record.overwritten or not reading.repeats, id=file)
        plausibility = Plausibility(record.producing_rows, record.implausible_rows)
        merged = self._store(task, reading, record, plausibility, resending, on_batch)
        is_new = previous.bookmark is None and reading.account.rows
        if is_new and (moved := self._rereading.follow_move(task, file, reading.checksum)):
            record = replace(record, overwritten=moved.overwritten)
            plausibility = Plausibility(moved.producing_rows, moved.implausible_rows)
            inherited.ranks_ns[reading.checksum] = moved.modified_ns
        plausibility.check()
        self._take_back(reading, record, resending, merged.pop("blanked", 0))
        if merged.pop("forgotten", 0):
            self._samples.readmit(file)
        forget_again(self._samples, file, record.path, inherited.forgotten, self._readings.spec(task).rename)
        known_ns = ChainMap(inherited.ranks_ns, self._replaced_ranks_ns)
        rank_ns = min(task.export.mtime_ns, known_ns.get(reading.checksum, task.export.mtime_ns))
        if reading.continues and previous.outcome == "read" and previous.size == task.export.size:
            rank_ns = previous.modified_ns
        rank_ns = files.first_seen_ns(self._db, reading.checksum, rank_ns)
        if reading.continues and rank_ns != previous.modified_ns:
            self._samples.reconsider(file, min(rank_ns, previous.modified_ns))
        account, rows = reading.account, Counter(record.rows)
        for counts in (account.dropped, merged, {"accepted": account.rows - merged.total()}):
            rows.update(counts)
        return replace(
            record,
            modified_ns=rank_ns,
            checksum=reading.checksum,
            bookmark=reading.bookmark,
            outcome="read",
            unfinished=reading.held_back,
            reason=None,
            warnings=list(dict.fromkeys([*record.warnings, *account.warnings]))[-_MOST_WARNINGS:],
            rows=dict(+rows),
            producing_rows=plausibility.producing_rows,
            implausible_rows=plausibility.implausible_rows,
        )

    def _store(
        self,
        task: Task,
        reading: Reading,
        record: FileRecord,
        plausibility: Plausibility,
        resending: Resending | None,
        on_batch: Callable[[float], None],
    ) -> Counter[str]:
        """Judge and store the new rows. Gives those that did not become samples of their own."""
        assert record.id is not None
        merged, filled = Counter[str](), set[str]()
        paths = paths_of(self._db, [record.path])[record.path] if self._park.corrections.tables else []
        blanks_withdraw = task.source.columns.tag is None
        for batch in reading:
            for samples in batch:
                plausibility.add_corrected(samples, self._park, *paths)
                merged += self._samples.add(
                    samples, record.id, blanks_withdraw=blanks_withdraw, revises=reading.revises
                )
                filled.add(samples.turbine)
                if resending:
                    resending.note(samples)
            on_batch(reading.progress)
        self._samples.add_silent(record.id, reading.account.turbines - filled)
        # A row that was read before it was finished comes again, and is no duplicate in the file.
        merged["duplicate"] -= min(reading.account.revised, merged["duplicate"])
        return merged

    def _take_back(self, reading: Reading, record: FileRecord, resending: Resending | None, blanked: int) -> None:
        """Withdraw the values that a file, sent again, now leaves blank or gives to another turbine."""
        assert record.id is not None
        if self._samples.was_overwritten(record.path):
            blanked += sum(self._samples.add(blanks, record.id)["blanked"] for blanks in reading.account.blanks)
        if blanked:
            log.warning(
                "%s: now has blanks in %s that had values. Those are withdrawn.", record.path, counted(blanked, "row")
            )
        if resending and (renamed := resending.withdraw_renamed()):
            log.warning("%s: now names another turbine in rows of %s, which loses them.", record.path, listed(renamed))

    def _save(self, record: FileRecord, previous: FileRecord) -> None:
        """Copies that were read before their original take its rank too, so the order of reading does not matter."""
        files.save_record(self._db, record, previous)
        self._survey.records[record.path, record.fingerprint] = record
        for twin in files.twins(self._db, record.checksum, record.modified_ns) if record.checksum else ():
            lowered = replace(twin, modified_ns=record.modified_ns)
            self._samples.reconsider(files.save_record(self._db, lowered, twin), record.modified_ns)
            if (twin.path, twin.fingerprint) in self._survey.records:
                self._survey.records[twin.path, twin.fingerprint] = lowered


def _log_news(record: FileRecord, previous: FileRecord) -> None:
    if record.outcome == "refused" and not (previous.unfinished and record.reason == previous.reason):
        log.error("Refused %s: %s", record.path, record.reason)
    elif record.outcome == "skipped" and record.reason != previous.reason:
        log.info("Skipped %s: %s", record.path, record.reason)
    for warning in record.warnings:
        if warning not in previous.warnings:
            log.warning("%s: %s", record.path, warning)
