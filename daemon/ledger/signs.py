"""What each day shows of a turbine and its signals. A sign is no fault: the checks weigh them over many days."""

from enum import IntEnum, auto

import numpy as np

from gearwatch.daemon.ledger.loads import Operation, Stretches
from gearwatch.daemon.units import DAY_US, END_US, HOUR_S, SECOND_US
from gearwatch.kernels import checks, operation
from gearwatch.kernels.arrays import Bools, Floats, Ints
from gearwatch.kernels.compiler import kernel_input

FROZEN_HOURS = 3
RUNNING_SPEED = 0.3
"""An idling rotor stays below this share of rated speed."""

_PRODUCING = 0.05
_TRICKLE = 0.002  # Megawatts that are read as kilowatts stay below this.
_WIDE_SWING = 0.3
_PLATEAU_S = 3 * HOUR_S
_LEAST_PLATEAU = 0.1
_WHOLE_DAY_S = 20 * HOUR_S
_LEAST_GAP_US = 20 * 60 * SECOND_US
_LIGHTER = 0.6
_MOST_POWER = 1.3
_LEAST_VALUES = 3  # A code for a missing value is always the same.


class Sign(IntEnum):
    """The bits of the tally SIGNS. A still signal may be held by the controller; a frozen one cannot be."""

    SAMPLED = 0
    MEASURED = auto()
    DECLARED_STOP = auto()
    WORKING = auto()
    """It had a load for over a fiftieth of the time."""
    PRODUCING = auto()
    TRICKLE = auto()
    """Its power was often positive, but tiny, and that was no noise of a standing turbine."""
    LOAD_SWUNG = auto()
    TURNING_UNLOADED = auto()
    RACING = auto()
    """It ran at full speed under a light load."""
    VARIABLE_SPEED = auto()
    ALL_FROZEN = auto()
    LOAD_STILL = auto()
    LOAD_FROZEN = auto()
    SPEED_STILL = auto()
    SPEED_FROZEN = auto()
    TORQUE_CONTRADICTED = auto()
    TORQUE_ALONE = auto()
    """Torque and speed showed a load, and the power none."""
    IMPOSSIBLE_POWER = auto()
    NO_LOAD = auto()
    """This and the next three: a large part of the samples were gaps for that reason."""
    NO_SPEED = auto()
    TORQUE_TOO_HIGH = auto()
    SPEED_TOO_HIGH = auto()
    OIL_STILL = auto()
    OIL_IMPLAUSIBLE = auto()
    BEARING_STILL = auto()
    BEARING_IMPLAUSIBLE = auto()
    AMBIENT_STILL = auto()
    AMBIENT_IMPLAUSIBLE = auto()
    DEAD_LINK = auto()
    REVERSED = auto()
    """Its power was negative, and as large and as varied as production is."""
    IDLED = auto()
    """It had a sample without load."""
    GAP_IN_CALM = auto()
    """The loads beside its gaps were light, and well below its mean."""
    GAP_IN_WIND = auto()
    """Most loads beside its gaps were not light."""


Signs = dict[Sign, Bools]
"""For each sign, the periods that show it."""


def packed(signs: Signs) -> Floats:
    """Each period's signs as the bits of a whole number."""
    return np.asarray(np.exp2(list(signs)) @ np.array(list(signs.values())))


def shows(bits: Ints, sign: Sign) -> Bools:
    """Where packed signs hold one."""
    return np.asarray(bits & 1 << sign != 0)


def load_signs(samples: Operation, measured: Stretches, measured_s: Floats, edges_us: Ints) -> tuple[Signs, Floats]:
    """What the loads show in each period, and the power that it stayed at for hours at its peak, or else 0."""
    inputs = measured.power, measured.loads.torque, samples.measured_speed[measured.sample], measured.loads.seconds
    loads = checks.period_loads(*inputs, measured.bounds).T
    signs = {
        Sign.MEASURED: measured_s > 0,
        Sign.WORKING: loads[checks.LOADED_S] > measured_s / 50,
        Sign.TRICKLE: (loads[checks.POSITIVE_S] > measured_s / 4) & (loads[checks.PEAK] < _TRICKLE),
        Sign.LOAD_SWUNG: loads[checks.PEAK] - loads[checks.LEAST] >= _WIDE_SWING,
        Sign.TURNING_UNLOADED: loads[checks.TURNING_UNLOADED_S] >= FROZEN_HOURS * HOUR_S,
        Sign.RACING: loads[checks.RACING_S] >= HOUR_S,
        Sign.VARIABLE_SPEED: loads[checks.SLOW_S] >= HOUR_S,
        Sign.TORQUE_ALONE: loads[checks.TORQUE_ALONE_S] >= HOUR_S,
    }
    for period in np.flatnonzero(signs[Sign.TRICKLE]):
        signs[Sign.TRICKLE][period] = not _is_noise(
            samples, measured.sample[slice(*measured.bounds[period : period + 2])]
        )
    signs |= _still_signals(samples, edges_us, signs[Sign.TURNING_UNLOADED])
    signs |= _gap_signs(samples, measured, edges_us) | _reversed_power(samples, edges_us)
    plateau = loads[checks.PLATEAU]
    return signs, plateau * ((loads[checks.PLATEAU_S] >= _PLATEAU_S) & (plateau >= _LEAST_PLATEAU))


