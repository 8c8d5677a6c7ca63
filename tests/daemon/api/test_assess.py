import json
import shutil
from datetime import timedelta

import numpy as np
import pandas as pd
import polars as pl
import pytest

from gearwatch.daemon.api import DataError, DataWarning, assess
from tests.support.hourly import TEMPERATURES, HourlyPark, during, hourly
from tests.support.parks import GEARBOX, POWER_COLUMNS, RATED_KW, START, assert_same, steady, varying
from tests.support.process import gearwatch, status_of
from tests.support.shared import SHARED, needs_shared

ONE_ROW = 600 / (1000 * 3600)


def frame_of(rows):
    return pl.DataFrame(rows, schema=["time", "turbine", "power_kw", "speed_rpm"], orient="row")


@pytest.fixture
def gearbox(tmp_path):
    (path := tmp_path / "gearbox.toml").write_text(GEARBOX)
    return path


@pytest.mark.parametrize("interval", [timedelta(minutes=10), pd.Timedelta("10min"), np.timedelta64(600 * 10**9, "ns")])
def test_torque_gives_the_closed_form_and_leaves_no_file(gearbox, monkeypatch, interval):
    monkeypatch.chdir(gearbox.parent)
    frame = frame_of(steady(100)).select("time", "speed_rpm", torque_knm=500)
    result = assess(frame, "gearbox.toml", interval)
    assert result["turbine"]["components"]["shaft"]["damage"] == pytest.approx(100 * ONE_ROW / 8)
    assert (result.rows, result.warnings) == ({"accepted": 100}, [])
    assert list(gearbox.parent.iterdir()) == [gearbox]


def test_it_gives_the_daemons_figures_under_the_same_settings(park):
    rows = [*varying(900), *varying(700, seed=1, turbine="T2"), *varying(5, seed=2), (START, "Silent", None, None)]
    event = '[[event]]\nturbine = "T1"\nat = 2021-01-03\nfailed = ["shaft"]\n'
    correction = '[[correction]]\nturbine = "T2"\nto = 2021-01-02\nexclude = true'
    park.configure(park="commissioned = 2020-12-01\ntorque_uncertainty = 0.03", more=event + correction)
    park.write("a.csv", rows)
    status = park.ingest()
    with pytest.warns(DataWarning):
        result = assess(
            frame_of(rows),
            {"file": park.folder / "gearbox.toml"},
            interval="10min",
            commissioned="2020-12-01",
            torque_uncertainty=np.float64(0.03),
            event=[{"turbine": "T1", "at": "2021-01-03", "failed": ["shaft"]}],
            correction=[{"turbine": "T2", "to": "2021-01-02", "exclude": True}],
        )
    for turbines in (result, status["turbines"]):  # Warnings name the file.
        for turbine in turbines.values():
            turbine["warnings"] = len(turbine["warnings"])
    assert_same(dict(result), status["turbines"])
    assert (result.rows, result.field) == (status["rows"], status["field"])


def test_it_judges_the_heat_as_the_daemon_does(tmp_path):
    rows = during(hourly(130, turbines=3), 115, oil=pl.col("oil") + 6)
    park = HourlyPark(tmp_path, more="[heat]\nbaseline_until = 2021-04-15", columns=POWER_COLUMNS + TEMPERATURES)
    names = {name: f"{name}_temperature_c" for name in ("oil", "bearing", "ambient")}
    frame = rows.drop("torque").rename({"power": "power_kw", "speed": "speed_rpm", **names})
    gearbox = {"preset": "generic-2mw", "rated_power_kw": 2000, "rated_speed_rpm": 15}
    result = assess(frame, gearbox, "1h", heat={"baseline_until": "2021-04-15"})
    assert result["T1"]["heat"]["oil"]["alarm"]
    assert_same(dict(result), park.put(rows).ingest()["turbines"], rel=1e-9)


@pytest.mark.parametrize(
    "recast",
    [
        lambda frame: frame.lazy(),
        lambda frame: frame.reverse().with_columns(pl.col("turbine").cast(pl.Categorical), wind_speed=[1, 2]),
        lambda frame: frame.with_columns(pl.col("time").dt.convert_time_zone("Asia/Kolkata")),
        lambda frame: frame.with_columns(pl.col("time").dt.replace_time_zone(None).dt.cast_time_unit("ns")),
        lambda frame: frame.cast(pl.String),
        lambda frame: frame.to_pandas().assign(other=object()),
        lambda frame: frame.to_pandas().set_index(["time", "turbine"]).convert_dtypes(),
        lambda frame: frame.to_pandas().set_index("time").rename_axis("Date").tz_convert("America/Chicago"),
    ],
)
def test_the_kind_of_frame_does_not_matter(gearbox, recast):
    frame = frame_of(varying(50))
    assert assess(recast(frame), gearbox, "10min") == assess(frame, gearbox, "10min")


