"""One pass over a park: read what is new, recompute what it touches, commit, and publish."""

import time
from collections import deque
from collections.abc import Callable, Collection, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from itertools import chain

from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.results import CorrectionReport, ParkFigures, ParkReport, Scan, Status
from gearwatch.daemon.store import files
from gearwatch.daemon.store.database import Writer
from gearwatch.daemon.store.files import FileRecord
from gearwatch.daemon.tracking.books import Books
from gearwatch.daemon.tracking.forgetting import forget, recall
from gearwatch.daemon.tracking.intake import Intake
from gearwatch.daemon.tracking.naming import name_warnings
from gearwatch.daemon.tracking.survey import Key, Survey
from gearwatch.daemon.tracking.watchdog import Watchdog
from gearwatch.daemon.units import iso_time
from gearwatch.daemon.version import VERSION


@dataclass(frozen=True)
class Hooks:
    """How a pass meets the outside. `checkpoint` is called often, and may raise to stop the pass."""

    publish: Callable[[Status], None] = lambda status: None
    progress: Callable[[str, float], None] = lambda step, share: None
    checkpoint: Callable[[], None] = lambda: None
    now_us: Callable[[], int] = lambda: time.time_ns() // 1000
    commit_every_s: float = 5.0


class Tracker:
    """The one writer of a park's state. Whatever it commits has samples, ledgers, results and files in step."""

    def __init__(self, writer: Writer, hooks: Hooks | None = None) -> None:
        self._writer = writer
        self._hooks = hooks or Hooks()
        self._books: Books | None = None
        self._records: dict[Key, FileRecord] = {}
        self._settings: str | None = None
        self._watchdog = Watchdog()

    def poll(self, park: Park) -> Status:
        """Bring the state up to date with the exports and the settings."""
        started = time.monotonic()
        with self._open_books() as books:
            with self._writer.transaction() as db:
                survey = Survey(db, park, self._records, self._watchdog)
                # A file may have been refused for the gearbox's sake, or by an older gearwatch.
                work = _Pass(park, books, survey, self._hooks, retry_refused=self._settings != park.key)
            with closing(work):
                while True:
                    with self._writer.transaction():
                        work.advance(until=time.monotonic() + self._hooks.commit_every_s)
                        report = work.report(time.monotonic() - started)
                        books.save_report(report)
                    status = books.status(report)
                    self._hooks.publish(status)
                    if work.is_done:
                        self._records, self._settings = survey.records, park.key
                        return status

    def forget(self, park: Park, turbines: Collection[str], start_us: int, end_us: int) -> dict[str, int]:
        """Take a period's values from some turbines, and give the number of samples that each has lost."""
        return self._edit(
            park, turbines, lambda books, name: forget(books.db, books.samples, park, name, start_us, end_us)
        )

    def recall(self, park: Park, turbines: Collection[str], start_us: int, end_us: int) -> dict[str, int]:
        """Undo `forget`, and give the number of samples that each turbine has got back."""
        return self._edit(park, turbines, lambda books, name: recall(books.samples, park, name, start_us, end_us))

    def _edit(self, park: Park, turbines: Collection[str], edit: Callable[[Books, str], int]) -> dict[str, int]:
        with self._open_books() as books, self._writer.transaction():
            samples = {turbine: edit(books, turbine) for turbine in turbines}
            books.settle_changes(park)
            books.settle_all(park, books.stale(park))
            if books.report is not None:
                books.save_report({**books.report, **_park_figures(park, books, self._hooks.now_us())})
            return samples

    @contextmanager
    def _open_books(self) -> Iterator[Books]:
        """The books are kept only if the block succeeds: after a rollback they would be ahead of the store."""
        books, self._books = self._books, None
        if books is None:
            with self._writer.transaction() as db:
                books, self._records, self._settings = Books(db, self._hooks.checkpoint), {}, None
        yield books
        self._books = books


class _Figures(ParkFigures):
    rows: dict[str, int]
    corrections: list[CorrectionReport]


def _park_figures(park: Park, books: Books, now_us: int, *, complete: bool = True) -> _Figures:
    """The part of a report that follows from the samples. Until a pass is complete, a correction may lack its own."""
    figures, declared = books.compare(park, now_us, settled=complete), books.corrections(park)
    if complete:
        figures["warnings"] += [*(warning for _, warning in declared if warning), *name_warnings(park, books.turbines)]
    return _Figures(**figures, rows=files.row_counts(books.db), corrections=[report for report, _ in declared])


class _Pass:
    """The work of one poll: first the files, then the turbines whose settings have changed."""

    def __init__(self, park: Park, books: Books, survey: Survey, hooks: Hooks, *, retry_refused: bool) -> None:
        self._park, self._books, self._survey, self._hooks = park, books, survey, hooks
        self._intake = Intake(books.db, books.samples, park, survey)
        self._tasks = deque(survey.tasks(retry_refused=retry_refused, now_us=hooks.now_us()))
        self._bytes, self._bytes_done = sum(task.export.size + 1 for task in self._tasks), 0
        self._stale = len(books.stale(park))
        self.is_done = False

    def advance(self, until: float) -> None:
        """Do at least one step, go on until a time, and leave the books fit to commit."""
        with self._books.samples.gathering():
            while self._tasks:
                self._read_next()
                if time.monotonic() >= until:
                    break
        self._books.settle_changes(self._park)
        if self._tasks:
            return
        self._intake.finish()
        self._books.settle_all(self._park, self._stale_until(until))

    def report(self, duration_s: float) -> ParkReport:
        """The park's part of the results, as of now."""
        park, survey = self._park, self._survey
        scan = Scan(last_successful=None, duration_seconds=None, pending_files=0, settings=None)
        if self.is_done:
            finished = iso_time(self._hooks.now_us())
            scan = Scan(last_successful=finished, duration_seconds=duration_s, pending_files=0, settings=park.key)
        elif self._books.report is not None:
            scan = self._books.report["scan"].copy()
        scan["pending_files"] = len(self._tasks)
        return ParkReport(
            park=park.name,
            version=VERSION,
            confidence=park.method.confidence,
            gaps="estimate" if park.method.estimate_gaps else "ignore",
            missions=[mission for mission, _ in park.method.missions_s],
            scan=scan,
            sources=list(survey.source_reports()),
            files=survey.file_counts(),
            file_reports=survey.file_reports(),
            **_park_figures(park, self._books, self._hooks.now_us(), complete=self.is_done),
        )

    def close(self) -> None:
        """Stop whatever reads ahead."""
        self._intake.close()

    def _stale_until(self, until: float) -> Iterator[str]:
        stale = self._books.stale(self._park)
        for done, turbine in enumerate(stale):
            if done and time.monotonic() >= until:
                return
            self._hooks.progress(f"Recomputing {turbine}", 1 - (len(stale) - done) / max(self._stale, len(stale)))
            yield turbine
        self.is_done = True

    def _read_next(self) -> None:
        task = self._tasks.popleft()

        def on_batch(share: float) -> None:
            self._hooks.checkpoint()
            self._hooks.progress(f"Reading {task.key[0]}", (self._bytes_done + share * task.export.size) / self._bytes)

        on_batch(0.0)
        self._intake.begin(chain([task], self._tasks), self._hooks.now_us())
        self._intake.take(task, self._hooks.now_us(), on_batch)
        self._bytes_done += task.export.size + 1
