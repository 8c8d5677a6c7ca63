"""SIGHUP before the daemon listens for it. This module imports next to nothing, so that it can act first."""

import signal


def ignore_hangups() -> None:
    """The signal asks for a pass, and a daemon that is starting is about to make one. By default it would die."""
    if hasattr(signal, "SIGHUP"):
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
