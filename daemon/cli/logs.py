"""Log lines and progress, for a terminal or for journald."""

import copy
import logging
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from gearwatch.daemon.cli.common import console, printable

log = logging.getLogger(__name__)

Progress = Callable[[str, float], None]

_SYSLOG_PRIORITY = {logging.CRITICAL: 2, logging.ERROR: 3, logging.WARNING: 4, logging.INFO: 6, logging.DEBUG: 7}
_QUIET_S = 2.0
_LOG_EVERY_S = 5.0


class _Lines(logging.Handler):
    """Writes to whatever stderr is at the time, which a progress bar redirects."""

    def __init__(self, *, timestamps: bool) -> None:
        super().__init__()
        self._timestamps = timestamps
        self._journal = _is_journal()

    def emit(self, record: logging.LogRecord) -> None:
        if self._journal:  # The journal adds the time, and reads the level from this prefix.
            prefix = f"<{_SYSLOG_PRIORITY.get(record.levelno, 6)}>"
        elif self._timestamps:
            prefix = f"{time.strftime('%Y-%m-%dT%H:%M:%SZ', time.gmtime(record.created))} {record.levelname:<7} "
        else:
            prefix = f"{record.levelname.lower()}: " if record.levelno > logging.INFO else ""
        first, *more = map(printable, self.format(_with_names_on_one_line(record)).split("\n"))
        further = prefix if self._journal or self._timestamps else "  "  # Lines for park.toml can then be pasted.
        try:
            sys.stderr.write("".join([f"{prefix}{first}\n", *(f"{further}{line}\n" for line in more)]))
            sys.stderr.flush()
        except OSError:  # A closed pipe must not stop the tracking.
            pass


def _with_names_on_one_line(record: logging.LogRecord) -> logging.LogRecord:
    """A name may hold a line end. Only an explanation, which is an argument that ends the message, keeps its lines."""
    if isinstance(arguments := record.args, tuple):
        names, record = len(arguments) - str(record.msg).endswith("%s"), copy.copy(record)
        escaped = (printable(str(name)) if isinstance(name, str | os.PathLike) else name for name in arguments[:names])
        record.args = (*escaped, *arguments[names:])
    return record


def _is_journal() -> bool:
    try:
        stream = os.fstat(sys.stderr.fileno())
    except OSError:
        return False
    return os.environ.get("JOURNAL_STREAM") == f"{stream.st_dev}:{stream.st_ino}"


def start_logging(*, timestamps: bool) -> None:
    """Send gearwatch's log to stderr."""
    logging.basicConfig(handlers=[_Lines(timestamps=timestamps)], format="%(message)s", force=True)
    logging.getLogger("gearwatch").setLevel(logging.INFO)
    # These warn whenever a long pass outlasts the poll interval, or a few requests come at once.
    for chatty in ("apscheduler", "waitress.queue"):
        logging.getLogger(chatty).setLevel(logging.ERROR)


def logged_progress() -> Progress:
    """Log a line every few seconds of a long pass. Each pass begins with a share of 0."""
    due = 0.0

    def report(step: str, share: float) -> None:
        nonlocal due
        if share == 0:
            due = time.monotonic() + _QUIET_S
        elif time.monotonic() >= due:
            log.info("%.0f %%: %s", 100 * share, step)
            due = time.monotonic() + _LOG_EVERY_S

    return report


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on a terminal, and log lines elsewhere."""
    if not sys.stderr.isatty():
        yield logged_progress()
        return
    from rich import progress

    columns = (
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TextColumn("{task.description}", markup=False),
    )
    with progress.Progress(*columns, console=console(stderr=True), transient=True) as bar:
        task = bar.add_task("Looking for exports", total=1.0)
        yield lambda step, share: bar.update(task, description=printable(step), completed=share)
