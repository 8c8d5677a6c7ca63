"""The stored samples as the ledgers see them: after the corrections of park.toml."""

import sqlite3

from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.store.samples import SampleStore


class CorrectedStore(SampleStore):
    """Reads a turbine under all its names, with its corrections applied."""

    def __init__(self, db: sqlite3.Connection, park: Park) -> None:
        super().__init__(db)
        self._park = park
