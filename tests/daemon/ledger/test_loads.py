"""From what was measured to torque and time."""

from datetime import timedelta

import pytest

from tests.support.parks import GEARBOX, POWER_COLUMNS, RATED_KW, START, source, steady

L10_S = 1000 * 3600
MINUTE = timedelta(minutes=1)


@pytest.mark.parametrize(
    ("load", "value"),
    [
        ('power = { name = "load", unit = "MW" }', 0.8 * 0.6 * 0.9 * RATED_KW / 1000),
        ('torque = { name = "load", unit = "kNm", shaft = "rotor" }', -800),
        ('torque = { name = "load", unit = "Nm", shaft = "generator" }', 800_000 * 0.9 / 100),
    ],
)
@pytest.mark.parametrize(("shaft", "speed"), [("rotor", 9.0), ("generator", 900.0)])
def test_every_way_to_measure_the_load_gives_the_rotors_torque(park, load, value, shaft, speed):
    columns = f'{load}\nspeed = {{ name = "speed", unit = "rpm", shaft = "{shaft}" }}'
    park.configure(sources=source(columns=columns), gearbox=GEARBOX.replace("efficiency = 1.0", "efficiency = 0.9"))
    park.write("a.csv", [(START, "T1", value, speed)], header="time,turbine,load,speed")
    result = park.result()
    assert result["components"]["shaft"]["damage"] == pytest.approx(0.8**3 * 0.6 * 600 / L10_S, rel=1e-9)
    assert result["energy_joules"] == pytest.approx(0.8 * 0.6 * 0.9 * RATED_KW * 1000 * 600)


def test_the_speed_curve_stands_in_for_a_missing_speed(park):
    park.configure(gearbox=f"speed_curve = [[0, 6.0], [{RATED_KW}, 15.0]]{GEARBOX}")
    park.write("a.csv", [(START, "T1", RATED_KW / 3, None)])
    assert park.damage() == pytest.approx((1 / 3 / 0.6) ** 3 * 0.6 * 600 / L10_S, rel=1e-9)
    assert "speed curve for 100%" in park.result()["notes"][-1]


def test_a_sample_lasts_its_interval_or_until_the_next(park):
    park.write("a.csv", [steady(1, start=START + minutes * MINUTE)[0] for minutes in (0, 4, 30, 1435, 1442)])
    result = park.result()
    assert result["measured_seconds"] == (4 + 10 + 10 + 7 + 10) * 60
    assert result["last_sample"] == "2021-01-02T00:12:00Z"


def test_implausible_samples_are_counted_gaps(park):
    rows = steady(20)
    rows[3], rows[4] = (*rows[3][:2], 1.6 * RATED_KW, 15.0), (*rows[4][:3], 31.0)
    park.write("a.csv", rows)
    result = park.result()
    assert result["measured_seconds"] == 18 * 600
    assert result["unusable_samples"] == {"no_load": 0, "no_speed": 0, "implausible_torque": 1, "implausible_speed": 1}
    assert result["components"]["shaft"]["estimated_damage"] == pytest.approx(2 * 600 / L10_S)


def test_the_finer_resolution_counts_and_the_coarser_fills_what_it_leaves(park):
    park.configure(sources=source("exports/coarse") + source("exports/fine", interval="1min"))
    fine = steady(15, share=0.5, start=START + 10 * MINUTE, step=MINUTE)
    fine[2] = (*fine[2][:3], None)
    park.write("fine/a.csv", fine)
    park.write("coarse/a.csv", steady(4))
    assert park.result()["measured_seconds"] == 2400
    assert park.damage() == pytest.approx((14 * 0.5**3 + 26) * 60 / L10_S, rel=1e-12)


def test_oil_temperature_is_taken_from_a_slower_table(park, tmp_path):
    oil = 'oil_temperature = { name = "oil", unit = "degC" }'
    gearbox = 'gearbox = { preset = "typical-2mw", rated_power_kw = 1570 }'
    rows = steady(20, step=MINUTE)

    def damage(sources):
        park.config.write_text(f'[park]\nname = "test"\n{gearbox}\nstate_dir = "{len(sources)}"\n{sources}')
        return park.damage("planet_bearing")

    park.write("load/a.csv", rows)
    park.write("oil/a.csv", [(START, "T1", 80.0), (START + 10 * MINUTE, "T1", 999.0)], header="time,turbine,oil")
    both = [(*row, 80.0 if index < 10 else None) for index, row in enumerate(rows)]
    park.write("both/a.csv", both, header="time,turbine,power,speed,oil")
    load = source("exports/load", interval="1min")
    apart = damage(load + source("exports/oil", columns=oil))
    assert park.result()["ignored_values"]["implausible_oil_temperature"] == 1
    assert apart == pytest.approx(damage(source("exports/both", POWER_COLUMNS + oil, interval="1min")), rel=1e-12)
    assert apart > 1.2 * damage(load)


def test_scatter_adds_damage_that_is_published_and_faulty_statistics_are_counted(park):
    columns = """
    torque = { name = "torque", unit = "kNm", shaft = "rotor", std = "std", min = "low", max = "high" }
    speed = { name = "speed", unit = "rpm", shaft = "rotor" }
    """
    park.configure(sources=source(columns=columns))
    statistics = [(500, 100, 100, 900), (-500, 100, -900, -100), (500, 100, 900, 100), (500, None, None, None)]
    rows = [(START + 10 * i * MINUTE, "T1", *values, 15.0) for i, values in enumerate(statistics)]
    park.write("a.csv", rows, header="time,turbine,torque,std,low,high,speed")
    result = park.result()
    added = 2 * 3 * 0.5 * 0.1**2 * 600 / L10_S  # The third moment of a symmetric law is mean³ + 3 · mean · variance.
    assert result["components"]["shaft"]["scatter_damage"] == pytest.approx(added, rel=1e-4)
    assert result["components"]["shaft"]["damage"] == pytest.approx(added + 4 * 0.5**3 * 600 / L10_S, rel=1e-5)
    assert result["ignored_values"]["faulty_statistics"] == 1
