"""Errors that learn their place in a gearbox file on the way up."""

from collections.abc import Iterator
from contextlib import contextmanager

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.settings.fields import Table


@contextmanager
def within(place: object) -> Iterator[None]:
    """Put a place, such as a file or a component, before each line of a settings error."""
    try:
        yield
    except SettingsError as error:
        raise SettingsError("\n".join(f"{place}: {line}" for line in str(error).splitlines())) from None


def given(table: Table, *keys: str) -> list[str]:
    """Those of the keys that the table has a value for."""
    return [key for key in keys if getattr(table, key) is not None]


def at_most_one(table: Table, *keys: str) -> None:
    """For validators: refuse keys that say the same thing in different ways."""
    if len(found := given(table, *keys)) > 1:
        raise ValueError(f"{found[1]}: cannot stand beside {found[0]}. Keep one of them")
