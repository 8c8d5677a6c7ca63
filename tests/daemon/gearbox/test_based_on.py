"""Gearbox files that start from another, and which of their figures count as assumed."""

from dataclasses import replace
from pathlib import Path

import pytest

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.loading import GearboxOptions, gearbox_files, load_gearbox
from gearwatch.daemon.gearbox.presets import preset_files
from gearwatch.daemon.gearbox.sheet import sheet_document
from tests.support.gearboxes import HEAD, component, gearbox_of, lives_of

GENERIC = 'based_on = "generic-2mw"\n'
RADIAL = "high_speed_radial_bearing"
LARGER = {"rated_power_kw": 3450, "rated_speed_rpm": 13.6, "ratio": 104}


def change(name=RADIAL, **keys):
    return component(name, keys.pop("kind", None), **keys)


def head(keys):
    return "".join(f"{key} = {value}\n" for key, value in keys.items())


def parts(gearbox):
    return {part.name: part for part in gearbox.components}


def known(gearbox):
    return [part.name for part in gearbox.components if not part.assumed]


@pytest.mark.parametrize("name", preset_files())
def test_a_preset_its_printed_file_and_a_file_based_on_it_are_equal(tmp_path, name):
    preset = replace(load_gearbox(name, Path()), preset=None)
    assert (known(preset), preset.warnings) == ([], ())
    assert gearbox_of(tmp_path, preset_files()[name].read_text(encoding="utf-8")) == preset
    assert gearbox_of(tmp_path, f'based_on = "{name}"\nname = "{name}"') == preset


def test_a_known_bearing_changes_only_its_own_life(tmp_path):
    ours, preset = gearbox_of(tmp_path, GENERIC + change(dynamic_rating_kn=1310)), load_gearbox("generic-2mw", Path())
    expected = lives_of(preset)
    expected[RADIAL] *= (1310 / 655) ** (10 / 3)
    assert (lives_of(ours), known(ours)) == (pytest.approx(expected), [RADIAL])
    still = sheet_document(ours)["assumed_figures"][f'component "{RADIAL}"']
    assert still == ["design", "fatigue_limit_kn", "pitch_diameter_mm", "position_mm"]


@pytest.mark.parametrize(
    ("text", "own"),
    [
        (change(designation="NU 2328"), []),
        (change(dynamic_rating_kn=700, assumed=True), []),
        ("assumed = true\n" + change(dynamic_rating_kn=700), []),
        (change(assumed=False), [RADIAL]),
        (component("pump", "failure_mode", failures_per_year=0.01), ["pump"]),
        ("[oil]\ntemperature_c = 58\n", []),
    ],
)
def test_a_component_is_known_once_the_file_gives_a_figure_of_it(tmp_path, text, own):
    assert known(gearbox_of(tmp_path, GENERIC + text)) == own


def test_assumed_parts_grow_with_the_rating_as_a_presets_do(tmp_path):
    preset = load_gearbox(GearboxOptions(preset="generic-2mw", **LARGER), Path())
    ours = gearbox_of(tmp_path, GENERIC + head(LARGER))
    assert lives_of(ours) == pytest.approx(lives_of(preset))
    assert (ours.rated_torque_knm, ours.ratio) == pytest.approx((preset.rated_torque_knm, 104))
    assert [*zip(*ours.speed_curve, strict=True)] == [pytest.approx(c) for c in zip(*preset.speed_curve, strict=True)]


@pytest.mark.parametrize("in_file", [True, False], ids=["rated in the file", "rated in park.toml"])
def test_a_known_bearing_does_not_grow_with_the_rating(tmp_path, in_file):
    rating = {"rated_torque_knm": 8 * 1400}  # Twice the size, and four times the force.
    text = GENERIC + head(rating) * in_file + change(dynamic_rating_kn=1250)
    ours, preset = gearbox_of(tmp_path, text, **({} if in_file else rating)), load_gearbox("generic-2mw", Path())
    law, expected = parts(ours)[RADIAL].law, parts(preset)[RADIAL].law
    assert (law.dynamic_rating_kn, law.load_kn) == pytest.approx((1250, 4 * expected.load_kn))
    assert lives_of(ours)["planet_bearing"] == pytest.approx(lives_of(preset)["planet_bearing"])


def test_a_known_gearbox_does_not_grow_with_an_uprating(tmp_path):
    stage = '[[stage]]\nname = "s"\nkind = "planetary"\nsun_teeth = 24\nplanet_teeth = 24\nring_teeth = 72\n'
    bearing = component("b", "roller_bearing", stage="s", shaft="planet", dynamic_rating_kn=3000)
    (tmp_path / "maker.toml").write_text(f"{HEAD}{stage}planets = 3\ncentre_distance_mm = 500\n{bearing}")
    law = parts(gearbox_of(tmp_path, 'based_on = "maker.toml"\nrated_torque_knm = 1200\n'))["b"].law
    assert (law.dynamic_rating_kn, law.load_kn) == pytest.approx((3000, 1200 / 0.5 / 3))


