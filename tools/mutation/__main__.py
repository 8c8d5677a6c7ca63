"""Mutation testing: `python -m tools.mutation SOURCE... -- TESTS...`, from the checkout's root.

It works in a temporary copy, and prints the mutants that no test noticed. What follows `--` goes to pytest. Only tests
that run in pytest's own process can notice a mutant. Survivors that are understood are listed in survivors/.
"""

import argparse
import os
import shutil
import sys
import tempfile
import tomllib
from collections import Counter
from contextlib import chdir
from pathlib import Path

os.environ |= {"OPENBLAS_NUM_THREADS": "1", "POLARS_MAX_THREADS": "1"}  # Threads and fork do not mix.

import pytest

from tools.mutation.loaded import interpret_kernels
from tools.mutation.mutants import Mutant, mutants_of
from tools.mutation.trial import PYTEST_OPTIONS, Trial

_PACKAGES = ("connectors", "daemon", "kernels")
_BESIDE = ("tests", "deploy", "sample_data")


def main(arguments: list[str]) -> int:
    """1 if a mutant survives that survivors/ does not explain."""
    split = arguments.index("--") if "--" in arguments else len(arguments)
    parser = argparse.ArgumentParser("python -m tools.mutation", description=__doc__)
    parser.add_argument("sources", nargs="+", type=Path, help="files or folders to plant errors in")
    parser.add_argument("--killed", type=Path, help="a file of those killed so far: skip them, and the explained")
    options = parser.parse_args(arguments[:split])
    paths = [path for source in options.sources for path in (sorted(source.rglob("*.py")) or [source])]
    mutants = [mutant for path in paths for mutant in mutants_of(path)]
    memory = options.killed.resolve() if options.killed else Path(os.devnull)
    memory.touch()
    killed, kinds = set(memory.read_text(encoding="utf-8").splitlines()), _explained()
    settled = (kinds if options.killed else {}) | dict.fromkeys(killed, "killed")
    outcomes = Counter(settled[mutant.name] for mutant in mutants if mutant.name in settled)
    waiting = [mutant for mutant in mutants if mutant.name not in settled]

    def report(mutant: Mutant, died: bool) -> None:
        outcomes["killed" if died else kinds.get(mutant.name, "unexplained")] += 1
        if died:
            with memory.open("a", encoding="utf-8") as file:
                print(mutant.name, file=file)
        elif mutant.name not in kinds:
            print(f"line {mutant.lines[0]} of {mutant.name}", flush=True)

    with tempfile.TemporaryDirectory(prefix="mutation-") as folder:
        copy = _copy_checkout(Path(folder).resolve())
        files = {str(copy / "gearwatch" / path) for path in paths}
        with chdir(copy):
            sys.path.insert(0, str(copy))
            interpret_kernels(files)
            pytest.main([*PYTEST_OPTIONS, "-s", *arguments[split + 1 :]], [Trial(files, waiting, report)])
    print(f"{len(mutants)} mutants:", ", ".join(f"{count} {outcome}" for outcome, count in outcomes.most_common()))
    return int(outcomes["unexplained"] > 0 or outcomes.total() < len(mutants))


def _explained() -> dict[str, str]:
    """By a survivor's name, its kind."""
    files = (Path(__file__).parent / "survivors").glob("*.toml")
    groups = [group for file in files for group in tomllib.loads(file.read_text(encoding="utf-8"))["survivors"]]
    return {name: group["kind"] for group in groups for name in group["mutants"]}


def _copy_checkout(copy: Path) -> Path:
    for name in (*_PACKAGES, *_BESIDE):
        shutil.copytree(name, copy / "gearwatch" / name if name in _PACKAGES else copy / name)
    shutil.copy("pyproject.toml", copy)
    return copy


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
