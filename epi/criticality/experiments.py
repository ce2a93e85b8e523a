"""The ranking as tables and figures, and the paper's findings beside ours."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from epi.bundled import bundled_table
from epi.criticality.formulas import cohort_life_expectancy, project_cases
from epi.criticality.ranking import HORIZON, Ranking, rank, regional_cases
from epi.demography import bundled_demography
from epi.findings import Chart, Check, Findings, stated

SOURCE = "Managing the HIV/AIDS Pandemic, models A and B"
YEAR, SHOWN = 2005, 15
#: The paper's most critical country in each continent.
MOST_CRITICAL = {
    "Africa": "Botswana",
    "Asia": "Thailand",
    "Oceania": "Tonga",
    "Europe": "Ukraine",
    "North America": "Bahamas",
    "South America": "Guyana",
}


def findings(countries: pd.DataFrame | None = None) -> Findings:
    """The ranking of a table (see `rank`). With none, that of the bundled figures, checked against the paper."""
    ranking = rank(countries)
    found = Findings({"criticality": ranking.table, "criticality-missing": ranking.missing}, _bars(ranking.table))
    if countries is not None:
        return found
    bundled = bundled_table("criticality/countries.csv")
    table = ranking.table.merge(bundled[["country", "continent", "population"]])
    leaders = table.drop_duplicates("continent")[["continent", "country", "rank", "relative_criticality"]]
    leaders = leaders.assign(paper=leaders["continent"].map(MOST_CRITICAL))
    return replace(
        found,
        tables=found.tables | {"criticality-by-continent": leaders},
        charts=[*found.charts, _projection()],
        checks=_checks(table, rank_by_cohort(bundled)),
    )


def rank_by_cohort(bundled: pd.DataFrame) -> Ranking:
    """The ranking with life expectancy by year of birth. One age structure, the bundled one, stands in for all."""
    people = {YEAR - age: count for age, count in enumerate(bundled_demography("botswana", YEAR).people.sum(axis=0))}
    history = bundled_table("criticality/life_expectancy.csv").set_index("country").rename(columns=int)
    by_cohort = {country: cohort_life_expectancy(people, years) for country, years in history.iterrows()}
    return rank(bundled.assign(life_expectancy=bundled["country"].map(by_cohort)))


def _bars(table: pd.DataFrame) -> list[Chart]:
    charts = []
    for kind, unit in (("relative", "Years of life lost per head"), ("absolute", "Years of life lost")):
        top = table.set_index("country")[f"{kind}_criticality"].nlargest(SHOWN).to_frame(unit)
        charts.append(Chart(f"{kind}-criticality", f"{kind.title()} criticality", "Country", unit, top, bars=True))
    return charts if len(table) else []


def _projection() -> Chart:
    history = regional_cases()
    history /= history.loc[YEAR]
    years = range(YEAR, YEAR + HORIZON + 1)
    ahead = pd.DataFrame(
        {name: [project_cases(cases, year) for year in years] for name, cases in history.items()}, years
    )
    lines = pd.concat([history.drop(YEAR), ahead])
    return Chart("case-projection", f"Cases, and their logistic projection from {YEAR}", "Year", f"{YEAR} = 1", lines)


def _checks(table: pd.DataFrame, by_cohort: Ranking) -> list[Check]:
    ranks, top = table.set_index("country")["rank"], table.head(SHOWN)
    leader, cohort_ranks = MOST_CRITICAL["Africa"], by_cohort.table.set_index("country")["rank"]
    numbers = {
        f"{leader}'s rank by relative criticality": (1, ranks[leader]),
        f"{leader}'s rank with life expectancy by year of birth": (1, cohort_ranks[leader]),
        "countries with all the data": (108, len(table)),
        f"African countries among the {SHOWN} most critical": (14, (top["continent"] == "Africa").sum()),
    }
    gain = table["adjusted_life_expectancy"] - table["life_expectancy"]
    correlation = gain.corr(table["people_with_hiv"] / table["population"])
    largest = table.nsmallest(SHOWN, "absolute_rank")
    claims = {
        "removing HIV never lowers life expectancy": (gain >= 0).all(),
        "the gain in life expectancy is proportional to prevalence (correlation over 0.95)": correlation > 0.95,
        "absolute criticality favours large countries": largest["population"].median() > top["population"].median(),
    }
    first = table.drop_duplicates("continent").set_index("continent")["country"]
    for continent, country in MOST_CRITICAL.items():
        note = "" if country in ranks else " (it lacks data here)"
        claims[f"{country} is the most critical in {continent}{note}"] = first[continent] == country
    checks = [Check(SOURCE, item, float(published), float(ours)) for item, (published, ours) in numbers.items()]
    return checks + stated(SOURCE, claims)
