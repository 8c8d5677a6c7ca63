"""The life factor against closed forms, and on simulated parks with a planted one."""

import math

import numpy as np
import pytest
from scipy import stats

from gearwatch.kernels.calibration import (
    Service,
    counts_agree,
    early_failures,
    expected_failures,
    factor_expecting,
    fit_life_factor,
    foretells_a_surge,
)

L10_HAZARD = -math.log(0.9)


def service(failed=(), running=(), shape=1.5, failure_free=0.0, units=1.0, entry=None):
    damage = np.array([*failed, *running], dtype=float)
    failure = np.where(np.arange(len(damage)) < len(failed), np.arange(len(damage)), -1)
    laws = (np.full_like(damage, value) for value in (shape, failure_free, units))
    return Service(damage, *laws, failure, None if entry is None else np.broadcast_to(entry, damage.shape))


def lives(dice, size, shape, failure_free, units):
    shortest = dice.weibull(shape, (size, units)).min(axis=1)
    return failure_free + (1 - failure_free) * shortest / L10_HAZARD ** (1 / shape)


def simulated_park(dice, shape, failure_free, turbines, infant_share=0.0, unrecorded_share=0.0):
    """At a factor of 0.4. Each turbine has three units of a component, all of which are replaced when one fails."""
    rows = []
    for total in dice.uniform(0.25, 0.75, turbines):
        now = known_new = 0.0
        while now < total:
            infant = infant_share and dice.random() < infant_share
            now += dice.uniform(0, total / 60) if infant else 0.4 * lives(dice, 1, shape, failure_free, 3)[0]
            if now >= unrecorded_share * total:
                failure, entry = len(rows) if now < total else -1, max(unrecorded_share * total - known_new, 0)
                rows.append((min(now, total) - known_new, shape, failure_free, 3.0, failure, entry))
                known_new = now
    return Service(*map(np.array, zip(*rows, strict=True)))


@pytest.mark.parametrize(
    ("parks", "park"),
    [
        (300, (1.5, 0.05, 20)),
        (300, (1.1, 0.0, 40)),
        (300, (1.3, 0.6, 60)),
        (150, (1.5, 0.05, 40, 0.05, 2 / 3)),
        (150, (1.5, 0.0, 40, 0.05, 2 / 3)),
    ],
)
def test_in_simulated_parks_the_planted_factor_is_recovered_and_its_interval_covers_at_its_rate(parks, park):
    dice = np.random.default_rng(0)
    records = (simulated_park(dice, *park) for _ in range(parks))
    fits = [fit_life_factor(record.without_failures(early_failures(record, 0.9)), 0.9) for record in records]
    assert np.median([fit.factor or math.inf for fit in fits]) == pytest.approx(0.4, rel=0.05)
    covered = np.mean([fit.lower <= 0.4 <= (fit.upper or math.inf) for fit in fits])
    assert covered == pytest.approx(0.9, abs=3 * math.sqrt(0.9 * 0.1 / parks))


@pytest.mark.parametrize(("failures", "shape"), [(1, 1.5), (5, 3.0), (30, 0.8)])
def test_with_two_parameters_it_is_maximum_likelihood_and_its_ratio_interval(failures, shape):
    failed, running = np.linspace(0.02, 0.03, failures), np.array([0.01, 0.04])
    fit = fit_life_factor(service(failed, running, shape, units=3), 0.8)

    def ln_likelihood(factor):
        law = stats.weibull_min(shape, scale=factor * (3 * L10_HAZARD) ** (-1 / shape))
        return law.logpdf(failed).sum() + law.logsf(running).sum()

    best = ln_likelihood(fit.factor)
    assert best > max(ln_likelihood(0.9999 * fit.factor), ln_likelihood(1.0001 * fit.factor))
    assert 2 * (best - np.array([ln_likelihood(fit.lower), ln_likelihood(fit.upper)])) == pytest.approx(
        [stats.chi2.ppf(0.8, 1)] * 2
    )
    assert fit.lower < fit.factor < fit.upper


