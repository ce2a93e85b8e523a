"""The sections of a study file. docs/study-file.md describes every key."""

from __future__ import annotations

import os
from dataclasses import fields
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, InstanceOf, ModelWrapValidatorHandler, field_serializer, model_validator

import epi
import forecasts
from cge import Closure, Shock
from cge.blocks.purchases import Finance
from cge.settings import NonNegative, Positive, Settings
from epi.programmes import Share, Split
from sam_data import ReadOptions, Sam

EngineName = Literal["risk-group", "age-structured", "routes", "system-dynamics", "agents"]
Objective = Literal["dalys", "infections", "welfare"]
Rate = Annotated[float, Field(gt=-0.5, lt=0.5)]
#: A file's name, which in Python may also be given as a path.
File = Annotated[str, BeforeValidator(lambda name: os.fspath(name) if isinstance(name, os.PathLike) else name)]
#: A yearly growth rate, an ARIMA model of the series' column, or that column as it stands.
Trend = Rate | forecasts.Model | Literal["series"] | None


class SamSection(Settings):
    """The SAM, how to read it, and its unit."""

    source: File | InstanceOf[Sam]
    roles: File | None = None
    unit: str = "SAM units"
    unit_size: Positive | None = None  # currency units in one unit of the SAM
    sheet: str | None = None
    cells: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    year: int | None = None
    transpose: bool = False

    @field_serializer("source", when_used="json")
    def _named(self, source: str | Sam) -> str:
        return source if isinstance(source, str) else source.source

    @property
    def options(self) -> ReadOptions:
        """The settings that the reader takes."""
        return ReadOptions(**{option.name: getattr(self, option.name) for option in fields(ReadOptions)})


class Tables(Settings):
    """Files that hold settings by account."""

    elasticities: File | None = None
    health: File | None = None
    employment: File | None = None
    capital: File | None = None


class Baseline(Settings):
    """The HIV-free path. Exports and imports are only shown beside the model's."""

    series: File | None = None
    gdp: Trend = None
    investment: Trend = None
    population: Trend = None
    workforce: Trend = None
    productivity: Trend = None
    exports: Trend = None
    imports: Trend = None
    people: Positive | None = None  # the base year's population, if not the series'
    constant: tuple[str, ...] = ()


class DemographyFiles(Settings):
    """A user's own demography."""

    people: File
    mortality: File
    fertility: File


class Epidemic(Settings):
    """The engine and what it is fitted to."""

    engine: EngineName = "risk-group"
    prevalence: File | dict[int, Share] | None = None
    demography: str | DemographyFiles
    fit_under: tuple[str, ...] = ()  # the programmes that were running while prevalence was observed
    parameters: dict[EngineName, dict[str, Any]] = {}
    groups: dict[str, tuple[str, ...]] = {}  # an engine's group, and its labour types and households


class Programme(epi.Programme):
    """A programme with its title and source of finance, which is the scenario's unless given."""

    title: str = ""
    finance: Finance | None = None

    @model_validator(mode="wrap")
    @classmethod
    def _leave_defaults_unstated(cls, given: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        """So that a programme whose kind is changed takes the new kind's defaults."""
        programme = validate(given)
        if isinstance(given, dict):
            programme.model_fields_set.intersection_update(given)
        return programme


class CareFit(Settings):
    """Fit the cost of care so that, with no programmes, real health provision grows `multiple`-fold by `year`."""

    year: int
    multiple: Positive


class Care(Settings):
    """Palliative care: the cost of a case-year, set or fitted."""

    unit_cost: NonNegative = 0.0
    currency: str = "local"
    price_year: int | None = None
    fit: CareFit | None = None
    split: Split = Split(health=1.0)
    finance: Finance = "closure"

    @model_validator(mode="after")
    def _set_or_fitted(self) -> Self:
        if self.fit and self.unit_cost:
            raise ValueError("unit_cost and fit are both given; remove one of them")
        return self


class Health(Settings):
    """What health spending buys, and how other currencies convert."""

    commodities: dict[str, Positive] = {}
    labour: dict[str, Positive] = {}
    currencies: dict[str, Positive | Annotated[dict[int, Positive], Field(min_length=1)]] = {}
    care: Care = Care()


class Scenario(Settings):
    """A departure from the baseline. The epidemic is on, except in a scenario named `baseline`."""

    title: str = ""
    epidemic: bool | None = None
    care: bool = True
    programmes: tuple[str, ...] = ()
    finance: Finance = "closure"
    shocks: tuple[Shock, ...] = ()
    closure: Closure = Closure()

    @field_serializer("closure")
    def _only_overrides(self, closure: Closure) -> dict[str, Any]:
        return closure.model_dump(exclude_unset=True)


class ArtBenefit(Settings):
    """The grid over which Team 787's net benefit of ART is searched."""

    programme: str
    coverage: tuple[Share, ...] = Field((0.1, 0.2, 0.4, 0.6, 0.9), min_length=1)
    durations: tuple[Annotated[int, Field(ge=1)], ...] = Field((5, 10, 15, 20), min_length=1)
    unit_cost: NonNegative = 1100.0
    currency: str = "USD"
    price_year: int = 2006
    externality: float = 0.0  # the value of an infection averted beyond GDP, in the same money


class Analysis(Settings):
    """Value for money."""

    comparator: str | None = None
    discount: float = Field(default=0.03, ge=0, le=0.5)
    threshold: Positive | None = None  # local currency for a DALY; half of base-year GDP per head if left out
    art_benefit: ArtBenefit | None = None


class Distribution(Settings):
    """`lognormal` multiplies the study's value by exp(spread × a standard normal). The others replace it."""

    distribution: Literal["lognormal", "uniform", "triangular"] = "lognormal"
    spread: Annotated[float, Field(gt=0, le=3)] | None = None
    low: float | None = None
    high: float | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.distribution == "lognormal":
            if self.spread is None or (self.low, self.high) != (None, None):
                raise ValueError("a lognormal takes spread, and neither low nor high")
        elif self.spread is not None or self.low is None or self.high is None or self.low >= self.high:
            raise ValueError(f"a {self.distribution} distribution takes low below high, and no spread")
        return self


class Uncertainty(Settings):
    """What an ensemble draws. Without `inputs`, the main elasticities and all unit costs vary."""

    epidemic: bool = True
    forecasts: bool = True
    sam_spread: float = Field(default=0.0, ge=0, le=0.5)
    inputs: dict[str, Distribution] | None = None
    level: float = Field(default=0.95, gt=0, lt=1)
    sectors: bool = False  # whether to keep the variables by activity and commodity


class Optimise(Settings):
    """The budgets to divide, and among what."""

    objective: Objective = "dalys"
    programmes: tuple[str, ...] = ()
    budgets: tuple[Positive, ...] = ()  # a year, in the SAM's unit at base-year prices
    saturation: dict[str, Annotated[float, Field(gt=0, le=1)]] = {}
    finance: Finance = "closure"
