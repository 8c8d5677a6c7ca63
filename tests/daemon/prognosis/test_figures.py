"""A result's figures at the edges: some components only, parts without damage, and moments that differ."""

from types import SimpleNamespace

import numpy as np
import pytest

from gearwatch.daemon.history.days import History, day_ends
from gearwatch.daemon.ledger.plan import ledger_plans
from gearwatch.daemon.ledger.running import RunningTotals
from gearwatch.daemon.ledger.totals import Totals
from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.prognosis.assessment import assess
from gearwatch.daemon.prognosis.figures import Figures, runs_alike
from gearwatch.daemon.prognosis.forecast import has_seen_a_year
from gearwatch.daemon.prognosis.wear import as_records, record_of
from gearwatch.daemon.tracking.stored import stored_park
from gearwatch.daemon.units import DAY_US
from gearwatch.kernels.seasons import at_noon
from tests.daemon.prognosis import test_forecast as daily
from tests.support.parks import DAY_S, GEARBOX, steady
from tests.support.weather import entries_of


@pytest.mark.parametrize("wanted", [["shaft"], []])
def test_only_the_wanted_components_have_results(park, wanted):
    plan = load_park(park.config).default_plan
    totals = Totals.empty(ledger_plans(plan)[0]).plus(entries_of(plan, np.ones(3), 1e9))
    result = Figures(plan, [RunningTotals.of(totals)], as_records(record_of(plan, [totals])), wanted).result(0)
    assert (list(result["components"]), result["miner_life_seconds"]) == (wanted, pytest.approx(1e9 - 3 * DAY_S))


def test_one_part_that_wears_within_its_share_makes_a_mission_failure_free(park):
    gear = '[[component]]\nname = "gear"\nkind = "gear"\nspeed_ratio = 100.0\n'
    gear += "flank = { stress_mpa = 900, limit_mpa = 1000 }"
    shaft = GEARBOX.replace("hours = 1000.0", "hours = 1e5").replace("failure_free = 0.0", "failure_free = 0.05")
    park.configure(gearbox=f'gear_tail = "endurance_limit"\n{shaft}{gear}')
    park.write("a.csv", steady(6))
    assert park.result()["failure_free_missions"] == ["30d"]


def test_data_from_before_commissioning_leaves_no_time_uncovered(park):
    park.configure(park="commissioned = 2022-01-01")
    park.write("a.csv", steady(6))
    assert park.result()["coverage"] == 1


def test_until_a_change_is_reached_the_forecast_still_leaves_out_a_standstill(park):
    result = daily.tracked(park, [0.5] * 10 + [0] * 8, "forecast_since = 2021-06-01")
    assert daily.daily_rate(result) == pytest.approx(0.125)


def test_each_moment_needs_every_season_for_itself():
    records = np.arange(30), np.flatnonzero(np.arange(730) % 365 < 180), np.arange(400)
    days = SimpleNamespace(
        measured_s=np.array([len(own) * DAY_S for own in records]),
        first_us=np.zeros(3),
        end_us=np.array([own[-1] * DAY_US for own in records]),
        gram=np.array([at_noon(own).T @ at_noon(own) for own in records]),
    )
    assert has_seen_a_year(days).tolist() == [False, False, True]


def test_each_components_figures_and_the_first_to_reach_its_l10(park):
    other = GEARBOX[GEARBOX.index("[[component]]") :].replace('"shaft"', '"other"\ncount = 2')
    park.configure(gearbox=GEARBOX + other.replace("1000.0", "4000.0").replace("1.5", "2.0"))
    park.write("a.csv", steady(600))
    result = park.result()
    keys = "measured_damage", "estimated_damage", "reliability", "used_capacity"
    for name, damage, shape, count in (("shaft", 0.1, 1.5, 1), ("other", 0.025, 2, 2)):
        expected = damage, 0, 0.9 ** (count * damage**shape), damage * (-np.log(0.9)) ** (1 / shape)
        assert [result["components"][name][key] for key in keys] == pytest.approx(expected)
    assert result["miner_life_seconds"] == pytest.approx(900 * 3600)


def test_a_turbine_without_data_has_no_time_and_no_energy(park):
    plan = load_park(park.config).default_plan
    result = assess(plan, [Totals.empty(ledger_plans(plan)[0])])
    keys = "measured_seconds", "unmeasured_seconds", "estimated_seconds", "standstill_seconds", "energy_joules"
    assert [result[key] for key in (*keys, "coverage")] == [0] * 6


def test_on_the_days_when_it_had_only_stood_a_part_still_aged_by_the_calendar(park):
    seal = '[[component]]\nname = "seal"\nkind = "failure_mode"\nfailures_per_year = 0.02'
    result = daily.tracked(park, [0] * 10 + [1] * 2, parts=seal)
    with stored_park(park.config) as (loaded, db, _):
        runs = list(History(db, "T1", loaded.plan_for("T1")).runs(day_ends(result)))
    risks = np.concatenate([run.result["mission_risk"]["1y"] for run in runs])
    assert risks[:10] == pytest.approx(-np.expm1(-0.02))


def test_a_run_ends_where_any_column_changes():
    assert runs_alike(np.array([1, 1, 2, 2, 2]), np.array([7, 7, 7, 7, 8])) == [slice(0, 2), slice(2, 4), slice(4, 5)]


def test_the_static_reliability_of_a_part_that_goes_by_the_calendar(park):
    seal = '[[component]]\nname = "seal"\nkind = "failure_mode"\nfailures_per_year = 0.02'
    park.configure(gearbox=GEARBOX.partition("[[component]]")[0] + seal)
    park.write("a.csv", steady(144))
    assert -np.log(park.result()["static_reliability"]) == pytest.approx(0.02 / 365.25)
