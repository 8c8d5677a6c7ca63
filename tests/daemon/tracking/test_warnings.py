"""What a pass warns of, and that following each warning ends it."""

import gzip
import zipfile
from datetime import timedelta

import pytest

from gearwatch.daemon.tracking._news import new_warnings
from tests.support.parks import DAY_S, POWER_COLUMNS, START, source, steady, varying

LATER = START + timedelta(days=2)
EXCLUDED = '[[correction]]\nfile = "exports/b.csv"\nexclude = true\n'


def test_an_export_with_renamed_columns_is_a_warning_until_a_source_reads_it(park):
    park.write("a.csv", steady(288))
    park.write("alarms.csv", [(START, "T1", 17, "Yaw error")], header="time,turbine,code,message")
    assert park.ingest()["warnings"] == []
    park.write("b.csv", steady(144, start=LATER), header="time,turbine,P_avg,N_avg")
    for _ in range(2):
        (warning,) = park.ingest()["warnings"]
        assert warning.startswith("exports/b.csv seems to be an export, but is skipped: it holds no load data")
    park.configure(
        sources=source() + source(columns=POWER_COLUMNS.replace('"power"', '"P_avg"').replace('"speed"', '"N_avg"'))
    )
    status = park.ingest()
    assert (status["warnings"], status["turbines"]["T1"]["measured_seconds"]) == ([], 3 * DAY_S)


def test_an_excluded_file_stays_out_when_gzipped_and_is_a_warning_when_zipped(park):
    park.configure(more=EXCLUDED)
    park.write("a.csv", varying(288))
    wrong = park.write("b.csv", varying(288, 1, start=LATER))
    park.ingest()
    text = wrong.read_bytes()
    wrong.unlink()
    wrong.with_name("b.csv.gz").write_bytes(gzip.compress(text))
    status = park.ingest()
    assert (status["warnings"], status["turbines"]["T1"]["measured_seconds"]) == ([], 2 * DAY_S)
    with zipfile.ZipFile(park.exports / "2021.zip", "w") as archive:
        archive.writestr("b.csv", text)
    (warning,) = park.ingest()["warnings"]
    assert "still count uncorrected, from exports/2021.zip" in warning


def test_a_mended_export_is_no_warning_and_outlasts_its_file_and_an_edit(park):
    park.configure(more=EXCLUDED)
    park.write("b.csv", varying(432)[:400] + varying(432, 1)[400:])
    mended = park.write("mended.csv", varying(432))
    assert park.ingest()["warnings"] == []
    mended.unlink()
    park.configure(more=EXCLUDED, sources=source(keys="missing = [9999]"))
    assert park.result()["measured_seconds"] == 3 * DAY_S


@pytest.mark.parametrize(
    ("table", "advice"),
    [
        ("T2", "set in your table [turbines.T2]:"),
        ("T1", "move the keys of [turbines.T1] to [turbines.T2], and set there:"),
    ],
)
def test_a_table_that_exists_is_not_offered_again(park, table, advice):
    park.configure(more=f"[turbines.{table}]\nlatitude = 50\nlongitude = 1")
    park.write("a.csv", steady(432) + steady(432, turbine="T2", start=START + timedelta(days=3)))
    (warning,) = park.ingest()["warnings"]
    assert warning.endswith(f'{advice}\nformerly = ["T1"]')


@pytest.mark.parametrize("name", ["a\nb.csv", "[a]*.csv"])
def test_the_lines_for_a_file_with_an_odd_name_can_be_pasted(park, name):
    park.write(name, varying(144, 1))
    park.write("[a]right.csv", varying(144))
    (warning,) = (warning for warning in park.result()["warnings"] if "conflicting" in warning)
    park.configure(more=warning[warning.index("\n[") :])
    assert (park.result()["conflicting_samples"], park.result()["measured_seconds"]) == (0, DAY_S)


@pytest.mark.parametrize(
    ("before", "now", "new"),
    [
        (["T1 has 3.5 h."], ["T1 has 1,200 h."], []),
        (["T1 has 3 h."], ["T1 has 4 h.", "T11 has 4 h."], ["T11 has 4 h."]),
        (["T1 has 3 h."], ["T11 has 3 h."], ["T11 has 3 h."]),
        (['"X7" is unknown.'], ['"X8" is unknown.'], ['"X8" is unknown.']),
        (["correction 1 is idle."], ["correction 2 is idle.", "correction 1 is idle."], ["correction 2 is idle."]),
    ],
)
def test_a_warning_is_new_unless_only_its_figures_have_moved(before, now, new):
    assert list(new_warnings(before, now, ["T1", "T11"])) == new
