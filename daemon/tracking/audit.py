"""Counting the samples that conflict, are forgotten or are corrected, and finding the days a correction touches."""

import sqlite3
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import TypedDict

import numpy as np

from gearwatch.daemon.ledger.corrected import CorrectedStore
from gearwatch.daemon.ledger.keeper import runs_of
from gearwatch.daemon.park.corrections import CorrectionTable
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.store import findings
from gearwatch.daemon.store.findings import Finding
from gearwatch.daemon.store.origins import Origin
from gearwatch.daemon.store.rows import FORGOTTEN, Rows, contested_starts
from gearwatch.daemon.store.samples import ALL_DAYS, chunks_of, days_in, days_of, period_of
from gearwatch.daemon.tracking.conflicts import find_conflicts
from gearwatch.daemon.units import DAY_US, SECOND_US
from gearwatch.daemon.version import VERSION

FORGOTTEN_KIND = "forgotten"
_CONTESTED_KIND = "contested"

_MOST_OPEN_DAYS = 32


def missed_kind(table: CorrectionTable) -> str:
    """The kind of the findings on a copy of a correction's file, which gives the same rows uncorrected."""
    return f"missed by {table.key}"


class _Applied(TypedDict):
    """What a turbine's entries and findings follow from, besides its samples."""

    version: str
    names: list[str]
    corrections: list[str]
    standstills: dict[str, list[int]]


class Audit:
    """Counts, for each turbine and day, the samples that conflict, are forgotten or are corrected.

    Each count is stored as a `Finding`, which is no inspector's finding. Sums over the older days stay in memory.
    After a rollback those are wrong, so make a new audit.
    """

    def __init__(self, db: sqlite3.Connection, checkpoint: Callable[[], None]) -> None:
        self._db, self._checkpoint = db, checkpoint
        self._closed: dict[str, tuple[int, list[Finding]]] = {}
        self._findings: dict[str, list[Finding]] = {}

    def update(self, park: Park, store: CorrectedStore, turbine: str, changed_days: set[int]) -> set[int] | None:
        """Count again on the days whose samples or corrections have changed. Gives those days, or None for all."""
        tables = {table.key: table for table in park.corrections.tables_for(turbine)}
        names = park.corrections.names_of(turbine)
        now: _Applied = {
            "version": VERSION,
            "names": list(names),
            "corrections": sorted(table.key for table in park.corrections.tables_for(turbine)),
            "standstills": {key: list(store.standstill(turbine, t)) for key, t in tables.items() if t.stopped},
        }
        before = findings.load_applied(self._db, turbine)
        if before is None or before["version"] != VERSION or not set(before["names"]) <= set(names):
            self.drop(turbine)
            findings.save_applied(self._db, turbine, now)
            findings.replace_findings(
                self._db, turbine, ALL_DAYS, self._examine(store, turbine, names, tables, ALL_DAYS)
            )
            return None
        if before != now:
            changed_days = changed_days | set(self._touched(store, turbine, tables, before, now))
            findings.save_applied(self._db, turbine, now)
        for days in runs_of(changed_days):
            findings.replace_findings(self._db, turbine, days, self._examine(store, turbine, names, tables, days))
        if changed_days:
            self._sum_up(turbine, min(changed_days), max(changed_days))
        return changed_days

    def findings(self, turbine: str) -> list[Finding]:
        """A turbine's findings, summed over its days. The older and the latest days may be summed apart."""
        if turbine not in self._findings:
            self._findings[turbine] = findings.sum_findings(self._db, turbine, ALL_DAYS)
        return self._findings[turbine]

    def contested_days(self, turbine: str, days: range) -> list[int]:
        """The days on which files give different values once former names and corrections are applied."""
        return findings.days_with(self._db, turbine, _CONTESTED_KIND, days)

    def drop(self, turbine: str) -> None:
        """Remove all that is known of a turbine."""
        findings.delete_findings(self._db, turbine)
        self._closed.pop(turbine, None)
        self._findings.pop(turbine, None)

    def _sum_up(self, turbine: str, first_day: int, last_day: int) -> None:
        open_day, closed = self._closed.get(turbine, (ALL_DAYS.stop, []))
        if first_day < open_day or last_day > open_day + _MOST_OPEN_DAYS:
            open_day = last_day - 1
            closed = findings.sum_findings(self._db, turbine, range(ALL_DAYS.start, open_day))
            self._closed[turbine] = open_day, closed
        self._findings[turbine] = closed + findings.sum_findings(self._db, turbine, range(open_day, ALL_DAYS.stop))

    def _touched(
        self, store: CorrectedStore, turbine: str, tables: dict[str, CorrectionTable], before: _Applied, now: _Applied
    ) -> Iterator[int]:
        """The days on which other names or corrections make a difference."""
        for name in set(now["names"]) - set(before["names"]):
            yield from (day for first, last, _ in store.extents(name) for day in range(first, last + 1))
        for key in {*before["corrections"], *now["corrections"]}:
            if before["corrections"].count(key) == now["corrections"].count(key):
                continue
            yield from findings.days_with(self._db, turbine, key, ALL_DAYS)
            if key not in before["corrections"]:
                for days in store.chunks(turbine, days_of(*tables[key].period_us)):
                    self._checkpoint()
                    if rows := store.stored(turbine, days):
                        yield from days_in(rows.start_us[store.chosen(tables[key], rows)])
        for key, period in now["standstills"].items():
            # Where a standstill reaches the end of the record, it grows with every poll.
            earlier = before["standstills"].get(key, period[:1] * 2)
            for ends in zip(period, earlier, strict=True):
                yield from days_of(*sorted(ends)) if ends[0] != ends[1] else ()

    def _examine(
        self,
        store: CorrectedStore,
        turbine: str,
        names: tuple[str, ...],
        tables: dict[str, CorrectionTable],
        days: range,
    ) -> Iterator[tuple[int, Finding]]:
        start_us, end_us = period_of(days)
        tables = {key: t for key, t in tables.items() if t.period_us[0] < end_us and t.period_us[1] > start_us}
        if tables or len(names) > 1:
            chunks = store.chunks(turbine, days)
        else:
            chunks = chunks_of(store.extents(turbine, days, "contested OR forgotten"), days)
        for chunk in chunks:
            self._checkpoint()
            rows = store.stored(turbine, chunk)
            affected: dict[str, dict[int, Finding]] = {}
            for table in store.touching(tables.values(), rows) if rows else ():
                assert rows is not None
                affected[table.key] = dict(_by_day(table.key, rows[store.chosen(table, rows)].counting()))
                yield from _missed(table, store.uncorrected_copies(turbine, table, rows)).items()
            for key, table in tables.items():
                own = affected.get(key, {})
                yield from _stopped(key, store.standstill(turbine, table), chunk, own) if table.stopped else own.items()
            if rows:
                yield from _by_day(FORGOTTEN_KIND, rows[rows.marks == FORGOTTEN])
                rows = store.corrected(turbine, rows)
                yield from find_conflicts(self._db, rows)
                if len(names) > 1 or any(table.file for table in tables.values()):
                    rows = rows.counting()
                    yield from _by_day(_CONTESTED_KIND, rows[np.isin(rows.start_us, contested_starts(rows))])


