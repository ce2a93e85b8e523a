"""Baselines, capital, programmes and the solver over several years."""

import numpy as np
import pytest
from samples import CLOSED, FULL, PLAIN, assert_sound, base_year, calibrated, close, of, shocked

from cge import Closure, Growth, ModelError, SolveError, national_accounts, solve_baseline
from cge.dynamics import Impact, start_scenario

YEARS, TIME = range(2020, 2028), np.arange(8)
FIXED_CAPITAL = {"factors": {"capital": "sector-specific"}}
MARKETS = (("capital", "a-goods"), ("capital", "a-services"))
FORECAST = Growth(real_gdp=1.05**TIME, investment=1.06**TIME, population=1.02**TIME, workforce=1.03**TIME)


def capital_stock(path, baseline):
    return national_accounts(path, baseline)["capital_stock"][1][:, 0]


@pytest.mark.parametrize("rate", [0.03, -0.01])
@pytest.mark.parametrize("closure", [{}, FIXED_CAPITAL | {"investment": "investment-driven"}])
def test_on_a_steady_path_every_flow_grows_alike_and_no_price_moves(closure, rate):
    index = (1 + rate) ** TIME
    path = solve_baseline(calibrated(PLAIN, closure=closure), YEARS, Growth(population=index))
    assert path.sam(2027).values == close(path.sam(2020).values * index[-1])
    assert path["factor_price"] == close(np.ones((8, 2)))
    assert capital_stock(path, path) == close(55 / (rate + 0.05) * index)


def test_a_baseline_meets_its_forecasts():
    path = solve_baseline(calibrated(FULL), YEARS, FORECAST)
    assert_sound(path)
    assert of(path, "real_gdp") == close(1.05**TIME)
    assert of(path, "real_investment") * 578 == close(138 * 1.06**TIME)
    assert of(path, "employment", "skilled") == close(1.03**TIME)
    assert of(path, "employment", "land") == close(np.ones(8))
    assert np.ptp(path["government_share"]) < 1e-12 < 0.01 < np.ptp(path["productivity"])
    assert shocked(path)["price"] == close(path["price"], 1e-12)


def test_a_baseline_follows_productivity_and_leaves_out_those_held_constant():
    growth = Growth(productivity=1.01**TIME, population=1.02**TIME, constant=("skilled", "hh-urban"))
    path = solve_baseline(calibrated(FULL), YEARS, growth)
    assert of(path, "productivity") == close(1.01**TIME)
    assert path.select("employment", ("unskilled", "skilled"))[-1] == close([1.02**7, 1])
    assert path.select("population", ("hh-rural", "hh-urban"))[-1] == close([1.02**7, 1])


@pytest.mark.parametrize(
    ("sam", "years", "growth", "message"),
    [
        (PLAIN, range(3), Growth(real_gdp=[1, 1.1]), "baseline.gdp: give 3 positive values"),
        (PLAIN, range(2), Growth(population=[2, 2.1]), "baseline.population: .* the first is 1"),
        (PLAIN, range(2), Growth(workforce=[1, np.nan]), "baseline.workforce"),
        (PLAIN, range(2), Growth(real_gdp=[1, 1], productivity=[1, 1]), "both cannot be given"),
        (PLAIN, range(2), Growth(constant=("capital",)), "baseline.constant: 'capital' is not among"),
        (PLAIN, range(0), Growth(), "years: "),
        (CLOSED, range(2), Growth(investment=[1, 1.1]), "baseline.investment: the SAM has no investment"),
    ],
)
def test_a_faulty_baseline_is_refused(sam, years, growth, message):
    with pytest.raises(ModelError, match=message):
        solve_baseline(calibrated(sam), years, growth)


