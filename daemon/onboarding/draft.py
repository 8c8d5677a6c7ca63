"""A source in the making, and the words for what is uncertain in it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from pydantic import ValidationError

from gearwatch.connectors.spec import ReadSpec
from gearwatch.connectors.table import quoted
from gearwatch.daemon.settings.database import DatabaseKeys
from gearwatch.daemon.settings.source import Source

SIMULATION = {"start": "2020-01-01T00:00:00Z", "interval": "50ms"}
"""What a source of times in seconds needs, until the user says better."""

UNNAMED = "T01"
LOADS = ("power", "torque")

_MOST_RUNNERS_UP = 2
_PLACE = {"path", *DatabaseKeys.model_fields}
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
        return name in self.columns.values() or any(name in self.columns.get(key, ()) for key in ("time_parts", "farm"))

    def choose(self, key: str, value: Any, doubt: str = "") -> None:
        """Give a key of the source its value."""
        self.keys[key] = value
        if doubt:
            self.doubts[key] = doubt

    def make_valid(self) -> None:
        """Put placeholders where the settings would not load, and say what the user must finish."""
        for key, column in self.columns.items():
            if isinstance(column, dict) and (
                lacking := {k: v for k, v in _placeholders(key).items() if k not in column}
            ):
                column |= lacking
                self.doubts[key] = f"by its name alone; write its real {' and '.join(lacking)}"
        try:
            self.spec()
        except ValueError as error:
            self.unfinished = self.unfinished or [f"No settings were found that fit: {plain_cause(error)}."]
            self.keys = _UNTIL_KNOWN | {key: value for key, value in self.keys.items() if key in _PLACE}
            self.keys = {key: value for key, value in self.keys.items() if key != "path" or "database" not in self.keys}
            self.columns = {"time": "Time", "power": {"name": "...", "unit": "kW"}}
            self.doubts = dict.fromkeys([*_UNTIL_KNOWN.keys() - {"path"}, *self.columns], "a placeholder")

    def spec(self) -> ReadSpec:
        """The settings as the reader takes them. Raises ValueError."""
        place = {} if "database" in self.keys else {"path": "."}
        return Source.model_validate({**place, **self.keys, "columns": self.columns}).spec()


def _placeholders(key: str) -> dict[str, str]:
    unit = {"power": "kW", "torque": "kNm"}.get(key, "rpm" if key.endswith("speed") else "degC")
    return {"unit": unit} | ({"shaft": "rotor"} if key in ("torque", "speed") else {})


def plain_cause(error: ValueError) -> str:
    """Why some settings are invalid, without the validator's own wording."""
    if not isinstance(error, ValidationError):
        return str(error)
    first = error.errors()[0]
    return ": ".join(filter(None, [".".join(map(str, first["loc"])), first["msg"].removeprefix("Value error, ")]))


def trial_spec(keys: dict[str, Any], columns: dict[str, Any] | None = None) -> ReadSpec:
    """Some settings to try, with stand-ins for all the others. Raises ValueError."""
    stand_ins = {"time": "{time}", "power": {"name": "{power}", "unit": "kW"}}
    return Source.model_validate(_UNTIL_KNOWN | keys | {"columns": stand_ins | (columns or {})}).spec()


def with_runners_up(reason: str, others: Iterable[str]) -> str:
    """The reason for a choice, and what came next."""
    names = [name if '"' in name else quoted(name) for name in islice(others, _MOST_RUNNERS_UP)]
    return f"{reason}; runner-up: {', then '.join(names)}" if names else reason
