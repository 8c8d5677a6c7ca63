"""Files that are refused or skipped, and reading settings that change."""

import shutil
from datetime import timedelta

import pytest

from tests.support.parks import (
    GEARBOX,
    POWER_COLUMNS,
    RATED_KW,
    START,
    ParkFolder,
    assert_same,
    source,
    steady,
    varying,
)

ONE_ROW = 600 / (1000 * 3600)
DAY = timedelta(days=1)


def test_an_unreadable_file_is_refused_by_name_while_the_others_go_on(park, caplog):
    park.write("a.csv", steady(10))
    (park.exports / "b.parquet").write_bytes(b"PAR1" + bytes(100))
    park.write("c.csv", steady(10, start=START + DAY))
    status = park.ingest()
    assert status["files"] == {"read": 2, "refused": 1, "skipped": 0}
    assert status["turbines"]["T1"]["measured_seconds"] == 20 * 600
    assert [(report["path"], report["outcome"]) for report in status["file_reports"]] == [
        ("exports/b.parquet", "refused")
    ]
    assert f"Refused exports/b.parquet: {status['file_reports'][0]['reason']}" in caplog.text


def test_a_file_that_turns_bad_keeps_its_rows_and_is_read_again_when_it_changes(park):
    park.write("a.csv", steady(10))
    expected = park.result()
    park.write("a.csv", steady(10, share=1000))
    status = park.ingest()
    assert status["files"]["refused"] == 1
    assert_same(status["turbines"]["T1"], expected)
    park.write("a.csv", steady(20))
    assert park.ingest()["files"] == {"read": 1, "refused": 0, "skipped": 0}
    assert park.damage() == pytest.approx(20 * ONE_ROW)


def test_a_status_log_is_skipped_but_a_source_with_nothing_else_is_an_error(park):
    park.write("log.csv", [(START, "T1", "Stop")], header="time,turbine,message")
    status = park.ingest()
    assert status["files"] == {"read": 0, "refused": 0, "skipped": 1}
    assert "No file can be read. exports/log.csv" in status["sources"][0]["problem"]
    assert not status["sources"][0]["ever_read"]
    park.write("a.csv", steady(10))
    assert park.ingest()["sources"][0]["problem"] is None


@pytest.mark.parametrize(
    ("columns", "load", "speed", "advice"),
    [
        (POWER_COLUMNS, 1000, 1, "likely in W and not kW"),
        (POWER_COLUMNS, 1, 100, "likely the generator's"),
        (POWER_COLUMNS, 1, 0.10472, "likely in rad/s"),
        (POWER_COLUMNS.replace('"rotor"', '"generator"'), 1, 1, "likely the rotor's"),
        (POWER_COLUMNS.replace("rpm", "rad/s"), 1, 1, "likely in rpm"),
        ('power = { name = "power", unit = "kW" }', 1000, 1, "likely in W and not kW"),
        ('speed = { name = "speed", unit = "rpm", shaft = "rotor" }', 1, 100, "likely the generator's"),
        (POWER_COLUMNS.replace('"kW"', '"kNm", shaft = "rotor"').replace("power =", "torque ="), 600, 1, "in Nm"),
        (POWER_COLUMNS.replace('"kW"', '"kNm", shaft = "generator"').replace("power =", "torque ="), 0.6, 1, "rotor's"),
        (POWER_COLUMNS, 2.5, 1, "gearbox's rated torque"),
    ],
)
def test_an_implausible_file_is_refused_with_the_likely_mistake(park, columns, load, speed, advice):
    park.configure(sources=source(columns=columns))
    park.write("a.csv", [(time, name, power * load, rpm * speed) for time, name, power, rpm in varying(200)])
    status = park.ingest()
    assert advice in status["file_reports"][0]["reason"]
    assert status["turbines"] == {}


@pytest.mark.parametrize(("implausible", "outcome"), [(20, "read"), (21, "refused")])
def test_the_limit_is_a_fifth_of_the_producing_rows(park, implausible, outcome):
    rows = steady(100 - implausible) + steady(implausible, 2, start=START + DAY) + steady(400, 0, start=START + 2 * DAY)
    park.write("a.csv", rows)
    assert park.ingest()["files"][outcome] == 1


