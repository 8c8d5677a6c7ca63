"""What a file's new rows do to the stored rows of the same samples."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from gearwatch.daemon.store.copies import split
from gearwatch.daemon.store.rows import (
    FORGOTTEN,
    OVERRIDDEN,
    WITHDRAWN,
    Rows,
    agrees,
    collapse,
    count_duplicates,
    matched,
    sample_numbers,
    together,
)
from gearwatch.kernels.arrays import Bools, Ints


@dataclass(frozen=True)
class Arrival:
    """Rows of one file and one interval. Those without any value only withdraw what the file gave before."""

    rows: Rows
    file: int
    blanks_withdraw: bool = True
    """False where a missing value may only mean that the signal stands in another row, as in a historian's file."""
    revises: bool = False
    """Whether the file's stored rows of these samples were unfinished, so that other values are no conflict."""

    def join(self, old: Rows | None, earlier: Collection[int], dropped: Counter[str]) -> Rows:
        """All the rows afterwards. `earlier` are the origins of the file's former contents."""
        new = self.rows[filled] if not (filled := self.rows.has_values()).all() else self.rows
        if old is None or not (met := _places(old, self.rows) >= 0).any():
            return together(old, *self._merged(new[:0], new, dropped))
        own, old = split(old, [self.file], met & (old.marks == 0))
        resent = self._resent(new, old)
        dropped["forgotten"] += int(resent.sum())
        if resent.any():
            old, new = together(old, new[resent].marked(resent[resent], FORGOTTEN)), new[~resent]
        if old.hidden is not None:
            outdated, old = split(old, [self.file], (_places(old, new) >= 0) & (old.marks == FORGOTTEN))
            old = together(old, outdated.marked(outdated.marks > 0, OVERRIDDEN))
        if earlier:
            former, old = split(old, earlier, _places(old, self.rows) >= 0)
            old = together(old, self._left_of(former, self.rows[filled][resent]))
        return together(old, *self._merged(own, new, dropped))

    def _merged(self, stored: Rows, new: Rows, dropped: Counter[str]) -> list[Rows]:
        """One row for each of the file's samples, and the rows that it overrides with other values."""
        own = together(stored, new)
        if not own.repeats.any():
            return [own]
        duplicates = count_duplicates(own, own.repeats)
        dropped.update(duplicate=duplicates, joined=int(own.repeats.sum()) - duplicates)
        merged, sample = collapse(own, own.repeats), sample_numbers(own)
        differs = np.any([np.abs(v - merged.signals[name][sample]) > 0 for name, v in own.signals.items()], axis=0)
        if self.revises:
            differs &= own.repeats | (_places(own, stored) < 0)
        return [own[differs].marked(differs[differs], OVERRIDDEN), merged]

    def _resent(self, new: Rows, old: Rows) -> Bools:
        """Which of the new rows have forgotten values."""
        banned = old[old.marks & ~WITHDRAWN == FORGOTTEN]
        if not len(banned) or not len(new):
            return np.zeros(len(new), dtype=np.bool_)
        both = together(banned, new)
        is_new = both.marks == 0
        return np.compress(is_new, matched(both, is_new, ~is_new, agrees))

    def _left_of(self, former: Rows, resent: Rows) -> Rows:
        """What stays of the rows that the file gave for the same samples before it was overwritten."""
        forgotten = (former.marks & ~WITHDRAWN == FORGOTTEN) & (_places(former, resent) < 0)
        new, rest = collapse(self.rows, self.rows.repeats), former[former.marks == 0]
        place, signals = _places(rest, new), dict(rest.signals)
        for name in signals.keys() & new.signals.keys():
            signals[name] = np.where(
                np.isnan(new.signals[name][place]) & (not self.blanks_withdraw), signals[name], np.nan
            )
        rest = replace(rest, signals=signals)
        return together(former[forgotten].marked(forgotten[forgotten], WITHDRAWN), rest[rest.has_values()])


def _places(rows: Rows, among: Rows) -> Ints:
    """Where each row's sample is among rows of one interval, or -1."""
    if not len(among):
        return np.full(len(rows), -1)
    place = np.minimum(among.start_us.searchsorted(rows.start_us), len(among) - 1)
    return np.where((among.start_us[place] == rows.start_us) & (rows.interval_us == among.interval_us[0]), place, -1)
