"""The page as one HTML document. Names from files and settings only ever reach it as escaped text."""

import base64
import gzip
import hashlib
import time
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache, lru_cache
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup

from gearwatch.daemon import phrases
from gearwatch.daemon.gearbox.failure_modes import not_covered_text
from gearwatch.daemon.heat.wording import heat_in_words
from gearwatch.daemon.page.charts import Charts
from gearwatch.daemon.results import Status, TurbineResult, longest_mission, weakest_first, worst_first
from gearwatch.daemon.units import SECOND_US, iso_time, years_and_days
from gearwatch.daemon.wording import PRESET_CAVEAT, counted, percent, rough_time, short_time


def render_page(status: Status | None, charts: Charts | None, notices: Sequence[str] = ()) -> bytes:
    """Without a status or charts, the page says that they are on their way, and reloads itself."""
    now_us = int(time.time()) * SECOND_US
    template, script, script_hash = _parts()
    view: dict[str, object] = {}
    if status is not None:
        mission, ranked = longest_mission(status), worst_first(status)
        presets = sorted({result["preset"] for _, result in ranked if result["preset"]})
        view = {
            "mission": mission,
            "ranked": ranked,
            "stale": phrases.stale_turbines(status["turbines"], now_us),
            "caveat": PRESET_CAVEAT.format(preset=", ".join(presets)) if presets else None,
            "data": charts and charts | {"mission": mission, "ranked": [_marker(*item, mission) for item in ranked]},
        }
    return template.render(
        status=status,
        charts=charts,
        notices=notices,
        made=iso_time(now_us),
        library=packed_library().result() if charts else "",
        script=script,
        script_hash=script_hash,
        **view,
    ).encode(errors="replace")


def _marker(name: str, result: TurbineResult, mission: str) -> dict[str, object]:
    life = "no data" if result["reliability"] is None else phrases.in_one(phrases.life_parts(result))
    risk, latitude, longitude = result["mission_risk"].get(mission), result["latitude"], result["longitude"]
    return {"name": name, "risk": risk, "life": life, "latitude": latitude, "longitude": longitude}


@lru_cache(maxsize=1024)
def _breakable(name: str) -> Markup:
    """A name that may wrap after each underscore."""
    return Markup("_<wbr>").join(name.split("_"))


@cache
def _parts() -> tuple[Template, str, str]:
    environment = Environment(
        loader=PackageLoader("gearwatch.daemon.page", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"percent": percent, "life": rough_time, "time": short_time, "counted": counted}
    environment.filters |= {
        "breakable": _breakable,
        "share": phrases.share,
        "duration": years_and_days,
        "heat": heat_in_words,
        "not_covered": not_covered_text,
        "weakest_first": weakest_first,
        "thousands": "{:,.0f}".format,
    }
    environment.globals["phrases"] = phrases
    script = files("gearwatch.daemon.page").joinpath("assets/charts.js").read_text(encoding="utf-8")
    return (
        environment.get_template("page.html"),
        script,
        base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


@cache
def packed_library() -> Future[str]:
    """plotly.js, packed to a third of its size, which the page unpacks. Ask early, and another core does the work."""
    return ThreadPoolExecutor(1).submit(_pack_library)


def _pack_library() -> str:
    code = files("plotly").joinpath("package_data/plotly.min.js").read_bytes()
    return base64.b64encode(gzip.compress(code, compresslevel=6, mtime=0)).decode()
