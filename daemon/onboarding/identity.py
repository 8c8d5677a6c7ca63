"""What names the turbine: whatever makes turbine and time unique, with few values that each last."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Literal

import numpy as np
import polars as pl

from gearwatch.connectors import limits
from gearwatch.connectors.heading import tidy
from gearwatch.connectors.origin import farm_of, turbine_of
from gearwatch.connectors.samples import RefusedError
from gearwatch.connectors.spec import FARM, TURBINE, ReadSpec
from gearwatch.connectors.table import quoted
from gearwatch.connectors.units import stated_unit
from gearwatch.daemon.onboarding import names, vocabulary
from gearwatch.daemon.onboarding.draft import UNNAMED, Draft, trial_spec, with_runners_up
from gearwatch.daemon.onboarding.excerpt import Excerpt
from gearwatch.daemon.onboarding.paths import turbine_patterns
from gearwatch.daemon.onboarding.time_parts import is_a_field
from gearwatch.daemon.onboarding.vocabulary import only_says, suggests
from gearwatch.kernels.arrays import Floats, Ints

_MOST_COLUMNS = 24
_MOST_CONTENDERS = 4
_MANY = 0.1
"""A share of the rows that a repeated hour or a few corrections do not reach."""
_FEW = 0.02
_FRACTION = re.compile(r"-?\d*[.,]\d*[1-9]\d*")
_COPY = re.compile(r"(.+?)(?:[ _-]+(?:[ck][oó]p[iy]\w*|副本|backup|old|new)|\s*\(\d+\))+", re.IGNORECASE)
_LABEL = re.compile(r"[#\s\"]*([^:=;,|\t\"]{1,40})")
_A_TIME = r"\b(date|datum|fecha|period\w*|interval\w*|slot)\b"
_A_NAME = r"^(name|nom|nombre|nome|navn|serial( \w+)?|名称)$"
_A_PLACE_FOR_FILES = r"ar[ck]hi|old|new|alt|neu|curr|aktuell|latest|back|hist|raw|done|process|incom|live|copy|expor|^$"
_A_KIND = r"typ|\btipo|model|manufact|hersteller|class|group|stat(e|us)\b|zustand|\bmode\b|型|状态|时间|故障"


@dataclass(frozen=True, eq=False)
class Naming:
    """One way to name the turbine of each row."""

    kind: Literal["column", "turbine_preamble", "turbine_pattern", "turbine"]
    value: str
    ids: Sequence[str]
    codes: Ints
    """For each row, the place of its turbine in `ids`."""

    @cached_property
    def likeness(self) -> int:
        """How much its ids look like those of turbines."""
        return int(np.median([names.likeness(own) for own in self.ids[:50]]))

    @cached_property
    def says_so(self) -> bool:
        """Whether its name or its ids leave no doubt that these are turbines."""
        if self.kind == "turbine_pattern":
            whole_name = self.value.startswith("{turbine}") and not self.value.endswith("*")
            one_number = self.likeness == names.A_NUMBER and len(self.ids) == 1 and whole_name
            return self.likeness >= names.LIKE_AN_ID or one_number
        if self.kind == "turbine" or suggests(self.value, _A_KIND) or any(stated_unit("", own) for own in self.ids):
            return False
        several_names = suggests(self.value, _A_NAME) and self.kind == "column" and len(self.ids) > 1
        return is_id_name(self.value) or several_names or self.likeness == names.A_TURBINE

    def within(self, farm: "Naming") -> "Naming":
        """The same turbines, each with its farm before its id."""
        pairs, codes = np.unique(farm.codes * len(self.ids) + self.codes, return_inverse=True)
        ids = [f"{farm.ids[pair // len(self.ids)]}-{self.ids[pair % len(self.ids)]}" for pair in pairs]
        return replace(self, ids=ids, codes=codes)

    def __str__(self) -> str:
        place = {"column": "column", "turbine_preamble": "line", "turbine_pattern": "path"}.get(self.kind)
        return f"the {place} {quoted(self.value)}" if place else f"one turbine, {quoted(self.value)}"


def is_id_name(name: str) -> bool:
    """Whether a name says "the turbine's id", and nothing else."""
    plain = only_says(name, f"{vocabulary.TURBINE_ID}|{vocabulary.ID}")
    return plain and suggests(name, vocabulary.TURBINE_ID) and not suggests(name, _A_KIND)


def id_columns(excerpt: Excerpt) -> list[str]:
    """The columns that may hold ids: all but measurements, the likeliest first."""

    def rank(name: str) -> tuple[bool, ...]:
        numbers = all(cell.lstrip("-")[:1].isdigit() for cell in excerpt.cells(name)[:20])
        return not is_id_name(name), not suggests(name, f"{vocabulary.TURBINE_ID}|{vocabulary.ID}"), numbers

    whole = [
        name for name in excerpt.units if (own := excerpt.cells(name)) and not any(map(_FRACTION.fullmatch, own[:50]))
    ]
    return sorted((name for name in whole if is_id_name(name) or not vocabulary.signal_of(name)), key=rank)[
        :_MOST_COLUMNS
    ]


def by_column(excerpt: Excerpt, name: str) -> Naming:
    """The turbines as a column names them."""
    cells = excerpt.rows[name]
    text = cells.cast(pl.String).str.strip_chars().fill_null("")
    text = text.str.strip_suffix(".0") if cells.dtype.is_float() else text
    ids, codes = np.unique([tidy(own) for own in text.unique().sort()], return_inverse=True)
    return Naming("column", name, ids.tolist(), codes[(text.rank("dense") - 1).cast(pl.Int64).to_numpy()])


def by_table(excerpt: Excerpt, key: Literal["turbine_preamble", "turbine_pattern"], value: str) -> Naming | None:
    """The turbines as the reader finds them in each table's preamble or path. None if a table has none."""
    spec = replace(_any_spec(), turbine=None, **{key: value})  # type: ignore[arg-type]
    try:
        own = [turbine_of(spec, table.heading, table.path, table.member) for table in excerpt.tables]
    except RefusedError:
        return None
    ids, codes = np.unique(own, return_inverse=True)
    return Naming(key, value, ids.tolist(), codes[excerpt.table])


