"""The presets' data against Appendix 2 of Energiforsk report 2016:279, and against the bearing catalogue."""

import math
import tomllib
from pathlib import Path

import pytest

from gearwatch.daemon.gearbox.loading import load_gearbox
from gearwatch.daemon.gearbox.presets import preset_files
from tests.support.gearboxes import FROM_THE_REPORT

# In the report's order: count, designation, and in newtons the adjusted rating, Pu, and the radial and axial load.
# Last comes the shaft, counted from the rotor's, or None for a planet's.
BEARINGS = {
    "typical-2mw": [
        (9, "NU 2248", 1647000, 295000, 358039, 0, None),
        (1, "NCF 2980", 1650000, 310000, 89921, 0, 1),
        (1, "32064 X", 1463000, 255000, 44961, 17293, 1),
        (1, "32064 X", 1463000, 255000, 44961, 100065, 1),
        (1, "NU 2338", 1830000, 236000, 179842, 0, 2),
        (1, "30238", 684950, 95000, 34134, 12191, 2),
        (1, "30238", 684950, 95000, 34134, 46721, 2),
        (1, "NU 2228", 655000, 93000, 34134, 0, 3),
        (1, "30230", 407550, 57000, 17067, 6095, 3),
        (1, "32230", 700150, 112000, 17067, 54338, 3),
    ],
    "optimized-2mw": [
        (6, "NU 2348", 2470000, 375000, 537059, 0, None),
        (1, "32064 X", 1540000, 255000, 89921, 34585, 1),
        (1, "32064 X", 1540000, 255000, 89921, 117358, 1),
        (1, "32044 X", 897000, 150000, 179842, 64229, 2),
        (1, "30238", 721000, 95000, 68267, 58911, 2),
        (1, "30230", 429000, 57000, 34134, 12191, 3),
        (1, "32230", 737000, 112000, 34134, 60434, 3),
    ],
    "future-2mw": [
        (1, "C 39/670", 4900000, 695000, 465201, 0, 0),
        (1, "231/670", 10900000, 1370000, 465201, 68, 0),
        (1, "C 3184", 6000000, 710000, 930402, 0, 1),
        (1, "23960", 1200000, 200000, 181608, 44, 1),
        (1, "C 3148", 2320000, 285000, 181608, 0, 2),
        (1, "23048", 1290000, 176000, 68840, 24, 2),
        (1, "C 2228", 830000, 102000, 34420, 0, 3),
        (1, "32030 X", 350550, 65500, 17210, 6146, 3),
        (1, "31330 X", 741950, 100000, 17210, 58308, 3),
    ],
}
# Bore and outside diameter, then e and Y, or e, Y1 and Y2.
CATALOGUE = {
    "NU 2248": (240, 440),
    "NU 2348": (240, 500),
    "NCF 2980": (400, 540),
    "NU 2338": (190, 400),
    "NU 2228": (140, 250),
    "C 39/670": (670, 900),
    "C 3184": (420, 700),
    "C 3148": (240, 400),
    "C 2228": (140, 250),
    "32064 X": (320, 480, 0.46, 1.3),
    "32044 X": (220, 340, 0.43, 1.4),
    "30238": (190, 340, 0.43, 1.4),
    "30230": (150, 270, 0.43, 1.4),
    "32230": (150, 270, 0.43, 1.4),
    "32030 X": (150, 225, 0.46, 1.3),
    "31330 X": (150, 320, 0.83, 0.72),
    "231/670": (670, 1090, 0.30, 2.3, 3.4),
    "23960": (300, 420, 0.19, 3.6, 5.3),
    "23048": (240, 360, 0.23, 2.9, 4.4),
}
# The ratio, the centre distance, the share of it that is the output gear's radius, and the helix angle.
PLANETARY = [(1 + 89 / 19, 434.7, 19 / 54, 6), (85 / 20, 643, 20 / 105, 10), (103 / 23, 434, 23 / 126, 16.5)]
PARALLEL = [(108 / 19, 825.8, 19 / 127, 1.5), (85 / 20, 637, 20 / 105, 6.2), (103 / 23, 436.8, 23 / 126, 17.7)]


