"""What compiling costs, and what wide vectors gain: `python -m benchmarks.compiling --help`."""

import os
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import Cost, Options, first_ingest, in_turn, run_parts, show

SAMPLE_PARK = Path(__file__).parents[1] / "sample_data"

_NARROW = """
from gearwatch.kernels import compiler
compiler.prefer_wide_vectors = compiler.inlined(lambda: None)
"""


def _without_a_cache(command: str) -> Cost:
    with TemporaryDirectory() as folder:
        park = shutil.copytree(SAMPLE_PARK, Path(folder, "park"))
        os.environ["NUMBA_CACHE_DIR"] = str(Path(folder, "cache"))
        return first_ingest(park / "park.toml", command)


def first_run(options: Options) -> None:
    """The sample park's first `ingest`, with no kernel compiled yet."""
    ours, *theirs = in_turn([partial(_without_a_cache, command) for command in options.commands], options.runs)
    show("The first run", ours.beside(theirs[0], "the release") if theirs else str(ours))


def wide_vectors(options: Options) -> None:
    """`benchmarks.kernels` with and without `prefer_wide_vectors`. They differ only on a processor with AVX-512."""
    for title, setup in (("With 512-bit vectors allowed", ""), ("Without", _NARROW)):
        print(title, flush=True)
        with TemporaryDirectory() as cache:
            script = f"{setup}\nfrom benchmarks.kernels import main\nmain()"
            subprocess.run([sys.executable, "-c", script], check=True, env=os.environ | {"NUMBA_CACHE_DIR": cache})


if __name__ == "__main__":
    run_parts(first_run, wide_vectors)
