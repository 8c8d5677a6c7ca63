import io
import json

import pytest
from rich.console import Console

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.settings.pitting_case import load_pitting_case
from gearwatch.daemon.studies.inspection import plot, report, study
from gearwatch.kernels.crack_simulation import Simulation
from tests.support.process import gearwatch

SUN = load_pitting_case("nrel-750kw-sun")
# From 2 million plain Monte Carlo draws of Table 2 by separate code.
UNINSPECTED = {"4": 0.0178, "8": 0.0434, "12": 0.0682, "16": 0.0913, "20": 0.1129}
INSPECTED = {"4": 0.0178, "8": 0.0245, "12": 0.0285, "16": 0.0313, "20": 0.0336}


@pytest.fixture
def few_draws(monkeypatch):
    monkeypatch.setattr(study, "DRAWS", 4000)
    monkeypatch.setattr(study, "_VARIANT_DRAWS", 400)


def printed(result):
    console = Console(file=io.StringIO(), width=80)
    report.print_tables(result, console)
    return console.file.getvalue()


def test_the_command_gives_the_reference_probabilities_and_the_papers_trends(tmp_path):
    done = gearwatch("study", "inspection", "nrel-750kw-sun", "--every", 4, "--json", "--plot", tmp_path / "sun.svg")
    result = json.loads(done.stdout)
    for year in INSPECTED:
        assert result["failure_probability"][year] == pytest.approx(INSPECTED[year], rel=0.05)
        assert result["uninspected_failure_probability"][year] == pytest.approx(UNINSPECTED[year], rel=0.05)
        assert 0 < result["standard_error"][year] < 0.01 * INSPECTED[year]
    assert result["reliability_index"]["4"] == pytest.approx(2.10, abs=0.05)
    assert 4 < result["longest_interval"]["years"] < 20
    assert next(iter(result["importance"])) == "gear_factor"
    assert "inspected every 4 y" in (tmp_path / "sun.svg").read_text()

    variants = {variant["change"]: variant["inspected_failure_probability"] for variant in result["sensitivity"]}
    for name in "initial crack", "scatter of ln C", "scatter of ln A", "repaired crack", "detectable crack":
        assert variants[f"{name} × 0.5"] < variants["as given"] < variants[f"{name} × 2"]
    assert variants["critical crack × 1.2"] < variants["as given"] < variants["critical crack × 0.8"]


def test_the_longest_interval_is_that_of_a_scan():
    simulation = Simulation(study.limit_state(SUN, "sun"), 20, 8000, seed=0)
    scan = {months: simulation.failure_probability(simulation.run(months / 12), 20).value for months in range(36, 241)}
    for target in 0.03, 0.05, 0.08, 0.1:
        expected = max(months for months, probability in scan.items() if probability <= target)
        assert study.longest_interval(simulation, 20, target).months == expected


@pytest.mark.usefixtures("few_draws")
@pytest.mark.parametrize(
    ("target", "advice"),
    [(0.5, "50 % is kept without inspections"), (1e-6, "is out of reach"), (None, "that keeps the target of 5 % is")],
)
def test_the_tables_give_advice_and_fit_a_terminal(target, advice):
    text = printed(study.run_study(SUN, "sun", every_years=4, target=target))
    assert advice in text
    assert sum(line.count("±") == 2 for line in text.splitlines()) == 20 + 13


@pytest.mark.usefixtures("few_draws")
def test_the_seed_decides_the_result():
    first, again, other = (report.as_json(study.run_study(SUN, "sun", seed=seed)) for seed in (1, 1, 2))
    assert first == again
    assert first["failure_probability"] != other["failure_probability"]
    assert first["failure_probability"] == first["uninspected_failure_probability"]


@pytest.mark.usefixtures("few_draws")
@pytest.mark.parametrize(
    ("keys", "expected"), [("friction = 0.2\nhalf_width_mm = 0.02", 0), ("friction = 0.01\nln_c = -15", 1)]
)
def test_a_gear_that_never_or_always_fails_is_reported(tmp_path, keys, expected):
    """By Eq. 9 a crack stops near the half width at a friction of 0.2, and never stops at 0.01."""
    (tmp_path / "gear.toml").write_text(f'based_on = "nrel-750kw-sun"\nyears = 2\n{keys}')
    result = study.run_study(load_pitting_case("gear.toml", tmp_path), "gear.toml", every_years=1)
    document = json.loads(json.dumps(report.as_json(result), allow_nan=False))
    assert document["failure_probability"]["2"] == pytest.approx(expected, abs=0.01)
    assert "nan" not in printed(result)
    plot.draw(result, tmp_path / "gear.svg")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"every_years": 0}, "--every: 0 is not allowed"),
        ({"every_years": 48}, "less than the service life of 20"),
        ({"every_years": float("nan")}, "--every: nan"),
        ({"target": 5}, "--target: 5 is not allowed"),
        ({"target": 0}, "--target: 0 is not allowed"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(SettingsError, match=message):
        study.run_study(SUN, "sun", **options)


def test_a_case_without_a_load_is_refused():
    with pytest.raises(SettingsError, match="sun: cycles_per_year: is missing"):
        study.run_study(SUN.model_copy(update={"cycles_per_year": None}), "sun")
