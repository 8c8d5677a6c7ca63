"""From a local clock to UTC, through the hour that comes twice in autumn and the one that spring leaves out."""

from collections import Counter, defaultdict
from datetime import timezone

import numpy as np
from numpy.typing import NDArray

from gearwatch.connectors.dates import NO_TIME, Stamps
from gearwatch.connectors.offsets import Offsets
from gearwatch.connectors.spec import zone_named

Times = NDArray[np.int64]

_NEAR_US = 3 * 3600 * 10**6
_SOON_US = 2 * 3600 * 10**6
_ORDERLY = 0.7


class Zone:
    """Converts one table's stamps. `folds` holds how far each series has come in a repeated hour, and is added to."""

    def __init__(
        self, name: str, folds: dict[str, tuple[int, bool]], *, end_stamped: bool, written_us: int | None = None
    ) -> None:
        self._written_us = written_us
        self._name, self._folds, self._end_stamped = name, folds, end_stamped
        self._latest: dict[str, int] = {}
        self._steps: defaultdict[str, Counter[str]] = defaultdict(Counter)
        zone = zone_named(name)
        self._offset_us = round(zone.utcoffset(None).total_seconds() * 1e6) if isinstance(zone, timezone) else None

    def to_utc(self, stamps: Stamps, series: str) -> Times:
        """The stamps of one turbine or tag, in the order of the file. A time that never was becomes `NO_TIME`."""
        local = stamps.us
        if self._offset_us == 0 or stamps.in_utc.all():
            return local
        if self._offset_us is not None:
            return np.where(stamps.in_utc, local, local - self._offset_us)
        first, second = self._convert(local)
        if self._end_stamped and (never := first == NO_TIME).any():  # An interval can end just as the clock jumps.
            before, _ = self._convert(local[never] - 1)
            first[never] = second[never] = np.where(before == NO_TIME, NO_TIME, before + 1)
        steps = np.diff(local, prepend=self._latest.get(series, local[0]))
        self._latest[series] = local[-1]
        self._steps[series].update(rising=int((steps > 0).sum()), falling=int((steps < 0).sum()))
        repeated = np.flatnonzero((first != second) & ~stamps.in_utc)
        for rows in _by_year(repeated, local):
            # A file that lies wholly in the hour was written in its second pass, or it is taken for the first.
            seems_second = len(rows) == len(local) and self._written_soon_after(int(second[rows].max()))
            first[rows] = np.where(self._second_time(local, rows, series, seems_second), second[rows], first[rows])
        return np.where(stamps.in_utc, local, first)

    def _convert(self, local: Times) -> tuple[Times, Times]:
        """The first and the last moment at which the clock shows each time."""
        first, second = Offsets.around(self._name, local).either_side(local)
        skipped = first > second
        first[skipped] = second[skipped] = NO_TIME
        return first, second

    def _written_soon_after(self, time_us: int) -> bool:
        return self._written_us is not None and 0 <= self._written_us - time_us < _SOON_US

    def _second_time(self, local: Times, rows: NDArray[np.intp], series: str, seems_second: bool) -> NDArray[np.bool_]:
        """Which of the rows in one repeated hour belong to its second pass."""
        steps, times = self._steps[series], local[rows]
        if steps["falling"] > 2 and max(steps.values()) < _ORDERLY * steps.total():
            return ~np.isin(np.arange(len(times)), np.unique(times, return_index=True)[1])  # Each time's later rows.
        newest_first = steps["falling"] > max(steps["rising"], 2)
        onward = -times if newest_first else times
        furthest, stepped_back = self._folds.get(series, (NO_TIME, False))
        if abs(furthest - int(onward[0])) > _NEAR_US:
            # A file that begins within the hour, and leaves it without stepping back, began in its second pass.
            begins_within = steps.total() < len(local) and rows[0] == 0 and rows[-1] + 1 < len(local)
            furthest, stepped_back = NO_TIME, bool((begins_within or seems_second) and all(np.diff(onward) > 0))
        again, stepped_back = _after_stepping_back(onward, furthest, stepped_back=stepped_back)
        self._folds[series] = max(furthest, int(onward.max())), stepped_back
        return ~again if newest_first else again


def _by_year(rows: NDArray[np.intp], local: Times) -> list[NDArray[np.intp]]:
    years = local[rows].astype("datetime64[us]").astype("datetime64[Y]")
    return [rows[years == year] for year in np.unique(years)]


def _after_stepping_back(times: Times, highest: int, *, stepped_back: bool) -> tuple[NDArray[np.bool_], bool]:
    """The rows that repeat the latest time so far, and all from where the clock steps back."""
    before = np.maximum.accumulate(np.concatenate([[highest], times[:-1]]))
    back = np.logical_or.accumulate(times < before) | stepped_back
    return back | (times == before), bool(back[-1])
