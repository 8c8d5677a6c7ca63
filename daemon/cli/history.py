"""The command that exports the daily history."""

from collections.abc import Iterator
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gearwatch.daemon.cli._output import replacing
from gearwatch.daemon.cli._report import report as report
from gearwatch.daemon.cli.common import DEFAULT_CONFIG, ConfigOption, moment_us
from gearwatch.daemon.cli.logs import progress_bar, start_logging
from gearwatch.daemon.errors import UserError
from gearwatch.daemon.units import BEGINNING_US, END_US

if TYPE_CHECKING:
    from gearwatch.daemon.history.days import Run


class Format(StrEnum):
    OPENMETRICS = "openmetrics"
    CSV = "csv"
    PARQUET = "parquet"


def export(
    output: Annotated[Path | None, typer.Option("--output", "-o", help="The file. Default: standard output.")] = None,
    form: Annotated[Format | None, typer.Option("--format", help="Default: by the file's ending.")] = None,
    turbines: Annotated[list[str] | None, typer.Option("--turbine", "-t", metavar="NAME", help="Only these.")] = None,
    start: Annotated[str | None, typer.Option("--from", metavar="TIME", help="The first day.")] = None,
    end: Annotated[str | None, typer.Option("--to", "--until", metavar="TIME", help="End before this day.")] = None,
    components: Annotated[bool, typer.Option("--components", help="Add each component's figures.")] = False,
    job: Annotated[str, typer.Option(help="The `job` label that Prometheus gives this daemon.")] = "gearwatch",
    instance: Annotated[str | None, typer.Option(help="Its `instance` label. Default: `listen`.")] = None,
    config: ConfigOption = DEFAULT_CONFIG,
) -> None:
    """Write the daily history: OpenMetrics for Prometheus's backfill, CSV or Parquet.

    Each day's figures use only the samples and events up to that day.
    """
    from gearwatch.daemon.cli.status_view import warn_if_outdated
    from gearwatch.daemon.history.days import day_ends
    from gearwatch.daemon.history.openmetrics import CHARTED_COMPONENTS, write_openmetrics
    from gearwatch.daemon.history.park import park_history
    from gearwatch.daemon.history.table import history_table, write_csv
    from gearwatch.daemon.results import all_turbines, weakest_first
    from gearwatch.daemon.tracking.stored import stored_park, tracked_result

    start_logging(timestamps=False)
    first_us, last_us = moment_us("--from", start) if start else BEGINNING_US, moment_us("--to", end) if end else END_US
    form = form or {".csv": Format.CSV, ".parquet": Format.PARQUET}.get(output.suffix.lower() if output else "")
    with stored_park(config) as (park, db, status):
        results = {name: tracked_result(status, name) for name in turbines or ()} or all_turbines(status)
        times = {name: [at for at in day_ends(result) if first_us < at <= last_us] for name, result in results.items()}
        if not any(times.values()):
            raise UserError("There is no history to write. Check --from and --to, and `gearwatch status`.")

        as_table = form in (Format.CSV, Format.PARQUET)
        weakest = {name: dict(weakest_first(result)[:CHARTED_COMPONENTS]) for name, result in results.items()}
        chosen = None if components else {} if as_table else weakest

        def histories() -> Iterator[tuple[str, list["Run"]]]:
            with progress_bar() as progress:
                for done, (name, runs) in enumerate(park_history(db, park, times, chosen, count_warnings=not as_table)):
                    progress(f"Turbine {name}", done / len(times))
                    yield name, runs

        with replacing(output) as file:
            if as_table:
                table = history_table(park.name, histories(), components=components)
                write_csv(table, file) if form == Format.CSV else table.write_parquet(file)
            else:
                labels = {"job": job, "instance": instance or str(park.listen), "park": park.name}
                write_openmetrics(histories(), labels, file, components=components, charted_components=weakest)
    warn_if_outdated(status, park.key)
