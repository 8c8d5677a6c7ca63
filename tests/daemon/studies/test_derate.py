"""Derating against closed forms, against tracking capped loads, and against brute force."""

import itertools
import json
import os
from datetime import timedelta

import numpy as np
import pytest
from scipy import stats

from gearwatch.daemon.cli.decisions import derate as command
from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.studies.derate import study
from tests.support.money import COSTS, DAILY_MWH, priced, simulated, two_parts
from tests.support.parks import GEARBOX, POWER_COLUMNS, RATED_KW, START, YEAR_S, ParkFolder, source, steady, varying
from tests.support.process import gearwatch

LONG_LIVED = GEARBOX.replace("l10_hours = 1000.0", "l10_hours = 20000.0")


def in_process(park, capsys, **options):
    park.ingest()
    command(config=park.config, **options)
    return json.loads(capsys.readouterr().out) if options.get("as_json") else capsys.readouterr().out


def test_a_cap_on_constant_load_follows_the_closed_form(park):
    park.configure(gearbox=LONG_LIVED)
    park.write("a.csv", steady(600))
    park.ingest()
    done = gearwatch("study", "derate", "-c", park.config, "--json", "--cap", 83)
    result = json.loads(done.stdout)["cap"]["turbines"]["T1"]
    now, per_year = 100 / 20_000, 8766 / 20_000
    life_s = ((1 + now**1.5) ** (1 / 1.5) - now) / per_year * YEAR_S
    assert (result["rul_seconds"], result["rul_gained_seconds"]) == pytest.approx(life_s * (0.83**-3 - np.arange(2)))
    assert result["mission_risk"] == pytest.approx(1 - 0.9 ** ((now + 0.83**3 * per_year) ** 1.5 - now**1.5))
    assert (result["energy_lost_share"], result["energy_lost_mwh"]) == pytest.approx((0.17, 0.17 * RATED_KW * 8.766))
    # A year at the cap spares what the gearbox would otherwise use up in this share of a year.
    assert result["lifted_rul_gained_seconds"] == pytest.approx((1 - 0.83**3) * YEAR_S)
    avoided = 0.9 ** ((now + 0.83**3 * per_year) ** 1.5 - now**1.5) - 0.9 ** ((now + per_year) ** 1.5 - now**1.5)
    assert result["mwh_per_failure_avoided"] == pytest.approx(0.17 * RATED_KW * 8.766 / avoided)


def test_with_costs_a_cap_is_weighed_in_money(park, capsys):
    finding = '[[event]]\nturbine = "T2"\nat = 2021-01-02\nfinding = "spalling"'
    priced(park, two_parts(1, 0.5), 2, age_years=6, more=COSTS + finding)
    result, slower = in_process(park, capsys, cap=80, as_json=True), 0.8**-3
    free, capped = (simulated((k, 0.5 * k), (6 * k, 6 * k), 1)[1] for k in (1, slower))
    own = result["cap"]["turbines"]["T1"]
    assert own["energy_lost_cost"] == pytest.approx(0.2 * 365.25 * DAILY_MWH * 60)
    assert own["failure_cost_spared"] == pytest.approx(free - capped, rel=0.02)
    assert result["cap"]["saving"] == pytest.approx(2 * (own["failure_cost_spared"] - own["energy_lost_cost"]))
    assert result["paying"]["saving"] == 0
    text = in_process(park, capsys)
    assert ("No cap pays" in text, text.index("T2 (finding: plan)") < text.index("T1 ")) == (True, True)

    priced(park, two_parts(1, 0.5), 2, age_years=6, more=COSTS.replace("energy_price = 60", "energy_price = 0"))
    assert "Capping T1 at 60 %, T2 at 60 % saves" in in_process(park, capsys)


def test_the_table_sets_a_missions_energy_against_what_that_mission_gains(park, capsys):
    park.configure(gearbox=LONG_LIVED)
    park.write("a.csv", steady(600))
    assert f" {(1 - 0.8**3) * 365.25:.0f} d " in in_process(park, capsys, cap=80, mission="1y")
    longer_than_life = in_process(park, capsys, cap=80, mission="10y", as_json=True)["cap"]["turbines"]["T1"]
    assert longer_than_life["lifted_rul_seconds"] == pytest.approx(longer_than_life["rul_seconds"])


def test_a_risk_that_is_zero_only_for_the_failure_free_share_says_so(park, capsys):
    """A year uses 0.44 of the life, and 0.22 under the cap."""
    park.configure(gearbox=f"failure_free = 0.3\n{LONG_LIVED}".replace("failure_free = 0.0", ""))
    park.write("a.csv", steady(600))
    result = in_process(park, capsys, cap=80, as_json=True)
    assert [plan["turbines"]["T1"]["failure_free"] for plan in (result["caps"][0], result["cap"])] == [False, True]
    text = " ".join(in_process(park, capsys, cap=80).split())
    assert (" d failure-free " in text, "The risk of T1 is zero" in text, " 0 %" in text) == (True, True, False)


