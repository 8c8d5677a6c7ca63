import json
from dataclasses import astuple

import numpy as np
import pytest
from scipy import stats

from gearwatch.daemon.errors import SettingsError, UserError
from gearwatch.daemon.studies.interference.case import load_case
from gearwatch.daemon.studies.interference.loads import parts_of, producing_torque
from gearwatch.daemon.studies.interference.report import as_json
from gearwatch.daemon.studies.interference.study import run_study
from tests.support.parks import START, STEP, ParkFolder, steady
from tests.support.process import gearwatch

STRESS = "stress_mpa = { mean = 400, std = 10 }\n"
STRENGTH = "strength_mpa = { mean = 600, std = 40 }\n"
GEAR = f'[[component]]\nname = "gear"\n{STRESS}{STRENGTH}'
ROOT = """
[[component]]
name = "sun"
[component.root_stress]
torque_ratio = 0.2
pitch_diameter_mm = 400
meshes = 4
face_width_mm = 250
module_mm = 20
k_a = 1.25
k_v = 1.1
k_f_beta = 1.2
k_f_alpha = 1.05
y_fa = 2.5
y_sa = 1.6
y_epsilon = 0.75
y_beta = 0.9
[component.root_strength]
fatigue_limit_mpa = { mean = 400, std = 30 }
y_n = 0.9
y_delta = 0.99
y_r = 1.02
y_x = 0.85
"""


def parts_in(folder, text, measured=None):
    (folder / "case.toml").write_text(text)
    return parts_of(load_case(str(folder / "case.toml")), "case.toml", measured)


def studied(case, loads, seed=0):
    return as_json(run_study(load_case(case), case, loads, seed=seed))


@pytest.mark.parametrize(("loads", "expected"), [(1, 0.7923), (56, 0.6919), (1000, 0.6430)])
def test_the_papers_gearbox_has_the_reference_reliability(loads, expected):
    result = studied("zheng-2023", loads)
    assert round(result["reliability"], 4) == expected
    check = result["monte_carlo"]
    assert check["reliability"] == pytest.approx(result["reliability"], abs=3 * check["standard_error"])
    assert check["standard_error"] < 5e-4


@pytest.mark.parametrize("case", ["zheng-2023", "planetary-2mw"])
def test_a_shared_load_lies_between_independence_and_the_weakest_link(case):
    curve = studied(case, 10**9)["curve"]
    for point in curve:
        assert point["independent_reliability"] < point["reliability"] < point["weakest_link_reliability"]
    assert np.all(np.diff([[point["reliability"], point["failure_rate"]] for point in curve], axis=0) < 0)


def test_the_seed_decides_the_check():
    first, again, other = (studied("planetary-2mw", 1000, seed) for seed in (1, 1, 2))
    assert first == again
    assert first["monte_carlo"]["reliability"] != other["monte_carlo"]["reliability"]


def test_root_stress_and_strength_follow_equation_3_1(tmp_path):
    part = parts_in(tmp_path, f"torque_knm = {{ mean = 1000, std = 100 }}\n{ROOT}")["sun"]
    # 200 kNm on a radius of 0.2 m is 250 kN in each of four meshes, and 50 MPa on 250 mm × 20 mm.
    stress_mpa = 50 * 1.25 * 1.1 * 1.2 * 1.05 * 2.5 * 1.6 * 0.75 * 0.9
    factor = 2 * 0.9 * 0.99 * 1.02 * 0.85
    assert astuple(part) == pytest.approx((stress_mpa, stress_mpa / 10, 400 * factor, 30 * factor, 1))


def test_a_measured_torque_scales_each_kind_of_stress(tmp_path):
    measured = producing_torque("T1", 1000, np.array([0, 250.0, 1000.0]), np.array([9e9, 600.0, 600.0]))
    contact = GEAR.replace("gear", "bearing") + "torque_exponent = 0.5\n"
    parts = parts_in(tmp_path, GEAR + contact + ROOT, measured)
    assert astuple(parts["gear"])[:2] == pytest.approx((250, 150))
    assert astuple(parts["bearing"])[:2] == pytest.approx((300, 100))
    assert astuple(parts["sun"])[:2] == pytest.approx((0.2338875 * 625, 0.2338875 * 375))
    stated = parts_in(tmp_path, f"torque_knm = {{ mean = 500, std = 0 }}\n{GEAR}", measured)
    assert astuple(stated["gear"])[:2] == pytest.approx((500, 300))


def test_measured_torques_have_no_tail_beyond_the_highest(tmp_path):
    """Half the time at 500 kNm and half at 1000: the largest of m loads is 500 with probability 2^-m."""
    (tmp_path / "case.toml").write_text(GEAR.replace("mean = 400", "mean = 520") + "torque_exponent = 0.5\n")
    measured = producing_torque("T1", 1000, np.array([1000, 0, 500.0, 1000]), np.array([1.0, 9, 3, 2]))
    result = run_study(load_case(str(tmp_path / "case.toml")), "case", 10**6, measured=measured)
    low, high = stats.norm.sf([520 * 0.5**0.5, 520], 600, 40)
    for point in result.curve:
        assert point.system.reliability == pytest.approx(high + (low - high) * 0.5**point.loads)
    assert result.simulated_reliability == pytest.approx(high, abs=3 * result.standard_error)
    assert result.tracked.median_largest_knm == 1000


def test_a_turbine_that_only_idled_is_refused():
    with pytest.raises(UserError, match='"T1" has no stored sample under load'):
        producing_torque("T1", 1000, np.zeros(1), np.ones(1))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "component: is missing"),
        ("component = []", "component: there is none"),
        (GEAR + GEAR, 'component "gear": the name is used twice'),
        (GEAR.replace(STRESS, ""), 'component "gear": needs exactly one of stress_mpa and root_stress'),
        (GEAR.replace(STRENGTH, ""), "needs exactly one of strength_mpa and root_strength"),
        (GEAR.replace("std = 40", "std = 0"), 'component "gear": strength_mpa.std: 0 is not allowed'),
        (GEAR + "cuont = 3", 'cuont: unknown key. The nearest is "count"'),
        (ROOT, 'torque_knm: is missing, and the root stress of "sun" needs it'),
        (ROOT.replace('"sun"', '"sun"\ntorque_exponent = 0.5'), "torque_exponent: a root stress is proportional"),
    ],
)
def test_bad_input_is_refused_with_its_key_and_cause(tmp_path, text, message):
    with pytest.raises(SettingsError, match=f"case.toml: .*{message}"):
        parts_in(tmp_path, text)


def test_the_command_prints_json_and_draws(tmp_path):
    done = gearwatch("study", "interference", "zheng-2023", "--loads", 56, "--json", "--plot", tmp_path / "z.svg")
    result = json.loads(done.stdout)
    assert (round(result["reliability"], 4), round(result["independent_reliability"], 4)) == (0.6919, 0.6918)
    drawing = (tmp_path / "z.svg").read_text()
    assert "weakest link" in drawing
    assert "mathdefault" not in drawing


def test_the_command_takes_a_tracked_turbines_load_and_says_where_it_ends(tmp_path):
    park = ParkFolder(tmp_path)
    park.write("a.csv", [row for i, s in enumerate((0.5, 1, 0)) for row in steady(60, s, start=START + 60 * i * STEP)])
    park.ingest()
    done = gearwatch("study", "interference", "planetary-2mw", "--loads", 1000, "--turbine", "T1", "-c", park.config)
    assert "T1's torque over 20 producing hours: 750 ± 250 kNm" in done.stdout
    assert "none above 1,000 kNm was measured" in done.stdout
