"""The stages in a row from rotor to generator: their speeds, load cycles and mesh forces at the rating."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.model import Stage
from gearwatch.daemon.gearbox.stage_tables import GearedStage, ParallelStage, PlainStage, PlanetaryStage, StageTable
from gearwatch.kernels.gear_forces import MeshForce, mesh_force

_MOST_RATIO_OFF = 0.01


class Motion(NamedTuple):
    """A gear's speed against its meshes, and how many of them load one flank in a turn."""

    speed_rpm: float
    meshes: int


@dataclass(frozen=True)
class RunningStage:
    """A stage with known gears, and what drives it."""

    table: GearedStage
    index: int
    input_speed_rpm: float
    input_torque_knm: float

    @property
    def output_speed_rpm(self) -> float:
        return self.input_speed_rpm * self.table.ratio

    @property
    def output_torque_knm(self) -> float:
        return self.input_torque_knm / self.table.ratio

    @property
    def motions(self) -> dict[str, Motion]:
        """By member. A planet meets the sun with one flank and the ring with the other."""
        table, speed_rpm = self.table, self.input_speed_rpm
        if not isinstance(table, PlanetaryStage):
            return {"wheel": Motion(speed_rpm, 1), "pinion": Motion(self.output_speed_rpm, 1)}
        return {
            "sun": Motion(speed_rpm * table.ring_teeth / table.sun_teeth, table.planets),
            "planet": Motion(speed_rpm * table.ring_teeth / table.planet_teeth, 1),
            "ring": Motion(speed_rpm, table.planets),
        }

    @property
    def force(self) -> MeshForce | None:
        """On the pinion, or between the sun and its most loaded planet."""
        table = self.table
        if (radius_mm := table.radius_mm(table.mating_teeth[0])) is None:
            return None
        share = table.load_sharing / table.planets if isinstance(table, PlanetaryStage) else 1
        return mesh_force(share * self.output_torque_knm, radius_mm, table.helix_angle_deg, table.pressure_angle_deg)

    def shaft_speed_rpm(self, shaft: str) -> float:
        """The speed of the bearings on a shaft."""
        if shaft != "planet":
            return self.input_speed_rpm if shaft == "input" else self.output_speed_rpm
        if isinstance(self.table, ParallelStage):
            raise SettingsError(f'shaft: stage "{self.table.name}" has no planets. Choose from input, output.')
        return self.motions["planet"].speed_rpm

    def summary(self) -> Stage:
        """What users see of it."""
        table = self.table
        return Stage(
            table.name, str(table.kind), table.ratio, self.output_speed_rpm, self.output_torque_knm, self.force
        )


@dataclass(frozen=True)
class Train:
    """One entry for each [[stage]]: None where its gears are not known."""

    stages: tuple[RunningStage | None, ...]
    ratio: float
    ratio_range: tuple[float, float] = (1.0, math.inf)
    """The whole ratios that other gears in the last stage could give."""

    def stage_named(self, name: str | None, key: str) -> RunningStage:
        """The stage that a component's `key` refers to."""
        for stage in self.stages:
            if stage and stage.table.name == name:
                return stage
        raise SettingsError(
            f"{key}: needs the stage's teeth. Set stage to the name of a planetary or parallel [[stage]]."
        )


def build_train(tables: Sequence[StageTable], speed_rpm: float, torque_knm: float, ratio: float | None) -> Train:
    """Pass speed and torque along the stages, without losses. `ratio` is the one that the file states."""
    stages: list[RunningStage | None] = []
    reached = 1.0
    for index, table in enumerate(tables):
        if isinstance(table, GearedStage):
            stages.append(RunningStage(table, index, speed_rpm * reached, torque_knm / reached))
            reached *= table.ratio
        elif isinstance(table, PlainStage):
            if table.ratio is None and any(isinstance(later, GearedStage) for later in tables[index:]):
                raise SettingsError(f'stage "{table.name}": ratio: is missing. Add it: later stages need their speed.')
            stages.append(None)
            reached *= table.ratio or math.nan

    known = [table.ratio if isinstance(table, GearedStage | PlainStage) else None for table in tables]
    if not tables or math.isnan(reached):
        least = math.prod(filter(None, known), start=1.0)
        if ratio is None:
            raise SettingsError("ratio: is missing. Add it (generator speed / rotor speed), or every stage's teeth.")
        if ratio < least:
            raise SettingsError(
                f"ratio: is {ratio:g}, but the known stages alone give {least:.2f}. "
                "Give the whole ratio (generator speed / rotor speed), and check their teeth."
            )
        return Train(tuple(stages), ratio, (least, math.inf))
    if ratio is not None and abs(ratio / reached - 1) > _MOST_RATIO_OFF:
        raise SettingsError(
            f"ratio: is {ratio:g}, but the stages give {reached:.2f}. Check their teeth. "
            "For a stage whose teeth you do not know, add a [[stage]] with only a name."
        )
    lowest, highest = (math.prod(filter(None, known[:-1])) * last for last in tables[-1].ratio_range)
    return Train(tuple(stages), reached, (min(lowest, reached), max(highest, reached)))
