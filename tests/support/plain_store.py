"""The rules of docs/state.md and docs/corrections.md on plain lists, as a slow twin of the store.

Time is counted in slots. A line of a file is (slot, turbine, power, speed), and a reading is (shift, renamed).
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import PurePath


@dataclass(eq=False)
class Content:
    """What one file held, as one reading saw it."""

    path: str
    reading: tuple
    lines: list
    rank: int
    overwritten: bool = False


@dataclass(eq=False)
class Row:
    content: Content
    turbine: str
    slot: int
    values: tuple
    overridden: bool = False
    forgotten: bool = False
    withdrawn: bool = False

    @property
    def sample(self):
        return self.turbine, self.slot

    @property
    def counts(self):
        return not (self.overridden or self.forgotten)


def agree(these, those):
    return all(None in (a, b) or a == b for a, b in zip(these, those, strict=True))


def merged(values):
    """Of each signal, the last value."""
    return tuple(next((v for v in reversed(column) if v is not None), None) for column in zip(*values, strict=True))


def differ_clearly(these, those):
    return any(
        None not in (a, b) and abs(a - b) > max(0.01 * max(a, b), step)
        for a, b, step in zip(these, those, (1, 0.5), strict=True)
    )


def place(line, reading):
    shift, renamed = reading
    return "North" if renamed and line[1] == "A" else line[1], line[0] - shift


class PlainStore:
    def __init__(self):
        self.rows = []
        self.contents = []
        self.earlier_paths = defaultdict(set)

    def poll(self, disk, reading):
        """`disk` has each file's time of modification and lines."""
        for path, (modified, lines) in sorted(disk.items()):
            own = [c for c in self.contents if (c.path, c.reading) == (path, reading)]
            if own and own[0].lines == lines:
                continue
            rank = min([modified, *(c.rank for c in self.contents if c.lines == lines)])
            if own and lines[: len(own[0].lines)] == own[0].lines:
                content, new = own[0], lines[len(own[0].lines) :]
                content.lines, content.rank = list(lines), rank
                self._add(content, new)
            else:
                content = Content(path, reading, list(lines), rank)
                (self._overwrite(own[0], content) if own else self._read_first(content, disk))
                for old in [] if own else list(self.contents):
                    if (old.lines, old.reading) == (lines, reading) and old.path not in disk:
                        self._retire(old, content)
                        for row in self.rows:
                            row.content = content if row.content is old else row.content
                self.contents.append(content)
            for twin in self.contents:
                twin.rank = rank if twin.lines == lines else twin.rank

    def forget(self, turbines, slots, corrections):
        excluded = [(c["file"], c["slots"]) for c in corrections if c["file"] and c["deed"] == "exclude = true"]
        foremost = self._by_sample(
            row
            for row in self._joined(turbines)
            if row.counts and not any(self._is_from(row, file) and row.slot in within for file, within in excluded)
        )
        for (_, slot), rows in self._by_sample(
            r for r in self.rows if r.turbine in turbines and r.slot in slots
        ).items():
            live = [row for row in rows if row.counts]
            values = merged([row.values for row in live + foremost["", slot]])
            beneath = [row for row in live if differ_clearly(row.values, values)]
            for row in rows:
                row.forgotten = row not in beneath

    def recall(self, turbines, slots):
        for row in [row for row in self.rows if row.turbine in turbines and row.slot in slots]:
            row.forgotten = False
            if row.withdrawn:
                self.rows.remove(row)

    def samples(self, names, corrections):
        """A turbine's values by slot after some corrections, and the number of its samples that conflict."""
        own = self._joined(names)
        slots = [row.slot for row in self.rows if row.turbine in names and row.counts]
        for correction in corrections:
            for row in own:
                if row.slot in correction["slots"] and self._is_from(row, correction["file"]):
                    row.values = correction["change"](*row.values)
        values, conflicts = {}, 0
        for (_, slot), rows in self._by_sample(own).items():
            if live := [row.values for row in rows if row.counts and any(row.values)]:
                values[slot] = merged(live)
                conflicts += any(differ_clearly(row.values, values[slot]) for row in rows)
        for correction in corrections:
            if correction.get("stopped") and slots:
                values |= {slot: (0.0, None) for slot in correction["slots"] if min(slots) <= slot <= max(slots)}
        return values, conflicts

    def _joined(self, names):
        """Copies of the rows under some names, but for those whose values are forgotten under any of them."""
        own = [row for row in self.rows if row.turbine in names]
        banned = [row for row in own if row.forgotten and not row.overridden]
        return [
            replace(row, turbine="")
            for row in own
            if not row.forgotten
            and not (
                row.counts
                and any(b.slot == row.slot and b.turbine != row.turbine and agree(b.values, row.values) for b in banned)
            )
        ]

    def _by_sample(self, rows):
        found = defaultdict(list)
        for row in sorted(rows, key=lambda row: (row.content.rank, row.content.path)):
            found[row.sample].append(row)
        return found

    def _retire(self, old, content):
        self.contents.remove(old)
        self.earlier_paths[content.path] |= {old.path, *self.earlier_paths[old.path]}

    def _is_from(self, row, file):
        return file in (None, row.content.path, *self.earlier_paths[row.content.path])

    def _read_first(self, content, disk):
        older = [c for c in self.contents if c.path == content.path] or [
            c
            for c in self.contents
            if c.path not in disk
            and c.reading != content.reading
            and c.lines
            == content.lines[: len(c.lines) if PurePath(c.path).name == PurePath(content.path).name else None]
        ]
        carried = set()
        for old in older:
            self._retire(old, content)
            given = [row for row in self.rows if row.content is old]
            if old.lines != content.lines[: len(old.lines)]:
                old.overwritten = True
                continue
            out = {row.sample for row in given if not row.overridden} - {row.sample for row in given if row.counts}
            carried |= {place(line, content.reading) for line in old.lines if place(line, old.reading) in out}
            self.rows = [row for row in self.rows if row not in given and not self._is_copy(row, given, old, disk)]
        self._add(content, content.lines)
        for row in self.rows:
            row.forgotten |= row.content is content and row.sample in carried

    def _is_copy(self, row, given, old, disk):
        ownerless = row.content.overwritten or (row.content.path not in disk and row.content.reading == old.reading)
        others = [other for other in given if ownerless and other.sample == row.sample]
        if row.overridden:
            return any(vars(other) == vars(row) | {"content": old} for other in others)
        return any(
            all(a in (None, b) for a, b in zip(row.values, o.values, strict=True)) for o in others if not o.overridden
        )

    def _overwrite(self, old, content):
        self.contents.remove(old)
        old.overwritten = True
        had = {row.sample for row in self.rows if row.content is old}
        self._add(content, content.lines)
        new = [(*place(line, content.reading), line[2:]) for line in content.lines if any(line[2:])]
        slots = range(min(slot for _, slot, _ in new), max(slot for _, slot, _ in new) + 1)
        gained = {(slot, values) for turbine, slot, values in new if (turbine, slot) not in had}
        kept, renamed = had & {line[:2] for line in new}, set()
        for turbine in {turbine for turbine, _ in had}:
            lost = [row for row in self.rows if row.content is old and row.turbine == turbine and row.slot in slots]
            found = {row.sample for row in lost if (row.slot, row.values) in gained}
            renamed |= found if 2 * len(found) > len({row.slot for row in lost}) else set()
        if len(kept) > len(renamed) or (kept | renamed == had and slots[0] == min(slot for _, slot in had)):
            for row in [row for row in self.rows if row.content is old and row.sample in renamed]:
                self._drop_old_copies(row)
                self.rows.remove(row)

    def _drop_old_copies(self, row):
        self.rows = [
            other
            for other in self.rows
            if not (other.content.overwritten and other.content.path != row.content.path)
            or vars(other) != vars(row) | {"content": other.content}
        ]

    def _add(self, content, lines):
        banned = [row for row in self.rows if row.forgotten and not row.overridden]
        for sample, new in self._by_sample(Row(content, *place(x, content.reading), x[2:]) for x in lines).items():
            stored, resent = [row for row in self.rows if row.sample == sample], False
            if own := [row for row in new if any(row.values)]:
                own = [row for row in stored if row.content is content and row.counts] + own
                values = merged([row.values for row in own])
                resent = any(agree(values, other.values) for other in banned if other.sample == sample)
                self.rows = [row for row in self.rows if row not in own]
                self.rows += [
                    replace(row, values=row.values if overridden else values, overridden=overridden, forgotten=resent)
                    for row in own
                    if (overridden := not agree(row.values, values)) or row is own[-1]
                ]
            for old in stored:
                if old.content.overwritten and old.content.path == content.path:
                    if any(a and not b for a, b in zip(old.values, merged([row.values for row in new]), strict=True)):
                        self._drop_old_copies(old)
                    old.withdrawn = True
                    if old not in banned or resent:
                        self.rows.remove(old)
                elif old.content is content and old in banned and own and not resent:
                    old.withdrawn = True
