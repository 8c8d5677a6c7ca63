"""Quantiles of the F and Gamma distributions. SciPy has both, but importing it would add a tenth to a short pass."""

import math

import numpy as np

from gearwatch.kernels.arrays import Floats
from gearwatch.kernels.compiler import kernel


def gamma_quantile(shape: float, probability: float) -> float:
    """At a scale of 1, by bisection of its logarithm on the distribution function's power series."""
    low, high = -700.0, math.log(shape + 10 * math.sqrt(shape) + 40)
    for _ in range(64):
        log_x = (low + high) / 2
        x, term, total, n = math.exp(log_x), 1.0, 1.0, 1
        while term > 1e-17 * total:
            term *= x / (shape + n)
            total, n = total + term, n + 1
        below = math.exp(shape * log_x - x - math.lgamma(shape + 1)) * total < probability
        low, high = (log_x, high) if below else (low, log_x)
    return math.exp(high)


@kernel
def _beta_fraction(x: float, a: float, b: float) -> float:
    """The Beta distribution function over x^a (1 − x)^b / B(a, b), by Lentz's method. Quick below the mean."""
    c, d = 1.0, 1 / (1 - (a + b) * x / (a + 1))
    value = d
    for m in range(1, 100_000):
        even = m * (b - m) * x / ((a + 2 * m - 1) * (a + 2 * m))
        odd = -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1))
        for term in (even, odd):
            c, d = 1 + term / c, 1 / (1 + term * d)
            value *= c * d
        if not abs(c * d - 1) > 1e-14:
            break
    return value / a


@kernel
def _log_beta(small: float, large: float) -> float:
    """ln B. Two large values of ln Γ would cancel, so their difference comes from Stirling's series."""
    both = small + large
    if large < 1000:
        return math.lgamma(small) + math.lgamma(large) - math.lgamma(both)
    rise = (large - 0.5) * math.log1p(small / large) + small * (math.log(both) - 1) + (1 / both - 1 / large) / 12
    return math.lgamma(small) - rise


@kernel
def _log_f_quantile(a: float, b: float, tail: float) -> float:
    """By Newton's method on the Beta variable's log odds, in which the distribution function's logarithm is concave."""
    log_beta = _log_beta(min(a, b), max(a, b))
    odds = math.log(a / b) - 1.7 * math.sqrt(1 / a + 1 / b)
    for _ in range(100):
        log_x = min(odds, 0.0) - math.log1p(math.exp(-abs(odds)))
        log_density = a * log_x + b * (log_x - odds) - log_beta
        if math.exp(log_x) < (a + 1) / (a + b + 2):
            log_share = log_density + math.log(_beta_fraction(math.exp(log_x), a, b))
        else:
            log_share = math.log1p(-math.exp(log_density) * _beta_fraction(math.exp(log_x - odds), b, a))
        step = (math.log(tail) - log_share) * math.exp(log_share - log_density)
        odds += step
        if abs(step) < 1e-7:  # What is left is about its square.
            break
    return odds - math.log(a / b)


@kernel
def log_ratio_ranges(upper_variance: Floats, lower_variance: Floats, tail: float) -> Floats:
    """A row for each ratio of two Gamma variables with mean 1: the logarithms of its quantiles at each `tail`."""
    ends = np.empty((len(upper_variance), 2))
    for i in range(len(ends)):
        a, b = 1 / upper_variance[i], 1 / lower_variance[i]
        ends[i, 0], ends[i, 1] = _log_f_quantile(a, b, tail), -_log_f_quantile(b, a, tail)
    return ends
