"""What every bundled engine promises, whatever is inside it."""

import pickle
from dataclasses import fields, replace
from functools import cache
from typing import get_args

import numpy as np
import pytest
from engine_cases import CASES, DEMOGRAPHY, FIRST, SEEDED, built, epidemic, one_person

from epi import (
    ENGINES,
    EpidemicError,
    Intervention,
    Programme,
    Ratios,
    Signals,
    build_engine,
    bundled_demography,
    fit,
    simulate,
)
from epi.bundled import bundled_series
from epi.interface import Kind
from epi.run import COUNTS, run_outcomes

START, LAST = 2000, 2013
ANOTHER_COUNTRY = bundled_demography("botswana", 2020).scaled_to(1e7)
#: For each optional field of an Intervention: its kind, a value that hinders it, and the count that then rises.
HINDRANCES = {
    "limit": ("art", 20_000, "aids_deaths"),
    "dropout": ("art", 0.4, "aids_deaths"),
    "adherence": ("art", 0.5, "aids_deaths"),
    "waning": ("vaccine", 0.4, "new_infections"),
}


@pytest.fixture(params=CASES)
def engine(request):
    return epidemic(request.param)


@cache
def run(engine, kind=None, last=LAST, **settings):
    programmes = {kind: Programme(**{"kind": kind, "start": START} | settings)} if kind else {}
    return simulate(engine, FIRST, last, programmes)


def total(engine, count, item):
    state, result = engine.start(FIRST)[0], 0
    for year in range(FIRST + 1, LAST):
        state, outcome = engine.step(state, year, [item], Signals())
        result += getattr(outcome, count)
    return result


@pytest.mark.parametrize("year", [1985, 2025])
def test_any_base_year_is_the_data_and_leads_smoothly_on(engine, year):
    first, second = run_outcomes(engine, year, year + 1)
    assert (first.ratios.population, first.ratios.labour, first.reached) == (1, 1, {})
    assert first.population == pytest.approx(DEMOGRAPHY.population)
    # A history is solved for, where the others place their cases directly.
    error = 5e-4 if engine.starts_from_history else one_person(engine) / DEMOGRAPHY.people[:, 15:50].sum()
    assert first.hiv_prevalence == pytest.approx(0.16, abs=error)
    assert 0.7 < second.new_infections / first.new_infections < 1.4
    assert 0.7 < second.aids_deaths / first.aids_deaths < 1.4


@pytest.mark.parametrize("seed", range(4))
def test_people_are_conserved_and_never_negative_under_random_programmes(engine, seed):
    random = np.random.default_rng(seed)

    def share():
        return float(random.choice([0, 1, random.random(), random.random()]))

    prevalence = random.uniform(0.001, 0.4)
    if not engine.starts_from_history:  # a new history takes a second to trace
        engine = engine.with_parameters(initial_prevalence=prevalence)
    state, before = engine.start(FIRST)
    for year in range(FIRST + 1, 2020):
        interventions = [
            Intervention(kind, kind, share(), share(), (), 3e5 * share(), share(), share(), share())
            for kind in sorted(engine.handles)
            if random.random() < 0.6
        ]
        state, now = engine.step(state, year, interventions, Signals(1, 0.5 + share(), 0.5 + share(), True))
        change = now.details["births"] - now.details["other_deaths"] - now.aids_deaths
        assert now.population == pytest.approx(before.population + change, rel=1e-12)
        assert now.people_with_hiv <= before.people_with_hiv + now.new_infections - now.aids_deaths + 1e-6
        assert now.on_art + now.symptomatic + now.untreated_aids <= now.people_with_hiv * (1 + 1e-12)
        numbers = [*(getattr(now, name) for name in COUNTS), *now.reached.values(), *vars(now.ratios).values()]
        assert all(type(number) is float and 0 <= number < np.inf for number in [now.hiv_prevalence, *numbers])
        assert all(getattr(state, name, np.zeros(1)).min() >= 0 for name in ("infected", "uninfected"))
        assert not isinstance(people := getattr(state, "people", None), np.ndarray) or people.min() >= -1e-9
        before = now


def test_without_hiv_every_ratio_is_one_whatever_the_programmes(engine):
    if engine.name == "age-structured":  # its paper has condoms prevent births too
        engine = engine.with_parameters(condom_contraception=0)
    programmes = {kind: Programme(kind=kind, start=START, coverage=0.5) for kind in engine.handles}
    for outcome in run_outcomes(engine.with_parameters(initial_prevalence=0), FIRST, 2030, programmes):
        assert {outcome.ratios, *outcome.groups.values()} == {Ratios()}
        assert outcome.people_with_hiv == outcome.new_infections == outcome.aids_deaths == 0


