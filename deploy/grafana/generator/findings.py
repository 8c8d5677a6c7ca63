"""Findings on the dashboards. What has been seen comes before what has been calculated."""

from grafana_foundation_sdk.builders import table
from grafana_foundation_sdk.models.dashboard import DynamicConfigValue

from deploy.grafana.generator.panels import Column, rows
from deploy.grafana.generator.quantities import FINDING, PRIORITY
from deploy.grafana.generator.queries import TURBINES

_ACT, _PLAN = (TURBINES.now("turbine_open_findings", f'severity="{severity}"') for severity in ("act", "plan"))

GRAVEST = Column("Finding", f"({_ACT} > 0) * 0 + 1 or ({_PLAN} > 0) * 0 + 2 or {_PLAN} * 0 + 3", FINDING)
"""Each turbine's gravest open finding, as a number that sorts the turbine to its rank."""


def what_to_do() -> table.Panel:
    """The list that `gearwatch status` begins with."""
    priority = Column("Urgency", TURBINES.now("turbine_action_priority", by="text"), PRIORITY)
    panel = rows("What to do", [priority], priority.title).height(6).no_value("No open finding and no heat alarm")
    for narrow in ("Park", "Turbine", priority.title):
        panel.override_by_name(narrow, [DynamicConfigValue("custom.width", 150)])
    panel.override_by_name("Action", [DynamicConfigValue("custom.cellOptions", {"type": "auto", "wrapText": True})])
    return panel.description("Open findings and heat alarms, the most urgent first.")


def with_finding(query: str, *, chart: bool = False) -> str:
    """A query whose turbines have their finding after their name, as in "T11 (finding: act now)".

    In a `chart` the whole line gets the finding at its end, so that it stays one line.
    """
    read = TURBINES.last_scrape if chart else TURBINES.now
    marks = " or on (park, turbine) ".join(
        f'label_replace({read("turbine_open_findings", matcher)} > 0, "finding", " (finding: {words})", "", "")'
        for matcher, words in (('severity="act"', "act now"), ('severity="plan"', "plan a repair"))
    )
    marked = f"({query}) * on (park, turbine) group_left (finding) sgn({marks}) or on (park, turbine) ({query})"
    return f'max without (finding) (label_join({marked}, "turbine", "", "turbine", "finding"))'
