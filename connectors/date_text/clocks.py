"""The time of day in cells of one shape, and what follows it: an offset, or the end of a period."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gearwatch.connectors.date_text.cells import Cells, Ints

DAY_US = 86_400 * 10**6
MINUTE_US = 60 * 10**6

_DAY_MINUTES = 1440


def clock_of(cells: Cells) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """Microseconds since midnight, and where they stand for a time that exists. 24:00 is the next midnight."""
    form = cells.form
    hour, minute, second = cells.number("hour"), cells.number("minute"), cells.number("second")
    exists = (minute < 60) & (second <= 60)
    if form.afternoon is not None:
        exists &= hour <= 12
        hour = hour % 12 + 12 * form.afternoon
    us = (hour * 3600 + minute * 60 + second) * np.int64(10**6)
    if places := len(form.digits.get("fraction", ())):
        us += cells.number("fraction") * 10 ** (6 - places)
    return us, exists & (us <= DAY_US)


def offset_of(cells: Cells) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """The microseconds east of UTC that follow the time, and where a zone can have them."""
    hours, minutes = cells.number("hours"), cells.number("minutes")
    exists = (hours <= 14) & (minutes < 60) & (minutes % 15 == 0)
    return (60 * hours + minutes) * np.int64(cells.form.sign * MINUTE_US), exists


def are_periods(groups: Sequence[Cells], interval_us: int) -> bool | None:
    """Whether in cells such as "04:50-05:00" the dash leads to an end, and not to an offset. None if it may be either.

    An offset stays as the time moves, and an end moves with it.
    """
    starts = np.concatenate([clock_of(cells)[0] // MINUTE_US for cells in groups])
    ends: Ints = np.concatenate([60 * cells.number("hours") + cells.number("minutes") for cells in groups])
    starts, first = np.unique(starts, return_index=True)
    lengths = (ends[first] - starts) % _DAY_MINUTES
    if len(starts) > 1:
        return bool(np.bincount(lengths).max() > np.unique(ends[first], return_counts=True)[1].max())
    if not offset_of(groups[0])[1][0]:
        return True
    return None if lengths[0] == interval_us // MINUTE_US % _DAY_MINUTES else False
