"""The code page of a file that is not Unicode. Its bytes do not say, but in the right one its names mean something."""

import re

from gearwatch.connectors.glimpse import Glimpse, glimpses
from gearwatch.connectors.table import Hints
from gearwatch.daemon.onboarding import vocabulary

WESTERN = "cp1252"
_OTHERS = ("gbk", "big5")
_GARBLED = re.compile(r"[^\0-\x7f]{3}")
_FIRST_CELLS = 20


def code_page(table: Glimpse) -> str | None:
    """A table's encoding, unless it is one that the reader takes by itself."""
    encoding = table.dialect.get("encoding", WESTERN)
    return None if encoding.startswith(("utf", WESTERN)) else encoding


def legible_glimpses(path: str, most_rows: int) -> list[Glimpse]:
    """A file's first tables, in the code page in which most of their words are known. Raises RefusedError."""
    tables = glimpses(path, Hints(), most_rows=most_rows)
    if not any(
        table.dialect.get("encoding") == WESTERN and _GARBLED.search(" ".join(_texts(table))) for table in tables
    ):
        return tables
    return max([tables, *(glimpses(path, Hints(encoding=page), most_rows=most_rows) for page in _OTHERS)], key=_sense)


def _texts(table: Glimpse) -> list[str]:
    return [*table.heading.preamble, *table.cells, *(c for cells in table.cells.values() for c in cells[:_FIRST_CELLS])]


def _sense(tables: list[Glimpse]) -> int:
    known = f"{vocabulary.TIME}|{vocabulary.TURBINE_ID}"
    texts = (text for table in tables for text in _texts(table) if not text.isascii())
    return sum(vocabulary.suggests(text, known) + vocabulary.names_a_signal(text) for text in texts)
