"""Columns that seldom change, kept as runs of equal rows. A block's steps, intervals and origins mostly make a few.

A block has the number of its runs, and then each one's length and values, all as little-endian 8-byte words.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from gearwatch.kernels.arrays import Ints
from gearwatch.kernels.runs import run_starts

_LEAST_ROWS = 1000  # Fewer take longer to look at than to compress.
_LEAST_MEAN_LENGTH = 4
_WORD_BYTES = 8


def packed_runs(columns: Sequence[Ints], bounds: Sequence[int]) -> list[bytes]:
    """The packed runs of each block, whose rows lie between two `bounds`. Empty if runs would save too little."""
    if bounds[-1] < _LEAST_ROWS:
        return []
    firsts = np.union1d(run_starts(*columns), bounds[:-1])
    if _LEAST_MEAN_LENGTH * len(firsts) > bounds[-1]:
        return []
    runs = np.column_stack([np.diff(firsts, append=bounds[-1]), *(column[firsts] for column in columns)]).astype("<i8")
    return [
        (end - first).to_bytes(_WORD_BYTES, "little") + runs[first:end].tobytes()
        for first, end in pairwise(firsts.searchsorted(bounds).tolist())
    ]


def split_off_runs(data: memoryview, columns: int) -> tuple[memoryview, memoryview]:
    """The runs at the start of some data, and what follows them."""
    end = _WORD_BYTES * (1 + (1 + columns) * int.from_bytes(data[:_WORD_BYTES], "little"))
    return data[_WORD_BYTES:end], data[end:]


def expanded(runs: bytes, columns: int, rows: int) -> list[Ints]:
    """The columns of the runs of one or more blocks."""
    lengths, *values = np.frombuffer(runs, "<i8").reshape(-1, 1 + columns).T
    if lengths.sum() != rows:
        raise ValueError(f"its runs hold {lengths.sum()} rows, and not {rows}")
    return [column.repeat(lengths) for column in values]
