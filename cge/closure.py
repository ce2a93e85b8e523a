"""Turns a closure's named settings into held variables and data, and refuses one that is not square."""

from __future__ import annotations

import numpy as np

from cge.base_year import Array, BaseYear
from cge.blocks.aggregates import price_weights
from cge.blocks.factors import wage_floors
from cge.errors import ModelError
from cge.inputs import Inputs
from cge.settings import Closure, check_names
from cge.solver.system import System

#: The variables that a closure chooses between. It holds seven of them.
CHOICES = (
    "numeraire", "productivity", "real_gdp", "investment", "investment_share", "saving_change", "government_volume",
    "government_share", "government_saving", "direct_tax_change", "sales_tax_change", "exchange_rate", "foreign_saving",
)  # fmt: skip

#: Each balance, the variables that can clear it, and how many of them must be held.
_BALANCES = {
    "saving and investment": (("investment", "investment_share", "saving_change"), 1),
    "the government budget": (
        ("government_volume", "government_share", "government_saving", "direct_tax_change", "sales_tax_change"), 3,
    ),
    "the balance of payments": (("exchange_rate", "foreign_saving"), 1),
    "output": (("productivity", "real_gdp"), 1),
    "the price level": (("numeraire",), 1),
}  # fmt: skip
_INVESTMENT = {
    "savings-driven": "saving_change",
    "investment-driven": "investment",
    "absorption-share": "investment_share",
}
_ADJUSTS = {
    "saving-adjusts": "government_saving",
    "direct-tax-adjusts": "direct_tax_change",
    "sales-tax-adjusts": "sales_tax_change",
    "spending-adjusts": "government_volume",
}


def fit_to_sam(closure: Closure, base: BaseYear, inputs: Inputs) -> Closure:
    """The closure, changed with a note where the SAM lacks the flow that it would move."""
    changes = {}
    if not inputs.coefficients["base_investment"].keys and closure.investment != "investment-driven":
        changes["investment"] = ("investment-driven", "The SAM has no investment, so saving rates adjust instead.")
    if not (base.imports.any() or base.exports.any()) and closure.foreign != "saving-adjusts":
        changes["foreign"] = ("saving-adjusts", "The SAM has no trade, so the exchange rate is held.")
    if not inputs.coefficients["base_government"].keys:
        if closure.government == "spending-adjusts":
            raise ModelError(
                "economy.closure.government: the SAM has no government consumption to adjust. Choose another."
            )
        if closure.government_demand != "volume":
            changes["government_demand"] = ("volume", "The SAM has no government consumption to hold as a share.")
    base.notes += [note for _, note in changes.values() if note not in base.notes]
    return closure.model_copy(update={name: value for name, (value, _) in changes.items()}) if changes else closure


def held_variables(closure: Closure, system: System) -> frozenset[str]:
    """The variables that the closure holds. They must leave one unknown for each equation."""
    check_names(closure.fix + closure.free, CHOICES, "economy.closure.fix and free", "variables that can be held")
    held = {"numeraire", "productivity", _INVESTMENT[closure.investment]}
    held.add("foreign_saving" if closure.foreign == "exchange-rate-adjusts" else "exchange_rate")
    held |= set(_ADJUSTS.values()) - {_ADJUSTS[closure.government]}
    if closure.government_demand == "absorption-share":
        held = held - {"government_volume"} | {"government_share"}
    held = held - set(closure.free) | set(closure.fix)

    if closure.numeraire == "exchange-rate" and "exchange_rate" in held:
        raise ModelError(
            "economy.closure: the closure is over-determined, since the exchange rate is both held and the numeraire. "
            "Choose another numeraire, or foreign = 'exchange-rate-adjusts'."
        )
    unknowns, equations = system.variables - len(held), len(system.equations)
    if unknowns != equations:
        lines = [
            f"  {balance}: holds {', '.join(name for name in names if name in held) or 'nothing'}, and should hold "
            f"{count} of {', '.join(names)}"
            for balance, (names, count) in _BALANCES.items()
            if len(held.intersection(names)) != count
        ]
        fault, remedy = ("over", "Free") if unknowns < equations else ("under", "Fix")
        raise ModelError(
            f"economy.closure: the closure is {fault}-determined, with {equations} equations for {unknowns} unknowns\n"
            + "\n".join(lines)
            + f"\n{remedy} {abs(unknowns - equations)} of these, or go back to the named closures."
        )
    return frozenset(held)


