"""What `init` makes of each kind of export that names alone would get wrong. All the data is synthetic."""

import math
import tomllib
import zipfile
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl
import pytest
import xlsxwriter

from gearwatch.daemon.onboarding.first_settings import Choices, initialise
from gearwatch.daemon.onboarding.sizes import plateau

START, STEP, COUNT = datetime(2023, 5, 14, tzinfo=UTC), timedelta(minutes=10), 288
TIMES = [START + n * STEP for n in range(COUNT)]


def power(seed=0, rated_kw=2000, count=COUNT):
    """A quarter of the time at the rating, and some of it idle."""
    share = 0.55 + 0.65 * np.sin(np.arange(count) / 13 + seed) + np.random.default_rng(seed).normal(0, 0.03, count)
    return (np.clip(share, -0.002, 1) * rated_kw).round(1)


def rotor_rpm(kw, rated_rpm=15):
    return np.where(kw > 0, rated_rpm * np.clip((np.abs(kw) / kw.max() / 0.6) ** (1 / 3), 0.6, 1), 0).round(2)


def kwh(kw, hours=1 / 6):
    return np.maximum(kw, 0).sum() * hours


def stamps(form="%Y-%m-%d %H:%M:%S", times=TIMES):
    return [f"{moment:{form}}" for moment in times]


def csv(columns):
    return "".join(",".join(map(str, row)) + "\n" for row in [columns, *zip(*columns.values(), strict=True)])


def plain(seed=0, **more):
    return {"Time": stamps(), "Power (kW)": power(seed)} | more


def stacked(*tables):
    return {name: [cell for table in tables for cell in table[name]] for name in tables[0]}


class Result:
    def __init__(self, park, files=(), **choices):
        for name, content in dict(files).items():
            (park.exports / name).parent.mkdir(parents=True, exist_ok=True)
            content = csv(content) if isinstance(content, dict) else content
            (park.exports / name).write_bytes(content.encode() if isinstance(content, str) else content)
        self.first = initialise(park.exports, park.config, Choices(**choices))
        self.settings = tomllib.loads(self.first.text)
        self.source = self.settings["source"][0]
        self.columns = self.source.get("columns", {})
        self.status = park.ingest()
        self.turbines = self.status["turbines"]

    def line(self, key):
        return next(line for line in self.first.text.splitlines() if line.startswith(f"{key} = "))

    def tracks(self, expected, hours=COUNT / 6):
        """Both the ingest and init's own table have these turbines, with this energy."""
        assert self.status["files"]["refused"] == 0
        assert {name: own["energy_joules"] / 3.6e6 for name, own in self.turbines.items()} == pytest.approx(expected)
        assert {name: own.energy_kwh for name, own in self.first.turbines.items()} == pytest.approx(expected)
        assert [own["measured_seconds"] / 3600 for own in self.turbines.values()] == pytest.approx(
            [hours] * len(expected)
        )


A, B, C = (kwh(power(seed)) for seed in range(3))
LATER = stamps(times=[moment + COUNT * STEP for moment in TIMES])

