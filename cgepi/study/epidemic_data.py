"""Builds a study's engine from its demography and parameters, and fits it to its prevalence."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import ValidationError

import epi
from cgepi.errors import InputError
from cgepi.study.demography import read_demography
from cgepi.study.files import Files, once
from cgepi.study.problems import SettingsError, describe
from cgepi.study.sections import Epidemic
from cgepi.study.study import MAX_YEARS
from epi.bundled import bundled_names, bundled_series
from epi.registry import engine_type
from sam_data import Column, Percent

_PREVALENCE = ("hiv_prevalence", "adult_prevalence", "prevalence_pct", "prevalence_percent", "value")


def fitted_engine(files: Files, epidemic: Epidemic, people: float | None) -> tuple[epi.Engine, epi.Fit | None]:
    """The engine, with its fit if the study gives prevalence. A parameter that the study sets is not fitted."""
    study = files.study
    parameters = {name: _parameters(name, given, study.path) for name, given in epidemic.parameters.items()}
    demography = read_demography(files, epidemic.demography)
    engine = engine_type(epidemic.engine)(
        demography.scaled_to(people or demography.population), parameters.get(epidemic.engine)
    )
    if epidemic.prevalence is None:
        return engine, None
    observed = read_prevalence(files, epidemic.prevalence)
    if far := [year for year in observed if abs(year - study.years[0]) >= MAX_YEARS]:
        raise InputError(f"epidemic.prevalence: {far[0]} is {MAX_YEARS} years or more from the base year. Correct it.")
    running = {name: study.programmes[name] for name in epidemic.fit_under}
    fixed = engine.priors().keys() & epidemic.parameters.get(epidemic.engine, {}).keys()
    fit = epi.fit(engine, observed, study.years[0], running, fixed=fixed)
    return fit.engine, fit


def fit_table(fit: epi.Fit) -> pd.DataFrame:
    """Observed and modelled prevalence by year, with any points that were assumed to continue a short table."""
    table = pd.DataFrame(
        {"observed": fit.observed, "assumed": pd.Series(fit.assumed, dtype=float), "modelled": fit.modelled}
    )
    table["error"] = table["modelled"] - table["observed"]
    return table.dropna(axis=1, how="all").rename_axis("year").reset_index()


def _parameters(engine: str, given: Mapping[str, Any], path: Path | None) -> Any:
    model = engine_type(engine).parameter_type
    try:
        return model(**given)
    except ValidationError as error:
        raise SettingsError(
            str(path or "The study"), describe(error, model, given, f"epidemic.parameters.{engine}")
        ) from None


def read_prevalence(files: Files, source: str | Mapping[int, float]) -> Mapping[int, float]:
    """Adult prevalence by year, as fractions: given in place, bundled, or in a file."""
    if not isinstance(source, str):
        return source
    if source in bundled_names("prevalence"):
        observed = bundled_series(f"prevalence/{source}.csv").to_dict()
        files.record(f"prevalence {source}", repr(observed).encode())
        return observed
    columns = [Column("year", "year", aliases=("date", "time")), Column("prevalence", aliases=_PREVALENCE)]
    table, observed = files.table(source, "epidemic.prevalence", columns), {}
    in_percent = any(mark in table.headings["prevalence"].lower() for mark in ("%", "pct", "percent", "per cent"))
    for row in table:
        if (value := row["prevalence"]) is None:
            files.notes.append(f"{row.place} has no prevalence, so it is not fitted.")
            continue
        once(observed, year := row.need("year"), row)
        observed[year] = value / 100 if in_percent and not isinstance(value, Percent) else float(value)
        if not 0 <= observed[year] <= 1:
            raise InputError(
                f"{row.place}: a prevalence of {value:g} is not a fraction. Write 0.12 or 12%, or head the column "
                "'prevalence (%)'."
            )
    return observed
