"""Random lives of a park, beside a plain model. GEARWATCH_LIVES=3000 plays more of them."""

import gzip
import os
import random
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest

from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.store import samples
from gearwatch.daemon.store.database import Writer
from gearwatch.daemon.tracking.listing import corrected_frame
from gearwatch.daemon.tracking.tracker import Hooks, Tracker
from gearwatch.daemon.units import to_us
from tests.support.parks import ParkFolder, source
from tests.support.plain_store import PlainStore

SLOT = timedelta(hours=6)
SLOTS = 48
FIRST = datetime(2021, 1, 20, tzinfo=UTC)  # Nine days before the store begins a new block.
STEPS = 16

CHANGES = {
    "exclude = true": lambda power, speed: (None, None),
    'exclude = ["speed"]': lambda power, speed: (power, None),
    "scale = { power = 0.5 }": lambda power, speed: (power and power / 2, speed),
    "stopped = true": lambda power, speed: (None, None),
}


def time_of(slot):
    return FIRST + slot * SLOT


class Life:
    """Does the same to a real park and to the model."""

    def __init__(self, folder, seed):
        self.dice = random.Random(seed)
        self.folder = ParkFolder(folder)
        self.model = PlainStore()
        self.disk, self.corrections, self.reading = {}, [], (0, False)
        self.formerly = self.ignore = self.idle_key = False
        self.forgotten = []
        self.names = (f"exports/{number}.csv" for number in range(1000))
        self.writer = Writer(folder / "state")
        self.restart()

    def slots(self, most=20):
        first = self.dice.randrange(SLOTS)
        return range(first, first + self.dice.randint(1, most))

    def lines(self):
        """No two turbines, slots or versions have the same values."""
        dice, version, slots = self.dice, self.dice.choice([1, 1, 2, 3]), self.slots()
        lines = [
            (slot, turbine, 250.0 * version + 3 * slot + offset, 12 + slot / 64)
            for turbine, offset in dice.sample([("A", 0.0), ("B", 0.5)], dice.randint(1, 2))
            for slot in slots
        ]
        return lines[:1] + [dice.choices([x, (*x[:3], None), (*x[:2], None, None)], [20, 1, 1])[0] for x in lines[1:]]

    def put(self, path, lines):
        rows = [(time_of(slot), *rest) for slot, *rest in lines]
        header = "time,note,power,speed" if "/of/" in path else "time,turbine,power,speed"
        rows = [(time, "", *values) for time, _, *values in rows] if "/of/" in path else rows
        file = self.folder.write(path.removeprefix("exports/"), rows, header)
        if path.endswith(".gz"):
            file.write_bytes(gzip.compress(file.read_bytes(), mtime=0))
        self.disk[path] = self.folder.touch(file).stat().st_mtime, lines

    def some_file(self):
        """One that is plain text, and names its turbines itself."""
        if not (paths := [path for path in self.disk if path.endswith(".csv") and "/of/" not in path]):
            self.write()
        path = self.dice.choice(sorted(paths or [list(self.disk)[-1]]))
        return path, self.disk[path][1]

    def write(self):
        self.put(next(self.names), self.lines())

    def grow(self):
        path, lines = self.some_file()
        self.put(path, lines + self.lines())

    def overwrite(self):
        self.put(self.some_file()[0], self.lines())

    def send_again(self):
        """With a row blanked, or under a mistyped name."""
        path, lines = self.some_file()
        at = self.dice.randrange(len(lines))
        slot, turbine, power, speed = lines[at]
        line = self.dice.choice([(slot, turbine, None, None), (slot, turbine, power, None), (slot, "Z", power, speed)])
        if (line[2] or at) and line not in lines:
            self.put(path, [*lines[:at], line, *lines[at + 1 :]])

    def touch(self):
        self.put(*self.some_file())

    def copy(self):
        self.put(next(self.names), self.some_file()[1])

    def delete(self):
        path, lines = self.some_file()
        (self.folder.folder / path).unlink()
        del self.disk[path]
        return path, lines

    def move(self):
        path, lines = self.delete()
        self.put(new_path := self.dice.choice([next(self.names), path.replace("exports/", "exports/old/")]), lines)
        self.model.move(path, new_path)

    def compress(self):
        path, lines = self.delete()
        self.put(f"{path}.gz", lines)
        self.model.move(path, f"{path}.gz")

    def rename_to_another_turbine(self):
        """The first time, this writes a file whose folder names its turbine."""
        path = next((path for path in self.disk if "/of/" in path), None)
        turbine = "B" if path and "/A/" in path else "A"
        new_path = next(self.names).replace("exports/", f"exports/of/{turbine}/")
        if path:
            (self.folder.folder / path).unlink()
            self.model.give_to_another_turbine(path, new_path)
        lines = (
            self.disk.pop(path)[1] if path else [(slot, "", 1000.0 + 3 * slot, 12 + slot / 64) for slot in self.slots()]
        )
        self.put(new_path, [(slot, turbine, *values) for slot, _, *values in lines])

    def edit_a_key_that_changes_no_value(self):
        self.idle_key = not self.idle_key

    def edit_the_reading(self):
        self.reading = self.dice.choice([0, 1]), self.dice.choice([False, True])
        if self.dice.random() < 0.4:
            self.move()

    def correct(self):
        deed = self.dice.choice(list(CHANGES))
        file = self.dice.choice([None, *self.disk, "exports/0.csv"]) if "stopped" not in deed else None
        turbine = self.dice.choice([None, "A", "B"])
        self.corrections.append(
            {"turbine": turbine, "slots": self.slots(30), "file": file, "deed": deed}
            | {"change": CHANGES[deed], "stopped": "stopped" in deed}
        )

    def remove_a_correction(self):
        if self.corrections:
            self.corrections.pop(self.dice.randrange(len(self.corrections)))

    def join_names(self):
        self.formerly = not self.formerly

    def ignore_a_name(self):
        self.ignore = not self.ignore

    def forget(self):
        turbine, slots = self.dice.choice(["A", "B", "North"]), self.slots()
        self.forgotten.append((turbine, slots))
        self._mark(self.tracker.forget, turbine, slots)
        self.model.forget(self.names_of(turbine) or [turbine], slots, self.corrections_of(turbine))

    def undo(self):
        if self.forgotten:
            turbine, slots = self.dice.choice(self.forgotten)
            self._mark(self.tracker.recall, turbine, slots)
            self.model.recall(self.names_of(turbine) or [turbine], slots)

    def _mark(self, command, turbine, slots):
        command(self.settings(), [turbine], to_us(time_of(slots.start)), to_us(time_of(slots.stop)))

    def restart(self):
        self.tracker = Tracker(self.writer, Hooks(commit_every_s=self.dice.choice([0, 60])))

    def names_of(self, turbine):
        if (turbine == "Z" and self.ignore) or (turbine == "A" and self.formerly):
            return []
        return ["A", "North"] if turbine == "North" and self.formerly else [turbine]

    def corrections_of(self, turbine):
        names = self.names_of(turbine)
        return [c for c in self.corrections if names and c["turbine"] in (None, *names)]

    def settings(self):
        more = '[turbines.North]\nformerly = "A"\n' * self.formerly + "[turbines.Z]\nignore = true\n" * self.ignore
        for correction in self.corrections:
            start, end = (time_of(slot).isoformat() for slot in (correction["slots"].start, correction["slots"].stop))
            more += f"[[correction]]\nfrom = {start}\nto = {end}\n{correction['deed']}\n"
            more += "".join(f'{key} = "{correction[key]}"\n' for key in ("turbine", "file") if correction[key])
        shift, renamed = self.reading
        keys = 'rename = { A = "North" }\n' * renamed + "missing = [9999]\n" * self.idle_key
        keys += 'turbine_pattern = "of/{turbine}/*"'
        self.folder.configure(sources=source(interval="6h", timezone=f"+0{6 * shift}:00", keys=keys), more=more)
        return load_park(self.folder.config)

    def poll_and_compare(self):
        park = self.settings()
        status = self.tracker.poll(park)
        self.model.poll(self.disk, self.reading, [c["file"] for c in self.corrections if c["file"]])
        assert not status["files"]["refused"]
        for turbine in ("A", "B", "North", "Z"):
            names = self.names_of(turbine)
            expected, conflicts = self.model.samples(names, self.corrections_of(turbine))
            found = {
                (row["time"] - FIRST) // SLOT + step: (row["power_kw"], row.get("rotor_speed_rpm"))
                for row in corrected_frame(self.writer.db, park, turbine).iter_rows(named=True)
                for step in range(round(row["interval_s"] / SLOT.total_seconds()))
            }
            assert found == expected, turbine
            usable = [power for power, speed in expected.values() if speed or power == 0]
            result = status["turbines"].get(turbine, {})
            assert result.get("measured_seconds", 0) == len(usable) * SLOT.total_seconds()
            assert result.get("energy_joules", 0) == pytest.approx(sum(usable) * 1000 * SLOT.total_seconds())
            assert result.get("conflicting_samples", 0) == conflicts
            assert names or not result


DEEDS = [
    *(Life.write, Life.write, Life.grow, Life.grow, Life.overwrite, Life.send_again, Life.send_again, Life.touch),
    *(Life.copy, Life.delete, Life.move, Life.edit_the_reading, Life.edit_the_reading, Life.correct, Life.correct),
    *(Life.remove_a_correction, Life.join_names, Life.ignore_a_name, Life.forget, Life.forget, Life.undo, Life.restart),
    *(Life.compress, Life.rename_to_another_turbine, Life.rename_to_another_turbine),
    *(Life.edit_a_key_that_changes_no_value, Life.edit_a_key_that_changes_no_value),
]


@pytest.mark.parametrize("seed", range(int(os.environ.get("GEARWATCH_LIVES", "13"))))
def test_every_poll_agrees_with_the_plain_model(tmp_path, monkeypatch, seed):
    life = Life(tmp_path, seed)
    monkeypatch.setattr(samples, "_CHUNK_ROWS", life.dice.choice([1, 1000]))
    with closing(life.writer):
        for deed in [Life.write, *life.dice.choices(DEEDS, k=STEPS - 1)]:
            deed(life)
            print(deed.__name__)
            life.poll_and_compare()
