"""The model against results that can be worked out on paper."""

import numpy as np
import pytest
from samples import CLOSED, FULL, PLAIN, base_year, calibrated, close, of, sam_of, shocked, with_circles

from cge import ModelError, SolveError, national_accounts, solve_baseline

COBB_DOUGLAS = {"demand": "cobb-douglas", "elasticities": {"value_added": 1}}
GOODS = ("c-corn", "c-iron")
CORN_IS_NEEDED = {"income": {"c-corn": 0.25, "c-iron": 1.5}, "frisch": -2}
#: Marginal shares and subsistence quantities under `CORN_IS_NEEDED`: β = share × elasticity, and γ = x - β 100 / 2.
BETA, GAMMA = np.array([0.1, 0.9]), np.array([35.0, 15.0])


def welfare(path, baseline):
    accounts = national_accounts(path, baseline)
    return [accounts[f"{kind}_variation"][1].item() for kind in ("equivalent", "compensating")]


def test_two_cobb_douglas_sectors():
    """Value shares are constant, so each sector keeps its share of each factor and output moves as L^α."""
    baseline = base_year(CLOSED, **COBB_DOUGLAS, closure={"numeraire": "capital"})
    path = shocked(baseline, {"what": "factor_supply", "items": ["labour"], "times": 0.7})
    output = 0.7 ** np.array([30 / 40, 20 / 60])
    assert path["activity_level"][0] == close(output)
    assert path.select("price", GOODS)[0] == close(1 / output)
    assert of(path, "factor_price", "labour") == close([1 / 0.7])
    utility = np.prod(output ** np.array([0.4, 0.6]))
    assert welfare(path, baseline) == close([100 * (utility - 1), 100 * (1 - 1 / utility)])


def test_les_demand_and_welfare_follow_the_stone_geary_formulas():
    baseline = base_year(CLOSED, elasticities=CORN_IS_NEEDED)
    path = shocked(baseline, {"what": "productivity", "items": ["a-corn"], "times": 0.8})
    prices, spent = path.select("price", GOODS)[0], 100 * path["spending"].item()
    bought = GAMMA + BETA * (spent - prices @ GAMMA) / prices
    assert 100 * path["consumption"][0] == close(bought)

    def expenditure(prices, bundle):
        return prices @ GAMMA + np.prod((prices * (bundle - GAMMA) / BETA) ** BETA)

    expected = [expenditure(np.ones(2), bought) - 100, spent - expenditure(prices, np.array([40, 60]))]
    assert welfare(path, baseline) == close(expected)


def test_a_household_below_subsistence_buys_a_part_of_its_basket():
    baseline = solve_baseline(calibrated(CLOSED, elasticities=CORN_IS_NEEDED), range(3))
    path = shocked(baseline, {"what": "productivity", "times": {0: 0.7, 1: 0.3, 2: 1}})
    met = national_accounts(path, baseline)["subsistence_met"][1][:, 0]
    assert met[0] == met[2] == 1 > 0.6 > met[1]
    assert 100 * path["consumption"][1] == close(met[1] * GAMMA)
    assert path["consumption"][2] == close([0.4, 0.6])


def test_a_luxury_is_never_bought_in_negative_amounts():
    baseline = base_year(FULL, elasticities={"income": {"hh-rural": {"c-health": 8}}})
    with pytest.raises(SolveError, match="demand is negative for c-health in hh-rural"):
        shocked(baseline, {"what": "direct_tax", "items": ["hh-rural"], "to": 0.45})


def test_half_the_people_with_half_the_factors_live_as_before():
    baseline = base_year(CLOSED, elasticities=CORN_IS_NEEDED)
    path = shocked(baseline, {"what": "factor_supply", "times": 0.5}, {"what": "population", "times": 0.5})
    accounts = national_accounts(path, baseline)
    assert path["price"] == close([[1, 1]])
    assert accounts["equivalent_variation"][1].item() == close(-50)
    assert accounts["equivalent_variation_per_capita"][1].item() == close(0)
    assert accounts["disposable_income_per_capita"][1].item() == close(100)


def test_all_world_prices_and_foreign_flows_doubled_only_halve_the_exchange_rate():
    doubled = ({"what": what, "times": 2} for what in ("import_price", "export_price", "foreign_saving"))
    path = shocked(base_year(PLAIN), *doubled)
    assert path["exchange_rate"] == close([[0.5]])
    assert path.sam(2020).values == close(base_year(PLAIN).sam(2020).values)


