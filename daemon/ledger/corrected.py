"""The stored samples as the ledgers see them: after the corrections of park.toml."""

import math
import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from gearwatch.daemon.park.corrections import CorrectionTable
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.store.copies import given_by, origins_in, parted, reaches
from gearwatch.daemon.store.forgetting import joined
from gearwatch.daemon.store.moves import paths_of
from gearwatch.daemon.store.origins import Origin, describe, merge
from gearwatch.daemon.store.rows import DECLARED, LOADS, Rows, beside, together
from gearwatch.daemon.store.samples import ALL_DAYS, SampleStore, chunks_of, days_of, period_of
from gearwatch.daemon.units import DAY_US
from gearwatch.kernels.arrays import Bools

Period = tuple[int, int]


class CorrectedStore(SampleStore):
    """Reads a turbine under all its names, with its corrections applied. Make a new one after any change."""

    def __init__(self, db: sqlite3.Connection, park: Park) -> None:
        super().__init__(db)
        self._park, self._corrections = park, park.corrections
        self._records: dict[str, Period] = {}
        self._named_by: dict[int, frozenset[str]] = {}
        self._last: tuple[Rows, dict[str, dict[int, slice]]] | None = None

    def has(self, turbine: str) -> bool:
        """Whether anything is stored under any of a turbine's names."""
        return any(map(super().has, self._corrections.names_of(turbine)))

    def chunks(self, turbine: str, days: range = ALL_DAYS) -> Iterator[range]:
        """Runs of days that together hold all its rows and standstills among `days`, and each fit in memory."""
        extents = [extent for name in self._corrections.names_of(turbine) for extent in self.extents(name, days)]
        stopped = (days_of(*period) for period in self._standstills(turbine, days))
        return chunks_of(sorted([*extents, *((run[0], run[-1], len(run)) for run in stopped)]), days)

    def merged(self, turbine: str, days: range) -> Rows | None:
        """One row for each sample that starts in `days`, and one for each day of a declared standstill."""
        rows = self.stored(turbine, days)
        parts = [merge(self._db, self.corrected(turbine, rows))] if rows else []
        parts += map(_at_rest, self._standstills(turbine, days))
        return (together(*parts) or None) if parts else None

    def stored(self, turbine: str, days: range) -> Rows | None:
        """All that starts in `days` under any of a turbine's names, uncorrected."""
        parts = [rows for name in self._corrections.names_of(turbine) if (rows := self.rows(name, days))]
        return joined(parts) if parts else None

    def foremost(self, turbine: str, days: range) -> Rows | None:
        """The merged samples without the excluded files, and before any other correction."""
        tables = [table for table in self._corrections.tables_for(turbine) if table.file and table.exclude is True]
        rows = self.stored(turbine, days)
        return rows and merge(self._db, self._under(tables, rows))

    def corrected(self, turbine: str, rows: Rows) -> Rows:
        """What the corrections leave of some stored rows, before they are merged."""
        return self._under(self._corrections.tables_for(turbine), rows)

    def _under(self, tables: Sequence[CorrectionTable], rows: Rows) -> Rows:
        if rows.shared and any(table.file for table in tables):
            self._files_among(rows)
            rows = parted(rows, self._named_by.__getitem__)
        return remaining(rows, [(table, self.chosen(table, rows)) for table in self.touching(tables, rows)])

    def touching(self, tables: Iterable[CorrectionTable], rows: Rows) -> list[CorrectionTable]:
        """The corrections that may change some rows, by their period and their file."""
        named = (table for table in tables if table.file is None or table.file in self._files_among(rows))
        return [table for table in named if rows.between(*table.period_us)]

    def chosen(self, table: CorrectionTable, rows: Rows) -> Bools:
        """The rows that a correction changes."""
        if table.file is None:
            return chosen_in_period(table, rows)
        chosen = np.zeros(len(rows), dtype=np.bool_)
        if origins := self._files_among(rows).get(table.file):
            part = slice(min(own.start for own in origins.values()), max(own.stop for own in origins.values()))
            chosen[part] = chosen_in_period(table, rows[part]) & given_by(rows[part], origins)
        return chosen

    def uncorrected_copies(self, turbine: str, table: CorrectionTable, rows: Rows) -> list[tuple[Origin, Rows]]:
        """The files that no correction names, each with those of a correction's rows that it gave too."""
        if table.file is None or not rows.shared:
            return []
        corrected = {other.file for other in self._corrections.tables_for(turbine)}
        rows = rows[self.chosen(table, rows) & (rows.marks == 0)]
        copies = describe(self._db, [o for o in origins_in(rows) if corrected.isdisjoint(self._named_by[o])])
        return [(copies[copy], rows[given_by(rows, [copy])]) for copy in sorted(copies, key=copies.__getitem__)]

    def missed_copy(self, turbine: str, table: CorrectionTable, rows: Rows) -> tuple[str, Bools] | None:
        """Deprecated: use `uncorrected_copies`. Gives the first one's path, and which of the rows it gave."""
        for origin, own in self.uncorrected_copies(turbine, table, rows):
            return origin.path, self.chosen(table, rows) & np.isin(rows.start_us, own.start_us) & (rows.marks == 0)
        return None

    def standstill(self, turbine: str, table: CorrectionTable) -> Period:
        """The part of a declared standstill that lies between the commissioning and the end of the last sample."""
        if turbine not in self._records:
            self._records[turbine] = self._record(turbine)
        return _overlap(table.period_us, self._records[turbine])

    def _record(self, turbine: str) -> Period:
        times_us = []
        for name in self._corrections.names_of(turbine):
            for end in ("min", "max"):
                query = f"SELECT {end}(day) FROM blocks WHERE turbine = ? AND accepted"
                (day,) = self._db.execute(query, (name,)).fetchone()
                if day is not None and (rows := self._load(name, range(day, day + 1))) and (rows := rows.counting()):
                    times_us += [int(rows.start_us[0]), int((rows.start_us + rows.interval_us).max())]
        if not times_us:
            return 0, 0
        commissioned_us = self._park.plan_for(turbine).commissioned_us
        return min(times_us if commissioned_us is None else [*times_us, commissioned_us]), max(times_us)

    def _standstills(self, turbine: str, days: range) -> list[Period]:
        """Those within some days, with overlapping ones as one."""
        window, periods = period_of(days), list[Period]()
        tables = [
            t for t in self._corrections.tables_for(turbine) if t.stopped and _lasts(_overlap(t.period_us, window))
        ]
        for start_us, end_us in sorted(filter(_lasts, (_overlap(self.standstill(turbine, t), window) for t in tables))):
            if periods and start_us <= periods[-1][1]:
                start_us, end_us = periods[-1][0], max(periods.pop()[1], end_us)
            periods.append((start_us, end_us))
        return periods

    def _files_among(self, rows: Rows) -> dict[str, dict[int, slice]]:
        """By a correction's `file`, the origins that it names among some rows, and where their rows lie.

        Each correction asks about the same rows, so the last answer is kept.
        """
        if self._last is None or self._last[0] is not rows:
            places, files = reaches(rows), defaultdict[str, dict[int, slice]](dict)
            new = describe(self._db, places.keys() - self._named_by.keys())
            paths = paths_of(self._db, (facts.path for facts in new.values()))
            for origin, facts in new.items():
                self._named_by[origin] = frozenset().union(*map(self._corrections.files_naming, paths[facts.path]))
            for origin, place in places.items():
                for file in self._named_by[origin]:
                    files[file][origin] = place
            self._last = rows, dict(files)
        return self._last[1]