def test_a_file_refused_for_the_gearboxs_sake_is_read_once_that_is_corrected(park):
    park.write("a.csv", steady(10, share=2))
    assert park.ingest()["files"]["refused"] == 1
    park.configure(gearbox=GEARBOX.replace("rated_torque_knm = 1000.0", "rated_torque_knm = 2000.0"))
    assert park.damage() == pytest.approx(10 * ONE_ROW)


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ([(*row[:2], row[2] / 1000, row[3]) for row in varying(50)], "never come near its rated load"),
        (varying(10) + steady(30, start=START + DAY), "frozen for 3 hours or more, 5 h in all, last on 2021-01-02"),
        (steady(1, start=START - 9000 * DAY) + varying(50), "first sample, 1996-05-12T00:00:00Z, has no data"),
    ],
)
def test_suspicious_data_counts_with_a_warning(park, caplog, rows, warning):
    park.write("a.csv", rows)
    result = park.result()
    assert result["measured_seconds"] == 600 * len(rows)
    assert [warning in text for text in result["warnings"]] == [True]
    assert warning in caplog.text


@pytest.mark.parametrize(("ratio", "warnings"), [(101, []), (119.2, ["The measured speed ratio is 119.2"])])
def test_the_measured_speed_ratio_is_checked_against_the_gearbox(park, ratio, warnings):
    park.configure(sources=source(columns=POWER_COLUMNS + 'generator_speed = { name = "fast", unit = "rpm" }'))
    park.write("a.csv", [(*row, row[3] * ratio) for row in varying(50)], header="time,turbine,power,speed,fast")
    assert [text.split(",")[0] for text in park.result()["warnings"]] == warnings


@pytest.mark.parametrize("history", ["read once", "renamed", "appended to", "exported again"])
def test_changed_reading_settings_withdraw_what_the_file_gave(park, tmp_path, history):
    rows = varying(300)
    park.configure(sources=source(timezone="Asia/Tokyo", columns=POWER_COLUMNS.replace('"kW"', '"W"')))
    path = park.write("a.csv", rows[:200] if history in ("appended to", "exported again") else rows)
    park.ingest()
    if history == "renamed":
        path.rename(park.exports / "b.csv")
        park.ingest()
    elif history == "appended to":
        park.append("a.csv", rows[200:])
    elif history == "exported again":
        park.write("a.csv", rows[::-1])
        park.ingest()
    park.configure()
    fresh = ParkFolder(tmp_path / "fresh")
    fresh.write("a.csv", rows)
    assert_same(park.result(), fresh.result())


def test_rows_whose_files_are_gone_stay_and_the_log_says_so(park, caplog):
    gone = park.write("gone.csv", steady(10, share=0.5))
    park.write("a.csv", steady(10, start=START + timedelta(hours=1)))
    park.ingest()
    gone.unlink()
    park.configure(park='gaps = "ignore"', sources=source(timezone="-05:00"))
    assert park.damage() == pytest.approx((10 * 0.5**3 + 10) * ONE_ROW)
    assert "exports/gone.csv" in caplog.text
    assert "stay as they were read" in caplog.text


def test_reading_settings_that_do_not_work_lose_nothing(park):
    park.write("a.csv", varying(50))
    expected = park.result()
    park.configure(sources=source(columns=POWER_COLUMNS.replace('"kW"', '"MW"')))
    assert_same(park.result(), expected)
    park.configure()
    assert_same(park.result(), expected)


def test_a_renamed_turbine_leaves_no_ghost(park):
    park.write("a.csv", varying(50))
    park.ingest()
    park.configure(sources=source(keys='rename = { T1 = "North" }'))
    assert list(park.ingest()["turbines"]) == ["North"]
    shutil.rmtree(park.exports)
    assert list(park.ingest()["turbines"]) == ["North"]


def test_two_sources_may_read_one_file(park):
    first, second = (
        source(columns=POWER_COLUMNS.replace('"power"', f'"{name}"'), keys=f'turbine = "{name}"') for name in "AB"
    )
    park.configure(sources=(first + second).replace('turbine = "turbine"', ""))
    park.write("a.csv", [(START, RATED_KW, RATED_KW / 2, 15.0)], header="time,A,B,speed")
    assert [park.damage(turbine=name) for name in "AB"] == pytest.approx([ONE_ROW, ONE_ROW / 8])
