"""The outlook kernels on rates of several harmonics and for several moments, beside closed forms."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

from gearwatch.kernels import outlook, seasons

YEAR_S = 365.25 * 86400
OMEGA = 2 * math.pi / YEAR_S
RATES = np.array([[0.05, 0.02, -0.01, 0.01, 0.005], [0.2, -0.05, 0.1, 0.02, -0.03]]) / YEAR_S
LIVES = np.array([[1.5, 0.05, 3], [1.3, 0.6, 1]])


def integrals(start_s, end_s):
    def antiderivatives(t):
        x = OMEGA * t
        return np.array([x, math.sin(x), -math.cos(x), math.sin(2 * x) / 2, -math.cos(2 * x) / 2]) / OMEGA

    return antiderivatives(end_s) - antiderivatives(start_s)


def hazard(damage):
    shape, share, count = LIVES.T
    return -math.log(0.9) * count @ (np.maximum(damage - share, 0) / (1 - share)) ** shape


def test_the_integrals_ahead_of_each_moment():
    now_s, seconds = np.array([1.6e9, 1.7e9]), YEAR_S * np.array([[0.01, 1.3, 7.7], [0, 2.4, 3.1]])
    expected = [[integrals(now, now + each) for each in own] for now, own in zip(now_s, seconds, strict=True)]
    assert outlook.integrals_ahead(now_s, seconds, 5) == pytest.approx(np.array(expected))
    assert outlook.integrals_ahead(now_s, seconds, 1)[..., 0] == pytest.approx(seconds)


@pytest.mark.parametrize("since", [-1, 1, 4])
def test_stretches_count_from_a_time_up_to_each_moment(since):
    def us(millions_s):
        return (1_600_000_000 + 1_000_000 * np.array(millions_s)) * 1_000_000

    starts, ends, shares, untils = us([0, 3, 9]), us([2, 7, 11]), np.array([1, 0.3, 0.7]), us([-2, 0, 1, 2, 5, 10, 20])
    expected = [
        sum(
            share * integrals(*np.clip([us(since), max(until, us(since))], start, end) / 1e6)
            for start, end, share in zip(starts, ends, shares, strict=True)
        )
        for until in untils
    ]
    found = outlook.integrals_until(starts, ends, shares, int(us(since)), untils, 5)
    assert found == pytest.approx(np.array(expected))


@pytest.mark.parametrize("allowed", [1e-4, 0.1, 3.0])
def test_each_moment_and_case_has_the_life_that_adds_the_allowed_hazard(allowed):
    now_s = np.array([1.6e9, 1.61e9, 1.7e9])
    damage = np.array([[[0.0, 0.0], [0.3, 0.7]], [[0.04, 0.5], [0.2, 0.1]], [[1.5, 0.59], [0.01, 2.0]]])
    scales = np.array([[[1, 1], [0.5, 2]], [[0, 0], [30, 0]], [[0.01, 0.02], [1, 1]]], float)
    found = outlook.remaining_lives(damage, scales, np.array([RATES] * 3), LIVES, now_s, allowed)
    for (moment, case), life_s in np.ndenumerate(found):

        def excess(seconds, now=now_s[moment], own=damage[moment, case], scale=scales[moment, case]):
            return hazard(own + scale * (RATES @ integrals(now, now + seconds))) - hazard(own) - allowed

        expected = brentq(excess, 0, 1e13) if scales[moment, case].any() else math.inf
        assert life_s == pytest.approx(expected, rel=1e-9)


def test_each_row_does_its_damage_from_its_own_time_on():
    left, now_s, rates = np.array([0.3, 0.01, 0, -1]), np.array([1.6e9, 1.7e9] * 2), np.vstack([RATES, RATES])
    seconds = outlook.times_to(left, rates, now_s)
    done = [own @ integrals(now, now + each) for own, now, each in zip(rates, now_s, seconds, strict=True)]
    assert done == pytest.approx([0.3, 0.01, 0, 0])


@pytest.mark.parametrize(
    ("rates", "yearly"), [((-1, 0, 0), 0), ((-1, 0.999, 0), 0), ((-2, 1, 1), 0), ((0, 0, 1), 1 / math.pi)]
)
def test_a_rate_of_three_terms_is_cut_off_at_zero(rates, yearly):
    damage = outlook.expected_damage(np.array([rates], float), np.array([1.6e9]), np.array([YEAR_S]), np.ones(1))
    assert damage == pytest.approx([yearly * YEAR_S])


def test_a_rate_that_barely_dips_below_zero_counts_until_then():
    start, end = 0.88 * math.pi, 0.93 * math.pi
    stretch = np.array([start / OMEGA]), np.array([(end - start) / OMEGA]), np.ones(1)
    area = 0.99 * (end - start) + math.sin(end) - math.sin(start)
    assert outlook.expected_damage(np.array([[0.99, 1, 0]]), *stretch) == pytest.approx([area / OMEGA])


def test_a_days_part_of_the_year_is_that_of_its_noon():
    days = np.arange(18_000, 18_000 + 1461)
    assert (seasons.part_of_year(days) == ((days + 0.5) * 36 / 365.25 + 1e-9) // 1 % 36).all()


def test_the_seasons_are_covered_if_the_least_eigenvalue_is_a_fifth_of_the_time():
    random = np.random.default_rng(0)
    exposure = random.exponential(size=(300, 36)) ** random.uniform(1, 8, (300, 1))
    rows = np.column_stack([f(2 * np.pi * (np.arange(36) + 0.5) / 36) for f in (np.ones_like, np.cos, np.sin)])
    grams = np.array([rows.T @ (own[:, None] * rows) for own in exposure])
    assert seasons.gram_of(exposure) == pytest.approx(grams)
    assert seasons.gram_of(exposure[0]) == pytest.approx(grams[0])
    assert (seasons.spread_over_the_year(grams) == (np.linalg.eigvalsh(grams)[:, 0] >= 0.2 * exposure.sum(1))).all()


def test_several_seasonal_fits_at_once_find_each_its_own_small_rates():
    """With years of data, the month that is added at the mean rate no longer counts."""
    angle = 2 * np.pi * (np.arange(36) + 0.5) / 36
    exposure_s = 1e6 * YEAR_S * np.array([1 + 0.5 * np.cos(angle), 2 + np.sin(angle), 3 + 0 * angle])
    swings = np.random.default_rng(0).normal(0, 0.5, (3, 2, 2))
    rates = 1e-20 * np.exp(swings @ [np.cos(angle), np.sin(angle)])
    moments = seasons.PART_HARMONICS.T @ (rates * exposure_s[:, None]).swapaxes(1, 2)
    fits = seasons.fit_log_seasonal(exposure_s, moments)
    found = fits @ seasons.harmonics(angle / OMEGA, fits.shape[-1]).T
    assert found == pytest.approx(rates, rel=1e-6, abs=0)
    assert outlook.expected_damage(fits[0], np.zeros(1), np.array([YEAR_S]), np.ones(1)) == pytest.approx(
        rates[0].mean(axis=1) * YEAR_S, rel=1e-6, abs=0
    )
