from itertools import groupby

import numpy as np
import pytest

from gearwatch.daemon.ledger.calendar import Calendar, days_between, spells
from gearwatch.daemon.ledger.plan import Tally
from gearwatch.daemon.store.ledgers import Entries
from gearwatch.daemon.units import BEGINNING_US, DAY_US, END_US


def as_set(days):
    return sum(1 << int(day) for day in set(days))


@pytest.mark.parametrize("least", [1, 3])
def test_spells_agree_with_a_walk_through_the_days(least):
    kinds = np.random.default_rng(least).choice(["marked", "other", "absent"], 400, p=[0.5, 0.2, 0.3])
    present = [day for day, kind in enumerate(kinds) if kind != "absent"]
    runs = [list(run) for kind, run in groupby(present, kinds.__getitem__) if kind == "marked"]
    found = spells(as_set(np.flatnonzero(kinds == "marked")), as_set(present), least)
    assert list(found) == [(run[0], run[-1] + 1, as_set(run)) for run in runs if len(run) >= least]


def test_a_calendar_is_the_same_however_its_entries_come():
    random = np.random.default_rng(0)
    days = np.sort(random.integers(19000, 19060, 50))
    values = np.zeros((50, len(Tally)))
    values[:, Tally.SIGNS], values[:, Tally.PLATEAU] = random.integers(0, 8, 50), random.choice([0, 1.001], 50)
    entries = Entries(*[days * DAY_US] * 3, values)
    signs = {sign: as_set(days[values[:, Tally.SIGNS].astype(int) >> sign & 1 == 1]) for sign in range(3)}
    expected = Calendar(signs, {200: tuple(days[values[:, Tally.PLATEAU] > 0][:5])})
    for cut in range(1, 50):
        assert Calendar().plus(entries[:cut]).plus(entries[cut:]) == expected


def test_days_between():
    assert days_between(2 * DAY_US + 1, 5 * DAY_US) == as_set([3, 4])
    assert days_between(BEGINNING_US, 2 * DAY_US) == as_set([0, 1])
    assert days_between(END_US, 0) == 0
