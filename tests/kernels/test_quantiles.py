"""The quantiles beside SciPy's."""

import numpy as np
import pytest
from scipy import stats

from gearwatch.kernels.quantiles import gamma_quantile, log_ratio_ranges


@pytest.mark.parametrize("shape", [0.01, 0.5, 2, 4, 37.5, 1e3, 1e5])
def test_the_gamma_quantiles(shape):
    ends = [gamma_quantile(shape, probability) for probability in (0.05, 0.95)]
    assert ends == pytest.approx(stats.gamma(shape).interval(0.9), rel=1e-10, abs=0)


@pytest.mark.parametrize("tail", [0.05, 0.3])
def test_the_range_of_a_ratio_is_that_of_the_f_distribution(tail):
    upper, lower = 10 ** np.random.default_rng(0).uniform(-5, 1.7, (2, 2000))
    law = stats.f(2 / upper, 2 / lower)
    expected = np.log([law.ppf(tail), 1 / stats.f(2 / lower, 2 / upper).ppf(tail)]).T
    assert log_ratio_ranges(upper, lower, tail) == pytest.approx(expected, rel=1e-9, abs=1e-9)
