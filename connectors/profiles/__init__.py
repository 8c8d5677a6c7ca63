"""Vendors' layouts. Each file here holds the keys of a [[source]] table."""

import tomllib
from importlib.resources import files
from typing import Any


def profile_names() -> list[str]:
    """The names that `profile` may have."""
    return sorted(file.name.removesuffix(".toml") for file in files(__name__).iterdir() if file.name.endswith(".toml"))


def load_profile(name: str) -> dict[str, Any]:
    """The keys that a profile sets."""
    return tomllib.loads(files(__name__).joinpath(f"{name}.toml").read_text(encoding="utf-8"))
