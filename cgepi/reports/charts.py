"""The figures of a run. Against an HIV-free baseline, they are those of Dixon et al. (2004)."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

import pandas as pd

from cgepi.reports.figures import Captioned, Panels, chart_of
from cgepi.reports.names import HIV_UNPLACED, NO_GAIN, Names
from cgepi.results.against_source import COMPARED
from cgepi.results.variables import described
from epi.findings import Chart

#: The reported variable that gives each forecast series its level and unit.
LEVELS = {
    "gdp": "gdp_real",
    "investment": "investment_real",
    "exports": "exports_real",
    "imports": "imports_real",
    "population": "population",
}


def run_charts(names: Names) -> list[Chart | Panels]:
    """Paths over time or, for a single year, changes from the reference scenario."""
    if names.first == names.last:
        variables = ("factor_price", "disposable_income", "activity_output")
        return [_without_reference(names, chart_of(names, name, against=names.reference)) for name in variables]
    results = names.results
    levels = {
        series: (results.table(variable).at[names.first, names.reference], names.units(variable))
        for series, variable in LEVELS.items()
        if variable in results.variables
    }
    per_head = () if names.status_quo else _per_head(names)
    forecasts = forecast_charts(results.details, names.first, levels)
    return [*_epidemic(names), *_economy(names), *per_head, *_households(names), *forecasts]


def _without_reference(names: Names, chart: Captioned | Panels) -> Captioned | Panels:
    if isinstance(chart, Panels) or chart.lines.shape[1] == 1:
        return chart
    return replace(chart, lines=chart.lines.drop(columns=names.scenarios[names.reference]))


def epidemic_chart(names: Names, variable: str) -> Chart:
    """An outcome by scenario, through the source's estimates if there are any."""
    chart, details = chart_of(names, variable), names.results.details
    assert isinstance(chart, Chart)
    if variable == "hiv_prevalence" and "prevalence_fit" in details:
        return replace(chart, points=_fitted_to(names, details["prevalence_fit"]))
    if "against_source" not in details:
        return chart
    rows = details["against_source"].set_index("year")
    source = rows.loc[rows["variable"] == variable.removeprefix("hiv_"), "source"].loc[names.first - 5 : names.last]
    return replace(chart, points=source.to_frame("Official estimate")) if len(source) else chart


def _epidemic(names: Names) -> Iterator[Chart | Panels]:
    if names.results.manifest["engine"]:
        counts = COMPARED if names.status_quo or "against_source" in names.results.details else ("aids_deaths",)
        yield from (epidemic_chart(names, variable) for variable in ("hiv_prevalence", *counts))
        yield chart_of(names, "health_price")


def _fitted_to(names: Names, fit: pd.DataFrame) -> pd.DataFrame:
    """Prevalence that was observed under real programmes need not lie on any scenario's line, so its label says so."""
    treated = names.results.manifest["settings"]["epidemic"]["fit_under"]
    labels = {"observed": "Data, under real programmes" if treated else "Data", "assumed": "Assumed for the fit"}
    return fit.set_index("year").loc[: names.last].filter(labels).dropna(axis=1, how="all").rename(columns=labels)


def _economy(names: Names) -> Iterator[Chart | Panels]:
    results, reference = names.results, names.reference
    yield chart_of(names, "gdp_real")
    if len(names.scenarios) > 1:
        change = chart_of(names, "gdp_real", against=reference)
        yield replace(change, name="gdp-change", title=f"Real GDP against {names.against}")
    if "debt_to_gdp" in results.variables and results.table("debt_to_gdp").std(axis=1).max() > 1e-4:
        yield chart_of(names, "debt_to_gdp", against=reference)
    if "poverty_headcount" in results.variables:
        yield chart_of(names, "poverty_headcount", "", reference if names.status_quo else None)


def _per_head(names: Names) -> Iterator[Chart | Panels]:
    variables, index = names.results.variables, f"{names.first} = 1"
    people = names.table("population") if "population" in variables else 1.0
    each, caption = "per capita" * ("population" in variables), NO_GAIN * names.fewer_people
    for variable in ("gdp_real", "private_consumption_real", "government_consumption_real", "investment_real"):
        per_head = names.table(variable) / people
        if per_head.iloc[0].all() and (each or variable != "gdp_real"):
            name = f"{variable.removesuffix('_real')} {each}".strip().replace("_", "-").replace(" ", "-")
            lines = per_head / per_head.at[names.first, names.scenarios[names.reference]]
            yield Captioned(name, f"{described(variable).title} {each}", "Year", index, lines, caption=caption)
    if "capital_labour_ratio" in variables:
        yield chart_of(names, "capital_labour_ratio")


def _households(names: Names) -> Iterator[Chart | Panels]:
    """Totals, which deaths cannot raise as they do income per head."""
    against = names.reference if len(names.scenarios) > 1 else None
    chart = chart_of(names, "consumption_real" if names.status_quo else "disposable_income", against=against)
    caption = "Each household's total, so it also moves with the number of people."
    yield replace(chart, name="households", caption=f"{caption} {HIV_UNPLACED}" if names.hiv_unplaced else caption)


def forecast_charts(
    details: Mapping[str, pd.DataFrame], base_year: int, levels: Mapping[str, tuple[float, str]]
) -> Iterator[Chart]:
    """Each forecast with its 95% interval and what happened, scaled to the base year's level in `levels`, or to 1."""
    for name, rows in details["forecasts"].groupby("series", sort=False) if "forecasts" in details else ():
        rows = rows.set_index("year")[["actual", "forecast", "low", "high"]].astype(float)
        level, unit = levels.get(name, (1.0, f"{base_year} = 1"))
        rows *= level / rows["forecast"].fillna(rows["actual"])[base_year]
        line, low, high = (rows[column].dropna().to_frame("Forecast") for column in ("forecast", "low", "high"))
        title = f"Forecast of {'GDP' if name == 'gdp' else name}, with its 95% prediction interval"
        yield Chart(f"forecast-{name}", title, "Year", unit, line, rows["actual"].to_frame("Actual"), low, high)
