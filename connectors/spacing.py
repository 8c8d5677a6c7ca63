"""Whether the rows lie as far apart as `interval` says. Rows may be missing, but the others lie on its grid."""

import numpy as np
from numpy.typing import NDArray

Times = NDArray[np.int64]

_TOLERANCE = 0.2
_LEAST_STEPS = 5
_MOST_STEPS = 2000
_ON_A_GRID = 0.8
"""The share of steps that are whole multiples of a grid's. Of random ones, twice the tolerance are."""
_RUN = 18
"""So many equal steps are no chance: where rows are missing at random, one row in 4 ** 18 begins such a run."""


class Spacing:
    """Follows each series through a table. `ends` holds how each one ended so far, and is added to."""

    def __init__(self, interval_us: int, ends: dict[str, list[int]]) -> None:
        self._interval_us, self._ends = interval_us, ends
        self.doubt: str | None = None
        """The first warning about the spacing."""

    def follow(self, series: str, times_us: Times) -> None:
        """Take a series' next stamps, in any order."""
        if self.doubt or not len(times_us):
            return
        last_us, regular, step_us, run = self._ends.get(series) or (int(times_us[0]), 0, 0, 0)
        steps = times_us - np.concatenate([[last_us], times_us[:-1]])
        if steps.min() < 0:
            times_us = np.sort(times_us)
            steps = np.diff(times_us, prepend=last_us)
        last_us, moves = int(times_us[-1]), steps > 0
        odd = moves & (np.abs(steps - self._interval_us) > int(_TOLERANCE * self._interval_us))
        moved, odd_count = int(np.count_nonzero(moves)), int(np.count_nonzero(odd))
        regular = min(regular + moved - odd_count, _RUN)
        if not odd_count:
            self._ends[series] = [last_us, regular, step_us, 0 if moved else run]
            return
        steps = steps[moves]
        lengths = _run_lengths(steps, odd[moves], step_us, run)
        self._ends[series] = [last_us, regular, int(steps[-1]), int(lengths[-1])]
        if run < _RUN <= lengths.max():
            at = int(np.argmax(lengths >= _RUN))
            since_us = int(times_us[moves][at] - _RUN * steps[at]) if regular >= _RUN else None
            self.doubt = _other_spacing(float(steps[at]), self._interval_us, since_us)
        elif run < _RUN and 2 * odd_count > moved:
            self.doubt = spacing_doubt(times_us, self._interval_us)


def spacing_doubt(start_us: Times, interval_us: int) -> str | None:
    """Whether one turbine's sorted rows lie on another grid than that of `interval`, or on none."""
    steps = np.diff(start_us)
    steps = steps[steps > 0][:_MOST_STEPS]
    if len(steps) < _LEAST_STEPS:
        return None
    # The shortest step that is no exception, freed of its jitter.
    grid_us = float(np.median(steps[steps <= (1 + _TOLERANCE) * np.quantile(steps, 0.1, method="lower")]))
    if abs(grid_us / interval_us - 1) > _TOLERANCE and _lie_on(steps, grid_us):
        return _other_spacing(grid_us, interval_us)
    if _lie_on(steps, interval_us):
        return None
    return (
        f"Its rows lie on no grid, and `interval` is {duration(interval_us)}. If values are recorded as they change, "
        'add hold = "1h", or the longest time for which one stays valid. Otherwise check `interval`.'
    )


def duration(microseconds: float) -> str:
    """A duration as the settings write it."""
    units = {"d": 86_400e6, "h": 3600e6, "min": 60e6, "s": 1e6, "ms": 1e3}
    unit = next((unit for unit, size in units.items() if microseconds >= size), "ms")
    return f"{microseconds / units[unit]:.3g}{unit}"


def _lie_on(steps: Times, grid_us: float) -> bool:
    multiples = steps / grid_us
    return bool(np.mean(np.abs(multiples - np.maximum(multiples.round(), 1)) <= _TOLERANCE) >= _ON_A_GRID)


def _run_lengths(steps: Times, odd: NDArray[np.bool_], step_before_us: int, run_before: int) -> Times:
    """For each odd step, how many like it have come in a row."""
    goes_on = odd & (np.abs(np.diff(steps, prepend=step_before_us)) <= steps // 20)
    places = np.arange(len(steps))
    return np.asarray((places - np.maximum.accumulate(np.where(goes_on, -run_before, places)) + 1) * odd)


def _other_spacing(step_us: float, interval_us: int, since_us: int | None = None) -> str:
    apart = f"rows are {duration(step_us)} apart, but `interval` is {duration(interval_us)}."
    if since_us is None:
        return f"Its {apart} Check `interval`."
    since = str(np.datetime64(since_us, "us").astype("datetime64[m]")).replace("T", " ")
    return (
        f"Its spacing changes: from about {since} its {apart} "
        "Split the file there, and give each part a source with its own `interval`."
    )
