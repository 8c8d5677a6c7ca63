"""The [[component]] tables of a gearbox file, one class for each kind."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from gearwatch.daemon.gearbox.failure_modes import CLASS_OF_MODE
from gearwatch.daemon.gearbox.faults import at_most_one, given
from gearwatch.daemon.settings.fields import Count, Flag, Name, NonNegative, Number, Positive, Probability, Table
from gearwatch.daemon.settings.toml import nearest

# The upper bounds catch newtons for kilonewtons, which would otherwise give a life without end.
Rating = Annotated[Positive, Field(le=50_000)]
Load = Annotated[NonNegative, Field(le=50_000)]
Stress = Annotated[Number, Field(ge=10, le=5000)]
Diameter = Annotated[Number, Field(ge=10, le=10_000)]
FailureFree = Annotated[NonNegative, Field(lt=1)]


def _mode(text: str) -> str:
    if text not in CLASS_OF_MODE:
        raise ValueError(f'"{text}" is not a failure mode of VDMA 23904. {nearest(text, list(CLASS_OF_MODE))}')
    return text


class WeibullKeys(Table):
    """The scatter of lives around L10. Each kind has its defaults."""

    weibull_shape: Annotated[Number, Field(ge=0.5, le=20)] | None = None
    failure_free: FailureFree | None = None


class ComponentTable(WeibullKeys):
    """The keys that every kind has."""

    name: Name
    kind: str
    count: Annotated[Count, Field(le=10_000)] | None = None
    stage: Name | None = None
    element_class: Literal["A1", "A2", "B", "C"] | None = Field(None, alias="class")
    assumed: Flag | None = None


class BearingTable(ComponentTable):
    """A bearing, known by a required reliability, by its loads, or by its place in a stage."""

    designation: Name | None = None
    reliability: Probability | None = None
    dynamic_rating_kn: Rating | None = None
    arrangement: Literal["single", "dual", "triple"] | None = None
    pitch_diameter_mm: Diameter | None = None
    bore_mm: Diameter | None = None
    outside_diameter_mm: Diameter | None = None
    fatigue_limit_kn: Rating | None = None
    speed_ratio: Positive | None = None
    radial_load_kn: Load | None = None
    axial_load_kn: Load | None = None
    shaft: Literal["input", "planet", "output"] | None = None
    position_mm: Number | None = None
    takes_thrust: Flag = False
    takes_radial: Flag = True
    design: Literal["cylindrical", "toroidal", "tapered", "spherical"] | None = None
    e: Positive | None = None
    x: Positive | None = None
    y: Positive | None = None
    y1: Positive | None = None
    y2: Positive | None = None

    @property
    def mean_diameter_mm(self) -> float | None:
        """The pitch diameter, as stated or as the mean of the bore and the outside diameter."""
        if self.bore_mm and self.outside_diameter_mm:
            return (self.bore_mm + self.outside_diameter_mm) / 2
        return self.pitch_diameter_mm

    @property
    def lists_load(self) -> bool:
        """Whether its load is stated, and need not be derived from the gears."""
        return (self.radial_load_kn if self.takes_radial else self.axial_load_kn) is not None

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        for key, other in (("bore_mm", "outside_diameter_mm"), ("outside_diameter_mm", "bore_mm")):
            at_most_one(self, "pitch_diameter_mm", key)
            if given(self, other) and not given(self, key):
                raise ValueError(f"{key}: is missing. Add it: with {other} it gives the pitch diameter")
        if self.bore_mm and self.outside_diameter_mm and self.bore_mm >= self.outside_diameter_mm:
            raise ValueError("outside_diameter_mm: is not above bore_mm. Give the catalogue's D, and its d as the bore")
        return self

    @model_validator(mode="after")
    def _free_radially(self) -> Self:
        if not self.takes_radial and self.radial_load_kn:
            raise ValueError("radial_load_kn: cannot stand beside takes_radial = false. Keep one of them")
        if not (self.takes_radial or self.takes_thrust or self.axial_load_kn or self.reliability):
            raise ValueError("takes_radial: leaves this bearing no load. Add takes_thrust = true, or axial_load_kn")
        return self

    @model_validator(mode="after")
    def _one_level(self) -> Self:
        at_most_one(self, "shaft", "speed_ratio")
        for key in ("dynamic_rating_kn", "radial_load_kn", "axial_load_kn"):
            at_most_one(self, "reliability", key)
        if self.shaft is None and (self.position_mm is not None or self.takes_thrust):
            raise ValueError("shaft: is missing. Add it, since position_mm and takes_thrust place a bearing on one")
        if self.reliability is not None:
            return self
        if self.dynamic_rating_kn is None:
            raise ValueError("dynamic_rating_kn: is missing. Add the catalogue's C, or give a reliability instead")
        if self.shaft is None and self.speed_ratio is None:
            raise ValueError("speed_ratio: is missing. Add it, or name the bearing's stage and shaft")
        if not self.lists_load and (self.shaft is None or self.axial_load_kn is not None):
            raise ValueError("radial_load_kn: is missing. Add it, or let both loads follow from a stage and shaft")
        if (self.fatigue_limit_kn or 0) >= self.dynamic_rating_kn:
            raise ValueError("fatigue_limit_kn: is not below dynamic_rating_kn. Give the catalogue's Cu or Pu in kN")
        return self

    @model_validator(mode="after")
    def _factors_fit_the_design(self) -> Self:
        factors = given(self, "e", "x", "y", "y1", "y2")
        if self.kind == "ball_bearing":
            if self.design:
                raise ValueError("design: is for roller bearings. Give a ball bearing's e, x and y instead")
            what, wanted = "a ball bearing under axial load", ["e", "x", "y"] if factors else []
        else:
            what = f"a {self.design} bearing" if self.design else "a roller bearing with no design"
            wanted = {"tapered": ["e", "y"], "spherical": ["e", "y1", "y2"]}.get(self.design or "", [])
        if extra := [key for key in factors if key not in wanted]:
            raise ValueError(f"{extra[0]}: does not apply to {what}. Remove it, or correct design")
        if missing := [key for key in wanted if key not in factors]:
            raise ValueError(f"{missing[0]}: is missing. Add it from the catalogue: {what} needs {', '.join(wanted)}")
        return self


class ToothTable(WeibullKeys):
    """A gear's flank or root at rated torque."""

    stress_mpa: Stress | None = None
    limit_mpa: Stress | None = None
    safety_factor: Annotated[Number, Field(ge=0.5, le=20)] | None = None
    safety_hours: Positive | None = None

    @model_validator(mode="after")
    def _stress_or_safety(self) -> Self:
        for key in ("stress_mpa", "limit_mpa"):
            at_most_one(self, "safety_factor", key)
            at_most_one(self, "safety_hours", key)
            if self.safety_factor is None and not given(self, key):
                raise ValueError(f"{key}: is missing. Give stress_mpa and limit_mpa, or safety_factor")
        return self


