"""The templates, and the frame that the status page and a period's report share.

Names from files and settings only ever reach a document as escaped text.
"""

import base64
import hashlib
import re
import time
from collections.abc import Mapping
from functools import cache, lru_cache, partial
from importlib.resources import files
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from gearwatch.daemon import phrases
from gearwatch.daemon.digest import digest
from gearwatch.daemon.gearbox.failure_modes import not_covered_text
from gearwatch.daemon.heat.wording import heat_in_words
from gearwatch.daemon.results import Status, weakest_first
from gearwatch.daemon.units import SECOND_US, YEAR_S, iso_time, time_us, years_and_days
from gearwatch.daemon.version import VERSION
from gearwatch.daemon.wording import counted, listed, money, percent, rough_time, short_time

_SCRIPTS = "ages.js", "charts.js", "follow.js", "page.js"


def document(
    title: str, content: str, status: Status | None, library: str = "", state: Mapping[str, object] | None = None
) -> bytes:
    """Put some content in the frame. With the daemon's `state` the page follows the daemon; else it is a saved one."""
    script, script_hash = _script()
    view = {"title": title, "content": Markup(content), "library": Markup(library), "state": state}
    frame = templates().get_template("page.html")
    made = iso_time(now_us())
    html = frame.render(view, made=made, scanned=last_scan(status), script=Markup(script), script_hash=script_hash)
    return html.encode(errors="replace")


def frame_key(title: str) -> str:
    """A digest that changes when an open page has to be loaded anew, as after an upgrade."""
    return digest(title, VERSION, _script()[1])


def now_us() -> int:
    """The present time, in whole seconds."""
    return int(time.time()) * SECOND_US


def last_scan(status: Status | None) -> str:
    """When the exports were last scanned, as the frame shows it."""
    scanned = status and status["scan"]["last_successful"]
    return f"{short_time(scanned)} UTC" if scanned else "not yet"


def to_risk(confidence: float) -> str:
    """What a remaining life is the time to, such as "to a risk of 1 in 10"."""
    one_in = round(1 / (1 - confidence), 6)
    return f"to a risk of 1 in {one_in:,.0f}" if one_in.is_integer() else f"to a risk of {100 * (1 - confidence):.3g} %"


@cache
def templates() -> Environment:
    """The templates in assets/, with the filters that they use."""
    environment = Environment(
        loader=PackageLoader("gearwatch.daemon.page", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "a_year_later": lambda time: iso_time(time_us(time) + int(YEAR_S) * SECOND_US),
        "anchor": partial(quote, safe="", errors="replace"),
        "breakable": _breakable,
        "counted": counted,
        "coverage": lambda share: f"{100 * share:.1f} %",
        "day": partial(short_time, date_only=True),
        "duration": years_and_days,
        "finding": phrases.finding_text,
        "heat": heat_in_words,
        "life": rough_time,
        "listed": listed,
        "money": money,
        "not_covered": not_covered_text,
        "percent": percent,
        "prose": _prose,
        "share": phrases.share,
        "thousands": "{:,.0f}".format,
        "time": short_time,
        "weakest_first": weakest_first,
    }
    environment.globals |= {"phrases": phrases, "version": VERSION}
    environment.globals["levels"] = {"act": "bad", "plan": "warn", "watch": ""}
    return environment


def _prose(text: str) -> Markup:
    """A message as HTML. Words in backticks are code, dates do not wrap, and further lines are settings to paste."""
    sentence, _, lines = text.partition("\n")
    with_code = re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(sentence)))
    html = Markup(re.sub(r"\b\d{4}-\d\d-\d\d\b", r"<time>\g<0></time>", with_code))
    return html + Markup("<pre>%s</pre>") % lines if lines else html


@lru_cache(maxsize=1024)
def _breakable(name: str) -> Markup:
    """A name that may wrap after each underscore."""
    return Markup("_<wbr>").join(name.split("_"))


@cache
def _script() -> tuple[str, str]:
    """The page's own code, and the hash by which the browser allows it and no other."""
    assets = files("gearwatch.daemon.page") / "assets"
    script = "\n".join(assets.joinpath(name).read_text(encoding="utf-8") for name in _SCRIPTS)
    return script, base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
