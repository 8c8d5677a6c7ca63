"""A study's case: a shipped example, or a file, which may be based on an example."""

from pathlib import Path
from typing import Any

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.settings.toml import read_toml


def example_names(examples: Path) -> list[str]:
    """The examples that a folder ships."""
    return sorted(path.stem for path in examples.glob("*.toml"))


def read_case(case: str, examples: Path, folder: Path = Path()) -> dict[str, Any]:
    """The keys of the example named `case`, or of that file in `folder`, with those of its `based_on` filled in."""
    names = example_names(examples)
    path = examples / f"{case}.toml" if case in names else folder / case
    try:
        path.stat()
    except (OSError, ValueError):
        raise SettingsError(
            f"{path}: there is no such case file or example. The examples are {', '.join(names)}."
        ) from None
    tables = read_toml(path)
    base = tables.pop("based_on", None)
    if base is None:
        return tables
    if base not in names:
        raise SettingsError(f"{path}: based_on: {base!r} is not an example. Choose from {', '.join(names)}.")
    inherited = read_case(base, examples)
    inherited.pop("title", None)  # It describes the example, not what the user has made of it.
    return inherited | tables
