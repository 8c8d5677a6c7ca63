"""Files that would give a wrong figure are refused with the key at fault, and their nearest valid kin are not."""

import pytest
from pydantic import TypeAdapter

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.loading import GearboxChoice, GearboxOptions, gearbox_files, load_gearbox
from tests.support.gearboxes import HEAD, UNGEARED, component, gearbox_of, parallel, planetary

GEAR = component("g", "gear", reliability=0.9)
TAPERED = {"design": "tapered", "e": 0.4, "y": 1.4}
PLAIN = '[[stage]]\nname = "plain"\n'
HELICAL = UNGEARED + parallel("s", module_mm=20, pinion_position_mm=100, helix_angle_deg=10)


def listed(kind="roller_bearing", **keys):
    return HEAD + component("b", kind, **{"dynamic_rating_kn": 900, "radial_load_kn": 100, "speed_ratio": 2} | keys)


def placed(name, position_mm, shaft="output", **keys):
    return component(
        name, "roller_bearing", stage="s", shaft=shaft, position_mm=position_mm, dynamic_rating_kn=9e3, **keys
    )


def with_curve(points):
    """The rating is 1,571 kW at 15 rpm."""
    return f"speed_curve = {points}\n{HEAD}{GEAR}"


REFUSED = [
    (HEAD.replace("rated_torque_knm = 1000", "") + GEAR, "rated_torque_knm: is missing"),
    (HEAD + "rated_power_kw = 2000\n" + GEAR, "rated_power_kw: cannot stand beside rated_torque_knm"),
    (HEAD + "failure_free = 1\n" + GEAR, "failure_free"),
    (UNGEARED + GEAR, "ratio: is missing"),
    (UNGEARED + "ratio = 4.042\n" + parallel("s") + GEAR, "ratio: is 4.042, but the stages give 4.00"),
    (UNGEARED + "ratio = 3.958\n" + parallel("s") + GEAR, "ratio: is 3.958, but"),
    (HEAD + PLAIN + parallel("s") + GEAR, 'stage "plain": ratio: is missing'),
    (HEAD + parallel("s", kind=None) + GEAR, 'stage "s": kind: is missing'),
    (HEAD + "[[component]]\n", "component 1: kind: is missing"),
    (HEAD + component("a", "bearing"), 'component "a": kind: "bearing" is not known'),
    (HEAD + parallel("s") + component("g", "gear", reliability=0.9, stage="t"), 'no .* is named "t"'),
    (HEAD + component("a", "failure_mode"), "none has a life"),
    (HEAD + component("a", "failure_mode", covers="rust"), "not a failure mode"),
    (HEAD + component("a", "shaft", life_exponent=8), "l10_hours: is missing"),
    (with_curve([[0, 9], [1500, 15, 1]]), "is not a curve"),
    (with_curve([[900, 9], [900, 15]]), "is not a curve"),
    (with_curve([[0, 9], [1500, 12], [900, 15]]), "is not a curve"),
    (with_curve([[0, 9], [0.5, 0], [1500, 15]]), "gives power at a speed of 0"),
    (with_curve([[0, 0]]), "gives power at a speed of 0"),
    (with_curve([[0, 15], [1500, 9.9]]), "ends at 9.9 rpm"),
    (with_curve([[0, 15], [1500, 22.6]]), "ends at 22.6 rpm"),
    (with_curve([[0, 9], [155, 15]]), "ends at 155 kW"),
    (with_curve([[1000, 9], [3200, 15]]), "ends at 3200 kW"),
    (UNGEARED + parallel("s", module_mm=16, centre_distance_mm=1105) + GEAR, "need about 1000 mm"),
    (UNGEARED + parallel("s", module_mm=16, centre_distance_mm=895) + GEAR, "need about 1000 mm"),
    (UNGEARED + planetary("s", ring_teeth=101, equally_spaced=False) + GEAR, "need a ring of about 96"),
    (UNGEARED + planetary("s", planets=5) + GEAR, "would touch"),
    (UNGEARED + planetary("s", sun_teeth=17, planet_teeth=35, ring_teeth=87, planets=4) + GEAR, "would touch"),
    (UNGEARED + planetary("s", ring_teeth=97) + GEAR, "cannot be spaced equally"),
    (listed(position_mm=0), "shaft: is missing"),
    (listed(takes_thrust=True), "shaft: is missing"),
    (listed(speed_ratio=None), "speed_ratio: is missing"),
    (listed(radial_load_kn=None), "radial_load_kn: is missing"),
    (listed(radial_load_kn=0), "radial_load_kn: the load of 0 kN"),
    (listed(radial_load_kn=900), "radial_load_kn: the load of 900 kN"),
    (listed(fatigue_limit_kn=900), "fatigue_limit_kn: is not below"),
    (listed(reliability=0.9), "cannot stand beside reliability"),
    (listed(axial_load_kn=5), 'axial_load_kn: .* Give it design = "tapered"'),
    (listed("ball_bearing", axial_load_kn=5), "axial_load_kn: .* Give it e, x and y"),
    (listed("ball_bearing", design="tapered"), "design: is for roller bearings"),
    (listed("ball_bearing", e=0.3), "x: is missing"),
    (listed(e=0.3), "e: does not apply to a roller bearing with no design"),
    (listed(design="tapered", e=0.3), "y: is missing"),
    (HEAD + component("g", "gear", speed_ratio=1), "flank: is missing"),
    (HEAD + component("g", "gear") + "root = { safety_factor = 2 }", "speed_ratio: is missing"),
    (HEAD + component("g", "gear", speed_ratio=1) + "root = { stress_mpa = 300 }", "limit_mpa: is missing"),
    (HEAD + component("g", "gear", speed_ratio=1, failure_free=0) + "root = { safety_factor = 2 }", "differs between"),
    (HELICAL + component("g", "gear", reliability=0.9, stage="s", member="sun"), "its stage has no sun"),
    (HEAD + PLAIN + component("g", "gear", reliability=0.9, stage="plain", member="sun"), "needs the stage's teeth"),
    (HELICAL + placed("a", 0, "planet"), "has no planets"),
    (HELICAL + placed("a", 0, axial_load_kn=5), "radial_load_kn: is missing"),
    (HELICAL + placed("a", 0, "input"), "a wheel_position_mm"),
    (HELICAL + placed("a", 0) + placed("b", None), 'component "a": position_mm: is missing from "b"'),
    (HELICAL + placed("a", 0) + placed("b", 0), "this one has 1"),
    (HELICAL + placed("a", 0) + placed("b", 400), "exactly one of a, b"),
    (HELICAL + "".join(placed(n, at, takes_thrust=True) for n, at in (("a", 0), ("b", 9))), "exactly one of a, b"),
    (HELICAL + placed("a", 0, takes_thrust=True) + placed("b", 400), 'component "a": takes_thrust: as described'),
    (HELICAL + placed("a", 0, takes_thrust=True, count=2, **TAPERED) + placed("b", 400), "two that oppose"),
    (UNGEARED + planetary("s", module_mm=20) + placed("a", None, "planet", count=9, **TAPERED), "two that oppose"),
    (UNGEARED + planetary("s", module_mm=20) + placed("a", 0), "no radial load on this shaft"),
    (UNGEARED + planetary("s", module_mm=20) + placed("a", 0, "planet") + placed("b", None, "planet"), 'from "b"'),
    (UNGEARED + parallel("s") + placed("a", 0), "a centre_distance_mm or module_mm"),
    (HELICAL + PLAIN + "ratio = 3\n" + placed("a", 0), "the teeth of both stages"),
]
ACCEPTED = [
    with_curve([[0, 0], [160, 10.1]]),
    with_curve([[0, 9], [9, 9], [3100, 22.4]]),
    UNGEARED + "ratio = 4.038\n" + parallel("s") + GEAR,
    UNGEARED + parallel("s", wheel_teeth=25) + GEAR,
    UNGEARED + parallel("s", module_mm=16, centre_distance_mm=1095) + GEAR,
    UNGEARED + planetary("s", ring_teeth=100, equally_spaced=False) + GEAR,
    UNGEARED + planetary("s", sun_teeth=18, planet_teeth=36, ring_teeth=90, planets=4) + GEAR,
    HEAD + component("g", "gear", reliability=0.9, stage="only a label"),
]