@pytest.mark.parametrize("allocation", [0, 1, 4])
def test_new_capital_follows_returns(allocation):
    capital = {"stocks": {"a-goods": 300, "a-services": 500}, "depreciation": 0.06, "allocation": allocation}
    baseline = solve_baseline(calibrated(PLAIN, closure=FIXED_CAPITAL, capital=capital), YEARS)
    path = shocked(baseline, {"what": "export_price", "items": ["c-goods"], "times": 1.3})
    stocks, returns = path.select("factor_use", MARKETS) * [300, 500], path.select("market_price", MARKETS)
    pull = stocks * returns**allocation
    added = 55 * path["investment"] * pull / pull.sum(axis=1, keepdims=True)
    assert stocks[1:] == close((0.94 * stocks + added)[:-1])
    assert capital_stock(path, baseline) == close(stocks.sum(axis=1))
    gap = returns[:, 0] / returns[:, 1] - 1
    assert gap[0] > 0.05 and (allocation == 0 or gap[-1] < 0.8 * gap[0])


def test_lost_capital_shows_in_the_stock():
    baseline = base_year(PLAIN, capital={"return_rate": 0.1})
    path = shocked(baseline, {"what": "factor_supply", "items": ["capital"], "times": 0.5})
    assert capital_stock(path, baseline) == close([500])


def with_programme(impact, sam=PLAIN, **closure):
    """The base year, and the same year under an impact."""
    baseline = base_year(sam, goods=("c-goods", "c-services"), labour=("labour",) if sam is PLAIN else ())
    chain = start_scenario(baseline, "test", closure=Closure(**closure))
    chain.advance(impact)
    assert_sound(path := chain.finish())
    return baseline, path


#: What the household would have bought with 9 more, itself or through its saving.
FORGONE = {("tax", "c-goods"): 9 * (80 + 35) / 215, ("tax", "c-services"): 9 * 100 / 215}
#: For each source of finance, a programme that buys just what the source gives up, so that no market is disturbed.
NEUTRAL = {
    "tax": (Impact(goods_bought=FORGONE), ("direct-tax", "household"), 40 + 9),
    "borrowing": (Impact(goods_bought={("borrowing", "c-goods"): 9}), ("c-goods", "savings"), 55 - 9),
    "cuts": (Impact(goods_bought={("cuts", "c-services"): 9}), ("c-services", "government"), 45),
    "aid": (Impact(imports_bought={"aid": 9}), ("government", "world"), 9),
}
ADJUSTING = ("government_saving", "direct_tax_change", "sales_tax_change", "government_volume")
GOVERNMENTS = ("saving-adjusts", "direct-tax-adjusts", "sales-tax-adjusts", "spending-adjusts")


@pytest.mark.parametrize("government", GOVERNMENTS)
@pytest.mark.parametrize("source", NEUTRAL)
def test_a_programme_with_its_own_finance_leaves_the_closure_alone(source, government):
    impact, cell, expected = NEUTRAL[source]
    baseline, path = with_programme(impact, government=government)
    assert path.sam(2020)[cell] == close(expected)
    for name in (*ADJUSTING, "exchange_rate", "factor_price"):
        assert path[name] == close(baseline[name])


@pytest.mark.parametrize("source", ["borrowing", "cuts", "aid"])
def test_a_programme_does_not_change_the_share_of_revenue_saved(source):
    baseline, path = with_programme(
        NEUTRAL[source][0], government="spending-adjusts", government_saving="revenue-share"
    )
    assert path["government_volume"] == close(baseline["government_volume"])


@pytest.mark.parametrize(("government", "variable"), list(zip(GOVERNMENTS, ADJUSTING, strict=True)))
def test_otherwise_the_closure_pays(government, variable):
    baseline, path = with_programme(Impact(imports_bought={"closure": 9}), government=government)
    assert {name for name in ADJUSTING if abs(path[name] - baseline[name]) > 1e-3} == {variable}


def test_cash_reaches_households_in_proportion_to_income():
    sam = with_programme(Impact(cash_paid={"aid": 7.9}), FULL)[1].sam(2020)
    assert [sam[name, "government"] for name in ("hh-rural", "hh-urban")] == close([15 + 3.2, 5 + 4.7])


