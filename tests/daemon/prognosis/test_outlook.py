"""A gearbox's outlook beside closed forms, and beside the result of the same wear."""

import math

import numpy as np
import pytest

from gearwatch.daemon.ledger.plan import ledger_plans
from gearwatch.daemon.ledger.totals import Totals
from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.prognosis.assessment import assess
from gearwatch.daemon.prognosis.forecast import Forecast, forecast_from
from gearwatch.daemon.prognosis.outlook import Outlook, Outlooks
from gearwatch.daemon.prognosis.pitting import Inspection, pitting_probability
from gearwatch.daemon.prognosis.wear import record_of, walk
from gearwatch.daemon.settings.pitting import CYCLES_PER_EXPOSURE
from tests.support.parks import YEAR_S, steady
from tests.support.weather import SITES, daily_wear, entries_of

LIVES = np.array([[1.5, 0, 2], [1.0, 0, 1]])


def test_an_outlook_at_steady_rates():
    damage, yearly = np.array([0.3, 0.6]), np.array([0.1, 0.05])
    outlook = Outlook(damage, np.outer(yearly / YEAR_S, [1, 0, 0]), LIVES, 1.6e9)

    def risk(years):
        return 1 - 0.9 ** (2 * ((0.3 + 0.1 * years) ** 1.5 - 0.3**1.5) + 0.05 * years)

    assert outlook.mission_risk(2 * YEAR_S) == pytest.approx(risk(2))
    assert outlook.mission_risks(YEAR_S * np.array([0.5, 3])) == pytest.approx([risk(0.5), risk(3)])
    assert outlook.damage_ahead(2 * YEAR_S) == pytest.approx(2 * yearly)
    assert risk(outlook.remaining_life(0.8) / YEAR_S) == pytest.approx(0.2)
    tenths = math.log(0.8) / math.log(0.9)
    own_years = ((0.3**1.5 + tenths / 2) ** (1 / 1.5) - 0.3) / 0.1, tenths / 0.05
    assert outlook.component_lives(0.8) / YEAR_S == pytest.approx(own_years)
    assert outlook.miner_lives() / YEAR_S == pytest.approx([7, 8])


def test_the_first_component_to_get_there_is_timed_even_if_it_is_not_wanted():
    """The second does all its damage in the first half of the year, and so beats one that is quicker on average."""
    left = np.array([[2.3, 2.4, 3.5], [9.5, 4.5, 0.5], [0.0, 0.5, 0.2], [-7.0, 0.0, 0.2]]) * [0.1, 0.5, 0.02]
    rates = np.array([[[0.1, 0, 0], [0.5, 0, 0.5], [0.02, 0, 0]]] * 4) / YEAR_S
    outlooks = Outlooks(0 * left, rates, LIVES, YEAR_S * np.array([50.0, 50.5, 51, 52]))
    every, first = (outlooks.times_to(left, np.full(3, wanted)) / YEAR_S for wanted in (True, False))
    assert every[0, 1] < every[0, 0] == pytest.approx(2.3)
    assert (first.argmin(axis=1).tolist(), first.min(axis=1)) == ([1, 2, 0, 0], pytest.approx(every.min(axis=1)))
    assert np.isinf(first[:2]).tolist() == [[False, False, True], [True, True, False]]
    with_last = outlooks.times_to(left, np.array([False, False, True])) / YEAR_S
    assert with_last[:, 2] == pytest.approx([3.5, 0.5, 0.2, 0.2])
    assert with_last.min(axis=1) == pytest.approx(every.min(axis=1))


def test_the_outlook_of_a_seasonal_wear_is_that_of_its_result(park):
    plan = load_park(park.config).default_plan
    totals = [Totals.empty(ledger_plans(plan)[0]).plus(entries_of(plan, daily_wear(0, 400, **SITES["monsoon"]), 1e9))]
    (wear,) = walk(plan, totals, record_of(plan, totals))
    risk = Outlook.of(wear).mission_risk(30 * 86400)
    assert (wear.forecast.method, risk) == ("seasonal", pytest.approx(assess(plan, totals)["mission_risk"]["30d"]))


def test_expected_loads_yield_to_a_measured_year_unless_they_are_always_wanted(park):
    (park.folder / "site.csv").write_text("time_percent,torque_percent\n100,100\n")
    park.configure(park='expected_loads = "site.csv"')
    plan = load_park(park.config).default_plan
    totals = Totals.empty(ledger_plans(plan)[0]).plus(entries_of(plan, np.ones(400), 1e9))
    assert forecast_from(totals, seasonal=False, expected=plan.chapters[0].expected_loads).method == "mean"


def test_a_forecast_from_no_days_fits_no_wear():
    assert Forecast("mean", np.zeros((1, 1, 3))).refit(np.ones((3, 5))).tolist() == [[0, 0, 0]] * 5


@pytest.mark.parametrize(("keys", "repaired"), [("inspected", [False]), ("repaired", [True]), ("new_baseline", [])])
def test_only_an_inspection_or_a_repair_of_the_gear_is_evidence_on_its_crack(park, keys, repaired):
    model = 'component = "shaft"\ncase = "nrel-750kw-sun"\ncontact_pressure_mpa = 1000\ncycles_per_revolution = 14.1'
    event = f'turbine = "T1"\nat = 2019-01-01\n{keys} = ' + ('["shaft"]' if repaired else "true")
    park.configure(park="commissioned = 2015-01-01", more=f"[[pitting]]\n{model}\n[[event]]\n{event}")
    park.write("a.csv", steady(144))
    found = park.result()["components"]["shaft"]["pitting_probability"]
    (tracked,) = load_park(park.config).method.pitting
    daily = np.array([24 * 60 * 15 * 14.1 / CYCLES_PER_EXPOSURE])
    inspections = [Inspection(1461 * daily, each) for each in repaired]
    assert found == pytest.approx(pitting_probability(tracked, 2193 * daily, inspections))
