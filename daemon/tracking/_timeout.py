"""Work on a share that may hang. It runs on a thread that can be left behind, and reports its own progress."""

import threading
import time
import traceback
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from typing import Any, Generic, TypeVar

from gearwatch.connectors._opening import OnWait
from gearwatch.connectors.samples import RefusedError

Item = TypeVar("Item")

TIMEOUT_S = 20.0
"""How long one call to the file system may take. Parsing has no limit, and nor has a slow share that still answers."""

_CHECKS = 10  # The timeout is counted in checks, so that a pause of the whole machine is not taken for a hang.
_FIRST_RETRY_S = 600.0
_MOST_HUNG_IN_A_SOURCE = 3
_MOST_ROWS_AHEAD = 250_000


class HungError(RefusedError):
    """A file or a folder gives no answer."""

    def __init__(self, what: str = "it") -> None:
        super().__init__(f"reading {what} hangs. Check the share or the disk. It will be tried again.", passing=True)


class Hangs:
    """The jobs that have timed out and still hang. Their files are refused at once, so that a pass need not wait."""

    def __init__(self) -> None:
        self._since_s: dict[Job[Any], float] = {}

    def add(self, job: "Job[Any]") -> None:
        """Remember a job until it ends."""
        self._since_s = {old: since_s for old, since_s in self._since_s.items() if not old.ended}
        self._since_s[job] = time.monotonic()

    def check(self, source: str, path: str) -> None:
        """Raise HungError if a file, or several others of its source, hung a short while ago and still do."""
        hung = [(job, since_s) for job, since_s in list(self._since_s.items()) if not job.ended]
        if _too_soon([since_s for job, since_s in hung if job.path == path], allowed=1):
            raise HungError
        if _too_soon([since_s for job, since_s in hung if job.source == source], _MOST_HUNG_IN_A_SOURCE):
            raise HungError("the files of this source")

    def call(self, source: str, path: str, function: Callable[[OnWait], Item]) -> Item:
        """The result of a function that reads a file or a folder. Raises HungError."""

        def work(on_wait: OnWait) -> Generator[tuple[Item, int]]:
            yield function(on_wait), 0

        start([job := Job(self, source, path, work)])
        return next(job)


class Job(Generic[Item]):
    """An iterator whose items another thread makes ahead of time. `start` sets it going.

    `work` yields each item with its number of rows, which limits how far ahead it runs. It is given a function to call
    around each of its calls to the file system. Its errors are raised here, after the items that came before them.
    """

    def __init__(
        self, hangs: Hangs, source: str, path: str, work: Callable[[OnWait], Generator[tuple[Item, int]]]
    ) -> None:
        self.source, self.path = source, path
        self._hangs, self._work = hangs, work(self._on_wait)
        self._changed = threading.Condition()
        self._ready: deque[tuple[Item, int]] = deque()
        self._errors: list[BaseException] = []
        self._rows = self._reports = 0
        self._is_waiting = self._is_running = self._is_cancelled = self.ended = False

    def __iter__(self) -> "Job[Item]":
        return self

    def __next__(self) -> Item:
        with self._changed:
            silent_checks, reports = 0, self._reports
            while not self._changed.wait_for(lambda: self._ready or self.ended, TIMEOUT_S / _CHECKS):
                silent_checks = silent_checks + 1 if self._is_waiting and reports == self._reports else 0
                reports = self._reports
                if silent_checks == _CHECKS:
                    self._is_cancelled = True
                    self._hangs.add(self)
                    raise HungError
            if not self._ready:
                raise self._errors.pop() if self._errors else StopIteration
            item, rows = self._ready.popleft()
            self._rows -= rows
            self._changed.notify_all()
            return item

    def cancel(self) -> None:
        """Stop the work at its next item, and give it a moment to close its file."""
        with self._changed:
            must_wait, self._is_cancelled = self._is_running and not self._is_cancelled, True
            self._changed.notify_all()
            self._changed.wait_for(lambda: self.ended or not must_wait, TIMEOUT_S / _CHECKS)

    def run(self) -> None:
        """Do the work on the calling thread."""
        self._is_running = True
        try:
            with closing(self._work):
                self._hangs.check(self.source, self.path)
                while not self._is_cancelled and (made := next(self._work, None)):
                    self._hand_over(*made)
        except BaseException as error:  # A panic in polars is no Exception.
            _drop_variables(error)
            self._errors.append(error)
        with self._changed:
            self.ended = True
            self._changed.notify_all()

    def _hand_over(self, item: Item, rows: int) -> None:
        with self._changed:
            self._ready.append((item, rows))
            self._rows += rows
            self._changed.notify_all()
            self._changed.wait_for(lambda: self._rows < _MOST_ROWS_AHEAD or self._is_cancelled)

    def _on_wait(self, is_waiting: bool) -> None:
        self._is_waiting, self._reports = is_waiting, self._reports + 1


def start(jobs: Sequence[Job[Any]]) -> threading.Thread:
    """Run some jobs one after the other on a new thread, which does not keep the process alive if it hangs."""

    def run_each() -> None:
        for job in jobs:
            job.run()

    thread = threading.Thread(target=run_each, name="exports", daemon=True)
    thread.start()
    return thread


def _too_soon(hung_since_s: list[float], allowed: int) -> bool:
    """Whether to put off a new try. It may work after a remount, but each failure costs a thread, so pauses double."""
    extra = len(hung_since_s) - allowed
    return extra >= 0 and time.monotonic() < hung_since_s[-1] + _FIRST_RETRY_S * 2**extra


def _drop_variables(error: BaseException | None) -> None:
    """Free the buffers in an error's frames now, and not when the garbage collector comes by."""
    while error is not None:
        traceback.clear_frames(error.__traceback__)
        error = error.__context__
