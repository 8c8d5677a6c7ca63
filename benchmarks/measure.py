"""Measuring whole processes, and the running daemon."""

import re
import signal
import sqlite3
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from gearwatch.daemon.store.database import STATE_FILE
from tests.support.process import Daemon

GEARWATCH = str(Path(sys.executable).with_name("gearwatch"))

# A child's peak memory starts at its parent's, so a small process in between starts and measures the command.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1000)
"""


class Cost(NamedTuple):
    """Of one process."""

    seconds: float
    peak_mb: float


def cost_of(*command: object, runs: int = 1, before: Callable[[], object] = lambda: None) -> Cost:
    """The median wall time and peak memory of a command."""
    costs = []
    for _ in range(runs):
        before()
        done = subprocess.run([sys.executable, "-c", _LAUNCHER, *map(str, command)], capture_output=True, text=True)
        if done.returncode:
            sys.exit(done.stderr)
        costs.append(map(float, done.stdout.split()))
    return Cost(*map(statistics.median, zip(*costs, strict=True)))


def scans(daemon: Daemon) -> int:
    """How many passes the daemon has finished. This avoids parsing the whole exposition."""
    return int(float(re.findall(r'scans_total\{outcome="success".*\} (\S+)', daemon.get("/metrics")[1][-5000:])[0]))


def poll_seconds(daemon: Daemon, state_dir: Path) -> float:
    """The time from asking the daemon for a pass until its results can be scraped."""
    with closing(sqlite3.connect(state_dir / STATE_FILE)) as db:
        done, version, start = scans(daemon), db.execute("PRAGMA data_version").fetchall(), time.perf_counter()
        daemon.process.send_signal(signal.SIGHUP)
        while db.execute("PRAGMA data_version").fetchall() == version:
            time.sleep(0.02)  # Scraping megabytes before the commit would slow the pass down.
    while scans(daemon) == done:
        time.sleep(0.02)
    return time.perf_counter() - start


def show(work: str, figure: str) -> None:
    """Print a row of a Markdown table."""
    print(f"| {work} | {figure} |", flush=True)
