"""A resolved gearbox: what tracking and the studies work with, however its file described it."""

import math
from dataclasses import dataclass
from functools import cached_property

from gearwatch.kernels.gear_forces import MeshForce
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
    part: str | None = None
    """The gear, where this is its flank or its root."""
    stated_reliability: float | None = None
    """Of one unit at the design life, where that is all that is known of it."""
    speed_rpm: float | None = None
    """At rated speed, where it is known. Planets, their bearings, suns and rings turn relative to the carrier."""
    cycles_per_hour: float | None = None
    """The load cycles of a gear's tooth at rated speed, where they are known."""
    radial_load_kn: float | None = None
    """On a bearing at rated torque, as is `axial_load_kn`."""
    axial_load_kn: float | None = None
    assumed: bool = False
    """Whether its figures are a guess, such as a preset's, and not this gearbox's own."""
    designation: str | None = None
    """A bearing's name in its maker's catalogue. It is only shown."""


@dataclass(frozen=True)
class Stage:
    """What follows from a stage's teeth and size at rated torque and speed."""

    name: str
    kind: str
    ratio: float
    output_speed_rpm: float
    output_torque_knm: float
    force: MeshForce | None
    """In one mesh, where the stage's size is known."""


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
    stages: tuple[Stage, ...] = ()
    """The stages whose geometry is known."""
    design_life_years: float = 20.0
    caveat: str = ""
    """A known fault of the description, as sentences for whoever reads its figures."""
    ratio_range: tuple[float, float] = (1.0, math.inf)
    """The lowest and highest whole ratio that other gears in its last stage could give."""
    resized: bool = False
    """Whether its parts were scaled to a rated power or torque other than their own, and so grow with that setting."""
    rated_torque_stated: bool = False
    """Whether that setting was a torque, as on a gearbox's nameplate, and no power, which an uprating changes."""
    warnings: tuple[str, ...] = ()
    """Signs that the description is incomplete or wrong, to be shown wherever its figures are."""
    notes: tuple[str, ...] = ()
    """Limits of the method that this description has reached."""
    assumed_figures: tuple[tuple[str, tuple[str, ...]], ...] = ()
    """Tables of its file, each with the keys whose values are guesses. Components that are `assumed` are left out."""

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """A gearbox is the key of several caches, and hashing its components each time is slow."""
        return hash((self.name, self.rated_torque_knm, self.components))

    @property
    def assumed(self) -> bool:
        """Whether any of its components is a guess."""
        return any(component.assumed for component in self.components)

    @property
    def rated_power_kw(self) -> float:
        """Electrical power at rated torque and speed."""
        return self.rated_torque_knm * self.rated_speed_rpm * math.tau / 60 * self.efficiency
