"""The heat monitor on synthetic turbines, whose normal temperature is known."""

from contextlib import closing

import numpy as np
import polars as pl
import pytest

from gearwatch.daemon.heat.history import heat_series
from gearwatch.daemon.heat.wording import heat_in_words
from gearwatch.daemon.ledger.plan import ledger_plans
from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.store import ledgers
from gearwatch.daemon.store.database import Writer, reading
from gearwatch.daemon.tracking.tracker import Tracker
from gearwatch.daemon.units import DAY_US
from tests.support.hourly import TEMPERATURES, HourlyPark, during, hourly
from tests.support.parks import POWER_COLUMNS, START, assert_same

DAY, OIL = pl.col("day"), pl.col("oil")
FIRST_DAY = int(START.timestamp()) // 86400
BASELINE = "[heat]\nbaseline_until = 2021-05-01\n"  # Day 120.
ROWS = hourly(180, turbines=4)
HOT = during(ROWS, 150, oil=OIL + 6)


def tracked(folder, rows, more=BASELINE, columns=TEMPERATURES, **settings):
    return HourlyPark(folder, more=more, columns=POWER_COLUMNS + columns, **settings).put(rows)


def heats(status):
    return {name: result["heat"] for name, result in status["turbines"].items()}


def series_of(park):
    park.ingest()
    settings = load_park(park.config)
    with reading(settings.state_dir) as db:
        return heat_series(db, settings)


def alarms(park):
    """The turbines and temperatures that were ever in alarm."""
    return {(name, signal) for name, own in series_of(park).items() for signal in own if own[signal].alarm.any()}


def event(day, keys):
    return f'[[event]]\nturbine = "T1"\nat = {np.datetime64(FIRST_DAY + day, "D")}\n{keys}\n'


@pytest.mark.parametrize("columns", [TEMPERATURES, TEMPERATURES.rsplit("ambient_", 1)[0]])
def test_a_hot_gearbox_alarms_alone_and_within_days(tmp_path, columns):
    park = tracked(tmp_path, HOT, columns=columns)
    heat = heats(park.ingest())
    assert alarms(park) == {("T1", "oil")}
    assert heat["T1"]["oil"]["excess_k"] == pytest.approx(6, abs=0.4)
    assert heat["T1"]["heat_began"] == "2021-05-31T00:00:00Z"
    assert "2021-06-01" <= heat["T1"]["oil"]["since"][:10] <= "2021-06-03"
    assert heat["T2"]["oil"] == {"excess_k": pytest.approx(0, abs=0.4), "alarm": False, "since": None}
    assert (heat["T2"]["damage_factor"], heat["T2"]["reasons"]) == (None, {})
    assert "K above normal, in alarm since 2021-06-0" in heat_in_words(heat["T1"])
    assert "oil cooler" not in heat_in_words(heat["T2"])


def test_the_price_agrees_with_tracking_the_data_without_the_excess(tmp_path):
    hot, cool = (tracked(tmp_path / name, rows).result() for name, rows in (("hot", HOT), ("cool", ROWS)))
    before = tracked(tmp_path / "before", ROWS.filter(DAY < 150)).result()
    heat = hot["heat"]
    damage = [result["components"][heat["priced_component"]]["measured_damage"] for result in (hot, cool, before)]
    assert heat["damage_factor"] - 1 == pytest.approx((damage[0] - damage[1]) / (damage[1] - damage[2]), rel=0.03)
    assert heat["life_lost_seconds"] == pytest.approx((damage[0] / damage[1] - 1) * 180 * 86400, rel=0.03)
    assert heat["rul_shortening_seconds"] == pytest.approx(cool["rul_seconds"] - hot["rul_seconds"], rel=0.03)
    unwatched = tracked(tmp_path / "unwatched", HOT, more=BASELINE + "threshold_k = 20").result()
    assert (unwatched["heat"]["oil"]["alarm"], unwatched["mission_risk"]) == (False, hot["mission_risk"])


def derated():
    capped = hourly(180, turbines=4, cap=0.4).filter(DAY >= 130, turbine="T1")
    return pl.concat([ROWS.filter((DAY < 130) | (pl.col("turbine") != "T1")), capped])


