"""One [[source]] table of park.toml: where exports lie and how to read them."""

import codecs
import dataclasses
import hashlib
import json
import re
import zoneinfo
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ModelWrapValidatorHandler, PrivateAttr, field_validator, model_validator

from gearwatch.connectors.profiles import load_profile, profile_names
from gearwatch.connectors.spec import (
    ENERGY_UNITS,
    FARM,
    NUMBER_FORMATS,
    TURBINE,
    Column,
    DateOrder,
    ReadSpec,
    TimeOfDay,
    zone_named,
)
from gearwatch.daemon.settings.columns import Columns, Power
from gearwatch.daemon.settings.database import DatabaseKeys
from gearwatch.daemon.settings.fields import Count, Moment, Name, Seconds, Table
from gearwatch.daemon.settings.toml import nearest
from gearwatch.daemon.units import DAY_S, SECOND_US, to_us

_SHORTEST_INTERVAL_S = 0.05
_MOST_HELD_INTERVALS = 100_000
_NEVER_GUESSED = {
    "timezone": 'timezone = "UTC" (or the zone of the clock that stamps the rows, such as "Europe/Berlin")',
    "stamp": 'stamp = "start" (or "end", if a timestamp names the end of its interval)',
    "interval": 'interval = "10min" (or whatever time one row covers)',
}


