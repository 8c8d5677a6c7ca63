"""Which time, zone and interval `init` finds. All the data is synthetic."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from tests.support.evidence import COUNT, START, STEP, TIMES, A, B, Result, kwh, plain, power, stamps


def shifted(by):
    return stamps(times=[moment + by for moment in TIMES])


LATE = [moment + timedelta(seconds=700 + 7 * (n % 40)) for n, moment in enumerate(TIMES)]
CLOCKS = {
    "the start of two": {"A": shifted(STEP), "B": stamps()},
    "an end by its name": {"Interval end": shifted(STEP)},
    "an end by its days": {"Time": shifted(STEP)},
    "not the time of arrival": {"Time": stamps(times=LATE), "Slot": stamps()},
    "UTC and not local": {"Time": shifted(timedelta(hours=2)), "Time UTC": stamps()},
    "a zone in the name": {"Time (UTC+02:00)": shifted(timedelta(hours=2))},
    "date and hour": {"Tarih": stamps("%d.%m.%Y"), "Süre": ["00:10"] * COUNT, "Saat": stamps("%H:%M")},
    "date and digits": {"Date": stamps("%Y%m%d"), "Time": stamps("%H%M")},
    "the year first in two digits": {"Time": stamps("%y/%m/%d %H:%M")},
    "odd separators": {"When": stamps("%d_%m_%Y_%H_%M")},
    "a period": {"When": [f"{moment:%d.%m.%Y %H:%M} - {moment + STEP:%H:%M}" for moment in TIMES]},
    "milliseconds under any name": {"x": [int(moment.timestamp() * 1000) for moment in TIMES]},
}


@pytest.mark.parametrize("kind", CLOCKS)
def test_the_time_is_the_one_that_can_be_justified(park, kind):
    result = Result(park, {"a.csv": CLOCKS[kind] | {"Power (kW)": power()}})
    result.tracks({"T01": A})
    assert (result.turbines["T01"]["first_sample"], result.source["interval"]) == ("2023-05-14T00:00:00Z", "10min")


def test_hours_from_1_to_24_are_ends(park):
    table = {"Fecha": [f"{14 + n // 24}/05/2023" for n in range(COUNT)], "Hora": [n % 24 + 1 for n in range(COUNT)]}
    result = Result(park, {"a.csv": table | {"Potencia": power()}})
    result.tracks({"T01": 6 * A}, hours=COUNT)
    assert result.turbines["T01"]["first_sample"] == "2023-05-14T00:00:00Z"


@pytest.mark.parametrize(("form", "order"), [("%d/%m/%Y %H:%M", "day-first"), ("%m/%d/%Y %H:%M", "month-first")])
def test_an_open_date_order_is_the_one_that_leaves_no_gaps(park, form, order):
    result = Result(park, {"a.csv": plain(Time=stamps(form, [moment - timedelta(days=7) for moment in TIMES]))})
    assert (result.source["date_order"], result.turbines["T01"]["first_sample"]) == (order, "2023-05-07T00:00:00Z")


@pytest.mark.parametrize("zone", ["Europe/Berlin", "Europe/London"])
@pytest.mark.parametrize("start", [datetime(2023, 3, 25, tzinfo=UTC), datetime(2023, 10, 28, tzinfo=UTC)])
def test_a_skipped_or_repeated_hour_shows_the_zone(park, zone, start):
    result = Result(
        park, {"a.csv": plain(Time=stamps(times=[(start + n * STEP).astimezone(ZoneInfo(zone)) for n in range(COUNT)]))}
    )
    result.tracks({"T01": A})
    assert result.source["timezone"] == zone


@pytest.mark.parametrize(("step_s", "interval"), [(600, "10min"), (900, "15min"), (420, "7min"), (1, "1s")])
def test_the_interval_is_the_grid_however_sparse(park, step_s, interval):
    kept = np.cumsum(np.random.default_rng(0).geometric(0.3, COUNT)).tolist()
    result = Result(park, {"a.csv": plain(Time=stamps(times=[START + timedelta(seconds=step_s * n) for n in kept]))})
    assert result.source["interval"] == interval
    result.tracks({"T01": kwh(power(), step_s / 3600)}, hours=COUNT * step_s / 3600)


def test_files_of_two_intervals_are_two_sources(park):
    fast = stamps(times=[START + COUNT * STEP + n * STEP / 10 for n in range(COUNT)])
    result = Result(park, {"T1_10min.csv": plain(), "T1_fast.csv": plain(1, Time=fast)})
    result.tracks({"T1": A + B / 10}, hours=48 + 4.8)


def test_values_recorded_on_change_are_held(park):
    seconds = np.cumsum(np.random.default_rng(0).integers(20, 200, COUNT))
    times = stamps(times=[START + timedelta(seconds=int(s)) for s in seconds])
    result = Result(park, {"a.csv": {"Tag": ["WTG1.Power"] * COUNT, "Time": times, "Value": power()}})
    held_kwh = np.maximum(power()[:-1], 0) @ np.diff(seconds) / 3600
    assert result.turbines["WTG1"]["energy_joules"] / 3.6e6 == pytest.approx(held_kwh, rel=0.03)


def test_a_time_that_cannot_be_read_leaves_a_file_to_finish(park):
    result = Result(park, {"a.csv": plain(Time=[f"shift {n}" for n in range(COUNT)])})
    assert ("CONFIRM" in result.line("time_format"), result.columns["power"]["name"]) == (True, "Power (kW)")
    assert '"shift 0"' in result.first.unfinished[0]


SUMMER = [moment + timedelta(hours=2) for moment in TIMES]
SPLIT_TIMES = {
    "year to minute": {
        name: [getattr(moment, name.lower()) for moment in TIMES] for name in ("Minute", "Hour", "Day", "Month", "Year")
    },
    "the date's fields and a clock": {
        "Ano": stamps("%Y"),
        "Mês": stamps("%m"),
        "Dia": stamps("%d"),
        "Hora": stamps("%R"),
    },
    "hour and minute": {"Date": stamps("%d/%m/%Y"), "Hour": stamps("%-H"), "Minute": stamps("%-M")},
    "the half of the day": {"Date": stamps("%m/%d/%Y"), "Time": stamps("%I:%M"), "AM/PM": stamps("%p")},
    "the zone's letters": {"Time": stamps(times=SUMMER), "Time zone": ["CEST"] * COUNT},
    "the offset": {"Time": stamps(times=SUMMER), "UTC offset": ["+02:00"] * COUNT},
    "letters in the name": {"Time (MESZ)": stamps(times=SUMMER)},
    "digits alone": {"Date": stamps("%d%m%Y"), "Time": stamps("%H%M%S")},
    "a clock with a point": {"Dato": stamps("%d-%m-%Y"), "Kl.": stamps("%H.%M")},
}


@pytest.mark.parametrize("kind", SPLIT_TIMES)
def test_no_part_of_the_time_is_lost_or_taken_for_the_turbine(park, kind):
    result = Result(park, {"T1.csv": SPLIT_TIMES[kind] | {"Power (kW)": power()}})
    result.tracks({"T1": A})
    assert (result.turbines["T1"]["first_sample"], result.first.warnings) == ("2023-05-14T00:00:00Z", [])


@pytest.mark.parametrize("day", ["14/12/20", "31/12/20"])
def test_one_day_with_a_short_year_ends_in_its_year(park, day):
    result = Result(park, {"T1.csv": {"Time": stamps(f"{day} %R")[:100], "Power (kW)": power(count=100)}})
    assert result.turbines["T1"]["first_sample"] == f"2020-12-{day[:2]}T00:00:00Z"


@pytest.mark.parametrize(("zone", "warnings"), [("UTC", 1), ("Europe/Oslo", 0), ("+01:00", 0)])
def test_zone_letters_in_the_header_are_held_against_the_settings(park, zone, warnings):
    result = Result(park, {"T1.csv": {"Time (CET)": stamps(), "Power (kW)": power()}}, timezone=zone)
    assert len(result.first.warnings) == warnings


def test_one_stamp_that_the_autumn_repeats_shows_the_zone(park):
    times = [datetime(2023, 10, 28, tzinfo=UTC) + 3 * n * STEP for n in range(COUNT)][::2]
    local = [moment.astimezone(ZoneInfo("Europe/Paris")) for moment in times if moment.hour in (0, 1, 4, 9, 15, 20)]
    result = Result(park, {"T1.csv": {"Time": stamps(times=local), "Power (kW)": power(count=len(local))}})
    assert result.source["timezone"] == "Europe/Berlin"
