"""A file's rank, which decides whose value counts where two files give different ones."""

import sqlite3
from dataclasses import replace

from gearwatch.daemon.store import files
from gearwatch.daemon.store.files import FileRecord
from gearwatch.daemon.store.samples import SampleStore


class Ranks:
    """The rank is the earliest time of modification at which a file's bytes were seen, under any name.

    So touching, copying or moving a file does not let it win over a later correction of it.
    """

    def __init__(self, db: sqlite3.Connection, samples: SampleStore) -> None:
        self._db, self._samples = db, samples
        self._replaced_ns: dict[str | None, int] = {}

    def remember(self, checksum: str | None, rank_ns: int) -> None:
        """Keep the rank of bytes whose record is being replaced. They may turn up again later in the pass."""
        self._replaced_ns[checksum] = rank_ns

    def rank_ns(self, checksum: str, modified_ns: int) -> int:
        """The rank of a file with certain bytes and a time of modification."""
        return files.first_seen_ns(self._db, checksum, min(modified_ns, self._replaced_ns.get(checksum, modified_ns)))

    def lower_copies(self, record: FileRecord) -> list[FileRecord]:
        """Give a file's rank to the copies of it that were read first, and return their new records."""
        lowered = []
        for copy in files.twins(self._db, record.checksum, record.modified_ns) if record.checksum else ():
            lowered.append(replace(copy, modified_ns=record.modified_ns))
            self._samples.reconsider(files.save_record(self._db, lowered[-1], copy), record.modified_ns)
        return lowered
