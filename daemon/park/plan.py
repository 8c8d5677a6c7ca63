"""What is tracked for one turbine: its gearboxes over time, and what happened to them."""

from dataclasses import dataclass
from functools import cached_property

from gearwatch.daemon.digest import digest
from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.settings.pitting import TrackedPitting
from gearwatch.daemon.version import VERSION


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
    failed: tuple[str, ...] = ()
    """Among the components that this event took out."""
    inspected: tuple[str, ...] = ()
    repaired: tuple[str, ...] = ()


@dataclass(frozen=True)
class Method:
    """How all of a park's turbines are assessed."""

    missions_s: tuple[tuple[str, float], ...]
    confidence: float
    estimate_gaps: bool
    seasonal: bool
    torque_uncertainty: float
    pitting: tuple[TrackedPitting, ...]


@dataclass(frozen=True)
class TurbinePlan:
    """All the settings that a turbine's result depends on."""

    method: Method
    chapters: tuple[Chapter, ...]
    """By rising time. The first starts at `BEGINNING_US`."""
    commissioned_us: int | None = None
    latitude: float | None = None
    longitude: float | None = None

    @cached_property
    def key(self) -> str:
        """Changes whenever the result may."""
        return digest(VERSION, self)

    def chapter_at(self, moment_us: int) -> Chapter:
        """The chapter that a time lies in."""
        return next(chapter for chapter in reversed(self.chapters) if chapter.start_us <= moment_us)
