"""The commands that look after the state: forget and backup."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from gearwatch.daemon.cli.common import DEFAULT_CONFIG, ConfigOption, moment_us, printable
from gearwatch.daemon.cli.logs import start_logging
from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.units import iso_time
from gearwatch.daemon.wording import counted


def forget(
    start: Annotated[str, typer.Option("--from", metavar="TIME", help="A UTC date, or a time with its offset.")],
    end: Annotated[str, typer.Option("--to", "--until", metavar="TIME", help="The end, which is itself kept.")],
    turbines: Annotated[
        list[str] | None, typer.Option("--turbine", "-t", metavar="NAME", help="May be repeated.")
    ] = None,
    all_turbines: Annotated[bool, typer.Option("--all", help="Every turbine.")] = False,
    config: ConfigOption = DEFAULT_CONFIG,
) -> None:
    """Remove a bad period, which becomes a gap.

    The same values stay out if they are sent again, while corrected ones count. Stop the daemon first, and make a
    backup: this cannot be undone.
    """
    from gearwatch.daemon.store.database import Writer
    from gearwatch.daemon.tracking.stored import check_turbine, stored_park
    from gearwatch.daemon.tracking.tracker import Tracker

    start_logging(timestamps=False)
    start_us, end_us = moment_us("--from", start), moment_us("--to", end)
    if start_us >= end_us:
        raise SettingsError("--from is not before --to. For one whole day, give the next day as --to.")
    if bool(turbines) == all_turbines:
        raise SettingsError("Say which turbines to remove the period from, with either --turbine NAME or --all.")
    with stored_park(config) as (park, _, status):
        for turbine in turbines or ():
            check_turbine(status, turbine)
    with closing(Writer(park.state_dir)) as writer:
        removed = Tracker(writer).forget(park, dict.fromkeys(turbines or status["turbines"]), start_us, end_us)
    for turbine, samples in removed.items():
        print(f"{printable(turbine)}: forgot {counted(samples, 'sample')}, {iso_time(start_us)} to {iso_time(end_us)}.")


def backup(
    target: Annotated[Path | None, typer.Argument(metavar="FILE", help="The copy, or a folder for it.")] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="The same as FILE.")] = None,
    config: ConfigOption = DEFAULT_CONFIG,
) -> None:
    """Copy the state safely, also while the daemon runs.

    To restore it, stop the daemon and put the copy into an empty state_dir as gearwatch.sqlite.
    """
    from gearwatch.daemon.park.loading import load_park
    from gearwatch.daemon.store.backup import back_up

    target = target or output
    if target is None:
        raise SettingsError("Say where the copy goes, such as `gearwatch backup park.sqlite`.")
    copy = back_up(load_park(config).state_dir, target)
    print(f"Wrote {copy} ({copy.stat().st_size / 1e6:,.1f} MB).")
