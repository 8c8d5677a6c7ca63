"""Bearing loads from geometry, against a separate statics calculation."""

import math

import pytest

from tests.support.gearboxes import UNGEARED, component, gearbox_of, parallel, planetary
from tests.support.statics import reactions_kn, tooth_force

SPHERICAL = {"design": "spherical", "e": 0.3, "y1": 2.3, "y2": 3.4, "takes_thrust": True}
TAPERED = {"design": "tapered", "e": 0.43, "y": 1.4}


def bearing(name, stage, shaft, position_mm=None, **keys):
    place = {"stage": stage, "shaft": shaft, "position_mm": position_mm}
    return component(name, "roller_bearing", dynamic_rating_kn=30_000, **place, **keys)


def loads_of(folder, text):
    parts = gearbox_of(folder, UNGEARED + text).components
    return [kn for part in parts for kn in (part.radial_load_kn, part.axial_load_kn)]


def on_two_supports(folder, stages, stage, shaft, forces):
    """Found and expected."""
    text = stages + bearing("a", stage, shaft, -150) + bearing("b", stage, shaft, 700, **SPHERICAL)
    first_kn, second_kn, thrust_kn = reactions_kn(forces, -150, 700)
    return loads_of(folder, text), pytest.approx([first_kn, 0, second_kn, abs(thrust_kn)], abs=1e-9)


@pytest.mark.parametrize("angle_deg", [None, 0, 60, -60, 135])
@pytest.mark.parametrize("helix_deg", [15, -15, None])
def test_a_shaft_between_two_parallel_stages(tmp_path, angle_deg, helix_deg):
    stages = parallel("s", centre_distance_mm=1000, helix_angle_deg=8, pinion_position_mm=100, pressure_angle_deg=25)
    layout = {"helix_angle_deg": helix_deg, "wheel_position_mm": 900, "mesh_angle_deg": angle_deg}
    stages += parallel("t", centre_distance_mm=500, **layout)
    forces = [
        tooth_force(250, 200, 100, 8, pressure_deg=25),
        tooth_force(-250, 400, 900, helix_deg or 0, 180 if angle_deg is None else angle_deg),
    ]
    found, expected = on_two_supports(tmp_path, stages, "s", "output", forces)
    assert found == expected


def test_the_rotors_shaft_has_only_its_wheel(tmp_path):
    stages = parallel("s", centre_distance_mm=1000, helix_angle_deg=8, wheel_position_mm=100) + parallel("t")
    found, expected = on_two_supports(tmp_path, stages, "s", "input", [tooth_force(-1000, 800, 100, 8)])
    assert found == expected


@pytest.mark.parametrize("helix_deg", [7, -7])
def test_a_sun_adds_only_its_thrust_however_the_planets_share_the_load(tmp_path, helix_deg):
    stages = planetary("p", centre_distance_mm=500, helix_angle_deg=helix_deg, load_sharing=1.25)
    stages += parallel("s", centre_distance_mm=500, helix_angle_deg=10, wheel_position_mm=200)
    forces = [tooth_force(200 / 3, 200, 0, helix_deg, angle) for angle in (0, 120, 240)]
    found, expected = on_two_supports(tmp_path, stages, "p", "output", [*forces, tooth_force(-200, 400, 200, 10)])
    assert found == expected


@pytest.mark.parametrize(("driven_by", "share"), [("ring", 1), ("carrier", 0)])
def test_a_driving_ring_adds_its_thrust_and_a_carrier_none(tmp_path, driven_by, share):
    stages = parallel("s", centre_distance_mm=1000, helix_angle_deg=10, pinion_position_mm=200)
    stages += planetary("p", centre_distance_mm=500, helix_angle_deg=7, input=driven_by)
    forces = [tooth_force(-share * 250 / 3, 800, 0, 7, angle) for angle in (0, 120, 240) if share]
    found, expected = on_two_supports(tmp_path, stages, "s", "output", [*forces, tooth_force(250, 200, 200, 10)])
    assert found == expected


@pytest.mark.parametrize(
    ("keys", "pin_kn"),
    [
        ({"module_mm": 20}, 2 * 200 / 0.24 / 3),
        ({"module_mm": 20, "centre_distance_mm": 620}, 1000 / 0.62 / 3),
        ({"centre_distance_mm": 600, "input": "ring"}, 2 * 1000 / 0.96 / 3),
    ],
)
def test_a_planets_bearings_share_the_force_on_its_pin(tmp_path, keys, pin_kn):
    text = planetary("p", **keys) + bearing("a", "p", "planet", count=6) + bearing("b", "p", "planet")
    assert loads_of(tmp_path, text) == pytest.approx([pin_kn / 3, 0] * 2)


def test_a_helical_planet_is_tilted(tmp_path):
    text = planetary("p", centre_distance_mm=500, helix_angle_deg=10)
    text += bearing("a", "p", "planet", -60) + bearing("b", "p", "planet", 140)
    forces = [tooth_force(100, 300, 0, 10), tooth_force(-100, 300, 0, 10, 180)]
    first_kn, second_kn, _ = reactions_kn(forces, -60, 140)
    assert loads_of(tmp_path, text) == pytest.approx([first_kn, 0, second_kn, 0])


def test_a_planets_tapered_pair_loads_itself(tmp_path):
    text = planetary("p", centre_distance_mm=500) + bearing("a", "p", "planet", count=6, **TAPERED)
    radial_kn = 1000 / 0.5 / 6
    assert loads_of(tmp_path, text) == pytest.approx([radial_kn, 0.5 * radial_kn / 1.4])


@pytest.mark.parametrize(("helix_deg", "taker"), [(0, None), (2, "a"), (2, "b"), (30, "a")])
def test_opposed_tapered_bearings_by_the_catalogues_load_cases(tmp_path, helix_deg, taker):
    text = parallel("s", centre_distance_mm=1000, helix_angle_deg=helix_deg, pinion_position_mm=100)
    text += bearing("a", "s", "output", 0, count=2, takes_thrust=taker == "a", **TAPERED)
    text += bearing("b", "s", "output", 500, takes_thrust=taker == "b", **TAPERED)
    a_kn, b_kn, thrust_kn = reactions_kn([tooth_force(250, 200, 100, helix_deg)], 0, 500)
    assert thrust_kn == pytest.approx(1250 * math.tan(math.radians(helix_deg)))
    towards_a_kn = -thrust_kn if taker == "b" else thrust_kn
    if b_kn / 2.8 + towards_a_kn > a_kn / 2.8:
        axial_kn = b_kn / 2.8 + towards_a_kn, b_kn / 2.8
    else:
        axial_kn = a_kn / 2.8, a_kn / 2.8 - towards_a_kn
    assert loads_of(tmp_path, text) == pytest.approx([a_kn / 2, axial_kn[0] / 2, b_kn, axial_kn[1]])


def test_a_listed_load_stands_beside_a_derived_one(tmp_path):
    text = parallel("s", centre_distance_mm=1000, pinion_position_mm=100)
    text += bearing("a", "s", "output", 0, radial_load_kn=7) + bearing("b", "s", "output", 500)
    assert loads_of(tmp_path, text) == pytest.approx([7, 0, 1250 / math.cos(math.radians(20)) / 5, 0])
