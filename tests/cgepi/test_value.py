"""Value for money and the best use of a budget, against examples worked on paper and a grid search."""

import math
from itertools import product

import numpy as np
import pytest
from studies import small_study

import cgepi
import epi
from cgepi.analysis.portfolio import OBJECTIVES, Portfolio
from cgepi.results.setup import set_up
from cgepi.results.value import discounted_dalys, frontier, present_value


def test_discounting_matches_an_annuity():
    assert present_value(np.array([0.0, *[100] * 10]), 0.05) == pytest.approx(772.1735, abs=1e-4)


def test_a_death_is_discounted_to_its_year_and_over_the_years_lost():
    # One death in year 2 that loses 30 years, and 4 years with disability in year 1.
    lost, deaths = np.array([0, 0, 30.0]), np.array([0, 0, 1.0])
    dalys = lost + np.array([0, 4, 0])
    assert discounted_dalys(dalys, lost, deaths, 0) == 34
    assert discounted_dalys(dalys, lost, deaths, 0.03) == pytest.approx(4 / 1.03 + 19.893 / 1.03**2, abs=1e-3)


class Steady:
    handles = ()

    def start(self, year):
        sick = {"people_with_hiv": 1000, "on_art": 200, "symptomatic": 100, "untreated_aids": 50}
        return None, epi.Outcome(200_000, aids_deaths=10, life_years_lost=300, **sick)

    def step(self, state, year, interventions, signals):
        return self.start(year)


def test_dalys_are_years_lost_plus_weighted_years_of_illness():
    results = small_study({"years": [2000, 2000], "scenarios": {"aids": {}}}).run(engine=Steady())
    assert results.table("dalys").at[2000, "aids"] == pytest.approx(
        300 + 650 * 0.012 + 100 * 0.274 + 50 * 0.582 + 200 * 0.078
    )


def test_icer_ranking_marks_both_kinds_of_dominance():
    standing = frontier(costs=[0, 100, 150, 300, 400, 700], effects=[0, 10, 8, 12, 20, 25])
    assert [status for status, _ in standing] == [
        "cheapest", "on the frontier", "dominated", "extendedly dominated", "on the frontier", "on the frontier",
    ]  # fmt: skip
    assert [icer for _, icer in standing if not math.isnan(icer)] == [10, 30, 60]


@pytest.mark.parametrize("seed", range(20))
def test_the_frontier_holds_exactly_the_options_that_are_best_at_some_threshold(seed):
    costs, effects = np.random.default_rng(seed).normal(size=(2, 7))
    best = {int(np.argmax(threshold * effects - costs)) for threshold in np.geomspace(1e-5, 1e5, 20_000)}
    assert best == {i for i, (status, _) in enumerate(frontier(costs, effects)) if "dominated" not in status}


def test_value_for_money_follows_from_the_yearly_results(small_results):
    art, weights = small_results.value_for_money().loc["art"], 1.03 ** -np.arange(13.0)

    def gained(variable):
        table = small_results.table(variable).groupby("year").sum()
        return table["art"] - table["aids"]

    assert art["deaths_averted"] == pytest.approx(-gained("aids_deaths").sum())
    assert art["cost_fixed"] == pytest.approx(gained("hiv_spending_real") @ weights)
    assert art["net_cost"] == pytest.approx((gained("hiv_spending") - gained("gdp_real")) @ weights)
    assert art["cost_per_daly_fixed"] == pytest.approx(art["cost_fixed"] * 1e6 / art["dalys_averted"])
    assert art["equivalent_variation"] == pytest.approx(small_results.welfare()["art"].sum())
    other_way = small_results.value_for_money("art", scenarios=["aids"]).loc["aids"]
    assert other_way["dalys_averted"] == pytest.approx(-art["dalys_averted"])


def test_the_breakdown_adds_up_and_each_channel_has_its_sign(small_results):
    art = small_results.details["breakdown"].set_index("scenario").loc["art"]
    assert art.drop("net_cost").sum() == pytest.approx(small_results.value_for_money().at["art", "net_cost"])
    assert art["labour"] < art["productivity"] < 0


def test_art_has_a_best_coverage_and_duration_unless_it_is_too_dear():
    def grid(cost):
        search = {"programme": "art", "coverage": [0.2, 0.9], "durations": [2, 10], "unit_cost": cost}
        return small_study({"analysis.art_benefit": search}).run().details["art_benefit"]

    cheap, dear = grid(50), grid(3000)
    assert cheap.loc[cheap["best"], "years"].tolist() == [10]
    np.testing.assert_allclose(dear["cost"], 60 * cheap["cost"])
    assert (dear["net_benefit"] < 0).all()
    assert not dear["best"].any()


