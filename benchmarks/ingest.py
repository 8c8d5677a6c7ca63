"""A park's first ingest beside its baselines, and the quick commands: `python -m benchmarks.ingest`."""

import itertools
import shutil
import sys
from pathlib import Path

from benchmarks.measure import GEARWATCH, Cost, cost_of, show
from benchmarks.parks import STATISTICS, USED_COLUMNS, configure, csv_text, scratch_park, widened, years_of

TURBINES, YEARS, RUNS = 14, 4.5, 3

GREENBYTE_NAMES = {
    "time": "Date and time",
    "power_kw": "Power (kW)",
    "power_std_kw": "Power, Standard deviation (kW)",
    "power_min_kw": "Power, Minimum (kW)",
    "power_max_kw": "Power, Maximum (kW)",
    "rotor_rpm": "Rotor speed (RPM)",
    "oil_c": "Gear oil temperature (°C)",
}


def first_ingest(config: Path) -> Cost:
    def forget() -> None:
        shutil.rmtree(config.parent / "state", ignore_errors=True)

    cost_of(GEARWATCH, "ingest", "-c", config, before=forget)  # Warms the caches of numba and of the disk.
    return cost_of(GEARWATCH, "ingest", "-c", config, runs=RUNS, before=forget)


def polars_alone(folder: Path, call: str) -> float:
    script = f"import glob, polars as pl\nfor path in glob.glob('{folder}/exports/*'): pl.{call}"
    return cost_of(sys.executable, "-c", script, runs=RUNS).seconds


def megabytes(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.iterdir()) / 1e6


def beside(cost: Cost, baseline_s: float, baseline: str) -> str:
    ratio = cost.seconds / baseline_s
    return f"{cost.seconds:.2f} s, {ratio:.2f} × {baseline} ({baseline_s:.2f} s); peak {cost.peak_mb:.0f} MB"


def plain_csv() -> None:
    with scratch_park() as folder:
        for turbine in range(TURBINES):
            (folder / f"exports/T{turbine}_all.csv").write_text(csv_text(widened(years_of(YEARS, turbine), 20)))
        config = configure(folder)
        ours = first_ingest(config)
        reading_s = polars_alone(folder, f"read_csv(path, columns={USED_COLUMNS}, try_parse_dates=True)")
        show(f"First ingest, {megabytes(folder / 'exports'):.0f} MB of CSV", beside(ours, reading_s, "polars"))
        show("State per turbine and year", f"{megabytes(folder / 'state') / TURBINES / YEARS:.2f} MB")
        text_s = polars_alone(folder, f"read_csv(path, columns={USED_COLUMNS})")
        show("The same, if polars leaves the times as text", beside(ours, text_s, "polars"))
        script = cost_of(sys.executable, "-m", "benchmarks.pandas_baseline", config)
        show("The same job in pandas and NumPy", beside(script, ours.seconds, "gearwatch"))

        powers = itertools.count(2051)
        again = cost_of(
            GEARWATCH, "ingest", "-c", config, runs=RUNS, before=lambda: configure(folder, power_kw=next(powers))
        )
        show("Recomputing after a gearbox change", beside(again, ours.seconds, "the first ingest"))
        show("`status`", f"{cost_of(GEARWATCH, 'status', '-c', config, runs=9).seconds:.2f} s")
        show("`--help`", f"{cost_of(GEARWATCH, '--help', runs=9).seconds:.2f} s")

        scattered = first_ingest(configure(folder, statistics=STATISTICS))
        show("First ingest with the scatter correction", beside(scattered, ours.seconds, "without it"))
        show("State per turbine and year, with statistics", f"{megabytes(folder / 'state') / TURBINES / YEARS:.2f} MB")


def parquet() -> None:
    with scratch_park() as folder:
        for turbine in range(TURBINES):
            widened(years_of(YEARS, turbine), 20).write_parquet(folder / f"exports/T{turbine}_all.parquet")
        reading_s = polars_alone(folder, f"read_parquet(path, columns={USED_COLUMNS})")
        show("First ingest, the same rows as Parquet", beside(first_ingest(configure(folder)), reading_s, "polars"))


def greenbyte() -> None:
    """One year of each turbine, in the layout of Greenbyte's exports."""
    with scratch_park() as folder:
        for turbine in range(TURBINES):
            text = csv_text(widened(years_of(1, turbine), 300).rename(GREENBYTE_NAMES))
            preamble = f"# Synthetic data\n#\n# Turbine: T{turbine}\n# Time zone: UTC\n#\n# "
            (folder / f"exports/Turbine_Data_{turbine}.csv").write_text(preamble + text, newline="\r\n")
        ours = first_ingest(configure(folder, source='profile = "greenbyte"'))
        columns = ["# Date and time", *list(GREENBYTE_NAMES.values())[1:]]
        reading_s = polars_alone(folder, f"read_csv(path, columns={columns}, skip_lines=5, try_parse_dates=True)")
        work = f"First ingest, {megabytes(folder / 'exports'):.0f} MB in Greenbyte's 300 columns, with scatter"
        show(work, beside(ours, reading_s, "polars"))


if __name__ == "__main__":
    for benchmark in (plain_csv, parquet, greenbyte):
        if benchmark.__name__ in sys.argv or len(sys.argv) == 1:
            benchmark()
