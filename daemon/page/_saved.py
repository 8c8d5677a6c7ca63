"""The status page of a stored park, as `gearwatch report` saves it."""

import sqlite3

from gearwatch.daemon.errors import UserError
from gearwatch.daemon.page.charts import chart_data
from gearwatch.daemon.page.render import packed_library, render_page
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.results import Status

_OTHER_SETTINGS = (
    "These figures come from other settings than park.toml and its logs had when this report was saved. Run "
    "`gearwatch ingest`, or wait for the daemon's next pass, and save it again."
)


def saved_page(db: sqlite3.Connection, park: Park, status: Status) -> bytes:
    """The page with its charts. Results of other settings get a banner, and charts only if these still fit them."""
    packed_library()
    notices = settings_notices(park, status)
    try:
        return render_page(status, chart_data(db, park, status), notices)
    except UserError:
        if not notices:
            raise
        return render_page(status, None, notices)


def settings_notices(park: Park, status: Status) -> list[str]:
    """A banner, if the stored results do not come from the present settings."""
    return [] if status["scan"]["settings"] in (park.key, None) else [_OTHER_SETTINGS]
