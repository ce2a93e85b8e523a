import math
import re

import numpy as np
import pandas as pd
import pytest

from epi.agents import AgentEngine, paper_engine, replicates
from epi.agents.care import discovery_dates
from epi.agents.funding import Funding
from epi.agents.parameters import AgentParameters
from epi.agents.pools import Pool, form_ties
from epi.agents.start import found
from epi.agents.twin import ADULT, PREGNANCY, Twin
from epi.demography import bundled_demography
from epi.errors import EpidemicError
from epi.interface import Signals
from epi.programmes import Programme
from epi.run import active, simulate

FIRST, LAST = 1993, 2013
DEMOGRAPHY = bundled_demography("botswana", FIRST)
ENGINE = AgentEngine(DEMOGRAPHY, AgentParameters(agents=8000, initial_prevalence=0.16, transmission=0.005))
AGENT = DEMOGRAPHY.population / 8000
INFECTIONS = ["steady", "casual", "sex_work", "between_men", "needles", "mothers"]


def run(engine=ENGINE, last=LAST, **programmes):
    given = {kind: Programme(**{"kind": kind, "start": 2000} | more) for kind, more in programmes.items()}
    return simulate(engine, FIRST, last, given)


def twin(years=40, **changes):
    return Twin(DEMOGRAPHY, ENGINE.with_parameters(**changes).parameters.society, FIRST, years)


@pytest.fixture(scope="module")
def untreated():
    return run()


@pytest.mark.parametrize("slope", [3e-4, 8e-4])
def test_hiv_free_agents_live_the_closed_form_span(slope):
    expected = math.sqrt(math.pi / (2 * slope))
    people = twin(life_expectancy=expected, agents=20_000)
    lives = (people.died - people.born)[20_000:]
    assert lives.mean() == pytest.approx(expected, abs=3 * lives.std() / math.sqrt(len(lives)))
    assert (lives > 40).mean() == pytest.approx(math.exp(-slope * 40**2 / 2), abs=0.01)


def test_the_twin_follows_the_life_table_and_a_cohort_projection():
    people = twin(years=20, agents=50_000)
    girls = (people.died - people.born)[50_000:][people.female[50_000:]]
    assert girls.mean() == pytest.approx(DEMOGRAPHY.life_expectancy[0, 0], abs=3 * girls.std() / math.sqrt(len(girls)))

    cohorts, rates = DEMOGRAPHY.people, DEMOGRAPHY.mortality
    for year in range(FIRST + 1, FIRST + 21):
        aged = cohorts[:, :-1] * np.exp(-(rates[:, :-1] + rates[:, 1:]) / 2)
        births = (cohorts[0] + np.append(0, aged[0])) / 2 @ DEMOGRAPHY.fertility_in(year)
        cohorts = np.column_stack([births * np.array([0.49, 0.51]) * np.exp(-rates[:, 0] / 2), aged])
    assert people.scale * (people.died > FIRST + 20).sum() == pytest.approx(cohorts.sum(), rel=0.01)


def test_babies_have_living_mothers_and_come_nine_months_apart():
    people = twin()
    babies = pd.DataFrame({"mother": people.mother, "born": people.born})[8000:]
    assert people.female[babies["mother"]].all()
    assert (people.died[babies["mother"]] > babies["born"]).all()
    assert babies.groupby("mother")["born"].diff().min() >= PREGNANCY


def test_a_longer_twin_begins_as_a_shorter_one():
    short, long = twin(years=5), twin(years=12)
    size = len(short.born)
    assert np.array_equal(short.died, long.died[:size])
    assert np.array_equal(short.trait("vaccine"), long.trait("vaccine")[:size])


def test_relationships_join_living_adults_and_steady_ones_are_exclusive():
    society = twin()
    people = found(society, ENGINE.parameters)
    people.died[::5] = FIRST - 1
    ties = form_ties(people, society, FIRST)
    for kind, (first, second) in ties.items():
        both = np.concatenate([first, second])
        assert len(both) and (first != second).all(), kind
        assert (people.died[both] > FIRST - 1).all() and (FIRST - society.born[both] >= ADULT).all(), kind
    for kind in ("steady", "casual", "sex_work"):
        assert society.female[ties[kind][0]].all() and not society.female[ties[kind][1]].any()
    assert not society.female[np.concatenate(ties["between_men"])].any()
    assert np.bincount(np.concatenate(ties["steady"])).max() == 1


def test_a_pool_pairs_nearly_everyone_and_one_death_disturbs_few_pairs():
    random = np.random.default_rng(0)
    pool, free = Pool(np.arange(5000), np.arange(5000, 10_000), random.random(5000)), random.random(10_000) < 0.7
    before = set(zip(*pool.pairs(free), strict=True))
    assert len(before) > 0.95 * free.sum() / 2
    assert len(pool.pairs(free, cut=0.25)[0]) / len(before) == pytest.approx(0.75, abs=0.02)
    free[min(before)[0]] = False
    assert len(before - set(zip(*pool.pairs(free), strict=True))) < 0.01 * len(before)


