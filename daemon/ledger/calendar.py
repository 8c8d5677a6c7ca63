"""On which days a ledger shows each sign. A set of days is a whole number, whose bit n is the day n since 1970."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gearwatch.daemon.ledger.plan import Tally
from gearwatch.daemon.store.ledgers import Entries
from gearwatch.daemon.units import DAY_US

PLATEAU_STEP = 0.005
PLATEAU_DAYS = 5

_LAST_DAY = 100_000
_FEW_ENTRIES = 16


class Spell(NamedTuple):
    """Days that follow each other, but for those that could not have ended the spell."""

    first_day: int
    end_day: int
    days: int
    """The set of them."""

    @property
    def length(self) -> int:
        """How many days it has."""
        return self.days.bit_count()

    @property
    def period_us(self) -> tuple[int, int]:
        """From the first midnight to the last."""
        return self.first_day * DAY_US, self.end_day * DAY_US


@dataclass(frozen=True)
class Calendar:
    """Twenty years of a sign take under 3 kB, and a few microseconds to combine with another."""

    signs: Mapping[int, int] = field(default_factory=dict)
    plateaus: Mapping[int, tuple[int, ...]] = field(default_factory=dict)
    """By power, in steps of `PLATEAU_STEP` of rated, the first `PLATEAU_DAYS` days that had their plateau there."""

    def __getitem__(self, sign: int) -> int:
        return self.signs.get(sign, 0)

    def plus(self, entries: Entries) -> "Calendar":
        """With later entries added."""
        days = np.maximum(entries.start_us // DAY_US, 0)
        bits = entries.values[:, Tally.SIGNS].astype(np.int64)
        signs, first, present = dict(self.signs), int(days[0]), int(np.bitwise_or.reduce(bits))
        few = list(zip((days - first).tolist(), bits.tolist(), strict=True)) if len(days) <= _FEW_ENTRIES else None
        for sign in (sign for sign in range(present.bit_length()) if present >> sign & 1):
            if few:
                marked = sum({1 << day for day, shown in few if shown >> sign & 1})
            else:
                shown = np.bincount(days - first, bits >> sign & 1) > 0
                marked = int.from_bytes(np.packbits(shown, bitorder="little").tobytes(), "little")
            signs[sign] = self[sign] | marked << first
        plateaus, power = dict(self.plateaus), entries.values[:, Tally.PLATEAU]
        steps, level_days = np.rint(power[power != 0] / PLATEAU_STEP).astype(np.int64), days[power != 0]
        for step in dict.fromkeys(steps.tolist()):
            if len(known := plateaus.get(step, ())) < PLATEAU_DAYS:
                plateaus[step] = (*known, *level_days[steps == step][:PLATEAU_DAYS].tolist())[:PLATEAU_DAYS]
        return Calendar(signs, plateaus)


def days_between(start_us: int, end_us: int) -> int:
    """The set of the days that begin in a period."""
    first, end = (min(max(-(-moment_us // DAY_US), 0), _LAST_DAY) for moment_us in (start_us, end_us))
    return (1 << max(end, first)) - (1 << first)


@lru_cache(maxsize=4096)
def spells(marked: int, others: int, least: int = 1) -> tuple[Spell, ...]:
    """The spells of at least so many marked days, which any of the `others` that is not marked ends."""
    found, ends = [], others & ~marked
    while marked.bit_count() >= max(least, 1):
        first = marked & -marked
        later = ends & -first
        days = marked & (later & -later) - 1
        if days.bit_count() >= least:
            found.append(Spell(first.bit_length() - 1, days.bit_length(), days))
        marked ^= days
    return tuple(found)
