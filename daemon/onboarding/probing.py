"""Trying a draft on all its files, through the reader that will track them."""

import re
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from gearwatch.connectors.glimpse import glimpses
from gearwatch.connectors.heading import Heading
from gearwatch.connectors.origin import turbine_of
from gearwatch.connectors.reading import Reading
from gearwatch.connectors.samples import LOAD_SIGNALS, Need, RefusedError, Samples, SkippedError
from gearwatch.connectors.spec import TURBINE, ReadSpec
from gearwatch.connectors.table import Hints
from gearwatch.daemon.errors import UserError
from gearwatch.daemon.onboarding.draft import Draft, plain_cause, with_runners_up
from gearwatch.daemon.onboarding.recognition import recognise
from gearwatch.daemon.onboarding.sizes import top
from gearwatch.kernels.arrays import Floats

__all__ = ["complete", "signal", "top"]

_MOST_ROWS = 12_000_000
_MOST_KW = 30_000


def complete(draft: Draft) -> list[Samples]:
    """Fill in what a draft lacks, and give its samples' loads. Raises UserError if no file can be read."""
    try:
        spec = draft.spec()
    except ValueError:
        spec = _filled_in(draft)
    samples: list[Samples] = []
    faults: list[str] = []
    warnings: list[str] = []
    rows = 0
    for done, path in enumerate(_each_turbine_first(draft.files, spec)):
        if rows >= _MOST_ROWS:
            warnings.append(
                f"To be quick, init has read only {done:,} of {len(draft.files):,} files. `ingest` reads all."
            )
            break
        try:
            own = list(_samples_in(path, spec, draft, warnings))
        except (RefusedError, SkippedError) as error:
            if isinstance(error, RefusedError) and error.need and _answer(error.need, draft):
                return complete(draft)
            faults.append(f"{path} would be {'refused' if isinstance(error, RefusedError) else 'skipped'}: {error}")
        else:
            samples += own
            rows += sum(len(part.start_us) for part in own)
    if not samples:
        raise UserError(faults[0] if faults else f"{draft.files[0]}: has no rows yet. Try again when it has some.")
    draft.warnings += [*faults, *warnings]
    return samples


def signal(samples: list[Samples], name: str) -> Floats:
    """One signal of all the samples, NaN where it is missing."""
    return np.concatenate([part.signals.get(name, np.full(len(part.start_us), np.nan)) for part in samples])


def _filled_in(draft: Draft) -> ReadSpec:
    """A draft that was made by hand gets what its first file shows."""
    with suppress(RefusedError):
        for found in filter(None, map(recognise, glimpses(draft.files[0], Hints()))):
            draft.keys, draft.doubts = found.keys | draft.keys, found.doubts | draft.doubts
            for key in draft.columns.keys() & found.columns.keys():
                if isinstance(draft.columns[key], dict):
                    draft.columns[key] = found.columns[key] | draft.columns[key]
    try:
        return draft.spec()
    except ValueError as error:
        raise UserError(f"{draft.files[0]}: the settings for it are incomplete: {plain_cause(error)}.") from None


def _each_turbine_first(files: list[str], spec: ReadSpec) -> list[str]:
    """The files in an order in which the first ones cover all turbines, the newest first."""
    by_turbine: dict[str, list[str]] = {}
    for path in sorted(set(files), reverse=True):
        try:
            turbine = turbine_of(spec, Heading(()), path, "")
        except RefusedError:
            turbine = re.sub(r"(?:19|20)\d\d.*", "", path)
        by_turbine.setdefault(turbine, []).append(path)
    return [path for turn in zip_longest(*by_turbine.values()) for path in turn if path]


def _samples_in(path: str, spec: ReadSpec, draft: Draft, warnings: list[str]) -> Iterator[Samples]:
    rows = 0
    with Reading(path, spec, now_us=time.time_ns() // 1000, settled=True) as reading:
        for part in (part for batch in reading for part in batch):
            yield replace(part, signals=_for_the_rating(part.signals))
            if (rows := rows + len(part.start_us)) > 2 * _MOST_ROWS:
                warnings.append(f"To be quick, init has read only the start of {path}. `ingest` reads all.")
                break
    in_names = any(TURBINE in column.name for column in spec.columns)
    for turbine in reading.account.turbines - draft.turbines - draft.strays.keys():
        # "{turbine} Power" also fits "Park Power" and "T01 Reactive Power".
        if in_names and draft.turbines and _form(turbine) not in map(_form, draft.turbines):
            draft.strays[turbine] = "its name fits the pattern of the columns, but is unlike the turbines'"
        else:
            draft.turbines.add(turbine)
    warnings += [f"{path}: {warning}" for warning in reading.account.warnings]


def _for_the_rating(signals: dict[str, Floats]) -> dict[str, Floats]:
    """The signals that a gearbox's settings are estimated from, without any power that no turbine could give."""
    kept = {name: own for name, own in signals.items() if name in (*LOAD_SIGNALS, "oil_temperature_c")}
    if "power_kw" in kept:
        kept["power_kw"] = np.where(kept["power_kw"] > _MOST_KW, np.nan, kept["power_kw"])
    return kept


def _form(turbine: str) -> str:
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d_]+", "a", turbine))


def _answer(need: Need, draft: Draft) -> bool:
    """Give the reader a setting that it asks for, if there is one to try."""
    if need.key in draft.keys or (need.key == "date_order" and "time_format" in draft.keys):
        return False
    if need.key in ("date_order", "decimal") and need.choices:
        draft.choose(need.key, need.choices[0], with_runners_up("the files leave it open", need.choices[1:]))
    elif need.key == "separate_tables":
        draft.choose(need.key, True)
    return need.key in draft.keys
