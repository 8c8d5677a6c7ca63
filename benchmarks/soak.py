"""The real daemon through thousands of polls of a messy folder: `python -m benchmarks.soak [POLLS]`.

It ends by checking that the daemon's figures are those of one clean ingest of the same files.
"""

import random
import shutil
import sys
import time
from pathlib import Path

import polars as pl
import psutil

from benchmarks.measure import GEARWATCH, cost_of, scans, show
from benchmarks.parks import END_S, STATISTICS, configure, csv_text, rows_between, scratch_park
from tests.support.parks import assert_same
from tests.support.process import Daemon, status_of

TURBINES = 4
ROWS_PER_FILE = 1000
POLL = "10ms"


class Mess:
    """What a SCADA system and its operators do to a folder and to the settings."""

    def __init__(self, folder: Path, rounds: int) -> None:
        self.folder, self._dice = folder, random.Random(1)
        self._rows = [rows_between(END_S, END_S + 600 * rounds, turbine=turbine) for turbine in range(TURBINES)]
        self.configure()

    def configure(self) -> None:
        statistics = self._dice.choice(["", STATISTICS, STATISTICS, STATISTICS])
        configure(self.folder, statistics=statistics, power_kw=self._dice.randrange(2000, 2100), poll=POLL)

    def play(self, round_: int) -> None:
        for turbine in range(TURBINES):
            self._grow(turbine, round_)
        dice = self._dice.random()
        turbine = self._dice.randrange(TURBINES)
        if dice < 0.02 and round_ > 50:
            first = self._dice.randrange(round_ - 50)
            corrected = self._rows[turbine][first : first + 50].with_columns(pl.col("power_kw") * 0.99)
            (self.folder / f"exports/T{turbine}_correction{round_}.csv").write_text(csv_text(corrected))
        elif dice < 0.04:
            garbage = self._dice.choice([b"PAR1", b"\x1f\x8b", b"time,power_kw,rotor_rpm,oil_c\n", b""])
            (self.folder / f"exports/T{turbine}_broken.csv").write_bytes(garbage + self._dice.randbytes(2000))
        elif dice < 0.05:
            self.configure()
        elif dice < 0.055:
            with (self.folder / "park.toml").open("a") as file:
                file.write("no_such_key = 1\n")

    def _grow(self, turbine: int, round_: int) -> None:
        """Append a row in two pieces, so that the daemon sometimes finds half a line."""
        text = csv_text(self._rows[turbine][round_ : round_ + 1], header=round_ % ROWS_PER_FILE == 0)
        cut = self._dice.randrange(len(text))
        with (self.folder / f"exports/T{turbine}_{round_ // ROWS_PER_FILE}.csv").open("a") as file:
            file.write(text[:cut])
            file.flush()
            time.sleep(0.001)
            file.write(text[cut:])


def wait_for_polls(daemon: Daemon, count: int) -> None:
    goal = scans(daemon) + count
    while scans(daemon) < goal:
        time.sleep(0.005)


def soak(rounds: int) -> None:
    with scratch_park() as folder:
        mess, config = Mess(folder, rounds), folder / "park.toml"
        with Daemon("run", "-c", config) as daemon:
            process = psutil.Process(daemon.process.pid)
            for round_ in range(rounds):
                mess.play(round_)
                wait_for_polls(daemon, 1)
                if round_ % 50 == 0:
                    assert [daemon.get(path)[0] for path in ("/", "/-/healthy")] == [200, 200]
                    daemon.get("/api/status")
                if (round_ + 1) % (rounds // 10) == 0:
                    use = f"{process.num_fds()} open files, {process.num_threads()} threads"
                    show(f"After {scans(daemon):,} polls", f"{process.memory_info().rss / 1e6:.0f} MB, {use}")
            mess.configure()
            wait_for_polls(daemon, 3)
            soaked = daemon.status()["turbines"]
            assert daemon.metric("gearwatch_scans_total", outcome="failure") == 0, daemon.log
        shutil.rmtree(folder / "state")
        for broken in folder.glob("exports/*_broken.csv"):
            broken.unlink()
        cost_of(GEARWATCH, "ingest", "-c", config)
        assert_same(soaked, status_of(config)["turbines"])
        show("The final figures", "equal those of one clean ingest, to 1e-11")


if __name__ == "__main__":
    soak(int(sys.argv[1]) if len(sys.argv) > 1 else 5000)
