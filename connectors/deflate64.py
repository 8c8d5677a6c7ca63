"""Zip members packed with Deflate64, as Windows packs large files. Python's zipfile cannot unpack them."""

import copy
import io
import zipfile
import zlib
from typing import IO

import inflate64

_PACKED_BYTES = 2**11  # They can unpack to 30,000 times as many.


class Deflate64Member(io.RawIOBase):
    """The unpacked bytes of one member of a zip file. `seek` can only go back to the start."""

    def __init__(self, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> None:
        self._archive, self._member = archive, member
        self._as_stored = as_stored = copy.copy(member)
        as_stored.compress_type, as_stored.file_size = zipfile.ZIP_STORED, member.compress_size
        del as_stored.CRC  # It is that of the unpacked bytes.
        self._packed: IO[bytes] = io.BytesIO()
        self._input = bytearray()  # inflate64 never frees a buffer that it is given, so it always gets this one.
        self.seek(0)

    def seek(self, offset: int, whence: int = 0) -> int:
        if offset or whence:
            raise io.UnsupportedOperation("only the start can be sought")
        self._packed.close()
        self._packed = self._archive.open(self._as_stored)
        self._inflater, self._ready, self._crc = inflate64.Inflater(), bytearray(), 0
        return 0

    def read(self, size: int = -1) -> bytes:
        while not 0 <= size <= len(self._ready):
            if not (packed := self._packed.read(_PACKED_BYTES)):
                if self._crc != self._member.CRC:
                    raise zipfile.BadZipFile(f"Bad CRC-32 for {self._member.filename}")
                size = len(self._ready)
                break
            if len(packed) != len(self._input):  # It cannot be resized while inflate64 holds on to it.
                self._input = bytearray(len(packed))
            self._input[:] = packed
            unpacked = self._inflater.inflate(self._input)
            self._crc = zlib.crc32(unpacked, self._crc)
            self._ready += unpacked
        data = bytes(self._ready[:size])
        del self._ready[:size]
        return data

    def close(self) -> None:
        self._packed.close()
        super().close()
