"""Using several cores, in such a way that no result depends on how many."""

import os
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Self, TypeVar

Result = TypeVar("Result")

_MOST_BY_DEFAULT = 8  # Each holds data in memory, and the one thread that writes the state cannot feed more.


def usable_threads(limit: int | None) -> int:
    """One for each core that the process may run on, or fewer if a setting says so."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, limit or _MOST_BY_DEFAULT)


def limit_libraries(threads: int) -> None:
    """Size the pools of polars and pyarrow, unless the environment does. They look once, when they are imported."""
    for variable in ("POLARS_MAX_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(variable, str(threads))


class Pipeline:
    """Computes on several threads, and takes the steps that follow on the caller's, in the order they were given.

    Use it as a context manager. When the block ends every step has been taken, or else nothing runs any more.
    """

    def __init__(self, threads: int = 1) -> None:
        self._threads = threads
        self._pool: ThreadPoolExecutor | None = None
        self._steps: deque[tuple[Future[Any] | None, Callable[[], object]]] = deque()
        self._computations = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        try:
            while self._steps and error is None:
                self._take_step()
        finally:
            if self._pool:
                self._pool.shutdown(cancel_futures=True)

    def compute(self, function: Callable[[], Result], use: Callable[[Result], object], *, brief: bool = False) -> None:
        """Hand a function's result to `use`. A `brief` one takes less time than handing it to another thread."""
        if brief or self._threads == 1:
            result = function()
            self.then(lambda: use(result))
            return
        self._pool = self._pool or ThreadPoolExecutor(self._threads, thread_name_prefix="pipeline")
        call = self._pool.submit(function)
        self._steps.append((call, lambda: use(call.result())))
        self._computations += 1
        while self._computations > self._threads + 1:
            self._take_step()

    def then(self, step: Callable[[], object]) -> None:
        """Take a step after all the earlier ones."""
        self._steps.append((None, step))
        while self._steps and ((call := self._steps[0][0]) is None or call.done()):
            self._take_step()

    def _take_step(self) -> None:
        call, step = self._steps.popleft()
        self._computations -= call is not None
        step()
