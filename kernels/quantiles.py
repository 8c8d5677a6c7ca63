"""Quantiles of the F and Gamma distributions. SciPy is imported at first use, since `status` needs none."""

import numpy as np

from gearwatch.kernels.arrays import Floats


def gamma_quantile(shape: float, probability: float) -> float:
    """The quantile of a Gamma distribution with a scale of 1."""
    from scipy.special import gammaincinv

    return float(gammaincinv(shape, probability))


def log_ratio_ranges(upper_variance: Floats, lower_variance: Floats, tail: float) -> Floats:
    """A row for each ratio of two Gamma variables with mean 1: the logarithms of its quantiles at each `tail`."""
    from scipy.special import fdtri

    upper, lower = 2 / upper_variance, 2 / lower_variance  # The degrees of freedom of the ratio's F distribution.
    # The high end is the low end of the inverse ratio, which keeps its digits where 1 − tail would lose them.
    return np.stack([np.log(fdtri(upper, lower, tail)), -np.log(fdtri(lower, upper, tail))], axis=-1)
