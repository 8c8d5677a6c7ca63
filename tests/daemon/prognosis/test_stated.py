"""Remarks on what the owner has stated: the oil's temperature, and life factors."""

import pytest

from tests.support.parks import POWER_COLUMNS, source, steady

PRESET = """\
[park]
name = "test"
[park.gearbox]
preset = "generic-2mw"
rated_power_kw = 1700
rated_speed_rpm = 15
{oil}
"""
WITH_OIL = POWER_COLUMNS + 'oil_temperature = { name = "oil", unit = "degC" }'


def oil_warnings(park, measured_c, share, oil=""):
    """Of ten days, of which a share has an oil temperature."""
    park.config.write_text(PRESET.format(oil=oil) + source(columns=WITH_OIL))
    rows = [(*row, measured_c + i % 2 / 10 if i < 1440 * share else None) for i, row in enumerate(steady(1440, 0.9))]
    park.write("a.csv", rows, header="time,turbine,power,speed,oil")
    return [warning for warning in park.result()["warnings"] if "no oil temperature" in warning]


def test_a_guessed_oil_temperature_far_from_the_measured_is_a_warning_that_its_line_ends(park):
    (warning,) = oil_warnings(park, 58, 0.3)
    sentence, line = warning.split("\n")
    assert all(words in sentence for words in ("About 70 %", "65 °C", "58 °C", "too short"))
    assert line == "oil = { temperature_c = 58 }"
    assert oil_warnings(park, 58, 0.3, oil=line) == []


@pytest.mark.parametrize(("measured_c", "share"), [(64, 0.3), (58, 0.9), (58, 0)])
def test_the_oil_is_no_matter_where_it_is_near_or_mostly_measured_or_never(park, measured_c, share):
    assert oil_warnings(park, measured_c, share) == []


def test_a_life_factor_is_named_only_while_it_is_in_use(park):
    park.write("a.csv", steady(144))
    assert not any("life factor" in note for note in park.result()["notes"])
    scaled = 'gearbox = { file = "gearbox.toml", life_factor = 0.25 }'
    park.config.write_text(park.config.read_text().replace('gearbox = "gearbox.toml"', scaled))
    assert any("life factor of 0.25 is in use" in note for note in park.result()["notes"])
