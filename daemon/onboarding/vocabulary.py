"""What a column's name suggests. Names propose candidates and break ties; the values decide.

The patterns apply to `words(name)`. They hold English, German, French, Spanish, Portuguese, Italian, Danish and Chinese
words, and the abbreviations of IEC 61400-25 (which OpenOA uses), FLASC and the vendors. Those of IEC 61400-25 rest on
published layouts, and were not tried on a real export.
"""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from gearwatch.connectors.spec import SPEED_UNITS, TEMPERATURE_UNITS, TORQUE_UNITS, TURBINE
from gearwatch.connectors.units import stated_unit

TIME = (
    r"time|date|datum|zeit|horodat|heure|stamp|\bts\b|\butc\b|\bt\b|\bhour|stunde|fecha|\bh?ora|tiempo|\btempo\b|"
    r"\bdat[ao]\b|\btid|klokke|\bkl\b|epoch|时间|時間|日期|时刻|時刻"
)
DAY = r"\b(day|tag|jour|dia|giorno|dag)\b|天|日"
START = r"\b(start\w*|begin\w*|anfang|von|from|debut|inicio|inizio|desde|fra)\b|开始|起始"
END = r"\b(end|ending|endtime|ende|endzeit|fin|bis|to|until|fim|fine|final|hasta|slut\w*|til)\b|结束|截止"
TURBINE_ID = (
    r"turb|\bwtg|\bwea|\bwec|\bwka|anlage|eolienne|\bunit|station|asset|machine|device|\bwt\b|aerogen|aeroger|\baero\b|"
    r"\bag\b|maquina|macchina|molle|\bunidade?\b|风机|机组|機組|风电机|机位|设备"
)
ID = (
    r"\b(id|ids|no|nr|num|n|ref|key|sn|wind|de|del|do|da|di|of|alias)\b|name|number|numero|nummer|serial|serie|"
    r"cod(e|igo|ice)|nom|navn|ident|label|kennung|bezeichnung|title|编号|名称|号|名"
)
TAG = r"\btag|signal|variab|paramet|datenpunkt|\bpoint\b|channel|kanal|senal|sinal|segnale|测点|点名|标签"
VALUE = r"^(value|val|wert|messwert|valeur|valor|valore|vaerdi|值|数值)$"
GENERATOR = r"\bw?gen|\bhss\b|\bds\b|high speed|\bgerador|alternat|rapid|veloce|发电机|發電機|电机|高速"
ROTOR = r"\bw?rot(or|\b)|\brtr\b|\blss\b|\bmain|\brs\b|low speed|\bhub\b|\blent[oe]?\b|风轮|叶轮|转子|主轴|轮毂|低速"
FARM = r"park|farm|plant|\bsite\b|\bwf\b|\bwp\b|\bparc|parque|standort|proje[ck]t|usina|impianto|风场|电场|场站"
PARK = (
    r"park|farm|plant|\bsite\b|\bwf\b|\bparc|parque|total|\bsum|gesamt|\ball\b|i alt|usina|"
    r"全场|风场|电场|合计|总"
)

