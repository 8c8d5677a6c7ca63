"""Findings: when they open and close, how they rank, and that they change no fatigue figure."""

from datetime import UTC, datetime

import pytest

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.prognosis.actions import actions_in, seen_in
from gearwatch.daemon.results import worst_first
from gearwatch.daemon.units import to_us
from tests.support.parks import GEARBOX, SECOND_COMPONENT, assert_same, steady

BOTH = GEARBOX + SECOND_COMPONENT
SPALLING = 'finding = "spalling"\ncomponent = "bearing"\nmethod = "borescope"'


def event(day, keys, turbine="T1"):
    return f'[[event]]\nturbine = "{turbine}"\nat = 2021-02-{day:02d}\n{keys}\n'


def on(day, hour=12):
    return to_us(datetime(2021, 2, day, hour, tzinfo=UTC))


def loaded(park, more):
    park.configure(gearbox=BOTH, more=more)
    return load_park(park.config)


def texts(park, day, turbine="T1"):
    return [finding["text"] for finding in seen_in(park, turbine, on(day))["findings"]]


@pytest.mark.parametrize(
    ("keys", "closes_the_bearings", "closes_the_unplaced"),
    [
        ('replaced = ["bearing"]', True, False),
        ('failed = ["bearing"]', True, False),
        ('repaired = ["bearing"]', True, False),
        ('cleared = ["bearing"]', True, False),
        ('used = ["bearing"]\nage = "1y"', True, False),
        ('cleared = ["*"]', True, True),
        ('replaced = ["*"]', True, True),
        ('gearbox = "gearbox.toml"', True, True),
        ('inspected = ["*"]', False, False),
        ('replaced = ["shaft"]', False, False),
        ('other_failure = "pump"', False, False),
    ],
)
def test_what_closes_a_finding(park, keys, closes_the_bearings, closes_the_unplaced):
    settings = loaded(park, event(2, SPALLING) + event(3, 'finding = "iron in the oil"') + event(9, keys))
    assert (texts(settings, 1), texts(settings, 8)) == ([], ["spalling", "iron in the oil"])
    left = texts(settings, 9)
    assert ("spalling" not in left, "iron in the oil" not in left) == (closes_the_bearings, closes_the_unplaced)


def test_a_later_finding_takes_the_place_only_of_one_with_its_component_and_method(park):
    vibration = 'finding = "outer race frequency"\ncomponent = "bearing"\nmethod = "vibration"'
    again = SPALLING.replace('"spalling"', '"unchanged"') + '\nseverity = "watch"'
    assert texts(loaded(park, event(2, SPALLING) + event(3, vibration) + event(4, again)), 5) == [
        "outer race frequency",
        "unchanged",
    ]


def test_a_mild_finding_without_component_or_method_does_not_hide_a_grave_one(park):
    more = event(2, 'finding = "chips"\nseverity = "act"') + event(3, 'finding = "seal weeps"\nseverity = "watch"')
    assert texts(loaded(park, more), 4) == ["chips", "seal weeps"]


def test_the_actions_are_ordered_by_urgency_and_a_due_date_lasts_its_whole_day(park):
    kinds = {
        "A": 'severity = "watch"',
        "B": 'severity = "plan"',
        "C": 'severity = "watch"\ndue = 2021-02-05',
        "D": 'severity = "act"',
    }
    settings = loaded(park, "".join(event(2, f'finding = "x"\n{keys}', name) for name, keys in kinds.items()))
    hot = {"excess_k": 5.0, "alarm": True, "since": "2021-02-01T00:00:00Z"}
    results = {"H": {"heat": {"oil": hot, "bearing": None}}}
    assert [action["turbine"] for action in actions_in(settings, results, on(5, 23))] == list("DHBAC")
    late = actions_in(settings, results, on(6, 0))
    assert [action["turbine"] for action in late] == list("DCHBA")
    assert late[1]["text"] == "Look again at the gearbox, overdue since 2021-02-05: x (2021-02-02)."


def test_a_finding_after_the_last_sample_ranks_the_healthiest_first_and_changes_no_figure(park):
    park.configure(gearbox=BOTH)
    park.write("a.csv", [row for n, share in enumerate([0.5, 0.7, 0.9]) for row in steady(144, share, f"T{n + 1}")])
    before = park.ingest()
    assert [name for name, _ in worst_first(before)] == ["T3", "T2", "T1"]
    watched = event(2, 'finding = "dull marks"\nseverity = "watch"\ninspected = ["shaft"]', "T2")
    park.configure(gearbox=BOTH, more=event(2, SPALLING) + watched)
    after = park.ingest()
    assert [name for name, _ in worst_first(after)] == ["T1", "T3", "T2"]
    assert after["turbines"]["T2"]["last_inspected"] == "2021-02-02T00:00:00Z"
    for name, result in after["turbines"].items():
        assert_same(result | {"findings": [], "last_inspected": None}, before["turbines"][name], rel=0)


def test_a_finding_in_the_future_and_one_of_a_mistyped_turbine_are_not_lost(park):
    future = event(2, SPALLING, "T06").replace("2021", "2199")
    park.configure(gearbox=BOTH, more=future + event(2, SPALLING, "T6"))
    park.write("a.csv", steady(144, turbine="T06") + steady(144, turbine="T16"))
    status = park.ingest()
    assert [result["coverage"] for result in status["turbines"].values()] == [1, 1]
    assert [action["turbine"] for action in status["actions"]] == ["T6"]
    dated, named = status["warnings"]
    assert "dated 2199-02-02, in the future" in dated
    assert 'event 2: there is no data of a turbine "T6"' in named
    assert 'If it means "T06"' in named


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (event(2, SPALLING.replace('"bearing"', '"bering"')), 'component: .* no "bering". The nearest is "bearing"'),
        (event(2, SPALLING + '\nseverity = "high"'), "severity: 'high' is not allowed"),
        (event(2, SPALLING + "\ndue = 2021-01-01"), "due, 2021-01-01, lies before the finding"),
        (event(2, 'replaced = ["shaft"]\nseverity = "act"'), "severity belongs to a finding"),
        (event(2, 'cleared = ["shafts"]'), 'cleared: .* no component "shafts"'),
    ],
)
def test_a_mistake_in_an_event_is_named(park, more, message):
    with pytest.raises(SettingsError, match=f"park.toml: event 1: {message}"):
        loaded(park, more)


def test_a_pitting_model_on_a_bearing_is_refused(park):
    model = 'contact_pressure_mpa = 1200\ncycles_per_revolution = 3\ncase = "nrel-750kw-sun"'
    with pytest.raises(SettingsError, match='pitting 1: component: "bearing" is a bearing'):
        loaded(park, f'[[pitting]]\ncomponent = "bearing"\n{model}')
