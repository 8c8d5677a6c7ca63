"""A zone's offsets from UTC by the rules of `tzdata`, for whole arrays of times. polars' built-in rules lag those."""

from bisect import bisect_left
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gearwatch.connectors.spec import zone_named

Times = NDArray[np.int64]

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_DAY_S = 86_400
_SPAN_S = 366 * _DAY_S
_SPANS = range(-1, 240)
"""From 1969 to 2210. The offsets at either end are taken to hold beyond."""


class Offsets(NamedTuple):
    """The offsets that a zone has over some years."""

    changes_us: Times
    """In UTC."""
    offsets_us: Times
    """The one before the first change, and the one after each."""

    @classmethod
    def around(cls, zone: str, times_us: Times) -> "Offsets":
        """The offsets that hold at some times, whether these are local or in UTC."""
        if not len(times_us):
            return _offsets(zone, 0, 0)
        first, last = int(times_us.min()) // 10**6 - _DAY_S, int(times_us.max()) // 10**6 + _DAY_S
        return _offsets(zone, *(min(max(second // _SPAN_S, _SPANS[0]), _SPANS[-1]) for second in (first, last)))

    def at(self, utc_us: Times) -> Times:
        """The offset at each moment."""
        return self.offsets_us[np.searchsorted(self.changes_us, utc_us, "right")]

    def either_side(self, local_us: Times) -> tuple[Times, Times]:
        """Each time in UTC by the offsets before and after a change. They differ only where it is repeated or skipped.

        The first is the earlier in a repeated hour, and the later in a skipped one.
        """
        before, after = self.offsets_us[:-1], self.offsets_us[1:]
        late, early = (self.changes_us + side(before, after) for side in (np.maximum, np.minimum))
        first, second = (
            local_us - self.offsets_us[np.searchsorted(edges, local_us, "right")] for edges in (late, early)
        )
        return first, second


def on_the_clock(zone: str, utc_us: Times) -> Times:
    """What a zone's clock shows at some moments."""
    return utc_us + Offsets.around(zone, utc_us).at(utc_us)


def in_repeated_hour(zone: str, utc_us: Times) -> NDArray[np.bool_]:
    """Whether a zone's clock shows each moment's time twice, as it is set back."""
    first, second = Offsets.around(zone, utc_us).either_side(on_the_clock(zone, utc_us))
    return first < second


@lru_cache(maxsize=256)
def _offsets(zone: str, first_span: int, last_span: int) -> Offsets:
    changes_s = [second for span in range(first_span, last_span + 1) for second in _changes_s(zone, span)]
    offsets_s = [_offset_s(zone, second) for second in (first_span * _SPAN_S, *changes_s)]
    return Offsets(np.array(changes_s, np.int64) * 10**6, np.array(offsets_s, np.int64) * 10**6)


@lru_cache(maxsize=1024)
def _changes_s(zone: str, span: int) -> tuple[int, ...]:
    """When a zone's offset changes. `zoneinfo` does not list that, so it is searched for, a day at a time."""
    days = range(span * _SPAN_S, (span + 1) * _SPAN_S + 1, _DAY_S)
    offsets = [_offset_s(zone, day) for day in days]
    return tuple(
        day + bisect_left(range(day, day + _DAY_S), True, key=lambda second: _offset_s(zone, second) != offset)
        for day, offset, following in zip(days, offsets, offsets[1:], strict=False)
        if offset != following
    )


def _offset_s(zone: str, second: int) -> int:
    offset = (_EPOCH + timedelta(seconds=second)).astimezone(zone_named(zone)).utcoffset()
    return round(offset.total_seconds()) if offset else 0
