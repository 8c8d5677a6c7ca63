"""Random lives of a park, beside a plain model. GEARWATCH_LIVES=3000 plays more of them."""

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
        self.formerly = self.ignore = False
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
        self.disk[path] = self.folder.write(path.removeprefix("exports/"), rows).stat().st_mtime, lines

    def some_file(self):
        if not self.disk:
            self.write()
        path = self.dice.choice(sorted(self.disk))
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
        self.put(self.dice.choice([next(self.names), path.replace("exports/", "exports/old/")]), lines)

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
        keys = 'rename = { A = "North" }' * renamed
        self.folder.configure(sources=source(interval="6h", timezone=f"+0{6 * shift}:00", keys=keys), more=more)
        return load_park(self.folder.config)

    def poll_and_compare(self):
        park = self.settings()
        status = self.tracker.poll(park)
        self.model.poll(self.disk, self.reading)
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
]


# In 35 a file with blank rows moves. In 85 a rank matters only after a correction, and in 104 a file has two rows for
# a forgotten sample. In 1028 and 5465 a file and its copy are both overwritten.
@pytest.mark.parametrize("seed", sorted({35, 85, 104, 1028, 5465, *range(int(os.environ.get("GEARWATCH_LIVES", "8")))}))
def test_every_poll_agrees_with_the_plain_model(tmp_path, monkeypatch, seed):
    life = Life(tmp_path, seed)
    monkeypatch.setattr(samples, "_CHUNK_ROWS", life.dice.choice([1, 1000]))
    with closing(life.writer):
        for deed in [Life.write, *life.dice.choices(DEEDS, k=STEPS - 1)]:
            deed(life)
            print(deed.__name__)
            life.poll_and_compare()
