import numpy as np
import pytest

from gearwatch.kernels import outlook, seasons
from tests.support.weather import plain_seasonal_fit

DAY_S = 86400.0


def fitted(days, damage):
    part = seasons.part_of_year(days)
    moments = seasons.PART_HARMONICS[part].T @ np.column_stack([damage, 0 * damage])
    return seasons.fit_log_seasonal(np.bincount(part, minlength=seasons.PARTS) * DAY_S, moments)


@pytest.mark.parametrize("seed", range(6))
def test_the_log_harmonic_is_the_quasi_poisson_fit(seed):
    random = np.random.default_rng(seed)
    days = 18_000 + np.flatnonzero(random.uniform(size=500) < 0.5 + 0.4 * np.sin(np.arange(500) / 58 + seed))
    damage = random.exponential(np.exp(seed / 2 * np.cos(2 * np.pi * days / 365.25 + seed)))
    rates, plain = fitted(days, damage), plain_seasonal_fit(days, damage)
    at = np.linspace(19_000, 19_400, 40)
    assert seasons.harmonics(at * DAY_S, rates.shape[1]) @ rates[0] * DAY_S == pytest.approx(plain(at), rel=1e-3)
    assert not rates[1].any()
    starts, lengths, shares = np.array([19_000.3, 20_100]), np.array([0.01, 900.7]), np.array([0.5, 1])
    expected = sum(
        s * n * plain(np.linspace(t, t + n, 100_001)).mean() for t, n, s in zip(starts, lengths, shares, strict=True)
    )
    assert outlook.expected_damage(rates, starts * DAY_S, lengths * DAY_S, shares)[0] == pytest.approx(
        expected, rel=1e-4
    )


def test_one_storm_leaves_every_season_a_four_hundredth_of_the_peak():
    days = np.arange(18_000, 18_000 + 4 * 365)
    rates = fitted(days, (days == 18_100) * 1.0)[0]
    daily = seasons.harmonics(days * DAY_S, len(rates)) @ rates * DAY_S
    assert daily.min() / daily.max() == pytest.approx(np.exp(-6), rel=2e-3)
    assert daily.sum() == pytest.approx(1, rel=0.02)
    assert abs(daily[:365].argmax() - 100) <= 6


def test_the_plain_harmonic_and_the_mean_are_least_squares():
    days = np.arange(18_000, 18_500)
    rows, rates = seasons.at_noon(days), np.array([3.0, 1.0, -2.0])
    angle = 2 * np.pi * (days + 0.5) / 365.25
    damage = 3 + np.cos(angle) - 2 * np.sin(angle)
    gram, moments = rows.T @ rows, rows.T @ damage[:, None]
    assert seasons.fit_seasonal(gram, moments)[0] == pytest.approx(rates)
    assert seasons.fit_mean(gram, moments)[0] == pytest.approx([damage.mean(), 0, 0])


@pytest.mark.parametrize(("days", "covers"), [(365, True), (274, True), (230, False)])
def test_a_blind_spot_of_a_quarter_is_allowed(days, covers):
    rows = seasons.at_noon(np.arange(days))
    assert seasons.covers_the_seasons(rows.T @ rows) == covers


def test_the_seasons_are_covered_where_the_least_eigenvalue_is_a_fifth():
    random = np.random.default_rng(0)
    grams = seasons.gram_of(random.exponential(size=(500, 36)) ** random.uniform(1, 5, (500, 1)))
    expected = np.linalg.eigvalsh(grams)[:, 0] >= 0.2 * grams[:, 0, 0]
    assert 100 < expected.sum() < 400
    assert seasons.spread_over_the_year(grams).tolist() == expected.tolist()
