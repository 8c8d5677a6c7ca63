"""Reading a park's state without writing it: for the status, the history and the studies."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gearwatch.daemon.errors import SettingsError, UserError
from gearwatch.daemon.park.loading import Park, load_park
from gearwatch.daemon.results import Status, TurbineResult, all_turbines
from gearwatch.daemon.settings.toml import nearest
from gearwatch.daemon.store.database import NoStateError, reading
from gearwatch.daemon.store.results import load_status


@contextmanager
def stored_park(config: Path, *, only_results: bool = False) -> Iterator[tuple[Park, sqlite3.Connection, Status]]:
    """A park's settings, a read-only view of its last commit, and the results there.

    A caller that needs `only_results` is spared the check of the other tables.
    """
    park = load_park(config)
    with reading(park.state_dir, check_tables=not only_results) as db:
        status = load_status(db)
        if status is None:
            raise NoStateError(f"{park.state_dir}: the first pass has stored nothing yet. Try again in a moment.")
        yield park, db, status


def check_turbine(status: Status, turbine: str, park: Park | None = None) -> None:
    """Refuse a name that is no turbine's, in service or retired. With the park's settings, say what became of it."""
    known = all_turbines(status)
    if turbine not in known:
        advice = nearest(turbine, list(known)) if known else "It has none yet"
        if park and (present := park.corrections.present_name(turbine)) != turbine:
            advice = f'That is a former name of "{present}"'
        elif park and turbine in park.corrections.ignored:
            advice = "The settings ignore it"
        raise SettingsError(f'The park {status["park"]} has no turbine "{turbine}". {advice}.')


def tracked_result(status: Status, turbine: str) -> TurbineResult:
    """The result of a turbine that must have figures."""
    check_turbine(status, turbine)
    result = all_turbines(status)[turbine]
    if result["reliability"] is None:
        raise UserError(f'The turbine "{turbine}" has no usable data. `gearwatch status` says why.')
    return result
