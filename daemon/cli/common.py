"""Options and output that the commands share."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Protocol, TypeVar

import typer

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.units import BEGINNING_US, END_US, to_us

if TYPE_CHECKING:
    from rich.console import Console

DEFAULT_CONFIG = Path("park.toml")

ConfigOption = Annotated[Path, typer.Option("--config", "-c", help="The park's settings.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")]
PlotOption = Annotated[
    Path | None, typer.Option("--plot", "-o", help="Draw the result to this .png, .svg or .pdf file.")
]


Result_contra = TypeVar("Result_contra", contravariant=True)


class Report(Protocol[Result_contra]):
    """A study's `report` module."""

    def as_json(self, result: Result_contra, /) -> object: ...

    def print_tables(self, result: Result_contra, console: "Console", /) -> None: ...


def console(*, stderr: bool = False) -> "Console":
    """A console that shows names as they are, never as markup, and does not squeeze tables into a pipe's 80 columns."""
    from rich.console import Console

    terminal = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not terminal.is_terminal:
        terminal.width = max(terminal.width, 160)
    return terminal


def print_json(document: object) -> None:
    """Print strict JSON: an infinite value must have become None."""
    print(json.dumps(document, indent=2, allow_nan=False))


def print_result(report: Report[Result_contra], result: Result_contra, *, as_json: bool) -> None:
    """Print a study's result for a program or for a person."""
    if as_json:
        print_json(report.as_json(result))
    else:
        report.print_tables(result, console())


def printable(text: str) -> str:
    """Text from a file or a setting, with the control characters that a terminal would obey spelled out."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def moment_us(option: str, text: str) -> int:
    """The time that an option names."""
    from gearwatch.daemon.settings.fields import utc_moment

    try:
        return to_us(utc_moment(text))
    except ValueError as error:
        raise SettingsError(f"{option}: {error}.") from None


def period_us(start: str | None, end: str | None) -> tuple[int, int]:
    """The period of the options --from and --to. An end that is left out is open."""
    start_us = BEGINNING_US if start is None else moment_us("--from", start)
    end_us = END_US if end is None else moment_us("--to", end)
    if start_us >= end_us:
        raise SettingsError("--from is not before --to. For one whole day, give the next day as --to.")
    return start_us, end_us
