"""The dashboard of one turbine."""

from grafana_foundation_sdk.builders import common, stat, timeseries
from grafana_foundation_sdk.builders.dashboard import Dashboard
from grafana_foundation_sdk.models.common import BigValueTextMode, VizOrientation
from grafana_foundation_sdk.models.dashboard import DynamicConfigValue

from deploy.grafana.generator.findings import GRAVEST, what_to_do, with_finding
from deploy.grafana.generator.frame import dashboard, mission_variable
from deploy.grafana.generator.panels import Column, figure, life_figure, lines, lives, rows
from deploy.grafana.generator.quantities import (
    AGE,
    COVERAGE,
    FAULTS,
    FINDING,
    HEAT,
    LIFE,
    NUMBER,
    RATIO,
    RELIABILITY,
    RISKS,
    YEARS,
    Quantity,
)
from deploy.grafana.generator.queries import DATA_AGE, DAY_S, MISSION, TURBINES, years

_now, _history = TURBINES.now, TURBINES.history
_RANGE = "The 90 % range is for the weather to come, the length of the record and torque_uncertainty."
_LOW, _HIGH = "90 % range, low", "90 % range, high"
_DRAWN_COMPONENTS = 5


def turbine_dashboard() -> Dashboard:
    """How one gearbox and each of its components stand."""
    damage = _now("component_damage_ratio", by="component")
    components = [
        Column("Share of the risk", _now("component_risk_share_ratio", by="component"), Quantity(RATIO.unit, 1)),
        Column("Remaining life", years(_now("component_rul_seconds", by="component")), LIFE),
        Column("Gearbox's finding", f"{damage} * 0 + on (park, turbine) group_left () ({GRAVEST.query})", FINDING),
        Column("Reliability", _now("component_reliability_ratio", by="component"), RATIO),
        Column("Used capacity", _now("component_used_capacity", by="component"), NUMBER),
        Column("L10 used", damage, RATIO),
        Column("L10 used in gaps", _now("component_estimated_damage_ratio", by="component"), RATIO),
    ]
    board = dashboard("turbine", "turbine", "5y", many=False).with_variable(mission_variable())
    for panel in (what_to_do().height(4), *_figures(), *_charts()):
        board.with_panel(panel)
    board.with_panel(rows("Components, by remaining life", components, "Remaining life"))
    few = f"The {_DRAWN_COMPONENTS} components with the shortest remaining life at the end of the chart."
    for chart in (
        lives("Life of the weakest components", _weakest("component_rul_seconds"), few),
        lines("Their reliability", RATIO, _weakest("component_reliability_ratio"), few),
        lines("Their used capacity", NUMBER, _weakest("component_used_capacity"), few),
    ):
        board.with_panel(chart.span(8))
    return board


def _figures() -> list[stat.Panel]:
    life_range = {
        "at least": years(_now("gearbox_forecast_rul_lower_seconds")),
        "at most": years(_now("gearbox_forecast_rul_upper_seconds")),
    }
    oil_is_judged = _now("turbine_heat_alarm", 'signal="oil"')
    life_lost = f"{_now('turbine_heat_life_lost_seconds')} / {DAY_S} or ({oil_is_judged} == 0)"
    days_lost = Quantity("suffix:d", decimals=0, words={(0, 0): "none"}, absent=HEAT.absent)
    data = {"warnings": _now("turbine_warnings"), "conflicts": _now("turbine_conflicting_samples")}
    headlines = [
        _names("Turbine", "{{park}} {{turbine}}", f"{_now('turbine_info')} or {GRAVEST.query}"),
        figure("Finding", FINDING, GRAVEST.query, "What has been seen outranks the calculated life beside it."),
        life_figure("Remaining life", years(_now("gearbox_rul_seconds"))),
        figure("Its 90 % range", YEARS, life_range, _RANGE),
        _names("Limiting component", "{{component}}", _now("gearbox_limiting_component_info", by="component")),
        figure("Reliability", RELIABILITY, _now("gearbox_reliability_ratio"), "Of no fatigue failure so far."),
    ]
    details = [
        _fatigue_risks(),
        figure(
            "Any-cause risk: for budgeting",
            RATIO,
            {"in {{mission}}": _now("gearbox_any_cause_risk_ratio", by="mission")},
            "Fatigue, and all else that fails gearboxes in the field.",
        ),
        figure("Heat above normal", HEAT, {"{{signal}}": _now("turbine_heat_excess_kelvin", by="signal")}),
        figure(
            "Bearing life lost to the heat",
            days_lost,
            life_lost,
            "In the present oil alarm, by the bearing that it harms most. The remaining life already allows for it.",
        ),
        figure(
            "Risk that rests on assumed parts",
            Quantity(RATIO.unit, decimals=0),
            _now("gearbox_assumed_risk_share_ratio"),
            "Assumed parts rank turbines, and forecast no particular gearbox. gearwatch status says which to look up.",
        ),
        figure("Coverage", COVERAGE, _now("turbine_coverage_ratio")),
        figure("Age of the data", AGE, DATA_AGE),
        figure("Doubts about the data", FAULTS, data, "gearwatch status lists the warnings."),
    ]
    return [*headlines, *(panel.span(6) for panel in details)]


