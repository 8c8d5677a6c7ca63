"""The probability of a critical crack, against a plain sum over starting sizes and growth rates."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import integrate, stats

from gearwatch.daemon.settings.pitting_case import load_pitting_case
from gearwatch.kernels.crack_growth import Variable
from gearwatch.kernels.crack_updating import Record, critical_probability, tabulate
from tests.support.cracks import EXPONENT, YEARLY_LOAD, geometry_function

TABLE_2 = load_pitting_case("nrel-750kw-sun").crack
FLANK = {"friction": (0.05, 0.0025), "half_width_mm": (0.235, 0.02), "critical_mm": (0.3, 0.03)}
REPAIRED_MM = 0.02
ONE_FLANK = replace(
    TABLE_2,
    repaired_mm=Variable("exponential", REPAIRED_MM, REPAIRED_MM),
    **{key: Variable("lognormal", mean, 0) for key, (mean, _) in FLANK.items()},
)
FIXED_START = replace(ONE_FLANK, initial_mm=Variable("lognormal", 0.01, 0))

FACTORS_VARIANCE = np.log1p(np.array([0.1, 0.05, 0.2]) ** 2).sum()
SCORES = np.linspace(-5, 7, 97)[:, None]
RATES = np.exp(-42.499 - EXPONENT * FACTORS_VARIANCE / 2 + SCORES * np.sqrt(0.85**2 + EXPONENT**2 * FACTORS_VARIANCE))
RATE_WEIGHTS = stats.norm.pdf(SCORES[:, 0]) / stats.norm.pdf(SCORES).sum()


def growth_left(friction, half_width_mm, critical_mm):
    """Sizes, and the rate · load that takes a crack from each to the critical size."""
    sizes_mm = np.geomspace(critical_mm, 1e-6, 1500)
    slowness = (geometry_function(sizes_mm, friction, half_width_mm) + 1e-30) ** -EXPONENT
    return sizes_mm, -integrate.cumulative_trapezoid(slowness, sizes_mm, initial=0)


def chance(mean_mm, missed_years, last_years, *, found=False):
    """By growth rate, that a crack is missed at some ages, and at the last is sound, and found if so."""
    sizes_mm, left = growth_left(0.05, 0.235, 0.3)
    largest_mm = np.interp(RATES * last_years * YEARLY_LOAD, left, sizes_mm)
    sound = -np.expm1(-largest_mm / mean_mm)
    start_mm = -mean_mm * np.log1p(-sound * (1 - np.linspace(0.999, 0.001, 500) ** 2))

    def is_missed(years):
        then = np.interp(start_mm, sizes_mm[::-1], left[::-1]) - RATES * years * YEARLY_LOAD
        return np.exp(-np.interp(then, left, sizes_mm) / 0.04)

    weight = np.prod([np.ones_like(start_mm), *map(is_missed, missed_years)], axis=0)
    weight *= 1 - is_missed(last_years) if found else 1
    return sound[:, 0] * np.average(weight, axis=1, weights=np.linspace(0.999, 0.001, 500))


@cache
def tables(model):
    return tabulate(model)


def tracked(years, records, model=ONE_FLANK):
    return critical_probability(tables(model), years * YEARLY_LOAD, [Record(at * YEARLY_LOAD, r) for at, r in records])


@pytest.mark.parametrize("missed", [[], [4], [2, 4, 7]])
def test_inspections_that_found_nothing(missed):
    sound_then = RATE_WEIGHTS @ chance(0.01, missed, missed[-1]) if missed else 1
    expected = 1 - RATE_WEIGHTS @ chance(0.01, missed, 12) / sound_then
    assert tracked(12, [(at, False) for at in missed]) == pytest.approx(expected, rel=0.003)


@pytest.mark.parametrize("missed", [[], [2]])
def test_repairs_start_a_new_crack_and_tell_of_the_growth_rate(missed):
    weights = RATE_WEIGHTS * chance(0.01, [1], 3, found=True) * chance(REPAIRED_MM, [2], 5, found=True)
    sound_then = weights @ chance(REPAIRED_MM, missed, 2) if missed else weights.sum()
    expected = 1 - weights @ chance(REPAIRED_MM, missed, 6) / sound_then
    records = [(1, False), (3, True), (5, False), (8, True), *((8 + at, False) for at in missed)]
    # The kernel's 8 ranks leave it about 1 % high after repairs. With 64 it meets this sum.
    assert tracked(14, records) == pytest.approx(expected, rel=0.02)


def test_each_of_many_repairs_counts():
    weights = RATE_WEIGHTS * chance(0.01, [], 1, found=True) * chance(REPAIRED_MM, [], 1, found=True) ** 14
    expected = 1 - weights @ chance(REPAIRED_MM, [], 5) / weights.sum()
    assert tracked(20, [(year, True) for year in range(1, 16)]) == pytest.approx(expected, rel=0.02)


def test_flanks_that_differ_and_on_some_of_which_a_crack_stops():
    nodes, weights = np.polynomial.hermite_e.hermegauss(4)
    flank = FLANK | {"friction": (0.06, 0.01)}
    variances = {key: np.log1p((std / mean) ** 2) for key, (mean, std) in flank.items()}
    values = [flank[key][0] * np.exp(np.sqrt(v) * nodes - v / 2) for key, v in variances.items()]
    expected = 0
    for place in np.ndindex(4, 4, 4):
        sizes_mm, left = growth_left(*(row[i] for row, i in zip(values, place, strict=True)))
        larger = np.exp(-np.interp(RATES[:, 0] * 20 * YEARLY_LOAD, left, sizes_mm) / 0.01)
        expected += np.prod(weights[list(place)] / weights.sum()) * RATE_WEIGHTS @ larger
    model = replace(TABLE_2, **{key: Variable("lognormal", *moments) for key, moments in flank.items()})
    assert tracked(20, [], model) == pytest.approx(expected, rel=0.003)


def test_a_starting_crack_without_scatter_gives_a_lognormal_life():
    sizes_mm, left = growth_left(0.05, 0.235, 0.3)
    needed = np.interp(np.log(0.01), np.log(sizes_mm[::-1]), np.log(left[::-1] + 1e-300)) - np.log(20 * YEARLY_LOAD)
    expected = stats.norm.sf(np.interp(needed, np.log(RATES[:, 0]), SCORES[:, 0]))
    assert tracked(20, [], FIXED_START) == pytest.approx(expected, rel=0.02)


def test_records_that_cannot_be_are_passed_over():
    assert tracked(2e9, [(1e9, False)], FIXED_START) == pytest.approx(1)
    blind = replace(ONE_FLANK, detectable_mm=Variable("lognormal", 5, 0))
    assert tracked(10, [(4, True)], blind) == pytest.approx(1 - RATE_WEIGHTS @ chance(REPAIRED_MM, [], 6), rel=0.003)
