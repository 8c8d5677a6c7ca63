"""Which of a database's tables hold SCADA data, judged by their names and those of their columns."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from gearwatch.connectors.spec import TURBINE
from gearwatch.daemon.onboarding import vocabulary
from gearwatch.daemon.settings.database import PLAIN_IDENTIFIER
from gearwatch.daemon.wording import counted

_A_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?:0[1-9]|1[0-2])?(?!\d)")
_A_SERIAL = re.compile(r"(?<=_)[0-9]{5,7}(?=_)")
_A_TAG, _A_VALUE = r"tag|signal|variable|point|channel|kanal|name", r"val(ue|eur|or)|wert"


def likely_tables(columns: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """What each likely table seems to hold, those with a power first. A table for each turbine becomes one pattern."""
    contents = {table: content for table, names in columns.items() if (content := _content(names))}
    likely: dict[str, str] = {}
    for table, pattern in patterns_of(contents).items():
        count = "" if pattern == table else f", in {counted(len(turbines_of(pattern, contents)), 'table')}"
        likely.setdefault(pattern, contents[table] + count)
    return dict(sorted(likely.items(), key=lambda item: "power" not in item[1]))


def patterns_of(tables: Collection[str]) -> dict[str, str]:
    """Each table's name, with {turbine} for the number in which it differs from the most others, if there is one.

    A serial number, as Vestas has in its tables' names, is a turbine's even if there is only that table.
    """
    fitting: defaultdict[str, list[str]] = defaultdict(list)
    for table in (table for table in tables if not _A_YEAR.search(table)):
        for number in re.finditer(r"[0-9]+", table):
            fitting[table[: number.start()] + TURBINE + table[number.end() :]].append(table)
    by_size = sorted(fitting.items(), key=lambda item: len(item[1]))
    patterns = {table: _A_SERIAL.sub(TURBINE, table, 1) if not _A_YEAR.search(table) else table for table in tables}
    return patterns | {table: pattern for pattern, own in by_size if len(own) > 1 for table in own}


def turbines_of(pattern: str, tables: Collection[str]) -> dict[str, str]:
    """The tables that a name with {turbine} fits, by the id that stands in its place."""
    form = re.compile(f"({PLAIN_IDENTIFIER.pattern})".join(map(re.escape, pattern.split(TURBINE, 1))))
    return {found[1]: table for table in tables if (found := form.fullmatch(table))}


def _content(names: Sequence[str]) -> str:
    """The signals that some columns are named after, or "" if there are none."""
    if len(names) < 2:
        return ""
    if signals := dict.fromkeys(filter(None, map(vocabulary.signal_of, names))):
        return ", ".join(signal.replace("_", " ") for signal in signals)
    is_tagged = all(any(re.search(words, name, re.IGNORECASE) for name in names) for words in (_A_TAG, _A_VALUE))
    has_times = any(vocabulary.suggests(name, vocabulary.TIME) for name in names)
    return "tags and their values" if is_tagged and has_times else ""
