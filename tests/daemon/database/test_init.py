"""`init` and `check` on a database."""

import tomllib
from datetime import date

import pytest
from typer.testing import CliRunner

from gearwatch.daemon.cli.app import app
from gearwatch.daemon.errors import UserError
from gearwatch.daemon.onboarding._tables import patterns_of
from tests.support.databases import Sqlite, database_source
from tests.support.parks import START, STEP, steady

COUNT = 400


def turbine_rows(shift=0):
    """Time, power and rotor speed of a 3 MW turbine that turns at 8 rpm + 2 rpm per MW."""
    powers = [float(min(10 * ((i + shift) % COUNT), 3000)) for i in range(COUNT)]
    return [(START + i * STEP, power, 8 + power / 500) for i, power in enumerate(powers)]


@pytest.fixture
def scada(park):
    return Sqlite(park.folder / "scada.db")


def fill(scada, table, columns, rows):
    scada.execute(f"CREATE TABLE {table} ({columns})")
    scada.insert(rows, table)


def command(park, *arguments):
    done = CliRunner().invoke(app, [*arguments, "-c", str(park.config)], catch_exceptions=False)
    return done.exit_code, " ".join(done.output.split())


def initialised(park, scada, *tables):
    """The sources that init writes, what it says, and the turbines that are then tracked whole."""
    _, shown = command(park, "init", scada.url, "--force", *(word for own in tables for word in ("--table", own)))
    turbines = park.ingest()["turbines"]
    assert {own["measured_seconds"] for own in turbines.values()} == {600 * COUNT}
    return tomllib.loads(park.config.read_text())["source"], shown, sorted(turbines)


def test_a_long_table_among_others(park, scada):
    rows = [(time, name, *rest) for shift, name in enumerate(("A1", "B2")) for time, *rest in turbine_rows(50 * shift)]
    fill(scada, "tenmin", '"Time stamp", Unit, "Active power (kW)", "Rotor speed (rpm)"', rows)
    scada.execute("CREATE TABLE users (name, phone)")
    code, shown = command(park, "init", scada.url)
    assert (code, '--table "tenmin" power, speed' in shown, "users" in shown) == (0, True, False)

    (source,), _, turbines = initialised(park, scada, "TenMin")
    assert source["query"] == 'SELECT * FROM tenmin WHERE "Time stamp" >= :since AND "Time stamp" < :until'
    assert (source["database"], source["history_from"]) == ("sqlite:///scada.db", date(2021, 1, 1))
    assert turbines == ["A1", "B2"]
    with pytest.raises(UserError, match='no table "tenmim". The nearest is "tenmin"'):
        initialised(park, scada, "tenmim")


def test_vestas_has_a_table_for_each_turbine(park, scada):
    others = [f"Counter_{letter}{number}" for letter in "xyz" for number in range(12)]
    columns = ", ".join(["PCTimeStamp, Grd_Prod_Pwr_Avg, Rtr_RPM_Avg", *others])
    for shift, turbine in enumerate((41234, 41235)):
        rows = [(*row, *[row[1] % 7 + 0.5] * len(others)) for row in turbine_rows(50 * shift)]
        fill(scada, f"T_{turbine}_AP10MinData", columns, rows)
    assert '--table "T_{turbine}_AP10MinData" power, speed, in 2 tables' in command(park, "init", scada.url)[1]

    (source,), shown, turbines = initialised(park, scada, "T_41234_AP10MinData")
    assert (turbines, 'use --table "T_{turbine}_AP10MinData"' in shown) == (["41234"], True)
    (source,), _, turbines = initialised(park, scada, "T_{turbine}_AP10MinData")
    assert (source["profile"], source["turbines"], turbines) == ("vestas", ["41234", "41235"], ["41234", "41235"])
    assert "Counter" not in source["query"]


def test_siemens_has_a_table_for_each_kind_of_signal(park, scada):
    rows = [(time, station, *rest) for station in (231, 232) for time, *rest in turbine_rows(station)]
    fill(scada, "tblSCTurGrid", "TimeStamp, StationId, wtc_ActPower_mean", [row[:3] for row in rows])
    fill(scada, "tblSCTurbine", "TimeStamp, StationId, wtc_MainSRpm_mean", [(*row[:2], row[3]) for row in rows])
    sources, _, turbines = initialised(park, scada, "tblSCTurGrid", "tblSCTurbine")
    assert ([source["profile"] for source in sources], turbines) == (["siemens"] * 2, ["231", "232"])


def test_a_wide_table_and_one_of_tags_in_milliseconds(park, scada):
    wide = [(*one, *other[1:]) for one, other in zip(turbine_rows(), turbine_rows(50), strict=True)]
    names = [f"{turbine} {signal}" for turbine in ("WT1", "WT2") for signal in ("Power kW", "Rotor speed rpm")]
    fill(scada, "wide", ", ".join(["ts", *(f'"{name}"' for name in names)]), wide)
    assert initialised(park, scada, "wide")[2] == ["WT1", "WT2"]

    scada.stamp = lambda moment: 1000 * int(moment.timestamp())
    tagged = [(time, name, value) for time, *values in wide for name, value in zip(names, values, strict=True)]
    fill(scada, "history", "t_stamp, tagpath, floatvalue", tagged)
    assert '--table "history" tags and their values' in command(park, "init", scada.url)[1]
    (park.folder / "state").rename(park.folder / "old")
    assert initialised(park, scada, "history")[2] == ["WT1", "WT2"]


def test_a_table_for_each_month_is_no_table_for_each_turbine():
    tables = ["data_1_2024_01", "data_1_2024_02", "T1_10min", "T2_10min", "T3_10min", "T1_1min"]
    assert list(patterns_of(tables).values())[:5] == [*tables[:2], *["T{turbine}_10min"] * 3]


def test_check_shows_the_latest_rows_and_stores_nothing(park, scada):
    park.configure(sources=database_source(scada.url))
    code, shown = command(park, "check")
    assert (code, "scada.db is no file" in shown, scada.path.exists()) == (1, True, False)
    scada.create().insert(steady(9))
    code, shown = command(park, "check")
    assert (code, "T1 2021-01-01T00:00:00Z 1570.8 15" in shown, "Accepted 9 rows" in shown) == (0, True, True)
    assert not (park.folder / "state").exists()
