"""Countries ranked by the years of life that HIV is about to cost them."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from epi.bundled import bundled_table
from epi.criticality.formulas import adjusted_life_expectancy, life_with_hiv, project_cases
from epi.errors import EpidemicError

PREVALENCE, COVERAGE = "hiv_prevalence_15_49_pct", "art_coverage_pct"
#: The numeric columns, with the lowest and highest values that they may hold.
REQUIRED = {"population": (1, math.inf), "life_expectancy": (15, 100), PREVALENCE: (0, 100), COVERAGE: (0, 100)}
OPTIONAL = {"people_with_hiv": (0, math.inf), "case_growth_pct": (-100, math.inf)}
#: Assumed: cases of all ages are adult prevalence times this share of the population, about the share aged 15-49.
ADULT_SHARE = 0.5
#: Criticality looks this many years ahead.
HORIZON = 5
POOLED = "all regions"


@dataclass(frozen=True, eq=False)
class Ranking:
    """`table` has the ranked countries, most critical first. `missing` has the rest, with what each one lacks."""

    table: pd.DataFrame
    missing: pd.DataFrame


def rank(countries: pd.DataFrame | None = None) -> Ranking:
    """Rank a table of countries by relative criticality, or the bundled figures for 2005 if there is none.

    The table needs `country`, `population`, `life_expectancy`, `hiv_prevalence_15_49_pct` and `art_coverage_pct`. It
    may have `people_with_hiv`, which replaces the estimate from prevalence, and `case_growth_pct`, the growth in cases
    over five years, which replaces the projection for its `region`.
    """
    table = _checked(bundled_table("criticality/countries.csv") if countries is None else countries)
    lacking = table[list(REQUIRED)].isna()
    lacking[PREVALENCE] &= table["people_with_hiv"].isna()
    incomplete = lacking.any(axis=1)
    gaps = [", ".join(lacking.columns[row]) for row in lacking[incomplete].to_numpy()]
    missing = pd.DataFrame({"country": table.loc[incomplete, "country"].to_numpy(), "missing": gaps})
    return Ranking(_ranked(table[~incomplete]), missing)


def regional_cases() -> pd.DataFrame:
    """Cases by year in the countries of each region that have a bundled history, and in all of them together."""
    history = bundled_table("criticality/history.csv").merge(
        bundled_table("criticality/countries.csv")[["country", "region"]]
    )
    cases = history.assign(cases=_cases(history)).pivot_table("cases", "year", "region", aggfunc="sum")
    return cases.assign(**{POOLED: cases.sum(axis=1)})


def _cases(table: pd.DataFrame) -> pd.Series:
    return ADULT_SHARE * table["population"] * table[PREVALENCE] / 100


def _ranked(table: pd.DataFrame) -> pd.DataFrame:
    """Relative criticality is ζ = α (γ + δ) + β ε, and absolute criticality is ζ P.

    α and β are the years lost to an untreated and a treated case. γ is today's untreated cases, and δ and ε the coming
    untreated and treated ones, each per head of today's population.
    """
    history = regional_cases()
    last = history.index[-1]
    projected = {name: project_cases(cases, last + HORIZON) / cases[last] - 1 for name, cases in history.items()}
    source = table["region"].where(table["region"].isin(list(projected)), POOLED)
    growth = (table["case_growth_pct"] / 100).fillna(source.map(projected).astype(float))

    cases, life = table["people_with_hiv"].fillna(_cases(table)), table["life_expectancy"]
    infected, treated = cases / table["population"], table[COVERAGE] / 100
    adjusted = adjusted_life_expectancy(life, infected, treated)
    untreated_loss, treated_loss = adjusted - life_with_hiv(life, 0.0), adjusted - life_with_hiv(life, 1.0)
    coming = infected * growth.clip(lower=0)  # where cases fall, no lost years are given back
    relative = untreated_loss * (1 - treated) * (infected + coming) + treated_loss * treated * coming
    result = pd.DataFrame(
        {
            "rank": relative.rank(ascending=False, method="min").astype(int),
            "country": table["country"],
            "relative_criticality": relative,
            "absolute_criticality": relative * table["population"],
            "absolute_rank": (relative * table["population"]).rank(ascending=False, method="min").astype(int),
            "life_expectancy": life,
            "adjusted_life_expectancy": adjusted,
            "people_with_hiv": cases,
            "case_growth_pct": 100 * growth,
            "growth_from": source.where(table["case_growth_pct"].isna(), "the table"),
        }
    )
    return result.sort_values(["rank", "country"], ignore_index=True)


def _checked(given: pd.DataFrame) -> pd.DataFrame:
    """The columns that are used, as numbers, with every problem reported at once."""
    if given.columns.has_duplicates:
        raise EpidemicError(f"Country table: column '{given.columns[given.columns.duplicated()][0]}' is there twice.")
    if absent := [name for name in ("country", *REQUIRED) if name not in given]:
        raise EpidemicError(
            f"Country table: there is no column {', '.join(absent)} (its columns: {', '.join(map(str, given))}). Add "
            "or rename it; cells may be left empty."
        )
    table = given.reindex(columns=["country", "region", *REQUIRED, *OPTIONAL]).reset_index(drop=True)
    table = table.astype(object).map(lambda cell: (cell.strip() or None) if isinstance(cell, str) else cell)
    names = table["country"]
    problems = [f"data row {row + 1} has no country" for row in table.index[names.isna()]]
    problems += [f"{name} is listed more than once" for name in names[names.duplicated()].dropna().unique()]
    for column, (low, high) in (REQUIRED | OPTIONAL).items():
        numbers = pd.to_numeric(table[column], errors="coerce").astype(float)
        wrong = table[column].notna() & ~(np.isfinite(numbers) & numbers.between(low, high))
        allowed = f"from {low} to {high}" if high < math.inf else f"of {low} or more"
        problems += [
            f"{name}: {column} is '{cell}', not a number {allowed}"
            for name, cell in zip(names[wrong], table[column][wrong], strict=True)
        ]
        table[column] = numbers
    crowded = names[table["people_with_hiv"] > table["population"]]
    problems += [f"{name}: people_with_hiv is more than population" for name in crowded]
    if problems:
        listed = "".join(f"\n  {problem}" for problem in problems)
        raise EpidemicError(f"Country table:{listed}\nCorrect these. Leave a cell empty if its value is unknown.")
    return table
