"""Wherever the turbine and the signals stand, they give the same samples."""

import math

import pytest

from gearwatch.connectors.samples import HEAT_SIGNALS, RefusedError, SkippedError
from gearwatch.daemon.settings.source import Source
from tests.support.exports import COLUMNS, HEADER, ROWS, START, expected, read, spec, text, without
from tests.support.packing import workbook, zipped

FIRST = [row for row in ROWS if row[1] == "T1"]
ONE_TURBINE = text([[row[0], *row[2:]] for row in FIRST], header=[HEADER[0], *HEADER[2:]])


def named(power, speed, oil, **more):
    names = {"power": power, "speed": speed, "oil_temperature": oil}
    return without("turbine", **{key: COLUMNS[key] | {"name": name} for key, name in names.items()}) | more


@pytest.mark.parametrize(
    ("name", "preamble", "keys"),
    [
        ("a.csv", "", {"turbine": "T1"}),
        ("a.csv", "# Turbine type: X\n# Turbine: T1\n", {"turbine_preamble": "Turbine", "turbine": "other"}),
        ("a.csv", "Anlage,T1,,,\n", {"turbine_preamble": "Anlage"}),
        ("T1_2021_03.CSV", "", {"turbine_pattern": "{turbine}_*.csv"}),
        ("data_T1.csv", "", {"turbine_pattern": "data_{turbine}"}),
        ("T1/2021/march.csv", "", {"turbine_pattern": "{turbine}/*/*.csv"}),
        ("wtg01.csv", "", {"turbine_pattern": "{turbine}.csv", "rename": {"WTG01": "T1"}}),
    ],
)
def test_one_file_per_turbine(save, name, preamble, keys):
    assert read(save(preamble + ONE_TURBINE, name), columns=without("turbine"), **keys).samples == expected(FIRST)


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        (ONE_TURBINE, {"turbine_pattern": "{turbine}_*.csv"}, "does not fit turbine_pattern"),
        (ONE_TURBINE, {"turbine_preamble": "Turbine"}, 'no line above its header reads "Turbine: NAME"'),
        (f"# Turbine: A\n{ONE_TURBINE}# Turbine: B\n{ONE_TURBINE}", {"turbine_preamble": "Turbine"}, "another turbine"),
    ],
    ids=["pattern", "preamble", "two files joined"],
)
def test_a_file_whose_turbine_is_not_known_is_refused(save, content, keys, message):
    with pytest.raises(RefusedError, match=message):
        read(save(content), columns=without("turbine"), **keys)


def test_a_wide_file(save):
    header = ["Time", "P_T1", "P_T2", "P_T1_min", "P_total", "n T1", "n T2", "T1 oil", "T2 oil"]
    pairs = zip(ROWS[::2], ROWS[1::2], strict=True)
    table = [[a[0], a[3], b[3], 0.0, a[3] + b[3], a[4], b[4], a[5], b[5]] for a, b in pairs]
    result = read(save(text(table, header=header)), columns=named("P_{turbine}", "n {turbine}", "{turbine} oil"))
    assert result.samples == expected()
    assert result.warnings == ['The ids "total" lack some of the columns, and are left out.']


def test_a_wide_file_tells_a_signal_from_its_statistics(save):
    columns = {"time": "Time", "power": {"name": "P_{turbine}", "unit": "kW", "std": "P_{turbine}_sd"}}
    path = save(text([[START, 1.0, 2.0]], header=["Time", "P_1_sd", "P_1"]))
    assert list(read(path, columns=columns, signals=["power_kw", "power_kw_std"]).samples.values()) == [(2.0, 1.0)]


@pytest.mark.usefixtures("any_batches")
@pytest.mark.parametrize("turbine_in", ["the tag", "a column"])
def test_a_historians_file(save, turbine_in):
    prefix = "Park.{turbine}." * (turbine_in == "the tag")
    table = [
        [prefix.format(turbine=row[1]) + tag, row[1], row[0], value]
        for row in ROWS
        for tag, value in zip(("State", "P", "n", "Oil"), ("Running", *row[3:]), strict=True)
    ]
    columns = named(f"{prefix}P", f"{prefix}n", f"{prefix}Oil", tag="Tag", value="Value")
    columns |= {} if prefix else {"turbine": "Unit"}
    header = ["Tag", "Unit", "Time", "Value"]
    result = read(save(text(table, header=header)), columns=columns)
    assert (result.samples, result.dropped, result.warnings) == (expected(), {"other_tag": len(ROWS)}, [])
    with pytest.raises(SkippedError, match="none of its tags"):
        read(save(text(table[::4], header=header)), columns=columns)


def test_signals_in_separate_tables(save):
    path = save(text([[*row[:2], row[5]] for row in ROWS], header=[*HEADER[:2], HEADER[5]]))
    assert read(path, separate_tables=True).samples == expected([[*row[:3], None, None, row[5]] for row in ROWS])
    with pytest.raises(RefusedError, match="add separate_tables = true"):
        read(save(text([row[:4] for row in ROWS], header=HEADER[:4])))


