"""From long, wide and historians' tables to one form: a row for each turbine and time."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import polars as pl

from gearwatch.connectors.dates import NO_TIME
from gearwatch.connectors.spec import TURBINE
from gearwatch.connectors.table import quoted
from gearwatch.daemon.onboarding import vocabulary
from gearwatch.daemon.onboarding._farms import choose_farm
from gearwatch.daemon.onboarding.draft import Draft, with_runners_up
from gearwatch.daemon.onboarding.excerpt import Excerpt, unit_in
from gearwatch.daemon.onboarding.grid import MINUTE_US, common_tick_us
from gearwatch.daemon.onboarding.identity import choose_turbine, id_columns, is_id_name
from gearwatch.daemon.onboarding.names import Wide, wide_names
from gearwatch.daemon.onboarding.sizes import high
from gearwatch.daemon.onboarding.vocabulary import suggests
from gearwatch.kernels.arrays import Bools, Floats, Ints

_MOST_TAGS = 20_000
_MOST_UNNAMED = 16
_UNIT_COLUMN = r"^(eng\w* ?)?(units?|uom|einheit|unite|unidade?|unita|enhed|单位)$"


@dataclass(frozen=True)
class Measurements:
    """Signals by name. A name holds {turbine} where the file's do."""

    units: Mapping[str, str]
    """Each name's cell of the units row."""
    values: Callable[[str], Floats]
    us: Ints
    ids: Sequence[str]
    codes: Ints
    """For each row, the place of its turbine in `ids`."""
    shown: Mapping[str, str]
    """For a name with {turbine}, one as the file has it."""
    everywhere: Callable[[str], bool]
    """Whether all tables and turbines have a signal."""
    staggered: bool = False
    """Whether a historian's tags seldom share a stamp."""

    def only(self, rows: Bools) -> "Measurements":
        """Some of the rows."""
        return replace(self, values=lambda name: self.values(name)[rows], us=self.us[rows], codes=self.codes[rows])

    def main_signal(self) -> Floats:
        """The likeliest load."""
        name = likeliest({self.shown.get(name, name): cell for name, cell in self.units.items()})
        name = next((template for template, shown in self.shown.items() if shown == name), name)
        return self.values(name) if name else np.full(len(self.us), np.nan)


def likeliest(units: Mapping[str, str], kinds: Sequence[str] = ("power", "energy", "torque", "speed")) -> str | None:
    """The name that is likeliest to be a load, or else a speed."""
    return next((name for kind in kinds for name in vocabulary.candidates(kind, units)), None)


