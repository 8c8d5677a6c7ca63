"""The real daemon on a large park: `python -m benchmarks.fleet TURBINES YEARS...`, such as `200 2 20` or `1000 2`.

Every turbine has the same synthetic history, so that the exports take little room. The state does not know that:
200 turbines with 20 years need about 5 GB.
"""

import os
import statistics
import sys
import time
from pathlib import Path

import numpy as np
import psutil

from benchmarks.measure import GEARWATCH, cost_of, poll_seconds, scans, show
from benchmarks.parks import END_S, USED_COLUMNS, configure, csv_text, rows_between, scratch_park, years_of
from tests.support.process import Daemon

POLLS = 9


def scrapes_during_first_pass(daemon: Daemon) -> list[float]:
    """The time that each scrape takes, ten times a second, until the first pass is over."""
    seconds = []
    while daemon.get("/-/ready")[0] != 200 or scans(daemon) == 0:
        start = time.perf_counter()
        daemon.get("/metrics")
        seconds.append(time.perf_counter() - start)
        time.sleep(0.1)
    return seconds


def add_a_row_each(folder: Path, turbines: int, step: int) -> None:
    start_s = END_S + 600 * step
    text = csv_text(rows_between(start_s, start_s + 600).select(USED_COLUMNS), header=step == 0)
    for turbine in range(turbines):
        with (folder / f"exports/T{turbine}_today.csv").open("a") as file:
            file.write(text)


def measure(turbines: int, years: float) -> float:
    """Print the figures of one park, and give the time of a poll."""
    park = f"{turbines:,} turbines, {years:g} years"
    with scratch_park() as folder:
        config = configure(folder)
        add_a_row_each(folder, turbines, 0)
        cost_of(GEARWATCH, "ingest", "-c", config)  # So that every turbine has its series while the history is read.
        years_of(years).select(USED_COLUMNS).write_parquet(folder / "history")
        for turbine in range(turbines):
            os.link(folder / "history", folder / f"exports/T{turbine}_history.parquet")

        with Daemon("run", "-c", config) as daemon:
            start = time.perf_counter()
            scrapes_s = scrapes_during_first_pass(daemon)
            show(f"{park}: first pass", f"{time.perf_counter() - start:.0f} s")
            p50, p99 = 1000 * np.percentile(scrapes_s, [50, 99])
            show(f"{park}: {len(scrapes_s)} scrapes during it", f"median {p50:.0f} ms, 99 % within {p99:.0f} ms")

        start = time.perf_counter()
        with Daemon("run", "-c", config) as daemon:
            daemon.wait_until_ready()
            show(f"{park}: restart", f"ready in {time.perf_counter() - start:.1f} s")
            daemon.wait_for(lambda: scans(daemon), "the first pass")
            polls_s = []
            for step in range(1, POLLS + 2):
                add_a_row_each(folder, turbines, step)
                polls_s.append(poll_seconds(daemon, folder / "state"))
            poll_s = statistics.median(polls_s[1:])
            show(f"{park}: a poll with a new row each", f"{poll_s:.2f} s; the first after a start {polls_s[0]:.1f} s")
            text, memory_mb = daemon.get("/metrics")[1], psutil.Process(daemon.process.pid).memory_info().rss / 1e6
            series = sum(not line.startswith("#") for line in text.splitlines())
            show(f"{park}: size", f"{memory_mb:.0f} MB of memory, {series:,} series in {len(text) / 1e6:.1f} MB")
    return poll_s


if __name__ == "__main__":
    count, *histories = sys.argv[1:] or ("200", "2", "20")
    polls = [measure(int(count), float(history)) for history in histories]
    if len(polls) > 1:
        show(f"A poll with {histories[-1]} years of history", f"{polls[-1] / polls[0]:.2f} × one with {histories[0]}")