def stages_of(name):
    return PARALLEL if name == "future-2mw" else PLANETARY


def speed_rpm(name, shaft):
    return 15 * 89 / 35 if shaft is None else 15 * math.prod(stage[0] for stage in stages_of(name)[:shaft])


@pytest.mark.parametrize("name", BEARINGS)
def test_the_bearings_are_the_reports(name):
    parts = [part for part in load_gearbox(name, Path()).components if part.stated_reliability is None]
    tables = {table["name"]: table for table in tomllib.loads(preset_files()[name].read_text())["component"]}
    for part, (count, designation, *newtons, shaft) in zip(parts, BEARINGS[name], strict=True):
        law, (bore_mm, outside_mm, *factors) = part.law, CATALOGUE[designation]
        found_kn = law.dynamic_rating_kn, law.lubrication.fatigue_limit_kn, part.radial_load_kn, part.axial_load_kn
        assert [1000 * kn for kn in found_kn] == pytest.approx(newtons), part.name
        assert (part.count, law.ball, law.speed_rpm) == (count, False, pytest.approx(speed_rpm(name, shaft)))
        assert law.lubrication.pitch_diameter_mm == (bore_mm + outside_mm) / 2
        assert [tables[part.name][key] for key in ("e", "y", "y1", "y2") if key in tables[part.name]] == factors


@pytest.mark.parametrize("name", FROM_THE_REPORT)
def test_the_stages_the_rating_and_the_oil_are_the_reports(name):
    gearbox, torque_knm = load_gearbox(name, Path()), 1400
    assert (gearbox.preset, gearbox.rated_torque_knm, gearbox.rated_speed_rpm) == (name, torque_knm, 15)
    assert gearbox.efficiency == pytest.approx(1 / 1.1, abs=5e-5)
    for stage, (ratio, distance_mm, share, helix_deg) in zip(gearbox.stages, stages_of(name), strict=True):
        torque_knm /= ratio
        tangential_kn = 1000 * torque_knm / (distance_mm * share) / (3 if stage.kind == "planetary" else 1)
        helix = math.radians(helix_deg)
        force_kn = [tangential_kn * x for x in (1, math.tan(math.radians(20)) / math.cos(helix), math.tan(helix))]
        assert (stage.ratio, *stage.force) == pytest.approx((ratio, *force_kn))
    for oil in {part.law.lubrication for part in gearbox.components if part.stated_reliability is None}:
        assert (oil.viscosity_40c, oil.viscosity_100c, oil.temperature_c) == pytest.approx((320, 23.96, 65), abs=0.03)
        assert oil.contamination == (0.0288, 1.6329)


@pytest.mark.parametrize("name", FROM_THE_REPORT)
def test_what_the_report_does_not_calculate_has_99_per_cent_after_20_years(name):
    gearbox = load_gearbox(name, Path())
    stated = [part for part in gearbox.components if part.stated_reliability]
    assert ({part.stated_reliability for part in stated}, gearbox.design_life_years) == ({0.99}, 20)
    assert sum(part.count for part in stated) == (6 if name == "future-2mw" else 9 + 2)


@pytest.mark.parametrize("name", FROM_THE_REPORT)
def test_the_assumed_speed_curve_is_the_cube_root_that_the_file_describes(name):
    power_kw, rpm = zip(*load_gearbox(name, Path()).speed_curve, strict=True)
    assert rpm == pytest.approx([15 * min(max((kw / 1200) ** (1 / 3), 0.6), 1) for kw in power_kw], abs=0.05)
    assert (power_kw[0], power_kw[-1]) == (0, 2000)


def test_the_reports_presets_say_that_their_parallel_shafts_are_underloaded():
    caveats = {name: load_gearbox(name, Path()).caveat for name in FROM_THE_REPORT}
    assert {name for name, text in caveats.items() if "parallel shafts are underloaded" in text} == set(BEARINGS)
