"""The paper's controls u, v and w, its objective J (equation 14), and the controls that maximise it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, Field
from scipy.optimize import minimize

from epi.age_structured.engine import AgeStructuredEngine
from epi.demography import ADULTS, Array
from epi.errors import EpidemicError
from epi.parts.cohorts import INFECTED, Levers
from epi.provenance import Parameters, published

_ALMEDER = "Almeder et al. (2004)"
#: The most that `best_controls` spends on u or v, in US$ a head. Both are nearly saturated there.
HIGHEST_SPENDING = 1000.0


class Controls(BaseModel):
    """US$ a year: `prevention` (u) per head, `school` (v) per pupil, and the `price` (w) that a patient pays.

    With no price given, patients pay the market's.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    prevention: float = Field(default=0.0, ge=0)
    school: float = Field(default=0.0, ge=0)
    price: float | None = Field(default=None, ge=0)


class Objective(Parameters):
    """How controls are phased in and how a run is valued."""

    years: int = published(60, f"T, {_ALMEDER}", ge=1)
    delay: float = published(10.0, f"years before any control, {_ALMEDER}", ge=0)
    ramp: float = published(6.0, f"years over which controls rise, {_ALMEDER}", gt=0)
    discount: float = published(0.03, f"r, {_ALMEDER}", ge=0)
    output: float = published(3020.0, f"g, US$ a head, {_ALMEDER}", gt=0)
    market_price: float = published(500.0, f"c*, US$ a patient-year, {_ALMEDER}", gt=0)
    prevention_weight: float = published(1.0, f"ε₁, {_ALMEDER}", ge=0)
    school_weight: float = published(1.0, f"ε₂, {_ALMEDER}", ge=0)
    subsidy_weight: float = published(1.0, f"ε₃, {_ALMEDER}", ge=0)

    def ramped(self, controls: Controls, elapsed: float) -> tuple[float, float, float]:
        """u, v and w, so many years into the run."""
        part = min(max((elapsed - self.delay) / self.ramp, 0.0), 1.0)
        subsidy = 0.0 if controls.price is None else self.market_price - controls.price
        return part * controls.prevention, part * controls.school, self.market_price - part * subsidy


@dataclass(frozen=True, eq=False)
class ControlledRun:
    """A run's yearly `path`, and J in US$. Flows are those of the twelve months before, so the first year has none."""

    controls: Controls
    path: pd.DataFrame
    objective: float


def risk_left(prevention: float) -> float:
    """Φ(u) = 0.8 exp(−0.0098 u) + 0.2."""
    return 0.8 * math.exp(-0.0098 * prevention) + 0.2


def school_effect(school: float) -> float:
    """Ψ(v) = 14 / 9π × arctan(tan(0.45π) v / 100)."""
    return 14 / (9 * math.pi) * math.atan(math.tan(0.45 * math.pi) * school / 100)


def medicated_share(price: float) -> float:
    """δ(w) = 0.7 exp(−0.005 w)."""
    return 0.7 * math.exp(-0.005 * price)


def run_controls(
    engine: AgeStructuredEngine, first: int, controls: Controls | None = None, objective: Objective | None = None
) -> ControlledRun:
    """Run the paper's model from the year `first`, with J by the trapezoid rule."""
    controls, objective = controls or Controls(), objective or Objective()
    given, cohorts = engine.parameters, engine.cohorts
    if given.stages:
        raise EpidemicError("The control w acts on the paper's single AIDS group. Set stages = false.")
    if (controls.price or 0) > objective.market_price:
        raise EpidemicError(f"The price of ART is above the market's {objective.market_price:g}. Lower it.")
    state = engine.start(first)[0]
    people, deaths, applied = [state.people[0]], [], None
    times = np.arange(objective.years * cohorts.per_year + 1) * cohorts.step
    for elapsed in times[:-1].tolist():
        if (now := objective.ramped(controls, elapsed + cohorts.step / 2)) != applied:
            prevention, school, price = applied = now
            risk = risk_left(prevention)
            fertility = 1 - given.condom_contraception * (1 - risk)
            levers = Levers(given.medicated(medicated_share(price)).shared(), school_effect(school), fertility)
        state, flows = engine.advance(state, first + elapsed, risk, levers)
        people.append(state.people[0])
        deaths.append(flows.aids_deaths - flows.child_infections)  # the paper leaves infected births out altogether
    values = [
        _net_output(engine, at, objective.ramped(controls, t), objective) for at, t in zip(people, times, strict=True)
    ]
    path = pd.DataFrame(
        [(at.sum(), cohorts.prevalence(at, ADULTS), cohorts.prevalence(at)) for at in people[:: cohorts.per_year]],
        pd.RangeIndex(first, first + objective.years + 1, name="year"),
        ["population", "adult_prevalence", "hiv_prevalence"],
    )
    path["aids_deaths"] = np.append(np.nan, np.reshape(deaths, (-1, cohorts.per_year)).sum(1))
    return ControlledRun(controls, path, float(np.trapezoid(values * np.exp(-objective.discount * times), times)))


def _net_output(
    engine: AgeStructuredEngine, people: Array, controls: tuple[float, float, float], objective: Objective
) -> float:
    """The integrand of J. People are of both sexes here, where the paper doubles its women."""
    prevention, school, price = controls
    by_age, aids, medicated = people.sum(0), people[INFECTED][1].sum(), medicated_share(price)
    lost = (1 - medicated) * aids * (1 - engine.parameters.aids_output)
    return float(
        objective.output * (by_age.sum() - lost)
        - objective.prevention_weight * prevention * by_age.sum()
        - objective.school_weight * school * by_age @ engine.cohorts.school
        - objective.subsidy_weight * (objective.market_price - price) * medicated * aids
    )


def best_controls(engine: AgeStructuredEngine, first: int, objective: Objective | None = None) -> ControlledRun:
    """The run with the levels of u, v and w that maximise J, each phased in as `objective` says."""
    objective = objective or Objective()
    # Spending is searched in logs, since returns diminish over three orders of magnitude.
    top = math.log1p(HIGHEST_SPENDING / 10)

    def run(point: Array) -> ControlledRun:
        prevention, school = 10 * np.expm1(point[:2])
        controls = Controls(prevention=prevention, school=school, price=point[2] * objective.market_price)
        return run_controls(engine, first, controls, objective)

    scale = run_controls(engine, first, objective=objective).objective / 100
    found = minimize(
        lambda point: -run(point).objective / scale,
        np.array([2.0, 2.0, 0.5]),
        method="L-BFGS-B",
        bounds=[(0, top), (0, top), (0, 1)],
        options={"eps": 1e-6, "ftol": 1e-8, "gtol": 1e-3},
    )
    if not found.success:
        raise EpidemicError(f"The search for the best controls failed ({found.message}). Check the objective.")
    return run(found.x)
