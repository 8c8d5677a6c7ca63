"""The commands that copy the state and bring it back: backup, restore and repair."""

from pathlib import Path
from typing import Annotated

import typer

from gearwatch.daemon.cli.common import DEFAULT_CONFIG, ConfigOption, printable
from gearwatch.daemon.cli.logs import start_logging
from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.wording import counted


def backup(
    target: Annotated[Path | None, typer.Argument(metavar="FILE", help="The copy, or a folder for it.")] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="The same as FILE.")] = None,
    config: ConfigOption = DEFAULT_CONFIG,
) -> None:
    """Check the state and copy it, also while the daemon runs.

    An existing file is replaced only if it is an earlier backup of this park, and the state was not lost since.
    """
    from gearwatch.daemon.park.loading import load_park
    from gearwatch.daemon.store.backup import back_up

    target = target or output
    if target is None:
        raise SettingsError("Say where the copy goes, such as `gearwatch backup park.sqlite`.")
    copy = back_up(load_park(config).state_dir, target)
    print(f"Wrote {copy} ({copy.stat().st_size / 1e6:,.1f} MB).")


def restore(
    source: Annotated[Path, typer.Argument(metavar="FILE", help="The backup, or the folder that holds it.")],
    force: Annotated[bool, typer.Option("--force", help="Accept a backup under another park's name.")] = False,
    config: ConfigOption = DEFAULT_CONFIG,
) -> None:
    """Check a backup, and make it the state.

    Stop the daemon first. The state that it replaces is kept beside it.
    """
    from gearwatch.daemon.park.loading import load_park
    from gearwatch.daemon.store import backup as copies

    start_logging(timestamps=False)
    park = load_park(config)
    done = copies.restore(park.state_dir, source, None if force else park.name)
    until = f", with samples up to {done.last_sample}" if done.last_sample else ""
    print(f"Restored {counted(done.turbines, 'turbine')} from {source}{until}. The next pass reads newer exports.")
    if done.replaced:
        print(f"The state that was there is kept as {done.replaced}.")


def repair(config: ConfigOption = DEFAULT_CONFIG) -> None:
    """Keep all that is sound of a damaged state, and say what is lost.

    Stop the daemon first. A recent backup may lose less: see `restore`. The damaged state is kept beside the new one.
    """
    from gearwatch.daemon.park.loading import load_park
    from gearwatch.daemon.store import _repair

    if (done := _repair.repair(load_park(config).state_dir)) is None:
        print("The state is sound. Nothing was changed.")
        return
    for days in done.lost:
        print(f"Left out the samples of {printable(str(days))}.")
    if done.may_lack_more:
        print("Some samples could not be found. Look for new gaps with `gearwatch status`.")
    if done.lost or done.may_lack_more:
        print("The next pass reads again the exports on disk. What they lack is a gap, until it is exported again.")
        print("If you had used `gearwatch forget` on those days, use it again.")
    else:
        print("No sample is lost. The next pass computes the figures again.")
    if done.doubts_records:
        print(
            "The record of the files was damaged, so a file may have another name or rank now. "
            "Look for new conflicts and idle corrections with `gearwatch status`."
        )
    print(f"The damaged state is kept as {done.replaced}.")
