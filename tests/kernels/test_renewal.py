import math

import numpy as np
import pytest

from gearwatch.kernels.renewal import expected_renewals


@pytest.mark.parametrize("rate", [0.01, 0.5, 30])
def test_the_closed_form_of_an_erlang_life(rate):
    years = np.arange(21.0)
    renewals = expected_renewals(lambda t: 1 - np.exp(-rate * t) * (1 + rate * t), years)
    assert renewals == pytest.approx(rate * years / 2 - (1 - np.exp(-2 * rate * years)) / 4, rel=1e-3)


@pytest.mark.parametrize(("reliability", "expected"), [(0.5, 0.593), (0.2, 1.176), (0.1, 1.535)])
def test_values_computed_separately_for_energiforsks_weibull_shape(reliability, expected):
    renewals = expected_renewals(lambda t: 1 - reliability ** (t ** (10 / 6)), np.array([1.0]))
    assert renewals == pytest.approx(expected, abs=1e-3)


def test_the_renewal_theorems_asymptote_after_several_lives():
    mean = math.gamma(1.6) / math.log(100) ** 0.6
    variation = math.gamma(2.2) / math.gamma(1.6) ** 2 - 1
    renewals = expected_renewals(lambda t: 1 - 0.01 ** (t ** (10 / 6)), np.array([1.0]))
    assert renewals == pytest.approx(1 / mean + (variation - 1) / 2, abs=1e-3)


@pytest.mark.parametrize("rate", [0.1, 1.3, 300])
def test_a_constant_rate_gives_a_straight_line(rate):
    years = np.array([0.01, 1, 20])
    assert expected_renewals(lambda t: -np.expm1(-rate * t), years) == pytest.approx(rate * years, rel=2e-5)


@pytest.mark.parametrize("rate", [0.05, 0.5, 30])
def test_200_steps_are_enough_for_a_chart(rate):
    years = np.arange(1.0, 11)
    renewals = expected_renewals(lambda t: 1 - np.exp(-rate * t) * (1 + rate * t), years, steps=200)
    assert renewals == pytest.approx(rate * years / 2 - (1 - np.exp(-2 * rate * years)) / 4, rel=5e-3)
