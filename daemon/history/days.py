"""The results as they stood at the end of each day, from what was known by then."""

import sqlite3
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gearwatch.daemon.ledger._stored import stored_entries
from gearwatch.daemon.ledger.plan import LedgerPlan, Tally, ledger_plans
from gearwatch.daemon.ledger.running import RunningTotals
from gearwatch.daemon.ledger.totals import Totals
from gearwatch.daemon.park.plan import TurbinePlan
from gearwatch.daemon.prognosis.assessment import assess
from gearwatch.daemon.prognosis.caveats import spectrum_remarks
from gearwatch.daemon.prognosis.donors import stored_totals, with_donors
from gearwatch.daemon.prognosis.figures import Figures, runs_alike
from gearwatch.daemon.prognosis.remarks import Evidence, warnings
from gearwatch.daemon.prognosis.wear import Wear, data_ends_us, record_of, records_of, tallies_of, walk
from gearwatch.daemon.results import TurbineResult
from gearwatch.daemon.units import BEGINNING_US, DAY_US, END_US, time_us
from gearwatch.kernels.arrays import Floats, Ints

_DAYS_AT_ONCE = 512
_DAYS_BETWEEN_PROBES = 32

_Known = dict[LedgerPlan, tuple[int, Totals]]
"""For each ledger, a number of its first entries and their totals."""


class Day(NamedTuple):
    """What the daemon would have shown at one time. During a gap that is the result of the last sample before it."""

    at_us: int
    result: TurbineResult


class Run(NamedTuple):
    """Days on which only the numbers differ. In place of each number, the result has an array with one for each day."""

    at_us: Ints
    last_sample_us: Ints
    result: TurbineResult
    data_warnings: Ints | int = 0
    """How many warnings each day had beside those in the result."""

    @classmethod
    def of(cls, days: "Day | Run") -> "Run":
        """A run as it is, or a single day as a run. That day's plain numbers serve as arrays of length one."""
        if isinstance(days, Run):
            return days
        last_sample = days.result["last_sample"]
        return cls(np.array([days.at_us]), np.array([time_us(last_sample) if last_sample else days.at_us]), days.result)


class Measured(NamedTuple):
    """A row for each of a turbine's days with samples. A day with an event has a row for each of its parts."""

    day: Ints
    """Days since 1970, in UTC."""
    tallies: Floats
    """A column for each `Tally`."""
    damage: Floats
    """One component's measured damage: 0 while the gearbox has no such component."""


