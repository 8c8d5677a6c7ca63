"""What a file's new rows do to the stored rows of the same samples."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from gearwatch.daemon.store import forgetting
from gearwatch.daemon.store.copies import split, without_old_copies
from gearwatch.daemon.store.rows import (
    FORGOTTEN,
    OVERRIDDEN,
    WITHDRAWN,
    Rows,
    collapse,
    count_duplicates,
    sample_numbers,
    together,
)
from gearwatch.kernels.arrays import Bools, Ints


@dataclass(frozen=True)
class Arrival:
    """New rows of one file, all of one length. A row without any value only withdraws what the file gave before."""

    rows: Rows
    file: int
    blanks_withdraw: bool = True
    """False where a missing value may only mean that the signal stands in another row, as in a historian's file."""
    revises: bool = False
    """Whether the file's stored rows of these samples were unfinished, so that other values are no conflict."""

    def join(self, old: Rows | None, earlier: Collection[int], tally: Counter[str]) -> Rows:
        """Put the new rows among the stored ones, and give them all. `tally` counts what became of the new ones.

        They replace the file's own rows of the same samples, also those of its former contents, whose origins are
        `earlier`. Other files' rows stay beside them. A new row with forgotten values is itself marked as forgotten.
        """
        filled = self.rows.has_values()
        new = self.rows if filled.all() else self.rows[filled]
        if old is None or old.start_us[-1] < self.rows.start_us[0] or not (_places(old, self.rows) >= 0).any():
            return together(old, *self._merged(new[:0], new, tally)) if new.repeats.any() else together(old, new)
        stored, old = split(old, [self.file], (_places(old, new) >= 0) & (old.marks == 0))
        overridden, new = self._merged(stored, new, tally)
        resent = forgetting.resent(new, old)
        tally["forgotten"] += int(resent.sum())
        if old.hidden is not None:
            outdated, old = split(old, [self.file], (_places(old, new[~resent]) >= 0) & (old.marks == FORGOTTEN))
            old = together(old, outdated.marked(outdated.marks > 0, WITHDRAWN))
        if earlier:
            old = without_old_copies(old, earlier, self._blanks(old))
            former, old = split(old, earlier, _places(old, self.rows) >= 0)
            banned = former[forgetting.is_banned(former) & (_places(former, new[resent]) < 0)]
            old = together(old, banned.marked(banned.marks > 0, WITHDRAWN), self._left_of(former.counting(), tally))
        overridden = overridden.marked(_places(overridden, new[resent]) >= 0, FORGOTTEN)
        return together(old, overridden, new.marked(resent, FORGOTTEN))

    def _merged(self, stored: Rows, new: Rows, tally: Counter[str]) -> tuple[Rows, Rows]:
        """Merge one file's rows. Gives those that a later row overrides with other values, and one for each sample."""
        own = together(stored, new)
        if not own.repeats.any():
            return own[:0], own
        duplicates = count_duplicates(own, own.repeats)
        tally.update(duplicate=duplicates, joined=int(own.repeats.sum()) - duplicates)
        merged, sample = collapse(own, own.repeats), sample_numbers(own)
        differs = np.any([np.abs(v - merged.signals[name][sample]) > 0 for name, v in own.signals.items()], axis=0)
        if self.revises:
            differs &= own.repeats | (_places(own, stored) < 0)
        return own[differs].marked(differs[differs], OVERRIDDEN), merged

    def _blanks(self, old: Rows) -> Bools:
        """Which rows have a value that the new ones withdraw by leaving it blank."""
        new, blanked = collapse(self.rows, self.rows.repeats), np.zeros(len(old), dtype=np.bool_)
        place = _places(old, new)
        for name in old.signals.keys() & new.signals.keys() if self.blanks_withdraw else ():
            blanked |= np.isnan(new.signals[name][place]) & ~np.isnan(old.signals[name])
        return blanked & (place >= 0)

    def _left_of(self, former: Rows, tally: Counter[str]) -> Rows:
        """What stays of the rows that the file gave for the same samples before: the signals that it no longer has."""
        tally["blanked"] += int(self._blanks(former).sum())
        new, signals = collapse(self.rows, self.rows.repeats), dict(former.signals)
        place = _places(former, new)
        for name in signals.keys() & new.signals.keys():
            stays = np.isnan(new.signals[name][place]) & (not self.blanks_withdraw)
            signals[name] = np.where(stays, signals[name], np.nan)
        former = replace(former, signals=signals)
        return former[former.has_values()]


def _places(rows: Rows, among: Rows) -> Ints:
    """Where each row's sample is among rows of one interval, or -1."""
    if not len(among):
        return np.full(len(rows), -1)
    place = np.minimum(among.start_us.searchsorted(rows.start_us), len(among) - 1)
    return np.where((among.start_us[place] == rows.start_us) & (rows.interval_us == among.interval_us[0]), place, -1)
