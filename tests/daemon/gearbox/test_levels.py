"""The three levels of description, against the Energiforsk report and the NREL 5 MW reference gearbox."""

import math

import pytest

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.loading import GearboxOptions, load_gearbox
from gearwatch.daemon.gearbox.presets import preset_files
from gearwatch.daemon.gearbox.sheet import sheet_document
from tests.support.gearboxes import HEAD, component, sheet_of

TYPICAL = preset_files()["typical-2mw"].read_text()
PARALLEL = """
[[stage]]
name = "s"
kind = "parallel"
wheel_teeth = 100
pinion_teeth = 25
module_mm = 20.0
wheel_position_mm = 100.0
pinion_position_mm = 100.0
"""


@pytest.mark.parametrize(("name", "bearings", "gears"), [("typical", 20, 9), ("optimized", 14, 9), ("future", 9, 6)])
def test_the_presets_have_the_reports_parts(tmp_path, name, bearings, gears):
    parts = load_gearbox(f"{name}-2mw", tmp_path).components
    assert [sum(part.count for part in parts if kind in part.kind) for kind in ("bearing", "gear")] == [bearings, gears]


def test_geometry_gives_the_planet_bearing_load_and_the_ratio_of_appendix_2(tmp_path):
    sheet = sheet_of(tmp_path, TYPICAL.replace("radial_load_kn = 358.039", ""))
    planet = sheet["components"]["planet_bearing"]
    assert planet["radial_load_kn"] == pytest.approx(358.039, rel=0.01)
    assert (planet["dynamic_rating_kn"], planet["speed_rpm"]) == pytest.approx((1647, 38.14), abs=0.005)
    assert sheet["ratio"] == pytest.approx(108.19, abs=0.005)


def test_load_sharing_and_the_dynamic_factor_multiply_the_load(tmp_path):
    text = TYPICAL.replace("radial_load_kn = 358.039", "").replace("planets = 3", "planets = 3\nload_sharing = 1.1")
    load_kn = sheet_of(tmp_path, "dynamic_factor = 1.18\n" + text)["components"]["planet_bearing"]["radial_load_kn"]
    assert load_kn == pytest.approx(1400 / 0.4347 / 9 * 1.1 * 1.18)


def test_the_forces_and_cycles_of_the_nrel_5_mw_gearbox(tmp_path):
    """Nejad et al., doi:10.1002/we.1884."""
    text = "rated_power_kw = 5000\nrated_speed_rpm = 12.1\nefficiency = 1.0\n"
    for name, (sun, planet, ring), module in (("a", (19, 17, 56), 45), ("b", (18, 36, 93), 21)):
        text += f'[[stage]]\nname = "{name}"\nkind = "planetary"\nplanets = 3\nmodule_mm = {module}\n'
        text += f"sun_teeth = {sun}\nplanet_teeth = {planet}\nring_teeth = {ring}\n"
    text += '[[stage]]\nname = "c"\nkind = "parallel"\npinion_teeth = 24\nwheel_teeth = 95\nmodule_mm = 14\n'
    text += "helix_angle_deg = 10\n"
    members = [(stage, member) for stage in "ab" for member in ("sun", "planet", "ring")] + [
        ("c", "pinion"),
        ("c", "wheel"),
    ]
    text += "".join(component(s + m, "gear", stage=s, member=m, reliability=0.99) for s, m in members)
    sheet = sheet_of(tmp_path, text)
    stages = sheet["stages"].values()
    assert [stage["output_torque_knm"] for stage in stages] == pytest.approx([999.651, 162.106, 40.953], rel=0.005)
    assert [stage["tangential_kn"] for stage in stages] == pytest.approx([779.455, 285.900, 240.064], rel=0.005)
    assert (sheet["stages"]["c"]["axial_kn"], sheet["ratio"]) == pytest.approx((42.330, 96.354), rel=0.005)
    cycles = [gear["cycles_per_hour"] for gear in sheet["components"].values()]
    assert cycles == pytest.approx([6419, 2392, 2178, 44_420, 7403, 8597, 69_953, 17_672], rel=0.005)