_GEAR = (
    r"gear|\bgea\b|\bw?trm\b|\bgbx?\b|\bgb[a-z]\b|\bge\b|getriebe|multiplic|moltiplic|reduct|redut|caixa|engren|\bgost\b|"
    r"齿轮箱|齒輪箱"
)
_WIND = (
    r"\bwind(?! ?(turbine|farm|park|power|energ|kraft))|\bvent\b|viento|\bvento\b|\bvind(?!molle|park)|\bws\b|"
    r"\bwd ?spd|\bwspd|anemo|风速|風速"
)
_HEAT = r"temp(?!o\b|s\b)|tmp|\btem\b|温|溫"
TEMPERATURE = rf"{_HEAT}|\bt\b"
_BEARING = r"bear|\bbrg|lager|palier|roulement|rodamiento|cojinete|rolamento|mancal|cuscinett|leje|\bgb t\b|轴承|軸承"
_OIL = r"\boil|oil\b|\boe?l\b|oe?l(sumpf)?temp|getriebeoe?l|huile|\bgost\b|sump|aceite|\boleo|\bolio|(?<!\be)olie|油"
_OTHER_PART = (
    r"\bhyd|\bhidr|\bidra|\bhpu\b|transf|trasf|trafo|pitch|\byaw|azimut|brake|brems|frein|fren[oi]|freio|blade|tower|"
    r"\bfan\b|pump|pompe|pompa|bomba|lufter|ventila|heater|motor\b|液[压壓]|[变變][压壓桨槳]|偏航|刹车|制动|泵|[风風]扇"
)
_NO_MEASUREMENT = (
    r"set ?p(oin)?t|\bsp\b|soll|consign|\bref|riferim|limit|\blim\b|potential|potencial|potenziale|poss?ib|possiv|"
    r"\bpsble|moglich|mulig|avail|verfug|dispon|tilgaeng|radig|theor|\bteor|expect|esperad|attes|forvent|demand|"
    r"curv|kurve|rated|nenn|nominal|nominel|status|\bstate\b|count(?!er torq)|zahler|budget|forecast|predict|previs|"
    r"prognos|estim|stimat|target|command|\bcmd|capab|capacit|install|curtail|alarm|quality|flag|"
    r"\b(q[cf]?|qual|valid)\b|saetpunkt|"
    r"producib|vorgabe|begrenz|bridage|graense|可发|理论|设定|给定|可用|额定|预测|限|状态"
)
_NOT_ACTIVE = (
    r"rea[ckt]|blind|apparent|aparent|schein|tilsyn|fac?k?t+ore?\b|facteur|\bpf\b|\b[km]?var?h?\b|\bcos|consum|"
    r"verbrauch|forbrug|\bq\b|loss|lost|perd|verlust|\btab\b|\baux|import|无功|無功|视在|因数|耗|损"
)
ENERGY = r"energ|\b[km]?wh\b|yield|ertrag|电量"
_PRODUCTION = r"produ[ckz]|erzeug|generation|generacion|geracao|output"
_QUALIFIER = r"conv|stator|\b(net|gross|real|raw)\b|elec|elek|mech|filt|shaft|nacelle|meter"
_NOT_HEAT = r"press|presion|druck|tryk|level|nive[al]|livello|stand\b|flow|partic|vib|压力|油[压壓]|油位|振"


class _Signal(NamedTuple):
    wanted: str
    unwanted: str
    units: Collection[str]
    preferred: str


