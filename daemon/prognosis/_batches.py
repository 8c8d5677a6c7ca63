"""Putting several turbines' wear into one set of arrays, so that their figures cost little more than one turbine's."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import Any

import numpy as np

from gearwatch.daemon.ledger.seasons import WorkingDays
from gearwatch.daemon.park.plan import Method
from gearwatch.daemon.prognosis.wear import Wears


def batches(turbines: Sequence[tuple[Method, Wears]]) -> list[list[int]]:
    """The positions of the turbines that can be `stacked`: those of one gearbox, method and kind of forecast."""
    alike: defaultdict[Hashable, list[int]] = defaultdict(list)
    for position, (method, wears) in enumerate(turbines):
        key = method, wears.chapter.gearbox, wears.chapter.as_installed, wears.forecasts.rates.shape
        has_own_history = wears.ledger.pitting_laws or wears.forecasts.earlier
        alike[position if has_own_history else key].append(position)
    return list(alike.values())


def stacked(batch: Sequence[Wears]) -> Wears:
    """The wear of a batch, with a turbine in the place of each moment. Its chapter is the first turbine's."""

    def joined(*names: str, of: str = "") -> dict[str, Any]:
        return {name: np.concatenate([attrgetter(of + name)(wears) for wears in batch]) for name in names}

    days = WorkingDays(batch[0].ledger, **joined("sums", of="forecasts.days."))
    learned = joined("method", "rates", "revolutions", "learned", "a_year", of="forecasts.")
    forecasts = replace(batch[0].forecasts, days=days, **learned)
    return replace(batch[0], forecasts=forecasts, **joined("now_us", "measured", "estimated", "scatter", "since_us"))
