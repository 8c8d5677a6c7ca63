"""`gearwatch study interference`."""

from typing import Annotated

import typer

from gearwatch.daemon.cli.common import DEFAULT_CONFIG, ConfigOption, JsonOption, PlotOption, print_result


def interference(
    case: Annotated[
        str, typer.Argument(metavar="CASE", help="A case file, or an example: zheng-2023 or planetary-2mw.")
    ],
    loads: Annotated[int, typer.Option(metavar="M", min=1, max=10**12, help="How many times the load acts.")] = 1,
    turbine: Annotated[
        str | None, typer.Option(metavar="NAME", help="Draw the loads from this tracked turbine's torques.")
    ] = None,
    config: ConfigOption = DEFAULT_CONFIG,
    seed: Annotated[int, typer.Option(min=0, help="Seeds the Monte Carlo check.")] = 0,
    plot: PlotOption = None,
    as_json: JsonOption = False,
) -> None:
    """The reliability of parts that fail together because they share one load."""
    from gearwatch.daemon.studies.interference import report
    from gearwatch.daemon.studies.interference.case import load_case
    from gearwatch.daemon.studies.interference.loads import producing_torque
    from gearwatch.daemon.studies.interference.study import run_study

    system, measured = load_case(case), None
    if turbine is not None:
        from gearwatch.daemon.tracking.spectrum import tracked_spectrum

        spectrum = tracked_spectrum(config, turbine)
        measured = producing_torque(turbine, spectrum.gearbox.rated_torque_knm, spectrum.torque_knm, spectrum.seconds)
    result = run_study(system, case, loads, seed=seed, measured=measured)
    if plot:
        from gearwatch.daemon.studies.interference.plot import draw

        draw(result, plot)
    print_result(report, result, as_json=as_json)