def test_units_are_converted(save):
    columns = {
        "time": "t",
        "power": {"name": "P", "unit": "MW"},
        "torque": {"name": "M", "unit": "Nm", "shaft": "generator"},
        "speed": {"name": "w", "unit": "rad/s", "shaft": "rotor"},
        "oil_temperature": {"name": "oil", "unit": "degF"},
    }
    path = save(text([[START, 1.5, 9000.0, math.pi / 2, 140.0]], header=["t", "P", "M", "w", "oil"]))
    signals = ["power_kw", "generator_torque_knm", "rotor_speed_rpm", "oil_temperature_c"]
    (values,) = read(path, columns=columns, turbine="T1", signals=signals).samples.values()
    assert values == pytest.approx((1500, 9, 15, 60))


PROFILES = {
    "greenbyte": (
        '# Turbine: T1\r\n#\r\n# Date and time,"Potential power (kW)",Power (kW),"Power, Minimum (kW)",'
        "Rotor speed (RPM),Gear oil temperature (°C)\r\n"
        "2021-03-12 22:00:00,NaN,NaN,NaN,NaN,NaN\r\n2021-03-12 22:00:00,1,900,800,14,55\r\n"
        "2021-03-12 22:00:00,NaN,NaN,NaN,NaN,NaN\r\n"
    ),
    "engie": "Wind_turbine_name;Date_time;P_avg;Rs_avg;Rm_avg;Gost_avg\nT1;2021-03-12T23:00:00+01:00;900;14;5;55\n",
    "edp": (
        "Turbine_ID,Timestamp,Rtr_RPM_Avg,Gear_Oil_Temp_Avg,Grd_Prod_Pwr_Avg\nT1,2021-03-12T22:00:00+00:00,14,55,900\n"
    ),
    "siemens": (
        "TimeStamp,StationId,wtc_ActPower_mean,wtc_MainSRpm_mean,wtc_GeOilTmp_mean\n2021-03-12 22:10,T1,900,14,55\n"
    ),
}


@pytest.mark.parametrize("profile", PROFILES)
def test_a_profile_reads_its_published_layout(save, profile):
    source = spec(columns={}, profile=profile, timezone=None, stamp=None, interval=None)
    assert read(save(PROFILES[profile]), source).samples == expected([[START, "T1", 0, 900, 14, 55]])


@pytest.mark.parametrize(
    ("name", "member", "pattern"),
    [
        ("T1.xlsx", "Sheet1", "{turbine}"),
        ("T1_march.xlsx", "Data_1", "{turbine}_*"),
        ("T1/march.xlsx", "Messwerte", "{turbine}/*"),
        ("T1.xlsx", "Messwerte", "{turbine}.xlsx"),
        ("march.xlsx", "T1", "{turbine}"),
        ("march.xlsx", "T1", "*.xlsx/{turbine}"),
        ("T1.zip", "export.csv", "{turbine}"),
        ("T1.zip", "2021-03.csv", "{turbine}"),
        ("march.zip", "T1.csv", "{turbine}"),
        ("march.zip", "T1/a.csv", "{turbine}/*"),
    ],
)
def test_a_sheet_or_a_member_names_the_turbine_only_if_it_can(save, name, member, pattern):
    content = workbook({member: [HEADER, *FIRST]}) if name.endswith("xlsx") else zipped({member: ONE_TURBINE})
    assert read(save(content, name), columns=without("turbine"), turbine_pattern=pattern).samples == expected(FIRST)


def test_a_wildcard_in_the_names_of_a_wide_file(save):
    columns = {"time": "Time", "power": {"name": "{turbine}_Power (*)", "unit": "kW"}}
    path = save(text([[START, 1.0, 2.0]], header=["Time", "W_1_Power (17)", "W_2_Power (18)"]))
    samples = read(path, columns=columns, signals=["power_kw"]).samples
    assert samples == expected([[START, "W_1", 0, 1], [START, "W_2", 0, 2]])


@pytest.mark.parametrize(("value", "keys"), [(250_000.0, {"unit": "Wh"}), (0.75, {"unit": "kW", "scale": 2000})])
def test_power_as_the_energy_of_an_interval_or_as_a_share(save, value, keys):
    path = save(text([[START, value]], header=["t", "P"]))
    result = read(path, columns={"time": "t", "power": {"name": "P"} | keys}, turbine="T1", signals=["power_kw"])
    assert list(result.samples.values()) == [pytest.approx((1500,))]


def test_a_profile_reads_the_temperatures_for_heat_but_makes_no_sample_of_them_alone(save):
    source = spec(columns={}, profile="edp", timezone=None, stamp=None, interval=None)
    header = ["Timestamp", "Turbine_ID", "Grd_Prod_Pwr_Avg", "Amb_Temp_Avg", "Gear_Bear_Temp_Avg"]
    path = save(text([[START, "T1", 900.0, 8.0, 61.0], [START, "T2", "", 8.0, 20.0]], header=header))
    result = read(path, source, signals=HEAT_SIGNALS)
    assert (result.samples, result.dropped) == (expected([[START, "T1", 0, 8, 61]]), {"empty": 1})


def test_a_source_without_newer_keys_keeps_the_fingerprint_of_the_first_release():
    keys = {"path": ".", "timezone": "UTC", "stamp": "start", "interval": "10min", "columns": COLUMNS}
    assert Source.model_validate(keys).fingerprint() == "e34b3cf94d7abe6f"
