"""Writing a first park.toml for a folder of exports, and working out what it would track."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from gearwatch.connectors.samples import Samples
from gearwatch.daemon.errors import SettingsError, UserError
from gearwatch.daemon.gearbox.loading import load_gearbox
from gearwatch.daemon.onboarding.draft import Draft
from gearwatch.daemon.onboarding.drafting import NoLoadsError, draft_sources
from gearwatch.daemon.onboarding.layouts import ticks_of
from gearwatch.daemon.onboarding.park_text import CONFIRM, PRESET, Choices, park_text, rating_notes, rating_warnings
from gearwatch.daemon.onboarding.probing import complete, signal
from gearwatch.daemon.onboarding.rating import turbine_types
from gearwatch.daemon.onboarding.summary import Summary, by_turbine, conflict_warnings, conflicts, merged, summarise
from gearwatch.daemon.onboarding.totals import park_totals
from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.settings.fields import utc_moment
from gearwatch.daemon.units import to_us

__all__ = ["CONFIRM", "Choices", "FirstSettings", "initialise", "settle", "write_settings"]


@dataclass
class FirstSettings:
    """What `init` has written and found."""

    text: str
    turbines: dict[str, Summary | None] = field(default_factory=dict)
    """None for one whose rows are all empty."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    unfinished: list[str] = field(default_factory=list)
    """Why nothing can be tracked until the user has edited the file."""


def write_settings(folder: Path, config: Path) -> str:
    """Write the settings, and give their text. Raises UserError, once they are written, if they must be finished."""
    first = initialise(folder, config, Choices())
    if first.unfinished:
        raise UserError(" ".join(first.unfinished))
    return first.text


def initialise(folder: Path, config: Path, choices: Choices) -> FirstSettings:
    """Write the settings for a folder, however little can be found in it."""
    try:
        drafts = draft_sources(folder, config.parent, choices.timezone)
    except NoLoadsError as error:
        drafts = [error.draft]
    place = folder.resolve() if folder.is_dir() else folder.resolve().parent
    return settle(drafts, place.name or "park", config, choices)


def settle(drafts: list[Draft], place_name: str, config: Path, choices: Choices) -> FirstSettings:
    """Try some drafts on their files, write the settings, and work out what they would track."""
    rows = by_turbine(part for draft in drafts for part in _tried(draft))
    for draft in (draft for draft in drafts if draft.unfinished):
        draft.make_valid()
    strays = {stray: reason for draft in drafts for stray, reason in draft.strays.items()}
    joined = {turbine: merged(own) for turbine, own in rows.items() if turbine not in strays}
    samples = {
        name: Samples(name, int(own.interval_us[0]), own.start_us, dict(own.signals)) for name, own in joined.items()
    }
    strays |= _totals(list(samples.values())) if len(drafts) > 1 and samples else {}
    samples = {turbine: own for turbine, own in samples.items() if turbine not in strays}
    types = turbine_types(samples, load_gearbox(PRESET, Path()))
    first_us = min((int(own.start_us[0]) for own in samples.values()), default=None)
    if days := [draft.keys["history_from"] for draft in drafts if "history_from" in draft.keys]:
        first_us = to_us(utc_moment(min(days)))  # Only a database's latest rows were sampled.
    first = FirstSettings(park_text(place_name, choices, first_us, types, strays, drafts))
    try:
        config.write_text(first.text, encoding="utf-8", errors="replace")
    except OSError as error:
        raise SettingsError(f"{config}: {error.strerror}. Run this in a folder that you can write to.") from None
    first.notes = list(dict.fromkeys(note for draft in drafts for note in draft.notes))
    first.warnings = list(dict.fromkeys(warning for draft in drafts for warning in draft.warnings))
    reasons = [reason for draft in drafts for reason in draft.unfinished]
    (first.warnings if samples else first.unfinished).extend(reasons)
    if samples:
        park = load_park(config)
        first.turbines = dict.fromkeys(sorted({t for draft in drafts for t in draft.turbines if t} - strays.keys()))
        first.turbines |= {t: summarise(joined[t], park.plan_for(t).chapters[0].gearbox) for t in samples}
        first.notes += rating_notes(types)
        first.warnings += rating_warnings(types)
        geared = (park.plan_for(own.turbines[0]).chapters[0].gearbox for own in types if not own.direct_drive)
        first.warnings += dict.fromkeys(warning for gearbox in geared for warning in gearbox.warnings)
        first.warnings += conflict_warnings(
            sum(conflicts(rows[t]) for t in samples), sum(len(rows[t]) for t in samples)
        )
    return first


def _tried(draft: Draft) -> list[Samples]:
    try:
        return [] if draft.unfinished else complete(draft)
    except UserError as error:
        draft.unfinished.append(str(error))
        return []


def _totals(samples: list[Samples]) -> dict[str, str]:
    """A park's total may also come in a file of its own."""
    codes = np.repeat(np.arange(len(samples)), [len(own.start_us) for own in samples])
    ticks = ticks_of(np.concatenate([own.start_us for own in samples]))
    return park_totals([own.turbine for own in samples], codes, ticks, signal(samples, "power_kw"))
