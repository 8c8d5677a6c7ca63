import numpy as np
import pytest

from gearwatch.connectors.samples import SIGNALS
from gearwatch.daemon.store.blocks import pack, unpack
from gearwatch.daemon.store.compression import compressed, decompressed
from gearwatch.daemon.store.decimals import narrowed
from gearwatch.daemon.store.failures import DamagedError
from gearwatch.daemon.store.rows import Rows
from gearwatch.daemon.units import DAY_US


@pytest.mark.parametrize("seed", range(5))
def test_rows_come_back_bit_for_bit(seed):
    random = np.random.default_rng(seed)
    start_us = np.sort(random.integers(-(10**12), 10**12, 500)) + seed * 10**15
    signals = {
        str(name): np.where(random.random(500) < 0.2, np.nan, random.normal(size=500))
        for name in random.choice(SIGNALS, 4, replace=False)
    }
    rows = Rows(start_us, random.integers(1, 10**9, 500), random.integers(-(10**18), 99, 500), signals)
    blocks = list(pack(rows))
    back = unpack(blocks)
    assert [block.day for block in blocks] == sorted(set(start_us // (86400 * 10**6)))
    for column in ("start_us", "interval_us", "origin"):
        assert getattr(back, column).tolist() == getattr(rows, column).tolist()
    assert {name: v.tobytes() for name, v in back.signals.items()} == {name: v.tobytes() for name, v in signals.items()}


@pytest.mark.parametrize("changes", [0, 0.001, 0.05, 1])
@pytest.mark.parametrize("most_rows", [0, 1000, 8192])
def test_gaps_other_intervals_and_other_origins_come_back_however_often_they_occur(changes, most_rows):
    random, count = np.random.default_rng(0), 9000

    def now_and_then(usual, others):
        return np.where(random.random(count) < changes, random.choice(others, count), usual)

    start_us = np.cumsum(now_and_then(600, [0, 1, 1200, 10**6])) * 10**6 - 10**12
    origin = np.cumsum(now_and_then(0, [1, 2**40])) + 1
    rows = Rows(start_us, now_and_then(600 * 10**6, [10**6, 7]), origin, {"power_kw": np.arange(count) / 10})
    cut = int(start_us.searchsorted(start_us[200] // DAY_US * DAY_US))
    back = unpack([*pack(rows[:cut]), *pack(rows[cut:], most_rows)])
    for column in ("start_us", "interval_us", "origin"):
        assert getattr(back, column).tolist() == getattr(rows, column).tolist()
    assert back.signals["power_kw"].tolist() == rows.signals["power_kw"].tolist()


def test_an_unbroken_series_takes_no_room_beside_its_values_and_a_wrong_count_shows():
    ones = np.ones(4000, np.int64)
    (block,) = pack(Rows(np.arange(4000) * 10**6, 10**6 * ones, ones, {"power_kw": np.arange(4000.0)}))
    assert len(decompressed(block.data, "")) < 2 * 4000 + 100
    with pytest.raises(DamagedError, match="4000 rows, and not 3996"):
        unpack([block._replace(rows=3996, data=compressed(decompressed(block.data, "")[:-8]))])


def rounded(places, most):
    texts = [f"{value:.{places}f}" for value in np.random.default_rng(places).uniform(-most, most, 3000)]
    return np.array(list(map(float, texts)))


def with_one(values, odd):
    return np.concatenate([values[:1001], [odd], values[1002:]])


@pytest.mark.parametrize(
    ("values", "size"),
    [
        (rounded(0, 32000), 2),
        (rounded(1, 2050), 2),
        (rounded(3, 2050), 4),
        (rounded(6, 2), 4),
        (rounded(6, 3000), 8),
        (rounded(9, 1), 8),
        (np.full(3000, np.nan), 2),
        (with_one(rounded(1, 2050), np.nan), 2),
        (with_one(rounded(1, 20), 0.25), 2),
        (with_one(rounded(1, 2050), -3276.8), 4),
        (with_one(rounded(1, 2050), 3276.8), 4),
        (with_one(rounded(0, 2050), -(2.0**31)), 8),
        (with_one(rounded(1, 2050), 0.1 + 0.2), 8),
        (with_one(rounded(1, 2050), 1e-320), 8),
        (with_one(rounded(1, 2050), 1.7e308), 8),
    ],
)
@pytest.mark.filterwarnings("error")
def test_rounded_values_take_fewer_bytes_and_come_back_equal(values, size):
    assert narrowed(values)[1].itemsize == size
    ones = np.ones(3000, np.int64)
    signals = {"power_kw": values, "oil_temperature_c": np.linspace(0, 1, 3000) ** 0.5}
    rows = Rows(np.arange(3000) * 600 * 10**6, 600 * 10**6 * ones, ones, signals, hidden=np.arange(3000) % 2)
    back = unpack([*pack(rows[:144]), *pack(rows[144:], 1000)])
    np.testing.assert_equal(back.signals, signals)
    assert (back.start_us.tolist(), back.hidden.tolist()) == (rows.start_us.tolist(), rows.hidden.tolist())
