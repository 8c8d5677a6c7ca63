"""Which signal a column's name suggests, in English, German or French."""

import re
import unicodedata
from collections.abc import Mapping

from gearwatch.connectors.spec import POWER_UNITS, SPEED_UNITS, TEMPERATURE_UNITS, TORQUE_UNITS, TURBINE
from gearwatch.connectors.units import stated_unit

TIME = r"time|date|datum|zeit|horodat|heure|stamp|\bts\b|\butc\b|\bt\b"
END = r"\b(end|ende|fin|bis)\b"
TURBINE_ID = r"turbine|\bwtg|\bwea|\bwec|anlage|eolienne|\bunit\b|station|asset|machine|device|\bwt\b"
TAG = r"\btag|signal|variable|parameter|datenpunkt|\bpoint\b|channel|kanal"
VALUE = r"^(value|val|wert|messwert|valeur)$"
GENERATOR = r"\bgen|\bhss\b|\bds\b|high speed"
ROTOR = r"\brot(or|\b)|\brtr\b|\blss\b|\bmain|\brs\b|low speed"

_NO_MEASUREMENT = (
    r"set ?point|soll|consigne|\bref|limit|potential|possible|moglich|avail|verfug|dispon|theor|expected|demand|"
    r"curve|rated|nenn|nominal|status|count|budget"
)
_SIGNALS = {
    "power": (
        r"power|\bpwr\b|leistung|puissance|\bp\b",
        r"reac|blind|apparent|schein|factor|faktor|facteur|energ|\bk?var?\b|kwh|\bcos|consum|\bq\b|loss",
        POWER_UNITS,
    ),
    "torque": (r"torq|\btq\b|drehmoment|couple", r"brake|\bbr\b|brems|frein|yaw|pitch|blade|tower", TORQUE_UNITS),
    "speed": (
        r"speed|\bspd\b|rpm|drehzahl|vitesse|\b[rd]s\b",
        r"\bwind(?! turbine)|\bvent\b|\btip\b|\bfan\b|pump|yaw|pitch|lufter",
        SPEED_UNITS,
    ),
    "oil_temperature": (
        r"\boil\b|\boe?l\b|oe?l(sumpf)?temp|getriebeoe?l|huile|\bgost\b",
        r"hydr|transf|trafo|press|druck|level|niveau|stand\b|pitch|flow",
        TEMPERATURE_UNITS,
    ),
}
_STATISTICS = {
    "std": r"\bstd|\bsd\b|deviation|abw|\becart|sigma",
    "min": r"\bmin(imum|imale?)?\b",
    "max": r"\bmax(imum|imale?)?\b",
}
_PREFERRED = r"\bact|wirk|gear|getriebe|multiplicateur|sump|\bavg\b|mean|mittel|\bmoy"
_PER_MINUTE = re.compile(r"(?:1|u|tr?)/min|min\^?-1|\d+ ?min", re.IGNORECASE)
_ID = re.compile(r"(?<![A-Za-z0-9])[A-Za-z]{0,4}\d+(?![A-Za-z0-9/])")


def words(name: str) -> str:
    """A name as small words without accents, with a space wherever one ends."""
    plain = "".join(
        c for c in unicodedata.normalize("NFKD", _PER_MINUTE.sub(" ", name)) if not unicodedata.combining(c)
    )
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", plain)
    return " ".join(re.findall("[a-z]+", spaced.lower()))


def suggests(name: str, pattern: str) -> bool:
    """Whether a name has one of some words."""
    return re.search(pattern, words(name)) is not None


def signal_columns(units: Mapping[str, str]) -> dict[str, dict[str, str]]:
    """Keys for [source.columns], from names and their units cells. A unit or shaft that they do not state is absent."""
    found = {}
    for key, (wanted, unwanted, own_units) in _SIGNALS.items():
        stated = {name: stated_unit(name, cell) for name, cell in units.items()}
        names = [
            name
            for name, unit in stated.items()
            if (suggests(name, wanted) if unit is None or unit not in own_units or key == "oil_temperature" else True)
            and (unit is None or unit in own_units)
            and not suggests(name, f"{unwanted}|{_NO_MEASUREMENT}")
        ]
        groups = {key: names}
        if key == "speed":
            fast = [name for name in names if suggests(name, GENERATOR)]
            slow = [name for name in names if name not in fast]
            groups = {"speed": slow, "generator_speed": fast} if slow else {"speed": fast}
        for own_key, candidates in groups.items():
            if column := _best(candidates, wanted, with_statistics=key != "oil_temperature"):
                unit, shaft = stated[column["name"]], _shaft(column["name"]) if own_key in ("speed", "torque") else None
                found[own_key] = column | {k: v for k, v in (("unit", unit), ("shaft", shaft)) if v}
    return found


def with_turbines_left_open(units: Mapping[str, str]) -> dict[str, str]:
    """The names that stand several times with another id in them, as in a wide file, with {turbine} for that id."""
    sharing: dict[str, list[str]] = {}
    for name in units:
        for match in _ID.finditer(name):
            sharing.setdefault(name[: match.start()] + TURBINE + name[match.end() :], []).append(name)
    return {template: units[names[0]] for template, names in sharing.items() if len(names) > 1}


def _statistic(name: str) -> str | None:
    return next((statistic for statistic, pattern in _STATISTICS.items() if suggests(name, pattern)), None)


def _shaft(name: str) -> str | None:
    return "generator" if suggests(name, GENERATOR) else "rotor" if suggests(name, ROTOR) else None


def _best(names: list[str], wanted: str, *, with_statistics: bool) -> dict[str, str] | None:
    """The plainest of the names that are no statistic, with the statistics that are named like it."""

    def plainness(name: str) -> tuple[bool, bool, int]:
        return not suggests(name, wanted), not suggests(name, f"{_PREFERRED}|{ROTOR}"), len(words(name))

    means = [name for name in names if _statistic(name) is None]
    if not means:
        return None
    column = {"name": min(means, key=plainness)}
    core = {word for word in words(column["name"]).split() if not re.match("avg|average|mean|mittel|moy|mw$", word)}
    for name in sorted(names, key=len, reverse=True) if with_statistics else ():
        if (statistic := _statistic(name)) and core <= set(words(name).split()):
            column[statistic] = name
    return column
