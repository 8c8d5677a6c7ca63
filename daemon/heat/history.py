"""What the monitor showed on each past day."""

import sqlite3
from collections.abc import Mapping

import numpy as np

from gearwatch.daemon.heat.days import Readings, read_days
from gearwatch.daemon.heat.judging import judge, whole_days
from gearwatch.daemon.heat.watch import Series
from gearwatch.daemon.ledger.temperatures import Sensor
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.store.results import load_results
from gearwatch.daemon.store.samples import ALL_DAYS


def heat_series(
    db: sqlite3.Connection, park: Park, at_hand: Mapping[str, Mapping[Sensor, Readings]] | None = None
) -> dict[str, dict[str, Series]]:
    """By turbine, the series of "oil" and of "bearing", where it has any. It reads the days that are not `at_hand`."""
    found: dict[str, dict[str, Series]] = {}
    if park.method.temperatures:
        ends, end = whole_days(load_results(db))
        readings = {}
        for name, end_day in ends.items():
            own = (at_hand or {}).get(name) or read_days(db, name, park.plan_for(name), ALL_DAYS)
            readings[name] = {sensor: days.between(ALL_DAYS.start, end_day) for sensor, days in own.items()}
        for (turbine, sensor), parts in judge(park, {}, readings, range(ALL_DAYS.start, end))[1].items():
            series = Series(*map(np.concatenate, zip(*parts, strict=True)))
            if len(series.day):
                found.setdefault(turbine, {})[sensor.name] = series
    return found