class History:
    """One turbine's past: its stored ledgers, and the results that they give as of any day."""

    def __init__(self, db: sqlite3.Connection, turbine: str, plan: TurbinePlan) -> None:
        self.plan = with_donors(plan, stored_totals(db))
        """The turbine's plan, with the damage that used parts brought from other turbines. The park's lacks that."""
        self.entries = stored_entries(db, turbine, plan)
        self._furthest = self._nothing_known()

    @cached_property
    def totals(self) -> list[Totals]:
        """The totals of each chapter's ledger, as of now."""
        known = self._known_at(END_US, self._furthest)
        return [known[ledger][1] for ledger in ledger_plans(self.plan)]

    def wears(self) -> Iterator[Wear]:
        """The wear at the end of each chapter that has begun, as `walk` gives it."""
        record = record_of(self.plan, self.totals)
        return walk(self.plan, self.totals, record) if record else iter(())

    def wear_at(self, moment_us: int) -> Wear | None:
        """The wear at a past midnight in service, with the unmeasured time charged by what is known now."""
        record = record_of(self.plan, self.totals)
        if record is None or not record.begin_us <= moment_us <= record.now_us:
            return None
        then = next(self._totals_at([moment_us]))
        totals = [replace(now, sums=past.sums) for now, past in zip(self.totals, then, strict=True)]
        *_, wear = walk(self.plan, totals, replace(record, now_us=moment_us))
        return wear

    def wear_as_of(self, at_us: int) -> Wear | None:
        """The wear at a past midnight from only what was known by then, or None before the first sample."""
        totals = next(self._totals_at([at_us]))
        record = record_of(self.plan, totals)
        return None if record is None else list(walk(self.plan, totals, record))[-1]

    def measured(self, component: str, start_us: int, end_us: int) -> Measured:
        """What was measured on the days that start in a period. Neither a repair nor a gap's estimate changes it."""
        parts = []
        bounds_us = np.clip([*(chapter.start_us for chapter in self.plan.chapters), END_US], start_us, end_us)
        for ledger, span_us in zip(ledger_plans(self.plan), pairwise(bounds_us), strict=True):
            own = self.entries[ledger][slice(*self.entries[ledger].start_us.searchsorted(span_us))]
            chosen = np.flatnonzero([part.name == component for part in ledger.gearbox.components])
            damage = own.values[:, ledger.damage_columns.start + chosen].sum(axis=1)
            parts.append((own.start_us // DAY_US, own.values[:, : len(Tally)], damage))
        return Measured(*map(np.concatenate, zip(*parts, strict=True)))

    def days(self, times_us: Iterable[int]) -> Iterator[Day]:
        """The results at some rising times, each a midnight or the last sample's end, from the first with data."""
        times_us = list(times_us)
        for at_us, totals in zip(times_us, self._totals_at(times_us), strict=True):
            result = assess(self.plan, totals)
            if result["last_sample"] is not None:
                yield Day(at_us, result)

    def runs(
        self, times_us: Sequence[int], components: Container[str] | None = None, breaks_us: Sequence[int] = ()
    ) -> Iterator[Run]:
        """The same results as `days`, computed for many days at once, which is some hundred times as fast.

        A new run begins at each of the rising `breaks_us`.
        """
        starts_us = [chapter.start_us for chapter in self.plan.chapters]
        for at_us, totals in self._running(np.array(times_us, np.int64)):
            ends_us = data_ends_us(totals)
            chapter = np.where(ends_us > BEGINNING_US, np.searchsorted(starts_us, ends_us, side="right"), 0)
            for part in runs_alike(chapter, np.searchsorted(breaks_us, at_us, side="right")):
                if chapter[part.start]:
                    own = [ledger[part] for ledger in totals]
                    figures = Figures(self.plan, own, records_of(self.plan, own), components)
                    for run in figures.runs():
                        result = figures.result(run)
                        result["warnings"] = spectrum_remarks(figures.wears.chapter, result, doubtful=True)
                        yield Run(at_us[part][run], ends_us[part][run], result)

    def data_warnings(self, times_us: Sequence[int]) -> Ints:
        """How many warnings the data gave at each time. One that comes and goes within a month may be missed."""
        counts = np.zeros(len(times_us), np.int64)

        def probe(index: int, start: _Known) -> _Known:
            known = self._known_at(times_us[index], start)
            totals = [known[ledger][1] for ledger in ledger_plans(self.plan)]
            if record := record_of(self.plan, totals):
                gearbox, evidence = self.plan.chapter_at(record.now_us).gearbox, Evidence("", self.plan, totals)
                counts[index] = len(list(warnings(gearbox, tallies_of(totals), record, evidence)))
            return known

        def bisect(low: int, high: int, at_low: _Known) -> None:
            if counts[low] == counts[high]:
                counts[low:high] = counts[low]
            elif (middle := (low + high) // 2) > low:
                at_middle = probe(middle, at_low)
                bisect(low, middle, at_low)
                bisect(middle, high, at_middle)

        at_low = probe(0, self._nothing_known())
        for low, high in pairwise([*range(0, len(times_us) - 1, _DAYS_BETWEEN_PROBES), len(times_us) - 1]):
            at_high = probe(high, at_low)
            bisect(low, high, at_low)
            at_low = at_high
        return counts

    def _totals_at(self, times_us: list[int]) -> Iterator[list[Totals]]:
        known = self._nothing_known()
        for at_us in times_us:
            known = self._known_at(at_us, known)
            yield [known[ledger][1] for ledger in ledger_plans(self.plan)]

    def _running(self, times_us: Ints) -> Iterator[tuple[Ints, list[RunningTotals]]]:
        known = self._nothing_known()
        for first in range(0, len(times_us), _DAYS_AT_ONCE):
            at_us, running = times_us[first : first + _DAYS_AT_ONCE], {}
            for ledger, (done, totals) in known.items():
                entries = self.entries[ledger][done:]
                counts = np.searchsorted(entries.start_us, at_us)
                running[ledger] = RunningTotals.after(totals, entries, counts)
                # Sums in another order could be a rounding lower, and measured damage must never seem to fall.
                known[ledger] = done + int(counts[-1]), replace(running[ledger].last, sums=running[ledger].sums[-1])
            self._furthest = dict(known)
            yield at_us, [running[ledger] for ledger in ledger_plans(self.plan)]

    def _nothing_known(self) -> _Known:
        return {ledger: (0, Totals.empty(ledger)) for ledger in self.entries}

    def _known_at(self, at_us: int, earlier: _Known) -> _Known:
        known = {}
        for ledger, (done, totals) in earlier.items():
            end = int(np.searchsorted(self.entries[ledger].start_us, at_us))
            known[ledger] = end, totals.plus(self.entries[ledger][done:end])
        return known


def day_ends(result: TurbineResult, most: int | None = None) -> list[int]:
    """The UTC midnights within a turbine's data, and then its last sample's end. With `most`, only every few days."""
    if result["first_sample"] is None or result["last_sample"] is None:
        return []
    first_us, last_us = time_us(result["first_sample"]), time_us(result["last_sample"])
    midnights_us = range((first_us // DAY_US + 1) * DAY_US, last_us, DAY_US)
    return [*midnights_us[:: len(midnights_us) // most + 1 if most else 1], last_us]
