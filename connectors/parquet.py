"""Tables with typed columns, read in batches: a Parquet file, and a data frame."""

from collections.abc import Iterator, Sequence
from typing import IO, Any

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from gearwatch.connectors import limits
from gearwatch.connectors.heading import Heading, tidy
from gearwatch.connectors.samples import Account, RefusedError
from gearwatch.connectors.table import BATCH_ROWS, quoted


class ParquetTable:
    """A Parquet file on a seekable stream. It is never mapped into memory, since it may be overwritten meanwhile."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._file = pq.ParquetFile(
            stream,
            buffer_size=2**20,
            pre_buffer=False,
            coerce_int96_timestamp_unit="us",
            page_checksum_verification=True,
        )
        self._names: list[str] = self._file.schema_arrow.names
        limits.check_columns(len(self._names))
        self.heading = Heading(tuple(map(tidy, self._names)))
        self.dialect = {"format": "Parquet"}
        self.usual_decimal: str | None = "."

    def frames(self, positions: Sequence[int], account: Account) -> Iterator[pl.DataFrame]:
        """The columns in their own types. A time with a zone comes in UTC."""
        limits.check_size(8 * len(positions) * self._file.metadata.num_rows, limits.UNPACKED_BYTES)
        names = [self._names[position] for position in positions]
        if twice := [name for name in names if self._names.count(name) > 1]:
            raise RefusedError(f"it has several columns named {quoted(twice[0])}. Give each its own name.")
        for batch in self._file.iter_batches(BATCH_ROWS, columns=names, use_threads=False):
            yield _frame(batch, positions, names)


class ArrowTable:
    """A data frame that is already in memory, as a `Table`. It gives the same column types as a Parquet file."""

    def __init__(self, table: pa.Table) -> None:
        self._table = table
        self.heading = Heading(tuple(table.column_names))
        self.dialect = {"format": "data frame"}
        self.usual_decimal: str | None = "."

    def frames(self, positions: Sequence[int], account: Account) -> Iterator[pl.DataFrame]:
        """The columns in their own types. A time with a zone comes in UTC."""
        for batch in self._table.combine_chunks().to_batches(BATCH_ROWS):
            yield _frame(batch, positions, [self.heading.names[position] for position in positions])


def _frame(batch: pa.RecordBatch, positions: Sequence[int], names: Sequence[str]) -> pl.DataFrame:
    return pl.DataFrame([_series(str(at), batch[name], name) for at, name in zip(positions, names, strict=True)])


def _series(position: str, array: Any, name: str) -> pl.Series:
    array.validate(full=True)  # polars trusts text to be UTF-8, and indices to lie in their dictionary.
    if pa.types.is_dictionary(array.type):
        array = array.dictionary_decode()
    if pa.types.is_nested(array.type):
        raise RefusedError(f"column {quoted(name)} holds {array.type}. Name a column of numbers, text or times.")
    if pa.types.is_timestamp(array.type) and array.type.tz:
        array = array.view(pa.timestamp(array.type.unit, "UTC"))
    elif pa.types.is_binary(array.type) or pa.types.is_null(array.type) or pa.types.is_boolean(array.type):
        array = array.cast(pa.string())
    elif pa.types.is_float16(array.type):
        array = array.cast(pa.float32())
    return pl.Series(position, array)
