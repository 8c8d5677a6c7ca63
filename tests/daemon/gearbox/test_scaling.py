"""What park.toml's gearbox table does to each kind of life law. Expected lives are ratios in closed form."""

import math
from pathlib import Path

import pytest

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.loading import GearboxOptions, load_gearbox
from tests.support.gearboxes import (
    FROM_THE_REPORT,
    HEAD,
    UNGEARED,
    component,
    gearbox_of,
    lives_of,
    parallel,
    planetary,
)

# At 15 rpm with a ratio of 4, so the parts at speed_ratio 4 are on the generator's shaft.
PARTS = (
    component("roller", "roller_bearing", dynamic_rating_kn=900, radial_load_kn=100, speed_ratio=2)
    + component("ball", "ball_bearing", dynamic_rating_kn=900, radial_load_kn=100, speed_ratio=4)
    + component("shaft", "shaft", life_exponent=8, l10_hours=1e6)
    + component("stated", "gear", reliability=0.99)
    + component("rate", "failure_mode", failures_per_year=0.01)
    + component("g", "gear", speed_ratio=4)
    + "flank = { stress_mpa = 1100, limit_mpa = 1000 }\nroot = { stress_mpa = 500, limit_mpa = 400 }\n"
)
FLANK, ROOT = math.log(500) / math.log(1.6) / 2, math.log(3000) / math.log(2.5)  # From ISO 6336's points.
EXPONENTS = {"roller": 10 / 3, "ball": 3, "shaft": 8, "stated": FLANK, "rate": 0, "g_flank": FLANK, "g_root": ROOT}
CURVE = "speed_curve = [[0, 9], [500, 12], [1500, 15]]\n"
RATED_KW = 1000 * 15 * math.pi / 30


def life_ratios(folder, head="", **options):
    plain, changed = gearbox_of(folder, HEAD + PARTS), gearbox_of(folder, head + HEAD + PARTS, **options)
    return {name: hours / lives_of(plain)[name] for name, hours in lives_of(changed).items()}


def test_a_faster_rotor_uses_up_lives_in_revolutions_sooner(tmp_path):
    expected = dict.fromkeys(EXPONENTS, 15 / 18) | {"stated": 1, "rate": 1}
    assert life_ratios(tmp_path, rated_speed_rpm=18) == pytest.approx(expected)
    gear = gearbox_of(tmp_path, HEAD + PARTS, rated_speed_rpm=18).components[-1]
    assert (gear.speed_rpm, gear.cycles_per_hour) == pytest.approx((72, 72 * 60))


def test_another_ratio_changes_only_the_speed_of_the_generators_shaft(tmp_path):
    expected = dict.fromkeys(EXPONENTS, 1) | dict.fromkeys(("ball", "g_flank", "g_root"), 4 / 5)
    assert life_ratios(tmp_path, ratio=5) == pytest.approx(expected)


@pytest.mark.parametrize(("speed_ratio", "rpm"), [(3.962, 3.962 * 15 * 5 / 4), (3.958, 3.958 * 15)])
def test_a_rounded_speed_ratio_within_one_per_cent_is_that_of_the_generators_shaft(tmp_path, speed_ratio, rpm):
    text = HEAD + component("b", "ball_bearing", reliability=0.9, speed_ratio=speed_ratio)
    assert gearbox_of(tmp_path, text, ratio=5).components[0].speed_rpm == pytest.approx(rpm)


@pytest.mark.parametrize(
    ("head", "options"),
    [("", {"dynamic_factor": 1.2}), ("dynamic_factor = 1.2\n", {}), ("dynamic_factor = 2\n", {"dynamic_factor": 1.2})],
)
def test_the_dynamic_factor_shortens_each_life_by_its_own_power(tmp_path, head, options):
    assert life_ratios(tmp_path, head, **options) == pytest.approx({name: 1.2**-p for name, p in EXPONENTS.items()})


def test_the_dynamic_factor_shows_in_forces_and_loads():
    gearbox = load_gearbox(GearboxOptions(preset="typical-2mw", dynamic_factor=1.5), Path())
    bearing = next(part for part in gearbox.components if part.name == "high_speed_thrust_bearing")
    assert (bearing.radial_load_kn, bearing.axial_load_kn) == pytest.approx((1.5 * 17.067, 1.5 * 54.338))
    assert gearbox.stages[0].force.tangential_kn == pytest.approx(1.5 * 1400 / 0.4347 / 6)


