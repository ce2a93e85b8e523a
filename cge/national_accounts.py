"""A path's results in users' units, with welfare measured against the baseline."""

from __future__ import annotations

import numpy as np

from cge.base_year import Array
from cge.debt import debts_and_interest
from cge.incidence import tax_burdens, tax_rises
from cge.path import Path

#: Items, and values with a row a year and a column an item. A total has the one item "".
Series = tuple[tuple[str, ...], Array]


def national_accounts(path: Path, baseline: Path) -> dict[str, Series]:
    """Every reported variable. Money is in the SAM's unit, and "real" means at base-year prices."""
    rises, capital = tax_rises(path, baseline), path.capital.total(path.points)
    return (
        _totals(path, rises, capital)
        | _public_finance(path, baseline, rises)
        | _capital(path, capital)
        | _sectors(path)
        | _factors(path, capital)
        | _households(path)
        | _welfare(path, baseline)
        | _checks(path)
    )


def total(values: Array) -> Series:
    """A variable that has no items."""
    return ("",), values.reshape(-1, 1)


def _totals(path: Path, rises: dict[str, Array], capital: Array) -> dict[str, Series]:
    economy = path.economy
    from_rates = sum(rises.values())
    money = {
        "gdp": path["gdp"],
        "gdp_real": path["real_gdp"],
        "private_consumption_real": path["real_consumption"].sum(axis=1),
        "government_consumption_real": path["real_government"],
        "investment_real": path["real_investment"],
        "stock_change_real": path["stock_change"].sum(axis=1),
        "exports_real": path["real_exports"],
        "imports_real": path["real_imports"],
        "tax_revenue": path["tax_revenue"],
        "tax_revenue_at_baseline_rates": path["tax_revenue"][:, 0] - from_rates,
        "government_revenue": path["government_revenue"],
        "government_saving": path["budget_surplus"],
        "foreign_saving": path["capital_inflow"],
        "capital_stock": capital,
    }
    indices = {name: path[name] for name in ("exchange_rate", "cpi", "productivity")}
    indices["real_exchange_rate"] = real_exchange_rate(path)
    in_money = {name: total(values * economy.base.gdp) for name, values in money.items()}
    return in_money | {name: total(values) for name, values in indices.items()}


def _public_finance(path: Path, baseline: Path, rises: dict[str, Array]) -> dict[str, Series]:
    gdp, households = path.economy.base.gdp, path.economy.base.households.names
    debts, interest = debts_and_interest(path, baseline)
    burdens = tax_burdens(path, baseline, rises)
    return {
        "public_debt": total((debts["domestic"] + debts["foreign"]) * gdp),
        "foreign_public_debt": total(debts["foreign"] * gdp),
        "debt_to_gdp": total((debts["domestic"] + debts["foreign"]) / path["gdp"][:, 0]),
        "interest_paid": total((interest["domestic"] + interest["foreign"]) * gdp),
        "tax_rise": (tuple(rises), np.column_stack(list(rises.values())) * gdp),
        "tax_burden": (households, burdens * gdp),
        "tax_burden_rate": (households, burdens / path.select("income", households)),
        "out_of_pocket": (path.keys("out_of_pocket"), path["out_of_pocket"] * gdp),
    }


def _capital(path: Path, stock: Array) -> dict[str, Series]:
    if not path.capital.base_stocks.size:
        return {}
    years_of_gdp = stock / path["real_gdp"][:, 0]
    return {"capital_output_ratio": total(years_of_gdp), "capital_return": total(capital_return(path, stock))}


def capital_return(path: Path, stock: Array) -> Array:
    """What activities pay for capital, before depreciation and tax, over the stock at the price of new capital."""
    uses, factors, base_rents = path.economy.capital_uses
    rents = (path.select("factor_price", factors) * path.select("factor_use", uses)) @ base_rents
    return rents / (stock * path["investment_price"][:, 0])


def real_exchange_rate(path: Path) -> Array:
    """The price of foreign currency relative to that of home goods sold at home."""
    weights = path.economy.inputs.coefficients["domestic_weight"].values
    domestic_prices = path["domestic_price"] @ weights if weights.any() else path["cpi"][:, 0]
    return path["exchange_rate"][:, 0] / domestic_prices


def _sectors(path: Path) -> dict[str, Series]:
    coefficients, gdp = path.economy.inputs.coefficients, path.economy.base.gdp
    volumes = {
        "activity_output": ("activity_level", "base_revenue"),
        "value_added_real": ("value_added", "base_value_added"),
        "commodity_imports": ("imports", "base_imports"),
        "commodity_exports": ("exports", "base_exports"),
    }
    series = {
        name: (path.keys(index), path[index] * coefficients[base].values * gdp)
        for name, (index, base) in volumes.items()
    }
    return series | {
        "activity_price": (path.keys("activity_price"), path["activity_price"]),
        "commodity_price": (path.keys("price"), path["price"]),
    }


