"""Assembles the blocks into one calibration and one Pyomo model."""

from __future__ import annotations

from collections.abc import Sequence

from pyomo.core import ConcreteModel, PositiveReals, Set, Var

from cge.base_year import BaseYear
from cge.blocks import (
    aggregates,
    armington,
    balances,
    debt,
    demand,
    exports,
    factors,
    government,
    incomes,
    investment,
    margins,
    new_capital,
    production,
    products,
    purchases,
    welfare,
)
from cge.blocks.algebra import Model, add_parameter, index_of
from cge.inputs import Inputs, Table
from cge.settings import Economy

#: The definitions that are kept with each solution, beside the variables and the data.
REPORTED = (
    "imports", "exports", "home_demand", "import_price", "export_price", "delivered_price", "producer_price",
    "sales_tax", "factor_use", "value_added", "wage_bill", "employment", "installed", "available", "factor_income",
    "income", "direct_tax", "disposable_income", "propensity_to_save", "spending", "out_of_pocket", "consumption",
    "home_use", "real_consumption", "heads_fed", "spare_money", "subsistence_cost", "marginal_price", "tax_revenue",
    "government_revenue", "government_consumption", "budget_surplus", "programme_cost", "domestic_borrowing",
    "foreign_borrowing", "investment_spending", "capital_formation", "capital_inflow", "total_exports", "total_imports",
    "real_government", "real_investment", "real_exports", "real_imports",
)  # fmt: skip


def calibrate(base: BaseYear, settings: Economy, goods: Sequence[str] = (), labour: Sequence[str] = ()) -> Inputs:
    """Every symbol's base-year value. Programmes may buy `goods` and hire `labour`."""
    inputs = Inputs()
    for block in (
        armington, exports, margins, products, production, factors, new_capital, demand, incomes, debt, government,
        investment, balances, aggregates,
    ):  # fmt: skip
        block.calibrate(base, settings, inputs)
    purchases.calibrate(base, goods, labour, inputs)
    return inputs


def build_model(inputs: Inputs) -> Model:
    """The mixed complementarity problem, with every variable at its base-year value and none yet fixed."""
    m = ConcreteModel("cgepi")
    for name, members in inputs.sets.items():
        m.add_component(name, Set(initialize=members))
    for name, entry in (inputs.data | inputs.coefficients).items():
        add_parameter(m, name, entry)
    for name, entry in (inputs.indices | inputs.levels).items():
        m.add_component(name, _variable(m, entry))
    for name in inputs.indices:
        for key, variable in m.component(name).items():
            if (name, key) not in inputs.may_vanish:
                variable.domain = PositiveReals

    # A block may use the definitions of those before it.
    for build in (
        purchases.build, debt.build, armington.build, exports.build, margins.build, products.build_prices,
        production.build, new_capital.build, factors.build, incomes.build, demand.build, products.build,
        government.build, investment.build, balances.build, aggregates.build, welfare.build,
    ):  # fmt: skip
        build(m)
    return m


def _variable(m: Model, entry: Table) -> object:
    if entry.keys == (None,):
        return Var(initialize=float(entry.values[0]))
    return Var(index_of(m, entry.keys), initialize=dict(zip(entry.keys, entry.values.tolist(), strict=True)))
