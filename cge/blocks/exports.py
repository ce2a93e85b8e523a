"""Producers divide each commodity between exports and home sales along a CET frontier."""

from __future__ import annotations

from cge.base_year import BaseYear, ratio
from cge.blocks.algebra import Model, Relation, Term, ces_price, define, elasticities, require
from cge.blocks.margins import margin_cost
from cge.inputs import Inputs, table
from cge.settings import Economy


def calibrate(base: BaseYear, settings: Economy, inputs: Inputs) -> None:
    """Shares and tax rates of the goods made at home."""
    names, made, exported = base.commodities.names, base.output > 0, base.export_earnings > 0
    inputs.indices["output"] = table(1, names, where=made)
    inputs.data |= {
        "world_export_price": table(1, names, where=exported),
        "export_tax_rate": table(ratio(base.export_taxes, base.exports), names, where=exported),
        "re_exports": table(base.re_exports, names, where=base.re_exports != 0),
    }
    inputs.coefficients |= {
        "transformation": table(elasticities(settings, "export", base.commodities, "commodities"), names, where=made),
        "base_exports": table(base.exports, names, where=exported),
        "base_export_earnings": table(base.export_earnings, names, where=exported),
        "export_share": table(ratio(base.export_earnings, base.output), names, where=made),
    }


def build(m: Model) -> None:
    """Add the block."""
    define(m, export_price, m.base_exports)
    define(m, producer_price, m.output)
    define(m, exports, m.base_exports)
    define(m, export_receipts, m.base_exports)
    require(m, home_market, m.domestic_price)


def export_price(m: Model, c: str) -> Term:
    """PE = pwe (1 - te) EXR - margins."""
    border = m.base_exports[c] * m.world_export_price[c] * (1 - m.export_tax_rate[c]) * m.exchange_rate
    return (border - margin_cost(m, m.export_margin, c)) / m.base_export_earnings[c]


def producer_price(m: Model, c: str) -> Term:
    """PX = CET(PE, PDS)."""
    parts = [(m.export_share[c], m.export_price[c])] if c in m.base_exports else []
    parts += [(1 - m.export_share[c], m.domestic_price[c])] if c in m.domestic_price else []
    return ces_price(parts, -m.transformation[c])


def exports(m: Model, c: str) -> Term:
    """Output moves abroad as exports pay better: QE = QX (PE / PX)^ω."""
    return m.output[c] * (m.export_price[c] / m.producer_price[c]) ** m.transformation[c]


def export_receipts(m: Model, c: str) -> Term:
    """Exports at the border: pwe EXR QE."""
    return m.base_exports[c] * m.world_export_price[c] * m.exchange_rate * m.exports[c]


def home_market(m: Model, c: str) -> Relation:
    """What producers offer at home is what buyers take: QX (PDS / PX)^ω = QD."""
    return m.output[c] == m.home_demand[c] * (m.producer_price[c] / m.domestic_price[c]) ** m.transformation[c]
