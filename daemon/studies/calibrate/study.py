"""From the service of parts to a life factor for each gearbox type and each of its parts, and the settings that fit."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from gearwatch.daemon.errors import UserError
from gearwatch.daemon.studies.calibrate.stints import Stint as Stint
from gearwatch.daemon.studies.calibrate.stints import service_of
from gearwatch.daemon.studies.calibrate.stints import stints_of as stints_of
from gearwatch.daemon.units import SECOND_US, iso_time
from gearwatch.daemon.wording import rough_time, short_time
from gearwatch.kernels import calibration
from gearwatch.kernels.calibration import ENOUGH_FAILURES as ENOUGH_FAILURES
from gearwatch.kernels.calibration import Fit, expected_failures, factor_expecting, fit_life_factor

_NEGLIGIBLE_FAILURES = 0.01


@dataclass(frozen=True)
class Finding:
    """What some stints say of their lives."""

    stints: int
    failures: int
    expected_failures: float
    """On the rating lives."""
    fit: Fit
    early: tuple[Stint, ...] = ()
    """Those of the failures that wear does not explain, and that the fit takes as survivors."""

    @property
    def fitted_failures(self) -> int:
        return self.failures - len(self.early)

    @property
    def too_few(self) -> bool:
        return self.fitted_failures < ENOUGH_FAILURES


@dataclass(frozen=True)
class Setting:
    """Life factors, rounded as they would be written, and the record as it looks once they are applied."""

    factors: dict[str, float]
    """By part. Those that are left out keep their rating life."""
    expected_failures: dict[str, float]
    counts_agree: bool
    counts_are_probable: bool
    foretells_a_surge: bool
    too_few: bool = False
    """Whether its factors rest on too few failures, or on under half of those on record."""

    @property
    def fits(self) -> bool:
        return self.counts_agree and not self.foretells_a_surge

    @property
    def offered(self) -> bool:
        return self.fits and not self.too_few


@dataclass(frozen=True)
class Calibration:
    """By gearbox type: the finding for all its parts together, and for each."""

    confidence: float
    gearboxes: dict[str, tuple[Finding, dict[str, Finding]]]
    notes: list[str]
    settings: dict[str, tuple[Setting, Setting]] = field(default_factory=dict)
    """By gearbox type with a factor: one for all its parts, and one for each."""


def calibrate(stints: Iterable[Stint], confidence: float, notes: Iterable[str] = ()) -> Calibration:
    """Parts without any damage say nothing of fatigue, and are left out. `notes` are those on the record."""
    by_gearbox: defaultdict[str, defaultdict[str, list[Stint]]] = defaultdict(lambda: defaultdict(list))
    result = Calibration(confidence, {}, [])
    for stint in stints:
        if sum(damage for _, damage in stint.elements) > sum(stint.brought):
            by_gearbox[stint.gearbox][stint.part].append(stint)
        elif stint.failed:
            result.notes.append(f"{_failure(stint)} without any damage, which no life factor explains.")
    if not by_gearbox:
        raise UserError(
            "No turbine has any damage on record, so there is nothing to calibrate. See `gearwatch status`."
        )
    for gearbox, parts in by_gearbox.items():
        early = {part: _early(own, confidence) for part, own in parts.items()}
        findings = {part: _finding(own, early[part], confidence) for part, own in parts.items()}
        all_early = [stint for own in early.values() for stint in own]
        whole = _finding([stint for own in parts.values() for stint in own], all_early, confidence)
        telling_first = sorted(findings.items(), key=lambda item: (-item[1].failures, -item[1].fit.lower))
        result.gearboxes[gearbox] = whole, dict(telling_first)
        result.notes.extend(
            f"{_failure(stint)}, too early for wear beside what the others lasted. The fit leaves this failure out: "
            "look for a fault in manufacture, fitting or the log."
            for stint in all_early
        )
        if whole.fit.factor:
            common, own = dict.fromkeys(parts, whole.fit.factor), _own_factors(parts, dict(telling_first), confidence)
            result.settings[gearbox] = _applied(common, parts, findings), _applied(own, parts, findings)
    result.notes.extend(notes)
    return result


def _failure(stint: Stint) -> str:
    if stint.span_us is None:
        return f"{stint.turbine}: {stint.part} failed"
    new_us, end_us = stint.span_us
    day, age = short_time(iso_time(end_us), date_only=True), rough_time(max(end_us - new_us, 0) / SECOND_US)
    return f"{stint.turbine}: {stint.part} failed on {day} after {age}"


def _early(stints: Sequence[Stint], confidence: float) -> list[Stint]:
    return [stints[number] for number in calibration.early_failures(service_of(stints), confidence)]


def _as_fitted(stints: Iterable[Stint], early: Sequence[Stint]) -> list[Stint]:
    return [stint._replace(failed=False) if stint.failed and stint in early else stint for stint in stints]


def _finding(stints: Sequence[Stint], early: Sequence[Stint], confidence: float) -> Finding:
    service, failures = service_of(_as_fitted(stints, early)), sum(stint.failed for stint in stints)
    fit = fit_life_factor(service, confidence)
    return Finding(len(stints), failures, expected_failures(service, 1.0), fit, tuple(early))


def _own_factors(
    parts: Mapping[str, Sequence[Stint]], findings: Mapping[str, Finding], confidence: float
) -> dict[str, float]:
    """A factor for each part with enough failures. The other parts keep their rating lives.

    Where those of the parts that never failed would spoil the count, they are lengthened as little as will do: until
    they expect half as many failures as the others had, and no more than could have been missed by luck.
    """
    factors = {part: f.fit.factor for part, f in findings.items() if f.fit.factor and not f.too_few}
    allowed = min(sum(finding.fitted_failures for finding in findings.values()) / 2, -math.log1p(-confidence))
    sound = [part for part, f in findings.items() if not f.fit.factor and f.expected_failures > _NEGLIGIBLE_FAILURES]
    if sum(findings[part].expected_failures for part in sound) > allowed:
        service = service_of([stint for part in sound for stint in parts[part]])
        factors |= dict.fromkeys(sound, factor_expecting(service, allowed))
    return factors


def _applied(
    factors: Mapping[str, float], parts: Mapping[str, Sequence[Stint]], findings: Mapping[str, Finding]
) -> Setting:
    """Judge some factors by the record. A part that has too few failures for one may fail more often than expected."""
    rounded = {part: float(f"{factor:.3g}") for part, factor in factors.items()}
    expected = {part: expected_failures(service_of(own, rounded), 1.0) for part, own in parts.items()}
    excused = {part: 0 if part in factors else findings[part].fitted_failures for part in parts}
    happened = np.array([float(findings[part].failures) for part in parts])
    counts = happened, np.array([max(expected[part], excused[part]) for part in parts])
    fitted = [stint for part, own in parts.items() for stint in _as_fitted(own, findings[part].early)]
    return Setting(
        factors=rounded,
        expected_failures=expected,
        counts_agree=calibration.counts_agree(*counts),
        counts_are_probable=calibration.counts_are_probable(*counts),
        foretells_a_surge=calibration.foretells_a_surge(service_of(fitted, rounded), 1.0),
        too_few=sum(findings[part].fitted_failures for part in factors) < max(ENOUGH_FAILURES, sum(excused.values())),
    )
