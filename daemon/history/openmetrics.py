"""History as OpenMetrics, for `promtool tsdb create-blocks-from openmetrics`."""

import math
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from functools import cache, partial
from itertools import chain
from tempfile import SpooledTemporaryFile
from typing import IO

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from gearwatch.daemon.history.days import Day, Run
from gearwatch.daemon.units import SECOND_US
from gearwatch.daemon.web.exposition import heading, label_set, number
from gearwatch.daemon.web.metrics import HELP, component_points, turbine_points
from gearwatch.kernels.arrays import Floats, Ints

Labels = tuple[tuple[str, str], ...]

CHARTED = frozenset(
    {
        *("gearbox_reliability_ratio", "gearbox_static_reliability_ratio"),
        *("gearbox_rul_seconds", "gearbox_miner_life_seconds", "gearbox_mission_risk_ratio"),
        *("gearbox_forecast_rul_lower_seconds", "gearbox_forecast_rul_upper_seconds"),
        *("gearbox_forecast_mission_risk_lower_ratio", "gearbox_forecast_mission_risk_upper_ratio"),
        *("turbine_coverage_ratio", "turbine_heat_excess_kelvin", "turbine_data_age_seconds"),
        *("component_rul_seconds", "component_reliability_ratio", "component_used_capacity"),
    }
)
"""What the dashboards' charts read, as the series gearwatch:history:NAME that Prometheus records once an hour."""

CHARTED_COMPONENTS = 5
_HELP = HELP | {"turbine_data_age_seconds": "Time since the end of the last usable sample."}
_SCRAPE_LABELS = ("job", "instance")
_SPOOL_BYTES = 2**23


def write_openmetrics(
    turbines: Iterable[tuple[str, Iterable[Day | Run]]],
    labels: Mapping[str, str],
    out: IO[bytes],
    *,
    components: bool,
    charted_components: Mapping[str, Container[str]] | None = None,
) -> None:
    """Write the turbines' history as OpenMetrics.

    The format wants each metric in one piece, while results come turbine by turbine, so they are spooled first.
    Without `components`, the charts still get those that `charted_components` names for each turbine.
    """
    wanted = cache(partial(_forms, labels, components=components))
    families: defaultdict[tuple[str, str], list[tuple[bytes, int, int]]] = defaultdict(list)
    with SpooledTemporaryFile(_SPOOL_BYTES) as spool:  # For values and times. Names and labels are most of the bytes.
        for turbine, days in turbines:
            chosen = None if components else (charted_components or {}).get(turbine, ())
            for (name, pairs), points in _series(map(Run.of, days), chosen, wanted):
                offset, size = spool.tell(), spool.write(points)
                for prefix, own in wanted(name):
                    start = f"{prefix}{name}{label_set([*own, ('turbine', turbine), *pairs])} "
                    families[prefix, name].append((start.encode(), offset, size))
        for (prefix, name), series in families.items():
            out.write(heading(prefix + name, _HELP[name]).encode())
            for line_start, offset, size in series:
                spool.seek(offset)
                out.writelines([line_start, spool.read(size).replace(b"\n", b"\n" + line_start), b"\n"])
    out.write(b"# EOF\n")


def _series(
    runs: Iterable[Run], components: Container[str] | None, wanted: Callable[[str], object]
) -> Iterator[tuple[tuple[str, Labels], bytes]]:
    """Each series of a turbine, with a line of value and time for each day."""
    parts: defaultdict[tuple[str, Labels], list[tuple[Floats, Ints]]] = defaultdict(list)
    for run in runs:
        for name, further, values in _points(run, components):
            if wanted(name):
                parts[name, tuple(further.items())].append((np.full(len(run.at_us), values, float), run.at_us))
    if not parts:
        return
    values, at_us = map(np.concatenate, zip(*chain.from_iterable(parts.values()), strict=True))
    series = np.repeat(np.arange(len(parts)), [sum(len(days) for _, days in own) for own in parts.values()])
    line = pl.concat_str(
        pl.when(pl.col("value") == math.inf).then(pl.lit(number(math.inf))).otherwise(pl.col("value").cast(pl.String)),
        pl.col("seconds").round(3).cast(pl.String),
        separator=" ",
    )
    points = pl.DataFrame({"series": series, "value": values, "seconds": at_us / SECOND_US})
    lines = (
        points.select("series", value=line).group_by("series", maintain_order=True).agg(pl.col("value").str.join("\n"))
    )
    yield from zip(parts, lines["value"].cast(pl.Binary), strict=True)


def _points(run: Run, components: Container[str] | None) -> Iterator[tuple[str, dict[str, str], ArrayLike]]:
    by_day = {
        "turbine_last_sample_timestamp_seconds": run.last_sample_us / SECOND_US,
        "turbine_warnings": len(run.result["warnings"]) + run.data_warnings,
    }
    for name, further, values in turbine_points(run.result, components=False):
        yield name, further, by_day.get(name, values)
    yield from component_points(run.result, components)
    if run.result["last_sample"]:
        yield "turbine_data_age_seconds", {}, (run.at_us - run.last_sample_us) / SECOND_US


def _forms(labels: Mapping[str, str], name: str, *, components: bool) -> list[tuple[str, Labels]]:
    """The prefix and the labels of each name that a series has in Prometheus: as scraped, and as recorded."""
    forms = []
    if name in HELP and (components or not name.startswith("component_")):
        forms.append(("gearwatch_", tuple(labels.items())))
    if name in CHARTED:
        forms.append(("gearwatch:history:", tuple(pair for pair in labels.items() if pair[0] not in _SCRAPE_LABELS)))
    return forms
