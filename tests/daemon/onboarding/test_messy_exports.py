"""What `init` makes of quality columns, farms, odd headers and odd values. All the data is synthetic."""

import sqlite3
from contextlib import closing
from datetime import timedelta

import numpy as np
import pytest

from gearwatch.daemon.onboarding.first_settings import Choices, initialise
from gearwatch.daemon.park.loading import load_park
from tests.support.evidence import (
    COUNT,
    LATER,
    TIMES,
    A,
    B,
    C,
    Result,
    csv,
    kwh,
    plain,
    power,
    rotor_rpm,
    stacked,
    stamps,
)

KW, RPM = power(), rotor_rpm(power())
BAD = np.arange(COUNT) // 12 == 3
NOISE = np.random.default_rng(5).normal(0, 1, COUNT)


def first_settings(park, content):
    (park.exports / "a.csv").write_text(csv(content) if isinstance(content, dict) else content)
    return initialise(park.exports, park.config, Choices())


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("Status", 192, 24),
        ("StatusCode", 0, 0x80310000),
        ("Status", "Good", "Bad_NoCommunication"),
        ("Qualität", "OK", "Fehler"),
        ("IsValid", 1, 0),
        ("Questionable", False, True),
        ("Power quality", "", "Stale"),
    ],
)
def test_a_quality_column_is_found(park, name, good, bad):
    result = Result(park, {"a.csv": plain(**{name: np.where(BAD, bad, good)})})
    result.tracks({"T01": kwh(KW[~BAD])}, hours=46)
    assert result.first.warnings == []


@pytest.mark.parametrize(
    ("name", "usual", "other"), [("Status", "OK", "Fault"), ("State", 0, 1), ("Wind quality", 192, 0)]
)
def test_a_state_or_the_quality_of_another_signal_drops_no_row(park, name, usual, other):
    assert "good" not in first_settings(park, plain(**{name: np.where(BAD, other, usual)})).text


def test_a_quality_of_unknown_codes_is_warned_of(park):
    (warning,) = first_settings(park, plain(Quality=np.where(BAD, 7, 3))).warnings
    assert 'only its commonest value, "3", as good' in warning


FLEET = [("N", 1, 0), ("S", 1, 1), ("N", 2, 2), ("S", 2, 3)]


def numbered(seed, **more):
    return plain(seed, Turbine=[1] * COUNT) | more


@pytest.mark.parametrize(
    "files",
    [
        {"a.csv": stacked(numbered(0, Site=["N"] * COUNT), numbered(1, Site=["S"] * COUNT, Time=LATER))},
        {"a.csv": stacked(*(plain(seed, Owner=[farm] * COUNT, No=[n] * COUNT) for farm, n, seed in FLEET))},
        {
            f"{farm}/a.csv": stacked(*(plain(seed, Turbine=[n] * COUNT) for own, n, seed in FLEET if own == farm))
            for farm in "NS"
        },
        {f"{farm}/2023/{n}.csv": plain(seed) for farm, n, seed in FLEET},
        {
            f"{farm}/a.csv": {"Time": stamps(), "T1 Power": power(n), "T2 Power": power(1 - n)}
            for n, farm in enumerate("NS")
        },
    ],
)
def test_farms_that_share_their_ids_are_told_apart(park, files):
    result = Result(park, files)
    energies = {"N-1": A, "S-1": B, "N-2": C, "S-2": kwh(power(3)), "N-T1": A, "S-T1": B, "N-T2": B, "S-T2": A}
    result.tracks({name: energies[name] for name in result.turbines})
    assert {name[0] for name in result.turbines} == {"N", "S"}


def test_an_id_in_three_columns(park):
    places = [(farm, string, number) for farm in "NS" for string in "AB" for number in "12"]
    tables = (plain(n, Farm=[f] * COUNT, String=[s] * COUNT, Turbine=[t] * COUNT) for n, (f, s, t) in enumerate(places))
    turbines = first_settings(park, stacked(*tables)).turbines
    assert sorted(own.energy_kwh for own in turbines.values()) == pytest.approx(sorted(kwh(power(n)) for n in range(8)))


def test_a_header_of_ids_takes_the_signal_and_its_unit_from_the_other_row(park):
    rows = csv({"t": stamps(), "a": KW / 1000, "b": power(1) / 1000}).partition("\n")[2]
    assert (
        'name = "Power (MW) {turbine}", unit = "MW"' in first_settings(park, f",Power (MW),\nTime,T1,T2\n{rows}").text
    )


