"""`init` and `ingest`, with no edit, on random parks. For the shares over many:

python -m tests.daemon.onboarding.test_random_parks FIRST_SEED COUNT
"""

import logging
import re
import sys
import tempfile
from collections import Counter
from contextlib import closing
from pathlib import Path

import pytest

from gearwatch.daemon.onboarding.first_settings import Choices, initialise
from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.store.database import Writer
from gearwatch.daemon.tracking.tracker import Hooks, Tracker
from tests.support.random_parks import RandomPark

RIGHT, WARNED, REFUSED = "right", "warned with the cause", "refused with the cause"
UNNAMED, SILENT = "warned without it", "wrong in silence"


def outcome(seed, folder):
    """How a park ends, and the details."""
    truth = RandomPark(seed).write(folder / "exports")
    first = initialise(folder / "exports", folder / "park.toml", Choices())
    said = [*first.unfinished, *first.warnings]  # Every guess is marked in the file, so a mark is no warning.
    found = {}
    if not first.unfinished:
        park = load_park(folder / "park.toml")
        with closing(Writer(park.state_dir)) as writer:
            status = Tracker(writer, Hooks()).poll(park)
        results = status["turbines"]
        found = {name: (own["measured_seconds"] / 3600, own["energy_joules"] / 3.6e6) for name, own in results.items()}
        said += [*status["warnings"], *(warning for own in results.values() for warning in own["warnings"])]
        said += ["files were refused"] * bool(status["files"]["refused"])
    details = f"{truth.traits}\n  true {truth.turbines}\n  found {found}\n  said {said}"
    if "deviation" in truth.traits and not said and not re.search("std = |is left out", first.text):
        return SILENT, f"{details}\n  the deviation is not mentioned"
    if is_true(found, truth.turbines):
        return RIGHT, details
    if any(re.search(cause, message) for cause in truth.causes for message in said):
        return WARNED if found else REFUSED, details
    return UNNAMED if said else SILENT, details


def is_true(found, turbines):
    """An id may be cut to its number, or keep the park's name. A lone turbine may have any."""

    def number(name):
        farm = re.findall(r"^(?:Hill|Moor)-", name) if any("Moor" in own for own in turbines) else []
        return [*farm, *re.findall(r"\d+", name)[-1:]] if len(turbines) > 1 else []

    figures = {str(number(name)): own for name, own in found.items()}
    return len(found) == len(turbines) and all(
        figures.get(str(number(name))) == pytest.approx(own[:2], rel=1e-3) for name, own in turbines.items()
    )


@pytest.mark.parametrize("seed", range(30))
def test_a_park_ends_in_the_truth_or_in_its_cause(seed, tmp_path):
    verdict, details = outcome(seed, tmp_path)
    assert verdict in (RIGHT, WARNED, REFUSED), details


if __name__ == "__main__":
    logging.disable()
    start, count = map(int, sys.argv[1:])
    verdicts = Counter()
    for own_seed in range(start, start + count):
        with tempfile.TemporaryDirectory() as scratch:
            verdict, details = outcome(own_seed, Path(scratch))
        verdicts[verdict] += 1
        print(own_seed, verdict, details if verdict != RIGHT else "", flush=True)
    print(*(f"{name}: {number} ({number / count:.2%})" for name, number in verdicts.most_common()), sep="\n")
