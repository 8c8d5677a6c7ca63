"""Trying mutants against the tests that reach their line, in forked processes, since a mutant may hang or crash."""

import ast
import importlib
import os
import pickle
import signal
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from types import FrameType
from typing import Any, NamedTuple

import pytest
from _pytest.runner import runtestprotocol

from tools.mutation.loaded import OWN_MODULES, Loaded
from tools.mutation.mutants import Mutant

PYTEST_OPTIONS = ["-q", "--tb=no", "--assert=plain", "-Wignore", "-pno:cacheprovider", "--basetemp=tmp"]
PYTEST_OPTIONS += ["--disable-plugin-autoload", "-otmp_path_retention_policy=failed"]

Line = tuple[str, int]


class Baseline(NamedTuple):
    """A test on the true source."""

    item: pytest.Item
    lines: set[Line]
    cpu_s: float


class Trial:
    """A pytest plugin that, in place of running the tests once, hands `report` each mutant and whether it died."""

    def __init__(self, files: set[str], mutants: Sequence[Mutant], report: Callable[[Mutant, bool], None]) -> None:
        self._files, self._mutants, self._report = files, mutants, report
        self._run_on_import: set[Line] = set()
        self._tests: list[Baseline] = []
        self._kills = Counter[str]()
        self._trace(self._run_on_import)  # From here, since conftest.py is imported before the first hook.

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        for file in self._files:  # One that the product imports only when it is needed would stay unmutated.
            importlib.import_module(".".join(Path(file).relative_to(Path.cwd()).with_suffix("").parts))
        sys.settrace(None)
        if session.testsfailed:
            raise session.Interrupted("the tests cannot be collected")
        self._loaded = Loaded(self._files)
        self._take_baselines(session.items)
        waiting = list(self._mutants)
        while waiting:
            for killed in list(_forked(self._verdicts(waiting[:50]))) or [True]:  # One that ends a fresh process.
                mutant = waiting.pop(0)
                self._report(mutant, killed or self._dies_on_import(mutant))
        return True

    def _trace(self, lines: set[Line]) -> None:
        def note(frame: FrameType, event: str, argument: object) -> Any:
            lines.add((frame.f_code.co_filename, frame.f_lineno))
            return note

        sys.settrace(lambda frame, event, argument: note if frame.f_code.co_filename in self._files else None)

    def _take_baselines(self, items: Sequence[pytest.Item]) -> None:
        def measured() -> Iterator[object]:
            for item in items:
                lines, start_s = set[Line](), time.process_time()
                self._loaded.forget()
                self._trace(lines)
                passed = all(report.passed for report in runtestprotocol(item, log=False))
                yield passed, lines, time.process_time() - start_s
            yield [kernel.signatures for kernel in self._loaded.kernels]

        *results, signatures = _forked(measured())
        for item, (passed, lines, cpu_s) in zip(items, results, strict=True):
            item.repr_failure = lambda *_, **__: ""  # It takes longer than most tests.
            if passed:
                self._tests.append(Baseline(item, lines, cpu_s))
            else:
                print(f"left out, since it does not pass: {item.nodeid}", flush=True)
        for kernel, own in zip(self._loaded.kernels, signatures, strict=True):
            for signature in own:
                kernel.compile(signature)  # Once here, instead of in every child.

    def _reaching(self, mutant: Mutant, *, anywhere_in_file: bool) -> list[Baseline]:
        """Those that have killed most for their cost come first."""
        file = _file_of(mutant)
        if anywhere_in_file:
            tests = [test for test in self._tests if any(name == file for name, _ in test.lines)] or self._tests
        else:
            tests = [test for test in self._tests if any((file, line) in test.lines for line in mutant.lines)]
        return sorted(tests, key=lambda test: test.cpu_s / (1 + 10 * self._kills[test.item.nodeid]))

    def _verdicts(self, mutants: Sequence[Mutant]) -> Iterator[bool]:
        """Whether each mutant dies. It stops at a kill that an earlier mutant's leavings may have caused."""
        for mutant in mutants:
            tests = self._reaching(mutant, anywhere_in_file=not mutant.in_function)
            _allow(tests)
            with self._loaded.mutated(mutant, _file_of(mutant)):
                killer = next((test.item for test in tests if _fails(test.item)), None)
            if killer and _fails(killer):
                return
            self._kills.update([killer.nodeid] if killer else [])
            yield killer is not None

    def _dies_on_import(self, mutant: Mutant) -> bool:
        """The slow way, for what runs on import: write the file, and import and collect again."""
        file = Path(_file_of(mutant))
        if mutant.in_function and not any((str(file), line) in self._run_on_import for line in mutant.lines):
            return False
        tests, text = self._reaching(mutant, anywhere_in_file=True), file.read_bytes()

        def passes() -> Iterator[bool]:
            _allow(tests, more_s=20)
            with mutant.planted() as tree:
                file.write_text(ast.unparse(tree), encoding="utf-8")
            sys.dont_write_bytecode = True
            for name in [name for name in sys.modules if name.startswith(OWN_MODULES)]:
                if name != "gearwatch.kernels.compiler":
                    del sys.modules[name]
            yield pytest.main([*PYTEST_OPTIONS, "-x", *(test.item.nodeid for test in tests)]) == pytest.ExitCode.OK

        survived = any(list(_forked(passes())))
        file.write_bytes(text)
        return not survived


def _file_of(mutant: Mutant) -> str:
    return str(Path("gearwatch", mutant.path).resolve())


def _fails(item: pytest.Item) -> bool:
    return any(report.failed for report in runtestprotocol(item, log=False))


def _allow(tests: Sequence[Baseline], more_s: float = 2) -> None:
    """End this process if it uses much more processor time than the tests need."""
    signal.setitimer(signal.ITIMER_PROF, more_s + 3 * sum(test.cpu_s for test in tests))


def _forked(values: Iterable[object]) -> Iterator[Any]:
    """The values that a silent child process computes before it ends."""
    reading, writing = os.pipe()
    if (child := os.fork()) == 0:
        try:
            os.close(reading)
            for stream in (1, 2):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
            with os.fdopen(writing, "wb") as pipe:
                for value in values:
                    pickle.dump(value, pipe)
                    pipe.flush()
        finally:
            os._exit(0)
    os.close(writing)
    with os.fdopen(reading, "rb") as pipe, suppress(EOFError):
        while True:
            yield pickle.load(pipe)
    os.waitpid(child, 0)
