"""A resolved gearbox: what tracking and the studies work with, however its file described it."""

import math
from dataclasses import dataclass

from gearwatch.kernels.laws import Law


@dataclass(frozen=True)
class Component:
    """`count` like units that fail in one way, each by a Weibull law around the L10 of `law`."""

    name: str
    kind: str
    law: Law
    weibull_shape: float
    failure_free: float
    count: int = 1
    stage: str | None = None
    element_class: str = "A1"
    """The class in VDMA 23904."""


@dataclass(frozen=True)
class Gearbox:
    """A series system of components. Equal gearboxes have equal `repr`s, which is how the store tells a change."""

    name: str
    rated_torque_knm: float
    rated_speed_rpm: float
    ratio: float
    efficiency: float
    components: tuple[Component, ...]
    speed_curve: tuple[tuple[float, float], ...] = ()
    """Points of electrical power in kW and rotor speed in rpm, by rising power."""
    preset: str | None = None
    not_covered: tuple[str, ...] = ()
    """The failure modes that its figures leave out."""

    @property
    def rated_power_kw(self) -> float:
        """Electrical power at rated torque and speed."""
        return self.rated_torque_knm * self.rated_speed_rpm * math.tau / 60 * self.efficiency
