"""The one vocabulary of programmes."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, model_validator

from epi.defaults import DEFAULTS, Share, Split
from epi.errors import EpidemicError
from epi.interface import Engine, Intervention, Kind, Sex
from epi.provenance import Provenance

__all__ = ["DEFAULTS", "Programme", "Share", "Split", "refuse_unhandled", "uptake"]

Amount = Annotated[float, Field(ge=0)]
Age = Annotated[int, Field(ge=0, le=99)]
SharesByYear = Annotated[dict[int, Share], Field(min_length=1)]
AmountsByYear = Annotated[dict[int, Amount], Field(min_length=1)]

# Logistic vaccine uptake: 10% of the ceiling after a year, 95% after ten ("Managing the HIV/AIDS Pandemic", model E).
UPTAKE_RATE, UPTAKE_CONSTANT = 0.571, 15.9


def uptake(years: float) -> float:
    """The share of its ceiling that a vaccine has reached, `years` after it arrives: 1 / (1 + C e^(−λt))."""
    return 1 / (1 + UPTAKE_CONSTANT * math.exp(-UPTAKE_RATE * years)) if years > 0 else 0.0


def _interpolated(table: Mapping[int, float], year: int) -> float:
    """A table's value in a year from its first on, held after its last."""
    if year in table:
        return float(table[year])
    years = sorted(table)
    if year > years[-1]:
        return float(table[years[-1]])
    return float(np.interp(year, years, [table[known] for known in years]))


