"""Reading one export, from its start or from a bookmark."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Self

import numpy as np
import polars as pl
import xxhash

from gearwatch.connectors.samples import Account, RefusedError, Samples, SkippedError
from gearwatch.connectors.spec import UNIT_SCALES, ReadSpec


def extends(path: str, bookmark: str) -> bool:
    """Whether a file still holds all that a bookmark covered."""
    mark = json.loads(bookmark)
    return bool(xxhash.xxh3_128_hexdigest(Path(path).read_bytes()[: mark["offset"]]) == mark["digest"])


class Reading:
    """One pass over a plain CSV or Parquet file."""

    def __init__(self, path: str, spec: ReadSpec, *, now_us: int, settled: bool, bookmark: str | None = None) -> None:
        self._path, self._spec = path, spec
        self.continues, self.held_back, self.progress, self.bookmark = False, False, 0.0, ""
        self.account = Account()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        return None

    def __iter__(self) -> Iterator[list[Samples]]:
        try:
            yield self._read()
        except (OSError, pl.exceptions.PolarsError) as error:
            raise RefusedError(str(error)[:200]) from None

    def _read(self) -> list[Samples]:
        spec, raw = self._spec, Path(self._path).read_bytes()
        self.bookmark = json.dumps({"offset": len(raw), "digest": xxhash.xxh3_128_hexdigest(raw)})
        table = pl.read_parquet(raw) if raw.startswith(b"PAR1") else pl.read_csv(raw, infer_schema=False)
        columns = [column for column in spec.columns if column.name in table.columns]
        if not columns:
            raise SkippedError("no load column")
        time = table[spec.time_column]
        time = time.str.to_datetime(spec.time_format) if time.dtype == pl.String else time
        rows = table.select(
            *((pl.col(c.name).cast(pl.Float64) * UNIT_SCALES[c.unit]).alias(c.signal) for c in columns),
            turbine=pl.col(spec.turbine_column) if spec.turbine_column else pl.lit(spec.turbine),
            start=time.dt.epoch("us") - (spec.interval_us if spec.stamp == "end" else 0),
        ).filter(pl.any_horizontal(pl.col(c.signal).is_finite() for c in columns))
        self.account.rows, self.progress = rows.height, 1.0
        self.account.dropped.update({"empty": table.height - rows.height} if table.height > rows.height else {})
        return [
            Samples(
                str(name),
                spec.interval_us,
                part["start"].to_numpy(),
                {c.signal: np.array(part[c.signal]) for c in columns},
            )
            for (name,), part in rows.sort("start", maintain_order=True).partition_by("turbine", as_dict=True).items()
        ]
