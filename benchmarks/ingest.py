"""Whole commands beside DuckDB, polars and the release: `python -m benchmarks.ingest --help`."""

import itertools
import os
import sys
from functools import partial
from pathlib import Path

from benchmarks.measure import GEARWATCH, Cost, Options, cost_of, first_ingest, in_turn, run_parts, show
from benchmarks.parks import (
    STATISTICS,
    TIME_FORMAT,
    USED_COLUMNS,
    configure,
    csv_text,
    scratch_park,
    widened,
    write_histories,
    years_of,
)

TURBINES, MORE_TURBINES, YEARS = 14, 56, 4.5

GREENBYTE_NAMES = {
    "time": "Date and time",
    "power_kw": "Power (kW)",
    "power_std_kw": "Power, Standard deviation (kW)",
    "power_min_kw": "Power, Minimum (kW)",
    "power_max_kw": "Power, Maximum (kW)",
    "rotor_rpm": "Rotor speed (RPM)",
    "oil_c": "Gear oil temperature (°C)",
}


def duckdb(folder: Path) -> Cost:
    (database := folder / "baseline.duckdb").unlink(missing_ok=True)
    script = Path(__file__).with_name("duckdb_baseline.py")
    return cost_of(sys.executable, script, folder / "exports", database, *USED_COLUMNS)


def polars(folder: Path, columns: list[str], **options: object) -> Cost:
    """A process that only reads some columns. The first has the times, whose format it is told."""
    times = f"pl.col({columns[0]!r}).str.to_datetime({TIME_FORMAT!r}, cache=False)"
    call = f"pl.read_csv(path, columns={columns}, **{options}).with_columns({times})"
    script = f"import glob, polars as pl\nfor path in glob.glob('{folder}/exports/*'): {call}"
    return cost_of(sys.executable, "-c", script)


def megabytes(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.iterdir()) / 1e6


def tiny(options: Options) -> None:
    with scratch_park() as folder:
        (folder / "exports/T1_all.csv").write_text(csv_text(years_of(0.02)))
        passes = [partial(first_ingest, configure(folder), command) for command in options.commands]
        in_turn(passes, 1)  # Warms the caches of Python and numba.
        ours, *theirs = in_turn(passes, 3 * options.runs)
    show("A pass over one turbine's week", ours.beside(theirs[0], "the release") if theirs else str(ours))


def csv(options: Options) -> None:
    years = YEARS * options.scale
    with scratch_park() as folder:
        write_histories(folder, TURBINES, years, "csv")
        config = configure(folder)
        first_ingest(config)
        turns = [partial(first_ingest, config), partial(duckdb, folder), partial(polars, folder, USED_COLUMNS)]
        for suffix in ("om", "parquet"):
            turns.append(partial(cost_of, GEARWATCH, "export", "-c", config, "-o", folder / f"history.{suffix}"))
        ours, theirs, reading, metrics, table = in_turn(turns, options.runs)
        show(f"First ingest, {megabytes(folder / 'exports'):.0f} MB of CSV", ours.beside(theirs, "DuckDB"))
        show("The same", ours.beside(reading, "polars' reading"))
        show("`export` as OpenMetrics", metrics.beside(theirs, "DuckDB's ingest"))
        show("`export` as Parquet", table.beside(theirs, "DuckDB's ingest"))
        show("State per turbine and year", f"{megabytes(folder / 'state') / TURBINES / years:.2f} MB")
        show("`status`", str(cost_of(GEARWATCH, "status", "-c", config, runs=options.runs)))
        show("`--help`", str(cost_of(GEARWATCH, "--help", runs=options.runs)))

        if options.release:
            ours, theirs = in_turn([partial(first_ingest, config, own) for own in options.commands], options.runs)
            show("First ingest", ours.beside(theirs, "the release"))

        write_histories(folder, MORE_TURBINES, years, "csv")
        ours, theirs = in_turn(turns[:2], options.runs)
        show(f"First ingest, {MORE_TURBINES} turbines", ours.beside(theirs, "DuckDB"))


def cores(options: Options) -> None:
    """The same command on one turbine's week stands for the start, in which one core loads the libraries."""
    powers_kw = itertools.count(2051)

    def first(folder: Path, threads: int) -> Cost:
        return first_ingest(configure(folder, threads=threads))

    def again(folder: Path, threads: int) -> Cost:
        return cost_of(GEARWATCH, "ingest", "-c", configure(folder, threads=threads, power_kw=next(powers_kw)))

    with scratch_park() as folder, scratch_park() as least:
        write_histories(least, 1, 0.02, "parquet")
        for turbines in (TURBINES, MORE_TURBINES):
            write_histories(folder, turbines, YEARS * options.scale, "parquet")
            for work, measure in (("First ingest of Parquet", first), ("Recomputing after a gearbox change", again)):
                turns = [partial(measure, folder, 1), partial(measure, folder, 2), partial(measure, least, 1)]
                one, two, start = in_turn(turns, options.runs)
                gain = f"{one.seconds / two.seconds:.2f} × as fast on two threads as on one"
                beyond = (one.seconds - start.seconds) / (two.seconds - start.seconds)
                show(f"{work}, {turbines} turbines", f"{gain}: {two} against {one}")
                show(f"The same, less a start of {start.seconds:.2f} s", f"{beyond:.2f} ×")


def scatter(options: Options) -> None:
    years = YEARS * options.scale
    with scratch_park() as folder:
        write_histories(folder, TURBINES, years, "csv")
        turns = [lambda own=own: first_ingest(configure(folder, statistics=own)) for own in ("", STATISTICS)]
        turns[1]()
        plain, scattered = in_turn(turns, options.runs)
        show("First ingest with the scatter correction", scattered.beside(plain, "without it"))
        show("State per turbine and year, with statistics", f"{megabytes(folder / 'state') / TURBINES / years:.2f} MB")


def greenbyte(options: Options) -> None:
    """One year of each turbine, in the layout of Greenbyte's exports."""
    with scratch_park() as folder:
        text = csv_text(widened(years_of(options.scale), 300).rename(GREENBYTE_NAMES))
        for turbine in range(TURBINES):
            preamble = f"# Synthetic data\n#\n# Turbine: T{turbine}\n# Time zone: UTC\n#\n# "
            (folder / f"exports/Turbine_Data_{turbine}.csv").write_text(preamble + text, newline="\r\n")
        os.sync()
        config = configure(folder, source='profile = "greenbyte"')
        columns = ["# Date and time", *list(GREENBYTE_NAMES.values())[1:]]
        turns = [partial(first_ingest, config), partial(polars, folder, columns, skip_lines=5)]
        ours, reading = in_turn(turns, options.runs)
        work = f"First ingest, {megabytes(folder / 'exports'):.0f} MB in Greenbyte's 300 columns, with scatter"
        show(work, ours.beside(reading, "polars' reading"))


if __name__ == "__main__":
    run_parts(tiny, csv, cores, scatter, greenbyte)
