"""What names the turbine: whatever makes turbine and time unique, with few values that each last."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gearwatch.daemon.onboarding import names, vocabulary
from gearwatch.daemon.onboarding._farms import with_its_farm
from gearwatch.daemon.onboarding._naming import (
    A_KIND,
    MANY,
    Evidence,
    Naming,
    by_column,
    by_table,
    id_columns,
    is_id_name,
    naming_columns,
    one_turbine,
)
from gearwatch.daemon.onboarding.draft import Draft, with_runners_up
from gearwatch.daemon.onboarding.excerpt import Excerpt
from gearwatch.daemon.onboarding.paths import turbine_patterns
from gearwatch.daemon.onboarding.vocabulary import suggests
from gearwatch.kernels.arrays import Floats, Ints

__all__ = ["Naming", "by_column", "by_table", "choose_turbine", "id_columns", "is_id_name"]


_COPY = re.compile(r"(.+?)(?:[ _-]+(?:[ck][oó]p[iy]\w*|副本|backup|old|new)|\s*\(\d+\))+", re.IGNORECASE)
_LABEL = re.compile(r"[#\s\"]*([^:=;,|\t\"]{1,40})")


def choose_turbine(excerpt: Excerpt, draft: Draft, rows: Ints, ticks: Ints, load: Floats, root: str) -> Naming:
    """Give a draft the key that names its turbines. `ticks` and `load` are the times and a signal of some `rows`."""
    evidence = Evidence(rows, np.unique(ticks, return_inverse=True)[1], load)
    single = one_turbine(excerpt)
    lasting = [naming for naming in _namings(excerpt, draft, root) if evidence.lasts(naming)]
    clashes = {naming: evidence.clashes(naming) for naming in (single, *lasting)}
    fewest = min(conflicts for conflicts, _ in clashes.values())

    def is_justified(naming: Naming) -> bool:
        conflicts, repeats = np.subtract(clashes[single], clashes[naming])
        # Two turbines never give the same values, but a file and its copy do.
        twins = repeats > 3 * MANY and (naming.kind == "column" or naming.likeness >= names.A_NUMBER)
        return naming.says_so or conflicts > MANY or twins

    def rank(naming: Naming) -> tuple[object, ...]:
        conflicts, repeats = clashes[naming]
        in_column = naming.kind != "turbine_pattern"
        return (
            conflicts > fewest + (MANY if naming.says_so else MANY / 10),
            round(conflicts, 1),
            naming is single,
            not naming.says_so,
            round(repeats, 1) if in_column or naming.likeness > names.NO_ID else 1,
            not (in_column and naming.says_so),
            in_column and suggests(naming.value, A_KIND),
            naming.likeness < names.A_TURBINE,
            len(naming.ids),
            -naming.likeness,
            not (in_column and suggests(naming.value, f"{vocabulary.TURBINE_ID}|{vocabulary.ID}")),
            0 if in_column else len(naming.ids[0]),
        )

    best, *others = sorted([single, *filter(is_justified, lasting)], key=rank)
    rivals = [str(naming) for naming in others if naming.kind == "column" or naming.kind not in (best.kind, "turbine")]
    best = _without_copies(best, evidence, draft) if best.kind == "turbine_pattern" else best
    # Where no one naming tells the rows apart, the best may be that of the farms.
    contenders = list(filter(is_justified, lasting)) if fewest > MANY else [best] * (best is not single)
    if joined := with_its_farm(excerpt, contenders, evidence, draft, root):
        best, rivals = joined, []
    if best is single:
        reason = "nothing names the turbine, so all the files count as this one"
    else:
        reason = f"gives {', '.join(best.ids[:3])}{f' and {len(best.ids) - 3} more' * (len(best.ids) > 3)}"
    if (conflicts := evidence.clashes(best)[0]) > MANY:
        reason += f", but {conflicts:.0%} of the rows still differ from another of their turbine and time"
    if best.kind == "column":
        draft.columns["turbine"] = best.value
    else:
        draft.keys[best.kind] = best.value
    draft.doubts["turbine" if best.kind == "column" else best.kind] = with_runners_up(reason, rivals[:1])
    return best


def _without_copies(naming: Naming, evidence: Evidence, draft: Draft) -> Naming:
    """A file such as "T1 - Copy" or "T1 (2)" is of T1, unless the two contradict each other."""
    known = set(naming.ids)
    stems = {own: match[1] for own in naming.ids if (match := _COPY.fullmatch(own)) and match[1] in known}
    ids, codes = np.unique([stems.get(own, own) for own in naming.ids], return_inverse=True)
    joined = replace(naming, ids=ids.tolist(), codes=codes[naming.codes])
    if not stems or evidence.clashes(joined)[0] > evidence.clashes(naming)[0] + MANY / 10:
        return naming
    draft.choose("rename", stems, "these files look like copies or further parts of the others")
    return joined


def _namings(excerpt: Excerpt, draft: Draft, root: str) -> Iterator[Naming]:
    yield from (by_column(excerpt, name) for name in naming_columns(excerpt, draft))
    first = excerpt.tables[0]
    labels = dict.fromkeys(match[1].strip() for line in first.heading.preamble[:40] if (match := _LABEL.match(line)))
    found = [by_table(excerpt, "turbine_preamble", label) for label in labels if label]
    found += [by_table(excerpt, "turbine_pattern", pattern) for pattern in dict.fromkeys(turbine_patterns(first, root))]
    yield from {(naming.kind, *naming.ids): naming for naming in reversed(found) if naming}.values()