HARMLESS = {
    "a heat wave": lambda: during(ROWS, 140, 160, None, ambient=pl.col("ambient") + 15, oil=OIL + 9),
    "a derated turbine": derated,
    "one faulty ambient sensor": lambda: during(ROWS, 140, ambient=pl.col("ambient") - 25),
    "no more ambient": lambda: during(ROWS, 140, turbine=None, ambient=None),
    "one wild day": lambda: during(ROWS, 140, 141, oil=OIL + 40),
    "a cold neighbour of three": lambda: during(ROWS, 140, oil=OIL - 9).filter(pl.col("turbine") != "T4"),
    "a sensor that sticks at a high value": lambda: during(ROWS, 140, oil=80),
}


@pytest.mark.parametrize("case", HARMLESS)
def test_what_raises_no_alarm(tmp_path, case):
    park = tracked(tmp_path, HARMLESS[case]())
    assert alarms(park) == set()
    assert heats(park.ingest())["T2"]["oil"]["alarm"] is False


def test_a_slow_drift_is_not_learned_away(tmp_path):
    heat = tracked(tmp_path, during(hourly(520, turbines=3), 120, oil=OIL + (DAY - 120) / 100)).result()["heat"]
    assert heat["oil"]["alarm"]
    assert heat["oil"]["excess_k"] == pytest.approx(4, abs=0.5)


@pytest.mark.parametrize(
    ("rows", "more", "reason"),
    [
        (HOT, "", "being learned until 2022-01-01"),
        (HOT, "[heat]\nbaseline_until = 2021-03-01", "before 2021-03-01, and needs 90"),
        (
            HOT.filter(pl.col("turbine") < "T3"),
            BASELINE,
            "not been compared yet: that takes a loaded day beside 2 other",
        ),
        (ROWS.filter((pl.col("turbine") < "T3") | (DAY < 150)), BASELINE, "not been compared since 2021-05-30"),
        (ROWS.filter(DAY < 123), BASELINE, "days, and needs 5"),
        (during(ROWS, 0, oil=None), BASELINE, "has not been measured"),
        (during(HOT, 170, oil=61), BASELINE, "seems stuck"),
        (during(HOT, 170, oil=850), BASELINE, "implausible: it has read outside -40 to 150 °C"),
        (during(HOT, 170, oil=pl.col("ambient")), BASELINE, "implausible: it has read over 15 K below normal"),
        (HOT, BASELINE + event(160, "new_baseline = true"), "being learned until 2022-06-10"),
        (HOT, BASELINE + event(160, 'replaced = ["*"]'), "being learned until 2022-06-10"),
        (HOT, BASELINE + event(100, 'gearbox = "generic-2mw"'), "being learned until 2022-04-11"),
    ],
)
def test_a_temperature_that_cannot_be_judged_says_why(tmp_path, rows, more, reason):
    heat = tracked(tmp_path, rows, more).result()["heat"]
    assert (heat["oil"], heat["life_lost_seconds"]) == (None, None)
    assert reason in heat["reasons"]["oil"]
    assert reason in heat_in_words(heat)


@pytest.mark.parametrize("part", ["planet_bearing", "high_speed_radial_bearing"])
def test_an_oil_alarm_outlasts_the_replacement_of_a_bearing(tmp_path, part):
    status = tracked(tmp_path, HOT, BASELINE + event(160, f'replaced = ["{part}"]')).ingest()
    assert status["turbines"]["T1"]["heat"]["oil"]["alarm"]
    (action,) = status["actions"]
    assert (action["turbine"], action["kind"]) == ("T1", "heat")
    assert action["text"].startswith("Check the oil cooler")


def test_a_new_baseline_takes_the_new_temperature_as_normal(tmp_path):
    rows = during(hourly(540, turbines=4), 150, oil=OIL + 6)
    heat = tracked(tmp_path, rows, BASELINE + event(150, "new_baseline = true")).result()["heat"]
    assert heat["oil"] == {"excess_k": pytest.approx(0, abs=0.4), "alarm": False, "since": None}


def test_an_alarm_ends_after_the_repair(tmp_path):
    series = series_of(tracked(tmp_path, during(ROWS, 130, 150, oil=OIL + 6)))["T1"]["oil"]
    on, off = series.day[np.flatnonzero(np.diff(series.alarm)) + 1] - FIRST_DAY
    assert 130 < on < 135
    assert 155 < off < 170
    in_baseline = series.day < FIRST_DAY + 120
    assert np.isnan([series.normal_c[in_baseline], series.excess_k[in_baseline]]).all()
    assert np.nanmax(series.measured_c - series.normal_c) == pytest.approx(6, abs=1.5)


