"""Deprecated: `readings` has the timeout now. Gives up on calls that use no processor time for a while."""

import logging
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from contextlib import suppress
from functools import partial
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple, TypeVar

from gearwatch.connectors.discovery import Listing, find_exports
from gearwatch.daemon.tracking._timeout import HungError as HungError
from gearwatch.daemon.tracking.worker import Worker

log = logging.getLogger(__name__)

Result = TypeVar("Result")

PATIENCE_S = 20.0
# The other times are multiples of the patience.
_LONGEST_CALL = 45
_FIRST_RETRY = 30
_LOOKS = 10
_MOST_HUNG_IN_A_SOURCE = 3


class _Hang(NamedTuple):
    source: str
    place: str
    since_s: float
    call: Future[Any]


class Watchdog:
    """Gives up on a call that makes no progress, and remembers it, so that the next pass need not wait again.

    Several threads may call at once.
    """

    def __init__(self, patience_s: float | None = None) -> None:
        self._patience_s = patience_s or PATIENCE_S
        self._idle: SimpleQueue[Worker] = SimpleQueue()
        self._lock = threading.Lock()
        self._hangs: list[_Hang] = []

    def find_exports(self, pattern: str, base: Path) -> Listing:
        """A source's files. A listing that hangs is a problem of the source."""
        try:
            return self.call(pattern, str(base / pattern), lambda: find_exports(pattern, base))
        except HungError as error:
            return Listing(problems=[f"{base / pattern}: {error}"])

    def call(self, source: str, place: str, function: Callable[[], Result]) -> Result:
        """The result of a function that touches a file or a folder of a source. Raises HungError."""
        return self.call_each([(source, place, function)])[0].result()

    def call_each(self, calls: Sequence[tuple[str, str, Callable[[], Result]]]) -> list[Future[Result]]:
        """Several calls in turn, at the cost of one. Gives their outcomes, up to that of the first which hangs."""
        try:
            worker = self._idle.get_nowait()
        except Empty:
            worker = Worker()
        outcomes = [worker.submit(partial(self._unless_hung, *call)) for call in calls]
        if len(outcomes) > 1:
            wait(outcomes[-1:], self._patience_s / _LOOKS)
        for number, ((source, place, _), outcome) in enumerate(zip(calls, outcomes, strict=True)):
            try:
                self._wait(worker, outcome, place)
            except HungError as error:
                with self._lock:
                    self._hangs.append(_Hang(source, place, time.monotonic(), outcome))
                for later in outcomes[number + 1 :]:
                    later.cancel()
                given_up = Future[Result]()
                given_up.set_exception(error)
                return [*outcomes[:number], given_up]
        self._idle.put(worker)
        return outcomes

    def _unless_hung(self, source: str, place: str, function: Callable[[], Result]) -> Result:
        self._refuse_if_hung(source, place)
        return function()

    def _wait(self, worker: Worker, call: Future[Any], place: str) -> None:
        """Counting looks, and not seconds, keeps a suspension of the whole process out of it."""
        idle_looks, before, step_s = 0, None, self._patience_s / _LOOKS
        for look in range(1, _LONGEST_CALL * _LOOKS):
            with suppress(TimeoutError):
                call.exception(step_s)
                return
            now = worker.activity()
            idle_looks, before = 0 if before and now.has_moved_since(before, step_s) else idle_looks + 1, now
            if look == _LOOKS:
                log.warning("%s has given no answer for %g s.", place, self._patience_s)
            if idle_looks == _LOOKS:
                break
        raise HungError

    def _refuse_if_hung(self, source: str, place: str) -> None:
        with self._lock:
            self._hangs = [hang for hang in self._hangs if not hang.call.done()]
        if self._too_soon([hang for hang in self._hangs if hang.place == place], 1):
            raise HungError
        if self._too_soon([hang for hang in self._hangs if hang.source == source], _MOST_HUNG_IN_A_SOURCE):
            raise HungError("the files of this source")

    def _too_soon(self, hangs: list[_Hang], allowed: int) -> bool:
        """A new try may work where the old one still hangs. Each failure costs a thread, so the pauses double."""
        pause_s = _FIRST_RETRY * self._patience_s * 2.0 ** (len(hangs) - allowed)
        return len(hangs) >= allowed and time.monotonic() < hangs[-1].since_s + pause_s