class Programme(BaseModel):
    """A programme over time. `efficacy`, `unit_cost` and `split` default by kind.

    `coverage` is a level, reached in equal steps over `ramp` years, or a table by year that is interpolated and then
    held. A vaccine's level is the ceiling of a logistic uptake that begins at `start`. ART is also held to `patients`
    and to `budget`, a year's money in the unit cost's currency and prices; each is a number or such a table.
    `delivered` is the share of all this that takes place: a number, or a table whose values hold from their years on.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    kind: Kind
    start: int
    end: int | None = None
    coverage: Share | SharesByYear = 1.0
    ramp: int = Field(0, ge=0)
    target: tuple[str, ...] = ()
    efficacy: Share
    dropout: Share = 0.0
    adherence: Share = 1.0
    waning: Share = 0.0
    unit_cost: float = Field(ge=0)
    currency: str = "USD"
    price_year: int
    split: Split
    budget: Amount | AmountsByYear | None = None
    patients: Amount | AmountsByYear | None = None
    delivered: Share | SharesByYear = 1.0
    ages: tuple[Age, Age] | None = None
    sex: Sex | None = None

    @model_validator(mode="before")
    @classmethod
    def _fill_defaults(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        # An unknown kind borrows defaults, so that it is reported once and not as four missing fields.
        kind = given.get("kind")
        usual = next((values for name, values in DEFAULTS.items() if name == kind), DEFAULTS["std"])
        if "unit_cost" not in given and (
            given.get("currency", "USD") != "USD" or given.get("price_year", usual.price_year) != usual.price_year
        ):
            raise ValueError(f"the default unit cost is in US$ of {usual.price_year}; give unit_cost as well")
        return {name: getattr(usual, name) for name in ("efficacy", "unit_cost", "price_year", "split")} | given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.end is not None and self.end < self.start:
            raise ValueError(f"end ({self.end}) is before start ({self.start}); correct one of them")
        only_for = {"dropout": "art", "adherence": "art", "budget": "art", "patients": "art", "waning": "vaccine"}
        for name, kind in only_for.items():
            if self.kind != kind and getattr(self, name) != Programme.model_fields[name].default:
                raise ValueError(f"{name} applies only to kind = '{kind}'; remove it")
        if self.ramp and (isinstance(self.coverage, dict) or self.kind == "vaccine"):
            raise ValueError("ramp does not apply to a coverage table or to a vaccine's logistic uptake; remove it")
        if self.ramp and isinstance(self.patients, dict):
            raise ValueError("ramp does not apply to a table of patients; remove it")
        if self.ages and self.ages[0] > self.ages[1]:
            raise ValueError(f"ages run from {self.ages[0]} down to {self.ages[1]}; give the youngest first")
        if self.kind == "circumcision" and self.sex == "female":
            raise ValueError("circumcision is for men; remove sex")
        return self

    def coverage_in(self, year: int) -> float:
        """The share that it plans to cover in `year`."""
        return self._planned(self.coverage, year)

    def delivered_in(self, year: int) -> float:
        """The share of the planned service that is delivered in `year`. It is 1 before a table begins."""
        if not isinstance(self.delivered, dict):
            return self.delivered
        begun = [when for when in self.delivered if when <= year]
        return self.delivered[max(begun)] if begun else 1.0

    def _planned(self, level: float | dict[int, float], year: int) -> float:
        """A level on its way up, or a table's value. Both rise from nothing in the year before `start`."""
        if year < self.start or (self.end is not None and year > self.end):
            return 0.0
        if isinstance(level, dict):
            rising = {self.start - 1: 0.0} if max(level) >= self.start else {}  # a table that has ended is held
            return _interpolated(rising | level, year)
        elapsed = year - self.start + 1
        if self.kind == "vaccine":
            return level * uptake(elapsed)
        return level * min(1.0, elapsed / max(self.ramp, 1))

    def _most_patients(self, year: int, price: float) -> float:
        most = math.inf if self.patients is None else self._planned(self.patients, year)
        cost = self.unit_cost * price
        if self.budget is None or cost <= 0:
            return most
        money = self._planned(self.budget, year) if isinstance(self.budget, dict) else self.budget
        return min(most, money / cost)

    def intervention(self, name: str, year: int, price: float = 1.0, scale: float = 1.0) -> Intervention:
        """The programme in `year`, when a unit costs `price` times its stated cost. For `scale`, see `Schedule`."""
        delivered = self.delivered_in(year)
        most = self._most_patients(year, price)
        return Intervention(
            name=name,
            kind=self.kind,
            coverage=delivered * self.coverage_in(year),
            efficacy=self.efficacy,
            target=self.target,
            limit=most if math.isinf(most) else delivered * most / scale,
            dropout=self.dropout,
            adherence=self.adherence,
            waning=self.waning,
            ages=self.ages,
            sex=self.sex,
            delivered=delivered,
        )

    def provenance(self) -> list[Provenance]:
        """Where the effect, the unit cost and its split come from."""
        usual = DEFAULTS[self.kind]
        cost = f"{self.currency} {self.unit_cost:g} per {usual.unit}, {self.price_year} prices"
        split = ", ".join(f"{share:.0%} {item}" for item, share in self.split if share)
        usual_cost = (self.unit_cost, self.currency, self.price_year) == (usual.unit_cost, "USD", usual.price_year)
        rows = [
            ("efficacy", self.efficacy, usual.efficacy_source, self.efficacy == usual.efficacy),
            ("unit_cost", cost, usual.cost_source, usual_cost),
            ("split", split, "assumed: the papers give no breakdown", self.split == usual.split),
        ]
        listed = []
        for name, value, source, default in rows:
            reason = source if default else "assumed: set in the study"
            assumed = reason.startswith("assumed: ")
            listed.append(
                Provenance(name, value, "assumed" if assumed else "published", reason.removeprefix("assumed: "))
            )
        return listed


def refuse_unhandled(engine: Engine, interventions: Iterable[Intervention]) -> None:
    """Raise for a kind that the engine lacks, an aim that it cannot take, or a target that is not one of its groups."""
    label, groups = getattr(engine, "name", type(engine).__name__), getattr(engine, "groups", ())
    for item in interventions:
        if item.kind not in engine.handles:
            raise EpidemicError(
                f"Programme '{item.name}': the {label} engine cannot represent '{item.kind}'. It takes "
                f"{', '.join(sorted(engine.handles)) or 'no programmes'}. Drop the programme or change the engine."
            )
        if (item.ages or item.sex) and item.kind not in getattr(engine, "aims", ()):
            aim = "ages" if item.ages else "sex"
            raise EpidemicError(
                f"Programme '{item.name}': the {label} engine cannot aim '{item.kind}' by {aim}. Remove {aim} or "
                "change the engine."
            )
        if unknown := [group for group in item.target if group not in groups]:
            raise EpidemicError(
                f"Programme '{item.name}': the {label} engine has no group '{unknown[0]}' to target (its groups: "
                f"{', '.join(groups) or 'none'}). Declare the group or remove the target."
            )
