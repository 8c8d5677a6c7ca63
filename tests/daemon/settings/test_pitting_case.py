import pytest

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.settings.pitting_case import load_pitting_case
from gearwatch.kernels.crack_growth import Variable


def case_with(folder, keys):
    (folder / "gear.toml").write_text(f'based_on = "nrel-750kw-planet"\n{keys}\n')
    return load_pitting_case("gear.toml", folder)


def test_a_file_overrides_the_example_that_it_is_based_on(tmp_path):
    case = case_with(tmp_path, "critical_crack_mm = 0.25\ndetectable_crack_mm = { mean = 0.1, std = 0.02 }")
    assert case.crack.critical_mm == Variable("lognormal", 0.25, 0)
    assert case.crack.detectable_mm == Variable("lognormal", 0.1, 0.02)
    assert (case.half_width_mm.mean, case.ln_c.mean, case.title) == (0.231, -42.499, None)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("fricton = 0.05", 'fricton: unknown key. The nearest is "friction"'),
        ('friction = "0.05"', "friction: '0.05' is not allowed. Write a number"),
        ("friction = 5", "friction: the mean 5 is not between 0.005 and 0.3"),
        ("friction = nan", "friction: nan is not allowed"),
        ("half_width_mm = 0.000235", "half_width_mm: the mean 0.000235 is not between 0.01 and 20"),
        ("ln_c = 3.5e-19", "ln_c: the mean 3.5e-19 is not between"),
        ("ln_scale_mpa = 492", "ln_scale_mpa: the mean 492 is not between 3 and 9"),
        ("gear_factor = { mean = 1, std = 20 }", "gear_factor: the std 20 is more than"),
        ("gear_factor = { mean = 1, std = -1 }", "gear_factor.std: -1 is not allowed"),
        ('gear_factor = { distribution = "normal", mean = 1, std = 0.1 }', "gear_factor.distribution: .*'lognormal'"),
        ("initial_crack_mm = { mean = 0.01 }", "initial_crack_mm: std is missing"),
        ('initial_crack_mm = { distribution = "exponential", mean = 0.01, std = 1 }', "initial_crack_mm: an exponen"),
        ("repaired_crack_mm = 10", "repaired_crack_mm: 10 is not below critical_crack_mm"),
    ],
)
def test_bad_input_is_refused_with_its_key_and_cause(tmp_path, keys, message):
    with pytest.raises(SettingsError, match=f"gear.toml: {message}"):
        case_with(tmp_path, keys)


def test_an_unknown_case_or_base_lists_the_examples(tmp_path):
    with pytest.raises(SettingsError, match=r"no such case file or example.*nrel-750kw-sun-p1"):
        load_pitting_case("nrel-750kw-ring", tmp_path)
    (tmp_path / "gear.toml").write_text('based_on = "gear.toml"')
    with pytest.raises(SettingsError, match=r"based_on: 'gear.toml' is not an example.*nrel-750kw-sun-p1"):
        load_pitting_case("gear.toml", tmp_path)
