"""The heat monitor on a park's real data: `python -m benchmarks.overheating PARK.toml`, after `gearwatch ingest`.

It lists the alarms, and then tries made-up faults on the same days. The state is only read.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.measure import show
from gearwatch.daemon.heat.days import Readings, read_days
from gearwatch.daemon.heat.history import heat_series
from gearwatch.daemon.heat.judging import WATCHED, judge, whole_days
from gearwatch.daemon.heat.wording import heat_in_words
from gearwatch.daemon.ledger.temperatures import AMBIENT, Sensor
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.results import all_turbines
from gearwatch.daemon.store.samples import ALL_DAYS
from gearwatch.daemon.tracking.stored import stored_park

STEP_K, WITHIN_DAYS, WAIT_DAYS = 3.0, 14, 30
WAVE_K, WAVE_AMBIENT_K, WAVE_DAYS = 6.0, 10.0, 14

ParkReadings = dict[str, dict[Sensor, Readings]]


def date(day: int) -> str:
    return str(np.datetime64(int(day), "D"))


def warmer(own: dict[Sensor, Readings], by_k: dict[Sensor, float], days: range) -> dict[Sensor, Readings]:
    """Adding to a day's mean is the same as adding to each of its samples."""
    return own | {
        sensor: replace(own[sensor], temperature_c=own[sensor].temperature_c + k * np.isin(own[sensor].day, days))
        for sensor, k in by_k.items()
    }


def try_faults(park: Park, readings: ParkReadings, judged: range) -> tuple[dict[Sensor, list[float]], list[bool]]:
    """The days that each step took to alarm, and whether each heat wave raised an alarm that the real days did not."""
    waits: dict[Sensor, list[float]] = {sensor: [] for sensor in WATCHED}
    waves = []
    watches = judge(park, {}, readings, range(ALL_DAYS.start, judged.start))[0]
    for day in judged[: -WITHIN_DAYS + 1]:
        days = range(day, min(day + WAIT_DAYS, judged.stop))

        def alarm_days(changed: ParkReadings, days: range = days, watches: dict = watches) -> dict:
            shown = judge(park, watches, readings | changed, days)[1]
            return {key: np.concatenate([part.day[part.alarm] for part in parts]) for key, parts in shown.items()}

        real = alarm_days({})
        for turbine, own in readings.items():
            stepped = alarm_days({turbine: warmer(own, dict.fromkeys(WATCHED, STEP_K), days)})
            for sensor in WATCHED:
                watch, key = watches[turbine, sensor], (turbine, sensor)
                if watch.baseline.from_loads is not None and not watch.in_alarm and not len(real[key]):
                    waits[sensor].append(stepped[key][0] - day + 1 if len(stepped[key]) else np.inf)
        wave_k = dict.fromkeys(WATCHED, WAVE_K) | {AMBIENT: WAVE_AMBIENT_K}
        waved = alarm_days({name: warmer(own, wave_k, days[:WAVE_DAYS]) for name, own in readings.items()})
        waves.append(any(len(waved[key]) and not len(real[key]) for key in real))
        watches = judge(park, watches, readings, days[:1])[0]
    return waits, waves


def main(config: Path) -> None:
    with stored_park(config) as (park, db, status):
        turbines, series = all_turbines(status), heat_series(db, park)
        ends = whole_days(turbines)[0]
        readings = {name: read_days(db, name, park.plan_for(name), range(ALL_DAYS.start, ends[name])) for name in ends}
    compared = [np.empty(0, np.int64)]
    for turbine, own in series.items():
        for name, days in own.items():
            compared.append(days.day[~np.isnan(days.normal_c)])
            if judged := np.count_nonzero(~np.isnan(days.excess_k)):
                turns = days.day[np.diff(days.alarm, prepend=False)]
                alarms = " ".join(f"{('from', 'to')[i % 2]} {date(day)}" for i, day in enumerate(turns)) or "none"
                highest = f"highest excess {np.nanmax(days.excess_k):.1f} K"
                show(f"{turbine}, {name}", f"{judged} days judged; {highest}; alarm: {alarms}")
        if turbines[turbine]["heat"]["damage_factor"]:
            show(turbine, heat_in_words(turbines[turbine]["heat"]))
    if not len(days_compared := np.concatenate(compared)):
        sys.exit("No day was compared. `gearwatch status` says why.")
    waits, waves = try_faults(park, readings, range(days_compared.min(), days_compared.max() + 1))
    for sensor, days_taken in waits.items():
        if days_taken:
            found = f"{np.count_nonzero(np.less_equal(days_taken, WITHIN_DAYS))} of {len(days_taken)} found"
            times = f"median {np.median(days_taken):.0f} days, longest {max(days_taken):.0f}"
            show(
                f"A step of {STEP_K:g} K in the {sensor.name}, from each day",
                f"{found} within {WITHIN_DAYS} days; {times}",
            )
    wave = f"{WAVE_DAYS} days with the air {WAVE_AMBIENT_K:g} K and all gearboxes {WAVE_K:g} K warmer, from each day"
    show(wave, f"{sum(waves)} of {len(waves)} raise an alarm")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__))