def test_without_a_failure_the_lower_bound_makes_that_just_unlikely():
    fit = fit_life_factor(service(running=[2.0] * 4, failure_free=0.5), 0.95)
    assert (fit.factor, fit.upper) == (None, None)
    assert 0.9 ** (4 * ((2 / fit.lower - 0.5) / 0.5) ** 1.5) == pytest.approx(0.05)


@pytest.mark.parametrize(("shape", "failure_free"), [(1.5, 0.05), (1.3, 0.6), (1.7, 0.875), (8.0, 0.0)])
@pytest.mark.parametrize("turbines", [4, 200])
def test_one_failure_gives_an_interval_at_least_five_times_as_high_as_low(shape, failure_free, turbines):
    fit = fit_life_factor(service([0.01], [0.012] * turbines, shape, failure_free), 0.9)
    assert fit.upper > 5 * fit.lower


@pytest.mark.parametrize("failed", [[1.0] * 4, [1.0] * 4 + [0.5] * 2], ids=["four", "two more within the share"])
def test_a_law_that_few_failures_bear_out_gets_the_interval_of_a_shape_of_two(failed):
    steep, plain = (fit_life_factor(service(failed, [1.0] * 50, *law), 0.9) for law in ((1.7, 0.875), (2.0, 0.0)))
    assert np.array(steep) / steep.factor == pytest.approx(np.array(plain) / plain.factor)


def test_a_failure_of_either_flank_or_root_is_one_failure():
    record = service([1.0, 1.0], [1.0])._replace(failure=np.array([7, 7, -1]))
    assert fit_life_factor(record, 0.9).factor == pytest.approx((3 * L10_HAZARD) ** (1 / 1.5))


@pytest.mark.parametrize("damage", [1e-40, 1e-3, 1e6])
@pytest.mark.parametrize("unrecorded_share", [0.0, 0.9, 0.9999])
def test_at_a_shape_of_one_only_the_damage_on_record_counts(damage, unrecorded_share):
    record = service(running=[damage, 3 * damage], shape=1.0, units=2, entry=unrecorded_share * damage)
    expected = 2 * L10_HAZARD * (4 - 2 * unrecorded_share) * damage / 3
    assert factor_expecting(record, 3) == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize(("entry", "damage"), [(1.0, 1.5), (3.0, 4.0), (60.0, 61.0)])
@pytest.mark.parametrize(("shape", "failure_free"), [(1.5, 0.05), (3.0, 0.0), (1.3, 0.6)])
def test_a_part_may_have_been_renewed_before_the_record(shape, failure_free, entry, damage):
    dice, next_failure = np.random.default_rng(1), np.zeros(20_000)
    while (before := next_failure < entry).any():
        next_failure[before] += lives(dice, before.sum(), shape, failure_free, 2)
    record = service((), [0.5 * damage], shape, failure_free, units=2, entry=0.5 * entry)
    assert math.exp(-expected_failures(record, 0.5)) == pytest.approx(np.mean(next_failure > damage), abs=0.012)


def test_the_renewals_of_a_steep_law_keep_their_beat_for_several_lives():
    dice = np.random.default_rng(2)
    failures = lives(dice, 8 * 20_000, 20.0, 0.0, 1).reshape(-1, 8).cumsum(axis=1)
    none = ~((failures > 7.8) & (failures < 8.4)).any(axis=1)
    record = service((), [8.4], 20.0, entry=7.8)
    assert math.exp(-expected_failures(record, 1)) == pytest.approx(none.mean(), abs=0.03)


def test_a_record_without_any_damage_in_it_bounds_nothing():
    assert 0 < fit_life_factor(service(running=[1.0], entry=1.0), 0.9).lower < 1e-12


def test_a_failure_can_be_taken_for_a_survivor():
    assert service([1, 1, 1], [1]).without_failures(np.array([2])).failure.tolist() == [0, 1, -1, -1]


