"""Rows that disagree are counted, and many of them are a warning that names the cause."""

from datetime import UTC, datetime, timedelta

import pytest

from tests.support.parks import START, varying

AUTUMN = datetime(2021, 10, 31, tzinfo=UTC)


def load(count, seed=0, start=START):
    """Rows of which those of two seeds always differ clearly."""
    return [
        (time, name, abs(power) / 5 + 400 * seed, speed)
        for time, name, power, speed in varying(count, seed, start=start)
    ]


def restamped(rows, **fields):
    return [(time.replace(**{name: change(time) for name, change in fields.items()}), *rest) for time, *rest in rows]


def conflict_warnings(result):
    return [warning for warning in result["warnings"] if "conflicting" in warning]


@pytest.mark.parametrize(
    ("files", "samples", "cause"),
    [
        ([load(144), load(144, 1)], 144, "several turbines"),
        ([load(144) + load(144, 1) + load(144, 2)], 144, "several turbines"),
        ([restamped(load(432), hour=lambda t: 0, minute=lambda t: 0)], 3, "missing hour column"),
        ([restamped(load(72) + load(144, 1)[72:], hour=lambda t: t.hour % 12 or 12)], 72, "12-hour clock"),
        ([load(18, 0, AUTUMN), load(18, 1, AUTUMN + timedelta(hours=2))], 6, "repeated in autumn"),
        ([load(144, 1), [(*row[:2], row[2] * 1.3, row[3]) for row in load(144, 1)]], 144, "cause is a correction"),
    ],
)
def test_many_conflicts_are_warned_of_until_the_given_lines_are_pasted(park, files, samples, cause):
    for number, rows in enumerate(files):
        park.write(f"{number}.csv", rows)
    status = park.ingest()
    result = status["turbines"]["T1"]
    (warning,) = conflict_warnings(result)
    assert (result["conflicting_samples"], cause in warning) == (samples, True)
    assert all(f"exports/{number}.csv" in warning for number in range(len(files)))
    assert status["rows"]["accepted"] == len({row[0] for rows in files for row in rows})
    assert status["rows"]["accepted"] + status["rows"]["duplicate"] == sum(map(len, files))
    park.configure(more=warning.partition("\n")[2])
    assert (park.result()["conflicting_samples"], conflict_warnings(park.result())) == (0, [])


def test_copies_and_rounding_are_no_conflict(park):
    rows = varying(200)
    park.write("a.csv", rows + rows)
    park.write("b.csv", [(time, name, round(power), round(speed, 1)) for time, name, power, speed in rows])
    assert park.result()["conflicting_samples"] == 0


@pytest.mark.parametrize(("rows", "warnings"), [(6, 0), (20, 1)])
def test_in_a_long_record_an_hour_is_only_counted_and_more_is_warned_of(park, rows, warnings):
    park.write("a.csv", load(5000) + load(rows, 1))
    result = park.result()
    assert (result["conflicting_samples"], len(conflict_warnings(result))) == (rows, warnings)


def test_a_turbine_whose_rows_are_all_empty_is_listed_while_a_file_names_it(park):
    rows = varying(10)
    park.write("a.csv", rows + [(time, "K2", None, None) for time, *_ in rows])
    assert park.result("K2")["reliability"] is None
    park.write("a.csv", rows[::-1])
    assert list(park.ingest()["turbines"]) == ["T1"]
