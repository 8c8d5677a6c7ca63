"""The readings of one pass, which begin before their turn."""

from bisect import bisect
from collections.abc import Iterable
from itertools import accumulate, islice, takewhile

from gearwatch.connectors.spec import ReadSpec
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.store.files import OVERDUE_US
from gearwatch.daemon.tracking.ahead import WORTH_A_THREAD_BYTES
from gearwatch.daemon.tracking.survey import Key, Survey, Task
from gearwatch.daemon.tracking.watched import WatchedReading
from gearwatch.daemon.units import SECOND_US

SETTLING_S = 60
_SMALL_FILES_AT_ONCE = 32
_MOST_BYTES_AT_ONCE = 8 * 2**20
_MOST_FILES_AHEAD = 4  # Each takes memory, and polars spreads each over further cores.


class Readings:
    """They never touch the state, so what is stored does not depend on how far ahead they are."""

    def __init__(self, park: Park, survey: Survey) -> None:
        self._threads, self._survey = park.threads, survey
        self._specs: dict[int, ReadSpec] = {}
        self._begun: dict[Key, WatchedReading] = {}

    def begin(self, tasks: Iterable[Task], now_us: int, *, far_ahead: bool = False) -> None:
        """Start on the first of the files that will be taken next, in their order. `close` must follow.

        Small files are read a few dozen in a row, and large ones on other threads while the one before is stored.
        Reading `far_ahead` uses the cores while the caller waits for the disk.
        """
        coming = list(islice(tasks, _SMALL_FILES_AT_ONCE))
        if coming and coming[0].key not in self._begun and (small := self._small_run(coming)):
            readings = [self._reading(task, now_us) for task in small]
            tried = WatchedReading.begin_together(readings)
            self._begun.update(zip((task.key for task in small[:tried]), readings, strict=False))
        ahead = _MOST_FILES_AHEAD if far_ahead else min(self._threads, _MOST_FILES_AHEAD)
        for task in coming[: 1 + ahead] if self._threads > 1 else ():
            if task.key not in self._begun and not self._is_small(task):
                self._begun[task.key] = self._reading(task, now_us)
                self._begun[task.key].begin(task.export.size)

    def close(self) -> None:
        """Stop reading the files that were begun and not taken."""
        while self._begun:
            self._begun.popitem()[1].close()

    def take(self, task: Task, now_us: int) -> WatchedReading:
        """A file's reading, whether or not it has begun."""
        return self._begun.pop(task.key, None) or self._reading(task, now_us)

    def spec(self, task: Task) -> ReadSpec:
        """How a file is read."""
        if id(task.source) not in self._specs:
            self._specs[id(task.source)] = task.source.spec()
        return self._specs[id(task.source)]

    def _small_run(self, tasks: list[Task]) -> list[Task]:
        """A file that seems to have grown a little may have been overwritten, so its whole size counts for memory."""
        small = list(takewhile(self._is_small, tasks))
        return small[: max(bisect(list(accumulate(task.export.size for task in small)), _MOST_BYTES_AT_ONCE), 1)]

    def _is_small(self, task: Task) -> bool:
        """The bytes that were read before are only hashed, which is much faster than parsing them."""
        record, size = self._survey.records.get(task.key), task.export.size
        return size - (0.98 * record.size if record and record.size <= size else 0) < WORTH_A_THREAD_BYTES

    def _reading(self, task: Task, now_us: int) -> WatchedReading:
        export, record = task.export, self._survey.record_of(task)
        only_touched = record.outcome == "read" and record.size == export.size and not record.unfinished
        return WatchedReading(
            self._survey.watchdog,
            task.source.path,
            export.path,
            self.spec(task),
            now_us=now_us,
            settled=only_touched or abs(now_us - export.mtime_ns // 1000) >= SETTLING_S * SECOND_US,
            bookmark=None if record.due_us == OVERDUE_US else record.bookmark,
        )
