"""From a park's events and damage to a life factor for each gearbox type and each of its parts."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gearwatch.daemon.errors import UserError
from gearwatch.daemon.gearbox.model import Component
from gearwatch.daemon.history.days import History
from gearwatch.kernels.calibration import Fit, Service, expected_failures, fit_life_factor

ENOUGH_FAILURES = 5


class Stint(NamedTuple):
    """One part on one turbine, from when it was new until it was taken out, or until now."""

    turbine: str
    gearbox: str
    part: str
    elements: tuple[tuple[Component, float], ...]
    """A gear's flank and root, or else the component itself, each with its damage at a life factor of 1."""
    failed: bool


@dataclass(frozen=True)
class Finding:
    """What some stints say of their lives."""

    stints: int
    failures: int
    expected_failures: float
    """On the rating lives."""
    fit: Fit

    @property
    def too_few(self) -> bool:
        return self.failures < ENOUGH_FAILURES


@dataclass(frozen=True)
class Calibration:
    """By gearbox type: the finding for all its parts together, and for each."""

    confidence: float
    gearboxes: dict[str, tuple[Finding, dict[str, Finding]]]
    notes: list[str]


def stints_of(turbine: str, history: History) -> Iterator[Stint]:
    """A failure often ends the data, so one that is recorded after the last sample counts at the damage until then."""
    chapters = history.plan.chapters
    for index, wear in enumerate(history.wears()):
        following = chapters[index + 1] if index + 1 < len(chapters) else None
        is_last = following is None or following.start_us > wear.now_us
        failed = {name for chapter in chapters[index + 1 : None if is_last else index + 2] for name in chapter.failed}
        parts: defaultdict[str, list[tuple[Component, float]]] = defaultdict(list)
        for component, damage in zip(wear.chapter.gearbox.components, wear.damage[0].tolist(), strict=False):
            if following is None or is_last or following.new_gearbox or component.name in following.replaced:
                parts[component.part or component.name].append((component, damage * component.law.life_factor))
        for part, elements in parts.items():
            names = {part, *(component.name for component, _ in elements)}
            yield Stint(turbine, wear.chapter.gearbox.name, part, tuple(elements), bool(names & failed))


def calibrate(stints: Iterable[Stint], confidence: float) -> Calibration:
    """Parts without any damage say nothing of fatigue, and are left out."""
    by_gearbox: defaultdict[str, defaultdict[str, list[Stint]]] = defaultdict(lambda: defaultdict(list))
    notes = []
    for stint in stints:
        if any(damage > 0 for _, damage in stint.elements):
            by_gearbox[stint.gearbox][stint.part].append(stint)
        elif stint.failed:
            notes.append(f"{stint.turbine}: {stint.part} failed without any damage, which no life factor explains.")
    if not by_gearbox:
        raise UserError("No turbine has any damage yet, so there is nothing to calibrate. See `gearwatch status`.")
    gearboxes = {}
    for gearbox, parts in by_gearbox.items():
        findings = {part: _finding(own, confidence) for part, own in parts.items()}
        telling_first = sorted(findings.items(), key=lambda item: (-item[1].failures, -item[1].fit.lower))
        gearboxes[gearbox] = (
            _finding([stint for own in parts.values() for stint in own], confidence),
            dict(telling_first),
        )
    return Calibration(confidence, gearboxes, notes)


def _finding(stints: Sequence[Stint], confidence: float) -> Finding:
    rows = [
        (
            damage,
            component.weibull_shape,
            component.failure_free,
            float(component.count),
            number if stint.failed else -1,
        )
        for number, stint in enumerate(stints)
        for component, damage in stint.elements
    ]
    service = Service(*map(np.array, zip(*rows, strict=True)))
    failures = sum(stint.failed for stint in stints)
    return Finding(len(stints), failures, expected_failures(service, 1.0), fit_life_factor(service, confidence))