def chosen_in_period(table: CorrectionTable, rows: Rows) -> Bools:
    """The rows that a correction would change, whatever their file."""
    if table.stopped == "gaps":
        return np.zeros(len(rows), np.bool_)
    if not table.factors:
        return rows.within(*table.period_us)
    known = [~np.isnan(values) for name, values in rows.signals.items() if name.startswith(tuple(table.factors))]
    return np.asarray(rows.within(*table.period_us) & np.any(known, axis=0))


def applied(rows: Rows, choices: Sequence[tuple[CorrectionTable, Bools]]) -> Rows:
    """The same rows, with each correction made to its chosen ones. What is excluded becomes missing."""
    signals = dict(rows.signals)
    for table, chosen in choices:
        before = dict(signals)
        for name, values in before.items():
            factor = next((f for signal, f in table.factors.items() if name.startswith(signal)), 1.0)
            factor = factor if table.factors else math.nan
            if factor < 0 and name.endswith(("_min", "_max")):
                values = before.get(name[:-3] + {"min": "max", "max": "min"}[name[-3:]], values * np.nan)
            if factor != 1:
                signals[name] = np.where(
                    chosen, values * (abs(factor) if name.endswith("_std") else factor), before[name]
                )
    return replace(rows, signals=signals)


def remaining(rows: Rows, choices: Sequence[tuple[CorrectionTable, Bools]]) -> Rows:
    """The corrected rows that still say something. A sample whose load was excluded is a gap, and no faulty sample."""
    if not choices:
        return rows
    corrected = applied(rows, choices)
    return corrected[corrected.has_values() & ~lost_their_load(rows, corrected)]


def lost_their_load(before: Rows, after: Rows) -> Bools:
    """The rows of the samples that had power or torque, and have neither after the corrections."""
    had, has = (
        beside(
            before,
            np.any([~np.isnan(rows.signals[n]) for n in LOADS if n in rows.signals], axis=0) & (rows.marks == 0),
        )
        for rows in (before, after)
    )
    return had & ~has


def _at_rest(period: Period) -> Rows:
    days = days_of(*period)
    edges_us = np.clip(np.arange(days.start, days.stop + 1) * DAY_US, *period)
    return Rows(edges_us[:-1], np.diff(edges_us), np.full(len(days), DECLARED), {"power_kw": np.zeros(len(days))})


def _overlap(this: Period, that: Period) -> Period:
    start_us = max(this[0], that[0])
    return start_us, max(min(this[1], that[1]), start_us)


def _lasts(period: Period) -> bool:
    return period[0] < period[1]
