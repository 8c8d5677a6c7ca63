"""Synthetic parks in random layouts, languages and units, with decoys and codes, and what is true of each."""

import gzip
import io
import math
import random
import zipfile
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl
import xlsxwriter

from tests.support.export_habits import HABITS, MACHINES

LAYOUTS = ["long"] * 4 + ["files"] * 3 + ["wide"] * 2 + ["folders", "preamble", "sheets", "historian", "tables"]
FILE_NAMES = ["{id}", "{id}_{day}", "scada_{id}_{day}", "{day}_{id}", "Export {id} 10min", "Hillside-{id}-{day}"]


@dataclass
class Truth:
    turbines: dict = field(default_factory=dict)
    """By id: measured hours, energy in kWh, rated kW."""
    traits: list = field(default_factory=list)
    causes: list = field(default_factory=list)
    """Where the export does not hold enough to be sure: patterns, of which a message must fit one."""


class RandomPark:
    """Draws its habits from a seed, and writes its exports."""

    def __init__(self, seed):
        self.dice, self.noise, self.truth = random.Random(seed), np.random.default_rng(seed), Truth()
        dice = self.dice
        self.habit = dice.choice([*HABITS[:2], *HABITS])
        self.layout = dice.choice(LAYOUTS)
        self.format = "xlsx" if self.layout == "sheets" else dice.choice(["csv"] * 7 + ["gz", "zip", "xlsx", "parquet"])
        self.format = "csv" if (self.layout, self.format) == ("preamble", "parquet") else self.format
        self.step = timedelta(minutes=dice.choice([10] * 8 + [1, 5, 15, 30, 60]))
        self.bracket = dice.choice([" ({})", " [{}]", "({})", "", ""])
        self.comma = dice.random() < self.habit.comma
        self.separator = dice.choice(";;\t" if self.comma else ",,,;\t")
        self.encoding, id_form = self.pick(self.habit.encodings), self.pick(self.habit.ids)
        self.ids = [id_form.format(n) for n in sorted(dice.sample(range(1, 10), dice.choice([1, 2, 2, 3, 3, 4, 5])))]
        self.truth.traits += [self.habit.time[:9], self.layout, self.format, str(self.step), self.encoding]
        if not self.habit.known:
            self.truth.causes.append("active power|told to be power")
        self._draw_clock()
        self._draw_columns()
        self._draw_faults()

    def pick(self, choices):
        return self.dice.choice(choices.split("|"))

    def has(self, trait, chance):
        drawn = self.dice.random() < chance
        self.truth.traits += [trait] * drawn
        return drawn

    def _draw_clock(self):
        dice, count = self.dice, self.dice.randint(150, 330)
        self.zone, start = UTC, datetime(dice.randint(2015, 2024), dice.randint(1, 12), dice.randint(1, 28), tzinfo=UTC)
        if self.has("summer time", 0.06) and self.step >= timedelta(minutes=5):
            self.zone, start = (
                ZoneInfo("Europe/Madrid"),
                datetime(2023, *dice.choice([(3, 25), (10, 28)]), 18, tzinfo=UTC),
            )
            self.truth.causes.append("hour|timezone")
        self.ends = self.has("end-stamped", 0.2)
        self.times = [start + n * self.step for n in range(count)]
        self.date_form, self.hour_form = self.pick(self.habit.dates), self.pick("%H:%M|%H:%M:%S|%H:%M:%S")
        styles = ["joined"] * 8 + ["apart"] * 3 + ["offset", "epoch", "start and end", "am/pm"]
        self.clock = dice.choice(styles) if self.layout != "historian" else self.pick("joined|joined|offset|epoch")
        if self.has("12-hour clock without am/pm", 0.01) and self.clock == "joined":
            self.hour_form = "%I:%M"
            self.truth.causes.append("12-hour|time is complete")
        self.time_names = self.pick(self.habit.date_and_hour if self.clock == "apart" else self.habit.time).split(",")
        self.truth.traits += [self.clock, self.date_form]
        self.jitter = self.has("jitter", 0.05) and self.layout in ("files", "folders", "long")

    def _draw_columns(self):
        dice, habit = self.dice, self.habit
        hours = self.step / timedelta(hours=1)
        units = {"kW": 1, "W": 1000, "MW": 0.001, "kWh": hours}
        self.unit = dice.choice(["kW"] * 7 + ["W", "MW", "kWh"])
        name = self.pick(habit.energy if self.unit == "kWh" else habit.power)
        self.unit = {"power_kw": "kW", "WTUR_W": "kW"}.get(name, self.unit)
        self.per_kw = units[self.unit]
        self.normalised = self.unit == "kW" and not self.bracket and name != "power_kw" and self.has("normalised", 0.08)
        self.truth.causes += ["normalised"] * self.normalised + ["energy per interval"] * (self.unit == "kWh")
        self.truth.traits.append(self.unit + ("" if self.bracket else " unstated"))
        self.torque_unit, rpm = self.pick("Nm|kNm"), self.pick(habit.rpm)
        optional = [
            ("rotor", rpm, 0.6),
            ("generator", rpm, 0.5),
            ("torque", self.torque_unit, 0.15),
            ("oil", "°C", 0.4),
        ]
        optional += [(kind, "", 0.3) for kind in ("wind", "reactive", "setpoint", "possible", "hydraulic", "state")]
        drawn = [(kind, self.pick(getattr(habit, kind)), unit) for kind, unit, p in optional if dice.random() < p]
        drawn += [(kind, self.pick(getattr(habit, kind)), "") for kind in ("counter", "model") if dice.random() < 0.2]
        columns = [("power", name, self.unit), *drawn]
        dice.shuffle(columns)
        self.names = {kind: own.replace("{u}", self.bracket.format(unit)) for kind, own, unit in columns}
        codes = [-9999, 9999, -999, -99.99, 32767, 65535, -32768, 99999, -88.88, 999999, "NaN", "Bad", "I/O Timeout"]
        self.code = dice.choice(codes) if self.has("codes", 0.35) else None
        self.code = -99999 if self.unit == "W" and self.code and not isinstance(self.code, str) else self.code
        self.truth.traits += [str(self.code)] * bool(self.code)
        self.id_name = self.pick(habit.turbine)

    def _draw_faults(self):
        """What makes rows bad, and headers and values odd. The last few exclude each other."""
        in_rows = self.layout not in ("wide", "historian", "tables")
        self.quality = None
        if self.layout != "tables" and self.has("quality", 0.12):
            name = self.pick("Quality|OPCQuality|Data quality|Qualitaet|QC")
            self.quality = name, *self.dice.choice([(192, 24), (192, 0), ("Good", "Bad"), ("GOOD", "Uncertain")])
        self.dead_link = "oil" in self.names and self.has("dead link", 0.2)
        if self.layout in ("long", "files", "folders") and len(self.ids) > 2 and self.has("two farms", 0.2):
            self.farms = {t: (("Hill", "Moor")[n % 2], self.ids[n // 2]) for n, t in enumerate(self.ids)}
        else:
            self.farms = {}
        self.header_rows = self.layout == "wide" and self.format != "parquet" and self.has("header rows", 0.4)
        self.minute_off = self.step == timedelta(minutes=10) and in_rows and self.has("a minute off", 0.08)
        if self.unit != "kWh" and self.has("deviation", 0.15):
            bare = (
                self.names["power"].replace(self.bracket.format(self.unit), "") if self.bracket else self.names["power"]
            )
            self.names["deviation"] = bare + self.pick("Std10min| std. dev.|_SD|_stddev_10m| StdAbw| sigma")
        plain_kw = self.unit == "kW" and not self.normalised
        oddity = self.pick("negative|wrapped|units in cells|numbered|no header" + "|" * 16)
        allowed = {"negative": True, "wrapped": plain_kw and not self.code, "units in cells": plain_kw}
        self.oddity = oddity if allowed.get(oddity, in_rows and plain_kw and self.format != "parquet") else ""
        if self.oddity in ("numbered", "no header"):
            self.names = {kind: f"CH_{n:03d}" for n, kind in enumerate(self.names, start=1)}
            self.truth.causes.append("active power|told to be power|no header row")
        self.truth.traits += [self.oddity] * bool(self.oddity)
        self.truth.causes += ["If production is negative"] * (self.oddity == "negative" and self.normalised)
        self.truth.causes += ["dead link"] * (self.dead_link and not self.habit.known)

    def _spoil(self, rows):
        """Make some runs of rows bad, and give which rows are."""
        count, bad = len(self.times), np.zeros(len(self.times), bool)
        for row in rows.values() if self.quality else ():
            row["quality"] = self.quality[1]
        if self.quality:
            first = self.dice.randrange(count - 20)
            bad[first : first + 15] = True
            frozen = next(iter(rows.values())) | {"quality": self.quality[2]}
            rows |= {at: dict(frozen) for at in range(first, first + 15) if at in rows}
        if self.dead_link:
            first = self.dice.randrange(count - 40)
            for at in (at for at in range(first, first + 40) if at in rows and not bad[at]):
                rows[at] |= {kind: 0 for kind in self.names if kind != "model"}
            bad[first : first + 40] = True
        return bad

    def _written(self, kw, rated_kw):
        """A power as the export has it."""
        values = (kw / rated_kw).round(5) if self.normalised else (kw * self.per_kw).round(6)
        if self.oddity == "units in cells":
            return np.array([f"{self._cell(own / 1000)} MW" if own > 999 else f"{self._cell(own)} kW" for own in kw])
        return {"negative": -values, "wrapped": np.where(kw < 0, 65536 + np.floor(kw), kw)}.get(self.oddity, values)

    def _series(self):
        """Each turbine's rows, as values by kind."""
        dice, noise, count = self.dice, self.noise, len(self.times)
        machines = dice.sample(MACHINES, 2 if self.has("mixed", 0.2) else 1)
        gusts = np.convolve(noise.normal(size=count + 23), np.ones(24) / math.sqrt(24), "valid")
        site = dice.uniform(5, 7) if self.has("calm", 0.15) else dice.uniform(8, 11)
        kept = dice.choice([1, 1, 1, 0.95, 0.7, 0.4])
        self.truth.traits.append(f"{kept:.0%} of rows")
        lost, everywhere = dice.uniform(0.01, 0.3) * bool(self.code), dice.random() < 0.6
        series = {}
        for number, turbine in enumerate(self.ids):
            rated_kw, rated_rpm, ratio = machines[number % len(machines)]
            wind = np.abs(site + (0.3 * site) * gusts + noise.normal(0, 0.5, count))
            possible = np.clip((wind**3 - 27) / (11.5**3 - 27), 0, 1) * rated_kw
            running = (possible > 0) & (np.abs(np.arange(count) - dice.randrange(count)) >= dice.choice([0, 0, 10]))
            power = np.where(running, possible * noise.normal(1, 0.002, count), -noise.uniform(1, 9, count)).round(1)
            rpm = np.where(running, rated_rpm * np.clip(wind / 9.5, 0.6, 1) * noise.normal(1, 0.002, count), 0)
            torque_knm = np.where(running, power / np.maximum(rpm * ratio * math.tau / 60, 1) / 0.97, 0)
            values = {
                "power": self._written(power, rated_kw),
                "deviation": (
                    0.1 * np.abs(power) / rated_kw * (1 if self.normalised else rated_kw * self.per_kw)
                ).round(5),
                "rotor": rpm.round(2),
                "generator": (rpm * ratio).round(1),
                "torque": (torque_knm * (1000 if self.torque_unit == "Nm" else 1)).round(2),
                "oil": (48 + 14 * power / rated_kw + noise.normal(0, 1, count)).round(1),
                "wind": wind.round(1),
                "reactive": noise.normal(-20, 60, count).round(1),
                "setpoint": np.full(count, rated_kw),
                "possible": possible.round(1),
                "hydraulic": noise.normal(35, 2, count).round(1),
                "state": np.where(running, 1, 4),
                "counter": np.arange(count)
                if self.dice.random() < 0.5
                else np.where(running, 600, noise.integers(0, 60, count) * 10),
                "model": np.full(count, f"X{rated_kw // 25}"),
            }
            present, coded = noise.random(count) < kept, noise.random(count) < lost
            rows = {at: {kind: values[kind][at].item() for kind in self.names} for at in np.flatnonzero(present)}
            for at in np.flatnonzero(present & coded):
                rows[at] |= {
                    k: self.code
                    for k in self.names
                    if k == "power" or (everywhere and k in ("rotor", "generator", "oil"))
                }
                rows[at] |= {"torque": self.code} if "torque" in self.names else {}
            hours = self.step / timedelta(hours=1)
            measured = present & ~coded & ~self._spoil(rows)
            self.truth.turbines["-".join(self.farms.get(turbine, [turbine]))] = (
                measured.sum() * hours,
                np.maximum(power, 0)[measured].sum() * hours,
                rated_kw,
            )
            series[turbine] = rows
        summable = len(series) > 2 and not self.farms and self.oddity not in ("units in cells", "wrapped")
        if summable and self.layout in ("long", "wide", "historian") and self.has("park total", 0.2):
            powers = {at: [own[at]["power"] for own in series.values() if at in own] for at in range(count)}
            sums = {at: round(sum(p for p in own if p != self.code), 3) for at, own in powers.items()}
            series[self.pick(self.habit.total)] = {at: {"power": total} for at, total in sums.items()}
        return series

    def _stamp(self, at):
        """The time columns of a row."""
        late = timedelta(seconds=self.dice.randint(0, 3) if self.jitter else 0)
        late = timedelta(minutes=self.dice.choice([-1, 0, 0, 1])) if self.minute_off else late
        moment, name = (self.times[at] + self.step * self.ends + late).astimezone(self.zone), self.time_names[0]
        form = f"{self.date_form} {'%I:%M:%S %p' if self.clock == 'am/pm' else self.hour_form}"
        if self.clock == "apart":
            return dict(zip(self.time_names, (f"{moment:{self.date_form}}", f"{moment:{self.hour_form}}"), strict=True))
        if self.clock == "start and end":
            start, end = ((self.times[at] + n * self.step).astimezone(self.zone) for n in (0, 1))
            return {name: f"{end:{form}}", f"{name} 2": f"{start:{form}}"}
        return {
            name: {"offset": moment.isoformat(), "epoch": int(moment.timestamp())}.get(self.clock, f"{moment:{form}}")
        }

    def _named(self, row, kinds=None):
        named = {name: row.get(kind) for kind, name in self.names.items() if kinds is None or kind in kinds}
        return named | ({self.quality[0]: row.get("quality")} if self.quality else {})

    def _id_cells(self, turbine):
        farm, own = self.farms.get(turbine, (None, turbine))
        return ({"Wind farm": farm} if farm else {}) | {self.id_name: own}

    def _place(self, turbine):
        """A turbine's folder, and its id there."""
        farm, own = self.farms.get(turbine, (None, turbine))
        return f"{farm}/" if farm else "", own

    def write(self, folder):
        """Write the exports, and give the truth."""
        series, count = self._series(), len(self.times)
        cut = self.dice.randrange(40, count - 40) if self.zone is UTC and self.has("two periods", 0.3) else None
        self.file_name = self.dice.choice([name for name in FILE_NAMES if "{day}" in name or not cut])
        self.column_name = self.pick(
            "{id}_{name}|{id} {name}|{name}_{id}|{id}.{name}|Hillside/{id}/{name}|{name} - {id}"
        )
        self.numbered = self.layout == "wide" and self.has("running numbers", 0.15)
        self.by_time = self.dice.random() < 0.5
        self.tag_names = self.pick("Tag,Value|TagName,Value|Signal,Val|Point,Reading|variable,value").split(",")
        self.label = self.pick(self.habit.turbine)
        for number, period in enumerate(
            [range(cut + self.dice.choice([0, 6])), range(cut, count)] if cut else [range(count)]
        ):
            part = {turbine: {at: row for at, row in rows.items() if at in period} for turbine, rows in series.items()}
            day = f"{self.times[0] + timedelta(days=number):%Y-%m-%d}"
            for name, sheets in getattr(self, f"_{self.layout}")(part, day):
                self._save(folder / name, sheets)
        if self.has("status log", 0.2):
            lines = (
                f"{moment:%Y-%m-%d %H:%M}:17,{self.ids[0]},{n % 7},Grid power loss\n"
                for n, moment in enumerate(self.times[::9])
            )
            (folder / "alarms.csv").write_text("Time,Turbine,Code,Message\n" + "".join(lines), encoding="utf-8")
        return self.truth

    def _in_order(self, part):
        rows = [(turbine, at, row) for turbine, own in part.items() for at, row in own.items()]
        return sorted(rows, key=lambda item: item[1]) if self.by_time else rows

    def _long(self, part, day, kinds=None, name="scada"):
        rows = [self._stamp(at) | self._id_cells(t) | self._named(row, kinds) for t, at, row in self._in_order(part)]
        yield f"{name}_{day}", {"Sheet1": ([], rows)}

    def _tables(self, part, day):
        grid = {"power", "deviation", "reactive", "setpoint", "possible"}
        yield from self._long(part, day, grid, "grid")
        if rest := self.names.keys() - grid:
            yield from self._long(part, day, rest, "turbine")

    def _own_rows(self, rows):
        return [self._stamp(at) | self._named(row) for at, row in rows.items()]

    def _files(self, part, day):
        for turbine, rows in part.items():
            folder, own = self._place(turbine)
            yield folder + self.file_name.format(id=own, day=day), {"Sheet1": ([], self._own_rows(rows))}

    def _folders(self, part, day):
        for turbine, rows in part.items():
            yield f"{''.join(self._place(turbine))}/{day}", {"Data": ([], self._own_rows(rows))}

    def _preamble(self, part, day):
        for number, (turbine, rows) in enumerate(part.items()):
            lines = ["Report: 10-minute values", f"{self.label}: {turbine}", f"Created: {day} 08:1{number}"]
            yield f"report_{day}_{self.dice.getrandbits(32):08x}", {"Sheet1": (lines, self._own_rows(rows))}

    def _sheets(self, part, day):
        yield f"park_{day}", {turbine: ([], self._own_rows(rows)) for turbine, rows in part.items()}

    def _wide(self, part, day):
        own_names = self.names | ({"quality": self.quality[0]} if self.quality else {})
        columns = [(t, kind) for t in part for kind in own_names if t in self.ids or kind == "power"]
        names = [self.column_name.format(id=t, name=own_names[kind]) for t, kind in columns]
        names = [f"{name} ({n})" for n, name in enumerate(names, start=1)] if self.numbered else names
        names = [(t, own_names[kind]) for t, kind in columns] if self.header_rows else names
        rows = [
            self._stamp(at)
            | {name: part[t].get(at, {}).get(kind) for name, (t, kind) in zip(names, columns, strict=True)}
            for at in sorted({at for own in part.values() for at in own})
        ]
        yield f"export_{day}", {"Sheet1": ([], rows)}

    def _historian(self, part, day):
        tag, value = self.tag_names
        rows = [
            {tag: self.column_name.format(id=t, name=self.names[kind])}
            | self._stamp(at)
            | {value: cell}
            | ({self.quality[0]: row.get("quality", self.quality[1])} if self.quality else {})
            for t, at, row in self._in_order(part)
            for kind, cell in row.items()
            if kind not in ("model", "quality")
        ]
        yield f"historian_{day}", {"Sheet1": ([], rows)}

    def _header(self, names):
        """No row, one, or two with each turbine named once, as merged cells leave it."""
        if not self.header_rows:
            return [] if self.oddity == "no header" else [list(names)]
        upper, lower = zip(*(name if isinstance(name, tuple) else ("", name) for name in names), strict=True)
        return [[own if own != left else "" for left, own in zip(("", *upper), upper, strict=False)], lower]

    def _save(self, path, sheets):
        path.parent.mkdir(parents=True, exist_ok=True)
        preamble, rows = next(iter(sheets.values()))
        if self.format == "xlsx":
            with xlsxwriter.Workbook(f"{path}.xlsx", {"in_memory": True}) as book:
                for name, (preamble, rows) in sheets.items():
                    sheet = book.add_worksheet(name)
                    for at, cells in enumerate(
                        [*([line] for line in preamble), *self._header(rows[0]), *(row.values() for row in rows)]
                    ):
                        sheet.write_row(at, 0, list(cells))
        elif self.format == "parquet":
            pl.DataFrame(
                {name: pl.Series([row[name] for row in rows], strict=False) for name in rows[0]}
            ).write_parquet(f"{path}.parquet")
        else:
            lines = [
                self.separator.join(map(self._cell, cells))
                for cells in [*self._header(rows[0]), *(row.values() for row in rows)]
            ]
            content = "\r\n".join([*preamble, *lines, ""]).encode(self.encoding)
            ending, packed = {"csv": (".csv", bytes), "gz": (".csv.gz", gzip.compress), "zip": (".zip", _zipped)}[
                self.format
            ]
            path.with_name(path.name + ending).write_bytes(packed(content))

    def _cell(self, value):
        if isinstance(value, float):
            return f"{value:.6f}".rstrip("0").rstrip(".").replace(".", "," if self.comma else ".")
        return "" if value is None else str(value)


def _zipped(content):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("data.csv", content)
    return packed.getvalue()
