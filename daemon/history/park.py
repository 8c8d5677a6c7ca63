"""The history of several turbines, with the figures that compare them."""

import sqlite3
from collections import deque
from collections.abc import Container, Iterator, Mapping, Sequence
from functools import partial
from typing import cast

import numpy as np

from gearwatch.daemon.heat.history import heat_series
from gearwatch.daemon.heat.watch import Series
from gearwatch.daemon.history.days import History, Run
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.results import Heat, HeatSignal
from gearwatch.daemon.threads import Pipeline
from gearwatch.daemon.units import DAY_US
from gearwatch.kernels.arrays import Ints


def park_history(
    db: sqlite3.Connection,
    park: Park,
    times_us: Mapping[str, Sequence[int]],
    components: Mapping[str, Container[str]] | None = None,
    *,
    count_warnings: bool = False,
) -> Iterator[tuple[str, list[Run]]]:
    """Each turbine's results at its own rising times, as `day_ends` gives them, with all components or some of each."""

    def runs_of(name: str, history: History, heat: Mapping[str, Series]) -> tuple[str, list[Run]]:
        times, wanted = times_us[name], None if components is None else components.get(name, ())
        runs = list(history.runs(times, wanted, sorted(at for own in heat.values() for at in _changes_us(own))))
        for run in runs if heat else ():
            oil, bearing = (_signal(heat[name], run.at_us) if name in heat else None for name in ("oil", "bearing"))
            run.result["heat"] = Heat(oil=oil, bearing=bearing, reasons={}, damage_factor=None, life_lost_seconds=None)
        if count_warnings:
            counts = history.data_warnings(times)
            runs = [run._replace(data_warnings=counts[np.searchsorted(times, run.at_us)]) for run in runs]
        return name, runs

    heat = None
    done: deque[tuple[str, list[Run]]] = deque()
    with Pipeline(park.threads) as pipeline:
        for name in (name for name, times in times_us.items() if times):
            history = History(db, name, park.plan_for(name))  # This refuses a state of other settings.
            heat = heat_series(db, park) if heat is None else heat
            pipeline.compute(partial(runs_of, name, history, heat.get(name, {})), done.append)
            while done:
                yield done.popleft()
    yield from done


def _changes_us(series: Series) -> list[int]:
    """The midnights at which a temperature begins or ceases to be judged."""
    changes = np.diff(~np.isnan(series.excess_k), prepend=False)
    return [(day + 1) * DAY_US for day in series.day[changes].tolist()]


def _signal(series: Series, at_us: Ints) -> HeatSignal | None:
    """As of the last whole day before each time on which the turbine ran."""
    last = np.searchsorted(series.day, at_us // DAY_US) - 1
    if last[0] < 0 or np.isnan(series.excess_k[last[0]]):
        return None
    return cast(HeatSignal, {"excess_k": series.excess_k[last], "alarm": series.alarm[last], "since": None})
