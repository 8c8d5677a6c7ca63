"""A dashboard's queries as Grafana 12 sends them: with its escaping, its step, and its range rounded down to that."""

import json
import re
import time

from tests.support.monitoring import DEPLOY

MINUTE_S, HOUR_S, DAY_S = 60, 3600, 86400
UNITS_S = {"h": HOUR_S, "d": DAY_S, "y": 365.25 * DAY_S}
PIXELS_PER_COLUMN = 76
STEPS_S = (
    (1.5 * MINUTE_S, MINUTE_S),
    (3.5 * MINUTE_S, 2 * MINUTE_S),
    (7.5 * MINUTE_S, 5 * MINUTE_S),
    (12.5 * MINUTE_S, 10 * MINUTE_S),
    (17.5 * MINUTE_S, 15 * MINUTE_S),
    (25 * MINUTE_S, 20 * MINUTE_S),
    (45 * MINUTE_S, 30 * MINUTE_S),
    (1.5 * HOUR_S, HOUR_S),
    (2.5 * HOUR_S, 2 * HOUR_S),
    (4.5 * HOUR_S, 3 * HOUR_S),
    (9 * HOUR_S, 6 * HOUR_S),
    (DAY_S, 12 * HOUR_S),
    (7 * DAY_S, DAY_S),
    (21 * DAY_S, 7 * DAY_S),
)
"""The step for a time per point below each limit, as in roundInterval of @grafana/data."""


def escaped(value, quotes):
    """A value of a variable that may have several. `quotes` is the toggle prometheusSpecialCharsInLabelValues."""
    value = value.replace("\\", "\\" * 4)
    if quotes:
        value = value.replace('"', r"\\\"").replace("'", r"\\'")
    return re.sub(r"[$^*{}\[\]+?.()|]", r"\\\\\g<0>", value)


class Board:
    """One look at a shipped dashboard. Variables that are not chosen have their defaults."""

    def __init__(self, server, name, since=None, *, quotes=False, **chosen):
        board = json.loads((DEPLOY / f"grafana/dashboards/{name}.json").read_text())
        self.server, self.panels, self.end_s, self.variables = server, board["panels"], time.time(), {}
        since = since or board["time"]["from"].removeprefix("now-")
        self.start_s = self.end_s - int(since[:-1]) * UNITS_S[since[-1]]
        for variable in board["templating"]["list"][1:]:
            series, label = re.fullmatch(r"label_values\((.+), (\w+)\)", self._filled(variable["query"])).groups()
            options = server.get(f"label/{label}/values", **{"match[]": series}, start=self.start_s, end=self.end_s)
            value = chosen.get(variable["name"], variable.get("current", {}).get("value", (options or [""])[0]))
            assert variable["multi"] or re.fullmatch(r"\w*", value), "Grafana would not escape this for a pattern"
            self.variables[variable["name"]] = variable["allValue"] if value == "$__all" else escaped(value, quotes)

    def answer(self, panel, target):
        query = self._filled(target["expr"])
        if target["instant"]:
            return self.server.get("query", query=query, time=self.end_s)
        points = panel.get("maxDataPoints", panel["gridPos"]["w"] * PIXELS_PER_COLUMN)
        step_s = next(step_s for limit_s, step_s in STEPS_S if (self.end_s - self.start_s) / points < limit_s)
        start_s, end_s = (at_s // step_s * step_s for at_s in (self.start_s, self.end_s))
        return self.server.get("query_range", query=query, start=start_s, end=end_s, step=step_s, stats="all")

    def unanswered(self):
        """The title and the text of each query that finds nothing."""
        return [
            (panel["title"], target["expr"])
            for panel in self.panels
            for target in panel["targets"]
            if not self.answer(panel, target)["result"]
        ]

    @property
    def charts(self):
        return [panel for panel in self.panels if panel["type"] == "timeseries"]

    def lines(self, title, legend=None):
        """The lines of a chart's first or named query, by their legend, each with its values by time."""
        (panel,) = [panel for panel in self.charts if panel["title"].startswith(title)]
        target = next(target for target in panel["targets"] if legend in (None, target["legendFormat"]))
        return {
            re.sub(r"{{(\w+)}}", r"{\1}", target["legendFormat"]).format(**line["metric"]): {
                at_s: float(value) for at_s, value in line["values"]
            }
            for line in self.answer(panel, target)["result"]
        }

    def values(self, title, label, ref_id="A"):
        """What one query of a table or a single figure gives, by one of its labels."""
        (panel,) = [p for p in self.panels if p["title"].startswith(title) and p["type"] != "timeseries"]
        (target,) = [target for target in panel["targets"] if target["refId"] == ref_id]
        return {row["metric"][label]: float(row["value"][1]) for row in self.answer(panel, target)["result"]}

    def _filled(self, text):
        return re.sub(r"\$(\w+)", lambda name: self.variables[name[1]], text)
