"""What a file's path and preamble say about its rows."""

import re
from functools import lru_cache
from urllib.parse import unquote

from gearwatch.connectors.heading import Heading
from gearwatch.connectors.samples import Need, RefusedError
from gearwatch.connectors.spec import FARM, TURBINE, ReadSpec
from gearwatch.connectors.table import quoted

_HIVE_NULL = "__HIVE_DEFAULT_PARTITION__"
_NO_ID = re.compile(
    # What programs call a sheet or an export; a period; and the file's own name, taken for a folder's.
    r"(?:sheet|tabelle|feuil|feuille|hoja|foglio|planilha|folha|blad|ark|arkusz|sayfa|taul|list|лист|"
    r"工作表|シート|worksheet|table|data|daten|datos|dados|dati|données|数据|"
    r"export|report|values|scada|result|query|output)s?[ _-]?\d*|"
    r"20[0-3]\d(?:[-_.]\d\d){1,2}|.*\.(?:xls[xm]|zip)",
    re.IGNORECASE,
)


def partitions(path: str) -> dict[str, str]:
    """The columns that stand in a hive-partitioned path, such as turbine=T01/year=2021/part-0.parquet."""
    pairs = (folder.split("=", 1) for folder in path.replace("\\", "/").split("/")[:-1] if "=" in folder)
    return {unquote(name): "" if value == _HIVE_NULL else unquote(value) for name, value in pairs}


def turbine_in_path(spec: ReadSpec, path: str) -> str | None:
    """The turbine that a file's path or its source names, without a look inside the file. None if neither does."""
    named = spec.turbine_pattern and _named_by_path(spec, spec.turbine_pattern, path.replace("\\", "/"), "")
    turbine = partitions(path).get(spec.turbine_column or "") or named or spec.turbine
    return "-".join(filter(None, [spec.farm_pattern and _farm_in(spec.farm_pattern, path), turbine])) or None


def farm_of(spec: ReadSpec, path: str, member: str) -> str | None:
    """The farm that `farm_pattern` finds in the path of a table or of its file. None if the source has no such key."""
    if spec.farm_pattern is None:
        return None
    if farm := _farm_in(spec.farm_pattern, path) or _farm_in(spec.farm_pattern, f"{path}/{member}"):
        return farm
    raise RefusedError(
        f"its path does not fit farm_pattern = {quoted(spec.farm_pattern)}. Correct that.", need=Need("farm_pattern")
    )


def _farm_in(pattern: str, path: str) -> str | None:
    match = _path_pattern(pattern.replace(FARM, TURBINE)).search(path.replace("\\", "/"))
    return match[1] if match else None


def turbine_of(spec: ReadSpec, heading: Heading, path: str, member: str) -> str:
    """The turbine of a table that has no column for it: by its preamble, else its path, else the setting."""
    if spec.turbine_preamble and (stated := heading.stated(spec.turbine_preamble)):
        return stated
    if spec.turbine_pattern and (named := _named_by_path(spec, spec.turbine_pattern, path.replace("\\", "/"), member)):
        return named
    if spec.turbine:
        return spec.turbine
    if spec.turbine_pattern:
        raise RefusedError(
            f"its name does not fit turbine_pattern = {quoted(spec.turbine_pattern)}. Correct that.",
            need=Need("turbine_pattern"),
        )
    raise RefusedError(
        f'no line above its header reads "{spec.turbine_preamble}: NAME". Name the turbine with `turbine` or '
        "`turbine_pattern`.",
        need=Need("turbine_preamble"),
    )


def _named_by_path(spec: ReadSpec, pattern: str, path: str, member: str) -> str | None:
    """The id that a pattern finds: in the sheet's or the member's name, unless that is no id, else in the path."""
    by_file = _path_pattern(pattern).search(path)
    by_member = _path_pattern(pattern).search(f"{path}/{member}".replace("\\", "/")) if member else None
    if by_member and by_file and by_member[1] not in dict(spec.rename) and _NO_ID.fullmatch(by_member[1]):
        return by_file[1]
    return match[1] if (match := by_member or by_file) else None


@lru_cache(maxsize=64)
def _path_pattern(pattern: str) -> re.Pattern[str]:
    """Matches the end of a path. The id is as short as it can be, and endings such as .csv.gz may be left out."""
    sides = (re.escape(side).replace(r"\*", "[^/]*").replace(r"\?", "[^/]") for side in pattern.split(TURBINE))
    return re.compile(rf"(?:^|/){'([^/]+?)'.join(sides)}(?:\.[a-z]\w*){{0,2}}$", re.IGNORECASE)
