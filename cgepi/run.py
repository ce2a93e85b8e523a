"""Runs a study from its settings to its results."""

from __future__ import annotations

import platform
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from functools import cache
from importlib import metadata
from typing import Any

import numpy as np
import pandas as pd

import epi
from cge.national_accounts import total
from cgepi.analysis.art_benefit import art_net_benefit
from cgepi.analysis.breakdown import breakdown
from cgepi.analysis.value import Valuation
from cgepi.assumptions import assumptions_table, notices
from cgepi.boundary import user_errors
from cgepi.care import fitted_care_cost, with_care_cost
from cgepi.prepared import Prepared, Progress, prepare, quiet
from cgepi.results import Results
from cgepi.simulation import Run, Simulation
from cgepi.study.epidemic_data import fit_table
from cgepi.study.study import Study
from cgepi.study.trends import forecast_tables


@user_errors()
def run_study(study: Study, engine: str | epi.Engine | None = None, progress: Progress | None = None) -> Results:
    """See `Study.run`."""
    progress = progress or quiet
    simulation = start_simulation(study, engine, progress)
    runs = {}
    for name in study.scenarios:
        progress(f"Solving {name}")
        runs[name] = simulation.run(name)
    terms, grid, tables = valuation(simulation), study.analysis.art_benefit, {}
    if terms and len(terms.options) > 1:
        progress("Breaking down value for money")
        tables["breakdown"] = breakdown(simulation, runs, terms)
    if terms and grid:
        progress("Searching ART's coverage and duration")
        tables["art_benefit"] = art_net_benefit(simulation, runs[terms.comparator], grid, terms)
    return collect(simulation, runs, tables)


def start_simulation(study: Study, engine: str | epi.Engine | None = None, progress: Progress = quiet) -> Simulation:
    """Everything up to the scenarios: the inputs, the baseline and the cost of care."""
    simulation = Simulation(prepare(study, engine, progress))
    progress("Compiling the model and solving the baseline")
    simulation.baseline()
    prepared, target = simulation.prepared, study.health.care.fit
    if target is None or prepared.engine is None:
        return simulation
    progress("Fitting the cost of palliative care")
    longer = prepared.given.changed({"years": (study.years[0], target.year)})
    fitting = simulation if target.year in study.span else Simulation(prepare(longer, prepared.engine))
    return simulation.under(with_care_cost(prepared, fitted_care_cost(fitting, target)))


def valuation(simulation: Simulation) -> Valuation | None:
    """The study's terms of comparison. By default the comparator is the first epidemic with care and no programme."""
    prepared, study = simulation.prepared, simulation.prepared.study
    plain = [name for name, scenario in study.scenarios.items() if scenario.epidemic and not scenario.programmes]
    comparator = study.analysis.comparator or min(plain, key=lambda name: not study.scenarios[name].care, default=None)
    if prepared.engine is None or prepared.trends.people is None or comparator is None:
        return None
    options = [name for name, scenario in study.scenarios.items() if scenario.programmes and name != comparator]
    unit_size = study.sam.unit_size or 1.0
    threshold = (
        study.analysis.threshold or simulation.baseline().economy.base.gdp * unit_size / prepared.trends.people / 2
    )
    return Valuation(comparator, (comparator, *options), study.analysis.discount, threshold, unit_size)


def collect(
    simulation: Simulation, runs: Mapping[str, Run], tables: Mapping[str, pd.DataFrame] | None = None
) -> Results:
    """The runs as results, with the record of how they were made."""
    prepared, study, terms = simulation.prepared, simulation.prepared.study, valuation(simulation)
    estimated = {"sam_is_estimated": total(np.ones(len(study.span)))} if prepared.data.bundled else {}
    solves = [
        (name, year, solved.method, solved.iterations, solved.residual)
        for name, run in runs.items()
        for year, solved in zip(study.span, run.path.solved, strict=True)
    ]
    solver = pd.DataFrame(solves, columns=["scenario", "year", "method", "iterations", "residual"])
    tables = {**(tables or {}), "assumptions": assumptions_table(prepared), "solver": solver}
    tables |= forecast_tables(prepared.trends)
    if prepared.fit:
        tables["prevalence_fit"] = fit_table(prepared.fit)
    manifest = {
        "title": study.title,
        "notices": notices(study),
        "unit": study.sam.unit,
        "versions": versions(),
        "inputs": dict(prepared.hashes),
        "settings": study.model_dump(mode="json"),
        "engine": prepared.engine_name,
        "prevalence_rmse": prepared.fit.rmse if prepared.fit else None,
        "valuation": asdict(terms) | {"options": list(terms.options)} if terms else None,
        "solver": _solver_statistics(simulation, runs, solver),
        "roles": {name: role.kind for name, role in prepared.data.roles.items()},
        "labels": dict(prepared.data.sam.labels),
        "notes": _notes(prepared, runs),
    }
    return Results(study.span, {name: run.series | estimated for name, run in runs.items()}, manifest, tables)


@cache
def versions() -> dict[str, str]:
    """The versions of what the results depend on."""
    found = {"python": platform.python_version()}
    for package in ("cgepi", "pyomo", "casadi", "cyipopt-wheels", "cyipopt", "numpy", "scipy", "pandas", "statsmodels"):
        with suppress(metadata.PackageNotFoundError):  # only one of the two cyipopts is there
            found[package] = metadata.version(package)
    return found


def _solver_statistics(simulation: Simulation, runs: Mapping[str, Run], solves: pd.DataFrame) -> dict[str, Any]:
    def largest(variable: str) -> float:
        return max(float(np.abs(run.series[variable][1]).max()) for run in runs.values())

    return {
        "equations": len(simulation.baseline().economy.system.equations),
        "solves": {method: int(count) for method, count in solves["method"].value_counts().items()},
        "iterations": int(solves["iterations"].sum()),
        "largest_residual": float(solves["residual"].max()),
        "largest_walras": largest("walras"),
        "largest_sam_imbalance": largest("sam_imbalance"),
    }


def _notes(prepared: Prepared, runs: Mapping[str, Run]) -> list[str]:
    notes = [*(note for run in runs.values() for note in run.path.economy.notes), *prepared.notes]
    study = prepared.study
    in_use = {name for scenario in study.scenarios.values() for name in scenario.programmes}
    if late := sorted(name for name in in_use if study.programmes[name].start > study.years[1]):
        notes.append(f"These programmes start after the last year, and so do nothing: {', '.join(late)}.")
    if prepared.fit and prepared.fit.unused:
        years = ", ".join(map(str, prepared.fit.unused))
        notes.append(f"Prevalence from before the base year informs only the starting level and trend: {years}.")
    if prepared.fit and len(prepared.fit.assumed):
        notes.append(
            "The table of prevalence is short, so the fit assumes that its trend fades out after its last year."
        )
    for name, run in runs.items():
        if run.linked and (surplus := run.path.economy.inputs.sets["fixed_wage"]):
            factors = ", ".join(map(str, surplus))
            notes.append(
                f"Deaths do not limit {factors}, which the closure leaves unemployed. Use a wage floor for that."
            )
        households, met = run.series["subsistence_met"]
        if short := [household for household, column in zip(households, met.T, strict=True) if column.min() < 1]:
            notes.append(
                f"In '{name}', these cannot afford their subsistence basket in some years: {', '.join(short)}."
            )
    return [note for note in dict.fromkeys(notes) if note not in notices(prepared.study)]
