"""gearwatch from Python: the interface to program against. docs/python.md has examples."""

from gearwatch.daemon.api.assessment import Assessment, assess
from gearwatch.daemon.api.errors import DataError, DataWarning
from gearwatch.daemon.api.tracked import TrackedPark, open_park
from gearwatch.daemon.errors import UserError

__all__ = ["Assessment", "DataError", "DataWarning", "TrackedPark", "UserError", "assess", "open_park"]
