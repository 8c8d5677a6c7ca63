"""Events: replacements, other oil, another gearbox, and inspections."""

from datetime import timedelta

import pytest

from tests.support.parks import (
    DAY_S,
    GEARBOX,
    SECOND_COMPONENT,
    START,
    ParkFolder,
    assert_same,
    steady,
    varying,
)

L10_S = 1000 * 3600
OIL = """
[oil]
viscosity_40c = 320.0
viscosity_100c = 35.0
temperature_c = 60.0
cleanliness = "{}"
supply = "filtered"
"""
OILED_BEARING = SECOND_COMPONENT + "pitch_diameter_mm = 200.0\nfatigue_limit_kn = 60.0\n"


def event(at, keys):
    return f'[[event]]\nturbine = "T1"\nat = {at}\n{keys}\n'


@pytest.mark.parametrize("keys", ['replaced = ["shaft"]', 'failed = ["shaft"]'])
def test_a_replacement_restarts_the_named_component_at_its_second_however_late_it_is_recorded(park, keys):
    park.configure(gearbox=GEARBOX + SECOND_COMPONENT)
    park.write("a.csv", steady(144 * 4))
    before = park.result()["components"]
    park.configure(gearbox=GEARBOX + SECOND_COMPONENT, more=event("2021-01-02T13:04:30+01:00", keys))
    after = park.result()["components"]
    assert after["shaft"]["damage"] == pytest.approx((2.5 * DAY_S - 270) / L10_S, rel=1e-12)
    assert after["shaft"]["since"] == "2021-01-02T12:04:30Z"
    assert_same(after["bearing"] | {"risk_share": 0}, before["bearing"] | {"risk_share": 0})


def test_a_star_replaces_everything_and_the_forecast_keeps_the_whole_history(park):
    park.configure(gearbox=GEARBOX + SECOND_COMPONENT, more=event("2021-01-03", 'replaced = ["*"]'))
    park.write("a.csv", steady(144 * 2))
    result = park.result()
    assert [component["damage"] for component in result["components"].values()] == [0, 0]
    assert result["components"]["shaft"]["rul_seconds"] == pytest.approx(L10_S)
    assert result["static_reliability"] == 1


def test_only_the_gaps_after_a_replacement_are_charged(park):
    park.configure(park="commissioned = 2016-01-01", more=event("2020-12-27", 'replaced = ["shaft"]'))
    park.write("a.csv", steady(144))
    assert park.damage() == pytest.approx(6 * DAY_S / L10_S)


def test_an_event_after_the_last_sample_waits_for_data_and_says_so(park):
    park.configure(more=event("2021-01-03", 'replaced = ["*"]'))
    park.write("a.csv", steady(144))
    assert park.damage() == pytest.approx(DAY_S / L10_S)
    assert "2021-01-03T00:00:00Z lies after the last sample" in park.result()["notes"][-1]
    park.append("a.csv", steady(144 * 2, start=START + timedelta(days=1)))
    assert park.damage() == pytest.approx(DAY_S / L10_S)


def test_a_lab_result_changes_the_damage_from_its_date_and_the_forecast_at_once(tmp_path):
    def tracked(name, cleanliness, more=""):
        park = ParkFolder(tmp_path / name, gearbox=GEARBOX + OILED_BEARING + OIL.format(cleanliness), more=more)
        park.write("a.csv", steady(144 * 4))
        return park.result()["components"]["bearing"]

    clean, dirty = tracked("clean", "-/13/10")["damage"], tracked("dirty", "-/19/16")["damage"]
    changed = tracked("changed", "-/13/10", event("2021-01-04", 'oil = { cleanliness = "-/19/16" }'))
    assert dirty > 2 * clean
    assert changed["damage"] == pytest.approx(0.75 * clean + 0.25 * dirty, rel=1e-9)
    assert changed["miner_life_seconds"] == pytest.approx((1 - changed["damage"]) / dirty * 4 * DAY_S, rel=1e-9)


def test_another_gearbox_starts_new_with_its_own_components(park):
    other = GEARBOX.replace("one-part", "stronger").replace("hours = 1000.0", "hours = 4000.0") + SECOND_COMPONENT
    (park.folder / "other.toml").write_text(other)
    park.configure(more=event("2021-01-04", 'gearbox = "other.toml"'))
    park.write("a.csv", steady(144 * 4))
    result = park.result()
    assert (result["gearbox"], list(result["components"])) == ("stronger", ["shaft", "bearing"])
    assert result["components"]["shaft"]["damage"] == pytest.approx(DAY_S / (4 * L10_S))
    assert result["measured_seconds"] == 4 * DAY_S


def test_a_changed_gearbox_recomputes_from_the_stored_samples(park, tmp_path):
    export = park.write("a.csv", varying(500))
    park.ingest()
    export.unlink()
    park.configure(gearbox=GEARBOX.replace("efficiency = 1.0", "efficiency = 0.9") + SECOND_COMPONENT)
    fresh = ParkFolder(tmp_path / "fresh", gearbox=(park.folder / "gearbox.toml").read_text())
    fresh.write("a.csv", varying(500))
    assert_same(park.result(), fresh.result())


def test_inspections_and_replacements_lower_the_probability_of_a_pitting_crack(park):
    pitting = """
    [[pitting]]
    component = "shaft"
    case = "nrel-750kw-sun"
    contact_pressure_mpa = 1000
    cycles_per_revolution = 14.1
    """
    park.write("a.csv", steady(144))

    def probability(keys=None):
        more = pitting + (event("2019-01-01", keys) if keys else "")
        park.configure(park="commissioned = 2015-01-01", more=more)
        return park.result()["components"]["shaft"]["pitting_probability"]

    assert 1 > probability() > probability('inspected = ["shaft"]') > 0
    replaced = probability('replaced = ["shaft"]')
    park.configure(park="commissioned = 2019-01-01", more=pitting)
    assert replaced == pytest.approx(park.result()["components"]["shaft"]["pitting_probability"])