def test_dropped_rows_and_doubts_are_reported(gearbox):
    rows = [*steady(20), *steady(2), (None, "T1", 1.0, 1.0), (START, None, 1.0, 1.0), (START, "T1", np.nan, np.inf)]
    frame = pd.DataFrame(rows, columns=["time", "turbine", "power_kw", "speed_rpm"]).assign(oil_temperature=60)
    with pytest.warns(DataWarning) as caught:
        result = assess(frame, gearbox, "10min")
    assert result.rows == {"accepted": 20, "duplicate": 2, "unreadable_time": 1, "no_turbine": 1, "empty": 1}
    assert [str(warning.message) for warning in caught] == result.warnings
    assert "Of the frame's 25 rows" in result.warnings[0]
    assert 'meant as "oil_temperature_c"' in result.warnings[1]


def test_an_interval_that_does_not_fit_the_times_is_doubted(gearbox):
    with pytest.warns(DataWarning, match="`interval`"):
        assess(frame_of(varying(900)).gather_every(3), gearbox, "10min")


@pytest.mark.parametrize(
    ("recast", "arguments", "message"),
    [
        (lambda frame: frame.to_dict(), {}, "a polars or a pandas DataFrame"),
        (lambda frame: frame.rename({"time": "when"}), {}, 'no column "time".*"when"'),
        (lambda frame: frame.drop("power_kw"), {}, 'no column "power_kw" or "torque_knm"'),
        (lambda frame: frame.clear(), {}, "no rows"),
        (lambda frame: frame.with_columns(pl.col("time").dt.epoch()), {}, "datetime type"),
        (lambda frame: frame.with_columns(time=pl.lit("soon")), {}, "soon"),
        (lambda frame: frame.with_columns(speed_rpm=pl.lit("fast")), {}, '"speed_rpm" holds text'),
        (lambda frame: frame.with_columns(power_kw=None, speed_rpm=None), {}, "no row with a time and a value"),
        (lambda frame: frame.with_columns(power_kw=1000 * RATED_KW), {}, "likely in W"),
        (lambda frame: frame.with_columns(time=pl.lit("01/02/2020 10:00")), {}, "in two ways"),
        (lambda frame: frame.with_columns(interval_s=60.0), {}, '"interval_s" holds 60'),
        (lambda frame: frame, {"interval": 600}, "interval: 600 is not a duration"),
        (lambda frame: frame, {"gearbox": "typical-2m"}, 'nearest is "typical-2mw"'),
        (lambda frame: frame, {"comissioned": "2020-01-01"}, 'nearest is "commissioned"'),
    ],
)
def test_wrong_input_gets_a_clear_error(gearbox, recast, arguments, message):
    with pytest.raises(DataError, match=message):
        assess(recast(frame_of(steady(20))), **{"gearbox": gearbox, "interval": "10min"} | arguments)


@needs_shared
def test_kelmarsh_equals_status(tmp_path):
    gearbox = shutil.copyfile(SHARED / "reference/three-parts.toml", tmp_path / "three-parts.toml")
    settings = (SHARED / "reference/kelmarsh.toml").read_text().replace("../data", str(SHARED / "data"))
    (config := tmp_path / "park.toml").write_text(settings)
    gearwatch("ingest", "-c", config)
    names = {"Date and time": "time", "Power (kW)": "power_kw", "Rotor speed (RPM)": "speed_rpm"}
    frame = pd.read_csv(SHARED / "data/kelmarsh-1-2021H1.csv").rename(columns=names).assign(turbine="K1")
    frame["time"] = pd.to_datetime(frame["time"], format="%d/%m/%Y %H:%M")
    with pytest.warns(DataWarning, match="empty"):
        result = assess(frame, gearbox, "10min", gaps="ignore", forecast="mean")
    assert_same(json.loads(json.dumps(result)), status_of(config)["turbines"], rel=1e-9)
