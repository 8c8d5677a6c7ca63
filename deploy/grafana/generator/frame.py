"""What the dashboards share: their variables, links and time range."""

from grafana_foundation_sdk.builders.dashboard import Dashboard, DashboardLink, DatasourceVariable, QueryVariable
from grafana_foundation_sdk.models.common import DataSourceRef
from grafana_foundation_sdk.models.dashboard import DashboardLinkType, VariableOption, VariableRefresh, VariableSort

DATASOURCE = DataSourceRef(type_val="prometheus", uid="${datasource}")


def dashboard(name: str, title: str, since: str, *, many: bool) -> Dashboard:
    """With `many`, the variables choose any number of parks and turbines, and all at first."""
    in_park = 'park=~"$park"' if many else 'park="$park"'
    return (
        Dashboard(f"gearwatch: {title}")
        .uid(f"gearwatch-{name}")
        .tags(["gearwatch"])
        .timezone("utc")
        .time(f"now-{since}", "now")
        .refresh("5m")
        .link(DashboardLink("gearwatch").type(DashboardLinkType.DASHBOARDS).tags(["gearwatch"]))
        .with_variable(DatasourceVariable("datasource").label("Data source").type("prometheus"))
        .with_variable(label_variable("park", "gearwatch_build_info", many=many))
        .with_variable(label_variable("turbine", f"gearwatch_turbine_info{{{in_park}}}", many=many))
    )


def label_variable(label: str, series: str, *, many: bool) -> QueryVariable:
    """A variable over one label's values."""
    variable = (
        QueryVariable(label)
        .label(label.capitalize())
        .datasource(DATASOURCE)
        .query(f"label_values({series}, {label})")
        .refresh(VariableRefresh.ON_TIME_RANGE_CHANGED)
        .sort(VariableSort.NATURAL_ASC)
    )
    if many:
        variable.multi(True).include_all(True).all_value(".+").current(VariableOption(text="All", value="$__all"))
    return variable
