"""Changing the code that this process has loaded, which is far quicker than importing or compiling it again."""

import ast
import functools
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import CodeType, FunctionType
from typing import Any

import numba
import numpy as np
import pytest

from tools.mutation.mutants import Mutant

OWN_MODULES = ("gearwatch.", "tests.")


def interpret_kernels(files: set[str]) -> None:
    """Run the kernels of these files as plain Python, since compiling each mutant would take seconds."""
    from gearwatch.kernels import compiler

    compiled = compiler.kernel

    def as_numba_sees(value: Any) -> Any:
        if type(value) is tuple:
            return tuple(map(as_numba_sees, value))
        if type(value) is float:
            return np.float64(value)  # Which may be divided by 0.
        return value.view(np.recarray) if isinstance(value, np.ndarray) and value.dtype.names else value

    def kernel(function: Any) -> Any:
        if function.__code__.co_filename not in files:
            return compiled(function)
        return functools.wraps(function)(lambda *arguments, **named: function(*as_numba_sees(arguments), **named))

    compiler.kernel = kernel


class Loaded:
    """The functions of some files, and the project's caches and compiled kernels, as they are after the imports."""

    def __init__(self, files: set[str]) -> None:
        objects, cache = gc.get_objects(), type(functools.cache(print))
        self._modules = [module for name, module in sys.modules.items() if name.startswith(OWN_MODULES)]
        self._functions = [f for f in objects if type(f) is FunctionType and f.__code__.co_filename in files]
        self._caches = [f for f in objects if type(f) is cache and f.__module__.startswith(OWN_MODULES)]
        self.kernels = [f for f in objects if type(f) is numba.core.registry.CPUDispatcher]
        gc.freeze()

    def forget(self) -> None:
        """A cache would hide a line from a test, or keep a mutant's result."""
        for cache in self._caches:
            cache.cache_clear()

    @contextmanager
    def mutated(self, mutant: Mutant, file: str) -> Iterator[None]:
        """With the mutant's functions or constants. What other modules made of them on import stays as it was."""
        with pytest.MonkeyPatch.context() as patch, mutant.planted() as tree:
            if mutant.in_function:
                self._swap_functions(tree, file, patch)
            else:
                self._swap_constants(tree, file, patch)
            self.forget()
            yield
        self.forget()

    def _swap_functions(self, tree: ast.Module, file: str, patch: pytest.MonkeyPatch) -> None:
        codes = {(code.co_qualname, code.co_firstlineno): code for code in _codes(compile(tree, file, "exec"))}
        for function in self._functions:
            if (old := function.__code__).co_filename == file and old.co_name != "<lambda>":
                patch.setattr(function, "__code__", codes.get((old.co_qualname, old.co_firstlineno), old))

    def _swap_constants(self, tree: ast.Module, file: str, patch: pytest.MonkeyPatch) -> None:
        for module in (module for module in self._modules if getattr(module, "__file__", None) == file):
            before, after = dict(vars(module)), dict(vars(module))
            exec(compile(ast.Module([s for s in tree.body if isinstance(s, ast.Assign)], []), file, "exec"), after)
            for name in (name for name in before if after[name] is not before[name]):
                for user in (user for user in self._modules if vars(user).get(name) is before[name]):
                    patch.setattr(user, name, after[name])


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)