@cache
def _any_spec() -> ReadSpec:
    return trial_spec({})


def choose_turbine(excerpt: Excerpt, draft: Draft, rows: Ints, ticks: Ints, load: Floats, root: str) -> Naming:
    """Give a draft the key that names its turbines. `ticks` and `load` are the times and a signal of some `rows`."""
    evidence = _Evidence(rows, np.unique(ticks, return_inverse=True)[1], load)
    single = _one_turbine(excerpt)
    lasting = [naming for naming in _namings(excerpt, draft, root) if evidence.lasts(naming)]
    clashes = {naming: evidence.clashes(naming) for naming in (single, *lasting)}
    fewest = min(conflicts for conflicts, _ in clashes.values())

    def is_justified(naming: Naming) -> bool:
        conflicts, repeats = np.subtract(clashes[single], clashes[naming])
        # Two turbines never give the same values, but a file and its copy do.
        twins = repeats > 3 * _MANY and (naming.kind == "column" or naming.likeness >= names.A_NUMBER)
        return naming.says_so or conflicts > _MANY or twins

    def rank(naming: Naming) -> tuple[object, ...]:
        conflicts, repeats = clashes[naming]
        in_column = naming.kind != "turbine_pattern"
        return (
            conflicts > fewest + (_MANY if naming.says_so else _MANY / 10),
            round(conflicts, 1),
            naming is single,
            not naming.says_so,
            round(repeats, 1) if in_column or naming.likeness > names.NO_ID else 1,
            not (in_column and naming.says_so),
            in_column and suggests(naming.value, _A_KIND),
            naming.likeness < names.A_TURBINE,
            len(naming.ids),
            -naming.likeness,
            not (in_column and suggests(naming.value, f"{vocabulary.TURBINE_ID}|{vocabulary.ID}")),
            0 if in_column else len(naming.ids[0]),
        )

    best, *others = sorted([single, *filter(is_justified, lasting)], key=rank)
    rivals = [str(naming) for naming in others if naming.kind == "column" or naming.kind not in (best.kind, "turbine")]
    best = _without_copies(best, evidence, draft) if best.kind == "turbine_pattern" else best
    # Where no one naming tells the rows apart, the best may be that of the farms.
    contenders = sorted(lasting, key=_unlike_a_turbine)[:_MOST_CONTENDERS] if fewest > _MANY else [best]
    if joined := _with_its_farm(excerpt, [own for own in contenders if own is not single], evidence, draft, root):
        best, rivals = joined, []
    if best is single:
        reason = "nothing names the turbine, so all the files count as this one"
    else:
        reason = f"gives {', '.join(best.ids[:3])}{f' and {len(best.ids) - 3} more' * (len(best.ids) > 3)}"
    if (conflicts := evidence.clashes(best)[0]) > _MANY:
        reason += f", but {conflicts:.0%} of the rows still differ from another of their turbine and time"
    if best.kind == "column":
        draft.columns["turbine"] = best.value
    else:
        draft.keys[best.kind] = best.value
    draft.doubts["turbine" if best.kind == "column" else best.kind] = with_runners_up(reason, rivals[:1])
    return best


