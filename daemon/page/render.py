"""The status page as one HTML document that needs no network."""

import base64
import gzip
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from importlib.resources import files

from gearwatch.daemon.page._content import page_content
from gearwatch.daemon.page._html import document
from gearwatch.daemon.page.charts import Charts
from gearwatch.daemon.results import Status


def render_page(status: Status | None, charts: Charts | None, notices: Sequence[str] = ()) -> bytes:
    """The page to save. It says its age when it is opened, and has the `notices` as banners at its top."""
    library = packed_library().result() if charts else ""
    return document(status["park"] if status else "Starting", page_content(status, charts, notices), status, library)


@cache
def packed_library() -> Future[str]:
    """plotly.js, packed to a third of its size, which the page unpacks. Ask early, and another core does the work."""
    return ThreadPoolExecutor(1).submit(_pack_library)


def _pack_library() -> str:
    code = files("plotly").joinpath("package_data/plotly.min.js").read_bytes()
    return base64.b64encode(gzip.compress(code, compresslevel=6, mtime=0)).decode()
