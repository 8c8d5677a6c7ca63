"""What the dashboards share: their variables, links and time range."""

from grafana_foundation_sdk.builders.dashboard import Dashboard, DashboardLink, DatasourceVariable, QueryVariable
from grafana_foundation_sdk.models.common import DataSourceRef
from grafana_foundation_sdk.models.dashboard import (
    DashboardLinkType,
    VariableHide,
    VariableOption,
    VariableRefresh,
    VariableSort,
)

DATASOURCE = DataSourceRef(type_val="prometheus", uid="${datasource}")


def dashboard(name: str, title: str, since: str, *, many: bool) -> Dashboard:
    """All parks are chosen at first, and with `many` all their turbines."""
    # A turbine that only the log knows has findings and no info.
    known = '{__name__=~"gearwatch_turbine_info|gearwatch_turbine_open_findings", park=~"$park"}'
    # Grafana escapes a value for `=~` only if its variable may have several.
    turbine = label_variable("turbine", known).multi(True)
    recorded = label_variable("job", "gearwatch:history_complete").name("recorded").multi(True)
    recorded.hide(VariableHide.HIDE_VARIABLE).build().skip_url_sync = True
    others = DashboardLink("gearwatch").type(DashboardLinkType.DASHBOARDS).tags(["gearwatch"])
    # The SDK puts links into a menu, which newer Grafanas hide or drop.
    others.build().placement = None  # type: ignore[assignment]
    return (
        Dashboard(f"gearwatch: {title}")
        .uid(f"gearwatch-{name}")
        .tags(["gearwatch"])
        .timezone("utc")
        .time(f"now-{since}", "now")
        .refresh("5m")
        .link(others)
        .with_variable(DatasourceVariable("datasource").label("Data source").type("prometheus"))
        .with_variable(_all_at_first(label_variable("park", "gearwatch_build_info")))
        .with_variable(_all_at_first(turbine) if many else turbine)
        .with_variable(recorded)
    )


def mission_variable() -> QueryVariable:
    """One of the parks' missions."""
    return label_variable("mission", 'gearwatch_gearbox_mission_risk_ratio{park=~"$park"}')


def label_variable(label: str, series: str) -> QueryVariable:
    """A variable over one label's values."""
    return (
        QueryVariable(label)
        .label(label.capitalize())
        .datasource(DATASOURCE)
        .query(f"label_values({series}, {label})")
        .refresh(VariableRefresh.ON_TIME_RANGE_CHANGED)
        .sort(VariableSort.NATURAL_ASC)
    )


def _all_at_first(variable: QueryVariable) -> QueryVariable:
    return variable.multi(True).include_all(True).all_value(".+").current(VariableOption(text="All", value="$__all"))
