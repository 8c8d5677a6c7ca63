"""Deprecated: use `Readings.take`. Reads an export through a `Watchdog`."""

from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from itertools import chain
from typing import Any, NamedTuple, Self

from gearwatch.connectors.reading import Reading
from gearwatch.connectors.samples import Samples
from gearwatch.connectors.spec import ReadSpec
from gearwatch.daemon.tracking.ahead import read_ahead
from gearwatch.daemon.tracking.watchdog import HungError, Watchdog

# How much is read at one call of the watchdog: enough for most whole files, and little enough to stop soon.
_MOST_BATCHES = 8
_ENOUGH_ROWS = 250_000


class _Batch(NamedTuple):
    samples: list[Samples]
    share_read: float


class WatchedReading(Reading):
    """A reading that touches its file only through a watchdog."""

    def __init__(self, watchdog: Watchdog, source: str, path: str, spec: ReadSpec, **options: Any) -> None:
        super().__init__(path, spec, **options)
        self._watchdog, self._place = watchdog, (source, path)
        self._unread: Generator[_Batch] | None = self._from_open_to_close()
        self._parts: Iterator[list[_Batch]] = self._watched_parts()
        self._part: list[_Batch] = []
        self._ahead = ExitStack()
        self._share_read = 0.0

    def begin(self, new_bytes: int) -> None:
        """Read on another thread from now on. Entering or `close` must follow."""
        self._parts = iter(self._ahead.enter_context(read_ahead(self._parts, new_bytes)))

    @staticmethod
    def begin_together(readings: Sequence["WatchedReading"]) -> int:
        """Read some small files now, in one go. Gives how many were tried: the others are of no more use."""
        calls = [(*reading._place, reading._next_part) for reading in readings]
        outcomes = readings[0]._watchdog.call_each(calls)
        for reading, outcome in zip(readings, outcomes, strict=False):
            reading._parts = chain(map(Future.result, [outcome]), reading._parts)
        return len(outcomes)

    def close(self) -> None:
        """Stop reading. After a call that hangs, the file closes itself once that call has let go of it."""
        self._ahead.close()
        self._parts = iter(())  # It refers to this reading, which would stay until the garbage collector comes by.
        if self._unread is not None:
            with suppress(HungError):
                self._watchdog.call(*self._place, self._unread.close)

    def __enter__(self) -> Self:
        with ExitStack() as on_failure:
            on_failure.callback(self.close)
            self._part = next(self._parts)
            on_failure.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def progress(self) -> float:
        """As of the last batch: even asking a file for its position waits for a read that hangs."""
        return self._share_read

    def __iter__(self) -> Iterator[list[Samples]]:
        while self._part:
            for batch in self._part:
                self._share_read = batch.share_read
                yield batch.samples
            self._part = next(self._parts, [])

    def _watched_parts(self) -> Iterator[list[_Batch]]:
        while self._unread is not None:
            yield self._watchdog.call(*self._place, self._next_part)

    def _next_part(self) -> list[_Batch]:
        unread, self._unread = self._unread, None
        part, rows = [], 0
        for batch in unread or ():
            part.append(batch)
            rows += sum(len(samples.start_us) for samples in batch.samples)
            if rows >= _ENOUGH_ROWS or len(part) == _MOST_BATCHES:
                self._unread = unread
                break
        return part

    def _from_open_to_close(self) -> Generator[_Batch]:
        super().__enter__()
        try:
            for samples in super().__iter__():
                yield _Batch(samples, super().progress)
        finally:
            super().__exit__()
