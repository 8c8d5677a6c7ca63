"""Deprecated: the thread of a `Watchdog`, which runs calls one by one and can be left behind."""

import threading
import time
import weakref
from collections.abc import Callable
from concurrent.futures import Future
from queue import SimpleQueue
from typing import Any, NamedTuple, Self, TypeVar

Result = TypeVar("Result")


class Activity(NamedTuple):
    """The processor time that a thread has used."""

    used_s: float
    objects: tuple[object, ...]
    """Always empty."""

    def has_moved_since(self, before: Self, elapsed_s: float) -> bool:
        return self.used_s > before.used_s


_Calls = SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None]


class Worker:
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

    def activity(self) -> Activity:
        """Where the system does not tell a thread's processor time, the process's stands in."""
        thread = self._thread.ident or 0
        own_clock = getattr(time, "pthread_getcpuclockid", None)
        used_s = time.clock_gettime(own_clock(thread)) if own_clock else time.process_time()
        return Activity(used_s, ())


def _work(calls: _Calls) -> None:
    while (item := calls.get()) is not None:
        if item[1].set_running_or_notify_cancel():
            _settle(*item)
        del item  # What it refers to would keep the watchdog, and so this thread, alive.


def _settle(function: Callable[[], Result], call: Future[Result]) -> None:
    try:
        call.set_result(function())
    except BaseException as error:  # A panic in polars is no Exception.
        call.set_exception(error)
