import codecs

import pytest

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.park.loading import load_park
from tests.support.parks import GEARBOX

EVENT = '[[event]]\nturbine = "T1"\nat = 2021-04-01T00:00:00Z\n'


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"park": "confidense = 0.9"}, 'park.confidense: unknown key. The nearest is "confidence"'),
        ({"park": "confidence = 90"}, "park.confidence: 90 is not allowed. It should be less than 1"),
        ({"park": 'confidence = "0.9"'}, "park.confidence: '0.9' is not allowed. Write a number"),
        ({"park": "confidence = 0,9"}, "not valid TOML: .*line 4.* decimals with a point"),
        ({"park": 'gaps = "skip"'}, "park.gaps: 'skip' is not allowed. It should be 'estimate' or 'ignore'"),
        ({"park": 'missions = ["1 month"]'}, "park.missions 1: '1 month' is not a duration. Write"),
        ({"park": 'missions = "30d"'}, r"park.missions: '30d' is not allowed. Write a list in \[brackets\]"),
        ({"park": "missions = []"}, "park.missions: is empty. Add"),
        ({"park": "torque_uncertainty = 5"}, "park.torque_uncertainty: 5 is not allowed"),
        ({"more": '[server]\nlisten = "16140"'}, "server.listen: '16140' is not an address. Write"),
        ({"more": "[server]\npoll = 60"}, "server.poll: 60 is not a duration"),
        ({"more": "[servers]"}, 'servers: unknown key. The nearest is "server"'),
        ({"more": '[turbines.T1]\ncommissioned = "01/09/2016"'}, "turbines.T1.commissioned: .* is not a date. Write"),
        ({"more": "[turbines.T1]\ncommisioned = 2016-09-01"}, 'turbines.T1.commisioned: .* nearest is "commissioned"'),
        ({"more": "[turbines.T1]\nlatitude = 55"}, "turbines.T1: only one of latitude and longitude"),
        ({"more": '[turbines.T1]\ngearbox = "lost.toml"'}, "turbines.T1.gearbox: .*lost.toml: No such file"),
        ({"more": EVENT}, "event 1: the event changes nothing. Add"),
        ({"more": EVENT.replace("00Z", "00") + 'replaced = ["*"]'}, "event 1: at: .* has no offset from UTC"),
        ({"more": EVENT + 'replaced = ["shafts"]'}, 'event 1: replaced: .* no component "shafts". The nearest is'),
        ({"more": EVENT + 'oil = { cleanliness = "-/19/16" }'}, "event 1: oil: "),
        ({"sources": "\n"}, "source: is missing. Add it"),
        ({"gearbox": GEARBOX.replace("l10_hours", "l10_hour")}, 'park.gearbox: .*gearbox.toml: component "shaft"'),
    ],
)
def test_a_wrong_setting_is_named_with_its_cause_and_remedy(park, settings, message):
    park.configure(**settings)
    with pytest.raises(SettingsError, match=f"park.toml: {message}"):
        load_park(park.config)


@pytest.mark.parametrize("encode", [lambda t: codecs.BOM_UTF8 + t.encode(), lambda t: t.encode("utf-16")])
def test_settings_saved_by_windows_mean_the_same(park, encode):
    expected = load_park(park.config).key
    park.config.write_bytes(encode(park.config.read_text().replace("\n", "\r\n")))
    assert load_park(park.config).key == expected


def test_the_defaults(park):
    settings = load_park(park.config)
    assert (str(settings.listen), settings.poll_s, settings.state_dir) == ("127.0.0.1:16140", 60, park.folder / "state")
    method = settings.method
    assert (method.confidence, method.estimate_gaps, method.seasonal) == (0.9, True, True)
    assert method.missions_s == (("30d", 30 * 86400), ("1y", 365.25 * 86400))


def test_a_gears_flank_and_root_are_replaced_together(park):
    gear = """
    [[component]]
    name = "sun"
    kind = "gear"
    speed_ratio = 14.0
    flank = { safety_factor = 1.25 }
    root = { safety_factor = 1.56 }
    """
    for keys in ('replaced = ["sun"]', 'failed = ["sun_root"]'):
        park.configure(gearbox=GEARBOX + gear, more=EVENT + keys)
        assert load_park(park.config).plan_for("T1").chapters[1].replaced == ("sun_flank", "sun_root")
