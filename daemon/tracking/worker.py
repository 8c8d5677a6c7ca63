"""A thread that runs calls one by one, can be looked at meanwhile, and can be left behind."""

import sys
import threading
import time
import traceback
import weakref
from collections.abc import Callable
from concurrent.futures import Future
from queue import SimpleQueue
from typing import Any, NamedTuple, Self, TypeVar

Result = TypeVar("Result")

_BUSY_SHARE = 0.01  # Of a processor. The system's own retries within a hung call take a little.


class Activity(NamedTuple):
    """A look at a thread. A slow call computes, or gets on to the next file or block. A hung one does neither."""

    used_s: float
    objects: tuple[object, ...]
    """The function call that it is in, and that call's variables."""

    def has_moved_since(self, before: Self, elapsed_s: float) -> bool:
        computes = self.used_s - before.used_s > _BUSY_SHARE * elapsed_s
        return computes or list(map(id, self.objects)) != list(map(id, before.objects))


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
        frame = sys._current_frames()[thread]
        own_clock = getattr(time, "pthread_getcpuclockid", None)
        used_s = time.clock_gettime(own_clock(thread)) if own_clock else time.process_time()
        return Activity(used_s, (frame, *list(frame.f_locals.values())))


def _work(calls: _Calls) -> None:
    while (item := calls.get()) is not None:
        if item[1].set_running_or_notify_cancel():
            _settle(*item)
        del item  # What it refers to would keep the watchdog, and so this thread, alive.


def _settle(function: Callable[[], Result], call: Future[Result]) -> None:
    try:
        call.set_result(function())
    except BaseException as error:  # A panic in polars is no Exception.
        _drop_variables(error)
        call.set_exception(error)


def _drop_variables(error: BaseException | None) -> None:
    """A kept error keeps its frames, and their buffers would stay until the garbage collector comes by."""
    while error is not None:
        traceback.clear_frames(error.__traceback__)
        error = error.__context__
