import itertools

import numpy as np
import pytest

from gearwatch.kernels.allocation import least_harm


@pytest.mark.parametrize("seed", range(30))
def test_the_allocation_is_that_of_brute_force(seed):
    dice = np.random.default_rng(seed)
    cost = np.cumsum(dice.uniform(0, 1, (4, 5)) * (np.arange(5) > 0), axis=1)
    harm = 1e-3 * (5 - np.cumsum(dice.uniform(-0.2, 1, (4, 5)), axis=1))
    budget, items = dice.choice([0, 0.5, 2, 5, 50]), np.arange(4)
    plans = [plan for plan in itertools.product(range(5), repeat=4) if cost[items, plan].sum() <= budget]
    assert tuple(least_harm(harm, cost, budget)) == min(plans, key=lambda plan: harm[items, plan].sum())


@pytest.mark.parametrize("unit", [1e-12, 1.0, 1e12])
def test_the_units_do_not_matter_and_the_budget_may_be_used_to_the_last(unit):
    harm, cost = np.array([[3, 1, 0.2], [3, 2, 0.5]]), np.array([[0, 1, 2.0], [0, 1, 2.0]])
    for budget, plan in ((0.99, [0, 0]), (1, [1, 0]), (2.99, [1, 1]), (3, [1, 2]), (4, [2, 2])):
        assert least_harm(harm / unit, cost * unit, budget * unit).tolist() == plan


def test_nothing_is_spent_on_an_option_that_gains_no_more_than_a_cheaper_one():
    harm = np.array([[2, 2, 2, 2.0], [2, 1, 3, 1], [2, 1, 1, 1], [2, 3, 2, 4]])
    assert least_harm(harm, np.tile([0, 1, 2, 3.0], (4, 1)), 100).tolist() == [0, 1, 1, 0]
