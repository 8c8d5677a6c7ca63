"""`gearwatch gearbox`: the presets, and what follows from a gearbox file."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from gearwatch.daemon.cli.common import JsonOption, console, print_json
from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.presets import preset_files

_PRESETS_BY_USE = {
    "To track a park, and to build on": ("generic-2mw", "nrel-5mw"),
    "To reproduce Energiforsk report 2016:279": ("typical-2mw", "optimized-2mw", "future-2mw"),
}

app = typer.Typer(help="List, print and inspect gearbox descriptions.", no_args_is_help=True, rich_markup_mode=None)


@app.command("list")
def list_presets() -> None:
    """List the presets."""
    from gearwatch.daemon.gearbox.loading import load_gearbox
    from gearwatch.daemon.settings.toml import read_toml
    from gearwatch.daemon.terminal import paragraph, text_table

    terminal = console()
    for number, (heading, names) in enumerate(_PRESETS_BY_USE.items()):
        rows = []
        caveats: dict[str, list[str]] = {}
        for name in names:
            gearbox = load_gearbox(name, Path())
            counts = (sum(c.count for c in gearbox.components if kind in c.kind) for kind in ("bearing", "gear"))
            rows.append([name, read_toml(preset_files()[name])["description"], *map(str, counts)])
            if gearbox.caveat:
                caveats.setdefault(gearbox.caveat, []).append(name)
        terminal.print("\n" * (number > 0) + heading, style="bold")
        terminal.print(text_table(["Preset", "Design"], ["Bearings", "Gears"], rows))
        for caveat, having in caveats.items():
            terminal.print("", paragraph(f"{', '.join(having)}: {caveat}", terminal.width), sep="\n")


@app.command("print")
def print_preset(name: Annotated[str, typer.Argument(metavar="NAME", help="The preset.")]) -> None:
    """Print a preset's file, to save and edit."""
    from gearwatch.daemon.settings.toml import nearest

    files = preset_files()
    if name not in files:
        raise SettingsError(f'"{name}" is not a preset. {nearest(name, list(files))}.')
    sys.stdout.write(files[name].read_text(encoding="utf-8"))


@app.command()
def show(
    gearbox: Annotated[str, typer.Argument(metavar="GEARBOX", help="A preset or a gearbox file.")],
    as_json: JsonOption = False,
) -> None:
    """Show a gearbox's speeds, loads, lubrication and lives at its rating."""
    from gearwatch.daemon.gearbox.loading import load_gearbox
    from gearwatch.daemon.gearbox.sheet import print_sheet, sheet_document

    loaded = load_gearbox(gearbox, Path())
    if as_json:
        print_json(sheet_document(loaded))
    else:
        print_sheet(loaded, console())
