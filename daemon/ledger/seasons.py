"""The sums over a ledger's working days that a forecast learns from. They add up, entry by entry."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gearwatch.daemon.ledger.plan import LedgerPlan, Tally
from gearwatch.daemon.store.ledgers import Entries
from gearwatch.daemon.units import DAY_US
from gearwatch.kernels import experience, seasons
from gearwatch.kernels.arrays import Floats, Ints

_STILL_POWER = 0.001  # A day's mean, as a share of rated. A test run during a repair ends no standstill.


@dataclass(frozen=True)
class WorkingDays:
    """Some days' wear. Its columns are a ledger's damage columns, and then the rotor's revolutions.

    If `sums` has a row for each of several moments, so has every property.
    """

    plan: LedgerPlan
    sums: Floats
    """As `kernels.experience` lays them out."""

    def __getitem__(self, moments: Any) -> "WorkingDays":
        return WorkingDays(self.plan, self.sums[moments])

    @property
    def exposure_s(self) -> Floats:
        """The measured time in each part of the year."""
        return self.sums[..., : seasons.PARTS]

    @property
    def measured_s(self) -> Any:
        """All its time."""
        return self.exposure_s.sum(axis=-1)

    @property
    def first_us(self) -> Any:
        """Where its time begins: at infinity, if it has none."""
        return self.sums[..., experience.FIRST]

    @property
    def end_us(self) -> Any:
        """Where its time ends."""
        return self.sums[..., experience.END]

    @property
    def gram(self) -> Floats:
        """Σ seconds · h hᵀ, with h = (1, cos, sin)."""
        return seasons.gram_of(self.exposure_s)

    @property
    def moments(self) -> Floats:
        """Σ h · wear."""
        return self.sums[..., experience.MOMENTS : self._ring].reshape(*self.sums.shape[:-1], 3, -1)

    @property
    def monthly(self) -> Floats:
        """For the latest months, in any order: the measured seconds, those times the day, and each law's damage."""
        return self.sums[..., self._ring :].reshape(*self.sums.shape[:-1], experience.MONTHS, -1)

    @property
    def _ring(self) -> int:
        return experience.MOMENTS + 3 * _wear_columns(self.plan)


@dataclass(frozen=True)
class Experience:
    """A ledger's days without its long standstills. `forecast_since` divides them into two periods."""

    periods: WorkingDays
    before_still: Floats
    """The periods' sums without the still days at the end, which may yet turn out to be a standstill."""
    standstill: Floats

    @classmethod
    def empty(cls, plan: LedgerPlan) -> "Experience":
        """Of no days."""
        periods = 1 if plan.forecast_since_us is None else 2
        sums = np.tile(experience.no_days(_wear_columns(plan), len(plan.laws)), (periods, 1))
        return cls(WorkingDays(plan, sums), sums, experience.no_standstill())

    @property
    def recent(self) -> WorkingDays:
        """The days since `forecast_since`, or all."""
        return self.periods[-1]

    @property
    def learning(self) -> WorkingDays:
        """The days that the forecast learns from: the recent ones, once there are any."""
        return self.recent if self.recent.measured_s else self.periods[0]

    @property
    def standstill_s(self) -> float:
        """The time in long standstills."""
        return float(self.standstill[experience.STOOD_S])

    @property
    def standstill_end_us(self) -> int | None:
        """When the last one ended, if it has."""
        standing = self.standstill[experience.DAYS_STILL] >= experience.STILL_DAYS
        return int(self.standstill[experience.STOOD_UNTIL]) if self.standstill_s and not standing else None

    def plus(self, entries: Entries) -> "Experience":
        """With later entries added."""
        return self._learned(entries, np.array([len(entries)]))[0]

    def running(self, entries: Entries, counts: Ints) -> WorkingDays:
        """Moments × periods: what `plus` gives for the first few entries, for each of some rising counts."""
        return WorkingDays(self.periods.plan, self._learned(entries, counts)[1])

    def _learned(self, entries: Entries, counts: Ints) -> tuple["Experience", Floats]:
        plan, values, day = self.periods.plan, entries.values, entries.start_us // DAY_US
        since_us, seconds = plan.forecast_since_us, values[:, Tally.MEASURED_S].copy()
        period = np.zeros_like(day) if since_us is None else (entries.start_us >= since_us).astype(np.int64)
        still = values[:, Tally.ENERGY_J] <= _STILL_POWER * 1000 * plan.gearbox.rated_power_kw * seconds
        wear = np.empty((len(entries), _wear_columns(plan)))
        wear[:, :-1], wear[:, -1] = values[:, plan.damage_columns], values[:, Tally.REVOLUTIONS]
        columns = period, day, entries.first_us.copy(), entries.end_us.copy(), seconds, still, wear
        sums, before_still, standstill = self.periods.sums.copy(), self.before_still.copy(), self.standstill.copy()
        as_of = experience.learn(sums, before_still, standstill, columns, counts)
        return Experience(WorkingDays(plan, sums), before_still, standstill), as_of


def _wear_columns(plan: LedgerPlan) -> int:
    return len(plan.torque_factors) * len(plan.laws) + 1