def test_parts_of_several_laws_add_up():
    parts = [service((), [4.0], 1.5, 0.05, 3, entry=3.0), service((), [5.0], 1.5, 0.6, 3, entry=2.0)]
    parts.append(service((), [2.0], 1.5, 0.05, 3, entry=0.0))
    whole = Service(*map(np.concatenate, zip(*parts, strict=True)))
    expected = sum(expected_failures(part, 1) for part in parts[:2]) + 3 * L10_HAZARD * (1.95 / 0.95) ** 1.5
    assert expected_failures(whole, 1) == pytest.approx(expected)


@pytest.mark.parametrize("failure_free", [0.0, 0.05])
def test_one_infant_failure_among_34_hardly_moves_the_factor_and_is_found(failure_free):
    failed, running = np.linspace(0.2, 1, 34), [1.0] * 60
    without, with_it = (service([*failed, *more], running, failure_free=failure_free) for more in ([], [0.011]))
    assert fit_life_factor(with_it, 0.9).factor == pytest.approx(fit_life_factor(without, 0.9).factor, rel=0.03)
    assert (early_failures(without, 0.9).tolist(), early_failures(with_it, 0.9).tolist()) == ([], [34])


@pytest.mark.parametrize(("damage", "early"), [(0.0095, [0]), (0.0105, [])])
def test_a_failure_is_early_in_the_first_hundredth_of_the_hazard_whatever_the_share_and_the_record(damage, early):
    record = service([damage, 1.0], [1.0] * 998, shape=1.0, failure_free=0.6)
    record = record._replace(entry=0.9 * record.damage)
    assert early_failures(record, 0.9).tolist() == early
    assert early_failures(service(running=[1.0]), 0.9).tolist() == []


@pytest.mark.parametrize(("worn", "damage", "early"), [(5, 0.5, [0]), (4, 0.5, []), (5, 0.6, [])])
def test_a_failure_within_the_failure_free_share_is_early_once_five_others_bear_that_out(worn, damage, early):
    """Six failures in 100 allow for 11 expected, which puts the end of the share at a damage of 0.59."""
    record = service([damage] + [1.0] * worn, [1.0] * 94, shape=1.0, failure_free=0.6)
    assert early_failures(record, 0.9).tolist() == early


@pytest.mark.parametrize(
    ("happened", "expected", "agree"),
    [
        ([5, 1, 0], [4.5, 1.0, 0.5], True),
        ([1, 0], [0.7, 0.3], True),
        ([1, 0], [0.6, 0.4], False),
        ([3, 3], [5.0, 1.1], True),
        ([3, 3], [5.0, 0.9], False),
        ([30, 1], [30, 0.011], True),  # One or more has a chance of 1 - exp(-0.011), just over 1 %.
        ([30, 1], [30, 0.009], False),
        ([30, 2], [30, 0.16], True),  # Two or more: 1.15 %.
        ([30, 2], [30, 0.14], False),  # 0.89 %.
        ([30, 0], [30, 4.5], True),  # None: 1.1 %.
        ([30, 0], [30, 4.7], False),
        ([30, 0], [30, 0], True),
    ],
)
def test_counts_agree_where_none_is_improbable_and_most_lie_where_expected(happened, expected, agree):
    assert counts_agree(np.array(happened, float), np.array(expected, float)) is agree


@pytest.mark.parametrize(
    ("failures", "entry", "hazard", "surge"),
    [(2, None, 9.5, False), (2, None, 10.5, True), (2, 0.75, 38, False), (2, 0.75, 42, True), (5, None, 99, False)],
)
def test_a_surge_is_five_times_the_records_rate_by_a_law_that_is_not_borne_out(failures, entry, hazard, surge):
    """At a shape of 1 the one survivor's hazard goes on as it began, and those that failed add none."""
    record = service([1.0] * failures, [1.0], shape=1.0, entry=entry)
    assert foretells_a_surge(record, L10_HAZARD / hazard) is surge


@pytest.mark.parametrize(("further", "surge"), [(0.095, True), (0.105, False)])
def test_a_surge_is_looked_for_within_a_further_tenth_of_the_record(further, surge):
    assert foretells_a_surge(service([0.6], [0.6 / (1 + further)], 1.0, 0.6, units=1e6), 1.0) is surge
