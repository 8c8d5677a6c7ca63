"""Measuring whole processes, and the running daemon."""

import argparse
import os
import re
import shutil
import signal
import sqlite3
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from gearwatch.daemon.store.database import STATE_FILE
from tests.support.process import Daemon

GEARWATCH = str(Path(sys.executable).with_name("gearwatch"))

# An installed gearwatch has its bytecode, so a checkout must be allowed to keep it too.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

# A child's peak memory starts at its parent's, so a small process in between starts and measures the command.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - start, used.ru_maxrss / 1000, used.ru_utime + used.ru_stime)
"""


class Options(NamedTuple):
    """Of the command line."""

    release: str | None
    runs: int
    scale: float

    @property
    def commands(self) -> list[str]:
        """This checkout's `gearwatch`, and the release's if it was named."""
        return [GEARWATCH, self.release] if self.release else [GEARWATCH]


def run_parts(*parts: Callable[[Options], None]) -> None:
    """Run the parts of a benchmark that the command line names, or all."""
    by_name = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(by_name)}. Default: all.")
    parser.add_argument("--release", metavar="COMMAND", help="The `gearwatch` command of a release to compare with.")
    parser.add_argument("--runs", type=int, default=3, help="How many runs each median is taken of.")
    parser.add_argument("--scale", type=float, default=1, help="A factor on the data, such as 0.02 for a trial.")
    given = parser.parse_args()
    if unknown := set(given.parts) - set(by_name):
        parser.error(f"there is no part {min(unknown)}")
    for name in given.parts or by_name:
        by_name[name](Options(given.release, given.runs, given.scale))


class Cost(NamedTuple):
    """Of one process."""

    seconds: float
    peak_mb: float
    cpu_s: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.cpu_s:.1f} s of CPU, {self.peak_mb:.0f} MB"

    def beside(self, baseline: "Cost", name: str) -> str:
        """Both costs, after the ratio of their times."""
        return f"{self.seconds / baseline.seconds:.2f} × {name}: {self} against {baseline}"


def cost_of(*command: object, runs: int = 1, before: Callable[[], object] = lambda: None) -> Cost:
    """The median wall time, peak memory and CPU time of a command."""
    return in_turn([lambda: _one_run(command, before)], runs)[0]


def in_turn(measurements: Sequence[Callable[[], Cost]], runs: int) -> list[Cost]:
    """The median of each measurement. They take turns, so that a slow minute of the machine hits all alike."""
    rounds = [[measure() for measure in measurements] for _ in range(runs)]
    return [Cost(*map(statistics.median, zip(*costs, strict=True))) for costs in zip(*rounds, strict=True)]


def first_ingest(config: Path, command: str = GEARWATCH) -> Cost:
    """One `ingest` into an empty state."""
    shutil.rmtree(config.parent / "state", ignore_errors=True)
    return cost_of(command, "ingest", "-c", config)


def _one_run(command: Sequence[object], before: Callable[[], object]) -> Cost:
    before()
    done = subprocess.run([sys.executable, "-c", _LAUNCHER, *map(str, command)], capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return Cost(*map(float, done.stdout.split()))


def scans(daemon: Daemon) -> int:
    """How many passes the daemon has finished. This avoids parsing the whole exposition."""
    found = re.search(r'gearwatch_scans_total\{.*outcome="success".*\} (\S+)', daemon.get("/metrics")[1])
    return int(float(found[1])) if found else 0


def poll_seconds(daemon: Daemon, state_dir: Path) -> tuple[float, float]:
    """The time from asking the daemon for a pass until its results are stored, and until they can be scraped."""
    with closing(sqlite3.connect(state_dir / STATE_FILE)) as db:
        done, version, start = scans(daemon), db.execute("PRAGMA data_version").fetchall(), time.perf_counter()
        daemon.process.send_signal(signal.SIGHUP)
        while db.execute("PRAGMA data_version").fetchall() == version:
            time.sleep(0.005)  # Scraping megabytes before the commit would slow the pass down.
        stored_s = time.perf_counter() - start
    while scans(daemon) == done:
        time.sleep(0.02)
    return stored_s, time.perf_counter() - start


def show(work: str, figure: str) -> None:
    """Print a row of a Markdown table."""
    print(f"| {work} | {figure} |", flush=True)
