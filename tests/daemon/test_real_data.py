"""Real exports, from the files to the published figures."""

import json
import shutil
import statistics

import pytest

from benchmarks.backtest import backtest, histories
from gearwatch.daemon.park.loading import load_park
from tests.support.parks import ParkFolder
from tests.support.process import Daemon, status_of
from tests.support.shared import SHARED, needs_shared

pytestmark = needs_shared
DATA = SHARED / "data"


@pytest.mark.parametrize(("gearbox", "tolerance"), [("three-parts", 1e-6), ("three-parts-oiled", 1e-3)])
def test_kelmarsh_matches_the_reference_in_status_and_metrics(tmp_path, gearbox, tolerance):
    reference = SHARED / "reference"
    shutil.copyfile(reference / f"{gearbox}.toml", tmp_path / "three-parts.toml")
    config = tmp_path / "park.toml"
    config.write_text((reference / "kelmarsh.toml").read_text().replace("../data", str(DATA)))
    expected = json.loads((reference / f"kelmarsh.{gearbox}.json").read_text())["turbines"]["K1"]

    with Daemon("run", "-c", config) as daemon:
        daemon.wait_until_ready()
        result = status_of(config)["turbines"]["K1"]

        def check(stored, value, metric, **labels):
            assert stored == pytest.approx(value, rel=tolerance)
            assert daemon.metric(f"gearwatch_{metric}", park="kelmarsh", turbine="K1", **labels) == stored

        assert result["measured_seconds"] == expected["measured_seconds"]
        assert 1 - result["reliability"] == pytest.approx(1 - expected["reliability"], rel=tolerance)
        suffixes = {"reliability": "_ratio", "used_capacity": "", "rul_seconds": ""}
        for key, suffix in suffixes.items():
            check(result[key], expected[key], f"gearbox_{key}{suffix}")
        for mission, risk in expected["mission_risk"].items():
            check(result["mission_risk"][mission], risk, "gearbox_mission_risk_ratio", mission=mission)
        for name, component in expected["components"].items():
            for key, suffix in (suffixes | {"damage": "_ratio"}).items():
                check(result["components"][name][key], component[key], f"component_{key}{suffix}", component=name)
    # The preamble of the turbine's status log states a production of 2,514,534 kWh.
    assert result["energy_joules"] == pytest.approx(2_514_534 * 3.6e6, rel=0.002)


def tracked(tmp_path, scaling, source, preset="typical-2mw"):
    park = ParkFolder(tmp_path)
    park.config.write_text(f'[park]\nname = "real"\ngearbox = {{ preset = "{preset}", {scaling} }}\n{source}')
    return park.ingest()


def test_marge_gives_nine_turbines(tmp_path):
    source = f"""
    [[source]]
    path = "{DATA}/marge-2020-02.parquet"
    timezone = "UTC"
    stamp = "end"
    interval = "10min"
    [source.columns]
    time = "dtTimeStamp"
    turbine = "TurbineName"
    power = {{ name = "ActivePowerMean", unit = "kW", std = "ActivePowerSD" }}
    speed = {{ name = "GenRpmMean", unit = "rpm", shaft = "generator" }}
    """
    turbines = tracked(tmp_path, "rated_power_kw = 1900, ratio = 103.3", source)["turbines"].values()
    assert [result["warnings"] for result in turbines] == [[]] * 9
    assert all(result["components"]["planet_bearing"]["scatter_damage"] > 0 for result in turbines)


def test_la_haute_borne_gives_four_turbines_with_its_duplicates_counted_once(tmp_path):
    source = f'[[source]]\npath = "{DATA}/la-haute-borne-2014-2015.csv.gz"\nprofile = "engie"'
    status = tracked(tmp_path, "rated_power_kw = 2050, rated_speed_rpm = 17.1", source)
    assert status["rows"]["duplicate"] == 48
    assert [result["forecast"] for result in status["turbines"].values()] == ["seasonal"] * 4
    assert sum(result["measured_seconds"] for result in status["turbines"].values()) == 600 * status["rows"]["accepted"]


def test_la_haute_borne_has_a_believable_risk_and_a_range_that_holds(tmp_path):
    source = f'[[source]]\npath = "{DATA}/la-haute-borne-2014-2015.csv.gz"\nprofile = "engie"'
    scaling = "rated_power_kw = 2050, rated_speed_rpm = 17.1"
    status = tracked(tmp_path, scaling, f"commissioned = 2009-01-15\n{source}", "generic-2mw")
    for result in status["turbines"].values():
        assert (result["mission_risk"]["30d"] > 0, result["warnings"], result["standstill_seconds"]) == (True, [], 0)
        assert result["any_cause_risk"]["1y"] == pytest.approx(0.1142, abs=0.002)
    month, *lives = (new for new, _ in backtest(histories(load_park(tmp_path / "park.toml"))).values())
    assert (month.trials, month.zeros, month.tenfold) == (192, 0, 0)
    assert (month.mean_error <= 0.5, month.held >= 0.8, month.width <= 15) == (True, True, True)
    assert [life.held >= 0.8 for life in lives] == [True] * 3


def test_edps_logbook_updates_the_field_rate(tmp_path):
    """Gamma(4, 24.005): two failures in four turbines' two years. T09 is in the logbook, and has no signals."""
    rows = [line for line in (DATA / "edp-failures.csv").read_text().splitlines() if ",GEARBOX," in line]
    (tmp_path / "log.csv").write_text("\n".join(["Turbine_ID,Component,Timestamp,other_failure", *rows, ""]))
    source = f"""events = "log.csv"
    commissioned = 2012-01-01
    [field]
    recorded_since = 2016-01-01
    [[source]]
    path = "{DATA}/edp-2016-2017.parquet"
    profile = "edp"
    """
    status = tracked(tmp_path, "rated_power_kw = 2000, rated_speed_rpm = 14.9, ratio = 112.8", source, "generic-2mw")
    field = status["field"]
    assert (field["failures"], field["turbine_years"]) == (2, pytest.approx(8.005, abs=1e-3))
    assert [field[key] for key in ("rate_per_year", "rate_lower", "rate_upper")] == pytest.approx(
        [0.1666, 0.0569, 0.3230], abs=5e-5
    )
    survivals = [1 - risks["1y"] for result in status["turbines"].values() if (risks := result["any_cause_risk"])]
    assert 1 - statistics.geometric_mean(survivals) == pytest.approx(0.1506, abs=5e-5)


def test_a_greenbyte_folder_with_its_status_log(tmp_path):
    source = f"""
    [[source]]
    path = "{DATA}/greenbyte-excerpt.csv"
    profile = "greenbyte"
    [[source]]
    path = "{DATA}/kelmarsh-1-status.csv"
    profile = "greenbyte"
    """
    status = tracked(tmp_path, "rated_power_kw = 2050", source)
    assert status["files"] == {"read": 1, "refused": 0, "skipped": 1}
    assert list(status["turbines"]) == ["Kelmarsh 2"]


def test_a_fast_simulation_at_20_hz(tmp_path):
    source = f"""
    [[source]]
    path = "{DATA}/nrel-5mw-dlc23.out"
    profile = "openfast"
    turbine = "NREL"
    start = 2024-01-01
    interval = "50ms"
    """
    status = tracked(tmp_path, "rated_power_kw = 5000, rated_speed_rpm = 12.1, ratio = 97", source)
    rows = 60 * 20 + 1  # From second 30 to second 90.
    assert status["rows"] == {"accepted": rows}
    assert status["turbines"]["NREL"]["measured_seconds"] == pytest.approx(rows * 0.05)