@pytest.mark.parametrize("seed", range(6))
def test_cases_are_conserved_whatever_the_settings(seed):
    random = np.random.default_rng(seed)
    engine = ENGINE.with_parameters(
        seed=seed,
        agents=int(random.integers(200, 1500)),
        initial_prevalence=random.uniform(0, 0.8),
        transmission=[0.004, 0.05, 1.0][seed % 3],
        vulnerability=[None, 4.0][seed % 2],
        sex_worker_share=random.choice([0, 0.1]),
    )
    given = {kind: {"coverage": random.random(), "efficacy": random.random()} for kind in sorted(engine.handles)}
    given["art"] |= {"dropout": random.random(), "adherence": random.random()}
    given["vaccine"] |= {"waning": random.random()}
    programmes = {kind: Programme(kind=kind, start=1996, end=2025, **more) for kind, more in given.items()}
    state, before = engine.start(FIRST)
    agent = DEMOGRAPHY.population / engine.parameters.agents
    for year in range(FIRST + 1, 2031):
        state, now = engine.step(state, year, active(programmes, year), Signals())
        died = agent * np.count_nonzero(np.isfinite(state.people.infected_at) & (np.ceil(state.people.died) == year))
        assert now.people_with_hiv == pytest.approx(before.people_with_hiv + now.new_infections - died, abs=1e-3)
        assert sum(now.details[f"infections_{route}"] for route in INFECTIONS) == pytest.approx(now.new_infections)
        assert now.on_art + now.symptomatic + now.untreated_aids <= now.people_with_hiv * (1 + 1e-12)
        assert now.aids_deaths <= died * (1 + 1e-12) and now.life_years_lost >= 0
        assert all(type(ratio) is float and 0 <= ratio <= 1 for ratio in vars(now.ratios).values())
        before = now


def test_art_that_cuts_no_transmission_leaves_more_people_with_hiv(untreated):
    assert (
        run(art={"coverage": 0.5, "efficacy": 0.0}).loc[LAST, "people_with_hiv"]
        > untreated.loc[LAST, "people_with_hiv"]
    )


def test_resistance_needs_three_years_of_poor_adherence():
    full, lax = (run(art={"coverage": 0.9, "adherence": share}) for share in (1, 0.6))
    assert not full["resistant"].any()
    assert not lax.loc[:2002, "resistant"].any() and lax.loc[2003, "resistant"] > 0


def test_resistance_arises_at_the_papers_rate():
    engine = ENGINE.with_parameters(transmission=0, risk_at_birth=0, breastfeeding_risk=0, initial_prevalence=0.7)
    result = run(engine, 1997, art={"start": 1994, "adherence": 0.0}).loc[1997]
    cases = result["people_with_hiv"] / AGENT
    assert result["resistant"] / result["people_with_hiv"] == pytest.approx(0.05, abs=3 * math.sqrt(0.05 / cases))


def test_the_resistant_strain_displaces_the_other_and_escapes_the_first_vaccine():
    engine = ENGINE.with_parameters(transmission=1.0)
    state, _ = engine.start(FIRST)
    cases = state.people.with_hiv(FIRST)
    state.people.resistant[cases[::2]] = True
    after = engine.step(state, FIRST + 1, [], Signals())[0].people
    assert after.resistant[cases[1::2]].any() and after.resistant[after.infected_at > FIRST].any()

    state.people.courses[:], state.people.immunity[:] = 1, 1.0
    after = engine.with_parameters(vaccine_research_from=FIRST).step(state, FIRST + 1, [], Signals())[0].people
    new = np.isfinite(after.infected_at) & (after.infected_at > FIRST)
    assert new.any() and after.resistant[new].all()


def test_funding_limits_art():
    funding = Funding(year=2000, gdp=3e9, gdp_growth=0.03)
    assert funding.money(2000) == pytest.approx(1.5e6 + 8.5e6)
    assert funding.patients(2010) == pytest.approx((1.5e6 * 1.03**10 + 8.5e6 * 1.05**10) / (1100 * 1.02**10))
    funded = run(ENGINE.with_parameters(funding=dict(funding)), art={})
    assert 0 <= funding.patients(2010) - funded.loc[2010, "on_art"] < AGENT


def test_a_vaccine_reaches_its_ceiling():
    lasting = run(vaccine={"coverage": 0.6})
    assert lasting.loc[LAST, "vaccinated"] / lasting.loc[LAST, "adults"] == pytest.approx(0.6, abs=0.02)
    assert lasting.loc[LAST, "vaccinated"] < lasting["reached_vaccine"].sum() < 1.3 * lasting.loc[LAST, "vaccinated"]


