"""A maintenance log gives the events that park.toml would, however it is written, or says why not."""

from datetime import UTC, datetime

import pytest
import xlsxwriter

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.park.logbook import read_events, with_known_names
from gearwatch.daemon.park.tables import EventTable
from tests.support.shared import SHARED, needs_shared

EVENTS = [
    EventTable(turbine="Süd 1", at="2021-03-04", failed=["sun_gear", "planet_bearing"], note="crane"),
    EventTable(turbine="T2", at="2021-04-30T08:30:00Z", other_failure="oil pump"),
]
FORMS = {
    "plain": (
        "turbine,at,failed,other_failure,note\n"
        'Süd 1,2021-03-04,"sun_gear, planet_bearing",,crane\nT2,2021-04-30T10:30:00+02:00,,oil pump,\n'
    ),
    "a spreadsheet's": (
        "Turbine gearbox failed date replaced oil notes;;;;;\r\n;;;;;\r\n"
        " Turbine ;Date;FAILED;Other failure;Remarks;Cost\r\n;;;;;\r\n"
        'Süd 1;04.03.2021;"sun_gear\nplanet_bearing";no;crane;80.000,00\r\nT2;30.04.2021 08:30;-;oil pump;;\r\n'
        "Printed on Monday;;;;;\r\n"
    ),
    "units, dates without their format and a sum": (
        "turbine;at;failed;other_failure;note;cost\n;;;;;[EUR]\n"
        "Süd 1;44259;sun_gear and planet_bearing;;crane;5\nT2;44316,354166667;;oil pump;;2\nTotal;;;;;7\n"
    ),
    "longer headings": (
        "Turbine No.;Event date;Failed components;Other failure;Description\n"
        "Süd 1;4.3.2021;sun_gear, planet_bearing;FALSCH;crane\nT2;2021-04-30 08:30;0.0;oil pump;\n"
    ),
    "date and time apart": (
        "WTG\tDate\tTime\tFailed\tOther-Failure\tComment\tReplaced by\n"
        "Süd 1\tMarch 4, 2021\t\tsun_gear + planet_bearing\t\tcrane\tus\nT2\t30 Apr 2021\t8:30\t\toil pump\t\tthem"
    ),
    "a row of formats, a comment and a row pasted twice": (
        "turbine|at|failed|other_failure|note\n|mm/dd/yyyy|||\n# T9|1/1/2020|sun_gear||\n"
        'Süd 1|3/4/2021|["sun_gear", "planet_bearing"]||crane\n' + "T2|4/30/2021 8:30 AM||oil pump|\n" * 2
    ),
}


def events(tmp_path, text, encoding="utf-8"):
    (tmp_path / "log.csv").write_bytes(text.encode(encoding))
    return [event for _, event in read_events(tmp_path / "log.csv")]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_events(tmp_path, form, encoding):
    assert events(tmp_path, FORMS[form], encoding) == EVENTS


def test_a_workbook_may_have_a_sheet_for_each_period(tmp_path):
    path = tmp_path / "log.xlsx"
    with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yy", "remove_timezone": True}) as book:
        sheets = {
            "Turbines": [["Turbine", "Notes"], ["T2", "by the road"]],
            "March": [
                ["Log"],
                [],
                ["Turbine", "At", "Failed", "Note"],
                ["Süd 1", EVENTS[0].at, "sun_gear; planet_bearing", "crane"],
            ],
            "April": [["turbine", "date", "other failure"], ["T2", EVENTS[1].at, "oil pump"]],
        }
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    places = [f"{path}: sheet March, row 4", f"{path}: sheet April, row 2"]
    assert read_events(path) == list(zip(places, EVENTS, strict=True))
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(SettingsError, match="log.xlsx: it is damaged or only half written"):
        read_events(path)


@pytest.mark.parametrize(
    ("column", "cell", "keys"),
    [
        ("failed", "?", {"other_failure": "unknown"}),
        ("failed", "Yes", {"other_failure": "unknown"}),
        ("other_failure", "x", {"other_failure": "unknown"}),
        ("other_failure", "Ja", {"other_failure": "unknown"}),
        ("failed", "Unknown part", {"other_failure": "unknown"}),
        ("other_failure", "no oil pressure", {"other_failure": "no oil pressure"}),
        ("other_failure", "total loss", {"other_failure": "total loss"}),
        *(("other_failure", no, {"note": no}) for no in ("nein", "no failure", "None found", "OK", "0,0", "#N/A")),
        ("replaced", "*", {"replaced": ["*"]}),
        ("replaced", "All", {"replaced": ["*"]}),
        ("new baseline", "TRUE", {"new_baseline": True}),
        ("oil", '{ cleanliness = "-/19/16", grade = 320 }', {"oil": {"cleanliness": "-/19/16", "grade": 320}}),
        ("oil", "cleanliness = -/19/16, grade = 320", {"oil": {"cleanliness": "-/19/16", "grade": 320}}),
        ("oil.temperature_c", "62,5", {"oil": {"temperature_c": 62.5}}),
        ("gearbox", "stronger.toml", {"gearbox": "stronger.toml"}),
        ("gearbox", "preset = generic-2mw, ratio = 105.3", {"gearbox": {"preset": "generic-2mw", "ratio": 105.3}}),
        ("note", "endoscopy", {"note": "endoscopy"}),
        ("failed;Work order", ";4711", {"note": "4711"}),
    ],
)
def test_a_cell_means_what_its_key_does(tmp_path, column, cell, keys):
    found = events(tmp_path, f"turbine;at;{column}\nT1, T2;2021-03-04;{cell}\n")
    assert found == [EventTable(turbine=name, at="2021-03-04", **keys) for name in ("T1", "T2")]


