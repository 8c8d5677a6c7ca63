"""Learning a gearbox's normal temperature, once. What it does later is never learned, so a slow drift stays visible."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from gearwatch.daemon.gearbox.model import Component
from gearwatch.daemon.heat.days import Fault, Readings
from gearwatch.daemon.ledger.temperatures import BEARING, OIL, Sensor
from gearwatch.daemon.park.plan import Chapter, TurbinePlan
from gearwatch.daemon.units import DAY_US
from gearwatch.kernels.arrays import Floats
from gearwatch.kernels.heat import Normal, fit_normal

LEAST_DAYS = 90
USUAL_DAYS = 365

_DAY, _SECONDS, _TEMPERATURE, _POWER = range(4)
_BEYOND_BASELINE = 0.15  # Of rated power. The model is not trusted further above the loads that it has seen.
_MOSTLY = 0.8


def first_whole_day(moment_us: int) -> int:
    """The first day that begins at or after a time."""
    return -(-moment_us // DAY_US)


def restart_days(plan: TurbinePlan, sensor: Sensor = OIL) -> list[int]:
    """The days on which a sensor's new baseline starts: after another gearbox, or an event that says so.

    A repair must not end an alarm that it has not cured, or the hot weeks would become the normal. Only the bearing's
    sensor, which sits on a fast shaft, also starts anew when a bearing there is replaced.
    """

    def restarts(chapter: Chapter) -> bool:
        new_bearing = any(_may_have_the_sensor(c) for c in chapter.gearbox.components if c.name in chapter.replaced)
        return chapter.new_gearbox or chapter.exchanged or chapter.new_baseline or (sensor is BEARING and new_bearing)

    return sorted({first_whole_day(chapter.start_us) for chapter in plan.chapters[1:] if restarts(chapter)})


def _may_have_the_sensor(component: Component) -> bool:
    return "bearing" in component.kind and not re.search("planet|carrier|low_speed", component.name)


@dataclass(frozen=True)
class Baseline:
    """The days that teach the normal temperature, and then the model."""

    until_day: int | None
    """`baseline_until`."""
    after_event: bool = False
    rows: Floats = field(default_factory=lambda: np.empty((0, 8)))
    """Each day's number, seconds and temperature, and then the model's inputs, of which the ambient is the last."""
    is_over: bool = False
    from_loads: Normal | None = None
    with_ambient: Normal | None = None

    @property
    def end_day(self) -> int | None:
        """The day at which it ends if it has enough days by then, once it has any."""
        if not len(self.rows):
            return None
        days = self.rows[:, _DAY]
        if self.until_day is not None and days[0] < self.until_day:
            # The setting is the whole park's, so it cannot be moved for the sake of one turbine's event.
            cut_short = self.after_event and days[-1] >= self.until_day and (days < self.until_day).sum() < LEAST_DAYS
            if not cut_short:
                return self.until_day
        return max(int(days[0]) + USUAL_DAYS, int(days[:LEAST_DAYS][-1]) + 1)

    def plus(self, readings: Readings, ambient_c: Floats) -> "Baseline":
        """With later days, as far as they belong to it."""
        if self.is_over:
            return self
        new = np.column_stack([readings.day, readings.seconds, readings.temperature_c, readings.loads, ambient_c])
        grown = replace(self, rows=np.concatenate([self.rows, new[readings.fault == Fault.NONE]]))
        if grown.end_day is None or grown.rows[-1, _DAY] < grown.end_day:
            return grown
        rows = grown.rows[grown.rows[:, _DAY] < grown.end_day]
        if len(rows) < LEAST_DAYS:
            return replace(self, rows=rows, is_over=True)
        known = rows[~np.isnan(rows[:, -1])]
        with_ambient = _fitted(known) if len(known) >= _MOSTLY * len(rows) else None
        return replace(self, rows=rows, is_over=True, from_loads=_fitted(rows[:, :-1]), with_ambient=with_ambient)

    def residuals_k(self, readings: Readings, ambient_c: Floats) -> Floats:
        """Measured less normal, by the model with the ambient and by that without; NaN where there is no saying."""
        residuals = np.full((2, len(readings.day)), np.nan)
        if self.from_loads is not None:
            later = (readings.day > self.rows[-1, _DAY]) & (readings.fault == Fault.NONE)
            known = later & (readings.loads[:, 0] <= self.rows[:, _POWER].max() + _BEYOND_BASELINE)
            measured_c = np.where(known, readings.temperature_c, np.nan)
            residuals[1] = measured_c - self.from_loads.at(readings.loads)
            if self.with_ambient is not None:
                residuals[0] = measured_c - self.with_ambient.at(np.column_stack([readings.loads, ambient_c]))
        return residuals


def _fitted(rows: Floats) -> Normal:
    return fit_normal(rows[:, _POWER:], rows[:, _TEMPERATURE], rows[:, _SECONDS])
