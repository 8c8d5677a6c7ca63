"""The Prometheus metrics. File names and error texts are never labels."""

import dataclasses
import platform
from collections import Counter
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from prometheus_client import Metric, generate_latest
from prometheus_client.registry import Collector

from gearwatch.daemon.results import SEVERITIES, Action, Heat, Status, TurbineResult, endless
from gearwatch.daemon.units import SECOND_US, YEAR_S, time_us
from gearwatch.daemon.version import VERSION
from gearwatch.daemon.web.exposition import kind_of

Point = tuple[str, dict[str, str], float]
"""A metric's name without `gearwatch_`, its further labels, and its value."""
Encoder = Callable[[Collector], bytes]
"""Writes one of prometheus-client's formats."""

_LONGEST_TEXT = 500

HELP = {
    "gearbox_reliability_ratio": "Probability that a gearbox with this load history has had no fatigue failure.",
    "gearbox_used_capacity": "Used capacity of the gearbox as a series system.",
    "gearbox_rul_seconds": "Remaining useful life at the park's confidence, from the last sample on.",
    "gearbox_rul_lower_seconds": "Remaining useful life if torque is higher by its stated uncertainty.",
    "gearbox_rul_upper_seconds": "Remaining useful life if torque is lower by its stated uncertainty.",
    "gearbox_mission_risk_ratio": "Probability of a fatigue failure within the mission.",
    "gearbox_mission_risk_lower_ratio": "Mission risk if torque is lower by its stated uncertainty.",
    "gearbox_mission_risk_upper_ratio": "Mission risk if torque is higher by its stated uncertainty.",
    "gearbox_forecast_rul_lower_seconds": "Lower end of the remaining useful life's 90 % range.",
    "gearbox_forecast_rul_upper_seconds": "Upper end of the remaining useful life's 90 % range.",
    "gearbox_forecast_mission_risk_lower_ratio": "Lower end of the mission risk's 90 % range.",
    "gearbox_forecast_mission_risk_upper_ratio": "Upper end of the mission risk's 90 % range.",
    "gearbox_any_cause_risk_ratio": "Probability of a gearbox failure of any cause within the mission.",
    "gearbox_static_reliability_ratio": "Reliability at the same age on the design load spectrum.",
    "gearbox_miner_life_seconds": "Time until the first component has used its L10, by Miner's rule.",
    "gearbox_limiting_component_info": "Names the component with the shortest remaining useful life.",
    "gearbox_assumed_risk_share_ratio": "Share of the longest mission's fatigue hazard that rests on assumed parts.",
    "component_used_capacity": "Used capacity of one unit.",
    "component_damage_ratio": "Share of its L10 that one unit has used, measured and estimated.",
    "component_estimated_damage_ratio": "The part of the damage that was estimated for gaps.",
    "component_scatter_damage_ratio": "The part of the damage that the correction for load scatter added.",
    "component_reliability_ratio": "Reliability of all the component's units.",
    "component_rul_seconds": "Remaining useful life of all the component's units.",
    "component_risk_share_ratio": "The component's share of the longest mission's fatigue hazard.",
    "component_pitting_probability_ratio": "Probability of a critical pitting crack, given the inspections.",
    "turbine_info": "The turbine's gearbox, the preset that it rests on if any, and the forecast in use.",
    "turbine_last_sample_timestamp_seconds": "End of the last usable sample.",
    "turbine_coverage_ratio": "Share of the time since commissioning, or the first sample, that was measured.",
    "turbine_measured_seconds": "Measured time.",
    "turbine_energy_joules": "Electrical energy in the measured time.",
    "turbine_latitude_degrees": "Latitude of the turbine.",
    "turbine_longitude_degrees": "Longitude of the turbine.",
    "turbine_unusable_samples": "Stored samples that count as gaps, by reason.",
    "turbine_ignored_values": "Stored samples that count without some faulty values, by reason.",
    "turbine_warnings": "Number of warnings about the turbine's data, which `gearwatch status` lists.",
    "turbine_conflicting_samples": "Samples for which two rows give clearly different values, after corrections.",
    "turbine_heat_excess_kelvin": "How much warmer than normal it runs, beyond what the other turbines show.",
    "turbine_heat_alarm": "1 while the excess temperature is in alarm.",
    "turbine_heat_damage_ratio": "The factor by which the oil's excess has raised a bearing's damage in this alarm.",
    "turbine_heat_life_lost_seconds": "The life that the oil's excess has used in this alarm.",
    "turbine_open_findings": "Damage that has been seen, and is not yet repaired, replaced or cleared, by severity.",
    "turbine_overdue_findings": "Open findings that are past their due date.",
    "turbine_action_priority": "A thing to do: 1 act now, 2 overdue, 3 heat alarm, 4 plan a repair, 5 watch.",
    "park_expected_failures": "Gearboxes that are expected to fail of fatigue within the mission.",
    "park_any_cause_expected_failures": "Gearbox failures of any cause to expect within the mission, with repeats.",
    "park_field_failures_per_second": "A gearbox's failure rate of any cause, given the park's own record.",
    "park_field_failures_lower_per_second": "Lower end of that rate's 90 % range.",
    "park_field_failures_upper_per_second": "Upper end of that rate's 90 % range.",
    "park_recorded_failures": "The park's own failures that the rate rests on.",
    "park_recorded_seconds": "The turbines' time on record that the rate rests on.",
    "park_warnings": "Number of warnings that concern no single turbine or file.",
    "park_confidence_ratio": "The confidence of the remaining useful lives.",
    "files": "Exports on disk, by outcome.",
    "files_with_warnings": "Exports on disk that have warnings.",
    "pending_files": "Exports that the pass under way has yet to read.",
    "rows": "Rows of all exports that were read, as accepted or by the reason for dropping them.",
    "failing_sources": "Sources whose folder or database is unreadable, or in which no file can be read.",
    "last_successful_scan_timestamp_seconds": "End of the last pass that finished, or 0 before the first.",
    "scan_duration_seconds": "Duration of the last pass that finished.",
    "scans_total": "Passes since the daemon started, by outcome.",
    "poll_interval_seconds": "Time between passes.",
    "settings_valid": "0 while the settings on disk are wrong and older ones are in use.",
    "start_timestamp_seconds": "When the daemon started.",
    "build_info": "The versions of gearwatch and Python.",
}


