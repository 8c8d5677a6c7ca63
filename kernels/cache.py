"""numba's cache of compiled kernels, made safe to rely on: the worst that it can cost is a compilation.

numba finds the folder and handles the files. By itself it trusts whatever it finds there, fails if it cannot write,
and notices a change only in the kernel's own module.
"""

import hashlib
import importlib.util
import logging
import pickle
import pkgutil
from collections.abc import Callable
from functools import cache
from typing import Any

from numba.core import caching, serialize
from numba.core.environment import Environment
from numba.core.runtime import rtsys

from gearwatch import kernels

log = logging.getLogger(__name__)

_REMEDY = "Set NUMBA_CACHE_DIR to a folder that this user can write, on a disk with room."


def cache_for(function: Callable[..., object]) -> object:
    """The cache of one kernel."""
    try:
        return _CheckedCache(function)
    except (RuntimeError, OSError):  # A service user may be able to write neither the install folder nor a home.
        return _NoCache()


class _CheckedCache(caching.FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., object]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp(), _sources_digest(function.__module__)
        self._cache_file = _SealedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: object, context: object) -> object:
        """numba's own first imports all that its compiler needs, and SciPy. Compiled code needs only the runtime."""
        rtsys.initialize(context)
        try:
            compiled = self._load_overload(signature, context)
        except Exception:  # Unpickling damaged bytes can raise anything.
            compiled = None
        if compiled is None:
            _say_once(logging.INFO, "Compiling the kernels. This takes up to a minute, and happens only once.")
        return compiled

    def save_overload(self, signature: object, compiled: object) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError as error:
            cause = f"{self.cache_path}: {error.strerror}"
            _say_once(logging.WARNING, f"{cause}. The kernels will be compiled again at the next start. {_REMEDY}")


class _NoCache(caching.NullCache):  # type: ignore[misc]
    def load_overload(self, signature: object, context: object) -> None:
        _say_once(logging.INFO, f"Compiling the kernels, as at every start while they cannot be kept. {_REMEDY}")


class _SealedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    """An entry carries its own checksum, stamp and key: after a failed write the index names an older entry."""

    def save(self, key: object, data: tuple[object, ...]) -> None:
        content = serialize.dumps((self._source_stamp, key, tuple(map(_without_empty_environments, data))))
        super().save(key, (hashlib.sha256(content).digest(), content))

    def load(self, key: object) -> object:
        if (entry := super().load(key)) is None or entry[0] != hashlib.sha256(entry[1]).digest():
            return None
        stamp, own_key, data = pickle.loads(entry[1])
        return data if (stamp, own_key) == (self._source_stamp, key) else None

    def _load_index(self) -> Any:
        try:
            return super()._load_index()
        except Exception:
            return {}


def _without_empty_environments(part: object) -> object:
    """Each inlined function of numba's own leaves one. Loading it would import that function's module for nothing."""
    if type(part) is tuple and all(isinstance(item, Environment) for item in part):
        return tuple(environment for environment in part if environment.consts)
    return part


@cache
def _sources_digest(module: str) -> str:
    """Of a module and all the kernel modules that it draws on, since their constants and types are compiled in."""
    sources: dict[str, str] = {}
    waiting = [module] if module in _modules() else []
    while waiting:
        if (name := waiting.pop()) not in sources:
            sources[name], imported = _source_and_imports(name)
            waiting += imported
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()


@cache
def _source_and_imports(module: str) -> tuple[str, frozenset[str]]:
    loader = getattr(importlib.util.find_spec(module), "loader")  # noqa: B009 (typed without these methods)
    names = loader.get_code(module).co_names
    return loader.get_source(module), _modules() & {*names, *(f"{kernels.__name__}.{name}" for name in names)}


@cache
def _modules() -> frozenset[str]:
    return frozenset(found.name for found in pkgutil.walk_packages(kernels.__path__, f"{kernels.__name__}."))


@cache
def _say_once(level: int, message: str) -> None:
    log.log(level, "%s", message)
