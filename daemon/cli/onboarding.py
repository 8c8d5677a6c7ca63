"""The commands that get a park started: init and check."""

import os
from pathlib import Path
from typing import Annotated

import typer

from gearwatch.daemon.cli.common import DEFAULT_CONFIG, ConfigOption, printable
from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.wording import counted


def init(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where the SCADA exports lie.")],
    config: Annotated[Path, typer.Option("--config", "-c", help="The file to write.")] = DEFAULT_CONFIG,
    force: Annotated[bool, typer.Option("--force", help="Overwrite that file.")] = False,
) -> None:
    """Look at a folder of exports, and write a commented park.toml."""
    from gearwatch.daemon.onboarding.first_settings import CONFIRM, write_settings
    from gearwatch.daemon.park.loading import load_park

    if config.exists() and not force:
        raise SettingsError(f"{config}: exists already. Name another file with -c, or overwrite it with --force.")
    text = write_settings(folder, config)
    print(f"Wrote {config}. Open it, and confirm these lines:\n")
    for line in text.splitlines():
        if CONFIRM in line:
            print(f"  {printable(line.replace(CONFIRM, '# '))}")
    load_park(config)
    option = "" if config == DEFAULT_CONFIG else f" -c {config}"
    print(f"\nThen see how a file is read with `gearwatch check{option} FILE`, and start with `gearwatch run{option}`.")


def check(
    file: Annotated[Path | None, typer.Argument(metavar="FILE", help="An export to try.")] = None,
    config: ConfigOption = DEFAULT_CONFIG,
) -> None:
    """Validate the settings, and show how a file would be read. Stores nothing.

    Exits with 1 if the file would be refused or a source has no file, and with 2 for bad settings.
    """
    from gearwatch.connectors.discovery import find_exports
    from gearwatch.daemon.park.loading import load_park

    park = load_park(config)
    listings = [find_exports(source.path, park.folder) for source in park.sources]
    if file is None:
        gearbox = park.default_plan.chapters[0].gearbox
        rating = f"{gearbox.rated_power_kw:,.0f} kW at {gearbox.rated_speed_rpm:g} rpm, ratio {gearbox.ratio:.1f}"
        print(printable(f"{config} is valid. Park {park.name}, gearbox {gearbox.name}: {rating}."))
        for number, (source, listing) in enumerate(zip(park.sources, listings, strict=True), start=1):
            found = " ".join([f"{counted(len(listing.files), 'file')}.", *listing.problems[:3]])
            print(printable(f"Source {number} ({source.path}): {found}"))
        raise typer.Exit(0 if all(listing.files for listing in listings) else 1)

    from gearwatch.daemon.cli.preview_view import show_preview
    from gearwatch.daemon.onboarding.preview import preview

    path = os.path.normpath(file.absolute())
    own = [number for number, listing in enumerate(listings) if any(path == export.path for export in listing.files)]
    previews = {number: preview(path, park.sources[number].spec(), park) for number in own or range(len(listings))}
    if not own:
        print("No source's `path` matches this file, so the daemon would not read it.")
        previews = {number: one for number, one in previews.items() if one.outcome == "read"} or previews
    for number, result in previews.items():
        show_preview(f"{file}, by source {number + 1} of {config}", result)
    raise typer.Exit(1 if any(result.outcome == "refused" for result in previews.values()) else 0)
