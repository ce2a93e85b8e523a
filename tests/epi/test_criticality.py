import math

import numpy as np
import pandas as pd
import pytest

from epi.criticality import findings, project_cases, rank
from epi.criticality.formulas import adjusted_life_expectancy, cohort_life_expectancy
from epi.errors import EpidemicError


def country(**changes):
    usual = {"population": 1e6, "life_expectancy": 70, "hiv_prevalence_15_49_pct": 20, "art_coverage_pct": 25}
    return {"country": "A"} | usual | changes


def test_criticality_matches_a_worked_case():
    # Γ_HIV = 37 and Γ_A = 70 + 0.1 × 33 = 73.3, so α = 38.3 and β = 30.3. γ = 0.075, δ = 0.015 and ε = 0.005.
    row = rank(pd.DataFrame([country(case_growth_pct=20)])).table.iloc[0]
    assert row["adjusted_life_expectancy"] == pytest.approx(73.3)
    assert row["relative_criticality"] == pytest.approx(38.3 * 0.09 + 30.3 * 0.005)
    assert row["absolute_criticality"] == pytest.approx(3_598_500)


def test_no_hiv_leaves_life_expectancy_alone():
    assert adjusted_life_expectancy(61.0, 0.0, 0.3) == 61


def test_cohorts_take_the_life_expectancy_of_their_birth_year():
    assert cohort_life_expectancy({1930: 1, 1975: 2, 2000: 1}, {1950: 40, 2000: 60}) == pytest.approx(50)


def test_the_projection_recovers_a_logistic_curve():
    curve = {year: 1e6 / (1 + 50 * math.exp(-0.2 * (year - 1990))) for year in range(1990, 2011)}
    assert project_cases({year: curve[year] for year in range(1990, 2006)}, 2010) == pytest.approx(
        curve[2010], rel=0.01
    )


def test_the_projection_copes_with_flat_and_accelerating_series():
    assert project_cases(dict.fromkeys(range(2000, 2006), 500), 2010) == pytest.approx(500)
    assert 400 < project_cases({2001: 100, 2002: 110, 2003: 130, 2004: 190, 2005: 400}, 2010) < 400 * 2.2**5
    with pytest.raises(EpidemicError, match="four years"):
        project_cases({2004: 1, 2005: 2}, 2010)


def test_criticality_rises_with_prevalence_and_falls_with_art():
    random = np.random.default_rng(0)
    for prevalence, coverage, growth in random.uniform([1, 0, -50], [40, 90, 200], (5, 3)):
        usual = {"hiv_prevalence_15_49_pct": prevalence, "art_coverage_pct": coverage, "case_growth_pct": growth}
        rows = [
            country(**usual),
            country(**usual | {"country": "treated", "art_coverage_pct": coverage + 10}),
            country(**usual | {"country": "worse", "hiv_prevalence_15_49_pct": prevalence + 1}),
        ]
        assert list(rank(pd.DataFrame(rows)).table["country"]) == ["worse", "A", "treated"]


def test_countries_with_gaps_are_listed_and_not_ranked():
    rows = [
        country(region="Sub-Saharan Africa"),
        country(country="B", art_coverage_pct=" ", life_expectancy=None),
        country(country="C", hiv_prevalence_15_49_pct=None, people_with_hiv="5000"),
    ]
    ranking = rank(pd.DataFrame(rows))
    assert ranking.missing.to_numpy().tolist() == [["B", "life_expectancy, art_coverage_pct"]]
    assert ranking.table[["country", "people_with_hiv", "growth_from"]].to_numpy().tolist() == [
        ["A", 100_000, "Sub-Saharan Africa"],
        ["C", 5000, "all regions"],
    ]


def test_a_table_with_nothing_to_rank_still_lists_its_gaps():
    result = findings(pd.DataFrame([country(population=None)]))
    assert result.tables["criticality"].empty and len(result.tables["criticality-missing"]) == 1
    assert not result.checks


def test_every_problem_in_a_table_is_reported():
    rows = [country(art_coverage_pct=140), country(population="many"), country(country=None, people_with_hiv=math.inf)]
    with pytest.raises(EpidemicError) as raised:
        rank(pd.DataFrame(rows))
    for problem in ("A is listed more than once", "'140", "population is 'many'", "row 3 has no country", "'inf'"):
        assert problem in str(raised.value)
    with pytest.raises(EpidemicError, match="no column art_coverage_pct"):
        rank(pd.DataFrame([country()]).drop(columns="art_coverage_pct"))


def test_the_bundled_ranking_accounts_for_every_country():
    ranking = rank()
    assert len(ranking.table) + len(ranking.missing) == 216
    assert ranking.table["country"][0] == "Botswana"
    assert ranking.missing.set_index("country")["missing"]["Ukraine"] == "art_coverage_pct"


def test_the_papers_findings():
    ours = {check.item: check.ours for check in findings().checks}
    assert ours["Botswana's rank with life expectancy by year of birth"] <= 3
    assert ours["African countries among the 15 most critical"] >= 14
    assert ours["Thailand is the most critical in Asia"] == ours["Bahamas is the most critical in North America"] == 1
    assert ours["Tonga is the most critical in Oceania (it lacks data here)"] == 0
