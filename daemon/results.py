"""The shape of the results: what `status --json` prints, `/api/status` serves, and the metrics are made from.

A time that has no end is None. Times of day are ISO 8601 in UTC. Results that an earlier release stored lack the keys
that are not required, until the next pass.
"""

import math
from collections.abc import Mapping
from typing import Literal, NotRequired, TypedDict, cast

from gearwatch.daemon.units import duration_seconds

Severity = Literal["watch", "plan", "act"]
"""What a finding calls for: to look again, to repair at a convenient time, or to act now."""
SEVERITIES: tuple[Severity, ...] = "watch", "plan", "act"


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
    risk_share: NotRequired[float]
    """Its share of the longest mission's fatigue hazard; 0 for all where there is none."""
    rul_revolutions: NotRequired[float | None]
    """`rul_seconds` in its own revolutions under load, or in the rotor's where its speed is not known."""


class Bounds(TypedDict):
    """The results if all torque is off by its stated uncertainty."""

    torque_uncertainty: float
    rul_lower_seconds: float | None
    rul_upper_seconds: float | None
    mission_risk_lower: dict[str, float]
    mission_risk_upper: dict[str, float]


class ForecastRange(TypedDict):
    """A 90 % range for the weather, the length of the record and the stated torque uncertainty."""

    rul_lower_seconds: float | None
    rul_upper_seconds: float | None
    mission_risk_lower: dict[str, float]
    mission_risk_upper: dict[str, float]


class HeatSignal(TypedDict):
    """How much warmer than normal one temperature runs."""

    excess_k: float
    alarm: bool
    since: str | None
    """When the present alarm began."""
    onset: NotRequired[str]
    """In an alarm, the first of the warm days that led to it."""


class Heat(TypedDict):
    """A temperature that cannot be judged is None, and `reasons` says why."""

    oil: HeatSignal | None
    bearing: HeatSignal | None
    reasons: dict[str, str]
    damage_factor: float | None
    """In an oil alarm, how much the excess has raised the bearings' damage, and in `life_lost_seconds` its cost."""
    life_lost_seconds: float | None
    heat_began: NotRequired[str]
    """The first day that is priced, which is a few days before the alarm."""
    priced_component: NotRequired[str]
    """The bearing to which the heat added the most damage. The cost is that damage, as time of its normal wear."""
    rul_shortening_seconds: NotRequired[float | None]
    """How much longer `rul_seconds` would be without the excess, from which the forecast learns too."""


class OpenFinding(TypedDict):
    """Damage that somebody has seen, and that is not yet repaired, replaced or cleared."""

    at: str
    text: str
    component: str | None
    """None for somewhere in the gearbox."""
    severity: Severity
    method: str | None
    due: str | None
    overdue: bool


class Action(TypedDict):
    """One thing to do. Its text begins with the action."""

    turbine: str
    kind: Literal["finding", "heat"]
    since: str
    text: str
    severity: Severity | None
    """A heat alarm has none, and is never `overdue`."""
    overdue: bool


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
    forecast_range: NotRequired[ForecastRange | None]
    failure_free_missions: NotRequired[list[str]]
    """The missions whose fatigue risk is 0 only because every part stays within its failure-free share."""
    standstill_seconds: NotRequired[float]
    """The time in long standstills, which the forecast does not learn from."""
    any_cause_risk: NotRequired[dict[str, float]]
    conflicting_samples: NotRequired[int]
    heat: NotRequired[Heat]
    retired: NotRequired[str]
    rated_power_kw: NotRequired[float]
    """The present gearbox's design rating."""
    findings: NotRequired[list[OpenFinding]]
    """The most urgent first. They change no other figure."""
    last_inspected: NotRequired[str | None]
    serial: NotRequired[str | None]
    next_year_fatigue_failures: NotRequired[float]
    """How many to expect in the year after the last sample, repeat failures included."""
    assumed_risk_share: NotRequired[float]
    """The share of the longest mission's fatigue hazard that rests on assumed parts."""


class Addition(TypedDict, total=False):
    """What the rest of the park adds to a turbine's own result. Its warnings and notes come after the turbine's."""

    any_cause_risk: dict[str, float]
    heat: Heat
    retired: str
    rated_power_kw: float
    findings: list[OpenFinding]
    last_inspected: str | None
    serial: str | None
    warnings: list[str]
    notes: list[str]