@pytest.mark.parametrize(("heading", "month"), [("at (dd/mm/yyyy)", 4), ("Date [M/D/Y]", 3)])
def test_a_heading_settles_the_order_of_day_and_month(tmp_path, heading, month):
    (event,) = events(tmp_path, f"turbine,{heading},failed\nT1,03/04/2021,a\n")
    assert event.at == datetime(2021, month, 7 - month, tzinfo=UTC)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("turbine,at,failed\nT1,03/04/2021,a\n", 'line 2: .*"03/04/2021" begins with its day or its month'),
        ("turbine,at,failed\nT1,13/04/2021,a\nT1,04/13/2021,a\n", 'line 3: "04/13/2021" is not a date'),
        ("turbine,at,failed\nT1,13/04/2021,a\n" + "T1,2021-01-05,a\n" * 3, "its dates come in two forms"),
        ("turbine,at,failed\n#REF!,2021-01-01,a\n", 'line 2: "#REF!" is what a broken formula leaves'),
        ("turbine,at,other_failure\nT1,2021-01-01,#WERT!\n", 'line 2: "#WERT!" is what a broken formula leaves'),
        ("turbine,at,other_failure\nT1,,total loss\n", "line 2: has no date"),
        ("turbine,at,failed\nT1,2021-02-30,a\n", 'line 2: "2021-02-30" is not a date'),
        ("turbine,at,failed\nT1,,a\nT1,2021-01-01,a\n", "line 2: has no date"),
        ("turbine,at,failed\nT1,2021-01-01,a\n,2021-01-02,b\n", "line 3: names no turbine"),
        ("turbine,at,failed\nT1,2021-01-01,a\n,,b\n", "line 3: has no date"),
        ("turbine,at,faild,replaced\nT1,2021-01-01,a,a\n", 'line 2: "a" would be lost.*"faild".*"failed"'),
        ("turbine,at,failed,Failure type\nT1,2021-01-01,,pump\n", 'line 2: "pump" would be lost'),
        ("turbine,at,failed,Parts replaced\nT1,2021-01-01,,a\n", 'line 2: "a" would be lost.*"replaced"'),
        ("turbine,at,Component,note\nT1,2021-01-01,GEARBOX,broken\n", "no column says what happened"),
        ("turbine,at,Description\nT1,2021-01-01,gearbox broken\n", "no column says what happened"),
        ("turbine,when,failed\nT1,2021-01-01,a\n", 'no column "at"'),
        ("turbine,at,failed,Failed\nT1,2021-01-01,a,b\n", 'column "failed" is repeated'),
        ("turbine,at,failed,note\nT1,2021-01-01,a,\nT1,2021-01-02,a,b,\n", "line 3: has 5 values for 4 columns"),
        ('turbine,at,note,failed\nT1,2021-01-01,"oh,\nT1,2021-01-02,,a\n', "line 2: a quotation mark"),
        ("turbine,at,replaced,failed\nT1,2021-01-01,a,\nT1,2021-01-02,a", "line 3: breaks off"),
        ("turbine,at,oil\nT1,2021-01-01,changed\n", 'line 2: oil: "changed" is not of the form'),
        ("turbine,at,failed\nT1,2021-01-01,\n", "line 2: the event changes nothing"),
        ("", "is empty"),
    ],
)
def test_what_could_lose_or_move_a_failure_is_refused(tmp_path, text, message):
    with pytest.raises(SettingsError, match=f"log.csv: {message}"):
        events(tmp_path, text)


@pytest.mark.parametrize(("date", "month", "day"), [("03.04.2021", 4, 3), ("03.25.2021", 3, 25)])
def test_a_date_with_points_begins_with_its_day_if_it_can(tmp_path, date, month, day):
    (event,) = events(tmp_path, f"turbine,at,failed\nT1,{date},a\n")
    assert event.at == datetime(2021, month, day, tzinfo=UTC)


def test_a_log_may_have_no_entry_yet(tmp_path):
    assert events(tmp_path, "turbine,at,failed\n") == []


def test_components_may_be_spelt_as_people_write_them():
    event = EventTable(turbine="T1", at="2021-01-01", failed=["Sun Gear", "pump"], replaced=["ring sun_gear", "*"])
    spelt = with_known_names(event, ["sun_gear", "ring"])
    assert (spelt.failed, spelt.replaced) == (("sun_gear", "pump"), ("ring", "sun_gear", "*"))


@needs_shared
def test_edps_logbook_as_the_manual_prepares_it(tmp_path):
    logbook = SHARED / "data" / "edp-failures.csv"
    with pytest.raises(SettingsError, match="no column says what happened"):
        read_events(logbook)
    rows = [line for line in logbook.read_text().splitlines(keepends=True) if ",GEARBOX," in line]
    found = events(tmp_path, "Turbine_ID,Component,Timestamp,other_failure\n" + "".join(rows))
    assert [event.turbine for event in found] == ["T01", "T09", "T06", "T09"]
    assert found[2] == EventTable(turbine="T06", at="2017-10-17T08:38:00Z", other_failure="Gearbox bearings damaged")
