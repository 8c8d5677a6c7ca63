"""What a turbine's result says of the guesses in its gearbox. All the data is synthetic."""

import math

import pytest

from gearwatch.daemon.gearbox.presets import preset_files
from tests.support.evidence import Result, plain


def test_the_caveat_and_the_assumed_share_follow_the_data(park):
    first = Result(park, {"a.csv": plain()})

    def on_file(text):
        (park.config.parent / "ours.toml").write_text(text, encoding="utf-8")
        park.config.write_text(first.first.text.replace('preset = "generic-2mw"', 'file = "ours.toml"'))
        (result,) = park.ingest()["turbines"].values()
        return result

    (on_preset,) = first.turbines.values()
    assert on_preset["assumed_risk_share"] == 1
    assert any("no forecast" in note and "looking up is planet_bearing" in note for note in on_preset["notes"])
    assert on_file(preset_files()["generic-2mw"].read_text(encoding="utf-8")) == on_preset | {"preset": None}

    ours = on_file('based_on = "generic-2mw"\n[[component]]\nname = "planet_bearing"\ndynamic_rating_kn = 1830\n')
    known_share = ours["components"]["planet_bearing"]["risk_share"]
    assert 0.1 < known_share < 0.9
    assert ours["assumed_risk_share"] == pytest.approx(1 - known_share)
    tens = 10 * math.floor(10.5 - 10 * known_share)
    assert any(f"About {tens} % of" in note and "planet_bearing" not in note for note in ours["notes"])
