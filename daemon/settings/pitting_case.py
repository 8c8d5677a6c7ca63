"""The case file of the pitting model, which the inspection study and tracking share."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from gearwatch.daemon.settings.cases import read_case
from gearwatch.daemon.settings.fields import Name, NonNegative, Number, Positive, Probability, Table
from gearwatch.daemon.settings.toml import validate
from gearwatch.kernels.crack_growth import CrackModel, Variable

EXAMPLES = Path(__file__).with_name("pitting_cases")


class Normal(Table):
    """A normally distributed quantity."""

    distribution: Literal["normal"] = "normal"
    mean: Number
    std: NonNegative

    @property
    def variable(self) -> Variable:
        return Variable("normal", self.mean, self.std)


class Lognormal(Table):
    """A lognormal quantity, by its own mean and standard deviation, not its logarithm's."""

    distribution: Literal["lognormal"] = "lognormal"
    mean: Positive
    std: NonNegative

    @property
    def variable(self) -> Variable:
        return Variable("lognormal", self.mean, self.std)


class CrackSize(Table):
    """The half-length of a crack."""

    distribution: Literal["exponential", "lognormal"] = "lognormal"
    mean: Positive
    std: NonNegative | None = None

    @model_validator(mode="after")
    def _std_fits_distribution(self) -> Self:
        if self.distribution == "exponential" and self.std not in (None, self.mean):
            raise ValueError('an exponential distribution\'s std is its mean. Leave std out, or choose "lognormal"')
        if self.distribution == "lognormal" and self.std is None:
            raise ValueError('std is missing. Add it, or distribution = "exponential"')
        return self

    @property
    def variable(self) -> Variable:
        return Variable(self.distribution, self.mean, self.mean if self.std is None else self.std)


def _fixed_if_number(value: object) -> object:
    if isinstance(value, str | bool | list):
        raise ValueError(f"{value!r} is not allowed. Write a number, or a table such as {{ mean = 1.0, std = 0.1 }}")
    return {"mean": value, "std": 0} if isinstance(value, int | float) else value


def _within(low: float, high: float, meaning: str) -> AfterValidator:
    """Refuse what can only be a slip of the unit or of the decimal point."""

    def check(value: Normal | Lognormal | CrackSize) -> Normal | Lognormal | CrackSize:
        if not low <= value.mean <= high:
            raise ValueError(f"the mean {value.mean:g} is not between {low:g} and {high:g}. Give {meaning}")
        widest = abs(value.mean) * (0.2 if isinstance(value, Normal) else 2)
        if (value.std or 0) > widest:
            raise ValueError(f"the std {value.std:g} is more than the model can take. Give at most {widest:g}")
        return value

    return AfterValidator(check)


_FIXED = BeforeValidator(_fixed_if_number)
_Factor = Annotated[Lognormal, _FIXED, _within(0.1, 10, "a factor on the contact pressure")]
_Length = Annotated[Lognormal, _FIXED, _within(0.01, 20, "a length in mm")]
_Size = Annotated[CrackSize, _FIXED, _within(1e-4, 20, "a half-length in mm")]


class PittingCase(Table):
    """One contact point of a gear: Table 2 of Dong, Moan and Gao (OMAE2014-23807). Only the study needs the load."""

    title: Name | None = None
    years: Annotated[int, Field(strict=True, ge=1, le=60)] = 20
    target_probability: Probability | None = None

    ln_c: Annotated[Normal, _FIXED, _within(-120, -10, "ln C for lengths in mm and pressures in MPa")]
    exponent: Annotated[float, Field(strict=True, ge=2, le=12)]
    geometry_factor: Annotated[float, Field(strict=True, ge=0.1, le=10)]
    friction: Annotated[Lognormal, _FIXED, _within(0.005, 0.3, "the coefficient of friction")]
    half_width_mm: _Length
    initial_crack_mm: _Size
    critical_crack_mm: _Length
    detectable_crack_mm: _Size
    repaired_crack_mm: _Size
    aerodynamic_factor: _Factor
    dynamic_factor: _Factor
    gear_factor: _Factor

    cycles_per_year: Annotated[Lognormal, _FIXED, _within(1e3, 1e11, "a tooth's load cycles in a year")] | None = None
    ln_scale_mpa: Annotated[Normal, _FIXED, _within(3, 9, "the logarithm of the Weibull scale in MPa")] | None = None
    inverse_shape: Annotated[Normal, _FIXED, _within(0, 2, "1 / the Weibull shape")] | None = None

    @model_validator(mode="after")
    def _cracks_start_sound(self) -> Self:
        for key, size in ("initial_crack_mm", self.initial_crack_mm), ("repaired_crack_mm", self.repaired_crack_mm):
            if size.mean >= self.critical_crack_mm.mean:
                raise ValueError(f"{key}: {size.mean:g} is not below critical_crack_mm. Give both in mm")
        return self

    @property
    def crack(self) -> CrackModel:
        factors = self.aerodynamic_factor, self.dynamic_factor, self.gear_factor
        return CrackModel(
            ln_c=self.ln_c.variable,
            exponent=self.exponent,
            geometry_factor=self.geometry_factor,
            friction=self.friction.variable,
            half_width_mm=self.half_width_mm.variable,
            initial_mm=self.initial_crack_mm.variable,
            critical_mm=self.critical_crack_mm.variable,
            detectable_mm=self.detectable_crack_mm.variable,
            repaired_mm=self.repaired_crack_mm.variable,
            pressure_factors=tuple(factor.variable for factor in factors),
        )


def load_pitting_case(case: str, folder: Path = Path()) -> PittingCase:
    """A shipped example by its name, or a case file by its path from `folder`."""
    return validate(PittingCase, read_case(case, EXAMPLES, folder), folder / case)
