"""Signals that check each other: what warns, what does not, and that following a warning ends it."""

import tomllib
from datetime import timedelta

import polars as pl
import pytest

from tests.support.hourly import GEARBOX, TEMPERATURES, TORQUE, HourlyPark, during, hourly
from tests.support.parks import POWER_COLUMNS, START, source, steady

POWER, SPEED, OIL = pl.col("power"), pl.col("speed"), pl.col("oil")
ONLY_POWER = 'power = { name = "power", unit = "kW" }\n'


def date(day):
    return (START + timedelta(days=day)).date()


def corrections(warning):
    return tomllib.loads(warning[warning.index("\n") :])["correction"]


def damage(result):
    return result["components"]["planet_bearing"]["measured_damage"]


@pytest.mark.parametrize(
    ("columns", "fault", "words", "action"),
    [
        (POWER_COLUMNS, {"power": POWER / 1000}, "changed to MW", {"scale": {"power": 1000}}),
        (ONLY_POWER, {"power": POWER / 1000}, "changed to MW", {"scale": {"power": 1000}}),
        (POWER_COLUMNS, {"power": 0}, "turned at a producing speed", {"exclude": True}),
        (POWER_COLUMNS, {"power": 0, "speed": 15}, "All signals stayed frozen", {"exclude": True}),
        (POWER_COLUMNS, {"power": 700}, "power or torque stayed frozen", {"exclude": True}),
        (POWER_COLUMNS + TEMPERATURES, {"power": 700, "speed": 13}, "power or torque stayed", {"exclude": True}),
        (POWER_COLUMNS, {"speed": 14.5}, "speed stayed frozen", {"exclude": ["speed"]}),
        (POWER_COLUMNS, {"speed": 0}, "speed stayed frozen", {"exclude": ["speed"]}),
        (POWER_COLUMNS + TORQUE, {"torque": 0}, "torque disagrees", {"exclude": ["torque"]}),
        (POWER_COLUMNS + TORQUE, {"power": POWER / 1000}, "power shows none", {"exclude": ["power"]}),
        (POWER_COLUMNS + TEMPERATURES, {"oil": 55}, "oil temperature was stuck", {"exclude": ["oil_temperature"]}),
        (POWER_COLUMNS, {"power": -88.88, "speed": -88.88 + SPEED}, "implausible speed", {"exclude": True}),
        (POWER_COLUMNS, {"power": POWER - 9999}, "large negative power", {"exclude": True}),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_fault_after_a_good_history_warns_once_and_its_lines_end_that(tmp_path, columns, fault, words, action):
    park = HourlyPark(tmp_path, columns=columns).put(during(hourly(70), 30, 50, **fault))
    (warning,) = park.result()["warnings"]
    assert words in warning
    for correction in (found := corrections(warning)):
        assert correction == correction | action | {"turbine": "T1"}
    assert abs(found[0]["from"] - date(30)).days <= 2
    assert abs(found[-1]["to"] - date(50)).days <= 2
    park.paste(warning)
    assert park.result()["warnings"] == []


@pytest.mark.parametrize("fault", [0, 700, pl.col("torque") / 2, 32767])
def test_a_contradicted_torque_gives_way_to_the_power(tmp_path, fault):
    rows = hourly(20).filter(POWER > 1000)
    truth = HourlyPark(tmp_path / "truth").put(rows).result()
    faulty = during(rows.filter((POWER > 1400) | (pl.col("day") != 4)), 4, 5, torque=fault)
    faulty = pl.concat([faulty, rows.filter(POWER <= 1400, pl.col("day") == 4)])
    result = HourlyPark(tmp_path / "faulty", columns=POWER_COLUMNS + TORQUE).put(faulty).result()
    assert damage(result) == pytest.approx(damage(truth), rel=0.005)
    assert result["ignored_values"]["contradicted_torque"] == len(rows.filter(POWER > 1400, pl.col("day") == 4)) > 0


def test_an_impossible_power_beside_a_measured_torque_adds_no_energy(tmp_path):
    rows = hourly(5)
    wild = during(rows, 3, 4, power=65527, torque=0, speed=0)
    result = HourlyPark(tmp_path, columns=POWER_COLUMNS + TORQUE).put(wild).result()
    assert result["energy_joules"] == pytest.approx(rows.filter(pl.col("day") != 3)["power"].clip(0).sum() * 3.6e6)


@pytest.mark.parametrize(("power", "speed"), [(-88.88, -88.88), (0, -999), (0, 9999), (-9999, 0), (-999, 10)])
def test_an_impossible_value_is_missing_and_not_rest(tmp_path, power, speed):
    result = HourlyPark(tmp_path).put(during(hourly(30), 3, 4, power=power, speed=speed)).result()
    assert result["measured_seconds"] == 29 * 86400
    assert sum(result["unusable_samples"].values()) == 24


def test_a_faulty_generator_speed_leaves_a_parked_rotor_at_rest(park):
    park.configure(sources=source(columns=POWER_COLUMNS + 'generator_speed = { name = "fast", unit = "rpm" }'))
    park.write("a.csv", [(START, "T1", -3, 0, -575)], header="time,turbine,power,speed,fast")
    assert park.result()["measured_seconds"] == 600


def test_a_table_of_temperatures_at_another_rate_is_no_missing_load(park):
    minute = timedelta(minutes=1)
    park.configure(sources=source("exports/load", interval="1min") + source("exports/heat", columns=TEMPERATURES))
    park.write("load/a.csv", steady(20, step=minute))
    temperatures = [(START + 10 * i * minute, "T1", 50, 60, 9) for i in range(3)]
    park.write("heat/a.csv", temperatures, header="time,turbine,oil,bearing,ambient")
    assert park.result()["unusable_samples"]["no_load"] == 1


def test_a_standstill_warns_while_the_neighbours_produce_until_it_is_declared(tmp_path):
    park = HourlyPark(tmp_path).put(during(hourly(70, turbines=3), 30, 50, power=-4, speed=0))
    turbines = park.ingest()["turbines"]
    (warning,) = turbines["T1"]["warnings"]
    assert turbines["T2"]["warnings"] == []
    assert "while 2 other turbines produced" in warning
    assert corrections(warning) == [{"turbine": "T1", "from": date(30), "to": date(50), "stopped": True}]
    assert park.result()["warnings"] == [warning]
    park.paste(warning)
    assert park.result()["warnings"] == []


def calm(rows, first_day, wind):
    quiet = hourly(90, turbines=3, wind=wind)
    return pl.concat([rows.filter(pl.col("day") < first_day), quiet.filter(pl.col("day") >= first_day)])


HEALTHY = {
    "a calm month": lambda: calm(hourly(90, turbines=3), 60, wind=0.1),
    "a month of hardly any wind": lambda: calm(hourly(90, turbines=3), 60, wind=0.015),
    "a month without wind": lambda: during(hourly(90, turbines=3), 60, turbine=None, power=-3, speed=0.4, torque=0),
    "nothing but a calm month": lambda: hourly(30, wind=0.2),
    "a stop of under two weeks": lambda: during(hourly(60, turbines=3), 31, 43, power=0, speed=0, torque=0),
    "a derated turbine": lambda: during(hourly(60), 30, power=POWER.clip(0, 1000), torque=None),
    "a fixed speed": lambda: during(hourly(30), 0, speed=15 * POWER.sign(), torque=None),
}


@pytest.mark.parametrize("case", HEALTHY)
def test_healthy_data_raise_no_warning(tmp_path, case):
    park = HourlyPark(tmp_path, columns=POWER_COLUMNS + TORQUE + TEMPERATURES).put(HEALTHY[case]())
    assert [text for result in park.ingest()["turbines"].values() for text in result["warnings"]] == []


def test_a_small_turbine_under_a_large_rating_is_no_calm(tmp_path):
    rows = during(hourly(30), 0, power=POWER * 0.4)
    for name, columns in (("both", POWER_COLUMNS), ("power", ONLY_POWER)):
        (warning,) = HourlyPark(tmp_path / name, columns=columns).put(rows).result()["warnings"]
        assert "never come near its rated load" in warning


def test_a_bearing_sensor_warns_only_while_it_is_stuck(tmp_path):
    park = HourlyPark(tmp_path, columns=POWER_COLUMNS + TEMPERATURES)
    rows = during(hourly(40), 10, 30, bearing=61.5)
    (warning,) = park.put(rows.filter(pl.col("day") < 30)).result()["warnings"]
    assert "bearing temperature was stuck" in warning
    assert park.put(rows).result()["warnings"] == []


@pytest.mark.parametrize(
    ("commissioned", "words"),
    [
        ("2102-01-01", "after the last sample"),
        ("2021-04-01", None),
        ("2012-01-01", None),
        ("2021-06-01", "long before"),
    ],
)
def test_commissioned_is_checked_against_the_data(tmp_path, commissioned, words):
    park = HourlyPark(tmp_path, park=f"commissioned = {commissioned}").put(hourly(160))
    assert [words in text for text in park.result()["warnings"]] == [True] * bool(words)


@pytest.mark.parametrize("settings", ["", "commissioned = 2021-01-01"])
def test_the_lines_for_a_reset_logger_leave_out_its_samples_alone(tmp_path, settings):
    park = HourlyPark(tmp_path, park=settings).put(hourly(10))
    (warning,) = park.put(hourly(10).with_columns(pl.col("time").dt.offset_by("-21y")), "reset").result()["warnings"]
    assert corrections(warning) == [{"turbine": "T1", "to": date(0), "exclude": True}]
    park.paste(warning)
    assert (park.result()["warnings"], park.result()["measured_seconds"]) == ([], 10 * 86400)


def uprated(day):
    later = hourly(120, wind=1.3, cap=1.1).filter(pl.col("day") >= day)
    return pl.concat([hourly(120, wind=1.3).filter(pl.col("day") < day), later])


@pytest.mark.parametrize(
    ("day", "rating", "words"),
    [
        (60, 2000, "Its full power rose from about"),
        (60, 2200, "The rating of 2,200 kW fits only the later"),
        (0, 2000, "above the rating of 2,000 kW"),
    ],
)
def test_an_uprating_warns_until_the_design_torque_is_stated(tmp_path, day, rating, words):
    park = HourlyPark(tmp_path, gearbox=GEARBOX.replace("2000", str(rating))).put(uprated(day))
    (warning,) = park.result()["warnings"]
    assert words in warning
    assert "design rating" in warning
    line = next(part for part in warning.split("`") if part.startswith("rated_torque_knm"))
    park.configure(gearbox=GEARBOX.replace("rated_power_kw = 2000", line))
    assert (park.result()["warnings"], park.result()["rated_power_kw"]) == ([], pytest.approx(2000, rel=0.005))


def test_raising_the_rating_of_a_tracked_turbine_is_logged_once(tmp_path, caplog):
    park = HourlyPark(tmp_path).put(uprated(0))
    park.ingest()
    park.configure(gearbox=GEARBOX.replace("2000", "2200"))
    park.ingest()
    park.ingest()
    assert caplog.text.count("raised from 2,000 to 2,200 kW. `rated_power_kw` is the gearbox's design rating") == 1
