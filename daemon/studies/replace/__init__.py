"""Whether to replace a gearbox or some of its parts at a planned visit, or to run on."""

from gearwatch.daemon.studies.replace._report import as_json, draw, print_tables
from gearwatch.daemon.studies.replace._study import Replacement, replacement

__all__ = ["Replacement", "as_json", "draw", "print_tables", "replacement"]
