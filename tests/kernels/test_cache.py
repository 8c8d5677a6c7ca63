"""The kernels' cache, in a package of two small kernels that is loaded afresh as by a new process."""

import errno
import importlib
import logging
import sys

import pytest
from numba.core import caching

from gearwatch import kernels
from gearwatch.kernels import cache

KERNEL = """
from gearwatch.kernels.compiler import kernel
from gearwatch.kernels.trial_middle import FACTOR

@kernel
def scaled(x):
    return FACTOR * x
"""


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Gives the kernel's result for 1, and whether it came from the cache."""
    monkeypatch.setattr(kernels, "__path__", [*kernels.__path__, str(tmp_path)])
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(caching.config, "CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "trial.py").write_text(KERNEL)
    (tmp_path / "trial_middle.py").write_text("from gearwatch.kernels import trial_base\nFACTOR = trial_base.VALUE")

    def forget():
        for name in ("trial", "trial_middle", "trial_base"):
            sys.modules.pop(f"gearwatch.kernels.{name}", None)
            vars(kernels).pop(name, None)
        for memory in (cache._modules, cache._source_and_imports, cache._sources_digest, cache._say_once):
            memory.cache_clear()
        importlib.invalidate_caches()

    def run(value=2.0):
        (tmp_path / "trial_base.py").write_text(f"VALUE = {value}")
        forget()
        scaled = importlib.import_module("gearwatch.kernels.trial").scaled
        return scaled(1.0), bool(scaled.stats.cache_hits)

    yield run
    forget()


def test_only_a_first_start_compiles_and_says_so(start, caplog):
    caplog.set_level(logging.INFO, "gearwatch")
    assert [start(), start()] == [(2.0, False), (2.0, True)]
    assert caplog.text.count("Compiling the kernels") == 1


def test_a_constant_from_another_module_is_never_stale(start):
    assert [start(2.0), start(3.0), start(3.0)] == [(2.0, False), (3.0, False), (3.0, True)]


@pytest.mark.parametrize("files", ["*.nbi", "*.nbc"])
def test_damage_costs_one_compilation(start, tmp_path, files):
    start()
    (file,) = tmp_path.rglob(files)
    whole = file.read_bytes()
    middle = len(whole) // 2
    for damaged in (b"", whole[:middle], whole[:middle] + b"\xff" * 64 + whole[middle + 64 :]):
        file.write_bytes(damaged)
        assert [start(), start()] == [(2.0, False), (2.0, True)]


def test_a_disk_that_fills_during_an_upgrade_stops_nothing_and_revives_no_old_kernel(start, monkeypatch, caplog):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    start(2.0)
    with monkeypatch.context() as patch:
        patch.setattr(caching.IndexDataCacheFile, "_save_data", full)
        assert start(3.0) == (3.0, False)
    assert "No space left on device. The kernels will be compiled again" in caplog.text
    assert start(3.0) == (3.0, False)
