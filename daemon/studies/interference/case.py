"""The case file of the interference study."""

import math
from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, model_validator

from gearwatch.daemon.settings.cases import read_case
from gearwatch.daemon.settings.fields import Count, Name, Table
from gearwatch.daemon.settings.toml import validate

EXAMPLES = Path(__file__).with_name("examples")

_Amount = Annotated[float, Field(strict=True, ge=1e-6, le=1e6)]
_Factor = Annotated[float, Field(strict=True, ge=0.01, le=100)]


class Load(Table):
    """A normal torque or stress."""

    mean: _Amount
    std: Annotated[float, Field(strict=True, ge=0, le=1e6)]


class Strength(Table):
    """A normal strength."""

    mean: _Amount
    std: _Amount


class RootStress(Table):
    """The first line of Eq. 3.1, with the tangential force of Table 1."""

    torque_ratio: _Amount
    """The torque on the wheel with `pitch_diameter_mm`, over the rotor's."""
    pitch_diameter_mm: _Amount
    meshes: Count = 1
    face_width_mm: _Amount
    module_mm: _Amount
    k_a: _Factor = 1.0
    k_v: _Factor = 1.0
    k_f_beta: _Factor = 1.0
    k_f_alpha: _Factor = 1.0
    y_fa: _Factor
    y_sa: _Factor
    y_epsilon: _Factor = 1.0
    y_beta: _Factor = 1.0

    @property
    def mpa_per_rotor_knm(self) -> float:
        force_n = 2 * 1e6 * self.torque_ratio / (self.meshes * self.pitch_diameter_mm)
        load_factor = self.k_a * self.k_v * self.k_f_beta * self.k_f_alpha
        form_factor = self.y_fa * self.y_sa * self.y_epsilon * self.y_beta
        return load_factor * force_n / (self.face_width_mm * self.module_mm) * form_factor


class RootStrength(Table):
    """The second line of Eq. 3.1."""

    fatigue_limit_mpa: Strength
    y_st: _Factor = 2.0
    y_n: _Factor = 1.0
    y_delta: _Factor = 1.0
    y_r: _Factor = 1.0
    y_x: _Factor = 1.0

    @property
    def strength_mpa(self) -> Strength:
        factor = math.prod((self.y_st, self.y_n, self.y_delta, self.y_r, self.y_x))
        limit = self.fatigue_limit_mpa
        return Strength.model_construct(mean=limit.mean * factor, std=limit.std * factor)


class ComponentTable(Table):
    """One `[[component]]`: `count` like units."""

    name: Name
    count: Annotated[int, Field(strict=True, ge=1, le=100)] = 1
    stress_mpa: Load | None = None
    torque_exponent: Annotated[float, Field(strict=True, gt=0, le=2)] = 1.0
    """How `stress_mpa` follows a tracked turbine's torque."""
    root_stress: RootStress | None = None
    strength_mpa: Strength | None = None
    root_strength: RootStrength | None = None

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        for direct, computed in ("stress_mpa", "root_stress"), ("strength_mpa", "root_strength"):
            if (getattr(self, direct) is None) == (getattr(self, computed) is None):
                raise ValueError(f"needs exactly one of {direct} and {computed}. Give one")
        if self.root_stress and self.torque_exponent != 1:
            raise ValueError("torque_exponent: a root stress is proportional to torque. Leave the key out")
        return self


class InterferenceCase(Table):
    """A series system of components."""

    title: Name | None = None
    torque_knm: Load | None = None
    """The rotor's torque in one load."""
    components: tuple[ComponentTable, ...] = Field(alias="component")

    @model_validator(mode="after")
    def _distinct_names(self) -> Self:
        names = [component.name for component in self.components]
        if not names:
            raise ValueError("component: there is none. Add a [[component]] table")
        if twice := [name for name in names if names.count(name) > 1]:
            raise ValueError(f'component "{twice[0]}": the name is used twice. Rename one, or give a count')
        return self


def load_case(case: str) -> InterferenceCase:
    """A shipped example by its name, or a case file by its path."""
    return validate(InterferenceCase, read_case(case, EXAMPLES), case)
