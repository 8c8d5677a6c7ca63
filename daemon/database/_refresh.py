"""One poll's work on one mirror: which periods are read again, and what is written of them."""

import io
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import polars as pl

from gearwatch.daemon.database._failures import DatabaseError
from gearwatch.daemon.database._folder import Progress, write_whole
from gearwatch.daemon.database._frames import key_columns, updated
from gearwatch.daemon.database._periods import ZONE_S, Periods
from gearwatch.daemon.database._query import Query
from gearwatch.daemon.database._session import Session
from gearwatch.daemon.settings.source import Source
from gearwatch.daemon.units import DAY_S


class Refresh:
    """Brings a mirror's folder up to date, and notes in `progress` each period that it has finished."""

    def __init__(self, session: Session, source: Source, folder: Path, progress: Progress) -> None:
        self._source, self._spec, self._folder, self._progress = source, source.spec(), folder, progress
        self._query = Query(session, source.query or "", source.turbines)
        self._former = Query(session, progress.former_query, source.turbines) if progress.former_query else None
        self._periods = Periods(progress.period_s)

    def run(self, now_s: int, sizes: dict[str, int], on_period: Callable[[float], None]) -> None:
        """Read the latest rows, and one older period. Raises DatabaseError and OSError.

        `sizes` are those of the files that are there. `on_period` is told the share of the work that is done.
        """
        progress = self._progress
        since_s = min(progress.read_until_s, now_s) - round(self._source.revisit) - ZONE_S
        since_s -= since_s % min(progress.period_s, DAY_S)  # A query that averages must not get a part of an interval.
        lost = [self._periods.named(name) for name, size in progress.sizes.items() if sizes.get(name) != size]
        latest = self._periods.between(max(since_s, progress.history_from_s), now_s + ZONE_S)
        for done, start_s in enumerate(lost):
            on_period(done / (len(lost) + len(latest)))
            self._read(start_s)
        # After a change of the query, an empty period may have rows to withdraw.
        for start_s in latest if self._former else self._query.worth_reading(latest):
            on_period((len(lost) + latest.index(start_s)) / (len(lost) + len(latest)))
            self._read(start_s, since_s)
            progress.read_until_s = min(max(progress.read_until_s, start_s + progress.period_s), now_s)
        progress.read_until_s, progress.former_query = now_s, None
        if since_s > progress.history_from_s:
            self._follow_a_stalled_feed(since_s)
            self._rotate(since_s)

    def _follow_a_stalled_feed(self, since_s: int) -> None:
        """Revisit the newest rows if they are old. A feed that has stalled goes on from there, and not from today."""
        newest_s = self._file_before(2**62)
        if newest_s is None:
            self._read_if_any(self._progress.history_from_s, since_s)
        elif newest_s + self._progress.period_s <= since_s:
            oldest_s = max(newest_s - round(self._source.revisit), self._progress.history_from_s)
            for start_s in self._periods.between(oldest_s, newest_s + self._progress.period_s):
                self._read(start_s)
            self._read_if_any(newest_s + self._progress.period_s, since_s)

    def _rotate(self, since_s: int) -> None:
        """Read the next older period that has a file, and look into the empty ones on the way to it."""
        progress = self._progress
        until_s = progress.rotated_to_s if progress.history_from_s < progress.rotated_to_s <= since_s else since_s
        start_s = self._file_before(until_s)
        self._read_if_any(progress.history_from_s if start_s is None else start_s + progress.period_s, until_s)
        if start_s is not None:
            self._read(start_s)
        progress.rotated_to_s = 0 if start_s is None else start_s

    def _file_before(self, time_s: int) -> int | None:
        return max((own for own in map(self._periods.named, self._progress.sizes) if own < time_s), default=None)

    def _read_if_any(self, since_s: int, until_s: int) -> None:
        """Read periods that were empty. One query shows whether they still are."""
        since_s = max(since_s, self._progress.history_from_s)
        if since_s < until_s and self._query.has_rows(since_s, until_s):
            for start_s in self._query.worth_reading(self._periods.between(since_s, until_s)):
                self._read(start_s)

    def _read(self, start_s: int, since_s: int = 0) -> None:
        """Update a period's file with its rows from `since_s` on."""
        progress, path = self._progress, self._folder / self._periods.file_name(start_s)
        span_s = max(start_s, since_s, progress.history_from_s), start_s + progress.period_s
        new = self._query.rows(*span_s)
        keys, old = key_columns(new, self._spec), _rows_in(path)
        if len(new) or (old is None and self._is_filtered_out(path.name, span_s)):
            if (rows := updated(old, new, keys)) is not None:
                content = io.BytesIO()
                rows.write_parquet(content, compression="lz4", statistics=False)
                write_whole(path, content.getvalue())
        elif old is None:
            path.unlink(missing_ok=True)
            progress.sizes.pop(path.name, None)
            return
        progress.sizes[path.name] = path.stat().st_size

    def _is_filtered_out(self, name: str, span_s: tuple[int, int]) -> bool:
        """Whether a changed query leaves out rows that the former one still gives. An empty file withdraws those."""
        if self._former and any((self._folder.parent / old / name).exists() for old in self._progress.replaces):
            with suppress(DatabaseError):
                return self._former.has_rows(*span_s)
        return False


def _rows_in(path: Path) -> pl.DataFrame | None:
    """The rows of a mirror's file, or None if it is missing or damaged."""
    try:
        return pl.read_parquet(path.read_bytes())
    except (FileNotFoundError, pl.exceptions.PolarsError, pl.exceptions.PanicException):
        return None
