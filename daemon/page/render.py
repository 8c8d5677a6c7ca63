"""The page as one HTML document. Names from files and settings only ever reach it as escaped text."""

import base64
import gzip
import hashlib
import time
from collections.abc import Sequence
from functools import cache
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from gearwatch.daemon.gearbox.failure_modes import not_covered_text
from gearwatch.daemon.page.charts import Charts
from gearwatch.daemon.results import Status, TurbineResult, weakest_first, worst_first
from gearwatch.daemon.settings.fields import duration_seconds
from gearwatch.daemon.units import DAY_US, SECOND_US, iso_time, time_us, years_and_days
from gearwatch.daemon.wording import PRESET_CAVEAT, counted, percent, short_time

_STALE_US = 2 * DAY_US


def render_page(status: Status | None, charts: Charts | None, notices: Sequence[str] = ()) -> bytes:
    """Without a status or charts, the page says that they are on their way, and reloads itself."""
    now_us = int(time.time()) * SECOND_US
    template, script, script_hash = _parts()
    view: dict[str, object] = {}
    if status is not None:
        mission = max(status["missions"], key=duration_seconds)
        ranked = sorted(worst_first(status), key=lambda item: -item[1]["mission_risk"].get(mission, -1.0))
        presets = sorted({result["preset"] for _, result in ranked if result["preset"]})
        view = {
            "mission": mission,
            "ranked": ranked,
            "shortest": next((item for item in worst_first(status) if item[1]["reliability"] is not None), None),
            "stale": [name for name, result in ranked if _is_stale(result, now_us)],
            "caveat": PRESET_CAVEAT.format(preset=", ".join(presets)) if presets else None,
            "data": charts and charts | {"mission": mission, "ranked": [_marker(*item, mission) for item in ranked]},
        }
    return template.render(
        status=status,
        charts=charts,
        notices=notices,
        made=iso_time(now_us),
        library=_library() if charts else "",
        script=script,
        script_hash=script_hash,
        **view,
    ).encode(errors="replace")


def _is_stale(result: TurbineResult, now_us: int) -> bool:
    return result["last_sample"] is not None and now_us - time_us(result["last_sample"]) > _STALE_US


def _marker(name: str, result: TurbineResult, mission: str) -> dict[str, object]:
    life = "no data" if result["reliability"] is None else years_and_days(result["rul_seconds"])
    risk, latitude, longitude = result["mission_risk"].get(mission), result["latitude"], result["longitude"]
    return {"name": name, "risk": risk, "life": life, "latitude": latitude, "longitude": longitude}


@cache
def _parts() -> tuple[Template, str, str]:
    environment = Environment(
        loader=PackageLoader("gearwatch.daemon.page", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"percent": percent, "life": years_and_days, "time": short_time, "counted": counted}
    environment.filters |= {
        "not_covered": not_covered_text,
        "weakest_first": weakest_first,
        "thousands": "{:,.0f}".format,
    }
    script = files("gearwatch.daemon.page").joinpath("assets/charts.js").read_text(encoding="utf-8")
    return (
        environment.get_template("page.html"),
        script,
        base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


@cache
def _library() -> str:
    """plotly.js, packed to a third of its size. The page unpacks it."""
    code = files("plotly").joinpath("package_data/plotly.min.js").read_bytes()
    return base64.b64encode(gzip.compress(code, compresslevel=6, mtime=0)).decode()
