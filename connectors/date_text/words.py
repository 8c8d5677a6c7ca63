"""The words in dates: months, days of the week, and the letters of zones."""

import unicodedata
from datetime import datetime
from functools import lru_cache

from gearwatch.connectors.spec import zone_named

# English, German, French, Spanish, Portuguese, Italian, Dutch, the Nordic languages, Polish and Turkish.
_MONTHS = (
    "january januar januari janner janvier enero janeiro gennaio styczen stycznia ocak",
    "february februar februari fevrier febrero fevereiro febbraio luty lutego subat",
    "march marz maerz mrz mars marzo marco maart mrt marts marzec marca mart",
    "april avril abril aprile kwiecien kwietnia nisan",
    "may mai mayo maio maggio mei maj maja mayis",
    "june juni juin junio junho giugno czerwiec czerwca haziran",
    "july juli juillet julio julho luglio lipiec lipca temmuz",
    "august aout agosto augustus augusti sierpien sierpnia agustos",
    "september septembre septiembre setiembre setembro settembre wrzesien wrzesnia eylul",
    "october oktober octobre octubre outubro ottobre pazdziernik pazdziernika ekim",
    "november novembre noviembre novembro listopad listopada kasim",
    "december dezember decembre diciembre dezembro dicembre desember grudzien grudnia aralik",
)
WEEKDAY = (
    "(?:mon|tue|wed|thu|fri|sat|sun|die|mit|don|fre|sam|son|lun|mar|mer|jeu|ven|dim|mi[eé]|jue|vie|s[aá]b|dom|seg|ter|"
    r"qua|qui|sex|gio|man|tir|ons|tor|lør|søn)[^\W\d]*(?:-feira)?|mo|di|mi|do|fr|sa|so"
)
"""A pattern for their names, whole or cut short."""

UTC_LETTERS = ("Z", "UT", "UTC", "GMT")
# Letters with several meanings, such as CST, IST and AST, are left to the source's zone.
_LETTERS_BY_HOURS = {
    0: (*UTC_LETTERS, "WET", "WEZ"),
    1: ("CET", "MET", "MEZ", "WEST", "WESZ", "BST", "WAT"),
    2: ("CEST", "CEDT", "MEST", "MESZ", "EET", "OEZ", "SAST", "CAT"),
    3: ("EEST", "OESZ", "MSK", "TRT", "EAT"),
    8: ("AWST", "HKT"),
    9: ("JST", "KST"),
    9.5: ("ACST",),
    10: ("AEST",),
    10.5: ("ACDT",),
    11: ("AEDT",),
    12: ("NZST",),
    13: ("NZDT",),
    -3: ("BRT", "ART", "UYT", "CLST"),
    -4: ("EDT",),
    -5: ("EST", "CDT"),
    -6: ("MDT",),
    -7: ("MST", "PDT"),
    -8: ("PST",),
}


def month_named(word: str) -> int | None:
    """The month whose name is or begins with a word, in any of the languages, if there is just one."""
    plain = unicodedata.normalize("NFKD", word.replace("\u0131", "i")).encode("ascii", "ignore").decode().lower()
    months = [n for n, names in enumerate(_MONTHS, start=1) if any(name.startswith(plain) for name in names.split())]
    return months[0] if len(months) == 1 and len(plain) == len(word) else None


@lru_cache(maxsize=64)
def zone_letters(zone: str) -> dict[str, int]:
    """The minutes east of UTC that letters such as CET stand for, in a source with this zone."""
    minutes = {letters: round(60 * hours) for hours, names in _LETTERS_BY_HOURS.items() for letters in names}
    for month in (1, 7):
        time = datetime(2025, month, 1, tzinfo=zone_named(zone))
        if (letters := time.tzname() or "").isalpha() and (offset := time.utcoffset()) is not None:
            minutes[letters.upper()] = round(offset.total_seconds() / 60)
    return minutes
