"""The preset to start from: its statics, and what it shares with the typical gearbox."""

import math
import tomllib
from pathlib import Path

import numpy as np
import pytest

from gearwatch.daemon.gearbox.loading import load_gearbox
from gearwatch.daemon.gearbox.presets import preset_files
from gearwatch.kernels import weibull
from tests.support.statics import ALONG, reactions_kn, tooth_force

TEXT = preset_files()["generic-2mw"].read_text()
FILE = tomllib.loads(TEXT)

# From Appendix 2 of Energiforsk report 2016:279.
SUN_KNM = 1400 * 19 / (19 + 89)
MIDDLE_KNM = SUN_KNM * 20 / 85
FAST_KNM = MIDDLE_KNM * 23 / 103
SUN_MM, PLANET_MM = 434.7 * 19 / 54, 434.7 * 35 / 54


@pytest.fixture(scope="module")
def parts():
    return {part.name: part for part in load_gearbox("generic-2mw", Path()).components}


def forces_on(shaft):
    _, middle, fast = FILE["stage"]
    if shaft == "low_speed":
        from_planets = [tooth_force(SUN_KNM / 3, SUN_MM, -400, 6, angle) for angle in (10, 130, 250)]
        return [*from_planets, tooth_force(-SUN_KNM, 643 * 85 / 105, middle["wheel_position_mm"], 10, 180)]
    if shaft == "intermediate":
        return [
            tooth_force(MIDDLE_KNM, 643 * 20 / 105, middle["pinion_position_mm"], 10),
            tooth_force(-MIDDLE_KNM, 434 * 103 / 126, fast["wheel_position_mm"], 16.5, fast["mesh_angle_deg"]),
        ]
    return [tooth_force(FAST_KNM, 434 * 23 / 126, fast["pinion_position_mm"], 16.5)]


@pytest.mark.parametrize("shaft", ["low_speed", "intermediate", "high_speed"])
def test_a_shafts_reactions_balance_its_tooth_forces(parts, shaft):
    radial, counter, thrust = (parts[f"{shaft}_{role}_bearing"] for role in ("radial", "counter", "thrust"))
    at_mm = {table["name"]: table.get("position_mm") for table in FILE["component"]}
    assert at_mm[counter.name] == at_mm[thrust.name]
    carried_kn = (
        radial.radial_load_kn,
        counter.radial_load_kn + thrust.radial_load_kn,
        thrust.axial_load_kn - counter.axial_load_kn,
    )
    assert carried_kn == pytest.approx(reactions_kn(forces_on(shaft), at_mm[radial.name], at_mm[thrust.name]))
    assert radial.axial_load_kn == 0


def test_a_planets_bearings_balance_the_forces_of_sun_and_ring(parts):
    torque_knm = SUN_KNM / 3 * 35 / 19
    _, from_ring = tooth_force(torque_knm, PLANET_MM, 0, 6)
    _, from_sun = tooth_force(-torque_knm, PLANET_MM, 0, 6, 180)
    bearing = parts["planet_bearing"]
    assert 3 * bearing.radial_load_kn == pytest.approx(np.linalg.norm(from_ring + from_sun))
    assert bearing.axial_load_kn == pytest.approx((from_ring + from_sun) @ ALONG, abs=1e-9)


def test_it_differs_from_the_typical_gearbox_in_loads_and_failure_free_share_alone():
    def without(table, *endings):
        return {key: value for key, value in table.items() if not key.endswith(endings)}

    def shared(file):
        layout = ("position_mm", "mesh_angle_deg", "takes_thrust", "_load_kn")
        tables = {key: [without(table, *layout) for table in file[key]] for key in ("stage", "component")}
        return without(file, "name", "description", "caveat", "failure_free") | tables

    assert shared(FILE) == shared(tomllib.loads(preset_files()["typical-2mw"].read_text()))


def test_every_position_is_marked_as_assumed():
    placing = [line for line in TEXT.splitlines() if line.split(" ")[0].endswith(("position_mm", "mesh_angle_deg"))]
    assert len(placing) == 14
    assert all("# assumed" in line for line in placing)


def test_its_used_capacities_satisfy_equations_7_to_9_from_the_first_damage_on(parts):
    """Angelis and Krudde, doi:10.1088/1742-6596/3025/1/012013."""
    shape, share, count = np.array([(p.weibull_shape, p.failure_free, p.count) for p in parts.values()]).T
    damage = np.geomspace(1e-6, 0.5, len(parts))
    hazard, capacity = weibull.hazard(damage, shape, share), weibull.used_capacity(damage, shape)
    assert hazard == pytest.approx(capacity**shape, rel=1e-12, abs=0)
    system = weibull.system_used_capacity(count @ hazard)
    assert math.exp(-(system**1.5)) == pytest.approx(np.prod(np.exp(-(capacity**shape)) ** count))
