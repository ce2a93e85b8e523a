"""Builds a study's engine from its demography and parameters, and fits it to its prevalence."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import ValidationError

import epi
from cgepi.errors import InputError
from cgepi.study.files import Files, once, persons_in
from cgepi.study.problems import describe, refuse
from cgepi.study.sections import DemographyFiles, Epidemic
from cgepi.study.study import MAX_YEARS
from epi.bundled import bundled_names, bundled_table
from epi.demography import AGES
from epi.registry import engine_type
from sam_data import Column, Percent
from sam_data.tables import Row

_PREVALENCE = ("hiv_prevalence", "adult_prevalence", "prevalence_pct", "prevalence_percent", "value")
_SEXES = {"female": "female", "f": "female", "male": "male", "m": "male"}


def fitted_engine(files: Files, epidemic: Epidemic, people: float | None) -> tuple[epi.Engine, epi.Fit | None]:
    """The engine, with its fit if the study gives prevalence. A parameter that the study sets is not fitted."""
    study = files.study
    parameters = {name: _parameters(name, given, study.path) for name, given in epidemic.parameters.items()}
    demography = _demography(files, epidemic.demography)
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
        raise refuse(str(path or "The study"), describe(error, model, given, f"epidemic.parameters.{engine}")) from None


def read_prevalence(files: Files, source: str | Mapping[int, float]) -> Mapping[int, float]:
    """Adult prevalence by year, as fractions: given in place, bundled, or in a file."""
    if not isinstance(source, str):
        return source
    if source in bundled_names("prevalence"):
        bundled = bundled_table(f"prevalence/{source}.csv")
        observed = dict(zip(bundled["year"].tolist(), bundled["prevalence"].tolist(), strict=True))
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


def _demography(files: Files, source: str | DemographyFiles) -> epi.Demography:
    year = files.study.years[0]
    if isinstance(source, str):
        return epi.bundled_demography(source, year)
    year_column, sex, age = Column("year", "year"), Column("sex", "text"), Column("age")
    people = _by_age(files, source, "people", [year_column, sex, age, Column("people", aliases=("population",))])
    mortality = _by_age(files, source, "mortality", [sex, age, Column("rate")])
    fertility = _by_age(files, source, "fertility", [year_column, age, Column("rate")])
    return epi.Demography.from_tables(people, mortality, fertility, year, "epidemic.demography")


def _by_age(files: Files, source: DemographyFiles, name: str, columns: list[Column]) -> pd.DataFrame:
    """One of the demography's tables. Its last column holds the values."""
    table = files.table(getattr(source, name), f"epidemic.demography.{name}", columns)
    *keys, value = (column.name for column in columns)
    unit = persons_in(table, value) if name == "people" else 1.0
    rows: dict[tuple[Any, ...], float] = {}
    for row in table:
        if row.need("age") < 0 or row["age"] % 1 or row.need(value) < 0:
            raise InputError(
                f"{row.place}: the age must be a whole number, and neither it nor the {value} negative. Correct it."
            )
        key = tuple(_sex(row) if column == "sex" else row.need(column) for column in keys)
        once(rows, key, row)
        rows[key] = row[value] * unit
    frame = pd.DataFrame([(*key, amount) for key, amount in rows.items()], columns=[*keys, value])
    if (frame.groupby([key for key in keys if key != "age"])["age"].min() >= AGES).any():
        raise InputError(f"{table.source}: a year or sex has no age below {AGES}. Add its other rows.")
    if frame.loc[frame["age"] >= AGES, value].any():
        files.notes.append(f"{table.source}: the engines stop at age {AGES - 1}, so older ages were left out.")
    return frame


def _sex(row: Row) -> str:
    """`female` or `male`, also from `F` or `Males`."""
    if not (sex := _SEXES.get(row.need("sex").lower().removesuffix("s"))):
        raise InputError(f"{row.place}: the sex '{row['sex']}' is neither female nor male. Write one of those.")
    return sex
