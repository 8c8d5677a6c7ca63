"""The risk of any cause, against SciPy's Gamma and negative binomial laws."""

import math
from datetime import timedelta

import pytest
from scipy import stats

from tests.support.parks import GEARBOX, SECOND_COMPONENT, START, source, steady

DAY = timedelta(days=1)
LONG_LIVED = GEARBOX.replace("hours = 1000.0", "hours = 1e5")
YEARS = 1461 / 365.25


def event(turbine, at, keys='other_failure = "oil pump"'):
    return f'[[event]]\nturbine = "{turbine}"\nat = {at}\n{keys}\n'


def tracked(park, more="", settings="", gearbox=LONG_LIVED, shares=(0.5, 1.0)):
    """Two turbines with samples on the first and the last day of 2021 to 2024."""
    park.configure(park=settings, more=more, gearbox=gearbox, sources=source(interval="1d"))
    rows = [row for n, share in enumerate(shares, 1) for row in steady(2, share, f"T{n}", step=1460 * DAY)]
    park.write("a.csv", rows)
    return park.ingest()


def test_without_a_record_it_is_the_published_rate(park):
    field = tracked(park)["field"]
    assert (field["failures"], field["turbine_years"], field["rate_per_year"]) == (0, 0, 0.125)
    assert (field["published_rate_per_year"], field["weight"]) == (0.125, 2)
    assert (field["rate_lower"], field["rate_upper"]) == pytest.approx(stats.gamma(2, scale=1 / 16).interval(0.9))
    assert field["expected_failures"] == pytest.approx({"30d": 0.25 * 30 / 365.25, "1y": 0.25})


@pytest.mark.parametrize(("since", "risk"), [("", 0.1142), ("[field]\nrecorded_since = 2005-01-01", 0.0348)])
def test_an_empty_log_is_evidence_only_from_a_stated_date(park, since, risk):
    """Gamma(2, 16), and Gamma(2, 56) after 40 turbine-years without a failure."""
    status = tracked(park, since, "commissioned = 2001-01-01", shares=(0, 0))
    assert status["turbines"]["T1"]["any_cause_risk"]["1y"] == pytest.approx(risk, abs=5e-5)
    assert status["field"]["turbine_years"] == pytest.approx(40 if since else 0)


def test_only_the_rest_of_the_fields_hazard_is_added_to_each_turbines_fatigue(park):
    more = "[field]\nrate_per_year = 0.2\nweight = 3\n" + event("T1", "2022-01-01")
    status = tracked(park, more)
    shape, years = 3 + 1, 3 / 0.2 + 2 * YEARS
    assert status["field"]["rate_per_year"] == pytest.approx(shape / years)
    for mission, length in (("30d", 30 / 365.25), ("1y", 1)):
        survivals = [1 - result["mission_risk"][mission] for result in status["turbines"].values()]
        rest = stats.nbinom(shape, years / (years + length)).pmf(0) / math.sqrt(math.prod(survivals))
        risks = [result["any_cause_risk"][mission] for result in status["turbines"].values()]
        assert risks == pytest.approx([1 - survival * rest for survival in survivals])
        assert status["expected_failures"][mission] == pytest.approx(2 - sum(survivals))


@pytest.mark.parametrize("hours", ["1e4", "1.0"])
def test_fatigue_beyond_the_fields_rate_stands_alone(park, hours):
    status = tracked(park, gearbox=GEARBOX.replace("hours = 1000.0", f"hours = {hours}"), shares=(1, 1.1))
    assert status["expected_failures"]["1y"] > 0.25
    assert status["field"]["expected_failures"]["1y"] == pytest.approx(status["expected_failures"]["1y"])
    for result in status["turbines"].values():
        assert result["any_cause_risk"] == pytest.approx(result["mission_risk"])


