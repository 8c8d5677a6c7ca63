"""Storing the samples of one origin. Files, database mirrors and data frames all go in through here."""

from collections import Counter
from collections.abc import Callable, Iterable

from gearwatch.connectors.samples import Account, Samples
from gearwatch.daemon.store.samples import SampleStore


def store_samples(
    store: SampleStore,
    origin: int,
    batches: Iterable[Samples],
    account: Account,
    *,
    blanks_withdraw: bool = True,
    revises: bool = False,
    after_each: Callable[[], None] = lambda: None,
) -> tuple[Counter[str], int]:
    """Store batches of samples as the rows of one origin, such as a file's id.

    Gives the number of rows by outcome, such as "accepted" or "duplicate", and the number of stored rows that lost a
    value because the new row leaves it blank. `account` is the reader's count of the rows that it read and dropped,
    which is complete once the batches have been taken. `store.arrival.Arrival` explains `blanks_withdraw` and
    `revises`. `after_each` is called after each batch, and may raise to stop.
    """
    merged, filled = Counter[str](), set[str]()
    for samples in batches:
        merged += store.add(samples, origin, blanks_withdraw=blanks_withdraw, revises=revises)
        filled.add(samples.turbine)
        after_each()
    store.add_silent(origin, account.turbines - filled)
    if merged.pop("forgotten", 0):
        store.readmit(origin)
    blanked = merged.pop("blanked", 0)
    merged["duplicate"] -= min(account.revised, merged["duplicate"])  # A row that was unfinished has come again.
    rows = Counter(accepted=account.rows - merged.total())
    rows.update(account.dropped)
    rows.update(merged)
    return rows, blanked
