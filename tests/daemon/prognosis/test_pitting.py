import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from gearwatch.daemon.prognosis.pitting import Inspection, pitting_probability
from gearwatch.daemon.settings.pitting import PittingModel
from tests.support.cracks import EXPONENT, YEARLY_LOAD, critical_share

PRESSURE_MPA = 900.0


def tracked(case="nrel-750kw-sun", folder=Path()):
    table = PittingModel(component="sun", case=case, contact_pressure_mpa=PRESSURE_MPA, cycles_per_revolution=14.1)
    return table.resolve(folder)


def exposure(years):
    return np.array([years * YEARLY_LOAD / PRESSURE_MPA**EXPONENT / 1e6])


def probability(model, years, records=()):
    return pitting_probability(model, exposure(years), [Inspection(exposure(at), found) for at, found in records])


@pytest.mark.parametrize(
    ("years", "records"),
    [
        (20, []),
        (10, [(4, False)]),
        (10, [(4, True)]),
        (20, [(4, False), (8, False)]),
        (20, [(2, False), (5, True), (8, False)]),
        (16, [(4, True), (8, True)]),
    ],
)
def test_agrees_with_simulated_gears_that_have_the_same_records(years, records):
    loads = [(at * YEARLY_LOAD, found) for at, found in records]
    expected, error = critical_share(years * YEARLY_LOAD, loads, draws=300_000)
    assert error < 0.05 * expected
    assert probability(tracked(), years, records) == pytest.approx(expected, abs=3.5 * error)


def test_a_fixed_initial_crack_agrees_with_simulated_gears(tmp_path):
    (tmp_path / "case.toml").write_text('based_on = "nrel-750kw-sun"\ninitial_crack_mm = 0.01\n')
    expected, error = critical_share(8 * YEARLY_LOAD, [(4 * YEARLY_LOAD, False)], draws=300_000, initial_mm=(0.01, 0))
    assert probability(tracked("case.toml", tmp_path), 8, [(4, False)]) == pytest.approx(expected, abs=3.5 * error)


def test_the_law_counts_millions_of_cycles_at_rated_pressure():
    (law,) = tracked().laws(rated_speed_rpm=22)
    # An hour at rated speed and a quarter of rated torque, where the pressure is half the rated one.
    assert 0.25**law.exponent / law.l10_hours == pytest.approx(60 * 22 * 14.1 * 0.5**EXPONENT / 1e6)


@pytest.mark.parametrize("repaired", [False, True])
def test_starts_from_nothing_after_an_inspection_and_rises(repaired):
    course = [probability(tracked(), years, [(4, repaired)]) for years in np.linspace(4, 30, 105)]
    assert course[0] < 1e-9
    assert np.all(np.diff(course) > 0)


def test_the_order_of_the_records_does_not_matter():
    records = [(2, False), (5, True), (8, False)]
    assert probability(tracked(), 12, records[::-1]) == probability(tracked(), 12, records)


@pytest.mark.parametrize("years", [0, 1e-9, 1e3, 1e30])
@pytest.mark.parametrize("repaired", [False, True])
def test_extreme_histories_give_a_probability(years, repaired):
    assert 0 <= probability(tracked(), 2 * years, [(years, repaired)] * 40) <= 1


def test_equal_settings_give_an_equal_model():
    assert (hash(tracked()), repr(tracked())) == (hash(tracked()), repr(tracked()))
    assert " at 0x" not in repr(tracked())
    assert repr(tracked()) != repr(tracked("nrel-750kw-sun-m1"))


def test_needs_neither_scipy_nor_numba():
    script = (
        "import sys; from tests.daemon.prognosis.test_pitting import probability, tracked;"
        "probability(tracked(), 8, [(2, True), (4, False)]); print({'scipy', 'numba'} & set(sys.modules))"
    )
    checkout = Path(__file__).parents[3]
    assert subprocess.check_output([sys.executable, "-c", script], cwd=checkout, text=True).strip() == "set()"
