"""Giving every second to at most one sample."""

import numpy as np

from gearwatch.kernels.arrays import Bools, Ints
from gearwatch.kernels.compiler import kernel


@kernel
def share_out(start: Ints, end: Ints, layers: Ints, edges: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    """Cut the time from `edges[0]` to `edges[-1]` into pieces that each have one sample and lie in one period.

    Layer k is the samples `layers[k]:layers[k + 1]`, which are sorted and do not overlap. Where layers overlap, the
    earlier layer counts. Gives each piece's sample, start and end, and the first piece of each period.
    """
    most = 2 * len(start) + len(edges)
    owner, piece_start, piece_end = np.empty(most, np.int64), np.empty(most, np.int64), np.empty(most, np.int64)
    bounds = np.zeros(len(edges), np.int64)
    cursor = layers[:-1].copy()
    pieces = 0
    for period in range(len(edges) - 1):
        now = edges[period]
        while now < edges[period + 1]:
            until = edges[period + 1]
            for k in range(len(cursor)):
                while cursor[k] < layers[k + 1] and end[cursor[k]] <= now:
                    cursor[k] += 1
                if cursor[k] == layers[k + 1]:
                    continue
                if start[cursor[k]] <= now:
                    until = min(until, end[cursor[k]])
                    owner[pieces], piece_start[pieces], piece_end[pieces] = cursor[k], now, until
                    pieces += 1
                    break
                until = min(until, start[cursor[k]])
            now = until
        bounds[period + 1] = pieces
    return owner[:pieces], piece_start[:pieces], piece_end[:pieces], bounds


def pieces(start: Ints, length: Ints, usable: Bools, edges: Ints, order: Ints | None) -> tuple[Ints, Ints, Ints, Ints]:
    """`share_out` for the usable ones of some samples. `order` sorts them by length and then by start, unless they are.

    The shorter ones count first. A sample ends where the next of its length starts, even if that one is not usable.
    """
    rows = slice(None) if order is None else order
    start, length = np.asarray(start, np.int64)[rows], np.asarray(length, np.int64)[rows]
    end, same_length = start + length, length[1:] == length[:-1]
    np.minimum(end[:-1], start[1:], out=end[:-1], where=same_length)
    kept = np.flatnonzero(usable[rows])
    layers = np.searchsorted(kept, np.concatenate([[0], np.flatnonzero(~same_length) + 1, [len(start)]]))
    owner, piece_start, piece_end, bounds = share_out(start[kept], end[kept], layers, edges)
    return (kept if order is None else order[kept])[owner], piece_start, piece_end, bounds
