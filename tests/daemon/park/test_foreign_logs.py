"""Logs as other systems keep them: [[log]] with a row filter, and mappings of columns and severities."""

import pytest

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.units import iso_time
from tests.support.parks import GEARBOX, SECOND_COMPONENT
from tests.support.shared import SHARED, needs_shared

MONITORING = """\
Asset;Raised;System;Location;Level;Text;Technique;Deadline;Analyst
T1;03/02/2021;Gearbox;Bearing;4;inner race defect;vibration;05/03/2021;AB
T1;not known;Generator;DE bearing;3;fluting;vibration;;AB
T2;14/02/2021;GEARBOX;HSS bearing;3.0;cage frequency;vibration;soon;CD
T3;15/02/2021;Gearbox;;9;debris;particle counter;-;CD
"""
TABLE = """
[[log]]
path = "log.csv"
where = { System = "gearbox" }
severities = { "3" = "watch", "4" = "act" }
[log.columns]
turbine = "Asset"
at = "Raised"
finding = "Text"
component = "Location"
severity = "Level"
method = "Technique"
due = "Deadline"
"""


def loaded(park, log, more='[[log]]\npath = "log.csv"'):
    (park.folder / "log.csv").write_text(log)
    park.configure(gearbox=GEARBOX + SECOND_COMPONENT, more=more)
    return load_park(park.config)


def test_a_monitoring_systems_list_loses_no_finding_to_its_flaws(park):
    settings = loaded(park, MONITORING, TABLE)
    found = [
        (name, iso_time(f.at_us)[:10], f.component, f.severity, f.method, f.due_us and iso_time(f.due_us)[:10])
        for name, (f,) in settings.findings.items()
    ]
    assert found == [
        ("T1", "2021-02-03", "bearing", "act", "vibration", "2021-03-05"),
        ("T2", "2021-02-14", "HSS bearing", "watch", "vibration", None),
        ("T3", "2021-02-15", None, "plan", "particle counter", None),
    ]
    due, severity, component = settings.warnings
    assert 'line 4: due: "soon"' in due
    assert 'line 5: the severity "9" is unknown, and counts as plan' in severity
    assert 'line 4: component: one-part has no "HSS bearing"' in component
    (note,) = settings.notes
    assert 'log.csv: passed over: "Analyst".' in note


def test_a_finding_in_a_part_that_we_do_not_know_is_cleared_by_its_own_name(park):
    cleared = '[[event]]\nturbine = "T2"\nat = 2021-03-01\ncleared = ["hss bearing"]\n'
    (finding,) = loaded(park, MONITORING, cleared + TABLE).findings["T2"]
    assert iso_time(finding.closed_us) == "2021-03-01T00:00:00Z"


def test_the_new_keys_are_read_under_their_own_names(park):
    log = (
        "turbine,at,finding,used,age,serial,replaced\nT1,2021-02-01,pitting,,,,\nT1,2021-03-01,none,all,12y,G-7,shaft\n"
    )
    settings = loaded(park, log)
    chapter = settings.plan_for("T1").chapters[-1]
    assert (chapter.used, chapter.used_age_s, chapter.serial) == (("bearing",), 12 * 365.25 * 86400, "G-7")
    assert [iso_time(finding.closed_us)[:10] for finding in settings.findings["T1"]] == ["2021-03-01"]
    assert (settings.warnings, settings.notes) == ((), ())


def test_columns_of_an_older_log_that_bear_the_new_names_are_still_the_operators_own(park):
    log = "turbine,at,replaced,severity,serial,age,note_by\nT1,2021-02-01,shaft,major,X1,7,AB\n"
    settings = loaded(park, log)
    assert settings.plan_for("T1").chapters[-1].used == ()
    assert 'passed over: "severity", "serial", "age".' in settings.notes[0]
    assert "line 2: has an age but no `used` parts" in settings.warnings[0]


def test_a_filter_that_lets_nothing_pass_is_a_warning(park):
    assert "`where` lets no row pass" in loaded(park, MONITORING, TABLE.replace('"gearbox"', '"gbx"')).warnings[0]


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ('"Text"', '"Txt"', 'columns: no column "Txt" among Asset, Raised'),
        ("System =", "Sytem =", 'where: no column "Sytem"'),
        ("finding =", "findng =", 'columns: "findng" is no key of an event. The nearest is "finding"'),
        ('"act"', '"urgent"', "log 1: severities.4: 'urgent' is not allowed"),
    ],
)
def test_a_mistake_in_the_table_is_named(park, right, wrong, message):
    with pytest.raises(SettingsError, match=message):
        loaded(park, MONITORING, TABLE.replace(right, wrong))


@needs_shared
def test_edps_logbook_is_read_as_it_is(park):
    table = '[[log]]\npath = "log.csv"\nwhere = { Component = "GEARBOX" }\ncolumns = { other_failure = "Remarks" }'
    settings = loaded(park, (SHARED / "data" / "edp-failures.csv").read_text(), table)
    failures = {name: [iso_time(us)[:10] for us in plan.failures_us] for name, plan in settings.plans.items()}
    assert failures == {"T01": ["2016-07-18"], "T06": ["2017-10-17"], "T09": ["2016-10-11", "2017-10-18"]}
    assert (settings.warnings, settings.notes) == ((), ())
