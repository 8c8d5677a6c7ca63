"""Turning samples into ledger entries."""

from functools import lru_cache

import numpy as np

from gearwatch.connectors.samples import HEAT_SIGNALS
from gearwatch.daemon.ledger import signs
from gearwatch.daemon.ledger.loads import Operation, Stretches, speed_curve, stretches
from gearwatch.daemon.ledger.plan import LedgerPlan, Tally
from gearwatch.daemon.ledger.signs import RUNNING_SPEED, Sign, Signs
from gearwatch.daemon.ledger.temperatures import sum_temperatures
from gearwatch.daemon.store.ledgers import Entries
from gearwatch.daemon.store.rows import DECLARED, Rows
from gearwatch.daemon.units import DAY_US, HOUR_S, SECOND_US
from gearwatch.kernels import operation
from gearwatch.kernels.arrays import Bools, Floats, Ints
from gearwatch.kernels.checks import NO_LOAD
from gearwatch.kernels.damage import DamageModel
from gearwatch.kernels.loads import SpeedCurve
from gearwatch.kernels.scatter import accumulate_scattered

NEAR_RATED = 0.5
RATIO_TOLERANCE = 0.03
FROZEN_HOURS = signs.FROZEN_HOURS

_GAP_TALLIES = {
    operation.NO_LOAD: Tally.NO_LOAD,
    operation.NO_SPEED: Tally.NO_SPEED,
    operation.TORQUE_TOO_HIGH: Tally.TORQUE_TOO_HIGH,
    operation.SPEED_TOO_HIGH: Tally.SPEED_TOO_HIGH,
}

_LEAST_GAPS = 6  # In a day. The share of a handful of samples says nothing.
_CONTRADICTED_S = HOUR_S

_damage_model = lru_cache(maxsize=256)(DamageModel)


def book(plan: LedgerPlan, rows: Rows, days: range) -> Entries:
    """The entries for a run of days, given the samples of those days and the one before.

    An entry covers a day, or its part before or after an event. It holds the tallies of time and samples, each
    component's damage, the signs that the checks weigh, and the sums for the heat monitor.
    """
    edges_us = np.arange(days.start, days.stop + 1) * DAY_US
    if cuts_us := [cut for cut in plan.cuts_us if edges_us[0] < cut < edges_us[-1]]:
        edges_us = np.union1d(edges_us, cuts_us)
    samples = Operation(rows, plan.gearbox, checked=True)
    measured = stretches(samples, edges_us)
    values = np.zeros((len(edges_us) - 1, plan.columns))
    values[:, plan.damage_columns], values[:, plan.scatter_columns], faulty = _damage(plan, measured)
    _tally_time(values, plan, samples, measured)
    sample_bounds = rows.start_us.searchsorted(edges_us)
    _tally_samples(values, plan, samples, measured, faulty, sample_bounds)
    shown, values[:, Tally.PLATEAU] = signs.load_signs(samples, measured, values[:, Tally.MEASURED_S], edges_us)
    shown |= _tallied_signs(values.T, plan, samples, sample_bounds)
    if plan.temperatures:
        shown |= sum_temperatures(values[:, plan.heat_columns], samples, measured)
    values[:, Tally.SIGNS] = signs.packed(shown)

    first_us, end_us = edges_us[:-1].copy(), edges_us[:-1].copy()
    has_time = measured.bounds[1:] > measured.bounds[:-1]
    first_us[has_time] = measured.start_us[measured.bounds[:-1][has_time]]
    end_us[has_time] = measured.end_us[measured.bounds[1:][has_time] - 1]
    kept = has_time | shown[Sign.SAMPLED]
    return Entries(edges_us[:-1][kept], first_us[kept], end_us[kept], values[kept])


def accumulate(model: DamageModel, measured: Stretches, curve: SpeedCurve, factor: float = 1.0) -> tuple[Floats, Bools]:
    """Each period's damage if torque were `factor` times as high, and the pieces whose statistics are faulty."""
    loads, scatter = measured.loads, measured.scatter
    if factor != 1:
        loads = loads._replace(torque=loads.torque * factor)
    if scatter is None:
        return model.accumulate(loads, measured.bounds), np.zeros(len(loads.torque), dtype=np.bool_)
    scatter = scatter._replace(std=scatter.std * factor, low=scatter.low * factor, high=scatter.high * factor)
    return accumulate_scattered(model, loads, scatter, curve._replace(power=curve.power * factor), measured.bounds)


def _damage(plan: LedgerPlan, measured: Stretches) -> tuple[Floats, Floats | float, Bools]:
    model, curve = _damage_model(plan.laws), speed_curve(plan.gearbox)
    damage, faulty = accumulate(model, measured, curve)
    added = 0.0 if measured.scatter is None else damage - model.accumulate(measured.loads, measured.bounds)
    others = [accumulate(model, measured, curve, factor)[0] for factor in plan.torque_factors[1:]]
    return np.hstack([damage, *others]), added, faulty


def _tally_time(values: Floats, plan: LedgerPlan, samples: Operation, measured: Stretches) -> None:
    length_us, frozen = (measured.end_us - measured.start_us).astype(np.float64), _frozen(samples)
    weights: dict[Tally, Bools | Floats | int] = {
        Tally.MEASURED_S: 1,
        Tally.NEAR_RATED_S: measured.loads.torque * measured.loads.speed >= NEAR_RATED,
        Tally.REVOLUTIONS: measured.loads.speed * (plan.gearbox.rated_speed_rpm / 60),
        Tally.ENERGY_J: measured.power * (plan.gearbox.rated_power_kw * 1000),
    }
    for tally, marked in (Tally.FROM_CURVE_S, samples.verdict == operation.SPEED_FROM_CURVE), (Tally.FROZEN_S, frozen):
        if np.count_nonzero(marked):
            weights[tally] = marked[measured.sample]
    for tally, weight in weights.items():
        values[:, tally] = _period_sums(length_us * weight, measured.bounds) / SECOND_US


