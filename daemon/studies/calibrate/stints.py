"""From a park's events and damage to the service of each of its parts."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gearwatch.daemon.gearbox.model import Component
from gearwatch.daemon.history.days import History
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.results import Status, all_turbines
from gearwatch.daemon.units import BEGINNING_US, DAY_US, END_US, time_us
from gearwatch.daemon.wording import counted, listed
from gearwatch.kernels.calibration import Service

_SOON_US = 90 * DAY_US


class Stint(NamedTuple):
    """One part on one turbine, from when it was put in until it was taken out, or until now."""

    turbine: str
    gearbox: str
    part: str
    elements: tuple[tuple[Component, float], ...]
    """A gear's flank and root, or else the component itself, each with its damage at a life factor of 1."""
    failed: bool
    entry: tuple[float, ...] = ()
    """Each element's damage when the record began, if the part is older than that."""
    span_us: tuple[int, int] | None = None
    """When it was new, and when it failed or was last seen."""
    brought: tuple[float, ...] = ()
    """Each element's damage when the part was put in, if it had run before."""


def stints_of(turbine: str, history: History, recorded_since_us: int | None = None) -> Iterator[Stint]:
    """The stints of all the parts that a turbine has had since its record began.

    A failure often ends the data, so one that is recorded after the last sample counts at the damage until then.
    """
    chapters = history.plan.chapters
    since_us = BEGINNING_US if recorded_since_us is None else recorded_since_us
    at_entry = history.wear_at(since_us - 1)  # Before any event of that moment, which is on record.
    put_in_used_us: dict[str, int] = {}
    for index, wear in enumerate(history.wears()):
        put_in_used_us |= dict.fromkeys(wear.chapter.used, wear.chapter.start_us)
        if wear.now_us < since_us:
            continue
        following = chapters[index + 1] if index + 1 < len(chapters) else None
        is_last = following is None or following.start_us > wear.now_us
        # A log may give one repair several rows, of which any may name the failure.
        later = [c for c in chapters[index + 1 :] if is_last or c.start_us == chapters[index + 1].start_us]
        failed_us = {name: chapter.start_us for chapter in reversed(later) for name in chapter.failed}
        components = wear.chapter.gearbox.components
        parts: defaultdict[str, list[int]] = defaultdict(list)
        for at, component in enumerate(components):
            if following is None or is_last or following.new_gearbox or component.name in following.replaced:
                parts[component.part or component.name].append(at)
        factors = np.array([component.law.life_factor for component in components])
        for part, own in parts.items():
            elements = tuple(zip((components[at] for at in own), wear.damage[0, own] * factors[own], strict=True))
            end_us = min(failed_us.get(name, END_US) for name in (part, *(components[at].name for at in own)))
            new_us = int(wear.since_us[own[0]])
            put_in_us = max(new_us, put_in_used_us.get(components[own[0]].name, new_us))
            if put_in_us == end_us == wear.chapter.start_us:  # An earlier row of this repair has ended its stint.
                continue
            entry = tuple(at_entry.damage[0, own] * factors[own]) if at_entry and put_in_us < since_us else ()
            span_us = new_us, wear.now_us if end_us == END_US else end_us
            brought = tuple(wear.brought[own] * factors[own]) if put_in_us > new_us else ()
            yield Stint(turbine, wear.chapter.gearbox.name, part, elements, end_us < END_US, entry, span_us, brought)


def park_stints(park: Park, db: sqlite3.Connection, status: Status) -> Iterator[Stint]:
    """Retired turbines count too."""
    for name in all_turbines(status):
        yield from stints_of(name, History(db, name, park.plan_for(name)), park.field.recorded_since_us)


def record_notes(park: Park, status: Status) -> Iterator[str]:
    """Where a park's record is not used, or may mislead."""
    since_us = BEGINNING_US if park.field.recorded_since_us is None else park.field.recorded_since_us
    last_us = {name: time_us(last) for name, result in all_turbines(status).items() if (last := result["last_sample"])}
    events = [(name, chapter) for name, plan in park.plans.items() for chapter in plan.chapters]
    yield from dict.fromkeys(
        text for name in last_us for c in park.plan_for(name).chapters for text in c.gearbox.warnings
    )
    failures = [(name, chapter.start_us) for name, chapter in events if chapter.failed]
    on_record = [(name, at_us) for name, at_us in failures if min(at_us, last_us.get(name, -END_US)) >= since_us]
    if left_out := [name for name, at_us in failures if (name, at_us) not in on_record]:
        yield (
            f"The fit leaves out {counted(len(left_out), 'failure')} of {_listed_once(left_out)}, from before "
            "`recorded_since` or of a turbine without data on record."
        )
    if late := [name for name, at_us in on_record if at_us > last_us[name] + _SOON_US]:
        yield (
            f"{_listed_once(late)} failed long after the last sample. That counts at the damage until then, so the "
            "lives come out too short. Ingest the later data."
        )
    if others := sum(bool(c.other_failure and not c.failed and c.start_us >= since_us) for _, c in events):
        yield (
            f"The fit leaves out {counted(others, 'failure')} of no known component (`other_failure`). If any was of "
            "a tracked one, the lives come out too long."
        )
    if pastless := [name for name, c in events if c.donor and c.donor.turbine not in last_us and not c.used_age_s]:
        yield (
            f"The used parts of {_listed_once(pastless)} come from a turbine without data, and count as new. So the "
            "lives come out too short. Give their event an `age`."
        )
    if undated := [name for name in last_us if park.plan_for(name).commissioned_us is None]:
        yield (
            f"Without `commissioned`, the parts of {listed(undated)} count as new at the first sample. If they are "
            "older, the lives come out too short."
        )


def service_of(stints: Sequence[Stint], life_factors: Mapping[str, float] | None = None) -> Service:
    """A failure has the number of its stint. The damage is that under `life_factors`, which are by part."""
    rows = []
    for number, stint in enumerate(stints):
        factor, failure = (life_factors or {}).get(stint.part, 1.0), number if stint.failed else -1
        none = [0.0] * len(stint.elements)
        for (part, damage), entry, brought in zip(
            stint.elements, stint.entry or none, stint.brought or none, strict=True
        ):
            law = part.weibull_shape, part.failure_free, part.count
            rows.append((damage / factor, *law, failure, entry / factor, brought / factor))
    return Service(*map(np.array, zip(*rows, strict=True)))


def _listed_once(names: Sequence[str]) -> str:
    return listed(list(dict.fromkeys(names)))
