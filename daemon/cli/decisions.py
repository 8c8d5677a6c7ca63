"""The studies of a tracked park: `gearwatch study budget`, `replace`, `derate` and `calibrate`."""

from pathlib import Path
from typing import Annotated

import typer

from gearwatch.daemon.cli.common import DEFAULT_CONFIG, ConfigOption, JsonOption, PlotOption, moment_us, print_result
from gearwatch.daemon.cli.logs import progress_bar
from gearwatch.daemon.errors import SettingsError

_ConfigsOption = Annotated[
    list[Path] | None,
    typer.Option("--config", "-c", help="The park's settings. Repeat it to pool parks.", show_default="park.toml"),
]


def budget(
    years: Annotated[float | None, typer.Option(help="How many to plan for.", show_default="1")] = None,
    until: Annotated[
        str | None, typer.Option(metavar="DATE", help="Plan until then instead, such as a warranty's end.")
    ] = None,
    cover: Annotated[float, typer.Option(help="The probability that the spares last through a lead time.")] = 0.9,
    config: _ConfigsOption = None,
    plot: PlotOption = None,
    as_json: JsonOption = False,
) -> None:
    """Forecast the failures of the coming years, their cost, and the spares to hold."""
    from gearwatch.daemon.cli.status_view import warn_if_outdated
    from gearwatch.daemon.studies import budget as study
    from gearwatch.daemon.studies._basis import stored_parks

    until_us = None if until is None else moment_us("--until", until)
    with stored_parks(config or [DEFAULT_CONFIG]) as parks:
        result = study.budget(parks, years, until_us, cover)
    if plot:
        study.draw(result, plot)
    print_result(study, result, as_json=as_json)
    for park, _, status in parks:
        warn_if_outdated(status, park.key)


def replace(
    until: Annotated[str, typer.Option(metavar="DATE", help="Compare until then, such as the end of the park's life.")],
    turbine: Annotated[str | None, typer.Option("--turbine", "-t", help="Default: list them all.")] = None,
    component: Annotated[
        list[str] | None,
        typer.Option(help="A part, or a pattern such as 'high_speed_*'. Repeat it for more. Default: the gearbox."),
    ] = None,
    at: Annotated[str | None, typer.Option(metavar="DATE", help="The planned visit. Default: the last sample.")] = None,
    config: ConfigOption = DEFAULT_CONFIG,
    plot: PlotOption = None,
    as_json: JsonOption = False,
) -> None:
    """Weigh replacing a gearbox, or some of its parts, at a planned visit against running on."""
    from gearwatch.daemon.cli.status_view import warn_if_outdated
    from gearwatch.daemon.studies import replace as study
    from gearwatch.daemon.tracking.stored import stored_park

    until_us, at_us = moment_us("--until", until), None if at is None else moment_us("--at", at)
    parts = [name.strip() for names in component or () for name in names.split(",")]
    with stored_park(config) as (park, db, status):
        result = study.replacement((park, db, status), until_us, turbine, parts, at_us)
    if plot:
        study.draw(result, plot)
    print_result(study, result, as_json=as_json)
    warn_if_outdated(status, park.key)


def calibrate(
    confidence: Annotated[float, typer.Option(help="Of the intervals.")] = 0.9,
    config: _ConfigsOption = None,
    plot: PlotOption = None,
    as_json: JsonOption = False,
) -> None:
    """Fit life factors to the failures and survivors of one park, or of several."""
    from gearwatch.daemon.cli.status_view import warn_if_outdated
    from gearwatch.daemon.studies._basis import stored_parks
    from gearwatch.daemon.studies.calibrate import report, study
    from gearwatch.daemon.studies.calibrate.stints import Stint, park_stints, record_notes

    if not 0.5 <= confidence < 1:
        raise SettingsError(f"--confidence: {confidence:g} is not allowed. Give a share from 0.5, such as 0.9.")
    stints: list[Stint] = []
    notes: list[str] = []
    with stored_parks([config] if isinstance(config, Path) else config or [DEFAULT_CONFIG]) as parks:
        for park, db, status in parks:
            prefix = f"{park.name}: " if len(parks) > 1 else ""
            stints += (stint._replace(turbine=prefix + stint.turbine) for stint in park_stints(park, db, status))
            notes += (prefix + note for note in record_notes(park, status))
    result = study.calibrate(stints, confidence, notes)
    if plot:
        report.draw(result, plot)
    print_result(report, result, as_json=as_json)
    for park, _, status in parks:
        warn_if_outdated(status, park.key)


def derate(
    cap: Annotated[
        float, typer.Option(metavar="PERCENT", help="Show each turbine under this share of its rating.")
    ] = 90,
    budget: Annotated[
        float | None,
        typer.Option(metavar="PERCENT", help="Choose the caps that lose at most this share of the energy."),
    ] = None,
    mission: Annotated[str | None, typer.Option(help="Such as 5y. Default: the park's longest.")] = None,
    config: ConfigOption = DEFAULT_CONFIG,
    plot: PlotOption = None,
    as_json: JsonOption = False,
) -> None:
    """Weigh the energy that power caps would lose against the life that they would gain."""
    from gearwatch.daemon.cli.status_view import warn_if_outdated
    from gearwatch.daemon.settings.fields import duration_seconds
    from gearwatch.daemon.studies.derate import report, study
    from gearwatch.daemon.tracking.stored import stored_park

    if not 10 <= cap <= 120:
        raise SettingsError(f"--cap: {cap:g} is not allowed. Give per cent of rated power from 10 to 120, such as 90.")
    if budget is not None and not 0 <= budget <= 100:
        raise SettingsError(f"--budget: {budget:g} is not allowed. Give per cent of the park's energy, such as 2.")
    with stored_park(config) as (park, db, status), progress_bar() as progress:
        mission = mission or max(status["missions"], key=duration_seconds)
        try:
            duration_seconds(mission)
        except ValueError as error:
            raise SettingsError(f"--mission: {error}.") from None
        result = study.derating((park, db, status), mission, cap, budget, progress)
    if plot:
        report.draw(result, plot)
    print_result(report, result, as_json=as_json)
    warn_if_outdated(status, park.key)
