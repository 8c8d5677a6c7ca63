"""The inspection study's time, FORM's error, and the cost of pitting in tracking: `python -m benchmarks.inspection`."""

import math
import time
import timeit
from collections.abc import Sequence
from functools import partial

import numpy as np

from benchmarks.measure import GEARWATCH, cost_of, show
from gearwatch.daemon.settings.cases import example_names
from gearwatch.daemon.settings.pitting_case import EXAMPLES, load_pitting_case
from gearwatch.daemon.studies.inspection.study import DRAWS, limit_state, reliability_index
from gearwatch.kernels.crack_simulation import Simulation, first_order
from gearwatch.kernels.crack_updating import Record, critical_probability, tabulate
from tests.support.cracks import YEARLY_LOAD, critical_share, inspected_fleet

SUN = "nrel-750kw-sun"
HISTORIES: dict[str, Sequence[tuple[float, bool]]] = {
    "no inspection": [],
    "nothing found at 8 y": [(8, False)],
    "repaired at 8 y": [(8, True)],
    "nothing found at 2, 4 and 8 y, repaired at 6 y": [(2, False), (4, False), (6, True), (8, False)],
}


def indices() -> None:
    """The simulated index and FORM's, after 4, 10 and 20 years."""
    for name in example_names(EXAMPLES):
        state = limit_state(load_pitting_case(name), name)
        simulation = Simulation(state, 20, DRAWS, seed=0)
        outcome = simulation.run(None)
        cells = []
        for years in 4, 10, 20:
            point = first_order(state, years)
            simulated = reliability_index(simulation.failure_probability(outcome, years).value)
            cells.append(f"{simulated:.2f} ({point.index if point else math.nan:.2f})")
        show(f"`{name}`", " | ".join(cells))


def commands() -> None:
    """The whole command, beside plain Monte Carlo for one of its figures at a like standard error."""
    for options in "--every 4", "--every 1", "--every 0.25", "--target 0.00001":
        cost = cost_of(GEARWATCH, "study", "inspection", SUN, *options.split(), runs=3)
        show(f"`{options}`", f"{cost.seconds:.1f} s, {cost.peak_mb:.0f} MB")
    start = time.perf_counter()
    failed, _ = inspected_fleet([4 * YEARLY_LOAD] * 5, draws=700_000)
    error = np.std(failed) / np.mean(failed) / math.sqrt(len(failed))
    show(f"Baseline: one probability to {error:.1%} by stepping cracks", f"{time.perf_counter() - start:.1f} s")


def tracking() -> None:
    """One gear's probability after 20 years, beside 2 million simulated gears."""
    crack = load_pitting_case(SUN).crack
    show("Set-up", f"{min(timeit.repeat(partial(tabulate, crack), number=1, repeat=5)) * 1000:.0f} ms")
    tables = tabulate(crack)
    for history, events in HISTORIES.items():
        records = [Record(years * YEARLY_LOAD, repaired) for years, repaired in events]
        call = partial(critical_probability, tables, 20 * YEARLY_LOAD, records)
        milliseconds = float(np.median(timeit.repeat(call, number=1, repeat=200))) * 1000
        share, error = critical_share(20 * YEARLY_LOAD, records, draws=2_000_000)
        show(history, f"{call():.3%} | {share:.3%} ± {error:.3%} | {milliseconds:.2f} ms")


if __name__ == "__main__":
    for part in indices, commands, tracking:
        part()
        print()
