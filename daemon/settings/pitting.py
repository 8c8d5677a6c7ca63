"""The `[[pitting]]` tables of park.toml: gears that carry the crack-growth model in tracking."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from pydantic import Field

from gearwatch.daemon.settings.fields import Name, Positive, Table
from gearwatch.daemon.settings.pitting_case import load_pitting_case
from gearwatch.kernels.crack_growth import CrackModel
from gearwatch.kernels.laws import PowerLaw

CYCLES_PER_EXPOSURE = 1e6


@dataclass(frozen=True)
class TrackedPitting:
    """A gear's crack model, and how the rotor's load reaches its flank."""

    component: str
    crack: CrackModel
    contact_pressure_mpa: float
    cycles_per_revolution: float

    def laws(self, rated_speed_rpm: float) -> tuple[PowerLaw, ...]:
        """The laws whose damage is the gear's exposure: its load as millions of cycles at the rated pressure.

        Hertz's pressure goes with the root of torque, so a crack grows with torque^(m/2).
        """
        cycles_per_hour = 60 * rated_speed_rpm * self.cycles_per_revolution
        return (PowerLaw(l10_hours=CYCLES_PER_EXPOSURE / cycles_per_hour, exponent=self.crack.exponent / 2),)


class PittingModel(Table):
    """One `[[pitting]]` table."""

    component: Name
    case: Name
    contact_pressure_mpa: Annotated[float, Field(strict=True, ge=50, le=5000)]
    """The largest Hertz pressure at the contact point, at rated torque."""
    cycles_per_revolution: Positive
    """How often one flank is loaded while the rotor turns once."""

    def resolve(self, folder: Path) -> TrackedPitting:
        """Read the case, whose path starts from `folder` unless it is a shipped example."""
        crack = load_pitting_case(self.case, folder).crack
        return TrackedPitting(self.component, crack, self.contact_pressure_mpa, self.cycles_per_revolution)
