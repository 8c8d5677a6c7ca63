"""Writing a command's output file."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from gearwatch.daemon.errors import SettingsError


@contextmanager
def replacing(path: Path | None) -> Iterator[IO[bytes]]:
    """Open an output file, or standard output for None. An earlier file is replaced only once the new one is whole."""
    if path is None:
        yield sys.stdout.buffer
        return
    draft = path.with_name(f".{path.name}.part") if path.is_file() or not path.exists() else path
    try:
        with draft.open("wb") as file:
            yield file
        draft.replace(path)
    except OSError as error:
        raise SettingsError(f"{path}: {error.strerror}. Name a file in a folder that you can write to.") from None
    finally:
        if draft != path and draft.is_file():
            draft.unlink()