#: The mine sells only abroad, and labour is its one input.
MINING = sam_of({
    "a-mine": {"labour": 20}, "a-farm": {"labour": 80},
    "c-ore": {"a-mine": 20}, "c-food": {"a-farm": 80, "world": 50},
    "labour": {"household": 100}, "household": {"c-food": 100}, "world": {"c-ore": 20, "c-food": 30},
})  # fmt: skip


@pytest.mark.parametrize("method", ["auto", "ipopt"])
def test_an_activity_closes_when_it_cannot_break_even_and_opens_again(method):
    baseline = solve_baseline(calibrated(MINING), range(4))
    prices = np.array([1, 0.97, 0.5, 1])
    path = shocked(baseline, {"what": "export_price", "items": ["c-ore"], "to": dict(enumerate(prices))}, method=method)
    level = of(path, "activity_level", "a-mine")
    margin = prices * of(path, "exchange_rate") / of(path, "factor_price", "labour")
    assert level[[0, 2, 3]] == close([1, 0, 1]) and 0 < level[1] < 1
    assert margin[[0, 1, 3]] == close([1, 1, 1]) and margin[2] < 0.9
    assert of(path, "activity_level", "a-farm")[2] == close(100 / 80)


def test_a_closed_mine_leaves_its_own_capital_idle():
    sam = with_circles(
        MINING, (4, "c-ore a-mine capital household c-food world"), (5, "a-farm capital household c-food")
    )
    closure, elasticities = {"factors": {"capital": "sector-specific"}}, {"value_added": {"a-mine": 0}}
    baseline = base_year(sam, closure=closure, elasticities=elasticities)
    path = shocked(baseline, {"what": "export_price", "items": ["c-ore"], "times": 0.3})
    assert of(path, "factor_use", ("capital", "a-mine")) == close([0])


def test_gdp_is_the_same_from_incomes_and_from_spending():
    baseline = base_year(FULL)
    path = shocked(baseline, {"what": "import_price", "times": 1.2}, {"what": "tariff", "to": 0.3})
    sam = path.sam(2020)
    totals = {name: values.sum() for name, (_, values) in national_accounts(path, baseline).items()}
    earners = ("unskilled", "skilled", "capital", "land", "activity-tax", "vat", "sales-tax", "tariff", "export-tax")
    earned = sum(sam[earner, payer] for earner in earners for payer in sam.accounts if payer[:2] in ("a-", "c-"))
    assert totals["gdp"] == close(earned)
    uses = ("private_consumption", "government_consumption", "investment", "stock_change", "exports")
    assert totals["gdp_real"] == close(sum(totals[f"{use}_real"] for use in uses) - totals["imports_real"])


def test_labour_is_counted_in_persons_where_employment_is_given():
    baseline = base_year(PLAIN, employment={"labour": {"a-goods": 900, "a-services": 300}})
    path = shocked(baseline, {"what": "government_demand", "times": 1.5})
    assert path.select("factor_use", (("labour", "a-goods"), ("labour", "a-services"))) @ [900, 300] == close([1200])
    assert national_accounts(path, baseline)["employment"][1].item() == close(1200)
    assert of(path, "real_gdp") > 1.005  # workers move to the better-paid sector


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"elasticities": {"armington": {"c-good": 3}}}, 'economy.elasticities.armington: .*Did you mean "c-goods"'),
        ({"elasticities": {"income": {"hh": {"c-food": 1}}}}, "economy.elasticities.income: 'hh' is not among"),
        ({"employment": {"skilled": {"a-farm": 10}}}, "economy.employment.skilled: a-mine has employment but no wages"),
        ({"home_consumption": {"hh-rural": {"a-farm": {"c-food": 0}}}}, "hh-rural.a-farm: the shares are all zero"),
        ({"capital": {"stocks": {"a-farm": 10}}}, "economy.capital.stocks: a-mine pays for capital but has no stock"),
        ({"capital": {"stocks": {"a-farm": 10}, "return_rate": 0.1}}, "economy.capital: both"),
    ],
)
def test_a_setting_that_does_not_fit_the_sam_is_named(settings, message):
    with pytest.raises(ModelError, match=message):
        base_year(FULL, **settings)
