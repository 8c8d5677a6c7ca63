"""The budget against the negative binomial law and plain simulations."""

import json
from functools import partial

import numpy as np
import pytest
from scipy import stats

from gearwatch.daemon.api import open_park
from gearwatch.daemon.cli.decisions import budget
from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.park.loading import load_park
from tests.support.money import COSTS, DAILY_MWH, PRICES, after, priced, printed, simulated, two_parts
from tests.support.parks import ParkFolder, assert_same
from tests.support.process import gearwatch

LASTING = two_parts(500, 500)
ONE_CLASS = '[costs]\n[costs.repairs.any]\nshare = 1\ncost = 1000\nlead_time = "1y"\n'


@pytest.fixture
def study(park, capsys):
    return partial(printed, capsys, budget, config=[park.config])


def event(turbine, keys, at="2021-01-02"):
    return f'[[event]]\nturbine = "{turbine}"\nat = {at}\n{keys}\n'


def test_eight_turbine_years_under_the_published_rate(park, study):
    priced(park, LASTING, 8, more=ONE_CLASS)
    result = json.loads(gearwatch("study", "budget", "-c", park.config, "--json").stdout)
    assert result["failures"] == {"mean": pytest.approx(1), "p10": 0, "p50": 1, "p90": 3}
    assert result["cost"] == {"mean": pytest.approx(1000), "p10": 0, "p50": 1000, "p90": 3000}
    assert result == study() == open_park(park.config).budget()
    for cover, stock, reached in (
        (0.4, 0, 0.4444),
        (0.7, 1, 0.7407),
        (0.8, 2, 0.8889),
        (0.9, 3, 0.9547),
        (0.98, 4, 0.9822),
    ):
        spares = study(cover=cover)["spares"]["any"]
        assert (spares["stock"], spares["cover"]) == (stock, pytest.approx(reached, abs=5e-5))


def test_several_classes_and_years_agree_with_a_simulation(park, study):
    status = priced(park, LASTING, 12)
    result, dice = study(years=5, plot=park.folder / "budget.svg"), np.random.default_rng(3)
    for span, years in ((result, 5), (result["years"][3], 1)):
        counts = dice.poisson(12 * years * dice.gamma(2, 1 / 16, 400_000))
        exchanges = dice.binomial(counts, 0.2)
        for key, drawn in (("failures", counts), ("cost", PRICES @ [exchanges, counts - exchanges])):
            assert span[key]["mean"] == pytest.approx(drawn.mean(), rel=0.01)
            for name, level in (("p10", 0.1), ("p50", 0.5), ("p90", 0.9)):
                low, high = np.quantile(drawn, [level - 0.003, level + 0.003])
                assert 0.999 * low <= span[key][name] <= 1.001 * high
    demand = 0.2 * 12 * 180 / 365.25
    assert result["spares"].keys() == {"exchange"}
    assert result["spares"]["exchange"]["stock"] == stats.nbinom.ppf(0.9, 2, 16 / (16 + demand))
    for key in ("failures", "cost"):
        assert_same(status["next_year"][key], result["years"][0][key])
    assert ["with age" in study(years=years, as_json=False) for years in (1, 5)] == [False, True]
    assert "P10, P50 and P90" in (park.folder / "budget.svg").read_text()


def test_where_fatigue_exceeds_the_field_rate_the_count_is_that_of_renewed_gearboxes(park, study):
    status = priced(park, two_parts(1, 0.7), 3, age_years=4)
    result = study(years=6)
    for found, years in ((result, 6), (result["years"][0], 1), (status["next_year"], 1)):
        each, _ = simulated((1, 0.7), (4, 4), years, renews_all=(True, True))
        assert found["failures"]["mean"] == pytest.approx(3 * each, rel=0.01)
    assert sum(year["cost"]["mean"] for year in result["years"]) == pytest.approx(result["cost"]["mean"])


def test_a_mean_above_its_p90_is_explained(park, study):
    """Three turbines have an exchange in 7 % of their years."""
    priced(park, LASTING, 3, more=COSTS.replace("450000", "2000000"))
    result = study()
    assert result["cost"]["mean"] > result["cost"]["p90"]
    assert "above its P90" in " ".join(result["notes"])


