"""Which columns hold the time, and how it is written. Each candidate is tried on the reader's clock."""

import re
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from gearwatch.connectors.clock import EARLIEST_US, Clock, with_parts
from gearwatch.connectors.dates import NO_TIME, Stamps
from gearwatch.connectors.samples import RefusedError
from gearwatch.connectors.table import UndecidedError, quoted
from gearwatch.daemon.onboarding import vocabulary
from gearwatch.daemon.onboarding.draft import SIMULATION, Draft, trial_spec, with_runners_up
from gearwatch.daemon.onboarding.excerpt import Excerpt
from gearwatch.daemon.onboarding.grid import common_tick_us
from gearwatch.daemon.onboarding.time_parts import is_a_field, time_parts
from gearwatch.daemon.onboarding.vocabulary import suggests
from gearwatch.daemon.units import DAY_US, SECOND_US
from gearwatch.kernels.arrays import Ints

_RUNS, _RUN_ROWS = 10, 500
_MOST_CANDIDATES = 8
_LATEST_US = int(np.datetime64("2100", "us").astype(np.int64))
_LIKE_A_DATE = re.compile(
    r"(?![-+]?[\d.,]+[eE][-+]?\d+$)"
    r"(?:\D{0,11}\d{1,4}[^\d,]\D{0,10}\d{1,2}\D{1,2}\d|\d\d?\W?[^\W\d]{3,}\W{0,2}\d\d|\d{8}[T _]\d)"
)
_TIME_OF_DAY = re.compile(
    r"(1899-12-3\d )?\d\d?[:h]\d\d(:[\d.,]+)?( ?[AP]M)?( ?- ?\d\d?:\d\d)?|0\d\.[0-5]\d|\d\d\.\d\d\.00", re.IGNORECASE
)
_USUAL = re.compile(r"\w+([-/. ])\w+\1\d+([T ,]+\d+:\d+.*)?|[\d.,]+")
_OF_THE_RECORD = r"insert|creat|modif|export|receiv|updat|import|upload|written|\blast\b|erstellt"
_MONTH = r"\b(month|monat|mois|mes|mese|maned)\b|^月"
_OTHER_ORDER = {"day-first": "month-first", "month-first": "day-first"}


