"""Calibration against closed forms, and on simulated parks with a planted factor."""

import json
import math
from datetime import timedelta

import pytest

from benchmarks.calibration import SCENARIOS, outcome
from gearwatch.daemon.cli.decisions import calibrate as command
from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.model import Component
from gearwatch.daemon.studies.calibrate.report import as_json
from gearwatch.daemon.studies.calibrate.study import Stint, calibrate
from gearwatch.kernels.laws import CalendarLaw
from tests.support.parks import GEARBOX, START, ParkFolder, steady
from tests.support.process import gearwatch

L10_HAZARD = -math.log(0.9)


def event(turbine, hours, change):
    return f'[[event]]\nturbine = "{turbine}"\nat = {(START + timedelta(hours=hours)).isoformat()}\n{change}\n'


def three_turbines(park, events):
    park.configure(more=events)
    park.write("a.csv", [row for name in ("T1", "T2", "T3") for row in steady(600, turbine=name)])
    park.ingest()
    return park


def in_process(capsys, *parks, as_json=True, **options):
    for park in parks:
        park.ingest()
    command(config=[park.config for park in parks], as_json=as_json, **options)
    return json.loads(capsys.readouterr().out) if as_json else " ".join(capsys.readouterr().out.split())


def test_the_command_gives_the_closed_form_and_a_setting_that_applies_it(park, capsys):
    """With no failure-free share, factor^k = the sum of the hazards / the number of failures."""
    failures = [("T1", 40), ("T1", 75), ("T2", 60), ("T2", 95), ("T3", 120)]
    events = "".join(event(*each, 'failed = ["shaft"]') for each in failures) + event("T2", 30, 'replaced = ["*"]')
    done = gearwatch("study", "calibrate", "-c", three_turbines(park, events).config, "--json")
    result = json.loads(done.stdout)["gearboxes"]["one-part"]
    assert result["life_factor"] == pytest.approx((hazard(40, 35, 25, 30, 30, 35, 5, 100) / 5) ** (1 / 1.5))
    assert (result["failures"], result["survivors"], result["too_few"]) == (5, 3, False)
    assert result["components"]["shaft"]["lower"] == pytest.approx(result["lower"])

    for setting in (result["setting"], result["component_setting"]):
        text = park.config.read_text()
        park.config.write_text(text.replace('"gearbox.toml"', f'{{ file = "gearbox.toml", {setting} }}'))
        assert park.damage(turbine="T3") == pytest.approx(0.1 / result["life_factor"], rel=0.005)
        again = in_process(capsys, park)
        assert again["gearboxes"]["one-part"]["life_factor"] == pytest.approx(result["life_factor"])
        park.config.write_text(text)
    text = in_process(capsys, park, as_json=False, plot=park.folder / "factors.svg")
    assert ("too few" in text, result["setting"] in text) == (False, True)
    assert "one-part: shaft" in (park.folder / "factors.svg").read_text()


def test_no_setting_is_offered_from_too_few_failures(park, capsys):
    three_turbines(park, event("T1", 40, 'failed = ["shaft"]'))
    result = in_process(capsys, park)["gearboxes"]["one-part"]
    assert (result["too_few"], result["setting"], result["component_setting"]) == (True, None, None)
    text = in_process(capsys, park, as_json=False)
    assert ("too few" in text, "life_factor" in text) == (True, False)


def test_a_part_with_too_few_failures_gets_no_factor_beside_one_with_enough():
    result = offered(stints("planet", 0.001, 1, 39), stints("fast", 0.1, 8, 32))
    assert (
        result["component_setting"] == f'life_factors = {{ "fast" = {0.1 * (40 * L10_HAZARD / 8) ** (1 / 1.5):.3g} }}'
    )
    assert "too few for a factor of their own for planet" in result["advice"][0]


@pytest.mark.parametrize("record", ["", "[field]\nrecorded_since = 2021-01-01T00:00:00Z\n"])
def test_a_used_part_counts_only_for_the_hazard_that_it_ran_here(park, capsys, record):
    """T1's shaft comes at an age of 500 h and fails an hour later, which at that age is not early."""
    events = event("T1", 20, 'used = ["*"]\nage = "500h"') + event("T1", 21, 'failed = ["shaft"]')
    result = in_process(capsys, three_turbines(park, record + events))["gearboxes"]["one-part"]
    assert result["expected_failures"] == pytest.approx(hazard(20, 501, 79, 100, 100) - hazard(500))
    assert result["life_factor"] == pytest.approx(result["expected_failures"] ** (1 / 1.5))
    assert result["early_failures"] == []


