"""The dashboard of one or more parks. Figure numbers are the used-capacity paper's."""

from grafana_foundation_sdk.builders import common, geomap, xychart
from grafana_foundation_sdk.builders.dashboard import Dashboard, FieldColor
from grafana_foundation_sdk.models.common import FrameGeometrySourceMode
from grafana_foundation_sdk.models.dashboard import DataTransformerConfig, DynamicConfigValue, FieldColorModeId
from grafana_foundation_sdk.models.geomap import TooltipMode
from grafana_foundation_sdk.models.xychart import SeriesMapping, XYShowMode

from deploy.grafana.generator.frame import DATASOURCE, dashboard, label_variable
from deploy.grafana.generator.panels import (
    NUMBER,
    RATIO,
    SECONDS,
    WATT_HOURS,
    Column,
    column_queries,
    figure,
    joined,
    lines,
    rows,
)
from deploy.grafana.generator.queries import MISSION, TURBINES

_RISK = Column("Mission risk", TURBINES.now("gearbox_mission_risk_ratio", MISSION), RATIO)
_LIFE = Column("Remaining life", TURBINES.now("gearbox_rul_seconds"), SECONDS)
_RELIABILITY = Column("Reliability", TURBINES.now("gearbox_reliability_ratio"), RATIO)
_COVERAGE = Column("Coverage", TURBINES.now("turbine_coverage_ratio"), RATIO)
_EACH = "{{park}} {{turbine}}"


def park_dashboard() -> Dashboard:
    """Which turbines to worry about."""
    ranking = [
        Column("Limiting", TURBINES.now("gearbox_limiting_component_info", by="component"), None),
        _RISK,
        _LIFE,
        Column("Life, at least", TURBINES.now("gearbox_rul_lower_seconds"), SECONDS),
        Column("Life, at most", TURBINES.now("gearbox_rul_upper_seconds"), SECONDS),
        _RELIABILITY,
        _COVERAGE,
    ]
    expected = f"sum by (park) ({TURBINES.history('gearbox_mission_risk_ratio', MISSION)})"
    on_preset = TURBINES.now("turbine_info", 'preset!=""')
    return (
        dashboard("park", "park", "5y", many=True)
        .with_variable(label_variable("mission", 'gearwatch_gearbox_mission_risk_ratio{park=~"$park"}', many=False))
        .with_panel(figure("Shortest remaining life", f"min({_LIFE.query})", SECONDS))
        .with_panel(figure("Expected failures in $mission", f"sum({_RISK.query})", NUMBER))
        .with_panel(figure("Lowest reliability", f"min({_RELIABILITY.query})", RATIO))
        .with_panel(figure("Lowest coverage", f"min({_COVERAGE.query})", RATIO))
        .with_panel(figure("Turbines", f"count({_COVERAGE.query})", NUMBER))
        .with_panel(
            figure("Turbines on a preset", f"count({on_preset}) or vector(0)", NUMBER).description(
                "On a preset the figures rank turbines. They are no forecast of a particular gearbox."
            )
        )
        .with_panel(
            rows("Turbines, by risk in $mission", ranking, _RISK.title, falling=True).description(
                "The component is the limiting one. The range of lives needs torque_uncertainty in park.toml."
            )
        )
        .with_panel(lines("Reliability over time", RATIO, {_EACH: TURBINES.history("gearbox_reliability_ratio")}))
        .with_panel(lines("Remaining life over time", SECONDS, {_EACH: TURBINES.history("gearbox_rul_seconds")}))
        .with_panel(_failure_against_energy())
        .with_panel(_map())
        .with_panel(lines("Expected failures in $mission", NUMBER, {"{{park}}": expected}).span(24))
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
        .title("Failure probability against energy")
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
    for column in columns:
        panel.override_by_regexp(f"/^{column.title}/", [DynamicConfigValue("unit", column.unit)])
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
        .title("Map, by risk in $mission")
        .description("Needs latitude and longitude in park.toml.")
        .datasource(DATASOURCE)
        .span(12)
        .height(11)
        .targets([*column_queries(columns)])
        .transformations(joined(columns))
        .view(geomap.MapViewConfig().id("fit").all_layers(True).zoom(15).padding(15))
        .basemap(common.MapLayerOptions().type("default").name("Background"))
        .layers([markers.tooltip(True).config({"showLegend": True, "style": style})])
        .tooltip(geomap.TooltipOptions().mode(TooltipMode.DETAILS))
        .color_scheme(FieldColor().mode(FieldColorModeId.CONTINUOUS_YL_RD))
        .field_min_max(True)
        .override_by_name(_RISK.title, [DynamicConfigValue("unit", RATIO)])
    )
