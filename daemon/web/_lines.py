"""The turbines' series as lines of text. They are nearly all of a scrape."""

from collections import defaultdict
from itertools import groupby
from operator import itemgetter

from gearwatch.daemon.results import Status, TurbineResult
from gearwatch.daemon.web.exposition import heading, label_set, number
from gearwatch.daemon.web.metrics import HELP, turbine_points


class TurbineLines:
    """Writes a turbine's lines again only when its result has changed.

    All its series are gauges, which the text format and OpenMetrics write alike.
    """

    def __init__(self) -> None:
        self._written: dict[tuple[str, str], tuple[TurbineResult, dict[str, str]]] = {}
        """By park and turbine: the last result, and its lines by metric."""

    def text(self, status: Status) -> bytes:
        """The series of every turbine, with each metric in one piece."""
        before, self._written = self._written, {}
        metrics = defaultdict(list)
        for turbine, result in status["turbines"].items():
            key = status["park"], turbine
            lines = before[key][1] if key in before and before[key][0] == result else _lines(*key, result)
            self._written[key] = result, lines
            for name, text in lines.items():
                metrics[name].append(text)
        return "".join(
            heading(f"gearwatch_{name}", HELP[name]) + "".join(own) for name, own in metrics.items()
        ).encode()


def _lines(park: str, turbine: str, result: TurbineResult) -> dict[str, str]:
    lines: dict[str, str] = defaultdict(str)
    for labels, points in groupby(turbine_points(result), itemgetter(1)):  # Such as all those of one component.
        written = label_set([("park", park), ("turbine", turbine), *labels.items()])
        for name, _, value in points:
            lines[name] += f"gearwatch_{name}{written} {number(value)}\n"
    return lines
