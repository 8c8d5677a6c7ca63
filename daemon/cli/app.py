"""The `gearwatch` command: wires the subcommands together."""

import io
import sys
from typing import Annotated

import typer

from gearwatch.daemon.cli import (
    _explain,
    backup,
    decisions,
    demo,
    deployment,
    design,
    gearbox,
    history,
    inspection,
    interference,
    onboarding,
    samples,
    track,
    upkeep,
)
from gearwatch.daemon.cli.logs import start_logging
from gearwatch.daemon.cli.processor import refuse_unfit_processors
from gearwatch.daemon.errors import UserError
from gearwatch.daemon.version import VERSION

app = typer.Typer(
    help="Gearbox reliability, remaining life and mission risk for a wind park, from its SCADA exports.",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

for command in (
    *(demo.demo, onboarding.init, onboarding.check),
    *(track.run, track.ingest, track.status, _explain.explain, _explain.loads),
    *(history.report, history.export, backup.backup, backup.restore, backup.repair, samples.samples, upkeep.forget),
):
    app.command()(command)
app.command("deploy-files")(deployment.deploy_files)

study = typer.Typer(help="Design and decision studies.", no_args_is_help=True, rich_markup_mode=None)
for one in (
    *(decisions.budget, decisions.replace, decisions.derate, decisions.calibrate),
    *(design.design, inspection.inspection, interference.interference),
):
    study.command()(one)
app.add_typer(study, name="study")
app.add_typer(gearbox.app, name="gearbox")


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"gearwatch {VERSION}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version and exit.")
    ] = False,
) -> None:
    if sys.stderr.isatty():  # Whatever the command, a person is told why it waits for the compiler.
        start_logging(timestamps=False)


def main() -> None:
    """Run the command line, and show a user's error without a traceback."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # Its encoding may lack a Greek letter, or a turbine's.
        sys.stdout.reconfigure(errors="backslashreplace")
    refuse_unfit_processors()
    try:
        app(prog_name="gearwatch")
    except UserError as error:
        print(error, file=sys.stderr)
        sys.exit(error.exit_code)
