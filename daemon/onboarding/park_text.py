"""The text of a first park.toml."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from typing import Any

from gearwatch.daemon.gearbox.direct_drive import NO_GEARBOX
from gearwatch.daemon.onboarding.draft import Draft
from gearwatch.daemon.onboarding.rating import TurbineType
from gearwatch.daemon.settings.columns import Columns
from gearwatch.daemon.settings.source import Source
from gearwatch.daemon.units import iso_time
from gearwatch.daemon.wording import listed

CONFIRM = "# CONFIRM: "
PRESET = "generic-2mw"

_LARGE_KW = 3000
_LARGE_PRESET = (
    'From 3 MW up many gearboxes have two planetary stages. For that layout write preset = "nrel-5mw", whose '
    "bearings give next to no risk."
)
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
        f'# To describe your own, write a file with based_on = "{PRESET}" and what you know: see docs/gearboxes.md.',
        *([f"# {_LARGE_PRESET}"] if _has_large(types) else []),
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


def rating_notes(types: Sequence[TurbineType]) -> Iterator[str]:
    """What `init` says of the ratings that it has written."""
    for own in types:
        if own.assumed and not own.direct_drive:
            yield (
                f"The power of {_some(own.unproven)} never levels off, so the rating of "
                f"{own.keys['rated_power_kw']:,} kW is assumed. Lives depend strongly on it: write the real one."
            )
    if _has_large(types):
        yield _LARGE_PRESET


def rating_warnings(types: Sequence[TurbineType]) -> Iterator[str]:
    """The turbines that the gearbox written for them may not fit."""
    for own in types:
        if own.direct_drive:
            yield f"{_some(own.turbines)}: {NO_GEARBOX}"
            continue
        if "preset" in own.doubts:
            yield f"{PRESET}: {own.doubts['preset']}."
        if own.low:
            yield _low_turbines(own)


def _has_large(types: Sequence[TurbineType]) -> bool:
    return any(own.keys["rated_power_kw"] >= _LARGE_KW and not own.direct_drive for own in types)


def _low_turbines(own: TurbineType) -> str:
    plateaus = ", ".join(f"{turbine} at {kw:,} kW" for turbine, kw in own.low.items())
    return (
        f"The power stays below the rating of {own.keys['rated_power_kw']:,} kW: {plateaus}. Each is taken to be "
        "capped, and keeps that gearbox. One of a smaller type needs its own rating, in [turbines.NAME.gearbox]."
    )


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
    yield from (_comment(f"# {_low_turbines(own)}") for own in types if own.low and not own.direct_drive)
    types_of = {turbine: own for own in others for turbine in own.turbines}
    for turbine, own in sorted(types_of.items()):
        by_others = turbine in own.low or (turbine in own.unproven and not own.assumed)
        doubt = "assumed, like a turbine that it fits" if by_others else own.doubts["rated_power_kw"]
        doubts = {key: reason for key, reason in own.doubts.items() if key == "preset" or turbine == min(own.turbines)}
        doubts["rated_power_kw"] = f"{doubt}. Its speeds show another type than the park's; if not, delete this table"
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
