"""The stored samples: adding a file's rows, taking them back, and reading them merged."""

import sqlite3
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from copy import copy
from functools import partial
from itertools import pairwise

import numpy as np

from gearwatch.connectors.samples import Samples
from gearwatch.daemon.store import forgetting
from gearwatch.daemon.store.arrival import Arrival
from gearwatch.daemon.store.blocks import HAS_HIDDEN, MOST_DAYS, Block, pack, unpack
from gearwatch.daemon.store.copies import given_by, origins_in, reassigned, split, without_copies
from gearwatch.daemon.store.origins import UNNAMED, describe, merge
from gearwatch.daemon.store.origins import former_origin as former_origin
from gearwatch.daemon.store.rows import (
    FORGOTTEN,
    OVERRIDDEN,
    Rows,
    beside,
    contested_starts,
    is_copy,
    matched,
    together,
)
from gearwatch.daemon.store.savepoints import savepoint
from gearwatch.daemon.store.waiting import Waiting
from gearwatch.daemon.units import DAY_US
from gearwatch.kernels.arrays import Ints

ALL_DAYS = range(-(10**6), 10**6)

Extent = tuple[int, int, int]
"""A first day, a last day, and the rows between them."""

_CHUNK_ROWS = 400_000  # What is held in memory at once, unless one day has more.
_BLOCK_ROWS = 8192
_FEW_DAYS = 2
_BLOCKS_OF = "FROM blocks WHERE turbine = ? AND day >= ? AND day < ? AND last_day >= ?"
_COLUMNS = ", ".join(Block._fields)


