"""The kinds of panel that the dashboards are made of."""

from collections.abc import Mapping, Sequence
from string import ascii_uppercase
from typing import NamedTuple

from grafana_foundation_sdk.builders import common, stat, table, timeseries
from grafana_foundation_sdk.builders.prometheus import Dataquery
from grafana_foundation_sdk.models.common import (
    BigValueColorMode,
    BigValueGraphMode,
    BigValueTextMode,
    GraphThresholdsStyleMode,
    LegendDisplayMode,
    LegendPlacement,
    ScaleDistribution,
    VisibilityMode,
    VizOrientation,
)
from grafana_foundation_sdk.models.dashboard import DataTransformerConfig, DynamicConfigValue
from grafana_foundation_sdk.models.prometheus import PromQueryFormat

from deploy.grafana.generator.frame import DATASOURCE
from deploy.grafana.generator.quantities import LIFE, LONGEST_YEARS, Quantity
from deploy.grafana.generator.queries import ODDS, years

LIFE_MEANING = (
    "Remaining life is no date of failure. It is the time until the risk of a fatigue failure reaches one in ten, "
    "or what `confidence` in park.toml says. It takes no account of a finding."
)

_SHORTEST_DRAWN_YEARS = 0.1
_DAILY_POINTS_APART_MS = 25 * 3600 * 1000
_LABEL_TITLES = {"park": "Park", "turbine": "Turbine", "component": "Component", "text": "Action"}
_TO_TURBINE = (
    "/d/gearwatch-turbine?${datasource:queryparam}"
    "&var-park=${__data.fields.Park:percentencode}&var-turbine=${__data.fields.Turbine:percentencode}"
)


class Column(NamedTuple):
    """One instant query of a table. One without a quantity only lends its labels."""

    title: str
    query: str
    quantity: Quantity | None


def figure(title: str, quantity: Quantity, queries: str | Mapping[str, str], description: str = "") -> stat.Panel:
    """A number, or several side by side from each legend's query."""
    panel = (
        stat.Panel()
        .title(title)
        .description(description)
        .datasource(DATASOURCE)
        .span(4)
        .height(4)
        .reduce_options(common.ReduceDataOptions().calcs(["lastNotNull"]))
        .orientation(VizOrientation.VERTICAL)
        .wide_layout(False)
        .text(common.VizTextDisplayOptions().title_size(14).value_size(30))
        .text_mode(BigValueTextMode.VALUE if isinstance(queries, str) else BigValueTextMode.VALUE_AND_NAME)
        .graph_mode(BigValueGraphMode.NONE)
        .color_mode(BigValueColorMode.VALUE if quantity.colours else BigValueColorMode.NONE)
        .unit(quantity.unit)
        .thresholds(quantity.thresholds)
        .mappings(quantity.mappings)
        .no_value(quantity.absent)
    )
    if quantity.decimals is not None:
        panel.decimals(quantity.decimals)
    named = {title: queries} if isinstance(queries, str) else queries
    for ref_id, (name, query) in zip(ascii_uppercase, named.items(), strict=False):
        panel.with_target(Dataquery().expr(query).instant().legend_format(name).ref_id(ref_id))
    return panel


def life_figure(title: str, life_years: str, name: str = "") -> stat.Panel:
    """A remaining life as a headline. It says which risk it is the time to, lest it be taken for a date of failure."""
    query = f"({life_years}) * on (park) group_left (odds) {ODDS}"
    return figure(title, LIFE, {f"{name}to a risk of 1 in {{{{odds}}}}": query}, LIFE_MEANING)


