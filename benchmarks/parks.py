"""Synthetic exports and settings for the benchmarks."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from gearwatch.daemon.demo.temperatures import temperatures
from gearwatch.daemon.demo.turbine import readings
from gearwatch.daemon.demo.wind import weather
from gearwatch.daemon.units import YEAR_S

END_S = 1_735_732_800  # Noon of 1 January 2025.
TIME_FORMAT = "%Y-%m-%d %H:%M:%S"
USED_COLUMNS = ["time", "power_kw", "rotor_rpm", "oil_c", "bearing_c", "ambient_c"]
STATISTICS = ', std = "power_std_kw", min = "power_min_kw", max = "power_max_kw"'

_DISTINCT_TURBINES = 14
_SOURCE = """
timezone = "UTC"
stamp = "start"
interval = "{interval}"
turbine_pattern = "{{turbine}}_*"

[source.columns]
time = "time"
power = {{ name = "power_kw", unit = "kW"{statistics} }}
speed = {{ name = "rotor_rpm", unit = "rpm", shaft = "rotor" }}
oil_temperature = {{ name = "oil_c", unit = "degC" }}
"""
HEAT_COLUMNS = """
bearing_temperature = { name = "bearing_c", unit = "degC" }
ambient_temperature = { name = "ambient_c", unit = "degC" }
"""
_FIELD = """
[field]
recorded_since = 2000-01-01
"""


@contextmanager
def scratch_park() -> Iterator[Path]:
    """An empty folder with exports/ in it."""
    with TemporaryDirectory(prefix="gearwatch-benchmark-") as name:
        (Path(name) / "exports").mkdir()
        yield Path(name)


def rows_between(start_s: float, end_s: float, step_s: float = 600, turbine: int = 0) -> pl.DataFrame:
    """A demo turbine's rows, with naive UTC times and ten columns of numbers."""
    outside = weather(np.arange(start_s, end_s, step_s, dtype=np.float64))
    rows = readings(turbine, outside)
    rows = rows.with_columns(**temperatures(turbine, outside, rows, cooler_fails_s=math.inf))
    return rows.drop("turbine").with_columns(pl.col("time").dt.replace_time_zone(None))


def years_of(years: float, turbine: int = 0) -> pl.DataFrame:
    """Ten-minute rows up to END_S."""
    return rows_between(END_S - years * YEAR_S // 600 * 600, END_S, turbine=turbine)


def write_histories(folder: Path, turbines: int, years: float, suffix: str) -> None:
    """An export of 20 columns for each turbine. Past the 14th they repeat, as links, which spares time and room."""
    for turbine in range(turbines):
        path = folder / f"exports/T{turbine}_all.{suffix}"
        if path.exists():
            continue
        if turbine >= _DISTINCT_TURBINES:
            path.hardlink_to(path.with_stem(f"T{turbine % _DISTINCT_TURBINES}_all"))
        elif suffix == "csv":
            path.write_text(csv_text(widened(years_of(years, turbine), 20)))
        else:
            widened(years_of(years, turbine), 20).write_parquet(path)
    os.sync()  # Or the first measurement would pay for writing them out.


def widened(rows: pl.DataFrame, columns: int) -> pl.DataFrame:
    """The rows with columns of noise added, up to a number of columns."""
    random = np.random.default_rng(columns)
    return rows.with_columns(
        pl.Series(f"other_{number}", random.uniform(0, 1000, len(rows)).round(4))
        for number in range(columns - rows.width)
    )


def csv_text(rows: pl.DataFrame, *, header: bool = True) -> str:
    """The rows as an export has them."""
    return rows.write_csv(datetime_format=TIME_FORMAT, include_header=header)


def configure(
    folder: Path,
    *,
    interval: str = "10min",
    statistics: str = "",
    power_kw: int = 2050,
    poll: str = "1h",
    source: str = "",
    threads: int | None = None,
) -> Path:
    """Write park.toml for exports that are named after their turbines, such as T1_any.csv.

    It has `generic-2mw`, three temperatures and a failure record.
    """
    own_source = _SOURCE.format(interval=interval, statistics=statistics) + HEAT_COLUMNS
    draft = folder / ".park.toml"
    draft.write_text(f"""
[park]
name = "synthetic"
gearbox = {{ preset = "generic-2mw", rated_power_kw = {power_kw}, rated_speed_rpm = 17.1, ratio = 105.3 }}
{_FIELD}
[server]
poll = "{poll}"
{f"threads = {threads}" if threads else ""}

[[source]]
path = "exports"
{source or own_source}
""")
    return draft.replace(folder / "park.toml")
