"""The dashboard of one turbine."""

from grafana_foundation_sdk.builders.dashboard import Dashboard
from grafana_foundation_sdk.models.common import BigValueTextMode

from deploy.grafana.generator.frame import dashboard
from deploy.grafana.generator.panels import NUMBER, RATIO, SECONDS, Column, figure, lines, rows
from deploy.grafana.generator.queries import ONE_TURBINE

_now, _history = ONE_TURBINE.now, ONE_TURBINE.history
_BOUNDS = "The bounds hold if all torque is off by torque_uncertainty, and are missing without that setting."
_BACKFILL = "A backfill has the components only with gearwatch export --components."


def turbine_dashboard() -> Dashboard:
    """How one gearbox and each of its components stand."""
    components = [
        Column("Remaining life", _now("component_rul_seconds", by="component"), SECONDS),
        Column("Reliability", _now("component_reliability_ratio", by="component"), RATIO),
        Column("Used capacity", _now("component_used_capacity", by="component"), NUMBER),
        Column("L10 used", _now("component_damage_ratio", by="component"), RATIO),
        Column("Of that, in gaps", _now("component_estimated_damage_ratio", by="component"), RATIO),
    ]
    lives = {
        "Remaining life": _history("gearbox_rul_seconds"),
        "Lower bound": _history("gearbox_rul_lower_seconds"),
        "Upper bound": _history("gearbox_rul_upper_seconds"),
        "Miner's remaining life": _history("gearbox_miner_life_seconds"),
    }
    risks = {
        "{{mission}}": _history("gearbox_mission_risk_ratio", by="mission"),
        "{{mission}}, lower bound": _history("gearbox_mission_risk_lower_ratio", by="mission"),
        "{{mission}}, upper bound": _history("gearbox_mission_risk_upper_ratio", by="mission"),
    }
    reliabilities = {
        "Tracked": _history("gearbox_reliability_ratio"),
        "Static, on the design spectrum": _history("gearbox_static_reliability_ratio"),
    }
    limiting = _now("gearbox_limiting_component_info", by="component")
    board = (
        dashboard("turbine", "turbine", "5y", many=False)
        .with_panel(figure("Remaining life", _now("gearbox_rul_seconds"), SECONDS))
        .with_panel(
            figure("Limiting component", limiting, NUMBER, legend="{{component}}").text_mode(BigValueTextMode.NAME)
        )
        .with_panel(
            figure("Mission risk", _now("gearbox_mission_risk_ratio", by="mission"), RATIO, legend="{{mission}}")
        )
        .with_panel(figure("Reliability", _now("gearbox_reliability_ratio"), RATIO))
        .with_panel(figure("Coverage", _now("turbine_coverage_ratio"), RATIO))
        .with_panel(figure("Age of the data", f"time() - {_now('turbine_last_sample_timestamp_seconds')}", SECONDS))
        .with_panel(lines("Remaining life", SECONDS, lives, _BOUNDS))
        .with_panel(lines("Mission risks", RATIO, risks, _BOUNDS))
        .with_panel(rows("Components", components, "Remaining life"))
        .with_panel(lines("Reliability", RATIO, reliabilities))
    )
    for title, metric, unit in (
        ("Used capacity", "component_used_capacity", NUMBER),
        ("Reliability", "component_reliability_ratio", RATIO),
        ("Remaining life", "component_rul_seconds", SECONDS),
    ):
        queries = {"{{component}}": _history(metric, by="component")}
        board.with_panel(lines(f"{title} by component", unit, queries, _BACKFILL))
    return board
