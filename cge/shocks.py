"""Changes to the economy's data, as steps or paths."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from cge.base_year import Array, BaseYear
from cge.errors import ModelError
from cge.settings import Settings, check_names
from cge.solver.system import System

What = Literal[
    "import_price", "export_price", "tariff", "export_tax", "sales_tax", "activity_tax", "value_added_tax",
    "factor_tax", "factor_use_tax", "direct_tax", "saving_rate", "productivity", "factor_productivity", "factor_supply",
    "wage_floor", "population", "government_transfer", "foreign_transfer", "government_demand", "government_saving",
    "investment", "foreign_saving", "exchange_rate", "numeraire",
]  # fmt: skip
OverTime = float | Annotated[dict[int, float], Field(min_length=1)]

#: For each shock: the symbol that it moves, what its items are, and its unit.
_TARGETS: dict[str, tuple[str, str, str]] = {
    "import_price": ("world_import_price", "imported commodities", "index"),
    "export_price": ("world_export_price", "exported commodities", "index"),
    "tariff": ("tariff_rate", "imported commodities", "markup"),
    "export_tax": ("export_tax_rate", "exported commodities", "share"),
    "sales_tax": ("sales_tax_rate", "commodities sold at home", "share"),
    "activity_tax": ("activity_tax_rate", "activities", "share"),
    "value_added_tax": ("value_added_tax_rate", "activities with value added", "share"),
    "factor_tax": ("factor_tax_rate", "factors", "share"),
    "factor_use_tax": ("factor_use_tax_rate", "factors whose use is taxed", "markup"),
    "direct_tax": ("direct_tax_rate", "households and enterprises", "share"),
    "saving_rate": ("saving_rate", "households and enterprises", "any"),
    "productivity": ("activity_productivity", "activities with value added", "index"),
    "factor_productivity": ("factor_productivity", "factors", "index"),
    "factor_supply": ("factor_supply", "factors", "index"),
    "wage_floor": ("wage_floor", "factors", "index"),
    "population": ("population", "households", "index"),
    "government_transfer": ("government_transfer", "recipients", "money"),
    "foreign_transfer": ("foreign_transfer", "recipients", "money"),
    "government_demand": ("government_mix", "commodities that government buys", "volume"),
    "government_saving": ("government_saving", "", "money"),
    "investment": ("investment", "", "volume"),
    "foreign_saving": ("foreign_saving", "", "money"),
    "exchange_rate": ("exchange_rate", "", "index"),
    "numeraire": ("numeraire", "", "index"),
}
_LIMITS = {
    "index": (lambda x: x > 0, "above 0"),
    "volume": (lambda x: x >= 0, "0 or more"),
    "markup": (lambda x: x > -1, "above -1"),
    "share": (lambda x: x < 1, "below 1 (100%)"),
}


class Shock(Settings):
    """One change to the baseline, from `start` to `end`. Give one of `times`, `plus`, `to` or `growth`.

    Each of the first three is a number or a table by year, which is interpolated and then held. Rates are fractions,
    money is in the SAM's unit at base-year prices, and everything else is an index that is 1 in the base year.
    """

    what: What
    items: tuple[str, ...] = ()  # all, if empty
    times: OverTime | None = None
    plus: OverTime | None = None
    to: OverTime | None = None
    growth: Annotated[float, Field(gt=-1)] | None = None  # a year, on top of the baseline's
    start: int | None = None
    end: int | None = None

    @model_validator(mode="after")
    def _one_change(self) -> Self:
        if sum(change is not None for change in (self.times, self.plus, self.to, self.growth)) != 1:
            raise ValueError("give exactly one of times, plus, to and growth")
        if self.start is not None and self.end is not None and self.end < self.start:
            raise ValueError(f"end ({self.end}) is before start ({self.start}); correct one of them")
        return self


def apply_shocks(
    shocks: Sequence[Shock],
    points: Array,
    years: range,
    base: BaseYear,
    system: System,
    held: Collection[str],
    place: str,
) -> None:
    """Change `points`, which has a row a year. A held exchange rate moves with the numeraire."""
    numeraire, exchange_rate = (system.symbols[name].span for name in ("numeraire", "exchange_rate"))
    before = points[:, numeraire].copy()
    for number, shock in enumerate(shocks, 1):
        where = f"{place}, shock {number} ({shock.what})"
        columns = _columns(shock, base, system, held, where)
        rows, factor, addition = _change(shock, years, where)
        unit, in_logs = _TARGETS[shock.what][2], system.in_logs[columns[0]]
        old = points[rows, columns]
        new = (np.exp(old) if in_logs else old) * factor + addition / (base.gdp if unit == "money" else 1)
        if unit in _LIMITS and not _LIMITS[unit][0](new).all():
            worst = new[~_LIMITS[unit][0](new)][0]
            raise ModelError(f"{where}: it would become {worst:g}, but must stay {_LIMITS[unit][1]}. Change the shock.")
        points[rows, columns] = np.log(new) if in_logs else new
    points[:, exchange_rate] += points[:, numeraire] - before


def _columns(shock: Shock, base: BaseYear, system: System, held: Collection[str], where: str) -> list[int]:
    name, what, _ = _TARGETS[shock.what]
    symbol = system.symbols[name]
    needs = "government_volume" if shock.what == "government_demand" and not shock.items else name
    if system.symbols[needs].span.start < system.variables and needs not in held:
        raise ModelError(
            f"{where}: the closure lets this adjust, so it cannot be shocked. Choose a closure that holds it."
        )
    if not what:
        if shock.items:
            raise ModelError(f"{where}: this is one number for the whole economy. Remove `items`.")
        return [symbol.span.start]
    owners = [key[0] if isinstance(key, tuple) else key for key in symbol.keys]
    if not owners:
        raise ModelError(f"{where}: the SAM has no {what}. Remove the shock.")
    types = dict(zip(base.factors.names, base.factor_types, strict=True)) if what.startswith("factors") else {}
    check_names(shock.items, [*owners, *(types[name] for name in owners if name in types)], where, what)
    chosen = set(shock.items or (base.households.names if shock.what == "government_transfer" else owners))
    by_type = chosen - set(owners)
    return [symbol.span.start + i for i, owner in enumerate(owners) if owner in chosen or types.get(owner) in by_type]


def _change(shock: Shock, years: range, where: str) -> tuple[slice, Array, Array]:
    """The rows that change, and the multiplier and addition in each."""
    size = next(value for value in (shock.times, shock.plus, shock.to, shock.growth) if value is not None)
    path = dict(sorted(size.items())) if isinstance(size, dict) else {years[0]: size}
    start = min(path) if shock.start is None else shock.start
    if start not in years:
        raise ModelError(f"{where}: it starts in {start}, outside the years {years[0]}-{years[-1]}. Change its start.")
    end = years[-1] if shock.end is None else min(shock.end, years[-1])
    if end < start:
        raise ModelError(f"{where}: it ends in {end}, before it starts in {start}. Change its end.")
    acting = np.arange(start, end + 1)[:, None]
    values = np.interp(acting, list(path), list(path.values()))
    if shock.growth is not None:  # the base year is given, so growth shows from the year after it
        values = (1 + values) ** (acting - max(start - 1, years[0]))
    multiplies = shock.times is not None or shock.growth is not None
    factor = values if multiplies else np.full_like(values, shock.plus is not None)
    return slice(start - years[0], end + 1 - years[0]), factor, values * (not multiplies)