def lines(title: str, quantity: Quantity, queries: Mapping[str, str], description: str = "") -> timeseries.Panel:
    """A chart over time, from each legend's query. Dashed lines are the alerts' thresholds."""
    legend = common.VizLegendOptions().show_legend(True).display_mode(LegendDisplayMode.LIST)
    panel = (
        timeseries.Panel()
        .title(title)
        .description(description)
        .datasource(DATASOURCE)
        .span(12)
        .height(11)
        .unit(quantity.unit)
        .no_value(quantity.absent)
        # However narrow the panel, the step stays within the day by which the queries look past the end.
        .max_data_points(2000)
        # The first days are too short for a line.
        .show_points(VisibilityMode.ALWAYS)
        .point_size(3)
        .span_nulls(_DAILY_POINTS_APART_MS)
        .legend(legend.placement(LegendPlacement.BOTTOM))
    )
    if quantity.colours:
        panel.thresholds(quantity.threshold_lines)
        panel.thresholds_style(common.GraphThresholdsStyleConfig().mode(GraphThresholdsStyleMode.DASHED))
    if quantity.axis:
        panel.axis_soft_min(quantity.axis[0]).axis_soft_max(quantity.axis[1])
    for ref_id, (name, query) in zip(ascii_uppercase, queries.items(), strict=False):
        panel.with_target(Dataquery().expr(query).range().legend_format(name).ref_id(ref_id))
    return panel


def lives(title: str, seconds: Mapping[str, str], description: str = "") -> timeseries.Panel:
    """A chart of remaining lives, in years. On a bounded logarithmic axis, a long life cannot flatten a short one."""
    ends = f"{_SHORTEST_DRAWN_YEARS}, {LONGEST_YEARS}"
    queries = {name: f"clamp({years(query)}, {ends})" for name, query in seconds.items()}
    beyond = f"Lives beyond {_SHORTEST_DRAWN_YEARS} and {LONGEST_YEARS} years are drawn at those values."
    panel = lines(
        f"{title} (log scale, up to {LONGEST_YEARS} y)",
        LIFE,
        queries,
        " ".join(filter(None, (LIFE_MEANING, description, beyond))),
    )
    return panel.scale_distribution(common.ScaleDistributionConfig().type(ScaleDistribution.LOG).log(10))


def rows(title: str, columns: Sequence[Column], *sort_by: str) -> table.Panel:
    """A table with a row for each set of labels, sorted by some columns. A turbine's name leads to its dashboard."""
    panel = (
        table.Panel()
        .title(title)
        .datasource(DATASOURCE)
        .span(24)
        .height(12)
        .targets([*column_queries(columns)])
        .transformations(joined(columns))
        .sort_by([common.TableSortByFieldState().display_name(name).desc(False) for name in sort_by])
        .min_width(110)
        .no_value("no data")
        .override_by_name("Turbine", [DynamicConfigValue("links", [{"title": "This turbine", "url": _TO_TURBINE}])])
        .override_by_name("Component", [DynamicConfigValue("custom.minWidth", 240)])
    )
    for column in columns:
        if column.quantity:
            panel.override_by_name(column.title, _cells(column.quantity))
    return panel


def column_queries(columns: Sequence[Column]) -> list[Dataquery]:
    """The queries that `joined` makes one table of."""
    return [
        Dataquery().expr(column.query).instant().format(PromQueryFormat.TABLE).ref_id(ref_id)
        for ref_id, column in zip(ascii_uppercase, columns, strict=False)
    ]


def joined(columns: Sequence[Column]) -> list[DataTransformerConfig]:
    """Join some columns on their labels, and give them their titles."""
    names = (f"Value #{ref_id}" for ref_id in ascii_uppercase) if len(columns) > 1 else ["Value"]
    fields = dict(zip(names, columns, strict=False))
    titles = _LABEL_TITLES | {field: column.title for field, column in fields.items()}
    hidden = ["Time", *(field for field, column in fields.items() if not column.quantity)]
    options = {
        "excludeByName": dict.fromkeys(hidden, True),
        "indexByName": {field: index for index, field in enumerate(titles)},
        "renameByName": titles,
    }
    return [DataTransformerConfig("merge", options={}), DataTransformerConfig("organize", options=options)]


def _cells(quantity: Quantity) -> list[DynamicConfigValue]:
    settings: dict[str, object] = {"unit": quantity.unit, "noValue": quantity.absent}
    if quantity.decimals is not None:
        settings["decimals"] = quantity.decimals
    if quantity.words:
        settings["mappings"] = quantity.mappings
    if quantity.colours:
        settings |= {"thresholds": quantity.thresholds.build(), "custom.cellOptions": {"type": "color-text"}}
    return [DynamicConfigValue(key, value) for key, value in settings.items()]
