"""Turbines that are assessed together get the results that each gets alone."""

import numpy as np
import pytest

from gearwatch.daemon.ledger.plan import ledger_plans
from gearwatch.daemon.ledger.totals import Totals
from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.prognosis.assessment import assess, assess_all
from gearwatch.kernels.seasons import fit_mean
from tests.support.parks import GEARBOX, SECOND_COMPONENT, assert_same
from tests.support.weather import entries_of

OWN_SETTINGS = """
[turbines.old]
commissioned = 1995-01-01
[turbines.changed]
forecast_since = 2000-03-01
[turbines.other]
gearbox = { preset = "generic-2mw" }
"""


@pytest.mark.parametrize("method", ["", "torque_uncertainty = 0.05"])
def test_a_batch_gives_each_turbine_its_own_result(park, method):
    park.configure(park=method, more=OWN_SETTINGS, gearbox=GEARBOX + SECOND_COMPONENT)
    settings, random, turbines = load_park(park.config), np.random.default_rng(0), []
    for name in ("new", "old", "changed", "other"):
        plan = settings.plan_for(name)
        for days, life_s in [(800, 1e9), (0, 1e9), (20, 1e7), (500, 1e13), (3, 1e10)]:
            entries = entries_of(plan, random.gamma(1.0, size=days), life_s)
            turbines.append((name, plan, [Totals.empty(ledger_plans(plan)[0]).plus(entries)]))
    for together, (name, plan, totals) in zip(assess_all(turbines), turbines, strict=True):
        assert_same(together, assess(plan, totals, name))


def test_the_deprecated_normal_equations_still_give_the_mean_rate(park):
    plan = load_park(park.config).default_plan
    totals = Totals.empty(ledger_plans(plan)[0]).plus(entries_of(plan, np.ones(30), 1e9))
    assert fit_mean(totals.gram, totals.moments)[0, 0] == pytest.approx(1e-9)
