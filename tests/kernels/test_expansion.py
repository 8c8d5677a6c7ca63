"""The loads that stand for an interval, against scipy's Gauss-Jacobi rule and docs/scatter.md's steps done by hand."""

import math

import numpy as np
import pytest
from scipy import stats
from scipy.special import roots_jacobi

from gearwatch.kernels.beta import gauss_rule
from gearwatch.kernels.damage import DamageModel
from gearwatch.kernels.laws import PowerLaw
from gearwatch.kernels.loads import Loads, Scatter, SpeedCurve
from gearwatch.kernels.scatter import accumulate_scattered, scattered

NAN = math.nan
UNKNOWN, STEADY = (NAN, NAN, NAN), (0.0, 1.0, 1.0)
CURVE = SpeedCurve(np.array([0.3, 0.5, 0.7]), np.array([0.7, 0.9, 0.95]))
NO_CURVE = SpeedCurve(np.empty(0), np.empty(0))


def expanded(mean, load, speed=1.0, of_speed=STEADY, *, of_power=True, curve=NO_CURVE, from_curve=False):
    """A row's points and whether it is faulty. `load` and `of_speed` are a deviation, a minimum and a maximum."""
    loads = Loads(*np.array([[mean / speed if of_power and speed else mean], [speed], [600], [55]], dtype=float))
    scatter = Scatter(np.array([of_power]), *np.array([*load, *of_speed], dtype=float)[:, None], np.array([from_curve]))
    faulty = np.zeros(1, bool)
    ((_, points, bounds),) = scattered(loads, scatter, curve, np.arange(2), faulty)
    assert (bounds.tolist(), set(points.oil_temperature_c)) == ([0, len(points.torque)], {55})
    assert points.seconds.sum() == pytest.approx(600)
    return points, faulty[0]


def assert_beta(loads, seconds, mean=0.5, std=0.1, low=0.2, high=0.9):
    """Mean and deviation are exact. The higher moments are interpolated in a table, to a few per cent."""
    share, variance = (mean - low) / (high - low), (std / (high - low)) ** 2
    size = share * (1 - share) / variance - 1
    skewness, excess = stats.beta.stats(share * size, (1 - share) * size, moments="sk")
    moments = [np.average(((loads - mean) / std) ** k, weights=seconds) for k in (1, 2, 3, 4)]
    assert moments[:2] == pytest.approx([0, 1], abs=1e-3)
    assert moments[2:] == pytest.approx([skewness, 3 + excess], rel=0.02, abs=0.005)


@pytest.mark.parametrize(("alpha", "beta"), [(0.01, 0.3), (0.4, 0.7), (1, 1), (2.5, 40)])
def test_the_gauss_rule_is_scipys(alpha, beta):
    nodes, weights = roots_jacobi(8, beta - 1, alpha - 1)
    weights /= weights.sum()
    nodes -= weights @ nodes
    found = gauss_rule(np.array(alpha), np.array(beta))
    assert np.array(found) == pytest.approx(np.array([nodes / math.sqrt(weights @ nodes**2), weights]))


@pytest.mark.parametrize(
    ("mean", "std", "stated", "reach"),
    [
        (0.5, 0.1, (0.2, 0.9), (0.2, 0.9)),
        (0.95, 0.1, (0.2, 1.0), (0.2, 1.0)),
        (0.3, 0.2, (0.2, 0.9), (0.2, 0.9)),
        (0.5, 0.2994, (0.2, 0.8), (0.2, 0.8)),  # Nearly two points.
        (0.5, 0.005, (0.2, 0.8), (0.2, 0.8)),  # Nearly normal.
        (2.2, 0.1, (NAN, 2.9), (1.9, 2.9)),
        (0.5, 0.1, (NAN, NAN), (0.2, 0.8)),  # Three deviations.
        (0.2, 0.1, (NAN, NAN), (0, 0.5)),
        (0.9, 0.1, (NAN, NAN), (0.6, 1.02)),  # The controller's limit.
        (1.1, 0.1, (NAN, NAN), (0.8, 1.15)),  # Beyond it, half a deviation.
        (0.5, 0.1, (0.48, NAN), (0.48, 0.5 + 1.2 * 0.01 / 0.02)),  # Widened until the deviation fits, and a fifth more.
        (0.5, 0.1, (NAN, 0.53), (0.5 - 1.2 * 0.01 / 0.03, 0.53)),
        (2.1, 0.1, (2.088, NAN), (2.088, 3)),
    ],
)
def test_the_load_follows_a_beta_law_over_the_stated_or_assumed_range(mean, std, stated, reach):
    points, faulty = expanded(mean, (std, *stated), of_power=False)
    assert_beta(points.torque, points.seconds, mean, std, *reach)
    assert not faulty


