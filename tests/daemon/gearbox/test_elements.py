"""From a component's table to its life law and its Weibull law, with scipy's distribution as the judge."""

import math

import pytest
from scipy import stats

from gearwatch.daemon.gearbox.model import Component, Gearbox
from gearwatch.kernels.laws import PowerLaw
from tests.support.gearboxes import HEAD, UNGEARED, component, gearbox_of, lives_of, parallel, planetary, sheet_of

FLANK_EXPONENT = math.log(5e7 / 1e5) / math.log(1.6) / 2
TEETH = "".join(f"{side} = {{ safety_factor = 1.0, safety_hours = 175200 }}\n" for side in ("flank", "root"))
EVERY_KIND = (
    component("rated", "roller_bearing", dynamic_rating_kn=900, radial_load_kn=100, speed_ratio=2)
    + component("own", "ball_bearing", reliability=0.95, failure_free=0.3, weibull_shape=1.1)
    + component("stated", "gear", reliability=0.99)
    + component("shaft", "shaft", life_exponent=8, l10_hours=1e6)
    + component("rate", "failure_mode", failures_per_year=0.01)
    + component("g", "gear", speed_ratio=10)
    + TEETH
)


def survival(share_of_l10, shape, failure_free):
    scale = (1 - failure_free) / stats.weibull_min.ppf(0.1, shape)
    return stats.weibull_min.sf(share_of_l10, shape, failure_free, scale)


def duty_hours(exponent):
    """Table 3 of Energiforsk report 2016:279, as hours at full load in 20 years."""
    return 42_226 + 59_570 * 0.5**exponent + 58_900 * 0.1**exponent


@pytest.mark.parametrize(
    ("kind", "keys", "exponent", "weibull"),
    [
        ("roller_bearing", {}, 10 / 3, (1.5, 0.05)),
        ("ball_bearing", {}, 3, (1.5, 0.05)),
        ("gear", {}, FLANK_EXPONENT, (1.3, 0.6)),
        ("gear", {"weibull_shape": 2.5, "failure_free": 0}, FLANK_EXPONENT, (2.5, 0)),
        ("power_law", {"life_exponent": 1.2}, 1.2, (1.5, 0)),
    ],
)
@pytest.mark.parametrize(("head", "years"), [("", 20), ("design_life_years = 25\n", 25)])
def test_a_stated_reliability_holds_after_the_design_life(tmp_path, kind, keys, exponent, weibull, head, years):
    gearbox = gearbox_of(tmp_path, head + HEAD + component("a", kind, reliability=0.97, **keys))
    (part,) = gearbox.components
    assert (part.law.exponent, part.weibull_shape, part.failure_free) == pytest.approx((exponent, *weibull))
    assert survival(years / 20 * duty_hours(exponent) / lives_of(gearbox)["a"], *weibull) == pytest.approx(0.97, 1e-9)
    assert (part.stated_reliability, part.count, gearbox.design_life_years) == (0.97, 1, years)


@pytest.mark.parametrize(
    ("head", "options", "expected"),
    [
        ("", {}, [0.05, 0.3, 0.6, 0, 0, 0.6, 0.875]),
        ("failure_free = 0\n", {}, [0, 0.3, 0, 0, 0, 0, 0]),
        ("failure_free = 0.2\n", {}, [0.2, 0.3, 0.2, 0.2, 0, 0.2, 0.2]),
        ("failure_free = 0.2\n", {"failure_free": 0}, [0] * 7),
        ("", {"failure_free": 0.1}, [0.1, 0.1, 0.1, 0.1, 0, 0.1, 0.1]),
    ],
)
def test_one_failure_free_share_for_all_parts_keeps_what_is_known_of_each(tmp_path, head, options, expected):
    gearbox = gearbox_of(tmp_path, head + HEAD + EVERY_KIND, **options)
    assert [part.failure_free for part in gearbox.components] == expected
    lives = lives_of(gearbox)
    known = {
        "rated": (1e6 * 9 ** (10 / 3) / (60 * 30), 0.9),
        "own": (duty_hours(3), 0.95),
        "stated": (duty_hours(FLANK_EXPONENT), 0.99),
        "shaft": (1e6, 0.9),
        "rate": (8766, math.exp(-0.01)),
        "g_flank": (175_200, 0.99),  # An ISO 6336 life is a 1 % life.
        "g_root": (175_200, 0.99),
    }
    for part, shape in zip(gearbox.components, [1.5, 1.1, 1.3, 1.5, 1, 1.3, 1.7], strict=True):
        hours, reliability = known[part.name]
        assert part.weibull_shape == shape
        assert survival(hours / lives[part.name], shape, part.failure_free) == pytest.approx(reliability, 1e-9)


