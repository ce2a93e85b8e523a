"""The fits behind the routes engine."""

from __future__ import annotations

import numpy as np
import pandas as pd

from epi.bundled import bundled_series, bundled_table
from epi.demography import Array
from epi.parts.least_squares import Problem
from epi.routes.countries import country_engine, project
from epi.routes.engine import RoutesEngine
from epi.routes.parameters import RoutesParameters, country_settings
from epi.run import simulate

#: The paper's historical test: its country, its years, and its shorter survival.
ANTENATAL_COUNTRY, ANTENATAL_YEARS, ANTENATAL_SURVIVAL = "south-africa", (1995, 2005), 7
#: The assumed standard errors of a country's target (relative) and of an antenatal survey (absolute).
TARGET_ERROR, SURVEY_ERROR = 0.02, 0.005


def targets(country: str) -> pd.DataFrame:
    """The figures stated for a country, of which those marked `fitted` decide its risks."""
    table = bundled_table("routes/targets.csv")
    return table[table["country"] == country]


def fit_country(country: str) -> dict[str, float]:
    """The settings marked as fitted, found afresh from the engine's defaults."""
    rows = targets(country).query("fitted")
    names = [name for name, row in country_settings(country).items() if row.status == "fitted"]
    engine = country_engine(country, **{name: getattr(RoutesParameters(), name) for name in names})

    def misfit(trial: RoutesEngine) -> Array:
        run = project(trial, last=rows["year"].max())
        return np.log([run.at[row.year, row.measure] / row.value for row in rows.itertuples()]) / TARGET_ERROR

    return Problem(engine, {name: engine.priors()[name] for name in names}, misfit).solve().values


def antenatal_surveys() -> pd.Series:
    """Prevalence among pregnant women, from South Africa's national antenatal surveys."""
    return bundled_series(f"antenatal/{ANTENATAL_COUNTRY}.csv")


def fit_antenatal() -> RoutesEngine:
    """The paper's three changes, fitted to the surveys: shorter survival, a higher risk and rising condom use."""
    first, last = ANTENATAL_YEARS
    surveys, usual = antenatal_surveys().loc[first:last], RoutesParameters()
    engine = country_engine(ANTENATAL_COUNTRY, survival_years=ANTENATAL_SURVIVAL, condom_use=usual.condom_use)

    def misfit(trial: RoutesEngine) -> Array:
        return (simulate(trial, first, last)["antenatal_prevalence"] - surveys).to_numpy() / SURVEY_ERROR

    return Problem(engine, engine.priors(), misfit).solve().engine
