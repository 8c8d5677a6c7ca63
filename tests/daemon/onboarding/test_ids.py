"""Which turbine `init` takes each row for. All the data is synthetic."""

import zipfile

import polars as pl
import pytest
import xlsxwriter

from tests.support.evidence import COUNT, LATER, START, STEP, A, B, C, Result, csv, kwh, plain, power, stacked, stamps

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


def test_a_turbine_without_values_is_listed(park):
    silent = {"Time": stamps(), "Power (kW)": [""] * COUNT, "Turbine": ["K2"] * COUNT}
    assert Result(park, {"a.csv": stacked(plain(Turbine=["K1"] * COUNT), silent)}).first.turbines["K2"] is None


def test_a_power_that_lacks_its_id_is_not_left_out_in_silence(park):
    result = Result(park, {"a.csv": {"Time": stamps(), "Power": power(), "Power.1": power(1), "Power.2": power(2)}})
    assert '"Power" names no turbine' in result.first.warnings[0]


def test_a_part_of_a_hash_is_no_turbine(park):
    files = {"report_f159077a.csv": plain(), "report_f8c01d22.csv": plain(1, Time=LATER)}
    Result(park, files).tracks({"T01": A + B}, hours=96)


def test_a_slot_of_the_day_is_no_turbine(park):
    result = Result(park, {"T1.csv": plain(Time=stamps("%F"), Period=[n % 144 + 1 for n in range(COUNT)])})
    assert "missing hour column" in result.turbines["T1"]["warnings"][0]


def test_names_tell_turbines_apart_that_share_no_time(park):
    table = stacked(plain(0, Name=["Anna"] * COUNT), plain(1, Name=["Berta"] * COUNT, Time=LATER))
    Result(park, {"a.csv": table}).tracks({"Anna": A, "Berta": B})
