"""A run's main findings, in sentences and in one small table."""

from __future__ import annotations

import pandas as pd

from cgepi.reports.exhibit import Exhibit, written
from cgepi.reports.names import Names
from cgepi.reports.value_tables import has_options


def summary(names: Names) -> Exhibit:
    """The last year of each scenario."""
    results, last = names.results, names.last

    def change(variable: str) -> pd.Series:
        totals = names.table(variable, last).sum()
        return totals / totals[names.scenarios[names.reference]] - 1

    columns = {"Real GDP": change("gdp_real"), "Consumption": change("private_consumption_real")}
    if results.manifest["engine"]:
        columns["Population"] = change("population")
        columns["Prevalence"] = names.table("hiv_prevalence", last).iloc[0]
        columns["All AIDS deaths"] = names.table("aids_deaths").iloc[1:].sum()
    else:
        columns["Disposable income"] = change("disposable_income")
        columns["Real exchange rate"] = change("real_exchange_rate")
    styles = {"Prevalence": "percent", "All AIDS deaths": "whole"}
    note = f"Changes are from '{names.scenarios[names.reference]}'."
    return Exhibit(f"Results in {last}", note, pd.DataFrame(columns), "change", styles)


def _moved(change: float) -> str:
    return "unchanged" if abs(change) < 5e-5 else f"{abs(change):.{1 if abs(change) >= 0.01 else 2}%} {'higher' if change > 0 else 'lower'}"


def headlines(names: Names) -> list[str]:
    """What the epidemic or the shocks do, and what each programme buys."""
    results, table, terms = names.results, summary(names).table, names.results.manifest["valuation"]
    against, lines = names.scenarios[names.reference], []
    for name in [terms["comparator"]] if terms else results.scenarios:
        if name != names.reference:
            row = table.loc[names.scenarios[name]]
            people = f", the population {_moved(row['Population'])}" if "Population" in row else ""
            lines.append(
                f"In '{names.scenarios[name]}', real GDP in {names.last} is {_moved(row['Real GDP'])}{people} and private "
                f"consumption {_moved(row['Consumption'])}, against '{against}'."
            )
    if has_options(names):
        for name, row in results.value_for_money().iloc[1:].iterrows():
            cost, gdp = (f"{written(abs(row[key]), names.money)} {names.unit}" for key in ("cost_fixed", "gdp_gained"))
            deaths = f"{'averts' if row['deaths_averted'] >= 0 else 'adds'} {abs(row['deaths_averted']):,.0f} deaths"
            lines.append(
                f"'{names.scenarios[name]}' {deaths}. In present value it {'costs' if row['cost_fixed'] > 0 else 'saves'} "
                f"{cost} at fixed prices, net of care, and {'adds' if row['gdp_gained'] >= 0 else 'loses'} {gdp} of GDP."
            )
    return lines
