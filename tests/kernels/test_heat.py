from math import nan

import numpy as np
import pytest

from gearwatch.kernels import heat


def test_temperature_sums_agree_with_numpy():
    random = np.random.default_rng(5)
    temperature = random.choice([nan, -41, -40, 30, 55.5, 150, 151], 600)
    temperature[300:] = random.uniform(50, 50.5, 300)
    power, speed = random.choice([0, 0.025, 0.026, 0.4, 0.9], 600), random.uniform(0.5, 1, 600)
    seconds = random.uniform(1, 600, 600)
    sums = heat.temperature_sums(temperature, power, speed, seconds, np.array([2, 300, 300, 599]), -40.0, 150.0)
    assert not sums[1].any()
    for period, rows in ((0, slice(2, 300)), (2, slice(300, 599))):
        t, p, s, loaded_s = temperature[rows], power[rows], speed[rows], (seconds * (power > 0.025))[rows]
        good = (t >= -40) & (t <= 150)
        w = loaded_s * good
        expected = {
            heat.SECONDS: w.sum(),
            heat.POWER: w @ p,
            heat.POWER_SQUARED: w @ p**2,
            heat.SPEED: w @ s,
            heat.SPEED_SQUARED: w @ s**2,
            heat.TEMPERATURE: w[good] @ t[good],
            heat.IMPLAUSIBLE_S: loaded_s @ ((t < -40) | (t > 150)),
            heat.SPREAD_K: np.ptp(t[good]),
        }
        assert dict(enumerate(sums[period])) == pytest.approx(expected)


def test_the_fit_is_least_squares_with_rows_added_for_the_penalty():
    random = np.random.default_rng(6)
    inputs = random.normal([0.5, 10, 1], [0.3, 8, 0.01], (50, 3))
    temperature, weights = 40 + inputs @ [20, 0.3, 5] + random.normal(0, 1, 50), random.uniform(1, 9, 50)
    spreads = np.sqrt(np.diag(np.cov(inputs.T, aweights=weights, ddof=0)))
    penalty = np.sqrt(0.003) * np.diag([0, *spreads[:2], 0.05])
    root = np.sqrt(weights / weights.sum())
    design = np.vstack([np.column_stack([np.ones(50), inputs]) * root[:, None], penalty])
    expected = np.linalg.lstsq(design, np.concatenate([temperature * root, np.zeros(4)]))[0]
    normal = heat.fit_normal(inputs, temperature, weights)
    assert [normal.intercept_c, *normal.slopes] == pytest.approx(expected)
    assert normal.at(inputs) == pytest.approx(expected[0] + inputs @ expected[1:])


def test_the_excess_is_over_the_median_of_the_others():
    random = np.random.default_rng(7)
    residuals = np.where(random.random((300, 7)) < 0.4, nan, random.normal(0, 2, (300, 7)))
    expected = np.full_like(residuals, nan)
    for day, turbine in np.argwhere(~np.isnan(residuals)):
        others = [value for value in np.delete(residuals[day], turbine) if not np.isnan(value)]
        if len(others) >= 2:
            own = residuals[day, turbine]
            expected[day, turbine] = own - np.median(others if len(others) > 2 else [*others, own])
    assert heat.above_peers(residuals) == pytest.approx(expected, nan_ok=True)


def test_one_cold_sensor_of_three_makes_no_other_look_hot():
    assert heat.above_peers(np.array([[-8.0, 0.0, 0.5]])).tolist() == [[-8, 0, 0.5]]


def smooth(values, days=None, hours=24.0, power=0.5, threshold_k=2.0, state=None):
    state = heat.unsmoothed() if state is None else state
    days = 100 + np.array(range(len(values)) if days is None else days, dtype=np.int64)
    loaded_s = np.broadcast_to(np.array(hours) * 3600.0, len(values)).copy()
    power = np.broadcast_to(power, len(values)).astype(float)
    return *heat.smooth(state, days, np.array(values, dtype=float), loaded_s, power, threshold_k), state


def test_the_excess_is_a_mean_weighted_by_age_and_by_hours_up_to_six():
    values, days, hours = [1, -1, 0.5, 0.2, nan, 0.7, -0.4], np.array([0, 1, 2, 4, 5, 6, 7]), [24, 6, 3, 9, 9, 4, 7]
    excess, _, _ = smooth(values, days, hours)
    weights = 0.8**-days * np.minimum(hours, 6) * ~np.isnan(values)
    assert np.isnan(excess[:5]).all()
    # The first day's weight does not fall below that of a new day.
    weights[0] /= 0.8
    means = [np.average(np.nan_to_num(values)[:end], weights=weights[:end]) for end in (6, 7)]
    assert excess[5:] == pytest.approx(means)


