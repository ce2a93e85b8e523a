"""Every kind of shock, as a step and as a path, and the shocks that are refused."""

from typing import get_args

import numpy as np
import pytest
from pydantic import ValidationError
from samples import CLOSED, FULL, PLAIN, base_year, calibrated, close, of, shocked, with_circles

from cge import Growth, ModelError, Shock, solve_baseline
from cge.shocks import What

SAM = with_circles(FULL, (5, "a-factory tax-skilled government c-goods"))
YEARS = range(2020, 2025)


def share(receiver, payer, *base):
    """One cell of the year's SAM as a share of others in its column, or of all of them."""

    def measure(path, year):
        sam = path.sam(year)
        return sam[receiver, payer] / sum(sam[name, payer] for name in base or sam.accounts)

    return measure


def deflated(receiver, payer, *indices):
    """One cell of the year's SAM, divided by some prices and quantities."""
    return lambda path, year: path.sam(year)[receiver, payer] / symbol(*indices)(path, year)


def symbol(*indices):
    """The product of some of the model's indices."""
    keys = [(index,) if isinstance(index, str) else index for index in indices]
    return lambda path, year: np.prod([of(path, *key)[year - YEARS[0]] for key in keys])


def efficiency(path, year):
    """Value added for each unit of a factor, where their proportions are fixed."""
    return symbol(("value_added", "a-farm"))(path, year) / symbol(("factor_use", ("land", "a-farm")))(path, year)


FACTORS = ("unskilled", "skilled", "capital", "land", "vat")
#: Each shock's item, the closure that it needs, and what it should multiply, as seen in the solution.
EFFECTS = {
    "import_price": ("c-fuel", {}, deflated("world", "c-fuel", "exchange_rate", ("imports", "c-fuel"))),
    "export_price": ("c-food", {}, deflated("c-food", "world", "exchange_rate", ("exports", "c-food"))),
    "tariff": ("c-goods", {}, share("tariff", "c-goods", "world")),
    "export_tax": ("c-ore", {}, share("export-tax", "c-ore")),
    "sales_tax": ("c-fuel", {}, share("sales-tax", "c-fuel")),
    "activity_tax": ("a-factory", {}, share("activity-tax", "a-factory")),
    "value_added_tax": ("a-farm", {}, share("vat", "a-farm", *FACTORS)),
    "factor_tax": ("capital", {}, share("factor-tax", "capital")),
    "factor_use_tax": ("labour", {}, share("tax-skilled", "a-factory", "skilled")),
    "direct_tax": ("hh-urban", {}, share("direct-tax", "hh-urban")),
    "saving_rate": ("enterprises", {}, share("savings", "enterprises")),
    "productivity": ("a-farm", {}, efficiency),
    "factor_productivity": ("land", {}, efficiency),
    "factor_supply": ("labour", {}, symbol(("employment", "skilled"))),
    "wage_floor": ("unskilled", {"wage_floors": {"unskilled": 1}}, symbol(("factor_price", "unskilled"))),
    "population": ("hh-rural", {}, symbol(("heads_fed", "hh-rural"))),
    "government_transfer": ("hh-rural", {}, deflated("hh-rural", "government", "cpi")),
    "foreign_transfer": ("hh-rural", {}, deflated("hh-rural", "world", "exchange_rate")),
    "government_demand": ("c-health", {}, deflated("c-health", "government", ("price", "c-health"))),
    "government_saving": ("", {"government": "direct-tax-adjusts"}, deflated("savings", "government", "cpi")),
    "investment": ("", {"investment": "investment-driven"}, deflated("c-goods", "savings", ("price", "c-goods"))),
    "foreign_saving": ("", {}, deflated("savings", "world", "exchange_rate")),
    "exchange_rate": ("", {"foreign": "saving-adjusts"}, symbol("exchange_rate")),
    "numeraire": ("", {}, symbol("cpi")),
}


@pytest.fixture(scope="module")
def baseline():
    elasticities = {"value_added": {"a-farm": 0}, "income": {"c-food": 0.5}}
    return solve_baseline(calibrated(SAM, elasticities=elasticities), YEARS)


@pytest.mark.parametrize("what", get_args(What))
@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"times": 1.03, "start": 2021, "end": 2023}, [1, 1.03, 1.03, 1.03, 1]),
        ({"times": {2021: 1.01, 2023: 1.03}}, [1, 1.01, 1.02, 1.03, 1.03]),
    ],
    ids=["step", "path"],
)
def test_a_shock_shows_in_the_solution(baseline, what, change, expected):
    item, closure, measure = EFFECTS[what]
    path = shocked(baseline, {"what": what, "items": [item] if item else [], **change}, **closure)
    ratios = np.array([measure(path, year) / measure(baseline, year) for year in YEARS])
    acting = slice(-1) if what == "wage_floor" else slice(None)  # the wage may stay above a floor that has come down
    assert ratios[acting] == close(expected[acting])
    assert np.abs(path["price"][1] - baseline["price"][1]).max() > 1e-7


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ([{"plus": 3, "start": 2022}], [15, 15, 18, 18, 18]),
        ([{"to": {2021: 0, 2023: 10}}], [15, 0, 5, 10, 10]),
        ([{"growth": 0.1}], 15 * 1.1 ** np.arange(5)),
        ([{"growth": 0.1, "start": 2022, "end": 2023}], [15, 15, 16.5, 18.15, 15]),
        ([{"plus": 5}, {"times": 2, "start": 2024}], [20, 20, 20, 20, 40]),
    ],
)
def test_money_is_in_the_sams_unit_and_shocks_apply_in_order(baseline, changes, expected):
    path = shocked(baseline, *({"what": "government_transfer", "items": ["hh-rural"], **one} for one in changes))
    assert [path.sam(year)["hh-rural", "government"] for year in YEARS] == close(expected)
    assert [path.sam(year)["hh-urban", "government"] for year in YEARS] == close([5] * 5)


