"""Completing a draft from its files' values: the date order, the interval, and the units and shafts left open."""

import re
import time
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from gearwatch.connectors.doubts import duration
from gearwatch.connectors.reading import Reading
from gearwatch.connectors.samples import RefusedError, Samples, SkippedError
from gearwatch.connectors.spec import zone_named
from gearwatch.daemon.errors import UserError
from gearwatch.daemon.onboarding import vocabulary
from gearwatch.daemon.onboarding.drafting import spread
from gearwatch.daemon.onboarding.recognition import SIMULATION, Draft
from gearwatch.daemon.settings.source import Source
from gearwatch.daemon.settings.toml import validate
from gearwatch.kernels.arrays import Floats

_MOST_FILES, _MOST_BATCHES = 8, 6
_USUAL = {
    "power": {"unit": "kW"},
    "torque": {"unit": "kNm", "shaft": "rotor"},
    "speed": {"unit": "rpm", "shaft": "rotor"},
    "generator_speed": {"unit": "rpm"},
    "oil_temperature": {"unit": "degC"},
}
# What a refusal asks for, and what is tried in answer.
_ANSWERS: dict[str, dict[str, Any]] = {
    "Declare date_order": {"date_order": "day-first"},
    "Declare decimal": {"decimal": "."},
    'time_format = "seconds"': {"time_format": "seconds", "start": SIMULATION["start"]},
}
_DOUBTS = {
    "date_order": 'the dates leave it open: it may be "month-first"',
    "decimal": 'the numbers leave it open: it may be ","',
    "start": "the time of second 0",
    "timezone": 'the clock that stamps the rows, such as "Europe/Berlin" or "+01:00"; times with an offset ignore it',
    "stamp": 'whether a timestamp names the "start" or the "end" of its interval',
}


def complete(draft: Draft) -> list[Samples]:
    """Fill in what a draft lacks, and give some of its samples."""
    keys = draft.keys
    if keys.get("profile") == "openfast":
        keys["start"] = SIMULATION["start"]
    elif "profile" not in keys:
        end_stamped = vocabulary.suggests(draft.columns["time"], vocabulary.END)
        keys |= {"timezone": "UTC", "stamp": "end" if end_stamped else "start"}
    try:
        zone_named(keys.get("timezone", "UTC"))
    except ValueError:
        keys["timezone"] = "UTC"
    samples = _read(draft)
    steps_us = np.concatenate([np.diff(part.start_us[:5000]) for part in samples])
    interval = duration(float(f"{np.median(steps_us[steps_us > 0]):.2g}")) if (steps_us > 0).any() else "10min"
    if keys.get("profile") in (None, "openfast") or interval != "10min":
        keys["interval"], draft.doubts["interval"] = interval, "the time that one row covers"
    draft.doubts = {key: doubt for key, doubt in _DOUBTS.items() if key in keys} | draft.doubts
    if not draft.doubts.get("date_order", True):
        del draft.doubts["date_order"]
    _settle_units(draft, samples)
    return _read(draft)


def signal(samples: list[Samples], name: str) -> Floats:
    """One signal of all the samples, NaN where it is missing."""
    return np.concatenate([part.signals.get(name, np.full(len(part.start_us), np.nan)) for part in samples])


def top(values: Floats) -> float:
    """About the largest size of some values, whatever their glitches; 0 if there are none."""
    sizes = np.abs(values[np.abs(values) > 0])
    return float(np.percentile(sizes, 99.9)) if len(sizes) else 0.0


def _read(draft: Draft) -> list[Samples]:
    samples: list[Samples] = []
    refusals = []
    for path in spread(list(dict.fromkeys(draft.files)), _MOST_FILES):
        try:
            samples += _samples_in(path, draft)
        except (RefusedError, SkippedError) as error:
            refusals.append(f"{path}: {error}")
    for question, answer in _ANSWERS.items():
        if any(question in refusal for refusal in refusals) and not answer.keys() & draft.keys.keys():
            draft.keys |= answer
            return _read(draft)
    if not samples:
        raise UserError(refusals[0] if refusals else f"{draft.files[0]}: has no rows yet. Try again when it has some.")
    return samples


def _samples_in(path: str, draft: Draft) -> Iterator[Samples]:
    columns = {key: _USUAL[key] | column if key in _USUAL else column for key, column in draft.columns.items()}
    source = validate(Source, {"interval": "50ms", **draft.keys, "columns": columns}, path)
    with Reading(path, source.spec(), now_us=time.time_ns() // 1000, settled=True) as reading:
        for batch in islice(reading, _MOST_BATCHES):
            yield from batch
    # A later file may cover only the first days of a month, and then could not settle this itself.
    for table in reading.tables:
        if (order := table.cleaner.clock.dates.order) and "date_order" not in draft.keys:
            draft.keys["date_order"], draft.doubts["date_order"] = order, ""


def _settle_units(draft: Draft, samples: list[Samples]) -> None:
    """Choose each open unit and shaft so that the values are those of a wind turbine."""
    for key in draft.columns.keys() & _USUAL.keys():
        column = draft.columns[key]
        word = "generator_speed" if key == "generator_speed" else re.sub("_.*", "", key)
        names = [name for part in samples for name in part.signals if word in name]
        size = top(signal(samples, min(names, key=len))) if names else 0.0
        guess = _USUAL[key] | _by_size(key, size, column)
        if open_keys := guess.keys() - column.keys():
            draft.doubts[key] = f"the {' and '.join(sorted(open_keys, reverse=True))}, which the header does not state"
        draft.columns[key] = {"name": column["name"]} | guess | column


def _by_size(key: str, size: float, column: dict[str, str]) -> dict[str, str]:
    if key == "power" and size:
        return {"unit": "W" if size > 50_000 else "MW" if size < 20 else "kW"}
    if key == "speed":
        return {"shaft": "generator" if size > 60 else "rotor"}
    if key == "oil_temperature":
        return {"unit": "K" if size > 250 else "degF" if size > 110 else "degC"}
    if key == "torque" and size:
        in_nm = "unit" not in column and size > (300 if column.get("shaft") == "generator" else 30_000)
        return {"unit": "Nm" if in_nm else "kNm", "shaft": "generator" if size / 1000**in_nm < 100 else "rotor"}
    return {}
