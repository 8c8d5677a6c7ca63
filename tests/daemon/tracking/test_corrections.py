"""Corrections, former names and ignored turbines."""

from contextlib import closing
from datetime import timedelta

import numpy as np
import pytest

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.ledger import keeper
from gearwatch.daemon.ledger.corrected import applied
from gearwatch.daemon.park.corrections import CorrectionTable
from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.store.database import Writer
from gearwatch.daemon.store.rows import Rows
from gearwatch.daemon.tracking.tracker import Tracker
from gearwatch.daemon.units import DAY_US, to_us
from tests.support.parks import DAY_S, START, ParkFolder, assert_same, source, steady, varying

ONE_DAY = DAY_S / (1000 * 3600)
"""The damage of a day at rated load."""
DAY = timedelta(days=1)
SECOND_DAY = "[[correction]]\nfrom = 2021-01-02\nto = 2021-01-03\n"


@pytest.mark.parametrize(
    ("deed", "measured_days", "damage_days"),
    [
        ("exclude = true", 2, 3),
        ('exclude = ["power"]', 2, 3),
        ("scale = { power = 0.5 }", 3, 2.125),
        ("stopped = true", 3, 2),
    ],
)
def test_a_correction_acts_on_rows_whose_file_is_gone_until_it_is_removed(park, deed, measured_days, damage_days):
    path = park.write("a.csv", steady(3 * 144))
    before = park.result()
    path.unlink()
    park.configure(park='forecast = "mean"', more=SECOND_DAY + deed)
    status = park.ingest()
    result = status["turbines"]["T1"]
    assert result["measured_seconds"] == measured_days * DAY_S
    assert result["components"]["shaft"]["damage"] == pytest.approx(damage_days * ONE_DAY)
    assert result["unusable_samples"]["no_load"] == 0
    assert ([report["samples"] for report in status["corrections"]], status["warnings"]) == ([144], [])
    park.configure()
    assert_same(park.result(), before)


def test_a_standstill_is_measured_time_also_without_samples(park):
    stop = "[[correction]]\nstopped = true\nfrom = {}\nto = {}\n"
    periods = ("2020-01-01", "2021-01-01"), ("2021-01-02", "2021-01-08T12:00:00Z"), ("2021-01-05", "2021-01-11")
    park.configure(park="commissioned = 2020-12-22", more="".join(stop.format(*period) for period in periods))
    park.write("a.csv", steady(144))
    assert park.result()["measured_seconds"] == 11 * DAY_S
    park.write("b.csv", steady(144, start=START + 10 * DAY))
    status = park.ingest()
    assert (status["turbines"]["T1"]["measured_seconds"], status["warnings"]) == (21 * DAY_S, [])
    assert park.damage() == pytest.approx(2 * ONE_DAY)


@pytest.mark.parametrize("file", ["exports/2024/bad[1].csv", "bad[1].csv", "exports/2024", "*/bad*"])
def test_one_files_rows_are_excluded_also_once_it_is_overwritten(park, file):
    park.write("good.csv", steady(144, 0.5))
    park.write("2024/bad[1].csv", steady(144))
    park.ingest()
    park.write("2024/bad[1].csv", steady(144, start=START + DAY))
    park.configure(more=f'[[correction]]\nfile = "{file}"\nto = 2021-01-02\nexclude = true')
    assert park.damage() == pytest.approx((1 / 8 + 1) * ONE_DAY)


def test_a_correction_lets_a_refused_file_be_read(park):
    park.write("a.csv", steady(144) + steady(144, 1000, start=START + DAY))
    assert "[[correction]]" in park.ingest()["file_reports"][0]["reason"]
    park.configure(more=SECOND_DAY + "scale = { power = 0.001 }")
    assert park.damage() == pytest.approx(2 * ONE_DAY)


@pytest.mark.parametrize("scope", ["from = 2021-02-20\nto = 2021-02-21", 'file = "50.csv"'])
def test_only_the_days_that_a_correction_touches_are_recomputed(park, monkeypatch, scope):
    rows = varying(100 * 144)
    park.write("a.csv", rows[: 50 * 144] + rows[51 * 144 :] + varying(10, turbine="T2"))
    park.write("50.csv", rows[50 * 144 : 51 * 144])
    booked, book = [], keeper.book
    with closing(Writer(park.folder / "state")) as writer:
        Tracker(writer).poll(load_park(park.config))
        monkeypatch.setattr(keeper, "book", lambda plan, rows, days: booked.append(days) or book(plan, rows, days))
        for more in (f"[[correction]]\n{scope}\nscale = {{ power = 0.9 }}", ""):
            park.configure(more=more)
            Tracker(writer).poll(load_park(park.config))
    day = to_us(START) // DAY_US + 50
    assert booked == [range(day, day + 2)] * 2  # A day's last sample may reach into the next.


