"""The kinds of panel that the dashboards are made of."""

from collections.abc import Mapping, Sequence
from string import ascii_uppercase
from typing import NamedTuple

from grafana_foundation_sdk.builders import common, dashboard, stat, table, timeseries
from grafana_foundation_sdk.builders.prometheus import Dataquery
from grafana_foundation_sdk.models.common import (
    BigValueColorMode,
    BigValueGraphMode,
    BigValueTextMode,
    LegendDisplayMode,
    LegendPlacement,
    VisibilityMode,
)
from grafana_foundation_sdk.models.dashboard import DataTransformerConfig, DynamicConfigValue, Threshold, ThresholdsMode
from grafana_foundation_sdk.models.prometheus import PromQueryFormat

from deploy.grafana.generator.frame import DATASOURCE

# Grafana's ids of units. It shows long times in days and years.
RATIO, SECONDS, NUMBER, WATT_HOURS = "percentunit", "s", "short", "watth"

_LABEL_TITLES = {"park": "Park", "turbine": "Turbine", "component": "Component"}
_TO_TURBINE = (
    "/d/gearwatch-turbine?${datasource:queryparam}"
    "&var-park=${__data.fields.Park:percentencode}&var-turbine=${__data.fields.Turbine:percentencode}"
)


class Column(NamedTuple):
    """One instant query of a table. One without a unit only lends its labels."""

    title: str
    query: str
    unit: str | None


def figure(title: str, query: str, unit: str, *, legend: str = "", bad_from: float | None = None) -> stat.Panel:
    """A number, or one for each series. It is coloured only where `bad_from` says what is bad."""
    panel = (
        stat.Panel()
        .title(title)
        .datasource(DATASOURCE)
        .span(4)
        .height(4)
        .with_target(Dataquery().expr(query).instant().legend_format(legend or title).ref_id("A"))
        .reduce_options(common.ReduceDataOptions().calcs(["lastNotNull"]))
        .text_mode(BigValueTextMode.VALUE_AND_NAME if legend else BigValueTextMode.VALUE)
        .graph_mode(BigValueGraphMode.NONE)
        .color_mode(BigValueColorMode.NONE if bad_from is None else BigValueColorMode.VALUE)
        .unit(unit)
        .no_value("no data")
    )
    if bad_from is not None:
        steps = [Threshold(None, "green"), Threshold(bad_from, "red")]
        panel.thresholds(dashboard.ThresholdsConfig().mode(ThresholdsMode.ABSOLUTE).steps(steps))
    return panel


def lines(title: str, unit: str, queries: Mapping[str, str], description: str = "") -> timeseries.Panel:
    """A chart over time, from each legend's query."""
    legend = common.VizLegendOptions().show_legend(True).display_mode(LegendDisplayMode.LIST)
    panel = (
        timeseries.Panel()
        .title(title)
        .description(description)
        .datasource(DATASOURCE)
        .span(12)
        .height(9)
        .unit(unit)
        .show_points(VisibilityMode.NEVER)
        .legend(legend.placement(LegendPlacement.BOTTOM))
    )
    for ref_id, (name, query) in zip(ascii_uppercase, queries.items(), strict=False):
        panel.with_target(Dataquery().expr(query).range().legend_format(name).ref_id(ref_id))
    return panel


def rows(title: str, columns: Sequence[Column], sort_by: str, *, falling: bool = False) -> table.Panel:
    """A table with a row for each set of labels. A turbine's name leads to its dashboard."""
    panel = (
        table.Panel()
        .title(title)
        .datasource(DATASOURCE)
        .span(24)
        .height(12)
        .targets([*column_queries(columns)])
        .transformations(joined(columns))
        .sort_by([common.TableSortByFieldState().display_name(sort_by).desc(falling)])
        .no_value("no data")
        .override_by_name("Turbine", [DynamicConfigValue("links", [{"title": "This turbine", "url": _TO_TURBINE}])])
    )
    for column in columns:
        if column.unit:
            panel.override_by_name(column.title, [DynamicConfigValue("unit", column.unit)])
    return panel


def column_queries(columns: Sequence[Column]) -> list[Dataquery]:
    """The queries that `joined` makes one table of."""
    return [
        Dataquery().expr(column.query).instant().format(PromQueryFormat.TABLE).ref_id(ref_id)
        for ref_id, column in zip(ascii_uppercase, columns, strict=False)
    ]


def joined(columns: Sequence[Column]) -> list[DataTransformerConfig]:
    """Join two or more columns on their labels, and give them their titles."""
    fields = {f"Value #{ref_id}": column for ref_id, column in zip(ascii_uppercase, columns, strict=False)}
    titles = _LABEL_TITLES | {field: column.title for field, column in fields.items()}
    options = {
        "excludeByName": dict.fromkeys(["Time", *(field for field, column in fields.items() if not column.unit)], True),
        "indexByName": {field: index for index, field in enumerate(titles)},
        "renameByName": titles,
    }
    return [DataTransformerConfig("merge", options={}), DataTransformerConfig("organize", options=options)]
