"""Writes the exports in sample_data/: `python -m gearwatch.daemon.demo.sample sample_data`."""

import sys
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from gearwatch.daemon.demo.exports import SYNTHETIC, TIME_FORMAT
from gearwatch.daemon.demo.settings import RATIO, name_of
from gearwatch.daemon.demo.turbine import readings
from gearwatch.daemon.demo.wind import weather


def write_sample(folder: Path) -> None:
    """January 2025 of four turbines: two as CSV with power, and two as Parquet with torque."""
    start, end = datetime(2025, 1, 1, tzinfo=UTC), datetime(2025, 2, 1, tzinfo=UTC)
    outside = weather(np.arange(start.timestamp(), end.timestamp(), 600))
    for kind in ("csv", "parquet"):
        (folder / kind).mkdir(parents=True, exist_ok=True)
    for turbine in (0, 1):
        with (folder / "csv" / f"synthetic_{name_of(turbine)}.csv").open("wb") as file:
            file.write(SYNTHETIC)
            rows = readings(turbine, outside).select("time", "turbine", "wind_ms", "power_kw", "rotor_rpm", "oil_c")
            rows.write_csv(file, datetime_format=TIME_FORMAT)
    for turbine in (2, 3):
        rows = readings(turbine, outside)
        rows = rows.select("time", "turbine", "torque_knm", "oil_c", generator_rpm=(rows["rotor_rpm"] * RATIO).round(1))
        rows.write_parquet(folder / "parquet" / f"synthetic_{name_of(turbine)}.parquet")


if __name__ == "__main__":
    write_sample(Path(sys.argv[1]))
