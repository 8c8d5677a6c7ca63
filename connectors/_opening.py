"""Opening an export for reading, without getting in the way of the program that writes it."""

import errno
import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, Any, cast

OnWait = Callable[[bool], None]
"""Is called with True before each call to the file system, and with False after it."""

_PIECE_BYTES = 2**18  # One call reads no more, so that a slow share shows progress where a dead one does not.

# Windows lets no program replace a file while another has it open.
_KEEPS_FILES_OPEN = sys.platform != "win32"


def ignore_wait(waiting: bool) -> None:
    """The `OnWait` of a caller that has no timeout."""


def open_export(path: str, on_wait: OnWait = ignore_wait) -> IO[bytes]:
    """Open a file for reading. On Windows it is open only during each read. Raises OSError."""
    return io.BufferedReader(_Export(path, on_wait))


def stat_of(file: IO[bytes]) -> os.stat_result:
    """The present size and times of a file that `open_export` has opened."""
    return cast("io.BufferedReader[_Export]", file).raw.stat()


class _Export(io.RawIOBase):
    """A read-only file that keeps its own position, and so can be closed between two reads."""

    def __init__(self, path: str, on_wait: OnWait) -> None:
        self._path, self._on_wait = path, on_wait
        self._file: io.FileIO | None = None
        self._inode: int | None = None
        self._position = 0
        self.stat()

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def stat(self) -> os.stat_result:
        with self._opened() as file:
            return os.fstat(file.fileno())

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        position = offset + (self.stat().st_size if whence == os.SEEK_END else self._position if whence else 0)
        if position < 0:
            raise OSError(errno.EINVAL, os.strerror(errno.EINVAL))
        self._position = position
        return position

    def readinto(self, buffer: Any) -> int:
        with self._opened() as file:
            file.seek(self._position)
            count = file.readinto(memoryview(buffer)[:_PIECE_BYTES]) or 0
        self._position += count
        return count

    def close(self) -> None:
        self._let_go()
        super().close()

    @contextmanager
    def _opened(self) -> Iterator[io.FileIO]:
        self._on_wait(True)
        try:
            yield self._file or self._open()
        finally:
            if not _KEEPS_FILES_OPEN:
                self._let_go()
            self._on_wait(False)

    def _open(self) -> io.FileIO:
        self._file = io.FileIO(self._path, opener=_open_shared)
        inode = os.fstat(self._file.fileno()).st_ino
        if self._inode not in (None, inode):
            raise OSError(errno.EAGAIN, "it was replaced while it was read")
        self._inode = inode
        return self._file

    def _let_go(self) -> None:
        if self._file is not None:
            file, self._file = self._file, None
            file.close()


def _open_shared(path: str, flags: int) -> int:
    """As `os.open`. On Windows, others may still write, rename and delete the file."""
    if sys.platform == "win32":
        import ctypes
        import msvcrt
        from ctypes import wintypes

        create = ctypes.WinDLL("kernel32", use_last_error=True).CreateFileW
        create.restype = ctypes.c_ssize_t
        generic_read, share_read_write_delete, open_existing = wintypes.DWORD(0x80000000), 7, 3
        if (handle := create(path, generic_read, share_read_write_delete, None, open_existing, 0, None)) == -1:
            raise ctypes.WinError(ctypes.get_last_error())
        return msvcrt.open_osfhandle(handle, flags)
    return os.open(path, flags)