class GearTable(ComponentTable):
    """A gear, known by a required reliability or by its stresses."""

    reliability: Probability | None = None
    flank: ToothTable | None = None
    root: ToothTable | None = None
    member: Literal["sun", "planet", "ring", "wheel", "pinion"] | None = None
    speed_ratio: Positive | None = None
    meshes: Count | None = None

    @model_validator(mode="after")
    def _one_level(self) -> Self:
        for tooth in ("flank", "root"):
            at_most_one(self, "reliability", tooth)
        at_most_one(self, "member", "speed_ratio")
        at_most_one(self, "member", "meshes")
        if self.reliability is not None:
            return self
        if not given(self, "flank", "root"):
            raise ValueError("flank: is missing. Add flank = { safety_factor = 1.25 }, root, or a reliability")
        if not given(self, "member", "speed_ratio"):
            raise ValueError("speed_ratio: is missing. Add it, or name the gear's stage and member")
        if shared := given(self, "weibull_shape", "failure_free"):
            raise ValueError(f"{shared[0]}: differs between flank and root. Move it into their tables")
        return self


class PowerLawTable(ComponentTable):
    """A shaft, or any other element whose life falls with a power of torque."""

    life_exponent: Annotated[Positive, Field(le=60)]
    l10_hours: Positive | None = None
    reliability: Probability | None = None
    covers: Annotated[str, AfterValidator(_mode)] | None = None

    @model_validator(mode="after")
    def _one_life(self) -> Self:
        at_most_one(self, "l10_hours", "reliability")
        if not given(self, "l10_hours", "reliability"):
            raise ValueError("l10_hours: is missing. Add it, or give a reliability instead")
        return self


class FailureModeTable(ComponentTable):
    """An element with no life calculation. It counts only where the field has given it a rate."""

    failures_per_year: Annotated[Positive, Field(le=1)] | None = None
    covers: Annotated[str, AfterValidator(_mode)] | None = None


COMPONENT_TABLES: dict[str, type[ComponentTable]] = {
    "roller_bearing": BearingTable,
    "ball_bearing": BearingTable,
    "gear": GearTable,
    "shaft": PowerLawTable,
    "power_law": PowerLawTable,
    "failure_mode": FailureModeTable,
}
