"""Forces in a gear mesh, and on the bearings of its shaft. Shafts are rigid and meshes have no friction.

A direction across a shaft is a complex number, whose angle grows in the sense in which the shaft turns.
"""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple


class MeshForce(NamedTuple):
    """The force between two gears."""

    tangential_kn: float
    radial_kn: float
    axial_kn: float
    """On the driven gear, with the sign of the helix angle."""


class ShaftLoad(NamedTuple):
    """What one mesh does to a shaft."""

    position_mm: float
    across_kn: complex
    axial_kn: float
    arm_mm: complex
    """From the shaft's axis to the mesh."""


def reference_radius_mm(teeth: int, normal_module_mm: float, helix_angle_deg: float) -> float:
    """The radius of a gear's reference circle."""
    return teeth * normal_module_mm / (2 * math.cos(math.radians(helix_angle_deg)))


def mesh_force(torque_knm: float, radius_mm: float, helix_angle_deg: float, pressure_angle_deg: float) -> MeshForce:
    """The force that carries a torque at a radius. The pressure angle is the normal one."""
    tangential_kn = 1000 * torque_knm / radius_mm
    helix, pressure = math.radians(helix_angle_deg), math.radians(pressure_angle_deg)
    radial_kn = tangential_kn * math.tan(pressure) / math.cos(helix)
    return MeshForce(tangential_kn, radial_kn, tangential_kn * math.tan(helix))


def gear_load(
    force: MeshForce, radius_mm: float, position_mm: float, *, driven: bool, mesh_angle_deg: float = 0.0
) -> ShaftLoad:
    """The load from an external gear. A driven gear is pushed along with its turning, and a driving one against it."""
    sense = 1 if driven else -1
    towards_mesh = cmath.rect(1, math.radians(mesh_angle_deg))
    across_kn = complex(-force.radial_kn, sense * force.tangential_kn) * towards_mesh
    return ShaftLoad(position_mm, across_kn, sense * force.axial_kn, radius_mm * towards_mesh)


def support_loads_kn(loads: Sequence[ShaftLoad], first_mm: float, second_mm: float) -> tuple[float, float]:
    """The radial loads on the two supports of a shaft, with the tilting moments of the axial forces."""
    moment = sum(load.across_kn * (load.position_mm - first_mm) - load.axial_kn * load.arm_mm for load in loads)
    second_kn = moment / (second_mm - first_mm)
    return abs(sum(load.across_kn for load in loads) - second_kn), abs(second_kn)
