"""The `[costs]` table of park.toml: what a day of standstill and each class of repair cost."""

import math
from collections.abc import Collection
from fnmatch import fnmatchcase
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.settings.fields import Name, Names, NonNegative, Seconds, Table
from gearwatch.daemon.settings.toml import nearest
from gearwatch.daemon.units import YEAR_S

EXAMPLE_COSTS = """\
# Example prices. Put your own in their place, and then remove `note`.
[costs]
note = "The prices are examples."
currency = "EUR"
energy_price = 60           # per MWh
discount_rate = 0.05        # a year

# A failure costs from EUR 15,000 and 6 to 15 days (Energiforsk report 2016:279).
[costs.repairs.uptower]
share = 0.8                 # of the failures of any cause; a guess, since none is published
cost = 30000
days_down = 7
components = ["high_speed_*", "intermediate_*"]

# Parts of EUR 230,000 (Carroll et al., doi:10.1002/we.1887), and a crane that takes
# USD 253,000 to mobilise (the default library of NREL's WOMBAT).
[costs.repairs.exchange]
share = 0.2
cost = 450000
days_down = 30
planned_cost = 300000       # before it fails
planned_days_down = 5
lead_time = "180d"          # of a spare
components = ["*"]          # a component belongs to the first class that matches
"""

_SHARES_MAY_MISS = 0.0015  # Three times 0.333 will do.


def _lead_time(seconds: float) -> float:
    if seconds > 10 * YEAR_S:
        raise ValueError('it is over ten years. Write how long a spare takes to come, such as "180d"')
    return seconds


def _discount_rate(rate: float) -> float:
    if rate >= 1:
        raise ValueError(f"{rate:g} is not allowed. Write a share, such as 0.05 for 5 % a year")
    return rate


_Money = Annotated[NonNegative, Field(le=1e15)]
_Days = Annotated[NonNegative, Field(le=3650)]


class RepairClass(Table):
    """One `[costs.repairs.NAME]` table."""

    share: Annotated[NonNegative, Field(le=1)]
    """Of the failures of any cause."""
    cost: _Money
    days_down: _Days = 0.0
    planned_cost: _Money | None = None
    planned_days_down: _Days | None = None
    lead_time: Annotated[Seconds, AfterValidator(_lead_time)] | None = None
    components: Names = ()
    """Patterns, such as "high_speed_*"."""

    @property
    def planned(self) -> "RepairClass":
        """This class with the cost and the days down of a planned repair."""
        cost = self.cost if self.planned_cost is None else self.planned_cost
        days_down = self.days_down if self.planned_days_down is None else self.planned_days_down
        return self.model_copy(update={"cost": cost, "days_down": days_down})

    def matches(self, component: str, gear: str | None = None) -> bool:
        """Whether a pattern fits a component, or the gear whose flank or root it is."""
        return any(fnmatchcase(name, pattern) for pattern in self.components for name in (component, gear) if name)


class Costs(Table):
    """[costs]"""

    currency: Name | None = None
    energy_price: _Money = 0.0
    """Per MWh."""
    discount_rate: Annotated[NonNegative, AfterValidator(_discount_rate)] = 0.0
    note: Name | None = None
    """Shown beside every sum of money, for instance to say where the prices come from."""
    repairs: Annotated[dict[Name, RepairClass], Field(min_length=1)]

    @model_validator(mode="after")
    def _complete(self) -> Self:
        total = math.fsum(repair.share for repair in self.repairs.values())
        if abs(total - 1) > _SHARES_MAY_MISS:
            shares = ", ".join(f"repairs.{name}.share = {repair.share:g}" for name, repair in self.repairs.items())
            raise ValueError(f"the shares sum to {total:g} ({shares}). Make them sum to 1")
        stands_still = any(repair.days_down or repair.planned_days_down for repair in self.repairs.values())
        if stands_still and "energy_price" not in self.model_fields_set:
            raise ValueError("energy_price is missing, which prices the days down. Add what a MWh earns, or 0")
        return self

    @property
    def exchange(self) -> str:
        """The dearest class, which is taken for an exchange of the whole gearbox."""
        return max(self.repairs, key=lambda name: self.repairs[name].cost)

    def class_of(self, component: str, gear: str | None = None) -> str:
        """The first class that matches a component, or else the exchange."""
        matching = (name for name, repair in self.repairs.items() if repair.matches(component, gear))
        return next(matching, None) or self.exchange

    def price(self, repair: RepairClass, daily_mwh: float) -> float:
        """What one repair costs, with the energy that a turbine of this daily yield loses meanwhile."""
        return repair.cost + repair.days_down * daily_mwh * self.energy_price

    def check_patterns(self, origin: object, known: Collection[str]) -> None:
        """Refuse a pattern that fits none of the park's components and gears. `origin` is the file's name."""
        for name, repair in self.repairs.items():
            for pattern in repair.components:
                if not any(fnmatchcase(component, pattern) for component in known):
                    place, advice = f"{origin}: costs.repairs.{name}.components", nearest(pattern, sorted(known))
                    raise SettingsError(f'{place}: "{pattern}" matches no component of the park. {advice}.')