NAMINGS = {
    "a column of any name, beside a type and a row number": (
        {
            "a.csv": stacked(
                *(plain(n, Kind=["V90"] * COUNT, Row=range(n * COUNT, (n + 1) * COUNT), Xy=[n] * COUNT) for n in (0, 1))
            )
        },
        {"0": A, "1": B},
    ),
    "a name and not a type that happens to differ too": (
        {
            "a.csv": stacked(
                *(plain(n, **{"Turbine type": [f"V9{n}"] * COUNT, "Name": ["ab"[n]] * COUNT}) for n in (0, 1))
            )
        },
        {"a": A, "b": B},
    ),
    "the file and not a timer or a state": (
        {"A1.csv": plain(**{"Turbine OK": [600, 310] * 144, "WTG phase": ["run"] * 200 + ["stop"] * 88})},
        {"A1": A},
    ),
    "the file and not a column that is the same in all": (
        {f"{name}.csv": plain(n, Unit=[1] * COUNT) for n, name in enumerate(["North", "Old Mill"])},
        {"North": A, "Old Mill": B},
    ),
    "serial numbers that look like years": ({f"200{n}.csv": plain(n) for n in (0, 1)}, {"2000": A, "2001": B}),
    "a folder two levels up": (
        {f"{name}/2023/05.csv": plain(n) for n, name in enumerate(["Anna", "Bert"])},
        {"Anna": A, "Bert": B},
    ),
    "an id with a dash, between a park and a date": (
        {f"Hill_WT-{n}_2023-05-14_10{n}7.csv": plain(n) for n in (0, 1)},
        {"WT-0": A, "WT-1": B},
    ),
    "a copy is no turbine": ({"export.csv": plain(), "export (1).csv": plain()}, {"T01": A}),
    "files of other layouts": (
        {"east.csv": plain(), "west.csv": {"Zeit": stamps(), "Leistung": power(1)}},
        {"east": A, "west": B},
    ),
    "columns that are only named after their turbines": (
        {"power.csv": {"Time": stamps(), "WTG01": power(0), "WTG02": power(1)}},
        {"WTG01": A, "WTG02": B},
    ),
    "names without numbers in the columns": (
        {"a.csv": {"Time": stamps(), "Anna Power": power(0), "Bert Power": power(1), "Anna Reactive Power": power(2)}},
        {"Anna": A, "Bert": B},
    ),
    "a file for each turbine that names it in the columns": (
        {f"{n}.csv": {"Time": stamps(), f"WEA0{n}_Leistung": power(n)} for n in (0, 1)},
        {"WEA00": A, "WEA01": B},
    ),
    "ids that zeros pad": (
        {"a.csv": stacked(*(plain(n, WTG=[f"T{n}\0\0"] * COUNT) for n in (0, 1)))},
        {"T0": A, "T1": B},
    ),
    "a remark with a tab": ({"T1.csv": plain(Remark=["a\tb", *["ok"] * (COUNT - 1)])}, {"T1": A}),
    "nor is a copy by its name": (
        {"T1.csv": plain(), "T1 - Copy (2).csv": plain(), "T2.csv": plain(1)},
        {"T1": A, "T2": B},
    ),
    "downloads that differ are turbines": ({"a.csv": plain(), "a (1).csv": plain(1)}, {"a": A, "a (1)": B}),
    "FLASC's reference and test powers are none": (
        {
            "a.csv": {
                "time": stamps(),
                "pow_000": power(),
                "pow_001": power(1),
                "pow_ref": power(),
                "pow_test": power(1),
            }
        },
        {"000": A, "001": B},
    ),
    "a lone column that may be power or energy": (
        {"a.csv": {"Time": stamps(), "Output power WT6": power()}},
        {"WT6": A},
    ),
    "several such columns": (
        {"a.csv": {"Time": stamps(), "3 Output power": power(), "4 Output power": power(1)}},
        {"3": A, "4": B},
    ),
    "phases are no turbines": (
        {"a.csv": {"Time": stamps(), **{f"Power L{n}": power() / 3 for n in (1, 2, 3)}, "Total active power": power()}},
        {"T01": A},
    ),
    "a total that only its sum gives away": (
        {"a.csv": {"Time": stamps(), **{f"P_{n}": power(n) for n in range(3)}, "P_99": sum(map(power, range(3)))}},
        {"0": A, "1": B, "2": C},
    ),
    "a total in a file of its own": (
        {f"T{n}.csv": plain(n) for n in range(3)}
        | {"meter.csv": {"Time": stamps(), "Park power": sum(map(power, range(3)))}},
        {"T0": A, "T1": B, "T2": C},
    ),
    "a historian with a column of turbines and one of units": (
        {
            "a.csv": stacked(
                *(
                    {
                        "Time": stamps(),
                        "Asset": [f"K{n}"] * COUNT,
                        "Item": [tag] * COUNT,
                        "Unit": [unit] * COUNT,
                        "Avg": values,
                    }
                    for n in (0, 1)
                    for tag, unit, values in (("Wind", "m/s", power(n) / 200), ("Power", "MW", power(n) / 1000))
                )
            )
        },
        {"K0": A, "K1": B},
    ),
}


