"""The unit that a column's name or a units row states."""

import re
from functools import lru_cache

from gearwatch.connectors.heading import key

_SPELLINGS = {
    "W": "w|watts?",
    "kW": "kw",
    "MW": "mw",
    "Wh": "wh",
    "kWh": "kwh",
    "MWh": "mwh",
    "Nm": "n[-·.* ]?m",
    "kNm": "kn[-·.* ]?m",
    "MNm": "mn[-·.* ]?m",
    "rpm": r"rpm|[1ur]/min|tr/mi?n|upm|min\^?[-−]1",
    "rad/s": "rad[/_]s(?:ec)?",
    "degC": "[°o]c|deg[_ ]?c|celsius|c",
    "degF": "[°o]f|deg[_ ]?f|fahrenheit|f",
    "K": "k|kelvin",
}
_UNIT = re.compile("|".join(f"({spelling})" for spelling in _SPELLINGS.values()))
_BRACKETS = re.compile(r"[(\[{]\s*([^()\[\]{}]+?)\s*[)\]}]")
_IEC_POWER = re.compile(r"(?<![a-z])w[a-z]{3}[_.]w$")
"""In IEC 61400-25's names, such as WTUR_W, the W says that it is a power, and not in which unit."""
_WORD = re.compile(r"(?:^|[\s_,/])(rad[/_]s|[^\s_,/]{2,}|w$)")


@lru_cache(maxsize=1024)
def stated_unit(name: str, unit_cell: str = "") -> str | None:
    """The unit in a cell of the units row, in brackets in the name, or else as a word of the name."""
    cell, name = key(unit_cell), key(name)
    name = _IEC_POWER.sub("", name)
    in_brackets = _BRACKETS.findall(f"{name} {cell}")[::-1]
    for text in (cell, *(in_brackets or _WORD.findall(name)[::-1])):
        if match := _UNIT.fullmatch(text):
            return list(_SPELLINGS)[(match.lastindex or 1) - 1]
    return None