@dataclass(frozen=True, eq=False)
class _Trial:
    """Some columns and keys, and the times that they gave."""

    columns: dict[str, str]
    keys: dict[str, Any]
    doubts: dict[str, str]
    stamps: Stamps
    parts: Sequence[str] = ()

    @cached_property
    def readable(self) -> Ints:
        us = self.stamps.us
        return us[(us >= EARLIEST_US) & (us < _LATEST_US)]

    @cached_property
    def distinct(self) -> int:
        return len(np.unique(self.readable // self.tick_us))

    @cached_property
    def tick_us(self) -> int:
        return common_tick_us(self.readable)

    @property
    def span_us(self) -> float:
        return float(np.ptp(self.readable))

    @property
    def name(self) -> str:
        return " with ".join(map(quoted, (*self.columns.values(), *self.parts)))

    def says(self, pattern: str) -> bool:
        return suggests(self.columns["time"], pattern)


def dated_columns(cells: dict[str, list[str]]) -> list[str]:
    """The columns whose cells look like dates."""
    return [name for name, own in cells.items() if any(map(_LIKE_A_DATE.match, own[:3]))]


def time_candidates(excerpt: Excerpt) -> list[str]:
    """The columns that may hold a date or a time of day, by their cells or by their names."""
    cells = {name: own for name in excerpt.units if (own := excerpt.cells(name))}
    clocks = [name for name, own in cells.items() if _TIME_OF_DAY.fullmatch(own[0])]
    named = [name for name in cells if suggests(name, f"{vocabulary.TIME}|{vocabulary.DAY}") or is_a_field(name)]
    large = [name for name, own in cells.items() if re.fullmatch(r"\d{8,19}(\.\d*)?|[345]\d{4}[.,]\d+", own[-1])]
    dated = sorted(dated_columns(cells), key=lambda name: name not in named)
    names = dict.fromkeys([*dated, *clocks, *sorted(named, key=len), *large])
    return [name for name in names if not vocabulary.signal_of(name)][:_MOST_CANDIDATES]


def time_columns(excerpt: Excerpt) -> list[str]:
    """The candidates, and the columns that may go with them."""
    return list(dict.fromkeys(own for name in time_candidates(excerpt) for own in (name, *time_parts(excerpt, name))))


def choose_time(excerpt: Excerpt, draft: Draft, *, local: bool) -> bool:
    """Give a draft its time columns and their keys, if any can be read. `local` asks for a clock that is not UTC."""
    names = time_candidates(excerpt)
    rows = _some_runs(excerpt.rows.select(time_columns(excerpt)))
    alone = {name: _tried(excerpt, rows, {"time": name}) for name in names}
    trials = [trial for trial in alone.values() if trial]
    trials += filter(None, (_tried(excerpt, rows, columns) for columns in _pairs(excerpt, alone)))
    if not trials:
        return False
    best, *others = _ranked(trials, local=local)
    draft.columns |= best.columns | ({"time_parts": list(best.parts)} if best.parts else {})
    draft.keys |= best.keys
    reason = "the only time that can be read" if not others else "the time that fits the rows best"
    rivals = (trial.name for trial in others if not set(trial.columns.values()) < set(best.columns.values()))
    draft.doubts |= best.doubts | {"time": with_runners_up(reason, rivals)}
    if best.parts:
        draft.doubts["time_parts"] = "their cells go on from the time's"
    if "date" in best.columns:
        draft.doubts |= {"date": "the day", "time": with_runners_up("the time of day", _other_clocks(best, others))}
        hours = {re.sub(r"[0:.]+$", "", cell) for cell in excerpt.cells(best.columns["time"])}
        if "24" in hours and "" not in hours:
            draft.choose("stamp", "end", "the hours run up to 24, and never show 0")
    if (lead_us := _lead_us(best, others)) is not None:
        draft.choose(
            "stamp", "start" if lead_us > 0 else "end", "by the other time column, which is one interval apart"
        )
    return True


def stamps_of(excerpt: Excerpt, draft: Draft) -> Stamps:
    """The time of each row, on the file's clock unless it has an offset."""
    keys = {key: value for key, value in draft.keys.items() if key != "profile"}
    try:
        stamps = _read(excerpt, excerpt.rows, draft.columns, keys, draft.columns.get("time_parts", ()))[0]
    except (RefusedError, UndecidedError):  # The reader will say so of the file that has the fault.
        return Stamps(np.full(len(excerpt.rows), NO_TIME), np.zeros(len(excerpt.rows), np.bool_))
    return Stamps(np.where((stamps.us >= EARLIEST_US) & (stamps.us < _LATEST_US), stamps.us, NO_TIME), stamps.in_utc)


def _some_runs(rows: pl.DataFrame) -> pl.DataFrame:
    if len(rows) <= _RUNS * _RUN_ROWS:
        return rows
    return pl.concat(rows.slice(int(at), _RUN_ROWS) for at in np.linspace(0, len(rows) - _RUN_ROWS, _RUNS))


def _pairs(excerpt: Excerpt, alone: dict[str, _Trial | None]) -> Iterator[dict[str, str]]:
    """Each column of whole days, with each that may be a time of day."""
    counts_days = not any(suggests(name, _MONTH) for name in excerpt.units)
    dated = {name: trial for name, trial in alone.items() if trial and "start" not in trial.keys}
    days = [name for name, trial in dated.items() if not (trial.readable % DAY_US).any()]
    numbers = [name for name in alone if name not in dated]
    days += [name for name in numbers if counts_days and suggests(name, vocabulary.DAY)]
    days += [name for name in numbers if name not in days and re.fullmatch(r"\d{8}", excerpt.cells(name)[0])]
    yield from ({"date": day, "time": own} for day in days for own in alone if own not in dated and own != day)


def _read(
    excerpt: Excerpt, rows: pl.DataFrame, columns: dict[str, str], keys: dict[str, Any], parts: Sequence[str]
) -> tuple[Stamps, Clock]:
    roles: dict[str, str] = {role: columns[role] for role in ("time", "date") if role in columns}
    clock = Clock(trial_spec(keys, roles), None, excerpt.numbers, from_1904=excerpt.tables[0].heading.from_1904)
    whole = with_parts(rows[roles["time"]], [rows[name] for name in parts])
    return clock.read(whole, rows[roles["date"]] if "date" in roles else None), clock


def _tried(excerpt: Excerpt, rows: pl.DataFrame, columns: dict[str, str]) -> _Trial | None:
    """The best way to read some columns, with those that complete their time if it can be read so."""
    parts = time_parts(excerpt, columns["time"])
    whole = _best_way(excerpt, rows, columns, parts) if parts and columns.get("date") not in parts else None
    return whole or _best_way(excerpt, rows, columns, ())


def _best_way(excerpt: Excerpt, rows: pl.DataFrame, columns: dict[str, str], parts: Sequence[str]) -> _Trial | None:
    """The way to read some columns that reads the most rows, and then leaves the least time between them."""
    trials = []
    ways: list[_Way] = [({}, {})] if parts else list(_ways(excerpt, rows, columns))
    for keys, doubts in ways:
        try:
            stamps, clock = _read(excerpt, rows, columns, keys, parts)
        except UndecidedError:
            ways += [] if "date_order" in keys else _both_orders(keys, doubts)
        except RefusedError as refusal:
            ways += [] if keys else _answers(refusal, columns)
        except (ValueError, pl.exceptions.PolarsError):
            continue
        else:
            # A later file may cover only the first days of a month, and then could not settle the order itself.
            order = {"date_order": clock.dates.order} if clock.dates.order and "time_format" not in keys else {}
            trials.append(_Trial(columns, order | keys, doubts, stamps, parts))
    filled = len(rows) - rows[columns["time"]].null_count()
    most = max((len(trial.readable) for trial in trials), default=0)
    sound = [trial for trial in trials if len(trial.readable) > max(0.98 * most, filled / 2)]
    return min(sound, key=_oddness, default=None)


def _oddness(trial: _Trial) -> tuple[bool, float, bool]:
    """27/12/20 may be of 2020 or of 2027, and few write two digits of the year first."""
    in_future = bool(np.median(trial.readable) > time.time() * SECOND_US + DAY_US)
    return in_future, trial.span_us, trial.keys.get("time_format", "").startswith("%y")


_Way = tuple[dict[str, Any], dict[str, str]]


def _ways(excerpt: Excerpt, rows: pl.DataFrame, columns: dict[str, str]) -> Iterator[_Way]:
    """Keys to try, with their doubts. Of two that give the same times the first is kept."""
    name = columns.get("date", columns["time"])
    cell = excerpt.cells(name)[0]
    written = " ".join(excerpt.cells(name)[0] for name in columns.values())
    doubt = {"time_format": f"as in {quoted(written)}"}
    if rows[name].dtype == pl.String and not _USUAL.fullmatch(cell):
        yield from (({"time_format": form}, doubt) for form in _formats(written))
    yield {}, {}
    if digits := re.fullmatch(r"\d{4}(?:19|20)\d\d(?: ?(\d\d(:?)\d\d)(:?\d\d)?)", written):
        clock = f"{' ' * (' ' in written)}%H{digits[2]}%M{f'{digits[2]}%S' if digits[3] else ''}"
        yield from (({"time_format": f"{order}%Y{clock}"}, doubt) for order in ("%d%m", "%m%d"))
    if re.match(r"\d\d([-/.])\d\d\1\d\d(?!\d)", cell):
        yield (
            {"time_format": _format(written, "ymd")},
            {"time_format": f"{doubt['time_format']}, if its year comes first"},
        )


def _both_orders(keys: dict[str, Any], doubts: dict[str, str]) -> list[_Way]:
    reason = 'the dates allow both orders, and lie closest together in this one; runner-up: "{}"'
    return [(keys | {"date_order": a}, doubts | {"date_order": reason.format(b)}) for a, b in _OTHER_ORDER.items()]


def _answers(refusal: RefusedError, columns: dict[str, str]) -> list[_Way]:
    """What to try where the reader says which setting it needs."""
    need = refusal.need
    if need is None:
        return []
    if need.key == "start":
        return [({"start": date(2020, 1, 1)}, {"start": "made up: write the date of day 1"})]
    if "seconds" in need.choices:
        keys = {"time_format": "seconds", "start": SIMULATION["start"]}
        counts = "date" not in columns and suggests(columns["time"], r"^(time|t|zeit|temps|tiempo|tempo|tid)( s\w*)?$")
        return [(keys, {"start": "made up: write the time of second 0"})] if counts else []
    doubt = f"a guess from {quoted(need.cell)}" if need.cell else "a guess"
    return [({need.key: choice}, {need.key: with_runners_up(doubt, need.choices[1:])}) for choice in need.choices]


def _formats(cell: str) -> list[str]:
    """Formats for a cell of numbers alone, with whatever stands between them."""
    numbers = re.findall(r"\d+", cell)
    if not 5 <= len(numbers) <= 7 or re.search(r"[A-SU-Za-z+]|\s-", cell):
        return []
    return [_format(cell, order) for order in (["Ymd"] if len(numbers[0]) == 4 else ["dmY", "mdY"])]


def _format(cell: str, order: str) -> str:
    codes = iter([*order, *"HMSf"])
    return re.sub(r"\d+", lambda _: f"%{next(codes, 'f')}", cell.replace("%", "%%"))


def _ranked(trials: list[_Trial], *, local: bool) -> list[_Trial]:
    """First the times that lie on a grid and tell the rows apart, then those whose meaning can be justified."""

    def on_a_grid(trial: _Trial) -> bool:
        return SECOND_US < trial.tick_us < DAY_US and "start" not in trial.keys

    dated = [trial for trial in trials if "start" not in trial.keys and trial.distinct > 1 and trial.tick_us < DAY_US]
    pool = [trial for trial in trials if on_a_grid(trial)] or dated or trials
    finest = max(trial.distinct for trial in pool)

    def rank(trial: _Trial) -> tuple[Any, ...]:
        in_utc = trial.says(r"\b(utc|gmt)\b")
        return (
            trial not in pool or trial.distinct < 0.9 * finest,
            _oddness(trial)[0],
            trial.says(_OF_THE_RECORD),
            not trial.stamps.in_utc.all(),
            in_utc if local else not in_utc,
            not trial.says(vocabulary.START),
            -trial.tick_us,
            (_lead_us(trial, trials) or 0) < 0,
            len(trial.columns),
        )

    return sorted(trials, key=rank)


def _lead_us(trial: _Trial, others: list[_Trial]) -> int | None:
    """How far another column is ahead of this one, if the two are the start and the end of each interval."""
    for other in others:
        both = (trial.stamps.us != NO_TIME) & (other.stamps.us != NO_TIME)
        lead_us = int(np.median(other.stamps.us[both] - trial.stamps.us[both])) if both.any() else 0
        # An hour may also lie between two zones.
        if abs(lead_us) == trial.tick_us < 3600 * SECOND_US and not other.says(_OF_THE_RECORD):
            return lead_us
    return None


def _other_clocks(best: _Trial, others: list[_Trial]) -> Iterator[str]:
    return (trial.name for trial in others if trial.columns["time"] not in best.columns.values())
