"""The gearbox that `init` gives each turbine of a park. All the data is synthetic."""

from pathlib import Path

import numpy as np
import pytest

from gearwatch.connectors.samples import Samples
from gearwatch.daemon.gearbox.loading import load_gearbox
from gearwatch.daemon.onboarding.park_text import rating_notes, rating_warnings
from gearwatch.daemon.onboarding.rating import turbine_types
from tests.support.evidence import COUNT, Result, kwh, power, rotor_rpm, stacked, stamps


def turbine(rated_kw, cap_kw=np.inf, rpm=None, ratio=None, **more):
    kw = power(0, rated_kw)
    speeds = {"rotor_speed_rpm": rotor_rpm(kw, rpm)} if rpm else {}
    speeds |= {"generator_speed_rpm": ratio * rotor_rpm(kw, rpm)} if ratio else {}
    return {"power_kw": np.minimum(kw, cap_kw), **speeds, **more}


def types_of(**turbines):
    samples = {name: Samples(name, 600_000_000, np.arange(COUNT) * 600_000_000, own) for name, own in turbines.items()}
    return turbine_types(samples, load_gearbox("generic-2mw", Path()))


def ratings(types):
    return {name: own.keys["rated_power_kw"] for own in types for name in own.turbines}


@pytest.mark.parametrize("speeds", [{}, {"rpm": 13}, {"rpm": 13, "ratio": 100}])
def test_capped_turbines_keep_the_gearbox_and_are_named_even_if_they_are_the_most(speeds):
    caps = {"A": np.inf, "B": 1700, "C": 1700, "D": 2400}
    types = types_of(**{name: turbine(2800, cap_kw, **speeds) for name, cap_kw in caps.items()})
    assert ratings(types) == dict.fromkeys(caps, 2800)
    (warning,) = rating_warnings(types)
    assert "B at 1,700 kW, C at 1,700 kW, D at 2,400 kW" in warning


@pytest.mark.parametrize(
    ("small", "large"),
    [({"rpm": 26}, {"rpm": 13}), ({"rpm": 13, "ratio": 62}, {"rpm": 13, "ratio": 104})],
    ids=["a faster rotor", "another ratio"],
)
def test_other_speeds_show_a_second_type(small, large):
    types = types_of(S=turbine(850, **small), L1=turbine(3450, **large), L2=turbine(3450, **large))
    assert ratings(types) == {"S": 850, "L1": 3450, "L2": 3450}
    assert not list(rating_warnings(types))


def becalmed(highest_kw, rpm):
    kw = np.linspace(10, highest_kw, COUNT)
    return {"power_kw": kw, "rotor_speed_rpm": rotor_rpm(kw, rpm)}


def test_a_far_faster_rotor_shows_a_second_type_without_a_plateau():
    types = types_of(L=turbine(5000, rpm=12), Calm=becalmed(3000, 12), S=becalmed(800, 26))
    assert [own.turbines for own in types] == [["L", "Calm"], ["S"]]


@pytest.mark.parametrize(("highest_kw", "rpm", "rated_rpm"), [(2000, 10, 10), (1600, 10, 12.5), (800, 12, 15)])
def test_an_assumed_gearbox_is_rated_for_the_torque_that_was_seen(highest_kw, rpm, rated_rpm):
    (own,) = types_of(A=becalmed(highest_kw, rpm))
    assert (own.assumed, own.keys["rated_power_kw"]) == (True, 2000)
    assert own.keys["rated_speed_rpm"] == pytest.approx(rated_rpm, rel=0.01)


@pytest.mark.parametrize(("rated_kw", "named"), [(2900, False), (3000, True)])
def test_the_preset_with_two_planetary_stages_is_named_from_3_mw_up(rated_kw, named):
    assert any("nrel-5mw" in note for note in rating_notes(types_of(A=turbine(rated_kw)))) == named


@pytest.mark.parametrize(("oil_c", "every", "stated"), [(58, 3, {"temperature_c": 58}), (63, 3, None), (58, 1, None)])
def test_the_measured_oil_temperature_stands_in_where_much_is_missing(oil_c, every, stated):
    (own,) = types_of(A=turbine(2000, oil_temperature_c=np.where(np.arange(COUNT) % every, np.nan, oil_c)))
    assert own.keys.get("oil") == stated


def table(name, ratio, kw=None, rpm=15, unit=" (kW)"):
    kw = power() if kw is None else kw
    speeds = {"RotorSpeed": rotor_rpm(kw, rpm), "GeneratorSpeed": ratio * rotor_rpm(kw, rpm)}
    return {"Time": stamps(), "Turbine": [name] * COUNT, f"Power{unit}": kw, **speeds}


@pytest.mark.parametrize("geared", [[], ["G1", "G2"]])
def test_a_direct_drive_is_noticed_and_gets_no_life(park, geared):
    result = Result(park, {"a.csv": stacked(table("D", 1), *(table(name, 100) for name in geared))})
    result.tracks(dict.fromkeys(["D", *geared], kwh(power())))
    assert [name for name, own in result.turbines.items() if own["rul_seconds"]] == geared
    assert all("direct drive" in said[0] for said in (result.first.warnings, result.turbines["D"]["warnings"]))


def test_a_small_turbine_is_not_made_into_a_large_one(park):
    kw = (power() * 0.003).round(3)
    result = Result(park, {"a.csv": table("A", 12, kw, rpm=63, unit="")})
    result.tracks({"A": kwh(kw)})
    assert result.settings["park"]["gearbox"]["rated_speed_rpm"] == 63
    for said in (result.first.warnings, result.turbines["A"]["warnings"]):
        assert any("scaled from 2,000 to 20 kW" in warning for warning in said)
