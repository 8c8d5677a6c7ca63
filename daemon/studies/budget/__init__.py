"""The failures and the cost to budget for in the coming years, and the spares to hold."""

from gearwatch.daemon.studies.budget._report import as_json, draw, print_tables
from gearwatch.daemon.studies.budget._study import Budget, budget

__all__ = ["Budget", "as_json", "budget", "draw", "print_tables"]
