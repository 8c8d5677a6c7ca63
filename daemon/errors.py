"""Errors whose message is meant for the user, and is shown without a traceback."""


class UserError(Exception):
    """Something that the user can put right. The message names the place, the cause and the remedy."""

    exit_code = 1


class SettingsError(UserError):
    """A settings file or a command's argument is wrong."""

    exit_code = 2


class StateError(UserError):
    """The stored state cannot be opened or written."""

    exit_code = 3
