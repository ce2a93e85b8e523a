"""Trade and transport margins: fixed quantities of services for each unit imported, exported or sold at home."""

from __future__ import annotations

from typing import Any

from cge.base_year import BaseYear
from cge.blocks.algebra import Model, Relation, Term, firsts, require, seconds, total
from cge.inputs import Inputs, table
from cge.settings import Economy


def calibrate(base: BaseYear, settings: Economy, inputs: Inputs) -> None:
    """What each margin is made of, and what each commodity pays of it."""
    margins, commodities = base.margins.names, base.commodities.names
    size = base.block(base.margins, base.commodities)
    inputs.indices["margin_price"] = table(1, margins)
    inputs.levels["margin_volume"] = table(size.sum(axis=1) / abs(size).sum(axis=1), margins)
    inputs.coefficients |= {
        "margin_size": table(abs(size).sum(axis=1), margins),
        "margin_service": table(base.margin_services, commodities, margins),
    }
    for name, paid, traded in (
        ("import_margin", base.import_margins, base.imports),
        ("export_margin", base.export_margins, base.export_earnings),
        ("domestic_margin", base.domestic_margins, base.home_sales),
    ):
        inputs.coefficients[name] = table(paid, margins, commodities, where=(size != 0) & (traded > 0))


def build(m: Model) -> None:
    """Add the block."""
    require(m, margin_unit_cost, m.margin_price)
    require(m, margin_market, m.margin_price)


def margin_cost(m: Model, margin: Any, c: str) -> Term:
    """The margins on one side of a commodity's trade, at its base-year volume and today's prices."""
    return total(margin[k, c] * m.margin_price[k] for k in firsts(margin, c))


def margin_uses(m: Model, k: str) -> list[tuple[str, Term]]:
    """Each commodity's use of a margin, at base-year prices."""
    sides = ((m.import_margin, m.imports), (m.export_margin, m.exports), (m.domestic_margin, m.home_demand))
    return [(c, margin[k, c] * volume[c]) for margin, volume in sides for c in seconds(margin, k)]


def margin_unit_cost(m: Model, k: str) -> Relation:
    """PT = Σ share PQ."""
    return m.margin_price[k] == total(m.margin_service[c, k] * m.price[c] for c in firsts(m.margin_service, k))


def margin_market(m: Model, k: str) -> Relation:
    """QT = Σ (icm QM + ice QE + icd QD)."""
    used = total(use for _, use in margin_uses(m, k)) / m.margin_size[k]
    return (m.margin_volume[k] - used) / m.real_gdp == 0
