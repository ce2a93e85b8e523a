"""Builds a study's engine from its demography and parameters, and fits it to its prevalence."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import ValidationError

import epi
from cgepi.errors import InputError
from cgepi.inputs.files import Files
from cgepi.inputs.hiv import HivSources, demography_of, read_sources
from cgepi.inputs.prevalence import read_prevalence
from cgepi.inputs.remembering import remembered
from cgepi.inputs.running import dated, recorded_programmes, running_programmes
from cgepi.study.epidemic import Epidemic
from cgepi.study.problems import SettingsError, describe
from cgepi.study.scenarios import Programme
from cgepi.study.settings import MAX_YEARS, StudySettings
from epi.base import BundledEngine
from epi.national import NationalEngine, national_engine
from epi.national.sources import Estimates
from epi.registry import engine_type

#: After this year, most countries' epidemics cannot be described without those already on ART.
ART_ERA = 2005


@dataclass(frozen=True, eq=False)
class FittedEpidemic:
    """An engine, with its fit to prevalence or the estimates that it follows, or both."""

    engine: epi.Engine
    fit: epi.Fit | None = None
    estimates: Estimates | None = None

    @property
    def anchored(self) -> NationalEngine | None:
        """The engine, if it was built on a country's own estimates."""
        return self.engine if self.estimates and isinstance(self.engine, NationalEngine) else None

    def running(self, study: StudySettings) -> dict[str, Programme]:
        """The study's programmes that are already running, as this engine takes them."""
        if not any(programme.already_running for programme in study.programmes.values()):
            return {}
        from_history = getattr(self.engine, "starts_from_history", False)
        return running_programmes(study, recorded_programmes(self.engine, self.estimates), from_history)


def fitted_epidemic(
    files: Files, epidemic: Epidemic, people: float | None, sources: HivSources | None = None
) -> FittedEpidemic:
    """The study's engine, made to follow its data. A parameter that the study sets is not fitted.

    `sources` are its HIV files, if they have been read already.
    """
    study = files.study
    parameters = {name: _parameters(name, given, study.path) for name, given in epidemic.parameters.items()}
    sources = sources or read_sources(files, epidemic)
    if epidemic.engine == "national" and epidemic.hiv:
        fitted = _national(files, epidemic, sources, parameters.get("national"), people)
    else:
        demography = demography_of(files, epidemic, sources)
        demography = demography.scaled_to(people or demography.population)
        engine = engine_type(epidemic.engine)(demography, parameters.get(epidemic.engine))
        fitted = _fitted_to_prevalence(files, epidemic, engine, sources.estimates)
    if fitted.fit or fitted.estimates or epidemic.engine != "national":  # which has nothing to say without data
        files.notes += getattr(fitted.engine, "notes", ())
        files.warnings += getattr(fitted.engine, "warnings", ())
    if study.years[0] > ART_ERA and epidemic.engine != "national":
        files.warnings.append(
            f"The {epidemic.engine} engine starts with nobody on ART, though many were by {study.years[0]}. Its deaths "
            'and infections are likely to be several times too high. Use engine = "national", with epidemic.hiv.'
        )
    return fitted


def _national(
    files: Files, epidemic: Epidemic, sources: HivSources, parameters: Any, people: float | None
) -> FittedEpidemic:
    study, demography = files.study, None
    if epidemic.prevalence is not None:
        raise InputError("epidemic.prevalence: the national engine takes it from epidemic.hiv. Remove one of the two.")
    if sources.spectrum and epidemic.demography is not None:
        files.notes.append("The Spectrum file has its own demography, so epidemic.demography is not used.")
    elif not sources.spectrum and not sources.population:
        demography = demography_of(files, epidemic, sources)
        demography = demography.scaled_to(people or demography.population)
    history = {
        name: dated(name, programme, {}, study.years[0]) if programme.already_running else programme
        for name, programme in study.programmes.items()
        if (programme.already_running or name in epidemic.fit_under) and not programme.follows_the_source
    }
    engine = remembered(
        national_engine,
        sources.tables,
        spectrum=sources.spectrum,
        population=None if sources.spectrum else sources.population,
        demography=demography,
        base_year=study.years[0],
        programmes=history,
        anchor=parameters.anchor if parameters else True,
        parameters=parameters,
    )
    return FittedEpidemic(engine, estimates=sources.estimates)


def _fitted_to_prevalence(
    files: Files, epidemic: Epidemic, engine: BundledEngine[Any], estimates: Estimates | None
) -> FittedEpidemic:
    study, unfitted = files.study, FittedEpidemic(engine, estimates=estimates)
    if epidemic.prevalence is not None:
        observed = read_prevalence(files, epidemic.prevalence)
    elif estimates:
        observed = estimates.series("prevalence").to_dict()
    else:
        files.warnings.append(
            f"The epidemic is not fitted to any data: it is the {epidemic.engine} engine's own example, and no "
            "country's. Set epidemic.prevalence or epidemic.hiv."
        )
        return unfitted
    if far := [year for year in observed if abs(year - study.years[0]) >= MAX_YEARS]:
        raise InputError(f"epidemic.prevalence: {far[0]} is {MAX_YEARS} years or more from the base year. Correct it.")
    under = {name: study.programmes[name] for name in epidemic.fit_under} | unfitted.running(study)
    fixed = engine.priors().keys() & epidemic.parameters.get(epidemic.engine, {}).keys()
    fit = remembered(epi.fit, engine, observed, study.years[0], under, fixed=sorted(fixed))
    return FittedEpidemic(fit.engine, fit, estimates)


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
