"""Numbers that are not what they seem: codes for a missing value, such as 9999, and values with a lost sign."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gearwatch.daemon.onboarding.sizes import Guess, high
from gearwatch.kernels.arrays import Floats, Ints

_REPEATED_DIGITS = re.compile(r"9{3,}|8{3,}|7{3,}")
# Repeated digits, and the ends of the integer types, wherever the decimal point stands.
_CODE_DIGITS = re.compile(r"9{2,}8?|8{3,}|7{3,}|3276[78]|6553[45]|214748\d+|429496\d+")
_WRAPS = (65536, 6553.6, 655.36, 2**32, 2**32 / 10, 2**32 / 100, 2**32 / 1000)
"""16 and 32 bits, in whole units or with decimals."""
_LEAST_VARIETY = 20
_FAR, _GAP = 3.0, 1.6


@dataclass(frozen=True)
class Recoding:
    """How a power is written: with which sign for production, and what is added to negative values."""

    sign: int = 1
    wraps_at: float | None = None

    def unwrapped(self, values: Floats) -> Floats:
        """Values with their signs. The highest one stays if it is far commoner than the others, as a code is."""
        if self.wraps_at is None:
            return values
        wrapped = (2 * values >= self.wraps_at) & (values < self.wraps_at)
        levels, counts = np.unique(values[wrapped], return_counts=True)
        if len(levels) > 1 and counts[-1] > 3 * counts[:-1].max():
            wrapped &= values != levels[-1]
        return np.asarray(values - self.wraps_at * wrapped)

    def plain(self, values: Floats) -> Floats:
        """Values with production positive, and consumption negative."""
        return self.sign * self.unwrapped(values)

    def added_to(self, guess: Guess) -> Guess:
        """A power's keys and their reason, with those that undo this."""
        if self.wraps_at:
            keys, reason = {"wraps_at": self.wraps_at}, f"values just below {self.wraps_at} look like negative ones"
        elif self.sign < 0:
            keys, reason = {"scale": -guess.keys.get("scale", 1)}, "production is negative, so `scale` turns the sign"
        else:
            return guess
        return Guess(guess.keys | keys, "; ".join(filter(None, [guess.reason, reason])), guess.shaky)


def find_codes(columns: Mapping[str, Floats], kinds: Mapping[str, str]) -> dict[str, set[float]]:
    """The codes in each of some columns of the same rows. `kinds` says which signal each may be."""
    found = {name: _own_codes(values, kinds[name]) for name, values in columns.items()}
    loads = [name for name in columns if kinds[name] in ("power", "energy", "torque")]
    for load in loads:
        for speed in (name for name in columns if kinds[name] == "speed"):
            shared = _shared_codes(columns[load], columns[speed])
            found[speed] -= _fixed_speeds(without(columns[load], found[load]), columns[speed], found[speed])
            found[load] |= shared
            found[speed] |= shared
    return found


def wrap_of(values: Floats) -> float | None:
    """What a logger that stores no sign has added to the negative values, if some lie just below such a number."""
    for wrap in _WRAPS:
        wrapped = (values > 0.98 * wrap) & (values < wrap)
        others = values[~wrapped & (values < wrap)]
        levels, counts = np.unique(values[wrapped], return_counts=True)
        # One or two values may be codes, unless one is a slight consumption that neither repeats nor looks like one.
        slight = levels[(counts <= 2) & (levels > 0.999 * wrap)]
        measured = len(levels) > 2 or any(not _CODE_DIGITS.fullmatch(_digits(level)) for level in slight)
        if (
            measured
            and len(others)
            and others.min() >= 0
            and np.count_nonzero(2 * others >= wrap) <= 0.01 * len(others)
        ):
            return wrap
    return None


def without(values: Floats, codes: set[float]) -> Floats:
    """Values with NaN for their codes."""
    return np.where(np.isin(values, list(codes)), np.nan, values) if codes else values


def as_written(code: float) -> float:
    """A code as its logger meant it, also where it was stored in single precision."""
    short = float(str(np.float32(code))) if float(np.float32(code)) == code and not code.is_integer() else code
    return int(short) if short.is_integer() and abs(short) < 2**53 else short


def _own_codes(values: Floats, kind: str) -> set[float]:
    """Values that stand apart from all that was measured, and either repeat or look like a code."""
    levels, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    codes = _spikes(levels, counts)
    ends = [*range(min(len(levels), 6)), *range(max(len(levels) - 6, 6), len(levels))]
    suspects = [at for at in ends if levels[at] and (counts[at] > 2 or _CODE_DIGITS.fullmatch(_digits(levels[at])))]
    for at in suspects:
        level, known_form = float(levels[at]), bool(_CODE_DIGITS.fullmatch(_digits(levels[at])))
        # Another code may lie beside this one, so the measured range leaves out all that look like one.
        others = [a for a in suspects if a == at or _CODE_DIGITS.fullmatch(_digits(levels[a])) or levels[a] / level > 1]
        rest = np.delete(levels, others)
        if not known_form and len(rest) < _LEAST_VARIETY:
            continue
        low, upper = np.percentile(rest, [0.5, 98]) if len(rest) else (0.0, 0.0)
        # A turbine reaches its rating through the values below it, and a code has nothing near it.
        alone = kind == "power" and len(rest) >= _LEAST_VARIETY and counts[at] > 2 and level > _GAP * rest[-1] > 0
        if alone or _stands_apart(level, float(low), float(upper), kind, known_form=known_form):
            codes.add(level)
    return codes


def _stands_apart(level: float, low: float, upper: float, kind: str, *, known_form: bool) -> bool:
    if level > 0:
        return level > (1.25 if known_form else _FAR) * upper and (upper > 0 or level > 9000)
    if known_form:
        return level < 1.5 * min(low, 0)
    # An idle turbine draws a little power, always the same. A shaft does not turn backwards.
    least = 0.0005 if kind == "speed" else 0.5 if kind.endswith("temperature") else 0.1
    return level < _FAR * min(low, 0) and -level > least * upper and -level >= 1


def _spikes(levels: Floats, counts: Ints) -> set[float]:
    """Codes among the measured values. A turbine can give 999 kW, but not many times as often as 998."""
    often: list[int] = np.flatnonzero((counts > 4) & (np.abs(levels) > 9)).tolist()
    suspects = [at for at in often if _REPEATED_DIGITS.fullmatch(_digits(levels[at])) and len(levels) > _LEAST_VARIETY]
    near = {at: np.delete(counts[max(at - 5, 0) : at + 6], min(at, 5)) for at in suspects}
    return {float(levels[at]) for at in suspects if counts[at] > 4 * near[at].max() and at < len(levels) - 1}


def _fixed_speeds(load: Floats, speed: Floats, suspects: set[float]) -> set[float]:
    """The suspects that are true speeds. A turbine of one or two fixed speeds has few values above those of idling."""
    loaded = speed[(load > 0.2 * high(load)) & (speed > 0)]
    plain = (level for level in suspects if level > 0 and not _CODE_DIGITS.fullmatch(_digits(level)))
    return {level for level in plain if len(loaded) and level < _GAP * np.median(loaded)}


def _shared_codes(load: Floats, speed: Floats) -> set[float]:
    """Values that a load and a speed have in the same rows."""
    levels, counts = np.unique(load[(load == speed) & (load != 0)], return_counts=True)
    often = np.argsort(-counts)[:3]
    return {float(levels[at]) for at in often if counts[at] > max(2, np.count_nonzero(speed == levels[at]) / 2)}


def _digits(level: float) -> str:
    return re.sub(r"\D", "", f"{abs(as_written(float(level))):.10g}").lstrip("0")
