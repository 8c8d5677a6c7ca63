"""The damage that used parts bring with them from the turbine of this park that they ran in: their donor."""

import sqlite3
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from gearwatch.daemon.ledger._stored import stored_entries
from gearwatch.daemon.ledger.plan import ledger_plans
from gearwatch.daemon.ledger.running import RunningTotals
from gearwatch.daemon.ledger.totals import Totals
from gearwatch.daemon.park.plan import Chapter, Donor, PartWear, TurbinePlan
from gearwatch.daemon.prognosis.wear import Records, laws_of, record_of, walk_each
from gearwatch.daemon.store import ledgers
from gearwatch.daemon.units import END_US

TotalsOf = Callable[[str, TurbinePlan], Sequence[Totals] | None]
"""Gives the totals of a turbine's ledgers by chapter, or None for a turbine without any."""


def with_donors(plan: TurbinePlan, totals_of: TotalsOf, before_us: int = END_US) -> TurbinePlan:
    """A plan whose chapters say what their used parts `brought`. Only such a plan can be assessed, if it has donors.

    A donor's own parts may have had a donor, always at an earlier time, which is what `before_us` is for.
    """

    def resolved(chapter: Chapter) -> Chapter:
        if chapter.donor is None or chapter.start_us >= before_us:
            return chapter
        return replace(
            chapter, brought=_wear_at_removal(chapter.donor, plan.neighbours[chapter.donor.turbine], totals_of)
        )

    return replace(plan, chapters=tuple(map(resolved, plan.chapters))) if any(c.donor for c in plan.chapters) else plan


def stored_totals(db: sqlite3.Connection) -> TotalsOf:
    """The `TotalsOf` that reads whole ledgers from a state."""

    def totals_of(turbine: str, plan: TurbinePlan) -> list[Totals] | None:
        if not ledgers.ledgers_of(db, turbine):
            return None
        entries = stored_entries(db, turbine, plan)
        totals = {ledger: Totals.empty(ledger).plus(own) for ledger, own in entries.items()}
        return [totals[ledger] for ledger in ledger_plans(plan)]

    return totals_of


def _wear_at_removal(donor: Donor, plan: TurbinePlan, totals_of: TotalsOf) -> dict[str, PartWear]:
    """By component. The time from the donor's last sample to the removal is a gap like any other."""
    totals = totals_of(donor.turbine, plan)
    record = record_of(plan, totals) if totals else None
    if totals is None or record is None:
        return {}
    begin_us, until_us = record.first_us if plan.commissioned_us is None else plan.commissioned_us, donor.until_us - 1
    if until_us <= begin_us:
        return {}
    records = Records(record.first_us, np.array([until_us]), np.array([begin_us]), unmeasured_s=np.ones(1))
    *_, wears = walk_each(with_donors(plan, totals_of, donor.until_us), list(map(RunningTotals.of, totals)), records)
    wear, found = wears[0], {}
    for component in wear.chapter.gearbox.components:
        laws = laws_of(wear.ledger, component.name)
        arrays = wear.measured[:, laws], wear.estimated[:, laws], wear.scatter[laws]
        age_us = donor.until_us - int(wear.since_us[laws[0]])
        found[component.name] = PartWear(*arrays, age_us, tuple(wear.inspections[component.name]))
    return found