def on_output(name, position_mm, **keys):
    return component(
        name, "roller_bearing", stage="s", shaft="output", position_mm=position_mm, dynamic_rating_kn=4000, **keys
    )


def test_a_spur_pinions_load_is_shared_by_the_lever_rule(tmp_path):
    bearings = sheet_of(tmp_path, HEAD + PARALLEL + on_output("near", 0) + on_output("far", 400))["components"]
    normal_kn = 250 / 0.25 / math.cos(math.radians(20))
    assert [bearing["radial_load_kn"] for bearing in bearings.values()] == pytest.approx(
        [0.75 * normal_kn, normal_kn / 4]
    )


def test_a_helical_pinions_thrust_tilts_the_shaft_and_loads_a_tapered_pair(tmp_path):
    tapered = {"design": "tapered", "e": 0.43, "y": 1.4}
    text = HEAD + PARALLEL + "helix_angle_deg = 20\n" + on_output("a", 0, takes_thrust=True, **tapered)
    a, b = sheet_of(tmp_path, text + on_output("b", 200, **tapered))["components"].values()
    helix = math.radians(20)
    radius_m = 0.25 / math.cos(helix)
    tangential = 250 / radius_m
    radial, thrust = tangential * math.tan(math.radians(20)) / math.cos(helix), tangential * math.tan(helix)
    by_hand = [math.hypot(tangential / 2, radial / 2 + side * thrust * radius_m / 0.2) for side in (-1, 1)]
    assert [a["radial_load_kn"], b["radial_load_kn"]] == pytest.approx(by_hand)
    induced = 0.5 * by_hand[1] / 1.4
    assert [a["axial_load_kn"], b["axial_load_kn"]] == pytest.approx([induced + thrust, induced])
    assert a["equivalent_load_kn"] == pytest.approx(0.4 * by_hand[0] + 1.4 * (induced + thrust))


@pytest.mark.parametrize(
    ("oil", "viscosity"),
    [
        ("viscosity_40c = 320\nviscosity_100c = 23.96\ntemperature_c = 65", 85.8),
        ("grade = 320\nviscosity_index = 95\ntemperature_c = 65", 85.8),
        ("running_viscosity = 87", 87),
    ],
)
def test_three_ways_to_give_the_oil(tmp_path, oil, viscosity):
    text = TYPICAL.replace(TYPICAL[TYPICAL.index("grade =") : TYPICAL.index("cleanliness =")], f"{oil}\n")
    needed = 45000 * (15 * 89 / 35) ** -0.83 / math.sqrt(340)
    assert sheet_of(tmp_path, text)["components"]["planet_bearing"]["kappa"] * needed == pytest.approx(
        viscosity, abs=0.1
    )


def test_a_stage_can_have_its_own_lubrication(tmp_path):
    plain = sheet_of(tmp_path, TYPICAL)["components"]
    bath = sheet_of(tmp_path, TYPICAL.replace("planets = 3", 'planets = 3\noil = { supply = "bath" }'))["components"]
    assert [name for name in plain if plain[name] != bath[name]] == ["planet_bearing"]
    e_c = 0.0133 * plain["planet_bearing"]["kappa"] ** 0.68 * 340**0.55 * (1 - 1.67 / 340 ** (1 / 3))
    assert bath["planet_bearing"]["contamination_factor"] == pytest.approx(e_c)


@pytest.mark.parametrize(
    ("tail", "stress", "cycles"),
    [
        ("falling", 1600, 1e5),
        ("falling", 1000, 5e7),
        ("falling", 850, 1e10),
        ("first_slope", 625, 5e7 * 500),
        ("endurance_limit", 990, None),
    ],
)
def test_a_flanks_life_is_that_of_the_iso_6336_curve_as_b10(tmp_path, tail, stress, cycles):
    gear = component("g", "gear", speed_ratio=10, meshes=3) + f"flank = {{ stress_mpa = {stress}, limit_mpa = 1000 }}"
    hours = sheet_of(tmp_path, f'{HEAD}gear_tail = "{tail}"\n{gear}')["components"]["g_flank"]["l10_hours"]
    assert hours == (cycles and pytest.approx(1.502 * cycles / (60 * 150 * 3), rel=5e-4))


