"""The command that takes a period's values out of account, and back in: forget."""

from contextlib import closing
from typing import Annotated

import typer

from gearwatch.daemon.cli.backup import backup as backup
from gearwatch.daemon.cli.common import DEFAULT_CONFIG, ConfigOption, period_us, printable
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
    undo: Annotated[bool, typer.Option("--undo", help="Bring back what was forgotten in the period.")] = False,
) -> None:
    """Take the values of a bad period out of account.

    The same values stay out if they are sent again, while corrected ones count. Stop the daemon first. A correction in
    park.toml can do more, and needs no stop.
    """
    from gearwatch.daemon.store.database import Writer
    from gearwatch.daemon.store.samples import SampleStore
    from gearwatch.daemon.tracking.forgetting import still_counting
    from gearwatch.daemon.tracking.stored import check_turbine, stored_park
    from gearwatch.daemon.tracking.tracker import Tracker

    start_logging(timestamps=False)
    start_us, end_us = period_us(start, end)
    if bool(turbines) == all_turbines:
        raise SettingsError("Say which turbines to remove the period from, with either --turbine NAME or --all.")
    with stored_park(config) as (park, db, status):
        stored = SampleStore(db).names()
        for turbine in turbines or ():
            if turbine not in stored:
                check_turbine(status, turbine)
    chosen = dict.fromkeys(turbines or sorted(map(park.corrections.present_name, {*stored, *status["turbines"]})))
    period = f"{iso_time(start_us)} to {iso_time(end_us)}"
    with closing(Writer(park.state_dir)) as writer:
        tracker = Tracker(writer)
        for turbine, samples in (tracker.recall if undo else tracker.forget)(park, chosen, start_us, end_us).items():
            print(
                f"{printable(turbine)}: {'brought back' if undo else 'forgot'} {counted(samples, 'sample')}, {period}."
            )
            if not undo and (left := still_counting(writer.db, park, turbine, start_us, end_us)):
                print(
                    f"  For {left:,} of them, other values lay beneath, and count now. `gearwatch samples` shows "
                    "their files. If they are wrong too, run this command again."
                )
    if not undo:
        print("The same command with --undo brings them back.")
