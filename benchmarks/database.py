"""A PostgreSQL database as a source: the first load, its memory, and a poll. Needs Debian's postgresql."""

import shutil
import signal
import statistics
import sys
import time
from pathlib import Path

import polars as pl
import psutil
import psycopg

from benchmarks.measure import GEARWATCH, Cost, Options, cost_of, first_ingest, in_turn, run_parts, scans, show
from benchmarks.parks import HEAT_COLUMNS, configure, csv_text, rows_between, scratch_park
from gearwatch.daemon.units import DAY_S, YEAR_S
from tests.support.databases import PASSWORD, Postgres
from tests.support.process import Daemon

_TURBINES, _YEARS, _POLLS = 20, 10, 7
_SIGNALS = ["power_kw", "power_std_kw", "rotor_rpm", "oil_c", "bearing_c", "ambient_c"]
_SOURCE = """
database = "{url}"
password_file = "password"
query = "SELECT * FROM tenmin WHERE time >= :since AND time < :until"
history_from = {first}
timezone = "UTC"
stamp = "start"
interval = "10min"

[source.columns]
time = "time"
turbine = "turbine"
power = {{ name = "power_kw", unit = "kW", std = "power_std_kw" }}
speed = {{ name = "rotor_rpm", unit = "rpm", shaft = "rotor" }}
oil_temperature = {{ name = "oil_c", unit = "degC" }}
"""
_PLAIN_FETCH = """
import gc, sys, sqlalchemy
gc.set_threshold(500_000)  # As gearwatch does.
with sqlalchemy.create_engine(sys.argv[1]).connect() as connection:
    answer = connection.execution_options(stream_results=True).execute(sqlalchemy.text("SELECT * FROM tenmin"))
    for rows in answer.partitions(10_000):
        pass
"""
_MIRROR_ALONE = """
import gc, pathlib, sys, time
gc.set_threshold(500_000)  # As the command does.
from gearwatch.daemon.database import Mirrors
from gearwatch.daemon.park.loading import load_park
assert not Mirrors().refresh(load_park(pathlib.Path(sys.argv[1])), time.time_ns() // 1000)[0].problems
"""


def database(options: Options) -> None:
    """The first load beside plain SQLAlchemy, that of a tenth of the history, and the polls that follow."""
    years, now_s = _YEARS * options.scale, int(time.time()) // 600 * 600 - DAY_S // 2
    with Postgres() as server, scratch_park() as folder:
        server.execute(f"CREATE TABLE tenmin (time timestamp, turbine text, {' float8, '.join(_SIGNALS)} float8)")
        _insert(server, now_s - years * YEAR_S // 600 * 600, now_s)
        server.execute("CREATE INDEX ON tenmin (time); ANALYZE")
        short = _configure(folder, server, now_s - years * YEAR_S / 10)
        first_ingest(short)  # This compiles the kernels.
        show(f"First load of {years / 10:g} years", str(first_ingest(short)))

        config = _configure(folder, server, now_s - years * YEAR_S)

        def mirror_alone() -> Cost:
            shutil.rmtree(folder / "state", ignore_errors=True)
            return cost_of(sys.executable, "-c", _MIRROR_ALONE, config)

        plain, mirror, whole = in_turn(
            [
                lambda: cost_of(sys.executable, "-c", _PLAIN_FETCH, server.owner_url),
                mirror_alone,
                lambda: first_ingest(config),
            ],
            options.runs,
        )
        size = f"{_TURBINES} turbines × {years:g} years"
        show(f"Filling the mirror, {size}", mirror.beside(plain, "plain SQLAlchemy"))
        show(f"First `ingest`, mirror and fatigue, {size}", whole.beside(plain, "plain SQLAlchemy"))
        show("A poll with a new row of each turbine", f"{_poll_cpu_s(server, config, now_s):.2f} s of CPU")


def _insert(server: Postgres, start_s: float, end_s: float) -> None:
    """Synthetic rows in the order of time. Every turbine has the same ones, which spares time."""
    turbines = pl.DataFrame({"turbine": [f"T{number}" for number in range(_TURBINES)]})
    with (
        psycopg.connect(server.owner_url.replace("+psycopg", "")) as connection,
        connection.cursor().copy("COPY tenmin FROM STDIN (FORMAT csv)") as copy,
    ):
        for part in rows_between(start_s, end_s).iter_slices(10_000):
            rows = part.join(turbines, how="cross", maintain_order="left").select("time", "turbine", *_SIGNALS)
            copy.write(csv_text(rows, header=False))


def _configure(folder: Path, server: Postgres, first_s: float) -> Path:
    (folder / "password").write_text(PASSWORD)
    source = _SOURCE.format(url=server.url, first=time.strftime("%Y-%m-%d", time.gmtime(first_s))) + HEAT_COLUMNS
    config = configure(folder, source=source)
    config.write_text(config.read_text().replace('path = "exports"', ""))
    return config


def _poll_cpu_s(server: Postgres, config: Path, now_s: int) -> float:
    """The median processor time that the daemon spends on a poll."""
    costs_s = []
    with Daemon("run", "-c", config, command=[GEARWATCH]) as daemon:
        daemon.wait_for(lambda: scans(daemon), "the first pass")
        process = psutil.Process(daemon.process.pid)
        for start_s in range(now_s, now_s + 600 * _POLLS, 600):
            _insert(server, start_s, start_s + 600)
            done, before_s = scans(daemon), sum(process.cpu_times()[:2])
            process.send_signal(signal.SIGHUP)
            while scans(daemon) == done:
                time.sleep(0.5)
            costs_s.append(sum(process.cpu_times()[:2]) - before_s)
    return statistics.median(costs_s)


if __name__ == "__main__":
    run_parts(database)
