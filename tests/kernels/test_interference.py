import itertools
import math

import numpy as np
import pytest
from scipy import stats

from gearwatch.kernels.interference import MeasuredPart, Part, largest_level, simulated_reliability, survival

# Stresses that scatter as much as the strengths, so that the shared load matters.
PARTS = [Part(400, 60, 600, 30, count=3), Part(200, 25, 290, 20)]


@pytest.mark.parametrize("index", [-8, -1, 0, 0.3, 2, 12])
@pytest.mark.parametrize(("stress_std", "strength_std"), [(30, 40), (0, 50), (50, 1e-4), (50, 2)])
def test_one_part_under_one_load_has_the_closed_form(index, stress_std, strength_std):
    part = Part(1000, stress_std, 1000 + index * math.hypot(stress_std, strength_std), strength_std)
    result = survival([part], 1)
    assert result.reliability == pytest.approx(stats.norm.cdf(index), rel=1e-8, abs=0)
    assert result.failure_probability == pytest.approx(stats.norm.sf(index), rel=1e-8, abs=0)


@pytest.mark.parametrize("loads", [1, 56, 10**6, 10**12])
def test_strengths_that_are_distributed_like_the_load_have_the_closed_form(loads):
    # The system holds if the 1 strength is the largest of loads + 1 like values.
    result = survival([Part(500, 40, 500, 40)], loads)
    assert result.reliability == pytest.approx(1 / (loads + 1), rel=1e-7, abs=0)
    assert result.failure_rate == pytest.approx(1 / (loads + 1), rel=1e-7, abs=0)


@pytest.mark.parametrize("loads", [1, 20, 5000])
def test_the_failure_rate_is_the_slope_of_the_logarithm(loads):
    before, after = (survival(PARTS, loads * factor).reliability for factor in (0.999, 1.001))
    assert survival(PARTS, loads).failure_rate == pytest.approx(math.log(before / after) / (0.002 * loads), rel=1e-5)


def test_integral_and_simulation_agree_with_loads_applied_one_by_one():
    rng, draws, loads = np.random.default_rng(3), 200_000, 30
    units = [part for part in PARTS for _ in range(part.count)]
    strengths = [rng.normal(unit.strength_mean, unit.strength_std, draws) for unit in units]
    holds = np.ones(draws, dtype=bool)
    for score in rng.standard_normal((loads, draws)):
        for unit, strength in zip(units, strengths, strict=True):
            holds &= strength > unit.stress_mean + unit.stress_std * score
    error = stats.sem(holds)
    assert survival(PARTS, loads).reliability == pytest.approx(holds.mean(), abs=3.5 * error)
    assert simulated_reliability(PARTS, loads, draws, seed=0) == pytest.approx(holds.mean(), abs=5 * error)


@pytest.mark.parametrize("strength", [620, 470], ids=["mostly holds", "mostly fails"])
def test_a_measured_load_gives_the_sum_over_every_sequence_of_its_levels(strength):
    shares, stresses = np.array([0.5, 0.3, 0.2]), np.array([300.0, 480.0, 550.0])
    parts = [MeasuredPart(0, 0, strength, 40, 2, stresses=stresses), MeasuredPart(0, 0, 30, 3, stresses=stresses / 25)]
    holds = stats.norm.sf(stresses, strength, 40) ** 2 * stats.norm.sf(stresses / 25, 30, 3)
    expected = sum(shares[list(run)].prod() * holds[max(run)] for run in itertools.product(range(3), repeat=4))
    result = survival(parts, 4, shares)
    assert (result.reliability, result.failure_probability) == pytest.approx((expected, 1 - expected))
    before, after = (survival(parts, loads, shares).reliability for loads in (3.999, 4.001))
    assert result.failure_rate == pytest.approx(math.log(before / after) / 0.002, rel=1e-5)
    assert simulated_reliability(parts, 4, 100_000, 0, shares) == pytest.approx(expected, abs=0.005)
    # The largest of two stays at the first level with probability 0.25, and at or below the second with 0.64.
    assert largest_level(2, np.array([0.24, 0.26, 0.63, 0.65]), shares).tolist() == [0, 1, 1, 2]


def test_a_rare_level_keeps_its_digits():
    part = MeasuredPart(0, 0, 500, 1, stresses=np.array([0.0, 1000.0]))
    result = survival([part], 1000, np.array([1.0, 1e-18]))
    assert (result.failure_probability, result.failure_rate) == pytest.approx((1e-15, 1e-18), rel=1e-9, abs=0)


def test_many_units_of_nearly_one_strength_fail_where_their_weakest_does():
    # So close to a step, the reliability is that of the load lying below the weakest of the units.
    weakest = stats.norm.expect(lambda z: z * 100 * stats.norm.sf(z) ** 99)
    result = survival([Part(0, 50, 15, 0.05, count=100)], 1)
    assert result.reliability == pytest.approx(stats.norm.cdf((15 + 0.05 * weakest) / 50), abs=1e-7)
