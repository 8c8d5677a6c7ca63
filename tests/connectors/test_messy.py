"""Quality columns, farms, headers of several rows or of none, and units in the cells. All the data is synthetic."""

from datetime import timedelta

import polars as pl
import pytest

from gearwatch.connectors.samples import RefusedError, SkippedError
from tests.support.exports import COLUMNS, HEADER, ROWS, expected, lines, read, rows, spec, text, without
from tests.support.packing import workbook

WIDE = without(
    "turbine",
    "oil_temperature",
    power={"name": "{turbine} Power (kW)", "unit": "kW"},
    speed={"name": "{turbine} Speed (rpm)", "unit": "rpm", "shaft": "rotor"},
)
SIDE_BY_SIDE = [[a[0], a[3], a[4], b[3], b[4]] for a, b in zip(ROWS[::2], ROWS[1::2], strict=True)]
WITHOUT_OIL = {key: (*values[:2], None) for key, values in expected().items()}


@pytest.mark.parametrize(
    ("good", "sound", "bad"),
    [([192], "192.0", "24"), (["good*"], "Good (local override)", "Bad"), ([True], "TRUE", ""), ([""], "", "Stale")],
)
def test_a_row_of_bad_quality_is_a_gap(save, any_batches, good, sound, bad):
    table = [[*row, bad if n % 5 == 0 else sound] for n, row in enumerate(ROWS)]
    table[0][3] = "I/O Timeout"
    result = read(save(text(table, header=[*HEADER, "Q"])), spec(COLUMNS | {"quality": "Q"}, good=good))
    assert result.samples == expected([row for n, row in enumerate(ROWS) if n % 5])
    assert (result.dropped, result.warnings) == ({"bad_quality": 8}, [])


def test_a_signal_of_one_turbine_may_have_a_quality_of_its_own(tmp_path):
    names = ["Time", "T1 Power (kW)", "T1 Speed (rpm)", "T2 Power (kW)", "T2 Speed (rpm)"]
    frame = pl.DataFrame(SIDE_BY_SIDE, schema=names, orient="row").with_columns(**{"T1 ok": True, "T2 ok": False})
    frame.write_parquet(tmp_path / "a.parquet")
    columns = WIDE | {"speed": WIDE["speed"] | {"quality": "{turbine} ok"}}
    assert read(tmp_path / "a.parquet", spec(columns, good=[True])).samples == {
        (turbine, us): (kw, rpm if turbine == "T1" else None, None)
        for (turbine, us), (kw, rpm, _) in expected().items()
    }


def test_a_bad_quality_ends_a_hold(save):
    table = [[*row, quality] for row, quality in zip(rows(7, turbines="A")[::3], (192, 24, 192), strict=True)]
    result = read(save(text(table, header=[*HEADER, "Q"])), spec(COLUMNS | {"quality": "Q"}, good=[192], hold="2h"))
    assert list(result.samples) == list(expected(rows(3, turbines="A")))


def test_a_wrong_list_of_good_values_is_warned_of_and_a_missing_one_refused(save):
    table = text([[*row, 0] for row in rows(100)], header=[*HEADER, "Q"])
    assert "not in `good`" in read(save(table), spec(COLUMNS | {"quality": "Q"}, good=[192])).warnings[0]
    with pytest.raises(ValueError, match="needs its good values"):
        spec(COLUMNS | {"quality": "Q"})


def test_the_farm_goes_before_the_id(save, tmp_path):
    table = text([[*row, "North" if n else ""] for n, row in enumerate(ROWS)], header=[*HEADER, "Farm"])
    result = read(save(table), spec(COLUMNS | {"farm": "Farm"}, rename={"North-T2": "T2"}))
    assert ({turbine for turbine, _ in result.samples}, result.dropped) == ({"North-T1", "T2"}, {"no_turbine": 1})
    (path := tmp_path / "South" / "a.csv").parent.mkdir()
    path.write_text(text(), encoding="utf-8")
    assert {turbine for turbine, _ in read(path, farm_pattern="{farm}/*").samples} == {"South-T1", "South-T2"}
    with pytest.raises(RefusedError, match="does not fit farm_pattern"):
        read(path, farm_pattern="park_{farm}/*")


