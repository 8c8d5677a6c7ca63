"""Bearing lives against published examples. "Computed" values come from ISO 281's formulas by separate code."""

import numpy as np
import pytest

from gearwatch.kernels import iso281
from gearwatch.kernels.damage import DamageModel
from gearwatch.kernels.equivalent_load import equivalent_load_kn, induced_axial_kn, opposed_axial_kn, spherical, tapered
from gearwatch.kernels.laws import BearingLaw, Lubrication, PowerLaw
from gearwatch.kernels.loads import Loads
from gearwatch.kernels.viscosity_index import viscosity_100c_for
from gearwatch.kernels.weibull import damage_at

FILTERED, BATH = (0.0288, 1.6329), (0.0133, 1.67)


def test_the_reliability_factor_a1_of_iso_281s_table():
    hazards = -np.log([0.95, 0.96, 0.97, 0.98, 0.99])
    assert damage_at(hazards, 1.5, 0.05) == pytest.approx([0.64, 0.55, 0.47, 0.37, 0.25], abs=0.005)


def test_skfs_example_of_a_ball_bearing():
    hours = iso281.basic_life_hours(BearingLaw(True, 55.3, 10, 3000))
    assert (hours, hours * 60 * 3000) == (pytest.approx(940, abs=0.5), pytest.approx(169e6, abs=0.5e6))


def test_skfs_example_of_varying_load():
    torque = np.array([11_050, 57_260, 1_318_000, 11_600_000]) ** (-1 / 3)
    loads = Loads(torque, np.ones(4), 3600 * np.array([0.05, 0.40, 0.45, 0.10]), np.full(4, np.nan))
    assert 1 / DamageModel([PowerLaw(1, 3)]).accumulate(loads, np.array([0, 4])) == pytest.approx(84_300, abs=50)


def test_mastas_contamination_factor():
    assert iso281.contamination_factor(3.413, 51.56, (0.0864, 0.6796)) == pytest.approx(0.8174, abs=5e-5)


@pytest.mark.parametrize(
    ("ball", "kappa", "x", "expected"),
    [
        *((False, *point) for point in [(0.2, 0.5, 0.15179), (0.7, 0.5, 0.77786), (2, 0.2, 0.93368), (4, 1, 32.920)]),
        *((True, *point) for point in [(0.4, 0.5, 0.76811), (1, 0.1, 2.4305), (2, 0.2, 15.113)]),
        (False, 4, 5, 50),
        (False, 0.1, 5, 0.1),
    ],
)
def test_computed_life_modification(ball, kappa, x, expected):
    assert iso281.life_modification(kappa, x, ball=ball) == pytest.approx(expected, rel=5e-5)


@pytest.mark.parametrize(
    ("diameter", "rating", "limit", "load", "rpm", "contamination", "hours"),
    [
        (195, 655, 93, 100, 1800, FILTERED, 51_714),
        (195, 655, 93, 100, 1800, BATH, 18_723),
        (470, 1650, 310, 300, 17, FILTERED, 202_524),
        (470, 1650, 310, 300, 17, BATH, 115_223),
    ],
)
def test_computed_modified_lives(diameter, rating, limit, load, rpm, contamination, hours):
    law = BearingLaw(False, rating, load, rpm, Lubrication(320, 35, 60, contamination, diameter, limit))
    assert iso281.operating_point(law).l10_hours == pytest.approx(hours, abs=1)


def test_the_computed_operating_point_of_energiforsks_planet_bearing():
    law = BearingLaw(False, 1647, 358.039, 15 * 89 / 35, Lubrication(87, 87, 65, FILTERED, 340, 295))
    kappa, contamination, a_iso, hours = iso281.operating_point(law)
    assert ((kappa, contamination, a_iso), hours) == (
        pytest.approx((0.732, 0.440, 0.644), abs=5e-4),
        pytest.approx(45_587, abs=1),
    )


@pytest.mark.parametrize(("index", "at_100c"), [(95, 23.96), (150, 34.07), (160, 36.10)])
def test_vg_320_by_astm_d2270(index, at_100c):
    assert viscosity_100c_for(320, index) == pytest.approx(at_100c, abs=0.03)


def test_the_rated_viscosity_steps_at_1000_rpm():
    assert iso281.rated_viscosity(999.999, 200) / iso281.rated_viscosity(1000, 200) == pytest.approx(1.023, abs=5e-4)


def test_equivalent_loads_by_the_catalogue_rules():
    assert [equivalent_load_kn(100, axial, tapered(0.43, 1.4)) for axial in (43, 50)] == [100, 40 + 70]
    assert [equivalent_load_kn(100, axial, spherical(0.3, 2.3, 3.4)) for axial in (10, 50)] == [123, 67 + 170]


def test_the_axial_loads_of_energiforsks_tapered_pair_ii_ba_and_bb():
    induced_kn = induced_axial_kn(44.961, 1.3)
    assert opposed_axial_kn(82.772, induced_kn, induced_kn) == pytest.approx((100.065, 17.293), abs=1e-3)
