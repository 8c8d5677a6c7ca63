import math

import numpy as np
import pytest

from gearwatch.kernels.iso6336 import PITTING, ROOT_BENDING
from gearwatch.kernels.weibull import damage_at, hazard

ONE_PER_CENT = -math.log(0.99)


def test_the_exponents_that_follow_from_the_points_of_iso_6336():
    exponents = [(curve.exponent, curve.tail_exponent("falling")) for curve in (PITTING, ROOT_BENDING)]
    assert np.array(exponents) == pytest.approx(np.array([(6.611, 16.30), (8.738, 49.91)]), rel=2e-4)


@pytest.mark.parametrize(
    ("curve", "cycles", "factor"),
    [(PITTING, 1.783e8, 0.962), (PITTING, 1.080e9, 0.910), (PITTING, 3.0962e9, 0.881), (ROOT_BENDING, 3.0962e9, 0.870)],
    ids=["ISO/TR 6336-30 wheel", "ISO/TR 6336-30 pinion", "KISSsoft flank", "KISSsoft root"],
)
def test_life_factors(curve, cycles, factor):
    assert curve.life_factor(cycles) == pytest.approx(factor, abs=5e-4)


def test_kisssofts_conversion_from_a_1_per_cent_life():
    factors = [1 / damage_at(ONE_PER_CENT, *weibull) for weibull in ((1.3, 0.6), (1.7, 0.875))]
    assert factors == pytest.approx([1.502, 1.103], abs=5e-4)


def test_kisssofts_reliability_of_a_flank():
    damage = 175_200 / 59_645.5 * damage_at(ONE_PER_CENT, 1.3, 0.6)
    assert math.exp(-hazard(damage, 1.3, 0.6)) == pytest.approx(0.5977, abs=5e-5)
