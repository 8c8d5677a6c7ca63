"""The shape of the results: what `status --json` prints, `/api/status` serves, and the metrics are made from.

A time that has no end is None. Times of day are ISO 8601 in UTC.
"""

import math
from typing import NotRequired, TypedDict


class ComponentResult(TypedDict):
    """Damage and used capacity are those of one unit; reliability and `rul_seconds` those of all `count` units."""

    kind: str
    stage: str | None
    element_class: str
    count: int
    since: str
    damage: float
    measured_damage: float
    estimated_damage: float
    scatter_damage: float
    """The part of `measured_damage` that the correction for load scatter added."""
    used_capacity: float
    reliability: float
    rul_seconds: float | None
    miner_life_seconds: float | None
    pitting_probability: NotRequired[float]


class Bounds(TypedDict):
    """The results if all torque is off by its stated uncertainty."""

    torque_uncertainty: float
    rul_lower_seconds: float | None
    rul_upper_seconds: float | None
    mission_risk_lower: dict[str, float]
    mission_risk_upper: dict[str, float]


class TurbineResult(TypedDict):
    """A turbine without usable data has a `reliability` of None, and no other figure either."""

    gearbox: str
    preset: str | None
    latitude: float | None
    longitude: float | None
    commissioned: str | None
    first_sample: str | None
    last_sample: str | None
    """The end of the last usable sample: the "now" of every figure."""
    forecast: str | None
    measured_seconds: float
    unmeasured_seconds: float
    estimated_seconds: float
    coverage: float
    energy_joules: float
    reliability: float | None
    used_capacity: float | None
    rul_seconds: float | None
    mission_risk: dict[str, float]
    limiting_component: str | None
    static_reliability: float | None
    miner_life_seconds: float | None
    bounds: Bounds | None
    components: dict[str, ComponentResult]
    unusable_samples: dict[str, int]
    """Samples that were counted as gaps, by reason."""
    ignored_values: dict[str, int]
    """Samples that were used without some faulty values, by reason."""
    warnings: list[str]
    """Signs that the data or the settings are wrong."""
    notes: list[str]
    """Assumptions that the figures rest on."""
    not_covered: list[str]


class FileReport(TypedDict):
    """A file that was refused or skipped, or read with warnings."""

    path: str
    outcome: str
    reason: str | None
    warnings: list[str]


class SourceReport(TypedDict):
    """One [[source]]. With a `problem`, no new data is coming from it or from a part of it."""

    path: str
    files: int
    problem: str | None
    ever_read: bool


class Scan(TypedDict):
    """The passes over the exports."""

    last_successful: str | None
    duration_seconds: float | None
    pending_files: int
    """Above 0 while a pass is under way or was cut short. The figures then lack those files."""
    settings: str | None
    """A digest of the settings of the last pass that finished."""


class ParkReport(TypedDict):
    """All but the turbines."""

    park: str
    version: str
    confidence: float
    gaps: str
    missions: list[str]
    expected_failures: dict[str, float]
    scan: Scan
    sources: list[SourceReport]
    files: dict[str, int]
    file_reports: list[FileReport]
    rows: dict[str, int]


class Status(ParkReport):
    """The whole park."""

    turbines: dict[str, TurbineResult]


def worst_first(status: Status) -> list[tuple[str, TurbineResult]]:
    """The turbines by rising remaining life. Those without a figure come last."""

    def badness(item: tuple[str, TurbineResult]) -> tuple[bool, float, str]:
        name, result = item
        return result["reliability"] is None, endless(result["rul_seconds"]), name

    return sorted(status["turbines"].items(), key=badness)


def weakest_first(result: TurbineResult) -> list[tuple[str, ComponentResult]]:
    """A turbine's components by rising remaining life."""
    return sorted(result["components"].items(), key=lambda item: endless(item[1]["rul_seconds"]))


def finite(value: float) -> float | None:
    """The inverse of `endless`."""
    return None if math.isinf(value) else float(value)


def endless(seconds: float | None) -> float:
    """A life as a number: infinite where it has no end."""
    return float("inf") if seconds is None else seconds
