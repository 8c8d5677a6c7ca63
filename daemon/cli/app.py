"""The `gearwatch` command: wires the subcommands together."""

import gc
import sys

import typer

from gearwatch.daemon.cli import (
    backup,
    decisions,
    demo,
    design,
    gearbox,
    history,
    inspection,
    interference,
    onboarding,
    track,
    upkeep,
)
from gearwatch.daemon.errors import UserError

app = typer.Typer(
    help="Gearbox reliability, remaining life and mission risk for a wind park, from its SCADA exports.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

for command in (
    *(demo.demo, onboarding.init, onboarding.check),
    *(track.run, track.ingest, track.status),
    *(history.report, history.export, backup.backup, backup.restore, upkeep.forget),
):
    app.command()(command)

study = typer.Typer(help="Design and decision studies.", no_args_is_help=True, rich_markup_mode=None)
for one in (design.design, inspection.inspection, interference.interference, decisions.calibrate, decisions.derate):
    study.command()(one)
app.add_typer(study, name="study")
app.add_typer(gearbox.app, name="gearbox")


def main() -> None:
    """Run the command line, and show a user's error without a traceback."""
    gc.set_threshold(20_000)  # Imports and large parks make many objects, and few cycles to collect.
    try:
        app(prog_name="gearwatch")
    except UserError as error:
        print(error, file=sys.stderr)
        sys.exit(error.exit_code)
