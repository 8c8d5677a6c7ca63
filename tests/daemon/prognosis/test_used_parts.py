"""Parts that have run before: with an age, or with the serial of a gearbox that moves within the park."""

from contextlib import closing
from datetime import timedelta

import pytest

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.store.database import Writer
from gearwatch.daemon.tracking.tracker import Tracker
from tests.support.parks import DAY_S, GEARBOX, SECOND_COMPONENT, START, ParkFolder, assert_same, steady, varying

L10_DAYS = 1000 / 24
BOTH = GEARBOX + SECOND_COMPONENT
SERIALS = '[turbines.T1]\nserial = "A"\n[turbines.T2]\nserial = "B"\n'
FIGURES = "reliability", "rul_seconds", "mission_risk", "static_reliability"


def event(turbine, day, keys):
    return f'[[event]]\nturbine = "{turbine}"\nat = 2021-01-{day:02d}\n{keys}\n'


def moved(turbine, day, serial, more=""):
    return event(turbine, day, f'used = ["*"]\nserial = "{serial}"\n{more}')


def days_at_rated(status, turbine):
    return status["turbines"][turbine]["components"]["shaft"]["damage"] * L10_DAYS


def tracked(park, more, days=(10, 10)):
    """T1 runs at rated torque, and T2 at half of it, which does an eighth of the damage."""
    park.configure(gearbox=BOTH, more=more)
    park.write("a.csv", steady(144 * days[0]) + steady(144 * days[1], 0.5, "T2"))
    return park.ingest()


def test_a_used_gearbox_of_an_age_equals_one_commissioned_so_much_earlier(park, tmp_path):
    used = tracked(park, event("T2", 5, 'used = ["*"]\nage = "30d"'))["turbines"]["T2"]
    old = tracked(ParkFolder(tmp_path / "old"), "[turbines.T2]\ncommissioned = 2020-12-06")["turbines"]["T2"]
    assert used["components"]["shaft"]["damage"] == pytest.approx(36 / 8 / L10_DAYS)
    assert used["components"]["shaft"]["estimated_damage"] == pytest.approx(30 / 8 / L10_DAYS)
    assert used["components"]["shaft"]["since"] == "2020-12-06T00:00:00Z"
    assert_same({key: used[key] for key in FIGURES}, {key: old[key] for key in FIGURES}, rel=1e-9)


def test_a_part_that_is_new_in_a_refurbishment_starts_from_nothing(park):
    status = tracked(park, event("T1", 5, 'used = ["*"]\nage = "30d"\nreplaced = ["shaft"]'))
    assert days_at_rated(status, "T1") == pytest.approx(6)
    assert status["turbines"]["T1"]["components"]["bearing"]["since"] == "2020-12-06T00:00:00Z"


def test_a_moved_gearbox_has_the_sum_of_its_stints_and_takes_its_finding_along(park):
    finding = event("T1", 2, 'finding = "dents"\ncomponent = "bearing"')
    status = tracked(park, SERIALS + finding + event("T1", 4, 'replaced = ["*"]') + moved("T2", 7, "A"))
    assert (days_at_rated(status, "T1"), days_at_rated(status, "T2")) == pytest.approx((7, 3 + 4 / 8))
    assert [(r["serial"], len(r["findings"])) for r in status["turbines"].values()] == [(None, 0), ("A", 1)]
    assert status["turbines"]["T2"]["components"]["shaft"]["since"] == "2021-01-04T00:00:00Z"


def test_two_gearboxes_that_are_swapped_and_swapped_back_keep_all_three_stints(park):
    swaps = moved("T1", 3, "B") + moved("T2", 3, "A") + moved("T1", 8, "A") + moved("T2", 8, "B")
    status = tracked(park, SERIALS + swaps)
    assert (days_at_rated(status, "T1"), days_at_rated(status, "T2")) == pytest.approx((2 + 5 / 8 + 3, 5 / 8 + 5))


def test_the_time_from_a_donors_last_sample_to_the_removal_is_estimated(park):
    status = tracked(park, SERIALS + event("T1", 6, 'replaced = ["*"]') + moved("T2", 7, "A"), days=(2, 10))
    shaft = status["turbines"]["T2"]["components"]["shaft"]
    assert (shaft["measured_damage"] * L10_DAYS, shaft["estimated_damage"] * L10_DAYS) == pytest.approx((2.5, 3))


@pytest.mark.parametrize(("age", "days", "warned"), [("", 0, True), ('age = "16d"', 2, False)])
def test_a_donor_without_data_needs_an_age(park, age, days, warned):
    status = tracked(park, SERIALS + event("T1", 6, 'replaced = ["*"]') + moved("T2", 7, "A", age), days=(0, 10))
    assert days_at_rated(status, "T2") == pytest.approx(days + 4 / 8)
    assert any("count as new, because T1" in text for text in status["turbines"]["T2"]["warnings"]) == warned


def test_a_donors_late_data_and_corrections_reach_the_receiver_as_in_one_clean_ingest(park, tmp_path):
    more = SERIALS + event("T1", 6, 'replaced = ["*"]') + moved("T2", 7, "A")
    correction = '[[correction]]\nturbine = "T1"\nto = 2021-01-02\nexclude = true\n'
    files = {
        "own.csv": varying(1440, 1, "T2"),
        "later.csv": varying(720, 2, "T1", START + timedelta(seconds=3 * DAY_S)),
        "late.csv": varying(432, 3, "T1"),
    }
    park.configure(gearbox=BOTH, more=more)
    with closing(Writer(load_park(park.config).state_dir)) as writer:
        tracker = Tracker(writer)
        for name, rows in files.items():
            park.write(name, rows)
            tracker.poll(load_park(park.config))
        park.configure(gearbox=BOTH, more=more + correction)
        status = tracker.poll(load_park(park.config))
    clean = ParkFolder(tmp_path / "clean", gearbox=BOTH, more=more + correction)
    for name, rows in files.items():
        clean.write(name, rows)
    assert_same(status["turbines"], clean.ingest()["turbines"])


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (SERIALS.replace('"B"', '"A"'), 'turbines.T2.serial: "A" is still in T1'),
        (SERIALS + moved("T2", 7, "A"), 'event 1: serial: "A" is still in T1'),
        (SERIALS + moved("T2", 7, "C"), 'event 1: used parts need their past.* took the serial "C"'),
        (event("T1", 7, 'replaced = ["*"]\nage = "3y"'), "event 1: age belongs to used parts"),
    ],
)
def test_a_mistake_about_used_parts_is_named(park, more, message):
    park.configure(more=more)
    with pytest.raises(SettingsError, match=message):
        load_park(park.config)
