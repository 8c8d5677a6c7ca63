"""The dashboard of one or more parks. Figure numbers are the used-capacity paper's."""

from grafana_foundation_sdk.builders import common, geomap, stat, table, xychart
from grafana_foundation_sdk.builders.dashboard import Dashboard, FieldColor
from grafana_foundation_sdk.models.common import FrameGeometrySourceMode
from grafana_foundation_sdk.models.dashboard import DataTransformerConfig, DynamicConfigValue, FieldColorModeId
from grafana_foundation_sdk.models.geomap import TooltipMode
from grafana_foundation_sdk.models.xychart import SeriesMapping, XYShowMode

from deploy.grafana.generator.findings import GRAVEST, what_to_do, with_finding
from deploy.grafana.generator.frame import DATASOURCE, dashboard, mission_variable
from deploy.grafana.generator.panels import (
    LIFE_MEANING,
    Column,
    column_queries,
    figure,
    joined,
    life_figure,
    lines,
    lives,
    rows,
)
from deploy.grafana.generator.quantities import (
    AGE,
    COVERAGE,
    EXPECTED,
    FAULTS,
    HEAT,
    LIFE,
    NUMBER,
    OF_LIMIT,
    RATIO,
    RELIABILITY,
    RISK,
    WATT_HOURS,
    YEARS,
    Quantity,
)
from deploy.grafana.generator.queries import DATA_AGE, MISSION, PARKS, TURBINES, YEAR_S, years

_RISK = Column("Fatigue risk", TURBINES.now("gearbox_mission_risk_ratio", MISSION), RISK)
_LIFE = Column("Remaining life", years(TURBINES.now("gearbox_rul_seconds")), LIFE)
_RELIABILITY = Column("Reliability", TURBINES.now("gearbox_reliability_ratio"), RELIABILITY)
_COVERAGE = Column("Coverage", TURBINES.now("turbine_coverage_ratio"), COVERAGE)
_EACH = "{{park}} {{turbine}}"


def park_dashboard() -> Dashboard:
    """What to do, which turbines to worry about, and what to budget for."""
    expected = f"sum by (park) ({TURBINES.history('gearbox_mission_risk_ratio', MISSION)})"
    heat = TURBINES.history("turbine_heat_excess_kelvin")
    board = dashboard("park", "park", "5y", many=True).with_variable(mission_variable())
    for panel in (
        what_to_do(),
        *_extremes(),
        _ranking(),
        *_budget(),
        lives("Remaining life", {_EACH: with_finding(TURBINES.history("gearbox_rul_seconds"), chart=True)}),
        lines("Reliability over time", RELIABILITY, {_EACH: TURBINES.history("gearbox_reliability_ratio")}),
        lines("Heat above normal", HEAT, {_EACH: heat}, "Of the oil or the bearing, whichever is higher."),
        lines("Gearboxes expected to fail of fatigue in $mission", NUMBER, {"{{park}}": expected}).min(0),
        _failure_against_energy(),
        _map(),
    ):
        board.with_panel(panel)
    return board


def _budget() -> list[stat.Panel]:
    """These are figures of whole parks, whichever turbines are chosen."""
    failures = {
        "of any cause": f"sum({PARKS.now('park_any_cause_expected_failures', MISSION)})",
        "of fatigue alone": f"sum({PARKS.now('park_expected_failures', MISSION)})",
    }
    turbines = f"count by (park) ({PARKS.now('turbine_info', by='turbine')})"
    rates = {
        name: f"sum({PARKS.now(f'park_field_failures{part}_per_second')} * {turbines}) / sum({turbines}) * {YEAR_S:.0f}"
        for name, part in (("rate", ""), ("90 %: at least", "_lower"), ("at most", "_upper"))
    }
    record = {
        "failures": f"sum({PARKS.now('park_recorded_failures')})",
        "in turbine-years": years(f"sum({PARKS.now('park_recorded_seconds')})"),
    }
    panels = (
        figure(
            "Budget on any cause: the park's gearbox failures in $mission",
            EXPECTED,
            failures,
            "Fatigue explains only a part of real failures. Any cause includes it, and repairs of every size.",
        ),
        figure(
            "Failures of any cause per turbine-year",
            Quantity("none", decimals=3),
            rates,
            "The published rate, updated by the park's own record. Of several parks, the mean over their turbines.",
        ),
        figure(
            "The park's own record behind that rate",
            Quantity("none", decimals=0),
            record,
            "Without a record, the rate is the published one. See [field] in park.toml.",
        ),
    )
    return [panel.span(8) for panel in panels]


