"""The damage kernel row by row, at the edges of the standards' formulas, where a sum over many rows hides an error."""

import math

import numpy as np
import pytest

from gearwatch.kernels.damage import DamageModel
from gearwatch.kernels.laws import BearingLaw, CalendarLaw, CurveLaw, Lubrication, PowerLaw
from gearwatch.kernels.loads import Loads
from gearwatch.kernels.rates import exact_damage_rates
from tests.support.plain_damage import plain_damage, viscosity

CLEAN, DIRTY = (0.0864, 0.5663), (0.00411, 3.8974)


def assert_rows_agree(laws, torque, speed, oil_c, tolerance):
    torque, speed, oil_c = np.broadcast_arrays(*(np.array(x, dtype=float) for x in (torque, speed, oil_c)))
    loads, bounds = Loads(torque, speed, np.full(len(torque), 600.0), oil_c), np.arange(len(torque) + 1)
    expected = plain_damage(laws, loads, bounds)
    np.testing.assert_allclose(DamageModel(laws).accumulate(loads, bounds), expected, tolerance, 1e-300)
    np.testing.assert_allclose(600 * exact_damage_rates(laws, torque, speed, oil_c), expected, 1e-9)


def test_powers_of_torque_have_eight_digits():
    laws = [CalendarLaw(9, 2), PowerLaw(7, 8.738, 3), BearingLaw(True, 900, 0.5, 0.5), PowerLaw(5, 3)]
    assert_rows_agree(laws, [0, -0.0, 1e-30, 1e-3, 0.5, 0.7, 0.71, 1, 1.05, 1.41, 1.42, 1e30], 0.8, 60, 2e-8)


@pytest.mark.parametrize("knee", [0.83, 1.0, 2.0])
def test_a_curve_on_both_sides_of_its_knee_and_on_it(knee):
    laws = [CurveLaw(5000, knee, 5e7, 6.611, tail, 1.5, 2) for tail in (6.611, 16.3, math.inf)]
    assert_rows_agree(laws, [0, 0.4, np.nextafter(knee, 0), knee, 1.3], 0.8, 60, 1e-7)


@pytest.mark.parametrize("ball", [False, True])
def test_a_iso_on_both_sides_of_each_limit_of_kappa(ball):
    temperatures_c = np.arange(-20.0, 200, 0.1)
    kappas = viscosity(temperatures_c, 320, 24) / (45000 * 30**-0.83 / math.sqrt(300))
    wanted = [0.05, 0.105, 0.25, 0.39, 0.42, 0.97, 1.05, 2.5, 3.9, 4.2]
    oil_c = [*np.interp(wanted, kappas[::-1], temperatures_c[::-1]), math.nan, -60]
    law = BearingLaw(ball, 1500, 300, 30, Lubrication(320, 24, 70, CLEAN, 300, 60), 2)
    assert_rows_agree([law], 0.9, 1, oil_c, 5e-5)


def test_a_iso_from_overload_to_its_caps():
    oils = Lubrication(320, 24, 70, (0.0133, 1.67), 300, 100), Lubrication(20, 20, 70, CLEAN, 300, 100)
    laws = [BearingLaw(False, 1500, 300, rpm, oil) for oil, rpm in zip(oils, (400, 30), strict=True)]
    assert_rows_agree(laws, [0, 0.001, 0.02, 0.05, 0.1, 0.15, 0.2, 0.4, 1.5], 1, math.nan, 5e-5)


def test_the_rated_viscosity_on_both_sides_of_1000_rpm_and_at_rest():
    law = BearingLaw(False, 1500, 300, 2000, Lubrication(20, 20, 70, CLEAN, 100, 60))
    assert_rows_agree([PowerLaw(1, 2), law], 1, [0, 0.2, 0.499, 0.5, 0.53, 1.2], 60, 5e-5)


@pytest.mark.parametrize(("speed_rpm", "contamination"), [(3000, DIRTY), (0.9, CLEAN)])
def test_a_small_bearing_in_very_dirty_oil_or_turning_slowly(speed_rpm, contamination):
    law = BearingLaw(False, 15, 0.5, speed_rpm, Lubrication(3000, 150, 70, contamination, 40, 1))
    assert_rows_agree([law], [0.001, 1], 1, 40, 5e-5)


def test_the_life_at_a_curves_knee():
    law = CurveLaw(5000, 0.8, 5e7, 6.611, 16.3, 1.5)
    assert 1 / exact_damage_rates([law], 0.8, 1, 60) == pytest.approx(3600 * 1.5 * 5e7 / 5000)


def test_a_life_too_short_for_a_float_is_infinite_damage():
    loads = Loads(np.array([1e36]), *np.ones((3, 1)))
    assert DamageModel([PowerLaw(7, 8.738)]).accumulate(loads, np.arange(2)) == math.inf


def test_rows_late_in_a_long_array():
    laws = [BearingLaw(False, 1500, 300, 30, Lubrication(320, 24, 70, CLEAN, 300, 60))]
    loads, bounds = Loads(*np.linspace([0.1, 0.1, 1, 20], [1, 1, 600, 90], 600).T), np.array([590, 593])
    assert DamageModel(laws).accumulate(loads, bounds) == pytest.approx(plain_damage(laws, loads, bounds), 5e-5, 0)


def test_a_bearing_without_load_or_speed_takes_no_damage():
    oil = Lubrication(320, 24, 70, CLEAN, 300, 60)
    laws = [BearingLaw(False, 1500, 0, 30, oil), BearingLaw(False, 1500, 300, 0, oil)]
    assert DamageModel(laws).accumulate(Loads(*np.ones((4, 1))), np.arange(2)).tolist() == [[0, 0]]


def test_periods_that_are_empty_or_longer_than_a_block():
    seconds, bounds = np.arange(1300.0), np.array([3, 3, 10, 500, 600, 1250, 1251])
    damage = DamageModel([CalendarLaw(1 / 3600)]).accumulate(Loads(*np.ones((2, 1300)), seconds, seconds), bounds)
    assert damage[:, 0] == pytest.approx(np.diff(bounds * (bounds - 1) / 2))