def test_after_a_long_pause_the_past_counts_as_one_day():
    assert smooth([1.0] * 30 + [0.0], [*range(30), 300])[0][-1] == pytest.approx(0.5)


def test_a_short_first_day_keeps_its_own_small_weight():
    *_, state = smooth([3.0, 0.0], [0, 50], hours=[3, 24])
    assert state[heat.EXCESS_K] == pytest.approx(1.0)


def test_a_step_of_3_k_alarms_on_its_fifth_day_and_is_dated_back():
    excess, alarm, state = smooth([0.0] * 95 + [1.5, 0.4, 0.9, 0.0, 0.0] + [0.0] * 100 + [3.0] * 8)
    assert excess[200:] == pytest.approx(3 * (1 - 0.8 ** np.arange(1, 9)))
    assert np.flatnonzero(alarm).tolist() == [204, 205, 206, 207]
    assert (state[heat.ONSET_DAY], state[heat.ALARM_DAY]) == (300, 304)


@pytest.mark.parametrize(("dip_k", "onset"), [(0.6, 110), (0.4, 112)])
def test_the_onset_survives_a_dip_that_its_surplus_covers(dip_k, onset):
    assert smooth([0.0] * 10 + [1.5, dip_k] + [4.0] * 5)[2][heat.ONSET_DAY] == onset


def test_one_day_alone_raises_no_alarm_and_nor_do_the_first_four():
    assert not smooth([0.0] * 9 + [0.9, 30.0, 0.9, 0.9])[1].any()
    assert smooth([0.0] * 9 + [1.1, 30.0])[1][-1]
    assert smooth([9.0] * 6)[1].tolist() == [False] * 4 + [True] * 2
    assert smooth([9.0] * 6)[2][heat.ALARM_DAY] == 104
    assert not smooth([2.9] * 20, threshold_k=3.0)[1].any()


def test_an_alarm_ends_on_the_fifth_day_in_a_row_below_half_the_threshold():
    assert smooth([3.0] * 60 + [1.05] * 60)[1][4:].all()
    excess, alarm, state = smooth([3.0] * 60 + [0.0] * 8 + [4.0] + [0.0] * 9 + [nan, 5.0, 5.0, 5.0])
    assert (excess[64:68] < 1).all()
    assert excess[68] > 1
    first_cool = 69 + np.argmax(excess[69:] < 1)
    assert np.flatnonzero(~alarm[4:])[0] + 4 == first_cool + 4
    assert (state[heat.ONSET_DAY], alarm[-1]) == (179, True)


@pytest.mark.parametrize(
    ("sixty_first", "power", "cool_days"),
    [
        ((0.9, 0.41), 0.1, 5),
        ((0.9, 0.39), 0.1, 21),
        ((1.1, 0.9), 0.1, 21),
        ((2.1, 0.1), 0.09, 5),
        ((1.9, 0.1), 0.09, 21),
    ],
)
def test_at_lighter_loads_than_the_last_hot_days_an_alarm_lasts_three_cool_weeks(sixty_first, power, cool_days):
    values = [3.0] * 30 + [0.0] + [3.0] * 29 + [sixty_first[0]] + [0.0] * 40
    powers = [0.9] * 31 + [0.5] * 29 + [sixty_first[1]] + [power] * 40
    excess, alarm, _ = smooth(values, power=powers)
    assert np.flatnonzero(alarm)[-1] + 1 == np.argmax(excess < 1) + cool_days - 1


def test_a_second_alarm_has_an_onset_of_its_own():
    values = [3.0] * 60 + [0.0] * 9
    assert smooth(values)[1][-2:].tolist() == [True, False]
    _, alarm, state = smooth([*values, 5.0, 5.0, 5.0])
    assert (alarm[-1], state[heat.ONSET_DAY]) == (True, 169)


def test_smoothing_can_be_cut_anywhere():
    values = np.random.default_rng(8).normal(np.repeat([0, 4, -1, 3], 15), 1)
    *whole, end = smooth(values)
    for cut in range(len(values)):
        *first, state = smooth(values[:cut])
        *rest, state = smooth(values[cut:], range(cut, len(values)), state=state)
        np.testing.assert_array_equal(np.hstack([first, rest]), whole)
        np.testing.assert_array_equal(state, end)
