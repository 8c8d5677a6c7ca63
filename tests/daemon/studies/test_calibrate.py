"""Calibration against closed forms, and on simulated parks with a planted factor."""

import json
import math
from datetime import timedelta

import numpy as np
import pytest

from gearwatch.kernels.calibration import Service, fit_life_factor
from tests.support.parks import GEARBOX, START, steady
from tests.support.process import gearwatch

L10_HAZARD = -math.log(0.9)


def simulated_park(dice, factor, shape, failure_free, turbines, damage):
    """Each turbine has three units of a component, all of which are replaced when one fails."""
    rows = []
    for left in dice.uniform(0.5, 1.5, turbines) * damage:
        while True:
            lives = factor * (failure_free + (1 - failure_free) * dice.weibull(shape, 3) / L10_HAZARD ** (1 / shape))
            rows.append((min(lives.min(), left), shape, failure_free, 3.0, len(rows) if lives.min() < left else -1))
            if (left := left - lives.min()) < 0:
                break
    return Service(*map(np.array, zip(*rows, strict=True)))


@pytest.mark.parametrize(
    ("shape", "failure_free", "turbines"), [(1.5, 0.05, 20), (1.5, 0.05, 100), (1.1, 0.0, 40), (1.3, 0.6, 60)]
)
def test_the_planted_factor_is_recovered_and_its_interval_covers_at_its_rate(shape, failure_free, turbines):
    dice, parks = np.random.default_rng(0), 600
    fits = [fit_life_factor(simulated_park(dice, 0.4, shape, failure_free, turbines, 0.5), 0.9) for _ in range(parks)]
    assert np.median([fit.factor or math.inf for fit in fits]) == pytest.approx(0.4, rel=0.05)
    covered = np.mean([fit.lower <= 0.4 <= (fit.upper or math.inf) for fit in fits])
    assert covered == pytest.approx(0.9, abs=3 * math.sqrt(0.9 * 0.1 / parks))


def event(turbine, hours, change):
    return f'[[event]]\nturbine = "{turbine}"\nat = {(START + timedelta(hours=hours)).isoformat()}\n{change}\n'


def calibration(park, events, *options):
    park.configure(more=events)
    park.write("a.csv", [row for name in ("T1", "T2", "T3") for row in steady(600, turbine=name)])
    park.ingest()
    done = gearwatch("study", "calibrate", "-c", park.config, *options)
    return json.loads(done.stdout)["gearboxes"]["one-part"] if "--json" in options else done.stdout


def test_the_command_gives_the_closed_form_and_a_setting_that_applies_it(park):
    """With no failure-free share, factor^k = the sum of the hazards / the number of failures."""
    failed = 'failed = ["shaft"]'
    events = event("T1", 40, failed) + event("T2", 30, 'replaced = ["*"]') + event("T3", 120, failed)
    result = calibration(park, events, "--json")
    hazards = sum(L10_HAZARD * (hours / 1000) ** 1.5 for hours in (40, 60, 30, 70, 100))
    assert result["life_factor"] == pytest.approx((hazards / 2) ** (1 / 1.5))
    assert (result["failures"], result["survivors"], result["too_few"]) == (2, 3, True)
    assert result["components"]["shaft"]["lower"] == pytest.approx(result["lower"])

    for setting in (result["setting"], result["component_setting"]):
        text = park.config.read_text()
        park.config.write_text(text.replace('"gearbox.toml"', f'{{ file = "gearbox.toml", {setting} }}'))
        assert park.damage(turbine="T3") == pytest.approx(0.1 / result["life_factor"], rel=0.005)
        again = json.loads(gearwatch("study", "calibrate", "-c", park.config, "--json").stdout)
        assert again["gearboxes"]["one-part"]["life_factor"] == pytest.approx(result["life_factor"])
        park.config.write_text(text)
    text = calibration(park, events, "--plot", park.folder / "factors.svg")
    assert ("too few" in text, result["setting"] in text) == (True, True)
    assert "one-part: shaft" in (park.folder / "factors.svg").read_text()


def test_without_a_failure_there_is_a_lower_bound(park):
    result = calibration(park, "", "--json", "--confidence", 0.95)
    assert (result["life_factor"], result["upper"], result["setting"]) == (None, None, None)
    assert result["lower"] == pytest.approx((3 * L10_HAZARD * 0.1**1.5 / -math.log(0.05)) ** (1 / 1.5))


def test_a_new_gearbox_ends_every_stint_of_the_old_one(park):
    (park.folder / "other.toml").write_text(GEARBOX.replace("one-part", "other"))
    result = calibration(park, event("T1", 40, 'failed = ["shaft"]\ngearbox = "other.toml"'), "--json")
    assert result["expected_failures"] == pytest.approx(L10_HAZARD * (0.04**1.5 + 2 * 0.1**1.5))
    assert result["failures"] == 1