def _tally_samples(
    values: Floats, plan: LedgerPlan, samples: Operation, measured: Stretches, faulty: Bools, bounds: Ints
) -> None:
    faulty_statistics = np.zeros(len(samples.rows), dtype=np.bool_)
    faulty_statistics[measured.sample[faulty]] = True
    marks: dict[Tally, Bools | Floats] = {
        Tally.LOADED: (samples.verdict == operation.LOADED) | (samples.verdict == operation.SPEED_FROM_CURVE),
        Tally.FAULTY_STATISTICS: faulty_statistics,
        Tally.FAULTY_OIL: samples.faulty_oil,
        Tally.DEEPLY_NEGATIVE: samples.impossible_power,
        Tally.DEAD_LINK: samples.dead_link,
        Tally.CONTRADICTED_TORQUE: samples.contradicted,
        **{tally: samples.verdict == verdict for verdict, tally in _GAP_TALLIES.items()},
    }
    if len(measured.sample) and len(unloaded := np.flatnonzero(marks[Tally.NO_LOAD])):
        # The rows of a table of temperatures at another rate leave no gap.
        start_us = samples.rows.start_us[unloaded]
        piece = np.searchsorted(measured.start_us, start_us, side="right") - 1
        marks[Tally.NO_LOAD][unloaded] = (piece < 0) | (measured.end_us[piece] <= start_us)
    if {"rotor_speed_rpm", "generator_speed_rpm"} <= samples.rows.signals.keys():
        rotor, generator = samples.share("rotor_speed_rpm"), samples.share("generator_speed_rpm")
        both = marks[Tally.LOADED].astype(np.bool_) & (rotor > 0) & (generator > 0)
        relative = np.divide(generator, rotor, out=np.ones_like(rotor), where=both)
        other = np.abs(relative - 1) > RATIO_TOLERANCE
        marks[Tally.BOTH_SPEEDS], marks[Tally.OTHER_RATIO] = both, other
        marks[Tally.OTHER_RATIO_SUM] = other * np.minimum(relative * plan.gearbox.ratio, 1e6)
    for tally, mark in marks.items():
        if np.count_nonzero(mark):
            values[:, tally] = _period_sums(mark.astype(np.float64), bounds)


def _tallied_signs(tallies: Floats, plan: LedgerPlan, samples: Operation, bounds: Ints) -> Signs:
    rows = samples.rows
    shown = {
        Sign.SAMPLED: bounds[1:] > bounds[:-1],
        Sign.PRODUCING: signs.producing(
            tallies[Tally.ENERGY_J], tallies[Tally.MEASURED_S], plan.gearbox.rated_power_kw
        ),
        Sign.ALL_FROZEN: tallies[Tally.FROZEN_S] > 0,
        Sign.DEAD_LINK: tallies[Tally.DEAD_LINK] > 0,
        Sign.IMPOSSIBLE_POWER: tallies[Tally.DEEPLY_NEGATIVE] > 0,
    }
    for tally in _GAP_TALLIES.values():
        if np.count_nonzero(gaps := tallies[tally]):
            gaps = gaps - tallies[Tally.DEEPLY_NEGATIVE] - tallies[Tally.DEAD_LINK]
            shown[Sign[tally.name]] = gaps >= np.maximum(tallies[Tally.LOADED], _LEAST_GAPS)
    if samples.contradicted.any():
        contradicted_us = _period_sums(samples.contradicted * rows.interval_us, bounds)
        shown[Sign.TORQUE_CONTRADICTED] = contradicted_us >= _CONTRADICTED_S * SECOND_US
    if (declared := rows.origin == DECLARED).any():
        shown[Sign.DECLARED_STOP] = _period_sums(declared.astype(np.int64), bounds) > 0
    return shown


def _frozen(samples: Operation) -> Bools:
    """The samples in runs that repeat all their signals for hours. A standstill is no such run.

    A run ends at midnight, so that a day's entry depends on that day alone.
    """
    rows, power = samples.rows, samples.power
    running = (power < -NO_LOAD) | (power > 0) | (samples.torque > 0)
    running |= ~np.isnan(power) & (samples.measured_speed > RUNNING_SPEED)
    frozen, same = np.zeros(len(rows), dtype=np.bool_), running[1:]
    for name, signal in rows.signals.items():
        if name not in HEAT_SIGNALS:  # These may come by another link.
            missing = np.isnan(signal)
            same &= (signal[1:] == signal[:-1]) | (missing[1:] & missing[:-1])
        if not np.count_nonzero(same):
            return frozen
    repeating = same.nonzero()[0] + 1
    repeating = repeating[rows.start_us[repeating] // DAY_US == rows.start_us[repeating - 1] // DAY_US]
    firsts = np.flatnonzero(np.diff(repeating, prepend=-1) > 1)
    repeats, originals = np.diff(firsts, append=len(repeating)), repeating[firsts] - 1
    lasting_us = np.add.reduceat(rows.interval_us[repeating], firsts) + rows.interval_us[originals]
    long = (repeats > 1) & (lasting_us >= FROZEN_HOURS * HOUR_S * SECOND_US)
    frozen[originals[long]] = frozen[repeating[long.repeat(repeats)]] = True
    return frozen


def _period_sums(amounts: Floats | Ints, bounds: Ints) -> Floats:
    sums = np.zeros(len(bounds) - 1)
    filled = bounds[1:] > bounds[:-1]
    sums[filled] = np.add.reduceat(amounts[: bounds[-1]], bounds[:-1][filled])
    return sums
