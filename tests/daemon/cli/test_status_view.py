"""What a person reads of the results."""

import re
from datetime import UTC, datetime, timedelta

import pytest

from gearwatch.daemon.cli.status_view import show_park, show_turbine
from gearwatch.daemon.page.render import render_page
from gearwatch.daemon.phrases import in_one, life_parts
from tests.support.parks import GEARBOX, YEAR_S, steady


@pytest.mark.parametrize(
    ("years", "text"),
    [
        ((5.54, 3.91, 7.83), "5.5 y (3.9 to 7.8)"),
        ((19.4, 9.96, 123), "20 y (10 to 100)"),
        ((0.55, 0.25, 1.44), "200 d (91 d to 1.4 y)"),
        ((345, 21, 2000), "300 y (20 to over 1000)"),
        ((None, 40, None), "unlimited (40 y to unlimited)"),
        ((None, None, None), "unlimited"),
    ],
)
def test_a_life_is_as_precise_as_its_range_allows(years, text):
    life, lower, upper = (value and value * YEAR_S for value in years)
    result = {"rul_seconds": life, "forecast_range": {"rul_lower_seconds": lower, "rul_upper_seconds": upper}}
    assert in_one(life_parts(result)) == text


def views(status, capsys):
    show_park(status)
    table = capsys.readouterr().out
    show_turbine(status, "T1")
    page = re.sub(r"(?s)<(style|script)>.*?</\1>|<[^>]*>", " ", render_page(status, None).decode())
    return [" ".join(text.split()) for text in (table, capsys.readouterr().out, page)]


def test_no_view_has_a_bare_zero_for_a_failure_free_gearbox(park, capsys):
    park.configure(gearbox=GEARBOX.replace("= 1000.0\nlife", "= 1e6\nlife").replace("free = 0.0", "free = 0.05"))
    park.write("a.csv", steady(144))
    for text in views(park.ingest(), capsys):
        assert ("failure-free" in text, "11.4 %" in text, re.search(r"(?<![\d.])0 %", text)) == (True, True, None)


def test_every_view_says_when_the_data_is_old(park, capsys):
    park.write("a.csv", steady(10))
    assert all("ends over two days ago" in text for text in views(park.ingest(), capsys))
    park.write("b.csv", steady(10, start=datetime.now(UTC) - timedelta(days=1)))
    assert not any("ends over two days ago" in text for text in views(park.ingest(), capsys))


def test_the_park_says_what_ranks_and_what_sizes_the_budget_and_what_that_rests_on(park, capsys):
    park.configure(more='[[event]]\nturbine = "T1"\nat = 2021-01-01T01:00:00Z\nother_failure = "pump"')
    park.write("a.csv", steady(144))
    table, _, page = views(park.ingest(), capsys)
    for text in (table, page):
        assert all(words in text for words in ("ranks the turbines", "sizes the budget", "1 failure in 0.0 turbine"))


def test_results_of_an_earlier_release_are_shown_without_the_new_figures(park, capsys):
    park.write("a.csv", steady(6000))
    status = park.ingest()
    for key in ("field", "corrections", "warnings", "notes", "retired"):
        del status[key]
    result = status["turbines"]["T1"]
    for key in ("forecast_range", "failure_free_missions", "any_cause_risk", "heat", "conflicting_samples"):
        del result[key]
    del result["components"]["shaft"]["risk_share"]
    assert all("24 d" in text for text in views(status, capsys))


def test_a_finding_comes_first_and_stands_beside_the_life(park, capsys):
    park.configure(more='[[event]]\nturbine = "T1"\nat = 2021-01-01\nfinding = "spalling"\ncomponent = "shaft"')
    park.write("a.csv", steady(144, 0.5) + steady(144, turbine="T2"))
    table, turbine, _ = views(park.ingest(), capsys)
    assert table.startswith("test To do T1: Plan a repair of shaft: spalling")
    assert table.index("T1 plan") < table.index("T2 -")
    assert "see the open finding" in turbine