def test_zero_coverage_changes_nothing(engine):
    state = engine.start(FIRST)[0]
    idle = engine.step(state, FIRST + 1, [Intervention(kind, kind, 0, 0.9) for kind in engine.handles], Signals())[1]
    assert idle.reached == dict.fromkeys(engine.handles, 0)
    assert replace(idle, reached={}) == engine.step(state, FIRST + 1, [], Signals())[1]


def test_a_step_leaves_its_state_alone_and_both_survive_pickling(engine):
    given = [Intervention(kind, kind, 0.5, 0.5, waning=0.1) for kind in sorted(engine.handles)]
    state = engine.step(engine.start(FIRST)[0], FIRST + 1, given, Signals())[0]
    saved = pickle.dumps(state)
    outcome = engine.step(state, FIRST + 2, given, Signals())[1]
    assert pickle.dumps(state) == saved
    assert pickle.loads(pickle.dumps(engine)).step(pickle.loads(saved), FIRST + 2, given, Signals())[1] == outcome


@pytest.mark.parametrize("kind", get_args(Kind))
def test_a_kind_is_refused_or_prevents_infections_in_step_with_its_coverage_and_efficacy(engine, kind):
    if kind not in engine.handles:
        assert kind not in ("std", "media", "art", "vaccine")
        with pytest.raises(EpidemicError, match=f"Programme 'it'.* cannot represent '{kind}'"):
            total(engine, "population", Intervention("it", kind, 1, 1))
        return
    none, full = run(engine), run(engine, kind, coverage=0.9, efficacy=0.9)
    assert full.loc[: START - 1, none.columns].equals(none.loc[: START - 1])
    assert (full.loc[START:, f"reached_{kind}"] > 0).all()
    assert full["new_infections"].sum() < 0.99 * none["new_infections"].sum()
    for weaker in (run(engine, kind, coverage=0.3, efficacy=0.9), run(engine, kind, coverage=0.9, efficacy=0.3)):
        assert weaker["new_infections"].sum() > full["new_infections"].sum()


def test_every_other_field_of_an_intervention_is_tested():
    assert {field.name for field in fields(Intervention)} == {
        "name",
        "kind",
        "coverage",
        "efficacy",
        "target",
        *HINDRANCES,
        *("ages", "sex", "delivered", "need"),  # in test_schedule.py
    }


@pytest.mark.parametrize("field", HINDRANCES)
def test_a_hindered_programme_does_less_but_still_helps(engine, field):
    kind, value, count = HINDRANCES[field]
    whole = Intervention("it", kind, 0.7, 0.8)
    variants = whole, replace(whole, **{field: value}), replace(whole, coverage=0)
    assert (np.diff([total(engine, count, item) for item in variants]) > 0).all()


def test_a_target_that_is_not_a_group_is_refused(engine):
    with pytest.raises(EpidemicError, match=r"Programme 'it'.* no group 'miners'"):
        total(engine, "population", Intervention("it", "std", 1, 1, ("miners",)))


def test_art_lowers_deaths_and_raises_labour(engine):
    none, treated = run(engine).loc[START:], run(engine, "art", coverage=0.6).loc[START:]
    assert (treated["aids_deaths"] < none["aids_deaths"]).all()
    assert (treated["labour_ratio"] > none["labour_ratio"]).all()


def test_art_follows_coverage_until_the_budget_binds_and_stops_with_the_programme(engine):
    result = run(engine, "art", coverage=0.9, ramp=10, end=LAST - 1, unit_cost=500, budget=500 * 30_000)
    wanted = [0.09 * result.at[START, "people_with_hiv"], 30_000, 0]
    assert list(result.loc[[START, LAST - 1, LAST], "on_art"]) == pytest.approx(wanted, abs=one_person(engine))
    # The national engine fills new places through the year, and the others as it opens.
    first_year = (
        result.at[START, "on_art"] / 2 if engine.starts_from_history else 0.09 * result.at[START - 1, "people_with_hiv"]
    )
    paid = [first_year, 30_000, 0]
    assert list(result.loc[[START, LAST - 1, LAST], "reached_art"]) == pytest.approx(
        paid, rel=0.05 * engine.starts_from_history, abs=one_person(engine)
    )
    assert result["cost_art"].to_numpy() == pytest.approx(500 * result["reached_art"].to_numpy())
    assert result["cost_art"].max() <= 500 * 30_000 * (1 + 1e-12)


def test_full_art_coverage_leaves_nobody_untreated(engine):
    result = run(engine, "art", coverage=1).loc[START:]
    assert result["on_art"].to_numpy() == pytest.approx(result["people_with_hiv"].to_numpy())
    assert result[["symptomatic", "untreated_aids"]].to_numpy() == pytest.approx(0, abs=1e-6)


