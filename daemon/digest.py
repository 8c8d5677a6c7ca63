"""Digests by which the store tells that settings have changed."""

import hashlib


def digest(*parts: object) -> str:
    """A short digest of values whose `repr` is the same in every run."""
    return hashlib.blake2b(repr(parts).encode(errors="backslashreplace"), digest_size=12).hexdigest()
