"""The design study against Energiforsk report 2016:279, and against tracking."""

import json
import math
from datetime import timedelta

import pytest

from gearwatch.daemon.cli.design import design
from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.studies.design.document import study_document
from gearwatch.daemon.studies.design.spectrum import table_3
from gearwatch.daemon.studies.design.spectrum_file import read_spectrum
from gearwatch.daemon.studies.design.study import run_study
from tests.support.gearboxes import HEAD, component
from tests.support.parks import GEARBOX, POWER_COLUMNS, RATED_KW, SECOND_COMPONENT, START, source, varying
from tests.support.process import gearwatch


def study(gearbox, spectrum=None, method="energiforsk", years=None, **conditions):
    return study_document(run_study([str(gearbox)], spectrum or table_3(), [conditions], method, years))


def counted(tmp_path, *groups, life=20):
    parts = (component(f"part{n}", kind, count=count, reliability=r) for n, (kind, count, r) in enumerate(groups))
    (tmp_path / "counted.toml").write_text(f"{HEAD}design_life_years = {life}\n{''.join(parts)}")
    return tmp_path / "counted.toml"


@pytest.mark.parametrize(("preset", "said"), [("typical-2mw", True), ("generic-2mw", False)])
def test_a_risk_that_starts_at_zero_says_why(capsys, preset, said):
    design([preset], years=1)
    assert ("The risk starts at zero because" in " ".join(capsys.readouterr().out.split())) == said


@pytest.mark.parametrize("method", ["energiforsk", "gearwatch"])
def test_appendix_1_twenty_bearings_and_nine_gears(tmp_path, method):
    result = study(counted(tmp_path, ("roller_bearing", 20, 0.9), ("gear", 9, 0.99)), method=method)
    assert result["reliability"] == pytest.approx(0.111, abs=5e-4)


@pytest.mark.parametrize(
    ("count", "reliability", "life", "year", "expected"),
    [(1, 0.95, 20, 5, 0.995), (1, 0.9, 20, 10, 0.967), (120, 0.9, 30, 1, 0.957)],
    ids=["example A1.1", "example A1.2", "example A1.3"],
)
def test_appendix_1_examples(tmp_path, count, reliability, life, year, expected):
    result = study(counted(tmp_path, ("roller_bearing", count, reliability), life=life))
    assert result["reliability_by_year"][str(year)] == pytest.approx(expected, abs=5e-4)


@pytest.mark.parametrize(("reliability", "repairs"), [(0.95, 0.05), (0.9, 0.11), (0.8, 0.22), (0.7, 0.32), (0.5, 0.59)])
def test_table_1_down_to_half_reliability(tmp_path, reliability, repairs):
    result = study(counted(tmp_path, ("roller_bearing", 1, reliability)))
    assert result["expected_replacements"] == pytest.approx(repairs, abs=0.015)
    assert sum(result["replacements_in_year"].values()) == pytest.approx(result["expected_replacements"])
    risk = 1 - reliability ** (1 - 0.5 ** (10 / 6))
    assert result["failure_probability_after_surviving"]["10"] == pytest.approx(risk)


@pytest.mark.parametrize(
    ("gearbox", "conditions", "expected"),
    [
        ("typical-2mw", {}, 0.337),
        ("typical-2mw", {"dynamic_factor": 1.18}, 0.052),
        ("typical-2mw", {"supply": "bath"}, 0.096),
        ("optimized-2mw", {}, 0.461),
        ("future-2mw", {}, 0.860),
    ],
)
def test_the_presets_give_what_separate_code_computes_from_appendix_2(gearbox, conditions, expected):
    result = study(gearbox, **conditions)
    assert result["reliability"] == pytest.approx(expected, abs=1e-3)
    assert math.prod(stage["reliability"] for stage in result["stages"].values()) == pytest.approx(
        result["reliability"]
    )