def days_of(start_us: int, end_us: int) -> range:
    """The days that a period touches."""
    return range(max(start_us // DAY_US, ALL_DAYS.start), min(-(-end_us // DAY_US), ALL_DAYS.stop))


def period_of(days: range) -> tuple[int, int]:
    """The start and the end of some days."""
    return days.start * DAY_US, days.stop * DAY_US


def days_in(start_us: Ints) -> list[int]:
    """The days that some sorted times lie in."""
    if len(start_us) and (first := int(start_us[0]) // DAY_US) == int(start_us[-1]) // DAY_US:
        return [first]
    days = start_us // DAY_US
    return [*days[:1].tolist(), *days[1:][days[1:] != days[:-1]].tolist()]


class SampleStore:
    """Adds, edits and reads the stored rows, and tells its caller which days have changed.

    Each row keeps its origin, and rows are merged only when they are read. So their order of arrival cannot matter.
    Nothing here knows of corrections: `CorrectedStore` reads the samples as the ledgers see them.
    """

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db
        self._changed: defaultdict[str, set[int]] = defaultdict(set)
        self._reranked: set[int] = set()
        self._waiting: Waiting | None = None

    def changed_turbines(self) -> list[str]:
        """The turbines that have changed since `take_changed_days` was last called for them."""
        return list(self._changed)

    def take_changed_days(self, turbine: str) -> set[int]:
        """Give the days on which a turbine's merged samples may have changed, and clear that note."""
        return self._changed.pop(turbine, set())

    def take_reranked(self) -> set[int]:
        """The files whose rank has changed since the last call. Corrections can make that matter on further days."""
        reranked, self._reranked = self._reranked, set()
        return reranked

    @property
    def changed_days(self) -> defaultdict[str, set[int]]:
        """Deprecated: use `take_changed_days`."""
        return self._changed

    @property
    def reranked(self) -> set[int]:
        """Deprecated: use `take_reranked`."""
        return self._reranked

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Hold new files' rows in memory during a `with` statement, and write them together.

        Until they are written, only this object sees them.
        """
        self._waiting = Waiting()
        try:
            yield
            for turbine in self._waiting.turbines():
                self._store_waiting(turbine)
        finally:
            self._waiting = None

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        """Undo the block's writes to the state if it raises, and what it did to the waiting rows."""
        before = copy(self._waiting)
        try:
            with savepoint(self._db):
                yield
        except BaseException:
            self._waiting = before
            raise

    def has(self, turbine: str) -> bool:
        """Whether a turbine has a sample that counts, or a file names it without giving any."""
        self._store_waiting(turbine)
        query = "SELECT 1 FROM counts WHERE turbine = ?1 AND accepted UNION ALL SELECT 1 FROM silent WHERE turbine = ?1"
        return self._db.execute(query, (turbine,)).fetchone() is not None

    def names(self) -> dict[str, int]:
        """Every name that something is stored under, with its accepted rows."""
        for turbine in self._waiting.turbines() if self._waiting else ():
            self._store_waiting(turbine)
        found = self._db.execute("SELECT turbine, accepted FROM counts WHERE accepted OR forgotten")
        return dict(self._db.execute("SELECT DISTINCT turbine, 0 FROM silent")) | dict(found)

    def extents(self, turbine: str, days: range = ALL_DAYS, having: str = "1") -> list[Extent]:
        """The blocks that reach into some days, perhaps only those for which a condition on their columns holds."""
        self._store_waiting(turbine)
        query = f"SELECT day, last_day, rows {_BLOCKS_OF} AND ({having}) ORDER BY day"
        return self._db.execute(query, _place(turbine, days)).fetchall()

    def chunks(self, turbine: str, days: range = ALL_DAYS) -> Iterator[range]:
        """Runs of days that together hold all the stored rows among `days`, and each fit in memory."""
        return chunks_of(self.extents(turbine, days), days)

    def rows(self, turbine: str, days: range) -> Rows | None:
        """All the rows that start in `days`, hidden ones included."""
        rows = self._load(turbine, days)
        return rows and (rows.between(*period_of(days)) or None)

    def rows_of(self, turbine: str, origins: Collection[int], days: range) -> Iterator[Rows]:
        """The rows that some origins gave, a chunk at a time."""
        for chunk in self.chunks(turbine, days):
            if (rows := self.rows(turbine, chunk)) and (own := split(rows, origins)[0]):
                yield own

    def rows_of_file(self, file: int) -> Iterator[tuple[str, Rows]]:
        """All the rows that a file gave, a chunk at a time, each with its turbine."""
        return ((name, rows) for name, days in self.spans(file).items() for rows in self.rows_of(name, [file], days))

    def merged(self, turbine: str, days: range) -> Rows | None:
        """One row for each sample that starts in `days`. Of two values, that of the higher ranked file counts."""
        rows = self.rows(turbine, days)
        return rows and (merge(self._db, rows) or None)

    def was_overwritten(self, path: str) -> bool:
        """Whether a file has had other contents, whose rows may still be stored."""
        return self._db.execute("SELECT 1 FROM paths WHERE path = ?", (path,)).fetchone() is not None

    def spans(self, file: int) -> dict[str, range]:
        """By turbine, the days among which a file's rows lie."""
        spans = self._db.execute("SELECT turbine, first_day, last_day FROM spans WHERE file = ?", (file,))
        return {turbine: range(first_day, last_day + 1) for turbine, first_day, last_day in spans}

    def add(
        self,
        samples: Samples,
        file: int,
        replacing: Collection[int] = (),
        *,
        blanks_withdraw: bool = True,
        revises: bool = False,
    ) -> Counter[str]:
        """Store a file's rows, in the place of those from its former contents and the origins in `replacing`.

        Gives the rows that were `forgotten`, a `duplicate` within the file or `joined` to one with other signals, and
        the former ones that were `blanked`. `Arrival` explains the options.
        """
        tally: Counter[str] = Counter()
        if not len(samples.start_us):
            return tally
        turbine, new = samples.turbine, Rows.of(samples, file)
        span = _span(new)

        def join(part: Rows, old: Rows | None) -> Rows:
            earlier = {*replacing, *self._former_contents(file, old)}
            return Arrival(part, file, blanks_withdraw, revises).join(old, earlier, tally)

        if self._waiting and not replacing and self._meets_nothing(turbine, file, span):
            if self._waiting.add(turbine, join(new, None)) >= _BLOCK_ROWS:
                self._store_waiting(turbine)
        else:
            self._insert(turbine, new, join)
        self._changed[turbine].update(days_in(new.start_us))
        widen_span(self._db, file, turbine, span)
        return tally

    def add_silent(self, file: int, turbines: Iterable[str]) -> None:
        """Note the turbines that a file names in rows without any value."""
        for turbine in turbines:
            if self._db.execute("INSERT OR IGNORE INTO silent VALUES (?, ?)", (turbine, file)).rowcount:
                self._changed[turbine].update(())

    def reconsider(self, file: int, since_ns: int = 0) -> None:
        """Note the days on which a file's new rank may decide a conflict with one ranked `since_ns` or later."""
        self._reranked.add(file)
        for turbine in self.spans(file):
            self._store_waiting(turbine)
        for turbine, first_day, last_day in self._db.execute(
            "SELECT spans.turbine, day, blocks.last_day FROM spans CROSS JOIN blocks INDEXED BY contested_blocks "
            "WHERE file = ? AND blocks.turbine = spans.turbine AND day BETWEEN first_day - ? AND spans.last_day "
            "AND contested",
            (file, MOST_DAYS),
        ).fetchall():
            if rows := self.rows(turbine, range(first_day, last_day + 1)):
                rows = rows.counting()
                rows = rows[np.isin(rows.start_us, contested_starts(rows)) & beside(rows, given_by(rows, [file]))]
                if any(
                    rival.modified_ns >= since_ns for rival in describe(self._db, origins_in(rows) - {file}).values()
                ):
                    self._changed[turbine].update(days_in(rows.start_us))

    def detach(self, file: int, origin: int) -> None:
        """Hand a file's stored rows over to another origin, because the file has been overwritten."""
        self._let_go(file, lambda _, rows: reassigned(rows, lambda group: (origin if o == file else o for o in group)))

    def withdraw(self, file: int, vanished: Collection[int]) -> list[tuple[str, Rows]]:
        """Remove a file's rows, and their copies in `vanished` files and in overwritten ones. Gives those copies."""
        removed: list[tuple[str, Rows]] = []

        def without(turbine: str, rows: Rows) -> Rows:
            gone = {origin for origin in origins_in(rows) if origin < 0 or origin in vanished} - {file}
            own = given_by(rows, [file])
            alike, plain = own.copy(), rows.marks & OVERRIDDEN == 0
            alike[plain] |= matched(rows[plain], given_by(rows[plain], gone), own[plain], is_copy)
            copies, rest = split(rows, gone, alike)
            removed.extend([(turbine, copies)] if copies else [])
            return split(rest, [file])[1]

        self._let_go(file, without)
        return removed

    def put_back(self, turbine: str, copies: Rows, same_as: int | None = None) -> None:
        """Store again the copies that `withdraw` gave: all, or those whose values the file `same_as` has given anew."""

        def with_copies(part: Rows, old: Rows | None) -> Rows:
            if same_as is None:
                return together(old, part)
            both = together(old and split(old, [same_as])[0], part)
            anew = given_by(both, [same_as])
            return together(old, both[matched(both, ~anew, anew, is_copy)])

        self._insert(turbine, copies, with_copies)
        self._changed[turbine].update(days_in(copies.start_us))

    def touch(self, file: int) -> None:
        """Count all the days of a file as changed, because a correction may now name it by another path."""
        for turbine, days in self.spans(file).items():
            for first_day, last_day, _ in self.extents(turbine, days):
                self._changed[turbine].update(range(max(first_day, days.start), min(last_day + 1, days.stop)))

    def forget(self, turbine: str, start_us: int, end_us: int, foremost: Rows | None = None) -> int:
        """Stop counting the values of the samples that start in a period, and give the number of those samples.

        The same values do not count if they come again. Other values do, also those that had lost to them.
        """
        samples = self.count(turbine, start_us, end_us)
        self.edit(turbine, start_us, end_us, lambda rows: forgetting.forgotten(self._db, rows, foremost))
        self._db.execute("DELETE FROM silent WHERE turbine = ?", (turbine,))
        self._changed[turbine].update(())
        return samples

    def recall(self, turbine: str, start_us: int, end_us: int) -> int:
        """Undo all forgetting within a period, and give the number of samples that had a forgotten row."""
        samples = 0

        def recalling(rows: Rows) -> Rows:
            nonlocal samples
            samples += int((~rows[rows.marks == FORGOTTEN].repeats).sum())
            return forgetting.recalled(rows)

        self.edit(turbine, start_us, end_us, recalling)
        return samples

    def readmit(self, file: int) -> None:
        """Let a file's idle rows count in the forgotten periods that it corrects."""
        for turbine, span in self.spans(file).items():
            for days in chunks_of(self.extents(turbine, span, "forgotten"), span):
                around = range(days.start - MOST_DAYS, days.stop + MOST_DAYS)
                self.edit(turbine, *period_of(around), lambda rows: forgetting.readmitted(rows, [file]))

    def count(self, turbine: str, start_us: int, end_us: int) -> int:
        """The samples that start in a period and count."""
        parts = (self.merged(turbine, days) for days in self.chunks(turbine, days_of(start_us, end_us)))
        return sum(len(rows.between(start_us, end_us)) for rows in parts if rows)

    def edit(self, turbine: str, start_us: int, end_us: int, change: Callable[[Rows], Rows]) -> None:
        """Put what a function makes of the rows that start in a period in their place, a chunk at a time."""
        for days in self.chunks(turbine, days_of(start_us, end_us)):
            rows = self._load(turbine, days)
            if rows and (before := rows.between(start_us, end_us)) and (after := change(before)) is not before:
                self._save(turbine, days, together(rows[~rows.within(start_us, end_us)], after))
                self._changed[turbine].update(days_in(before.start_us))

    def _meets_nothing(self, turbine: str, file: int, days: range) -> bool:
        """Whether a file's rows will simply stand beside the stored ones: it has given none, and none is hidden."""
        query = (
            f"SELECT 1 {_BLOCKS_OF} AND signals & {HAS_HIDDEN} UNION ALL SELECT 1 FROM spans WHERE file = ?5 AND "
            "turbine = ?1 UNION ALL SELECT 1 FROM files JOIN paths USING (path) WHERE files.id = ?5"
        )
        return self._db.execute(query, (*_place(turbine, days), file)).fetchone() is None

    def _store_waiting(self, turbine: str) -> None:
        for rows in self._waiting.take(turbine) if self._waiting else ():
            self._insert(turbine, rows, lambda part, old: together(old, part))

    def _insert(self, turbine: str, new: Rows, join: Callable[[Rows, Rows | None], Rows]) -> None:
        """Store what a function makes of new rows and the blocks that they fall in, a chunk at a time."""
        span = _span(new)
        cuts = [chunk.start for chunk in self.chunks(turbine, span)][1:] if len(span) > 1 else []
        for first, end in pairwise([span.start, *cuts, span.stop]):
            if part := new.between(first * DAY_US, end * DAY_US):
                days = _span(part)
                self._save(turbine, days, join(part, self._load(turbine, days)))

    def _let_go(self, file: int, change: Callable[[str, Rows], Rows]) -> None:
        """Apply a change that leaves a file without rows to each turbine's days that it has any in."""
        for turbine, days in self.spans(file).items():
            self.edit(turbine, *period_of(days), partial(change, turbine))
        for (turbine,) in self._db.execute("SELECT turbine FROM silent WHERE file = ?", (file,)):
            self._changed[turbine].update(())
        for table in ("spans", "silent"):
            self._db.execute(f"DELETE FROM {table} WHERE file = ?", (file,))

    def _former_contents(self, file: int, rows: Rows | None) -> set[int]:
        """The origins among some rows that are what a file held before it was overwritten."""
        if rows is None or not (rows.shared or rows.origin.min() < 0):
            return set()
        origins = describe(self._db, {file, *(origin for origin in origins_in(rows) if origin < 0)})
        return {
            origin for origin, facts in origins.items() if origin < 0 and facts.path == origins[file].path != UNNAMED
        }

    def _load(self, turbine: str, days: range) -> Rows | None:
        """The whole of the blocks that reach into some days."""
        self._store_waiting(turbine)
        blocks = self._db.execute(f"SELECT {_COLUMNS} {_BLOCKS_OF} ORDER BY day", _place(turbine, days)).fetchall()
        return unpack(list(map(Block._make, blocks))) if blocks else None

    def _save(self, turbine: str, days: range, rows: Rows) -> None:
        """Replace the blocks that `_load` gave. A few days get a block each, so that the next poll rewrites little."""
        self._db.execute(f"DELETE {_BLOCKS_OF}", _place(turbine, days))
        save_blocks(self._db, turbine, rows, _BLOCK_ROWS if len(days) > _FEW_DAYS else 0)


def save_blocks(db: sqlite3.Connection, turbine: str, rows: Rows, most_rows: int = _BLOCK_ROWS) -> None:
    """Store the rows of days that have no block."""
    db.executemany(
        f"INSERT INTO blocks (turbine, {_COLUMNS}) VALUES (?{', ?' * len(Block._fields)})",
        [(turbine, *block) for block in pack(without_copies(rows), most_rows)],
    )


def widen_span(db: sqlite3.Connection, file: int, turbine: str, days: range) -> None:
    """Note that a file has rows of a turbine among some days."""
    db.execute(
        "INSERT INTO spans VALUES (?1, ?2, ?3, ?4) ON CONFLICT (file, turbine) DO UPDATE "
        "SET first_day = min(first_day, ?3), last_day = max(last_day, ?4) WHERE ?3 < first_day OR ?4 > last_day",
        (file, turbine, days[0], days[-1]),
    )


def chunks_of(extents: Iterable[Extent], days: range) -> Iterator[range]:
    """Runs of days that cover some sorted extents within `days`, and each fit in memory."""
    first = end = days.start
    held = 0
    for first_day, last_day, rows in extents:
        if held and held + rows > _CHUNK_ROWS and last_day >= end and end < days.stop:
            yield range(first, end)
            held = 0
        if not held:
            first = max(first_day, end)
        held, end = held + rows, min(max(end, last_day + 1), days.stop)
    if held:
        yield range(first, end)


def _place(turbine: str, days: range) -> tuple[str, int, int, int]:
    return turbine, days.start // MOST_DAYS * MOST_DAYS, days.stop, days.start


def _span(rows: Rows) -> range:
    return range(int(rows.start_us[0]) // DAY_US, int(rows.start_us[-1]) // DAY_US + 1)
