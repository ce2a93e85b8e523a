"""Static shocks against cgelab, which states the same economy in other equations and solves it by other means."""

import cgelab
import numpy as np
import pandas as pd
import pytest

from cge import CalibratedEconomy, Economy, Shock, national_accounts, solve_baseline, solve_scenario
from sam_data import Role, Sam

#: Whom each account pays. Its name starts as cgelab expects.
PAYMENTS = {
    "a_farm": {"c_food": 12, "c_goods": 14, "c_care": 4, "f_lab": 35, "f_cap": 10, "f_land": 25},
    "a_mill": {"c_food": 30, "c_goods": 40, "c_care": 15, "f_lab": 30, "f_cap": 45},
    "a_clinic": {"c_food": 3, "c_goods": 22, "c_care": 10, "f_lab": 70, "f_cap": 15},
    "c_food": {"a_farm": 100, "row": 15, "tariff": 3, "gov": 2},
    "c_goods": {"a_mill": 160, "row": 70, "tariff": 7, "gov": 13},
    "c_care": {"a_clinic": 120, "row": 5, "gov": 5},
    "f_lab": {"hh_rural": 55, "hh_urban": 80},
    "f_cap": {"hh_rural": 8, "hh_urban": 47, "gov": 9, "row": 6},
    "f_land": {"hh_rural": 21, "hh_urban": 4},
    "hh_rural": {"c_food": 30, "c_goods": 28, "c_care": 16, "gov": 3, "s_i": 7},
    "hh_urban": {"c_food": 18, "c_goods": 42, "c_care": 33, "gov": 16, "s_i": 22},
    "tariff": {"gov": 10},
    "gov": {"c_goods": 9, "c_care": 41, "s_i": 8},
    "s_i": {"c_food": 2, "c_goods": 46, "c_care": 5},
    "row": {"c_food": 25, "c_goods": 49, "c_care": 6, "s_i": 16},
}
TABLE = pd.DataFrame(PAYMENTS, index=list(PAYMENTS)).fillna(0.0)
KINDS = {"a": "activity", "c": "commodity", "hh": "household", "gov": "government", "s": "savings", "row": "world"}
ROLES = {name: Role(KINDS[prefix]) for name in PAYMENTS if (prefix := name.split("_")[0]) in KINDS} | {
    "f_lab": Role("factor", "labour"),
    "f_cap": Role("factor", "capital"),
    "f_land": Role("factor", "land"),
    "tariff": Role("tax", "import"),
}
ARMINGTON = {"c_food": 3.0, "c_goods": 1.5, "c_care": 0.6}
EXPORT = {"c_food": 2.5, "c_goods": 1.2, "c_care": 0.7}
VALUE_ADDED = {"a_farm": 0.4, "a_mill": 1.3, "a_clinic": 0.8}
INCOME = {"c_food": 0.5, "c_goods": 1.1, "c_care": 1.4}


def ours(demand, capital, method):
    """Dearer imported goods, cheaper food exports, tariffs halved and a tenth of labour lost."""
    elasticities = {"armington": ARMINGTON, "export": EXPORT, "value_added": VALUE_ADDED, "income": INCOME}
    settings = Economy(
        demand=demand,
        elasticities=elasticities | {"frisch": -2.5, "investment": 1},
        closure={"numeraire": "f_lab", "factors": {"capital": capital}},
    )
    economy = CalibratedEconomy(Sam(tuple(TABLE), TABLE.to_numpy()), ROLES, settings)
    shocks = [
        Shock(what="import_price", items=["c_goods"], times=1.25),
        Shock(what="export_price", items=["c_food"], times=0.9),
        Shock(what="tariff", times=0.5),
        Shock(what="factor_supply", items=["f_lab"], times=0.9),
    ]
    baseline = solve_baseline(economy, range(1))
    accounts = national_accounts(solve_scenario(baseline, "shock", shocks, method=method), baseline)
    return {name: dict(zip(items, values[0], strict=True)) for name, (items, values) in accounts.items()}


def theirs(demand, capital):
    """The same, in cgelab's terms."""
    spec = cgelab.ModelSpec(
        factors=("f_lab", "f_cap", "f_land"), tariff_account="tariff", export_rule="cet", sigma_armington=ARMINGTON,
        sigma_cet=EXPORT, sigma_va=VALUE_ADDED, household_demand=demand.replace("-", "_"), frisch=-2.5,
        factor_mobility={"f_cap": 0.0} if capital == "sector-specific" else None,
    )  # fmt: skip
    base = cgelab.calibrate(cgelab.SAM.from_square(TABLE), spec, income_elasticities=INCOME)
    shock = cgelab.Scenario(
        world_price=np.where(np.array(base.coms) == "c_goods", 1.25, 1),
        export_price=np.where(np.array(base.coms) == "c_food", 0.9, 1),
        tariff=base.tm0 / 2,
        factor_supply=base.fac_supply * [0.9, 1, 1],
    )
    solved = cgelab.solve_period(base, cgelab.Closure(foreign_saving_unit="foreign_currency"), shock)
    series = {
        "exchange_rate": ([""], [solved.exchange_rate]),
        "government_saving": ([""], [solved.government["saving"]]),
        "investment_real": ([""], [solved.real["inv_real"]]),
        "factor_price": (base.factors, solved.factor_prices),
        "activity_output": (base.acts, solved.X),
        "activity_price": (base.acts, solved.pa),
        "commodity_price": (base.coms, solved.pq / (1 + base.ptax)),
        "commodity_imports": (base.coms, solved.imports),
        "commodity_exports": (base.coms, solved.exports),
        "household_income": (base.hhs, solved.hh_income),
        "consumption_real": (base.hhs, solved.hh_quantity @ (1 + base.ptax)),
    }
    return {name: dict(zip(*pair, strict=True)) for name, pair in series.items()}


@pytest.mark.parametrize("method", ["auto", "ipopt"])
@pytest.mark.parametrize("capital", ["mobile", "sector-specific"])
@pytest.mark.parametrize("demand", ["cobb-douglas", "les"])
def test_a_static_shock_gives_cgelabs_answer(demand, capital, method):
    found, expected = ours(demand, capital, method), theirs(demand, capital)
    assert abs(expected["factor_price"]["f_land"] - 1) > 0.05
    for name, values in expected.items():
        assert found[name] == pytest.approx(values, rel=1e-8), name
