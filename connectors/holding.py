"""From values that were recorded as they changed to samples on the interval's grid.

A value holds until its signal's next one, and at most for `hold`. Nothing is known beyond the interval in which the
table ends, nor before a signal's first value in it.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gearwatch.connectors.samples import LOAD_SIGNALS, Account, Samples

Times = NDArray[np.int64]
Floats = NDArray[np.float64]

_MOST_WAITING = 1_000_000
_WINDOW_INTERVALS = 250_000
"""What is computed at once. It is longer than any `hold`."""
_NEVER = -(2**62)


@dataclass
class Tail:
    """One signal's latest values, which are kept because they hold into the intervals to come."""

    times_us: list[int] = field(default_factory=list)
    values: list[float] = field(default_factory=list)
    given_us: int = _NEVER
    """The end of the intervals that have been given."""


class _Changes(NamedTuple):
    """Sorted values of one signal, and the period to sample. A NaN ends the value before it with their interval."""

    signal: str
    times_us: Times
    values: Floats
    start_us: int
    end_us: int
    given_us: int


class Holder:
    """Samples one table's values. `tails`, by turbine and signal, is added to."""

    def __init__(self, interval_us: int, hold_us: int, tails: dict[str, dict[str, Tail]]) -> None:
        self._interval_us, self._hold_us, self._tails = interval_us, hold_us, tails
        self._waiting: defaultdict[tuple[str, str], list[tuple[Times, Floats]]] = defaultdict(list)
        self._count = 0
        self._latest_us = max((tail.times_us[-1] for own in tails.values() for tail in own.values()), default=_NEVER)

    def add(self, turbine: str, signal: str, times_us: Times, values: Floats) -> None:
        """Take some values, in any order."""
        if len(times_us):
            self._waiting[turbine, signal].append((times_us, values))
            self._tails.setdefault(turbine, {}).setdefault(signal, Tail())
            self._count += len(times_us)
            self._latest_us = max(self._latest_us, int(times_us.max()))

    def samples(self, account: Account, *, at_end: bool) -> Iterator[list[Samples]]:
        """The samples that are ready: all at the table's end, and before it whole intervals if many values wait."""
        if not at_end and self._count < _MOST_WAITING:
            return
        self._count = 0
        for turbine, tails in self._tails.items():
            parts = [part for signal, tail in tails.items() for part in self._due(turbine, signal, tail, at_end)]
            size_us = _WINDOW_INTERVALS * self._interval_us
            reached = [(part.times_us + ahead_us) // size_us for part in parts for ahead_us in (0, self._hold_us)]
            for window in np.unique(np.concatenate(reached)).tolist() if parts else []:
                if samples := self._sampled(turbine, parts, window * size_us, (window + 1) * size_us, account):
                    yield [samples]

    def _due(self, turbine: str, signal: str, tail: Tail, at_end: bool) -> Iterator[_Changes]:
        waiting = self._waiting.pop((turbine, signal), [])
        new_us = np.concatenate([np.zeros(0, np.int64), *(times_us for times_us, _ in waiting)])
        new_values = np.concatenate([np.zeros(0), *(values for _, values in waiting)])
        kept_us = self._floor(tail.times_us[-1]) if tail.times_us else _NEVER
        if (late := new_us < kept_us).any():  # The values around these have been sampled and let go.
            times_us, values = _by_time(new_us[late], new_values[late])
            yield _Changes(signal, times_us, values, _NEVER, self._floor(times_us[-1]) + self._interval_us, _NEVER)
        times_us, values = _by_time(
            np.append(np.array(tail.times_us, np.int64), new_us), np.append(tail.values, new_values)
        )
        start_us = max(kept_us, self._floor(new_us[~late].min(initial=tail.given_us)))
        end_us = -self._floor(-self._latest_us) if at_end else self._floor(times_us[-1])
        if start_us < end_us:
            yield _Changes(signal, times_us, values, start_us, end_us, tail.given_us)
        first = max(int(np.searchsorted(times_us, self._floor(times_us[-1]), "right")) - 1, 0)
        tail.times_us, tail.values = times_us[first:].tolist(), values[first:].tolist()
        tail.given_us = max(end_us, start_us)

    def _sampled(
        self, turbine: str, parts: list[_Changes], start_us: int, end_us: int, account: Account
    ) -> Samples | None:
        sampled = [self._statistics(part, max(start_us, part.start_us), min(end_us, part.end_us)) for part in parts]
        starts_us = np.unique(np.concatenate([starts_us for starts_us, _ in sampled]))
        signals: defaultdict[str, Floats] = defaultdict(lambda: np.full(len(starts_us), np.nan))
        again = np.zeros(len(starts_us), np.bool_)
        for part, (own_us, statistics) in zip(parts, sampled, strict=True):
            rows = np.searchsorted(starts_us, own_us)
            again[rows] |= own_us < part.given_us
            for name, values in statistics.items():
                signals[name][rows] = values
        account.revised += int(again.sum())
        return Samples(turbine, self._interval_us, starts_us, dict(signals)) if len(starts_us) else None

    def _statistics(self, part: _Changes, start_us: int, end_us: int) -> tuple[Times, dict[str, Floats]]:
        """The intervals for at least half of which a value holds, and the signal's statistics over that time."""
        interval_us, times_us = self._interval_us, part.times_us
        # Were a NaN to act at once, it could take back an interval that was given before it was appended.
        ends_us = np.where(np.isnan(part.values), -(-times_us // interval_us) * interval_us, times_us)
        next_us = np.minimum.accumulate(np.append(ends_us[1:], end_us)[::-1])[::-1]
        from_us, to_us = np.maximum(times_us, start_us), np.minimum(next_us, times_us + self._hold_us)
        holds = (from_us < to_us) & ~np.isnan(part.values)
        if not holds.any():
            return times_us[:0], {}
        from_us, to_us = from_us[holds], to_us[holds]
        # Each value is cut into a piece for each interval that it reaches.
        pieces = (to_us - 1) // interval_us - from_us // interval_us + 1
        own = np.repeat(np.arange(len(pieces)), pieces)
        grid_us = (from_us[own] // interval_us + np.arange(len(own)) - (np.cumsum(pieces) - pieces)[own]) * interval_us
        weights_us = np.minimum(to_us[own], grid_us + interval_us) - np.maximum(from_us[own], grid_us)
        values = part.values[holds][own]
        starts_us, firsts, interval = np.unique(grid_us, return_index=True, return_inverse=True)
        held_us = np.add.reduceat(weights_us, firsts)
        least, most = np.minimum.reduceat(values, firsts), np.maximum.reduceat(values, firsts)
        mean = np.clip(np.add.reduceat(weights_us * values, firsts) / held_us, least, most)
        statistics = {part.signal: mean}
        if part.signal in LOAD_SIGNALS:
            std = np.sqrt(np.add.reduceat(weights_us * (values - mean[interval]) ** 2, firsts) / held_us)
            statistics |= {f"{part.signal}_std": std, f"{part.signal}_min": least, f"{part.signal}_max": most}
        enough = 2 * held_us >= interval_us
        return starts_us[enough], {name: values[enough] for name, values in statistics.items()}

    def _floor(self, time_us: int) -> int:
        return int(time_us) // self._interval_us * self._interval_us


def _by_time(times_us: Times, values: Floats) -> tuple[Times, Floats]:
    order = np.argsort(times_us, kind="stable")
    return times_us[order], values[order]
