"""Reading a turbine's whole ledgers from a state."""

import sqlite3

from gearwatch.daemon.errors import UserError
from gearwatch.daemon.ledger.plan import LedgerPlan, ledger_plans
from gearwatch.daemon.park.plan import TurbinePlan
from gearwatch.daemon.store.ledgers import Entries, ledgers_of, load_entries


def stored_entries(db: sqlite3.Connection, turbine: str, plan: TurbinePlan) -> dict[LedgerPlan, Entries]:
    """All entries of each ledger that a plan needs. Raises UserError if one of them is not stored."""
    numbers, needed = ledgers_of(db, turbine), set(ledger_plans(plan))
    if any(ledger.key not in numbers for ledger in needed):
        raise UserError("The stored results come from other settings. Run `gearwatch ingest`, or wait for a pass.")
    return {ledger: load_entries(db, numbers[ledger.key], ledger.columns) for ledger in needed}
