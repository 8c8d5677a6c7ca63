from itertools import pairwise

import numpy as np
import pytest

from gearwatch.kernels.timeline import share_out


def owner_of_each_second(start, end, seconds):
    """The plain twin: paint the samples from the last layer to the first."""
    owners = np.full(seconds, -1)
    for sample in reversed(range(len(start))):
        owners[start[sample] : end[sample]] = sample
    return owners


@pytest.mark.parametrize("seed", range(40))
def test_every_second_goes_to_the_sample_of_the_first_layer_that_has_it(seed):
    random = np.random.default_rng(seed)
    spans, layers = [], [0]
    for _ in range(random.integers(1, 4)):
        cuts = np.unique(random.integers(0, 300, random.integers(0, 40)))
        spans += [span for span in pairwise(cuts) if random.random() < 0.6]
        layers.append(len(spans))
    start, end = np.array(spans, dtype=np.int64).reshape(-1, 2).T.copy()
    edges = np.sort(random.choice(300, random.integers(2, 9), replace=False))

    owner, first, last, bounds = share_out(start, end, np.array(layers), edges)

    painted = np.full(300, -1)
    for period in range(len(edges) - 1):
        for piece in range(bounds[period], bounds[period + 1]):
            assert edges[period] <= first[piece] < last[piece] <= edges[period + 1]
            assert (painted[first[piece] : last[piece]] == -1).all()
            painted[first[piece] : last[piece]] = owner[piece]
    inside = slice(edges[0], edges[-1])
    assert painted[inside].tolist() == owner_of_each_second(start, end, 300)[inside].tolist()
