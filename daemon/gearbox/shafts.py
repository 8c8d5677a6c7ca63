"""Bearing loads from geometry: the mesh forces on a shaft, shared among its bearings."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.component_tables import BearingTable
from gearwatch.daemon.gearbox.faults import within
from gearwatch.daemon.gearbox.stage_tables import ParallelStage, PlanetaryStage
from gearwatch.daemon.gearbox.train import RunningStage, Train
from gearwatch.kernels.equivalent_load import induced_axial_kn, opposed_axial_kn
from gearwatch.kernels.gear_forces import MeshForce, ShaftLoad, gear_load, support_loads_kn

_NEGLIGIBLE_KN = 1e-6


class BearingLoad(NamedTuple):
    """On one bearing at rated torque."""

    radial_kn: float
    axial_kn: float


class _Shaft(NamedTuple):
    """The planet pins of a stage, or else the shaft that leads into it: the one after the last is the generator's."""

    stage_index: int
    planet: bool


def derive_loads(bearings: Iterable[BearingTable], train: Train) -> dict[str, BearingLoad]:
    """By name, the loads on the bearings of every shaft that has a rated bearing with no listed load."""
    shafts: dict[_Shaft, list[BearingTable]] = defaultdict(list)
    for bearing in bearings:
        if bearing.shaft:
            with within(f'component "{bearing.name}"'):
                stage = train.stage_named(bearing.stage, "shaft")
                stage.shaft_speed_rpm(bearing.shaft)
            shafts[_Shaft(stage.index + (bearing.shaft == "output"), bearing.shaft == "planet")].append(bearing)

    loads: dict[str, BearingLoad] = {}
    for shaft, on_shaft in shafts.items():
        if wanting := [b for b in on_shaft if b.reliability is None and not b.lists_load]:
            with within(f'component "{wanting[0].name}"'):
                loads |= _shaft_loads(shaft, on_shaft, train)
    return loads


def _shaft_loads(shaft: _Shaft, bearings: Sequence[BearingTable], train: Train) -> dict[str, BearingLoad]:
    stage = train.stages[shaft.stage_index] if shaft.planet else None
    if stage and isinstance(stage.table, PlanetaryStage):
        meshes, copies = _planet_meshes(stage, stage.table), stage.table.planets
    else:
        meshes, copies = _shaft_meshes(shaft.stage_index, train), 1
    units = {bearing.name: (bearing.count or copies) / copies for bearing in bearings}

    supporting = [bearing for bearing in bearings if bearing.takes_radial]
    radial_kn = dict.fromkeys(units, 0.0)
    if shaft.planet and supporting and all(bearing.position_mm is None for bearing in supporting):
        each_kn = abs(sum(mesh.across_kn for mesh in meshes)) / sum(units[bearing.name] for bearing in supporting)
        radial_kn |= {bearing.name: each_kn for bearing in supporting}
    else:
        radial_kn |= _by_position(meshes, supporting, units)
    thrust_kn = abs(sum(mesh.axial_kn for mesh in meshes))
    axial_kn = _axial_loads(thrust_kn if thrust_kn > _NEGLIGIBLE_KN else 0.0, bearings, radial_kn, units)
    return {name: BearingLoad(radial_kn[name], axial_kn.get(name, 0.0)) for name in units}


def _sized(stage: RunningStage, teeth: int) -> tuple[MeshForce, float]:
    """A stage's mesh force, and the radius of one of its gears."""
    force, radius_mm = stage.force, stage.table.radius_mm(teeth)
    if force is None or radius_mm is None:
        raise SettingsError(
            f'radial_load_kn: is missing. Add it, or give stage "{stage.table.name}" a centre_distance_mm or module_mm.'
        )
    return force, radius_mm


def _planet_meshes(stage: RunningStage, table: PlanetaryStage) -> list[ShaftLoad]:
    """Sun and ring push a planet the same way. Their radial forces cancel, and their axial forces tilt it."""
    force, radius_mm = _sized(stage, table.planet_teeth)
    pin_kn = 2 * force.tangential_kn
    if table.centre_distance_mm:
        carrier_torque_knm = stage.output_torque_knm * (1 + table.ring_teeth / table.sun_teeth)
        pin_kn = 1000 * carrier_torque_knm / table.centre_distance_mm * table.load_sharing / table.planets
    return [ShaftLoad(0.0, 0.5j * pin_kn, side * force.axial_kn, side * radius_mm) for side in (1, -1)]


