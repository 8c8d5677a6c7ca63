"""Withdrawing the rows that an overwritten file now gives under another turbine's name, as when a typo is mended."""

from collections.abc import Iterable, Iterator

import numpy as np

from gearwatch.connectors.samples import Samples
from gearwatch.daemon.store.copies import split, without_old_copies
from gearwatch.daemon.store.forgetting import is_loaded
from gearwatch.daemon.store.rows import Rows, value_hashes
from gearwatch.daemon.store.samples import SampleStore, days_of
from gearwatch.daemon.units import BEGINNING_US, END_US
from gearwatch.kernels.arrays import Ints


class Resending:
    """Finds the rows of an overwritten file that have kept their time and values, and changed their turbine.

    Make one before the new rows are stored: it hands the old ones over to the origin `former`. Then `note` each batch.

    Equal rows alone prove little, since any two turbines agree at rest, and a file's name may be used again for another
    turbine. So rows are withdrawn only if most of the file is unchanged, or all of it comes again from the same start.
    """

    def __init__(self, samples: SampleStore, file: int, former: int) -> None:
        self._samples, self._former = samples, former
        self._had = {
            turbine: np.unique(np.concatenate(starts_us))
            for turbine, days in samples.spans(file).items()
            if (starts_us := [rows.start_us for rows in samples.rows_of(turbine, [file], days)])
        }
        self._old_first_us = min((int(start_us[0]) for start_us in self._had.values()), default=0)
        self._old_end_us = max((int(start_us[-1]) + 1 for start_us in self._had.values()), default=0)
        self._first_us, self._end_us = END_US, BEGINNING_US
        self._gained: list[Ints] = []
        self._kept = 0
        samples.detach(file, former)

    def noting(self, batches: Iterable[Samples]) -> Iterator[Samples]:
        """Pass on the file's new batches, and `note` each."""
        for samples in batches:
            self.note(samples)
            yield samples

    def note(self, samples: Samples) -> None:
        """Count the new rows whose turbine and time the file had before, and remember the values of the others."""
        self._first_us = min(self._first_us, int(samples.start_us[0]))
        self._end_us = max(self._end_us, int(samples.start_us[-1]) + 1)
        rows = Rows.of(samples, 0).between(self._old_first_us, self._old_end_us)
        had = self._had.get(samples.turbine, rows.start_us[:0])
        gained = had.searchsorted(rows.start_us, "right") == had.searchsorted(rows.start_us)
        self._kept += int((~gained & ~rows.repeats).sum())
        if gained.any():
            self._gained.append(_signatures(rows[gained]))

    def withdraw_renamed(self) -> list[str]:
        """Call this once all the new rows are stored. Gives the turbines that have lost some."""
        if not self._gained:
            return []
        gained = np.concatenate(self._gained)
        found = {turbine: self._renamed(turbine, gained) for turbine in self._had}
        renamed, loaded = sum(len(start_us) for start_us, _ in found.values()), any(x for _, x in found.values())
        whole = self._first_us == self._old_first_us and self._kept + renamed >= sum(map(len, self._had.values()))
        if self._kept <= renamed and not (whole and loaded):
            return []
        losers = [turbine for turbine, (start_us, _) in found.items() if len(start_us)]
        for turbine in losers:
            self._withdraw(turbine, found[turbine][0])
        return losers

    def _renamed(self, turbine: str, gained: Ints) -> tuple[Ints, bool]:
        """The times of a turbine's rows that now name another, and whether any of them has load.

        Gives none unless they are most of the rows that the turbine has lost, since a few may agree by chance.
        """
        starts_us, lost, loaded = [np.empty(0, dtype=np.int64)], 0, False
        for rows in self._samples.rows_of(turbine, [self._former], days_of(self._first_us, self._end_us)):
            rows = rows.between(self._first_us, self._end_us)
            found = rows[np.isin(_signatures(rows), gained)]
            starts_us.append(np.unique(found.start_us))
            lost, loaded = lost + int((~rows.repeats).sum()), loaded or bool(is_loaded(found).any())
        start_us = np.concatenate(starts_us)
        return (start_us, loaded) if 2 * len(start_us) > lost else (start_us[:0], False)

    def _withdraw(self, turbine: str, start_us: Ints) -> None:
        def without(rows: Rows) -> Rows:
            renamed = np.isin(rows.start_us, start_us)
            return split(without_old_copies(rows, [self._former], renamed), [self._former], renamed)[1]

        self._samples.edit(turbine, int(start_us[0]), int(start_us[-1]) + 1, without)


def _signatures(rows: Rows) -> Ints:
    """A number for each row that is the same for the same time and values."""
    return value_hashes(rows) + rows.start_us
