"""`gearwatch study inspection`."""

from typing import Annotated

import typer

from gearwatch.daemon.cli.common import JsonOption, PlotOption, print_result


def inspection(
    case: Annotated[
        str,
        typer.Argument(
            metavar="CASE",
            help="A case file, or an example: nrel-750kw-sun or nrel-750kw-planet at the pitch point, "
            "or either with -p1 or -m1 for the other contact points.",
        ),
    ],
    every: Annotated[
        float | None, typer.Option(metavar="YEARS", help="Inspect at this interval, and repair what is found.")
    ] = None,
    target: Annotated[
        float | None,
        typer.Option(
            metavar="PROBABILITY",
            help="Find the longest interval that keeps failures over the service life within this. "
            "By default the case's target_probability.",
        ),
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="Seeds the simulation.")] = 0,
    plot: PlotOption = None,
    as_json: JsonOption = False,
) -> None:
    """How likely a gear is to pit, and how often to inspect it."""
    from gearwatch.daemon.settings.pitting_case import load_pitting_case
    from gearwatch.daemon.studies.inspection import report
    from gearwatch.daemon.studies.inspection.study import run_study

    result = run_study(load_pitting_case(case), case, every_years=every, target=target, seed=seed)
    if plot:
        from gearwatch.daemon.studies.inspection.plot import draw

        draw(result, plot)
    print_result(report, result, as_json=as_json)
