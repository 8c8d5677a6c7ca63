"""The base model and the value types that all settings files share."""

from datetime import UTC, date, datetime, time
from typing import Annotated

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from gearwatch.daemon.units import duration_seconds as duration_seconds


class Table(BaseModel):
    """A table of a settings file. Unknown keys are errors."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


def utc_moment(value: object) -> datetime:
    """The time that a TOML date, a date-time with an offset, or their text names. A date begins at 00:00 UTC."""
    advice = "Write a date such as 2021-04-01, or a time with its offset such as 2021-04-01T08:00:00Z"
    if isinstance(value, str):
        try:
            value = date.fromisoformat(value) if len(value) <= len("2021-04-01") else datetime.fromisoformat(value)
        except ValueError:
            raise ValueError(f"{value!r} is not a date. {advice}") from None
    if not isinstance(value, date):
        raise ValueError(f"{value!r} is not a date. {advice}")
    if not 1970 <= value.year <= 2200:
        raise ValueError(f"the year {value.year} is not between 1970 and 2200. {advice}")
    if not isinstance(value, datetime):
        return datetime.combine(value, time(), UTC)
    if value.tzinfo is None:
        raise ValueError(f"{value.isoformat()} has no offset from UTC. {advice}")
    return value.astimezone(UTC)


def _name(text: str) -> str:
    if not text.strip() or not text.isprintable():
        raise ValueError(f"{text!r} is not a name. Write some printable text")
    return text.strip()


Seconds = Annotated[float, BeforeValidator(duration_seconds)]
Moment = Annotated[datetime, BeforeValidator(utc_moment)]
Name = Annotated[str, AfterValidator(_name)]
Names = Annotated[tuple[Name, ...], BeforeValidator(lambda given: [given] if isinstance(given, str) else given)]
"""One name, or a list of them."""
Flag = Annotated[bool, Field(strict=True)]
Number = Annotated[float, Field(strict=True)]
Positive = Annotated[float, Field(strict=True, gt=0)]
NonNegative = Annotated[float, Field(strict=True, ge=0)]
Probability = Annotated[float, Field(strict=True, gt=0, lt=1)]
Count = Annotated[int, Field(strict=True, ge=1)]
