"""Settings of glibc's allocator that suit a pass. Other allocators are left as they are."""

import ctypes
import gc
import platform
from functools import cache

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8
_PASSES_PER_FULL_SEARCH = 100  # It takes a tenth of a second, and finds the cycles that outlived a pass.


def tune_heap() -> None:
    """Keep one heap for all threads, and reuse what it has. Call this before any thread starts.

    By itself glibc gives each thread a heap that keeps its peak size, so memory creeps up for weeks. And it returns
    each large array to the system, which then has to clear new pages for the next.
    """
    if glibc := _glibc():
        glibc.mallopt(_M_ARENA_MAX, 1)
        glibc.mallopt(_M_MMAP_THRESHOLD, 32 * 2**20)
        glibc.mallopt(_M_TRIM_THRESHOLD, 128 * 2**20)


def trim_heap() -> None:
    """Return to the system what a pass has freed, or has left in cycles."""
    gc.collect(1 if gc.get_count()[2] < _PASSES_PER_FULL_SEARCH else 2)
    if glibc := _glibc():
        glibc.malloc_trim(0)


@cache
def _glibc() -> ctypes.CDLL | None:
    return ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
