"""Turbines' ids as parts of longer names: those of a wide file's columns, of a historian's tags, and of files."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache

from gearwatch.connectors.spec import TURBINE
from gearwatch.daemon.onboarding import vocabulary

_TOKEN = re.compile(r"\d+|[A-ZÀ-Þ]?[a-zß-ÿ]+|[A-ZÀ-Þ]+(?![a-zß-ÿ])|[^\W\d_]")
_MOST_TOKENS = 6
_TURBINE_WORD = r"(?:wind ?)?(?:wtg|wt|wea|wec|wka|turb[a-z]*|anlage|[eé]olienne|aero[a-z]*|ag|aeg|m[oø]lle|unit)"
_TURBINE_AND_NUMBER = re.compile(
    rf"(?:.*[\W_])?(?:{_TURBINE_WORD}[ _#.-]?|[tw])\d+[a-z]?|.*\d+\D?(?:风机|机组).*", re.I
)
_NO_TURBINE = re.compile(
    r"(?:part|teil|export|dat[aeo]\w*|file|log|sheet|tabelle|feuil|hoja|foglio|ark|planilha|folha|week|woche|kw|cw|day|"
    r"month|chunk|batch|scada|report|run|copy|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|[qhv])[ _-]?\d*|"
    r".*(?<!\d)(?:19|20)\d\d(?:\d\d){0,5}(?!\d).*|\d+ ?(?:min|s|hz|h)|\d\d?[._-]\d\d?[._-]\d\d",
    re.IGNORECASE,
)
_PART_OF_ONE = re.compile(
    r"(?:l|ph|phase|fase|conv\w*|inv\w*|string|module|sensor)[ _-]?\d+|[abcuvwrst]", re.IGNORECASE
)
_RUNNING_NUMBER = re.compile(r"\d+(?=[)\]]?$)")

NO_ID, ANY_TEXT, A_NUMBER, LIKE_AN_ID, A_TURBINE = range(5)


@lru_cache(maxsize=2**14)
def likeness(text: str) -> int:
    """How much a text looks like a turbine's id, from a date or "Sheet1" up to "WTG01"."""
    if _NO_TURBINE.fullmatch(text):
        return NO_ID
    if _TURBINE_AND_NUMBER.fullmatch(text):
        return A_TURBINE
    if re.fullmatch(r"[^\W\d_]{1,12}-?\d{1,6}", text):
        return LIKE_AN_ID
    return A_NUMBER if text.isdecimal() else ANY_TEXT


def spans(text: str) -> Iterator[tuple[int, int]]:
    """The runs of words and numbers in a name."""
    tokens = [match.span() for match in _TOKEN.finditer(text)]
    return ((start, end) for at, (start, _) in enumerate(tokens) for _, end in tokens[at : at + _MOST_TOKENS])


@dataclass(frozen=True)
class Wide:
    """Names that hold the turbines' ids."""

    ids: list[str]
    names: dict[str, dict[str, str]]
    """For each name with {turbine} in it, the real name for each id."""


def wide_names(units: Mapping[str, str], id_columns: Collection[str]) -> Wide | None:
    """The ids in the names of the load signals, unless they are phases or number the signals of one turbine."""
    shown = _without_running_numbers(units)
    loads = [name for key in ("power", "energy", "torque") for name in vocabulary.candidates(key, units)]
    loads = loads or [name for key in ("speed", "oil_temperature") for name in vocabulary.candidates(key, units)]
    # Where no name is known, only the look of the ids can tell them from the signals.
    ids = _ids_in([shown[name] for name in dict.fromkeys(loads or units)], NO_ID if loads else LIKE_AN_ID)
    if not loads and len(ids) < 2:
        return None
    names: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for name in units if ids else ():
        for start, end in spans(shown[name]):
            if (own := shown[name][start:end]) in ids:
                names[f"{shown[name][:start]}{TURBINE}{shown[name][end:]}"][own] = name
    wide = Wide(ids, {template: own for template, own in names.items() if 2 * len(own) > len(ids) or len(own) > 1})
    return wide if wide.names and _are_turbines(wide, units, id_columns) else None


def _without_running_numbers(names: Iterable[str]) -> dict[str, str]:
    """Some tools end each name with its place in the export, as in "WTG02_Power (7)"."""
    shown = {name: _RUNNING_NUMBER.sub("*", name) for name in names}
    numbers = [match[0] for name in shown if (match := _RUNNING_NUMBER.search(name))]
    distinct = len(set(numbers))  # A column of another kind, such as "Time 2", may repeat one.
    running = distinct > max(len(shown) / 2, 0.8 * len(numbers), 1) and len(set(shown.values())) == len(shown)
    return shown if running else {name: name for name in shown}


def _ids_in(loads: list[str], least_likeness: int) -> list[str]:
    """The parts in which the most names differ while the rest stays."""
    sharing: defaultdict[tuple[str, str], list[str]] = defaultdict(list)
    for name in loads:
        for start, end in spans(name):
            own = name[start:end]
            if (
                likeness(own) >= least_likeness
                and not re.search(r"[()\[\]]", own)
                and not vocabulary.names_a_signal(own)
            ):
                sharing[name[:start], name[end:]].append(own)

    def rank(ids: list[str]) -> tuple[int, int, int]:
        # "T1 net" and "T1 gross" are one turbine.
        different = {re.sub(r"(?<=\d)[\W_]\D*$", "", own) for own in ids}
        return len(ids) * (len(different) == len(ids)), max(*map(likeness, ids), A_NUMBER), -sum(map(len, ids))

    return max(sharing.values(), key=rank, default=[])


def _are_turbines(wide: Wide, units: Mapping[str, str], id_columns: Collection[str]) -> bool:
    if any(likeness(own) == A_TURBINE for own in wide.ids):
        return True
    taken = {name for own in wide.names.values() for name in own.values()}
    if len(wide.ids) < 2 or not taken.issuperset(id_columns):
        return False
    rest = {name: cell for name, cell in units.items() if name not in taken}
    kinds = {vocabulary.signal_of(name, units[name]) for name in taken}
    if kinds & {"speed", "wind", "oil_temperature"}:
        return True
    numbered = any(re.search(r"_\d+(_|$)", name) for name in rest) and all(own.isdecimal() for own in wide.ids)
    parts = all(_PART_OF_ONE.fullmatch(own) or vocabulary.suggests(own, vocabulary.PARK) for own in wide.ids)
    return not (numbered or vocabulary.candidates("speed", rest) or parts)