def _by_day(kind: str, rows: Rows) -> Iterator[tuple[int, Finding]]:
    """For each day of some rows, a finding that counts their samples."""
    start_us, interval_us = rows.start_us[~rows.repeats], rows.interval_us[~rows.repeats]
    days = days_in(start_us)
    bounds = [*start_us.searchsorted(np.array(days, dtype=np.int64) * DAY_US).tolist(), len(start_us)]
    for day, (first, end) in zip(days, pairwise(bounds), strict=True):
        seconds, end_us = float(interval_us[first:end].sum()) / SECOND_US, int(start_us[end - 1] + interval_us[end - 1])
        yield day, Finding(kind, end - first, seconds, int(start_us[first]), end_us)


def _missed(table: CorrectionTable, copies: list[tuple[Origin, Rows]]) -> dict[int, Finding]:
    """By day, the finding on the uncorrected file that repeats most of a correction's rows."""
    found: dict[int, Finding] = {}
    for origin, rows in copies:
        for day, finding in _by_day(missed_kind(table), rows):
            if day not in found or finding.samples > found[day].samples:
                found[day] = finding._replace(file=origin.path)
    return found


def _stopped(
    kind: str, period: tuple[int, int], days: range, affected: dict[int, Finding]
) -> Iterator[tuple[int, Finding]]:
    """A finding for each day of a declared standstill, with or without samples."""
    for day in days:
        start_us, end_us = max(period[0], day * DAY_US), min(period[1], (day + 1) * DAY_US)
        if start_us < end_us:
            samples = affected[day].samples if day in affected else 0
            yield day, Finding(kind, samples, (end_us - start_us) / SECOND_US, start_us, end_us)
