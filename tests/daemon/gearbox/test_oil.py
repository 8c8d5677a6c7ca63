"""Oil in a gearbox file, and after changes."""

from pathlib import Path

import pytest

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.loading import GearboxOptions, load_gearbox
from gearwatch.daemon.gearbox.oil import OilChange, changed, contamination_constants
from tests.support.gearboxes import HEAD, component, gearbox_of, lives_of

USUAL = {"grade": 320, "viscosity_index": 150, "temperature_c": 60, "cleanliness": "-/17/14", "supply": "filtered"}
FIXED = {"running_viscosity": 87, "cleanliness": "-/17/14", "supply": "bath"}


def after(*changes):
    oil = None
    for change in changes:
        oil = changed(oil, OilChange(**change))
    return oil


@pytest.mark.parametrize(
    ("supply", "rows"),
    [
        ("filtered", [(0.0864, 0.5663), (0.0432, 0.9987), (0.0288, 1.6329), (0.0216, 2.3362)]),
        ("bath", [(0.0864, 0.6796), (0.0288, 1.141), (0.0133, 1.67), (0.00864, 2.5164), (0.00411, 3.8974)]),
    ],
)
def test_the_contamination_constants_of_skfs_catalogue_and_a_code_between_rows_counts_as_the_dirtier(supply, rows):
    for fine, constants in zip(range(13, 23, 2), rows, strict=False):
        coarse = fine - 3
        codes = [f"-/{fine}/{coarse}", f"{fine - 1}/{coarse - 2}", f"22 / {fine - 2} / {coarse - 1}"]
        assert [contamination_constants(code, supply) for code in codes] == [constants] * 3
    for code in (f"-/{fine + 1}/{coarse}", f"-/{fine}/{coarse + 1}"):
        with pytest.raises(SettingsError, match=f'dirtier .* Write "-/{fine}/{coarse}"'):
            contamination_constants(code, supply)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ([USUAL], (320, 34.07, 60)),
        ([USUAL, {"viscosity_index": 95}], (320, 23.96, 60)),
        ([USUAL, {"viscosity_100c": 30}], (320, 30, 60)),
        ([USUAL, {"temperature_c": 0}], (320, 34.07, 0)),
        ([USUAL | {"grade": 150}, {"grade": 320}], (320, 34.07, 60)),
        ([USUAL | {"grade": 150}, {"viscosity_40c": 320, "viscosity_index": 160}], (320, 36.10, 60)),
        ([USUAL, {"running_viscosity": 50}], (50, 50, 60)),
        ([FIXED, {"cleanliness": "-/15/12"}], (87, 87, None)),
        ([FIXED, {"running_viscosity": 50, "temperature_c": 70}], (50, 50, 70)),
        ([FIXED, USUAL], (320, 34.07, 60)),
    ],
)
def test_a_change_keeps_what_it_does_not_name(changes, expected):
    """The viscosities at 100 °C are those of ASTM D2270."""
    oil = after(*changes)
    assert (oil.viscosity_40c, oil.viscosity_100c, oil.temperature_c) == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ([USUAL | {"temperature_c": None}], "temperature_c: is missing"),
        ([USUAL | {"cleanliness": None}], "cleanliness: is missing"),
        ([USUAL | {"supply": None}], "supply: is missing"),
        ([USUAL | {"viscosity_index": None}], "viscosity_100c: is missing"),
        ([FIXED, {"viscosity_index": 95}], "viscosity_40c: is missing"),
        ([FIXED, {"temperature_c": 70}], "temperature_c: changes nothing"),
        ([USUAL, {"viscosity_100c": 320}], "no gear oil has"),
        ([USUAL, {"viscosity_100c": 15}], "no gear oil has"),
        ([USUAL, {"viscosity_100c": 150}], "no gear oil has"),
    ],
)
def test_an_incomplete_or_impossible_oil_is_refused(changes, message):
    with pytest.raises(SettingsError, match=message):
        after(*changes)


def test_changes_reach_every_stages_oil_in_their_order(tmp_path):
    text = HEAD + "[oil]\n" + "".join(f"{key} = {value!r}\n" for key, value in USUAL.items())
    text += '[[stage]]\nname = "slow"\noil = { supply = "bath" }\n[[stage]]\nname = "fast"\n'
    sizes = {"dynamic_rating_kn": 900, "radial_load_kn": 100, "pitch_diameter_mm": 200, "fatigue_limit_kn": 90}
    text += "".join(component(s, "roller_bearing", stage=s, speed_ratio=2, **sizes) for s in ("slow", "fast"))
    changes = [OilChange(cleanliness="-/19/16", temperature_c=50), OilChange(cleanliness="-/15/12")]
    oils = [part.law.lubrication for part in gearbox_of(tmp_path, text, changes).components]
    assert [(oil.temperature_c, oil.contamination) for oil in oils] == [(50, (0.0288, 1.141)), (50, (0.0432, 0.9987))]


def test_a_gearbox_without_oil_cannot_have_it_changed(tmp_path):
    with pytest.raises(SettingsError, match="oil: cannot be changed"):
        gearbox_of(tmp_path, HEAD + component("a", "gear", reliability=0.9), [OilChange(supply="bath")])


def generic(*changes, **oil):
    return load_gearbox(GearboxOptions(preset="generic-2mw", oil=oil), Path(), [OilChange(**c) for c in changes])


@pytest.mark.parametrize(
    ("ppm", "factor", "noted"),
    [(0.03, 1, True), (25, 1, False), (100, 1, False), (200, 0.6598, False), (400, 0.4353, False), (900, 0.4353, True)],
)
def test_water_shortens_the_life_of_every_bearing_and_no_gear(ppm, factor, noted):
    dry, wet = lives_of(generic()), generic(water_ppm=ppm)
    expected = {name: hours * (factor if "bearing" in name else 1) for name, hours in dry.items()}
    assert lives_of(wet) == pytest.approx(expected, rel=1e-4)
    assert ["beyond the tested range" in note for note in wet.notes] == [True] * noted


def test_water_stays_until_a_change_names_it():
    assert generic({"cleanliness": "-/17/14"}, water_ppm=300) == generic({"water_ppm": 300}) != generic()
    assert generic({"water_ppm": 0}, water_ppm=300).components == generic().components


def test_the_oil_of_the_gearbox_table_comes_before_that_of_events():
    assert generic({"temperature_c": 50}, temperature_c=58) == generic(temperature_c=50) != generic(temperature_c=58)
