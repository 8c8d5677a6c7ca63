"""How the interface says that something is wrong with its input."""

from gearwatch.daemon.errors import UserError


class DataError(UserError, ValueError):
    """A frame or an argument cannot be used. The message gives the cause and the remedy."""


class DataWarning(UserWarning):
    """There is a result, but some of the data is not in it."""
