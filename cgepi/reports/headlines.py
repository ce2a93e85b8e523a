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
    return (
        "unchanged"
        if abs(change) < 5e-5
        else f"{abs(change):.{1 if abs(change) >= 0.01 else 2}%} {'higher' if change > 0 else 'lower'}"
    )


def headlines(names: Names) -> list[str]:
    """What the epidemic or the shocks do, and what each programme buys."""
    results, table, terms = names.results, summary(names).table, names.results.manifest["valuation"]
    against, lines = names.scenarios[names.reference], []
    for name in [terms["comparator"]] if terms else results.scenarios:
        if name != names.reference:
            title = names.scenarios[name]
            moved = {column: _moved(change) for column, change in table.loc[title].items()}
            people = f", the population {moved['Population']}" if "Population" in moved else ""
            lines.append(
                f"In '{title}', real GDP in {names.last} is {moved['Real GDP']}{people} and private consumption "
                f"{moved['Consumption']}, against '{against}'."
            )
    for name, row in results.value_for_money().iloc[1:].iterrows() if has_options(names) else ():
        deaths = _signed(row["deaths_averted"], "averts", "adds", "whole")
        cost = _signed(row["cost_fixed"], "costs", "saves", names.money)
        gdp = _signed(row["gdp_gained"], "adds", "loses", names.money)
        lines.append(
            f"'{names.scenarios[name]}' {deaths} deaths. In present value it {cost} {names.unit} at fixed prices, "
            f"net of care, and {gdp} of GDP."
        )
    return lines


def _signed(value: float, positive: str, negative: str, style: str) -> str:
    return f"{positive if value >= 0 else negative} {written(abs(value), style)}"