def test_which_failures_and_years_are_on_record(park):
    both = 'failed = ["shaft", "bearing"]\nother_failure = "seal"'
    more = "[field]\nrecorded_since = 2020-01-01\n[turbines.T1]\ncommissioned = 2010-01-01\n" + "".join(
        [
            event("T1", "2019-12-31"),  # Before the record.
            event("T1", "2020-01-01"),
            event("T1", "2022-01-01", both),
            event("T1", "2022-01-01", 'failed = ["bearing"]'),  # A second line for the same failure.
            event("T1", "2023-01-01", 'replaced = ["shaft"]'),
            event("T1", "2023-02-01", 'note = "oil changed"'),
            event("T2", "2020-06-01"),  # Before its first sample, at which it counts as new.
            event("T2", "2025-01-01"),
            event("T2", "2025-01-02"),  # After its last.
            event("T9", "2022-01-01"),  # It has no data.
        ]
    )
    status = tracked(park, more, gearbox=LONG_LIVED + SECOND_COMPONENT)
    assert status["field"]["failures"] == 3
    assert status["field"]["turbine_years"] == pytest.approx(2 * YEARS + 366 / 365.25)
    assert "leaves out 4 logged failures of T1, T2, T9." in status["notes"][0]
    assert "T9" not in status["turbines"]


def test_a_failure_of_no_known_part_and_a_note_renew_nothing(park):
    before = tracked(park)["turbines"]["T1"]
    after = tracked(park, event("T1", "2022-01-01") + event("T1", "2023-01-01", 'note = "x"'))["turbines"]["T1"]
    assert after["rul_seconds"] == pytest.approx(before["rul_seconds"])


def test_a_retired_turbine_stays_on_record_and_leaves_the_totals(park):
    more = event("T2", "2022-01-01") + "[turbines.T1]\nretired = 2199-01-01\n[turbines.T2]\nretired = 2025-01-01"
    status = tracked(park, more)
    assert (list(status["turbines"]), status["retired"]["T2"]["retired"]) == (["T1"], "2025-01-01T00:00:00Z")
    assert status["field"]["expected_failures"]["1y"] == pytest.approx(3 / (16 + 2 * YEARS))
    assert status["expected_failures"] == pytest.approx(status["turbines"]["T1"]["mission_risk"])


def test_a_maintenance_log_counts_like_the_events_of_the_settings(park):
    log = park.folder / "log.csv"
    log.write_text("Turbine;At;Failed;Other failure\nT1;13.01.2022;Shaft;\nT2;14.02.2022;;oil pump\n")
    status = tracked(park, event("T2", "2022-02-14"), 'events = "log.csv"')
    assert status["field"]["failures"] == 2
    assert status["turbines"]["T1"]["components"]["shaft"]["since"] == "2022-01-13T00:00:00Z"


def test_each_components_share_is_that_of_the_longest_missions_hazard(park):
    park.configure(park='missions = ["10d", "1w"]', gearbox=GEARBOX + SECOND_COMPONENT)
    park.write("a.csv", steady(6000))
    bearing = 1000 * 60 * 150 / (1e6 * 4 ** (10 / 3))
    added = 1.24**1.5 - 1, 4 * (((1.24 * bearing - 0.05) / 0.95) ** 1.5 - ((bearing - 0.05) / 0.95) ** 1.5)
    shares = [component["risk_share"] for component in park.result()["components"].values()]
    assert shares == pytest.approx([part / sum(added) for part in added])


def test_a_risk_that_is_zero_only_for_the_failure_free_share_says_so(park):
    park.configure(gearbox=LONG_LIVED.replace("failure_free = 0.0", "failure_free = 0.05"))
    park.write("a.csv", steady(144) + steady(144, share=0, turbine="idle"))
    working, idle = park.ingest()["turbines"].values()
    assert (working["mission_risk"]["30d"], working["failure_free_missions"]) == (0, ["30d"])
    assert any("The fatigue risk in 30d is zero only because" in note for note in working["notes"])
    assert (idle["failure_free_missions"], idle["components"]["shaft"]["risk_share"]) == ([], 0)


@pytest.mark.parametrize(
    ("days", "noted"), [((30, 61), True), ((30, 59), False), ((1, 7), False), ((720, 3000), True), ((731, 3000), False)]
)
def test_the_ranking_says_when_its_records_differ_much_in_length(park, days, noted):
    park.configure(sources=source(interval="1d"))
    first = START - 3000 * DAY
    park.write("a.csv", steady(days[0], 1, "T1", first, DAY) + steady(days[1], 1, "T2", first, DAY))
    assert [("very different lengths" in note, "place of T1 may" in note) for note in park.ingest()["notes"]] == (
        [(True, True)] if noted else []
    )
