"""History as OpenMetrics, for `promtool tsdb create-blocks-from openmetrics`."""

import shutil
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from tempfile import SpooledTemporaryFile
from typing import IO

from gearwatch.daemon.history.days import Day
from gearwatch.daemon.web.exposition import heading, label_set, number
from gearwatch.daemon.web.metrics import HELP, turbine_points

_SPOOL_BYTES = 2**23


def write_openmetrics(
    turbines: Iterable[tuple[str, Iterable[Day]]], labels: Mapping[str, str], out: IO[bytes], *, components: bool
) -> None:
    """The format wants each metric in one piece and each series in one run, while results come day by day."""
    with ExitStack() as stack:
        families: dict[str, IO[bytes]] = {}
        for turbine, days in turbines:
            series: defaultdict[tuple[str, str], list[str]] = defaultdict(list)
            own = (*labels.items(), ("turbine", turbine))
            for at_us, result in days:
                for name, further, value in turbine_points(result, components=components):
                    series[name, label_set([*own, *further.items()])].append(f"{number(value)} {at_us / 1e6:.3f}\n")
            for (name, label_text), points in series.items():
                if name not in families:
                    families[name] = stack.enter_context(SpooledTemporaryFile(_SPOOL_BYTES))
                families[name].write("".join(f"gearwatch_{name}{label_text} {point}" for point in points).encode())
        for name, family in families.items():
            out.write(heading(f"gearwatch_{name}", HELP[name]).encode())
            family.seek(0)
            shutil.copyfileobj(family, out)
    out.write(b"# EOF\n")
