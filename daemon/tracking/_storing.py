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
    """Store some batches under an origin. Gives their rows by outcome, and how many earlier rows they have blanked.

    `account` is the reader's, which is complete once the batches have been taken. `Arrival` explains the next two
    options. `after_each` is called after each batch, and may raise to stop.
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
