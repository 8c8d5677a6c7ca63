"""Where the time, the turbine and the signals stand in one table."""

import difflib
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from gearwatch.connectors.heading import Row, by_position, key, tidy
from gearwatch.connectors.samples import LOAD_SIGNALS, Need, RefusedError, SkippedError
from gearwatch.connectors.spec import TURBINE, Column, ReadSpec
from gearwatch.connectors.table import Hints, quoted

_LOADS = LOAD_SIGNALS[:3]
_IN_OTHER_FILES = "If it stands in other files, add separate_tables = true."


@dataclass(frozen=True)
class Layout:
    """Positions in a table's header."""

    time: int
    date: int | None
    turbine: int | None
    tag: int | None
    value: int | None
    signals: Mapping[str | None, Mapping[Column, int]]
    """By the turbine that their names hold, or under None. A historian's file has none."""
    twins: tuple[tuple[int, int], ...]
    """A column in use, and another of the same name."""
    left_out: tuple[str, ...] = ()
    """Ids in a wide file's names that lack some of the signals."""
    time_parts: tuple[int, ...] = ()
    farm: tuple[int, ...] = ()
    qualities: Mapping[int, int] = field(default_factory=dict)
    """For each column of values that has a quality column, that one."""

    @cached_property
    def numbers(self) -> list[int]:
        """The columns that hold values."""
        return [self.value] if self.value is not None else [p for s in self.signals.values() for p in s.values()]

    @cached_property
    def positions(self) -> list[int]:
        """All the columns to read."""
        roles = (self.time, self.date, self.turbine, self.tag, *self.numbers, *(twin for _, twin in self.twins))
        return sorted({at for at in roles if at is not None} | {*self.time_parts, *self.farm, *self.qualities.values()})


class Names:
    """Tells which signal, and which turbine, a column's name or a tag stands for."""

    def __init__(self, spec: ReadSpec) -> None:
        self._plain = {key(column.name): column for column in spec.columns}
        # The longest name goes first: "P_{turbine}" also fits the names that "P_{turbine}_std" is meant for.
        self._patterns = [
            (_pattern(column.name), column)
            for column in sorted(spec.columns, key=lambda column: -len(column.name))
            if TURBINE in column.name
        ]
        roles = (spec.time_column, spec.date_column, spec.turbine_column, spec.tag_column, spec.value_column)
        qualities = {column.quality for column in spec.columns if column.quality}
        self._roles = {key(name) for name in (*roles, *spec.time_parts, *spec.farm_columns, *qualities) if name}
        self._qualities = [_pattern(name) for name in qualities if TURBINE in name]

    def meaning(self, name: str) -> tuple[Column, str | None] | None:
        """The signal that a name stands for, and the turbine if it holds one."""
        if key(name) in self._roles or any(pattern.fullmatch(tidy(name)) for pattern in self._qualities):
            return None
        for pattern, column in self._patterns:
            if match := pattern.fullmatch(tidy(name)):
                return column, match[1].strip()
        return (self._plain[key(name)], None) if key(name) in self._plain else None

    def uses(self, name: str) -> bool:
        """Whether the source reads a column of this name."""
        return key(name) in self._roles or self.meaning(name) is not None

    def score(self, row: Row) -> int:
        """How many of the wanted columns a row names."""
        keys = set(map(key, row))
        names = [*keys, *(name for name in row if name.startswith("#"))]  # A key has lost the # of "#2 Power".
        patterned = sum(any(pattern.fullmatch(name) for name in names) for pattern, _ in self._patterns)
        return len(keys & self._roles) + len(keys & self._plain.keys()) + patterned


def _pattern(name: str) -> re.Pattern[str]:
    sides = (re.escape(side).replace(r"\*", ".*?") for side in tidy(name).split(TURBINE))
    return re.compile(("(.+?)" if "*" in name else "(.+)").join(sides), re.IGNORECASE)


names_of = lru_cache(maxsize=64)(Names)


@lru_cache(maxsize=64)
def hints_of(spec: ReadSpec) -> Hints:
    """What a source's settings say of its files."""
    known = spec.time_column, spec.turbine_preamble, spec.separator, spec.encoding, spec.header_line, spec.sheet
    return Hints(names_of(spec).score, *known)


