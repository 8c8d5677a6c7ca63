"""Finding a source's exports, without opening any."""

import fnmatch
import os
import re
import stat
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from gearwatch.connectors._opening import OnWait, ignore_wait

_PASSING_PREFIXES = (".", "~", "_temporary", "__macosx")
_PASSING_SUFFIXES = (
    *("~", ".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", ".download", ".inprogress"),
    *(".swp", ".lock", ".lck", ".crc"),
)
_HOUSEKEEPING = frozenset({"thumbs.db", "desktop.ini", "_success", "_metadata", "_common_metadata", "lost+found"})
_WILDCARD = re.compile(r"[*?\[]")


class ExportFile(NamedTuple):
    """A file as it was when its folder was listed."""

    path: str
    size: int
    mtime_ns: int


@dataclass
class Listing:
    """The files found, sorted by their absolute paths, and why there may be more."""

    files: list[ExportFile] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


def is_ignored(name: str) -> bool:
    """Whether a name is that of a hidden, temporary or lock file."""
    name = name.lower()
    return name.startswith(_PASSING_PREFIXES) or name.endswith(_PASSING_SUFFIXES) or name in _HOUSEKEEPING


def find_exports(pattern: str, base: Path, on_wait: OnWait = ignore_wait) -> Listing:
    """The files that a file's name, a folder's name or a glob stands for, relative to `base`."""
    root, steps = _split(os.path.expanduser(pattern), base)  # noqa: PTH111 (Path raises for an unknown user)
    search = _Search(on_wait)
    on_wait(True)
    try:
        status = root.stat()
    except OSError as error:
        search.report(str(root), error)
        return search.listing
    if stat.S_ISDIR(status.st_mode):
        search.descend(str(root), steps or ("**",))
    elif stat.S_ISREG(status.st_mode) and not steps:
        search.listing.files.append(ExportFile(str(root), status.st_size, status.st_mtime_ns))
    else:
        search.listing.problems.append(f"{root} is not a {'folder' if steps else 'file or a folder'}. Check `path`.")
    search.listing.files.sort()
    return search.listing


def _split(pattern: str, base: Path) -> tuple[Path, tuple[str, ...]]:
    """The literal start of a pattern, and the steps from its first wildcard on. A name that exists is literal."""
    root, steps = base.absolute(), Path(pattern).parts
    while steps and (not _WILDCARD.search(steps[0]) or os.path.lexists(root / steps[0])):
        root, steps = root / steps[0], steps[1:]
    return Path(os.path.normpath(root)), steps


class _Search:
    """A walk through the folders that a glob matches."""

    def __init__(self, on_wait: OnWait) -> None:
        self._on_wait = on_wait
        self.listing = Listing()
        self._visited: set[tuple[int, int, tuple[str, ...]]] = set()
        self._found: set[str] = set()

    def report(self, place: str, error: OSError) -> None:
        problem = f"{place}: {error.strerror}. Check `path`, the permissions, and that the share is mounted."
        if problem not in self.listing.problems:
            self.listing.problems.append(problem)

    def descend(self, folder: str, steps: tuple[str, ...]) -> None:
        """Add what the steps of a glob match below a folder."""
        any_depth = steps[0] == "**"
        step, *rest = (steps[1:] or ("*",)) if any_depth else steps
        # Windows programs write .CSV as readily as .csv.
        matches = re.compile(fnmatch.translate(step), re.IGNORECASE).match
        for entry in self._entries(folder, steps):
            self._on_wait(True)
            try:
                if not entry.is_dir():
                    if not rest and matches(entry.name):
                        self._add(entry)
                    continue
                if any_depth:
                    self.descend(entry.path, steps)
                if rest and (matches(entry.name) or entry.name == step):
                    self.descend(entry.path, tuple(rest))
            except FileNotFoundError:
                continue  # Renamed since the listing, or a dangling link.
            except OSError as error:
                self.report(entry.path, error)

    def _entries(self, folder: str, steps: tuple[str, ...]) -> Iterator[os.DirEntry[str]]:
        try:
            status = os.stat(folder)  # noqa: PTH116
            visit = (status.st_dev, status.st_ino or hash(folder), steps)
            if visit in self._visited:  # A link leads back here.
                return iter(())
            self._visited.add(visit)
            found = []
            with os.scandir(folder) as entries:
                for entry in entries:
                    self._on_wait(True)
                    if not is_ignored(entry.name):
                        found.append(entry)
            return iter(sorted(found, key=lambda entry: entry.name))
        except OSError as error:
            self.report(folder, error)
            return iter(())

    def _add(self, entry: os.DirEntry[str]) -> None:
        status = os.stat(entry.path)  # noqa: PTH116 (on NTFS, `entry.stat` lags while a writer holds the file)
        if stat.S_ISREG(status.st_mode) and entry.path not in self._found:
            self._found.add(entry.path)
            self.listing.files.append(ExportFile(entry.path, status.st_size, status.st_mtime_ns))