def test_a_field_rate_with_a_shape_is_the_mean_over_the_design_life(tmp_path):
    gearbox = gearbox_of(tmp_path, HEAD + component("a", "failure_mode", failures_per_year=0.02, weibull_shape=2))
    assert survival(20 * 8766 / lives_of(gearbox)["a"], 2, 0) == pytest.approx(math.exp(-0.02 * 20))


@pytest.mark.parametrize(
    ("kind", "keys", "axial_kn", "load_kn"),
    [
        ("roller_bearing", {"design": "cylindrical"}, None, 100),
        ("roller_bearing", {"design": "tapered", "e": 0.43, "y": 1.4}, 50, 40 + 70),
        ("roller_bearing", {"design": "spherical", "e": 0.3, "y1": 2.3, "y2": 3.4}, 10, 100 + 23),
        ("roller_bearing", {"design": "spherical", "e": 0.3, "y1": 2.3, "y2": 3.4}, 50, 67 + 170),
        ("ball_bearing", {"e": 0.3, "x": 0.56, "y": 1.45}, 20, 100),
        ("ball_bearing", {"e": 0.3, "x": 0.56, "y": 1.45}, 40, 56 + 58),
    ],
)
def test_a_listed_load_gives_iso_281s_basic_life(tmp_path, kind, keys, axial_kn, load_kn):
    sizes = {"dynamic_rating_kn": 900, "radial_load_kn": 100, "axial_load_kn": axial_kn, "speed_ratio": 4}
    row = sheet_of(tmp_path, HEAD + component("a", kind, **sizes, **keys))["components"]["a"]
    hours = 1e6 * (900 / load_kn) ** (3 if kind == "ball_bearing" else 10 / 3) / 3600
    assert (row["equivalent_load_kn"], row["a_iso"], row["l10_hours"]) == pytest.approx((load_kn, 1, hours))


@pytest.mark.parametrize("size", [{"pitch_diameter_mm": 200}, {"fatigue_limit_kn": 90}])
def test_without_both_of_its_sizes_a_bearing_has_its_basic_life(tmp_path, size):
    oil = '[oil]\nrunning_viscosity = 87\ncleanliness = "-/17/14"\nsupply = "bath"\n'
    bearing = component("a", "ball_bearing", dynamic_rating_kn=0.9e3, radial_load_kn=0.9, speed_ratio=4, **size)
    assert lives_of(gearbox_of(tmp_path, HEAD + oil + bearing)) == pytest.approx({"a": 1e6 * 1000**3 / 3600})


@pytest.mark.parametrize(
    ("side", "keys", "cycles"),
    [
        ("flank", "safety_factor = 1.0", 5e7),
        ("flank", f"safety_factor = {1 / 0.85}", 1e10),
        ("flank", f"safety_factor = {1 / 0.85 * 1.6}, safety_hours = {1e5 / 3600}", 1e10),
        ("root", "stress_mpa = 400, limit_mpa = 400", 3e6),
        ("root", "stress_mpa = 1000, limit_mpa = 400", 1e3),
        ("root", "stress_mpa = 340, limit_mpa = 400", 1e10),
    ],
)
def test_a_tooths_1_per_cent_life_lies_on_the_points_of_iso_6336(tmp_path, side, keys, cycles):
    own_law = "weibull_shape = 2, failure_free = 0.1"
    gearbox = gearbox_of(tmp_path, HEAD + component("g", "gear", speed_ratio=4) + f"{side} = {{ {keys}, {own_law} }}")
    assert survival(cycles / 3600 / lives_of(gearbox)[f"g_{side}"], 2, 0.1) == pytest.approx(0.99, 1e-9)
    assert (gearbox.components[0].kind, gearbox.components[0].part) == (f"gear_{side}", "g")


