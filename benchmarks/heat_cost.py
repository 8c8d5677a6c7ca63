"""What the heat monitor adds to a first ingest and to a poll, in CPU time: `python -m benchmarks.heat_cost`."""

import resource
import shutil
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

from benchmarks.measure import show
from benchmarks.parks import END_S, configure, csv_text, rows_between, scratch_park, widened, years_of
from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.store.database import Writer
from gearwatch.daemon.tracking.tracker import Tracker

TURBINES, YEARS, RUNS = 14, 4.5, 5
MORE_COLUMNS = """
bearing_temperature = { name = "bearing_c", unit = "degC" }
ambient_temperature = { name = "ambient_c", unit = "degC" }
"""

# The same settings and files, as if the monitor did not exist.
_INGEST = """
import sys
from gearwatch.daemon.park import loading
if sys.argv.pop() == "off":
    method = loading.Method
    loading.Method = lambda **keys: method(**keys | {"temperatures": False})
from gearwatch.daemon.cli.app import main
main()
"""


def first_ingest_s(config: Path, monitor: str) -> float:
    shutil.rmtree(config.parent / "state", ignore_errors=True)
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, "-c", _INGEST, "ingest", "-c", str(config), monitor]
    subprocess.run(command, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def write_exports(folder: Path, years: float) -> None:
    for turbine in range(TURBINES):
        (folder / f"exports/T{turbine}_all.csv").write_text(csv_text(widened(years_of(years, turbine), 20)))


def first_ingest() -> None:
    with scratch_park() as folder:
        write_exports(folder, YEARS)
        oil = configure(folder)
        three = folder / "three.toml"
        three.write_text(oil.read_text() + MORE_COLUMNS)
        cases = [(oil, "off"), (oil, "on"), (three, "off"), (three, "on")]
        runs = [[first_ingest_s(*case) for case in cases] for _ in range(RUNS)]
        oil_off, oil_on, three_off, three_on = map(min, zip(*runs, strict=True))
    for work, on_s, off_s in (
        ("First ingest with the oil temperature, against no monitor", oil_on, oil_off),
        ("With all three temperatures, against no monitor", three_on, three_off),
        ("With all three, against the oil temperature and no monitor", three_on, oil_off),
    ):
        show(work, f"{on_s:.2f} s against {off_s:.2f} s, {on_s / off_s - 1:+.0%}")


def polls(years: float) -> None:
    """Each poll brings a whole day, so that each has a day to judge."""
    with scratch_park() as folder:
        write_exports(folder, years)
        config = configure(folder)
        config.write_text(config.read_text() + MORE_COLUMNS)
        park, costs_s = load_park(config), []
        with closing(Writer(park.state_dir)) as writer:
            tracker = Tracker(writer)
            tracker.poll(park)
            for start_s in range(END_S, END_S + 9 * 86400, 86400):
                for turbine in range(TURBINES):
                    rows = rows_between(start_s, start_s + 86400, turbine=turbine)
                    (folder / f"exports/T{turbine}_{start_s}.csv").write_text(csv_text(rows))
                started_s = time.process_time()
                tracker.poll(park)
                costs_s.append(time.process_time() - started_s)
    show(f"A poll that completes a day, after {years:g} years", f"{min(costs_s) * 1000:.0f} ms")


if __name__ == "__main__":
    first_ingest()
    polls(2)
    polls(10)