@pytest.mark.parametrize(("mean", "std"), [(0.4, 0.321), (0.7, 0.321), (0.6, 1e-4), (0.4, 1e-8)])
def test_shapes_beyond_the_table_keep_the_mean_and_stay_in_the_range(mean, std):
    """The deviation cannot exceed the root of 0.2 · 0.5, though rounding may say so."""
    points, faulty = expanded(mean, (std, 0.2, 0.9), 1.0, (0.05, 0, 2), of_power=False)
    assert (np.average(points.torque, weights=points.seconds), faulty) == (pytest.approx(mean, abs=0.002 * std), False)
    found = math.sqrt(np.average((points.torque - mean) ** 2, weights=points.seconds))
    assert found == pytest.approx(min(std, math.sqrt(0.1)), rel=0.002)
    assert np.average((points.speed - 1) ** 2, weights=points.seconds) == pytest.approx(0.05**2, rel=0.004)
    assert 0.2 - 1e-12 <= points.torque.min() < points.torque.max() <= 0.9 + 1e-12


@pytest.mark.parametrize(
    ("of_power", "speed", "of_speed", "slope", "limits"),
    [
        (True, 0.8, (0.05, 0.72, 0.88), 0.5, (0.72, 0.88)),
        (False, 0.8, (0.09, NAN, NAN), 0.9, (0, 1)),
        (False, 0.98, (0.05, NAN, NAN), 0.5, (0, 1.03)),
        (False, 0.2, (0.15, -0.05, 0.9), 1.5, (0, 0.9)),
        (False, 0.2, (0.15, NAN, NAN), 1.5, (0, 1)),
        (False, 0.8, (0.005, 0.803, 0.9), 0.05, (0.8, 0.9)),  # Rounded, so that the mean lies outside.
        (False, 0.8, (0.005, 0.7, 0.797), 0.05, (0.7, 0.8)),
        (True, 0.6, UNKNOWN, 0.6 / (3 * 0.5), (0, 1)),  # Power goes with speed³,
        (False, 0.6, UNKNOWN, 0.6 / (2 * 0.5), (0, 1)),  # and torque with speed²,
        (True, 0.9, UNKNOWN, 0.1 / 0.4, (0, 1)),  # but rated speed comes no sooner than the highest load.
        (True, 1.05, UNKNOWN, 0, (0, 1.05)),
        (False, 1.05, (NAN, 0.9, 1.2), 0, (0.9, 1.2)),
    ],
)
def test_speed_is_a_line_over_the_load_within_its_range(of_power, speed, of_speed, slope, limits):
    points, faulty = expanded(0.5, (0.1, 0.2, 0.9), speed, of_speed, of_power=of_power)
    loads = points.torque * (points.speed if of_power else 1)
    assert_beta(loads, points.seconds)
    assert (points.speed, faulty) == (pytest.approx(np.clip(speed + slope * (loads - 0.5), *limits)), False)


def test_mean_and_deviation_are_exact_between_the_tables_rows():
    points, _ = expanded(0.4, (0.11, 0.2, 0.9), of_power=False)
    moments = [np.average(points.torque**k, weights=points.seconds) for k in (1, 2)]
    assert moments == pytest.approx([0.4, 0.4**2 + 0.11**2], rel=1e-12)


def test_an_unmeasured_speed_follows_the_curve_whatever_its_statistics():
    points, faulty = expanded(0.5, (0.1, 0.2, 0.9), 0.9, (9, 9, 9), curve=CURVE, from_curve=True)
    assert_beta(points.torque * points.speed, points.seconds)
    assert (points.speed, faulty) == (pytest.approx(np.interp(points.torque * points.speed, *CURVE)), False)
    level = SpeedCurve(np.array([0.0]), np.array([0.9]))
    assert expanded(0.5, (0.1, 0.2, 0.9), curve=level, from_curve=True)[0].speed == pytest.approx(0.9)


@pytest.mark.parametrize(
    "keys", [{"curve": CURVE}, {"from_curve": True}, {"curve": CURVE, "from_curve": True, "of_power": False}]
)
def test_the_curve_is_only_for_power_without_a_speed(keys):
    assert expanded(0.5, (0.1, 0.2, 0.9), **keys)[0].speed == pytest.approx(1)


@pytest.mark.parametrize(
    ("speed", "of_speed", "most_torque"),
    [
        (0.5, (0.25, 0, 0.8), 1.1 * 0.9 / 0.8),
        (0.5, (0.25, 0, 1.9), 1.1 * 0.5 / 0.5),  # The mean torque is above that at the highest power.
        (0.2, (0.02, 0, 1), 3),
        (0.15, (0.02, 0, 1), 0.5 / 0.15),
    ],
)
def test_in_a_start_up_torque_is_capped_and_the_power_kept(speed, of_speed, most_torque):
    points, _ = expanded(0.5, (0.1, 0.2, 0.9), speed, of_speed)
    power = points.torque * points.speed
    assert_beta(power, points.seconds)
    line = np.clip(speed + of_speed[0] / 0.1 * (power - 0.5), 1e-9, of_speed[2])
    assert points.torque == pytest.approx(np.minimum(power / line, most_torque))


