"""The sums over a ledger that a prognosis needs. They add up, so a poll need not read the whole history."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from gearwatch.daemon.ledger.calendar import Calendar
from gearwatch.daemon.ledger.plan import LedgerPlan, Tally
from gearwatch.daemon.ledger.seasons import Experience
from gearwatch.daemon.store.ledgers import Entries
from gearwatch.daemon.units import BEGINNING_US, DAY_US, END_US, SECOND_US
from gearwatch.kernels.arrays import Floats, Ints
from gearwatch.kernels.runs import run_starts
from gearwatch.kernels.seasons import at_noon


@dataclass(frozen=True)
class Totals:
    """A ledger's entries up to some time. `sums`, `first_us` and `end_us` have a row for each chapter."""

    plan: LedgerPlan
    sums: Floats
    first_us: Ints
    """Where measured time begins and, in `end_us`, ends: `END_US` and `BEGINNING_US` in a chapter without any."""
    end_us: Ints
    gram: Floats
    """With `moments`, the normal equations of the seasonal fit."""
    moments: Floats
    gap_start_us: Ints
    """The stretches between the first and the last measured second, of which `gap_share` was not measured."""
    gap_end_us: Ints
    gap_share: Floats
    last_frozen_us: int
    """The start of the last entry in which signals were frozen."""
    experience: Experience | None = None
    """What the forecast learns from; None before the first entry."""
    calendar: Calendar = field(default_factory=Calendar)

    @classmethod
    def empty(cls, plan: LedgerPlan) -> "Totals":
        """The totals of no entries."""
        chapters, damage_columns = len(plan.cuts_us) + 1, len(plan.torque_factors) * len(plan.laws)
        no_times = np.empty(0, dtype=np.int64)
        return cls(
            plan=plan,
            sums=np.zeros((chapters, plan.columns)),
            first_us=np.full(chapters, END_US),
            end_us=np.full(chapters, BEGINNING_US),
            gram=np.zeros((3, 3)),
            moments=np.zeros((3, damage_columns)),
            gap_start_us=no_times,
            gap_end_us=no_times,
            gap_share=np.empty(0),
            last_frozen_us=BEGINNING_US,
        )

    def plus(self, entries: Entries) -> "Totals":
        """These totals with later entries added."""
        if not len(entries):
            return self
        chapter = np.searchsorted(self.plan.cuts_us, entries.start_us, side="right")
        firsts = run_starts(chapter)
        sums = self.sums.copy()
        sums[chapter[firsts]] += np.add.reduceat(entries.values, firsts)

        measured_s = entries.values[:, Tally.MEASURED_S]
        has_time = measured_s > 0
        starts_us, ends_us = entries.first_us[has_time], entries.end_us[has_time]
        first_us, end_us = self.first_us.copy(), self.end_us.copy()
        np.minimum.at(first_us, chapter[has_time], starts_us)
        np.maximum.at(end_us, chapter[has_time], ends_us)

        within = 1 - measured_s[has_time] / ((ends_us - starts_us) / SECOND_US)
        previous_us = np.concatenate([[self.end_us.max()], ends_us])[:-1]
        between = (previous_us > BEGINNING_US) & (previous_us < starts_us)
        partial = within > 0

        # A day that an event splits is still one point of the fit, so both its parts stand at noon.
        noon = at_noon(entries.start_us // DAY_US)
        return Totals(
            plan=self.plan,
            sums=sums,
            first_us=first_us,
            end_us=end_us,
            gram=self.gram + np.einsum("di,dj,d->ij", noon, noon, measured_s),
            moments=self.moments + np.einsum("di,dj->ij", noon, entries.values[:, self.plan.damage_columns]),
            gap_start_us=np.concatenate([self.gap_start_us, previous_us[between], starts_us[partial]]),
            gap_end_us=np.concatenate([self.gap_end_us, starts_us[between], ends_us[partial]]),
            gap_share=np.concatenate([self.gap_share, np.ones(between.sum()), within[partial]]),
            last_frozen_us=int(
                entries.start_us[entries.values[:, Tally.FROZEN_S] > 0].max(initial=self.last_frozen_us)
            ),
            experience=(self.experience or Experience.empty(self.plan)).plus(entries),
            calendar=self.calendar.plus(entries),
        )

    @cached_property
    def all_gaps(self) -> tuple[Ints, Ints, Floats]:
        """The start, end and share of each gap, in their order, with those before and after all data."""
        first_us, last_us = min(self.first_us.tolist()), max(self.end_us.tolist())
        if first_us == END_US:
            first_us = last_us = 0
        starts_us = np.concatenate([[BEGINNING_US], self.gap_start_us, [last_us]])
        ends_us = np.concatenate([[first_us], self.gap_end_us, [END_US]])
        order = starts_us.argsort(kind="stable")
        return starts_us[order], ends_us[order], np.concatenate([[1.0], self.gap_share, [1.0]])[order]

    def gaps(self, start_us: int, end_us: int) -> tuple[Floats, Floats, Floats]:
        """The time in a period that was not measured: each stretch's start and length in seconds, and its share."""
        starts_us, ends_us, shares = self.all_gaps
        starts_us, ends_us = np.maximum(starts_us, start_us), np.minimum(ends_us, end_us)
        inside = starts_us < ends_us
        return starts_us[inside] / SECOND_US, (ends_us[inside] - starts_us[inside]) / SECOND_US, shares[inside]
