"""The price index from which, with the cost of subsistence, LES welfare is measured."""

from __future__ import annotations

from pyomo.core import exp, log

from cge.blocks.algebra import Model, Term, define, total
from cge.blocks.demand import budget_items


def build(m: Model) -> None:
    """Add the block."""
    define(m, marginal_price, m.discretionary)


def marginal_price(m: Model, h: str) -> Term:
    """Π P^β: the price of a unit of utility beyond subsistence."""
    return exp(total(share * log(price) for _, share, price in budget_items(m, h)))