class Source(DatabaseKeys):
    """A set of exports that are read alike. docs/sources.md explains each key."""

    path: Annotated[str, Field(min_length=1)]
    profile: str | None = None
    columns: Columns

    timezone: str
    stamp: Literal["start", "end"]
    interval: Seconds
    time_format: str | None = None
    date_order: DateOrder | None = None
    start: Moment | None = None
    time_of_day: TimeOfDay | None = None
    hold: Seconds | None = None

    turbine: Name | None = None
    turbine_preamble: Name | None = None
    turbine_pattern: str | None = None
    farm_pattern: str | None = None
    rename: dict[Name, Name] = Field(default_factory=dict)
    separate_tables: Annotated[bool, Field(strict=True)] = False

    separator: Literal[",", ";", "\t", "|", " "] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    header_line: Count | None = None
    sheet: Name | None = None
    missing: tuple[float | str, ...] = ()
    good: tuple[bool | float | str, ...] = ()

    _declared: frozenset[str] = PrivateAttr(frozenset())
    """The columns that the user named, such as "power.std", as against those of the profile."""

    def spec(self) -> ReadSpec:
        """The settings as the connectors take them."""
        columns = self.columns
        return ReadSpec(
            time_column=columns.time,
            columns=tuple(self._column(*signal) for signal in columns.signals()),
            timezone=self.timezone,
            stamp=self.stamp,
            interval_us=round(self.interval * SECOND_US),
            date_column=columns.date,
            time_format=self.time_format,
            date_order=self.date_order,
            start_us=to_us(self.start) if self.start else None,
            turbine_column=columns.turbine or (TURBINE if self.turbines else None),
            turbine_preamble=self.turbine_preamble,
            turbine_pattern=self.turbine_pattern,
            turbine=self.turbine,
            rename=tuple(sorted(self.rename.items())),
            tag_column=columns.tag,
            value_column=columns.value,
            separate_tables=self.separate_tables,
            separator=self.separator,
            decimal=self.decimal,
            encoding=self.encoding,
            header_line=self.header_line,
            sheet=self.sheet,
            missing=self.missing,
            time_of_day=self.time_of_day,
            time_parts=columns.time_parts,
            hold_us=round(self.hold * SECOND_US) if self.hold else None,
            good_qualities=tuple(map(str, self.good)),
            farm_columns=columns.farm,
            farm_pattern=self.farm_pattern,
        )

    def _column(self, key: str, signal: str, name: str, unit: str) -> Column:
        role, _, part = key.partition(".")
        table = getattr(self.columns, role)
        scale, wraps_at = (table.scale, table.wraps_at) if isinstance(table, Power) else (None, None)
        if scale and scale < 0 and part == "std":
            scale = -scale
        elif scale and scale < 0 and part != "name":  # The other sign turns the least value into the greatest.
            signal = signal.removesuffix(part) + ("max" if part == "min" else "min")
        return Column(signal, name, unit, key in self._declared, scale, wraps_at, table.quality or self.columns.quality)

    def fingerprint(self) -> str:
        """Changes when a file would be read differently, wherever it lies."""
        # Unset keys are left out, so that a release with a new key does not have every file read again.
        settings = dataclasses.asdict(
            self.spec(), dict_factory=lambda keys: {k: v for k, v in keys if v not in (None, ())}
        )
        if self.query:
            settings["query"] = self.query.split()
        return hashlib.sha256(json.dumps(settings, sort_keys=True).encode()).hexdigest()[:16]

    @model_validator(mode="wrap")
    @classmethod
    def _on_its_profile(cls, given: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        if not isinstance(given, dict):
            return validate(given)
        keys = _merge(_profile(given["profile"]), given) if given.get("profile") is not None else given
        absent = [advice for key, advice in _NEVER_GUESSED.items() if key not in keys]
        if absent and keys.keys() <= cls.model_fields.keys():
            raise ValueError(f"zone, stamp and interval are never guessed. Add {', and '.join(absent)}")
        source = validate(keys)
        own = [(key, table) for key, table in dict(given.get("columns", {})).items() if isinstance(table, dict | Table)]
        source._declared = frozenset(f"{key}.{part}" for key, table in own for part in dict(table))
        return source

    @model_validator(mode="after")
    def _fit_together(self) -> Self:
        ways = (self.turbine, self.turbine_preamble, self.turbine_pattern, self.columns.turbine, self.turbines)
        if not any(ways) and not self.columns.names_hold_turbines:
            raise ValueError(
                'nothing names the turbine. Add turbine = "T01", a `turbine` column under [source.columns], '
                f'turbine_pattern = "{TURBINE}_*.csv" or turbine_preamble = "Turbine"'
            )
        has_quality = any(self._column(*signal).quality for signal in self.columns.signals())
        if has_quality and not self.good:
            raise ValueError('a quality column needs its good values. Add good = [192] or ["Good"] to the [[source]]')
        if self.good and not has_quality:
            raise ValueError('`good` needs a quality column. Add quality = "Quality" under [source.columns]')
        if self.time_format == "seconds" and self.start is None:
            raise ValueError("times in seconds need the time of second 0. Add start = 2024-01-01T00:00:00Z")
        if self.start is not None and self.time_format != "seconds" and (self.time_format or not self.columns.date):
            raise ValueError(
                '`start` is for times that count seconds. Add time_format = "seconds", or remove it. '
                "It also serves a `date` column that counts days, with no `time_format`"
            )
        if self.time_of_day and (self.time_format or not self.columns.date):
            raise ValueError("`time_of_day` needs a `date` column under [source.columns], and no `time_format`")
        if self.time_format and self.date_order:
            raise ValueError("`time_format` leaves no order of day and month open. Remove `date_order`")
        return self

    @model_validator(mode="after")
    def _can_be_held(self) -> Self:
        if self.hold is None:
            return self
        if self.hold > _MOST_HELD_INTERVALS * self.interval:
            raise ValueError(f"`hold` is over {_MOST_HELD_INTERVALS:,} times `interval`. Shorten it")
        for key, _, _, unit in self.columns.signals():
            if unit in ENERGY_UNITS or not key.endswith(".name"):
                raise ValueError(f"`hold` is for momentary values, and {key} describes an interval. Remove one of them")
        return self

    @field_validator("path")
    @classmethod
    def _printable_path(cls, path: str) -> str:
        if not path.isprintable():
            raise ValueError(f"{path!r} holds a control character. Put a path with backslashes in 'single quotes'")
        return path

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            zone_named(name)
        except ValueError as error:
            advice = nearest(name, sorted(zoneinfo.available_timezones()))
            close = f"{advice}. " if advice.startswith("The nearest") else ""
            raise ValueError(f'{error}. {close}Write "UTC", a name such as "Europe/Berlin", or "+01:00"') from None
        return name

    @field_validator("interval")
    @classmethod
    def _usable_interval(cls, seconds: float) -> float:
        if not _SHORTEST_INTERVAL_S <= seconds <= DAY_S:
            raise ValueError(f'{seconds:g} s is not between "50ms" and "1d". Write the time that one row covers')
        return seconds

    @field_validator("time_format")
    @classmethod
    def _whole_format(cls, text: str | None) -> str | None:
        if text is None or text in NUMBER_FORMATS:
            return text
        advice = f'Write a format such as "%d/%m/%Y %H:%M", or one of {", ".join(NUMBER_FORMATS)}'
        codes = set(re.findall(r"%[-_0.:#369]*(.?)", text))
        if unknown := codes - set("YymbBhdejaAHkIlMSfpPzZFDTR%"):
            raise ValueError(f"%{min(unknown)} is not a known code. {advice}")
        parts = {"year": "YyFD", "month": "mbBhjFD", "day": "dejFD"}
        if absent := [part for part, spellings in parts.items() if codes.isdisjoint(spellings)]:
            raise ValueError(f"{text!r} has no {absent[0]}. {advice}")
        if codes.isdisjoint("Il") != codes.isdisjoint("pP"):
            raise ValueError("the 12-hour clock needs both %I and %p. Write %H for the 24-hour clock")
        if codes.isdisjoint("HkIl") != ("M" not in codes):
            raise ValueError(f"{text!r} needs both the hour %H and the minute %M. {advice}")
        return text

    @field_validator("turbine_pattern")
    @classmethod
    def _pattern_has_a_turbine(cls, pattern: str | None) -> str | None:
        if pattern is not None and pattern.count(TURBINE) != 1:
            raise ValueError(f'write {TURBINE} once, where the path holds the id, as in "{TURBINE}_*.csv"')
        return pattern

    @field_validator("farm_pattern")
    @classmethod
    def _pattern_has_a_farm(cls, pattern: str | None) -> str | None:
        if pattern is not None and (pattern.count(FARM) != 1 or TURBINE in pattern):
            raise ValueError(f'write {FARM} once, where the path holds its name, and * for the rest, as in "{FARM}/*"')
        return pattern

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "gearwatch".encode("utf-8" if name is None else name)  # Some codecs, such as hex, are no text encodings.
            return name and codecs.lookup(name).name.removesuffix("-sig")
        except (LookupError, ValueError):
            raise ValueError(f'{name!r} is not an encoding. Write one such as "utf-8" or "cp1252"') from None


def _profile(name: object) -> dict[str, Any]:
    if not isinstance(name, str) or name.lower() not in profile_names():
        raise ValueError(f"profile {name!r} is not known. {nearest(str(name), profile_names())}")
    return load_profile(name.lower())


def _merge(profile: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """A profile's keys with the user's own on top."""
    own_columns = own.get("columns", {})
    if not isinstance(own_columns, dict):
        return profile | own
    columns = profile["columns"]
    if own.keys() & {"turbine_preamble", "turbine_pattern"} or "turbine" in own_columns:
        profile.pop("turbine_preamble", None)
        columns.pop("turbine", None)
    if isinstance(speed := own_columns.get("speed"), dict) and speed.get("shaft") == "generator":
        columns.pop("generator_speed", None)
    taken = [c.get("name") if isinstance(c, dict) else c for c in own_columns.values()]
    for key in ("ambient_temperature", "bearing_temperature"):
        # A profile's extras give way to the user's use of the same column, and to a wide layout.
        if key in columns and any(name == columns[key]["name"] or TURBINE in str(name) for name in taken):
            columns[key] = columns[key] if key in own_columns else False
    for key, column in own_columns.items():
        inherited = columns.get(key)
        # Another column inherits nothing: the profile's unit, shaft and statistics are not its own.
        amends = isinstance(inherited, dict) and isinstance(column, dict)
        amends = amends and column.get("name", inherited["name"]) == inherited["name"]
        columns[key] = inherited | column if amends else column
    return profile | own | {"columns": {key: column for key, column in columns.items() if column is not False}}
