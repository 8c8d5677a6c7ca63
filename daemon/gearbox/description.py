"""A gearbox file, read and checked table by table."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar

from pydantic import AfterValidator, Field, model_validator

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.component_tables import COMPONENT_TABLES, ComponentTable, FailureFree
from gearwatch.daemon.gearbox.faults import at_most_one
from gearwatch.daemon.gearbox.oil import OilChange
from gearwatch.daemon.gearbox.stage_tables import STAGE_TABLES, PlainStage, StageTable
from gearwatch.daemon.settings.fields import Flag, Name, NonNegative, Number, Positive, Table
from gearwatch.daemon.settings.toml import nearest, read_toml, validate
from gearwatch.kernels.iso6336 import Tail

Entry = TypeVar("Entry", bound=Table)
SpeedCurve = tuple[tuple[float, float], ...]


def _speed_curve(points: tuple[tuple[float, ...], ...]) -> tuple[tuple[float, ...], ...]:
    advice = "Write pairs of [power in kW, rotor speed in rpm] by rising power"
    if any(len(point) != 2 for point in points) or any(a[0] >= b[0] for a, b in pairwise(points)):
        raise ValueError(f"is not a curve. {advice}")
    if any(power_kw > 0 and speed_rpm == 0 for power_kw, speed_rpm in points) or points == ((0, 0),):
        raise ValueError(f"gives power at a speed of 0. {advice}")
    return points


class RatingKeys(Table):
    """The rating and the keys for all parts, which a gearbox file states and park.toml can restate.

    The bounds catch watts, newton-metres, per cent and the generator's speed.
    """

    rated_torque_knm: Annotated[Positive, Field(le=100_000)] | None = None
    rated_power_kw: Annotated[Number, Field(ge=20, le=50_000)] | None = None
    rated_speed_rpm: Annotated[Positive, Field(le=500)] | None = None
    ratio: Annotated[Number, Field(ge=1, le=1000)] | None = None
    efficiency: Annotated[Number, Field(ge=0.5, le=1)] | None = None
    speed_curve: Annotated[tuple[tuple[NonNegative, ...], ...], AfterValidator(_speed_curve)] | None = None
    dynamic_factor: Annotated[Number, Field(ge=0.5, le=3)] | None = None
    failure_free: FailureFree | None = None

    @model_validator(mode="after")
    def _torque_or_power(self) -> Self:
        at_most_one(self, "rated_torque_knm", "rated_power_kw")
        return self

    def torque_knm(self, speed_rpm: float, efficiency: float, otherwise_kw: float = math.nan) -> float:
        """The rated torque, as stated or from the rated power."""
        power_kw = self.rated_power_kw or otherwise_kw
        return self.rated_torque_knm or power_kw / (efficiency * speed_rpm * math.tau / 60)

    def checked_speed_curve(self, power_kw: float, speed_rpm: float) -> SpeedCurve:
        """The speed curve, which must end near the rating: one in other units would give wrong torques."""
        points = tuple((point[0], point[1]) for point in self.speed_curve or ())
        if points and not 2 / 3 < points[-1][1] / speed_rpm < 1.5:
            raise SettingsError(
                f"speed_curve: ends at {points[-1][1]:g} rpm, far from the rated {speed_rpm:g} rpm. "
                "Give the rotor's speed, up to its rated speed."
            )
        if len(points) > 1 and not 0.1 < points[-1][0] / power_kw < 2:
            raise SettingsError(
                f"speed_curve: ends at {points[-1][0]:g} kW, far from the rated {power_kw:.0f} kW. Give power in kW."
            )
        return points


class Header(RatingKeys):
    """The top level of a gearbox file."""

    name: Name | None = None
    description: str = ""
    based_on: Name | None = None
    caveat: str = ""
    assumed: Flag = False
    rated_speed_rpm: Annotated[Positive, Field(le=500)]
    efficiency: Annotated[Number, Field(ge=0.5, le=1)]
    design_life_years: Annotated[Number, Field(ge=1, le=100)] = 20.0
    gear_tail: Tail = "falling"
    oil: OilChange | None = None
    stage: tuple[dict[str, Any], ...] = ()
    component: tuple[dict[str, Any], ...]

    @model_validator(mode="after")
    def _is_rated(self) -> Self:
        if self.rated_torque_knm is None and self.rated_power_kw is None:
            raise ValueError("rated_torque_knm: is missing. Add it, or rated_power_kw")
        return self

    @property
    def input_torque_knm(self) -> float:
        """The rated torque, as stated or from the rated power."""
        return self.torque_knm(self.rated_speed_rpm, self.efficiency)

    @property
    def power_kw(self) -> float:
        """The rated electrical power, as stated or from the rated torque."""
        return self.input_torque_knm * self.efficiency * self.rated_speed_rpm * math.tau / 60


@dataclass(frozen=True)
class Description:
    """What a gearbox file says."""

    name: str
    header: Header
    stages: tuple[StageTable, ...]
    components: tuple[ComponentTable, ...]
    assumed_keys: Mapping[str, frozenset[str]] = field(default_factory=dict)
    """The keys whose values are guesses, by table: `head`, `oil`, `stage "NAME"` and `component "NAME"`."""
    files: tuple[Path, ...] = ()
    """The file itself, and those that it is based on."""
    assumed_for_kw: float | None = None
    """The rating for which its guesses were made, before any scaling."""
    adapts_ratio: bool = False
    """Whether the last stage's teeth are inherited guesses, so that it makes up whatever `ratio` is stated."""

    def is_assumed(self, component: ComponentTable) -> bool:
        """Whether a component is a guess, by its own word or else by that of the file's head."""
        return self.header.assumed if component.assumed is None else component.assumed


