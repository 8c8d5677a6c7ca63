import pytest

from gearwatch.kernels.viscosity_index import viscosity_100c_for, viscosity_index

# From Table 1 of ASTM D2270, as the `chemicals` package has it, and above 70 mm²/s from the standard's two formulas:
# a viscosity at 100 °C, and that at 40 °C for an index of 0 and of 100.
TABLE = """
2.1 8.64 6.894      3.7 22.09 17.19     4.1 26.5 20.37      4.4 30.48 22.92     4.8 36.79 26.57     5 40.23 28.49
5.1 41.99 29.46     6.3 63.32 41.13     7 78 48.57          7.1 80.25 49.61     7.6 91.04 55.09     7.8 95.43 57.31
8.9 120.9 69.94     9.2 128 73.42       9.8 142.7 80.46     11.8 196.2 105.4    12.2 207.8 110.7    13.1 235 122.9
14.8 289.7 146.8    15.2 303.4 152.6    16.4 346.6 170.7    17.8 400.7 192.9    18.3 420.7 201      19.7 479.7 224.5
21.6 566.4 257.8    22.4 604.3 272.3    27.6 880.6 372.3    29 963.4 401.1      30.5 1055 432.4     39 1651 627.1
41 1810 676.6       43.5 2021 741.3     54 3020 1036        56 3233 1097        60 3676 1222        69 4773 1523
72 5170.44 1629.19  88 7543.52 2249.89
"""


def test_the_fits_give_the_standards_table():
    numbers = [float(number) for number in TABLE.split()]
    for at_100c, index_0, index_100 in zip(numbers[::3], numbers[1::3], numbers[2::3], strict=True):
        assert viscosity_index(index_0, at_100c) == pytest.approx(0, abs=0.2)
        assert viscosity_index(index_100, at_100c) == pytest.approx(100, abs=0.1)


@pytest.mark.parametrize(
    ("at_40c", "at_100c", "index"), [(73.3, 8.86, 92.43), (22.83, 5.05, 156.42), (53.47, 7.8, 111.31)]
)
def test_indices_computed_by_the_chemicals_package_and_back(at_40c, at_100c, index):
    assert viscosity_index(at_40c, at_100c) == pytest.approx(index, abs=0.05)
    assert viscosity_100c_for(at_40c, index) == pytest.approx(at_100c, abs=0.002)


def test_the_thinnest_oils_of_the_table():
    assert viscosity_100c_for(8.64, 0) == pytest.approx(2.1, abs=0.002)