@pytest.mark.parametrize(("text", "message"), REFUSED, ids=[message for _, message in REFUSED])
def test_refused(tmp_path, text, message):
    with pytest.raises(SettingsError, match=f"gearbox.toml: .*{message}"):
        gearbox_of(tmp_path, text)


@pytest.mark.parametrize("text", ACCEPTED, ids=range(len(ACCEPTED)))
def test_accepted(tmp_path, text):
    gearbox = gearbox_of(tmp_path, text)
    assert (gearbox.name, [part.name for part in gearbox.components]) == ("gearbox", ["g"])


def test_a_gearbox_key_is_a_text_or_a_table():
    chosen = [TypeAdapter(GearboxChoice).validate_python(value) for value in ("ours.toml", {"file": "ours.toml"})]
    assert chosen == ["ours.toml", GearboxOptions(file="ours.toml")]


def test_a_gearbox_is_named_by_one_preset_or_one_file(tmp_path):
    (tmp_path / "ours").write_text(f'name = "mine"\n{HEAD}{GEAR}')
    assert (gearbox_files("ours", tmp_path), load_gearbox("ours", tmp_path).name) == ([tmp_path / "ours"], "mine")
    with pytest.raises(SettingsError, match='"generic" is neither a file nor a preset. The nearest is "generic-2mw"'):
        load_gearbox("generic", tmp_path)
    with pytest.raises(SettingsError, match='life_factors: no component is named "gg"'):
        load_gearbox(GearboxOptions(file="ours", life_factors={"gg": 2}), tmp_path)
    for keys, message in (({}, "names no gearbox"), ({"preset": "generic"}, "is not a preset")):
        with pytest.raises(ValueError, match=message):
            GearboxOptions(**keys)
