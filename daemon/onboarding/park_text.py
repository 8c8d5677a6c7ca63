"""The text of a first park.toml."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from typing import Any

from gearwatch.daemon.onboarding.draft import Draft
from gearwatch.daemon.onboarding.rating import TurbineType
from gearwatch.daemon.settings.columns import Columns
from gearwatch.daemon.settings.source import Source
from gearwatch.daemon.units import iso_time
from gearwatch.daemon.wording import listed

CONFIRM = "# CONFIRM: "
PRESET = "generic-2mw"

_DESIGN_RATING = "It is the gearbox's design rating: do not raise it after an uprating"


@dataclass(frozen=True)
class Choices:
    """What the user has said already."""

    name: str | None = None
    timezone: str | None = None
    commissioned: datetime | None = None


def park_text(
    name: str,
    choices: Choices,
    first_us: int | None,
    types: Sequence[TurbineType],
    strays: Mapping[str, str],
    drafts: Sequence[Draft],
) -> str:
    """The whole file. `name` and `first_us`, the start of the data, stand in for choices that were not made."""
    lines = [
        "# Written by `gearwatch init`. Check each line that is marked below: a wrong one gives wrong figures.",
        "# Paths start from this file's folder. `gearwatch check FILE` shows how an export is read.",
        "",
        "[park]",
        *_assignments({"name": choices.name or name, "missions": ["30d", "1y"]}, {}),
        _commissioning(choices.commissioned, first_us),
        '# events = "maintenance.csv"  # your log of replacements and failures: see docs/maintenance-log.md',
        "",
        "# The risk of any cause starts from a published failure rate. Your own record refines it:",
        "# [field]",
        "# recorded_since = 2020-01-01  # the log holds every gearbox failure from this day on",
        "",
        "# On a preset the figures rank turbines, and are no forecast of a particular gearbox.",
        f"# To describe your own, start from `gearwatch gearbox print {PRESET}`.",
        *_gearboxes(types or [TurbineType([], {"rated_power_kw": 2000}, {"rated_power_kw": "assumed"})]),
    ]
    for stray, reason in strays.items():
        lines += ["", f"[turbines.{_key(stray)}]", *_assignments({"ignore": True}, {"ignore": reason})]
    for draft in drafts:
        lines += ["", "[[source]]", *_assignments(_in_order(draft.keys, Source), draft.doubts)]
        if draft.columns:
            lines += ["", "[source.columns]", *_assignments(_in_order(draft.columns, Columns), draft.doubts)]
        lines += [_comment(f"# {note}") for note in draft.notes]
    return "\n".join(lines) + "\n"


def _commissioning(given: datetime | None, first_us: int | None) -> str:
    if given:
        return f"commissioned = {_toml(given.date() if given.time() == time() else given)}"
    day = "2020-01-01" if first_us is None else iso_time(first_us)[:10]
    return f"# commissioned = {day}  {CONFIRM}set it if the gearboxes ran before the data begins"


def _gearboxes(types: Sequence[TurbineType]) -> Iterator[str]:
    """The commonest type for the park, and a table for each turbine of another."""
    main, *others = types
    doubt = main.doubts["rated_power_kw"]
    if others:
        doubt += f" of {_some(main.turbines)}, in a park of {len(types)} types"
    if 0 < len(main.unproven) < len(main.turbines):
        doubt += f"; assumed for {_some(main.unproven)}, where the data shows none"
    yield "[park.gearbox]"
    yield from _assignments(
        {"preset": PRESET, **main.keys}, main.doubts | {"rated_power_kw": f"{doubt}. {_DESIGN_RATING}"}
    )
    types_of = {turbine: own for own in others for turbine in own.turbines}
    for turbine, own in sorted(types_of.items()):
        doubt = "assumed, like a turbine that it fits" if turbine in own.unproven else own.doubts["rated_power_kw"]
        doubts = {key: reason for key, reason in own.doubts.items() if key == "preset" or turbine == min(own.turbines)}
        doubts["rated_power_kw"] = f"{doubt}. If it is the park's type, only curtailed or uprated, delete this table"
        yield from ("", f"[turbines.{_key(turbine)}.gearbox]")
        yield from _assignments({"preset": PRESET, **own.keys}, doubts)


def _some(turbines: Sequence[str]) -> str:
    return listed(sorted(turbines), 3)


def _in_order(keys: Mapping[str, Any], table: type[Source | Columns]) -> dict[str, Any]:
    return {key: keys[key] for key in table.model_fields if key in keys}


def _assignments(keys: Mapping[str, Any], doubts: Mapping[str, str]) -> Iterator[str]:
    for key, value in keys.items():
        yield f"{key} = {_toml(value)}" + (_comment(f"  {CONFIRM}{doubts[key]}") if key in doubts else "")


def _comment(text: str) -> str:
    """A name from a file must not end the comment that it stands in."""
    return "".join(c if c.isprintable() else " " for c in text)


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _toml(name)


def _toml(value: object) -> str:
    """JSON writes text, numbers and lists as TOML does."""
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{_key(key)} = {_toml(part)}' for key, part in value.items())} }}"
    if isinstance(value, date):
        return value.isoformat()
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
