"""A small synthetic export, and reading files with the connectors alone."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np

from gearwatch.connectors.reading import Reading
from gearwatch.daemon.settings.source import Source

NOW_US = 1_800_000_000 * 10**6
START = datetime(2021, 3, 12, 22, 0, tzinfo=UTC)
HEADER = ["Time", "Turbine", "Wind (m/s)", "Power (kW)", "Speed (rpm)", "Oil (°C)"]
COLUMNS = {
    "time": "Time",
    "turbine": "Turbine",
    "power": {"name": "Power (kW)", "unit": "kW"},
    "speed": {"name": "Speed (rpm)", "unit": "rpm", "shaft": "rotor"},
    "oil_temperature": {"name": "Oil (°C)", "unit": "degC"},
}
SIGNALS = ("power_kw", "rotor_speed_rpm", "oil_temperature_c")


def rows(count=20, start=START, step=timedelta(minutes=10), turbines=("T1", "T2")):
    """Rows in the order of HEADER. Every value is exact in 32 bits."""
    return [
        [start + i * step, turbine, 7.5, 950.25 + 12.5 * (i % 70) + k, 12.5 + i % 3, 55.5 + k]
        for i in range(count)
        for k, turbine in enumerate(turbines)
    ]


ROWS = rows()


def expected(table=ROWS):
    """By turbine and start in microseconds, the values of SIGNALS."""
    return {(turbine, round(time.timestamp() * 1e6)): tuple(values) for time, turbine, _, *values in table}


def lines(table=ROWS, separator=",", time="%Y-%m-%d %H:%M:%S", number=str, header=HEADER):
    def cell(value):
        if isinstance(value, datetime):
            return time(value) if callable(time) else value.strftime(time)
        return number(value) if isinstance(value, float) else str(value)

    return [separator.join(map(cell, row)) for row in ([header] if header else []) + list(table)]


def text(*arguments, **options):
    return "\n".join(lines(*arguments, **options)) + "\n"


def spec(columns=COLUMNS, **keys):
    settings = {"path": ".", "timezone": "UTC", "stamp": "start", "interval": "10min", "columns": columns} | keys
    return Source.model_validate({key: value for key, value in settings.items() if value is not None}).spec()


def without(*keys, **more):
    return {key: column for key, column in COLUMNS.items() if key not in keys} | more


@dataclass
class Result:
    samples: dict
    reading: Reading

    @property
    def dropped(self):
        return {reason: count for reason, count in self.reading.account.dropped.items() if count}

    @property
    def warnings(self):
        return self.reading.account.warnings


def read(path, source=None, *, signals=SIGNALS, settled=True, bookmark=None, **keys):
    """A file's samples as `expected` gives them. A value beats a missing one, and otherwise the later row wins."""
    merged = defaultdict(lambda: [None] * len(signals))
    with Reading(str(path), source or spec(**keys), now_us=NOW_US, settled=settled, bookmark=bookmark) as reading:
        for samples in (samples for batch in reading for samples in batch):
            assert (np.diff(samples.start_us) >= 0).all()
            assert not any(np.isinf(values).any() for values in samples.signals.values())
            for row, start_us in enumerate(samples.start_us.tolist()):
                values = merged[samples.turbine, start_us]
                for place, signal in enumerate(signals):
                    if signal in samples.signals and not np.isnan(samples.signals[signal][row]):
                        values[place] = float(samples.signals[signal][row])
    return Result({key: tuple(values) for key, values in merged.items()}, reading)
