"""Gearboxes with two planetary stages, against separate statics, and the warnings of what a file leaves out."""

import math
from pathlib import Path

import pytest

from gearwatch.daemon.gearbox.loading import GearboxOptions, load_gearbox
from tests.support.gearboxes import HEAD, UNGEARED, component, gearbox_of, parallel, planetary
from tests.support.statics import reactions_kn, tooth_force

# The NREL 5 MW reference gearbox: Nejad et al., doi:10.1002/we.1884.
ROTOR_KNM, ROTOR_RPM, FIRST, SECOND, THIRD = 3946, 12.1, 1 + 56 / 19, 1 + 93 / 18, 95 / 24
MIDDLE_KNM, MIDDLE_RPM = ROTOR_KNM / FIRST / SECOND, ROTOR_RPM * FIRST * SECOND


def on_parallel_shaft(torque_knm, teeth, y):
    """P of the cylindrical bearing, and of the tapered one that takes the thrust and the push of its twin."""
    radial_kn, pair_kn, thrust_kn = reactions_kn([tooth_force(torque_knm, 861 * teeth / 119, 0, 10)], -230, 255)
    return radial_kn, 0.4 * pair_kn / 2 + y * (abs(thrust_kn) + 0.5 * pair_kn / 2 / y)


MIDDLE, FAST = on_parallel_shaft(-MIDDLE_KNM, 95, 1.5), on_parallel_shaft(MIDDLE_KNM / THIRD, 24, 1.4)


@pytest.mark.parametrize(
    ("name", "load_kn", "rating_kn", "rpm", "listed"),
    [
        ("planet_bearing", ROTOR_KNM / 0.863 / 6, 5500, ROTOR_RPM * 56 / 17, (762.1, 303_776)),
        ("second_planet_bearing", ROTOR_KNM / FIRST / 0.584 / 6, 2380, ROTOR_RPM * FIRST * 93 / 36, (285.3, 159_056)),
        ("intermediate_radial_bearing", MIDDLE[0], 1420, MIDDLE_RPM, (162.3, 78_044)),
        ("intermediate_thrust_bearing", MIDDLE[1], 1467, MIDDLE_RPM, (113.3, 288_211)),
        ("high_speed_radial_bearing", FAST[0], 1460, MIDDLE_RPM * THIRD, (127.8, 48_003)),
        ("high_speed_thrust_bearing", FAST[1], 1644, MIDDLE_RPM * THIRD, (114.5, 102_696)),
    ],
)
def test_the_5_mw_presets_loads_and_basic_lives(name, load_kn, rating_kn, rpm, listed):
    law = next(part.law for part in load_gearbox("nrel-5mw", Path()).components if part.name == name)
    assert (law.load_kn, law.dynamic_rating_kn, law.speed_rpm) == pytest.approx((load_kn, rating_kn, rpm))
    assert (load_kn, 1e6 * (rating_kn / load_kn) ** (10 / 3) / (60 * rpm)) == pytest.approx(listed, rel=5e-4)


def service_report(**four_point):
    """Invented teeth, and only the bearings of the high-speed shaft."""
    text = "rated_power_kw = 3450\nrated_speed_rpm = 13.6\nefficiency = 0.92\n"
    text += planetary("p1", sun_teeth=26, planet_teeth=34, ring_teeth=94, planets=4)
    text += planetary("p2", sun_teeth=21, planet_teeth=42, ring_teeth=105)
    text += parallel("hs", wheel_teeth=109, pinion_teeth=29, module_mm=8, helix_angle_deg=12, pinion_position_mm=200)
    place = {"stage": "hs", "shaft": "output"}
    text += component("rs", "roller_bearing", **place, position_mm=0, dynamic_rating_kn=1250)
    text += component("gs", "roller_bearing", **place, position_mm=420, dynamic_rating_kn=1250)
    keys = {"takes_thrust": True, "takes_radial": False, "dynamic_rating_kn": 500, "e": 0.95, "x": 0.6, "y": 1.07}
    return text + component("qj", "ball_bearing", **place, **keys, **four_point)


@pytest.mark.parametrize("position_mm", [None, 420, 480])
def test_a_bearing_that_is_free_radially_carries_only_the_thrust(tmp_path, position_mm):
    rs, gs, qj = gearbox_of(tmp_path, service_report(position_mm=position_mm)).components
    torque_knm = 3450 / 0.92 / (13.6 * math.tau / 60) / (120 / 26 * 6 * 109 / 29)
    expected = reactions_kn([tooth_force(torque_knm, 8 * 29 / 2 / math.cos(math.radians(12)), 200, 12)], 0, 420)
    assert (rs.radial_load_kn, gs.radial_load_kn, qj.axial_load_kn) == pytest.approx(expected)
    assert (expected[1] / 2, expected[2]) == pytest.approx((56.7, 45.3), abs=0.05)
    assert (gs.axial_load_kn, qj.radial_load_kn, qj.law.load_kn) == pytest.approx((0, 0, 1.07 * expected[2]))


def test_its_thrust_can_be_listed(tmp_path):
    assert gearbox_of(tmp_path, service_report(axial_load_kn=30)).components[2].law.load_kn == pytest.approx(1.07 * 30)


def test_stages_without_bearings_or_gears_are_named(tmp_path):
    (warning,) = gearbox_of(tmp_path, service_report()).warnings
    assert "no bearings in stages p1, p2, and no gears in stages p1, p2, hs." in warning


def count(kind, number, **keys):
    return component(kind, kind, count=number, reliability=0.99, **keys)


@pytest.mark.parametrize(
    ("text", "lacking"),
    [
        (HEAD + count("roller_bearing", 3), None),
        (UNGEARED + planetary("p") + parallel("s") + count("roller_bearing", 12) + count("gear", 7), None),
        (UNGEARED + planetary("p") + parallel("s") + count("roller_bearing", 3) + count("gear", 7), "bearings"),
        (HEAD + parallel("s") + count("ball_bearing", 1, stage="s") + count("gear", 2, **{"class": "C"}), "gears"),
    ],
    ids=["no stages", "a parts count beside stages", "too few for the stages", "parts that do not count"],
)
def test_a_parts_count_describes_the_stages_if_it_can_fill_them(tmp_path, text, lacking):
    assert [own.split()[5] for own in gearbox_of(tmp_path, text).warnings] == [lacking] * bool(lacking)


@pytest.mark.parametrize(
    ("preset", "power_kw", "rpm", "doubts"),
    [
        ("generic-2mw", 850, 26, []),
        ("nrel-5mw", 15_000, 7.6, []),
        ("generic-2mw", 15_000, 7.6, ["scaled from 2,000 to 15,000 kW"]),
        ("generic-2mw", 225, 43, ["scaled from 2,000 to 225 kW"]),
        ("nrel-5mw", 6000, 63, ["No real turbine gives 6,000 kW at a rotor speed of 63 rpm"]),
        ("generic-2mw", 2000, 1.6, ["No real turbine"]),
    ],
)
def test_a_rating_that_fits_no_turbine_or_not_the_preset_is_a_warning(preset, power_kw, rpm, doubts):
    options = GearboxOptions(preset=preset, rated_power_kw=power_kw, rated_speed_rpm=rpm)
    warnings = load_gearbox(options, Path()).warnings
    assert all(doubt in warning for doubt, warning in zip(doubts, warnings, strict=True))
