"""Runs a study from its settings to its results."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

import epi
from cge.national_accounts import total
from cgepi.analysis.art_benefit import art_net_benefit
from cgepi.analysis.breakdown import breakdown
from cgepi.analysis.value import Valuation
from cgepi.assumptions import assumptions_table
from cgepi.boundary import user_errors
from cgepi.care import fitted_care_cost, with_care_cost
from cgepi.manifest import manifest_of
from cgepi.prepared import Progress, prepare, quiet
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
        tables["art_benefit"] = art_net_benefit(simulation, grid, terms)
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
    fitting = simulation
    if target.year not in study.span:
        longer = prepared.given.changed({"years": (study.years[0], target.year)})
        fitting = Simulation(prepare(longer, prepared.engine))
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
    baseline = simulation.baseline(study.closure_of(study.scenarios[comparator]))
    threshold = study.analysis.threshold or baseline.economy.base.gdp * unit_size / prepared.trends.people / 2
    cpi = baseline["cpi"][:, 0].tolist()
    return Valuation(comparator, (comparator, *options), study.analysis.discount, threshold, unit_size, cpi)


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
    manifest = manifest_of(simulation, runs, terms, solver)
    return Results(study.span, {name: run.series | estimated for name, run in runs.items()}, manifest, tables)
