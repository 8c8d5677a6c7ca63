"""The tables of park.toml."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from gearwatch.daemon.gearbox.loading import GearboxChoice
from gearwatch.daemon.gearbox.oil import OilChange
from gearwatch.daemon.park.corrections import CorrectionTable
from gearwatch.daemon.park.plan import FieldRate, HeatSettings
from gearwatch.daemon.settings.address import DEFAULT_LISTEN, Address, parse_address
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

    @property
    def is_only_a_note(self) -> bool:
        """Whether it changes nothing."""
        work = self.replaced or self.gearbox or self.oil or self.inspected or self.repaired or self.new_baseline
        return not (work or self.failed or self.other_failure)

    @model_validator(mode="after")
    def _something_happened(self) -> Self:
        if self.is_only_a_note and not self.note:
            raise ValueError(
                "the event changes nothing. Add replaced, failed, other_failure, gearbox, oil, inspected, repaired, "
                "new_baseline or note"
            )
        if ALL_COMPONENTS in self.failed:
            raise ValueError(f'failed has "{ALL_COMPONENTS}". Name what failed, or use other_failure')
        return self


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
