"""The commands that track a park: run, ingest and status."""

from contextlib import closing
from typing import TYPE_CHECKING, Annotated

import typer

from gearwatch.daemon.cli.common import DEFAULT_CONFIG, ConfigOption, JsonOption, print_json
from gearwatch.daemon.cli.hangups import ignore_hangups
from gearwatch.daemon.cli.logs import logged_progress, progress_bar, start_logging
from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.settings.address import Address, parse_address

if TYPE_CHECKING:
    from pathlib import Path

    from gearwatch.daemon.results import Status

ListenOption = Annotated[
    str | None, typer.Option(metavar="ADDR", help="Listen here instead, such as 127.0.0.1:16140.", show_default=False)
]


def run(config: ConfigOption = DEFAULT_CONFIG, listen: ListenOption = None) -> None:
    """Poll the exports, and serve the metrics and the status page."""
    ignore_hangups()
    from gearwatch.daemon.service import Service

    start_logging(timestamps=True)
    address = listen_address(listen)
    Service(config, logged_progress()).run(address)


def ingest(
    config: ConfigOption = DEFAULT_CONFIG,
    resync: Annotated[bool, typer.Option("--resync", help="Read all the history of each database again.")] = False,
) -> None:
    """Read what is new in the exports, then exit.

    Exits with 1 if a file is refused or a source has never given data, with 2 for bad settings, and with 3 if the
    state cannot be written.
    """
    from gearwatch.daemon.phrases import pass_summary

    result = one_pass(config, resync=resync)
    print(pass_summary(result))
    if result["files"]["refused"] or not all(source["ever_read"] for source in result["sources"]):
        raise typer.Exit(1)


def status(
    config: ConfigOption = DEFAULT_CONFIG,
    turbine: Annotated[
        str | None, typer.Option("--turbine", "-t", metavar="NAME", help="Show one turbine, with its components.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Show the stored results, worst turbine first. Works while the daemon runs."""
    from gearwatch.daemon.cli.status_view import show_park, show_turbine, warn_if_outdated
    from gearwatch.daemon.results import all_turbines
    from gearwatch.daemon.tracking.stored import check_turbine, stored_park

    with stored_park(config, only_results=True) as (park, _, result):
        if turbine is not None:
            check_turbine(result, turbine, park)
            result["turbines"], result["retired"] = {turbine: all_turbines(result)[turbine]}, {}
    if as_json:
        print_json(result)
    elif turbine is None:
        show_park(result)
    else:
        show_turbine(result, turbine)
    warn_if_outdated(result, park.key)


def one_pass(config: "Path", *, resync: bool = False) -> "Status":
    """Bring a park's state up to date, showing progress."""
    from gearwatch.daemon.heap import tune_heap
    from gearwatch.daemon.park.loading import load_park
    from gearwatch.daemon.store.database import Writer
    from gearwatch.daemon.threads import limit_libraries

    start_logging(timestamps=False)
    park = load_park(config)
    limit_libraries(park.threads)
    tune_heap()
    with closing(Writer(park.state_dir)) as writer, progress_bar() as progress:
        from gearwatch.daemon.tracking.tracker import Hooks, Tracker

        return Tracker(writer, Hooks(progress=progress)).poll(park, resync=resync)


def listen_address(option: str | None) -> Address | None:
    """The address in a --listen option."""
    try:
        return None if option is None else parse_address(option)
    except ValueError as error:
        raise SettingsError(f"--listen: {error}.") from None
