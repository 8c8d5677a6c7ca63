"""Replacing or running, against closed forms and a plain simulation."""

import math
from functools import partial

import pytest

from gearwatch.daemon.api import open_park
from gearwatch.daemon.cli.decisions import replace
from gearwatch.daemon.errors import UserError
from tests.support.money import COSTS, DAILY_MWH, PRICES, after, priced, printed, simulated, two_parts


@pytest.fixture
def study(park, capsys):
    return partial(printed, capsys, replace, config=park.config, until=after(10))


def discounted(rate):
    return COSTS.replace("[costs]", f"[costs]\ndiscount_rate = {rate}")


@pytest.mark.parametrize(("lives", "discount"), [((5, 2), 0), ((5, 2), 0.08), ((1, 0.3), 0.05)])
def test_both_costs_agree_with_a_simulation(park, study, lives, discount):
    age = 2 * lives[0]
    priced(park, two_parts(*lives), age_years=age, more=discounted(discount))
    for component, ages, planned in (
        (None, (0, 0), 300_000 + 5 * 60 * DAILY_MWH),
        (["fast_bearing"], (age, 0), 9000 + 60 * DAILY_MWH),
    ):
        result = study(turbine="T1", component=component)
        assert result["run_cost"] == pytest.approx(simulated(lives, (age, age), 10, discount)[1], rel=0.007)
        assert result["replace_cost"] - planned == pytest.approx(simulated(lives, ages, 10, discount)[1], rel=0.01)


def test_a_later_visit_finds_older_parts_and_retirement_ends_the_comparison(park, study):
    priced(park, two_parts(5, 2), 2, age_years=4, more=f"{discounted(0.08)}[turbines.T2]\nretired = {after(40)}")
    result = study(at=after(34), until=after(44))["turbines"]
    for name, years in (("T1", 10), ("T2", 6)):
        assert result[name]["run_cost"] == pytest.approx(simulated((5, 2), (38, 38), years, 0.08)[1], rel=0.007)
    assert "retired by then or without such a part: T2" in study(at=after(41), until=after(44), as_json=False)


@pytest.mark.parametrize("discount", [0, 0.05])
@pytest.mark.parametrize("component", [None, ["fast_*"]])
def test_at_a_shape_of_one_replacing_never_pays_even_for_free(park, study, discount, component):
    free = discounted(discount).replace("= 300000", "= 0").replace("= 9000", "= 0")
    free = free.replace("planned_days_down = 5", "planned_days_down = 0").replace("down = 1\n", "down = 0\n")
    priced(park, two_parts(2, 0.5, shape=1.0), age_years=19, more=free)
    result = study(turbine="T1", component=component)
    years = (1 - (1 + discount) ** -10) / math.log1p(discount) if discount else 10
    assert result["run_cost"] == pytest.approx(-math.log(0.9) * years * (PRICES / [2, 0.5]).sum(), rel=1e-3)
    assert (result["advice"], result["break_even_cost"], result["saving"]) == ("run", 0, 0)
    assert "pays at no price" in result["text"]


def test_at_the_break_even_cost_the_advice_turns(park, study):
    priced(park, two_parts(5, 2), age_years=19)
    even = study(turbine="T1")["break_even_cost"]
    for more, advice in ((1, "run"), (-1, "replace")):
        priced(park, two_parts(5, 2), age_years=19, more=COSTS.replace("300000", f"{even + more}"))
        result = study(turbine="T1")
        assert (result["advice"], result["replace_cost"] - result["run_cost"]) == (advice, pytest.approx(more))


def test_a_park_is_listed_by_saving_after_its_open_findings(park, study):
    finding = '[[event]]\nturbine = "T1"\nat = 2021-01-02\nfinding = "spalling"\ncomponent = "fast_bearing"\n'
    ages = "[turbines.T3]\ncommissioned = 1981-01-01\n[turbines.T4]\ncommissioned = 2015-01-01\n"
    priced(park, two_parts(8, 8), 4, more=COSTS + ages + finding)
    result = study(plot=park.folder / "park.svg")
    advice = [(name, own["advice"]) for name, own in result["turbines"].items()]
    assert advice == [("T1", "replace"), ("T3", "replace"), ("T4", "run"), ("T2", "run")]
    assert result == open_park(park.config).replace(until=after(10))
    text = study(as_json=False)
    for words in ("Rating life no longer applies", "T3: Replace the gearbox", "Run the other 2 turbines", "with age"):
        assert words in text
    assert "T1 (open finding)" in (park.folder / "park.svg").read_text()

    other_part = study(turbine="T1", component=["shaft"], plot=park.folder / "one.svg")
    assert (other_part["advice"], "spalling" in other_part["text"]) == ("run", True)
    assert "T1 run, but see finding" in study(component=["shaft"], as_json=False)
    assert "Replace shaft" in (park.folder / "one.svg").read_text()


def test_an_assumed_gearbox_and_work_after_the_last_sample_are_named(park, study):
    later = '[[event]]\nturbine = "T1"\nat = 2021-02-01\nreplaced = ["*"]'
    priced(park, "assumed = true" + two_parts(5, 2), more=COSTS + later)
    text = study(as_json=False)
    assert ("only as good as that" in text, "parts of T1 after the last sample" in text) == (True, True)


def test_bad_options_are_refused_by_name(park, study):
    priced(park, two_parts(5, 1e-4))
    for options, message in (
        ({"component": ["shaft,fast_baering"]}, r'--component: "fast_baering".*fast_bearing'),
        ({"at": "2020-06-01"}, "--at lies before the last sample"),
        ({"at": after(11)}, "--until: give a date"),
        ({"until": "soon"}, "--until: "),
        ({"turbine": "T9"}, 'no turbine "T9"'),
        ({}, "A new fast_bearing of one-part would last only"),
    ):
        with pytest.raises(UserError, match=message):
            study(**options)