def test_a_used_part_does_not_take_over_the_damage_that_its_forerunner_had_when_the_record_began(park, capsys):
    events = "[field]\nrecorded_since = 2021-01-02\n" + event("T1", 40, 'used = ["*"]\nage = "500h"')
    park.configure(gearbox=GEARBOX.replace("shape = 1.5", "shape = 1.0"), more=events)
    park.write("a.csv", steady(600))
    result = in_process(capsys, park)["gearboxes"]["one-part"]
    assert result["expected_failures"] == pytest.approx(L10_HAZARD * (100 - 24) / 1000)


def test_a_moved_gearbox_counts_once_for_both_its_stints(park, capsys):
    events = '[turbines.T1]\nserial = "G1"\n' + event("T1", 40, 'replaced = ["*"]')
    events += event("T2", 50, 'used = ["*"]\nserial = "G1"') + event("T2", 80, 'failed = ["shaft"]')
    result = in_process(capsys, three_turbines(park, events))["gearboxes"]["one-part"]
    assert result["life_factor"] == pytest.approx(hazard(40 + 30, 60, 50, 20, 100) ** (1 / 1.5))


def test_used_parts_of_unknown_past_are_named(park, capsys):
    events = '[turbines.T9]\nserial = "G1"\nretired = 2020-06-01\n' + event("T2", 50, 'used = ["*"]\nserial = "G1"')
    assert (
        "used parts of T2 come from a turbine without" in in_process(capsys, three_turbines(park, events))["notes"][0]
    )


def test_without_a_failure_there_is_a_lower_bound(park, capsys):
    result = in_process(capsys, three_turbines(park, ""), confidence=0.95)["gearboxes"]["one-part"]
    assert (result["life_factor"], result["upper"], result["setting"]) == (None, None, None)
    assert result["lower"] == pytest.approx((3 * L10_HAZARD * 0.1**1.5 / -math.log(0.05)) ** (1 / 1.5))


def test_a_new_gearbox_ends_every_stint_of_the_old_one(park, capsys):
    (park.folder / "other.toml").write_text(GEARBOX.replace("one-part", "other"))
    three_turbines(park, event("T1", 40, 'failed = ["shaft"]\ngearbox = "other.toml"'))
    result = in_process(capsys, park)["gearboxes"]["one-part"]
    assert result["expected_failures"] == pytest.approx(L10_HAZARD * (0.04**1.5 + 2 * 0.1**1.5))
    assert result["failures"] == 1


def hazard(*hours):
    return sum(L10_HAZARD * (each / 1000) ** 1.5 for each in hours)


@pytest.mark.parametrize("since_hours", [-24, 48])
def test_only_what_is_on_record_counts(park, capsys, since_hours):
    """At a shape of 1, age does not matter: the expected failures are the hazard rate times the hours on record."""
    failed, since = 'failed = ["shaft"]', (START + timedelta(hours=since_hours)).isoformat()
    events = event("T1", -30, failed) + event("T1", since_hours, failed) + event("T2", 60, failed)
    park.configure(
        park="commissioned = 2020-12-28",
        gearbox=GEARBOX.replace("shape = 1.5", "shape = 1.0"),
        more=f"[field]\nrecorded_since = {since}\n{events}" + event("T2", 70, 'other_failure = "pump"'),
    )
    park.write("a.csv", steady(600) + steady(600, turbine="T2"))
    document = in_process(capsys, park)
    result = document["gearboxes"]["one-part"]
    assert (result["failures"], result["survivors"]) == (2, 2)
    assert result["expected_failures"] == pytest.approx(2 * L10_HAZARD * (100 - since_hours) / 1000)
    assert ["1 failure of T1" in document["notes"][0], "no known component" in document["notes"][1]] == [True, True]


def test_parks_are_pooled_with_their_retired_turbines_and_an_infant_failure_is_named(park, tmp_path, capsys):
    failed = 'failed = ["shaft"]'
    park.configure(more=event("T1", 40, failed) + "[turbines.T2]\nretired = 2021-01-06")
    park.write("a.csv", steady(600) + steady(600, turbine="T2"))
    other = ParkFolder(tmp_path / "other", more=event("T1", 1, failed) + event("T1", 71, failed))
    other.write("a.csv", steady(600))
    result = in_process(capsys, park, other)["gearboxes"]["one-part"]
    assert result["life_factor"] == pytest.approx((hazard(40, 60, 100, 1, 70, 29) / 2) ** (1 / 1.5))
    assert result["early_failures"] == [{"turbine": "test: T1", "part": "shaft", "at": "2021-01-01T01:00:00Z"}]
    text = in_process(capsys, park, other, as_json=False)
    assert ["2 + 1 early" in text, "T1: shaft failed on 2021-01-01 after 1" in text] == [True, True]
    with pytest.raises(SettingsError, match="would count twice"):
        in_process(capsys, park, park)


