"""The turbines' series as a form to fill in. Their values change at every poll, and their names and labels seldom."""

import math
from collections import defaultdict
from itertools import chain

from prometheus_client.utils import floatToGoString

from gearwatch.daemon.results import Status
from gearwatch.daemon.web.metrics import Encoder, render_points, turbine_points

_Series = dict[str, list[tuple[str, dict[str, str]]]]
"""By metric, the turbine and the further labels of each series."""


class Form:
    """Gives what `render_turbines` does. prometheus-client checks every label, so it is asked only for new ones."""

    def __init__(self, encode: Encoder) -> None:
        self._encode = encode
        self._made_for: tuple[str, list[str], _Series] | None = None
        self._text = ""

    def filled_in(self, status: Status) -> bytes:
        """The exposition of every turbine."""
        series: _Series = defaultdict(list)
        values: dict[str, list[float]] = defaultdict(list)
        for turbine, result in status["turbines"].items():
            for name, labels, value in turbine_points(result):
                series[name].append((turbine, labels))
                values[name].append(value)
        if (wanted := (status["park"], list(series), series)) != self._made_for:
            self._text, self._made_for = self._blank(status["park"], series), wanted
        return (self._text % tuple(map(floatToGoString, chain.from_iterable(values.values())))).encode()

    def _blank(self, park: str, series: _Series) -> str:
        points = (
            (name, {"park": park, "turbine": turbine, **labels}, math.nan)
            for name, own in series.items()
            for turbine, labels in own
        )
        return render_points(points, self._encode).decode().replace("%", "%%").replace(" NaN\n", " %s\n")
