"""The commands that copy the state and bring it back: backup and restore."""

from pathlib import Path
from typing import Annotated

import typer

from gearwatch.daemon.cli.common import DEFAULT_CONFIG, ConfigOption
from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.wording import counted


def backup(
    target: Annotated[Path | None, typer.Argument(metavar="FILE", help="The copy, or a folder for it.")] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="The same as FILE.")] = None,
    config: ConfigOption = DEFAULT_CONFIG,
) -> None:
    """Copy the state safely, also while the daemon runs.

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

    park = load_park(config)
    done = copies.restore(park.state_dir, source, None if force else park.name)
    until = f", with samples up to {done.last_sample}" if done.last_sample else ""
    print(f"Restored {counted(done.turbines, 'turbine')} from {source}{until}. The next pass reads newer exports.")
    if done.replaced:
        print(f"The state that was there is kept as {done.replaced}.")