@pytest.mark.parametrize("kind", NAMINGS)
def test_the_id_is_what_makes_turbine_and_time_unique(park, kind):
    files, expected = NAMINGS[kind]
    Result(park, files).tracks(expected)


def test_numbered_files_that_follow_each_other_are_one_turbine(park):
    Result(park, {"data_01.csv": plain(), "data_02.csv": plain(1, Time=LATER)}).tracks({"T01": A + B}, hours=96)


def test_an_id_is_found_below_the_top_of_a_long_file(park):
    count = 12_000
    times = [START.replace(tzinfo=None) + n * STEP for n in range(count)]
    tables = [pl.DataFrame({"t": times, "ok": True, "where": n, "kW": power(n, count=count)}) for n in (0, 1)]
    pl.concat(tables).write_parquet(park.exports / "a.parquet")
    Result(park).tracks({str(n): kwh(power(n, count=count)) for n in (0, 1)}, hours=count / 6)


@pytest.mark.parametrize("ending", ["xlsx", "zip"])
@pytest.mark.parametrize("inner", [False, True])
def test_a_sheet_or_a_member_names_the_turbine_only_where_it_does(park, ending, inner):
    parts = {"May A": plain(), "May B": plain(1, Time=LATER)}
    books = (
        {"park": {"Anna": plain(), "Bert": plain(1)}} if inner else {"Anna": parts, "Bert": parts | {"May A": plain(2)}}
    )
    for name, tables in books.items():
        path = park.exports / f"{name}.{ending}"
        with xlsxwriter.Workbook(path) if ending == "xlsx" else zipfile.ZipFile(path, "w") as book:
            for title, table in tables.items():
                if ending == "zip":
                    book.writestr(f"{title}.csv", csv(table))
                    continue
                sheet = book.add_worksheet(title)
                for at, (column, cells) in enumerate(table.items()):
                    sheet.write_column(0, at, [column, *cells])
    Result(park).tracks(*(({"Anna": A, "Bert": B}, 48) if inner else ({"Anna": A + B, "Bert": C + B}, 96)))


def test_rows_that_nothing_tells_apart_are_warned_of(park):
    result = Result(park, {"a.csv": stacked(plain(0), plain(1))})
    assert "differ from another row of the same turbine and time" in result.first.warnings[-1]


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


def test_a_mixed_park_gets_a_rating_for_each_type(park):
    loads = {
        "S1": power(0, 850),
        "S 2": power(0, 850),
        "L1": power(0, 3450),
        "L2": power(0, 3450),
        "L3": power(0, 3450),
    }
    result = Result(
        park, {"a.csv": stacked(*({"Time": stamps(), "Turbine": [t] * COUNT, "Power": kw} for t, kw in loads.items()))}
    )
    assert {name: own.rated_kw for name, own in result.first.turbines.items()} == pytest.approx(
        {t: kw.max() for t, kw in loads.items()}
    )
    assert sorted(result.settings["turbines"]) == ["S 2", "S1"]
    assert "design rating" in result.line("rated_power_kw")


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


def test_a_turbine_without_values_is_listed(park):
    silent = {"Time": stamps(), "Power (kW)": [""] * COUNT, "Turbine": ["K2"] * COUNT}
    assert Result(park, {"a.csv": stacked(plain(Turbine=["K1"] * COUNT), silent)}).first.turbines["K2"] is None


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


def test_a_power_that_lacks_its_id_is_not_left_out_in_silence(park):
    result = Result(park, {"a.csv": {"Time": stamps(), "Power": power(), "Power.1": power(1), "Power.2": power(2)}})
    assert '"Power" names no turbine' in result.first.warnings[0]


def test_a_fixed_speed_is_no_code(park):
    rpm = np.where(power() > 0, 15, np.random.default_rng(0).uniform(0, 3, COUNT).round(2))
    result = Result(park, {"T1.csv": plain(**{"Rotor speed (rpm)": rpm})})
    assert ("missing" in result.source, result.columns["speed"]["shaft"]) == (False, "rotor")