def choose_farm(excerpt: Excerpt, draft: Draft, rows: Ints, ticks: Ints, load: Floats, root: str) -> Naming | None:
    """For a table whose names hold the ids: give a draft the key that names the farms, if those share the ids."""
    evidence = _Evidence(rows, np.unique(ticks, return_inverse=True)[1], load)
    farm = _farm(excerpt, _one_turbine(excerpt), evidence, draft, root)
    return farm and _taken_as_farm(farm, draft)


def _one_turbine(excerpt: Excerpt) -> Naming:
    return Naming("turbine", UNNAMED, [UNNAMED], np.zeros(len(excerpt.rows), np.int64))


def _with_its_farm(
    excerpt: Excerpt, contenders: list[Naming], evidence: "_Evidence", draft: Draft, root: str
) -> Naming | None:
    """The first of some namings whose ids repeat between farms, with the farms before its ids. The draft gets their key."""
    pairs = [(own, farm) for own in contenders if (farm := _farm(excerpt, own, evidence, draft, root))]
    if not pairs:
        return None
    turbines, farm = min(pairs, key=lambda pair: evidence.clashes(pair[0].within(pair[1]))[0] > _MANY)
    turbines = turbines.within(_taken_as_farm(farm, draft))
    while (outer := _farm(excerpt, turbines, evidence, draft, root)) and outer.kind == farm.kind == "column":
        turbines = turbines.within(_taken_as_farm(outer, draft))
    return turbines


def _farm(excerpt: Excerpt, turbines: Naming, evidence: "_Evidence", draft: Draft, root: str) -> Naming | None:
    """The column or the part of the path under whose values the same ids are different turbines.

    Either it is called a farm, or the rows of one id contradict each other without it. Other folders get a warning.
    """
    conflicts, repeats = evidence.clashes(turbines)
    farms = [by_column(excerpt, name) for name in _naming_columns(excerpt, draft) if name != turbines.value]
    if len({(table.path, table.member) for table in excerpt.tables}) > 1:
        patterns = dict.fromkeys(turbine_patterns(excerpt.tables[0], root))
        farms += filter(None, (_by_path(excerpt, own) for own in patterns if conflicts > _FEW or _is_folder(own)))
    left = {
        farm: evidence.clashes(turbines.within(farm))[0]
        for farm in farms
        if evidence.splits(turbines, farm) and (turbines.says_so or turbines.kind == "turbine" or not farm.says_so)
    }

    def is_needed(farm: Naming) -> bool:
        # Two turbines differ in nearly all the rows that they share, unlike an export and its corrected copy.
        settles = conflicts > max(_FEW, repeats / 2) and (left[farm] < conflicts / 5 or conflicts - left[farm] > _MANY)
        return _is_a_farm(farm) or (settles and farm.likeness > names.NO_ID)

    if needed := list(filter(is_needed, left)):
        return min(needed, key=lambda own: (round(left[own], 1), not _is_a_farm(own), len(own.ids), len(own.value)))
    folders = (own for own in left if own.kind != "column" and own.likeness == names.ANY_TEXT)
    if farm := next((own for own in folders if not any(suggests(name, _A_PLACE_FOR_FILES) for name in own.ids)), None):
        draft.warnings.append(
            f"The folders {quoted(farm.ids[0])} and {quoted(farm.ids[1])} hold the same ids, which count as the same "
            f"turbines. If they are two farms, add farm_pattern = {quoted(farm.value)} to the source."
        )
    return None


def _unlike_a_turbine(naming: Naming) -> tuple[object, ...]:
    """A key that sorts the namings of turbines before those of farms. A farm's folder holds its turbines' files."""
    return _is_a_farm(naming), not naming.says_so, naming.value.count("/"), -naming.likeness, len(naming.value)


def _is_folder(pattern: str) -> bool:
    return re.fullmatch(rf"{re.escape(TURBINE)}(/\*)+(\.\w+)*", pattern) is not None


def _is_a_farm(naming: Naming) -> bool:
    if naming.kind == "column":
        return suggests(naming.value, vocabulary.FARM) and only_says(naming.value, f"{vocabulary.FARM}|{vocabulary.ID}")
    return all(suggests(own, vocabulary.FARM) and names.likeness(own) > names.NO_ID for own in naming.ids)


