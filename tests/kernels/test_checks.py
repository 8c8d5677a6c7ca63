from math import nan

import numpy as np
import pytest

from gearwatch.kernels import checks

MINUTE_US = 60 * 10**6


def floats(*values):
    return np.array(values, dtype=float)


def contradicted(torque, power, speed, minutes=None):
    start_us = np.array(minutes or range(0, 10 * len(torque), 10)) * MINUTE_US
    return checks.contradicted(floats(*torque), floats(*power), floats(*speed), start_us).tolist()


# Power / speed is 0.8 in each. The limits are 0.8 / 1.15 - 0.03 and 0.8 · 1.15 + 0.03 from rated speed on, and at half
# of it 0.8 / 2.3 - 0.03 and 0.8 · 2.3 + 0.03.
@pytest.mark.parametrize(("speed", "low", "high"), [(1.0, 0.66565, 0.95), (1.2, 0.66565, 0.95), (0.5, 0.31783, 1.87)])
@pytest.mark.parametrize("sign", [1, -1])
def test_torque_may_be_off_by_15_per_cent_and_by_more_at_low_speed(speed, low, high, sign):
    torque = [sign * value for value in (0.0, low - 1e-4, low + 1e-4, high - 1e-4, high + 1e-4)]
    assert contradicted(torque, [0.8 * speed] * 5, [speed] * 5) == [True, True, False, False, True]


def test_torque_is_not_judged_without_a_load_to_go_by():
    power, speed = [0.02, 0.021, nan, 0.5, 0.5], [1, 1, 1, 0, 1]
    assert contradicted([1, 1, 1, 1, nan], power, speed) == [False, True, False, False, False]


def test_fast_samples_are_judged_together_by_ten_minutes_of_the_clock():
    minutes = [18, 19, 20, 25, 29, 30]
    torque = [0.0, 1.0, 0.5, nan, 0.0, 0.5]
    assert contradicted(torque, [0.5] * 6, [1] * 6, minutes) == [False, False, True, False, True, False]
    assert contradicted([0.0, 0.5], [0.5] * 2, [1] * 2, [0, 10]) == [True, False]


def still_runs(values, other=None, first_hour=0, least_hours=3):
    start_us = (first_hour + np.arange(len(values))) * 60 * MINUTE_US
    other = floats(*(other or range(len(values))))
    runs = checks.still_runs(
        floats(*values), other, start_us, np.full(len(values), 60 * MINUTE_US), least_hours * 3600.0
    )
    columns = [checks.RUN_START_US, checks.RUN_S, checks.RUN_VALUE, checks.OTHER_LOW, checks.OTHER_HIGH]
    return (runs[:, columns] / [60 * MINUTE_US, 3600, 1, 1, 1]).tolist()


def test_still_runs_give_their_start_length_value_and_the_other_signals_range():
    assert still_runs([1, 2, 2, 2, 3, 3, 4, 4, 4, 4]) == [[1, 3, 2, 1, 3], [6, 4, 4, 6, 9]]
    assert still_runs([5, 5, 5, 6, 6, 6]) == [[0, 3, 5, 0, 2], [3, 3, 6, 3, 5]]
    assert still_runs([5, 5, 5, 6, 6, 6, 6], least_hours=3.5) == [[3, 4, 6, 3, 6]]
    assert still_runs([5, 5, 6], least_hours=1) == still_runs([]) == still_runs([1]) == []


def test_still_runs_pass_over_missing_values_and_end_at_midnight():
    assert still_runs([nan, 2, nan, 2, 2, nan, 1], [0, 5, 9, nan, 4, 9, 9]) == [[1, 3, 2, 4, 5]]
    assert np.isnan(still_runs([2, 2, 2], [nan] * 3)[0][3:]).all()
    assert still_runs([7] * 7, first_hour=21) == [[21, 3, 7, 0, 2], [24, 4, 7, 3, 6]]
    assert still_runs([7] * 4, first_hour=46) == []


def test_period_loads_agree_with_numpy():
    random = np.random.default_rng(3)
    power = random.choice([0, 0.001, 0.019, 0.02, 0.021, 0.1, 0.969, 0.971, 1.0], 3000) * np.repeat([0.9, 1, 1], 1000)
    torque = random.choice([0, 0.018, 0.02, 0.024, 0.19, 0.2, 0.21, 0.3], 3000)
    speed = random.choice([nan, 0, 0.5, 0.79, 0.8, 0.81, 0.89, 0.9, 0.91, 1.0, 1.2], 3000)
    seconds, bounds = random.uniform(1, 600, 3000), np.array([5, 1000, 1000, 2999])
    power[2990:2999] = 0.5
    found = checks.period_loads(power, torque, speed, seconds, np.array([*bounds[:-1], 2990, 2999]))
    assert not found[1].any()
    assert found[3, [checks.LEAST, checks.PEAK, checks.PLATEAU]] == pytest.approx([0.5] * 3)
    for period, rows in ((0, slice(5, 1000)), (2, slice(1000, 2990))):
        p, t, s, w = power[rows], torque[rows], speed[rows], seconds[rows]
        loaded, top = (p > 0.02) | (t * np.fmin(s, 1) > 0.02), p > 0.97 * p.max()
        expected = {
            checks.LOADED_S: w @ loaded,
            checks.POSITIVE_S: w @ (p > 0),
            checks.TURNING_UNLOADED_S: w @ ((s > 0.8) & ~loaded),
            checks.RACING_S: w @ ((s > 0.9) & (t < 0.2)),
            checks.SLOW_S: w @ (loaded & (s > 0) & (s < 0.9)),
            checks.TORQUE_ALONE_S: w @ ((p < 0.02) & (t * s > 0.2)),
            checks.LEAST: 0,
            checks.PEAK: p.max(),
            checks.PLATEAU_S: w @ top,
            checks.PLATEAU: np.average(p[top], weights=w[top]),
        }
        assert dict(enumerate(found[period])) == pytest.approx(expected)


def test_a_period_without_power_has_no_plateau():
    found = checks.period_loads(np.zeros(3), np.zeros(3), np.zeros(3), np.full(3, 600.0), np.array([0, 3]))
    assert not found.any()


def test_a_missing_value_starts_no_run():
    assert still_runs([nan, nan, 2, 2, 2]) == [[2, 3, 2, 2, 4]]
