import numpy as np
import pytest

from epi.errors import EpidemicError
from epi.parts.world3 import stable_demography
from epi.routes import RoutesEngine, country_engine, country_names
from epi.routes.calibration import fit_country
from epi.routes.countries import programme, project
from epi.routes.parameters import RoutesParameters, country_settings
from epi.routes.transmission import forces


def test_the_hazards_are_the_papers_equations():
    p = RoutesParameters(risk_to_women=0.002, risk_between_men=0.005, injections_per_year=50)
    people, cases = np.array([900.0, 100, 700, 200, 100]), np.array([[90.0, 30, 35, 60, 20]])
    sex, between_men, needles = forces(p, 100, people, cases, cases)[:, 0]
    assert sex == pytest.approx([0.2 * 95 / 1000] * 2 + [0.1 * 120 / 900] * 2 + [0])
    assert between_men == pytest.approx([0, 0, 0, 0, 0.5 * 0.2])
    assert needles == pytest.approx(np.array([0, 1, 0, 1, 0]) * 50 * 0.35 * 0.0067 * 0.3)


def test_deaths_are_the_infections_of_nine_years_before():
    demography = stable_demography(1e6, 70)
    demography.mortality[:] = 1e-12
    run = project(RoutesEngine(demography))
    assert run["aids_deaths"].to_numpy()[10:] == pytest.approx(run["new_infections"].to_numpy()[1:-9])


def test_full_condom_use_ends_the_sexual_epidemic_but_not_that_by_needles():
    condoms = {"final_condom_use": 1, "condom_years": 1}
    cases = project(country_engine("south-africa", **condoms))
    assert (
        cases.at[2008, "adults_with_hiv"] > 0 == cases.at[2009, "adults_with_hiv"] == cases.at[2020, "people_with_hiv"]
    )
    assert project(country_engine("russia", **condoms)).at[2050, "infections_needles"] > 1000


def test_art_that_neither_slows_nor_protects_changes_no_deaths():
    engine = country_engine("russia", art_progression=1, art_caution=0)
    treated = project(engine, programme("art", efficacy=0, adherence=0.5))
    assert treated["aids_deaths"].to_numpy() == pytest.approx(project(engine)["aids_deaths"].to_numpy())


def test_resistance_arises_from_poor_adherence_and_then_spreads_by_itself():
    engine = country_engine("india")
    assert project(engine, programme("art"))["resistant"].max() == 0
    run = project(engine, programme("art", adherence=0.8, end=2015))
    assert run.at[2015, "resistant"] == pytest.approx(0.2 * 0.05 * run.at[2014, "people_with_hiv"], rel=0.1)
    assert run.at[2050, "resistant"] > run.at[2015, "resistant"]


@pytest.mark.parametrize("country", country_names())
def test_the_stored_fits_can_be_rerun(country):
    stored = {name: row.value for name, row in country_settings(country).items() if row.status == "fitted"}
    assert fit_country(country) == pytest.approx(stored, rel=1e-3)


def test_a_country_fills_in_settings_with_their_sources_and_yields_to_the_user():
    rows = {row.name: row for row in RoutesParameters(country="russia", condom_use=0.6).provenance()}
    assert (rows["injections_per_year"].status, rows["injecting_share"].status) == ("fitted", "published")
    assert (rows["condom_use"].value, rows["condom_use"].source) == (0.6, "set in the study")


def test_naming_a_country_later_brings_its_settings():
    engine = RoutesEngine(stable_demography(1e6, 70)).with_parameters(country="russia", condom_use=0.6)
    assert engine.parameters == RoutesParameters(country="russia", condom_use=0.6)
    assert engine.with_parameters(country="india").parameters == RoutesParameters(country="india", condom_use=0.6)


def test_bad_settings_are_explained():
    with pytest.raises(EpidemicError, match="Use one of south-africa"):
        country_engine("atlantis")
    with pytest.raises(EpidemicError, match="no country 'atlantis'"):
        country_engine("india").with_parameters(country="atlantis")
    with pytest.raises(EpidemicError, match="sum to more than 1"):
        country_engine("united-states", msm_share_of_cases=0.9)
    with pytest.raises(EpidemicError, match="more cases than people"):
        country_engine("united-states", initial_prevalence=0.2).start(2000)
    with pytest.raises(EpidemicError, match="msm_share is 0"):
        country_engine("india", msm_share_of_cases=0.1).start(2000)


def test_the_papers_findings(paper_findings):
    found = paper_findings("routes")
    in_words = [check for check in found.checks if check.published == 1]
    assert {check.item for check in in_words if not check.ours} == {
        "united-states: ART that does not cut transmission adds under 10% to cases",
        "With poor adherence cases rise again",
    }
    assert all(check.ours == pytest.approx(check.published, rel=0.02) for check in found.checks if check.fitted)
    surveys = found.tables["routes-antenatal"].query("fitted")
    assert np.sqrt(((surveys["modelled"] - surveys["surveyed"]) ** 2).mean()) < 0.015
    assert all(np.isfinite(chart.lines.to_numpy()).all() for chart in found.charts)