@pytest.mark.parametrize(("driven_by", "sun_rpm"), [("carrier", 75), ("ring", 60)])
def test_speeds_cycles_and_counts_in_a_planetary_stage(tmp_path, driven_by, sun_rpm):
    """By Willis' equation the gears turn against the carrier alike, whichever of it and the ring drives."""
    text = UNGEARED + planetary("p", planets=4, input=driven_by) + parallel("s")
    members = [("p", "sun"), ("p", "planet"), ("p", "ring"), ("s", "wheel"), ("s", "pinion")]
    text += "".join(component(member, "gear", stage=stage, member=member, reliability=0.9) for stage, member in members)
    for shaft, count in (("input", None), ("planet", 8), ("output", 2)):
        text += component(f"on_{shaft}", "ball_bearing", stage="p", shaft=shaft, count=count, reliability=0.9)
    text += component("each", "ball_bearing", stage="p", shaft="planet", reliability=0.9)
    text += component("pin", "ball_bearing", stage="p", shaft="planet", dynamic_rating_kn=9, radial_load_kn=1)
    gearbox = gearbox_of(tmp_path, text)
    assert {part.name: (part.count, part.speed_rpm, part.cycles_per_hour) for part in gearbox.components} == {
        "sun": (1, 60, 60 * 60 * 4),
        "planet": (4, 40, 40 * 60),
        "ring": (1, 15, 15 * 60 * 4),
        "wheel": (1, sun_rpm, sun_rpm * 60),
        "pinion": (1, 4 * sun_rpm, 4 * sun_rpm * 60),
        "on_input": (1, 15, None),
        "on_planet": (8, 40, None),
        "on_output": (2, sun_rpm, None),
        "each": (4, 40, None),
        "pin": (4, 40, None),
    }


def test_a_stage_known_only_by_its_ratio_passes_on_speed_and_torque(tmp_path):
    text = UNGEARED + '[[stage]]\nname = "first"\nratio = 5\n' + parallel("s") + component("a", "gear", reliability=0.9)
    sheet = sheet_of(tmp_path, text)
    assert sheet["ratio"] == 20
    assert sheet["stages"] == {"s": {"kind": "parallel", "ratio": 4, "output_speed_rpm": 300, "output_torque_knm": 50}}


def test_a_gearbox_built_in_python_has_the_defaults_of_a_file(tmp_path):
    read = gearbox_of(tmp_path, HEAD + component("a", "shaft", life_exponent=8, l10_hours=1e6))
    parts = (Component("a", "shaft", PowerLaw(1e6, 8), 1.5, 0),)
    assert Gearbox("gearbox", 1000, 15, 4, 1, parts, not_covered=read.not_covered) == read


def test_what_has_no_life_is_listed_as_not_covered(tmp_path):
    text = HEAD + component("both", "gear", reliability=0.9) + component("b", "ball_bearing", reliability=0.9)
    text += component("seal", "shaft", life_exponent=1, l10_hours=1, **{"class": "C"})
    text += component("wec", "power_law", life_exponent=3, l10_hours=1e6, covers="bearing white etching cracks")
    sheet = sheet_of(tmp_path, text + component("half", "gear", speed_ratio=1) + "flank = { safety_factor = 1.2 }\n")
    classes = {name: row["class"] for name, row in sheet["components"].items()}
    assert classes == {"both": "A1", "b": "A1", "wec": "A2", "half_flank": "A1"}
    left_out = sheet["not_covered"]
    assert left_out[:4] == [
        "seal (C)",
        "gear root bending of half (A1)",
        "shaft fatigue (A1)",
        "gear flank fracture (A2)",
    ]
    assert "bearing white etching cracks (A2)" not in left_out
