"""Investment, and the balances that close the model: commodity markets, saving and the balance of payments."""

from __future__ import annotations

from cge.base_year import BaseYear, ratio
from cge.blocks.algebra import Model, Relation, Term, ces_price, define, entry, require, seconds, total
from cge.blocks.incomes import distributed_income, transfers_paid
from cge.blocks.purchases import purchased
from cge.inputs import Inputs, table
from cge.settings import Economy


def calibrate(base: BaseYear, settings: Economy, inputs: Inputs) -> None:
    """The investment basket, stock changes and foreign saving."""
    names = base.commodities.names
    invested, stocked = base.paid(base.commodities, base.savings), base.paid(base.commodities, base.stocks)
    base.refuse(base.savings, invested.any(keepdims=True) & (invested.sum() <= 0), "investment sums to zero or less")
    inputs.sets |= {"savings": base.savings.names, "world": base.world.names}
    inputs.indices |= {"investment_price": table(1), "exchange_rate": table(1)}
    inputs.levels |= {
        "investment": table(1),
        "saving_change": table(0),
        "foreign_saving": table(base.paid(base.savings, base.world).item()),
        "walras": table(0),
    }
    inputs.data["stock_change"] = table(stocked, names, where=stocked)
    inputs.coefficients |= {
        "investment_elasticity": table(settings.elasticities.investment),
        "base_investment": table(invested, names, where=invested),
        "investment_budget_share": table(ratio(invested, invested.sum()), names, where=invested),
    }


def build(m: Model) -> None:
    """Add the block."""
    define(m, investment_demand, m.base_investment)
    define(m, investment_spending)
    define(m, stock_spending)
    define(m, total_exports)
    define(m, total_imports)
    require(m, investment_unit_cost)
    require(m, commodity_market, m.price)
    require(m, balance_of_payments)
    require(m, saving_and_investment)


def investment_demand(m: Model, c: str) -> Term:
    """QINV = volume (PK / PQ)^σ, at base-year prices."""
    return m.base_investment[c] * m.investment * (m.investment_price / m.price[c]) ** m.investment_elasticity


def investment_spending(m: Model) -> Term:
    """Σ PQ QINV."""
    return total(m.base_investment.values()) * m.investment * m.investment_price


def stock_spending(m: Model) -> Term:
    """Σ PQ qdst."""
    return total(m.price[c] * m.stock_change[c] for c in m.stock_change)


def total_exports(m: Model) -> Term:
    """Exports, and re-exports at buyers' prices."""
    return total(m.export_receipts.values()) + total(m.price[c] * m.re_exports[c] for c in m.re_exports)


def total_imports(m: Model) -> Term:
    """Imports, with those of programmes."""
    return total(m.import_bill.values()) + purchased(m, m.imports_bought) * m.exchange_rate


def investment_unit_cost(m: Model) -> Relation:
    """PK = CES(PQ)."""
    parts = [(m.investment_budget_share[c], m.price[c]) for c in m.base_investment]
    return m.investment_price == (ces_price(parts, m.investment_elasticity) if parts else m.cpi)


def commodity_market(m: Model, c: str) -> Relation:
    """QQ = Σ QINT + QT + Σ QH + QG + QINV + stocks + re-exports + programmes."""
    inputs = total(m.base_input[c, a] * m.basket_use[a] for a in seconds(m.base_input, c))
    served = seconds(m.margin_service, c)
    margins = total(m.margin_service[c, k] * m.margin_size[k] * m.margin_volume[k] for k in served)
    consumers = total(m.consumption[c, h] for h in seconds(m.marginal_share, c))
    final = (m.government_consumption, m.investment_demand, m.stock_change, m.re_exports)
    others = total(entry(demand, c) for demand in final) + purchased(m, m.goods_bought, c)
    return m.supply[c] == (inputs + margins + consumers + others) / m.base_supply[c]


def balance_of_payments(m: Model) -> Relation:
    """Imports + income paid abroad = exports + transfers and aid from abroad + EXR FSAV.

    The gap is measured in foreign currency. At home prices, any gap would vanish as the exchange rate fell to zero.
    """
    world = m.world.first()
    fixed = m.government_transfer[world] + entry(m.capital_transfer, world) - total(m.foreign_transfer.values())
    outgoing = m.total_imports + distributed_income(m, world) + fixed * m.exchange_rate
    incoming = m.total_exports + m.programme_cost["aid"] + m.foreign_saving * m.exchange_rate
    return (outgoing - incoming) / (m.exchange_rate * m.real_gdp) == 0


def saving_and_investment(m: Model) -> Relation:
    """Saving = investment + a slack, which Walras' law makes zero although no equation says so."""
    private = total(m.saving.values()) + distributed_income(m, m.savings.first())
    saved = private + m.budget_surplus + m.foreign_saving * m.exchange_rate - transfers_paid(m, m.capital_transfer)
    return m.walras == (saved - m.investment_spending - m.stock_spending) / m.gdp