def test_a_vaccine_waits_for_its_random_discovery():
    engine = ENGINE.with_parameters(vaccine_research_from=1985, agents=1000)
    dates = np.array([discovery_dates(engine.with_parameters(seed=seed).parameters) for seed in range(1000)]) - 1985
    assert dates.min() > 10 and dates[:, 0].max() < 43.4
    assert (dates[:, 0] < 20).mean() == pytest.approx(0.3, abs=0.045)
    assert (np.diff(dates) < 20).mean() == pytest.approx(0.6, abs=0.045)
    given = run(engine, 2035, vaccine={"start": 1994})["reached_vaccine"]
    assert given[given > 0].index[0] == math.ceil(1985 + dates[0, 0])


def test_a_discordant_couple_transmits_at_the_per_act_risk():
    alone = dict.fromkeys(("casual_share", "client_share", "men_with_men_share", "injector_share"), 0)
    engine = ENGINE.with_parameters(agents=40_000, initial_prevalence=0.4, lasting_risk=1, steady_seeking=0.9, **alone)
    state, _ = engine.start(FIRST)
    before, after = state.people, engine.step(state, FIRST + 1, [], Signals())[0].people
    healthy = np.flatnonzero(np.isinf(before.infected_at) & (after.partner[:40_000] >= 0))
    partner = after.partner[healthy]
    both_live = after.living(healthy, FIRST + 1) & after.living(partner, FIRST + 1)
    exposed = healthy[(after.infected_at[partner] <= FIRST) & both_live]
    expected = 1 - (1 - 0.005) ** 60
    assert np.isfinite(after.infected_at[exposed]).mean() == pytest.approx(expected, abs=1.5 / math.sqrt(len(exposed)))


def test_untreated_adults_survive_for_the_median_time():
    engine = ENGINE.with_parameters(transmission=1.0, agents=20_000)
    people = engine.step(engine.start(FIRST)[0], FIRST + 1, [], Signals())[0].people
    new = np.flatnonzero(np.isfinite(people.infected_at[:20_000]) & (people.infected_at[:20_000] > FIRST))
    assert np.median(people.aids_death[new] - people.infected_at[new]) == pytest.approx(11, abs=0.35)


def test_aids_leaves_orphans_who_die_sooner(untreated):
    assert 0 < untreated.loc[LAST, "aids_orphans"] < untreated.loc[LAST, "orphans"]
    assert run(ENGINE.with_parameters(orphan_mortality=0.2)).loc[LAST, "population"] < untreated.loc[LAST, "population"]


def test_shared_draws_make_differences_tighter_than_levels():
    engine, std = ENGINE.with_parameters(agents=2000), {"std": Programme(kind="std", start=2000, coverage=0.3)}
    level, change = (
        replicates(engine, FIRST, 2005, std, versus=versus, runs=8).set_index(["variable", "year"])
        for versus in (None, {})
    )
    cell = "people_with_hiv", 2005
    assert level.loc[cell, "low"] < level.loc[cell, "median"] < level.loc[cell, "high"]
    assert change.loc[cell, "high"] < 0
    assert np.ptp(change.loc[cell].to_numpy()) < np.ptp(level.loc[cell].to_numpy()) / 2
    assert not change.loc["people_with_hiv", 1999].any()


def test_too_few_cases_bring_a_warning_whose_remedy_ends_it():
    rare = ENGINE.with_parameters(initial_prevalence=0.001)
    (warning,) = rare.warnings
    enough = re.search(r"about 4 adults with HIV among its 8,000 .* agents to ([\d,]+),", warning)[1]
    assert rare.with_parameters(agents=int(enough.replace(",", ""))).warnings == ENGINE.warnings == ()
    assert rare.with_parameters(initial_prevalence=1e-5).warnings[0].endswith(". Use another engine.")


def test_what_it_cannot_do_is_refused():
    state, _ = ENGINE.start(FIRST)
    with pytest.raises(EpidemicError, match="one year at a time"):
        ENGINE.step(state, FIRST + 2, [], Signals())
    with pytest.raises(EpidemicError, match="no data for 'Tonga'"):
        paper_engine("Tonga")
    with pytest.raises(EpidemicError, match="2 runs or more"):
        replicates(ENGINE, FIRST, LAST, runs=1)


def test_the_papers_findings(paper_findings):
    result = paper_findings("agents")
    missed = [check.item for check in result.checks if check.ours != pytest.approx(check.published, rel=0.02)]
    assert missed == [
        "most runs, over all countries, infect most adults within three years",
        "Botswana: the ART that funding allows cuts new infections by a tenth or more",
    ]
    assert result.tables["agents-funding"]["country"].nunique() == 6
    assert all(((chart.low <= chart.lines) & (chart.lines <= chart.high)).all(axis=None) for chart in result.charts)