def _fatigue_risks() -> stat.Panel:
    """Each mission's, in the colours of its own threshold."""
    risks = {"in {{mission}}": _now("gearbox_mission_risk_ratio", by="mission")}
    panel = figure("Fatigue risk: for ranking", RISKS[None], risks)
    for mission in filter(None, RISKS):
        panel.override_by_name(f"in {mission}", [DynamicConfigValue("thresholds", RISKS[mission].thresholds.build())])
    return panel


def _names(title: str, legend: str, query: str) -> stat.Panel:
    panel = figure(title, NUMBER, {legend: query}).text_mode(BigValueTextMode.NAME)
    return panel.text(common.VizTextDisplayOptions().value_size(16)).orientation(VizOrientation.HORIZONTAL)


def _charts() -> list[timeseries.Panel]:
    life = {
        "Remaining life of {{turbine}}": with_finding(_history("gearbox_rul_seconds"), chart=True),
        _LOW: _history("gearbox_forecast_rul_lower_seconds"),
        _HIGH: _history("gearbox_forecast_rul_upper_seconds"),
        "By Miner's rule": _history("gearbox_miner_life_seconds"),
    }
    middle, upper = _history("gearbox_mission_risk_ratio", MISSION), "gearbox_forecast_mission_risk_upper_ratio"
    high = _history(upper, MISSION)
    risk = {
        "Fatigue risk": middle,
        _LOW: _history("gearbox_forecast_mission_risk_lower_ratio", MISSION),
        _HIGH: f"{high} <= 2 * {TURBINES.latest(upper, MISSION)} or {high} <= 3 * {middle}",
    }
    left_out = "Its high end is left out where it dwarfs both the risk then and the range now, as in the first weeks."
    reliability = {
        "Tracked": _history("gearbox_reliability_ratio"),
        "Static, on the design spectrum": _history("gearbox_static_reliability_ratio"),
    }
    return [
        _with_range(lives("Remaining life", life, _RANGE)),
        _with_range(lines("Fatigue risk in $mission", RATIO, risk, f"{_RANGE} {left_out}").min(0)),
        lines("Reliability", RELIABILITY, reliability),
        lines("Heat above normal", HEAT, {"{{signal}}": _history("turbine_heat_excess_kelvin", by="signal")}),
    ]


def _with_range(chart: timeseries.Panel) -> timeseries.Panel:
    """A grey band, so that the range is not taken for two further figures."""
    grey = DynamicConfigValue("color", {"mode": "fixed", "fixedColor": "#8e8e8e"})
    band = [DynamicConfigValue("custom.fillBelowTo", _LOW), DynamicConfigValue("custom.fillOpacity", 15)]
    return chart.override_by_name(_LOW, [grey]).override_by_name(_HIGH, [grey, *band])


def _weakest(metric: str) -> dict[str, str]:
    """Where no order is known, as in the time before the recorded series, all components are drawn."""
    life = TURBINES.latest("component_rul_seconds", by="component")
    others = f"{life} unless bottomk by (park, turbine) ({_DRAWN_COMPONENTS}, {life})"
    return {"{{component}}": f"({_history(metric, by='component')} unless ({others}))"}
