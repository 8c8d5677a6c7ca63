"""Giving every second to at most one sample."""

import numpy as np

from gearwatch.kernels.arrays import Bools, Ints
from gearwatch.kernels.compiler import kernel, kernel_input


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
    times = kernel_input(start, np.int64), kernel_input(length, np.int64)
    sample, own_start, own_end, layers = _layers(*times, usable, np.arange(len(start)) if order is None else order)
    owner, piece_start, piece_end, bounds = share_out(own_start, own_end, layers, edges)
    return sample[owner], piece_start, piece_end, bounds


@kernel
def _layers(start: Ints, length: Ints, usable: Bools, order: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    sample, own_start, own_end = np.empty_like(order), np.empty_like(order), np.empty_like(order)
    layers = np.zeros(len(order) + 1, np.int64)
    kept = layer = 0
    for place in range(len(order)):
        row = order[place]
        goes_on = place + 1 < len(order) and length[order[place + 1]] == length[row]
        if usable[row]:
            end = start[row] + length[row]
            sample[kept], own_start[kept] = row, start[row]
            own_end[kept] = min(end, start[order[place + 1]]) if goes_on else end
            kept += 1
        if not goes_on:
            layer += 1
            layers[layer] = kept
    return sample[:kept], own_start[:kept], own_end[:kept], layers[: layer + 1]
