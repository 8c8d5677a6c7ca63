"""Finding damage in a state or a backup, and clearing away the damage that costs no sample."""

import logging
import sqlite3
from dataclasses import dataclass, field
from datetime import date, timedelta
from enum import IntEnum
from typing import NamedTuple

from gearwatch.daemon.store import _checksums, files, results
from gearwatch.daemon.store._checksums import DERIVED, FILE_RECORDS, PART_DAYS, RESULTS, SAMPLES, SCHEMA, TABLES
from gearwatch.daemon.store.compression import is_sound
from gearwatch.daemon.store.failures import DamagedError, DerivedDamagedError, errors_as_damage
from gearwatch.daemon.wording import listed

log = logging.getLogger(__name__)

_EPOCH = date(1970, 1, 1)


class Depth(IntEnum):
    """How much of a file is checked. Each level includes those before it."""

    RESULTS = 0
    TABLES = 1
    """The file's structure and all tables, but not the compressed data, which is checked whenever it is read."""
    ALL = 2


class Days(NamedTuple):
    """Some days of a turbine's samples, both ends included."""

    turbine: str
    first: int
    last: int

    @classmethod
    def of_part(cls, part: bytes) -> "Days":
        """The days that one of the samples' checksums covers. The part's name may be damaged too."""
        day, _, turbine = part.decode(errors="replace").partition(" ")
        first = int(day) if day.removeprefix("-").isdecimal() else 0
        return cls(turbine, first, first + PART_DAYS - 1)

    def __str__(self) -> str:
        first, last = (_EPOCH + timedelta(min(max(day, -(10**5)), 10**6)) for day in self[1:])
        return f"{self.turbine} from {first} to {last}"


@dataclass
class Damage:
    """What is damaged in a file whose structure is sound."""

    samples: list[Days] = field(default_factory=list)
    tables: set[str] = field(default_factory=set)
    """All but the samples."""

    def refuse_lasting(self) -> None:
        """Raise DamagedError for damage that `clear_derived` does not mend."""
        if self.samples:
            raise DamagedError(f"the samples of {listed(list(map(str, self.samples)), 3)}")
        if not self.tables.isdisjoint(FILE_RECORDS):
            raise DamagedError("the record of the files that were read")

    def refuse_any(self) -> None:
        """Raise DamagedError unless all is sound."""
        self.refuse_lasting()
        if self.tables:
            raise DerivedDamagedError(f"in its {listed(sorted(self.tables))}")


def find_damage(db: sqlite3.Connection, depth: Depth = Depth.ALL) -> Damage:
    """Check a file as `reading_file` opens it. Raises DamagedError if its structure is damaged."""
    damage = Damage()
    with errors_as_damage():
        has_checksums = db.execute("SELECT 1 FROM main.sqlite_master WHERE name = 'checksums'").fetchone()
        if has_checksums and _wrong_parts(db, SCHEMA):
            raise DamagedError("the description of its tables has changed")
        for table in (TABLES if depth >= Depth.TABLES else RESULTS) if has_checksums else ():
            if table == SAMPLES:
                damage.samples += map(Days.of_part, _wrong_parts(db, table))
            elif _wrong_parts(db, table):
                damage.tables.add(table)
        if depth >= Depth.ALL:
            blocks = db.execute("SELECT turbine, day, last_day, CAST(data AS BLOB), typeof(data) FROM blocks")
            damage.samples += [Days(*days) for *days, data, kind in blocks if kind != "blob" or not is_sound(data)]
            damage.tables |= _unreadable_derived(db)
        if depth >= Depth.TABLES and not damage.samples:
            (verdict,) = db.execute("PRAGMA main.integrity_check(1)").fetchone()
            if verdict != "ok":
                raise DamagedError(" ".join(verdict.split()))
    return damage


def clear_derived(db: sqlite3.Connection, damage: Damage) -> None:
    """Empty all that follows from the samples, inside the caller's transaction. The next pass computes it again."""
    log.warning(
        "The state was damaged in its %s. No sample is lost, and the figures are computed again. Check the disk.",
        listed(sorted(damage.tables)),
    )
    for table in DERIVED:
        if table != "writers" or table in damage.tables:
            db.execute(f"DELETE FROM {table}")
    db.execute(
        "INSERT INTO counts SELECT turbine, sum(accepted), sum(duplicate), sum(forgotten) FROM blocks GROUP BY 1"
    )
    files.recount_rows(db)
    _checksums.reset(db, DERIVED)


def _wrong_parts(db: sqlite3.Connection, table: str) -> list[bytes]:
    """The parts whose rows do not give their checksum. Where a part has lost a row to another, only the loser."""
    stored, computed = _checksums.stored(db, table), _checksums.computed(db, table)
    return [part for part in stored if stored[part] != computed.get(part)] or list(computed.keys() - stored.keys())


def _unreadable_derived(db: sqlite3.Connection) -> set[str]:
    """Format version 1 had other ledgers, which its migration drops. Before version 3, results had no checksum."""
    (version,) = db.execute("PRAGMA user_version").fetchone()
    entries = db.execute("SELECT CAST(data AS BLOB), typeof(data) FROM entries") if version > 1 else ()
    found = set() if all(kind == "blob" and is_sound(data) for data, kind in entries) else {"entries"}
    try:
        with errors_as_damage():
            if version < 3:
                results.load_status(db)
    except DamagedError:
        found.add("results")
    return found