def test_life_factors_multiply_and_a_gears_name_stands_for_flank_and_root(tmp_path):
    ratios = life_ratios(tmp_path, life_factor=0.5, life_factors={"ball": 3, "g": 5, "g_root": 7})
    assert ratios == pytest.approx(dict.fromkeys(EXPONENTS, 0.5) | {"ball": 1.5, "g_flank": 2.5, "g_root": 3.5})


@pytest.mark.parametrize(
    ("options", "power_kw", "torque_knm", "rpm", "resized"),
    [
        ({}, RATED_KW, 1000, 15, False),
        ({"rated_power_kw": 3000}, 3000, 3000 / RATED_KW * 1000, 15, True),
        ({"rated_torque_knm": 500}, RATED_KW / 2, 500, 15, True),
        ({"rated_speed_rpm": 12}, RATED_KW, 1250, 12, False),
        ({"efficiency": 0.8}, RATED_KW, 1250, 15, False),
    ],
)
def test_the_rating_and_the_speed_curve_follow_the_turbine(tmp_path, options, power_kw, torque_knm, rpm, resized):
    gearbox = gearbox_of(tmp_path, CURVE + HEAD + PARTS, **options)
    rating = gearbox.rated_power_kw, gearbox.rated_torque_knm, gearbox.rated_speed_rpm
    assert (rating, gearbox.resized) == (pytest.approx((power_kw, torque_knm, rpm)), resized)
    assert gearbox.rated_torque_stated == ("rated_torque_knm" in options)
    assert gearbox.speed_curve[1] == pytest.approx((500 * power_kw / RATED_KW, 0.8 * rpm))


def test_a_turbines_own_speed_curve_is_taken_as_it_is(tmp_path):
    curve = ((0.5, 0.5), (700, 8), (3000, 12))
    gearbox = gearbox_of(tmp_path, CURVE + HEAD + PARTS, rated_power_kw=3000, rated_speed_rpm=12, speed_curve=curve)
    assert gearbox.speed_curve == curve
    assert gearbox_of(tmp_path, "speed_curve = [[0, 15]]\n" + HEAD + PARTS).speed_curve == ((0, 15),)


def test_a_scaled_gearbox_shows_no_forces_of_its_original_size():
    gearbox = load_gearbox(GearboxOptions(preset="generic-2mw", rated_power_kw=3000, ratio=90), Path())
    assert (gearbox.stages, gearbox.ratio) == ((), 90)


@pytest.mark.parametrize("preset", FROM_THE_REPORT)
def test_a_preset_takes_the_ratios_that_its_last_stage_can_make_up(preset):
    def ratio_of(ratio):
        return load_gearbox(GearboxOptions(preset=preset, ratio=ratio), Path()).ratio

    possible = [24.2, 72, 130, 193.2]  # The first two stages give 108/19 · 85/20 = 24.16.
    assert [ratio_of(ratio) for ratio in possible] == possible
    for ratio in (1, 24.1, 193.3):
        with pytest.raises(SettingsError, match=f"gearbox {preset}: ratio: is {ratio}, .* only 24.2 to 193.2. Give"):
            ratio_of(ratio)


@pytest.mark.parametrize(
    ("stages", "possible"),
    [
        ("", (1, math.inf)),
        (parallel("a") + parallel("b"), (4, 32)),
        (parallel("a") + parallel("b", wheel_teeth=250), (4, 40)),
        (parallel("a") + planetary("b"), (4 * 2.5, 4 * 12)),
        (parallel("a") + planetary("b", input="ring"), (4 * 1.5, 4 * 11)),
        (parallel("a") + '[[stage]]\nname = "b"\nratio = 5\n', (4, math.inf)),
        (parallel("a") + '[[stage]]\nname = "b"\n', (4, math.inf)),
    ],
)
def test_the_possible_ratios_follow_from_the_last_stages_kind(tmp_path, stages, possible):
    head = HEAD if stages in ("", parallel("a") + '[[stage]]\nname = "b"\n') else UNGEARED
    assert gearbox_of(tmp_path, head + stages + PARTS).ratio_range == pytest.approx(possible)


def test_a_ratio_below_that_of_the_known_stages_is_refused(tmp_path):
    text = parallel("a") + '[[stage]]\nname = "b"\n' + PARTS
    with pytest.raises(SettingsError, match="ratio: is 3.9, but the known stages alone give 4.00"):
        gearbox_of(tmp_path, HEAD.replace("= 4", "= 3.9") + text)
    with pytest.raises(SettingsError, match="ratio: is 3.9, .* only 4 or more"):
        gearbox_of(tmp_path, HEAD + text, ratio=3.9)
    assert gearbox_of(tmp_path, HEAD + text, ratio=4).ratio == 4