def set_closure_data(closure: Closure, base: BaseYear, system: System, points: Array, reported: Array) -> None:
    """Write the closure's weights into `points`, a row a year, keeping them solutions of the equations."""
    symbols = system.symbols
    points[:, symbols["saving_points"].span] = closure.saving_adjustment == "points"
    points[:, symbols["tax_points"].span] = closure.tax_adjustment == "points"
    for flag, names, setting in (("saver", closure.savers, "savers"), ("taxpayer", closure.taxpayers, "taxpayers")):
        check_names(names, symbols[flag].keys, f"economy.closure.{setting}", "households and enterprises")
        points[:, symbols[flag].span] = [not names or name in names for name in symbols[flag].keys]
    _check_instruments(closure, system, points[0])

    floors = dict(zip(base.factors.names, wage_floors(base, closure), strict=True))
    points[:, symbols["wage_floor"].span] = [floors[name] for name in symbols["wage_floor"].keys]

    surplus, revenue, cpi = (
        reported[:, system.reported[name].span] for name in ("budget_surplus", "government_revenue", "cpi")
    )
    as_share = closure.government_saving == "revenue-share"
    if as_share and not revenue.all():
        raise ModelError(
            "economy.closure.government_saving: the government has no revenue to save a share of. Use 'real'."
        )
    points[:, symbols["revenue_saved"].span] = surplus / revenue if as_share else 0.0
    points[:, symbols["government_saving"].span] = 0.0 if as_share else surplus / cpi

    kind, weights = _numeraire_weights(closure, base, system)
    for name in ("price", "domestic_price", "factor_price", "exchange_rate"):
        points[:, symbols[f"weight_on_{name}"].span] = weights if name == kind else 0.0
    points[:, symbols["numeraire"].span.start] = np.log(reported[:, symbols[kind].span] @ weights)


def _check_instruments(closure: Closure, system: System, point: Array) -> None:
    """A rate of zero cannot be moved in proportion."""

    def moved(flag: str, rate: str) -> bool:
        return bool((point[system.symbols[flag].span] * point[system.symbols[rate].span]).any())

    if closure.tax_adjustment == "proportional":
        by_sales_tax = closure.government == "sales-tax-adjusts"
        if not moved("taxpayer", "direct_tax_rate") or (by_sales_tax and not moved("sales_tax_rate", "sales_tax_rate")):
            raise ModelError("economy.closure.tax_adjustment: the tax rates to be scaled are all zero. Use 'points'.")
    if closure.saving_adjustment == "proportional" and not moved("saver", "saving_rate"):
        raise ModelError("economy.closure.saving_adjustment: the saving rates to be scaled are all zero. Use 'points'.")


def _numeraire_weights(closure: Closure, base: BaseYear, system: System) -> tuple[str, Array]:
    """The prices that the numeraire averages, and its weights on them."""
    named = {"cpi": "price", "domestic-prices": "domestic_price", "exchange-rate": "exchange_rate"}
    factors = system.symbols["factor_price"].keys
    check_names([closure.numeraire], (*named, *factors), "economy.closure.numeraire", "numeraires or factors")
    kind = named.get(closure.numeraire, "factor_price")
    keys = system.symbols[kind].keys
    if kind in ("factor_price", "exchange_rate"):
        if closure.numeraire_weights:
            raise ModelError(
                "economy.closure.numeraire_weights: only 'cpi' and 'domestic-prices' take weights. Remove them."
            )
        return kind, np.array([key in (None, closure.numeraire) for key in keys], dtype=float)
    own = price_weights(base, closure.price_weights)[kind == "domestic_price"]
    given = closure.numeraire_weights or dict(zip(base.commodities.names, own, strict=True))
    check_names(closure.numeraire_weights, keys, "economy.closure.numeraire_weights", "commodities with such a price")
    weights = np.array([given.get(key, 0.0) for key in keys])
    if not weights.sum() > 0:
        raise ModelError("economy.closure.numeraire: the index has no weights. Give some, or choose another numeraire.")
    return kind, weights / weights.sum()
