"""Judging a run of days for all of a park's turbines together."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from gearwatch.daemon.heat.baseline import Baseline, first_whole_day, restart_days
from gearwatch.daemon.heat.days import Fault, Readings
from gearwatch.daemon.heat.watch import Series, Watch
from gearwatch.daemon.ledger.temperatures import AMBIENT, BEARING, OIL, Sensor
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.results import TurbineResult
from gearwatch.daemon.units import DAY_US, time_us
from gearwatch.kernels.arrays import Floats, Ints
from gearwatch.kernels.heat import above_peers

WATCHED = OIL, BEARING

Key = tuple[str, Sensor]
"""A turbine, and one of its temperatures."""


def whole_days(turbines: Mapping[str, TurbineResult]) -> tuple[dict[str, int], int]:
    """The day before which each turbine's days are whole, and that before which the park's are judged.

    A day that is still filling would make an alarm flicker. So would one that some turbines have yet to deliver, which
    are given another day.
    """
    ends = {name: time_us(last) // DAY_US for name, result in turbines.items() if (last := result["last_sample"])}
    end = max(ends.values(), default=0)
    return ends, end - (end - 1 in ends.values())


def judge(
    park: Park, watches: Mapping[Key, Watch], readings: Mapping[str, Mapping[Sensor, Readings]], days: range
) -> tuple[dict[Key, Watch], dict[Key, list[Series]]]:
    """The watches after a run of days, given those before it, and what they showed: a series for each baseline."""
    own = {
        (turbine, sensor): of_sensor.between(days.start, days.stop)
        for turbine, of_turbine in readings.items()
        for sensor, of_sensor in of_turbine.items()
    }
    grid = np.unique(np.concatenate([np.empty(0, np.int64), *(part.day for part in own.values())]))
    ambient_c = _park_ambient_c([own[turbine, AMBIENT] for turbine in readings], grid)
    after: dict[Key, Watch] = {}
    series: dict[Key, list[Series]] = {}
    for sensor in WATCHED:
        residuals_k, learned = np.full((2, len(grid), len(readings)), np.nan), []
        for column, turbine in enumerate(readings):
            for watch, part in _by_baseline(
                park, turbine, sensor, watches.get((turbine, sensor)), own[turbine, sensor], days
            ):
                rows = np.searchsorted(grid, part.day)
                baseline = watch.baseline.plus(part, ambient_c[rows])
                residuals_k[:, rows, column] = baseline.residuals_k(part, ambient_c[rows])
                learned.append((turbine, replace(watch, baseline=baseline), part, (rows, column)))
        # A model that knows the weather is compared only with others that do.
        with_ambient_k, from_loads_k = map(above_peers, residuals_k)
        daily_k = np.where(np.isnan(with_ambient_k), from_loads_k, with_ambient_k)
        for turbine, watch, part, cells in learned:
            after[turbine, sensor], shown = watch.plus(part, daily_k[cells], float(park.heat.threshold_k))
            series.setdefault((turbine, sensor), []).append(shown)
    return after, series


def _by_baseline(
    park: Park, turbine: str, sensor: Sensor, watch: Watch | None, readings: Readings, days: range
) -> Iterator[tuple[Watch, Readings]]:
    until_us = park.heat.baseline_until_us
    until_day = None if until_us is None else first_whole_day(until_us)
    restarts = [day for day in restart_days(park.plan_for(turbine), sensor) if days.start < day <= days.stop]
    watch = watch or Watch(Baseline(until_day))
    for first_day, end_day in pairwise([days.start, *restarts, days.stop]):
        yield watch, readings.between(first_day, end_day)
        watch = Watch(Baseline(until_day, after_event=True))


def _park_ambient_c(sensors: list[Readings], grid: Ints) -> Floats:
    """The median of the turbines' sensors, so that one which fails or is missing does no harm."""
    ambient_c = np.full((len(grid), len(sensors) + 1), np.nan)
    for column, readings in enumerate(sensors):
        good = readings.fault == Fault.NONE
        ambient_c[np.searchsorted(grid, readings.day[good]), column] = readings.temperature_c[good]
    ambient_c.sort(axis=1)
    count, rows = (~np.isnan(ambient_c)).sum(axis=1), np.arange(len(grid))
    return np.asarray((ambient_c[rows, (count - 1) // 2] + ambient_c[rows, count // 2]) / 2)