@dataclass(frozen=True)
class Health:
    """What only the running daemon knows."""

    park: str
    poll_s: float
    started_s: float
    settings_error: str | None = None
    scan_error: str | None = None
    scans: Mapping[str, int] = dataclasses.field(default_factory=lambda: {"success": 0, "failure": 0})


def turbine_points(result: TurbineResult, *, components: bool = True) -> Iterator[Point]:
    """The series of one turbine. Without usable data it has no figure of reliability."""
    info = {"gearbox": result["gearbox"], "preset": result["preset"] or "", "forecast": result["forecast"] or ""}
    yield "turbine_info", info, 1
    yield "turbine_coverage_ratio", {}, result["coverage"]
    yield "turbine_measured_seconds", {}, result["measured_seconds"]
    yield "turbine_energy_joules", {}, result["energy_joules"]
    yield "turbine_warnings", {}, len(result["warnings"])
    yield from _by("turbine_unusable_samples", "reason", result["unusable_samples"])
    yield from _by("turbine_ignored_values", "reason", result["ignored_values"])
    if "conflicting_samples" in result:
        yield "turbine_conflicting_samples", {}, result["conflicting_samples"]
    yield from _heat_points(result["heat"]) if "heat" in result else ()
    if result["latitude"] is not None and result["longitude"] is not None:
        yield "turbine_latitude_degrees", {}, result["latitude"]
        yield "turbine_longitude_degrees", {}, result["longitude"]
    if result["last_sample"] is not None:
        yield "turbine_last_sample_timestamp_seconds", {}, time_us(result["last_sample"]) / SECOND_US
        yield from _gearbox_points(result)
        yield from component_points(result) if components else ()


