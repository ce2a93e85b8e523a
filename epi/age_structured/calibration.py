"""The paper's own case, and the fit of its three lost numbers to what it says of the uncontrolled run."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from epi.age_structured.controls import ControlledRun, run_controls
from epi.age_structured.engine import AgeStructuredEngine
from epi.base import Prior
from epi.demography import Array, bundled_demography
from epi.parts.least_squares import Problem

COUNTRY, FIRST = "botswana", 1993
#: The paper's risk rises steeply with age, so the steps are finer than by default.
PAPER_CASE = {"stages": False, "behaviour_change": False, "risk_at_birth": 0.5, "risk_shape": 1, "steps_per_year": 3}
#: As found by `fit_uncontrolled_run`.
FITTED = {"initial_prevalence": 0.12272, "peak_risk": 0.84555, "peak_risk_age": 17.558}

#: What the paper says of its uncontrolled run, with the relative error that the fit allows each.
UNCONTROLLED = {
    "peak adult prevalence": (0.28, 0.05),
    "population in 2050 over 1993": (2 / 3, 0.05),
    "peak AIDS deaths a year": (30_000, 0.05),
    "J, US$ billion": (124.86, 0.01),
}


def paper_engine(**changes: Any) -> AgeStructuredEngine:
    """The paper's case, to be run from 1993.

    Women are doubled. Fertility starts 5% below that of 1990 and falls exponentially to two children in 2093.
    """
    both, years = bundled_demography(COUNTRY, FIRST), np.arange(101.0)
    fertility = 0.95 * both.fertility_in(1990)
    women = replace(
        both,
        people=both.people[[0, 0]],
        mortality=both.mortality[[0, 0]],
        fertility_years=FIRST + years,
        fertility=np.outer((2 / fertility.sum()) ** (years / 100), fertility),
    )
    return AgeStructuredEngine(women).with_parameters(**PAPER_CASE | FITTED | changes)


def summary(run: ControlledRun) -> Array:
    """Our values for `UNCONTROLLED`."""
    peak, people = run.path.max(), run.path["population"]
    return np.array([peak["adult_prevalence"], people[2050] / people[FIRST], peak["aids_deaths"], run.objective / 1e9])


def fit_uncontrolled_run() -> dict[str, float]:
    """The initial prevalence, and the height and place of the peak in γ(a). No run with a control is used."""
    published, errors = np.array(list(UNCONTROLLED.values())).T
    guesses = {"initial_prevalence": 0.1, "peak_risk": 0.4, "peak_risk_age": 24}
    priors = dict(zip(guesses, (Prior(1, 0.001, 0.5), Prior(1, 0.01, 5), Prior(0.3, 16, 60)), strict=True))

    def misfit(engine: AgeStructuredEngine) -> Array:
        return np.log(summary(run_controls(engine, FIRST)) / published) / errors

    return Problem(paper_engine(**guesses), priors, misfit).solve().values
