"""The commands that get a park started: init and check."""

import os
from pathlib import Path
from typing import Annotated

import typer

from gearwatch.daemon.cli.common import DEFAULT_CONFIG, ConfigOption, moment_us, printable
from gearwatch.daemon.errors import SettingsError, UserError
from gearwatch.daemon.units import from_us
from gearwatch.daemon.wording import counted


def init(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where the SCADA exports lie.")],
    config: Annotated[Path, typer.Option("--config", "-c", help="The file to write.")] = DEFAULT_CONFIG,
    force: Annotated[bool, typer.Option("--force", help="Overwrite that file.")] = False,
    name: Annotated[str | None, typer.Option("--name", help="The park's name. Default: the folder's.")] = None,
    timezone: Annotated[
        str | None, typer.Option("--timezone", help="The clock that stamps the rows, such as Europe/Berlin or +01:00.")
    ] = None,
    commissioned: Annotated[
        str | None, typer.Option("--commissioned", help="When the gearboxes began to run, such as 2016-09-01.")
    ] = None,
) -> None:
    """Look at a folder of exports, write a commented park.toml, and show what it would track.

    Exits with 1 if you must finish the file before anything can be read.
    """
    from gearwatch.daemon.cli.init_view import show_first_settings
    from gearwatch.daemon.onboarding.first_settings import Choices, initialise

    if config.exists() and not force:
        raise SettingsError(f"{config}: exists already. Name another file with -c, or overwrite it with --force.")
    if name is not None and not (name.strip() and name.isprintable()):
        raise SettingsError(f"--name: {name!r} is not a name. Write some printable text.")
    since = None if commissioned is None else from_us(moment_us("--commissioned", commissioned))
    first = initialise(folder, config, Choices(name, timezone and _known_zone(timezone), since))
    option = "" if config == DEFAULT_CONFIG else f" -c {config}"
    check_it = f"see how a file is read with `gearwatch check{option} FILE`"
    show_first_settings(config, first, f"Then {check_it}, and start with `gearwatch run{option}`.")
    if first.unfinished:
        raise UserError(f"{config} is not finished. {' '.join(first.unfinished)} Then {check_it}.")


def _known_zone(name: str) -> str:
    from gearwatch.connectors.spec import zone_named

    try:
        zone_named(name)
    except ValueError as error:
        raise SettingsError(f'--timezone: {error}. Write "UTC", a name such as "Europe/Berlin", or "+01:00".') from None
    return name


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
