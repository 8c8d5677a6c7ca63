"""The dashboard of the data and the daemons."""

from grafana_foundation_sdk.builders.dashboard import Dashboard

from deploy.grafana.generator.findings import GRAVEST
from deploy.grafana.generator.frame import dashboard
from deploy.grafana.generator.panels import Column, figure, lines, rows
from deploy.grafana.generator.quantities import AGE, AGE_IN_DAYS, COUNT, COVERAGE, FAULTS, NUMBER, SECONDS
from deploy.grafana.generator.queries import DATA_AGE, DAY_S, PARKS, TURBINES


def health_dashboard() -> Dashboard:
    """How far the figures can be trusted."""
    coverage = TURBINES.now("turbine_coverage_ratio")
    conflicts = TURBINES.now("turbine_conflicting_samples")
    warnings = TURBINES.now("turbine_warnings")
    scan_age = f"time() - ({PARKS.now('last_successful_scan_timestamp_seconds')} > 0)"
    turbines = [
        GRAVEST,
        Column("Coverage", coverage, COVERAGE),
        Column("Age of the data", DATA_AGE, AGE),
        Column("Warnings", warnings, FAULTS),
        Column("Conflicting samples", conflicts, NUMBER),
        Column("Unusable samples", _total("turbine_unusable_samples", coverage), NUMBER),
        Column("Ignored values", _total("turbine_ignored_values", coverage), NUMBER),
    ]
    refused = PARKS.now("files", 'outcome="refused"')
    scraped_age = f"time() - {TURBINES.unrecorded('turbine_last_sample_timestamp_seconds')}"
    each, by_outcome = "{{park}} {{turbine}}", "{{park}} {{outcome}}"
    figures = (
        figure("Since the last scan", SECONDS, f"max({scan_age})"),
        figure("Oldest data", AGE, f"max({DATA_AGE})"),
        figure("Warnings", FAULTS, f"sum({warnings} or {PARKS.now('park_warnings')})", "gearwatch status lists them."),
        figure("Conflicting samples", NUMBER, f"sum({conflicts})", "Two rows give them clearly different values."),
        figure("Refused files", FAULTS, f"sum({refused})"),
        figure("Failing sources", FAULTS, f"sum({PARKS.now('failing_sources')})"),
        figure("Wrong settings", FAULTS, f"sum(1 - {PARKS.now('settings_valid')})"),
        figure("Files waiting", NUMBER, f"sum({PARKS.now('pending_files')})"),
    )
    board = dashboard("health", "data health", "30d", many=True)
    for panel in figures:
        board.with_panel(panel.span(3).height(3))
    board.with_panel(rows("Turbines, by finding and then by coverage", turbines, GRAVEST.title, "Coverage"))
    board.with_panel(lines("Coverage", COVERAGE, {each: TURBINES.history("turbine_coverage_ratio")}))
    age = TURBINES.history("turbine_data_age_seconds", scraped=scraped_age)
    board.with_panel(lines("Age of the data", AGE_IN_DAYS, {each: f"{age} / {DAY_S}"}).min(0))
    for title, quantity, legend, query in (
        ("Dropped rows so far", COUNT, by_outcome, _dropped_rows()),
        ("Files", COUNT, by_outcome, PARKS.scrapes("files", by="outcome")),
        (
            "Failed scans since the daemon's start",
            COUNT,
            "{{park}}",
            PARKS.scrapes("scans_total", 'outcome="failure"'),
        ),
        ("Duration of a scan", SECONDS, "{{park}}", PARKS.scrapes("scan_duration_seconds")),
    ):
        board.with_panel(lines(title, quantity, {legend: query}, "The daemon's own record, so not backfilled.").min(0))
    return board


def _total(metric: str, every_turbine: str) -> str:
    """The sum over all reasons. A turbine without any has no series, and gets a zero."""
    return f"sum by (park, turbine) ({TURBINES.now(metric, by='reason')}) or 0 * {every_turbine}"


def _dropped_rows() -> str:
    """By reason. A park without any gets a zero."""
    dropped = PARKS.scrapes("rows", 'outcome!="accepted"', "outcome")
    return f'{dropped} or on (park) label_replace(0 * {PARKS.scrapes("settings_valid")}, "outcome", "none", "", "")'
