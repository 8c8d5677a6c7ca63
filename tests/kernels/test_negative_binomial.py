import numpy as np
import pytest
from scipy import stats

from gearwatch.kernels._negative_binomial import cost_quantiles, count_quantile, probability_of_at_most

LEVELS = np.array([0.1, 0.5, 0.9])
LAWS = [(1e-9, 2), (0.12, 2), (1, 2), (3.3, 0.1), (25, 7), (500, 2), (40, 1e6), (4, 1e12), (3e5, 3)]


def test_eight_turbine_years_under_the_published_rate():
    assert [probability_of_at_most(count, 1.0, 2.0) for count in range(5)] == pytest.approx(
        [0.4444, 0.7407, 0.8889, 0.9547, 0.9822], abs=5e-5
    )


@pytest.mark.parametrize(("mean", "shape"), LAWS)
def test_at_one_price_the_cost_is_a_multiple_of_the_count(mean, shape):
    counts = stats.nbinom.ppf(LEVELS, shape, shape / (shape + mean))
    assert [count_quantile(level, mean, shape) for level in LEVELS] == counts.tolist()
    costs = cost_quantiles(np.array([mean]), np.array([31_415.0]), shape, LEVELS)
    assert costs == pytest.approx(31_415 * counts, abs=1e-3 if mean < 100 else 1e-3 * costs[-1])


@pytest.mark.parametrize(("mean", "shape"), [(0.7, 2), (6, 3), (400, 2), (400, 50)])
@pytest.mark.parametrize("prices", [(30e3, 47e3, 450e3), (0, 200, 2e6)])
def test_several_prices_agree_with_a_simulation(mean, shape, prices):
    random, means = np.random.default_rng(1), mean * np.array([0.5, 0.42, 0.08])
    totals = random.poisson(random.gamma(shape, 1 / shape, (200_000, 1)) * means) @ prices
    found = cost_quantiles(means, np.array(prices), shape, LEVELS)
    grid = 1e-3 * (totals.mean() + totals.std())  # A few of its cells.
    assert (np.quantile(totals, LEVELS - 0.004) - grid <= found).all()
    assert (found <= np.quantile(totals, LEVELS + 0.004) + grid).all()


def test_no_failures_cost_nothing():
    assert (count_quantile(0.9, 0.0, 2.0), probability_of_at_most(0, 0.0, 2.0)) == (0, 1)
    assert cost_quantiles(np.zeros(2), np.ones(2), 2.0, LEVELS).tolist() == [0, 0, 0]
