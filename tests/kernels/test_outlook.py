"""The outlook kernels beside plain twins: a fine trapezoid rule, SciPy's Weibull law, and a Monte Carlo of lives."""

import math

import numpy as np
import pytest
from scipy import stats

from gearwatch.kernels import outlook

YEAR_S = 365.25 * 86400


def random_gearbox(seed):
    """Damage, rates and lives of five components. Some rates are cut off at zero for part of the year."""
    random = np.random.default_rng(seed)
    mean = random.uniform(0.01, 0.2, 5) / YEAR_S
    rates = np.column_stack([mean, mean * random.normal(0, 0.9, 5), mean * random.normal(0, 0.9, 5)])
    lives = np.column_stack([random.uniform(1, 2.5, 5), random.choice([0, 0.05, 0.6], 5), random.integers(1, 9, 5)])
    return random.uniform(0, 1.2, 5), rates, lives, random.uniform(1.4e9, 1.9e9)


def plain_damage(rates, start_s, seconds):
    time_s = np.linspace(start_s, start_s + seconds, 200_001)
    angle = 2 * np.pi * time_s / YEAR_S
    return np.trapezoid(np.maximum(rates @ [np.ones_like(angle), np.cos(angle), np.sin(angle)], 0), time_s)


def life_laws(lives):
    return [stats.weibull_min(k, loc=f, scale=(1 - f) / stats.weibull_min(k).ppf(0.1)) for k, f, _ in lives]


def plain_survival(damage, rates, lives, now_s, seconds):
    then = damage + plain_damage(rates, now_s, seconds)
    return [(law.sf(then[j]) / law.sf(damage[j])) ** lives[j, 2] for j, law in enumerate(life_laws(lives))]


@pytest.mark.parametrize("seed", range(8))
def test_expected_damage_is_the_integral_of_the_rate(seed):
    _, rates, _, now_s = random_gearbox(seed)
    seconds, shares = np.array([600, 80_000, 3e5, 0.4 * YEAR_S, 7.3 * YEAR_S]), np.array([1, 0.3, 1, 1, 1])
    starts_s = now_s + np.arange(5) * 1e7
    expected = sum(share * plain_damage(rates, *span) for share, *span in zip(shares, starts_s, seconds, strict=True))
    assert outlook.expected_damage(rates, starts_s, seconds, shares) == pytest.approx(expected, rel=1e-7)
    short = outlook.expected_damage(rates, starts_s[1:2], seconds[1:2], shares[1:2])
    assert short == pytest.approx(0.3 * plain_damage(rates, starts_s[1], 80_000), abs=1e-4 * 80_000 * abs(rates).max())


@pytest.mark.parametrize("seed", range(8))
def test_risk_and_remaining_lives_agree_with_the_conditional_weibull_law(seed):
    gearbox = damage, rates, _, now_s = random_gearbox(seed)
    survival = math.prod(plain_survival(*gearbox, YEAR_S))
    assert math.exp(-outlook.added_hazard(*gearbox, YEAR_S)) == pytest.approx(survival, rel=1e-8)
    for confidence in (0.5, 0.99):
        life_s = outlook.remaining_life(*gearbox, -math.log(confidence))
        assert math.prod(plain_survival(*gearbox, life_s)) == pytest.approx(confidence, rel=1e-7)
    for j, life_s in enumerate(outlook.component_lives(*gearbox, -math.log(0.9))):
        assert plain_survival(*gearbox, life_s)[j] == pytest.approx(0.9, rel=1e-7)
    for j, life_s in enumerate(outlook.miner_lives(damage, rates, now_s)):
        assert damage[j] + plain_damage(rates, now_s, life_s)[j] == pytest.approx(max(damage[j], 1), rel=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_a_tenth_of_simulated_survivors_fail_within_the_remaining_life(seed):
    damage, rates, lives, now_s = random_gearbox(seed)
    damage /= 3
    then = damage + plain_damage(rates, now_s, outlook.remaining_life(damage, rates, lives, now_s, -math.log(0.9)))
    random = np.random.default_rng(seed)
    weakest = np.column_stack(
        [law.rvs((300_000, int(lives[j, 2])), random).min(axis=1) for j, law in enumerate(life_laws(lives))]
    )
    survivors = weakest[(weakest > damage).all(axis=1)]
    failed = (survivors <= then).any(axis=1).mean()
    assert failed == pytest.approx(0.1, abs=4 * math.sqrt(0.09 / len(survivors)))


def test_life_has_no_end_where_no_damage_is_forecast():
    damage, rates, lives, now_s = random_gearbox(0)
    assert outlook.remaining_life(damage, 0 * rates, lives, now_s, 0.1) == math.inf
    assert outlook.added_hazard(damage, 0 * rates, lives, now_s, YEAR_S) == 0


def test_the_life_is_found_from_any_guess_and_at_any_scale():
    """The moment before gives the guess, and here it has nothing to do with the gearbox."""
    random = np.random.default_rng(0)
    for seed in range(300):
        damage, rates, lives, now_s = random_gearbox(seed)
        lives[:, 0] = random.choice([0.5, 1, 1.5, 10], 5)
        scales = 10 ** random.uniform(-8, 4, (2, 1, 5))
        both = np.stack([30 * damage, damage])[:, None], scales, np.stack([rates, rates]), lives, np.full(2, now_s)
        life_s = outlook.remaining_lives(*both, 0.1)[1, 0]
        before, after = (
            outlook.added_hazard(damage, rates * scales[1].T, lives, now_s, life_s * share)
            for share in (1 - 1e-7, 1 + 1e-7)
        )
        assert before <= 0.1 <= after, seed
