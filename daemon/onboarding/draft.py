"""A source in the making, and the words for what is uncertain in it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from gearwatch.connectors.spec import ReadSpec
from gearwatch.connectors.table import quoted
from gearwatch.daemon.settings.source import Source

SIMULATION = {"start": "2020-01-01T00:00:00Z", "interval": "50ms"}
"""What a source of times in seconds needs, until the user says better."""

UNNAMED = "T01"
LOADS = ("power", "torque")

_MOST_RUNNERS_UP = 2
_UNTIL_KNOWN = {"path": ".", "timezone": "UTC", "stamp": "start", "interval": "10min", "turbine": UNNAMED}


@dataclass
class Draft:
    """A source in the making."""

    keys: dict[str, Any] = field(default_factory=dict)
    columns: dict[str, Any] = field(default_factory=dict)
    files: list[str] = field(default_factory=list)
    tables: list[str] = field(default_factory=list)
    """The paths of the files, or of their members."""
    doubts: dict[str, str] = field(default_factory=dict)
    """By key, what the user must confirm."""
    notes: list[str] = field(default_factory=list)
    """Why something was left out."""
    unfinished: list[str] = field(default_factory=list)
    """What the user must supply before anything can be read."""
    turbines: set[str] = field(default_factory=set)
    """The ids that were seen."""
    strays: dict[str, str] = field(default_factory=dict)
    """The ids that are no turbines, each with the reason."""
    span_us: tuple[int, int] = (0, 0)
    ticks_us: dict[str, int] = field(default_factory=dict)
    """By path, the grid of each file that has enough rows to show one."""
    warnings: list[str] = field(default_factory=list)
    """What the reader said of the files."""
    unproven: dict[str, str] = field(default_factory=dict)
    """By key, the loads that neither a name nor another signal bears out, each with its warning."""

    @property
    def has_loads(self) -> bool:
        """Whether it reads power or torque."""
        return "profile" in self.keys or any(key in self.columns for key in LOADS)

    def reads(self, name: str) -> bool:
        """Whether a column has a role other than that of a signal."""
        return name in self.columns.values() or name in self.columns.get("time_parts", ())

    def choose(self, key: str, value: Any, doubt: str = "") -> None:
        """Give a key of the source its value."""
        self.keys[key] = value
        if doubt:
            self.doubts[key] = doubt

    def spec(self) -> ReadSpec:
        """The settings as the reader takes them. Raises ValueError."""
        place = {} if "database" in self.keys else {"path": "."}
        return Source.model_validate({**place, **self.keys, "columns": self.columns}).spec()


def trial_spec(keys: dict[str, Any], columns: dict[str, Any] | None = None) -> ReadSpec:
    """Some settings to try, with stand-ins for all the others. Raises ValueError."""
    stand_ins = {"time": "{time}", "power": {"name": "{power}", "unit": "kW"}}
    return Source.model_validate(_UNTIL_KNOWN | keys | {"columns": stand_ins | (columns or {})}).spec()


def with_runners_up(reason: str, others: Iterable[str]) -> str:
    """The reason for a choice, and what came next."""
    names = [name if '"' in name else quoted(name) for name in islice(others, _MOST_RUNNERS_UP)]
    return f"{reason}; runner-up: {', then '.join(names)}" if names else reason
