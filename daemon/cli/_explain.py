"""The commands that say why a turbine wears as it does: `gearwatch explain` and `gearwatch loads`."""

from pathlib import Path
from typing import Annotated

import typer

from gearwatch.daemon.cli._output import replacing
from gearwatch.daemon.cli.common import DEFAULT_CONFIG, ConfigOption, JsonOption, console, period_us, print_json
from gearwatch.daemon.errors import SettingsError

_Turbine = Annotated[str, typer.Option("--turbine", "-t", metavar="NAME", help="The turbine.")]
_End = Annotated[str | None, typer.Option("--to", "--until", metavar="TIME", help="End before this day or time.")]
_TABLES, _CHARTS = (".csv", ".parquet"), (".png", ".svg", ".pdf")


def explain(
    turbine: _Turbine,
    against: Annotated[str | None, typer.Option(metavar="NAME", help="Compare it with this turbine.")] = None,
    component: Annotated[str | None, typer.Option(metavar="NAME", help="Default: the limiting one.")] = None,
    start: Annotated[
        str | None, typer.Option("--from", metavar="TIME", help="Default: when the component was fitted.")
    ] = None,
    end: _End = None,
    config: ConfigOption = DEFAULT_CONFIG,
    as_json: JsonOption = False,
) -> None:
    """Say where a component's measured damage came from, and why it differs from another turbine's."""
    from gearwatch.daemon import explain as explaining
    from gearwatch.daemon.cli._explain_view import print_explanation
    from gearwatch.daemon.cli.status_view import warn_if_outdated
    from gearwatch.daemon.tracking.stored import stored_park

    start_us, end_us = period_us(start, end)
    with stored_park(config) as (park, db, status):
        explanation = explaining.explain(
            db, park, status, turbine, against=against, component=component, start_us=start_us, end_us=end_us
        )
    if as_json:
        print_json(explanation)
    else:
        print_explanation(explanation, console())
    warn_if_outdated(status, park.key)


def loads(
    turbine: _Turbine,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="A .csv, .parquet, .png, .svg or .pdf file. Default: print CSV."),
    ] = None,
    start: Annotated[str | None, typer.Option("--from", metavar="TIME", help="The first day or time.")] = None,
    end: _End = None,
    bin_knm: Annotated[float | None, typer.Option(help="The bins' width. Default: about 2 % of rated torque.")] = None,
    config: ConfigOption = DEFAULT_CONFIG,
) -> None:
    """Write the rotor's hours and revolutions at each torque, as a gearbox maker asks for after a failure."""
    from gearwatch.daemon.cli.status_view import warn_if_outdated
    from gearwatch.daemon.explain import load_distribution
    from gearwatch.daemon.history.table import write_csv
    from gearwatch.daemon.terminal import paragraph
    from gearwatch.daemon.tracking.stored import stored_park

    ending = output.suffix.lower() if output else ".csv"
    if ending not in _TABLES + _CHARTS:
        raise SettingsError(f"{output}: cannot write this kind of file. End it in {', '.join(_TABLES + _CHARTS)}.")
    start_us, end_us = period_us(start, end)
    with stored_park(config) as (park, db, status):
        found = load_distribution(db, park, status, turbine, start_us=start_us, end_us=end_us, bin_knm=bin_knm)
    if output and ending in _CHARTS:
        from gearwatch.daemon.cli._loads_chart import draw_distribution

        draw_distribution(found, output)
    else:
        with replacing(output) as file:
            write_csv(found.table, file) if ending == ".csv" else found.table.write_parquet(file)
    terminal = console(stderr=output is None)
    for text in (found.summary, *found.notes, *([f"Wrote {output}."] if output else [])):
        terminal.print(paragraph(text, terminal.width))
    warn_if_outdated(status, park.key)
