from math import nan

import numpy as np
import pytest

from gearwatch.kernels import operation as op

CURVE = np.array([0.1, 0.6]), np.array([0.5, 1.0])
NO_CURVE = np.empty(0), np.empty(0)


def judge(power, torque, speed, curve=NO_CURVE, interval_s=600):
    arrays = (np.array([value], dtype=float) for value in (power, torque, speed))
    return tuple(result[0] for result in op.operating_points(*arrays, np.array([interval_s * 10**6]), *curve))


@pytest.mark.parametrize(
    ("power", "torque", "speed", "expected"),
    [
        (0.4, nan, 0.8, (op.LOADED, 0.5, 0.8)),
        (0.4, -0.7, 0.8, (op.LOADED, 0.7, 0.8)),
        (nan, 0.7, 0.8, (op.LOADED, 0.7, 0.8)),
        (0.0, 0.7, 0.8, (op.LOADED, 0.7, 0.8)),  # braking
        (1.5, nan, 1.0, (op.LOADED, 1.5, 1.0)),
        (1.0, nan, 2.0, (op.LOADED, 0.5, 2.0)),
        *((power, nan, speed, (op.IDLE, 0, 0)) for power in (0.0, -0.01) for speed in (nan, -9.0, 0.0, 0.5, 9.0)),
        (nan, 0.0, nan, (op.IDLE, 0, 0)),
        (nan, 0.3, 0.0, (op.IDLE, 0, 0)),
        (nan, 0.3, -0.01, (op.IDLE, 0, 0)),
        (-0.01, 0.3, 9.0, (op.IDLE, 0, 0)),
        (0.0, 0.3, 9.0, (op.IDLE, 0, 0)),
        (0.0, 0.3, 2.0, (op.LOADED, 0.3, 2.0)),
        (nan, 0.0, 0.8, (op.IDLE, 0, 0)),
        (nan, -0.3, -0.05, (op.IDLE, 0, 0)),
    ],
)
def test_measured_time(power, torque, speed, expected):
    assert judge(power, torque, speed) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("power", "torque", "speed", "verdict"),
    [
        (nan, nan, 1.0, op.NO_LOAD),
        *((0.5, nan, speed, op.NO_SPEED) for speed in (nan, 0.0, -0.4)),
        (nan, 0.5, nan, op.NO_SPEED),
        (nan, 0.5, -0.051, op.NO_SPEED),
        (1.51, nan, 1.0, op.TORQUE_TOO_HIGH),
        (nan, -1.51, 1.0, op.TORQUE_TOO_HIGH),
        (0.5, nan, 1e-320, op.TORQUE_TOO_HIGH),
        (0.5, nan, 2.01, op.SPEED_TOO_HIGH),
    ],
)
def test_gaps(power, torque, speed, verdict):
    assert judge(power, torque, speed)[0] == verdict


@pytest.mark.parametrize("sample", [(0.5, nan, nan), (nan, 0.5, nan), (nan, nan, 1.0)])
def test_a_sample_that_lacks_a_signal_has_no_load(sample):
    assert judge(*sample)[1:] == (0, 0)


@pytest.mark.parametrize(
    ("power", "speed"), [(0.05, 0.5), (0.1, 0.5), (0.2, 0.7), (0.45, 0.95), (0.6, 1.0), (0.9, 1.0)]
)
def test_the_curve_is_straight_between_its_points_and_level_beyond_them(power, speed):
    curve = np.array([0.1, 0.3, 0.6]), np.array([0.5, 0.9, 1.0])
    assert judge(power, nan, nan, curve) == pytest.approx((op.SPEED_FROM_CURVE, power / speed, speed))


def test_there_are_as_many_verdicts_as_stated():
    assert judge(0.5, nan, 3.0)[0] == op.SPEED_TOO_HIGH == op.VERDICTS - 1


def test_intervals_under_a_minute_may_have_three_times_rated_torque():
    verdicts = [judge(nan, torque, 1.0, interval_s=s)[0] for torque, s in ((3.0, 59), (3.01, 59), (3.0, 60))]
    assert verdicts == [op.LOADED, op.TORQUE_TOO_HIGH, op.TORQUE_TOO_HIGH]


def test_the_kernel_agrees_with_numpy_on_random_power_and_speed():
    random = np.random.default_rng(1)
    power, speed = random.uniform(-0.2, 1.6, 5000), random.choice([nan, -1, 0, 0.3, 0.7, 1, 1.9, 2.2], 5000)
    verdicts, torques, speeds = op.operating_points(power, power * nan, speed, np.full(5000, 600 * 10**6), *CURVE)

    expected_speeds = np.where(power > 0, np.where(speed > 0, speed, np.interp(power, *CURVE)), 0)
    expected_torques = np.divide(power, expected_speeds, out=np.zeros(5000), where=power > 0)
    expected_verdicts = np.select(
        [power <= 0, expected_speeds > 2, expected_torques > 1.5, speed > 0],
        [op.IDLE, op.SPEED_TOO_HIGH, op.TORQUE_TOO_HIGH, op.LOADED],
        op.SPEED_FROM_CURVE,
    )
    assert verdicts.tolist() == expected_verdicts.tolist()
    assert speeds == pytest.approx(expected_speeds, rel=1e-14)
    assert torques == pytest.approx(expected_torques, rel=1e-14)
