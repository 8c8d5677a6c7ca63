"""Reading one export, from its start or from a bookmark."""

import copy
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Self

import polars as pl
import xxhash

from gearwatch.connectors._opening import OnWait, ignore_wait, open_export, stat_of
from gearwatch.connectors.bookmark import Bookmark, digest_of, extend
from gearwatch.connectors.cleaning import Cleaner, Conventions
from gearwatch.connectors.containers import Found, refusing, tables_in
from gearwatch.connectors.heading import key
from gearwatch.connectors.layout import hints_of
from gearwatch.connectors.samples import Account, Need, RefusedError, Samples, SkippedError
from gearwatch.connectors.spec import ReadSpec
from gearwatch.connectors.table import Table, UndecidedError, quoted
from gearwatch.connectors.text import STILL_COPIED, TextTable

_MOST_UNDECIDED_ROWS = 3_000_000  # Twelve days at 1 Hz are a third of this, and the thirteenth settles the date order.
_FEW_ROWS = 100
_ACCEPTED = "accepted"
_PADDING = bytes(24)  # More zeros than a zip file can end in.


@dataclass(frozen=True)
class TableRead:
    """A table of the file, and how it was read."""

    member: str
    table: Table
    cleaner: Cleaner


class Reading:
    """One pass over a file, as a context manager that gives batches of samples.

    It raises only RefusedError and SkippedError, and may do so after some batches: the caller keeps all or none.
    A file is `settled` if it has not changed for a while, so that a last line without a line end counts as whole.
    `on_wait` is told when each call to the file system begins and ends.
    """

    def __init__(
        self,
        path: str,
        spec: ReadSpec,
        *,
        now_us: int,
        settled: bool,
        bookmark: str | None = None,
        on_wait: OnWait = ignore_wait,
    ) -> None:
        self._path, self._spec, self._now_us, self._settled = path, spec, now_us, settled
        self._on_wait = on_wait
        self._mark = Bookmark.parse(bookmark) if bookmark else Bookmark()
        self._earlier_checksum = self._mark.checksum or self._mark.digest
        self.continues = False
        """Whether the file still holds all that the bookmark covered, so that only the rest is given."""
        self.repeats = False
        """Whether an unchanged file is given again from its start, because rows dropped as future are now due."""
        self.revises = False
        """Whether it continues, and may give samples again that were given before their line or interval had ended."""
        self.held_back = False
        """Whether to read it again even if its size and its modification time stay as they are."""
        self.account = Account()
        """What became of the new rows. A count is negative where it undoes that of a line which has been read again."""
        self.tables: list[TableRead] = []
        self.skipped: list[tuple[str, SkippedError]] = []

    def __enter__(self) -> Self:
        with refusing(), ExitStack() as on_failure:
            self._file = on_failure.enter_context(open_export(self._path, self._on_wait))
            status, mark = stat_of(self._file), self._mark
            self._size, self._modified_ns = status.st_size, status.st_mtime_ns
            self._digest = digest_of(self._file, mark.offset if mark.offset <= self._size else 0)
            unchanged = self._digest.hexdigest() == mark.digest
            holds_all = unchanged and (mark.lines is not None or mark.offset == self._size)
            self.repeats = holds_all and mark.due_us is not None and mark.due_us <= self._now_us
            self.continues = holds_all and not self.repeats and not self._last_row_has_moved()
            self.revises = self.continues and bool(mark.last_line.get(_ACCEPTED) or self._spec.hold_us)
            if not self.continues:
                self._mark, self._digest = Bookmark(), xxhash.xxh3_128()
            self.account.expect(self._mark.due_us)
            on_failure.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    @property
    def progress(self) -> float:
        """The share of the file that has been read, roughly."""
        return min(self._file.tell() / max(self._size, 1), 1.0)

    @property
    def bookmark(self) -> str:
        """Where to go on from, once all the batches have been taken."""
        return str(self._mark)

    @property
    def checksum(self) -> str:
        """The checksum of the file's bytes, once all the batches have been taken."""
        return self._mark.checksum or self._mark.digest

    @property
    def unchanged(self) -> bool:
        """Whether the file has just the bytes that it had at the bookmark, once all the batches have been taken."""
        return self.checksum == self._earlier_checksum

    def __iter__(self) -> Iterator[list[Samples]]:
        if self.continues and self._mark.lines is None:
            return
        try:
            yield from self._batches()
        except (RefusedError, SkippedError) as error:
            if getattr(error, "passing", False) or not self._is_padded(as_text=isinstance(error, SkippedError)):
                raise
            raise RefusedError(f"it ends in zeros. {STILL_COPIED} So far, {error}", passing=True) from error

    def _is_padded(self, *, as_text: bool) -> bool:
        """Whether the file ends in zeros, as a copy does that gets its full size before its content.

        With `as_text` the rest must be text, since other kinds of file may end in zeros for good.
        """
        with refusing():
            self._file.seek(0)
            head = self._file.read(2**16).rstrip(b"\0")
            self._file.seek(max(self._size - len(_PADDING), 0))
            return self._file.read(len(_PADDING)) == _PADDING and not (as_text and b"\0" in head)

    def _last_row_has_moved(self) -> bool:
        """Whether a line that was taken without its end has gone on in its id or its time, as T1 does to T12."""
        if not self._mark.open_bytes:
            return False
        self._file.seek(self._mark.offset + self._mark.open_bytes)
        following = self._file.read(4).lstrip(b"\0")[:1]
        self._file.seek(0)
        return following not in (b"", b"\n", b"\r")

    def _batches(self) -> Iterator[list[Samples]]:
        with refusing():
            for found in tables_in(self._file, Path(self._path).name, self._size, hints_of(self._spec)):
                try:
                    with refusing(found.member):
                        yield from self._read(found)
                except SkippedError as reason:
                    self.skipped.append((found.member, reason))
            if not self.tables:
                member, first = self.skipped[0] if self.skipped else ("", SkippedError("it is empty."))
                raise SkippedError(f"{member}: {first}" if member else str(first), columns=first.columns)
            if self._mark.lines is None:
                self._mark.offset, self._digest = self._size, digest_of(self._file, self._size)
                if stat_of(self._file).st_mtime_ns != self._modified_ns:
                    raise RefusedError("it changed while it was read, and will be read again.", passing=True)
            self._mark.digest = self._digest.hexdigest()
            extend(self._digest, self._file, self._mark.offset, self._size)
            self._mark.checksum, self._mark.due_us = self._digest.hexdigest(), self.account.due_us

    def _read(self, found: Found) -> Iterator[list[Samples]]:
        table, mark, account = found.table, self._mark, Account()
        if isinstance(table, SkippedError):
            raise table
        growing = table if isinstance(table, TextTable) and table.reads(self._file) else None
        known = mark.conventions if growing else Conventions()
        cleaner = Cleaner(self._spec, table, self._path, found.member, known, self._now_us, self._modified_ns // 1000)
        if isinstance(table, TextTable):
            table.plain_numbers = cleaner.plain_numbers
        if growing:
            growing.follow(mark.offset, mark.lines or 0, partial(_advance, mark, self._digest))
        yield from _cleaned(table.frames(cleaner.positions, account), cleaner, account)
        self.account.expect(account.due_us)
        if not mark.has_given_rows:
            _refuse_if_mostly_faulty(cleaner, account)
        for warning in _warnings(table, cleaner, account):
            self.account.warn(f"{found.member}: {warning}" if found.member else warning)
        self.tables.append(TableRead(found.member, table, cleaner))
        self.account.add(account)
        if growing:
            mark.lines, mark.has_given_rows = growing.lines_seen, mark.has_given_rows or account.rows > 0
            mark.conventions = copy.deepcopy(known) if growing.rest else known
            yield from self._read_last_line(growing, cleaner)

    def _read_last_line(self, table: TextTable, cleaner: Cleaner) -> Iterator[list[Samples]]:
        """Read a last line that has no line end, unless it seems unfinished.

        It is read again next time, so the bookmark stays before it, and notes how it was counted.
        """
        account, layout, mark = Account(), cleaner.layout, self._mark
        position, cell = table.last_cell() if table.rest else (-1, "")
        may_grow = bool(table.rest) and table.rest_may_grow(cleaner.positions)
        # Once the file has settled, waiting does not help an id or a time that was cut short: the file must change.
        unfinished = may_grow and (table.padded or not self._settled)
        if unfinished or (may_grow and cleaner.ends_early(position, cell)):
            account.drop("unfinished_line", 1)
        elif table.rest:
            yield from _cleaned(table.last_frames(cleaner.positions, account), cleaner, account)
        mark.has_zeros |= table.has_holes
        self.held_back = unfinished or table.padded or mark.has_zeros
        placing = (layout.turbine, layout.tag, layout.time, layout.date, *layout.time_parts, *layout.farm)
        mark.open_bytes = len(table.rest) if account.rows and position in placing else 0
        before, self._mark.last_line = self._mark.last_line, {_ACCEPTED: account.rows, **account.dropped}
        self.account.add(account)
        again = before.pop(_ACCEPTED, 0)
        self.account.rows -= again
        self.account.revised += 0 if self._spec.hold_us else again
        self.account.dropped.subtract(before)


def _advance(mark: Bookmark, digest: xxhash.xxh3_128, lines: bytes) -> None:
    """Move a bookmark past some lines. As a method of `Reading` it would make a reference cycle with the table."""
    digest.update(lines)
    mark.offset += len(lines)


def _cleaned(frames: Iterable[pl.DataFrame], cleaner: Cleaner, account: Account) -> Iterator[list[Samples]]:
    """Clean each batch. One that can be read in two ways is joined with the next, until a row settles it."""
    waiting: tuple[pl.DataFrame, UndecidedError] | None = None
    for frame in frames:
        frame = pl.concat([waiting[0], frame], how="vertical_relaxed") if waiting else frame
        try:
            batch, waiting = cleaner.clean(frame, account) if len(frame) else [], None
        except UndecidedError as doubt:
            waiting = frame, doubt
            if len(frame) > _MOST_UNDECIDED_ROWS:
                break
        else:
            yield batch
            yield from cleaner.held(account, at_end=False)
    if waiting:
        raise RefusedError(str(waiting[1]), need=waiting[1].need)
    yield from cleaner.held(account, at_end=True)


def _refuse_if_mostly_faulty(cleaner: Cleaner, account: Account) -> None:
    """Refuse a table in which most rows or values are bad: its settings do not fit, so the rest may be misread."""
    faulty = {reason: account.dropped[reason] for reason in account.examples}
    valueless = account.dropped["empty"] + account.dropped["bad_quality"]
    if sum(faulty.values()) > account.rows + valueless + account.dropped["other_tag"]:
        reason = max(faulty, key=faulty.__getitem__)
        raise RefusedError(f"most of its rows are faulty. {account.examples[reason]}", need=account.needs.get(reason))
    for name, count in cleaner.unreadable.items():
        if name not in cleaner.extras and count > cleaner.values[name] and (count > 2 or not account.rows):
            raise RefusedError(
                f"column {quoted(name)} holds text such as {quoted(cleaner.unreadable_examples[name])}. "
                "Check the column's name and `decimal`, or add the text to `missing`.",
                need=Need("missing", cell=cleaner.unreadable_examples[name]),
            )
    if account.dropped["other_tag"] and not account.rows + valueless:
        raise SkippedError("it holds no load data: none of its tags is named in [source.columns].")


def _warnings(table: Table, cleaner: Cleaner, account: Account) -> Iterator[str]:
    yield from cleaner.doubts()
    yield from account.warnings
    if account.dropped["bad_quality"] > max(account.rows, _FEW_ROWS):
        yield "Most of its rows have a quality that is not in `good`, and count as gaps. Check that list."
    yield from (f"Some rows were dropped. {example}" for example in account.examples.values())
    for name, example in cleaner.unreadable_examples.items():
        yield f"Column {quoted(name)} holds text such as {quoted(example)}, which counts as missing."
    spellings = {key(name): name for name in sorted(cleaner.turbines, reverse=True)}
    for name in sorted(cleaner.turbines - set(spellings.values()))[:1]:
        other = spellings[key(name)]
        yield (
            f"It names both {quoted(other)} and {quoted(name)}, which count as two turbines. "
            f"If they are one, add rename = {{ {quoted(name)} = {quoted(other)} }}."
        )
    guessed = isinstance(table, TextTable) and table.guessed_encoding
    if guessed and (odd := [name for name in cleaner.turbines if not name.isascii()]):
        yield f"It is not UTF-8, and names {quoted(min(odd))} if it is {table.dialect['encoding']}. Declare `encoding`."
