"""The stored ledgers: for each day, the time measured and the damage done."""

import json
import sqlite3
import zlib
from dataclasses import dataclass

import numpy as np

from gearwatch.daemon.store.failures import DamagedError
from gearwatch.daemon.units import BEGINNING_US
from gearwatch.kernels.arrays import Floats, Ints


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
    db.execute("DELETE FROM entries WHERE ledger = ? AND start_us >= ? AND start_us < ?", (ledger, start_us, end_us))


def save_entries(db: sqlite3.Connection, ledger: int, entries: Entries) -> None:
    """Store each entry as little-endian 8-byte words: first_us, end_us, its values, and then their CRC-32."""
    words = np.column_stack([entries.first_us, entries.end_us, entries.values.view(np.int64)]).astype("<i8")
    blobs = [data + zlib.crc32(data).to_bytes(4, "little") for data in map(np.ndarray.tobytes, words)]
    # With a statement for each entry, this thread would have to wait for the interpreter's lock after each.
    db.execute(
        "INSERT INTO entries SELECT ?1, value, substr(?2, 1 + key * ?3, ?3) FROM json_each(?4)",
        (ledger, b"".join(blobs), words.shape[1] * 8 + 4, json.dumps(entries.start_us.tolist())),
    )


def load_entries(db: sqlite3.Connection, ledger: int, columns: int, since_us: int = BEGINNING_US) -> Entries:
    """A ledger's entries from a time on."""
    rows = db.execute(
        "SELECT start_us, data FROM entries WHERE ledger = ? AND start_us >= ? ORDER BY start_us", (ledger, since_us)
    ).fetchall()
    blobs = [data for _, data in rows]
    # Any bytes followed by their own CRC-32 have this CRC-32.
    if not set(map(zlib.crc32, blobs)) <= {0x2144DF1C}:
        raise DamagedError("an entry of the ledger fails its checksum")
    layout = np.dtype([("first_us", "<i8"), ("end_us", "<i8"), ("values", "<f8", columns), ("crc", "<u4")])
    table = np.frombuffer(b"".join(blobs), layout)
    start_us = np.array([start for start, _ in rows], dtype=np.int64)
    return Entries(start_us, table["first_us"].copy(), table["end_us"].copy(), table["values"].copy())