def _shaft_meshes(index: int, train: Train) -> list[ShaftLoad]:
    """The loads from the stage that drives a shaft, and from the one that it drives."""
    meshes = []
    for neighbour, driven in ((index - 1, True), (index, False)):
        if not 0 <= neighbour < len(train.stages):
            continue
        if (stage := train.stages[neighbour]) is None:
            raise SettingsError("radial_load_kn: is missing. Add it, or the teeth of both stages on this shaft.")
        table = stage.table
        if isinstance(table, ParallelStage):
            meshes.append(_parallel_mesh(stage, table, driven))
        elif isinstance(table, PlanetaryStage) and (driven or table.input == "ring"):
            # The planets balance each other across a sun or a ring, and leave only its thrust.
            thrust_kn = _sized(stage, table.sun_teeth)[0].axial_kn * table.planets / table.load_sharing
            meshes.append(ShaftLoad(0.0, 0j, thrust_kn if driven else -thrust_kn, 0j))
    if not any(mesh.across_kn for mesh in meshes):
        raise SettingsError(
            "radial_load_kn: is missing, and torque puts no radial load on this shaft. "
            "Add the load, or give a reliability in place of the rating."
        )
    return meshes


def _parallel_mesh(stage: RunningStage, table: ParallelStage, driven: bool) -> ShaftLoad:
    force, radius_mm = _sized(stage, table.pinion_teeth if driven else table.wheel_teeth)
    position_mm = table.pinion_position_mm if driven else table.wheel_position_mm
    if position_mm is None:
        key = "pinion_position_mm" if driven else "wheel_position_mm"
        raise SettingsError(f'radial_load_kn: is missing. Add it, or give stage "{table.name}" a {key}.')
    return gear_load(force, radius_mm, position_mm, driven=driven, mesh_angle_deg=0 if driven else table.mesh_angle_deg)


def _by_position(
    meshes: Sequence[ShaftLoad], bearings: Sequence[BearingTable], units: dict[str, float]
) -> dict[str, float]:
    """Radial loads on two supports. The bearings at one position share its load equally."""
    supports: dict[float, list[str]] = defaultdict(list)
    for bearing in bearings:
        if bearing.position_mm is None:
            raise SettingsError(f'position_mm: is missing from "{bearing.name}". Each bearing on the shaft needs one.')
        supports[bearing.position_mm].append(bearing.name)
    if len(supports) != 2:
        places = "; ".join(f"{', '.join(names)} at {at_mm:g}" for at_mm, names in supports.items())
        raise SettingsError(
            f"position_mm: loads follow for a shaft on two supports, and this one has {len(supports)} "
            f"({places}). List all its bearings, give those that stand side by side one position, and give one that is "
            "free radially takes_radial = false."
        )
    first_mm, second_mm = supports
    return {
        name: load_kn / sum(units[beside] for beside in names)
        for names, load_kn in zip(supports.values(), support_loads_kn(meshes, first_mm, second_mm), strict=True)
        for name in names
    }


def _axial_loads(
    thrust_kn: float, bearings: Sequence[BearingTable], radial_kn: dict[str, float], units: dict[str, float]
) -> dict[str, float]:
    """The thrust goes to the bearing that takes it. Opposed tapered bearings also load each other."""
    takers = [bearing for bearing in bearings if bearing.takes_thrust]
    if len(takers) > 1 or (thrust_kn and not takers):
        raise SettingsError(
            f"takes_thrust: the shaft has a thrust of {thrust_kn:.1f} kN. "
            f"Set takes_thrust = true on exactly one of {', '.join(units)}."
        )
    induced_kn = {
        bearing.name: units[bearing.name] * induced_axial_kn(radial_kn[bearing.name], bearing.y)
        for bearing in bearings
        if bearing.design == "tapered" and bearing.y
    }
    total_kn = {taker.name: thrust_kn for taker in takers}
    if len(induced_kn) == 2:
        taker, opposite = sorted(induced_kn, key=lambda name: name not in total_kn)
        pair_kn = opposed_axial_kn(total_kn.get(taker, 0.0), induced_kn[taker], induced_kn[opposite])
        total_kn[taker], total_kn[opposite] = pair_kn
    elif len(induced_kn) == 1 and not thrust_kn and all(units[name] % 2 == 0 for name in induced_kn):
        total_kn |= induced_kn
    elif induced_kn:
        raise SettingsError(
            f"design: tapered bearings work as two that oppose each other, and this shaft has {', '.join(induced_kn)}. "
            "Give each of the two a [[component]] of its own, or list their loads."
        )
    return {name: load_kn / units[name] for name, load_kn in total_kn.items()}
