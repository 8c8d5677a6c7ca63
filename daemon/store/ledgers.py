"""The stored ledgers: for each day, the time measured and the damage done.

Entries that were booked together are stored together, in batches. A batch is a compressed frame of little-endian 8-byte
words: their number for each entry, and then each entry's start_us, first_us, end_us and values.
"""

import sqlite3
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from gearwatch.daemon.store.compression import compressed, decompressed
from gearwatch.daemon.units import BEGINNING_US
from gearwatch.kernels.arrays import Floats, Ints

_BATCH_ENTRIES = 64
_TIMES = 3


@dataclass(frozen=True)
class Entries:
    """Entries of one ledger by rising time. Each covers a UTC day, or the part of it between two events."""

    start_us: Ints
    first_us: Ints
    """Where its measured time begins and, in `end_us`, ends. The two are equal where it has none."""
    end_us: Ints
    values: Floats
    """A row for each entry, with the columns of its `LedgerPlan`."""

    def __len__(self) -> int:
        return len(self.start_us)

    def __getitem__(self, part: slice) -> "Entries":
        return Entries(self.start_us[part], self.first_us[part], self.end_us[part], self.values[part])


def ledgers_of(db: sqlite3.Connection, turbine: str) -> dict[str, int]:
    """The ids of a turbine's ledgers, by key."""
    return dict(db.execute("SELECT key, id FROM ledgers WHERE turbine = ?", (turbine,)))


def create_ledger(db: sqlite3.Connection, turbine: str, key: str) -> int:
    """Start an empty ledger, and give its id."""
    ledger = db.execute("INSERT INTO ledgers (turbine, key) VALUES (?, ?)", (turbine, key)).lastrowid
    assert ledger is not None
    return ledger


def delete_ledger(db: sqlite3.Connection, ledger: int) -> None:
    """Remove a ledger with its entries."""
    db.execute("DELETE FROM entries WHERE ledger = ?", (ledger,))
    db.execute("DELETE FROM ledgers WHERE id = ?", (ledger,))


def delete_entries(db: sqlite3.Connection, ledger: int, start_us: int, end_us: int) -> None:
    """Remove the entries that start in a period."""
    for at_us in (start_us, end_us):
        _cut(db, ledger, at_us)
    db.execute("DELETE FROM entries WHERE ledger = ? AND last_us >= ? AND last_us < ?", (ledger, start_us, end_us))


def save_entries(db: sqlite3.Connection, ledger: int, entries: Entries) -> None:
    """Store the entries of a period that has none."""
    words = np.empty((len(entries), _TIMES + entries.values.shape[1]), "<i8")
    words[:, 0], words[:, 1], words[:, 2] = entries.start_us, entries.first_us, entries.end_us
    words[:, _TIMES:] = entries.values.view(np.int64)
    _save(db, ledger, (words[first : first + _BATCH_ENTRIES] for first in range(0, len(words), _BATCH_ENTRIES)))


def load_entries(db: sqlite3.Connection, ledger: int, columns: int, since_us: int = BEGINNING_US) -> Entries:
    """A ledger's entries from a time on."""
    found = db.execute(
        "SELECT data FROM entries WHERE ledger = ? AND last_us >= ? ORDER BY last_us", (ledger, since_us)
    )
    words = np.frombuffer(b"".join([_opened(data)[1] for (data,) in found]), "<i8").reshape(-1, _TIMES + columns)
    words = words[words[:, 0].searchsorted(since_us) :]
    start_us, first_us, end_us = words[:, :_TIMES].T.copy()
    return Entries(start_us, first_us, end_us, words[:, _TIMES:].view("<f8").copy())


def _cut(db: sqlite3.Connection, ledger: int, at_us: int) -> None:
    """Make two of the batch that reaches across a time, if there is one."""
    coming = "SELECT rowid FROM entries WHERE ledger = ?1 AND last_us >= ?2 ORDER BY last_us LIMIT 1"
    query = f"SELECT rowid, data FROM entries WHERE rowid = ({coming}) AND start_us < ?2"
    if across := db.execute(query, (ledger, at_us)).fetchone():
        width, data = _opened(across[1])
        words = np.frombuffer(data, "<i8").reshape(-1, width)
        db.execute("DELETE FROM entries WHERE rowid = ?", across[:1])
        _save(db, ledger, np.split(words, [words[:, 0].searchsorted(at_us)]))


def _save(db: sqlite3.Connection, ledger: int, batches: Iterable[Ints]) -> None:
    db.executemany(
        "INSERT INTO entries (ledger, start_us, last_us, data) VALUES (?, ?, ?, ?)",
        [(ledger, words.item(0, 0), words.item(-1, 0), _closed(words)) for words in batches],
    )


def _closed(words: Ints) -> bytes:
    return compressed(words.shape[1].to_bytes(8, "little") + words.tobytes())


def _opened(frame: bytes) -> tuple[int, memoryview]:
    """The number of words in each entry, and the words."""
    data = memoryview(decompressed(frame, "a part of a ledger"))
    return int.from_bytes(data[:8], "little"), data[8:]
