"""What compiling costs at the first run: `python -m benchmarks.compiling --help`."""

import os
import shutil
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import Cost, Options, first_ingest, in_turn, run_parts, show

SAMPLE_PARK = Path(__file__).parents[1] / "sample_data"


def _without_a_cache(command: str) -> Cost:
    with TemporaryDirectory() as folder:
        park = shutil.copytree(SAMPLE_PARK, Path(folder, "park"))
        os.environ["NUMBA_CACHE_DIR"] = str(Path(folder, "cache"))
        return first_ingest(park / "park.toml", command)


def first_run(options: Options) -> None:
    """The sample park's first `ingest`, with no kernel compiled yet."""
    ours, *theirs = in_turn([partial(_without_a_cache, command) for command in options.commands], options.runs)
    show("The first run", ours.beside(theirs[0], "the release") if theirs else str(ours))


if __name__ == "__main__":
    run_parts(first_run)
