"""Programs written against a release must keep working.

Each line of released_names.txt is a module and the public names that some release defined in it. Only ever add to it.
"""

from importlib import import_module
from pathlib import Path


def test_every_released_name_can_be_imported():
    lines = Path(__file__).with_name("released_names.txt").read_text().splitlines()
    missing = [
        f"{module}.{name}"
        for module, *names in map(str.split, lines)
        for imported in [import_module(f"gearwatch.{module}")]
        for name in names
        if not hasattr(imported, name)
    ]
    assert (missing, len(lines) > 200) == ([], True)