def test_a_former_name_gives_one_turbine_with_one_history(park, tmp_path):
    rows = varying(600)
    park.write("a.csv", [(time, "Old", *rest) for time, _, *rest in rows[:400]] + rows[350:])
    assert list(park.ingest()["turbines"]) == ["Old", "T1"]
    park.configure(more='[turbines.T1]\nformerly = ["Old"]')
    status = park.ingest()
    whole = ParkFolder(tmp_path / "whole")
    whole.write("a.csv", rows)
    assert_same(status["turbines"], whole.ingest()["turbines"])
    assert status["corrections"] == [{"place": "turbines.T1.formerly", "description": "Old is now T1", "samples": 400}]
    park.configure()
    assert [result["measured_seconds"] / 600 for result in park.ingest()["turbines"].values()] == [400, 250]


def test_a_rename_that_splits_a_history_gives_the_lines_that_join_it(park):
    path = park.write("a.csv", varying(20))
    park.ingest()
    path.unlink()
    park.write("b.csv", varying(30)[20:])
    renaming = source(keys='rename = { T1 = "North" }')
    park.configure(sources=renaming)
    (warning,) = park.ingest()["warnings"]
    park.configure(sources=renaming, more=warning.partition("\n")[2])
    status = park.ingest()
    assert (status["warnings"], [result["measured_seconds"] for result in status["turbines"].values()]) == ([], [18000])


def test_an_ignored_turbine_goes_and_comes_back(park):
    park.write("a.csv", varying(20) + varying(1, turbine="TI"))
    park.configure(more="[turbines.TI]\nignore = true")
    assert list(park.ingest()["turbines"]) == ["T1"]
    park.configure()
    assert list(park.ingest()["turbines"]) == ["T1", "TI"]


@pytest.mark.parametrize(
    ("lines", "warning"),
    [
        ("[[correction]]\nfrom = 2022-01-01\nexclude = true", "affects nothing. Check its period"),
        ('[[correction]]\nexclude = ["torque"]', "affects nothing"),
        ('[[correction]]\nfile = "b.csv"\nexclude = true', "its file"),
        ('[[correction]]\nturbine = ["T1", "T01"]\nexclude = true', '"T01", which has no samples. The nearest is "T1"'),
        ("[[correction]]\nfrom = 2022-01-01\nstopped = true", "and the last sample"),
        ('[turbines.T1]\nformerly = "T0"', 'no sample is stored under "T0"'),
        ("[turbines.T9]\nignore = true", "turbines.T9.ignore affects nothing"),
    ],
)
def test_a_line_that_affects_nothing_is_a_warning(park, caplog, lines, warning):
    park.write("a.csv", varying(20))
    park.configure(more=lines)
    assert [warning in text for text in park.ingest()["warnings"]] == [True]
    assert warning in caplog.text


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('turbine = "T1"', "does nothing"),
        ('exclude = ["torgue"]', 'The nearest is "torque"'),
        ("exclude = 1", "write true, or a list"),
        ("scale = { power = 0 }", "factor of 0"),
        ("from = 2021-01-02\nto = 2021-01-02\nexclude = true", "`from` is not before `to`"),
        ("stopped = true", "needs a period"),
        ('to = 2021-01-02\nstopped = true\nfile = "a.csv"', "takes only"),
        ("turbine = []\nexclude = true", "leave the key out for all"),
    ],
)
def test_a_correction_that_makes_no_sense_is_refused(park, keys, message):
    park.configure(more=f"[[correction]]\n{keys}")
    with pytest.raises(SettingsError, match=f"correction 1.*{message}"):
        load_park(park.config)


def test_statistics_are_scaled_with_their_signal():
    names = ("power_kw", "power_kw_std", "power_kw_min", "power_kw_max", "rotor_speed_rpm")
    one = np.ones(1, dtype=np.int64)
    rows = Rows(
        one, one, one, {name: one * value for name, value in zip(names, (-5.0, 1.0, -7.0, -4.0, 9.0), strict=True)}
    )
    scaled = applied(rows, [(CorrectionTable(scale={"power": -2}), one > 0)])
    assert [scaled.signals[name][0] for name in names] == [10, 2, 8, 14, 9]


def test_a_file_may_be_named_by_its_whole_path(park):
    path = park.write("a.csv", steady(10))
    park.configure(more=f"[[correction]]\nfile = '{path}'\nexclude = true")
    assert [report["samples"] for report in park.ingest()["corrections"]] == [10]


def test_a_retirement_is_listed_and_a_mistyped_one_is_a_warning(park):
    park.write("a.csv", steady(10))
    park.configure(more="[turbines.T1]\nretired = 2021-02-01\n[turbines.TI]\nretired = 2021-02-01")
    status = park.ingest()
    assert {c["place"]: c["samples"] for c in status["corrections"]} == {
        "turbines.T1.retired": 10,
        "turbines.TI.retired": 0,
    }
    assert [warning.partition(":")[0] for warning in status["warnings"]] == ["turbines.TI.retired affects nothing"]