@lru_cache(maxsize=64)
def find_layout(spec: ReadSpec, names: tuple[str, ...]) -> Layout:
    """Raises SkippedError for a table without load data, and RefusedError for one that lacks a part of it."""
    header = _Header(names, names_of(spec))
    signals: dict[str | None, dict[Column, int]] = {}
    left_out: list[str] = []
    if spec.tag_column and spec.value_column:
        if header.find(spec.tag_column) is None and header.find(spec.value_column) is None:
            raise SkippedError(header.lacks([spec.tag_column, spec.value_column]))
    else:
        signals = _signals(spec, header)
        complaints = {turbine: _complaint(spec, header, turbine, found) for turbine, found in signals.items()}
        if all(complaints.values()):
            raise RefusedError(str(next(iter(complaints.values()))), need=Need("separate_tables"))
        left_out = [str(turbine) for turbine, complaint in complaints.items() if complaint]
        signals = {turbine: found for turbine, found in signals.items() if not complaints[turbine]}
    time = header.need(spec.time_column, "time")
    date, tag, value = (
        header.need(name, role) if name else None
        for name, role in ((spec.date_column, "date"), (spec.tag_column, "tag"), (spec.value_column, "value"))
    )
    turbine = header.find(spec.turbine_column) if spec.turbine_column else None
    if spec.turbine_column and not (spec.turbine or spec.turbine_pattern or spec.turbine_preamble):
        turbine = header.need(spec.turbine_column, "turbine")
    parts = tuple(header.need(name, "time_parts") for name in spec.time_parts)
    farm = tuple(header.need(name, "farm") for name in spec.farm_columns)
    by_turbine = signals if value is None else {None: dict.fromkeys(spec.columns, value)}
    qualities = {
        position: header.need(header.name_for(column.quality, own), "quality")
        for own, columns in by_turbine.items()
        for column, position in columns.items()
        if column.quality
    }
    twins = tuple(dict.fromkeys(header.twins))
    return Layout(time, date, turbine, tag, value, signals, twins, tuple(left_out), parts, farm, qualities)


class _Header:
    """Looks up a table's columns by name, and notes those whose name stands twice."""

    def __init__(self, names: tuple[str, ...], wanted: Names) -> None:
        self.names, self._wanted = names, wanted
        self.twins: list[tuple[int, int]] = []
        self._places: defaultdict[str, list[int]] = defaultdict(list)
        for position, name in enumerate(names):
            self._places[key(name)].append(position)

    def find(self, name: str) -> int | None:
        places = self._places.get(key(name), [])
        first, *others = [place for place in places if self.names[place] == name] or places or [-1]
        self.twins += [(first, other) for other in others]
        return first if places else None

    def name_for(self, template: str, turbine: str | None) -> str:
        """The name that a template with {turbine} has for one turbine."""
        if turbine is None or TURBINE not in template:
            return template
        matches = filter(None, map(_pattern(template).fullmatch, self.names))
        return next((match[0] for match in matches if match[1].strip() == turbine), template.replace(TURBINE, turbine))

    def need(self, name: str, role: str) -> int:
        if (position := self.find(name)) is None:
            raise RefusedError(
                f"{self.lacks([name])} Correct `{role}` in [source.columns].", need=Need(f"columns.{role}")
            )
        return position

    def lacks(self, wanted: Sequence[str]) -> str:
        """Say that some columns are missing, and suggest the most similar one that the source does not use yet."""
        lack = f"no column {' or '.join(map(quoted, wanted))}."
        if self.names[:1] == (by_position(0),) and not any(map(self._wanted.uses, self.names)):
            return f"{lack} It has no header row. Add one, or give the columns by their positions, as in time = 1."
        unused = {key(name)[:200]: name for name in reversed(self.names) if not self._wanted.uses(name)}
        for name in wanted:
            for close in difflib.get_close_matches(key(name), unused, n=1):
                return f"{lack} The nearest is {quoted(unused[close])}."
        return f"{lack} It has {quoted(', '.join(filter(None, self.names)))}."


def _signals(spec: ReadSpec, header: _Header) -> dict[str | None, dict[Column, int]]:
    found: defaultdict[str | None, dict[Column, int]] = defaultdict(dict)
    for name in header.names:
        if (meaning := names_of(spec).meaning(name)) and meaning[0] not in found[meaning[1]]:
            column, turbine = meaning
            position = header.find(column.name if turbine is None else name)
            found[turbine][column] = header.names.index(name) if position is None else position
    wanted = [c for c in spec.columns if c.signal in LOAD_SIGNALS and not spec.separate_tables] or spec.columns
    if not any(column in signals for signals in found.values() for column in wanted):
        lack = header.lacks([column.name for column in wanted[:3]])
        is_ours = all(header.find(name) is not None for name in (spec.time_column, spec.turbine_column) if name)
        raise SkippedError(f"it holds no load data: {lack}", columns=header.names if is_ours else ())
    # "P_{turbine}" also fits "P_T1_min", which is no turbine beside "P_T1".
    return {t: s for t, s in found.items() if not (t and re.sub(r"[\W_]+[^\W\d_]+$", "", t) in found.keys() - {t})}


def _complaint(spec: ReadSpec, header: _Header, turbine: str | None, found: Mapping[Column, int]) -> str | None:
    """What a turbine lacks: a column that the user named, or of a profile's columns all that give a load."""
    qualities = (header.name_for(c.quality, turbine) for c in found if c.quality and TURBINE in c.quality)
    if absent := [name for name in qualities if header.find(name) is None]:
        return f"{header.lacks(absent[:1])} Correct `quality` in [source.columns]."
    if spec.separate_tables:
        return None
    loads = [column for column in spec.columns if column.signal in _LOADS]
    lacking = [column for column in spec.columns if column.required and column not in found][:1]
    if lacking := lacking or ([] if any(column in found for column in loads) else loads):
        return f"{header.lacks([c.name.replace(TURBINE, turbine or '') for c in lacking])} {_IN_OTHER_FILES}"
    return None