def render_turbines(status: Status, encode: Encoder = generate_latest) -> bytes:
    """Write every turbine's series as text for Prometheus. The daemon's /metrics uses `TurbineLines` instead."""
    points = (
        (name, {"park": status["park"], "turbine": turbine, **labels}, value)
        for turbine, result in status["turbines"].items()
        for name, labels, value in turbine_points(result)
    )
    return render_points(points, encode)


def render_park(status: Status | None, health: Health, encode: Encoder = generate_latest) -> bytes:
    """The exposition of the park and the daemon."""
    points = (*_daemon_points(status, health), *(_park_points(status) if status else ()))
    return render_points(((name, {"park": health.park, **labels}, value) for name, labels, value in points), encode)


def _gearbox_points(result: TurbineResult) -> Iterator[Point]:
    for name, value in (
        ("gearbox_reliability_ratio", result["reliability"]),
        ("gearbox_used_capacity", result["used_capacity"]),
        ("gearbox_static_reliability_ratio", result["static_reliability"]),
        ("gearbox_assumed_risk_share_ratio", result.get("assumed_risk_share")),
    ):
        if value is not None:
            yield name, {}, value
    yield "gearbox_rul_seconds", {}, endless(result["rul_seconds"])
    yield "gearbox_miner_life_seconds", {}, endless(result["miner_life_seconds"])
    yield from _by("gearbox_mission_risk_ratio", "mission", result["mission_risk"])
    if result["limiting_component"] is not None:
        yield "gearbox_limiting_component_info", {"component": result["limiting_component"]}, 1
    yield from _by("gearbox_any_cause_risk_ratio", "mission", result.get("any_cause_risk", {}))
    for name, ends in (("gearbox_forecast", result.get("forecast_range")), ("gearbox", result["bounds"])):
        if ends:
            yield f"{name}_rul_lower_seconds", {}, endless(ends["rul_lower_seconds"])
            yield f"{name}_rul_upper_seconds", {}, endless(ends["rul_upper_seconds"])
            yield from _by(f"{name}_mission_risk_lower_ratio", "mission", ends["mission_risk_lower"])
            yield from _by(f"{name}_mission_risk_upper_ratio", "mission", ends["mission_risk_upper"])


def _heat_points(heat: Heat) -> Iterator[Point]:
    for name, signal in (("oil", heat["oil"]), ("bearing", heat["bearing"])):
        if signal:
            yield "turbine_heat_excess_kelvin", {"signal": name}, signal["excess_k"]
            yield "turbine_heat_alarm", {"signal": name}, signal["alarm"]
    if heat["damage_factor"] is not None and heat["life_lost_seconds"] is not None:
        yield "turbine_heat_damage_ratio", {}, heat["damage_factor"]
        yield "turbine_heat_life_lost_seconds", {}, heat["life_lost_seconds"]


def component_points(result: TurbineResult, only: Container[str] | None = None) -> Iterator[Point]:
    """The series of a turbine's components, or of some."""
    has_scatter = np.any([component["scatter_damage"] for component in result["components"].values()])
    for name, component in result["components"].items():
        if only is not None and name not in only:
            continue
        labels = {"component": name}
        yield "component_used_capacity", labels, component["used_capacity"]
        yield "component_damage_ratio", labels, component["damage"]
        yield "component_estimated_damage_ratio", labels, component["estimated_damage"]
        yield "component_reliability_ratio", labels, component["reliability"]
        yield "component_rul_seconds", labels, endless(component["rul_seconds"])
        if "risk_share" in component:
            yield "component_risk_share_ratio", labels, component["risk_share"]
        if has_scatter:
            yield "component_scatter_damage_ratio", labels, component["scatter_damage"]
        if "pitting_probability" in component:
            yield "component_pitting_probability_ratio", labels, component["pitting_probability"]


