"""Rows that several files give alike. Each is kept once, under a label that stands for all of their origins."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable
from dataclasses import replace

import numpy as np
import xxhash

from gearwatch.daemon.store.rows import Rows, sample_numbers, value_hashes
from gearwatch.kernels.arrays import Bools, Ints
from gearwatch.kernels.runs import run_starts

Origins = tuple[int, ...]

_LABELS = 2**62  # No origin reaches this.


def distinct(numbers: Ints) -> tuple[list[int], Ints]:
    """As `np.unique` with its inverse, and quick for numbers that come in long runs."""
    firsts = run_starts(numbers)
    found, index = np.unique(numbers[firsts], return_inverse=True)
    return found.tolist(), np.repeat(index, np.diff(firsts, append=len(numbers)))


def origins_in(rows: Rows) -> set[int]:
    """The origins that gave any of the rows."""
    return set().union(*_groups(rows)[0])


def by_origins(rows: Rows, measure: Callable[[Origins], int]) -> Ints:
    """For each row, a number that follows from its origins."""
    groups, index = _groups(rows)
    return np.array(list(map(measure, groups)), dtype=np.int64)[index]


def reaches(rows: Rows) -> dict[int, slice]:
    """For each origin, the part of the rows from its first to its last."""
    firsts = run_starts(rows.origin)
    ends, labels = np.append(firsts[1:], len(rows)), rows.origin[firsts]
    found, first_run = np.unique(labels, return_index=True)
    last_run = len(labels) - 1 - np.unique(labels[::-1], return_index=True)[1]
    parts: dict[int, slice] = {}
    for label, first, end in zip(found.tolist(), firsts[first_run].tolist(), ends[last_run].tolist(), strict=True):
        for origin in rows.shared.get(label) or (label,):
            known = parts.get(origin, slice(first, end))
            parts[origin] = slice(min(first, known.start), max(end, known.stop))
    return parts


def given_by(rows: Rows, origins: Collection[int]) -> Bools:
    """Which rows any of some origins gave."""
    wanted = set(origins)
    return by_origins(rows, lambda group: not wanted.isdisjoint(group)).astype(np.bool_)


def reassigned(rows: Rows, change: Callable[[Origins], Iterable[int]], chosen: Bools | None = None) -> Rows:
    """The rows with other origins, for all of them or the chosen ones. Those that are left with none are dropped."""
    place = slice(None) if chosen is None else chosen
    labels, index = distinct(rows.origin[place])
    shared, origin = dict(rows.shared), rows.origin.copy()
    changed = [_label(change(rows.shared.get(label) or (label,)), shared) for label in labels]
    origin[place] = np.array(changed, dtype=np.int64)[index]
    rows = replace(rows, origin=origin, shared=shared)
    return rows[origin != 0] if 0 in changed else rows


def split(rows: Rows, origins: Collection[int], among: Bools | None = None) -> tuple[Rows, Rows]:
    """What some origins gave, perhaps only among some rows, and the rest. A row that others gave too is in both."""
    wanted = set(origins)
    chosen = given_by(rows, wanted) if among is None else given_by(rows, wanted) & among
    if not chosen.any():
        return rows[:0], rows
    return reassigned(rows[chosen], wanted.intersection), reassigned(rows, lambda group: set(group) - wanted, chosen)


def without_old_copies(rows: Rows, formers: Collection[int], among: Bools) -> Rows:
    """Remove the other overwritten files from the origins of the rows that `formers` gave, among some rows.

    Use it when a file takes values back. An export of the latest days, since overwritten, often held the same values,
    and would otherwise keep them counting.
    """
    if not rows.shared or not (chosen := among & given_by(rows, formers)).any():
        return rows
    return reassigned(rows, lambda group: (origin for origin in group if origin > 0 or origin in formers), chosen)


def expanded(rows: Rows) -> Rows:
    """A row for each origin."""
    return parted(rows, lambda origin: origin)


def parted(rows: Rows, kind: Callable[[int], Hashable]) -> Rows:
    """The rows, with one that origins of several kinds gave repeated for each kind."""
    shared: dict[int, Origins] = {}

    def labels(group: Origins) -> list[int]:
        by_kind = defaultdict(list)
        for origin in group:
            by_kind[kind(origin)].append(origin)
        return [_label(origins, shared) for origins in by_kind.values()]

    whole, index = _groups(rows)
    groups = list(map(labels, whole))
    sizes = np.array(list(map(len, groups)), dtype=np.int64)
    row = np.repeat(np.arange(len(rows)), sizes[index])
    nth = np.arange(len(row)) - (np.cumsum(sizes[index]) - sizes[index])[row]
    members = np.array([origin for group in groups for origin in group], dtype=np.int64)
    return replace(rows[row], origin=members[(np.cumsum(sizes) - sizes)[index[row]] + nth], shared=shared)


def without_copies(rows: Rows) -> Rows:
    """The rows, with those that differ in nothing but their origins as one."""
    if not rows.repeats.any():
        return rows
    sample, marks = sample_numbers(rows), rows.marks
    if (rows.repeats[1:] & rows.repeats[:-1]).any():
        order = np.lexsort((value_hashes(rows) + marks, sample))
    else:
        order = np.arange(len(rows))
    sample, marks = sample[order], marks[order]
    same = (sample[1:] == sample[:-1]) & (marks[1:] == marks[:-1])
    for values in rows.signals.values():
        values = values[order]
        same &= (values[1:] == values[:-1]) | (np.isnan(values[1:]) & np.isnan(values[:-1]))
    firsts = np.flatnonzero(np.concatenate([[True], ~same]))
    copies = np.diff(firsts, append=len(rows))
    origin, shared = rows.origin.copy(), dict(rows.shared)
    for nth in range(1, int(copies.max())):
        firsts, copies = firsts[copies > nth], copies[copies > nth]
        origin[order[firsts]] = _united(origin[order[firsts]], origin[order[firsts + nth]], shared)
    kept = np.ones(len(rows), dtype=np.bool_)
    kept[order[1:][same]] = False
    return replace(rows, origin=origin, shared=shared)[kept]


def _groups(rows: Rows) -> tuple[list[Origins], Ints]:
    labels, index = distinct(rows.origin)
    return [rows.shared.get(label) or (label,) for label in labels], index


def _united(these: Ints, those: Ints, shared: dict[int, Origins]) -> Ints:
    (left, left_index), (right, right_index) = distinct(these), distinct(those)
    pairs, index = distinct(left_index * len(right) + right_index)
    labels = ((left[pair // len(right)], right[pair % len(right)]) for pair in pairs)
    united = [_label(shared.get(this, (this,)) + shared.get(that, (that,)), shared) for this, that in labels]
    return np.array(united, dtype=np.int64)[index]


def _label(origins: Iterable[int], shared: dict[int, Origins]) -> int:
    """The number that stands for some origins, or 0 for none. It is a hash, and so the same in every block."""
    group = tuple(sorted(set(origins)))
    if len(group) < 2:
        return sum(group)
    label = _LABELS + xxhash.xxh3_64_intdigest(array("q", group).tobytes()) % _LABELS
    shared[label] = group
    return label
