"""Ways to name the turbine of each row, and how well each tells the rows apart."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Literal

import numpy as np
import polars as pl

from gearwatch.connectors import limits
from gearwatch.connectors.heading import tidy
from gearwatch.connectors.origin import turbine_of
from gearwatch.connectors.samples import RefusedError
from gearwatch.connectors.spec import ReadSpec
from gearwatch.connectors.table import quoted
from gearwatch.connectors.units import stated_unit
from gearwatch.daemon.onboarding import names, vocabulary
from gearwatch.daemon.onboarding.draft import UNNAMED, Draft, trial_spec
from gearwatch.daemon.onboarding.excerpt import Excerpt
from gearwatch.daemon.onboarding.time_parts import is_a_field
from gearwatch.daemon.onboarding.vocabulary import only_says, suggests
from gearwatch.kernels.arrays import Floats, Ints

MANY = 0.1
"""A share of the rows that a repeated hour or a few corrections do not reach."""
_MOST_COLUMNS = 24
_FRACTION = re.compile(r"-?\d*[.,]\d*[1-9]\d*")
_A_TIME = r"\b(date|datum|fecha|period\w*|interval\w*|slot)\b"
_A_NAME = r"^(name|nom|nombre|nome|navn|serial( \w+)?|名称)$"
A_KIND = r"typ|\btipo|model|manufact|hersteller|class|group|stat(e|us)\b|zustand|\bmode\b|型|状态|时间|故障"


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
        if self.kind == "turbine" or suggests(self.value, A_KIND) or any(stated_unit("", own) for own in self.ids):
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
    return plain and suggests(name, vocabulary.TURBINE_ID) and not suggests(name, A_KIND)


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
    spec = replace(any_spec(), turbine=None, **{key: value})  # type: ignore[arg-type]
    try:
        own = [turbine_of(spec, table.heading, table.path, table.member) for table in excerpt.tables]
    except RefusedError:
        return None
    ids, codes = np.unique(own, return_inverse=True)
    return Naming(key, value, ids.tolist(), codes[excerpt.table])


@cache
def any_spec() -> ReadSpec:
    """Settings in which to try one key."""
    return trial_spec({})


def one_turbine(excerpt: Excerpt) -> Naming:
    """All the rows as one turbine's."""
    return Naming("turbine", UNNAMED, [UNNAMED], np.zeros(len(excerpt.rows), np.int64))


def naming_columns(excerpt: Excerpt, draft: Draft) -> list[str]:
    """The columns that may name a turbine or a farm. A part of the time would make the rows unique too, and is none."""
    return [
        name for name in id_columns(excerpt) if not (draft.reads(name) or is_a_field(name) or suggests(name, _A_TIME))
    ]


@dataclass(frozen=True)
class Evidence:
    """Some rows with their times and one signal, by which namings are judged."""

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
