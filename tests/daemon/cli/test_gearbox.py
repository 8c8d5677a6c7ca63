import json

import pytest

from gearwatch.daemon.gearbox.presets import preset_files
from tests.support.process import gearwatch


def test_a_preset_can_be_listed_printed_edited_and_shown(tmp_path):
    listed = [line.split()[0] for line in gearwatch("gearbox", "list").stdout.splitlines() if "mw  " in line]
    assert (listed[:2], sorted(listed)) == (["generic-2mw", "nrel-5mw"], list(preset_files()))
    path = tmp_path / "mine.toml"
    path.write_text(gearwatch("gearbox", "print", "typical-2mw").stdout.replace("= 358.039", "= 300.0"))
    planet = json.loads(gearwatch("gearbox", "show", path, "--json").stdout)["components"]["planet_bearing"]
    basic_hours = 1e6 * (1647 / 300) ** (10 / 3) / (60 * 15 * 89 / 35)
    assert planet["l10_hours"] == pytest.approx(planet["a_iso"] * basic_hours)
    assert f"{planet['l10_hours']:,.0f}" in gearwatch("gearbox", "show", path).stdout


@pytest.mark.parametrize("command", ["print", "show"])
def test_an_unknown_preset_gets_advice(command):
    done = gearwatch("gearbox", command, "typical")
    assert (done.returncode, 'The nearest is "typical-2mw"' in done.stderr) == (2, True)