def test_the_command_gives_the_reports_headlines_side_by_side(tmp_path):
    options = ["--method", "energiforsk", "--dynamic-factor", "1,1.18", "--plot", tmp_path / "sweep.svg"]
    done = gearwatch("study", "design", "typical-2mw", "future-2mw", *options, "--json")
    typical, dynamic, future, _ = json.loads(done.stdout)["cases"]
    assert (typical["reliability"], dynamic["reliability"]) == (
        pytest.approx(0.35, abs=0.02),
        pytest.approx(0.055, abs=0.015),
    )
    assert future["expected_replacements"] == pytest.approx(0.15, abs=0.005)
    assert "future-2mw" in (tmp_path / "sweep.svg").read_text()
    assert "86.0 %" in gearwatch("study", "design", "typical-2mw", "future-2mw", *options).stdout


@pytest.mark.parametrize(
    ("condition", "worse", "better"),
    [
        ("full_load_hours", 60_000, 30_000),
        ("cleanliness", "-/19/16", "-/13/10"),
        ("viscosity", 220, 460),
        ("oil_temperature", 75, 55),
    ],
)
def test_each_condition_acts_as_the_report_finds(condition, worse, better):
    low, high = (study("typical-2mw", method="gearwatch", **{condition: value}) for value in (worse, better))
    assert low["reliability"] < study("typical-2mw", method="gearwatch")["reliability"] < high["reliability"]


def test_a_spectrum_from_a_file(park):
    path = park.folder / "spectrum.csv"
    path.write_bytes("Hours_per_year;torque_knm;speed_rpm\r\n100;500,0;7,5\r\n10;1000;15\r\n".encode("utf-16"))
    result = study(park.folder / "gearbox.toml", read_spectrum(path), "gearwatch")
    assert result["reliability"] == pytest.approx(0.9 ** ((20 * (100 * 0.5**4 + 10) / 1000) ** 1.5))
    path.write_text("hours,torque_percent\n100,50\n")
    with pytest.raises(SettingsError, match='column "hours" is unknown'):
        read_spectrum(path)


def test_a_tracked_turbines_own_spectrum_gives_its_tracked_reliability(park):
    park.configure(
        gearbox=GEARBOX.replace("1000.0\nlife", "9000.0\nlife") + SECOND_COMPONENT, sources=source(interval="6h")
    )
    park.write("a.csv", varying(1461, step=timedelta(hours=6)))
    tracked = park.result()["reliability"]
    done = gearwatch("study", "design", "gearbox.toml", "--turbine", "T1", "--years", 1, "--json", cwd=park.folder)
    assert math.log(json.loads(done.stdout)["reliability"]) == pytest.approx(math.log(tracked), rel=1e-3)


def written_damage_per_year(park):
    park.ingest()
    design(turbine="T1", config=park.config, write_spectrum=park.folder / "site.csv")
    spectrum = read_spectrum(park.folder / "site.csv")
    assert spectrum.hours_note is None
    return study(park.folder / "gearbox.toml", spectrum, "gearwatch", years=1)["components"]["shaft"]["damage"]


def test_a_written_spectrum_counts_each_season_once_and_no_standstill(park):
    """Two windy first halves and one calm second half, and a month's wait for a crane."""
    days = [START + timedelta(days=day) for day in range(365 + 181)]
    shares = [0 if (day.year, day.month) == (2022, 3) else 1 if day.month <= 6 else 0.5 for day in days]
    park.configure(sources=source(interval="1d"))
    park.write("a.csv", [(day, "T1", share * RATED_KW, 15) for day, share in zip(days, shares, strict=True)])
    assert written_damage_per_year(park) == pytest.approx(24 * (181 + 184.25 * 0.5**3) / 1000, rel=0.01)


def test_a_written_spectrum_has_the_gusts_and_says_which_seasons_it_lacks(park, capsys):
    park.configure(sources=source(columns=POWER_COLUMNS.replace('"kW"', '"kW", std = "sd", min = "low", max = "high"')))
    row = [share * RATED_KW for share in (0.6, 0.2, 0.1, 1.1)]
    park.write("a.csv", [(START, "T1", *row, 15.0)], header="time,turbine,power,sd,low,high,speed")
    # The mean cube of a symmetric load is m³ + 3 m σ².
    assert written_damage_per_year(park) == pytest.approx(8.766 * (0.6**3 + 3 * 0.6 * 0.2**2), rel=1e-3)
    assert "little or no data from Jan, Feb" in capsys.readouterr().err
    (park.folder / "site.csv").write_text("the wind assessment's")
    with pytest.raises(SettingsError, match="site.csv: exists"):
        written_damage_per_year(park)