def test_a_key_replaces_those_that_say_the_same_in_another_way(tmp_path):
    text = GENERIC + "rated_power_kw = 2000\n[oil]\nviscosity_40c = 330\nviscosity_100c = 35\n"
    text += change(bore_mm=150, outside_diameter_mm=270)
    text += change("carrier_bearing", dynamic_rating_kn=2000, radial_load_kn=100)
    text += change("high_speed_counter_bearing", design="cylindrical", dynamic_rating_kn=655)
    text += change("high_speed_thrust_bearing", kind="ball_bearing", takes_radial=False, e=0.95, x=0.6, y=1.07)
    text += change("sun_gear") + "flank = { safety_factor = 1.25 }\n" + change("ring_gear", remove=True)
    ours = parts(gearbox_of(tmp_path, text))
    oil = ours[RADIAL].law.lubrication
    assert (oil.viscosity_40c, oil.viscosity_100c, oil.pitch_diameter_mm) == (330, 35, 210)
    assert ours["carrier_bearing"].law.load_kn == 100
    assert ours["high_speed_counter_bearing"].law.dynamic_rating_kn == 655  # No longer one of a tapered pair.
    assert ours["high_speed_thrust_bearing"].radial_load_kn == 0
    assert {"sun_gear", "sun_gear_flank", "ring_gear"} & ours.keys() == {"sun_gear_flank"}


def test_a_base_lies_beside_its_file_and_is_watched_with_it(tmp_path):
    (tmp_path / "types").mkdir()
    (tmp_path / "types/first.toml").write_text(GENERIC + change(dynamic_rating_kn=700))
    (tmp_path / "types/second.toml").write_text('based_on = "first.toml"\n' + change("sun_gear", reliability=0.98))
    assert known(load_gearbox("types/second.toml", tmp_path)) == [RADIAL, "sun_gear"]
    watched = [path.name for path in gearbox_files("types/second.toml", tmp_path)]
    assert watched == ["second.toml", "first.toml", "generic-2mw.toml"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('based_on = "generic"', r'based_on: "generic" is neither .* nearest is "generic-2mw"'),
        ('based_on = "gone.toml"', r"based_on: .*gone\.toml: No such file"),
        ('based_on = "gearbox.toml"', "leads back to itself"),
        ("based_on = 2", "based_on: 2 is not allowed"),
        (GENERIC + change("high_speed_radial", dynamic_rating_kn=700), f'nearest is "{RADIAL}"'),
        (GENERIC + change(dynamic_rating=700), 'unknown key. The nearest is "dynamic_rating_kn"'),
        (GENERIC + "rated_power = 3000", 'unknown key. The nearest is "rated_power_kw"'),
        (GENERIC + "[[component]]\ncount = 2", "component 1: name: is missing"),
        (GENERIC + 2 * change(dynamic_rating_kn=700), "is used 2 times"),
        (GENERIC + change(remove="yes"), "remove: 'yes' is not allowed"),
        (GENERIC + change(bore_mm=140), "outside_diameter_mm: is missing"),
        (GENERIC + change(bore_mm=250, outside_diameter_mm=140), "is not above bore_mm"),
        (GENERIC + change(takes_radial=False), "leaves this bearing no load"),
        (GENERIC + '[[stage]]\nname = "highspeed"\nhelix_angle_deg = 12', 'nearest is "high_speed"'),
        (GENERIC + 'ratio = 90\n[[stage]]\nname = "high_speed"\nwheel_teeth = 103\npinion_teeth = 23', "give 108.19"),
    ],
)
def test_a_mistake_is_told_with_its_file_and_place(tmp_path, text, message):
    with pytest.raises(SettingsError, match=rf"gearbox\.toml: .*{message}"):
        gearbox_of(tmp_path, text)


@pytest.mark.parametrize(("line", "noted"), [("", True), ("assumed = false", False)])
def test_a_copy_of_a_preset_must_say_whether_it_is_assumed(tmp_path, line, noted):
    text = preset_files()["generic-2mw"].read_text(encoding="utf-8").replace("assumed = true", line, 1)
    assert ["those of a preset" in note for note in gearbox_of(tmp_path, text).notes] == [True] * noted


@pytest.mark.parametrize(
    ("rating", "expected"),
    [
        ("rated_speed_rpm = 16", (False, False)),
        ("rated_power_kw = 2100", (True, False)),
        ("rated_torque_knm = 1500", (True, True)),
    ],
)
def test_a_rating_in_the_file_is_watched_for_an_uprating_like_one_in_park_toml(tmp_path, rating, expected):
    ours = gearbox_of(tmp_path, GENERIC + rating, ratio=100)
    assert (ours.resized, ours.rated_torque_stated) == expected
