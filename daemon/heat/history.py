"""What the monitor showed on each past day."""

import sqlite3

import numpy as np

from gearwatch.daemon.heat.days import read_days
from gearwatch.daemon.heat.judging import judge, whole_days
from gearwatch.daemon.heat.watch import Series
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.store.results import load_results
from gearwatch.daemon.store.samples import ALL_DAYS


def heat_series(db: sqlite3.Connection, park: Park) -> dict[str, dict[str, Series]]:
    """By turbine, the series of "oil" and of "bearing", where it has any. It reads every ledger, and writes none."""
    found: dict[str, dict[str, Series]] = {}
    if park.method.temperatures:
        ends, end = whole_days(load_results(db))
        readings = {name: read_days(db, name, park.plan_for(name), range(ALL_DAYS.start, ends[name])) for name in ends}
        for (turbine, sensor), parts in judge(park, {}, readings, range(ALL_DAYS.start, end))[1].items():
            series = Series(*map(np.concatenate, zip(*parts, strict=True)))
            if len(series.day):
                found.setdefault(turbine, {})[sensor.name] = series
    return found
