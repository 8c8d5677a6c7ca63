"""However times are written, they name the same UTC intervals."""

import random
from datetime import UTC, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import pytest

from gearwatch.connectors.samples import RefusedError
from tests.support.exports import HEADER, ROWS, START, expected, lines, read, rows, text, without

pytestmark = pytest.mark.usefixtures("any_batches")

BERLIN, CHINA = ZoneInfo("Europe/Berlin"), ZoneInfo("Asia/Shanghai")
STEP = timedelta(minutes=10)
AUTUMN = rows(30, datetime(2021, 10, 30, 23, tzinfo=UTC))
SPRING = rows(20, datetime(2021, 3, 27, 23, 30, tzinfo=UTC))


def local(form="%Y-%m-%d %H:%M", zone=BERLIN, shift=timedelta(0)):
    return lambda time: (time + shift).astimezone(zone).strftime(form)


def period(start, end):
    return lambda time: time.strftime(start) + (time + STEP).strftime(end)


def serial(time):
    return (time - datetime(1899, 12, 30, tzinfo=UTC)) / timedelta(days=1)


def until_24(form):
    def write(time):
        midnight = time.hour == time.minute == 0
        return (time - STEP).strftime(form.replace("%H:%M", "24:00")) if midnight else time.strftime(form)

    return write


