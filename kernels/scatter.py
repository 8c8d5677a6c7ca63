"""Damage with the load's scatter within each interval, which the interval's mean hides. See docs/scatter.md."""

from collections.abc import Iterator

import numpy as np

from gearwatch.kernels.arrays import Bools, Floats, Ints
from gearwatch.kernels.beta import POINTS, beta_rules
from gearwatch.kernels.compiler import kernel_input
from gearwatch.kernels.damage import DamageModel, check_rows
from gearwatch.kernels.expansion import expand
from gearwatch.kernels.loads import Loads, Scatter, SpeedCurve

_BATCH_ROWS = 4096  # Their points take 1 MB, and stay in the processor's cache.
_KINDS = [np.bool_ if kind == Bools else np.float64 for kind in Scatter.__annotations__.values()]


def accumulate_scattered(
    model: DamageModel, loads: Loads, scatter: Scatter, curve: SpeedCurve, bounds: Ints
) -> tuple[Floats, Bools]:
    """Damage as periods × laws, integrated over each row's interval, and the rows whose statistics were faulty.

    A row with faulty load statistics counts at its mean. One with only faulty speed statistics is integrated without
    them. Rows that idle, have no statistics or lie outside the bounds are not faulty.
    """
    damage, faulty = np.zeros((len(bounds) - 1, len(model.laws))), np.zeros(len(loads.torque), np.bool_)
    for periods, points, point_bounds in scattered(loads, scatter, curve, bounds, faulty):
        damage[periods] += model.accumulate(points, point_bounds)
    return damage, faulty


def scattered(
    loads: Loads, scatter: Scatter, curve: SpeedCurve, bounds: Ints, faulty: Bools
) -> Iterator[tuple[slice, Loads, Ints]]:
    """Some periods, the loads within their intervals, and their bounds. Use each before taking the next."""
    check_rows([*loads, *scatter, faulty], bounds)
    if len(curve.power) != len(curve.speed):
        raise ValueError(f"the speed curve has {len(curve.power)} powers and {len(curve.speed)} speeds")
    curve = SpeedCurve(*map(kernel_input, curve))
    most_rows = min(_BATCH_ROWS, len(faulty))
    points, starts = np.empty((len(loads), POINTS * most_rows)), np.zeros(most_rows + 1, np.int64)
    for periods, rows in _batches(bounds):
        batch_loads = Loads(*(kernel_input(column[rows]) for column in loads))
        batch_scatter = Scatter(
            *(kernel_input(column[rows], kind) for column, kind in zip(scatter, _KINDS, strict=True))
        )
        expand(batch_loads, batch_scatter, curve, beta_rules(), points, starts[1:], faulty[rows])
        batch_bounds = np.clip(bounds[periods.start : periods.stop + 1], rows.start, rows.stop) - rows.start
        yield periods, Loads(*points[:, : starts[rows.stop - rows.start]]), starts[batch_bounds]


def _batches(bounds: Ints) -> Iterator[tuple[slice, slice]]:
    """Periods and their rows: as many whole periods as fit, or a part of a long one, counted from its first row."""
    first = 0
    while first < len(bounds) - 1:
        last = max(int(np.searchsorted(bounds, bounds[first] + _BATCH_ROWS, side="right")) - 1, first + 1)
        for start in range(bounds[first], bounds[last], _BATCH_ROWS):
            yield slice(first, last), slice(start, min(start + _BATCH_ROWS, bounds[last]))
        first = last
