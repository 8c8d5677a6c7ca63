"""A period's report, on turbines whose damage and changes of place are known."""

from datetime import timedelta

import polars as pl
import pytest

from gearwatch.daemon.api import open_park
from gearwatch.daemon.errors import UserError
from tests.support.hourly import TEMPERATURES, HourlyPark, during, hourly
from tests.support.pages import event, saved, words
from tests.support.parks import GEARBOX, POWER_COLUMNS, START, source, steady

HOUR = timedelta(hours=1)
L10_H = 100_000
FINDING = 'finding = "spalling"\ncomponent = "shaft"'


def days(turbine, share, first, end):
    """Hourly rows at a share of rated torque. January is days 0 to 31, and February ends at 59."""
    return steady(24 * (end - first), share, turbine, START + timedelta(days=first), HOUR)


def tracked(park, rows, more="", shape=1.5):
    gearbox = GEARBOX.replace("hours = 1000.0", f"hours = {L10_H}").replace("= 1.5", f"= {shape}")
    park.configure('forecast = "mean"', more, source(interval="1h"), gearbox)
    park.write("a.csv", rows)
    park.ingest()
    return park


def february(park, section):
    return words(open_park(park.config).report("2021-02"), section)


def damage(share, hours):
    return f"{100 * share**3 * hours / L10_H:.3f} %"


def test_damage_stands_beside_the_neighbours_and_a_year_before(park):
    rows = days("A", 0.8, -335, -306) + days("A", 0.88, 31, 59) + days("B", 0.8, 31, 59) + days("C", 0.8, 31, 45)
    tracked(park, rows + days("D", 0.5, 0, 31), event("A", "2021-02-10", 'replaced = ["shaft"]'))
    table = february(park, "turbines")
    a_year_before = f"{damage(0.8, 29 * 24)} this one: +29 %"  # 1.1 cubed, in 28 days against 29.
    assert f"A {damage(0.88, 672)} {damage(0.8, 672)} this one: +33 % {a_year_before} 100.0 %" in table
    # Half a month of data is held against the neighbours' same days, and does not pass for a light load.
    assert f"C {damage(0.8, 336)} 50 % measured {100 * (0.8**3 + 0.88**3) / 2 * 336 / L10_H:.3f} %" in table
    assert "D no data" in table
    assert "No data from D. The damage of C (50 %) is that of only a part" in february(park, "quality")
    assert february(park, "events") == "Events 2021-02-10, A: Replaced: shaft."


@pytest.mark.parametrize(
    ("share", "log", "moves"),
    [
        (0.79, "", "No turbine changed its place."),
        (0.9, "", "B went from place 2 to 1 because of load, which changed its life by -"),
        (0.79, event("A", "2021-02-27", 'replaced = ["shaft"]'), "A went from place 1 to 2 because of a repair"),
        (0.79, event("C", "2021-02-20", FINDING), "C went from place 3 to 1 because of a finding. A, B moved only"),
        (
            0.79,
            event("C", "2021-01-20", FINDING) + event("C", "2021-02-20", 'replaced = ["shaft"]'),
            "C went from place 1 to 3 because of a repair, which closed a finding.",
        ),
    ],
)
def test_a_move_is_put_down_to_its_cause(park, share, log, moves):
    rows = days("A", 0.8, -1500, 59) + days("B", 0.799, -1500, 31) + days("B", share, 31, 59) + days("C", 0.5, 0, 59)
    assert moves in february(tracked(park, rows, log), "moves")


def test_a_move_by_a_new_estimate_of_the_gaps(park):
    # A month of slightly more load raises the estimate for A's twenty unmeasured years. At a Weibull shape of 3 the
    # remaining life goes as 1 / (rate * damage^2), so that estimate weighs twice as much as the rate itself.
    rows = days("A", 0.9, 0, 31) + days("A", 0.92, 31, 59) + days("B", 0.901, 0, 59)
    old = "[turbines.A]\ncommissioned = 2001-01-01\n[turbines.B]\ncommissioned = 2001-01-01\n"
    moves = february(tracked(park, rows, old, shape=3), "moves")
    assert "A went from place 2 to 1 because of a new estimate of the gaps" in moves


def test_a_move_by_heat_and_the_alarm_as_it_stood(tmp_path):
    rows = during(hourly(212, turbines=4), 152, 185, oil=pl.col("oil") + 25)
    park = HourlyPark(tmp_path, more="[heat]\nbaseline_until = 2021-05-01", columns=POWER_COLUMNS + TEMPERATURES)
    park.put(rows).ingest()
    june = saved(park, month="2021-06").read_text()
    assert "to 1 because of heat, which changed its life by -" in words(june, "moves")
    assert "T1: The alarm on its oil temperature began." in words(june, "events")
    assert "T1: Check the oil cooler" in words(june, "actions")
    assert "What to do has since changed for T1." in words(june, "actions")
    assert "No finding was open, and no heat alarm." in words(saved(park, month="2021-05").read_text(), "actions")


@pytest.mark.parametrize(
    ("cause", "change"), [("heat", {"oil": pl.col("oil") + 12}), ("load", {"power": pl.col("power") * 1.2})]
)
def test_heat_is_told_from_load_in_a_park_too_small_for_an_alarm(tmp_path, cause, change):
    park = HourlyPark(tmp_path, columns=POWER_COLUMNS + TEMPERATURES.partition("\n")[0])
    park.put(during(hourly(59, turbines=2), 31, **change)).ingest()
    assert f"T1 went from place 2 to 1 because of {cause}" in february(park, "moves")


def test_the_actions_and_the_budget_are_those_of_the_periods_end(park):
    costs = '[costs]\ncurrency = "EUR"\nenergy_price = 0\n[costs.repairs.any]\nshare = 1\ncost = 80000\ndays_down = 1\n'
    log = event("A", "2021-02-03", FINDING) + event("B", "2021-03-01", 'finding = "debris"')
    tracked(park, days("A", 0.1, 0, 70) + days("B", 0.2, 0, 70), f'{costs}components = ["*"]\n{log}')
    actions = february(park, "actions")
    assert ("A: Plan a repair of shaft" in actions, "debris" in actions, "changed for B." in actions) == (1, 0, 1)
    assert "1 was 2 A finding: plan" in february(park, "turbines")
    assert "Next year's cost 20,000 EUR" in february(park, "budget")  # Two turbines at 0.125 failures a year.
    assert "open findings add 80,000 EUR" in february(park, "budget")
    assert "The data end on 2021-03-12 00:00 UTC" in words(saved(park, month="2021-03").read_text())
    assert "test, 2021-03-05 to 2021-03-11" in words(saved(park, start="2021-03-05").read_text())


@pytest.mark.parametrize(
    ("period", "message"),
    [
        ({"month": "2021-02"}, "no data in that period. Its data run from 2021-01-01 to 2021-03-11"),
        ({"month": "2022-01"}, "no data in that period"),
        ({"end": "2020-01-01"}, "no data in that period"),
        ({"month": "2021-13"}, "'2021-13' is not a month"),
        ({"month": "2021-01", "start": "2021-01-05"}, "Give either it, or --from and --to"),
        ({"start": "2021-01-05T08:00Z"}, "whole UTC days"),
    ],
)
def test_a_period_that_cannot_be_reported(park, period, message):
    tracked(park, days("A", 0.5, 0, 10) + days("A", 0.5, 60, 70))
    with pytest.raises(UserError, match=message):
        saved(park, **period)
    assert not (park.folder / "report.html").exists()
