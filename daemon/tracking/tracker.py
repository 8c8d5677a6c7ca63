"""One pass over a park: read what is new, recompute what it touches, commit, and publish.

What needs the kernels is imported late, so that other cores read the first files while numba loads.
"""

import time
from collections.abc import Callable, Collection, Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING

from gearwatch.daemon.database import Mirrors
from gearwatch.daemon.errors import StateError
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.results import Status
from gearwatch.daemon.store.database import Writer
from gearwatch.daemon.store.failures import is_damage
from gearwatch.daemon.store.files import FileRecord
from gearwatch.daemon.tracking._timeout import Hangs
from gearwatch.daemon.tracking.forgetting import forget, recall
from gearwatch.daemon.tracking.hooks import Hooks as Hooks
from gearwatch.daemon.tracking.readings import Readings
from gearwatch.daemon.tracking.survey import Key, Survey

if TYPE_CHECKING:
    from gearwatch.daemon.tracking.books import Books

_USUAL_TURBINES = 200
_MOST_STEPS = 6


class Tracker:
    """Makes passes over a park. In each of its commits, the samples, ledgers, results and records of files agree."""

    def __init__(self, writer: Writer, hooks: Hooks | None = None) -> None:
        self._writer = writer
        self._hooks = hooks or Hooks()
        self._books: Books | None = None
        self._records: dict[Key, FileRecord] = {}
        self._settings: str | None = None
        self._hangs, self._mirrors = Hangs(), Mirrors()

    def poll(self, park: Park, *, resync: bool = False) -> Status:
        """Bring the state up to date with the sources and the settings. `resync` reads all of each database again."""
        if self._writer.is_due_for_check:
            self._check_state()
        try:
            return self._poll(park, resync)
        except StateError as error:
            if not (error.__cause__ and is_damage(error.__cause__) and self._check_state()):
                raise
        return self._poll(park, resync)

    def _check_state(self) -> bool:
        """Check the whole state. True if damaged ledgers or results were removed, which the next pass computes."""
        if was_cleared := self._writer.check():
            self._books = None
        return was_cleared

    def _poll(self, park: Park, resync: bool) -> Status:
        started, hooks = time.monotonic(), self._hooks
        mirrors = self._mirrors.refresh(
            park, hooks.now_us(), resync=resync, progress=hooks.progress, checkpoint=hooks.checkpoint
        )
        known, settings = (self._records, self._settings) if self._books else ({}, None)
        with self._writer.transaction() as db:
            survey = Survey(db, park, known, hangs=self._hangs, mirrors=mirrors)
            # A file may have been refused for the gearbox's sake, or by an older gearwatch.
            tasks = survey.tasks(retry_refused=settings != park.key, now_us=self._hooks.now_us())
        with closing(Readings(park, survey)) as readings:
            readings.begin(tasks, self._hooks.now_us())
            from gearwatch.daemon.tracking.passes import Pass

            with self._open_books() as books:
                with self._writer.transaction():
                    work = Pass(park, books, survey, tasks, readings, self._hooks)
                while True:
                    # Each commit reports on every turbine, so a large park commits less often.
                    step_s = hooks.commit_every_s * min(max(len(books.turbines) / _USUAL_TURBINES, 1), _MOST_STEPS)
                    with self._writer.transaction():
                        work.advance(until=time.monotonic() + step_s)
                        report = work.report(time.monotonic() - started)
                        books.save_report(report)
                    status = books.status(report)
                    self._hooks.publish(status)
                    if work.is_done:
                        self._records, self._settings = survey.records, park.key
                        return status

    def forget(self, park: Park, turbines: Collection[str], start_us: int, end_us: int) -> dict[str, int]:
        """Stop counting some turbines' values in a period, and give the number of samples that each has lost."""
        return self._edit(
            park, turbines, lambda books, name: forget(books.db, books.samples, park, name, start_us, end_us)
        )

    def recall(self, park: Park, turbines: Collection[str], start_us: int, end_us: int) -> dict[str, int]:
        """Undo `forget`, and give the number of samples that each turbine has got back."""
        return self._edit(park, turbines, lambda books, name: recall(books.samples, park, name, start_us, end_us))

    def _edit(self, park: Park, turbines: Collection[str], edit: Callable[["Books", str], int]) -> dict[str, int]:
        from gearwatch.daemon.tracking.passes import park_figures

        with self._open_books() as books, self._writer.transaction():
            samples = {turbine: edit(books, turbine) for turbine in turbines}
            books.settle_changes(park)
            books.settle_all(park, books.stale(park))
            if books.report is not None:
                books.save_report({**books.report, **park_figures(park, books, self._hooks.now_us())})
            return samples

    @contextmanager
    def _open_books(self) -> Iterator["Books"]:
        """Lend out the books. If the block fails they are thrown away, since they remember what was rolled back."""
        from gearwatch.daemon.tracking.books import Books

        books, self._books = self._books, None
        if books is None:
            with self._writer.transaction() as db:
                books, self._records, self._settings = Books(db, self._hooks.checkpoint), {}, None
        yield books
        self._books = books
