import numpy as np
import pytest

from gearwatch.connectors.samples import SIGNALS
from gearwatch.daemon.store.blocks import pack, unpack
from gearwatch.daemon.store.rows import Rows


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
