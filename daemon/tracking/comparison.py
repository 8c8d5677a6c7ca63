"""What only a comparison of a park's turbines can show."""

import sqlite3
from collections.abc import Mapping

from gearwatch.daemon.ledger.keeper import LedgerKeeper
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.results import Addition, TurbineResult


class Comparison:
    """Lives as long as the books do, and so may remember what it has read."""

    def __init__(self, db: sqlite3.Connection, keeper: LedgerKeeper) -> None:
        self._db, self._keeper = db, keeper

    def additions(self, park: Park, turbines: Mapping[str, TurbineResult]) -> dict[str, Addition]:
        """Called before each commit. It should empty the keeper's `recomputed_from`."""
        self._keeper.recomputed_from.clear()
        return {}
