"""Writing a first park.toml for a folder of exports."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.loading import load_gearbox
from gearwatch.daemon.onboarding.drafting import draft_sources
from gearwatch.daemon.onboarding.probing import complete
from gearwatch.daemon.onboarding.rating import estimate_rating
from gearwatch.daemon.units import iso_time

CONFIRM = "# CONFIRM: "

_PRESET = "typical-2mw"


def write_settings(folder: Path, config: Path) -> str:
    """Write the settings, and give their text."""
    drafts = draft_sources(folder, config.parent)
    samples = [complete(draft) for draft in drafts]
    with_power = [own for own in samples if any("power_kw" in part.signals for part in own)] or samples
    rating, doubts = estimate_rating([part for own in with_power for part in own], load_gearbox(_PRESET, Path()))
    first_day = iso_time(min(int(part.start_us[0]) for own in samples for part in own))[:10]
    place = folder.resolve() if folder.is_dir() else folder.resolve().parent
    lines = [
        "# Written by `gearwatch init`. Check each line that is marked below: a wrong one gives wrong figures.",
        "# Paths start from this file's folder. `gearwatch check FILE` shows how an export is read.",
        "",
        "[park]",
        *_assignments({"name": place.name or "park", "missions": ["30d", "1y"]}, {}),
        f"# commissioned = {first_day}  {CONFIRM}set it if the gearboxes ran before the data begins",
        "",
        "# On a preset the figures rank turbines, and are no forecast of a particular gearbox.",
        f"# To describe your own, start from `gearwatch gearbox print {_PRESET}`.",
        "[park.gearbox]",
        *_assignments({"preset": _PRESET, **rating}, doubts),
    ]
    for draft in drafts:
        lines += ["", "[[source]]", *_assignments(draft.keys, draft.doubts)]
        if draft.columns:
            lines += ["", "[source.columns]", *_assignments(draft.columns, _column_doubts(draft.columns, draft.doubts))]
    text = "\n".join(lines) + "\n"
    try:
        config.write_text(text, encoding="utf-8", errors="replace")
    except OSError as error:
        raise SettingsError(f"{config}: {error.strerror}. Run this in a folder that you can write to.") from None
    return text


def _column_doubts(columns: Mapping[str, Any], doubts: Mapping[str, str]) -> dict[str, str]:
    return {
        key: f"the column{f', and {doubts[key]}' if key in doubts else ''}"
        for key, column in columns.items()
        if isinstance(column, dict)
    }


def _assignments(keys: Mapping[str, Any], doubts: Mapping[str, str]) -> Iterator[str]:
    for key, value in keys.items():
        yield f"{key} = {_toml(value)}" + (f"  {CONFIRM}{doubts[key]}" if key in doubts else "")


def _toml(value: object) -> str:
    """JSON writes text, numbers and lists as TOML does."""
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {_toml(part)}' for key, part in value.items())} }}"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
