"""History as OpenMetrics, for `promtool tsdb create-blocks-from openmetrics`."""

import shutil
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from contextlib import ExitStack
from tempfile import SpooledTemporaryFile
from typing import IO

from gearwatch.daemon.history.days import Day
from gearwatch.daemon.units import SECOND_US, time_us
from gearwatch.daemon.web.exposition import heading, label_set, number
from gearwatch.daemon.web.metrics import HELP, Point, component_points, turbine_points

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
    turbines: Iterable[tuple[str, Iterable[Day]]],
    labels: Mapping[str, str],
    out: IO[bytes],
    *,
    components: bool,
    charted_components: Mapping[str, Container[str]] | None = None,
) -> None:
    """The format wants each metric in one piece and each series in one run, while results come day by day.

    Without `components`, the charts still get those that `charted_components` names for each turbine.
    """
    with ExitStack() as stack:
        families: dict[tuple[str, str], IO[bytes]] = {}
        for turbine, days in turbines:
            series: defaultdict[tuple[str, tuple[tuple[str, str], ...]], list[str]] = defaultdict(list)
            chosen = None if components else (charted_components or {}).get(turbine, ())
            for day in days:
                time = f" {day.at_us / SECOND_US:.3f}\n"
                for name, further, value in _points(day, chosen):
                    series[name, tuple(further.items())].append(number(value) + time)
            for (name, pairs), points in series.items():
                scraped = name in HELP and (components or not name.startswith("component_"))
                for prefix, own in _forms(labels, scraped=scraped, charted=name in CHARTED):
                    if (prefix, name) not in families:
                        families[prefix, name] = stack.enter_context(SpooledTemporaryFile(_SPOOL_BYTES))
                    start = f"{prefix}{name}{label_set([*own, ('turbine', turbine), *pairs])} "
                    families[prefix, name].write((start + start.join(points)).encode())
        for (prefix, name), family in families.items():
            out.write(heading(prefix + name, _HELP[name]).encode())
            family.seek(0)
            shutil.copyfileobj(family, out)
    out.write(b"# EOF\n")


def _points(day: Day, components: Container[str] | None) -> Iterator[Point]:
    yield from turbine_points(day.result, components=False)
    yield from component_points(day.result, components)
    if last_sample := day.result["last_sample"]:
        yield "turbine_data_age_seconds", {}, (day.at_us - time_us(last_sample)) / SECOND_US


def _forms(labels: Mapping[str, str], *, scraped: bool, charted: bool) -> Iterator[tuple[str, list[tuple[str, str]]]]:
    """The prefix and the labels of each name that a series has in Prometheus."""
    if scraped:
        yield "gearwatch_", list(labels.items())
    if charted:
        yield "gearwatch:history:", [pair for pair in labels.items() if pair[0] not in _SCRAPE_LABELS]
