import numpy as np
import pytest
from scipy import integrate, stats

from gearwatch.daemon.settings.pitting_case import load_pitting_case
from gearwatch.kernels.crack_growth import Contact, Variable, arrest_size_mm, resistance
from tests.support.cracks import EXPONENT, geometry_function, table_2_gears

MODEL = load_pitting_case("nrel-750kw-sun").crack


def contact(friction=0.05, half_width_mm=0.235):
    return Contact(np.array([friction]), np.array([half_width_mm]))


@pytest.mark.parametrize("friction", [0.01, 0.05, 0.08])
@pytest.mark.parametrize(("from_mm", "to_mm"), [(1e-5, 0.3), (0.01, 0.3), (0.01, 0.04), (0.2, 0.3)])
def test_resistance_is_the_integral_of_equation_12(friction, from_mm, to_mm):
    expected, _ = integrate.quad(lambda a: geometry_function(a, friction, 0.235) ** -EXPONENT, from_mm, to_mm)
    assert resistance(MODEL, contact(friction), np.array([from_mm]), np.array([to_mm])) == pytest.approx(expected, 1e-4)


def test_a_crack_stops_where_its_correction_reaches_zero():
    (stop_mm,) = arrest_size_mm(contact())
    assert geometry_function(0.999 * stop_mm, 0.05, 0.235) > 0 == geometry_function(1.001 * stop_mm, 0.05, 0.235)
    before, beyond = resistance(MODEL, contact(), np.array([0.01]), stop_mm * np.array([0.999, 1.001]))
    assert before < beyond == np.inf
    assert arrest_size_mm(contact(half_width_mm=2.35)) == pytest.approx(10 * stop_mm)
    assert arrest_size_mm(contact(friction=0.01)) == np.inf


def test_a_crack_that_is_large_enough_needs_no_growth():
    assert resistance(MODEL, contact(), np.array([0.3, 0.4, 9.0]), np.array([0.3])).tolist() == [0, 0, 0]
    assert resistance(MODEL, contact(), np.array([9.0]), np.array([9.0])) == 0


@pytest.mark.parametrize(
    ("distribution", "reference"),
    [("lognormal", stats.lognorm(0.7, scale=3)), ("exponential", stats.expon(scale=0.04))],
)
def test_variables_are_given_by_their_own_moments(distribution, reference):
    variable = Variable(distribution, reference.mean(), reference.std())
    scores = np.linspace(-5, 5, 11)
    values = reference.isf(stats.norm.sf(scores))
    assert variable.at(scores) == pytest.approx(values)
    assert variable.exceedance(values) == pytest.approx(stats.norm.sf(scores))
    assert stats.kstest(variable.draw(np.random.default_rng(0), 5000), reference.cdf).pvalue > 0.01


def test_a_size_without_scatter_exceeds_only_what_is_smaller():
    assert Variable("lognormal", 0.04, 0).exceedance(np.array([0.039, 0.04, 0.041])).tolist() == [1, 0, 0]


def test_the_growth_rate_has_the_moments_of_table_2s_product():
    logs = np.log(table_2_gears(np.random.default_rng(0), 200_000)[0])
    assert (MODEL.log_rate.mean, MODEL.log_rate.std) == pytest.approx((logs.mean(), logs.std()), abs=0.01)
    assert MODEL.log_rate.at(np.array(2.0)) == pytest.approx(np.quantile(logs, stats.norm.cdf(2)), abs=0.03)