def test_one_repair_may_have_several_rows_in_the_log(park, capsys):
    rows = "T1,2021-01-03,*,\nT1,2021-01-03,,Shaft\n"
    (park.folder / "log.csv").write_text(f"turbine,at,replaced,failed\n{rows}")
    park.configure(park='events = "log.csv"\ncommissioned = 2021-01-01')
    park.write("a.csv", steady(600))
    document = in_process(capsys, park)
    assert document["gearboxes"]["one-part"]["life_factor"] == pytest.approx(hazard(48, 52) ** (1 / 1.5))
    assert document["notes"] == []


def stints(part, damage, failed=0, running=0, failure_free=0.0, count=1):
    elements = ((Component(part, "fixed", CalendarLaw(1.0), 1.5, failure_free, count), damage),)
    return [Stint("T1", "box", part, elements, number < failed) for number in range(failed + running)]


def offered(*groups):
    return as_json(calibrate([stint for group in groups for stint in group], 0.9))["gearboxes"]["box"]


@pytest.mark.parametrize("failure_free", [0.0, 0.05])
def test_no_common_factor_is_offered_when_the_wrong_part_fails(failure_free):
    result = offered(stints("planet", 0.05, 0, 4, failure_free, 3), stints("fast", 0.0005, 5, 4, failure_free))
    own = 0.0005 / (failure_free + (1 - failure_free) * (5 / 9 / L10_HAZARD) ** (1 / 1.5))
    assert (result["setting"], result["common_factor_fits"]) == (None, False)
    assert result["component_setting"] == f'life_factors = {{ "fast" = {own:.3g} }}'
    assert ("No common factor fits" in result["advice"][0], "Chance" in result["advice"][0]) == (True, False)


def test_a_common_factor_that_one_failure_neither_bears_out_nor_refutes_is_withheld_and_said_to_be_open():
    result = offered(stints("planet", 0.05, 1, 3), stints("fast", 0.05, 0, 4))
    assert result["setting"] is None
    assert "0.5 in planet, which had 1, and 0.5 in fast, which had 0. Chance may explain" in result["advice"][1]


def test_a_part_that_should_have_failed_often_and_never_did_is_lengthened():
    result = offered(stints("planet", 1.0, 0, 100), stints("fast", 0.1, 5, 95))
    own = {"fast": 0.1 * (100 * L10_HAZARD / 5) ** (1 / 1.5), "planet": (100 * L10_HAZARD / math.log(10)) ** (1 / 1.5)}
    assert result["component_setting"] == 'life_factors = {{ "fast" = {fast:.3g}, "planet" = {planet:.3g} }}'.format(
        **own
    )


def test_nothing_is_offered_that_would_set_a_whole_fleet_failing_or_that_leaves_most_failures_out():
    at_the_edge = offered(stints("root", 0.1, 1, 59, failure_free=0.875))
    mostly_infants = offered(stints("fast", 0.1, 2, 38), stints("fast", 0.0001, 10))
    for result, reason in ((at_the_edge, "far faster"), (mostly_infants, "2.0 in fast, which had 12")):
        assert (result["setting"], result["component_setting"]) == (None, None)
        assert reason in " ".join(result["advice"])


@pytest.mark.parametrize("failure_free", [True, False], ids=["three parameters", "two parameters"])
def test_simulated_parks_with_infant_failures_a_short_record_and_a_wrong_part(failure_free):
    """tests/kernels has the coverage of many more parks, one part at a time."""
    result = outcome(SCENARIOS["all three"], 10, failure_free=failure_free)
    assert (result.absurd, result.common_offered) == (0, 0)
    assert min(result.covered, result.own_offered) >= 0.7  # Less has a chance of 1 % at a true 90 %.


def test_each_of_a_parts_units_could_have_failed():
    result = offered(stints("planet", 0.2, 2, 8, count=9))
    assert result["life_factor"] == pytest.approx(0.2 * (9 * 10 * L10_HAZARD / 2) ** (1 / 1.5))
