"""The real daemon on small and large parks: `python -m benchmarks.fleet --help`.

Every turbine has the same synthetic history, so that the exports take little room. The state does not know that:
200 turbines with 20 years need about 4 GB.
"""

import itertools
import os
import statistics
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import psutil

from benchmarks.measure import GEARWATCH, Options, cost_of, poll_seconds, run_parts, scans, show
from benchmarks.parks import END_S, USED_COLUMNS, configure, csv_text, rows_between, scratch_park, years_of
from tests.support.process import Daemon

_PAGE_PATIENCE_S = 15  # After so long the daemon answers without the charts, and goes on drawing them.


@dataclass
class Fleet:
    """A park, and the `gearwatch` that tracks it."""

    folder: Path
    turbines: int
    command: str
    steps: Iterator[int] = field(default_factory=itertools.count)

    def add_a_row_each(self) -> None:
        start_s = END_S + 600 * (step := next(self.steps))
        text = csv_text(rows_between(start_s, start_s + 600).select(USED_COLUMNS), header=step == 0)
        for turbine in range(self.turbines):
            with (self.folder / f"exports/T{turbine}_today.csv").open("a") as file:
                file.write(text)

    def add_histories(self, years: float) -> None:
        years_of(years).select(USED_COLUMNS).write_parquet(self.folder / "history")
        for turbine in range(self.turbines):
            os.link(self.folder / "history", self.folder / f"exports/T{turbine}_history.parquet")

    def ingest(self) -> None:
        cost_of(self.command, "ingest", "-c", self.folder / "park.toml")

    def daemon(self) -> Daemon:
        return Daemon("run", "-c", self.folder / "park.toml", command=[self.command])

    def poll_s(self, daemon: Daemon) -> tuple[float, float]:
        self.add_a_row_each()
        return poll_seconds(daemon, self.folder / "state")

    def first_page_s(self) -> float:
        """In a daemon that has just started, once its first pass is over."""
        with self.daemon() as daemon:
            wait_for_a_pass(daemon)
            start = asked = time.perf_counter()
            while daemon.get("/")[0] == 200 and time.perf_counter() - asked >= _PAGE_PATIENCE_S:
                asked = time.perf_counter()
            return time.perf_counter() - start


@contextmanager
def fleet(turbines: int, command: str = GEARWATCH) -> Iterator[Fleet]:
    with scratch_park() as folder:
        configure(folder)
        park = Fleet(folder, turbines, command)
        park.add_a_row_each()
        yield park


@contextmanager
def twin_fleets(turbines: int, years: float, options: Options) -> Iterator[list[Fleet]]:
    """The same park for this checkout and for the release, with its history read."""
    with ExitStack() as stack:
        parks = [stack.enter_context(fleet(turbines, command)) for command in options.commands]
        for park in parks:
            park.add_histories(years)
            park.ingest()
        yield parks


def wait_for_a_pass(daemon: Daemon) -> None:
    daemon.wait_until_ready().wait_for(lambda: scans(daemon), "the first pass")


def memory_mb(daemon: Daemon) -> float:
    return psutil.Process(daemon.process.pid).memory_info().rss / 1e6


def show_beside_release(work: str, rounds_s: list[list[float]]) -> None:
    ours_s, *theirs_s = map(statistics.median, zip(*rounds_s, strict=True))
    ratio = f", {ours_s / theirs_s[0]:.2f} × the release's {theirs_s[0]:.2f} s" if theirs_s else ""
    show(work, f"{ours_s:.2f} s{ratio}")


def scrapes_during_first_pass(daemon: Daemon) -> list[float]:
    """The time that each scrape takes, ten times a second, until the first pass is over."""
    seconds = []
    while daemon.get("/-/ready")[0] != 200 or scans(daemon) == 0:
        start = time.perf_counter()
        daemon.get("/metrics")
        seconds.append(time.perf_counter() - start)
        time.sleep(0.1)
    return seconds


def page_and_poll(options: Options) -> None:
    for turbines, years in ((14, 4.5 * options.scale), (200, 2 * options.scale)):
        name = f"{turbines} turbines, {years:g} years"
        with twin_fleets(turbines, years, options) as parks, ExitStack() as stack:
            pages_s = [[park.first_page_s() for park in parks] for _ in range(options.runs)]
            show_beside_release(f"{name}: the page's first drawing", pages_s)
            running = [(park, stack.enter_context(park.daemon())) for park in parks]
            for _, daemon in running:
                wait_for_a_pass(daemon)
            polls_s = [[park.poll_s(daemon) for park, daemon in running] for _ in range(1 + 3 * options.runs)]
            for step, until in enumerate(("stored", "scraped")):
                times_s = [[poll_s[step] for poll_s in turn] for turn in polls_s[1:]]
                show_beside_release(f"{name}: a poll with a new row each, until {until}", times_s)
            ours_mb, *theirs_mb = (memory_mb(daemon) for _, daemon in running)
            show(f"{name}: memory", f"{ours_mb:.0f} MB" + "".join(f", {ours_mb / mb:.2f} ×" for mb in theirs_mb))


def history(options: Options) -> None:
    short_s, long_s = (one_park(200, years * options.scale, options.runs) for years in (2, 20))
    show("A poll with ten times the history", f"{long_s / short_s:.2f} ×")


def thousand(options: Options) -> None:
    one_park(1000, 2 * options.scale, options.runs)


def one_park(turbines: int, years: float, runs: int) -> float:
    """Print the figures of one park, and give the time of a poll."""
    name = f"{turbines:,} turbines, {years:g} years"
    with fleet(turbines) as park:
        park.ingest()  # So that every turbine has its series while the history is read.
        park.add_histories(years)
        with park.daemon() as daemon:
            start = time.perf_counter()
            scrapes_s = scrapes_during_first_pass(daemon)
            show(f"{name}: first pass", f"{time.perf_counter() - start:.0f} s")
            p50, p99 = 1000 * np.percentile(scrapes_s, [50, 99])
            show(f"{name}: {len(scrapes_s)} scrapes during it", f"median {p50:.0f} ms, 99 % within {p99:.0f} ms")

        start = time.perf_counter()
        with park.daemon() as daemon:
            daemon.wait_until_ready()
            show(f"{name}: restart", f"ready in {time.perf_counter() - start:.1f} s")
            wait_for_a_pass(daemon)
            first_s, *polls_s = (park.poll_s(daemon)[1] for _ in range(1 + 3 * runs))
            poll_s = statistics.median(polls_s)
            show(f"{name}: a poll with a new row each", f"{poll_s:.2f} s; the first after a start {first_s:.1f} s")
            text, used_mb = daemon.get("/metrics")[1], memory_mb(daemon)
            series = sum(not line.startswith("#") for line in text.splitlines())
            show(f"{name}: size", f"{used_mb:.0f} MB of memory, {series:,} series in {len(text) / 1e6:.1f} MB")
    return poll_s


if __name__ == "__main__":
    run_parts(page_and_poll, history, thousand)
