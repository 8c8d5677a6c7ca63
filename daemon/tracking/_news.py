"""Telling a new warning from one that was already logged and whose figures have only moved."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence

_QUOTED_OR_FIGURE = re.compile(r'("[^"\n]*")|[\d,.]')


def new_warnings(before: Sequence[str], now: Sequence[str], turbines: Collection[str] = ()) -> Iterator[str]:
    """The warnings that are not among the earlier ones. Each earlier one accounts for only one with other figures."""
    gone = Counter(_gist(warning, turbines) for warning in before if warning not in now)
    for warning in now:
        if warning not in before:
            gone[gist := _gist(warning, turbines)] -= 1
            if gone[gist] < 0:
                yield warning


def _gist(warning: str, turbines: Collection[str]) -> tuple[str, ...]:
    """A warning without its figures, and then the turbines that it names."""
    named = (name for name in turbines if name in warning)
    whole = (name for name in named if re.search(rf"(?<![\w.,:-]){re.escape(name)}(?![\w-]|[.,:]\d)", warning))
    return _QUOTED_OR_FIGURE.sub(r"\1", warning), *whole
