"""The text format of Prometheus, for the turbines' series in a scrape and in `export`.

These are very many, and prometheus-client would check the same names and labels again for each.
"""

import math
from collections.abc import Iterable
from functools import lru_cache

_ESCAPES = str.maketrans({"\\": r"\\", '"': r"\"", "\n": r"\n"})


def kind_of(name: str) -> str:
    """A metric's type, which its name tells."""
    return "counter" if name.endswith("_total") else "gauge"


def heading(name: str, help_text: str) -> str:
    """The lines that come before a metric's series."""
    return f"# HELP {name} {help_text}\n# TYPE {name} {kind_of(name)}\n"


def label_set(pairs: Iterable[tuple[str, str]]) -> str:
    """The labels in braces, by name."""
    return "{" + ",".join(map(_label, sorted(pairs))) + "}"


def number(value: float) -> str:
    """A value with all its digits."""
    return "+Inf" if value == math.inf else repr(float(value))


@lru_cache(maxsize=4096)
def _label(pair: tuple[str, str]) -> str:
    return f'{pair[0]}="{pair[1].translate(_ESCAPES)}"'