def test_a_programme_pays_todays_prices_and_competes_for_labour():
    impact = Impact({"labour": 0.9}, goods_bought={("aid", "c-services"): 6}, labour_bought={("aid", "labour"): 15})
    _, path = with_programme(impact)
    wage, price = of(path, "factor_price", "labour")[0], of(path, "price", "c-services")[0]
    assert path.sam(2020)["government", "world"] == close(6 * price + 15 * wage)
    in_activities = path.select("factor_use", (("labour", "a-goods"), ("labour", "a-services"))) @ [50, 100]
    assert in_activities == close([0.9 * 150 - 15])
    assert wage > 1.05


def test_an_impact_is_the_same_as_the_shocks_that_it_stands_for():
    baseline = solve_baseline(calibrated(FULL), YEARS, FORECAST)
    changes = {"factor_supply": "skilled", "factor_productivity": "unskilled", "population": "hh-rural"}
    chain = start_scenario(baseline, "test")
    for _ in YEARS:
        chain.advance(Impact(**{what: {item: 0.95} for what, item in changes.items()}))
    path = shocked(baseline, *({"what": what, "items": [item], "times": 0.95} for what, item in changes.items()))
    assert chain.finish().reported == close(path.reported)
    with pytest.raises(ModelError, match="its last year, 2027, is solved"):
        chain.advance()


@pytest.mark.parametrize(
    ("impact", "message"),
    [
        (Impact(goods_bought={("tax", "c-iron"): 1}), "goods_bought has no entry"),
        (Impact(cash_paid={"cuts": 1}), "no government consumption to cut"),
        (Impact(cash_paid={"tax": 1}), "no direct tax to raise in proportion"),
    ],
)
def test_a_programme_that_cannot_be_paid_for_is_refused(impact, message):
    baseline = base_year(CLOSED, goods=("c-corn",), closure={"tax_adjustment": "proportional"})
    with pytest.raises(ModelError, match=f"year 2020: .*{message}"):
        start_scenario(baseline, "test").advance(impact)


def test_newton_and_ipopt_agree():
    economy = calibrated(FULL, closure=FIXED_CAPITAL | {"wage_floors": {"unskilled": 0.98}})
    shock = {"what": "import_price", "times": {2021: 1, 2023: 1.5, 2026: 1}}
    auto, ipopt = (
        shocked(solve_baseline(economy, YEARS, FORECAST, method), shock, method=method) for method in ("auto", "ipopt")
    )
    assert auto.solved[3].method == "newton" and ipopt.solved[3].method == "ipopt"
    assert (auto["employment"] / auto["available"])[3].min() < 0.99  # the floor binds for a time
    assert auto.reported == close(ipopt.reported, 1e-7)


def test_a_failed_solve_names_the_scenario_the_year_and_the_worst_equations():
    """No exchange rate can repay this much abroad, not even one so near zero that the debt vanishes at home prices."""
    baseline = solve_baseline(calibrated(PLAIN, elasticities={"armington": 0, "export": 0}), range(2020, 2022))
    with pytest.raises(SolveError, match=r"^Scenario 'test', year 2021: no equilibrium was found.*\n  \w+.* [+-]\d"):
        shocked(baseline, {"what": "foreign_saving", "to": -2000, "start": 2021})


@pytest.mark.parametrize(
    ("shock", "closure", "cause"),
    [
        ({"what": "government_transfer", "plus": 80}, {}, "investment is negative"),
        ({"what": "government_transfer", "plus": 80}, {"government": "spending-adjusts"}, "would have to be negative"),
        ({"what": "investment", "times": 5}, {"investment": "investment-driven"}, "no room for consumption by house"),
    ],
)
def test_a_solution_with_negative_demand_is_no_equilibrium(shock, closure, cause):
    with pytest.raises(SolveError, match=f"^Scenario 'test', year 2020: no equilibrium exists, because .*{cause}"):
        shocked(base_year(PLAIN, demand="cobb-douglas"), shock, **closure)
