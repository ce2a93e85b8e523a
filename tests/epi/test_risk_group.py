from dataclasses import replace

import numpy as np
import pytest

from epi.demography import bundled_demography
from epi.errors import EpidemicError
from epi.fitting import fit
from epi.interface import Intervention, Signals
from epi.programmes import Programme
from epi.risk_group import RiskGroupEngine
from epi.run import run_outcomes, simulate

DEMOGRAPHY = bundled_demography("botswana", 1993)
ENGINE = RiskGroupEngine(DEMOGRAPHY)
HALVES = {"skilled": {"share": 0.3}, "others": {"share": 0.7}}


@pytest.mark.parametrize(
    ("interventions", "left"),
    [
        ([], 1),
        ([Intervention("std", "std", 1, 0.42)], np.array([[0.5, 0.7], [0.7, 0.7]])),
        ([Intervention("std", "std", 0.5, 0.21)], np.array([[0.875, 0.925], [0.925, 0.925]])),
        ([Intervention("media", "media", 1, 0.25)], 0.75),
    ],
)
def test_adults_follow_the_papers_difference_equations(interventions, left):
    natural, emigration, aids = 0.01, 0.02, 0.09
    flat = replace(DEMOGRAPHY, mortality=np.full((2, 100), -np.log(1 - natural)))
    engine = RiskGroupEngine(flat).with_parameters(emigration=emigration, high_risk_share=0.2)
    contact = 0.1 * np.array([[5, 1.2], [0.3, 0.7]]) * left
    state = engine.start(1993)[0]
    for year in range(1994, 2015):
        susceptible, infected = state.people[0, :, 0], state.people[0, :, 5]
        gamma = 1 - np.exp(-contact @ (infected[:, 15:50].sum(1) / (susceptible + infected)[:, 15:50].sum(1)))
        entrants, stay = susceptible[:, 14] * (1 - natural), (1 - natural) * (1 - emigration)
        susceptible, infected = susceptible[:, 15:49].sum(1), infected[:, 15:49].sum(1)
        state = engine.step(state, year, interventions, Signals())[0]
        adults = state.people[0, ..., 15:50].sum(-1)
        assert adults[:, 0] == pytest.approx(susceptible * stay * (1 - gamma) + entrants, rel=1e-12)
        assert adults[:, 5] == pytest.approx(infected * stay * (1 - aids) + susceptible * stay * gamma, rel=1e-12)


def test_in_the_papers_model_all_the_infected_draw_care_and_none_loses_work():
    last = run_outcomes(ENGINE, 1993, 2005)[-1]
    assert last.in_care == pytest.approx(last.people_with_hiv)
    assert last.ratios.productivity == 1


def test_with_stages_care_falls_on_aids_and_a_case_loses_56_days():
    engine = ENGINE.with_parameters(stages=True)
    last, course = run_outcomes(engine, 1993, 2005)[-1], engine.parameters.infection()
    assert last.in_care == pytest.approx(last.untreated_aids)
    assert last.ratios.productivity < 1
    years_in_stage = np.linalg.inv(-course.rates[:5, :5])[:, 0]
    assert 250 * years_in_stage[-1] * course.work_loss.aids == pytest.approx(56)


def test_identical_groups_change_nothing():
    programmes = {kind: Programme(kind=kind, start=2000, coverage=0.5) for kind in ENGINE.handles}
    whole = simulate(ENGINE, 1993, 2010, programmes)
    split = simulate(ENGINE.with_parameters(groups=HALVES), 1993, 2010, programmes)
    assert split[whole.columns].to_numpy() == pytest.approx(whole.to_numpy(), rel=1e-9, abs=1e-6)


def test_groups_have_their_own_prevalence_and_behaviour():
    def gap(year, **skilled):
        engine = ENGINE.with_parameters(
            groups=HALVES | {"skilled": {"share": 0.3, **skilled}}, initial_prevalence=0.001
        )
        row = simulate(engine, 1993, year).loc[year]
        return row["prevalence_skilled"] / row["prevalence_others"]

    assert gap(1993, prevalence=2) == pytest.approx(2, rel=0.01)
    assert gap(2003, partners=1.5) > 1.3


@pytest.mark.parametrize("kind", ["std", "media", "art", "vaccine"])
def test_a_targeted_programme_spills_over_only_through_mixing(kind):
    def gains(mixing_within):
        engine = ENGINE.with_parameters(groups=HALVES, mixing_within=mixing_within)
        programmes = {kind: Programme(kind=kind, start=2000, target=("skilled",))}
        with_it, without = (run_outcomes(engine, 1993, 2015, given)[-1] for given in (programmes, {}))
        return [with_it.groups[name].labour - without.groups[name].labour for name in HALVES]

    skilled, others = gains(0.5)
    assert skilled > others > 0
    assert gains(1)[1] == pytest.approx(0, abs=1e-11)


def test_targeted_groups_share_one_budget_and_only_they_are_paid_for():
    engine = ENGINE.with_parameters(groups={"a": {"share": 0.2}, "b": {"share": 0.3}, "c": {"share": 0.5}})
    given = [Intervention("art", "art", 1, 0.8, ("a", "b"), limit=1000), Intervention("std", "std", 1, 0.42, ("c",))]
    outcome = engine.step(engine.start(1993)[0], 1994, given, Signals())[1]
    assert outcome.reached == pytest.approx({"art": 1000, "std": outcome.person_years.population / 2}, rel=1e-3)


def test_group_shares_must_sum_to_one():
    with pytest.raises(EpidemicError, match=r"sum to 0\.3"):
        ENGINE.with_parameters(groups={"skilled": {"share": 0.3}})


def test_the_fitted_epidemic_levels_off_and_std_treatment_beats_media(paper_findings):
    table = paper_findings("risk-group").tables["dixon-epidemic"]
    last = table.query("year == 2020").set_index("scenario")["hiv_prevalence"]
    assert list(last.sort_values().index) == ["Both", "STD treatment", "Mass media", "No programme"]
    assert last["No programme"] == pytest.approx(0.36, abs=0.05)


def test_a_fit_follows_the_whole_engine_and_a_subclass_its_own_steps():
    class Halved(RiskGroupEngine):
        def step(self, *arguments):
            state, outcome = super().step(*arguments)
            return state, replace(outcome, hiv_prevalence=outcome.hiv_prevalence / 2)

    programmes = {
        "art": Programme(kind="art", start=1995, end=1997, coverage=0.6, target=["skilled"]),
        "vaccine": Programme(kind="vaccine", start=1996),
    }
    for kind in (RiskGroupEngine, Halved):
        engine = kind(DEMOGRAPHY).with_parameters(stages=True, groups=HALVES)
        found = fit(engine, {1993: 0.1, 2003: 0.2}, 1993, programmes, fixed=list(engine.priors()))
        whole = simulate(engine, 1993, 2003, programmes, observed=programmes)["hiv_prevalence"]
        assert found.modelled.tolist() == pytest.approx(whole.tolist(), rel=1e-12)