_SIGNALS = {
    "power": _Signal(
        r"power|\bpwr?\b|\bpow\b|leistung|puissance|\bp\b|pact|patv|poten[cz]|\bpot\b|"
        r"effekt|vermogen|\bwtur w\b|^w$|^(\w{1,4} )?w avg( \w{1,4})?$|功率|有功",
        f"{_NOT_ACTIVE}|{ENERGY}|{_OTHER_PART}|{_HEAT}",
        ("W", "kW", "MW"),
        r"\ba[ck]?t+iv|\bact|wirk|\bgri?d\b|有功",
    ),
    "energy": _Signal(f"{ENERGY}|{_PRODUCTION}", f"{_NOT_ACTIVE}|time|hours", ("Wh", "kWh", "MWh"), r"\bact|export"),
    "torque": _Signal(
        r"torq|\btr?q\b|moment|couple|\bpar\b|coppia|binario|conjugado|\bcm\b|转矩|扭矩",
        rf"{_OTHER_PART.replace('motor', 'engine')}|\bbr\b|bend|root",
        TORQUE_UNITS,
        f"{ROTOR}|{GENERATOR}",
    ),
    "speed": _Signal(
        r"speed|spd\b|rpm|drehzahl|vitesse|\b[rd]s\b|velocid|velocita|\bvel\b|revoluc|rotac|\bgiri|omdr|hastighed|"
        r"toerental|omega|rotation\b|\bn (rot|gen)|转速|轉速",
        rf"{_WIND}|{_OTHER_PART}|{_BEARING}|{_HEAT}|\btip\b|overspeed",
        SPEED_UNITS,
        f"{ROTOR}|{GENERATOR}",
    ),
    "oil_temperature": _Signal(
        _OIL, rf"{_OTHER_PART}|{_NOT_HEAT}|\bgen|gerador|main bear|发电机", TEMPERATURE_UNITS, _GEAR
    ),
    "bearing_temperature": _Signal(
        rf"^(?=.*({_BEARING}))(?=.*({_GEAR}|\b(hss?|ims)\b|high speed|rapid|veloce|schnell|高速轴))",
        rf"{_OTHER_PART}|{_NOT_HEAT}|\bw?gen|gerador|\bmain|haupt|princip|hoved|\brot(or|\b)|发电机|主轴",
        TEMPERATURE_UNITS,
        r"\bhss?\b|high|schnell|rapid|veloce|高速",
    ),
    "ambient_temperature": _Signal(
        r"^(?=.*(\bamb|umgebung|aussen|outdoor|outside|exter|estern|\bext\b|\benv|\bude|omgiv|\bair\b|环境|室外|舱外))"
        rf"(?=.*({TEMPERATURE}|\bc\b))|^(ot|etmp)\b",
        rf"{_OTHER_PART}|{_NOT_HEAT}|{_BEARING}|{_OIL}|\bgen|cool|inlet|inside|conv|cabinet",
        TEMPERATURE_UNITS,
        r"\bamb",
    ),
    "wind": _Signal(_WIND, r"dir|richt|retning|angle|向", (), "speed"),
}
_STATISTICS = {
    "std": r"\bst ?d\w*|\bs ?d(ev)?\b|\bs dev\b|σ|streuung|standard|deviaz?t?ion\w*|\bdevn?\b|"
    r"\w*abw\w*|\becart( type)?|sigma|\bdesv\w*|padrao|tipica|estandar|spredning|afvigelse|标准差|方差",
    "min": r"\bmin(imum|imale?|im[oa])?\b|最小值?",
    "max": r"\b(max(imum|imale?|im[oa])?|massim[oa]|maks\w*)\b|最大值?",
}
_MEAN = (
    r"\b(avg|ave?|average|mean|mittel\w*|moy\w*|med(i[oa])?|prom\w*|gennemsnit\w*|gns|middel\w*|mw|kw|w)\b|平均值?|均值"
)
_FOREIGN_UNIT = re.compile(r"[(\[]\s*(m/s(ec)?|km/h|[km]?var?h?|k?[va]|hz|m?bar|[hk]?pa|°|deg|[sh]|sec)\s*[)\]]", re.I)
_PERIOD = re.compile(r"(?<![\d.])(?:\d+[ _-]?min(?:ute)?s?|10m|600s)(?![a-z])|\bten[ _-]?min(?:ute)?s?", re.IGNORECASE)
_GLUED = re.compile(
    r"(power|pwr|pow|speed|spd|rpm|torque|trq|leistung|drehzahl|effekt|\bp)(st?d(?:ev|dev)?|sigma|min|max|avg|mean)\b"
)
_PHASE = re.compile(r"(?<![a-z])(?:l[123]|(?:ph|phase|fase)[ _.]?[123abcuvwrst])(?![a-z\d])|[abc]相", re.IGNORECASE)
_PER_MINUTE = re.compile(r"(?<![a-z])(?:1|[a-z]{1,4}\.?)/mi?n|min\^?-1", re.IGNORECASE)
_ID = re.compile(r"(?<![A-Za-z0-9])[A-Za-z]{0,4}\d+(?![A-Za-z0-9/])")
_PLACE = re.compile(r"^.*\w[./\\:][^\W\d]*[ _#-]?\d+[./\\:](?=\D)")
_LETTER_AND_NUMBER = re.compile(r"(?<![A-Za-z0-9])[A-Za-z]-?\d+")
_LONG_WORD = re.compile(r"[A-Za-z]{4}")
_LETTERS = str.maketrans({"ø": "o", "Ø": "O", "æ": "ae", "Æ": "Ae", "ß": "ss"})


