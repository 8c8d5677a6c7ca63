"""Trying mutants against the tests, each in a forked process that runs only the tests which reach its line."""

import ast
import gc
import os
import pickle
import signal
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from functools import wraps
from pathlib import Path
from types import CodeType, FrameType, FunctionType
from typing import Any, NamedTuple

import numba
import numpy as np
import pytest
from _pytest.runner import runtestprotocol

from tools.mutation.mutants import Mutant

PYTEST_OPTIONS = ["-q", "--tb=no", "--assert=plain", "-Wignore", "-pno:cacheprovider", "-pno:xdist", "--basetemp=tmp"]

Line = tuple[str, int]


class Baseline(NamedTuple):
    """A test on the true source."""

    item: pytest.Item
    lines: set[Line]
    cpu_s: float


def interpret_kernels(files: set[str]) -> None:
    """Run the kernels of these files as plain Python, since compiling each mutant would take seconds."""
    from gearwatch.kernels import compiler

    compiled = compiler.kernel

    def as_numba_sees(value: Any) -> Any:
        if type(value) is tuple:
            return tuple(map(as_numba_sees, value))
        return value.view(np.recarray) if isinstance(value, np.ndarray) and value.dtype.names else value

    def kernel(function: Any) -> Any:
        if function.__code__.co_filename not in files:
            return compiled(function)
        return wraps(function)(lambda *arguments, **named: function(*as_numba_sees(arguments), **named))

    compiler.kernel = kernel
    if any(file.endswith("summation.py") for file in files):
        compiler.prefer_wide_vectors = lambda: None


class Trial:
    """A pytest plugin that, in place of running the tests once, calls `work` with itself."""

    def __init__(self, files: set[str], work: Callable[["Trial"], None]) -> None:
        self._files, self._work = files, work
        self._run_on_import: set[Line] = set()
        self._tests: list[Baseline] = []
        self._last_killer = ""

    @pytest.hookimpl(wrapper=True)
    def pytest_collection(self) -> Iterator[None]:
        self._trace(self._run_on_import)
        try:
            return (yield)
        finally:
            sys.settrace(None)

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        if session.testsfailed:
            raise session.Interrupted("the tests cannot be collected")
        objects = gc.get_objects()
        self._functions = [f for f in objects if type(f) is FunctionType and f.__code__.co_filename in self._files]
        self._kernels = [f for f in objects if type(f) is numba.core.registry.CPUDispatcher]
        gc.freeze()
        for item in session.items:
            self._measure(item)
        self._work(self)
        return True

    def kills(self, mutant: Mutant) -> bool:
        """Whether a test fails or hangs."""
        file = str(_installed(mutant.path))
        lines = {(file, line) for line in mutant.lines}
        on_import = not mutant.in_function or lines & self._run_on_import
        tests = self._likeliest_first([test for test in self._tests if lines & test.lines])
        killer = None
        if mutant.in_function and tests:
            killer = _forked(lambda: self._with_new_code(mutant, file, tests), _patience_s(tests), "")
        if killer is None and on_import:
            tests = [test for test in self._tests if any(name == file for name, _ in test.lines)] or self._tests
            tests, text = self._likeliest_first(tests), Path(file).read_bytes()
            killer = _forked(lambda: _with_new_imports(mutant, file, tests), 5 + _patience_s(tests), "")
            Path(file).write_bytes(text)
        self._last_killer = killer or self._last_killer
        return killer is not None

    def _likeliest_first(self, tests: Sequence[Baseline]) -> list[Baseline]:
        return sorted(tests, key=lambda test: (test.item.nodeid != self._last_killer, test.cpu_s))

    def _trace(self, lines: set[Line]) -> None:
        def note(frame: FrameType, event: str, argument: object) -> Any:
            lines.add((frame.f_code.co_filename, frame.f_lineno))
            return note

        sys.settrace(lambda frame, event, argument: note if frame.f_code.co_filename in self._files else None)

    def _measure(self, item: pytest.Item) -> None:
        """Each test gets a process of its own, so that no cache hides a line from it."""

        def run() -> object:
            lines: set[Line] = set()
            self._trace(lines)
            passed = all(report.passed for report in runtestprotocol(item, log=False))
            return passed, lines, time.process_time(), [kernel.signatures for kernel in self._kernels]

        passed, lines, cpu_s, signatures = _forked(run, 120, (False, set(), 0.0, []))
        if passed:
            self._tests.append(Baseline(item, lines, cpu_s))
        else:
            print(f"left out, since it does not pass: {item.nodeid}", flush=True)
        for kernel, own in zip(self._kernels, signatures, strict=False):
            for signature in own:
                kernel.compile(signature)  # Once here, instead of in every child.

    def _with_new_code(self, mutant: Mutant, file: str, tests: Sequence[Baseline]) -> str | None:
        """The quick way: give the functions that are already loaded their mutated code. Gives the test that fails."""
        codes = {(c.co_qualname, c.co_firstlineno): c for c in _codes(compile(mutant.source_tree(), file, "exec"))}
        for function in self._functions:
            if (old := function.__code__).co_filename == file and old.co_name != "<lambda>":
                function.__code__ = codes.get((old.co_qualname, old.co_firstlineno), old)
        items = [test.item for test in tests]
        for item, following in zip(items, [*items[1:], None], strict=True):
            if any(report.failed for report in runtestprotocol(item, log=False, nextitem=following)):
                return item.nodeid
        return None


def _with_new_imports(mutant: Mutant, file: str, tests: Sequence[Baseline]) -> str | None:
    """The slow way, for what runs on import: write the file, and import and collect again."""
    Path(file).write_text(ast.unparse(mutant.source_tree()), encoding="utf-8")
    sys.dont_write_bytecode = True
    for name in [name for name in sys.modules if name.startswith(("gearwatch.", "tests."))]:
        if name != "gearwatch.kernels.compiler":
            del sys.modules[name]
    failed = [""]

    class Witness:
        def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
            failed.extend([report.nodeid] if report.failed else [])

    for some in filter(None, (tests[:1], tests[1:])):
        if pytest.main([*PYTEST_OPTIONS, "-x", *(test.item.nodeid for test in some)], [Witness()]):
            return failed[-1]
    return None


def _installed(path: Path) -> Path:
    return Path("gearwatch", path).resolve()


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _patience_s(tests: Sequence[Baseline]) -> float:
    return 1 + 2 * sum(test.cpu_s for test in tests)


def _forked(function: Callable[[], Any], cpu_s: float, if_it_dies: Any) -> Any:
    """What a function returns in a silent child process, which gets so much processor time."""
    reading, writing = os.pipe()
    if (child := os.fork()) == 0:
        try:
            for stream in (1, 2):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
            signal.setitimer(signal.ITIMER_PROF, cpu_s)
            with os.fdopen(writing, "wb") as pipe:
                pipe.write(pickle.dumps(function()))
        finally:
            os._exit(0)
    os.close(writing)
    with os.fdopen(reading, "rb") as pipe:
        answer = pipe.read()
    os.waitpid(child, 0)
    return pickle.loads(answer) if answer else if_it_dies