@pytest.mark.parametrize(
    ("settings", "lost"),
    [("forecast_since = 2021-01-03", 0.2), ('expected_loads = "site.csv"', 0.1 / 0.75)],
    ids=["after a change and a standstill", "expected loads"],
)
def test_the_replay_is_of_the_loads_that_the_forecast_rests_on(park, capsys, settings, lost):
    (park.folder / "site.csv").write_text("hours_per_year,torque_percent\n2000,100\n2000,50\n")
    step, shares = timedelta(days=1), [0.3] * 2 + [1] * 2 + [0] * 10 + [1]
    park.configure(park=settings, gearbox=LONG_LIVED, sources=source(interval="1d"))
    park.write("a.csv", [(START + day * step, "T1", share * RATED_KW, 15) for day, share in enumerate(shares)])
    result = in_process(park, capsys, cap=80, as_json=True)
    assert result["cap"]["energy_lost_share"] == pytest.approx(lost)
    assert result["expected_failures"] == pytest.approx(park.result()["mission_risk"]["1y"])


def test_a_cap_cuts_the_gusts_within_an_interval(park, capsys):
    statistics = POWER_COLUMNS.replace('"kW"', '"kW", std = "sd", min = "low", max = "high"')
    park.configure(sources=source(columns=statistics))
    power = stats.beta(3, 2, 0.4, 0.6)
    row = [RATED_KW * share for share in (power.mean(), power.std(), 0.4, 1.0)]
    park.write("a.csv", [(START, "T1", *row, 15.0)], header="time,turbine,power,sd,low,high,speed")
    lost = power.expect(lambda share: share - 0.8, lb=0.8) / power.mean()
    assert in_process(park, capsys, cap=80, as_json=True)["cap"]["energy_lost_share"] == pytest.approx(lost, rel=0.05)


def test_a_seasonal_forecast_under_a_cap_is_that_of_tracking_the_capped_loads(park, tmp_path, capsys):
    """A replacement at the last moment gives both parks the same damage so far."""
    step, count = timedelta(hours=6), 1600
    rows = [
        (t, name, p * (0.8 + 0.2 * np.cos(i / 232)), n) for i, (t, name, p, n) in enumerate(varying(count, step=step))
    ]
    renewal = f'[[event]]\nturbine = "T1"\nat = {(START + count * step).isoformat()}\nreplaced = ["*"]'
    settings = {"gearbox": LONG_LIVED, "sources": source(interval="6h"), "more": renewal}
    park.configure(**settings)
    park.write("a.csv", rows)
    capped = ParkFolder(tmp_path / "capped", **settings)
    capped.write("a.csv", [(t, name, min(p, 0.7 * RATED_KW), n) for t, name, p, n in rows])
    expected = capped.result()
    result = in_process(park, capsys, cap=70, mission="30d", as_json=True)["cap"]["turbines"]["T1"]
    assert expected["forecast"] == "seasonal"
    assert (result["rul_seconds"], result["mission_risk"]) == pytest.approx(
        (expected["rul_seconds"], expected["mission_risk"]["30d"])
    )


@pytest.mark.parametrize("budget", [0, 1, 4])
def test_the_choice_within_a_budget_matches_brute_force_and_beats_an_equal_cap(park, capsys, budget):
    park.configure(gearbox=LONG_LIVED, more="[turbines.T0]\ncommissioned = 2012-01-01")
    park.write("a.csv", [row for n in range(3) for row in varying(300, n, f"T{n}")])
    result = in_process(park, capsys, budget=budget, plot=park.folder / "caps.svg", as_json=True)
    choices = zip(*(plan["turbines"].values() for plan in result["caps"]), strict=True)
    fewest = min(
        sum(turbine["mission_risk"] for turbine in plan)
        for plan in itertools.product(*choices)
        if sum(turbine["energy_lost_mwh"] for turbine in plan) <= budget / 100 * result["energy_mwh"]
    )
    best, equal = result["budget"]["best"], result["budget"]["equal"]
    assert best["expected_failures"] == pytest.approx(fewest)
    assert best["expected_failures"] <= equal["expected_failures"]
    assert max(best["energy_lost_share"], equal["energy_lost_share"]) <= budget / 100
    assert "Best within the budget" in (park.folder / "caps.svg").read_text()


@pytest.mark.parametrize("option", [{"cap": 0.9}, {"cap": 1800}, {"budget": -1}, {"mission": "5"}])
def test_bad_options_are_refused_by_name(park, capsys, option):
    park.write("a.csv", steady(1))
    with pytest.raises(SettingsError, match=f"^--{next(iter(option))}: "):
        in_process(park, capsys, **option)


def test_what_the_solver_prints_stays_out_of_the_json(park, capfd, monkeypatch):
    def talkative(harm, cost, budget):
        os.write(1, b"HighsMipSolverData::transformNewIntegerFeasibleSolution\n")
        return np.zeros(len(harm), int)

    monkeypatch.setattr(study, "least_harm", talkative)
    park.write("a.csv", steady(6))
    assert in_process(park, capfd, budget=1, as_json=True)["budget"]["percent"] == 1
