"""Reading a TOML settings file, with errors that name the file, the key, the cause and the remedy."""

import codecs
import difflib
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from gearwatch.daemon.errors import SettingsError

Model = TypeVar("Model", bound=BaseModel)

_MOST_ERRORS = 10
_EXPECTED = {
    "model_type": "a table",
    "model_attributes_type": "a table",
    "dict_type": "a table",
    "tuple_type": "a list in [brackets], or tables headed with [[double brackets]]",
    "list_type": "a list in [brackets], or tables headed with [[double brackets]]",
    "float_type": "a number, without quotes or a unit",
    "int_type": "a whole number, without quotes",
    "string_type": "text in quotes",
}


def read_toml(path: Path) -> dict[str, Any]:
    """The tables of a TOML file, which Windows may have saved with a byte-order mark."""
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise SettingsError(f"{path}: {error.strerror}. Check the path and its permissions.") from None
    utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = raw.decode("utf-16" if utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise SettingsError(f"{path}: line {line} is not UTF-8. Save the file as UTF-8.") from None
    try:
        return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except tomllib.TOMLDecodeError as error:
        raise SettingsError(
            f"{path}: not valid TOML: {error}. Put text in straight quotes, paths with backslashes in 'single "
            "quotes', and write decimals with a point."
        ) from None


def validate(model: type[Model], tables: Mapping[str, Any], origin: object) -> Model:
    """Check `tables` against a model. `origin` is the file's name, as messages should give it."""
    try:
        return model.model_validate(tables)
    except ValidationError as error:
        faults = [(_place(tables, fault), _explain(model, fault)) for fault in _causes(error)[:_MOST_ERRORS]]
        lines = [f"{origin}: {place}: {cause}." if place else f"{origin}: {cause}." for place, cause in faults]
        raise SettingsError("\n".join(dict.fromkeys(lines))) from None


def nearest(name: str, known: list[str]) -> str:
    """Advice for a name that is not among the known ones, without a full stop."""
    if close := difflib.get_close_matches(name, known, n=1):
        return f'The nearest is "{close[0]}"'
    return f"Choose from {', '.join(known)}"


def _causes(error: ValidationError) -> list[ErrorDetails]:
    """The faults, less the lists that are too short only because their entries are wrong."""
    faults = error.errors()
    parents = {fault["loc"][:depth] for fault in faults for depth in range(len(fault["loc"]))}
    return [fault for fault in faults if not (fault["type"] == "too_short" and fault["loc"] in parents)]


def _place(tables: object, fault: ErrorDetails) -> str:
    """A fault's location as the user wrote it: `source 1: columns.power`, `component "sun": count`."""
    place, value = "", tables
    for depth, step in enumerate(fault["loc"], start=1):
        if isinstance(step, int) and isinstance(value, list) and step < len(value):
            value = value[step]
            name = value.get("name") if isinstance(value, Mapping) else None
            place = place.rstrip(".") + (f' "{name}": ' if isinstance(name, str) else f" {step + 1}: ")
        elif isinstance(value, Mapping) and step in value:
            value = value[step]
            place += f"{step}."
        elif fault["type"] == "missing" and depth == len(fault["loc"]):
            place += str(step)
        # Any other step is pydantic's name for a branch of a union, which the user never wrote.
    return place.rstrip(".: ")


def _explain(model: type[BaseModel], fault: ErrorDetails) -> str:
    kind, given = fault["type"], fault["input"]
    if kind == "missing":
        return "is missing. Add it"
    if kind == "too_short" and not given:
        return "is empty. Add at least one entry"
    if kind == "extra_forbidden":
        *parents, key = fault["loc"]
        return f"unknown key. {nearest(str(key), _keys_below(model, parents))}"
    if kind == "value_error":
        return fault["msg"].removeprefix("Value error, ").rstrip(".")
    shown = "" if isinstance(given, Mapping) else f"{given!r:.80} is not allowed. "
    if kind in _EXPECTED:
        return f"{shown}Write {_EXPECTED[kind]}"
    return shown + fault["msg"].replace("Input should", "It should").rstrip(".")


def _keys_below(model: type[BaseModel], steps: list[int | str]) -> list[str]:
    """The keys that a table may have, given the steps that lead to it."""
    models = [model]
    for step in steps:
        fields = [f for m in models for name, f in m.model_fields.items() if step == (f.alias or name)]
        models = [inner for f in fields for inner in _models_in(f.annotation)] or models
    return list(dict.fromkeys(f.alias or name for m in models for name, f in m.model_fields.items()))


def _models_in(annotation: object) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
