"""The command that shows what is stored: samples."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import IO, TYPE_CHECKING, Annotated

import typer

from gearwatch.daemon.cli.common import DEFAULT_CONFIG, ConfigOption, period_us, printable
from gearwatch.daemon.errors import SettingsError, UserError
from gearwatch.daemon.wording import counted

if TYPE_CHECKING:
    import polars as pl


def samples(
    turbine: Annotated[str, typer.Option("--turbine", "-t", metavar="NAME", help="The turbine.")],
    start: Annotated[
        str | None, typer.Option("--from", metavar="TIME", help="A UTC date, or a time with its offset.")
    ] = None,
    end: Annotated[
        str | None, typer.Option("--to", "--until", metavar="TIME", help="The end, itself left out.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A .csv or .parquet file. Without it, CSV is printed.")
    ] = None,
    config: ConfigOption = DEFAULT_CONFIG,
) -> None:
    """Write a turbine's stored values, each with its file and what became of it. Works while the daemon runs."""
    from gearwatch.daemon.store.samples import SampleStore
    from gearwatch.daemon.tracking.listing import sample_frames
    from gearwatch.daemon.tracking.stored import check_turbine, stored_park

    start_us, end_us = period_us(start, end)
    if output is not None and output.suffix.lower() not in (".csv", ".parquet"):
        raise SettingsError(f"--output: {output} is neither a .csv nor a .parquet file. Name one of these.")
    with stored_park(config) as (park, db, status):
        if turbine not in SampleStore(db).names():
            check_turbine(status, turbine)
        frames = sample_frames(db, park, park.corrections.present_name(turbine), start_us, end_us)
        lines = _print_csv(frames) if output is None else _write_file(frames, output)
    if output is not None:
        print(f"Wrote {printable(str(output))}: {counted(lines, 'value')}.")
    if not lines:
        print(f"{printable(turbine)} has no stored sample in that period.", file=sys.stderr)


def _print_csv(frames: Iterable["pl.DataFrame"]) -> int:
    try:
        return _write_csv(frames, sys.stdout.buffer)
    except BrokenPipeError:
        raise
    except OSError as error:  # It would be taken for a failure of the state.
        raise UserError(f"The list cannot be written: {error.strerror}. Check where the output goes.") from None


def _write_file(frames: Iterable["pl.DataFrame"], output: Path) -> int:
    try:
        if output.exists() and output.stat().st_size and not _is_earlier_listing(output):
            raise SettingsError(f"{output}: this file exists, and is no earlier list of samples. Choose another name.")
        with output.open("wb") as file:
            return (_write_csv if output.suffix.lower() == ".csv" else _write_parquet)(frames, file)
    except OSError as error:
        raise UserError(f"{output}: {error.strerror}. Check that its folder exists, is yours and has room.") from None


def _is_earlier_listing(path: Path) -> bool:
    """An export of the same name must not be lost."""
    import polars as pl

    from gearwatch.daemon.tracking.listing import SCHEMA

    with path.open("rb") as file:
        if path.suffix.lower() == ".csv":
            return file.readline(1000).strip() == ",".join(SCHEMA).encode()
        try:
            return list(pl.read_parquet_schema(file)) == SCHEMA.names()
        except pl.exceptions.PolarsError:
            return False


def _write_csv(frames: Iterable["pl.DataFrame"], file: IO[bytes]) -> int:
    from gearwatch.daemon.history.table import without_formulas
    from gearwatch.daemon.tracking.listing import SCHEMA

    lines = 0
    file.write(SCHEMA.to_frame().write_csv().encode())
    for frame in map(without_formulas, frames):
        file.write(frame.write_csv(include_header=False, datetime_format="%Y-%m-%dT%H:%M:%S%.fZ").encode())
        lines += len(frame)
    return lines


def _write_parquet(frames: Iterable["pl.DataFrame"], file: IO[bytes]) -> int:
    from pyarrow.parquet import ParquetWriter

    from gearwatch.daemon.tracking.listing import SCHEMA

    lines = 0
    with ParquetWriter(file, SCHEMA.to_frame().to_arrow().schema, compression="zstd") as writer:
        for frame in frames:
            writer.write_table(frame.to_arrow())
            lines += len(frame)
    return lines
