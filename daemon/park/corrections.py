"""What the user declares about the stored samples: corrections, former names, and turbines that never were."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated

from pydantic import Field

from gearwatch.daemon.settings.fields import Flag, Moment, Name, Names, Number, Table


class CorrectionTable(Table):
    """[[correction]]"""

    turbine: Names = ()
    start: Annotated[Moment | None, Field(alias="from")] = None
    end: Annotated[Moment | None, Field(alias="to")] = None
    file: Name | None = None
    exclude: Flag | tuple[Name, ...] = False
    scale: dict[Name, Number] = Field(default_factory=dict)
    stopped: Flag = False
    note: str | None = None


@dataclass(frozen=True)
class Corrections:
    """All that stands between a park's stored samples and its ledgers."""

    tables: tuple[CorrectionTable, ...] = ()
    former_names: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """By the present name."""
    ignored: tuple[str, ...] = ()