def _factors(path: Path, capital: Array) -> dict[str, Series]:
    """Labour is in persons where employment is given, and otherwise in money at base-year wages."""
    economy, factors = path.economy, path.keys("factor_price")
    persons, bills = economy.settings.employment, economy.inputs.coefficients["base_wage_bill"].values
    payments = dict(zip(factors, bills * economy.base.gdp, strict=True))
    units = np.array([sum(persons[f].values()) if f in persons else payments[f] for f in factors])
    names = tuple(f for f in factors if economy.base.factor_type[f] == "labour")
    labour = np.array([f in names for f in factors], dtype=bool)
    # At a fixed real wage, whoever is hired beyond the workforce joins it.
    unlimited = [f in economy.inputs.sets["fixed_wage"] for f in factors]
    supply = np.maximum(path["available"], path["employment"] * unlimited)
    idle = 1 - path["employment"] / supply
    series = {
        "factor_price": (factors, path["factor_price"]),
        "factor_income": (path.keys("factor_income"), path["factor_income"] * economy.base.gdp),
        "labour_supply": (names, (supply * units)[:, labour]),
        "employment": (names, (path["employment"] * units)[:, labour]),
        "unemployment_rate": (factors, np.where(np.abs(idle) < 1e-9, 0.0, idle)),
    }
    if labour.any() and path.capital.base_stocks.size:
        weights = units if set(names) <= set(persons) else bills
        intensity = capital / (path["employment"] * weights)[:, labour].sum(axis=1)
        series["capital_labour_ratio"] = total(intensity * weights[labour].sum() / path.capital.base_stocks.sum())
    return series


def consuming_households(path: Path) -> tuple[str, ...]:
    """The households that buy anything."""
    households = set(path.economy.base.households.names)
    return tuple(name for name in path.keys("spare_money") if name in households)


def _households(path: Path) -> dict[str, Series]:
    households, consumers, gdp = path.economy.base.households.names, consuming_households(path), path.economy.base.gdp
    disposable, population = path.select("disposable_income", households) * gdp, path.select("population", households)
    series = {
        "household_income": (households, path.select("income", households) * gdp),
        "disposable_income": (households, disposable),
        "disposable_income_per_capita": (households, disposable / population),
        "household_population": (households, population),
        "consumption_real": (consumers, path.select("real_consumption", consumers) * gdp),
        "consumption_per_capita_real": (consumers, living_standards(path) * gdp),
        "direct_tax_rate": (path.keys("direct_tax"), path["direct_tax"]),
        "saving_rate": (path.keys("propensity_to_save"), path["propensity_to_save"]),
    }
    return series | {"subsistence_met": (path.keys("needs_met"), np.minimum(path["needs_met"].round(9), 1))}


def living_standards(path: Path) -> Array:
    """Spending per head, net of care, over each household's own cost of living: e(base-year prices, u) / N."""
    consumers, economy = consuming_households(path), path.economy
    needs = economy.system.reported["subsistence_cost"].at
    subsistence = path.select("heads_fed", consumers) * economy.base_reported[[needs[name] for name in consumers]]
    beyond = path.select("spare_money", consumers) / path.select("marginal_price", consumers)
    return (subsistence + beyond) / path.select("population", consumers)


def _welfare(path: Path, baseline: Path) -> dict[str, Series]:
    """EV = e(p0, u1) - e(p0, u0) and CV = e(p1, u1) - e(p1, u0), where e = Σ p γ heads + u Π p^β.

    Both count everyone alive in each run. The per capita EV compares the average member, at base-year numbers.
    """
    consumers = consuming_households(path)
    symbols = ("spare_money", "marginal_price", "heads_fed", "subsistence_cost")
    now, usual = ({name: one.select(name, consumers) for name in symbols} for one in (path, baseline))

    def cost(prices: dict[str, Array], living: dict[str, Array]) -> Array:
        utility = living["spare_money"] / living["marginal_price"]
        needs = living["heads_fed"] * prices["subsistence_cost"]
        return (needs + utility * prices["marginal_price"]) * path.economy.base.gdp

    after, before = cost(usual, now), cost(usual, usual)
    each = after / path.select("population", consumers) - before / baseline.select("population", consumers)
    return {
        "equivalent_variation": (consumers, after - before),
        "equivalent_variation_per_capita": (consumers, each),
        "compensating_variation": (consumers, cost(now, now) - cost(now, usual)),
    }


def _checks(path: Path) -> dict[str, Series]:
    return {"walras": total(path["walras"]), "sam_imbalance": total(path.imbalances())}
