import math
import os
import re
import time
from datetime import datetime
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from gearwatch.daemon.demo.sample import write_sample
from gearwatch.daemon.demo.temperatures import temperatures
from gearwatch.daemon.demo.turbine import readings
from gearwatch.daemon.demo.wind import weather
from tests.support.process import Daemon, gearwatch
from tests.support.shared import CHECKOUT


def test_the_demo_is_shaped_like_the_papers_park_and_keeps_growing(tmp_path):
    with Daemon("demo", cwd=tmp_path, env=os.environ | {"TMPDIR": str(tmp_path)}) as daemon:
        status = daemon.wait_until_ready().status()
        turbines = status["turbines"]
        assert len(turbines) == 14
        assert (status["files"]["refused"], status["file_reports"]) == (0, [])
        for name, result in turbines.items():
            first_s, last_s = (
                datetime.fromisoformat(result[key]).timestamp() for key in ("first_sample", "last_sample")
            )
            assert (last_s - first_s) / (365.25 * 86400) == pytest.approx(4.5, abs=0.01)
            assert time.time() - last_s < 600
            assert result["forecast"] == "seasonal"
            assert result["warnings"] == [] or name == "T04"
            assert 0.95 < result["coverage"] < 1
        wear = {name: result["components"]["sun_gear"]["damage"] for name, result in turbines.items()}
        assert max(wear["T07"], wear["T08"]) < min(wear[corner] for corner in ("T01", "T05", "T10", "T14"))
        renewed = [n for n, r in turbines.items() if r["components"]["planet_bearing"]["since"] != r["commissioned"]]
        assert renewed == ["T10"]
        assert (status["field"]["failures"], status["field"]["turbine_years"]) == (5, pytest.approx(14 * 4.5, abs=0.1))

        before_s = turbines["T01"]["measured_seconds"]
        daemon.wait_for(lambda: daemon.status()["turbines"]["T01"]["measured_seconds"] > before_s, "new data")
        folder = Path(re.search(r"status -c (\S+)", daemon.log)[1]).parent
        daemon.process.terminate()
        assert daemon.process.wait(60) == 0
        assert not folder.exists()


def test_the_demo_keeps_out_of_a_folder_with_other_files(park):
    done = gearwatch("demo", "--once", "--dir", park.folder)
    assert (done.returncode, "Name a new or empty folder" in done.stderr) == (2, True)


def test_the_readings_depend_on_the_time_alone_and_winter_is_windier():
    time_s = 1_609_459_200 + 3600.0 * np.arange(3 * 8766)
    whole = readings(3, weather(time_s))
    assert readings(3, weather(time_s[5000:5100])).equals(whole[5000:5100])
    power = dict(whole.group_by(pl.col("time").dt.quarter()).agg(pl.mean("power_kw")).rows())
    assert power[1] > 1.3 * power[3]


def warmth(rows, cooler_fails_s=math.inf):
    time_s = 600.0 * np.arange(len(rows))
    return temperatures(3, weather(time_s), rows, cooler_fails_s)


def steady(count, power_kw, oil_c):
    return pl.DataFrame({"power_kw": [power_kw] * count, "rotor_rpm": 17.1, "oil_c": oil_c})


def test_the_oil_follows_a_step_in_load_with_a_lag_of_40_minutes():
    idle, loaded = steady(30, 0.0, 50.0), steady(30, 2050.0, 64.0)
    rise_k = warmth(pl.concat([idle, loaded]))["oil_c"] - warmth(pl.concat([idle, idle]))["oil_c"]
    assert rise_k[[29, 33, 59]] == pytest.approx([0, 14 * (1 - 1 / math.e), 14], abs=0.25)


@pytest.mark.parametrize(("power_kw", "excess_k"), [(0.0, 0), (2050.0, 12)])
def test_a_clogged_cooler_warms_oil_and_bearing_only_under_load(power_kw, excess_k):
    rows = steady(30, power_kw, 60.0)
    sound, clogged = warmth(rows), warmth(rows, cooler_fails_s=-1e9)
    for column, expected in (("oil_c", excess_k), ("bearing_c", excess_k), ("ambient_c", 0)):
        assert clogged[column] - sound[column] == pytest.approx(expected, abs=0.11)


def test_the_sample_data_is_what_its_generator_writes(tmp_path):
    write_sample(tmp_path)
    for path in tmp_path.glob("*/*"):
        read = pl.read_parquet if path.suffix == ".parquet" else lambda file: pl.read_csv(file, skip_lines=1)
        written, shipped = read(path), read(CHECKOUT / "sample_data" / path.relative_to(tmp_path))
        assert written.select("time", "turbine").equals(shipped.select("time", "turbine"))
        # Another processor may round a sine, and so a last digit, the other way.
        assert written.drop("time", "turbine").to_numpy() == pytest.approx(
            shipped.drop("time", "turbine").to_numpy(), abs=1.2
        )
    assert len(list(tmp_path.glob("*/*"))) == 4
