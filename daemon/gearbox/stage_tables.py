"""The [[stage]] tables of a gearbox file, and the checks that their gears can be built."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from gearwatch.daemon.gearbox.oil import OilChange
from gearwatch.daemon.settings.fields import Count, Name, Number, Table
from gearwatch.kernels.gear_forces import reference_radius_mm

Teeth = Annotated[Count, Field(ge=6, le=1000)]

# Profile shift moves real gears off their nominal sizes: by 3 teeth and 6.5 % in the NREL 5 MW reference gearbox.
_MOST_TEETH_OFF = 4
_MOST_DISTANCE_OFF = 0.1

# Our own limits, and generous ones: a wind gearbox's stages lie between about 3 and 7.
_WHEEL_PER_PINION = (1.0, 8.0)
_RING_PER_SUN = (1.5, 11.0)


class StageTable(Table):
    """The keys that every stage has."""

    name: Name
    kind: str | None = None
    oil: OilChange | None = None

    @property
    def ratio_range(self) -> tuple[float, float]:
        """The ratios that a stage of its kind can have. One with unknown gears may stand for several."""
        return 1.0, math.inf


class PlainStage(StageTable):
    """A stage whose gears are not known."""

    ratio: Annotated[Number, Field(ge=1)] | None = None


class GearedStage(StageTable):
    """A stage with known teeth, which give its speeds. Its size, if known, gives its forces."""

    module_mm: Annotated[Number, Field(ge=0.5, le=100)] | None = None
    centre_distance_mm: Annotated[Number, Field(ge=20, le=10_000)] | None = None
    helix_angle_deg: Annotated[Number, Field(ge=-45, le=45)] = 0.0
    pressure_angle_deg: Annotated[Number, Field(ge=10, le=35)] = 20.0

    @property
    def mating_teeth(self) -> tuple[int, int]:
        """Of the gear on the output shaft, and of the one that drives it."""
        raise NotImplementedError

    @property
    def ratio(self) -> float:
        """Output speed over input speed."""
        raise NotImplementedError

    def radius_mm(self, teeth: int) -> float | None:
        """Where the mesh force acts: the reference circle, or without a module the working pitch circle."""
        if self.module_mm is not None:
            return reference_radius_mm(teeth, self.module_mm, self.helix_angle_deg)
        return self.centre_distance_mm and self.centre_distance_mm * teeth / sum(self.mating_teeth)

    @model_validator(mode="after")
    def _sizes_agree(self) -> Self:
        nominal_mm = self.radius_mm(sum(self.mating_teeth))
        if (
            nominal_mm
            and self.centre_distance_mm
            and abs(self.centre_distance_mm / nominal_mm - 1) > _MOST_DISTANCE_OFF
        ):
            raise ValueError(
                f"centre_distance_mm: these teeth and module_mm need about {nominal_mm:.0f} mm, "
                f"not {self.centre_distance_mm:g}. Check them against the drawing"
            )
        return self


class ParallelStage(GearedStage):
    """A wheel on the input shaft drives a pinion on the output shaft."""

    wheel_teeth: Teeth
    pinion_teeth: Teeth
    wheel_position_mm: Number | None = None
    pinion_position_mm: Number | None = None
    mesh_angle_deg: Annotated[Number, Field(ge=-360, le=360)] = 180.0

    @property
    def mating_teeth(self) -> tuple[int, int]:
        return self.pinion_teeth, self.wheel_teeth

    @property
    def ratio(self) -> float:
        return self.wheel_teeth / self.pinion_teeth

    @property
    def ratio_range(self) -> tuple[float, float]:
        return _WHEEL_PER_PINION

    @model_validator(mode="after")
    def _speeds_up(self) -> Self:
        if self.pinion_teeth > self.wheel_teeth:
            raise ValueError("pinion_teeth: is above wheel_teeth, which would slow the generator down. Swap them")
        return self


class PlanetaryStage(GearedStage):
    """The carrier or the ring drives, the other stands still, and the sun is the output."""

    sun_teeth: Teeth
    planet_teeth: Teeth
    ring_teeth: Teeth
    planets: Annotated[Count, Field(ge=2)]
    input: Literal["carrier", "ring"] = "carrier"
    load_sharing: Annotated[Number, Field(ge=1, le=2)] = 1.0
    equally_spaced: Annotated[bool, Field(strict=True)] = True

    @property
    def mating_teeth(self) -> tuple[int, int]:
        return self.sun_teeth, self.planet_teeth

    @property
    def ratio(self) -> float:
        return self._ratio_for(self.ring_teeth / self.sun_teeth)

    @property
    def ratio_range(self) -> tuple[float, float]:
        lowest, highest = map(self._ratio_for, _RING_PER_SUN)
        return lowest, highest

    def _ratio_for(self, ring_per_sun: float) -> float:
        return ring_per_sun + (1 if self.input == "carrier" else 0)

    @model_validator(mode="after")
    def _can_be_assembled(self) -> Self:
        sun, planet, ring = self.sun_teeth, self.planet_teeth, self.ring_teeth
        if abs(ring - sun - 2 * planet) > _MOST_TEETH_OFF:
            raise ValueError(
                f"ring_teeth: a sun of {sun} and planets of {planet} teeth need a ring of about {sun + 2 * planet}, "
                f"not {ring}. Check the three against the drawing"
            )
        if (sun + planet) * math.sin(math.pi / self.planets) <= planet + 2:
            raise ValueError(
                f"planets: {self.planets} planets of {planet} teeth would touch each other around a sun of {sun}. "
                "Check their number and the teeth"
            )
        if self.equally_spaced and (sun + ring) % self.planets:
            raise ValueError(
                f"planets: {self.planets} planets cannot be spaced equally, since they do not divide the {sun + ring} "
                "teeth of sun and ring. Check the teeth, or set equally_spaced = false"
            )
        return self


STAGE_TABLES: dict[str, type[StageTable]] = {"planetary": PlanetaryStage, "parallel": ParallelStage}
