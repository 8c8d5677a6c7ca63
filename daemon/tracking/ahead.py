"""Deprecated: `readings` now reads ahead. Takes the items of an iterator one ahead, on another thread."""

from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

Batch = TypeVar("Batch")

WORTH_A_THREAD_BYTES = 2**18


@contextmanager
def read_ahead(batches: Iterable[Batch], new_bytes: int) -> Iterator[Iterable[Batch]]:
    """The same batches and errors, in the same order. Reading begins with the block, and ends with it."""
    if new_bytes < WORTH_A_THREAD_BYTES:
        yield batches
        return
    with ThreadPoolExecutor(1, thread_name_prefix="read-ahead") as reader:
        yield _one_ahead(iter(batches), reader)


def _one_ahead(batches: Iterator[Batch], reader: ThreadPoolExecutor) -> Iterator[Batch]:
    def take() -> Batch | None:
        return next(batches, None)

    def given(coming: Future[Batch | None]) -> Iterator[Batch]:
        while (batch := coming.result()) is not None:
            coming = reader.submit(take)
            yield batch

    return given(reader.submit(take))
