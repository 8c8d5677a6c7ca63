"""A ledger's totals as of several moments, such as each day of a history. A poll has a single moment."""

from dataclasses import dataclass

import numpy as np

from gearwatch.daemon.ledger.plan import Tally
from gearwatch.daemon.ledger.seasons import Experience, WorkingDays
from gearwatch.daemon.ledger.totals import Totals
from gearwatch.daemon.store.ledgers import Entries
from gearwatch.daemon.units import BEGINNING_US, END_US
from gearwatch.kernels.arrays import Floats, Ints
from gearwatch.kernels.outlook import integrals_until


@dataclass(frozen=True)
class RunningTotals:
    """The arrays are those of `Totals`, with a first axis of rising moments."""

    last: Totals
    """The totals of the last moment, or of a later one."""
    sums: Floats
    first_us: Ints
    end_us: Ints
    periods: WorkingDays

    @classmethod
    def of(cls, totals: Totals) -> "RunningTotals":
        """Some totals as a single moment."""
        periods = (totals.experience or Experience.empty(totals.plan)).periods
        return cls(totals, totals.sums[None], totals.first_us[None], totals.end_us[None], periods[None])

    @classmethod
    def after(cls, totals: Totals, entries: Entries, counts: Ints) -> "RunningTotals":
        """A moment for each of some rising `counts`: the `totals` with that many of the entries added."""
        entries = entries[: counts[-1]]
        sums = np.repeat(totals.sums[None], len(counts), axis=0)
        first_us, end_us = (np.repeat(times[None], len(counts), axis=0) for times in (totals.first_us, totals.end_us))
        bounds = np.searchsorted(entries.start_us, [BEGINNING_US, *totals.plan.cuts_us, END_US])
        for chapter in np.flatnonzero(np.diff(bounds)):
            own = entries[bounds[chapter] : bounds[chapter + 1]]
            has_time, taken = own.values[:, Tally.MEASURED_S] > 0, np.clip(counts - bounds[chapter], 0, len(own))
            for running, operation, values in (
                (sums, np.add, own.values),
                (first_us, np.minimum, np.where(has_time, own.first_us, END_US)),
                (end_us, np.maximum, np.where(has_time, own.end_us, BEGINNING_US)),
            ):
                running[:, chapter] = operation.accumulate(np.concatenate([running[:1, chapter], values]))[taken]
        periods = (totals.experience or Experience.empty(totals.plan)).running(entries, counts)
        return cls(totals.plus(entries), sums, first_us, end_us, periods)

    def __getitem__(self, moments: slice) -> "RunningTotals":
        arrays = self.sums[moments], self.first_us[moments], self.end_us[moments]
        return RunningTotals(self.last, *arrays, self.periods[moments])

    def unmeasured(self, start_us: int, ends_us: Ints, terms: int) -> Floats:
        """The integrals of 1, cos ωt, sin ωt and so on over the gaps from one time until each of some rising ones."""
        return integrals_until(*self.last.all_gaps, start_us, ends_us, terms)
