"""Keeping every turbine's heat up to date, at a cost that does not grow with the history."""

import sqlite3
from collections.abc import Mapping
from itertools import pairwise

from gearwatch.daemon.heat.days import Fault, read_days
from gearwatch.daemon.heat.judging import WATCHED, Key, judge, whole_days
from gearwatch.daemon.heat.price import Pricing
from gearwatch.daemon.heat.watch import FAULTY_DAYS, Watch
from gearwatch.daemon.ledger.corrected import CorrectedStore
from gearwatch.daemon.ledger.temperatures import OIL, Sensor
from gearwatch.daemon.park.corrections import written_time
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.results import Addition, Heat, TurbineResult
from gearwatch.daemon.store.samples import ALL_DAYS
from gearwatch.daemon.units import DAY_US, iso_time, time_us
from gearwatch.kernels import heat as kernels

_MARK_STEPS_DAYS = 8, 128  # Late data sends the monitor back to a mark of one of these grids, or else to the start.
_NEW_PARK_DAYS = 7


def unjudged(park: Park, reason: str) -> Heat:
    """The heat of a turbine that has none. The reason is given for each temperature that a source has."""
    return _without_figures(_mapped(park), reason)


class Monitor:
    """All that it remembers follows from the ledgers, so a new one gives the same results."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db
        self._settings: object = None
        self._marks: dict[int, dict[Key, Watch]] = {}
        """The watches as they stood before some days. The last of these is the first day not yet judged."""
        self._ends: dict[str, int] = {}
        self._pricings: dict[str, Pricing] = {}
        self._additions: dict[str, Addition] = {}

    def additions(
        self, park: Park, turbines: Mapping[str, TurbineResult], changed_days: Mapping[str, int]
    ) -> dict[str, Addition]:
        """Each turbine's heat. `changed_days` has the first day whose entries may differ since the last call."""
        if not park.method.temperatures:
            self._settings = None
            return dict.fromkeys(turbines, Addition(heat=unjudged(park, "")))
        ends, end = whole_days(turbines)
        settings = park.key, {name: name in ends for name in turbines}
        if settings != self._settings:
            self._settings, self._marks, self._ends, self._pricings = settings, {ALL_DAYS.start: {}}, ends, {}
        changed = {name: day for name, day in changed_days.items() if day < ends.get(name, day)}
        for name, own_end in ends.items():
            if own_end != self._ends[name]:
                changed[name] = min(own_end, self._ends[name], changed.get(name, own_end))
        self._ends = ends
        first = max((day for day in self._marks if day <= min([end, *changed.values()])), default=ALL_DAYS.start)
        if first != end or first != max(self._marks):
            watches = self._judge(park, range(first, end))
            sensors = _sensors_in_use(park, turbines, watches, end)
            self._additions = {
                name: self._addition(park, name, sensors, watches, min(ends[name], end), changed.get(name, end))
                if name in ends
                else Addition(heat=_without_figures(sensors, "It has no usable data."))
                for name in turbines
            }
        return self._additions

    def _judge(self, park: Park, days: range) -> dict[Key, Watch]:
        readings = {
            name: read_days(self._db, name, park.plan_for(name), range(days.start, own_end))
            for name, own_end in self._ends.items()
        }
        wanted = {(days.stop // step - back) * step for step in _MARK_STEPS_DAYS for back in (0, 1)}
        marks = {day: self._marks[day] for day in (ALL_DAYS.start, *wanted) if day <= days.start and day in self._marks}
        watches = self._marks[days.start]
        for first, end in pairwise(sorted({days.start, days.stop, *(day for day in wanted if day in days)})):
            marks[first], watches = watches, judge(park, watches, readings, range(first, end))[0]
        self._marks = marks | {days.stop: watches}
        return watches

    def _addition(
        self, park: Park, turbine: str, sensors: list[Sensor], watches: Mapping[Key, Watch], end: int, changed_day: int
    ) -> Addition:
        heat, warnings, notes = _without_figures([], ""), [], []
        for sensor in sensors:
            watch = watches[turbine, sensor]
            if obstacle := watch.obstacle(sensor, end):
                heat["reasons"][sensor.name] = obstacle
                if watch.fault == Fault.TOO_COLD and watch.faulty_days >= FAULTY_DAYS:
                    warnings.append(f"{obstacle} Mend it, or log an event with `new_baseline = true` if it is right.")
                continue
            heat["oil" if sensor is OIL else "bearing"] = watch.signal()
            if watch.is_stale(end):
                last = written_time(int(watch.smoothed[kernels.LAST_DAY]) * DAY_US)
                notes.append(f"The alarm on its {sensor.name} temperature stands as of {last}, its last comparison.")
        pricing = self._pricings.pop(turbine, None)
        if (oil := watches[turbine, OIL]).in_alarm:
            onset_day = int(oil.smoothed[kernels.ONSET_DAY])
            if pricing is None or pricing.onset_day != onset_day or changed_day < onset_day:
                pricing = Pricing(self._db, turbine, park.plan_for(turbine), onset_day)
            self._pricings[turbine] = pricing
            if price := pricing.price(CorrectedStore(self._db, park), oil.warm, end, changed_day):
                heat["damage_factor"], heat["life_lost_seconds"] = price.damage_factor, price.life_lost_seconds
                heat["heat_began"], heat["priced_component"] = iso_time(onset_day * DAY_US), price.component
                heat["rul_shortening_seconds"] = price.rul_shortening_seconds
        return Addition(heat=heat, warnings=warnings, notes=notes)


def _without_figures(sensors: list[Sensor], reason: str) -> Heat:
    reasons = {sensor.name: reason for sensor in sensors}
    return Heat(oil=None, bearing=None, reasons=reasons, damage_factor=None, life_lost_seconds=None)


def _sensors_in_use(
    park: Park, turbines: Mapping[str, TurbineResult], watches: Mapping[Key, Watch], end: int
) -> list[Sensor]:
    """A profile names temperatures that the files may lack. One that no turbine has given in a week needs no reason."""
    firsts = [time_us(first) // DAY_US for result in turbines.values() if (first := result["first_sample"])]
    is_new = end - min(firsts, default=end) < _NEW_PARK_DAYS
    given = {sensor for (_, sensor), watch in watches.items() if len(watch.baseline.rows) or watch.faulty_days}
    return [sensor for sensor in _mapped(park) if is_new or sensor in given]


def _mapped(park: Park) -> list[Sensor]:
    return [sensor for sensor in WATCHED if any(getattr(source.columns, sensor.word) for source in park.sources)]
