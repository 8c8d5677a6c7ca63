"""One turbine's rows as the store keeps them, and the rules by which rows of one sample merge."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from gearwatch.connectors.samples import SIGNALS, Samples
from gearwatch.kernels.arrays import Bools, Floats, Ints

DECLARED = 2**61
"""The origin of the rows that stand for a declared standstill. They are never stored."""

# The bits of `Rows.hidden`.
OVERRIDDEN = 1
"""A later row of the same file gave other values."""
FORGOTTEN = 2
WITHDRAWN = 4
"""Its file has taken a forgotten row back. It is kept only so that a copy of it stays out."""

RESOLUTIONS = {
    "power_kw": 1.0,
    "rotor_torque_knm": 1.0,
    "generator_torque_knm": 0.05,
    "rotor_speed_rpm": 0.5,
    "generator_speed_rpm": 1.0,
    "oil_temperature_c": 1.0,
    "bearing_temperature_c": 1.0,
    "ambient_temperature_c": 1.0,
}
"""How far rounding may part two exports of one value."""
_ROUNDING_SHARE = 0.01

LOADS = ("power_kw", "rotor_torque_knm", "generator_torque_knm")
"""The signals of which a sample needs one to have a load."""

Comparison = Callable[[Floats, Floats], Bools]
"""Relates pairs of rows, each given as a column of signals."""


@dataclass(frozen=True)
class Rows:
    """Rows sorted by start and interval. Those that share both describe one sample."""

    start_us: Ints
    interval_us: Ints
    origin: Ints
    """Where each row came from: see `origins`, and `shared`."""
    signals: Mapping[str, Floats]
    hidden: Ints | None = None
    """Why each row does not count, or 0 if it does. None where all count."""
    shared: Mapping[int, tuple[int, ...]] = field(default_factory=dict)
    """The origins of the rows that several files gave alike, by the label that such a row has as its `origin`."""

    @classmethod
    def of(cls, samples: Samples, origin: int) -> "Rows":
        """A connector's samples."""
        count = len(samples.start_us)
        return cls(samples.start_us, np.full(count, samples.interval_us), np.full(count, origin), samples.signals)

    def __len__(self) -> int:
        return len(self.start_us)

    def __getitem__(self, index: Ints | Bools | slice) -> "Rows":
        signals = {name: values[index] for name, values in self.signals.items()}
        hidden = None if self.hidden is None else self.hidden[index]
        return Rows(self.start_us[index], self.interval_us[index], self.origin[index], signals, hidden, self.shared)

    @property
    def marks(self) -> Ints:
        """`hidden`, also where all rows count."""
        return np.zeros(len(self), dtype=np.int64) if self.hidden is None else self.hidden

    def marked(self, chosen: Bools, bits: int) -> "Rows":
        """The rows, with some of them hidden for a further reason."""
        return replace(self, hidden=self.marks | chosen * bits) if chosen.any() else self

    def counting(self) -> "Rows":
        """The rows that are not hidden."""
        return self if self.hidden is None else replace(self[self.hidden == 0], hidden=None)

    def between(self, start_us: int, end_us: int) -> "Rows":
        """The rows that start in a period."""
        first, end = self.start_us.searchsorted((start_us, end_us)).tolist()
        return self if end - first == len(self) else self[first:end]

    def within(self, start_us: int, end_us: int) -> Bools:
        """Which of them start in a period."""
        return (self.start_us >= start_us) & (self.start_us < end_us)

    def has_values(self) -> Bools:
        """Which of them have a value at all."""
        missing = np.ones(len(self), dtype=np.bool_)
        for values in self.signals.values():
            missing &= np.isnan(values)
            if not np.count_nonzero(missing):
                break
        return ~missing

    @cached_property
    def repeats(self) -> Bools:
        """Whether each row describes the same sample as the one before it."""
        repeats = np.zeros(len(self), dtype=np.bool_)
        repeats[1:] = (self.start_us[1:] == self.start_us[:-1]) & (self.interval_us[1:] == self.interval_us[:-1])
        return repeats

    @cached_property
    def has_one_interval(self) -> bool:
        """Whether all last equally long."""
        return not np.count_nonzero(self.interval_us != self.interval_us[:1])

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
        None if all(part.hidden is None for part in parts) else np.concatenate([part.marks for part in parts]),
        {label: origins for part in parts for label, origins in part.shared.items()},
    )


def together(*parts: Rows | None) -> Rows:
    """The rows of all the parts, sorted. Those of one sample keep their order."""
    given = [part for part in parts if part is not None]
    filled = [part for part in given if len(part)] or given[:1]
    rows = concatenate(filled)
    if len(filled) == 1 or (rows.start_us[1:] > rows.start_us[:-1]).all():
        return rows
    if rows.has_one_interval:
        return rows[np.argsort(rows.start_us, kind="stable")]
    return rows[np.lexsort((rows.interval_us, rows.start_us))]


def sample_numbers(rows: Rows) -> Ints:
    """Which sample each row describes, from 0 on."""
    return np.cumsum(~rows.repeats) - 1


def beside(rows: Rows, chosen: Bools) -> Bools:
    """Which rows describe a sample that one of the chosen rows describes."""
    sample, found = sample_numbers(rows), np.zeros(len(rows), dtype=np.bool_)
    found[sample[chosen]] = True
    return found[sample]


def value_hashes(rows: Rows) -> Ints:
    """A number for each row that is the same for the same values."""
    total = np.zeros(len(rows), dtype=np.uint64)
    for name, values in rows.signals.items():
        bits = (values + 0.0).view(np.uint64) + np.uint64(SIGNALS.index(name) + 1)
        for _ in range(2):
            bits = (bits ^ bits >> np.uint64(31)) * np.uint64(0x9E3779B97F4A7C15)
        total += bits * ~np.isnan(values)
    return total.view(np.int64)


def differ_clearly(these: Rows, those: Rows) -> Bools:
    """Which pairs of rows differ in some signal by more than rounding explains. Statistics are not compared."""
    differ = np.zeros(len(these), dtype=np.bool_)
    for name in RESOLUTIONS.keys() & these.signals.keys() & those.signals.keys():
        this, that = these.signals[name], those.signals[name]
        rounding = np.maximum(_ROUNDING_SHARE * np.maximum(np.abs(this), np.abs(that)), RESOLUTIONS[name])
        differ |= np.abs(this - that) > rounding
    return differ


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
    return Rows(rows.start_us[firsts], rows.interval_us[firsts], rows.origin[firsts], signals, shared=rows.shared)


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
    """Where `that` row has a value for every signal that `this` one has."""
    return np.asarray((np.isnan(this) | ~np.isnan(that)).all(axis=0))


def is_copy(this: Floats, that: Floats) -> Bools:
    """Where `that` row has the same value for every signal that `this` one has."""
    return np.asarray((np.isnan(this) | (this == that)).all(axis=0))


def agrees(this: Floats, that: Floats) -> Bools:
    """Where two rows have signals in common, and the same values for them."""
    common = ~np.isnan(this) & ~np.isnan(that)
    return np.asarray(common.any(axis=0) & (~common | (this == that)).all(axis=0))
