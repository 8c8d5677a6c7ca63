"""What the user declares about the stored samples: corrections, former names, and turbines that never were."""

import glob
import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path, PurePath
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from gearwatch.daemon.digest import digest
from gearwatch.daemon.settings.fields import Flag, Moment, Name, Names, Number, Table
from gearwatch.daemon.settings.toml import nearest
from gearwatch.daemon.units import BEGINNING_US, END_US, iso_time, to_us
from gearwatch.daemon.wording import listed

SIGNAL_WORDS = {
    "power": ("power_kw",),
    "torque": ("rotor_torque_knm", "generator_torque_knm"),
    "speed": ("rotor_speed_rpm", "generator_speed_rpm"),
    "rotor_speed": ("rotor_speed_rpm",),
    "generator_speed": ("generator_speed_rpm",),
    "oil_temperature": ("oil_temperature_c",),
    "bearing_temperature": ("bearing_temperature_c",),
    "ambient_temperature": ("ambient_temperature_c",),
}
"""What a correction may name, and the stored signals that this means. Their statistics go with them."""

_WILDCARD = re.compile(r"[*?\[]")


class CorrectionTable(Table):
    """[[correction]]"""

    turbine: Names = ()
    start: Annotated[Moment | None, Field(alias="from")] = None
    end: Annotated[Moment | None, Field(alias="to")] = None
    file: Name | None = None
    exclude: Flag | tuple[Name, ...] = False
    scale: dict[Name, Number] = Field(default_factory=dict)
    stopped: Flag | Literal["gaps"] = False
    note: str | None = None

    @cached_property
    def key(self) -> str:
        """Changes with what it does to a turbine that it applies to."""
        return digest(self.period_us, self.file, self.exclude, sorted(self.scale.items()), self.stopped)

    @cached_property
    def period_us(self) -> tuple[int, int]:
        """It applies to the samples that start in this period, its end excluded."""
        return to_us(self.start) if self.start else BEGINNING_US, to_us(self.end) if self.end else END_US

    @cached_property
    def factors(self) -> dict[str, float]:
        """By stored signal, what its values are multiplied with. That is NaN for an excluded one."""
        words = self.scale | dict.fromkeys(() if isinstance(self.exclude, bool) else self.exclude, float("nan"))
        return {signal: factor for word, factor in words.items() for signal in SIGNAL_WORDS[word]}

    @property
    def description(self) -> str:
        """What it does, in a few words."""
        deeds = [f"{word} × {factor:g}" for word, factor in self.scale.items()]
        if self.exclude:
            deeds.append("excluded" if self.exclude is True else f"{', '.join(self.exclude)} excluded")
        scope = [listed(self.turbine) or "all turbines", period_words(*self.period_us)]
        scope.append(f"the rows of {self.file}" if self.file else "")
        rest = "stood still in its gaps" if self.stopped == "gaps" else "stood still"
        words = f"{', '.join(filter(None, scope))}: {', '.join(deeds) or rest}"
        return f"{words} ({' '.join(self.note.split())})" if self.note else words

    def within(self, folder: Path) -> Self:
        """With a `file` that lies in the park's folder named from there, as the store names it."""
        if self.file is None or not (path := PurePath(self.file)).is_relative_to(folder) or path == folder:
            return self
        return self.model_copy(update={"file": path.relative_to(folder).as_posix()})

    def names_file(self, path: str | None) -> bool:
        """Whether `file` is a stored file's name, its last parts, its folder, or a pattern for one of these."""
        if self.file is None or path is None:
            return False
        given, path = _plain(self.file), path.replace("\\", "/")
        if not _WILDCARD.search(given):
            return f"/{path}".endswith(f"/{given}") or path.startswith(f"{given}/")
        patterns = given, given.replace("[", "[[]")
        return any(fnmatchcase(path, form.format(p)) for p in patterns for form in ("{}", "*/{}", "{}/*"))

    @field_validator("turbine", mode="before")
    @classmethod
    def _some_turbines(cls, given: Any) -> Any:
        if given == []:
            raise ValueError("the list is empty. Name a turbine, or leave the key out for all")
        if isinstance(given, int):
            raise ValueError(f'write the name in quotes, as "{given}"')
        return given

    @field_validator("scale", mode="before")
    @classmethod
    def _by_signal(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            raise ValueError("name the signal that the factor is for, as in scale = { power = 1000 }")
        return given

    @field_validator("stopped", mode="before")
    @classmethod
    def _true_or_gaps(cls, given: Any) -> Any:
        if not isinstance(given, bool) and given != "gaps":
            raise ValueError('write true, or "gaps" to keep the samples of the period')
        return given

    @field_validator("exclude", mode="before")
    @classmethod
    def _true_or_signals(cls, given: Any) -> Any:
        given = [given] if isinstance(given, str) else given
        if not isinstance(given, bool | list | tuple):
            raise ValueError('write true, or a list of signals such as ["torque"]')
        return given

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        for word in (*self.scale, *(() if isinstance(self.exclude, bool) else self.exclude)):
            if word not in SIGNAL_WORDS:
                raise ValueError(f'"{word}" is no signal. {nearest(word, list(SIGNAL_WORDS))}')
        if not (self.exclude or self.scale or self.stopped):
            raise ValueError("the correction does nothing. Add exclude, scale or stopped")
        if self.period_us[0] >= self.period_us[1]:
            raise ValueError("`from` is not before `to`. For one whole day, give the next day as `to`")
        if 0 in self.scale.values():
            raise ValueError("a factor of 0 would turn load into rest. Use exclude, or stopped = true")
        if self.stopped and (self.exclude or self.scale or self.file):
            raise ValueError("stopped takes only turbine, from and to. Put the rest in a correction of its own")
        if self.stopped and not (self.start or self.end):
            raise ValueError("stopped needs a period. Add `from` and `to`")
        if self.exclude is True and self.scale:
            raise ValueError("exclude = true leaves nothing to scale. Keep one, or list the signals to exclude")
        return self


@dataclass(frozen=True)
class Corrections:
    """All that stands between a park's stored samples and its ledgers."""

    tables: tuple[CorrectionTable, ...] = ()
    former_names: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """By the present name."""
    ignored: tuple[str, ...] = ()

    @cached_property
    def _present_names(self) -> dict[str, str]:
        return {former: present for present, formers in self.former_names.items() for former in formers}

    def present_name(self, name: str) -> str:
        """The turbine that the samples stored under a name belong to."""
        return self._present_names.get(name, name)

    def names_of(self, turbine: str) -> tuple[str, ...]:
        """The names that a turbine's samples are stored under. A former or an ignored name has none."""
        if turbine in self.ignored or self.present_name(turbine) != turbine:
            return ()
        return tuple(dict.fromkeys((*self.former_names.get(turbine, ()), turbine)))

    def tables_for(self, turbine: str) -> list[CorrectionTable]:
        """The corrections of a turbine, by whichever of its names."""
        if turbine not in self._by_turbine:
            names = set(self.names_of(turbine))
            own = [table for table in self.tables if names and (not table.turbine or names & set(table.turbine))]
            self._by_turbine[turbine] = own
        return self._by_turbine[turbine].copy()

    def files_naming(self, path: str) -> frozenset[str]:
        """The `file` of each correction that names a path."""
        if path not in self._by_path:
            parts = (None, *path.replace("\\", "/").split("/"))
            likely = (table for part in parts for table in self._by_last_part.get(part, ()))
            self._by_path[path] = frozenset(table.file for table in likely if table.file and table.names_file(path))
        return self._by_path[path]

    @cached_property
    def _by_last_part(self) -> dict[str | None, list[CorrectionTable]]:
        """The corrections that have a `file`, by its last part. Those with a pattern are under None."""
        found: dict[str | None, list[CorrectionTable]] = {}
        for table in self.tables:
            if table.file is not None:
                part = None if _WILDCARD.search(table.file) else _plain(table.file).rpartition("/")[2]
                found.setdefault(part, []).append(table)
        return found

    @cached_property
    def _by_path(self) -> dict[str, frozenset[str]]:
        return {}

    @cached_property
    def _by_turbine(self) -> dict[str, list[CorrectionTable]]:
        return {}


def correction_lines(
    turbine: str,
    start_us: int | None = None,
    end_us: int | None = None,
    *,
    file: str | None = None,
    exclude: bool | Sequence[str] = False,
    scale: Mapping[str, float] | None = None,
    stopped: bool | str = False,
) -> str:
    """A [[correction]] to paste into park.toml. It starts with a line end, to follow the sentence of a warning."""
    keys = {
        "turbine": _toml(turbine),
        "from": start_us is not None and written_time(start_us),
        "to": end_us is not None and written_time(end_us),
        "file": file and _toml(_pattern_for(file)),
        "exclude": exclude and _toml(exclude),
        "scale": scale and f"{{ {', '.join(f'{word} = {factor:g}' for word, factor in scale.items())} }}",
        "stopped": stopped and _toml(stopped),
    }
    return "\n[[correction]]" + "".join(f"\n{key} = {value}" for key, value in keys.items() if value)


def turbine_lines(turbine: str, key: str, value: object) -> str:
    """A key of [turbines.NAME] to paste into park.toml. It starts with a line end too."""
    return f"\n{turbine_heading(turbine)}\n{key} = {_toml(value)}"


def turbine_heading(turbine: str) -> str:
    """The first line of a turbine's table in park.toml."""
    return f"[turbines.{turbine if re.fullmatch('[A-Za-z0-9_-]+', turbine) else _toml(turbine)}]"


def written_time(moment_us: int) -> str:
    """A time as park.toml and the options take it: a date, if it is a UTC midnight."""
    return iso_time(moment_us).removesuffix("T00:00:00Z")


def period_words(start_us: int, end_us: int) -> str:
    """Such as "from 2024-03-01 to 2024-03-05". An open end is left out."""
    ends = ("from", start_us), ("to", end_us)
    return " ".join(f"{word} {written_time(us)}" for word, us in ends if BEGINNING_US < us < END_US)


def _plain(file: str) -> str:
    return file.replace("\\", "/").removeprefix("./").rstrip("/")


def _pattern_for(path: str) -> str:
    """A `file` that names a path. A character that park.toml cannot hold becomes a question mark."""
    literal = glob.escape(path) if "*" in path or "?" in path else path
    return re.sub("^ | $", "?", "".join(character if character.isprintable() else "?" for character in literal))


def _toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)
