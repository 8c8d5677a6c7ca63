"""Small synthetic parks in a temporary folder, tracked in this process."""

import itertools
import math
import os
from contextlib import closing
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.store.database import Writer
from gearwatch.daemon.tracking.tracker import Hooks, Tracker

START = datetime(2021, 1, 1, tzinfo=UTC)
STEP = timedelta(minutes=10)
DAY_S = 86400
YEAR_S = 365.25 * DAY_S

RATED_KW = 1000 * 15 * math.tau / 60
"""The power of GEARBOX at its rated 1000 kNm and 15 rpm."""

GEARBOX = """
name = "one-part"
rated_torque_knm = 1000.0
rated_speed_rpm = 15.0
ratio = 100.0
efficiency = 1.0

[[component]]
name = "shaft"
kind = "power_law"
l10_hours = 1000.0
life_exponent = 3.0
weibull_shape = 1.5
failure_free = 0.0
"""

SECOND_COMPONENT = """
[[component]]
name = "bearing"
kind = "roller_bearing"
count = 4
speed_ratio = 10.0
dynamic_rating_kn = 400.0
radial_load_kn = 100.0
weibull_shape = 1.5
failure_free = 0.05
"""

POWER_COLUMNS = """
power = { name = "power", unit = "kW" }
speed = { name = "speed", unit = "rpm", shaft = "rotor" }
"""


def source(path="exports", columns=POWER_COLUMNS, interval="10min", timezone="UTC", keys=""):
    return f"""
[[source]]
path = "{path}"
timezone = "{timezone}"
stamp = "start"
interval = "{interval}"
{keys}
[source.columns]
time = "time"
turbine = "turbine"
{columns}
"""


def steady(count, share=1.0, turbine="T1", start=START, step=STEP):
    """Rows of (time, turbine, power, speed) at rated speed and a share of rated torque."""
    return [(start + i * step, turbine, share * RATED_KW, 15.0) for i in range(count)]


def varying(count, seed=0, turbine="T1", start=START, step=STEP):
    """Rows with random loads, some of them idle."""
    random = np.random.default_rng(seed)
    speeds, torques = random.uniform(9, 16, count).round(2), random.uniform(-0.1, 1.1, count)
    powers = (torques * speeds / 15 * RATED_KW).round(1)
    return [(start + i * step, turbine, float(powers[i]), float(speeds[i])) for i in range(count)]


def lines(rows):
    def cell(value):
        if isinstance(value, datetime):
            return value.replace(tzinfo=None).isoformat()
        return "" if value is None else str(value)

    return "".join(",".join(map(cell, row)) + "\n" for row in rows)


class ParkFolder:
    """A folder with park.toml, gearbox.toml and exports/. Each file that it writes is newer than the last."""

    def __init__(self, folder, **settings):
        self.folder = folder
        self.config = folder / "park.toml"
        self.exports = folder / "exports"
        self.exports.mkdir(parents=True)
        self._clock_s = itertools.count(1_700_000_000, 100)
        self.configure(**settings)

    def configure(self, park="", more="", sources=None, gearbox=GEARBOX):
        """Write the settings. `park` is further keys of [park], and `more` further tables."""
        (self.folder / "gearbox.toml").write_text(gearbox)
        head = f'[park]\nname = "test"\ngearbox = "gearbox.toml"\n{park}\n'
        self.config.write_text(f"{head}{sources or source()}\n{more}\n")

    def write(self, name, rows, header="time,turbine,power,speed"):
        path = self.exports / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"{header}\n{lines(rows)}")
        return self.touch(path)

    def append(self, name, rows):
        with (self.exports / name).open("a") as file:
            file.write(lines(rows))
        return self.touch(self.exports / name)

    def touch(self, path):
        moment_s = next(self._clock_s)
        os.utime(path, (moment_s, moment_s))
        return path

    def ingest(self, **hooks):
        """One pass by a new writer, as after a restart. Gives the status."""
        park = load_park(self.config)
        with closing(Writer(park.state_dir)) as writer:
            return Tracker(writer, Hooks(**hooks)).poll(park)

    def result(self, turbine="T1"):
        return self.ingest()["turbines"][turbine]

    def damage(self, component="shaft", turbine="T1"):
        return self.result(turbine)["components"][component]["damage"]


def assert_same(actual, expected, rel=1e-11, place="result"):
    """Compare two documents. Sums may differ in their last bits."""
    if isinstance(expected, dict):
        assert actual.keys() == expected.keys(), place
        for key, value in expected.items():
            assert_same(actual[key], value, rel, f"{place}.{key}")
    elif isinstance(expected, float):
        assert actual == pytest.approx(expected, rel=rel, abs=1e-300), place
    else:
        assert actual == expected, place
