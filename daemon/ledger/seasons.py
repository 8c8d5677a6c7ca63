"""The sums over a ledger's working days that a forecast learns from. They add up, entry by entry."""

from dataclasses import dataclass, replace

import numpy as np

from gearwatch.daemon.ledger.plan import LedgerPlan, Tally
from gearwatch.daemon.store.ledgers import Entries
from gearwatch.daemon.units import BEGINNING_US, DAY_US, END_US
from gearwatch.kernels import seasons
from gearwatch.kernels.arrays import Bools, Floats, Ints

MONTH_DAYS = 30
STILL_DAYS = 6
"""Any standstill of a week holds so many whole UTC days."""
_STILL_POWER = 0.001  # A day's mean, as a share of rated. A test run during a repair ends no standstill.
_MOST_MONTHS = 60


@dataclass(frozen=True)
class WorkingDays:
    """Some days' wear. Its columns are a ledger's damage columns, and then the rotor's revolutions."""

    exposure_s: Floats
    """The measured time in each part of the year."""
    moments: Floats
    """Σ (1, cos, sin) · wear."""
    first_us: int
    end_us: int
    month: Ints
    """The numbers since 1970 of the latest months that have any of the days."""
    monthly: Floats
    """For each of them the measured seconds, those times the day's number, and each law's damage."""

    @classmethod
    def empty(cls, plan: LedgerPlan) -> "WorkingDays":
        """Of no days."""
        moments = np.zeros((3, len(plan.torque_factors) * len(plan.laws) + 1))
        no_months = np.empty(0, dtype=np.int64), np.empty((0, 2 + len(plan.laws)))
        return cls(np.zeros(seasons.PARTS), moments, END_US, BEGINNING_US, *no_months)

    @property
    def measured_s(self) -> float:
        """All its time."""
        return float(self.exposure_s.sum())

    @property
    def gram(self) -> Floats:
        """Σ seconds · h hᵀ, with h = (1, cos, sin)."""
        return (seasons.PART_HARMONICS.T * self.exposure_s) @ seasons.PART_HARMONICS

    def plus(self, plan: LedgerPlan, entries: Entries) -> "WorkingDays":
        """With later entries added."""
        if not len(entries):
            return self
        values, day = entries.values, entries.start_us // DAY_US
        seconds, part = values[:, Tally.MEASURED_S], seasons.part_of_year(day)
        wear = np.column_stack([values[:, plan.damage_columns], values[:, Tally.REVOLUTIONS]])
        month = np.concatenate([self.month, day // MONTH_DAYS])
        monthly = np.concatenate([self.monthly, np.column_stack([seconds, seconds * day, wear[:, : len(plan.laws)]])])
        firsts = np.flatnonzero(np.concatenate([[True], month[1:] != month[:-1]]))[-_MOST_MONTHS:]
        return WorkingDays(
            exposure_s=self.exposure_s + np.bincount(part, seconds, seasons.PARTS),
            moments=self.moments + np.einsum("di,dj->ij", seasons.PART_HARMONICS[part], wear),
            first_us=min(self.first_us, int(entries.first_us[0])),
            end_us=int(entries.end_us[-1]),
            month=month[firsts],
            monthly=np.add.reduceat(monthly, firsts),
        )


@dataclass(frozen=True)
class Experience:
    """A ledger's days, apart by whether they come before `forecast_since`, and without its long standstills."""

    earlier: WorkingDays
    recent: WorkingDays
    waiting: Entries | None = None
    """The still days at the end. They are a calm or the start of a standstill, and only later days can tell."""
    standstill_s: float = 0.0
    standstill_end_us: int = BEGINNING_US
    standing: bool = False
    """Whether the last day is part of a long standstill."""

    @classmethod
    def empty(cls, plan: LedgerPlan) -> "Experience":
        """Of no days."""
        return cls(WorkingDays.empty(plan), WorkingDays.empty(plan))

    def plus(self, plan: LedgerPlan, entries: Entries) -> "Experience":
        """With later entries added. Days without data neither end a standstill nor count towards one."""
        entries = _joined(self.waiting, _chosen(entries, entries.values[:, Tally.MEASURED_S] > 0))
        if not len(entries):
            return self
        seconds = entries.values[:, Tally.MEASURED_S]
        still = entries.values[:, Tally.ENERGY_J] <= _STILL_POWER * 1000 * plan.gearbox.rated_power_kw * seconds
        if not still.any():
            return self._learned(plan, entries, waiting=None, standing=False)
        run = np.cumsum(~still)
        new_day = np.diff(entries.start_us // DAY_US, prepend=-1) != 0
        long = np.bincount(run, still & new_day) >= STILL_DAYS
        long[0] |= self.standing
        stood = still & long[run]
        waits = still & ~stood & (run == run[-1])
        return replace(
            self._learned(plan, _chosen(entries, ~stood & ~waits), _chosen(entries, waits), bool(stood[-1])),
            standstill_s=self.standstill_s + float(seconds[stood].sum()),
            standstill_end_us=int(entries.end_us[stood].max(initial=self.standstill_end_us)),
        )

    def settled(self, plan: LedgerPlan) -> "Experience":
        """As it stands today, when the still days at the end count as a calm."""
        return self._learned(plan, self.waiting, None, self.standing) if self.waiting else self

    def _learned(self, plan: LedgerPlan, entries: Entries, waiting: Entries | None, standing: bool) -> "Experience":
        since = 0 if plan.forecast_since_us is None else int(np.searchsorted(entries.start_us, plan.forecast_since_us))
        earlier, recent = self.earlier.plus(plan, entries[:since]), self.recent.plus(plan, entries[since:])
        return Experience(earlier, recent, waiting, self.standstill_s, self.standstill_end_us, standing)


def _chosen(entries: Entries, which: Bools) -> Entries:
    if which.all():
        return entries
    return Entries(entries.start_us[which], entries.first_us[which], entries.end_us[which], entries.values[which])


def _joined(first: Entries | None, second: Entries) -> Entries:
    if not first:
        return second
    columns = ("start_us", "first_us", "end_us", "values")
    return Entries(*(np.concatenate([getattr(first, name), getattr(second, name)]) for name in columns))
