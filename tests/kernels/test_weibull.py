import numpy as np
import pytest
from scipy import stats

from gearwatch.kernels import weibull


@pytest.mark.parametrize(("shape", "failure_free"), [(1.5, 0.0), (1.5, 0.05), (1.3, 0.6), (1.7, 0.875), (0.9, 0.0)])
def test_hazard_is_that_of_scipys_weibull_law_with_its_tenth_percentile_at_one(shape, failure_free):
    scale = (1 - failure_free) / stats.weibull_min(shape).ppf(0.1)
    damage = np.linspace(0, 4, 41)
    expected = -stats.weibull_min(shape, loc=failure_free, scale=scale).logsf(damage)
    assert weibull.hazard(damage, shape, failure_free) == pytest.approx(expected, rel=1e-12)
    beyond = damage > failure_free + 0.01
    assert weibull.damage_at(expected[beyond], shape, failure_free) == pytest.approx(damage[beyond], rel=1e-12)


def test_used_capacity_to_the_power_of_the_shape_is_the_hazard():
    """Angelis and Krudde, Eq. 7: ln(1/S) = c^k, and S is 0.9 at L10."""
    shape = np.array([1.1, 1.5, 2.5])
    assert np.exp(-(weibull.used_capacity(np.ones(3), shape) ** shape)) == pytest.approx(0.9, rel=1e-14)


def test_used_capacity_grows_with_the_damage_and_a_systems_follows_equation_9():
    capacity = weibull.used_capacity(np.array([0.2, 3.0]), np.array([1.5, 1.5]))
    assert capacity == pytest.approx(np.array([0.2, 3.0]) * stats.weibull_min.ppf(0.1, 1.5))
    assert weibull.system_used_capacity(8.0) == pytest.approx(4)
