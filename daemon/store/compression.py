"""Zstandard frames with a checksum, which hold the samples and the ledgers."""

import threading

import zstandard

from gearwatch.daemon.store.failures import DamagedError

_MOST_BYTES = 2**32


class _Codecs(threading.local):
    """A compressor and a decompressor for each thread. Making them takes longer than using them on a day's rows."""

    def __init__(self) -> None:
        self.compress = zstandard.ZstdCompressor(level=-1, write_checksum=True).compress
        self.decompress = zstandard.ZstdDecompressor().decompress


_codecs = _Codecs()


def compressed(data: bytes) -> bytes:
    """The data as one frame."""
    return _codecs.compress(data)


def decompressed(frame: bytes, what: str) -> bytes:
    """The data in a frame, or else a DamagedError that says `what` it was."""
    try:
        header = zstandard.get_frame_parameters(frame)
        if not header.has_checksum or header.content_size > _MOST_BYTES:
            raise DamagedError(f"{what} cannot be read: its header has changed")
        return _codecs.decompress(frame)
    except (zstandard.ZstdError, TypeError) as error:
        raise DamagedError(f"{what} cannot be read: {error}") from error


def is_sound(frame: bytes) -> bool:
    """Whether a frame still gives its checksum."""
    try:
        decompressed(frame, "it")
    except DamagedError:
        return False
    return True
