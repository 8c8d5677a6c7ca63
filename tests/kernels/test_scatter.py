"""The correction for load scatter, against 1 Hz series and against direct integration."""

from functools import cache

import numpy as np
import pytest
from scipy import stats

from gearwatch.kernels.damage import DamageModel
from gearwatch.kernels.laws import PowerLaw
from gearwatch.kernels.loads import Loads, Scatter, SpeedCurve
from gearwatch.kernels.scatter import accumulate_scattered
from tests.support.turbulence import WINDS_M_S, damage_ratios, simulate, without

EXPONENTS = np.array([10 / 3, 8.738])
MODEL = DamageModel([PowerLaw(1 / 3600, exponent) for exponent in EXPONENTS])
NO_CURVE = SpeedCurve(np.empty(0), np.empty(0))
NAN = float("nan")


@cache
def series(wind, turbulence=0.16):
    return simulate(np.repeat(WINDS_M_S[wind], 4), turbulence, 3600, seed=1)


@pytest.mark.parametrize("of_power", [True, False], ids=["power", "torque"])
@pytest.mark.parametrize("turbulence", [0.10, 0.16])
@pytest.mark.parametrize("wind", WINDS_M_S)
@pytest.mark.parametrize(("exponent", "tolerance"), [(10 / 3, 0.03), (8.738, 0.10)])
def test_the_corrected_damage_is_that_of_the_turbulent_series(request, exponent, tolerance, wind, turbulence, of_power):
    if (exponent, wind, turbulence) == (8.738, "low", 0.16):
        request.applymarker(
            pytest.mark.xfail(strict=True, reason="a beta's tail is too thin here: see docs/scatter.md")
        )
    _, corrected = damage_ratios(*series(wind, turbulence), [exponent], of_power=of_power)
    assert corrected == pytest.approx(1, abs=tolerance)


@pytest.mark.parametrize("wind", ["low", "rated"])
def test_a_deviation_alone_recovers_most_of_what_the_means_hide(wind):
    absent = ("low", "high", "speed_std", "speed_low", "speed_high")
    means, corrected = damage_ratios(*series(wind), EXPONENTS, absent=absent)
    assert (np.abs(corrected - 1) < np.abs(means - 1) / 2).all()


def one_row(mean, std, low, high):
    """At a steady rated speed."""
    loads = Loads(*np.array([[mean], [1.0], [1.0], [NAN]]))
    scatter = Scatter(np.array([True]), *np.array([[std], [low], [high], [0.0], [1.0], [1.0]]), np.array([False]))
    return loads, scatter


@pytest.mark.parametrize("seed", range(20))
def test_the_kernel_agrees_with_integrating_the_beta_distribution(seed):
    dice = np.random.default_rng(seed)
    (low, high), shapes = np.sort(dice.uniform(0, 1.1, 2)), np.exp(dice.uniform(-0.5, 3, 2))
    law = stats.beta(*shapes, low, high - low)
    damage, faulty = accumulate_scattered(MODEL, *one_row(law.mean(), law.std(), low, high), NO_CURVE, np.arange(2))
    assert damage[0] == pytest.approx([law.expect(lambda x, p=p: x**p) for p in EXPONENTS], rel=3e-3)
    assert not faulty.any()


@pytest.mark.parametrize(
    ("statistics", "is_faulty"),
    [
        ((0.1, 0.6, 0.9), True),
        ((0.1, 0.1, 0.4), True),
        ((-0.1, 0.1, 0.9), True),
        ((0.5, 0.4, 0.6), True),
        ((0.1, 0.1, 40), True),
        ((9.0, NAN, NAN), True),
        ((0.0, 0.5, 0.5), False),
        ((NAN, NAN, NAN), False),
    ],
)
def test_faulty_or_absent_statistics_fall_back_to_the_mean(statistics, is_faulty):
    damage, faulty = accumulate_scattered(MODEL, *one_row(0.5, *statistics), NO_CURVE, np.arange(2))
    assert (damage[0], faulty[0]) == (pytest.approx(0.5**EXPONENTS), is_faulty)


def test_faulty_speed_statistics_are_counted_and_left_out():
    loads, scatter = one_row(0.5, 0.1, 0.2, 0.9)
    bad = scatter._replace(speed_high=np.array([80 / 15]))
    damage, faulty = accumulate_scattered(MODEL, loads, bad, NO_CURVE, np.arange(2))
    unknown = without(scatter, "speed_std", "speed_low", "speed_high")
    assert damage == pytest.approx(accumulate_scattered(MODEL, loads, unknown, NO_CURVE, np.arange(2))[0])
    assert faulty.all()