@lru_cache(maxsize=2**14)
def words(name: str) -> str:
    """A name as small words without accents, with a space wherever one ends."""
    name = re.sub(r"\d+ ?min(ute)?s?", " ", _PERIOD.sub(" ", _PER_MINUTE.sub(" rpm ", name))).translate(_LETTERS)
    # The park's name in "Windy Hill/T01/Speed" says nothing of the signal, nor does the P in "P01 Yaw angle".
    name = _PLACE.sub("", name)
    name = _LETTER_AND_NUMBER.sub(" ", name) if _LONG_WORD.search(name) else name
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", plain)
    return _GLUED.sub(r"\1 \2", " ".join(re.findall(r"[a-z]+|[^\W\d_a-z]+", spaced.lower())))


def suggests(name: str, pattern: str) -> bool:
    """Whether a name has one of some words."""
    return re.search(pattern, words(name)) is not None


def only_says(name: str, pattern: str) -> bool:
    """Whether a name has no other words than some."""
    return all(re.search(pattern, word) for word in words(name).split())


@lru_cache(maxsize=2**14)
def names_a_signal(name: str) -> bool:
    """Whether a name says something of a signal, a part or a statistic, as a turbine's name would not."""
    known = [signal.wanted for signal in _SIGNALS.values()] + [_NOT_ACTIVE, _NO_MEASUREMENT, _OTHER_PART, _BEARING]
    known += [*_STATISTICS.values(), _MEAN, GENERATOR, ROTOR, _GEAR, _SIGNALS["power"].preferred, _QUALIFIER]
    return any(suggests(name, pattern) for pattern in known)


def candidates(key: str, units: Mapping[str, str]) -> list[str]:
    """The names that may be a signal's mean, the likeliest first. `units` has each name's cell of the units row."""
    signal = _SIGNALS[key]

    def rank(name: str) -> tuple[bool, bool, bool, bool, int]:
        preferred, one_phase = suggests(name, signal.preferred), bool(_PHASE.search(name))
        return one_phase, not suggests(name, signal.wanted), not preferred, suggests(name, PARK), len(core(name))

    return sorted((name for name, cell in units.items() if _may_be(key, name, cell)), key=rank)


@lru_cache(maxsize=2**14)
def _may_be(key: str, name: str, unit_cell: str) -> bool:
    signal, unit = _SIGNALS[key], stated_unit(name, unit_cell)
    by_unit = unit in signal.units and not key.endswith("temperature")
    if not (by_unit or suggests(name, signal.wanted)) or statistic(name):
        return False
    header = unicodedata.normalize("NFKC", f"{name} ({unit_cell})")
    foreign = (unit and unit not in signal.units) or (key != "wind" and _FOREIGN_UNIT.search(header))
    return not foreign and not suggests(name, f"{signal.unwanted}|{_NO_MEASUREMENT}")


def is_named(name: str, key: str) -> bool:
    """Whether a name has a word for a signal, and not only its unit."""
    return suggests(name, _SIGNALS[key].wanted)


def signal_of(name: str, unit_cell: str = "") -> str | None:
    """The first signal that a name may be."""
    return next((key for key in _SIGNALS if _may_be(key, name, unit_cell)), None)


def temperatures(units: Mapping[str, str]) -> list[str]:
    """The names that a word or a unit marks as the mean temperature of anything."""
    marked = (n for n, cell in units.items() if suggests(n, _HEAT) or stated_unit(n, cell) in TEMPERATURE_UNITS)
    return [name for name in marked if not statistic(name)]


def other_oils(units: Mapping[str, str]) -> list[str]:
    """The temperatures of oils that their names do not put in the gearbox."""
    oils = [name for name in units if suggests(name, _OIL) and suggests(name, TEMPERATURE) and not statistic(name)]
    return [name for name in oils if not suggests(name, _GEAR)]


