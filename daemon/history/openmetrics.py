"""History as OpenMetrics, for `promtool tsdb create-blocks-from openmetrics`."""

import shutil
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from functools import lru_cache
from tempfile import SpooledTemporaryFile
from typing import IO

from gearwatch.daemon.history.days import Day
from gearwatch.daemon.web.metrics import HELP, turbine_points

_SPOOL_BYTES = 2**23
_ESCAPES = str.maketrans({"\\": r"\\", '"': r"\"", "\n": r"\n"})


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
                    series[name, _labels(*own, *further.items())].append(f"{_number(value)} {at_us / 1e6:.3f}\n")
            for (name, label_text), points in series.items():
                if name not in families:
                    families[name] = stack.enter_context(SpooledTemporaryFile(_SPOOL_BYTES))
                families[name].write("".join(f"gearwatch_{name}{label_text} {point}" for point in points).encode())
        for name, family in families.items():
            out.write(f"# HELP gearwatch_{name} {HELP[name]}\n# TYPE gearwatch_{name} gauge\n".encode())
            family.seek(0)
            shutil.copyfileobj(family, out)
    out.write(b"# EOF\n")


@lru_cache(maxsize=1024)
def _labels(*pairs: tuple[str, str]) -> str:
    return "{" + ",".join(f'{name}="{value.translate(_ESCAPES)}"' for name, value in pairs) + "}"


def _number(value: float) -> str:
    return "+Inf" if value == float("inf") else repr(float(value))
