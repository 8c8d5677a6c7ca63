"""The mirrors on disk: a folder for each source, a Parquet file for each period, and one record of their progress."""

import json
import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from gearwatch.daemon.database._periods import periods_for
from gearwatch.daemon.digest import digest
from gearwatch.daemon.settings.source import Source

MIRROR_FOLDER = "mirror"
"""Lies in `state_dir`."""

_PROGRESS_FILE = "progress.json"


@dataclass
class Progress:
    """How far one source has been mirrored. Times are seconds since 1970."""

    url: str
    query: str
    period_s: int
    history_from_s: int = 0
    read_until_s: int = 0
    """All before this has been read at least once."""
    rotated_to_s: int = 0
    """Where the rotation through the older periods stands. It goes back in time."""
    sizes: dict[str, int] = field(default_factory=dict)
    """Of the files, by name, to notice one that is lost or damaged."""
    replaces: list[str] = field(default_factory=list)
    """The folders of this source before its query, URL or turbines were changed."""
    former_query: str | None = None


def folder_name(source: Source) -> str:
    """The name of a source's folder. It follows from the settings alone, so a lost mirror comes back in its place."""
    words = re.findall(r"[A-Za-z0-9_]+", source.path.partition("?")[0].rpartition("/")[2])
    return (
        f"{(words or ['database'])[0][:30]}-{digest(source.path, _query(source).split(), sorted(source.turbines))[:8]}"
    )


def load_progress(root: Path, sources: Sequence[Source]) -> dict[str, Progress]:
    """The progress of each source, by its folder's name. Raises OSError.

    A new source that has the query or the URL of one that is gone is that one, changed. With the same query it takes
    over the files. With another it starts afresh, and the old folder stays as it is.
    """
    try:
        known = {name: Progress(**keys) for name, keys in json.loads((root / _PROGRESS_FILE).read_bytes()).items()}
    except (OSError, ValueError, TypeError, AttributeError):
        known = {}
    wanted = {folder_name(source): source for source in sources}
    gone = {name: known.pop(name) for name in list(known) if name not in wanted}
    for name, source in ((name, source) for name, source in wanted.items() if name not in known):
        known[name] = progress = Progress(source.path, _query(source), periods_for(source).length_s)
        likeness = {
            old: (own.query.split() == progress.query.split(), own.url == progress.url) for old, own in gone.items()
        }
        if gone and any(likeness[old := max(likeness, key=likeness.__getitem__)]):
            _succeed(root, name, progress, old, gone.pop(old))
    return known


def _succeed(root: Path, name: str, progress: Progress, old_name: str, old: Progress) -> None:
    progress.replaces = [own for own in (old_name, *old.replaces) if own != name]
    progress.period_s = old.period_s if old.sizes or old.replaces else progress.period_s
    if old.query.split() != progress.query.split():
        progress.former_query = old.query if old.sizes else old.former_query
    elif not (root / name).exists():
        with suppress(FileNotFoundError):
            (root / old_name).rename(root / name)


def save_progress(root: Path, progress: dict[str, Progress]) -> None:
    """Record the progress of all sources. Raises OSError."""
    write_whole(root / _PROGRESS_FILE, json.dumps({name: asdict(own) for name, own in progress.items()}).encode())


def write_whole(path: Path, content: bytes) -> None:
    """Write a file so that a crash leaves either the old one or the new one. Raises OSError."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(".draft")
    with draft.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)


def _query(source: Source) -> str:
    return (source.query or "").strip()
