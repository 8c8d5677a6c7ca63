"""The park's results as they stood at a past midnight, from what was known by then."""

from collections.abc import Mapping
from typing import cast

import numpy as np

from gearwatch.daemon.heat.watch import Series
from gearwatch.daemon.history.days import History
from gearwatch.daemon.ledger.plan import ledger_plans
from gearwatch.daemon.ledger.totals import Totals
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.prognosis.assessment import assess
from gearwatch.daemon.prognosis.fleet import assess_fleet
from gearwatch.daemon.results import Heat, HeatSignal, ParkReport, Status, all_turbines, whole_status
from gearwatch.daemon.units import DAY_US, iso_time


def status_at(
    park: Park, today: Status, histories: Mapping[str, History], heat: Mapping[str, Mapping[str, Series]], at_us: int
) -> Status:
    """The results just before a time, for all of today's turbines. Only those with data have `histories`."""
    results = {}
    for name in all_turbines(today):
        plan, day = park.plan_for(name), next(histories[name].days([at_us]), None) if name in histories else None
        results[name] = day.result if day else assess(plan, [Totals.empty(own) for own in ledger_plans(plan)])
        oil, bearing = (_signal(heat.get(name, {}).get(signal), at_us) for signal in ("oil", "bearing"))
        results[name]["heat"] = Heat(oil=oil, bearing=bearing, reasons={}, damage_factor=None, life_lost_seconds=None)
    figures, additions = assess_fleet(park, results, at_us - 1)
    report = {key: value for key, value in today.items() if key not in ("turbines", "retired")}
    return whole_status(cast(ParkReport, report | figures), results, additions)


def _signal(series: Series | None, at_us: int) -> HeatSignal | None:
    """A temperature as of its last whole day before a time, if it was judged then."""
    if series is None or (last := int(series.day.searchsorted(at_us // DAY_US)) - 1) < 0:
        return None
    if np.isnan(excess_k := float(series.excess_k[last])):
        return None
    alarm, first = bool(series.alarm[last]), np.flatnonzero(~series.alarm[:last]).max(initial=-1) + 1
    return HeatSignal(
        excess_k=excess_k, alarm=alarm, since=iso_time(int(series.day[first]) * DAY_US) if alarm else None
    )
