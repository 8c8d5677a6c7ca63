"""The budget and replace studies on a park of 200 turbines: `python -m benchmarks.studies --help`."""

from benchmarks.fleet import fleet
from benchmarks.measure import GEARWATCH, Options, cost_of, run_parts, show
from benchmarks.parks import END_S
from gearwatch.daemon.settings.costs import EXAMPLE_COSTS
from gearwatch.daemon.units import SECOND_US, YEAR_S, iso_time


def money(options: Options) -> None:
    """Each whole command, looking ten years ahead."""
    years, until = 2 * options.scale, iso_time(round(END_S + 10 * YEAR_S) * SECOND_US)
    with fleet(200) as park:
        config = park.folder / "park.toml"
        config.write_text(config.read_text() + EXAMPLE_COSTS)
        park.add_histories(years)
        park.ingest()
        for study in ("budget", "replace"):
            cost = cost_of(GEARWATCH, "study", study, "--until", until, "-c", config, runs=options.runs)
            show(f"`study {study}`, 200 turbines with {years:g} years of data", str(cost))


if __name__ == "__main__":
    run_parts(money)
