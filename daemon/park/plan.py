"""What is tracked for one turbine: its gearboxes over time, and what happened to them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from gearwatch.daemon.digest import digest
from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.settings.pitting import TrackedPitting
from gearwatch.daemon.version import VERSION
from gearwatch.kernels.arrays import Floats


@dataclass(frozen=True)
class ExpectedLoads:
    """A site's long-term spectrum on one gearbox."""

    name: str
    cases: tuple[tuple[float, float, float, float], ...]
    """Torque and speed as shares of rated, the oil's temperature or NaN, and the share of calendar time."""
    hours_note: str | None = None
    """What it means that the file's hours are not a year, and in `doubtful` whether they are far too few."""
    doubtful: bool = False


class Donor(NamedTuple):
    """The turbine of this park that some used parts ran in, and when they were taken out of it."""

    turbine: str
    until_us: int


class PartWear(NamedTuple):
    """What one used component brings from its donor. The arrays are those of `prognosis.wear.Wear`, for its laws."""

    measured: Floats
    estimated: Floats
    scatter: Floats
    age_us: int
    inspections: tuple[tuple[Floats, bool], ...] = ()


@dataclass(frozen=True)
class Chapter:
    """The time from one event to the next. The names are those of components, and say what the event did."""

    start_us: int
    gearbox: Gearbox
    """With the oil of this time."""
    as_installed: Gearbox
    """With the oil of its file."""
    new_gearbox: bool = False
    replaced: tuple[str, ...] = ()
    """Exchanged for new parts, or for the `used` ones. Empty with a `new_gearbox`."""
    failed: tuple[str, ...] = ()
    """Among the components that this event took out."""
    inspected: tuple[str, ...] = ()
    repaired: tuple[str, ...] = ()
    other_failure: str | None = None
    """A failure of no tracked part, or of an unknown one."""
    new_baseline: bool = False
    """Whether the event says that the gearbox's normal temperature has changed."""
    expected_loads: ExpectedLoads | None = None
    exchanged: bool = False
    """Whether the event put in another gearbox as a whole, of any type, new or used."""
    serial: str | None = None
    used: tuple[str, ...] = ()
    """Put in after they had run before: in the `donor`, or else for `used_age_s`."""
    used_age_s: float | None = None
    donor: Donor | None = None
    repair_class: str | None = None
    brought: Mapping[str, PartWear] | None = field(default=None, repr=False, compare=False)
    """The donor's wear by component, which `prognosis.donors.with_donors` fills in. Empty if it has no data."""


@dataclass(frozen=True)
class FieldRate:
    """Gearbox failures of any cause, as published, and since when the park has logged its own."""

    rate_per_year: float = 0.125
    """The middle of the 0.10 to 0.15 in Energiforsk report 2016:279."""
    weight: float = 2.0
    recorded_since_us: int | None = None


@dataclass(frozen=True)
class HeatSettings:
    """How a gearbox's temperatures are judged."""

    baseline_until_us: int | None = None
    threshold_k: float = 2.0


@dataclass(frozen=True)
class Method:
    """How all of a park's turbines are assessed."""

    missions_s: tuple[tuple[str, float], ...]
    confidence: float
    estimate_gaps: bool
    seasonal: bool
    torque_uncertainty: float
    pitting: tuple[TrackedPitting, ...]
    always_expected: bool = False
    """Whether `expected_loads` gives the forecast even after a year has been measured."""
    temperatures: bool = False
    """Whether a source has a gearbox temperature, so that the ledgers need the heat's columns."""


@dataclass(frozen=True)
class TurbinePlan:
    """All the settings that a turbine's result depends on."""

    method: Method
    chapters: tuple[Chapter, ...]
    """By rising time. The first starts at `BEGINNING_US`."""
    commissioned_us: int | None = None
    latitude: float | None = None
    longitude: float | None = None
    forecast_since_us: int | None = None
    retired_us: int | None = None
    neighbours: "Mapping[str, TurbinePlan]" = field(default_factory=dict, repr=False, compare=False)
    """The plans of the park's named turbines, among which are the donors of its used parts."""

    def __hash__(self) -> int:
        return hash(self.key)

    @cached_property
    def key(self) -> str:
        """Changes whenever the result may."""
        return digest(VERSION, self)

    @cached_property
    def failures_us(self) -> tuple[int, ...]:
        """The times of its logged failures. All the parts that fail at one time are one failure."""
        return tuple(dict.fromkeys(c.start_us for c in self.chapters if c.failed or c.other_failure))

    def chapter_at(self, moment_us: int) -> Chapter:
        """The chapter that a time lies in."""
        return next(chapter for chapter in reversed(self.chapters) if chapter.start_us <= moment_us)
