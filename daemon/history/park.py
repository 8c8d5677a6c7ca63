"""The history of several turbines, with the figures that compare them."""

import math
import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from gearwatch.daemon.heat.history import heat_series
from gearwatch.daemon.heat.watch import Series
from gearwatch.daemon.history.days import Day, History
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.results import Heat, HeatSignal
from gearwatch.daemon.units import DAY_US, iso_time


def park_history(
    db: sqlite3.Connection, park: Park, times_us: Mapping[str, Sequence[int]]
) -> Iterator[tuple[str, Iterator[Day]]]:
    """Each turbine's results at its own rising times, as `day_ends` gives them."""
    histories = {name: times for name, times in times_us.items() if times}
    heat = None
    for name, times in histories.items():
        days = History(db, name, park.plan_for(name)).days(times)  # This refuses a state of other settings.
        heat = heat_series(db, park) if heat is None else heat
        yield name, _with_heat(days, heat[name]) if name in heat else days


def _with_heat(days: Iterable[Day], series: Mapping[str, Series]) -> Iterator[Day]:
    for day in days:
        oil, bearing = (_signal_at(series[s], day.at_us) if s in series else None for s in ("oil", "bearing"))
        day.result["heat"] = Heat(oil=oil, bearing=bearing, reasons={}, damage_factor=None, life_lost_seconds=None)
        yield day


def _signal_at(series: Series, at_us: int) -> HeatSignal | None:
    """As of the last whole day before a time on which the turbine ran."""
    last = int(np.searchsorted(series.day, at_us // DAY_US)) - 1
    if last < 0 or math.isnan(series.excess_k[last]):
        return None
    since = None
    if series.alarm[last]:
        first = np.flatnonzero(~series.alarm[:last]).max(initial=-1) + 1
        since = iso_time(int(series.day[first]) * DAY_US)
    return HeatSignal(excess_k=float(series.excess_k[last]), alarm=bool(series.alarm[last]), since=since)
