"""A turbine's loaded days, as the monitor reads them from its ledgers."""

import sqlite3
from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from gearwatch.daemon.ledger.plan import HEAT_COLUMNS, LedgerPlan, Tally, ledger_plans
from gearwatch.daemon.ledger.signs import shows
from gearwatch.daemon.ledger.temperatures import LEAST_LOADED_S, SENSORS, Sensor
from gearwatch.daemon.park.plan import TurbinePlan
from gearwatch.daemon.store import ledgers
from gearwatch.daemon.store.ledgers import Entries
from gearwatch.daemon.units import DAY_US
from gearwatch.kernels.arrays import Floats, Ints


class Fault(IntEnum):
    """Why a day's reading is not believed."""

    NONE = 0
    STUCK = 1
    OUT_OF_RANGE = 2
    TOO_COLD = 3


@dataclass(frozen=True)
class Readings:
    """One sensor's loaded days."""

    day: Ints
    seconds: Floats
    loads: Floats
    """The means of power, its square, speed and its square, while the sensor gave a value under load."""
    temperature_c: Floats
    fault: Ints

    def between(self, first_day: int, end_day: int) -> "Readings":
        """Those of a run of days."""
        part = slice(*np.searchsorted(self.day, [first_day, end_day]))
        return Readings(
            self.day[part], self.seconds[part], self.loads[part], self.temperature_c[part], self.fault[part]
        )


def stored_entries(db: sqlite3.Connection, turbine: str, plan: TurbinePlan, days: range) -> dict[LedgerPlan, Entries]:
    """Those of a run of days in each of a turbine's ledgers; none while a ledger awaits new settings."""
    numbers, found = ledgers.ledgers_of(db, turbine), {}
    for ledger in set(ledger_plans(plan)):
        if ledger.key not in numbers:
            return {}
        entries = ledgers.load_entries(db, numbers[ledger.key], ledger.columns, days.start * DAY_US)
        found[ledger] = entries[: int(np.searchsorted(entries.start_us, days.stop * DAY_US))]
    return found


def read_days(db: sqlite3.Connection, turbine: str, plan: TurbinePlan, days: range) -> dict[Sensor, Readings]:
    """The `readings_in` a run of a turbine's stored days."""
    return readings_in(plan, stored_entries(db, turbine, plan, days))


def readings_in(plan: TurbinePlan, stored: Mapping[LedgerPlan, Entries]) -> dict[Sensor, Readings]:
    """Each sensor's readings, with the loads in shares of the gearbox that the turbine had then."""
    parts = [(np.empty(0, np.int64), np.empty(0), np.empty((0, HEAT_COLUMNS)))]
    if stored:
        for chapter, ledger in enumerate(ledger_plans(plan)):
            entries = stored[ledger]
            own = np.searchsorted(ledger.cuts_us, entries.start_us, side="right") == chapter
            values = entries.values
            parts.append((entries.start_us[own] // DAY_US, values[own, Tally.SIGNS], values[own, ledger.heat_columns]))
    day, signs, sums = map(np.concatenate, zip(*parts, strict=True))
    day, firsts = np.unique(day, return_index=True)  # An event splits a day's entry.
    signs, sums = np.bitwise_or.reduceat(signs.astype(np.int64), firsts), np.add.reduceat(sums, firsts)
    return {sensor: _readings(sensor, day, signs, sums[:, sensor.columns]) for sensor in SENSORS}


def _readings(sensor: Sensor, day: Ints, signs: Ints, sums: Floats) -> Readings:
    out_of_range = shows(signs, sensor.implausible)
    fault = np.where(out_of_range, Fault.OUT_OF_RANGE, shows(signs, sensor.still) * Fault.STUCK)
    loaded = (sums[:, 0] >= LEAST_LOADED_S) | out_of_range
    seconds = sums[loaded, 0]
    means = sums[loaded, 1:] / np.where(out_of_range[loaded], np.nan, seconds)[:, np.newaxis]
    return Readings(day[loaded], seconds, means[:, :-1], means[:, -1], fault[loaded])
