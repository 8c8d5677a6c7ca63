"""The heat monitor and the signal checks on the two real parks that have temperatures."""

from datetime import UTC, datetime

import numpy as np
import polars as pl
import pytest

from gearwatch.daemon.heat.history import heat_series
from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.store.database import reading
from tests.support.parks import ParkFolder
from tests.support.shared import SHARED, needs_shared

pytestmark = needs_shared
EDP = SHARED / "data/edp-2016-2017.parquet"
TIME, TURBINE, OIL = pl.col("Timestamp"), pl.col("Turbine_ID"), pl.col("Gear_Oil_Temp_Avg")


def tracked(folder, rating, until, source):
    """The status, and the first day in alarm by turbine and temperature."""
    park = ParkFolder(folder)
    head = f'[park]\nname = "real"\ngearbox = {{ preset = "generic-2mw", {rating} }}'
    park.config.write_text(f"{head}\n[heat]\nbaseline_until = {until}\n[[source]]\n{source}")
    turbines, settings = park.ingest()["turbines"], load_park(park.config)
    with reading(settings.state_dir) as db:
        series = heat_series(db, settings)
    alarms = {(name, signal): days.day[days.alarm] for name, own in series.items() for signal, days in own.items()}
    return turbines, {key: str(np.datetime64(int(days[0]), "D")) for key, days in alarms.items() if len(days)}


def edp(folder, rows=None):
    if rows is not None:
        folder.mkdir(exist_ok=True)
        rows.write_parquet(folder / "edited.parquet")
    source = f'path = "{EDP if rows is None else "edited.parquet"}"\nprofile = "edp"'
    return tracked(folder, "rated_power_kw = 2000, rated_speed_rpm = 14.9, ratio = 112.8", "2017-01-01", source)


def test_at_la_haute_borne_one_turbine_alarms_by_the_end_of_august(tmp_path):
    source = f"""
    path = "{SHARED}/data/la-haute-borne-temperatures.parquet"
    profile = "engie"
    columns.torque = {{ name = "Cm_avg", unit = "Nm", shaft = "generator" }}
    """
    turbines, alarms = tracked(
        tmp_path, "rated_power_kw = 2050, rated_speed_rpm = 17.1, ratio = 105.3", "2017-07-01", source
    )
    assert {name for name, _ in alarms} == {"R80711"}
    assert turbines["R80711"]["heat"]["oil"]["since"][:10] == alarms["R80711", "oil"] <= "2017-08-31"
    assert [result["warnings"] for result in turbines.values()] == [[]] * 4


def test_at_edp_nothing_alarms_and_a_step_is_found_and_priced(tmp_path):
    cool, alarms = edp(tmp_path / "real")
    assert alarms == {}
    assert [result["heat"]["reasons"] for result in cool.values()] == [{}] * 4
    # Before June 2017 the file lacks its calm hours.
    assert [["leave out the idle rows" in text for text in own["warnings"]] for own in cool.values()] == [[True]] * 4

    step = (TURBINE == "T06") & (datetime(2017, 9, 1, tzinfo=UTC) <= TIME)
    hot, alarms = edp(tmp_path / "step", pl.read_parquet(EDP).with_columns(OIL + 5 * step))
    assert list(alarms) == [("T06", "oil")]
    assert "2017-09-01" < alarms["T06", "oil"] < "2017-09-08"
    heat = hot["T06"]["heat"]
    # The intermediate thrust bearing wears fastest, but its viscosity ratio stays above 4, so the heat spares it.
    assert (cool["T06"]["limiting_component"], heat["priced_component"]) == (
        "intermediate_thrust_bearing",
        "planet_bearing",
    )
    damage = [own["T06"]["components"][heat["priced_component"]]["measured_damage"] for own in (hot, cool)]
    lost_s = (damage[0] / damage[1] - 1) * cool["T06"]["measured_seconds"]
    # The turbine's own excess of a few tenths of a kelvin is priced too.
    assert heat["life_lost_seconds"] == pytest.approx(lost_s, rel=0.1)
    assert heat["rul_shortening_seconds"] == pytest.approx(
        cool["T06"]["rul_seconds"] - hot["T06"]["rul_seconds"], rel=0.1
    )


def test_at_edp_a_heat_wave_and_a_derated_turbine_raise_no_alarm(tmp_path):
    wave = TIME.is_between(datetime(2017, 7, 1, tzinfo=UTC), datetime(2017, 7, 21, tzinfo=UTC))
    # A derated turbine is one that has only its real rows of light load, while the others run as they did.
    high = pl.col("Grd_Prod_Pwr_Avg").rolling_max(18, min_samples=1).over(TURBINE) > 1000
    rows = pl.read_parquet(EDP).sort(TURBINE, TIME).filter(~(high & (TURBINE == "T01") & (TIME.dt.year() == 2017)))
    rows = rows.with_columns(
        OIL + 6 * wave, pl.col("Gear_Bear_Temp_Avg") + 6 * wave, pl.col("Amb_Temp_Avg") + 10 * wave
    )
    assert edp(tmp_path, rows)[1] == {}
