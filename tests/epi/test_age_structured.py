from itertools import product

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from epi.age_structured import (
    AgeStructuredEngine,
    Controls,
    Objective,
    best_controls,
    paper_engine,
    run_controls,
)
from epi.age_structured.calibration import FITTED, fit_uncontrolled_run
from epi.age_structured.controls import medicated_share, risk_left, school_effect
from epi.age_structured.engine import age_mixing
from epi.demography import bundled_demography
from epi.errors import EpidemicError
from epi.parts.cohorts import Levers
from epi.programmes import Programme
from epi.run import simulate

ENGINE = AgeStructuredEngine(bundled_demography("botswana", 1993))


@pytest.fixture(scope="module")
def rerun(paper_findings):
    return paper_findings("age-structured")


def test_the_controls_have_the_efficiencies_that_the_paper_states():
    assert [1 - risk_left(58), 1 - risk_left(212)] == pytest.approx([0.35, 0.7], abs=0.005)
    assert [school_effect(13.54), school_effect(100)] == pytest.approx([0.35, 0.7], abs=0.001)
    assert [medicated_share(138.6), medicated_share(0)] == pytest.approx([0.35, 0.7], abs=0.001)


def test_controls_wait_ten_years_and_rise_over_six():
    levels = [Objective().ramped(Controls(prevention=60, school=10, price=100), time) for time in (10, 13, 40)]
    assert levels == [(0, 0, 500), (30, 5, 300), (60, 10, 100)]


def test_mixing_is_the_printed_kernel_normalised():
    row = age_mixing(2)[50]
    assert age_mixing(2).sum(1) == pytest.approx(1)
    assert row[[50, 58, 100]] / row[50] == pytest.approx(np.array([0.094, 0.046, 0.0037]) / 0.094)


def test_a_cohort_follows_equations_1_to_4():
    """Against SciPy's integrator, from age 15 to 17, where every flow is active and natural deaths are constant."""
    engine, hazard, school, medicated = paper_engine().with_parameters(steps_per_year=12), 0.2, 0.35, 0.4
    natural = engine.demography.mortality[0, 15]

    def change(time, groups):
        _, susceptible, infected, aids = groups
        moves = np.diff([0, hazard * susceptible, 2 / 17 * infected, (0.693 * 0.6 + 0.105 * medicated) * aids])
        return np.append(0, -moves) + school * 0.2 * susceptible * np.array([1, -1, 0, 0]) - natural * groups

    rows, start = [4, 0, 5, 6], [10, 60, 20, 10]
    people = np.zeros_like(engine.start(1993)[0].people)
    people[0, rows, 180] = start
    levers = Levers(engine.parameters.medicated(medicated), school)
    passage = levers.course.passage(None, 0, 1 / 12)
    for _ in range(23):
        people = engine.cohorts.advance(people, 1993, np.full((1, 1200), hazard), levers, 1 / 24, passage)[0]
    exact = solve_ivp(change, (0, 23 / 12), start, rtol=1e-9).y[:, -1]
    assert people[0, rows, 203] == pytest.approx(exact, rel=2e-3)


@pytest.mark.parametrize("controls", [Controls(prevention=25, school=5, price=206), Controls(school=100)])
def test_halving_the_step_moves_the_papers_run_by_under_half_a_percent(controls):
    coarse, fine = (run_controls(paper_engine().with_parameters(steps_per_year=n), 1993, controls) for n in (3, 6))
    assert coarse.objective == pytest.approx(fine.objective, rel=0.005)
    assert coarse.path[1:].to_numpy() == pytest.approx(fine.path[1:].to_numpy(), rel=0.005)


def test_halving_the_step_moves_a_coupled_run_by_under_half_a_percent():
    programmes = {kind: Programme(kind=kind, start=2000, coverage=0.5) for kind in ENGINE.handles}
    coarse, fine = (simulate(ENGINE.with_parameters(steps_per_year=n), 1993, 2020, programmes) for n in (2, 4))
    columns = ["hiv_prevalence", "population", "new_infections", "aids_deaths", "labour_ratio", "on_art", "dalys"]
    assert coarse[columns].to_numpy() == pytest.approx(fine[columns].to_numpy(), rel=0.005)


def test_condoms_prevent_births_as_the_control_u_does():
    engine, condoms = ENGINE.with_parameters(initial_prevalence=0), Programme(kind="condoms", start=1994, coverage=0.5)
    usual, fewer = (simulate(engine, 1993, 1994, given).at[1994, "births"] for given in ({}, {"it": condoms}))
    assert fewer / usual == pytest.approx((1 + (1 - 0.5 * 0.8)) / 2)


def test_undiscounted_j_without_costs_or_illness_is_person_years():
    free = Objective(discount=0, output=1, prevention_weight=0, school_weight=0, subsidy_weight=0)
    run = run_controls(paper_engine().with_parameters(aids_output=1), 1993, Controls(prevention=58, price=0), free)
    assert run.objective == pytest.approx(np.trapezoid(run.path["population"]), rel=1e-4)


def test_the_u_and_w_rows_are_within_two_percent_of_the_paper(rerun):
    table = rerun.tables["almeder-objective"].query("control != 'v'")
    assert len(table) == 9
    assert table["ours"].to_numpy() == pytest.approx(table["published"].to_numpy(), rel=0.02)


def test_the_v_row_is_met_with_the_safe_shares_of_the_text(rerun):
    checks = [check for check in rerun.checks if "the text's" in check.item]
    assert [check.ours for check in checks] == pytest.approx([126.683, 133.5], rel=0.02)


def test_the_stored_fit_can_be_rerun():
    assert fit_uncontrolled_run() == pytest.approx(FITTED, rel=1e-3)


def test_only_the_uncontrolled_run_is_marked_as_fitted(rerun):
    assert all("uncontrolled" in check.item or check.item.endswith("at 0") for check in rerun.checks if check.fitted)
    assert len({chart.name for chart in rerun.charts}) == len(rerun.charts)


@pytest.mark.parametrize("objective", [Objective(), Objective(school_weight=60, years=40)])
def test_the_best_controls_beat_a_grid(objective):
    engine = paper_engine().with_parameters(steps_per_year=1)
    grid = [
        run_controls(engine, 1993, Controls(prevention=u, school=v, price=w), objective).objective
        for u, v, w in product((0, 30, 120), (0, 15, 100, 800), (0, 250, 500))
    ]
    assert best_controls(engine, 1993, objective).objective >= max(grid)


def test_controls_that_make_no_sense_are_refused():
    with pytest.raises(EpidemicError, match="stages = false"):
        run_controls(ENGINE, 1993)
    with pytest.raises(EpidemicError, match="above the market"):
        run_controls(paper_engine(), 1993, Controls(price=600))
