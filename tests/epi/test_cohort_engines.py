"""What must hold for both the risk-group and the age-structured engine."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from epi.age_structured import AgeStructuredEngine
from epi.demography import bundled_demography, bundled_table
from epi.errors import EpidemicError
from epi.fitting import fit
from epi.interface import Intervention, Ratios, Signals
from epi.programmes import Programme
from epi.risk_group import RiskGroupEngine
from epi.run import active, run_outcomes, simulate

DEMOGRAPHY = bundled_demography("botswana", 1993)
GROUPS = {"skilled": {"share": 0.2, "prevalence": 1.5, "partners": 1.3}, "others": {"share": 0.8}}
ENGINES = {
    "risk": RiskGroupEngine(DEMOGRAPHY),
    "risk-staged": RiskGroupEngine(DEMOGRAPHY).with_parameters(stages=True, behaviour_change=True),
    "risk-groups": RiskGroupEngine(DEMOGRAPHY).with_parameters(stages=True, groups=GROUPS, emigration=0.01),
    "age": AgeStructuredEngine(DEMOGRAPHY),
    "age-unstaged": AgeStructuredEngine(DEMOGRAPHY).with_parameters(stages=False),
}
KINDS = sorted(RiskGroupEngine.handles)


@pytest.fixture(params=ENGINES)
def engine(request):
    return ENGINES[request.param]


def run(engine, kind=None, **settings):
    programmes = {kind: Programme(kind=kind, start=2000, **settings)} if kind else {}
    return simulate(engine, 1993, 2015, programmes)


def random_programmes(rng):
    extra = {"art": ("dropout", "adherence"), "vaccine": ("waning",)}
    return {
        kind: Programme(
            kind=kind,
            start=int(rng.integers(1994, 2000)),
            end=int(rng.integers(2000, 2010)),
            **{name: rng.choice([0, 1, rng.random()]) for name in ("coverage", "efficacy", *extra.get(kind, ()))},
        )
        for kind in KINDS
    }


@pytest.mark.parametrize("seed", range(6))
def test_people_are_conserved_and_never_negative(engine, seed):
    rng = np.random.default_rng(seed)
    engine, programmes = engine.with_parameters(initial_prevalence=rng.uniform(0.001, 0.4)), random_programmes(rng)
    state, before = engine.start(1993)
    for year in range(1994, 2012):
        kept = state.people.copy()
        later, now = engine.step(state, year, active(programmes, year), Signals())
        assert (state.people == kept).all()
        assert later.people.min() >= -1e-9
        change = now.details["births"] - now.details["other_exits"] - now.aids_deaths
        assert now.population == pytest.approx(before.population + change, rel=1e-12)
        assert now.on_art + now.symptomatic + now.untreated_aids <= now.people_with_hiv * (1 + 1e-12)
        state, before = later, now


def test_without_hiv_every_ratio_is_one(engine):
    for outcome in run_outcomes(engine.with_parameters(initial_prevalence=0), 1993, 2030):
        assert {outcome.ratios, *outcome.groups.values()} == {Ratios()}
        assert outcome.new_infections == outcome.aids_deaths == 0


@pytest.mark.parametrize("year", [1985, 2025])
def test_any_base_year_starts_from_the_given_population_and_prevalence(engine, year):
    outcome = pickle.loads(pickle.dumps(engine)).start(year)[1]
    assert outcome.ratios.population == outcome.ratios.labour == 1
    assert outcome.population == pytest.approx(DEMOGRAPHY.population)
    assert outcome.hiv_prevalence == pytest.approx(engine.parameters.initial_prevalence)
    assert 0.01 < outcome.aids_deaths / outcome.people_with_hiv < 0.15


def test_zero_coverage_changes_nothing(engine):
    state = engine.start(1993)[0]
    idle = [Programme(kind=kind, start=1994, coverage=0).intervention(kind, 1994) for kind in KINDS]
    outcome = engine.step(state, 1994, idle, Signals())[1]
    assert outcome.reached == dict.fromkeys(KINDS, 0)
    assert replace(outcome, reached={}) == engine.step(state, 1994, [], Signals())[1]


@pytest.mark.parametrize("kind", KINDS)
def test_every_programme_lowers_infections_only_once_it_starts(engine, kind):
    without, treated = run(engine), run(engine, kind, coverage=0.6)
    assert treated.loc[:1999, without.columns].equals(without.loc[:1999])
    assert treated["new_infections"].sum() < 0.995 * without["new_infections"].sum()
    assert (treated.loc[2000:, f"reached_{kind}"] > 0).all()


def test_art_lowers_deaths_and_raises_labour_less_so_with_dropout_or_poor_adherence(engine):
    settings = [{}, {"dropout": 0.3}, {"dropout": 0.3, "adherence": 0.5}]
    runs = [*(run(engine, "art", coverage=0.7, **given) for given in settings), run(engine)]
    assert (np.diff([result["aids_deaths"].sum() for result in runs]) > 0).all()
    assert (np.diff([result.loc[2015, "labour_ratio"] for result in runs]) < 0).all()
    assert runs[1].loc[2015, "with_resistant_hiv"] == pytest.approx(0, abs=1e-6)
    assert runs[2].loc[2015, "with_resistant_hiv"] > 10_000


def test_art_follows_coverage_until_the_budget_binds_and_stops_with_the_programme(engine):
    result = run(engine, "art", coverage=0.9, ramp=10, end=2012, unit_cost=500, budget=500 * 30_000)
    assert result.loc[2000, "on_art"] == pytest.approx(0.09 * result.loc[2000, "people_with_hiv"])
    assert result.loc[2012, "cost_art"] == pytest.approx(500 * 30_000)
    assert result.loc[2013, "on_art"] == 0


def test_a_vaccine_wanes_even_after_its_programme_ends(engine):
    lasting, waning = (run(engine, "vaccine", end=2001, waning=waning)["new_infections"] for waning in (0, 0.3))
    gain = [1 - path[2012] / run(engine).loc[2012, "new_infections"] for path in (lasting, waning)]
    assert gain[1] < gain[0] / 2


def test_each_adult_is_vaccinated_once(engine):
    state, before = engine.with_parameters(initial_prevalence=0).start(1993)
    vaccine = [replace(Programme(kind="vaccine", start=1994).intervention("v", 1994), coverage=0.5)]
    state, first = engine.step(state, 1994, vaccine, Signals())
    second = engine.step(state, 1995, vaccine, Signals())[1]
    assert first.reached["v"] == pytest.approx(0.5 * DEMOGRAPHY.people[:, 15:].sum())
    assert second.reached["v"] == pytest.approx(0.5 * DEMOGRAPHY.people[:, 14].sum(), rel=0.01)
    assert before.reached == {}


@pytest.mark.parametrize(
    "item", [Intervention("x", "cash-transfer", 1, 1), Intervention("x", "std", 1, 1, ("miners",))]
)
def test_what_cannot_be_represented_is_refused(engine, item):
    with pytest.raises(EpidemicError, match="Programme 'x'"):
        engine.step(engine.start(1993)[0], 1994, [item], Signals())


def test_a_prevalence_that_too_few_are_at_risk_of_is_refused():
    with pytest.raises(EpidemicError, match="fewer adults than that are at risk"):
        ENGINES["age"].with_parameters(born_safe=0.7, initial_prevalence=0.4).start(1993)


@pytest.mark.parametrize("kind", [RiskGroupEngine, AgeStructuredEngine])
def test_without_hiv_growth_reaches_lotkas_rate(kind):
    """With death rate m at all ages and fertility f from 15 to 50, Lotka's equation has a closed form."""
    death, fertility = 0.012, np.where((np.arange(100) >= 15) & (np.arange(100) < 50), 0.14, 0)
    flat = replace(
        DEMOGRAPHY, mortality=np.full((2, 100), death), fertility_years=np.zeros(1), fertility=fertility[None]
    )
    lotka = brentq(lambda r: 0.07 * (np.exp(-15 * (r + death)) - np.exp(-50 * (r + death))) / (r + death) - 1, 0, 0.1)
    people = simulate(kind(flat).with_parameters(initial_prevalence=0), 0, 300)["population"]
    assert np.log(people[300] / people[299]) == pytest.approx(lotka, abs=1e-5)


@pytest.mark.parametrize("name", ["risk-staged", "age"])
def test_the_observed_epidemic_is_fitted_and_draws_stay_close_to_it(name):
    table = bundled_table("prevalence/botswana-unaids.csv").set_index("year")["prevalence"].loc[:2020]
    coverage = bundled_table("coverage/botswana-art.csv").set_index("year")["coverage"].to_dict()
    programmes = {"art": Programme(kind="art", start=2001, coverage=coverage)}
    found = fit(ENGINES[name], table.to_dict(), 1993, programmes)
    assert found.rmse < 0.015
    normals = np.random.default_rng(0).standard_normal((10, len(found.values)))
    paths = [simulate(found.draw(row), 1993, 2020, programmes)["hiv_prevalence"] for row in normals]
    assert max(np.sqrt(((path - table) ** 2).mean()) for path in paths) < 0.015
    assert np.std([path[2020] for path in paths]) > 0.001