def read_description(path: Path, origin: object) -> Description:
    """Read a gearbox file that is complete in itself, which messages call `origin`."""
    return described(read_toml(path), path, origin)


def described(tables: Mapping[str, Any], path: Path, origin: object) -> Description:
    """Check the tables of a whole gearbox, which come from `path`."""
    header = validate(Header, tables, origin)
    stages = _entries(header.stage, STAGE_TABLES, f"{origin}: stage", PlainStage)
    components = _entries(header.component, COMPONENT_TABLES, f"{origin}: component")
    stage_names = [stage.name for stage in stages]
    refuse_twins(stage_names, f"{origin}: stage")
    refuse_twins((component.name for component in components), f"{origin}: component")
    for component in components:
        if stages and component.stage and component.stage not in stage_names:
            raise SettingsError(
                f'{origin}: component "{component.name}": stage: no [[stage]] is named "{component.stage}". '
                f"{nearest(component.stage, stage_names)}."
            )
    assumed_for_kw = header.power_kw if header.assumed else None
    description = Description(header.name or path.stem, header, stages, components, {}, (path,), assumed_for_kw)
    keys = {"head": tables, "oil": tables.get("oil") or ()}
    keys |= {f'stage "{stage.name}"': stage.model_fields_set for stage in stages}
    guesses = {place: frozenset(own if header.assumed else ()) for place, own in keys.items()}
    for component in components:
        guessed = component.model_fields_set if description.is_assumed(component) else ()
        guesses[f'component "{component.name}"'] = frozenset(guessed)
    return replace(description, assumed_keys=guesses)


def refuse_twins(names: Iterable[str], place: str) -> None:
    """Names are how metrics and events tell things apart."""
    for name, uses in Counter(names).items():
        if uses > 1:
            raise SettingsError(f'{place} "{name}": name: is used {uses} times. Give each its own.')


def _entries(
    tables: Iterable[Mapping[str, Any]], kinds: Mapping[str, type[Entry]], what: str, plain: type[Entry] | None = None
) -> tuple[Entry, ...]:
    """Check each table against the model of its own kind, so that advice names only keys that it can have."""
    entries = []
    for number, table in enumerate(tables, start=1):
        name, kind = table.get("name"), table.get("kind")
        place = f'{what} "{name}"' if isinstance(name, str) else f"{what} {number}"
        model = plain if kind is None else kinds.get(str(kind))
        if kind is None and (model is None or any(key.endswith("_teeth") for key in table)):
            raise SettingsError(f"{place}: kind: is missing. Choose from {', '.join(kinds)}.")
        if model is None:
            raise SettingsError(f'{place}: kind: "{kind}" is not known. {nearest(str(kind), list(kinds))}.')
        entries.append(validate(model, table, place))
    return tuple(entries)
