"""A name that makes a gearbox count twice is a warning, whose lines end it."""

from datetime import timedelta

from tests.support.parks import DAY_S, START, source, varying

LATER = START + timedelta(days=3)


def paste_the_lines(park):
    park.configure(more="\n".join(warning.partition("\n")[2] for warning in park.ingest()["warnings"]))
    status = park.ingest()
    assert status["warnings"] == []
    return {name: result["measured_seconds"] / DAY_S for name, result in status["turbines"].items()}


def test_each_turbine_of_a_renamed_park_is_joined_to_its_own_past(park):
    for old, new in (("T1", "WTG01"), ("T10", "WTG10")):
        park.write(f"{old}.csv", varying(432, turbine=old) + varying(432, turbine=new, start=LATER))
    assert paste_the_lines(park) == {"WTG01": 6, "WTG10": 6}


def test_a_stray_id_is_ignored(park):
    park.write("a.csv", varying(432) + varying(1, turbine="TI"))
    assert 'a mistyped "T1"' in park.ingest()["warnings"][0]
    assert paste_the_lines(park) == {"T1": 3}


def test_late_new_and_retired_turbines_are_no_warning(park):
    park.configure(more="[turbines.Old]\nretired = 2021-01-04")
    park.write("a.csv", varying(864) + varying(144, turbine="Late") + varying(432, turbine="Old"))
    park.write("b.csv", varying(1, turbine="New", start=START + timedelta(days=5)))
    assert park.ingest()["warnings"] == []


def test_a_rename_that_cannot_reach_deleted_files_is_one_warning(park):
    path = park.write("a.csv", varying(432))
    park.ingest()
    path.unlink()
    park.write("b.csv", varying(432, start=LATER))
    park.configure(sources=source(keys='rename = { T1 = "North" }'))
    (warning,) = park.ingest()["warnings"]
    assert warning.endswith('[turbines.North]\nformerly = ["T1"]')