def test_a_shock_multiplies_a_growing_baseline():
    growing = solve_baseline(calibrated(PLAIN), range(3), Growth(population=[1, 1.1, 1.2]))
    path = shocked(growing, {"what": "factor_supply", "items": ["labour"], "times": 0.9, "start": 1})
    assert of(path, "employment", "labour") == close([1, 0.99, 1.08])


def test_a_minimum_wage_can_be_brought_in(baseline):
    path = shocked(baseline, {"what": "wage_floor", "items": ["unskilled"], "to": 1.05})
    assert of(path, "factor_price", "unskilled") == close([1.05] * 5)
    assert (of(path, "employment", "unskilled") < 0.99).all()


def test_without_items_only_the_floors_that_exist_move(baseline):
    path = shocked(baseline, {"what": "wage_floor", "plus": 0.05}, wage_floors={"unskilled": 0.9})
    assert path.select("wage_floor", ("unskilled", "capital"))[0] == close(
        [0.95, of(baseline, "wage_floor", "land")[0]]
    )


def test_government_can_stop_buying():
    path = shocked(base_year(PLAIN), {"what": "government_demand", "to": 0})
    assert path.sam(2020)["c-services", "government"] == 0


def test_a_flat_tax_is_not_undone_by_a_closure_that_moves_all_rates(baseline):
    path = shocked(baseline, {"what": "direct_tax", "to": 0.3}, government="direct-tax-adjusts")
    assert np.ptp(path["direct_tax"][0]) < 1e-12 < 0.2 - path["direct_tax"][0, 0]


TAXES_ADJUST = {"government": "direct-tax-adjusts"}


@pytest.mark.parametrize(
    ("shock", "closure", "message"),
    [
        ({"what": "tariff", "items": ["c-good"], "times": 2}, {}, 'Did you mean "c-goods"'),
        ({"what": "tariff", "items": ["c-health"], "to": 0.1}, {}, "not among the imported commodities"),
        ({"what": "tariff", "items": ["c-food", "c-services"], "times": 2}, {}, "zero for c-services, so multiplying"),
        ({"what": "foreign_transfer", "items": ["hh-urban"], "growth": 0.1}, {}, "zero for hh-urban"),
        ({"what": "wage_floor", "items": ["skilled"], "times": 1.1}, {}, "no floor under skilled"),
        ({"what": "wage_floor", "plus": 0.1}, {}, "no floor under"),
        ({"what": "population", "items": ["enterprises"], "times": 2}, {}, "not among the households"),
        ({"what": "investment", "times": 1.1}, {}, "the closure lets this adjust"),
        ({"what": "exchange_rate", "times": 1.1}, {}, "the closure lets this adjust"),
        ({"what": "government_demand", "times": 1.1}, {"government": "spending-adjusts"}, "lets this adjust"),
        ({"what": "productivity", "times": 1.1}, {"fix": ["real_gdp"], "free": ["productivity"]}, "lets this adjust"),
        ({"what": "government_saving", "to": 5}, TAXES_ADJUST | {"government_saving": "revenue-share"}, "a share of"),
        ({"what": "direct_tax", "plus": 0.02}, TAXES_ADJUST, "would undo the shock"),
        ({"what": "direct_tax", "times": 1.5}, TAXES_ADJUST | {"tax_adjustment": "proportional"}, "would undo"),
        ({"what": "sales_tax", "plus": 0.02}, {"government": "sales-tax-adjusts"}, "would undo the shock"),
        ({"what": "saving_rate", "plus": 0.02}, {"investment": "investment-driven"}, "would undo the shock"),
        ({"what": "numeraire", "items": ["c-food"], "times": 2}, {}, "one number for the whole economy"),
        ({"what": "sales_tax", "to": 15}, {}, "would become 15, but must stay below 1"),
        ({"what": "factor_supply", "times": 0}, {}, "must stay above 0"),
        ({"what": "tariff", "to": 0, "start": 2030}, {}, "outside the years 2020-2024"),
        ({"what": "tariff", "to": 0, "end": 2019}, {}, "ends in 2019"),
        ({"what": "productivity", "growth": 0.1, "end": 2020}, {}, "growth shows only after the first year"),
    ],
)
def test_a_shock_that_cannot_act_is_refused(baseline, shock, closure, message):
    with pytest.raises(ModelError, match=rf"^scenarios.test, shock 1 \({shock['what']}\): .*{message}"):
        shocked(baseline, shock, **closure)


@pytest.mark.parametrize(
    ("sam", "closure", "shock", "message"),
    [
        (CLOSED, {}, {"what": "import_price"}, "no imported commodities"),
        (CLOSED, {}, {"what": "investment"}, "no investment"),
        (CLOSED, {}, {"what": "direct_tax"}, "zero for household"),
        (PLAIN, {"factors": {"labour": "unemployed"}}, {"what": "factor_supply", "items": ["labour"]}, "unemployed"),
    ],
)
def test_a_shock_to_what_the_economy_lacks_is_refused(sam, closure, shock, message):
    with pytest.raises(ModelError, match=message):
        shocked(base_year(sam, closure=closure), shock | {"times": 1.1})


@pytest.mark.parametrize("change", [{}, {"times": 2, "plus": 1}, {"to": np.nan}, {"to": 1, "start": 2, "end": 1}])
def test_a_shock_needs_one_finite_change_over_some_years(change):
    with pytest.raises(ValidationError):
        Shock(what="tariff", **change)
