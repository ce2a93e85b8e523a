"""Lists what a run assumed, and whether each value is published, fitted or assumed."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd
from pydantic import BaseModel

import forecasts
from cge.evidence import declared
from cgepi.inputs.prepared import Prepared
from cgepi.inputs.trends import SERIES
from cgepi.study.scenarios import Programme
from sam_data.estimate import NOTE as ESTIMATED

Row = tuple[str, Any, str, str]
#: A programme's settings that get no plain row of their own.
_SAID_ELSEWHERE = {"kind", "title", "efficacy", "unit_cost", "currency", "price_year", "split"}


def assumptions_table(prepared: Prepared) -> pd.DataFrame:
    """A row for each setting: its value, its status, and its source, target or reason."""
    rows = [*_sam(prepared), *_economy(prepared), *_health(prepared)]
    table = pd.DataFrame(rows, columns=["setting", "value", "status", "source"])
    return table.assign(value=[in_words(row[1]) for row in rows])


def in_words(value: Any) -> str:
    """A setting's value, short enough for a table."""
    if isinstance(value, BaseModel) and not isinstance(value, forecasts.Model):
        value = value.model_dump(exclude_defaults=True)
    if isinstance(value, Mapping):
        entries = [f"{key}: {in_words(item)}" for key, item in value.items()]
        many = len(entries) > 12 or sum(map(len, entries)) > 300
        return f"a table of {len(entries)}, in the manifest" if many else ", ".join(entries) or "none"
    if isinstance(value, list | tuple):
        return ", ".join(map(in_words, value)) or "none"
    return "none" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)


def _row(prepared: Prepared, key: str, value: Any, usual: str) -> Row:
    """A setting with the status and source that the study states for it, or else the `usual` ones."""
    status, _, source = prepared.study.sources.get(key, usual).partition(": ")
    return key, value, status, source


def _rows(prepared: Prepared, prefix: str, section: BaseModel, names: Sequence[str] | None = None) -> Iterator[Row]:
    """These settings of a section, or else all, without those that are empty."""
    for name in type(section).model_fields if names is None else names:
        value, key = getattr(section, name), f"{prefix}.{name}"
        if value is None or value in ((), {}):
            continue
        usual = "assumed: set in the study" if name in section.model_fields_set else "assumed: cgepi's default"
        yield _row(prepared, key, value, usual)


def _sam(prepared: Prepared) -> Iterator[Row]:
    study = prepared.study
    usual = f"assumed: {ESTIMATED}" if prepared.data.bundled else "assumed: the study's own data"
    yield _row(prepared, "sam.source", study.sam.model_dump(mode="json")["source"], usual)
    yield from _rows(prepared, "sam", study.sam, ("unit_size",))


def _economy(prepared: Prepared) -> Iterator[Row]:
    study = prepared.study
    yield from _rows(prepared, "economy", study.economy, ("demand", "employment", "home_consumption"))
    for name in ("elasticities", "closure", "capital", "growth"):
        yield from _rows(prepared, f"economy.{name}", getattr(study.economy, name))
    for row in declared(study.economy):
        yield _row(prepared, row.key, row.value, f"{row.status}: {row.source}")
    for key, value, status, source in _rows(
        prepared, "baseline", study.baseline, ("describes", *SERIES, "people", "constant")
    ):
        forecast = prepared.trends.forecasts.get(key.removeprefix("baseline."))
        if forecast and key not in study.sources:
            status, source = "fitted", f"the series, {forecast.sample_years[0]}-{forecast.sample_years[-1]}"
        yield key, value, status, source
    if study.poverty and prepared.poverty:
        yield from _rows(prepared, "poverty", study.poverty)
    for name, scenario in prepared.given.scenarios.items():
        yield from _rows(prepared, f"scenarios.{name}", scenario, sorted(scenario.model_fields_set - {"title"}))


def _health(prepared: Prepared) -> Iterator[Row]:
    study, engine = prepared.study, prepared.engine
    if engine is None:
        return
    yield "epidemic.engine", prepared.engine_name, "assumed", "chosen for this run"
    if study.epidemic:
        yield from _rows(
            prepared, "epidemic", study.epidemic, ("hiv", "prevalence", "demography", "fit_under", "groups")
        )
    stated = engine if hasattr(engine, "provenance") else prepared.fit or getattr(engine, "parameters", None)
    for row in stated.provenance() if stated and hasattr(stated, "provenance") else ():
        key, usual = f"epidemic.parameters.{prepared.engine_name}.{row.name}", f"{row.status}: {row.source}"
        yield f"epidemic.parameters.{row.name}", *_row(prepared, key, row.value, usual)[1:]
    yield from _rows(prepared, "health", study.health, ("commodities", "labour", "currencies"))
    care, fit = study.health.care, prepared.given.health.care.fit
    if fit:
        target = f"real health provision grows {fit.multiple:g}-fold by {fit.year}, with no programmes"
        yield "health.care.unit_cost", f"{care.unit_cost:,.0f} ({care.currency} currency) a case-year", "fitted", target
    finance = sorted(care.model_fields_set & {"finance", "out_of_pocket"})
    costing = () if fit else ("unit_cost", "currency", "price_year")
    yield from _rows(prepared, "health.care", care, (*costing, "split", *finance))
    for name, programme in study.programmes.items():
        yield from _programme(prepared, name, programme)
    yield from _rows(prepared, "analysis", study.analysis, ("discount", "threshold", "art_benefit"))
    yield _row(
        prepared, "analysis.horizon", study.horizon, "assumed: programmes go on to this year as they are written"
    )
    if study.funding.model_fields_set:
        yield from _rows(prepared, "funding", study.funding)


def _programme(prepared: Prepared, name: str, programme: Programme) -> Iterator[Row]:
    """What the study states, and for one that follows the HIV estimates, what it takes from them."""
    key, as_run = f"programmes.{name}", prepared.funded.running.get(name, programme)
    yield from _rows(prepared, key, programme, sorted(programme.model_fields_set - _SAID_ELSEWHERE))
    if programme.follows_the_source:
        level = "patients" if as_run.patients else "coverage"
        status = _row(prepared, "epidemic.hiv", None, "assumed")[2]
        yield f"{key}.{level}", "a table by year", status, "the HIV estimates, whose last coverage then holds"
    for row in programme.provenance():
        # An efficacy that the engine has chosen is among the engine's parameters.
        if row.name != "efficacy" or as_run.efficacy == programme.efficacy:
            yield _row(prepared, f"{key}.{row.name}", row.value, f"{row.status}: {row.source}")
