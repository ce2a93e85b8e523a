"""What the routes and system-dynamics engines both promise, and the care that they share."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from epi.annual_care import Vaccination, share_on_art
from epi.demography import bundled_demography, bundled_table
from epi.errors import EpidemicError
from epi.fitting import fit
from epi.interface import Intervention, Ratios, Signals
from epi.programmes import Programme
from epi.routes import RoutesEngine
from epi.run import COUNTS, run_outcomes, simulate
from epi.system_dynamics import SystemDynamicsEngine
from epi.world3 import cohort_mortality, stable_demography


@pytest.fixture(params=[RoutesEngine, SystemDynamicsEngine], scope="module")
def engine(request):
    return request.param(bundled_demography("botswana", 1993))


def under(engine, kind, **settings):
    return simulate(engine, 1993, 2010, {"it": Programme(kind=kind, start=1995, **settings)})


def test_without_hiv_every_ratio_is_one_whatever_the_programmes(engine):
    programmes = {kind: Programme(kind=kind, start=1995) for kind in engine.handles}
    for outcome in run_outcomes(engine.with_parameters(initial_prevalence=0), 1993, 2020, programmes):
        assert (outcome.ratios, outcome.people_with_hiv, outcome.aids_deaths) == (Ratios(), 0, 0)


@pytest.mark.parametrize("year", [1985, 2025])
def test_the_base_year_is_the_data_and_leads_smoothly_on(engine, year):
    first, second = run_outcomes(engine, year, year + 1)
    assert (first.ratios.population, first.ratios.labour) == (1, 1)
    assert (first.population, first.hiv_prevalence) == pytest.approx((engine.demography.population, 0.1))
    assert 0.7 < second.new_infections / first.new_infections < 1.4
    assert 0.7 < second.aids_deaths / first.aids_deaths < 1.4


def test_zero_coverage_changes_nothing_and_the_state_is_left_alone(engine):
    state, _ = engine.start(1993)
    saved = pickle.dumps(state)
    idle = [Intervention(kind, kind, 0.0, 0.9) for kind in engine.handles]
    plain = pickle.loads(pickle.dumps(engine)).step(state, 1994, [], Signals())[1]
    assert replace(engine.step(state, 1994, idle, Signals())[1], reached={}) == plain
    assert pickle.dumps(state) == saved


@pytest.mark.parametrize("seed", range(5))
def test_people_are_conserved_under_random_programmes(engine, seed):
    random = np.random.default_rng(seed).random
    engine = engine.with_parameters(initial_prevalence=0.5 * random(), art_progression=random())
    state, before = engine.start(1993)
    for year in range(1994, 2040):
        interventions = [
            Intervention(kind, kind, random(), random(), (), 3e5 * random(), random(), random(), random())
            for kind in sorted(engine.handles)
            if random() < 0.5
        ]
        state, after = engine.step(state, year, interventions, Signals(1, 0.5 + random(), 0.5 + random(), True))
        change = after.details["births"] - after.details["other_deaths"] - after.aids_deaths
        assert after.population == pytest.approx(before.population + change, rel=1e-12)
        assert after.people_with_hiv <= before.people_with_hiv + after.new_infections - after.aids_deaths
        assert state.infected.min() >= 0 and 0 <= after.hiv_prevalence <= 1
        assert all(type(getattr(after, name)) is float and getattr(after, name) >= 0 for name in COUNTS)
        before = after


@pytest.mark.parametrize("kind", ["std", "media", "condoms", "pmtct", "vaccine"])
def test_prevention_lowers_infections_in_step_with_efficacy(engine, kind):
    none, weak, strong = (under(engine, kind, efficacy=level)["new_infections"].sum() for level in (0, 0.3, 0.6))
    assert simulate(engine, 1993, 2010)["new_infections"].sum() == none > weak > strong


def test_art_saves_lives_and_labour_and_less_so_when_it_is_hindered(engine):
    none, full = simulate(engine, 1993, 2010), under(engine, "art", coverage=0.6)
    assert full.at[2010, "on_art"] == pytest.approx(0.6 * full.at[2010, "people_with_hiv"])
    for hindrance in ({"dropout": 0.2}, {"adherence": 0.7}, {"budget": 1e7}):
        hindered = under(engine, "art", coverage=0.6, **hindrance)
        assert full["aids_deaths"].sum() < hindered["aids_deaths"].sum() < none["aids_deaths"].sum()
        assert full.at[2010, "labour_ratio"] > hindered.at[2010, "labour_ratio"] > none.at[2010, "labour_ratio"]
    assert hindered["cost_it"].max() == pytest.approx(1e7)


def test_a_waning_vaccine_prevents_less(engine):
    assert (
        under(engine, "vaccine", waning=0.2)["new_infections"].sum() > under(engine, "vaccine")["new_infections"].sum()
    )


@pytest.mark.parametrize("item", [Intervention("it", "school", 1, 1), Intervention("it", "std", 1, 1, ("miners",))])
def test_what_cannot_be_represented_is_refused(engine, item):
    with pytest.raises(EpidemicError, match="Programme 'it'"):
        engine.step(engine.start(1993)[0], 1994, [item], Signals())


def test_the_defaults_fit_botswana_with_its_art(engine):
    prevalence = bundled_table("prevalence/botswana-unaids.csv").set_index("year")["prevalence"].loc[1993:2020]
    coverage = bundled_table("coverage/botswana-art.csv").set_index("year")["coverage"].to_dict()
    art = {"art": Programme(kind="art", start=2001, coverage=coverage)}
    assert fit(engine, prevalence.to_dict(), 1993, art).rmse < 0.015


def test_art_goes_to_the_sickest_and_dropouts_lose_half_a_year():
    art = Intervention("art", "art", 0.2, 0.8, dropout=0.2)
    assert share_on_art(art, np.array([70.0, 20, 10])) == pytest.approx([0, 0.45, 0.9])


def test_only_newcomers_need_a_course_and_waning_outlasts_the_programme():
    vaccine = Intervention("vaccine", "vaccine", 0.5, 0.8, waning=0.1)
    first = Vaccination().advanced(vaccine, 0.04)
    assert (first.courses, first.advanced(vaccine, 0.04).courses) == pytest.approx((0.5, 0.02))
    assert first.advanced(None, 0.0).protection == pytest.approx(0.5 * 0.8 * 0.9)


@pytest.mark.parametrize("years", [50, 60, 70])
def test_world3_rates_give_about_the_life_expectancy_that_they_are_listed_under(years):
    assert stable_demography(1e6, years).life_expectancy[0, 0] == pytest.approx(years, rel=0.1)
    assert (cohort_mortality(years) > cohort_mortality(years + 5)).all()


def test_a_population_with_replacement_fertility_stays_constant():
    run = simulate(RoutesEngine(stable_demography(1e6, 60)).with_parameters(initial_prevalence=0), 2000, 2050)
    assert run["population"].to_numpy() == pytest.approx(1e6)
