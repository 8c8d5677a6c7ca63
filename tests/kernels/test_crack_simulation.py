import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import integrate, stats

from gearwatch.daemon.settings.pitting_case import load_pitting_case
from gearwatch.daemon.studies.inspection.study import DRAWS, limit_state
from gearwatch.kernels.crack_growth import Variable
from gearwatch.kernels.crack_simulation import Simulation, first_order, inspection_years
from gearwatch.kernels.crack_updating import critical_probability, tabulate
from tests.support.cracks import EXPONENT, YEARLY_LOAD, geometry_function, inspected_fleet

# From 2 million plain Monte Carlo draws of Table 2 by separate code: the index after 4, 10 and 20 years.
INDICES = {
    "sun-p1": (2.28, 1.77, 1.38),
    "sun": (2.10, 1.59, 1.21),
    "sun-m1": (2.46, 1.97, 1.61),
    "planet-p1": (3.31, 2.79, 2.41),
    "planet": (3.13, 2.60, 2.20),
    "planet-m1": (3.34, 2.81, 2.42),
}


def state_of(point):
    return limit_state(load_pitting_case(f"nrel-750kw-{point}"), point)


@cache
def under_a_known_load():
    """The sun's pitch point without scatter in its load, as in tracking."""
    state = state_of("sun")
    fixed = {key: replace(getattr(state, key), std=0) for key in ("cycles_per_year", "ln_scale_mpa", "inverse_shape")}
    return Simulation(replace(state, **fixed), 20, DRAWS, seed=0)


@pytest.mark.parametrize("point", INDICES)
def test_the_six_contact_points_have_their_reference_indices(point):
    simulation = Simulation(state_of(point), 20, DRAWS, seed=0)
    outcome = simulation.run(None)
    simulated = stats.norm.isf([simulation.failure_probability(outcome, years).value for years in (4, 10, 20)])
    assert simulated == pytest.approx(INDICES[point], abs=0.05)
    # The documented difference: FORM is pessimistic.
    shortfall = simulated - [first_order(state_of(point), years).index for years in (4, 10, 20)]
    assert np.all((shortfall > 0.12) & (shortfall < 0.27))


def test_form_is_exact_where_the_margin_is_normal():
    state = state_of("sun")
    fixed = {
        key: Variable("lognormal", getattr(state.crack, key).mean, 0)
        for key in ("friction", "half_width_mm", "initial_mm", "critical_mm")
    }
    state = replace(state, crack=replace(state.crack, **fixed), inverse_shape=Variable("normal", 0.318, 0))
    capacity, _ = integrate.quad(lambda a: geometry_function(a, 0.05, 0.235) ** -EXPONENT, 0.01, 0.3)
    factors, cycles = np.log1p(np.array([0.1, 0.05, 0.2]) ** 2).sum(), math.log1p(0.1**2)
    mean = -42.499 + math.log(20 * YEARLY_LOAD) - EXPONENT * factors / 2 - cycles / 2
    std = math.sqrt(0.85**2 + EXPONENT**2 * (factors + 0.062**2) + cycles)
    assert first_order(state, 20).index == pytest.approx((math.log(capacity) - mean) / std, abs=1e-4)


def test_the_standard_error_is_the_scatter_between_seeds():
    simulations = [Simulation(state_of("planet"), 20, 2000, seed) for seed in range(40)]
    values, errors = np.array([each.failure_probability(each.run(4), 20) for each in simulations]).T
    assert values.std(ddof=1) == pytest.approx(errors.mean(), rel=0.3)


def test_inspection_and_repair_agree_with_cracks_stepped_through_time():
    simulation = under_a_known_load()
    outcome = simulation.run(6)
    failed, repairs = inspected_fleet([6 * YEARLY_LOAD] * 3 + [2 * YEARLY_LOAD], draws=200_000)
    estimates = simulation.failure_probability(outcome, 20), simulation.mean(outcome.repairs)
    for estimate, sample in zip(estimates, (failed, repairs), strict=True):
        error = math.hypot(estimate.standard_error, stats.sem(sample))
        assert estimate.value == pytest.approx(sample.mean(), abs=3.5 * error)