FORMS = {
    "T and Z": ("%Y-%m-%dT%H:%M:%SZ", {"timezone": "Asia/Tokyo"}),
    "fractions": ("%Y-%m-%dT%H:%M:%S.%f", {}),
    "compact": ("%Y%m%dT%H%M%SZ", {}),
    "digits alone": ("%Y%m%d%H%M", {}),
    "slashes": ("%Y/%m/%d %H:%M", {}),
    "offset": (lambda time: time.astimezone(BERLIN).isoformat(), {}),
    "offset without colon": (local("%Y-%m-%d %H:%M:%S %z", timezone(-timedelta(hours=3.5))), {}),
    "offset in hours": (local("%Y-%m-%d %H:%M:%S+01"), {}),
    "UTC in words": ("%Y-%m-%d %H:%M:%S UTC", {"timezone": "+02:00"}),
    "named zone": (local(), {"timezone": "Europe/Berlin"}),
    "fixed offset": (local(zone=timezone(-timedelta(hours=5))), {"timezone": "-05:00"}),
    "end stamps": (local(zone=UTC, shift=STEP), {"stamp": "end"}),
    "day first": ("%d.%m.%Y %H:%M", {}),
    "month first, 12 hours": ("%-m/%-d/%Y %-I:%M:%S %p", {}),
    "short year, day first": ("%d.%m.%y %H:%M", {"date_order": "day-first"}),
    "short year, month first": ("%-m/%-d/%y %-H:%M", {}),
    "short year first": ("%y/%m/%d %H:%M", {"time_format": "%y/%m/%d %H:%M"}),
    "month by name": ("%d-%b-%Y %H:%M:%S", {}),
    "month by name, first": ("%a %B %d %Y %H:%M", {}),
    "declared": ("%d/%m/%Y %Hh%M", {"time_format": "%d/%m/%Y %Hh%M"}),
    "declared with Python's fraction": ("%Y-%m-%d %H:%M:%S.%f", {"time_format": "%Y-%m-%d %H:%M:%S.%f"}),
    "24:00": (until_24("%Y-%m-%d %H:%M:%S"), {}),
    "24:00, declared": (until_24("%d/%m/%Y %H:%M"), {"time_format": "%d/%m/%Y %H:%M"}),
    "24:00, year and day first": (until_24("%Y-%d-%m %H:%M"), {"time_format": "%Y-%d-%m %H:%M"}),
    "midnight as a date": (lambda time: time.strftime("%Y-%m-%d %H:%M").removesuffix(" 00:00"), {}),
    "epoch seconds": (lambda time: f"{time.timestamp():.0f}", {"timezone": "Europe/Berlin"}),
    "epoch milliseconds": (lambda time: f"{time.timestamp():.0f}000", {"time_format": "epoch_ms"}),
    "epoch nanoseconds": (lambda time: f"{time.timestamp():.0f}000000000", {}),
    "spreadsheet": (lambda time: f"{serial(time):.5f}", {}),
    "spreadsheet, local": (lambda time: f"{serial(time + 6 * STEP):.8f}", {"timezone": "Europe/Berlin"}),
    "seconds": (lambda time: str((time - START).total_seconds()), {"time_format": "seconds", "start": START}),
    "zone letters": (local("%Y-%m-%d %H:%M:%S %Z"), {}),
    "zone letters, declared": (local("%d/%m/%Y %H:%M %Z"), {"time_format": "%d/%m/%Y %H:%M %Z"}),
    "zone letters as text of a format": (local("%j %Y %H:%M %Z"), {"time_format": "%j %Y %H:%M CET"}),
    "zone letters in German": (local("%d.%m.%Y %H:%M (MEZ)"), {}),
    "zone letters that the source's zone explains": (local("%F %R %Z", CHINA), {"timezone": "Asia/Shanghai"}),
    "zone letters before the year": (local("%a %b %d %H:%M:%S %Z %Y"), {}),
    "offset and letters": (local("%F %T %z %Z", CHINA), {}),
    "offset and name": (local("%FT%T+01:00[Europe/Berlin]"), {}),
    "a browser's": (local("%a %b %d %Y %T GMT%z (Central European Standard Time)"), {}),
    "time after a dash": ("%Y-%m-%d-%H:%M", {}),
    "time after a spaced dash": ("%d.%m.%Y - %H:%M", {}),
    "compact time after a dash": (local("%Y-%m-%d-%H%M"), {"timezone": "Europe/Berlin"}),
    "offset after minutes": (local("%F %R-05:00", timezone(-timedelta(hours=5))), {}),
    "period": (period("%F %R", "-%R"), {}),
    "period, whatever the stamp": (period("%d.%m.%Y %R", " - %R"), {"stamp": "end"}),
    "period with seconds": (period("%F %T", "-%T"), {}),
    "period with two dates": (period("%d.%m.%Y %R", " - %d.%m.%Y %R UTC"), {"timezone": "+03:00"}),
    "all dashes": ("%Y-%m-%d-%H-%M-%S.125", {}),
    "all colons": ("%Y:%m:%d %H:%M", {}),
    "underscores": ("%Y_%m_%d_%H_%M_%S", {}),
    "milliseconds after a colon": ("%F %T:000", {}),
    "time first": ("%H:%M %d/%m/%Y", {}),
    "no separators around the month": (lambda time: time.strftime("%d%b%Y:%T").upper(), {}),
    "Spanish": ("vie. %d de marzo de %Y %H:%M", {}),
    "Portuguese": ("%d/MARÇO/%Y %H:%M", {}),
    "German": ("%d. März %Y %H.%M Uhr", {}),
    "American": (lambda time: time.strftime("Mar %dth %Y at %-I:%M %p").replace("AM", "a. m."), {}),
    "Chinese": ("%Y年%-m月%-d日 %-H时%M分%S秒", {}),
    "Chinese, 12 hours": (lambda time: time.strftime(f"%Y/%-m/%-d {'上下'[time.hour // 12]}午 %-I:%M:%S"), {}),
    "FILETIME": (lambda time: f"{int(time.timestamp()) + 11_644_473_600}0000000", {"timezone": "+02:00"}),
    ".NET ticks": (lambda time: f"{int(time.timestamp()) + 62_135_596_800}0000000", {}),
    "jitter": (lambda time: (time + timedelta(seconds=time.minute % 7 - 3)).isoformat(), {}),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_form_gives_the_clean_samples(save, form):
    time, keys = FORMS[form]
    result = read(save(text(time=time)), **keys)
    assert (result.samples, result.dropped, result.warnings) == (expected(), {}, [])


@pytest.mark.parametrize(
    "time", ["%d.%m.%Y,%H:%M", "%Y-%m-%d 00:00:00,1899-12-31 %H:%M:%S", until_24("%Y-%m-%d,%H:%M")]
)
def test_separate_date_and_time(save, time):
    path = save(text(time=time, header=["Date", *HEADER]))
    assert read(path, columns=without(date="Date")).samples == expected()


@pytest.mark.parametrize(("interval", "seconds"), [("1h", 3600), ("1s", 1), ("50ms", 0.05)])
def test_any_interval_with_jitter(save, interval, seconds):
    table, dice = rows(step=timedelta(seconds=seconds)), random.Random(1)
    content = text(table, time=lambda time: (time + timedelta(milliseconds=dice.randint(-4, 4))).isoformat())
    result = read(save(content), interval=interval)
    assert (result.samples, result.warnings) == (expected(table), [])


def test_stamps_that_lie_off_the_grid_stay_where_they_are(save):
    table = rows(start=START + timedelta(minutes=3))
    assert read(save(text(table))).samples == expected(table)


@pytest.mark.parametrize("order", ["by time", "newest first", "by turbine", "by the local clock"])
@pytest.mark.parametrize("stamp", ["start", "end"])
def test_the_repeated_autumn_hour_is_resolved_by_row_order(save, order, stamp):
    time = local(shift=STEP * (stamp == "end"))
    table = {
        "by time": AUTUMN,
        "newest first": AUTUMN[::-1],
        "by turbine": sorted(AUTUMN, key=lambda row: row[1]),
        "by the local clock": sorted(AUTUMN, key=lambda row: time(row[0])),
    }[order]
    assert read(save(text(table, time=time)), timezone="Europe/Berlin", stamp=stamp).samples == expected(AUTUMN)


def test_the_repeated_hour_with_rows_missing_from_it(save):
    table = AUTUMN[:14] + AUTUMN[20:26] + AUTUMN[28:]
    assert read(save(text(table, time=local())), timezone="Europe/Berlin").samples == expected(table)


def test_the_repeated_hour_in_hourly_rows(save):
    table = rows(6, AUTUMN[0][0], timedelta(hours=1))
    assert read(save(text(table, time=local())), timezone="Europe/Berlin", interval="1h").samples == expected(table)


@pytest.mark.parametrize("first", range(0, 44, 2))
def test_the_repeated_hour_in_a_file_that_grows(save, first):
    header, *body = lines(AUTUMN, time=local())
    samples, bookmark = {}, None
    for end in range(first, len(body) + 3, 3):
        result = read(save("\n".join([header, *body[:end], ""])), timezone="Europe/Berlin", bookmark=bookmark)
        samples, bookmark = samples | result.samples, result.reading.bookmark
    assert samples == expected(AUTUMN)


def test_the_missing_spring_hour(save):
    assert read(save(text(SPRING, time=local())), timezone="Europe/Berlin").samples == expected(SPRING)
    ends_on_the_old_clock = text(SPRING, time=local(shift=STEP)).replace("03:00", "02:00")
    assert read(save(ends_on_the_old_clock), timezone="Europe/Berlin", stamp="end").samples == expected(SPRING)
    result = read(save(text(SPRING, time=local(zone=timezone(timedelta(hours=1))))), timezone="Europe/Berlin")
    assert result.dropped == {"nonexistent_time": 12}
    assert "give `timezone` an offset" in result.warnings[0]


@pytest.mark.parametrize(("form", "order"), [("%d/%m/%Y %H:%M", "day-first"), ("%m/%d/%Y %H:%M", "month-first")])
def test_dates_that_can_be_read_in_two_ways_must_be_declared(save, form, order):
    table = rows(start=datetime(2021, 2, 1, tzinfo=UTC))
    path = save(text(table, time=form))
    with pytest.raises(RefusedError, match="may be day-first or month-first. Declare date_order"):
        read(path)
    assert read(path, date_order=order).samples == read(path, time_format=form).samples == expected(table)


def test_a_short_year_is_not_taken_for_a_day(save):
    with pytest.raises(RefusedError, match="Declare date_order"):
        read(save(text(rows(start=datetime(2021, 3, 5, 23, tzinfo=UTC)), time="%y/%m/%d %H:%M")))


def test_a_declared_order_that_the_file_contradicts_is_refused(save):
    with pytest.raises(RefusedError, match='"03/13/2021 00:.0" can only be month-first'):
        read(save(text(ROWS, time="%m/%d/%Y %H:%M")), time_format="%d/%m/%Y %H:%M")


def test_numbers_that_are_no_dates_are_refused(save):
    with pytest.raises(RefusedError, match='time_format = "seconds"'):
        read(save(text(time=lambda time: str(time.minute + 1))))


@pytest.mark.parametrize(
    ("content", "keys", "warning"),
    [
        (text(), {"interval": "1min"}, "Its rows are 10min apart, but `interval` is 1min."),
        ("# Time zone: Europe/London\n" + text(), {}, 'gives its zone as "Europe/London", but it is read as UTC'),
        (text(), {"columns": without(power={"name": "Power (kW)", "unit": "MW"})}, "in kW, but it is read in MW"),
        (text([["", "", "", "[kW]", "[rad/s]", ""], *ROWS]), {}, "in rad/s, but it is read in rpm"),
    ],
    ids=["spacing", "zone", "unit in the name", "units row"],
)
def test_a_file_that_contradicts_the_settings_is_read_with_a_warning(save, monkeypatch, content, keys, warning):
    monkeypatch.setattr("gearwatch.connectors.text.BATCH_BYTES", 2**20)
    assert [warning in text for text in read(save(content), **keys).warnings] == [True]