def test_a_vaccine_wanes_even_after_its_programme_ends(engine):
    lasting, waning = (run(engine, "vaccine", end=START + 4, waning=rate) for rate in (0, 0.3))
    assert lasting.loc[LAST - 4 :, "new_infections"].sum() < 0.9 * waning.loc[LAST - 4 :, "new_infections"].sum()


@pytest.mark.parametrize("settings", [{}, {"kind": "art", "efficacy": 1}])
def test_a_run_of_a_hundred_years_stays_in_bounds(engine, settings):
    result = run(engine, last=FIRST + 100, **settings)
    assert ((result >= 0) & np.isfinite(result)).all(axis=None)
    assert result[["hiv_prevalence", "population_ratio", "labour_ratio"]].max(axis=None) <= 1


@pytest.mark.parametrize("case", [*ENGINES, "risk-group staged"])
def test_botswanas_epidemic_is_fitted_and_draws_stay_close_to_it(case):
    table = bundled_series("prevalence/botswana-unaids.csv").loc[FIRST:2020]
    art = {"art": Programme(kind="art", start=2001, coverage=bundled_series("coverage/botswana-art.csv").to_dict())}
    found = pickle.loads(pickle.dumps(fit(built(case), table.to_dict(), FIRST, art)))
    assert found.rmse < 0.015 and found.assumed.empty
    normals = np.random.default_rng(0).standard_normal((6, len(found.values)))
    paths = [simulate(found.draw(row), FIRST, 2020, art)["hiv_prevalence"] for row in normals]
    # The national engine draws the table's level too, an error that the others take to average out over the years.
    assert max(np.sqrt(((path - table) ** 2).mean()) for path in paths) < (0.025 if case == "national" else 0.015)
    assert np.std([path[2020] for path in paths]) > 0.001


@pytest.mark.parametrize("case", SEEDED)
def test_a_fit_follows_the_same_epidemic_as_a_run(case):
    engine = epidemic(case)
    programmes = {kind: Programme(kind=kind, start=1995, end=1998, coverage=0.4) for kind in engine.handles}
    found = fit(engine, {FIRST: 0.1, 2003: 0.2}, FIRST, programmes, fixed=list(engine.priors()))
    whole = simulate(engine, FIRST, 2003, programmes, observed=programmes)["hiv_prevalence"]
    assert found.modelled.tolist() == pytest.approx(whole.tolist(), rel=1e-12)


@pytest.mark.parametrize("name", ENGINES)
def test_the_antenatal_epidemic_is_fitted_within_the_priors_bounds(name):
    found = fit(built(name), bundled_series("prevalence/botswana-dixon.csv").to_dict(), FIRST)
    assert found.rmse < 0.015
    assert all(1.01 * prior.low < found.values[key] < prior.high / 1.01 for key, prior in found.engine.priors().items())


@pytest.mark.parametrize(("level", "years"), [(0.05, range(2020, 2025)), (0.2, range(2020, 2025)), (0.05, [2020])])
@pytest.mark.parametrize("name", ENGINES)
def test_a_short_flat_table_gives_a_steady_epidemic_in_another_country(name, level, years):
    engine = built(name, ANOTHER_COUNTRY)
    if name == "agents":  # as many of them have HIV at either level
        engine = engine.with_parameters(agents=round(400 / level))
    found = fit(engine, dict.fromkeys(years, level), 2020)
    result = simulate(found.engine, 2020, 2040)
    assert found.rmse < 0.03 * level
    assert result["hiv_prevalence"].to_numpy() == pytest.approx(level, rel=0.15)
    assert 0.04 < result["aids_deaths"].sum() / result["people_with_hiv"].sum() < 0.12


@pytest.mark.parametrize("name", ENGINES)
def test_wrong_parameters_are_all_explained(name):
    with pytest.raises(EpidemicError, match=f"The {name} engine") as raised:
        build_engine(name, DEMOGRAPHY, initial_prevalence=16, risk_at_brith=0.3)
    assert "initial_prevalence is 16, but it should be less than" in str(raised.value)
    assert "risk_at_brith is not a parameter. Did you mean risk_at_birth?" in str(raised.value)


@pytest.mark.parametrize(
    ("last", "programmes", "message"),
    [
        (FIRST - 1, {}, "ends in 1992, before its base year"),
        (LAST, {"a": {"kind": "std", "start": FIRST}}, "Start it in 1994 or later"),
        (LAST, {"a": {"kind": "std", "start": 2000}, "b": {"kind": "std", "start": 2005}}, "to the same people"),
        (LAST, {"a": {"kind": "cash-transfer", "start": LAST + 1}}, "cannot represent 'cash-transfer'"),
    ],
)
def test_an_impossible_run_is_refused_before_it_starts(last, programmes, message):
    with pytest.raises(EpidemicError, match=message):
        simulate(built("risk-group"), FIRST, last, {name: Programme(**given) for name, given in programmes.items()})
