"""Writing the synthetic park's exports, as its SCADA system would."""

import math
from pathlib import Path

import numpy as np
import polars as pl

from gearwatch.daemon.demo.settings import COOLER_FAULT, LIVE_INTERVAL_S, POSITIONS_M, name_of
from gearwatch.daemon.demo.temperatures import MEMORY_S, STEP_S, temperatures
from gearwatch.daemon.demo.turbine import readings
from gearwatch.daemon.demo.wind import Weather, weather
from gearwatch.daemon.units import DAY_S, SECOND_US, YEAR_S, from_us

TIME_FORMAT = "%Y-%m-%dT%H:%M:%SZ"
SYNTHETIC = b"# Synthetic data from gearwatch. No real turbine was measured.\n"

_TURBINES = range(len(POSITIONS_M))

# Days after the start at which a logger failed, for how many days, and the turbines that it served.
_OUTAGES = ((200, 3, _TURBINES), (530, 41, (2,)), (905, 12, (7, 8)), (1310, 24, (11,)))


class DemoExports:
    """Ten-minute history up to the first call, and from then on a faster feed, so that there is something to watch."""

    def __init__(self, folder: Path, start_s: int) -> None:
        self._folder = folder
        self._start_s = start_s
        self._written_until_s: int | None = None

    def extend(self, now_s: float) -> None:
        """Write the rows whose intervals have ended by now."""
        if self._written_until_s is None:
            history_end_s = (int(now_s) - LIVE_INTERVAL_S) // STEP_S * STEP_S
            self._write_history(history_end_s)
            self._written_until_s = history_end_s
        until_s = int(now_s) // LIVE_INTERVAL_S * LIVE_INTERVAL_S
        if until_s > self._written_until_s:
            self._append_live(self._written_until_s, until_s)
            self._written_until_s = until_s

    def _write_history(self, until_s: int) -> None:
        """A Parquet file for each turbine's past years, and a CSV file for its present one."""
        outside = weather(np.arange(self._start_s, until_s, STEP_S, dtype=np.float64))
        days = (outside.time_s - self._start_s) / DAY_S
        year = from_us(until_s * SECOND_US).year
        folder = self._folder / "history"
        folder.mkdir(parents=True, exist_ok=True)
        for turbine in _TURBINES:
            logged = np.ones(len(days), dtype=np.bool_)
            for first, length, turbines in _OUTAGES:
                if turbine in turbines:
                    logged &= (days < first) | (days >= first + length)
            rows = self._ten_minute_rows(turbine, outside).drop("torque_knm").filter(logged)
            archive, past = folder / f"{name_of(turbine)}_before_{year}.parquet", pl.col("time").dt.year() < year
            if not archive.exists():
                draft = archive.with_suffix(".part")
                rows.filter(past).write_parquet(draft, compression="lz4")
                draft.replace(archive)
            with (folder / f"{name_of(turbine)}_{year}.csv").open("wb") as file:
                file.write(SYNTHETIC)
                rows.filter(~past).write_csv(file, datetime_format=TIME_FORMAT)

    def _ten_minute_rows(self, turbine: int, outside: Weather) -> pl.DataFrame:
        faulty, years = COOLER_FAULT
        cooler_fails_s = self._start_s + years * YEAR_S if name_of(turbine) == faulty else math.inf
        rows = readings(turbine, outside)
        return rows.with_columns(**temperatures(turbine, outside, rows, cooler_fails_s))

    def _live_rows(self, turbine: int, outside: Weather, lately: Weather) -> pl.DataFrame:
        """Temperatures change slowly, so they are read off the ten-minute values around."""
        slow = self._ten_minute_rows(turbine, lately).select("oil_c", "bearing_c", "ambient_c")
        between = {c.name: np.interp(outside.time_s, lately.time_s, c.to_numpy()).round(1) for c in slow}
        return readings(turbine, outside).select("time", "turbine", "power_kw", "rotor_rpm", **between)

    def _append_live(self, since_s: int, until_s: int) -> None:
        outside = weather(np.arange(since_s, until_s, LIVE_INTERVAL_S, dtype=np.float64))
        lately = weather(np.arange(since_s // STEP_S * STEP_S - MEMORY_S, until_s + STEP_S, STEP_S, dtype=np.float64))
        rows = pl.concat(self._live_rows(turbine, outside, lately) for turbine in _TURBINES)
        rows = rows.sort("time", maintain_order=True)
        path = self._folder / "live" / f"feed_{from_us(since_s * SECOND_US):%Y-%m-%d}.csv"
        path.parent.mkdir(exist_ok=True)
        is_new = not path.exists()
        text = rows.write_csv(datetime_format=TIME_FORMAT, include_header=is_new).encode()
        with path.open("ab") as file:
            file.write(SYNTHETIC + text if is_new else text)
