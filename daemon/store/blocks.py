"""The bytes of a block: one turbine's rows of one UTC day.

A block is a Zstandard frame, with a checksum, of little-endian 8-byte columns one after the other: the step from the
previous start (from midnight for the first), the interval, the origin, and then its signals in the order of `SIGNALS`.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
import zstandard

from gearwatch.connectors.samples import SIGNALS
from gearwatch.daemon.store.database import DamagedError
from gearwatch.daemon.store.rows import Rows, concatenate, contested_starts
from gearwatch.daemon.units import DAY_US


class Block(NamedTuple):
    """A row of the table `blocks`, less its turbine."""

    day: int
    rows: int
    contested: bool
    signals: int
    data: bytes


def pack(rows: Rows) -> Iterator[Block]:
    """A block for each day that has rows."""
    if not len(rows):
        return
    days = rows.start_us // DAY_US
    firsts = np.flatnonzero(np.diff(days, prepend=days[0] - 1))
    steps = np.diff(rows.start_us, prepend=0)
    steps[firsts] = rows.start_us[firsts] % DAY_US
    names = [name for name in SIGNALS if name in rows.signals]
    signals = sum(1 << SIGNALS.index(name) for name in names)
    columns = np.stack(
        [steps, rows.interval_us, rows.origin, *(rows.signals[name].view(np.int64) for name in names)], dtype="<i8"
    )
    contested = set((contested_starts(rows) // DAY_US).tolist())
    compress = zstandard.ZstdCompressor(level=-1, write_checksum=True).compress
    for day, first, end in zip(days[firsts].tolist(), firsts.tolist(), [*firsts[1:].tolist(), len(rows)], strict=True):
        yield Block(day, end - first, day in contested, signals, compress(columns[:, first:end].tobytes()))


def unpack(blocks: Sequence[Block]) -> Rows:
    """The rows of one or more blocks, which are given by rising day."""
    try:
        return concatenate([_unpack_alike(list(run)) for _, run in groupby(blocks, lambda block: block.signals)])
    except (zstandard.ZstdError, ValueError) as error:
        raise DamagedError(f"a block of samples cannot be read: {error}") from error


def _unpack_alike(blocks: list[Block]) -> Rows:
    names = [name for bit, name in enumerate(SIGNALS) if blocks[0].signals >> bit & 1]
    decompress = zstandard.ZstdDecompressor().decompress
    columns = np.concatenate(
        [np.frombuffer(decompress(block.data), "<i8").reshape(3 + len(names), block.rows) for block in blocks],
        axis=1,
        dtype=np.int64,
    )
    steps, interval_us, origin, *values = columns
    days, counts = np.array([(block.day, block.rows) for block in blocks]).T
    firsts = np.cumsum(counts) - counts
    running = np.cumsum(steps)
    start_us = running + np.repeat(days * DAY_US + steps[firsts] - running[firsts], counts)
    return Rows(start_us, interval_us, origin, {n: v.view(np.float64) for n, v in zip(names, values, strict=True)})
