"""The quantiles beside closed forms and a simulation."""

import math

import numpy as np
import pytest

from gearwatch.kernels.quantiles import gamma_quantile, log_ratio_ranges


def test_a_gamma_quantile_of_shape_one_is_the_exponential_laws():
    assert gamma_quantile(1, 0.95) == pytest.approx(math.log(20))


def test_a_ratio_of_two_exponential_variables_has_the_odds_as_its_quantiles():
    assert np.exp(log_ratio_ranges(np.ones(1), np.ones(1), 0.05))[0] == pytest.approx([1 / 19, 19])


def test_the_range_of_a_ratio_leaves_out_each_tail():
    upper, lower, random = np.array([0.01, 0.5, 20]), np.array([0.3, 0.02, 1]), np.random.default_rng(0)
    above, below = (random.gamma(1 / variance, variance, (100_000, 3)) for variance in (upper, lower))
    low, high = np.exp(log_ratio_ranges(upper, lower, 0.05)).T
    assert [*(above < low * below).mean(0), *(above > high * below).mean(0)] == pytest.approx([0.05] * 6, abs=0.003)