def _by_path(excerpt: Excerpt, pattern: str) -> Naming | None:
    """The farms as the reader finds them in each table's path. None if a table has none."""
    spec = replace(_any_spec(), farm_pattern=pattern.replace(TURBINE, FARM))
    try:
        own = [str(farm_of(spec, table.path, table.member)) for table in excerpt.tables]
    except RefusedError:
        return None
    ids, codes = np.unique(own, return_inverse=True)
    return Naming("turbine_pattern", str(spec.farm_pattern), ids.tolist(), codes[excerpt.table])


def _taken_as_farm(farm: Naming, draft: Draft) -> Naming:
    doubt = f"{' and '.join(farm.ids[:2])} have the same ids, so the farm's name goes before each"
    if farm.kind == "column":
        draft.columns["farm"], draft.doubts["farm"] = [farm.value, *draft.columns.get("farm", ())], doubt
    else:
        draft.choose("farm_pattern", farm.value, doubt)
    return farm


def _without_copies(naming: Naming, evidence: "_Evidence", draft: Draft) -> Naming:
    """A file such as "T1 - Copy" or "T1 (2)" is of T1, unless the two contradict each other."""
    known = set(naming.ids)
    stems = {own: match[1] for own in naming.ids if (match := _COPY.fullmatch(own)) and match[1] in known}
    ids, codes = np.unique([stems.get(own, own) for own in naming.ids], return_inverse=True)
    joined = replace(naming, ids=ids.tolist(), codes=codes[naming.codes])
    if not stems or evidence.clashes(joined)[0] > evidence.clashes(naming)[0] + _MANY / 10:
        return naming
    draft.choose("rename", stems, "these files look like copies or further parts of the others")
    return joined


def _naming_columns(excerpt: Excerpt, draft: Draft) -> list[str]:
    """The columns that may name a turbine or a farm. A part of the time would make the rows unique too, and is none."""
    return [
        name for name in id_columns(excerpt) if not (draft.reads(name) or is_a_field(name) or suggests(name, _A_TIME))
    ]


def _namings(excerpt: Excerpt, draft: Draft, root: str) -> Iterator[Naming]:
    yield from (by_column(excerpt, name) for name in _naming_columns(excerpt, draft))
    first = excerpt.tables[0]
    labels = dict.fromkeys(match[1].strip() for line in first.heading.preamble[:40] if (match := _LABEL.match(line)))
    found = [by_table(excerpt, "turbine_preamble", label) for label in labels if label]
    found += [by_table(excerpt, "turbine_pattern", pattern) for pattern in dict.fromkeys(turbine_patterns(first, root))]
    yield from {(naming.kind, *naming.ids): naming for naming in reversed(found) if naming}.values()


@dataclass(frozen=True)
class _Evidence:
    rows: Ints
    ticks: Ints
    """The place of each row's time among all the times."""
    load: Floats

    def clashes(self, naming: Naming) -> tuple[float, float]:
        """The shares of the rows that contradict another of their turbine and time, and that repeat its time."""
        samples = naming.codes[self.rows] * len(self.ticks) + self.ticks
        order = np.argsort(samples, kind="stable")
        repeats = np.diff(samples[order]) == 0
        differ = np.abs(np.diff(self.load[order])) > 0.001 * np.abs(self.load[order][1:])
        return np.count_nonzero(repeats & differ) / max(len(order), 1), np.count_nonzero(repeats) / max(len(order), 1)

    def splits(self, turbines: Naming, farm: Naming) -> bool:
        """Whether every row has a farm, whose values last, and some turbine's id stands under two of them."""
        own, farms = turbines.codes[self.rows], farm.codes[self.rows]
        if len(farm.ids) < 2 or not self.lasts(farm) or not all(farm.ids[code] for code in np.unique(farms)):
            return False
        return len(np.unique(farms * len(turbines.ids) + own)) > len(np.unique(own))

    def lasts(self, naming: Naming) -> bool:
        """Whether its values are few and each stays for a time, unlike those of a counter or a state."""
        if len(naming.ids) > limits.TURBINES or not any(naming.ids):
            return False
        if naming.kind != "column" or not len(self.rows):
            return True
        own = pl.DataFrame({"id": naming.codes[self.rows], "tick": self.ticks}).group_by("id")
        spans = own.agg(rows=pl.col("tick").n_unique(), span=pl.col("tick").max() - pl.col("tick").min() + 1)
        rows, span = spans["rows"].to_numpy(), spans["span"].to_numpy()
        few = np.median(rows) >= min(3, self.ticks.max() + 1)
        return bool(few and (naming.says_so or np.average(rows / span, weights=rows) > 0.25))