@pytest.mark.parametrize(
    "header",
    [
        ",T1,,T2,\nTime,Power (kW),Speed (rpm),Power (kW),Speed (rpm)",
        "Monthly report\n\nTime,T1,,T2\n,Power (kW),Speed (rpm),Power (kW),Speed (rpm)",
        ",T1,,T2,\nTime,Power,Speed,Power,Speed\n,kW,rpm,kW,[rpm]",
        "turbine,T1,T1,T2,T2\nsignal,Power (kW),Speed (rpm),Power (kW),Speed (rpm)\nTime,,,,",
        "Time,T1,T1,T2,T2\nUnnamed: 0_level_1,Power (kW),Speed (rpm),Power (kW),Speed (rpm)",
    ],
)
def test_a_header_of_several_rows_is_joined(save, header):
    cells = [[cell or None for cell in line.split(",")] for line in header.split("\n")]
    naive = [[time.replace(tzinfo=None), *values] for time, *values in SIDE_BY_SIDE]
    for content in f"{header}\n{text(SIDE_BY_SIDE, header=None)}", workbook({"Data": [*cells, *naive]}):
        result = read(save(content), spec(WIDE))
        assert (result.samples, result.dropped, result.warnings) == (WITHOUT_OIL, {}, [])


@pytest.mark.parametrize("top", ["", "Export\n\n"])
def test_columns_without_a_header_are_given_by_position(save, any_batches, top):
    columns = {"time": 1, "turbine": 2} | {
        key: COLUMNS[key] | {"name": n} for n, key in enumerate(list(COLUMNS)[2:], 4)
    }
    first = read(save(top + text(ROWS[:1], header=None)), spec(columns))
    rest = read(path := save(top + text(header=None)), spec(columns), bookmark=first.reading.bookmark)
    assert (first.samples | rest.samples, rest.warnings) == (expected(), [])
    with pytest.raises(SkippedError, match="It has no header row"):
        read(path)


def test_units_in_the_cells_are_converted(save, any_batches):
    table = [
        [time, turbine, wind, f"{kw * 1000} W" if n % 2 else f"{kw}kW", f"{rpm} 1/min", f"{oil * 1.8 + 32} °F"]
        for n, (time, turbine, wind, kw, rpm, oil) in enumerate(ROWS)
    ]
    table[0][3] = "12 kvar"
    result = read(save(text(table)))
    wanted = expected() | {next(iter(expected())): (None, *ROWS[0][4:])}
    assert result.samples == {key: pytest.approx(values) for key, values in wanted.items()}
    assert result.warnings == ['Column "Power (kW)" holds text such as "12 kvar", which counts as missing.']


def test_two_spellings_of_an_id_are_warned_of_until_they_are_renamed(save):
    path = save(text().replace("T1", "t1", 1))
    assert 'add rename = { "t1" = "T1" }' in read(path).warnings[0]
    result = read(path, rename={"t1": "T1"})
    assert (result.samples, result.warnings) == (expected(), [])


def test_a_turned_sign_swaps_the_least_and_the_greatest(save):
    power = {"name": "P", "unit": "kW", "std": "S", "min": "L", "max": "H", "scale": -1, "wraps_at": 65536}
    table = lines([[ROWS[0][0], "T1", 65036, 40, 64936, 3]], header=["Time", "Turbine", "P", "S", "L", "H"])
    signals = [f"power_kw{part}" for part in ("", "_std", "_min", "_max")]
    result = read(save("\n".join(table)), spec(without("speed", "oil_temperature", power=power)), signals=signals)
    assert list(result.samples.values()) == [(500, 40, -3, 600)]


def test_stamps_up_to_a_minute_off_lie_on_their_grid(save):
    table = [[time + timedelta(seconds=(-60, 60, 17)[n % 3]), *rest] for n, (time, *rest) in enumerate(ROWS)]
    result = read(save(text(table)))
    assert (result.samples, result.warnings) == (expected(), [])
