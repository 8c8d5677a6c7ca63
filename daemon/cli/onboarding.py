"""The commands that get a park started: init and check."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gearwatch.daemon.cli.common import DEFAULT_CONFIG, ConfigOption, moment_us, printable
from gearwatch.daemon.errors import SettingsError, UserError
from gearwatch.daemon.units import from_us
from gearwatch.daemon.wording import counted, listed

if TYPE_CHECKING:
    from gearwatch.daemon.onboarding._database import Login
    from gearwatch.daemon.park.loading import Park


def init(
    folder: Annotated[
        str, typer.Argument(metavar="FOLDER|URL", help="Where the SCADA exports lie, or the URL of its database.")
    ],
    config: Annotated[Path, typer.Option("--config", "-c", help="The file to write.")] = DEFAULT_CONFIG,
    force: Annotated[bool, typer.Option("--force", help="Overwrite that file.")] = False,
    name: Annotated[str | None, typer.Option("--name", help="The park's name. Default: the folder's.")] = None,
    timezone: Annotated[
        str | None, typer.Option("--timezone", help="The clock that stamps the rows, such as Europe/Berlin or +01:00.")
    ] = None,
    commissioned: Annotated[
        str | None, typer.Option("--commissioned", help="When the gearboxes began to run, such as 2016-09-01.")
    ] = None,
    tables: Annotated[
        list[str] | None,
        typer.Option(
            "--table", metavar="NAME", help="A table of the database. It may hold {turbine}, and be repeated."
        ),
    ] = None,
    password_file: Annotated[
        Path | None, typer.Option("--password-file", help="A file that holds the database's password.")
    ] = None,
    password_env: Annotated[
        str | None, typer.Option("--password-env", metavar="NAME", help="A variable that holds that password.")
    ] = None,
) -> None:
    """Look at a folder of exports or a database, write a commented park.toml, and show what it would track.

    For a database without --table, it only lists the likely tables.
    Exits with 1 if you must finish the file before anything can be read.
    """
    from gearwatch.daemon.cli.init_view import show_first_settings
    from gearwatch.daemon.onboarding.first_settings import Choices, initialise

    login = _login(str(folder), password_file, password_env)
    if login and not tables:
        _list_tables(login)
        return
    if not login and (tables or password_file or password_env):
        raise SettingsError("--table and the password are for a database. Give its URL, such as sqlite:///scada.db.")
    if config.exists() and not force:
        raise SettingsError(f"{config}: exists already. Name another file with -c, or overwrite it with --force.")
    if name is not None and not (name.strip() and name.isprintable()):
        raise SettingsError(f"--name: {name!r} is not a name. Write some printable text.")
    since = None if commissioned is None else from_us(moment_us("--commissioned", commissioned))
    choices = Choices(name, timezone and _known_zone(timezone), since)
    option = "" if config == DEFAULT_CONFIG else f" -c {config}"
    if login and tables:
        from gearwatch.daemon.onboarding._database import initialise_database

        first = initialise_database(login, tables, config, choices)
        check_it = f"see how its rows are read with `gearwatch check{option}`"
    else:
        first = initialise(Path(folder), config, choices)
        check_it = f"see how a file is read with `gearwatch check{option} FILE`"
    show_first_settings(config, first, f"Then {check_it}, and start with `gearwatch run{option}`.")
    if first.unfinished:
        raise UserError(f"{config} is not finished. {' '.join(first.unfinished)} Then {check_it}.")


def _login(place: str, password_file: Path | None, password_env: str | None) -> "Login | None":
    """How to reach the database that `place` names, or None if it is a folder."""
    if "://" not in place:
        return None
    from gearwatch.daemon.onboarding._database import Login
    from gearwatch.daemon.settings.database import DatabaseUrl

    try:
        url = DatabaseUrl.parse(place)
    except ValueError as error:
        raise SettingsError(f"URL: {error}.") from None
    if sum(map(bool, (url.password, password_file, password_env))) > 1:
        raise SettingsError("The password is given twice. Keep one of --password-file, --password-env and the URL's.")
    return Login(url, password_file, password_env)


def _list_tables(login: "Login") -> None:
    from gearwatch.daemon.onboarding._tables import likely_tables

    with login.catalogue() as catalogue:
        columns = catalogue.columns()
    if not columns:
        raise UserError(f"{login.url} has no table that this user may read. Check the URL and the user's rights.")
    likely = likely_tables(columns)
    print("These tables seem to hold SCADA data:" if likely else "No table's columns look like SCADA data. It has:")
    for name, content in (likely or {name: listed(own, 6) for name, own in columns.items()}).items():
        print(printable(f'  --table "{name}"  {content}'))
    print(
        "Run `gearwatch init` again with the one that holds the power, and any that hold its speeds and temperatures."
    )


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
    """Validate the settings, and show how a file or a database's latest rows would be read. Stores nothing.

    Exits with 1 if they would be refused or a source has no data, and with 2 for bad settings.
    """
    from gearwatch.daemon.park.loading import load_park

    park = load_park(config)
    if file is None:
        gearbox = park.default_plan.chapters[0].gearbox
        rating = f"{gearbox.rated_power_kw:,.0f} kW at {gearbox.rated_speed_rpm:g} rpm, ratio {gearbox.ratio:.1f}"
        print(printable(f"{config} is valid. Park {park.name}, gearbox {gearbox.name}: {rating}."))
        passed = [_check_source(park, number) for number in range(len(park.sources))]
    else:
        passed = [_check_file(park, file, config)]
    raise typer.Exit(0 if all(passed) else 1)


def _check_source(park: "Park", number: int) -> bool:
    """Show what a source has, and give whether that is any data."""
    from gearwatch.connectors.discovery import find_exports

    source = park.sources[number]
    title = f"Source {number + 1} ({source.path})"
    if source.database is None:
        listing = find_exports(source.path, park.folder)
        print(printable(" ".join([f"{title}: {counted(len(listing.files), 'file')}.", *listing.problems[:3]])))
        return bool(listing.files)

    from gearwatch.daemon.cli.preview_view import show_preview
    from gearwatch.daemon.database import DatabaseError
    from gearwatch.daemon.onboarding._database import preview_database

    try:
        result = preview_database(source, park)
    except DatabaseError as error:
        print(printable(f"{title}: {error}"))
        return False
    show_preview(f"{title}: its latest rows, as a file of the mirror", result)
    return result.outcome == "read"


def _check_file(park: "Park", file: Path, config: Path) -> bool:
    """Show how a file would be read, and give whether it would not be refused."""
    from gearwatch.connectors.discovery import find_exports
    from gearwatch.daemon.cli.preview_view import show_preview
    from gearwatch.daemon.onboarding.preview import preview

    path = os.path.normpath(file.absolute())
    own = [
        number
        for number, source in enumerate(park.sources)
        if source.database is None and any(path == found.path for found in find_exports(source.path, park.folder).files)
    ]
    previews = {number: preview(path, park.sources[number].spec(), park) for number in own or range(len(park.sources))}
    if not own:
        print("No source's `path` matches this file, so the daemon would not read it.")
        previews = {number: one for number, one in previews.items() if one.outcome == "read"} or previews
    for number, result in previews.items():
        show_preview(f"{file}, by source {number + 1} of {config}", result)
    return all(result.outcome != "refused" for result in previews.values())
