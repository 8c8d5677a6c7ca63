"""The rules of docs/state.md and docs/corrections.md on plain lists. It knows nothing that these pages do not say.

It is told which file was moved where, which the store must find out. It is not told of edits that change no value.
Time is counted in slots. A line of a file is (slot, turbine, power, speed), and a reading is (shift, renamed).
"""

from collections import defaultdict
from dataclasses import dataclass, replace


@dataclass(eq=False)
class Content:
    """What one file held, as one reading saw it."""

    path: str
    reading: tuple
    lines: list
    rank: int
    overwritten: bool = False
    is_renamed: bool = False

    @property
    def bytes(self):
        """Equal for files with the same bytes. One in a turbine's own folder does not name the turbine."""
        lines = [(slot, *values) for slot, _, *values in self.lines] if "/of/" in self.path else self.lines
        return self.path.endswith(".gz"), lines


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


def repeats(row, other):
    return row.sample == other.sample and all(a in (None, b) for a, b in zip(row.values, other.values, strict=True))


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

    def move(self, path, new_path):
        """A file that is moved, renamed or compressed keeps its rows, its rank and its corrections."""
        self.earlier_paths[new_path] |= {path, *self.earlier_paths[path]}
        for content in self.contents:
            content.path = new_path if content.path == path else content.path

    def give_to_another_turbine(self, path, new_path):
        """A file whose new path names another turbine keeps its rank, and is read again."""
        for content in self.contents:
            if content.path == path:
                content.path, content.is_renamed = new_path, True

    def poll(self, disk, reading, corrected=()):
        """`disk` has each file's time of modification and lines, and `corrected` the paths that corrections name."""
        for path, (modified, lines) in sorted(disk.items()):
            new, old = Content(path, reading, list(lines), modified), self._at(path)
            if old and (old.reading, old.lines) == (reading, lines):
                continue
            new.rank = min([modified, *(c.rank for c in self.contents if c.bytes == new.bytes)])
            gone = [c for c in self.contents if c.bytes == new.bytes and c.path not in disk]
            if old is None and gone:  # "Knows it by its bytes, once the old path is gone."
                for content in gone:
                    self.move(content.path, path)
                    self._read_again(content, new, disk, corrected)
            elif old is None:
                self._add(new, lines)
            elif old.reading != reading or old.is_renamed:
                self._read_again(old, new, disk, corrected)
            elif lines[: len(old.lines)] == old.lines:
                self._add(old, lines[len(old.lines) :])
                old.lines, old.rank, new = new.lines, new.rank, old
                self.contents.remove(old)
            else:
                self._overwrite(old, new)
            self.contents.append(new)
            for twin in self.contents:  # "Files with the same bytes share the earliest of their times."
                twin.rank = new.rank if twin.bytes == new.bytes else twin.rank

    def _at(self, path):
        return next((content for content in self.contents if content.path == path), None)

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

    def _is_from(self, row, file):
        return file in (None, row.content.path, *self.earlier_paths[row.content.path])

    def _read_again(self, old, new, disk, corrected):
        """Changed reading settings: a file's old rows are withdrawn, and what was forgotten stays forgotten."""
        self.contents.remove(old)
        given = [row for row in self.rows if row.content is old]
        if (old.reading, old.lines) == (new.reading, new.lines):
            for row in given:
                row.content = new
            return
        out = {row.sample for row in given if not row.overridden} - {row.sample for row in given if row.counts}
        pairs = zip(old.lines, new.lines, strict=False)
        forgotten = {place(now, new.reading) for before, now in pairs if place(before, old.reading) in out}
        copies = [row for row in self.rows if row not in given and self._is_copy(row, given, old, disk)]
        self.rows = [row for row in self.rows if row not in given + copies]
        self._add(new, new.lines)
        anew = [row for row in self.rows if row.content is new]
        for row in anew:
            row.forgotten |= row.sample in forgotten
        is_corrected = any(self._is_from(row, file) for row in anew[:1] for file in corrected)
        self.rows += [row for row in copies if is_corrected or any(repeats(row, other) for other in anew)]

    def _is_copy(self, row, given, old, disk):
        """Whether a row repeats a misread one, and its own file cannot be read again."""
        is_gone = row.content.path not in disk and row.content.reading == old.reading and not old.is_renamed
        if not (row.content.overwritten or is_gone):
            return False
        if row.overridden:
            return any(vars(other) == vars(row) | {"content": old} for other in given)
        return any(repeats(row, other) for other in given if not other.overridden)

    def _overwrite(self, old, new):
        """Its new rows replace its earlier ones, and rows that now name another turbine leave the first."""
        self.contents.remove(old)
        old.overwritten = True
        had = {row.sample for row in self.rows if row.content is old}
        self._add(new, new.lines)
        now = {(*place(line, new.reading), line[2:]) for line in new.lines if any(line[2:])}
        gained = {(slot, values) for turbine, slot, values in now if (turbine, slot) not in had}
        renamed = [row for row in self.rows if row.content is old and (row.slot, row.values) in gained]
        kept, moved = had & {line[:2] for line in now}, {row.sample for row in renamed}
        if len(kept) > len(moved) or kept | moved == had:
            for row in [row for row in self.rows if row.content is old and row.sample in moved]:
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
