"""The command that writes a report."""

from pathlib import Path
from typing import Annotated

import typer

from gearwatch.daemon.cli._output import replacing
from gearwatch.daemon.cli.common import DEFAULT_CONFIG, ConfigOption, period_us
from gearwatch.daemon.errors import SettingsError


def report(
    output: Annotated[Path, typer.Option("--output", "-o", help="The HTML file.")] = Path("report.html"),
    config: ConfigOption = DEFAULT_CONFIG,
    month: Annotated[str | None, typer.Option(metavar="YYYY-MM", help="Report what changed in this month.")] = None,
    start: Annotated[str | None, typer.Option("--from", metavar="DATE", help="Or in the days from this one.")] = None,
    end: Annotated[str | None, typer.Option("--to", "--until", metavar="DATE", help="End before this day.")] = None,
) -> None:
    """Write the status page, or the report of a month, as one HTML file that needs no network."""
    from gearwatch.daemon.cli.status_view import warn_if_outdated
    from gearwatch.daemon.monthly import month_us, period_report
    from gearwatch.daemon.page._saved import saved_page
    from gearwatch.daemon.tracking.stored import stored_park

    if month is not None and (start, end) != (None, None):
        raise SettingsError("--month is a period already. Give either it, or --from and --to.")
    period = period_us(start, end) if month is None else month_us(month)
    with stored_park(config) as (park, db, status):
        is_now = (month, start, end) == (None, None, None)
        page = saved_page(db, park, status) if is_now else period_report(db, park, status, *period)
    with replacing(output) as file:
        file.write(page)
    print(f"Wrote {output}.")
    warn_if_outdated(status, park.key)
