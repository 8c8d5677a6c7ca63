"""Patterns for paths: those that may hold the turbine, and those that tell one source's files from another's."""

import os
import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path, PurePath, PurePosixPath

from gearwatch.connectors.discovery import find_exports
from gearwatch.connectors.glimpse import Glimpse
from gearwatch.connectors.spec import TURBINE
from gearwatch.daemon.onboarding.names import spans

_ENDING = re.compile(r"(?:\.[A-Za-z]\w*){0,2}$")
_HASH = re.compile(r"(?<![^\W_])(?=[a-f]*\d+[a-f])[\da-f]{8,}(?![^\W_])")
_DATE = re.compile(r"(?<!\d)20\d\d[-_.][01]\d(?:[-_.][0-3]\d)?(?!\d)")
_MOST_LEVELS = 4


def shape(name: str) -> str:
    """A name or a path with a star for each number."""
    return re.sub(r"\d+", "*", name)


def turbine_patterns(table: Glimpse, root: str) -> Iterator[str]:
    """Values of `turbine_pattern` that fit a table: for its file, its folders from `root` down, and its member."""
    path = PurePath(table.path)
    stem = _ENDING.sub("", path.name)
    # With the file's ending a pattern cannot fit the name of a sheet or a member instead.
    ending = path.name[len(stem) :] if table.member else ""
    yield from (f"{pattern}{ending}" for pattern in _patterns(stem))
    for depth, folder in enumerate(path.parents[:_MOST_LEVELS]):
        if folder.is_relative_to(root):
            yield from (f"{pattern}/{'*/' * depth}*{ending}" for pattern in _patterns(folder.name))
    parts = PurePosixPath(table.member).parts
    for at, part in enumerate(parts):
        name = _ENDING.sub("", part) if at == len(parts) - 1 else part
        yield from (f"*{ending}/{'*/' * at}{own}{'/*' * (len(parts) - at - 1)}" for own in _patterns(name))


def _patterns(name: str) -> Iterator[str]:
    """Each part of a name as the id, with the rest as it is or left open. The most general comes first."""
    yield TURBINE
    hashes = [match.span() for match in _HASH.finditer(name)]
    dates = [match.span() for match in _DATE.finditer(name)]
    for start, end in spans(name):
        before, after = name[:start], name[end:]
        if any(a < start < b < end for a, b in dates):
            continue
        if (before[-1:].isalnum() and before[-1:].isascii()) or any(a < end < b for a, b in hashes):
            continue
        heads = [_open_numbers(before), before, f"*{before[-1:]}" if before else ""]
        if _DATE.search(before):  # A star before the id would also take the WT of WT_01.
            heads.append(re.sub(r"\d", "?", before))
        # The id is as short as it can be, so one with a dash in it needs the word or the year that follows.
        tails = [re.sub(r"^([\W_]+|.).*", r"\1*", after), re.sub(r"\d.*", "*", after)]
        tails.append(re.sub(r"^([\W_]+20)\d\d([\W_]?).*", r"\1??\2*", after))
        yield from (f"{head}{TURBINE}{tail}" for head in dict.fromkeys(heads) for tail in dict.fromkeys(tails))


def _open_numbers(name: str) -> str:
    return re.sub(r"\d+(\W?\d+)*", "*", name)


def globs_for(files: Sequence[str], others: Collection[str], root: str) -> list[str]:
    """The fewest and widest patterns that find some files and their like, and none of the others."""
    if not others:
        return [root]
    folder = os.path.commonpath([str(Path(file).parent) for file in files])
    names = [Path(file).name for file in files]
    deep = "" if all(str(Path(file).parent) == folder for file in files) else "**/"
    start = os.path.commonprefix(names)  # noqa: RUF071 (names, not paths)
    end = os.path.commonprefix([name[::-1] for name in names])[::-1]  # noqa: RUF071
    word, ending = re.sub(r"\d.*", "", start.split(".")[0]), re.sub(r".*\d", "", end)
    suffix = Path(names[0]).suffix if end.endswith(Path(names[0]).suffix) else ""
    patterns = [f"{word}*{suffix}", f"*{ending}", _open_numbers(names[0]), f"{start}*"]
    for glob in (folder, *(f"{folder}/{deep}{pattern}" for pattern in patterns)):
        found = {export.path for export in find_exports(glob, Path()).files}
        if found.issuperset(files) and found.isdisjoint(others):
            return [glob]
    kinds: dict[str, list[str]] = {}
    for file in files:
        kinds.setdefault(shape(file), []).append(file)
    return [glob for own in kinds.values() for glob in globs_for(own, others, root)] if len(kinds) > 1 else list(files)
