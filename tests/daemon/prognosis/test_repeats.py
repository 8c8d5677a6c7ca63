import numpy as np
import pytest

from gearwatch.daemon.prognosis.outlook import Outlook
from gearwatch.daemon.prognosis.repeats import failures_with_repeats, next_year_failures
from tests.support.parks import YEAR_S


@pytest.mark.parametrize(("damage", "yearly"), [(0, 0.5), (3, 1), (0.5, 4)])
def test_repeat_failures_agree_with_a_simulation(damage, yearly):
    outlook = Outlook(np.array([damage], float), np.array([[yearly / YEAR_S, 0, 0]]), np.array([[1.5, 0, 2]]), 0.0)
    years = np.linspace(0, 10, 61)
    first = np.array([outlook.mission_risk(seconds) for seconds in years * YEAR_S])
    used = np.random.default_rng(0).exponential(size=(40_000, 40)) / (2 * -np.log(0.9))
    lives = used ** (1 / 1.5)
    lives[:, 0] = (used[:, 0] + damage**1.5) ** (1 / 1.5) - damage
    simulated = [(lives.cumsum(axis=1) / yearly <= year).sum(axis=1).mean() for year in years[::20]]
    assert failures_with_repeats(outlook, years * YEAR_S, first)[::20] == pytest.approx(simulated, rel=0.02)


def test_at_a_constant_rate_the_failures_grow_in_step_with_time():
    outlook = Outlook(np.zeros(1), np.array([[5 / YEAR_S, 0, 0]]), np.array([[1.0, 0, 1]]), 0.0)
    years, rate = np.linspace(0, 10, 61), -5 * np.log(0.9)
    found = failures_with_repeats(outlook, years * YEAR_S, -np.expm1(-rate * years))
    assert found == pytest.approx(rate * years, abs=2e-3)


@pytest.mark.parametrize(("yearly", "rel"), [(5, 2e-3), (0.25, 2e-3), (0.23, 2e-4)], ids=["frequent", "seldom", "rare"])
def test_the_next_year_counts_repeat_failures(yearly, rel):
    outlook = Outlook(np.ones(1), np.array([[yearly / YEAR_S, 0, 0]]), np.array([[1.0, 0, 1]]), 0.0)
    assert next_year_failures(outlook) == pytest.approx(-yearly * np.log(0.9), rel=rel)
