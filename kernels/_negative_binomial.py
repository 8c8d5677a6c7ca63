"""The negative binomial law: a count of failures whose rate is itself uncertain, and the sum of their costs.

The count is Poisson at a rate that follows a Gamma law of some `shape`.
"""

import math
from bisect import bisect_left

import numpy as np

from gearwatch.kernels.arrays import Floats

_CELLS = 2**14
_DAMPING = 16.0  # What the FFT wraps around is weakened by e to this power.
_POISSON_SHAPE = 1e7  # A higher shape changes nothing, but loses digits.


def probability_of_at_most(count: int, mean: float, shape: float) -> float:
    """The distribution function. SciPy is imported at first use, since `status` needs none."""
    from scipy.special import betaincc

    return float(betaincc(count + 1, shape, mean / (mean + shape)))


def count_quantile(probability: float, mean: float, shape: float) -> int:
    """The least count that is not exceeded with some probability."""
    counts = range(math.ceil(_bound(mean, mean + mean**2 / shape, probability)))
    return bisect_left(counts, probability, key=lambda count: probability_of_at_most(count, mean, shape))


def cost_quantiles(means: Floats, prices: Floats, shape: float, probabilities: Floats) -> Floats:
    """The quantiles of the total cost, where `means` failures are expected at each of `prices`, all at one rate.

    Each price is split between the nearest two cells of a grid, on which the FFT gives the total's distribution
    (Grübel and Hermesmeier, 1999). A quantile is the mean of the true totals in its cell, so that two repairs of 30,000
    come out as exactly 60,000.
    """
    mean, shape = float(means @ prices), min(shape, _POISSON_SHAPE)
    if mean == 0:
        return np.zeros(len(probabilities))
    top = _bound(mean, float(means @ prices**2) + mean**2 / shape, probabilities.max())
    beyond, below = np.modf(np.minimum(prices / (2 * top), 1.0) * _CELLS)
    cells = np.concatenate([below, below + 1]).astype(np.int64)
    damping = np.exp(-_DAMPING * np.arange(_CELLS) / _CELLS)

    def transform(weights: Floats) -> np.typing.NDArray[np.complex128]:
        """A price beyond the grid is left out, since a total that holds it lies beyond every quantile."""
        split = np.concatenate([weights * (1 - beyond), weights * beyond])
        return np.fft.rfft(np.bincount(cells, split, _CELLS)[:_CELLS] * damping)

    base = 1 + (means.sum() - transform(means)) / shape
    generating = base**-shape
    probability = np.fft.irfft(generating) / damping
    cost = np.fft.irfft(generating / base * transform(means * prices)) / damping
    found = (probability.cumsum()[:, None] >= probabilities).argmax(axis=0)
    return np.asarray(np.maximum(cost[found] / probability[found], 0.0))


def _bound(mean: float, variance: float, probability: float) -> float:
    """A value that no quantile at this probability exceeds, by Cantelli's inequality."""
    return mean + math.sqrt(variance * probability / (1 - probability))
