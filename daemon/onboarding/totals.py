"""Ids that stand for the whole park, and for no turbine."""

from collections.abc import Sequence

import numpy as np

from gearwatch.daemon.onboarding import names, vocabulary
from gearwatch.kernels.arrays import Floats, Ints

_LEAST_ROWS = 10
_SUMMARY = rf"{vocabulary.PARK}|average|mittel|mast|substation|\b(mean|avg|met|p[co]c|grid|meter|ref|test)\b"


def park_totals(ids: Sequence[str], codes: Ints, ticks: Ints, power: Floats) -> dict[str, str]:
    """The ids whose power is the sum of the others', or whose name alone says so, each with the reason."""
    named = [own for own in ids if vocabulary.suggests(own, _SUMMARY) and names.likeness(own) < names.A_TURBINE]
    unnumbered = [own for own in named if not any(map(str.isdigit, own))]
    found = dict.fromkeys(unnumbered if len(named) < len(ids) else (), "by its name it is no turbine")
    rows = (power > 0) & ~np.isin(codes, [ids.index(own) for own in found])
    codes, power, ticks = codes[rows], power[rows], np.unique(ticks[rows], return_inverse=True)[1]
    sizes = {code: np.median(power[codes == code]) for code in np.unique(codes)}
    if len(sizes) > 2:
        largest = max(sizes, key=sizes.__getitem__)
        own = codes == largest
        others = np.bincount(ticks, np.where(own, 0, power))[ticks[own]]
        # One large turbine can give what two small ones do.
        enough = len(sizes) > 3 or names.likeness(ids[largest]) < names.LIKE_AN_ID
        if enough and own.sum() >= _LEAST_ROWS and np.mean(np.abs(power[own] - 0.985 * others) < 0.03 * others) > 0.4:
            found[ids[largest]] = "its power is the sum of the others'"
    return found
