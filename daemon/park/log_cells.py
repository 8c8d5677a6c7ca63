"""What the cells of a maintenance log say, as the keys of [[event]]."""

import re
import tomllib
from collections.abc import Mapping
from typing import Any

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.oil import OilChange
from gearwatch.daemon.park.small_table import is_formula_error, slug
from gearwatch.daemon.park.tables import ALL_COMPONENTS

UNKNOWN_PART = "unknown"
LISTS = ("replaced", "failed", "inspected", "repaired", "cleared", "used")
OIL_KEYS = tuple(f"oil_{key}" for key in OilChange.model_fields)

# Patterns for slugs. A spreadsheet writes true and false in its own language, and a tick or a dash has no slug.
_NOTHING = re.compile(
    r"|0(_0+)?|n|no|non|nein|nee|nej|false|falsch|faux|falso|onwaar|ok|n_a|na|nan|null|nil|not_applicable|keine?r?"
    r"|(none|nothing)(_.+)?|no_(failure|fault|finding|defect|damage)s?(_(found|seen|detected))?"
)
_YES = re.compile(r"|1(_0+)?|x|y|yes|ja|oui|s[ií]|true|wahr|vrai|verdadero|waar")
_NO_PART = re.compile(rf"(unknown|other)(_(part|component))?|{_YES.pattern}")
_BETWEEN_NAMES = re.compile(r"[,;|\n]|\s(?:and|[&+/])\s")


def says_something(cell: str) -> bool:
    """Whether a cell is more than a way to leave it empty."""
    return not _NOTHING.fullmatch(slug(cell)) or any(mark in cell for mark in "*?✓✔")


def names_in(cell: str) -> list[str]:
    """Of a list as people type it, or as TOML has it."""
    _check_is_no_error(cell)
    names = (name.strip(" \"'“”") for name in _BETWEEN_NAMES.split(cell.strip("[]")))
    return list(dict.fromkeys(filter(None, names)))


def changes_in(cells: Mapping[str, str]) -> dict[str, Any]:
    """The event's keys for what happened. `cells` are by key, and each says something."""
    keys: dict[str, Any] = {key: names_in(cells[key]) for key in LISTS if key in cells}
    failed = keys.get("failed", [])
    keys["failed"] = [name for name in failed if _names_a_part(name) or name == ALL_COMPONENTS]
    if (other := cells.get("other_failure", "")) or (failed and not keys["failed"]):
        _check_is_no_error(other)
        keys["other_failure"] = " ".join(other.split()) if _names_a_part(other) else UNKNOWN_PART
    if flag := cells.get("new_baseline"):
        keys["new_baseline"] = bool(_YES.fullmatch(slug(flag))) or flag
    for key in (key for key in LISTS if key != "failed"):
        keys[key] = [ALL_COMPONENTS if _means_all(key, name) else name for name in keys.get(key, ())]
    if finding := cells.get("finding"):
        _check_is_no_error(finding)
        keys["finding"] = finding if _names_a_part(finding) else cells.get("note", "not described")
    if gearbox := cells.get("gearbox"):
        keys["gearbox"] = _inline_table("gearbox", gearbox) if "=" in gearbox else gearbox
    oil = {key.removeprefix("oil_"): _number_or_text(cells[key]) for key in OIL_KEYS if key in cells}
    if oil := (_inline_table("oil", cells["oil"]) if "oil" in cells else {}) | oil:
        keys["oil"] = oil
    return keys


def _means_all(key: str, name: str) -> bool:
    """A bare "yes" is taken for the whole gearbox only where that can renew no part and close no finding."""
    return slug(name) in ("all", "gearbox") or (key == "inspected" and bool(_YES.fullmatch(slug(name))))


def _names_a_part(text: str) -> bool:
    return not _NO_PART.fullmatch(slug(text))


def _check_is_no_error(cell: str) -> None:
    if is_formula_error(cell):
        raise SettingsError(f'"{cell}" is what a broken formula leaves. Mend it, or write the value.')


def _inline_table(key: str, cell: str) -> dict[str, Any]:
    """TOML's inline table, whose braces and quotes may be left out."""
    try:
        return dict(tomllib.loads(f"table = {cell if cell.startswith('{') else f'{{{cell}}}'}")["table"])
    except tomllib.TOMLDecodeError:
        pairs = [pair.partition("=") for pair in re.split(r"[;\n]|,(?!\d)", cell.strip("{}")) if pair.strip()]
    if not all(equals for _, equals, _ in pairs):
        example = "cleanliness = -/19/16" if key == "oil" else "preset = generic-2mw"
        raise SettingsError(
            f'{key}: "{cell:.40}" is not of the form {example}. Write it so, or move the text to the column "note".'
        )
    return {slug(name): _number_or_text(value.strip(" \"'“”")) for name, _, value in pairs}


def _number_or_text(cell: str) -> float | str:
    """A number with three digits behind its mark may be of either kind, and stays text, to be refused."""
    return float(cell.replace(",", ".")) if re.fullmatch(r"\d+([.,](\d{1,2}|\d{4,}))?([eE][-+]?\d\d?)?", cell) else cell
