"""Very large files, and very many: `python -m benchmarks.files --help`."""

import os
import statistics
import sys
import time
import timeit
from contextlib import closing
from functools import partial
from pathlib import Path

import pyarrow.parquet as pq

from benchmarks.measure import Options, first_ingest, in_turn, run_parts, show
from benchmarks.parks import END_S, USED_COLUMNS, configure, csv_text, rows_between, scratch_park, widened, years_of
from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.store.database import Writer
from gearwatch.daemon.tracking.tracker import Tracker
from gearwatch.daemon.units import YEAR_S

MILLION = 1_000_000


def timed_poll(tracker: Tracker, config: Path) -> float:
    park, start = load_park(config), time.perf_counter()
    tracker.poll(park)
    return time.perf_counter() - start


def appended_row(options: Options) -> None:
    with scratch_park() as folder, closing(Writer(folder / "state")) as writer:
        export, config, tracker = folder / "exports/T1_all.csv", configure(folder), Tracker(writer)
        export.write_text(csv_text(widened(years_of(6 * options.scale), 72)))
        first_s, polls_s = timed_poll(tracker, config), []
        for start_s in range(END_S, END_S + 9 * 600, 600):
            with export.open("a") as file:
                file.write(csv_text(widened(rows_between(start_s, start_s + 600), 72), header=False))
            polls_s.append(timed_poll(tracker, config))
        poll_s = statistics.median(polls_s)
        work = f"A row appended to a {export.stat().st_size / 1e6:.0f} MB export"
        show(work, f"{poll_s:.3f} s, {poll_s / first_s:.2f} × its first reading ({first_s:.2f} s)")


def many_files(options: Options) -> None:
    count = round(50_000 * options.scale)
    with scratch_park() as folder:
        header, *lines = csv_text(rows_between(END_S - count * 600, END_S).select(USED_COLUMNS)).splitlines(True)
        for number, line in enumerate(lines):
            (folder / f"exports/T{number % 10}_{number}.csv").write_text(header + line)
        os.sync()
        config = configure(folder)
        *theirs, ours = (first_ingest(config, command) for command in reversed(options.commands))
        figure = ours.beside(theirs[0], "the release") if theirs else str(ours)
        show(f"First reading of {count:,} files of one row", figure)
        with closing(Writer(folder / "state")) as writer:
            tracker, opened = Tracker(writer), list[object]()
            idle_s = statistics.median(timed_poll(tracker, config) for _ in range(5))
            sys.addaudithook(lambda event, details: opened.append(details[0]) if event == "open" else None)
            timed_poll(tracker, config)
        exports = sum(str(path).endswith(".csv") for path in opened)
        listings_s = timeit.repeat(lambda: [entry.stat() for entry in os.scandir(folder / "exports")], number=1)
        figure = f"{idle_s:.2f} s, {idle_s / statistics.median(listings_s):.1f} × listing them; it opens {exports}"
        show("A poll that finds nothing new among them", figure)


def write_one_hertz(path: Path, rows: int) -> None:
    starts_s = range(END_S - rows, END_S, MILLION)
    parts = (rows_between(start_s, min(start_s + MILLION, END_S), 1).select(USED_COLUMNS) for start_s in starts_s)
    if path.suffix == ".csv":
        with path.open("w") as file:
            file.writelines(csv_text(part, header=number == 0) for number, part in enumerate(parts))
        return
    first = next(parts).to_arrow()
    with pq.ParquetWriter(path, first.schema) as writer:
        writer.write_table(first)
        for part in parts:
            writer.write_table(part.to_arrow())


def one_hertz(options: Options) -> None:
    for suffix in ("csv", "parquet"):
        for rows in (round(millions * MILLION * options.scale) for millions in (2, 20)):
            with scratch_park() as folder:
                write_one_hertz(folder / f"exports/T1_all.{suffix}", rows)
                (cost,) = in_turn([partial(first_ingest, configure(folder, interval="1s"))], options.runs)
                year_mb = (folder / "state/gearwatch.sqlite").stat().st_size / 1e6 * YEAR_S / rows
            show(f"One 1 Hz {suffix} file of {rows:,} rows", str(cost))
    show("State per turbine and year at 1 Hz", f"{year_mb:.0f} MB")


if __name__ == "__main__":
    run_parts(appended_row, one_hertz, many_files)