def unplaced_bearings(units: Mapping[str, str]) -> list[str]:
    """The temperatures of bearings that their names put in no part of the turbine."""
    bearings = [name for name in units if suggests(name, _BEARING) and suggests(name, rf"{TEMPERATURE}|\bc$")]
    return [
        n for n in bearings if not (statistic(n) or suggests(n, f"{_GEAR}|{_SIGNALS['bearing_temperature'].unwanted}"))
    ]


def statistic(name: str) -> str | None:
    """Which of std, min and max a name is, if any."""
    return next((kind for kind, pattern in _STATISTICS.items() if suggests(name, pattern)), None)


def statistics_of(mean: str, names: Iterable[str]) -> dict[str, str]:
    """The statistics that are named like a mean."""
    return {kind: name for name in names if (kind := statistic(name)) and core(name) == core(mean)}


def other_statistics(key: str, mean: str, names: Collection[str]) -> list[str]:
    """The statistics of a kind of signal that are named unlike its mean, and like no other column."""
    taken = {core(name) for name in names if not (statistic(name) or is_statistic_of(key, name))}
    others = (name for name in names if core(name) not in taken and is_statistic_of(key, name))
    return [name for name in others if key == "power" or shaft_of(name) in (None, shaft_of(mean))]


def is_statistic_of(key: str, name: str) -> bool:
    """Whether a name is that of a statistic, or of the variance, of a kind of signal."""
    rest, count = re.subn("|".join([*_STATISTICS.values(), r"\bvarian[czs]\w*"]), "", words(name))
    return count > 0 and _may_be(key, rest, "")


def statistics_among(names: Iterable[str], means: Iterable[str]) -> list[str]:
    """The names that are a statistic of one of some means, or of any load."""
    names, cores = list(names), set(map(core, means))
    of_a_load = (name for name in names for key in ("power", "torque", "speed") if is_statistic_of(key, name))
    return list(dict.fromkeys([*(name for name in names if statistic(name) and core(name) in cores), *of_a_load]))


def shaft_of(name: str) -> str | None:
    """The shaft that a name states."""
    return "generator" if suggests(name, GENERATOR) else "rotor" if suggests(name, ROTOR) else None


def signal_columns(units: Mapping[str, str]) -> dict[str, dict[str, str]]:
    """Keys for [source.columns], from names and their units cells. A unit or shaft that they do not state is absent."""
    groups = {key: candidates(key, units) for key in _SIGNALS if key not in ("energy", "wind")}
    fast = [name for name in groups["speed"] if shaft_of(name) == "generator"]
    if slow := [name for name in groups["speed"] if name not in fast]:
        groups |= {"speed": slow, "generator_speed": fast}
    found = {}
    for key, name in ((key, names[0]) for key, names in groups.items() if names):
        stated = {"unit": stated_unit(name, units[name]), "shaft": shaft_of(name) if key in ("speed", "torque") else ""}
        statistics = {} if key.endswith("temperature") else statistics_of(name, units)
        found[key] = {"name": name} | statistics | {part: value for part, value in stated.items() if value}
    return found


def with_turbines_left_open(units: Mapping[str, str]) -> dict[str, str]:
    """The names that stand several times with another id in them, as in a wide file, with {turbine} for that id."""
    sharing: dict[str, list[str]] = {}
    for name in units:
        for match in _ID.finditer(name):
            sharing.setdefault(name[: match.start()] + TURBINE + name[match.end() :], []).append(name)
    return {template: units[names[0]] for template, names in sharing.items() if len(names) > 1}


@lru_cache(maxsize=2**14)
def core(name: str) -> str:
    """What a mean and its statistics have in common."""
    bare = re.sub(r"[(\[][^)\]]*[)\]]", " ", _PERIOD.sub(" ", name))
    rest = re.sub("|".join([*_STATISTICS.values(), _MEAN]), "", words(bare))
    return "".join([*rest.split(), *re.findall(r"\d+", bare)])