def test_the_day_in_a_files_name_is_no_part_of_the_id(park):
    days = {"2023-05-14": stamps(), "2023-05-16": LATER}
    files = {f"{day}_WT_00{n}.csv": plain(n, Time=times) for day, times in days.items() for n in (0, 1)}
    Result(park, files).tracks({"WT_000": 2 * A, "WT_001": 2 * B}, hours=96)


def test_folders_that_may_be_farms_are_warned_of_and_an_archive_is_not(park):
    result = Result(park, {"Hill/a.csv": numbered(0), "Moor/a.csv": numbered(1, Time=LATER)})
    assert 'add farm_pattern = "{farm}/*"' in result.first.warnings[0]
    for old, new in ("Hill", "archive"), ("archive", "Park January"):
        (park.exports / old).rename(park.exports / new)
        first = initialise(park.exports, park.config, Choices())
        assert (list(first.turbines), first.warnings) == (["1"], [])


@pytest.mark.parametrize(
    "header",
    [
        "turbine,1,1,2,2\nsignal,power,rotor speed,power,rotor speed\ntime,,,,",
        ",1,,2,\nTime,Power,Rotor speed,Power,Rotor speed\n,kW,rpm,kW,rpm",
        ",power,speed,power,speed\n,1,1,2,2",
    ],
)
def test_a_header_of_several_rows(park, header):
    rows = csv({"t": stamps(), "a": KW, "b": RPM, "c": power(1), "d": rotor_rpm(power(1))}).partition("\n")[2]
    Result(park, {"a.csv": f"{header}\n{rows}"}).tracks({"1": A, "2": B})


@pytest.mark.parametrize("wind", [0.4, 1])
def test_without_names_a_speed_is_never_the_power(park, wind):
    kw = (KW * wind + wind * 30 * NOISE * (KW > 0) * (wind < 1)).round(1)
    generator = np.where(RPM > 0, 100 * RPM, 300 + 150 * NOISE).round(1)
    columns = {"Time": stamps(), "CH1": generator, "CH2": RPM, "CH3": kw, "CH4": (50 + kw / 200).round(1)}
    result = Result(park, {"a.csv": csv(columns).partition("\n")[2]})
    assert result.columns["power"]["name"] == "column 4"
    assert "has no header row" in " ".join(result.first.warnings)
    del columns["CH3"]
    assert "told to be power" in first_settings(park, columns).unfinished[0]


@pytest.mark.parametrize(
    ("written", "keys"),
    [
        (-KW, {"scale": -1}),
        (np.where(KW < 0, 65536 - np.arange(COUNT) % 9 - 1, KW), {"wraps_at": 65536}),
        ([f"{kw / 1000:.4f} MW" if kw > 999 else f"{kw} kW" for kw in KW], {}),
    ],
    ids=["negative", "wrapped", "with units"],
)
def test_a_power_that_is_written_oddly(park, written, keys):
    result = Result(park, {"a.csv": {"Time": stamps(), "Power": written}})
    result.tracks({"T01": A})
    assert keys.items() <= result.columns["power"].items()


@pytest.mark.parametrize(("values", "hours"), [([65527], 48), ([65531, 65527, 65531], 48), ([65535] * 2, 48 - 2 / 6)])
def test_a_few_wrapped_values_are_rest_and_a_code_is_a_gap(park, values, hours):
    written = np.maximum(KW, 0)
    written[np.flatnonzero(KW < 0)[: len(values)]] = values
    Result(park, {"a.csv": plain(**{"Power (kW)": written})}).tracks({"T01": A}, hours=hours)


def test_a_small_negative_power_that_nothing_can_check_is_warned_of(park):
    shares = (-0.8 * np.random.default_rng(1).random(COUNT) ** 2).round(4)
    (warning,) = first_settings(park, {"Time": stamps(), "Power": shares}).warnings
    assert "If production is negative" in warning
    assert not first_settings(park, {"Time": stamps(), "Power": 9 * shares, "Rotor rpm": 0 * RPM}).warnings


@pytest.mark.parametrize(("name", "more"), [("Yağ (°C)", {"Quality": [192] * COUNT}), ("Yağ", {})])
def test_a_dead_link_is_warned_of_where_no_temperature_is_recognised(park, name, more):
    columns = {"Power (kW)": KW, "Rotor rpm": RPM, name: (50 + KW / 200 + NOISE).round(1)}
    dead = {key: np.where(BAD, 0, values) for key, values in columns.items()}
    (warning,) = first_settings(park, plain(**dead, **more)).warnings
    assert f'even "{name}" read exactly 0, as a dead link' in warning
    with park.config.open("a", encoding="utf-8") as config:
        config.write(f'oil_temperature = {{ name = "{name}", unit = "degC" }}\n')
    assert park.ingest()["turbines"]["T01"]["measured_seconds"] == 46 * 3600


