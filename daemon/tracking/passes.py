"""The steps of one pass, between which the tracker commits."""

import time
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import chain

from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.results import CorrectionReport, ParkFigures, ParkReport, Scan
from gearwatch.daemon.store import files
from gearwatch.daemon.tracking.books import Books
from gearwatch.daemon.tracking.hooks import Hooks
from gearwatch.daemon.tracking.intake import Intake
from gearwatch.daemon.tracking.naming import name_warnings
from gearwatch.daemon.tracking.readings import Readings
from gearwatch.daemon.tracking.survey import Survey, Task
from gearwatch.daemon.units import iso_time
from gearwatch.daemon.version import VERSION


class _Figures(ParkFigures):
    rows: dict[str, int]
    corrections: list[CorrectionReport]


def park_figures(park: Park, books: Books, now_us: int, *, complete: bool = True) -> _Figures:
    """The park's figures, row counts and corrections.

    Warnings on corrections and names wait until the pass is `complete`, since their samples may be still to come.
    """
    figures, declared = books.compare(park, now_us, settled=complete), books.corrections(park)
    if complete:
        figures["warnings"] += [*(warning for _, warning in declared if warning), *name_warnings(park, books.turbines)]
    return _Figures(**figures, rows=files.row_counts(books.db), corrections=[report for report, _ in declared])


class Pass:
    """The work of one poll: first the files, then the turbines whose settings have changed."""

    def __init__(
        self, park: Park, books: Books, survey: Survey, tasks: Sequence[Task], readings: Readings, hooks: Hooks
    ) -> None:
        self._park, self._books, self._survey, self._hooks = park, books, survey, hooks
        self._intake = Intake(books.db, books.samples, park, survey, readings)
        self._tasks, self._readings = deque(tasks), readings
        self._bytes, self._bytes_done = sum(task.export.size + 1 for task in self._tasks), 0
        self._stale = len(books.stale(park))
        self.is_done = False

    def advance(self, until: float) -> None:
        """Store files until the monotonic time `until`, then book and assess the turbines that they changed.

        Once no file is left, recompute the turbines whose settings have changed. Each call deals with at least one
        file or turbine, if any is left, and the caller can commit after it.
        """
        with self._books.samples.gathering():
            while self._tasks:
                self._read_next()
                if time.monotonic() >= until:
                    break
        self._books.settle_changes(self._park)
        if self._tasks:
            self._readings.begin(self._tasks, self._hooks.now_us(), far_ahead=True)
            return
        self._intake.finish()
        self._books.settle_all(self._park, self._stale_until(until))

    def report(self, duration_s: float) -> ParkReport:
        """Compare the turbines, and give the park's part of the results: its figures, sources and files."""
        park, survey = self._park, self._survey
        scan = Scan(last_successful=None, duration_seconds=None, pending_files=0, settings=None)
        if self.is_done:
            finished = iso_time(self._hooks.now_us())
            scan = Scan(last_successful=finished, duration_seconds=duration_s, pending_files=0, settings=park.key)
        elif self._books.report is not None:
            scan = self._books.report["scan"].copy()
        scan["pending_files"] = len(self._tasks)
        figures = park_figures(park, self._books, self._hooks.now_us(), complete=self.is_done)
        figures["warnings"] += survey.warnings() if self.is_done else ()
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
            **figures,
        )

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
        self._readings.begin(chain([task], self._tasks), self._hooks.now_us())
        self._intake.take(task, self._hooks.now_us(), on_batch)
        self._bytes_done += task.export.size + 1