def test_the_order_of_arrival_and_restarts_do_not_matter(tmp_path):
    more = BASELINE + event(165, 'oil = { cleanliness = "-/19/16" }')
    expected = heats(tracked(tmp_path / "whole", HOT, more).ingest())
    assert expected["T1"]["life_lost_seconds"] > 0
    piece = pl.max_horizontal((pl.col("time").dt.epoch("s") // 3600 - FIRST_DAY * 24) // 173, 19)
    pieces = HOT.with_columns(piece=piece).partition_by("piece", "turbine")
    for seed, shuffle in ((0, 1.5), (1, 100)):
        random, park = np.random.default_rng(seed), HourlyPark(tmp_path / str(seed))
        park.configure(more=more, columns=POWER_COLUMNS + TEMPERATURES)
        settings = load_park(park.config)
        with closing(Writer(settings.state_dir)) as writer:
            tracker = Tracker(writer)
            for number, rows in enumerate(
                sorted(pieces, key=lambda rows: rows["piece"][0] + shuffle * random.random())
            ):
                park.put(rows, str(number))
                status = tracker.poll(settings)
        assert_same(heats(status), expected, rel=1e-9)
        assert_same(heats(park.ingest()), expected, rel=1e-9)


def test_each_day_of_the_series_is_what_was_shown_then_and_a_poll_reads_only_recent_days(tmp_path, monkeypatch):
    park, shown, read_since = tracked(tmp_path, HOT.filter(DAY < 148)), {}, []
    settings, load_entries = load_park(park.config), ledgers.load_entries

    def counting(db, ledger, columns, since_us):
        read_since.append(since_us // DAY_US - FIRST_DAY)
        return load_entries(db, ledger, columns, since_us)

    with closing(Writer(settings.state_dir)) as writer:
        tracker = Tracker(writer)
        tracker.poll(settings)
        for day in range(148, 160):
            for half, rows in enumerate(HOT.filter(day=day).sort("time").iter_slices(48)):
                park.put(rows, f"{day}-{half}")
                oil = tracker.poll(settings)["turbines"]["T1"]["heat"]["oil"]
                assert oil == shown.setdefault(day - 1 + half, oil)  # Half a day changes nothing.
            if day == 155:
                monkeypatch.setattr(ledgers, "load_entries", counting)
    monkeypatch.undo()
    assert min(read_since) >= 150
    series = series_of(park)["T1"]["oil"]
    for day, excess_k, alarm in list(zip(series.day - FIRST_DAY, series.excess_k, series.alarm, strict=True))[-10:]:
        assert (excess_k, alarm) == (shown[day]["excess_k"], shown[day]["alarm"])


def test_adding_the_columns_reads_the_files_again_and_keeps_the_days_whose_files_are_gone(tmp_path):
    park = tracked(tmp_path, HOT.filter(DAY >= 10), columns="").put(HOT.filter(DAY < 10), "old")
    park.ingest()
    (park.exports / "old.parquet").unlink()
    park.configure(more=BASELINE, columns=POWER_COLUMNS + TEMPERATURES)
    result = park.result()
    assert (result["measured_seconds"], result["heat"]["oil"]["alarm"]) == (180 * 86400, True)


@pytest.mark.parametrize(("days", "explained"), [(3, {"oil", "bearing"}), (10, {"oil"})])
def test_a_temperature_that_no_turbine_ever_gives_needs_no_reason(tmp_path, days, explained):
    rows = during(ROWS.filter(DAY.lt(days)), 0, turbine=None, bearing=None)
    assert tracked(tmp_path, rows).result()["heat"]["reasons"].keys() == explained


def test_a_park_without_temperatures_keeps_no_sums(tmp_path):
    park = tracked(tmp_path, ROWS.filter(DAY < 3), columns="")
    heat = park.result()["heat"]
    assert (heat["oil"], heat["bearing"], heat_in_words(heat), series_of(park)) == (None, None, "", {})
    (ledger,) = ledger_plans(load_park(park.config).default_plan)
    assert ledger.scatter_columns.stop == ledger.columns
