"""The command that writes a report."""

from pathlib import Path
from typing import Annotated

import typer

from gearwatch.daemon.cli._output import replacing
from gearwatch.daemon.cli.common import DEFAULT_CONFIG, ConfigOption


def report(
    output: Annotated[Path, typer.Option("--output", "-o", help="The HTML file.")] = Path("report.html"),
    config: ConfigOption = DEFAULT_CONFIG,
) -> None:
    """Write the status page as one HTML file that needs no network."""
    from gearwatch.daemon.cli.status_view import warn_if_outdated
    from gearwatch.daemon.page.charts import chart_data
    from gearwatch.daemon.page.render import packed_library, render_page
    from gearwatch.daemon.tracking.stored import stored_park

    with stored_park(config) as (park, db, status):
        packed_library()
        page = render_page(status, chart_data(db, park, status))
    with replacing(output) as file:
        file.write(page)
    print(f"Wrote {output}.")
    warn_if_outdated(status, park.key)
