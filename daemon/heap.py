"""Settings of glibc's allocator that suit a pass."""

import ctypes
import platform

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8


def tune_heap() -> None:
    """Keep one heap for all threads, and reuse what it has. Call this before any thread starts.

    By itself glibc gives each thread a heap that keeps its peak size, so memory creeps up for weeks. And it returns
    each large array to the system, which then has to clear new pages for the next: a sixth of a first ingest.
    """
    if platform.libc_ver()[0] == "glibc":
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_ARENA_MAX, 1)
        mallopt(_M_MMAP_THRESHOLD, 32 * 2**20)
        mallopt(_M_TRIM_THRESHOLD, 128 * 2**20)
