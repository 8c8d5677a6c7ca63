"""Where one byte stands in a long text. Searching and counting a bit for each byte takes half the time."""

import numpy as np
from numpy.typing import NDArray

Places = NDArray[np.intp]

_FEW_BYTES = 2**14  # In fewer, the further calls cost more than they save.


def places_of(byte: int, text: bytes) -> Places:
    """Each place at which the byte stands."""
    found = np.frombuffer(text, np.uint8) == byte
    if len(text) < _FEW_BYTES:
        return np.flatnonzero(found)
    bits = np.packbits(found)
    octets = (bits != 0).nonzero()[0]
    if len(octets) > len(bits) // 2:  # As among blank lines, for which the rest would take a lot of memory.
        return np.flatnonzero(found)
    among_them = np.unpackbits(bits[octets]).view(np.bool_).nonzero()[0]
    places: Places = octets[among_them >> 3] << 3 | among_them & 7
    return places


def counts_of(byte: int, text: bytes, starts: Places) -> Places:
    """How often the byte stands in each piece of a text. The starts rise, from 0."""
    found = np.frombuffer(text, np.uint8) == byte
    if len(text) < _FEW_BYTES:
        return np.add.reduceat(found, starts, dtype=np.intp)
    words = np.concatenate([np.packbits(found, bitorder="little"), np.zeros(-((len(text) + 7) // 8) % 8, np.uint8)])
    words, word = words.view("<u8"), starts >> 6
    up_to_its_end = np.bitwise_count(words).cumsum(dtype=np.intp)
    before = up_to_its_end[word] - np.bitwise_count(words[word] >> (starts & 63).astype(np.uint64))
    counts: Places = np.diff(before, append=up_to_its_end[-1])
    return counts
