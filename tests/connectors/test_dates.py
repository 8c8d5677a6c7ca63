"""Zones, dates that stand apart from their times, and dates that a spreadsheet has spoiled."""

import io
import os
from datetime import UTC, datetime, timedelta
from importlib.resources import files
from zoneinfo import ZoneInfo

import numpy as np
import pytest
import xlsxwriter

from gearwatch.connectors.date_text.words import month_named
from gearwatch.connectors.offsets import in_repeated_hour, on_the_clock
from gearwatch.connectors.samples import RefusedError
from tests.support.exports import HEADER, ROWS, START, expected, read, rows, text, without
from tests.support.packing import workbook

BERLIN = ZoneInfo("Europe/Berlin")
HOUR = timedelta(hours=1)
MIDNIGHT = datetime(2021, 3, 13, tzinfo=UTC)
APART = {"columns": without(date="Date")}


def packaged(zone):
    with files("tzdata.zoneinfo").joinpath(zone).open("rb") as rules:
        return ZoneInfo.from_file(rules)


def serial(time, zero=datetime(1899, 12, 30, tzinfo=UTC)):
    return (time - zero) / timedelta(days=1)


def apart(date, clock, table):
    def write(time):
        return ";".join(part(time) if callable(part) else time.strftime(part) for part in (date, clock))

    return text(table, ";", time=write, header=["Date", *HEADER])


@pytest.mark.parametrize("zone", ["Africa/Casablanca", "America/Vancouver", "America/Havana", "Australia/Lord_Howe"])
def test_zones_follow_tzdata_through_a_year(save, zone):
    table = rows(8760, datetime(2026, 1, 10, tzinfo=UTC), HOUR, ["T1"])
    rules = packaged(zone)
    content = text(table, time=lambda time: f"{time.astimezone(rules):%F %R}")
    if zone == "Australia/Lord_Howe":  # Its clock moves by half an hour, so no hourly stamp comes twice.
        utc_us = np.array([us for _, us in expected(table)])
        offsets_s = [row[0].astimezone(rules).utcoffset().total_seconds() for row in table]
        assert ((on_the_clock(zone, utc_us) - utc_us) / 1e6).tolist() == offsets_s
    else:
        assert read(save(content), timezone=zone, interval="1h").samples == expected(table)


def test_the_repeated_hour_is_known_in_utc():
    times_us = np.arange("2024-10-26T23:30", "2024-10-27T02:30", 30, "datetime64[m]").astype("datetime64[us]")
    assert in_repeated_hour("Europe/Berlin", times_us.astype(np.int64)).tolist() == [0, 1, 1, 1, 1, 0]


@pytest.mark.parametrize("time_format", [None, "%F %R %Z"])
def test_zone_letters_tell_the_autumn_hours_apart_in_any_order(save, time_format):
    table = rows(30, datetime(2021, 10, 30, 23, tzinfo=UTC))
    content = text(table[20:] + table[:20], time=lambda time: f"{time.astimezone(BERLIN):%F %R %Z}")
    assert read(save(content), timezone="Europe/Berlin", time_format=time_format).samples == expected(table)


@pytest.mark.parametrize("time_format", [None, "%F %R %Z"])
@pytest.mark.parametrize("letters", ["CST", "IST", "XYZ", "Asia/Tokyo"])
def test_zone_letters_that_are_unknown_or_ambiguous_are_refused(save, letters, time_format):
    with pytest.raises(RefusedError, match="names a zone that is not known") as refusal:
        read(save(text(time=f"%F %R {letters}")), time_format=time_format)
    assert refusal.value.need.key == "timezone"


@pytest.mark.parametrize("hour", [0, 1])
def test_a_file_of_just_the_repeated_hour_is_placed_by_when_it_was_written(save, hour):
    table = rows(6, datetime(2021, 10, 31, hour, tzinfo=UTC))
    path = save(text(table, time=lambda time: f"{time.astimezone(BERLIN):%F %R}"))
    os.utime(path, (0, (table[0][0] + timedelta(minutes=65)).timestamp()))
    assert read(path, timezone="Europe/Berlin").samples == expected(table)


def test_one_time_whose_dash_has_two_meanings_must_be_declared(save):
    path = save(text(ROWS[:1], time="2021-03-13 04:50-05:00"))
    with pytest.raises(RefusedError, match="offset or to the period's end"):
        read(path)
    for time_format, hours in (("%Y-%m-%d %H:%M", 4), ("%Y-%m-%d %H:%M%z", 9)):
        start = MIDNIGHT + timedelta(hours=hours, minutes=50)
        assert read(path, time_format=time_format).samples == expected([[start, *ROWS[0][1:]]])


def test_month_names():
    names = {
        "mag": 5,
        "ENE": 1,
        "Ağu": 8,
        "paź": 10,
        "dez": 12,
        "juil": 7,
        "out": 10,
        "set": 9,
        "jui": None,
        "Sum": None,
    }
    assert {name: month_named(name) for name in names} == names


