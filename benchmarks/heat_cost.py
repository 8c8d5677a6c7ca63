"""What the heat monitor adds to a first ingest and to a poll, in CPU time: `python -m benchmarks.heat_cost`."""

import shutil
import sys
import time
from contextlib import closing
from pathlib import Path

from benchmarks.measure import Options, cost_of, run_parts, show
from benchmarks.parks import END_S, HEAT_COLUMNS, configure, csv_text, rows_between, scratch_park, write_histories
from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.store.database import Writer
from gearwatch.daemon.tracking.tracker import Tracker

TURBINES, YEARS = 14, 4.5

# The same settings and files, as if the monitor did not exist.
_INGEST = """
import sys
from gearwatch.daemon.park import loading
if sys.argv.pop() == "off":
    method = loading.Method
    loading.Method = lambda **keys: method(**keys | {"temperatures": False})
from gearwatch.daemon.__main__ import main
main()
"""


def first_ingest_s(config: Path, monitor: str) -> float:
    shutil.rmtree(config.parent / "state", ignore_errors=True)
    return cost_of(sys.executable, "-c", _INGEST, "ingest", "-c", config, monitor).cpu_s


def first_ingest(options: Options) -> None:
    with scratch_park() as folder:
        write_histories(folder, TURBINES, YEARS * options.scale, "csv")
        three, oil = configure(folder), folder / "oil.toml"
        oil.write_text(three.read_text().replace(HEAT_COLUMNS, ""))
        cases = [(oil, "off"), (oil, "on"), (three, "off"), (three, "on")]
        runs = [[first_ingest_s(*case) for case in cases] for _ in range(options.runs)]
        oil_off, oil_on, three_off, three_on = map(min, zip(*runs, strict=True))
    for work, on_s, off_s in (
        ("First ingest with the oil temperature, against no monitor", oil_on, oil_off),
        ("With all three temperatures, against no monitor", three_on, three_off),
        ("With all three, against the oil temperature and no monitor", three_on, oil_off),
    ):
        show(work, f"{on_s:.2f} s against {off_s:.2f} s, {on_s / off_s - 1:+.0%}")


def poll_after(years: float) -> None:
    """Each poll brings a whole day, so that each has a day to judge."""
    with scratch_park() as folder:
        write_histories(folder, TURBINES, years, "csv")
        config = configure(folder)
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


def polls(options: Options) -> None:
    for years in (2, 10):
        poll_after(years * options.scale)


if __name__ == "__main__":
    run_parts(first_ingest, polls)
