"""A run's main findings, in sentences and in one small table, and what to keep in mind when reading them."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from cgepi.reports.exhibit import Exhibit, roughly
from cgepi.reports.names import Names
from cgepi.reports.value_tables import has_options

#: A rise in a direct tax rate that is large enough to need a word of warning.
STEEP_TAX_RISE = 0.1


def summary(names: Names) -> Exhibit:
    """The last year of each scenario."""
    results, last = names.results, names.last
    deaths = f"AIDS deaths after {names.first}"

    def change(variable: str) -> pd.Series:
        totals = names.table(variable, last).sum()
        return totals / totals[names.scenarios[names.reference]] - 1

    columns = {"Real GDP": change("gdp_real"), "Consumption": change("private_consumption_real")}
    if results.manifest["engine"]:
        columns["Population"] = change("population")
        columns["Prevalence"] = names.table("hiv_prevalence", last).iloc[0]
        columns[deaths] = names.table("aids_deaths").iloc[1:].sum()
    else:
        columns["Disposable income"] = change("disposable_income")
        columns["Real exchange rate"] = change("real_exchange_rate")
    styles = {"Prevalence": "percent", deaths: "whole"}
    return Exhibit(f"Results in {last}", f"Changes are from {names.against}.", pd.DataFrame(columns), "change", styles)


def _moved(change: float) -> str:
    return (
        "unchanged"
        if abs(change) < 5e-5
        else f"{abs(change):.{1 if abs(change) >= 0.01 else 2}%} {'higher' if change > 0 else 'lower'}"
    )


def headlines(names: Names) -> list[str]:
    """What the epidemic or the shocks do, and what each programme buys."""
    results, table, terms = names.results, summary(names).table, names.results.manifest["valuation"]
    lines = []
    for name in [terms["comparator"]] if terms else results.scenarios:
        if name != names.reference:
            title = names.scenarios[name]
            moved = {column: _moved(change) for column, change in table.loc[title].items()}
            people = f", the population {moved['Population']}" if "Population" in moved else ""
            lines.append(
                f"In '{title}', real GDP in {names.last} is {moved['Real GDP']}{people} and private consumption "
                f"{moved['Consumption']}, against {names.against}."
            )
    for name, row in results.value_for_money().iloc[1:].iterrows() if has_options(names) else ():
        deaths = _signed(round(row["deaths_averted"]), "averts", "adds")
        cost, gdp = (
            _signed(row["cost_fixed"], "costs", "saves"),
            _signed(row["gdp_gained"], "raises GDP by", "cuts GDP by"),
        )
        lines.append(
            f"'{names.scenarios[name]}' {deaths} deaths by {names.last}. In present value it {cost} {names.unit}, "
            f"net of care, and {gdp} {names.unit}."
        )
    return lines


def _signed(value: float, positive: str, negative: str) -> str:
    return f"{positive if value >= 0 else negative} {roughly(abs(value))}"


def cautions(names: Names) -> list[str]:
    """How much was assumed, and the results that are easily misread."""
    counts = names.results.details["assumptions"]["status"].value_counts()
    origins = ", ".join(f"{counts.get(status, 0)} {status}" for status in ("published", "fitted", "assumed"))
    lines = [f"The settings behind these results are listed under Assumptions: {origins}."]
    if has_options(names):
        comparator = names.scenarios[names.results.manifest["valuation"]["comparator"]]
        lines.append(
            f"Programmes are compared with '{comparator}', and nothing after {names.last} is counted. A death put off "
            "beyond then counts as averted, which favours treatment over prevention."
        )
    return [*lines, *_prevention_with_art(names), *_richer_per_head(names), *_steep_taxes(names)]


def _prevention_with_art(names: Names) -> Iterator[str]:
    settings = names.results.manifest["settings"]
    for scenario in settings["scenarios"].values():
        if {"art"} < {settings["programmes"][name]["kind"] for name in scenario["programmes"]}:
            yield (
                "ART covers a share of the people with HIV, so preventing infections also cuts the places on ART. "
                "Beside ART, prevention may therefore seem to avert few deaths, or to add some."
            )
            return


def _richer_per_head(names: Names) -> Iterator[str]:
    if names.with_hiv and names.reference not in names.with_hiv:
        gdp, people = (names.table(v, names.last, relative=True).iloc[0] for v in ("gdp_real", "population"))
        if (rise := ((gdp / people)[people < 1] - 1).max()) >= 0.005:
            yield (
                f"Real GDP per head is up to {rise:.0%} above {names.against}, because the population falls by more "
                "than output. That is no gain from AIDS. Totals are the sturdier results."
            )


def _steep_taxes(names: Names) -> Iterator[str]:
    if "direct_tax_rate" in names.results.variables:
        rates = names.results.table("direct_tax_rate", year=names.last)
        if (rise := rates.sub(rates[names.reference], axis=0).max(axis=None)) >= STEEP_TAX_RISE:
            yield (
                f"Direct tax rates in {names.last} are up to {100 * rise:.0f} points above {names.against}. That "
                "follows from the study's closure and shocks, and is no forecast of policy."
            )