class FieldResult(TypedDict):
    """Gearbox failures of any cause per turbine-year, with a 90 % range, and the record behind them."""

    rate_per_year: float
    rate_lower: float
    rate_upper: float
    failures: int
    turbine_years: float
    expected_failures: dict[str, float]
    """In the whole park, by mission. Repeat failures count."""
    published_rate_per_year: float
    weight: float


class Spread(TypedDict):
    """A mean, and the values that are not exceeded with a probability of 10, 50 and 90 %."""

    mean: float
    p10: float
    p50: float
    p90: float


class NextYear(TypedDict):
    """The park's gearbox failures of any cause in the year after its last sample. Without [costs], money is None."""

    failures: Spread
    cost: Spread | None
    committed_cost: float | None
    """Of the repairs that open findings call for, which come on top of `cost`."""
    currency: str | None
    note: str | None


class CorrectionReport(TypedDict):
    """One correction, former name or ignored turbine of the settings."""

    place: str
    """Such as "correction 2"."""
    description: str
    samples: int
    """How many it affects."""


class ParkFigures(TypedDict):
    """The keys of `ParkReport` that follow from the turbines' results."""

    expected_failures: dict[str, float]
    field: FieldResult
    actions: NotRequired[list[Action]]
    next_year: NotRequired[NextYear]
    warnings: list[str]
    notes: list[str]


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
    """By mission, the gearboxes that are expected to fail of fatigue: at most one for each turbine."""
    scan: Scan
    sources: list[SourceReport]
    files: dict[str, int]
    file_reports: list[FileReport]
    rows: dict[str, int]
    field: NotRequired[FieldResult]
    next_year: NotRequired[NextYear]
    corrections: NotRequired[list[CorrectionReport]]
    actions: NotRequired[list[Action]]
    """The most urgent first: findings to act on, overdue ones, heat alarms, findings to plan for and to watch."""
    warnings: NotRequired[list[str]]
    """Those that concern no single turbine or file, as do `notes`."""
    notes: NotRequired[list[str]]


class Status(ParkReport):
    """The whole park."""

    turbines: dict[str, TurbineResult]
    retired: NotRequired[dict[str, TurbineResult]]


def whole_status(
    report: ParkReport, turbines: Mapping[str, TurbineResult], additions: Mapping[str, Addition]
) -> Status:
    """The park's report with its turbines, by name."""
    results = {name: cast(TurbineResult, added(turbines[name], additions.get(name, {}))) for name in sorted(turbines)}
    retired = {name: result for name, result in results.items() if "retired" in result}
    return Status(**report, turbines={n: r for n, r in results.items() if n not in retired}, retired=retired)


def added(first: TurbineResult | Addition, second: Addition) -> Addition:
    """The keys of both, with the warnings and the notes of both."""
    both = cast(Addition, {**first, **second})
    for key in ("warnings", "notes"):
        if key in first and key in second:
            both[key] = first[key] + second[key]
    return both


def all_turbines(status: Status) -> dict[str, TurbineResult]:
    """Those in service, and the retired ones."""
    return status["turbines"] | status.get("retired", {})


def worst_first(status: Status) -> list[tuple[str, TurbineResult]]:
    """The turbines with a finding to act on, those with one to plan for, and the rest; each by rising remaining life.

    Within each group, those without a figure come last.
    """

    def badness(item: tuple[str, TurbineResult]) -> tuple[bool, bool, bool, float, str]:
        name, result = item
        found = {finding["severity"] for finding in result.get("findings", ())}
        seen = "act" not in found, not found & {"act", "plan"}
        return *seen, result["reliability"] is None, endless(result["rul_seconds"]), name

    return sorted(status["turbines"].items(), key=badness)


def longest_mission(report: ParkReport) -> str:
    """The mission that risks are compared by."""
    return max(report["missions"], key=duration_seconds)


def weakest_first(result: TurbineResult) -> list[tuple[str, ComponentResult]]:
    """A turbine's components by rising remaining life."""
    return sorted(result["components"].items(), key=lambda item: endless(item[1]["rul_seconds"]))


def finite(value: float) -> float | None:
    """The inverse of `endless`."""
    return None if math.isinf(value) else float(value)


def endless(seconds: float | None) -> float:
    """A life as a number: infinite where it has no end."""
    return float("inf") if seconds is None else seconds