SHORT = {"years": [2000, 2005], "analysis.horizon": 2008}


@pytest.fixture(scope="module")
def portfolio():
    return Portfolio(set_up(small_study({"optimise.programmes": ["std", "art", "vaccine"], **SHORT})))


@pytest.mark.parametrize("objective", ["dalys", "infections", "welfare"])
def test_the_optimiser_is_at_least_as_good_as_a_grid_search(portfolio, objective):
    budget, steps = 3.0, 7
    grid = [np.array(shares) * budget / steps for shares in product(range(steps + 1), repeat=3) if sum(shares) <= steps]
    best = portfolio.best(budget, objective)
    assert best.min() >= 0
    assert best.sum() <= budget * (1 + 1e-12)
    gain = OBJECTIVES[objective]
    assert portfolio.gains(best)[gain] >= max(portfolio.gains(point)[gain] for point in grid)


def test_coverage_is_bought_at_the_unit_cost_at_first_and_then_saturates(portfolio):
    people = 200_000 * 1.02 ** np.arange(3, 6) * 0.96  # about what the epidemic leaves
    assert portfolio.coverage(np.full(3, 1e-4))[0] == pytest.approx(100 / (3 * people.mean()), rel=0.05)
    np.testing.assert_allclose(portfolio.coverage(np.full(3, 1e4)), 0.9)


def test_a_larger_budget_buys_more_health():
    allocation = cgepi.optimise(small_study({"optimise.budgets": [5, 0.5], **SHORT}))
    by_budget = allocation.groupby("budget").agg({"spending": "sum", "dalys_averted": "first"})
    assert by_budget["spending"].tolist() == pytest.approx([0.5, 5])
    assert 0 < by_budget.at[0.5, "dalys_averted"] < by_budget.at[5, "dalys_averted"]


def test_engines_are_compared_on_the_same_study(small_results):
    table = cgepi.compare_engines(small_study(), engines=["risk-group", "routes"]).set_index(["engine", "scenario"])
    assert table.at[("risk-group", "art"), "gdp"] == pytest.approx(
        small_results.table("gdp_real", relative_to="baseline").at[2012, "art"] - 1
    )
    assert table.at[("routes", "aids"), "labour"] < table.at[("routes", "art"), "labour"] < 0


@pytest.mark.parametrize("numeraire", ["exchange-rate", "unskilled"])
def test_welfare_gained_is_in_real_terms_whatever_the_numeraire(small_results, numeraire):
    results = small_study({"economy.closure.numeraire": numeraire}).run()
    np.testing.assert_allclose(results.welfare(), small_results.welfare(), rtol=1e-5)


def test_arts_net_benefit_depends_on_neither_the_comparators_art_nor_its_budget():
    search = {"years": [2000, 2006], "analysis.art_benefit": {"programme": "art", "coverage": [0.5], "durations": [3]}}
    plain, other = (
        small_study(search | more).run().details["art_benefit"]
        for more in ({}, {"analysis.comparator": "art", "programmes.art.budget": 1e5})
    )
    assert other.to_dict("list") == plain.to_dict("list")


def test_the_comparators_own_programmes_keep_their_finance_in_the_optimiser():
    def welfare(changes):
        settings = {"years": [2000, 2006], "analysis.comparator": "art", "optimise.programmes": ["std"], **changes}
        return Portfolio(set_up(small_study(settings))).gains([0.3])["welfare"]

    assert welfare({"scenarios.art.finance": "aid"}) == welfare({"programmes.art.finance": "aid"}) != welfare({})


def test_a_budget_that_would_ruin_the_economy_is_left_partly_unspent(impatient):
    changes = {"programmes.std.unit_cost": 2900, "optimise": {"programmes": ["std"], "budgets": [1e6]}}
    (row,) = cgepi.optimise(small_study({"years": [2000, 2004], **changes})).itertuples()
    assert 0 < row.spending < 578 < row.unspent
    assert row.dalys_averted > 0


def test_comparing_engines_needs_an_epidemic_scenario():
    with pytest.raises(cgepi.InputError, match="none has the epidemic"):
        cgepi.compare_engines(small_study({"scenarios": None}))


def test_options_that_differ_only_in_who_pays_share_their_standing():
    assert frontier(costs=[0, 100, 100], effects=[0, 10, 10])[1:] == [("on the frontier", 10)] * 2
