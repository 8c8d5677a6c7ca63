"""The damage kernel, and the NumPy rates of the design study, against their plain twin."""

import math
from itertools import pairwise

import numpy as np
import pytest

from gearwatch.kernels.damage import DamageModel
from gearwatch.kernels.laws import BearingLaw, CalendarLaw, CurveLaw, Lubrication, PowerLaw
from gearwatch.kernels.loads import Loads
from gearwatch.kernels.rates import exact_damage_rates
from tests.support.plain_damage import plain_damage


def random_laws(dice):
    def oil():
        at_40c, at_100c = [(320, 24), (320, 36), (150, 15), (87, 87)][dice.integers(4)]
        contamination = [(0.0864, 0.5663), (0.0133, 1.67), (0.00411, 3.8974)][dice.integers(3)]
        return Lubrication(at_40c, at_100c, 60, contamination, dice.uniform(40, 900), dice.uniform(5, 400))

    def bearing(lubrication):
        speed_rpm, factor = math.exp(dice.uniform(2, 8)), dice.uniform(0.5, 2)
        return BearingLaw(dice.random() < 0.5, 1500, dice.uniform(20, 600), speed_rpm, lubrication, factor)

    curves = [CurveLaw(5000, dice.uniform(0.6, 1.4), 5e7, 6.611, tail, 1.5) for tail in (6.611, 16.3, 49.91, math.inf)]
    basic = [bearing(None), bearing(None), PowerLaw(6e4, dice.uniform(1, 12), 3.0), CalendarLaw(1e5), *curves]
    return basic, [bearing(oil()) for _ in range(12)]


def random_loads(dice, rows):
    running = dice.random(rows) < 0.85
    torque, speed = running * dice.uniform(0.001, 1.5, rows), running * dice.uniform(0.01, 1.3, rows)
    oil_c = np.where(dice.random(rows) < 0.2, np.nan, dice.uniform(-40, 150, rows))
    return Loads(torque, speed, dice.choice([0.05, 1, 600], rows), oil_c)


@pytest.mark.parametrize("seed", range(20))
def test_the_kernel_agrees_with_its_twin(seed):
    dice = np.random.default_rng(seed)
    rows = int(dice.choice([1, 7, 600, 5000]))
    loads, bounds = random_loads(dice, rows), np.sort(dice.integers(0, rows + 1, dice.integers(2, 40)))
    for laws, tolerance in zip(random_laws(dice), (1e-6, 1e-3), strict=True):
        expected = plain_damage(laws, loads, bounds)
        np.testing.assert_allclose(DamageModel(laws).accumulate(loads, bounds), expected, tolerance)
        rates = exact_damage_rates(laws, loads.torque, loads.speed, loads.oil_temperature_c)
        sums = [loads.seconds[a:b] @ rates[a:b] for a, b in pairwise(bounds)]
        np.testing.assert_allclose(sums, expected, 1e-9)


def test_a_periods_damage_does_not_depend_on_the_rest_of_the_call():
    dice = np.random.default_rng(0)
    model, loads = DamageModel([law for laws in random_laws(dice) for law in laws]), random_loads(dice, 3000)
    bounds = np.array([0, 144, 150, 1700, 3000])
    alone = [model.accumulate(loads, bounds[period : period + 2])[0] for period in range(4)]
    np.testing.assert_array_equal(model.accumulate(loads, bounds), alone)


@pytest.mark.parametrize("bounds", [[0, 11], [0, 5, 11], [-1, 5], [5, 4], [0, 5, 4, 9], [3, 9, 4], []])
def test_bounds_outside_the_rows_are_refused(bounds):
    with pytest.raises(ValueError, match="bounds"):
        DamageModel([PowerLaw(1, 3)]).accumulate(random_loads(np.random.default_rng(0), 10), np.array(bounds, int))


def test_columns_of_different_lengths_are_refused():
    loads = random_loads(np.random.default_rng(0), 10)
    with pytest.raises(ValueError, match="differ in length"):
        DamageModel([PowerLaw(1, 3)]).accumulate(loads._replace(speed=np.ones(9)), np.arange(2))
