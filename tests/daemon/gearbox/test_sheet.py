"""The data sheet as it is printed."""

import io
from pathlib import Path

from rich.console import Console

from gearwatch.daemon.gearbox.failure_modes import not_covered_text
from gearwatch.daemon.gearbox.loading import load_gearbox
from gearwatch.daemon.gearbox.sheet import print_sheet, sheet_document
from tests.support.gearboxes import HEAD, component, gearbox_of, parallel


def printed(gearbox):
    console = Console(file=io.StringIO(), width=200)
    print_sheet(gearbox, console)
    return " ".join(console.file.getvalue().split())


def test_each_part_stands_in_its_table_with_the_figures_that_it_has(tmp_path):
    text = 'gear_tail = "endurance_limit"\n' + HEAD + parallel("s", centre_distance_mm=1000)
    text += component("b", "ball_bearing", dynamic_rating_kn=900, radial_load_kn=150, speed_ratio=4)
    text += component("shaft", "shaft", life_exponent=8, l10_hours=1.05e9)
    text += component("g", "gear", speed_ratio=1e6) + "root = { safety_factor = 2 }\n"
    sheet = printed(gearbox_of(tmp_path, text))
    assert "gearbox at its rating: 1,571 kW, 1,000 kNm, 15 rpm, ratio 4.00" in sheet
    assert "─ s 4.000 60.0 250.0 1,250.0 455.0 0.0 " in sheet
    assert "Bearing Count rpm kN kN kN kN a_ISO h ─" in sheet
    assert "─ b 1 60.0 150.0 0.0 150.0 900 1.00 60,000 " in sheet
    assert "─ shaft A1 1 1.5 0 over 10⁹ g_root A1 1 15,000,000.0 900,000,000 1.7 0.875 unlimited " in sheet
    assert "A bearing with no κ has a_ISO = 1" in sheet
    assert "Class A1: gear pitting. Class A2: gear flank fracture, " in sheet


def test_what_is_not_covered_is_told_by_class_after_the_files_own_elements():
    assert not_covered_text(["gear scuffing (B)", "paint (old) (B)", "shaft fatigue (A1)", "gear scuffing (B)"]) == (
        "Not covered: paint (old) (B), misalignment, loads other than torque, and these modes of VDMA 23904. "
        "Class A1: shaft fatigue. Class B: gear scuffing."
    )


def test_a_presets_caveat_is_shown():
    typical, generic = (load_gearbox(name, Path()) for name in ("typical-2mw", "generic-2mw"))
    assert "parallel shafts are underloaded" in printed(typical)
    assert (sheet_document(typical)["caveat"], sheet_document(generic)["caveat"]) == (typical.caveat, None)
    assert "no κ" not in printed(generic)