def _extremes() -> list[stat.Panel]:
    assumed = f"count({TURBINES.now('gearbox_assumed_risk_share_ratio')} > 0.5) or vector(0)"
    turbines = {"all": f"count({_COVERAGE.query})", "mostly assumed": assumed}
    trouble = {
        "to repair": f"sum(({GRAVEST.query}) < bool 3)",
        "running hot": f"sum({TURBINES.now('turbine_heat_alarm')})",
    }
    hot = Quantity(FAULTS.unit, colours=FAULTS.colours, absent=HEAT.absent)
    return [
        figure("Turbines that need work", hot, trouble, "To repair: with an open finding to act on or to plan for."),
        life_figure("Shortest remaining life", f"bottomk(1, {with_finding(_LIFE.query)})", "{{turbine}}: "),
        figure("Lowest reliability", RELIABILITY, f"min({_RELIABILITY.query})"),
        figure("Lowest coverage", COVERAGE, f"min({_COVERAGE.query})"),
        figure("Oldest data", AGE, f"max({DATA_AGE})"),
        figure(
            "Turbines",
            NUMBER,
            turbines,
            "Where the risk rests on assumed parts, the figures rank turbines. They forecast no particular gearbox.",
        ),
    ]


def _ranking() -> table.Panel:
    # This threshold differs by mission, so no fixed colours could show it.
    limit = f"max by (park, turbine) (gearwatch:threshold:mission_risk_ratio{{{TURBINES.matchers}, {MISSION}}})"
    columns = [
        Column("Limiting", TURBINES.now("gearbox_limiting_component_info", by="component"), None),
        GRAVEST,
        _LIFE,
        Column("Life, at least", years(TURBINES.now("gearbox_forecast_rul_lower_seconds")), YEARS),
        Column("Life, at most", years(TURBINES.now("gearbox_forecast_rul_upper_seconds")), YEARS),
        _RISK,
        Column("Of its alert limit", f"{_RISK.query} / {limit}", OF_LIMIT),
        Column("Any-cause risk", TURBINES.now("gearbox_any_cause_risk_ratio", MISSION), RATIO),
        Column("Heat", TURBINES.now("turbine_heat_excess_kelvin"), HEAT),
        _RELIABILITY,
        _COVERAGE,
    ]
    title = "The turbines by finding and then by remaining life, with their risks in $mission"
    return rows(title, columns, GRAVEST.title, _LIFE.title).description(
        f"{LIFE_MEANING} At least and at most are its 90 % range, and the component is the one that limits it. "
        "Heat is the excess over the normal temperature."
    )


def _failure_against_energy() -> xychart.Panel:
    """Fig. 6. The automatic mapping takes each frame's first number as x, and its second as y."""
    columns = [
        Column("Energy", f"{TURBINES.now('turbine_energy_joules')} / 3600", WATT_HOURS),
        Column("Failure probability", f"1 - {_RELIABILITY.query}", RATIO),
    ]
    each_turbine = DataTransformerConfig("partitionByValues", options={"fields": ["Park", "Turbine"]})
    panel = (
        xychart.Panel()
        .title("Probability of a fatigue failure against energy")
        .datasource(DATASOURCE)
        .span(12)
        .height(11)
        .targets([*column_queries(columns)])
        .transformations([*joined(columns), each_turbine])
        .mapping(SeriesMapping.AUTO)
        .series([xychart.XYSeriesConfig()])
        .show(XYShowMode.POINTS)
        .point_size(xychart.XychartFieldConfigPointSize().fixed(10))
        .legend(common.VizLegendOptions().show_legend(True))
    )
    for column, quantity in zip(columns, (WATT_HOURS, RATIO), strict=True):
        panel.override_by_regexp(f"/^{column.title}/", [DynamicConfigValue("unit", quantity.unit)])
    # Without a version, Grafana takes the options for those of the panel's beta, and converts them.
    panel.build().plugin_version = "11.3.0"
    return panel


def _map() -> geomap.Panel:
    """Fig. 2, with the turbines that have coordinates."""
    latitude = TURBINES.now("turbine_latitude_degrees")
    columns = [
        Column("Latitude", latitude, NUMBER),
        Column("Longitude", TURBINES.now("turbine_longitude_degrees"), NUMBER),
        _RISK._replace(query=f"{_RISK.query} and {latitude}"),
    ]
    columns = [column._replace(query=with_finding(column.query)) for column in columns]
    style = {
        "size": {"fixed": 9},
        "opacity": 0.9,
        "color": {"field": _RISK.title},
        "text": {"mode": "field", "field": "Turbine", "fixed": ""},
        "textConfig": {"offsetY": -18, "fontSize": 12},
    }
    place = common.FrameGeometrySource().mode(FrameGeometrySourceMode.COORDS).latitude("Latitude")
    markers = common.MapLayerOptions().type("markers").name("Turbines").location(place.longitude("Longitude"))
    return (
        geomap.Panel()
        .title("Map, by fatigue risk in $mission")
        .description("Needs latitude and longitude in park.toml.")
        .datasource(DATASOURCE)
        .span(12)
        .height(11)
        .targets([*column_queries(columns)])
        .transformations(joined(columns))
        .view(geomap.MapViewConfig().id("fit").all_layers(True).zoom(15).padding(15))
        .basemap(common.MapLayerOptions().type("osm-standard").name("Background"))
        .layers([markers.tooltip(True).config({"showLegend": True, "style": style})])
        .tooltip(geomap.TooltipOptions().mode(TooltipMode.DETAILS))
        .color_scheme(FieldColor().mode(FieldColorModeId.CONTINUOUS_YL_RD))
        .field_min_max(True)
        .override_by_name(_RISK.title, [DynamicConfigValue("unit", RATIO.unit)])
    )
