import numpy as np
import pandas as pd
import pytest

from epi.demography import bundled_demography
from epi.errors import EpidemicError
from epi.interface import Intervention, Signals
from epi.run import simulate
from epi.system_dynamics import SystemDynamicsEngine, findings, paper_engine
from epi.system_dynamics.calibration import fit_base_run
from epi.system_dynamics.society import spend

ENGINE = SystemDynamicsEngine(bundled_demography("botswana", 1993))


def in_2020(signals, interventions=()):
    state, _ = ENGINE.start(1993)
    for year in range(1994, 2021):
        state, outcome = ENGINE.step(state, year, interventions, signals)
    return state, outcome.hiv_prevalence


def test_a_fall_in_incomes_raises_prevalence_and_leaves_the_twin_alone():
    states, prevalence = zip(*(in_2020(Signals(1, level, 1, True)) for level in (1.1, 1, 0.9, 0.5, 0.001)), strict=True)
    assert (np.diff(prevalence) > 0).all()
    assert all((state.shadow.people == states[0].shadow.people).all() for state in states)


def test_dearer_care_crowds_out_other_spending_and_raises_prevalence():
    assert in_2020(Signals(health_price=1.5, coupled=True))[1] > in_2020(Signals(coupled=True))[1]


def test_an_ordinary_economy_keeps_prevalence_near_the_uncoupled_path():
    assert in_2020(Signals(income=2, coupled=True))[1] == pytest.approx(in_2020(Signals())[1], abs=0.015)


def test_a_cash_transfer_counts_once_when_the_economy_pays_it():
    cash = [Intervention("cash", "cash-transfer", 1, 0.1)]
    assert in_2020(Signals(), cash)[1] < in_2020(Signals())[1]
    assert in_2020(Signals(coupled=True), cash)[1] == in_2020(Signals(coupled=True))[1]


@pytest.mark.parametrize("coupled", [False, True])
def test_a_health_subsidy_lowers_prevalence(coupled):
    subsidy = [Intervention("subsidy", "health-subsidy", 1, 0.1)]
    assert in_2020(Signals(coupled=coupled), subsidy)[1] < in_2020(Signals(coupled=coupled))[1]


def test_gdp_grows_by_one_percent_and_two_thirds_of_labours_growth():
    run = simulate(paper_engine(participation_elasticity=0), 1980, 2050)
    growth = np.log(pd.DataFrame({"gdp": run["income"] * run["population"], "labour": run["working_age"]})).diff()[1:]
    assert growth["gdp"].to_numpy() == pytest.approx(np.log(1.01) + 2 / 3 * growth["labour"].to_numpy())


@pytest.mark.parametrize(
    ("income", "prevalence", "expected"),
    [(1, 0, (0.65, 0.25, 0.1)), (1, 0.1, (0.65, 0.3, 0.05)), (1, 0.3, (0.65, 0.35, 0)), (0.5, 0.1, (0.5, 0, 0))],
)
def test_the_budget_pays_for_food_then_health_then_the_rest(income, prevalence, expected):
    budget = spend(ENGINE.parameters, income, prevalence, 0)
    assert (budget.food, budget.health, budget.other) == pytest.approx(expected)


def test_the_stored_fit_can_be_rerun():
    found, stored = fit_base_run(), paper_engine().parameters
    assert found == pytest.approx({name: getattr(stored, name) for name in found}, rel=1e-3)


def test_bad_input_is_explained():
    with pytest.raises(EpidemicError, match="sum to more than 1"):
        ENGINE.with_parameters(food_share=0.9)
    with pytest.raises(EpidemicError, match="1994: incomes and prices must be positive"):
        in_2020(Signals(income_to_baseline=float("nan"), coupled=True))


def test_the_papers_findings():
    found = findings()
    assert {check.item for check in found.checks if not check.ours} == {
        "Base run: other spending falls to zero by 2000",
        "Base run: health worsens from 1980 to 1995",
        "Extreme behaviour change: no epidemic (prevalence stays under 1%)",
    }
    assert all(check.ours == pytest.approx(check.published, abs=0.01) for check in found.checks if check.fitted)
    peaks = found.tables["system-dynamics-policies"].set_index("policy")["peak_prevalence"]
    assert peaks["extreme-change"] < peaks["early-change"] < peaks["support-1980"] < peaks["base"]
    assert all(np.isfinite(chart.lines.to_numpy()).all() for chart in found.charts)