def _action_points(status: Status) -> Iterator[Point]:
    """The list of what to do, and the counts of findings. These include a turbine that only the log knows."""
    actions = status["actions"]
    found = Counter((action["turbine"], action["severity"]) for action in actions)
    overdue = Counter(action["turbine"] for action in actions if action["overdue"])
    for turbine in dict.fromkeys([*status["turbines"], *(action["turbine"] for action in actions)]):
        for severity in SEVERITIES:
            yield "turbine_open_findings", {"turbine": turbine, "severity": severity}, found[turbine, severity]
        yield "turbine_overdue_findings", {"turbine": turbine}, overdue[turbine]
    # Two that read alike would be one series, so the more urgent stands for both.
    priorities = {(own["turbine"], own["kind"], own["text"][:_LONGEST_TEXT]): _priority(own) for own in actions[::-1]}
    for (turbine, kind, text), priority in priorities.items():
        yield "turbine_action_priority", {"turbine": turbine, "kind": kind, "text": text}, priority


def _priority(action: Action) -> int:
    if action["overdue"] and action["severity"] != "act":
        return 2
    return {"act": 1, None: 3, "plan": 4, "watch": 5}[action["severity"]]


def _park_points(status: Status) -> Iterator[Point]:
    yield from _action_points(status) if "actions" in status else ()
    yield from _by("park_expected_failures", "mission", status["expected_failures"])
    if field := status.get("field"):
        yield from _by("park_any_cause_expected_failures", "mission", field["expected_failures"])
        yield "park_field_failures_per_second", {}, field["rate_per_year"] / YEAR_S
        yield "park_field_failures_lower_per_second", {}, field["rate_lower"] / YEAR_S
        yield "park_field_failures_upper_per_second", {}, field["rate_upper"] / YEAR_S
        yield "park_recorded_failures", {}, field["failures"]
        yield "park_recorded_seconds", {}, field["turbine_years"] * YEAR_S
    yield "park_warnings", {}, len(status.get("warnings", ()))
    yield "park_confidence_ratio", {}, status["confidence"]
    yield from _by("files", "outcome", status["files"])
    yield "files_with_warnings", {}, sum(bool(report["warnings"]) for report in status["file_reports"])
    yield "pending_files", {}, status["scan"]["pending_files"]
    yield from _by("rows", "outcome", status["rows"])
    yield "failing_sources", {}, sum(source["problem"] is not None for source in status["sources"])
    if status["scan"]["duration_seconds"] is not None:
        yield "scan_duration_seconds", {}, status["scan"]["duration_seconds"]


def _daemon_points(status: Status | None, health: Health) -> Iterator[Point]:
    last_scan = status["scan"]["last_successful"] if status else None
    yield "last_successful_scan_timestamp_seconds", {}, time_us(last_scan) / SECOND_US if last_scan else 0
    yield from _by("scans_total", "outcome", health.scans)
    yield "poll_interval_seconds", {}, health.poll_s
    yield "settings_valid", {}, health.settings_error is None
    yield "start_timestamp_seconds", {}, health.started_s
    yield "build_info", {"version": VERSION, "python": platform.python_version()}, 1


def _by(name: str, label: str, values: Mapping[str, float]) -> Iterator[Point]:
    return ((name, {label: key}, value) for key, value in values.items())


def render_points(points: Iterable[Point], encode: Encoder) -> bytes:
    """The exposition of some points, without OpenMetrics' last line, so that more can follow."""
    return encode(_Families(points)).removesuffix(b"# EOF\n")


class _Families(Collector):
    def __init__(self, points: Iterable[Point]) -> None:
        self._points = points

    def collect(self) -> Iterable[Metric]:
        families: dict[str, Metric] = {}
        for name, labels, value in self._points:
            if name not in families:
                families[name] = Metric(f"gearwatch_{name.removesuffix('_total')}", HELP[name], kind_of(name))
            families[name].add_sample(f"gearwatch_{name}", labels, value)
        return families.values()
