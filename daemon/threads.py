"""Using several cores, in such a way that no result depends on how many."""

import os
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, NamedTuple, Self, TypeVar

Result = TypeVar("Result")

_MOST_BY_DEFAULT = 8  # Each holds data in memory, and the one thread that writes the state cannot feed more.
_WORTH_A_THREAD_ROWS = 10_000
_MOST_ROWS = 1_100_000
_SMALL_IN_A_ROW = 32


def usable_threads(limit: int | None) -> int:
    """One for each core that the process may run on, or fewer if a setting says so."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, limit or _MOST_BY_DEFAULT)


def limit_libraries(threads: int) -> None:
    """Size the pools of polars and pyarrow, unless the environment does. They look once, when they are imported."""
    for variable in ("POLARS_MAX_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(variable, str(threads))


class _Step(NamedTuple):
    take: Callable[[], object]
    call: Future[Any] | None = None
    rows: int = 0


class Pipeline:
    """Computes on several threads, and takes the steps that follow on the caller's, in the order they were given.

    What is too small for a thread waits for more of its kind: code that runs many times in a row stays in the
    processor's caches, and takes a third less time.

    Use it as a context manager. When the block ends every step has been taken, or else nothing runs any more.
    """

    def __init__(self, threads: int = 1) -> None:
        self._threads = threads
        self._pool: ThreadPoolExecutor | None = None
        self._steps: deque[_Step] = deque()
        self._small: list[Callable[[], object]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        try:
            while self._steps and error is None:
                self._take_next()
        finally:
            if self._pool:
                self._pool.shutdown(cancel_futures=True)

    def compute(
        self, function: Callable[[], Result], use: Callable[[Result], object], rows: int = _WORTH_A_THREAD_ROWS
    ) -> None:
        """Hand a function's result to `use`. The `rows` that it works on stand for its time and its memory."""
        if rows < _WORTH_A_THREAD_ROWS or self._threads == 1:
            results: list[Result] = []
            self._small.append(lambda: results.append(function()))
            if rows >= _WORTH_A_THREAD_ROWS or len(self._small) == _SMALL_IN_A_ROW:
                self._compute_small()
            self.then(lambda: use(*results))
            return
        while self._is_full_for(rows):
            self._take_next()
        self._pool = self._pool or ThreadPoolExecutor(self._threads, thread_name_prefix="pipeline")
        call = self._pool.submit(function)
        self._steps.append(_Step(lambda: use(call.result()), call, rows))

    def then(self, step: Callable[[], object]) -> None:
        """Take a step after all the earlier ones."""
        self._steps.append(_Step(step))
        while self._steps and not self._small and ((call := self._steps[0].call) is None or call.done()):
            self._take_next()

    def _take_next(self) -> None:
        self._compute_small()
        self._steps.popleft().take()

    def _compute_small(self) -> None:
        for function in self._small:
            function()
        self._small.clear()

    def _is_full_for(self, rows: int) -> bool:
        held = [step.rows for step in self._steps if step.call]
        return len(held) > self._threads or (bool(held) and sum(held) + rows > _MOST_ROWS)
