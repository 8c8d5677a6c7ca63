"""Synthetic turbines in a common weather, whose temperatures follow a known law."""

import numpy as np
import polars as pl

from tests.support.parks import POWER_COLUMNS, START, ParkFolder, source

RATED_KW = 2000
GEARBOX = '{ preset = "generic-2mw", rated_power_kw = 2000, rated_speed_rpm = 15 }'
TORQUE = 'torque = { name = "torque", unit = "kNm", shaft = "rotor" }\n'
TEMPERATURES = "".join(
    f'{name}_temperature = {{ name = "{name}", unit = "degC" }}\n' for name in ("oil", "bearing", "ambient")
)


def hourly(days, turbines=1, wind=1.0, cap=1.0):
    """Rows with a column `day` to edit them by. `wind` scales the power, and `cap` limits it."""
    random, hour = np.random.default_rng(1), np.arange(24 * days)
    weather = 0.45 + 0.35 * np.sin(hour / 13.1) + 0.35 * np.sin(hour / 47.3) + 0.15 * np.sin(hour / 2.9)
    ambient = 10 + 8 * np.sin(hour / 1395) + 4 * np.sin(hour / 3.82) + 4 * np.sin(hour / 91)
    parts = []
    for number in range(1, turbines + 1):
        noise = random.normal(0, 1, (5, len(hour)))
        power = np.clip(np.minimum(wind * (weather + 0.04 * noise[0]), cap) * (1 + 0.002 * noise[1]), 0, None)
        speed = np.where(power > 0, np.minimum(0.6 + 0.8 * power, 1) + 0.002 * noise[2], 0)
        oil = 38 + number + 18 * power - 4 * power**2 + 6 * speed + 0.3 * ambient + noise[3]
        columns = {
            "time": (np.datetime64(START.replace(tzinfo=None), "us") + hour * np.timedelta64(1, "h")),
            "day": hour // 24,
            "power": RATED_KW * power,
            "speed": 15 * speed,
            "torque": 1400 * power / np.maximum(speed, 0.1),
            "oil": oil,
            "bearing": oil + 8 * speed + noise[4],
            "ambient": ambient,
        }
        parts.append(pl.DataFrame(columns).with_columns(turbine=pl.lit(f"T{number}")))
    return pl.concat(parts)


def during(rows, first_day, end_day=10**6, turbine="T1", **columns):
    """The rows with other values in some columns, for one turbine or with None for all."""
    chosen = pl.col("day").is_between(first_day, end_day - 1) & pl.col("turbine").str.contains(turbine or "")
    return rows.with_columns(pl.when(chosen).then(new).otherwise(name).alias(name) for name, new in columns.items())


class HourlyPark(ParkFolder):
    """A park of the generic gearbox that reads such rows."""

    def configure(self, park="", more="", columns=POWER_COLUMNS, gearbox=GEARBOX):
        sources = source(columns=columns, interval="1h")
        self.config.write_text(f'[park]\nname = "test"\ngearbox = {gearbox}\n{park}\n{sources}\n{more}\n')

    def put(self, rows, name="a"):
        rows.write_parquet(self.exports / f"{name}.parquet")
        self.touch(self.exports / f"{name}.parquet")
        return self

    def paste(self, warning):
        """Add a warning's lines to the settings, as its reader would."""
        self.config.write_text(self.config.read_text() + warning[warning.index("\n") :] + "\n")