def test_the_cap_on_torque_follows_the_speed_at_the_highest_power():
    points, _ = expanded(0.5, (0.1, 0.2, 0.9), 0.6, (0.1, 0.0, 1.9))
    power = points.torque * points.speed
    assert points.speed == pytest.approx(np.maximum(0.6 + (power - 0.5), power / (1.1 * 0.9 / 1.0)))


def test_a_reversed_torque_loads_the_gears_and_a_negative_power_does_not():
    loads = 0.1 + 0.4 * roots_jacobi(8, 6.5, 6.5)[0]  # Both shapes are 7.5.
    assert expanded(0.1, (0.1, -0.3, 0.5), of_power=False)[0].torque == pytest.approx(abs(loads), abs=0.001)
    points, _ = expanded(0.1, (0.1, -0.3, 0.5))
    assert (points.torque, points.speed) == (pytest.approx(loads.clip(0), abs=0.001), pytest.approx(1.0 * (loads > 0)))


@pytest.mark.parametrize(
    ("mean", "sound", "unsound"),
    [
        (0.5, (NAN, 0.5049, 0.9), (NAN, 0.5051, 0.9)),
        (0.5, (NAN, 0.1, 0.4951), (NAN, 0.1, 0.4949)),
        (0.5, (NAN, 0.5, 0.5), (NAN, 0.6, 0.4)),
        (0.5, (0.0, 0.3, 0.7), (-0.001, 0.3, 0.7)),
        (0.5, (0.2049, 0.3, 0.7), (0.2051, 0.3, 0.7)),
        (0.5, (0.1, -3, 3), (0.1, -3.01, 3)),
        (0.5, (0.1, -3, 3), (0.1, -3, 3.01)),
        (0.5, (0.779, NAN, NAN), (0.781, NAN, NAN)),  # Between -0.1 and 1.5: the root of 0.605 · 1.005.
        (1.6, (1.171, NAN, NAN), (1.172, NAN, NAN)),  # Up to 1.5 times the mean: of 1.705 · 0.805.
        (2.5, (1.146, NAN, NAN), (1.148, NAN, NAN)),  # Up to 3: of 2.605 · 0.505.
    ],
)
def test_where_load_statistics_become_faulty(mean, sound, unsound):
    assert not expanded(mean, sound)[1]
    points, faulty = expanded(mean, unsound, 0.9, UNKNOWN)
    assert (faulty, points.torque, points.speed) == (True, pytest.approx([mean / 0.9]), pytest.approx([0.9]))


@pytest.mark.parametrize(("of_speed", "faulty"), [((0, -0.1, 2), False), ((0, -0.105, 2), True), ((0, 0, 2.1), True)])
def test_where_speed_statistics_become_faulty(of_speed, faulty):
    assert expanded(0.5, (0.1, 0.2, 0.9), 1.0, of_speed)[1] == faulty


@pytest.mark.parametrize(
    ("torque", "speed", "load"),
    [
        (0, 1, (9, 9, 9)),
        (0.5, 0, (9, 9, 9)),
        (0.5, 0, (0.1, 0.2, 0.9)),
        (0.5, 1, (0.01, 0.5, 0.9)),
        (0.5, 1, (0.01, 0.2, 0.5)),
        (0.5, 1, (0.01, 0.5, NAN)),
        (0.5, 1, (0.01, NAN, 0.5)),
        (0.5, 1, (0, 0.2, 0.9)),
    ],
)
def test_a_row_that_idles_or_has_no_room_to_scatter_stays_as_it_is(torque, speed, load):
    points, faulty = expanded(torque, load, speed, of_power=False)
    assert (points.torque.tolist(), points.speed.tolist(), faulty) == ([torque], [speed], False)


def test_long_and_empty_periods_get_their_own_rows(monkeypatch):
    monkeypatch.setattr("gearwatch.kernels.scatter._BATCH_ROWS", 4)
    mean, ones = np.linspace(0.3, 0.8, 22), np.ones(22)
    std = np.where(np.arange(22) % 3, 0.05, NAN)
    std[[0, 10]] = -1
    loads = Loads(mean, ones, 3600 * ones, ones)
    scatter = Scatter(ones > 0, std, mean - 0.2, mean + 0.2, 0 * ones, ones, ones, ones < 0)
    bounds, model = np.array([1, 2, 2, 4, 5, 16, 17, 21]), DamageModel([PowerLaw(1, 2)])
    damage, faulty = accumulate_scattered(model, loads, scatter, NO_CURVE, bounds)
    mean_square = np.cumsum([0, *mean**2 + np.where(std > 0, std**2, 0)])
    assert (damage[:, 0], np.flatnonzero(faulty).tolist()) == (pytest.approx(np.diff(mean_square[bounds])), [10])
    with pytest.raises(ValueError, match="differ in length"):
        accumulate_scattered(model, loads, scatter._replace(std=std[1:]), NO_CURVE, bounds)
    with pytest.raises(ValueError, match="speed curve"):
        accumulate_scattered(model, loads, scatter, CURVE._replace(speed=ones), bounds)
