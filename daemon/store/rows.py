"""One turbine's rows as the store keeps them, and the rules by which rows of one sample merge."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gearwatch.connectors.samples import Samples
from gearwatch.kernels.arrays import Bools, Floats, Ints

DECLARED = 2**61
"""The origin of the rows that stand for a declared standstill. They are never stored."""

Comparison = Callable[[Floats, Floats], Bools]
"""Relates pairs of rows, each given as a column of signals."""


@dataclass(frozen=True)
class Rows:
    """Rows sorted by start and interval. Those that share both describe one sample."""

    start_us: Ints
    interval_us: Ints
    origin: Ints
    """Where each row came from: see `SampleStore`."""
    signals: Mapping[str, Floats]

    @classmethod
    def of(cls, samples: Samples, origin: int) -> "Rows":
        """A connector's samples."""
        start_us = samples.start_us
        return cls(
            start_us, np.full_like(start_us, samples.interval_us), np.full_like(start_us, origin), samples.signals
        )

    def __len__(self) -> int:
        return len(self.start_us)

    def __getitem__(self, index: Ints | Bools | slice) -> "Rows":
        signals = {name: values[index] for name, values in self.signals.items()}
        return Rows(self.start_us[index], self.interval_us[index], self.origin[index], signals)

    @cached_property
    def repeats(self) -> Bools:
        """Whether each row describes the same sample as the one before it."""
        repeats = np.zeros(len(self), dtype=np.bool_)
        repeats[1:] = (self.start_us[1:] == self.start_us[:-1]) & (self.interval_us[1:] == self.interval_us[:-1])
        return repeats

    def sorted_by(self, precedence: Ints) -> "Rows":
        """The rows by start and interval, and within a sample by rising precedence. Ties keep their order."""
        return self[np.lexsort((precedence, self.interval_us, self.start_us))]


def concatenate(parts: Sequence[Rows]) -> Rows:
    """The parts one after the other. A signal that a part lacks is missing there."""
    if len(parts) == 1:
        return parts[0]
    names = dict.fromkeys(name for part in parts for name in part.signals)
    return Rows(
        np.concatenate([part.start_us for part in parts]),
        np.concatenate([part.interval_us for part in parts]),
        np.concatenate([part.origin for part in parts]),
        {
            name: np.concatenate([p.signals[name] if name in p.signals else np.full(len(p), np.nan) for p in parts])
            for name in names
        },
    )


def collapse(rows: Rows, joins_previous: Bools) -> Rows:
    """Merge runs of rows signal by signal: a value beats a missing one, and otherwise the later row wins."""
    if not joins_previous.any():
        return rows
    firsts = np.flatnonzero(~joins_previous)
    position = np.arange(len(rows))
    signals = {}
    for name, values in rows.signals.items():
        last_known = np.maximum.reduceat(np.where(np.isnan(values), -1, position), firsts)
        signals[name] = values[np.maximum(last_known, firsts)]
    return Rows(rows.start_us[firsts], rows.interval_us[firsts], rows.origin[firsts], signals)


def count_duplicates(rows: Rows, joins_previous: Bools) -> int:
    """How many rows `collapse` would override. Rows that only add other signals to a sample are no duplicates."""
    if not joins_previous.any():
        return 0
    firsts = np.flatnonzero(~joins_previous)
    known = [np.add.reduceat(~np.isnan(values), firsts, dtype=np.int64) for values in rows.signals.values()]
    return int(np.maximum(np.max(known, axis=0) - 1, 0).sum())


def contested_starts(rows: Rows) -> Ints:
    """The starts of the samples for which rows give different values."""
    if not rows.repeats.any():
        return rows.start_us[:0]
    firsts = np.flatnonzero(~rows.repeats)
    differ = [np.fmax.reduceat(values, firsts) > np.fmin.reduceat(values, firsts) for values in rows.signals.values()]
    return rows.start_us[firsts[np.any(differ, axis=0)]]


def matched(rows: Rows, these: Bools, those: Bools, comparison: Comparison) -> Bools:
    """Which of `these` rows share a sample with one of `those` for which `comparison(this, that)` holds."""
    found = np.zeros(len(rows), dtype=np.bool_)
    if not (these.any() and those.any()):
        return found
    values = np.stack(list(rows.signals.values()))
    sample = np.cumsum(~rows.repeats)
    for distance in range(1, int(np.bincount(sample).max())):
        earlier = np.flatnonzero(sample[distance:] == sample[:-distance])
        for this, that in ((earlier, earlier + distance), (earlier + distance, earlier)):
            pair = these[this] & those[that]
            found[this[pair]] |= comparison(values[:, this[pair]], values[:, that[pair]])
    return found


def is_superseded(this: Floats, that: Floats) -> Bools:
    """That row has a value for every signal that this one has."""
    return np.asarray((np.isnan(this) | ~np.isnan(that)).all(axis=0))


def is_copy(this: Floats, that: Floats) -> Bools:
    """That row has the same value for every signal that this one has."""
    return np.asarray((np.isnan(this) | (this == that)).all(axis=0))


def agrees(this: Floats, that: Floats) -> Bools:
    """The rows have signals in common, and the same values for them."""
    common = ~np.isnan(this) & ~np.isnan(that)
    return np.asarray(common.any(axis=0) & (~common | (this == that)).all(axis=0))