def producing(energy_j: Floats, measured_s: Floats, rated_power_kw: float) -> Bools:
    """The periods whose mean power shows that there was wind."""
    return energy_j > _PRODUCING * 1000 * rated_power_kw * measured_s


def _is_noise(samples: Operation, rows: Ints) -> bool:
    """Whether a tiny power is a meter's noise: the rotor does not run, or the power swings around zero."""
    speed, power = samples.measured_speed[rows], samples.power[rows]
    if not np.isnan(speed).all():
        return not (speed > RUNNING_SPEED).any()
    return bool(-power[power < 0].sum() > power[power > 0].sum() / 2)


def _counts(times_us: Floats | Ints, edges_us: Ints) -> Ints:
    """How many of some times lie in each period."""
    return np.bincount(np.searchsorted(edges_us, times_us, side="right"), minlength=len(edges_us) + 1)[1:-1]


def _gap_signs(samples: Operation, measured: Stretches, edges_us: Ints) -> Signs:
    """The signs of an export that leaves out idle rows: it has none, and its gaps begin and end at a light load."""
    idle = np.flatnonzero(samples.verdict[measured.sample] == operation.IDLE)
    signs = {Sign.IDLED: np.diff(np.searchsorted(idle, measured.bounds)) > 0}
    start_us, end_us = measured.start_us, measured.end_us
    # A day's signs follow from that day alone, so its first and last samples are judged against midnight.
    before_us = np.maximum(np.append(0, end_us[:-1]), start_us // DAY_US * DAY_US)
    after_us = np.minimum(np.append(start_us[1:], END_US), -(-end_us // DAY_US) * DAY_US)
    borders = np.concatenate(
        [np.flatnonzero(gap >= _LEAST_GAP_US) for gap in (start_us - before_us, after_us - end_us)]
    )
    if len(borders):
        periods, period = len(edges_us) - 1, np.searchsorted(measured.bounds, borders, side="right") - 1
        usual = np.diff(np.append(0, np.cumsum(measured.power))[measured.bounds]) / np.diff(measured.bounds).clip(1)
        power, count = measured.power[borders], np.bincount(period, minlength=periods)
        light = np.bincount(period, power < checks.LIGHT_LOAD, periods)
        lighter = np.bincount(period, power, periods) < _LIGHTER * usual * count
        signs[Sign.GAP_IN_CALM] = (count > 1) & (2 * light > count) & lighter
        signs[Sign.GAP_IN_WIND] = (count > 1) & (2 * light <= count)
    return signs


def _reversed_power(samples: Operation, edges_us: Ints) -> Signs:
    if not (samples.impossible_power.any() or (samples.power < -_PRODUCING).any()):
        return {}
    power = samples.share("power_kw")
    rows = np.flatnonzero((power < -_PRODUCING) & (power > -_MOST_POWER))
    period = np.searchsorted(edges_us, samples.rows.start_us[rows], side="right")
    firsts = np.unique(np.column_stack([period, power[rows]]), axis=0, return_index=True)[1]
    return {Sign.REVERSED: _counts(samples.rows.start_us[rows[firsts]], edges_us) >= _LEAST_VALUES}


def _still_signals(samples: Operation, edges_us: Ints, turning_unloaded: Bools) -> Signs:
    """A controller holds the power at a cap, and the speed at its ends, but only while the other moves little."""
    load = kernel_input(np.where(np.isnan(samples.power), np.abs(samples.measured_torque), samples.power))
    speed = kernel_input(samples.measured_speed)
    times = kernel_input(samples.rows.start_us, np.int64), kernel_input(samples.rows.interval_us, np.int64)

    def periods(start_us: Floats) -> Bools:
        return _counts(start_us, edges_us) > 0

    signs = {}
    if len(runs := checks.still_runs(load, speed, *times, float(FROZEN_HOURS * HOUR_S))):
        start_us, seconds, value, low, high = runs.T
        loaded, running = value > checks.NO_LOAD, high > RUNNING_SPEED
        dead_link = (loaded | running) & (seconds >= _WHOLE_DAY_S) & (value < checks.FULL_SPEED) & ~(high > low)
        frozen = periods(start_us[loaded & (high - low >= _WIDE_SWING) | dead_link])
        signs[Sign.LOAD_STILL] = periods(start_us[loaded | running])
        at_zero = periods(start_us[~loaded & (high > np.maximum(low, checks.TURNING))])
        signs[Sign.LOAD_FROZEN] = frozen | at_zero & turning_unloaded
    if len(runs := checks.still_runs(speed, load, *times, float(FROZEN_HOURS * HOUR_S))):
        turns = (runs[:, checks.RUN_VALUE] > 0) | (runs[:, checks.OTHER_HIGH] > checks.LIGHT_LOAD)
        start_us, _, value, low, high = runs[turns].T
        signs[Sign.SPEED_STILL] = periods(start_us)
        signs[Sign.SPEED_FROZEN] = periods(start_us[(low < checks.LIGHT_LOAD) & (high - low > 2 * checks.LIGHT_LOAD)])
    return signs
