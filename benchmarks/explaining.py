"""`explain` and `loads` on a long record. Run `python -m benchmarks.explaining`."""

from benchmarks.measure import GEARWATCH, Options, cost_of, first_ingest, run_parts, show
from benchmarks.parks import STATISTICS, configure, scratch_park, write_histories


def commands(options: Options) -> None:
    """Each is a whole process, on 20 years of ten-minute samples with their statistics."""
    with scratch_park() as folder:
        write_histories(folder, 2, 20 * options.scale, "parquet")
        config = configure(folder, statistics=STATISTICS)
        first_ingest(config)
        for command in ("explain -t T0", "explain -t T0 --against T1", "loads -t T0"):
            show(f"`{command}`", str(cost_of(GEARWATCH, *command.split(), "-c", config, runs=options.runs)))


if __name__ == "__main__":
    run_parts(commands)
