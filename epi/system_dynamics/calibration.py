"""The paper's representative country, and the fit to its base run."""

from __future__ import annotations

from typing import Any

from epi.base import Prior
from epi.bundled import bundled_table
from epi.parts.least_squares import Problem
from epi.parts.world3 import stable_demography
from epi.run import run_outcomes
from epi.system_dynamics.engine import SystemDynamicsEngine

FIRST_YEAR, LAST_YEAR = 1980, 2050
#: The base run as published. Its upswing in the mid-1990s is read as half the peak in 1995, and its peak between 2000
#: and 2010 as 2005.
UPSWING_YEAR, PEAK_YEAR, PEAK, FINAL = 1995, 2005, 0.26, 0.15
#: Published: prevention starts in the mid-1990s. Fitted: prevalence in 1980.
PREVENTION_YEAR, FIRST_PREVALENCE = 1995, 0.000292
#: The assumed standard error of each target, as a share of adults.
TARGET_ERROR = 0.003


def country() -> dict[str, float]:
    """The figures that the paper gives for its country."""
    return bundled_table("system_dynamics/country.csv").set_index("setting")["value"].to_dict()


def paper_engine(**changes: Any) -> SystemDynamicsEngine:
    """The paper's representative Southern African country, to be run from 1980."""
    facts = country()
    fertility = {FIRST_YEAR: facts["first_fertility"], LAST_YEAR: facts["last_fertility"]}
    given = {"initial_prevalence": FIRST_PREVALENCE, "prevention_delay": PREVENTION_YEAR - FIRST_YEAR} | changes
    demography = stable_demography(facts["population"], facts["life_expectancy"], fertility)
    return SystemDynamicsEngine(demography).with_parameters(**given)


def fit_base_run() -> dict[str, float]:
    """Four parameters from the upswing, the peak's height and year, and 2050. No policy result is used."""
    guesses = {"initial_prevalence": 0.001, "transmission_rate": 0.5, "saturation": 2, "susceptibility_elasticity": 0.5}

    def misfit(engine: SystemDynamicsEngine) -> list[float]:
        outcomes = run_outcomes(engine, FIRST_YEAR, LAST_YEAR)
        path = {year: outcome.hiv_prevalence for year, outcome in enumerate(outcomes, FIRST_YEAR)}
        gaps = [path[UPSWING_YEAR] - PEAK / 2, path[PEAK_YEAR] - PEAK, path[LAST_YEAR] - FINAL]
        return [gap / TARGET_ERROR for gap in [*gaps, path[PEAK_YEAR + 1] - path[PEAK_YEAR - 1]]]

    engine = paper_engine(**guesses)
    bounds = dict(engine.priors()) | {"susceptibility_elasticity": Prior(1.0, 0.01, 5.0)}
    return Problem(engine, {name: bounds[name] for name in guesses}, misfit).solve().values
