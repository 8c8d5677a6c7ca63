"""The bytes of a block: one turbine's rows of one or more UTC days.

A block is a Zstandard frame, with a checksum, of little-endian columns one after the other: the step from the previous
start (from the first day's midnight for the first), the interval, the origin, its signals in the order of `SIGNALS`,
and `Rows.hidden` if it has that. Then comes each label of `Rows.shared`, with the number of its origins and these.
All are 8-byte words, unless the block begins with a byte for each signal that gives its form: see `decimals`.
The first three columns may be given together, as `runs`.

In format version 1 a block is one day without forms, runs or the last two parts. Its forgotten rows have the origin 0.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

import numpy as np

from gearwatch.connectors.samples import SIGNALS
from gearwatch.daemon.store.compression import compressed, decompressed
from gearwatch.daemon.store.copies import by_origins, distinct
from gearwatch.daemon.store.decimals import PLAIN, bytes_per_value, narrowed, widened
from gearwatch.daemon.store.failures import DamagedError
from gearwatch.daemon.store.rows import FORGOTTEN, Rows, concatenate, contested_starts
from gearwatch.daemon.store.runs import expanded, packed_runs, split_off_runs
from gearwatch.daemon.units import DAY_US
from gearwatch.kernels.arrays import Ints

MOST_DAYS = 32
"""No block reaches across a multiple of so many days, so those of a period can be found by their first day."""
UNKNOWN_ORIGIN = -1
"""That of the rows which format version 1 had forgotten."""

HAS_HIDDEN = 1 << 62
"""This and the next two are bits of `Block.signals`."""
_HAS_FORMS = 1 << 61
_HAS_RUNS = 1 << 60
_LEADING = 3


class Block(NamedTuple):
    """A row of the table `blocks`, less its turbine."""

    day: int
    rows: int
    contested: bool
    signals: int
    data: bytes
    last_day: int = 0
    accepted: int = 0
    duplicate: int = 0
    forgotten: int = 0

    @property
    def signal_names(self) -> list[str]:
        """The signals that it has a column for."""
        return list(_names_in(self.signals))


_Opened = tuple[Block, memoryview]


def pack(rows: Rows, most_rows: int = 0) -> Iterator[Block]:
    """The blocks of some rows. Days share a block while they have no more than `most_rows` together."""
    if not len(rows):
        return
    bounds = _bounds(rows.start_us, most_rows)
    names = [name for name in SIGNALS if name in rows.signals]
    signals = sum(1 << SIGNALS.index(name) for name in names)
    values = [narrowed(rows.signals[name]) for name in names]
    forms = bytes(form for form, _ in values) if any(form != PLAIN for form, _ in values) else b""
    hidden = [rows.hidden] if rows.hidden is not None and rows.hidden.any() else []
    steps = np.empty(len(rows), "<i8")
    np.subtract(rows.start_us[1:], rows.start_us[:-1], out=steps[1:])
    for first in bounds[:-1]:
        steps[first] = int(rows.start_us[first]) % DAY_US
    leading = [steps, _words(rows.interval_us), _words(rows.origin)]
    runs = packed_runs(leading, bounds)
    columns = [*([] if runs else leading), *(column for _, column in values), *map(_words, hidden)]
    signals |= _HAS_FORMS * bool(forms) | HAS_HIDDEN * bool(hidden) | _HAS_RUNS * bool(runs)
    contested_us = contested_starts(rows if rows.hidden is None else rows[rows.hidden & FORGOTTEN == 0])
    contested = set(rows.start_us[bounds[:-1]].searchsorted(contested_us, "right").tolist())
    for number, ((first, end), counts) in enumerate(zip(pairwise(bounds), _counts(rows, bounds), strict=True), start=1):
        day, last_day = int(rows.start_us[first]) // DAY_US, int(rows.start_us[end - 1]) // DAY_US
        parts = *(column[first:end] for column in columns), _packed_origins(rows, first, end)
        data = compressed(b"".join([forms, *runs[number - 1 : number], *(part.data for part in parts)]))
        yield Block(day, end - first, number in contested, signals, data, last_day, *counts)


def unpack(blocks: Sequence[Block]) -> Rows:
    """The rows of one or more blocks, which are given by rising day."""
    opened = [(block, memoryview(decompressed(block.data, "a block of samples"))) for block in blocks]
    try:
        rows = concatenate([_unpack_alike(forms, list(run)) for (_, forms), run in groupby(opened, _layout)])
    except (ValueError, IndexError, TypeError) as error:
        raise DamagedError(f"a block of samples cannot be read: {error}") from error
    if rows.origin.all():
        return rows
    forgotten = rows.origin == 0
    return replace(rows.marked(forgotten, FORGOTTEN), origin=np.where(forgotten, UNKNOWN_ORIGIN, rows.origin))


@cache
def _names_in(signals: int) -> tuple[str, ...]:
    return tuple(name for bit, name in enumerate(SIGNALS) if signals >> bit & 1)


def _words(numbers: Ints) -> Ints:
    return np.ascontiguousarray(numbers, "<i8")


def _bounds(start_us: Ints, most_rows: int) -> list[int]:
    """Each block's first row, and the end of the last."""
    bounds = [0]
    while (first := bounds[-1]) < len(start_us):
        day = int(start_us[first]) // DAY_US
        too_far = int(start_us[first + most_rows]) // DAY_US if first + most_rows < len(start_us) else day + MOST_DAYS
        end_day = max(min(too_far, (day // MOST_DAYS + 1) * MOST_DAYS), day + 1)
        bounds.append(int(start_us.searchsorted(end_day * DAY_US)))
    return bounds


def _counts(rows: Rows, bounds: list[int]) -> list[list[int]]:
    """Each block's accepted, duplicate and forgotten rows. A row that only adds other signals is no duplicate."""
    if rows.hidden is None and not rows.shared and not rows.repeats.any():
        return [[end - first, 0, 0] for first, end in pairwise(bounds)]
    counting, given, samples = rows.marks == 0, by_origins(rows, len), np.flatnonzero(~rows.repeats)
    known = [np.add.reduceat(counting & ~np.isnan(values), samples, dtype=np.int64) for values in rows.signals.values()]
    accepted = counting.astype(np.int64)
    accepted[samples] -= np.maximum(np.max(known, axis=0) - 1, 0)
    by_row = np.column_stack([accepted, given * counting - accepted, given * (rows.marks == FORGOTTEN)])
    return list(np.add.reduceat(by_row, bounds[:-1]).tolist())


def _packed_origins(rows: Rows, first: int, end: int) -> Ints:
    words: list[int] = []
    for label in distinct(rows.origin[first:end])[0] if rows.shared else ():
        if origins := rows.shared.get(label):
            words += (label, len(origins), *origins)
    return np.array(words, dtype="<i8")


def _layout(opened: _Opened) -> tuple[int, bytes]:
    block, data = opened
    return block.signals, bytes(data[: len(block.signal_names)]) if block.signals & _HAS_FORMS else b""


def _unpack_alike(forms: bytes, opened: list[_Opened]) -> Rows:
    """Unpack blocks of one layout. Columns are joined as bytes, since NumPy would release the GIL for each piece."""
    names, bits = opened[0][0].signal_names, opened[0][0].signals
    signal_forms, has_hidden, has_runs = forms or [PLAIN] * len(names), bool(bits & HAS_HIDDEN), bool(bits & _HAS_RUNS)
    sizes = [*[8] * (0 if has_runs else _LEADING), *map(bytes_per_value, signal_forms), *[8] * has_hidden]
    columns, runs, shared = [bytearray() for _ in sizes], [], {}
    for block, whole in opened:
        data, offset = whole[len(forms) :], 0
        if has_runs:
            own, data = split_off_runs(data, _LEADING)
            runs.append(own)
        for size, column in zip(sizes, columns, strict=True):
            column += data[offset : (offset := offset + size * block.rows)]
        rest, at = np.frombuffer(data, "<i8", offset=offset).tolist(), 0
        while at < len(rest):
            shared[rest[at]] = tuple(rest[at + 2 : at + 2 + rest[at + 1]])
            at += 2 + max(rest[at + 1], 0)
    hidden = np.frombuffer(columns.pop(), "<i8") if has_hidden else None
    *starts, rows = 0, *accumulate(block.rows for block, _ in opened)
    if has_runs:
        steps, interval_us, origin = expanded(b"".join(runs), _LEADING, rows)
    else:
        steps, interval_us, origin = (np.frombuffer(columns.pop(0), "<i8") for _ in range(_LEADING))
    firsts = np.array(starts)
    steps[firsts] += [block.day * DAY_US for block, _ in opened]
    steps[firsts[1:]] -= np.add.reduceat(steps, firsts)[:-1]
    signals = dict(zip(names, map(widened, signal_forms, columns), strict=True))
    return Rows(steps.cumsum(), interval_us, origin, signals, hidden, shared)
