"""The stored samples: adding a file's rows, taking them back, and reading them merged."""

import json
import sqlite3
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

import numpy as np

from gearwatch.connectors.samples import Samples
from gearwatch.daemon.store.blocks import Block, pack, unpack
from gearwatch.daemon.store.rows import (
    Rows,
    agrees,
    collapse,
    concatenate,
    count_duplicates,
    is_copy,
    is_superseded,
    matched,
)
from gearwatch.daemon.units import DAY_US
from gearwatch.kernels.arrays import Bools, Ints

ALL_DAYS = range(-(10**6), 10**6)

_FORGOTTEN = 0
_CHUNK_ROWS = 400_000  # What is held in memory at once, unless one day has more.


def former_origin(modified_ns: int) -> int:
    """The origin of rows that were in a file, last modified at that time, which has since been overwritten."""
    return -max(modified_ns, 1)


class SampleStore:
    """Every file's rows are kept apart and merged when read, so the order in which files arrive does not matter.

    A row's origin is the id of the file that holds it, a negative `former_origin`, or 0 for a forgotten row.
    """

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db
        self.changed_days: defaultdict[str, set[int]] = defaultdict(set)
        """By turbine, the days whose merged samples may have changed. The ledger's keeper empties it."""

    def has(self, turbine: str) -> bool:
        """Whether anything is stored for a turbine."""
        return self._db.execute("SELECT 1 FROM blocks WHERE turbine = ?", (turbine,)).fetchone() is not None

    def chunks(self, turbine: str, days: range = ALL_DAYS) -> Iterator[range]:
        """Runs of days that together hold all the stored rows among `days`, and each fit in memory."""
        counts = self._db.execute(
            "SELECT day, rows FROM blocks WHERE turbine = ? AND day >= ? AND day < ? ORDER BY day",
            (turbine, days.start, days.stop),
        ).fetchall()
        first = held = 0
        for index, (day, rows) in enumerate(counts):
            held += rows
            if index + 1 == len(counts) or held + counts[index + 1][1] > _CHUNK_ROWS:
                yield range(counts[first][0], day + 1)
                first, held = index + 1, 0

    def merged(self, turbine: str, days: range) -> Rows | None:
        """One row for each sample that starts in `days`. Of two values, that of the later modified file counts."""
        rows = self._load(turbine, days)
        if rows is None:
            return None
        if (forgotten := rows.origin == _FORGOTTEN).any():
            rows = rows[~forgotten]
        if rows.repeats.any():
            rows = rows.sorted_by(self._recency(rows.origin))
        return collapse(rows, rows.repeats) if len(rows) else None

    def add(self, samples: Samples, file: int, replacing: Collection[int] = ()) -> Counter[str]:
        """Store a file's rows, in the place of like rows from the origins in `replacing`. Gives the rows dropped."""
        dropped: Counter[str] = Counter()
        if not len(samples.start_us):
            return dropped
        turbine, start_us = samples.turbine, samples.start_us
        new = Rows.of(samples, file)
        first_day, last_day = int(start_us[0] // DAY_US), int(start_us[-1] // DAY_US)
        done = 0
        for days in list(self.chunks(turbine, range(first_day, last_day + 1))):
            first, end = np.searchsorted(start_us, [days.start * DAY_US, days.stop * DAY_US])
            dropped += self._insert(turbine, None, new[done:first], file, replacing)
            if end > first:
                touched = range(int(start_us[first] // DAY_US), int(start_us[end - 1] // DAY_US) + 1)
                dropped += self._insert(turbine, self._load(turbine, touched), new[first:end], file, replacing)
            done = end
        dropped += self._insert(turbine, None, new[done:], file, replacing)
        self._db.execute(
            "INSERT INTO spans VALUES (?, ?, ?, ?) ON CONFLICT (file, turbine) DO UPDATE SET "
            "first_day = min(first_day, excluded.first_day), last_day = max(last_day, excluded.last_day)",
            (file, turbine, first_day, last_day),
        )
        return dropped

    def reconsider(self, file: int) -> None:
        """Note that a file's modification time has changed, which may turn the contests that its rows are in."""
        for turbine, day in self._db.execute(
            "SELECT spans.turbine, day FROM spans CROSS JOIN blocks INDEXED BY contested_blocks "
            "WHERE file = ? AND blocks.turbine = spans.turbine AND day BETWEEN first_day AND last_day AND contested",
            (file,),
        ):
            self.changed_days[turbine].add(day)

    def detach(self, file: int, origin: int) -> None:
        """Keep what a file has given under another origin, because the file no longer holds it."""
        self._edit_rows_of(file, lambda rows: _relabelled(rows, rows.origin == file, origin))

    def withdraw(self, file: int, vanished: Collection[int]) -> None:
        """Remove what a file has given, and the copies of it that came under its earlier names and contents."""

        def without(rows: Rows) -> Rows:
            given = rows.origin == file
            ownerless = (rows.origin < 0) | np.isin(rows.origin, list(vanished))
            return rows[~given & ~matched(rows, ownerless, given, is_copy)]

        self._edit_rows_of(file, without)

    def forget(self, turbine: str, start_us: int, end_us: int) -> int:
        """Take the samples that start in a period out of account, and give their number.

        Their values are remembered, so that a copy of them stays out while a correction counts.
        """
        samples = 0

        def forgetting(rows: Rows) -> Rows:
            nonlocal samples
            chosen = (rows.start_us >= start_us) & (rows.start_us < end_us) & (rows.origin != _FORGOTTEN)
            samples += int((~rows[chosen].repeats).sum())
            return _relabelled(rows, chosen, _FORGOTTEN)

        self._edit(turbine, range(start_us // DAY_US, end_us // DAY_US + 1), forgetting)
        return samples

    def _insert(self, turbine: str, old: Rows | None, new: Rows, file: int, replacing: Collection[int]) -> Counter[str]:
        dropped: Counter[str] = Counter()
        if not len(new):
            return dropped
        rows = new
        if old is not None:
            rows = concatenate([old, new])
            rows = rows.sorted_by(rows.origin)
        if rows.repeats.any():
            resent = matched(rows, rows.origin == file, rows.origin == _FORGOTTEN, agrees)
            replaced = matched(rows, np.isin(rows.origin, list(replacing)), rows.origin == file, is_superseded)
            rows = rows[~resent & ~replaced]
            again = rows.repeats & (rows.origin == file) & (np.roll(rows.origin, 1) == file)
            dropped.update(forgotten=int(resent.sum()), duplicate=count_duplicates(rows, again))
            rows = collapse(rows, again)
        self._save(turbine, rows)
        return dropped

    def _edit_rows_of(self, file: int, edit: Callable[[Rows], Rows]) -> None:
        spans = self._db.execute("SELECT turbine, first_day, last_day FROM spans WHERE file = ?", (file,)).fetchall()
        for turbine, first_day, last_day in spans:
            self._edit(turbine, range(first_day, last_day + 1), edit)
        self._db.execute("DELETE FROM spans WHERE file = ?", (file,))

    def _edit(self, turbine: str, days: range, edit: Callable[[Rows], Rows]) -> None:
        for chunk in self.chunks(turbine, days):
            if (rows := self._load(turbine, chunk)) is not None:
                self._db.execute(
                    "DELETE FROM blocks WHERE turbine = ? AND day >= ? AND day < ?", (turbine, chunk.start, chunk.stop)
                )
                self.changed_days[turbine].update(chunk)
                self._save(turbine, edit(rows))

    def _load(self, turbine: str, days: range) -> Rows | None:
        blocks = self._db.execute(
            "SELECT day, rows, contested, signals, data FROM blocks WHERE turbine = ? AND day >= ? AND day < ? "
            "ORDER BY day",
            (turbine, days.start, days.stop),
        ).fetchall()
        return unpack(list(map(Block._make, blocks))) if blocks else None

    def _save(self, turbine: str, rows: Rows) -> None:
        blocks = list(pack(rows))
        self._db.executemany(
            "INSERT INTO blocks VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT (turbine, day) DO UPDATE SET "
            "rows = excluded.rows, contested = excluded.contested, signals = excluded.signals, data = excluded.data",
            [(turbine, *block) for block in blocks],
        )
        self.changed_days[turbine].update(block.day for block in blocks)

    def _recency(self, origin: Ints) -> Ints:
        """Each row's rank by its file's modification time. Path and settings break ties, whatever was read first."""
        origins, index = np.unique(origin, return_inverse=True)
        keys = {former: (-former, "", "") for former in origins[origins < 0].tolist()}
        for file, modified_ns, path, fingerprint in self._db.execute(
            "SELECT id, modified_ns, path, fingerprint FROM files WHERE id IN (SELECT value FROM json_each(?))",
            (json.dumps(origins.tolist()),),
        ):
            keys[file] = (modified_ns, path, fingerprint)
        rank = {key: place for place, key in enumerate(sorted(keys, key=keys.__getitem__))}
        return np.array([rank[key] for key in origins.tolist()])[index]


def _relabelled(rows: Rows, chosen: Bools, origin: int) -> Rows:
    return replace(rows, origin=np.where(chosen, origin, rows.origin))
