"""The studies of a tracked park: `gearwatch study calibrate` and `gearwatch study derate`."""

from pathlib import Path
from typing import Annotated

import typer

from gearwatch.daemon.cli.common import DEFAULT_CONFIG, ConfigOption, JsonOption, PlotOption, print_result
from gearwatch.daemon.cli.logs import progress_bar
from gearwatch.daemon.errors import SettingsError, UserError


def calibrate(
    confidence: Annotated[float, typer.Option(help="Of the intervals.")] = 0.9,
    config: Annotated[
        list[Path] | None,
        typer.Option("--config", "-c", help="The park's settings. Repeat it to pool parks.", show_default="park.toml"),
    ] = None,
    plot: PlotOption = None,
    as_json: JsonOption = False,
) -> None:
    """Fit life factors to the failures and survivors of one park, or of several."""
    from gearwatch.daemon.cli.status_view import warn_if_outdated
    from gearwatch.daemon.studies.calibrate import report, study
    from gearwatch.daemon.studies.calibrate.stints import Stint, park_stints, record_notes
    from gearwatch.daemon.tracking.stored import stored_park

    if not 0.5 <= confidence < 1:
        raise SettingsError(f"--confidence: {confidence:g} is not allowed. Give a share from 0.5, such as 0.9.")
    paths = [config] if isinstance(config, Path) else config or [DEFAULT_CONFIG]
    stints: list[Stint] = []
    notes: list[str] = []
    parks = {}
    for path in paths:
        with stored_park(path) as (park, db, status):
            if park.state_dir.resolve() in parks:
                raise SettingsError(f"{path}: its state is that of another --config, and would count twice. Drop one.")
            parks[park.state_dir.resolve()] = status, park.key
            prefix = f"{park.name}: " if len(paths) > 1 else ""
            stints += (stint._replace(turbine=prefix + stint.turbine) for stint in park_stints(park, db, status))
            notes += (prefix + note for note in record_notes(park, status))
    result = study.calibrate(stints, confidence, notes)
    if plot:
        report.draw(result, plot)
    print_result(report, result, as_json=as_json)
    for status, key in parks.values():
        warn_if_outdated(status, key)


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
    from gearwatch.daemon.history.days import History
    from gearwatch.daemon.ledger.corrected import CorrectedStore
    from gearwatch.daemon.settings.fields import duration_seconds
    from gearwatch.daemon.studies.derate import report
    from gearwatch.daemon.studies.derate.replay import options_of
    from gearwatch.daemon.studies.derate.study import Derating, caps_with
    from gearwatch.daemon.tracking.stored import stored_park

    if not 10 <= cap <= 120:
        raise SettingsError(f"--cap: {cap:g} is not allowed. Give per cent of rated power from 10 to 120, such as 90.")
    if budget is not None and not 0 <= budget <= 100:
        raise SettingsError(f"--budget: {budget:g} is not allowed. Give per cent of the park's energy, such as 2.")
    with stored_park(config) as (park, db, status), progress_bar() as progress:
        mission = mission or max(status["missions"], key=duration_seconds)
        try:
            mission_s = duration_seconds(mission)
        except ValueError as error:
            raise SettingsError(f"--mission: {error}.") from None
        names = [name for name, result in status["turbines"].items() if result["reliability"] is not None]
        if not names:
            raise UserError("No turbine has usable data yet. `gearwatch status` says why.")
        store, caps, turbines = CorrectedStore(db, park), caps_with(cap), {}
        for done, name in enumerate(names):
            progress(f"Replaying {name}", done / len(names))
            turbines[name] = options_of(store, name, History(db, name, park.plan_for(name)), caps, mission_s)
    result = Derating(mission, caps, turbines, cap, budget)
    if plot:
        report.draw(result, plot)
    print_result(report, result, as_json=as_json)
    warn_if_outdated(status, park.key)
