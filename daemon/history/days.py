"""The results as they stood at the end of each day, from what was known by then."""

import sqlite3
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gearwatch.daemon.errors import UserError
from gearwatch.daemon.ledger.plan import LedgerPlan, ledger_plans
from gearwatch.daemon.ledger.totals import Totals
from gearwatch.daemon.park.plan import TurbinePlan
from gearwatch.daemon.prognosis.assessment import assess
from gearwatch.daemon.prognosis.wear import Wear, record_of, walk
from gearwatch.daemon.results import TurbineResult
from gearwatch.daemon.store import ledgers
from gearwatch.daemon.units import DAY_US, END_US, time_us


class Day(NamedTuple):
    """What the daemon would have shown at one time. During a gap that is the result of the last sample before it."""

    at_us: int
    result: TurbineResult


class History:
    """One turbine's stored ledgers."""

    def __init__(self, db: sqlite3.Connection, turbine: str, plan: TurbinePlan) -> None:
        self.plan = plan
        stored = ledgers.ledgers_of(db, turbine)
        if any(ledger.key not in stored for ledger in ledger_plans(plan)):
            raise UserError("The stored results come from other settings. Run `gearwatch ingest`, or wait for a pass.")
        self._entries = {
            ledger: ledgers.load_entries(db, stored[ledger.key], ledger.columns) for ledger in set(ledger_plans(plan))
        }

    @cached_property
    def totals(self) -> list[Totals]:
        """Those of each chapter's ledger, as of now."""
        return next(self._totals_at([END_US]))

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

    def days(self, times_us: Iterable[int]) -> Iterator[Day]:
        """The results at some rising times, each a midnight or the last sample's end, from the first with data."""
        times_us = list(times_us)
        for at_us, totals in zip(times_us, self._totals_at(times_us), strict=True):
            result = assess(self.plan, totals)
            if result["last_sample"] is not None:
                yield Day(at_us, result)

    def _totals_at(self, times_us: list[int]) -> Iterator[list[Totals]]:
        running: dict[LedgerPlan, tuple[int, Totals]] = {ledger: (0, Totals.empty(ledger)) for ledger in self._entries}
        for at_us in times_us:
            for ledger, entries in self._entries.items():
                (done, totals), end = running[ledger], int(np.searchsorted(entries.start_us, at_us))
                running[ledger] = end, totals.plus(entries[done:end])
            yield [running[ledger][1] for ledger in ledger_plans(self.plan)]


def day_ends(result: TurbineResult, most: int | None = None) -> list[int]:
    """The UTC midnights within a turbine's data, and then its last sample's end. With `most`, only every few days."""
    if result["first_sample"] is None or result["last_sample"] is None:
        return []
    first_us, last_us = time_us(result["first_sample"]), time_us(result["last_sample"])
    midnights_us = range((first_us // DAY_US + 1) * DAY_US, last_us, DAY_US)
    return [*midnights_us[:: len(midnights_us) // most + 1 if most else 1], last_us]
