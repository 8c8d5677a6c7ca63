"""The dashboard of the data and the daemons."""

from grafana_foundation_sdk.builders.dashboard import Dashboard

from deploy.grafana.generator.frame import dashboard
from deploy.grafana.generator.panels import NUMBER, RATIO, SECONDS, Column, figure, lines, rows
from deploy.grafana.generator.queries import PARKS, TURBINES


def health_dashboard() -> Dashboard:
    """How far the figures can be trusted."""
    age = f"time() - {TURBINES.now('turbine_last_sample_timestamp_seconds')}"
    coverage = TURBINES.now("turbine_coverage_ratio")
    scan_age = f"time() - ({PARKS.now('last_successful_scan_timestamp_seconds')} > 0)"
    turbines = [
        Column("Coverage", coverage, RATIO),
        Column("Age of the data", age, SECONDS),
        Column("Unusable samples", _total("turbine_unusable_samples", coverage), NUMBER),
        Column("Ignored values", _total("turbine_ignored_values", coverage), NUMBER),
        Column("Warnings", TURBINES.now("turbine_warnings"), NUMBER),
    ]
    refused, dropped = PARKS.now("files", 'outcome="refused"'), PARKS.now("rows", 'outcome!="accepted"', "outcome")
    passes = 'sum by (park, outcome) (increase(gearwatch_scans_total{park=~"$park"}[1h]))'
    each, by_outcome = "{{park}} {{turbine}}", "{{park}} {{outcome}}"
    return (
        dashboard("health", "data health", "30d", many=True)
        .with_panel(figure("Since the last scan", f"max({scan_age})", SECONDS))
        .with_panel(figure("Oldest data", f"max({age})", SECONDS))
        .with_panel(figure("Refused files", f"sum({refused})", NUMBER, bad_from=1))
        .with_panel(figure("Failing sources", f"sum({PARKS.now('failing_sources')})", NUMBER, bad_from=1))
        .with_panel(figure("Wrong settings", f"sum(1 - {PARKS.now('settings_valid')})", NUMBER, bad_from=1))
        .with_panel(figure("Files waiting", f"sum({PARKS.now('pending_files')})", NUMBER))
        .with_panel(rows("Turbines, by coverage", turbines, "Coverage"))
        .with_panel(lines("Coverage", RATIO, {each: TURBINES.history("turbine_coverage_ratio")}))
        .with_panel(lines("Age of the data", SECONDS, {each: age}))
        .with_panel(lines("Dropped rows", NUMBER, {by_outcome: dropped}, "Of all exports so far, by reason."))
        .with_panel(lines("Files", NUMBER, {by_outcome: PARKS.now("files", by="outcome")}))
        .with_panel(lines("Scans in an hour", NUMBER, {by_outcome: passes}))
        .with_panel(lines("Duration of a scan", SECONDS, {"{{park}}": PARKS.now("scan_duration_seconds")}))
    )


def _total(metric: str, every_turbine: str) -> str:
    """The sum over all reasons. A turbine without any has no series, and gets a zero."""
    return f"sum by (park, turbine) ({TURBINES.now(metric, by='reason')}) or 0 * {every_turbine}"