@pytest.mark.parametrize("other", [np.where(KW > 0, 690 + NOISE, 0), np.where(BAD, 0, 1 + (KW < 0)), 50 + NOISE])
def test_the_zeros_of_a_standstill_are_no_dead_link(park, other):
    kw = np.where(BAD, 0, np.maximum(KW, 0))
    assert not first_settings(park, plain(**{"Power (kW)": kw, "Rotor rpm": rotor_rpm(kw), "X": other})).warnings


def test_a_historian_whose_cells_carry_each_tags_unit(park):
    tags = {"T1.Power": (KW, "kW"), "T1.RotorSpeed": (RPM, "rpm")}
    tables = (
        {"Tag": [t] * COUNT, "Time": stamps(), "Reading": [f"{v} {u}" for v in own]} for t, (own, u) in tags.items()
    )
    result = Result(park, {"a.csv": stacked(*tables)})
    result.tracks({"T1": A})
    assert result.columns["speed"]["unit"] == "rpm"


def test_wild_values_do_not_overrule_the_header_and_consumption_is_not_production(park):
    wild = np.where(np.arange(COUNT) % 8, KW, 300_000 + 50_000 * NOISE).round()
    assert 'unit = "kW" }' in first_settings(park, plain(**{"Power (kW)": wild})).text
    assert "scale" not in first_settings(park, plain(**{"Power (kW)": (-9 + 2 * NOISE).round(2)})).text


@pytest.mark.parametrize("name", ["ActivePowerStd10min", "activepowerstddev", "P_sdev_10m", "Power σ", "PSTD"])
def test_a_deviation_is_found_however_it_is_spelt(park, name):
    assert f'std = "{name}"' in first_settings(park, {"Time": stamps(), "ActivePower": KW, name: abs(KW) / 9}).text


@pytest.mark.parametrize("name", ["Power variance", "Power max"])
def test_a_statistic_that_is_left_out_is_mentioned(park, name):
    (note,) = first_settings(park, plain(**{name: abs(KW) / 9})).notes
    assert f'"{name}" is left out' in note


def test_stamps_a_minute_off_keep_their_interval(park):
    times = [
        time + timedelta(minutes=int(np.sign(off) * (abs(off) > 0.4))) for time, off in zip(TIMES, NOISE, strict=True)
    ]
    Result(park, {"a.csv": plain(Time=stamps(times=times))}).tracks({"T01": A})


def test_the_low_one_of_two_speeds_is_no_code(park):
    speed = np.select([KW > 400, KW > 0], [27, 18], abs(NOISE).round(2))
    assert "missing" not in first_settings(park, plain(**{"Rotor rpm": speed})).text


@pytest.mark.parametrize(
    ("power_name", "oil_name"), [("WTUR.W", "WTRM.TrmTmp.GbxOil"), ("WGEN.GenActivePW", "WTRM.TemGeaOil")]
)
def test_the_names_of_iec_61400_25(park, power_name, oil_name):
    columns = {"Time": stamps(), power_name: KW, "WROT.RotSpd": RPM, oil_name: (50 + KW / 200).round(1)}
    result = Result(park, {"a.csv": columns})
    assert [own["name"] for own in result.columns.values() if isinstance(own, dict)] == list(columns)[1:]
    assert (result.columns["power"]["unit"], result.first.warnings) == ("kW", [])


@pytest.mark.parametrize("content", ["When,Power,Speed\nsoon,5,3\n", "Power\n5\n7\n", "a,a\n1,2\n", "Time,Power\n"])
def test_an_unfinished_file_is_valid(park, content):
    first = first_settings(park, content)
    assert first.unfinished
    assert "pydantic" not in " ".join(first.unfinished)
    assert len(load_park(park.config).sources) == 1


def test_a_sqlite_file_gets_the_hint_to_use_it_as_a_database(park):
    with closing(sqlite3.connect(park.exports / "scada.db")) as db:
        db.execute("CREATE TABLE tenmin (ts, power)")
    assert "gearwatch init sqlite:///" in initialise(park.exports, park.config, Choices()).unfinished[0]
    assert "gearwatch init sqlite:///" in first_settings(park, plain()).warnings[0]
