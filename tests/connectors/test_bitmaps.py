import random
from itertools import pairwise

import numpy as np
import pytest

from gearwatch.connectors.bitmaps import counts_of, places_of

SIZES = (1, 63, 64, 2**14 - 1, 2**14, 2**14 + 1, 2**14 + 57, 2**14 + 64, 100_003)


def random_text(size, alphabet):
    return bytes(random.Random(size).choices(alphabet, k=size))


@pytest.mark.parametrize("alphabet", [b",", b"a", b",a", b"," + 15 * b"a", b"," + 99 * b"a"])
@pytest.mark.parametrize("size", SIZES)
def test_places_and_counts_are_those_that_python_finds(size, alphabet):
    text = random_text(size, alphabet)
    starts = sorted({0, size - 1, *random.Random(0).choices(range(size), k=size // 300)})
    assert places_of(ord(","), text).tolist() == [place for place, byte in enumerate(text) if byte == ord(",")]
    counts = [text.count(b",", start, end) for start, end in pairwise([*starts, size])]
    assert counts_of(ord(","), text, np.array(starts)).tolist() == counts