CLOCKS = {
    "colon": "%H:%M",
    "12 hours": "%-I:%M:%S %p",
    "hhmm": "%H%M",
    "hhmm as a number": lambda time: str(100 * time.hour + time.minute),
    "hhmmss as a number": lambda time: str(10_000 * time.hour + 100 * time.minute),
    "point": "%-H.%M",
    "decimal hours": lambda time: f"{time.hour + time.minute / 60:.2f}".replace(".", ","),
    "minutes": lambda time: str(60 * time.hour + time.minute),
    "seconds": lambda time: str(3600 * time.hour + 60 * time.minute),
    "share of a day": lambda time: f"{serial(time) % 1:.6f}",
    "period": lambda time: f"{time:%R}-{time + HOUR / 6:%R}",
    "with pandas' date": "1900-01-01 %T",
    "with the 1904 system's date": "1904-01-01 %T",
}
DATES = ["%d/%m/%Y", "%Y%m%d", "%-m/%-d/%Y 12:00:00 AM", "%FT00:00:00Z", "%d-%b-%y", lambda t: f"{serial(t) // 1:.0f}"]


@pytest.mark.parametrize("hours", [3, 30])
@pytest.mark.parametrize("clock", CLOCKS)
def test_a_time_of_day_in_its_own_column(save, clock, hours):
    table = rows(6 * hours, MIDNIGHT)
    result = read(save(apart("%F", CLOCKS[clock], table)), **APART)
    assert (result.samples, result.dropped, result.warnings) == (expected(table), {}, [])


@pytest.mark.parametrize("date", DATES)
def test_a_date_in_its_own_column(save, date):
    assert read(save(apart(date, "%R", ROWS)), **APART).samples == expected()


def test_whole_hours(save):
    table = rows(48, MIDNIGHT, HOUR)
    for clock in ("%-H", "%H", lambda time: f"{time:%H} - {time + HOUR:%H}"):
        assert read(save(apart("%F", clock, table)), interval="1h", **APART).samples == expected(table)
    path = save(apart("%F", lambda time: str(time.hour + 1), table))
    assert read(path, interval="1h", stamp="end", **APART).samples == expected(table)
    assert "Check `stamp`" in read(path, interval="1h", **APART).warnings[0]


def test_a_lone_number_for_the_time_of_day_must_be_declared(save):
    table = rows(1, MIDNIGHT + HOUR / 6)
    path = save(apart("%F", "10", table))
    with pytest.raises(RefusedError, match='time_of_day = "hhmm" or'):
        read(path, **APART)
    assert read(path, time_of_day="hhmm", **APART).samples == expected(table)


def test_a_day_number_needs_the_date_of_day_1(save):
    path = save(apart(lambda time: str(time.day - 11), lambda time: f"{time:%R}", ROWS))
    with pytest.raises(RefusedError, match="add the date of day 1") as refusal:
        read(path, **APART)
    assert refusal.value.need.key == "start"
    assert read(path, start=START.date(), **APART).samples == expected()


@pytest.mark.parametrize("cells", ["formatted", "numbers", "apart"])
def test_a_workbook_on_the_1904_system(save, cells):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"date_1904": True}) as book:
        sheet, style = book.add_worksheet(), book.add_format({"num_format": "0.00" if cells == "numbers" else "hh:mm"})
        sheet.write_row(0, 0, ["Date", *HEADER])
        for number, (time, *others) in enumerate(ROWS, start=1):
            days = serial(time, datetime(1904, 1, 1, tzinfo=UTC))
            sheet.write_row(number, 0, [days // 1, days % 1 if cells == "apart" else days], style)
            sheet.write_row(number, 2, others)
    assert read(save(stream.getvalue()), **(APART if cells == "apart" else {})).samples == expected()


def through_an_american_spreadsheet(time):
    return time.replace(day=time.month, month=time.day) if time.day <= 12 else f"{time:%d/%m/%Y %H:%M}"


@pytest.mark.parametrize("time_format", [None, "%d/%m/%Y %H:%M"])
@pytest.mark.parametrize(
    ("first", "days"), [(datetime(2021, 3, 9, tzinfo=UTC), 8), (datetime(2021, 1, 1, tzinfo=UTC), 365)]
)
def test_dates_that_a_spreadsheet_has_swapped_are_swapped_back_with_a_warning(save, first, days, time_format):
    table = rows(2 * days, first, 12 * HOUR, ["T1"])
    spoiled = [[through_an_american_spreadsheet(time), *others] for time, *others in table]
    numbered = text(spoiled, time=lambda time: str(serial(time)))
    for content in (text(spoiled), numbered, workbook({"Data": [HEADER, *spoiled]})):
        result = read(save(content), interval="12h", time_format=time_format)
        assert result.samples == expected(table)
        assert ["they were swapped back" in warning for warning in result.warnings] == [True]


def test_mixed_forms_that_show_no_swap_are_read_as_they_are_with_a_warning(save):
    table = rows(16, datetime(2021, 3, 9, tzinfo=UTC), 12 * HOUR)
    result = read(save(text(table, time=lambda t: f"{t:%F %R}" if t.day <= 12 else f"{t:%d/%m/%Y %R}")), interval="12h")
    assert result.samples == expected(table)
    assert ["It mixes date forms" in warning for warning in result.warnings] == [True]