def ticks_of(us: Ints) -> Ints:
    """Stamps without their jitter."""
    tick_us = common_tick_us(us)
    return (us + tick_us // 2) // tick_us


def find_tags(excerpt: Excerpt) -> dict[str, str]:
    """The `tag` and `value` columns of a historian's table: one names the signals, and the other has their numbers."""
    # A unit in the cells says nothing of their column, since each tag has its own.
    units = {name: "" if unit_in(excerpt.rows[name]) else cell for name, cell in excerpt.units.items()}
    if likeliest({name: cell for name, cell in units.items() if not suggests(name, vocabulary.TAG)}):
        return {}
    for tag in sorted(id_columns(excerpt), key=lambda name: not suggests(name, vocabulary.TAG)):
        tags = _tags(excerpt, tag)
        if len(tags) > _MOST_TAGS or not (main := likeliest(dict.fromkeys(tags, ""))):
            continue
        own = excerpt.rows.filter(_text(excerpt, tag) == main).head(2000)
        others = [name for name in excerpt.units if name != tag and not suggests(name, vocabulary.TIME)]
        variety = {
            name: len(np.unique(excerpt.numbers(own[name]))) for name in others if not vocabulary.statistic(name)
        }
        named = [name for name in variety if suggests(name, vocabulary.VALUE)]
        # An event log also speaks of power, but has no series of numbers to go with it.
        if named and suggests(tag, vocabulary.TAG):
            return {"tag": tag, "value": named[0]}
        if varied := [name for name in (*named, *variety) if variety[name] > max(10, len(own) / 10)]:
            return {
                "tag": tag,
                "value": min(varied, key=lambda name: (name not in named, suggests(name, vocabulary.ID))),
            }
    return {}


def measurements(excerpt: Excerpt, draft: Draft, us: Ints, root: str) -> Measurements:
    """Choose what names the turbines, and give their signals. `us` is the time of each of the excerpt's rows."""
    if "tag" in draft.columns:
        return _from_tags(excerpt, draft, us, root)
    rows = np.flatnonzero(us != NO_TIME)
    units = {name: cell for name, cell in excerpt.units.items() if not draft.reads(name)}

    @cache
    def values(name: str) -> Floats:
        return excerpt.numbers(excerpt.rows[name])[rows]

    def everywhere(name: str) -> bool:
        return all(name in table.rows.columns for table in excerpt.tables)

    plain = Measurements(units, values, us[rows], [""], np.zeros(len(rows), np.int64), {}, everywhere)
    load = plain.main_signal()
    if np.isnan(load).all():  # Any column that keeps changing shows whether two rows of one time are of one turbine.
        load = max((values(name) for name in list(units)[:_MOST_UNNAMED]), key=_variety, default=load)
    if wide := wide_names(units, _id_names(excerpt)):
        draft.warnings += _without_an_id(plain, wide)
        if farm := choose_farm(excerpt, draft, rows, ticks_of(us[rows]), load, root):
            plain = replace(plain, ids=farm.ids, codes=farm.codes[rows])
        return _stacked(plain, wide)
    naming = choose_turbine(excerpt, draft, rows, ticks_of(us[rows]), load, root)
    return replace(plain, ids=naming.ids, codes=naming.codes[rows])


def _variety(values: Floats) -> int:
    """How often values change direction, which a counter or a time hardly does."""
    return int(np.count_nonzero(np.diff(np.sign(np.diff(values[~np.isnan(values)])))))


def _id_names(excerpt: Excerpt) -> list[str]:
    return [name for name in excerpt.units if is_id_name(name) and not suggests(name, _UNIT_COLUMN)]


def _without_an_id(plain: Measurements, wide: Wide) -> Iterator[str]:
    """A warning for each power that is named like the turbines' but lacks an id, and is too small for their total."""
    bare = {re.sub(r"[\W_]", "", template.replace(TURBINE, "")): own for template, own in wide.names.items()}
    for name in vocabulary.candidates("power", plain.units):
        like = bare.get(re.sub(r"[\W_]", "", name), {}).values()
        if like and high(plain.values(name)) < 1.3 * max(high(plain.values(other)) for other in like):
            yield f"{quoted(name)} names no turbine, and is left out. If it is one's power, put the id in its name."


def _stacked(plain: Measurements, wide: Wide) -> Measurements:
    """Each turbine's columns below those of the last."""
    first = next(iter(wide.names.values()))
    main = likeliest({name: plain.units[name] for own in wide.names.values() for name in own.values()})
    anchors = next((own for own in wide.names.values() if main in own.values()), first)
    rows = {own: np.flatnonzero(~np.isnan(plain.values(name))) for own, name in anchors.items()}

    def values(template: str) -> Floats:
        names = wide.names[template]
        return np.concatenate([plain.values(names[i])[at] if i in names else at * np.nan for i, at in rows.items()])

    def everywhere(template: str) -> bool:
        names = wide.names[template]
        return all(i in names and plain.everywhere(names[i]) == plain.everywhere(anchors[i]) for i in anchors)

    shown = {template: next(iter(own.values())) for template, own in wide.names.items()}
    units = {template: plain.units[name] for template, name in shown.items()}
    stacked = np.concatenate(list(rows.values()))
    ids = [f"{farm}-{own}" if farm else own for farm in plain.ids for own in rows]
    codes = plain.codes[stacked] * len(rows) + np.repeat(np.arange(len(rows)), [len(at) for at in rows.values()])
    return Measurements(units, values, plain.us[stacked], ids, codes, shown, everywhere, plain.staggered)


def _from_tags(excerpt: Excerpt, draft: Draft, us: Ints, root: str) -> Measurements:
    tag, value = draft.columns["tag"], draft.columns["value"]
    rivals = (name for name in excerpt.units if name != value and suggests(name, vocabulary.VALUE))
    draft.doubts |= {"tag": "names the signals", "value": with_runners_up("has their numbers", rivals)}
    tags, cells = _text(excerpt, tag), excerpt.rows[value]
    units = dict.fromkeys(_tags(excerpt, tag), "")
    if unit_in(cells):
        units |= {name: unit_in(cells.filter(tags == name)) for name in units if vocabulary.signal_of(name)}
    if unit := next((name for name in excerpt.units if suggests(name, _UNIT_COLUMN)), None):
        stated = pl.DataFrame({"tag": tags, "unit": _text(excerpt, unit)}).unique()
        units |= {name: cell for name, cell in stated.rows() if name} if len(stated) <= len(units) + 1 else {}

    @cache
    def rows_of(name: str) -> Ints:
        return np.flatnonzero((tags == name).to_numpy() & (us != NO_TIME))

    def numbers_of(name: str) -> Floats:
        return excerpt.numbers(cells.gather(rows_of(name)))

    main = likeliest(units) or next(iter(units))
    wide = wide_names(units, _id_names(excerpt))
    ids: Sequence[str] = [""]
    codes = np.zeros(len(us), np.int64)
    choose = choose_farm if wide else choose_turbine
    if naming := choose(excerpt, draft, rows_of(main), ticks_of(us[rows_of(main)]), numbers_of(main), root):
        ids, codes = naming.ids, naming.codes
    loads = [name for own in wide.names.values() if main in own.values() for name in own.values()] if wide else [main]
    rows = np.concatenate([rows_of(name) for name in loads])
    # Each value of the load gets the nearest of every other tag, which may have been recorded at another moment.
    place = codes * 2.0**52 + (us - us[rows].min(initial=2**62)) // 1000 * (us != NO_TIME)
    rows = rows[np.unique(place[rows], return_index=True)[1]]

    @cache
    def nearest(name: str) -> tuple[Floats, Floats]:
        order = np.argsort(place[rows_of(name)], kind="stable")
        own = rows_of(name)[order]
        if not len(own):
            return rows * np.nan, rows * np.nan
        at = np.searchsorted((place[own][1:] + place[own][:-1]) / 2, place[rows])
        return numbers_of(name)[order][at], np.abs(place[own][at] - place[rows]) * 1000

    def values(name: str) -> Floats:
        found, distance_us = nearest(name)
        return np.where(distance_us <= (0 if name in loads else 5 * MINUTE_US), found, np.nan)

    speed = likeliest(units, ["speed"])
    staggered = bool(speed and len(rows) and np.mean(np.isin(us[rows_of(speed)], us[rows])) < 0.5)
    plain = Measurements(units, values, us[rows], ids, codes[rows], {}, lambda name: True, staggered)
    return _stacked(plain, wide) if wide else plain


def _text(excerpt: Excerpt, name: str) -> pl.Series:
    return excerpt.rows[name].cast(pl.String).str.strip_chars().fill_null("")


def _tags(excerpt: Excerpt, name: str) -> list[str]:
    return [tag for tag in _text(excerpt, name).unique(maintain_order=True).to_list() if tag]
