"""Taking one export into the store: all of it, or nothing."""

import logging
import sqlite3
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from gearwatch.connectors.bookmark import extends
from gearwatch.connectors.reading import Reading
from gearwatch.connectors.samples import RefusedError, SkippedError
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.store import files
from gearwatch.daemon.store.database import savepoint
from gearwatch.daemon.store.files import FileRecord
from gearwatch.daemon.store.samples import SampleStore, former_origin
from gearwatch.daemon.tracking.ahead import read_ahead
from gearwatch.daemon.tracking.plausibility import Plausibility
from gearwatch.daemon.tracking.survey import Survey, Task
from gearwatch.daemon.units import SECOND_US

log = logging.getLogger(__name__)

SETTLING_S = 60
_MOST_WARNINGS = 10


class Intake:
    """Reads the files of one pass, inside the caller's transaction."""

    def __init__(self, db: sqlite3.Connection, samples: SampleStore, park: Park, survey: Survey) -> None:
        self._db = db
        self._samples = samples
        self._park = park
        self._survey = survey
        self._vanished: dict[str, set[int]] = {}

    def take(self, task: Task, now_us: int, on_batch: Callable[[float], None]) -> None:
        """Read what is new in a file, and record the outcome. `on_batch` is told the share read so far."""
        previous = self._survey.records.get(task.key) or FileRecord(*task.key)
        if previous.id is None:
            previous = replace(previous, id=files.save_record(self._db, previous))
        try:
            with savepoint(self._db):
                record = self._read(task, previous, now_us, on_batch)
        except SkippedError as error:
            record = replace(previous, outcome="skipped", reason=str(error), unfinished=False)
        except RefusedError as error:
            record = replace(previous, outcome="refused", reason=str(error), unfinished=error.passing)
        record = replace(record, size=task.export.size, seen_ns=task.export.mtime_ns)
        files.save_record(self._db, record, previous)
        self._survey.records[task.key] = record
        _log_news(record, previous)

    def _read(self, task: Task, record: FileRecord, now_us: int, on_batch: Callable[[float], None]) -> FileRecord:
        assert record.id is not None
        file, export = record.id, task.export
        settled = abs(now_us - export.mtime_ns // 1000) >= SETTLING_S * SECOND_US
        spec = task.source.spec()
        with Reading(export.path, spec, now_us=now_us, settled=settled, bookmark=record.bookmark) as reading:
            replacing = self._retire_older_settings(task) if record.bookmark is None else []
            if reading.continues:
                self._samples.reconsider(file)
            elif record.bookmark is not None:
                replacing.append(former_origin(record.modified_ns))
                self._samples.detach(file, replacing[-1])
                record = FileRecord(*task.key, overwritten=True, id=file)
            plausibility = Plausibility(record.producing_rows, record.implausible_rows)
            merged: Counter[str] = Counter()
            given = 0
            with read_ahead(reading, export.size - record.size) as batches:
                for batch in batches:
                    for samples in batch:
                        plausibility.add(samples, self._park.plan_for(samples.turbine))
                        merged += self._samples.add(samples, file, replacing)
                        given += len(samples.start_us)
                    on_batch(reading.progress)
        plausibility.check()
        account = reading.account
        # A last line that was read before it had its line end comes again, and is no duplicate in the file.
        merged["duplicate"] -= min(max(given - account.rows, 0), merged["duplicate"])
        rows = Counter(record.rows) + account.dropped + merged + Counter(accepted=account.rows - merged.total())
        return replace(
            record,
            modified_ns=export.mtime_ns,
            bookmark=reading.bookmark,
            outcome="read",
            unfinished=reading.held_back,
            reason=None,
            warnings=list(dict.fromkeys([*record.warnings, *account.warnings]))[-_MOST_WARNINGS:],
            rows=dict(rows),
            producing_rows=plausibility.producing_rows,
            implausible_rows=plausibility.implausible_rows,
        )

    def _retire_older_settings(self, task: Task) -> list[int]:
        """Withdraw what the file gave under settings that no longer apply. Gives the origins of what must stay."""
        kept = []
        for old in files.records_of(self._db, task.key[0]):
            if (old.path, old.fingerprint) == task.key or (old.path, old.fingerprint) in self._survey.wanted:
                continue
            assert old.id is not None
            if old.bookmark is not None and extends(task.export.path, old.bookmark):
                self._samples.withdraw(old.id, self._vanished_files(old.fingerprint))
            elif old.bookmark is not None:
                log.warning("%s: was overwritten too. Rows that it no longer has stay as they were read.", old.path)
                kept.append(former_origin(old.modified_ns))
                self._samples.detach(old.id, kept[-1])
            files.delete_record(self._db, old)
        return kept

    def _vanished_files(self, fingerprint: str) -> set[int]:
        """The files that were read under some settings and are gone. Says once a pass that their rows stay."""
        if fingerprint not in self._vanished:
            present = {name for name, _ in self._survey.wanted}
            paths = files.paths_read_with(self._db, fingerprint)
            gone = {file: path for file, path in paths.items() if path not in present}
            self._vanished[fingerprint] = set(gone)
            log.info("A source's reading settings have changed, so its files are read again.")
            if gone or files.any_overwritten(self._db, fingerprint):
                log.warning(
                    "Rows whose files are gone or were overwritten%s stay as they were read under the old settings. "
                    "If those were wrong, export the period again or remove it with `gearwatch forget`.",
                    f" ({len(gone)} gone, such as {min(gone.values())})" if gone else "",
                )
        return self._vanished[fingerprint]


def _log_news(record: FileRecord, previous: FileRecord) -> None:
    if record.outcome == "refused" and not (previous.unfinished and record.reason == previous.reason):
        log.error("Refused %s: %s", record.path, record.reason)
    elif record.outcome == "skipped" and record.reason != previous.reason:
        log.info("Skipped %s: %s", record.path, record.reason)
    for warning in record.warnings:
        if warning not in previous.warnings:
            log.warning("%s: %s", record.path, warning)
