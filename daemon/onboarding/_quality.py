"""Finding a quality column, and which of its values mean good."""

import re
from collections import Counter
from collections.abc import Iterable

import polars as pl

from gearwatch.connectors._quality import quality_code
from gearwatch.connectors.spec import TURBINE
from gearwatch.connectors.table import quoted
from gearwatch.daemon.onboarding import vocabulary
from gearwatch.daemon.onboarding.draft import Draft
from gearwatch.daemon.onboarding.excerpt import Excerpt
from gearwatch.daemon.onboarding.vocabulary import suggests

_VALIDITY = r"\b(is)?valid\w*|\bgultig\w*|^(is ?)?good$"
_INVALIDITY = r"^(is ?)?(questionable|invalid|bad)$"
_QUALITY = (
    rf"\w*qualit\w*|\b(qual|qlty|qty|qc|qf)\b|calidad|qualidade|kvalitet|\bgute\b|质量|品质|{_VALIDITY}|{_INVALIDITY}"
)
_PERHAPS = r"\w*status\w*|\bstate\b|\bflags?\b|\bq\b"
"""Such a column may also hold the turbine's state, so its values must leave no doubt."""
_FILLERS = r"\b(opc|da|ua|data|code|value|is|detail|row|signal)\b"
_GOOD = re.compile(r"(good|gut|bon|buen[oa]|bo[am]|buon[oa]|god)(?![a-z])|good")
_ALSO_GOOD = re.compile(r"(ok|valid[eoa]?|g|gültig|normal|正常|良?好|有效)$")
_NOT_GOOD = re.compile(r"bad|uncertain|questionable|doubtful|stale|schlecht|unsicher|mauvais|mal[oa]|$")
_OPC_GOOD = {str(code) for code in (*range(192, 196), *range(216, 220))}
_OPC_OTHERS = {str(code) for code in (*range(36), *range(64, 92))}
_OPC_UA_UNCERTAIN = 2**30
_MOST_CODES = 12

_Good = list[bool | int | str]


def quality_candidates(names: Iterable[str]) -> list[str]:
    """The names that may be those of quality columns."""
    return [name for name in names if suggests(name, f"{_QUALITY}|{_PERHAPS}")]


def choose_quality(excerpt: Excerpt, draft: Draft, names: Iterable[str]) -> None:
    """Give a draft the quality columns among some names, for whole rows or for its signals, and their good values."""
    found = {}
    for name in (name for name in quality_candidates(names) if not draft.reads(name)):
        codes = _codes(excerpt, name)
        if (owner := _owner(name, draft)) is not None and 0 < len(codes) <= _MOST_CODES:
            found[name] = owner, codes, _known_good(name, codes)
    good: _Good = []
    # A historian may have several. OPC's codes go first, and a guess comes last.
    for name, (owner, codes, known) in sorted(found.items(), key=lambda own: (192 not in own[1][2], not own[1][2])):
        if "quality" in owner or not (known or suggests(name, _QUALITY)):
            continue
        if not known:
            known = [_as_written(codes.most_common(1)[0][0])]
            draft.warnings += [
                f"{quoted(name)} is read as a quality, and only its commonest value, {quoted(known[0])}, as good. "
                f"It has {', '.join(map(quoted, codes))}. Check `good`: rows with other values count as gaps."
            ] * (len(codes) > 1)
        owner["quality"] = name
        good += known
    if good:
        draft.doubts["quality"] = "says whether a row's values were measured"
        draft.choose("good", list(dict.fromkeys(good)), "values of any other quality count as missing")


def _codes(excerpt: Excerpt, name: str) -> Counter[str]:
    """How often each value stands in a column, or in all those that a name with {turbine} fits."""
    pattern = re.escape(name).replace(re.escape(TURBINE), ".+").replace(r"\*", ".*")
    codes: Counter[str] = Counter()
    for column in (column for column in excerpt.units if re.fullmatch(pattern, column)):
        if not all(column in table.rows.columns for table in excerpt.tables) and TURBINE not in name:
            return Counter()
        for cell, count in excerpt.rows[column].cast(pl.String).value_counts(sort=True).head(4 * _MOST_CODES).rows():
            codes[quality_code(cell)] += count
    return codes if any(codes) else Counter()


def _owner(name: str, draft: Draft) -> dict[str, object] | None:
    """The table that a quality column belongs in: that of the signal that it is named after, or that of all columns."""

    def subject(text: str) -> str:
        return vocabulary.core(re.sub(f"{_QUALITY}|{_PERHAPS}|{_FILLERS}", "", vocabulary.words(_bare(text))))

    signals = [column for column in draft.columns.values() if isinstance(column, dict) and "tag" not in draft.columns]
    if own := next((column for column in signals if subject(column["name"]) == subject(name) != ""), None):
        return own
    return (
        None
        if vocabulary.names_a_signal(re.sub(f"{_QUALITY}|{_PERHAPS}", "", vocabulary.words(name)))
        else draft.columns
    )


def _bare(name: str) -> str:
    return re.sub(r"[(\[][^)\]]*[)\]]", " ", name.replace(TURBINE, " "))


def _known_good(name: str, codes: Counter[str]) -> _Good:
    """The good values, if the column follows a convention: OPC's codes, words, or a flag of validity."""
    is_named = suggests(name, _QUALITY)
    blank: _Good = [""] * (2 * codes[""] > codes.total())  # Some historians mark only the bad values.
    if codes.keys() & _OPC_GOOD and (is_named or codes.keys() <= {*_OPC_GOOD, *_OPC_OTHERS, ""}):
        return sorted({192, *map(int, codes.keys() & _OPC_GOOD)})
    if "0" in codes and len(codes) > 1 and all(own.isdigit() and not 0 < int(own) < _OPC_UA_UNCERTAIN for own in codes):
        return [0]
    words = [own for own in codes if _GOOD.match(own) or (is_named and _ALSO_GOOD.match(own))]
    if (words or (blank and len(codes) > 1)) and (is_named or all(map(_NOT_GOOD.match, codes.keys() - set(words)))):
        return [*dict.fromkeys("Good*" if own.startswith("good") else own for own in words), *blank]
    if suggests(name, _VALIDITY):
        return [_as_written(own) for own in codes if own in ("1", "-1", "true", "yes", "y", "ja")]
    if suggests(name, _INVALIDITY):
        return [_as_written(own) for own in codes if own in ("0", "false", "no", "n", "")]
    return [True] * (is_named and "true" in codes)


def _as_written(code: str) -> int | str:
    return int(code) if re.fullmatch(r"-?\d+", code) else code