def test_a_safety_factor_of_1_for_a_life_means_that_1_per_cent_fail_by_then(tmp_path):
    teeth = "".join(f"{side} = {{ safety_factor = 1.0, safety_hours = 175200 }}\n" for side in ("flank", "root"))
    parts = sheet_of(tmp_path, HEAD + component("g", "gear", speed_ratio=10) + teeth)["components"]
    assert [part["l10_hours"] / 175_200 for part in parts.values()] == pytest.approx([1.502, 1.103], abs=5e-4)


def test_classes_field_rates_and_what_is_not_covered(tmp_path):
    text = HEAD + component("shaft", "shaft", life_exponent=8, l10_hours=1e6) + component("paint", "failure_mode")
    sheet = sheet_of(
        tmp_path, text + component("scuff", "failure_mode", covers="gear scuffing", failures_per_year=0.01)
    )
    assert {name: part["class"] for name, part in sheet["components"].items()} == {"shaft": "A1", "scuff": "B"}
    assert sheet["components"]["scuff"]["l10_hours"] == pytest.approx(-math.log(0.9) / 0.01 * 8766)
    assert {"paint (B)", "gear pitting (A1)", "bearing white etching cracks (A2)"} <= set(sheet["not_covered"])
    assert not {"shaft fatigue (A1)", "gear scuffing (B)"} & set(sheet["not_covered"])


def test_a_scaled_preset_keeps_its_loads_relative_to_rated_torque(tmp_path):
    choice = GearboxOptions(preset="typical-2mw", rated_power_kw=3000, rated_speed_rpm=12, ratio=100)
    sheet = sheet_document(load_gearbox(choice, tmp_path))
    planet, fast = sheet["components"]["planet_bearing"], sheet["components"]["high_speed_radial_bearing"]
    assert (sheet["rated_power_kw"], planet["radial_load_kn"]) == pytest.approx((3000, 358.039))
    assert (planet["speed_rpm"], fast["speed_rpm"]) == pytest.approx((12 * 89 / 35, 1200))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("ring_teeth = 89", "ring_teeth = 60", 'stage "planetary": ring_teeth: .*need a ring of about 89'),
        ("planets = 3", "planets = 9", 'stage "planetary": planets: .*would touch'),
        ("wheel_teeth = 85", "wheel_teeth = 15", 'stage "intermediate": pinion_teeth'),
        ("= 643.0", "= 643.0\nmodule_mm = 30", 'stage "intermediate": centre_distance_mm'),
        ("-/17/14", "clean", 'oil.cleanliness: "clean" is not an ISO 4406 code'),
        ("-/17/14", "-/25/22", "cleanliness: .*dirtier"),
        ("dynamic_rating_kn = 655.0", "", 'component "high_speed_radial_bearing": dynamic_rating_kn: is missing'),
        ("= 358.039", "= 358039", 'component "planet_bearing": radial_load_kn'),
        ("count = 9", "count = 8", 'component "planet_bearing": count'),
        ("count = 9", "cuont = 9", 'component "planet_bearing": cuont: unknown key. The nearest is "count"'),
        ("radial_load_kn = 179.842", "", 'component "intermediate_radial_bearing": radial_load_kn: is missing'),
        ('"ring_gear"', '"sun_gear"', 'component "sun_gear": name: is used 2 times'),
        ("efficiency =", "ratio = 90\nefficiency =", "ratio: is 90, but the stages give 108.19"),
    ],
)
def test_bad_input_is_refused_with_the_name_and_the_key(tmp_path, old, new, message):
    with pytest.raises(SettingsError, match=f"gearbox.toml: .*{message}"):
        sheet_of(tmp_path, TYPICAL.replace(old, new))
