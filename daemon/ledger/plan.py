"""What a ledger holds, and all that its entries depend on.

A turbine has one ledger for each gearbox and oil that it has had, and each is kept over all of its samples. Damage is
taken from a ledger only for the time when its gearbox was in use, but its forecast can draw on the whole history.
"""

from dataclasses import dataclass
from enum import IntEnum, auto
from functools import cached_property, lru_cache

from gearwatch.daemon.digest import digest
from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.park.plan import TurbinePlan
from gearwatch.daemon.settings.pitting import TrackedPitting
from gearwatch.daemon.version import VERSION
from gearwatch.kernels.laws import Law


class Tally(IntEnum):
    """A ledger's first columns. Those without a unit count samples."""

    MEASURED_S = 0
    ENERGY_J = auto()
    NEAR_RATED_S = auto()
    FROM_CURVE_S = auto()
    FROZEN_S = auto()
    LOADED = auto()
    NO_LOAD = auto()
    NO_SPEED = auto()
    TORQUE_TOO_HIGH = auto()
    SPEED_TOO_HIGH = auto()
    FAULTY_STATISTICS = auto()
    FAULTY_OIL = auto()
    DEEPLY_NEGATIVE = auto()
    BOTH_SPEEDS = auto()
    OTHER_RATIO = auto()
    OTHER_RATIO_SUM = auto()
    REVOLUTIONS = auto()
    """Of the rotor, under load."""
    CONTRADICTED_TORQUE = auto()
    SIGNS = auto()
    """The bits of `signs.Sign`. This and PLATEAU describe one entry, and their sums mean nothing."""
    PLATEAU = auto()
    """The share of rated power at which it stayed for hours at its peak, or else 0."""
    DEAD_LINK = auto()
    """Those of NO_LOAD in which every signal read zero."""


HEAT_COLUMNS = 14


@dataclass(frozen=True, eq=False)
class LedgerPlan:
    """After the tallies come a column per law for each torque factor, the part that scatter added, and the heat."""

    gearbox: Gearbox
    cuts_us: tuple[int, ...]
    """The times of the turbine's events, at which a day's entry is split."""
    torque_uncertainty: float
    pitting: tuple[TrackedPitting, ...]
    forecast_since_us: int | None = None
    temperatures: bool = False

    @cached_property
    def key(self) -> str:
        """Changes whenever the entries may."""
        settings = self.gearbox, self.cuts_us, self.torque_factors, self.laws, self.forecast_since_us
        return digest(VERSION, *settings, self.columns)

    @cached_property
    def torque_factors(self) -> tuple[float, ...]:
        """1, and the ends of the stated uncertainty if there is one."""
        return (1.0, 1 - self.torque_uncertainty, 1 + self.torque_uncertainty) if self.torque_uncertainty else (1.0,)

    @cached_property
    def laws(self) -> tuple[Law, ...]:
        """Those of the components, and then the load sums of the pitting models."""
        sums = (law for model in self.pitting for law in model.laws(self.gearbox.rated_speed_rpm))
        return (*(component.law for component in self.gearbox.components), *sums)

    @cached_property
    def pitting_laws(self) -> list[tuple[TrackedPitting, slice]]:
        """Each pitting model, and where its sums are among the laws."""
        found, first = [], len(self.gearbox.components)
        for model in self.pitting:
            end = first + len(model.laws(self.gearbox.rated_speed_rpm))
            found.append((model, slice(first, end)))
            first = end
        return found

    @cached_property
    def damage_columns(self) -> slice:
        """The columns of damage, by torque factor and then by law."""
        return slice(len(Tally), len(Tally) + len(self.torque_factors) * len(self.laws))

    @cached_property
    def scatter_columns(self) -> slice:
        """The columns of the damage that scatter added at factor 1, by law."""
        return slice(self.damage_columns.stop, self.damage_columns.stop + len(self.laws))

    @cached_property
    def heat_columns(self) -> slice:
        """The columns of the temperatures' sums. A park without temperatures has none."""
        return slice(self.scatter_columns.stop, self.columns)

    @cached_property
    def columns(self) -> int:
        """How many columns there are."""
        return len(Tally) + (len(self.torque_factors) + 1) * len(self.laws) + HEAT_COLUMNS * self.temperatures


@lru_cache(maxsize=1024)
def ledger_plans(plan: TurbinePlan) -> tuple[LedgerPlan, ...]:
    """The ledger of each chapter. Chapters with the same gearbox and oil share one."""
    cuts_us = tuple(chapter.start_us for chapter in plan.chapters[1:])
    ledgers = {}
    for gearbox in {chapter.gearbox for chapter in plan.chapters}:
        names = {component.name for component in gearbox.components}
        pitting = tuple(model for model in plan.method.pitting if model.component in names)
        ledgers[gearbox] = LedgerPlan(
            gearbox, cuts_us, plan.method.torque_uncertainty, pitting, plan.forecast_since_us, plan.method.temperatures
        )
    return tuple(ledgers[chapter.gearbox] for chapter in plan.chapters)
