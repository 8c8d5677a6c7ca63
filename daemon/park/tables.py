"""The tables of park.toml."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from gearwatch.daemon.gearbox.loading import GearboxChoice
from gearwatch.daemon.gearbox.oil import OilChange
from gearwatch.daemon.park.corrections import CorrectionTable
from gearwatch.daemon.park.plan import FieldRate, HeatSettings
from gearwatch.daemon.results import Severity
from gearwatch.daemon.settings.address import DEFAULT_LISTEN, Address, parse_address
from gearwatch.daemon.settings.costs import Costs
from gearwatch.daemon.settings.fields import (
    Flag,
    Moment,
    Name,
    Names,
    Number,
    Positive,
    Probability,
    Seconds,
    Table,
    duration_seconds,
)
from gearwatch.daemon.settings.pitting import PittingModel
from gearwatch.daemon.settings.source import Source
from gearwatch.daemon.units import DAY_S, YEAR_S

ALL_COMPONENTS = "*"
FINDING_DETAILS = ("component", "severity", "method", "due")

_HAPPENINGS = (
    *("replaced", "failed", "other_failure", "gearbox", "oil", "inspected", "repaired", "new_baseline"),
    *("finding", "cleared", "used"),
)


def _as_text(given: object) -> object:
    return str(given) if type(given) is int else given


def _one_line(given: object) -> object:
    return " ".join(given.split()) if isinstance(given, str) else given


_Label = Annotated[Name, BeforeValidator(_as_text)]
_Labels = Annotated[
    tuple[_Label, ...], BeforeValidator(lambda given: given if isinstance(given, list | tuple) else [given])
]
_Sentence = Annotated[Name, BeforeValidator(_one_line)]


def _mission(text: str) -> str:
    if duration_seconds(text) > 1000 * YEAR_S:
        raise ValueError(f"{text!r} is too long. Write a mission of at most 1000 years")
    return text.strip()


class ParkTable(Table):
    """[park]"""

    name: Name
    gearbox: GearboxChoice
    state_dir: Name = "state"
    missions: Annotated[tuple[Annotated[str, AfterValidator(_mission)], ...], Field(min_length=1)] = ("30d", "1y")
    confidence: Probability = 0.9
    gaps: Literal["estimate", "ignore"] = "estimate"
    forecast: Literal["seasonal", "mean", "expected"] = "seasonal"
    commissioned: Moment | None = None
    torque_uncertainty: Annotated[Number, Field(ge=0, le=0.15)] = 0.0
    expected_loads: Name | None = None
    forecast_since: Moment | None = None
    events: Names = ()


class FieldTable(Table):
    """[field]"""

    rate_per_year: Annotated[Positive, Field(le=5)] = FieldRate.rate_per_year
    weight: Annotated[Number, Field(ge=0.1, le=1e6)] = FieldRate.weight
    recorded_since: Moment | None = None


class HeatTable(Table):
    """[heat]"""

    baseline_until: Moment | None = None
    threshold_k: Annotated[Positive, Field(le=50)] = HeatSettings.threshold_k


class ServerTable(Table):
    """[server]"""

    listen: Annotated[Address, BeforeValidator(parse_address)] = parse_address(DEFAULT_LISTEN)
    poll: Annotated[Seconds, Field(ge=0.01, le=7 * DAY_S)] = 60.0
    threads: Annotated[int, Field(ge=1, strict=True)] | None = None


class TurbineTable(Table):
    """[turbines.NAME]"""

    commissioned: Moment | None = None
    gearbox: GearboxChoice | None = None
    latitude: Annotated[Number, Field(ge=-90, le=90)] | None = None
    longitude: Annotated[Number, Field(ge=-180, le=180)] | None = None
    expected_loads: Name | None = None
    forecast_since: Moment | None = None
    formerly: Names = ()
    retired: Moment | None = None
    ignore: Flag = False
    serial: _Label | None = None

    @model_validator(mode="after")
    def _both_coordinates(self) -> Self:
        if (self.latitude is None) != (self.longitude is None):
            raise ValueError("only one of latitude and longitude is given. Give both, or neither")
        return self


class EventTable(Table):
    """[[event]]"""

    turbine: Name
    at: Moment
    replaced: tuple[Name, ...] = ()
    failed: tuple[Name, ...] = ()
    gearbox: GearboxChoice | None = None
    oil: OilChange | None = None
    inspected: tuple[Name, ...] = ()
    repaired: tuple[Name, ...] = ()
    note: str | None = None
    other_failure: Name | None = None
    new_baseline: Flag = False
    finding: _Sentence | None = None
    component: Name | None = None
    severity: Severity = "plan"
    method: _Sentence | None = None
    due: Moment | None = None
    cleared: Names = ()
    used: Names = ()
    age: Annotated[Seconds, Field(le=100 * YEAR_S)] | None = None
    serial: _Label | None = None
    repair_class: Name | None = None

    @property
    def is_only_a_note(self) -> bool:
        """Whether it changes nothing."""
        return not any(getattr(self, key) for key in _HAPPENINGS)

    @property
    def exchanges_gearbox(self) -> bool:
        """Whether another gearbox was put in as a whole."""
        return self.gearbox is not None or ALL_COMPONENTS in (*self.replaced, *self.used)

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if not self.finding and (stray := [key for key in FINDING_DETAILS if key in self.model_fields_set]):
            raise ValueError(f'{stray[0]} belongs to a finding. Add finding = "what was seen"')
        if self.due and self.due.date() < self.at.date():
            raise ValueError(f"due, {self.due:%Y-%m-%d}, lies before the finding, {self.at:%Y-%m-%d}. Correct one")
        if self.age and not self.used:
            raise ValueError(f'age belongs to used parts. Add used = ["{ALL_COMPONENTS}"], or name them')
        if self.serial and not (self.used or self.exchanges_gearbox):
            raise ValueError(
                f'serial names a gearbox that was put in. Add used = ["{ALL_COMPONENTS}"] or replaced = '
                f'["{ALL_COMPONENTS}"], or give the first gearbox\'s serial in [turbines.{self.turbine}]'
            )
        if self.used and ALL_COMPONENTS in self.replaced:
            raise ValueError(f'replaced has "{ALL_COMPONENTS}", which leaves no part used. Name only the new parts')
        if self.is_only_a_note and not self.note:
            raise ValueError(f"the event changes nothing. Add {', '.join(_HAPPENINGS)} or note")
        if ALL_COMPONENTS in self.failed:
            raise ValueError(f'failed has "{ALL_COMPONENTS}". Name what failed, or use other_failure')
        return self


class LogTable(Table):
    """[[log]]"""

    path: Name
    where: dict[Name, _Labels] = Field(default_factory=dict)
    columns: dict[Name, Name] = Field(default_factory=dict)
    severities: dict[Name, Severity] = Field(default_factory=dict)


class ParkFile(Table):
    """The whole file."""

    park: ParkTable
    server: ServerTable = Field(default_factory=ServerTable)
    source: Annotated[tuple[Source, ...], Field(min_length=1)]
    turbines: dict[Name, TurbineTable] = Field(default_factory=dict)
    event: tuple[EventTable, ...] = ()
    pitting: tuple[PittingModel, ...] = ()
    field: FieldTable = Field(default_factory=FieldTable)
    heat: HeatTable = Field(default_factory=HeatTable)
    correction: tuple[CorrectionTable, ...] = ()
    log: tuple[LogTable, ...] = ()
    costs: Costs | None = None