@pytest.mark.parametrize("years", [1, 4, 20])
def test_tracking_agrees_with_the_study_under_the_same_load(years):
    simulation = under_a_known_load()
    studied = simulation.failure_probability(simulation.run(None), years)
    tracked = critical_probability(tabulate(state_of("sun").crack), years * YEARLY_LOAD, [])
    assert tracked == pytest.approx(studied.value, abs=3.5 * studied.standard_error)


def alike(**sizes_mm):
    """Gears without any scatter, and the years that their crack takes between two sizes."""
    state = state_of("sun")
    means = {"friction": 0.05, "half_width_mm": 0.235, "initial_mm": 0.01, "critical_mm": 0.3} | sizes_mm
    crack = replace(
        state.crack,
        ln_c=Variable("normal", -40.5, 0),
        pressure_factors=(Variable("lognormal", 1.1, 0),),
        **{key: Variable("lognormal", mean, 0) for key, mean in means.items()},
    )
    fixed = {key: replace(getattr(state, key), std=0) for key in ("cycles_per_year", "ln_scale_mpa", "inverse_shape")}

    def years(from_mm, to_mm):
        resistance, _ = integrate.quad(lambda a: geometry_function(a, 0.05, 0.235) ** -EXPONENT, from_mm, to_mm)
        return resistance / (math.exp(-40.5) * 1.1**EXPONENT * YEARLY_LOAD)

    return replace(state, crack=crack, **fixed), years


@pytest.mark.parametrize("detectable_mm", [0.004, 0.011, 0.0135, 0.02, 0.29])
@pytest.mark.parametrize("every_years", [0.7, 3, 19])
def test_gears_without_scatter_are_repaired_and_fail_on_schedule(detectable_mm, every_years):
    state, years = alike(detectable_mm=detectable_mm, repaired_mm=0.009)
    since, start_mm, repairs = 0, 0.01, 0
    for now in np.arange(every_years, 20, every_years):
        if years(start_mm, detectable_mm) <= now - since < years(start_mm, 0.3):
            since, start_mm, repairs = now, 0.009, repairs + 1
    simulation = Simulation(state, 20, 4, seed=0)
    outcome, failure_years = simulation.run(every_years), since + years(start_mm, 0.3)
    assert (outcome.failure_years, outcome.repairs.tolist()) == (pytest.approx(failure_years, 1e-4), [repairs] * 4)
    estimates = [simulation.failure_probability(outcome, share * failure_years) for share in (0.99, 1.01)]
    assert estimates == [(0, 0), (1, 0)]


def test_a_rare_failure_is_found_with_few_draws():
    state, years = alike()
    state = replace(state, crack=replace(state.crack, ln_c=Variable("normal", -46.5, 1.2)))
    simulation = Simulation(state, 16, 4000, seed=0)
    for horizon in (1, 4, 16):
        exact = stats.norm.sf((math.log(years(0.01, 0.3) / horizon) + 6) / 1.2)
        value, error = simulation.failure_probability(simulation.run(None), horizon)
        assert value == pytest.approx(exact, abs=3.5 * error)
        assert error < 0.1 * exact < 1e-5


def test_inspections_fall_within_the_service_life():
    assert inspection_years(4, 20) == [4, 8, 12, 16]
    assert inspection_years(7.5, 20) == [7.5, 15]
    assert len(inspection_years(4 / 12, 20)) == 59
    assert inspection_years(None, 20) == inspection_years(20, 20) == []


def test_a_quantity_that_every_gear_shares_has_no_standard_error():
    assert Simulation(state_of("planet"), 20, 100, 0).mean(np.full(100, 3.0)) == pytest.approx((3, 0))
