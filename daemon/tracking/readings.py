"""Reading the files of a pass ahead of the thread that stores them, in the order in which it takes them."""

from bisect import bisect
from collections.abc import Generator, Iterable, Iterator
from itertools import accumulate, islice, takewhile
from typing import Any, Self

from gearwatch.connectors._opening import OnWait
from gearwatch.connectors.reading import Reading
from gearwatch.connectors.samples import Samples
from gearwatch.connectors.spec import ReadSpec
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.store.files import OVERDUE_US
from gearwatch.daemon.tracking._timeout import Hangs, Job, start
from gearwatch.daemon.tracking.survey import Key, Survey, Task
from gearwatch.daemon.units import SECOND_US

SETTLING_S = 60
"""After so long without a change, a file's last line counts as whole even without a line end."""

_SMALL_BYTES = 2**18
_SMALL_FILES_AT_ONCE = 32
_SMALL_FILES_WAIT_S = 0.5
_MOST_BYTES_AT_ONCE = 8 * 2**20
_MOST_FILES_AHEAD = 4  # Each takes memory, and polars spreads each over further cores.


class _ReadingAhead(Reading):
    """A `Reading` whose file is opened, parsed and closed on another thread."""

    def __init__(self, hangs: Hangs, task: Task, spec: ReadSpec, **options: Any) -> None:
        super().__init__(task.export.path, spec, **options)
        self.job = Job(hangs, task.source.path, task.export.path, self._read_all)
        self._share_read = 0.0

    def __enter__(self) -> Self:
        next(self.job)
        return self

    def __exit__(self, *_: object) -> None:
        self.job.cancel()

    def __iter__(self) -> Iterator[list[Samples]]:
        for batch, share in self.job:
            self._share_read = share
            yield batch

    @property
    def progress(self) -> float:
        """The share of the file that had been read at the last batch."""
        return self._share_read

    def _read_all(self, on_wait: OnWait) -> Generator[tuple[tuple[list[Samples], float], int]]:
        self._on_wait = on_wait
        super().__enter__()
        try:
            yield ([], 0.0), 0  # The file is open, so it is known whether it `continues`.
            for batch in super().__iter__():
                yield (batch, super().progress), sum(len(samples.start_us) for samples in batch)
        finally:
            super().__exit__()


class Readings:
    """Starts reading files before their turn. It never touches the state, so no figure depends on how far ahead it is.

    Each large file gets a thread. Small ones are read a few dozen in a row while the caller waits, since threads that
    take turns over small pieces of work only slow each other down.
    """

    def __init__(self, park: Park, survey: Survey) -> None:
        self._threads, self._survey = park.threads, survey
        self._specs: dict[int, ReadSpec] = {}
        self._begun: dict[Key, _ReadingAhead] = {}
        self._last: Job[Any] | None = None

    def begin(self, tasks: Iterable[Task], now_us: int, *, far_ahead: bool = False) -> None:
        """Start on the files that will be taken next. `close` must follow.

        `far_ahead` starts more of them, to use the cores while the caller waits for a commit.
        """
        self._leave_hung_thread()
        coming = list(islice(tasks, _SMALL_FILES_AT_ONCE))
        if coming and coming[0].key not in self._begun and (small := self._small_files(coming)):
            start([self._add(task, now_us) for task in small]).join(_SMALL_FILES_WAIT_S)
        ahead = _MOST_FILES_AHEAD if far_ahead else min(self._threads, _MOST_FILES_AHEAD)
        for task in coming[: 1 + ahead] if self._threads > 1 else ():
            if task.key not in self._begun and not self._is_small(task):
                start([self._add(task, now_us)])

    def take(self, task: Task, now_us: int) -> Reading:
        """Give the `Reading` that yields a file's samples. Start it now if `begin` has not."""
        self._leave_hung_thread()
        if task.key not in self._begun:
            start([self._add(task, now_us)])
        self._last = self._begun[task.key].job
        return self._begun.pop(task.key)

    def close(self) -> None:
        """Stop reading the files that were begun and not taken. They can be begun again."""
        while self._begun:
            self._begun.popitem()[1].job.cancel()

    def spec(self, task: Task) -> ReadSpec:
        """The settings that a file is read with."""
        if id(task.source) not in self._specs:
            self._specs[id(task.source)] = task.source.spec()
        return self._specs[id(task.source)]

    def _leave_hung_thread(self) -> None:
        """If the last file that was taken is still being read, start the next ones anew: they may wait behind it."""
        if self._last and not self._last.ended:
            self.close()
        self._last = None

    def _small_files(self, tasks: list[Task]) -> list[Task]:
        """The small files at the head of a list, as many as fit in memory if all of them have been overwritten."""
        small = list(takewhile(self._is_small, tasks))
        return small[: max(bisect(list(accumulate(task.export.size for task in small)), _MOST_BYTES_AT_ONCE), 1)]

    def _is_small(self, task: Task) -> bool:
        """Whether a file is little work. Bytes that were read before are only hashed, and so hardly count."""
        record, size = self._survey.records.get(task.key), task.export.size
        return size - (0.98 * record.size if record and record.size <= size else 0) < _SMALL_BYTES

    def _add(self, task: Task, now_us: int) -> Job[Any]:
        export, record = task.export, self._survey.record_of(task)
        only_touched = record.outcome == "read" and record.size == export.size and not record.unfinished
        reading = self._begun[task.key] = _ReadingAhead(
            self._survey.hangs,
            task,
            self.spec(task),
            now_us=now_us,
            settled=only_touched or abs(now_us - export.mtime_ns // 1000) >= SETTLING_S * SECOND_US,
            bookmark=None if record.due_us == OVERDUE_US else record.bookmark,
        )
        return reading.job