def test_a_span_may_end_at_a_date_and_retired_turbines_drop_out(park, study):
    priced(
        park, LASTING, 3, more=f"{COSTS}[turbines.T1]\nretired = 2021-01-03\n[turbines.T2]\nretired = {after(40.25)}"
    )
    result = study(until=after(41.5))
    assert [year["turbine_years"] for year in result["years"][-3:]] == pytest.approx([2, 1.25, 0.5])
    assert result["failures"]["mean"] == pytest.approx(0.125 * (40.25 + 41.5))


def test_parks_share_one_stock(park, tmp_path, study):
    other = ParkFolder(tmp_path / "other")
    priced(park, LASTING, 5, more=ONE_CLASS)
    priced(other, LASTING, 3, more=ONE_CLASS)
    result = study(config=[park.config, other.config])
    assert (result["spares"]["any"]["stock"], result["spares"]["any"]["cover"]) == (3, pytest.approx(0.9547, abs=5e-5))
    assert result == open_park(park.config).budget(pool=[open_park(other.config)])
    priced(other, LASTING, 3)
    with pytest.raises(SettingsError, match=r"costs\.currency"):
        study(config=[park.config, other.config])


def test_open_findings_are_planned_repairs_on_top(park, study):
    findings = [
        event("T1", 'finding = "spalling"\ncomponent = "fast_bearing"\nmethod = "borescope"'),
        event("T1", 'finding = "the same"\ncomponent = "fast_bearing"\nmethod = "vibration"\nseverity = "act"'),
        event("T2", 'finding = "crack"\ncomponent = "shaft"'),
        event("T3", 'finding = "debris"'),
        event("T4", 'finding = "marks"\nseverity = "watch"'),
    ]
    priced(park, LASTING, 4)
    without = study(years=2)
    status = priced(park, LASTING, 4, more=COSTS + "".join(findings))
    result, uptower, exchange = study(years=2), 9000 + 60 * DAILY_MWH, 300_000 + 5 * 60 * DAILY_MWH
    total = pytest.approx(1.8 * uptower + 1.2 * exchange)
    assert [span["committed_cost"] for span in (result, status["next_year"], *result["years"])] == [*[total] * 3, 0]
    assert (result["cost"], result["spares"]["exchange"]["committed"]) == (without["cost"], 1)
    assert "open findings call for repairs of" in study(as_json=False)


def test_the_log_updates_the_rate_and_shows_its_own_shares(park, study):
    log = [event("T1", 'other_failure = "pump"\nrepair_class = "uptower"', f"{year}-06-01") for year in (2018, 2019)]
    log += [event("T2", 'failed = ["shaft"]'), event("T2", 'replaced = ["*"]\nrepair_class = "exchange"')]
    priced(park, LASTING, 2, age_years=4, more=COSTS + "".join(log))
    result = study()
    assert result["failures"]["mean"] == pytest.approx(2 * (2 + 3) / (16 + 8))
    assert [(own["share"], own["logged_share"]) for own in result["repairs"].values()] == [(0.8, 2 / 3), (0.2, 1 / 3)]


def test_without_prices_the_message_has_a_table_that_works(park, study):
    assert priced(park, LASTING, more="")["next_year"]["cost"] is None
    with pytest.raises(SettingsError, match=r"has no \[costs\]") as error:
        study()
    park.configure(more=str(error.value).partition("\n\n")[2])
    park.config.write_text(park.config.read_text().replace('"gearbox.toml"', '"generic-2mw"'))
    assert "examples" in load_park(park.config).costs.note


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("share = 0.8", "share = 0.7", r"sum to 0\.9 \(repairs\.uptower\.share"),
        ("cost = 30000\n", "cost = -1\n", r"costs\.repairs\.uptower\.cost"),
        ("fast_*", "fats_*", r'costs\.repairs\.uptower\.components: "fats_\*"'),
        ("energy_price = 60", "", "energy_price is missing"),
        ("energy_price = 60", "energy_price = 60\ndiscount_rate = 5", r"costs\.discount_rate.*0\.05"),
    ],
)
def test_a_mistake_in_the_costs_names_its_key(park, old, new, message):
    park.configure(gearbox=LASTING, more=COSTS.replace(old, new))
    with pytest.raises(SettingsError, match=message):
        load_park(park.config)


def test_bad_options_are_refused_by_name(park, study):
    priced(park, LASTING)
    for options in ({"cover": 90}, {"years": 0}, {"until": "2020-01-01"}, {"years": 1, "until": after(2)}):
        with pytest.raises(SettingsError, match=f"^--{next(iter(options))}"):
            study(**options)
