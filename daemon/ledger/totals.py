"""The sums over a ledger that a prognosis needs. They add up, so a poll need not read the whole history."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from gearwatch.daemon.ledger.calendar import Calendar
from gearwatch.daemon.ledger.plan import LedgerPlan, Tally
from gearwatch.daemon.ledger.seasons import Experience
from gearwatch.daemon.store.ledgers import Entries
from gearwatch.daemon.units import BEGINNING_US, END_US, SECOND_US
from gearwatch.kernels.arrays import Floats, Ints
from gearwatch.kernels.runs import run_starts


class _FromExperience:
    """Deprecated: `Totals.gram` or `Totals.moments`. Unless it is given, it is worked out only when it is read."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, totals: "Totals", value: Floats | None) -> None:
        vars(totals)[self._name] = value

    def __get__(self, totals: "Totals | None", owner: type) -> Floats | None:
        if totals is None:
            return None  # The field's default.
        given: Floats | None = vars(totals)[self._name]
        days = (totals.experience or Experience.empty(totals.plan)).periods
        by_period = days.gram if self._name == "gram" else days.moments[..., :-1]
        return by_period.sum(axis=0) if given is None else given


@dataclass(frozen=True)
class Totals:
    """The sums of a ledger's entries up to some time, and the gaps in its measured time.

    `sums`, `first_us` and `end_us` have a row for each chapter.
    """

    plan: LedgerPlan
    sums: Floats
    first_us: Ints
    """Where measured time begins and, in `end_us`, ends: `END_US` and `BEGINNING_US` in a chapter without any."""
    end_us: Ints
    gram: _FromExperience = _FromExperience()
    """Deprecated: with `moments`, the normal equations of a seasonal fit to the working days. Use `experience`."""
    moments: _FromExperience = _FromExperience()
    gap_start_us: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    """The stretches between the first and the last measured second, of which `gap_share` was not measured."""
    gap_end_us: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    gap_share: Floats = field(default_factory=lambda: np.empty(0))
    last_frozen_us: int = BEGINNING_US
    """The start of the last entry in which signals were frozen."""
    experience: Experience | None = None
    """What the forecast learns from; None before the first entry."""
    calendar: Calendar = field(default_factory=Calendar)

    @classmethod
    def empty(cls, plan: LedgerPlan) -> "Totals":
        """The totals of no entries."""
        chapters = len(plan.cuts_us) + 1
        return cls(plan, np.zeros((chapters, plan.columns)), np.full(chapters, END_US), np.full(chapters, BEGINNING_US))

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

        return Totals(
            plan=self.plan,
            sums=sums,
            first_us=first_us,
            end_us=end_us,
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
