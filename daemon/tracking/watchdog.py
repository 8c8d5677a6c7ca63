"""Listings and reads that may never return, as on a dead share. They run on a thread that can be left behind."""

import logging
import threading
import time
import weakref
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import Any, NamedTuple, Self, TypeVar

from gearwatch.connectors.discovery import Listing, find_exports
from gearwatch.connectors.reading import Reading
from gearwatch.connectors.samples import RefusedError, Samples
from gearwatch.connectors.spec import ReadSpec

log = logging.getLogger(__name__)

Result = TypeVar("Result")

PATIENCE_S = 20.0
# The other times are multiples of the patience.
_LONGEST_CALL = 45
_FIRST_RETRY = 30
_LOOKS = 10
_MOST_HUNG_IN_A_SOURCE = 3


class HungError(RefusedError):
    """A file or a folder gives no answer."""

    def __init__(self, what: str = "it") -> None:
        super().__init__(f"reading {what} hangs. Check the share or the disk. It will be tried again.", passing=True)


class _Hang(NamedTuple):
    source: str
    place: str
    since_s: float
    call: Future[Any]


class Watchdog:
    """Gives up on a call that makes no progress, and remembers it, so that the next pass need not wait again."""

    def __init__(self, patience_s: float | None = None) -> None:
        self._patience_s = patience_s or PATIENCE_S
        self._worker: _Worker | None = None
        self._hangs: list[_Hang] = []

    def find_exports(self, pattern: str, base: Path) -> Listing:
        """A source's files. A listing that hangs is a problem of the source."""
        try:
            return self.call(pattern, str(base / pattern), lambda: find_exports(pattern, base))
        except HungError as error:
            return Listing(problems=[f"{base / pattern}: {error}"])

    def call(self, source: str, place: str, function: Callable[[], Result]) -> Result:
        """The result of a function that touches a file or a folder of a source. Raises HungError."""
        self._refuse_if_hung(source, place)
        worker = self._worker = self._worker or _Worker()
        call = worker.submit(function)
        try:
            self._wait(worker, call, place)
        finally:
            if not call.done():
                self._worker = None
                self._hangs.append(_Hang(source, place, time.monotonic(), call))
        return call.result()

    def _wait(self, worker: "_Worker", call: Future[Any], place: str) -> None:
        """A slow call uses some processor time, and a hung one none. Counting looks keeps a suspension out of it."""
        idle_looks, used_s = 0, None
        for look in range(1, _LONGEST_CALL * _LOOKS):
            with suppress(TimeoutError):
                call.exception(self._patience_s / _LOOKS)
                return
            before_s, used_s = used_s, worker.used_s()
            idle_looks = idle_looks + 1 if used_s == before_s or look == 1 else 0
            if look == _LOOKS:
                log.warning("%s has given no answer for %g s.", place, self._patience_s)
            if idle_looks == _LOOKS:
                break
        raise HungError

    def _refuse_if_hung(self, source: str, place: str) -> None:
        self._hangs = [hang for hang in self._hangs if not hang.call.done()]
        if self._too_soon([hang for hang in self._hangs if hang.place == place], 1):
            raise HungError
        if self._too_soon([hang for hang in self._hangs if hang.source == source], _MOST_HUNG_IN_A_SOURCE):
            raise HungError("the files of this source")

    def _too_soon(self, hangs: list[_Hang], allowed: int) -> bool:
        """A new try may work where the old one still hangs. Each failure costs a thread, so the pauses double."""
        pause_s = _FIRST_RETRY * self._patience_s * 2.0 ** (len(hangs) - allowed)
        return len(hangs) >= allowed and time.monotonic() < hangs[-1].since_s + pause_s


class WatchedReading(Reading):
    """A reading that touches its file only through a watchdog."""

    def __init__(self, watchdog: Watchdog, source: str, path: str, spec: ReadSpec, **options: Any) -> None:
        super().__init__(path, spec, **options)
        self._watchdog, self._place = watchdog, (source, path)
        self._share_read = 0.0

    def __enter__(self) -> Self:
        self._watchdog.call(*self._place, super().__enter__)
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(HungError):  # The file closes itself once the hung call has let go of it.
            self._watchdog.call(*self._place, super().__exit__)

    @property
    def progress(self) -> float:
        """As of the last batch: even asking a file for its position waits for a read that hangs."""
        return self._share_read

    def __iter__(self) -> Iterator[list[Samples]]:
        batches = super().__iter__()
        while (batch := self._watchdog.call(*self._place, lambda: self._next_of(batches))) is not None:
            yield batch

    def _next_of(self, batches: Iterator[list[Samples]]) -> list[Samples] | None:
        batch = next(batches, None)
        self._share_read = super().progress
        return batch


_Calls = SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None]


class _Worker:
    """A thread that ends with this object. An executor's would keep the process from ending while it hangs."""

    def __init__(self) -> None:
        self._calls: _Calls = SimpleQueue()
        self._thread = threading.Thread(target=_work, args=[self._calls], name="exports", daemon=True)
        self._thread.start()
        weakref.finalize(self, self._calls.put, None)

    def submit(self, function: Callable[[], Result]) -> Future[Result]:
        call: Future[Result] = Future()
        self._calls.put((function, call))
        return call

    def used_s(self) -> float:
        """The thread's processor time, or the process's where the system does not tell."""
        if hasattr(time, "pthread_getcpuclockid") and self._thread.ident:
            return time.clock_gettime(time.pthread_getcpuclockid(self._thread.ident))
        return time.process_time()


def _work(calls: _Calls) -> None:
    while (item := calls.get()) is not None:
        _settle(*item)
        del item  # What it refers to would keep the watchdog, and so this thread, alive.


def _settle(function: Callable[[], Result], call: Future[Result]) -> None:
    try:
        call.set_result(function())
    except BaseException as error:  # A panic in polars is no Exception.
        call.set_exception(error)
