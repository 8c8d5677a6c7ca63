"""Which columns, units, codes and ratings `init` finds. All the data is synthetic."""

import math

import numpy as np
import pytest

from gearwatch.daemon.onboarding.sizes import plateau
from tests.support.evidence import (
    COUNT,
    A,
    Result,
    csv,
    kwh,
    plain,
    power,
    rotor_rpm,
    stamps,
)


@pytest.mark.parametrize(
    ("code", "in_speed"),
    [
        (9999, True),
        (-1, True),
        (32767, False),
        (-77.7, False),
        (6553.5, False),
        (999, False),
        (-500, False),
        ("Comm Fail", True),
    ],
)
def test_codes_are_found_before_the_rating(park, code, in_speed):
    kw, rpm = power().astype(object), rotor_rpm(power()).astype(object)
    kw[::4], rpm[::4] = code, code if in_speed else rpm[::4]
    result = Result(park, {"a.csv": plain(**{"Power (kW)": kw, "Rotor rpm": rpm})})
    result.tracks({"T01": A - kwh(power()[::4])}, hours=36)
    assert (result.source["missing"], result.settings["park"]["gearbox"]["rated_power_kw"]) == ([code], 2000)


def test_standby_power_a_cap_and_a_frost_are_no_codes(park):
    kw = np.where(power() < 150, -12, np.where(np.arange(COUNT) < 100, np.minimum(power(), 1000), power()))
    result = Result(park, {"a.csv": plain(**{"Power (kW)": kw, "Ambient temp": np.arange(COUNT) // 24 - 11})})
    assert ("missing" in result.source, result.settings["park"]["gearbox"]["rated_power_kw"]) == (False, 2000)


def test_spikes_of_any_size_do_not_set_the_rating(park):
    kw = power()
    kw[::30] = np.linspace(5000, 90_000, len(kw[::30])).round()
    result = Result(park, {"a.csv": {"Time": stamps(), "Power": kw}})
    assert (result.columns["power"]["unit"], result.settings["park"]["gearbox"]["rated_power_kw"]) == ("kW", 2000)


def test_a_rating_that_a_calm_spell_hides_is_noted(park):
    result = Result(park, {"a.csv": plain(**{"Power (kW)": np.random.default_rng(0).exponential(100, COUNT).round(1)})})
    assert "2,000 kW is assumed" in result.first.notes[0]


def test_a_ratio_that_the_preset_cannot_give_is_left_out_and_named(park):
    rpm = rotor_rpm(power())
    result = Result(park, {"a.csv": plain(**{"Rotor rpm": rpm, "Generator rpm": rpm * 9})})
    assert ("ratio" in result.settings["park"]["gearbox"], "ratio of 9.0" in result.first.warnings[0]) == (False, True)
    result.tracks({"T01": A})


@pytest.mark.parametrize(
    ("factor", "speeds", "expected"),
    [
        (1.06, ["Rotor"], ("kNm", "rotor")),
        (1060, ["Generator"], ("Nm", "rotor")),
        (1000 / 90, ["Rotor"], ("Nm", "generator")),
        (-1 / 90, ["Rotor", "Generator"], ("kNm", "generator")),
        (1 / 13, ["Rotor", "Generator"], None),
        (1, [], None),
    ],
)
def test_a_torque_follows_from_power_and_speed_or_is_left_out(park, factor, speeds, expected):
    rpm = rotor_rpm(power())
    knm = np.where(rpm > 0, power() / np.maximum(rpm, 1) * 60 / math.tau, 0)
    columns = {f"{shaft} speed": rpm * (90 if shaft == "Generator" else 1) for shaft in speeds}
    result = Result(park, {"a.csv": plain(Torque=knm * factor, **columns)})
    torque = result.columns.get("torque")
    assert (torque and (torque["unit"], torque["shaft"])) == expected
    assert ('"Torque" is left out' in result.first.text) == (expected is None)
    result.tracks({"T01": A})
    assert not [warning for warning in result.turbines["T01"]["warnings"] if "torque" in warning.lower()]


@pytest.mark.parametrize(
    ("name", "per_kw", "said"),
    [
        ("Energy (kWh)", 1 / 6, "energy per interval"),
        ("Power (kW)", 1000 / 6, "energy per interval"),
        ("Production", 1 / 6, "energy per interval"),
        ("Power (kW)", 1000, "although the header says kW"),
        ("Power", 1 / 1000, "in MW"),
        ("Power", 1 / 2000, "normalised"),
        ("Power (%)", 1 / 20, "normalised"),
    ],
)
def test_what_the_power_is_measured_in_is_named(park, name, per_kw, said):
    result = Result(park, {"a.csv": {"Time": stamps(), name: power() * per_kw, "Rotor rpm": rotor_rpm(power())}})
    result.tracks({"T01": A})
    assert said in result.line("power")


def test_a_meter_reading_is_no_power(park):
    result = Result(park, {"a.csv": {"Time": stamps(), "Energy (kWh)": 5e6 + np.cumsum(np.maximum(power(), 0) / 6)}})
    assert "running total" in result.first.unfinished[0]


def test_signals_that_do_not_behave_like_their_names_are_passed_over(park):
    columns = {"Active power": [2000] * COUNT, "P": power(), "Rotor speed": [0] * COUNT, "Speed": 3 + power() / 170}
    result = Result(
        park, {"a.csv": {"Time": stamps(), **columns, "Gen speed": rotor_rpm(power()) * 100 * math.tau / 60}}
    )
    assert result.columns["power"]["name"] == "P"
    assert result.columns["speed"] == {"name": "Gen speed", "unit": "rad/s", "shaft": "generator"}
    assert 'runner-up: "Active power"' in result.line("power")


@pytest.mark.parametrize(
    "names",
    [
        "Gear_Oil_Temp_Avg|Gear_Bear_Temp_Avg|Amb_Temp_Avg|Hyd_Oil_Temp_Avg|Gen_Bear_Temp_Avg|Main_Bear_Temp_Avg",
        "Gost_avg|Gb1t_avg|Ot_avg|Git_avg|Db1t_avg|Rbt_avg|Yt_avg",
        "Getriebeöl|Getriebelager Temp.|Außentemperatur|Öltemperatur|Generatorlager Temp.|Hauptlager Temp.",
        "T aceite multiplicadora|T rodamiento multiplicadora|T ambiente|T aceite GH|T rodamiento generador",
        "Temp. óleo caixa|Temp. mancal multiplicadora|Temperatura externa|T óleo hidráulico|T mancal gerador",
        "T olio riduttore|T cuscinetto moltiplicatore|Temp. esterna|T olio idraulico|T cuscinetto generatore",
        "Gearolietemperatur|Gearleje temp.|Udetemperatur|Hydraulikolie temp.|Generatorleje temp.|Hovedleje temp.",
        "齿轮箱油温|齿轮箱高速轴轴承温度|环境温度|液压油温|发电机轴承温度|主轴承温度",
    ],
)
def test_the_gearbox_and_ambient_temperatures_are_told_from_the_others(park, names):
    oil, bearing, ambient, *others = names.split("|")
    columns = {name: (45 + power() / 100).round(1) for name in [*others, bearing, oil]} | {ambient: power(1) // 200}
    found = Result(park, {"a.csv": plain(**columns)}).columns
    assert [found[f"{key}_temperature"]["name"] for key in ("oil", "bearing", "ambient")] == [oil, bearing, ambient]
    only_others = Result(park, {"a.csv": plain(**{name: columns[name] for name in others})}).columns
    assert not only_others.keys() & {"bearing_temperature", "ambient_temperature"}


def test_a_chinese_header_is_found_in_its_code_page(park):
    result = Result(park, {"a.csv": csv({"时间": stamps(), "有功功率(kW)": power()}).encode("gbk")})
    assert (result.source["encoding"], result.columns["time"]) == ("gbk", "时间")
    result.tracks({"T01": A})


def test_a_fixed_speed_is_no_code(park):
    rpm = np.where(power() > 0, 15, np.random.default_rng(0).uniform(0, 3, COUNT).round(2))
    result = Result(park, {"T1.csv": plain(**{"Rotor speed (rpm)": rpm})})
    assert ("missing" in result.source, result.columns["speed"]["shaft"]) == (False, "rotor")


def test_a_bare_ambient_is_taken_and_a_bare_bearing_is_named(park):
    result = Result(park, {"T1.csv": plain(ambient_c=5 + power(3) / 400, bearing_c=50 + power() / 100)})
    assert result.columns["ambient_temperature"]["name"] == "ambient_c"
    assert '"bearing_c" is left out' in result.first.notes[0]


def test_the_total_of_the_phases_is_the_power(park):
    phases = {f"Power L{n}": power() / 3 for n in (1, 2, 3)}
    Result(park, {"T1.csv": {"Time": stamps(), **phases, "Power total": power()}}).tracks({"T1": A})


def test_a_lone_value_far_above_the_plateau_is_a_code(park):
    result = Result(park, {"T1.csv": plain(**{"Power (kW)": np.where(np.arange(COUNT) % 7, power(), 4095)})})
    assert (result.source["missing"], result.first.turbines["T1"].rated_kw) == ([4095], 2000)


def test_a_timer_in_another_table_is_no_second_power(park):
    timer = np.where(power() > 500, 600, np.arange(COUNT) % 30 * 10)
    other = {"Time": stamps(), "Driftstimer": timer, "Rotor speed (rpm)": rotor_rpm(power())}
    Result(park, {"T1_grid.csv": plain(), "T1_turbine.csv": other}).tracks({"T1": A})


def test_a_load_that_the_data_does_not_bear_out_is_warned_of(park):
    result = Result(
        park, {"T1.csv": {"Time": stamps(), "Rotor speed (rpm)": rotor_rpm(power()), "Torque": power() / 2}}
    )
    assert "No column can be told to be power" in result.first.warnings[0]


def test_too_many_lines_above_the_header_are_named(park):
    result = Result(park, {"T1.csv": "a remark\n" * 1200 + csv(plain())})
    assert "above its header" in result.first.unfinished[0]


@pytest.mark.parametrize(("scale_m_s", "expected"), [(6.0, pytest.approx(2050, rel=0.005)), (3.0, None)])
def test_light_winds_show_the_rating_as_a_ceiling_and_a_calm_does_not(scale_m_s, expected):
    wind = scale_m_s * np.random.default_rng(0).weibull(2, 80_000)
    assert plateau(2050 * np.tanh((wind / 11) ** 3)) == expected
