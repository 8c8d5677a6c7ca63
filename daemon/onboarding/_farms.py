"""What names the farm, where several farms number their turbines alike."""

import re
from dataclasses import replace

import numpy as np

from gearwatch.connectors.date_text.words import month_named
from gearwatch.connectors.origin import farm_of
from gearwatch.connectors.samples import RefusedError
from gearwatch.connectors.spec import FARM, TURBINE
from gearwatch.connectors.table import quoted
from gearwatch.daemon.onboarding import names, vocabulary
from gearwatch.daemon.onboarding._naming import (
    A_KIND,
    MANY,
    Evidence,
    Naming,
    any_spec,
    by_column,
    naming_columns,
    one_turbine,
)
from gearwatch.daemon.onboarding.draft import Draft
from gearwatch.daemon.onboarding.excerpt import Excerpt
from gearwatch.daemon.onboarding.paths import turbine_patterns
from gearwatch.daemon.onboarding.vocabulary import only_says, suggests
from gearwatch.kernels.arrays import Floats, Ints

_FEW = 0.02
_A_PLACE_FOR_FILES = (
    r"\b(old|new|alt|neu|raw|done|live|in|out|inbox|copy|spring|summer|autumn|winter)\b|"
    r"ar[ck]hi|current|aktuell|latest|recent|backup|histor|process|incoming|export|import|download|correct|^$"
)
_MOST_CONTENDERS = 4


def choose_farm(excerpt: Excerpt, draft: Draft, rows: Ints, ticks: Ints, load: Floats, root: str) -> Naming | None:
    """For a table whose names hold the ids: give a draft the key that names the farms, if those share the ids."""
    evidence = Evidence(rows, np.unique(ticks, return_inverse=True)[1], load)
    farm = _farm(excerpt, one_turbine(excerpt), evidence, draft, root)
    return farm and _taken_as_farm(farm, draft)


def with_its_farm(
    excerpt: Excerpt, contenders: list[Naming], evidence: Evidence, draft: Draft, root: str
) -> Naming | None:
    """The first naming whose ids repeat between farms, with the farms before them. The draft gets their key."""
    contenders = [own for own in contenders if not (own.kind == "column" and suggests(own.value, A_KIND))]
    contenders = sorted(contenders, key=_unlike_a_turbine)[:_MOST_CONTENDERS]
    pairs = [(own, farm) for own in contenders if (farm := _farm(excerpt, own, evidence, draft, root))]
    if not pairs:
        return None
    turbines, farm = min(pairs, key=lambda pair: evidence.clashes(pair[0].within(pair[1]))[0] > MANY)
    turbines = turbines.within(_taken_as_farm(farm, draft))
    while (outer := _farm(excerpt, turbines, evidence, draft, root)) and outer.kind == farm.kind == "column":
        turbines = turbines.within(_taken_as_farm(outer, draft))
    return turbines


def _farm(excerpt: Excerpt, turbines: Naming, evidence: Evidence, draft: Draft, root: str) -> Naming | None:
    """The column or the part of the path under whose values the same ids are different turbines.

    Either it is called a farm, or the rows of one id contradict each other without it. Other folders get a warning.
    """
    conflicts, repeats = evidence.clashes(turbines)
    columns = (name for name in naming_columns(excerpt, draft) if name != turbines.value)
    farms = [by_column(excerpt, name) for name in columns if not suggests(name, A_KIND)]  # A model is no farm.
    if len({(table.path, table.member) for table in excerpt.tables}) > 1:
        patterns = dict.fromkeys(turbine_patterns(excerpt.tables[0], root))
        farms += filter(None, (_by_path(excerpt, own) for own in patterns if conflicts > _FEW or _is_folder(own)))
    left = {
        farm: evidence.clashes(turbines.within(farm))[0]
        for farm in farms
        if evidence.splits(turbines, farm) and (turbines.says_so or turbines.kind == "turbine" or not farm.says_so)
    }

    def is_needed(farm: Naming) -> bool:
        # Two turbines differ in nearly all the rows that they share, unlike an export and its corrected copy.
        settles = conflicts > max(_FEW, repeats / 2) and (left[farm] < conflicts / 5 or conflicts - left[farm] > MANY)
        return _is_a_farm(farm) or (settles and farm.likeness > names.NO_ID)

    if needed := list(filter(is_needed, left)):
        return min(needed, key=lambda own: (round(left[own], 1), not _is_a_farm(own), len(own.ids), len(own.value)))
    folders = (own for own in left if own.kind != "column" and own.likeness == names.ANY_TEXT)
    if farm := next((own for own in folders if not any(map(_sorts_files, own.ids))), None):
        draft.warnings.append(
            f"The folders {quoted(farm.ids[0])} and {quoted(farm.ids[1])} hold the same ids, which count as the same "
            f"turbines. If they are two farms, add farm_pattern = {quoted(farm.value)} to the source."
        )
    return None


def _unlike_a_turbine(naming: Naming) -> tuple[object, ...]:
    """A key that sorts the namings of turbines before those of farms. A farm's folder holds its turbines' files."""
    return _is_a_farm(naming), not naming.says_so, naming.value.count("/"), -naming.likeness, len(naming.value)


def _is_folder(pattern: str) -> bool:
    return re.fullmatch(rf"{re.escape(TURBINE)}(/\*)+(\.\w+)*", pattern) is not None


def _is_a_farm(naming: Naming) -> bool:
    if naming.kind == "column":
        return suggests(naming.value, vocabulary.FARM) and only_says(naming.value, f"{vocabulary.FARM}|{vocabulary.ID}")
    return all(suggests(own, vocabulary.FARM) and not _sorts_files(own) for own in naming.ids)


def _sorts_files(folder: str) -> bool:
    """Whether a folder is named for a period, or for a stage that files pass through."""
    has_a_month = any(len(word) > 2 and month_named(word) for word in vocabulary.words(folder).split())
    return has_a_month or names.likeness(folder) == names.NO_ID or suggests(folder, _A_PLACE_FOR_FILES)


def _by_path(excerpt: Excerpt, pattern: str) -> Naming | None:
    """The farms as the reader finds them in each table's path. None if a table has none."""
    spec = replace(any_spec(), farm_pattern=pattern.replace(TURBINE, FARM))
    try:
        own = [str(farm_of(spec, table.path, table.member)) for table in excerpt.tables]
    except RefusedError:
        return None
    ids, codes = np.unique(own, return_inverse=True)
    return Naming("turbine_pattern", str(spec.farm_pattern), ids.tolist(), codes[excerpt.table])


def _taken_as_farm(farm: Naming, draft: Draft) -> Naming:
    doubt = f"{' and '.join(farm.ids[:2])} have the same ids, so the farm's name goes before each"
    if farm.kind == "column":
        draft.columns["farm"], draft.doubts["farm"] = [farm.value, *draft.columns.get("farm", ())], doubt
    else:
        draft.choose("farm_pattern", farm.value, doubt)
    return farm