def test_a_part_of_a_hash_is_no_turbine(park):
    files = {"report_f159077a.csv": plain(), "report_f8c01d22.csv": plain(1, Time=LATER)}
    Result(park, files).tracks({"T01": A + B}, hours=96)


def test_a_bare_ambient_is_taken_and_a_bare_bearing_is_named(park):
    result = Result(park, {"T1.csv": plain(ambient_c=5 + power(3) / 400, bearing_c=50 + power() / 100)})
    assert result.columns["ambient_temperature"]["name"] == "ambient_c"
    assert '"bearing_c" is left out' in result.first.notes[0]


def test_a_slot_of_the_day_is_no_turbine(park):
    result = Result(park, {"T1.csv": plain(Time=stamps("%F"), Period=[n % 144 + 1 for n in range(COUNT)])})
    assert "missing hour column" in result.turbines["T1"]["warnings"][0]


@pytest.mark.parametrize(("zone", "warnings"), [("UTC", 1), ("Europe/Oslo", 0), ("+01:00", 0)])
def test_zone_letters_in_the_header_are_held_against_the_settings(park, zone, warnings):
    result = Result(park, {"T1.csv": {"Time (CET)": stamps(), "Power (kW)": power()}}, timezone=zone)
    assert len(result.first.warnings) == warnings


def test_one_stamp_that_the_autumn_repeats_shows_the_zone(park):
    times = [datetime(2023, 10, 28, tzinfo=UTC) + 3 * n * STEP for n in range(COUNT)][::2]
    local = [moment.astimezone(ZoneInfo("Europe/Paris")) for moment in times if moment.hour in (0, 1, 4, 9, 15, 20)]
    result = Result(park, {"T1.csv": {"Time": stamps(times=local), "Power (kW)": power(count=len(local))}})
    assert result.source["timezone"] == "Europe/Berlin"


def test_the_total_of_the_phases_is_the_power(park):
    phases = {f"Power L{n}": power() / 3 for n in (1, 2, 3)}
    Result(park, {"T1.csv": {"Time": stamps(), **phases, "Power total": power()}}).tracks({"T1": A})


def test_names_tell_turbines_apart_that_share_no_time(park):
    table = stacked(plain(0, Name=["Anna"] * COUNT), plain(1, Name=["Berta"] * COUNT, Time=LATER))
    Result(park, {"a.csv": table}).tracks({"Anna": A, "Berta": B})


def test_a_lone_value_far_above_the_plateau_is_a_code(park):
    result = Result(park, {"T1.csv": plain(**{"Power (kW)": np.where(np.arange(COUNT) % 7, power(), 4095)})})
    assert (result.source["missing"], result.first.turbines["T1"].rated_kw) == ([4095], 2000)


def test_a_timer_in_another_table_is_no_second_power(park):
    timer = np.where(power() > 500, 600, np.arange(COUNT) % 30 * 10)
    other = {"Time": stamps(), "Driftstimer": timer, "Rotor speed (rpm)": rotor_rpm(power())}
    Result(park, {"T1_grid.csv": plain(), "T1_turbine.csv": other}).tracks({"T1": A})


@pytest.mark.parametrize(
    ("columns", "words"),
    [({"Torque": power() / 2}, "No column can be told to be power"), ({"Power": -power()}, "negative in production")],
)
def test_a_load_that_the_data_does_not_bear_out_is_warned_of(park, columns, words):
    result = Result(park, {"T1.csv": {"Time": stamps(), "Rotor speed (rpm)": rotor_rpm(power())} | columns})
    assert words in result.first.warnings[0]


def test_too_many_lines_above_the_header_are_named(park):
    result = Result(park, {"T1.csv": "a remark\n" * 1200 + csv(plain())})
    assert "above its header" in result.first.unfinished[0]


@pytest.mark.parametrize(("scale_m_s", "expected"), [(6.0, pytest.approx(2050, rel=0.005)), (3.0, None)])
def test_light_winds_show_the_rating_as_a_ceiling_and_a_calm_does_not(scale_m_s, expected):
    wind = scale_m_s * np.random.default_rng(0).weibull(2, 80_000)
    assert plateau(2050 * np.tanh((wind / 11) ** 3)) == expected
