"""What is known of one temperature of one turbine, and what follows from it."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from gearwatch.daemon.heat.baseline import LEAST_DAYS, Baseline
from gearwatch.daemon.heat.days import Fault, Readings
from gearwatch.daemon.ledger.temperatures import Sensor
from gearwatch.daemon.park.corrections import written_time
from gearwatch.daemon.results import HeatSignal
from gearwatch.daemon.units import DAY_US, iso_time
from gearwatch.daemon.wording import counted
from gearwatch.kernels import heat
from gearwatch.kernels.arrays import Bools, Floats, Ints

FAULTY_DAYS = 3
STALE_DAYS = 14
TOO_COLD_K = 15.0


class Series(NamedTuple):
    """A row for each loaded day, from what was known at its end."""

    day: Ints
    """Since 1970."""
    measured_c: Floats
    """The mean under load."""
    normal_c: Floats
    """What the model and the other turbines gave for that day; NaN where it was not compared."""
    excess_k: Floats
    """Smoothed; NaN while the temperature was not judged."""
    alarm: Bools


@dataclass(frozen=True)
class Watch:
    """As of the end of some day. A new baseline starts a new one."""

    baseline: Baseline
    smoothed: Floats = field(default_factory=heat.unsmoothed)
    fault: Fault = Fault.NONE
    faulty_days: int = 0
    """How many of the last loaded days in a row had a fault."""
    warm: Floats = field(default_factory=lambda: np.empty((0, 3)))
    """For each compared day since the onset: its number, its own excess, and the smoothed one."""

    @property
    def in_alarm(self) -> bool:
        """Only cool days end an alarm, but a faulty sensor suspends it."""
        return not math.isnan(self.smoothed[heat.ALARM_DAY]) and self.faulty_days < FAULTY_DAYS

    def plus(self, readings: Readings, daily_k: Floats, threshold_k: float) -> tuple["Watch", Series]:
        """With later days, given each one's excess over the model and the other turbines."""
        day, state = readings.day, self.smoothed.copy()
        fault = np.where(daily_k < -TOO_COLD_K, Fault.TOO_COLD, readings.fault)
        believed_k = np.where(fault == Fault.NONE, daily_k, np.nan)
        power = readings.loads[:, 0].copy()
        excess_k, alarm = heat.smooth(state, day, believed_k, readings.seconds, power, threshold_k)
        compared = ~np.isnan(believed_k)
        new = np.column_stack([day, believed_k, np.where(np.isnan(excess_k), believed_k, excess_k)])[compared]
        warm = np.concatenate([self.warm, new])

        place = np.arange(len(day))
        faulty_days = place - np.maximum.accumulate(np.where(fault == Fault.NONE, place, -1 - self.faulty_days))
        last_compared = np.fmax.accumulate(np.where(compared, day, self.smoothed[heat.LAST_DAY]))
        alarm &= faulty_days < FAULTY_DAYS
        excess_k[(faulty_days >= FAULTY_DAYS) | (day - last_compared >= STALE_DAYS) & ~alarm] = np.nan
        series = Series(day, readings.temperature_c, readings.temperature_c - daily_k, excess_k, alarm)
        if not len(day):
            return self, series
        warm = warm[warm[:, 0] >= state[heat.ONSET_DAY]]
        return replace(
            self, smoothed=state, fault=Fault(fault[-1]), faulty_days=int(faulty_days[-1]), warm=warm
        ), series

    def is_stale(self, end_day: int) -> bool:
        """Whether the turbine's last whole days, which end there, went by without a comparison."""
        return bool(end_day - self.smoothed[heat.LAST_DAY] > STALE_DAYS)

    def signal(self) -> HeatSignal:
        """Its figures, which count if there is no `obstacle`."""
        signal = HeatSignal(excess_k=float(self.smoothed[heat.EXCESS_K]), alarm=self.in_alarm, since=None)
        if self.in_alarm:
            signal["since"] = iso_time(int(self.smoothed[heat.ALARM_DAY]) * DAY_US)
            signal["onset"] = iso_time(int(self.smoothed[heat.ONSET_DAY]) * DAY_US)
        return signal

    def obstacle(self, sensor: Sensor, end_day: int) -> str | None:
        """Why it cannot be judged, if so."""
        name, baseline = f"{sensor.name} temperature", self.baseline
        if self.faulty_days >= FAULTY_DAYS:
            return f"The {name} sensor {self._fault_in_words(sensor)}."
        if baseline.end_day is None:
            since = " since the event that started a new baseline" if baseline.after_event else ""
            return f"The {name} has not been measured on a whole loaded day{since}."
        if baseline.from_loads is None:
            days, end = counted(len(baseline.rows), "loaded day"), _date(baseline.end_day)
            if baseline.is_over:
                return f"The {name} has only {days} before {end}, and needs {LEAST_DAYS}. Set a later `baseline_until`."
            lacking = f", and has {days} of the {LEAST_DAYS} that it needs" if len(baseline.rows) < LEAST_DAYS else ""
            return f"The normal {name} is being learned until {end}{lacking}."
        needs = f"that takes a loaded day beside {heat.LEAST_PEERS} other turbines with a baseline."
        if self.is_stale(end_day) and not self.in_alarm:
            return f"The {name} has not been compared since {_date(self.smoothed[heat.LAST_DAY])}: {needs}"
        if not (compared := int(self.smoothed[heat.DAYS])):
            return f"The {name} has not been compared yet: {needs}"
        if compared < heat.LEAST_DAYS:
            return f"The {name} has been compared on only {counted(compared, 'day')}, and needs {heat.LEAST_DAYS}."
        return None

    def _fault_in_words(self, sensor: Sensor) -> str:
        days = f"the last {self.faulty_days} loaded days"
        if self.fault == Fault.STUCK:
            return f"seems stuck: it has not moved within any of {days}"
        if self.fault == Fault.TOO_COLD:
            return f"is implausible: it has read over {TOO_COLD_K:.0f} K below normal on {days}"
        low_c, high_c = sensor.range_c
        return f"is implausible: it has read outside {low_c:.0f} to {high_c:.0f} °C on {days}"


def _date(day: float) -> str:
    return written_time(int(day) * DAY_US)
