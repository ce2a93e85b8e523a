"""Changes to the economy's data, as steps or paths."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence
from typing import Annotated, Literal, Self
from weakref import WeakKeyDictionary

import numpy as np
from pydantic import Field, model_validator

from cge.base_year import Array, ratio
from cge.blocks.factors import FREE_DISPOSAL
from cge.closure import CHOICES
from cge.economy import CalibratedEconomy
from cge.errors import ModelError
from cge.instruments import ADJUSTABLE, check_not_undone
from cge.settings import Settings, check_names
from cge.solver.system import System
from sam_data.wording import listed

What = Literal[
    "import_price", "export_price", "tariff", "export_tax", "sales_tax", "activity_tax", "value_added_tax",
    "factor_tax", "factor_use_tax", "direct_tax", "saving_rate", "productivity", "factor_productivity", "factor_supply",
    "wage_floor", "population", "government_transfer", "foreign_transfer", "government_demand", "government_saving",
    "investment", "foreign_saving", "exchange_rate", "numeraire",
]  # fmt: skip
Held = Sequence[Collection[str]]  # the variables that the closure holds, by year
Columns = dict[str, list[int]]  # where each item stands in a point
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
    "saving_rate": ("saving_rate", "households and enterprises that do more than save", "any"),
    "productivity": ("activity_productivity", "activities with value added", "index"),
    "factor_productivity": ("factor_productivity", "factors", "index"),
    "factor_supply": ("factor_supply", 'factors that are not "unemployed"', "index"),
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
#: `investment` moves this instead, when it has items or the closure holds investment's share.
_INVESTMENT_BY_GOOD = ("investment_mix", "commodities that are invested in", "volume")
#: A shock to every item of these symbols is undone, unless the closure holds one of the economy-wide variables.
_TOTALS = {
    "government_mix": ("government_volume", "government_share"),
    "investment_mix": ("investment", "investment_share"),
    "activity_productivity": ("productivity",),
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
    money is in the SAM's unit at base-year prices, and everything else is an index that is 1 in the base year (for
    productivity, government demand and investment by good, in each year of the baseline). The change is made to each
    item.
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


#: What `_shockable` has found for each economy, by kind of shock and symbol.
_shockable_by_economy: WeakKeyDictionary[CalibratedEconomy, dict[tuple[str, str], tuple[Columns, Columns]]]
_shockable_by_economy = WeakKeyDictionary()


def apply_shocks(
    shocks: Sequence[Shock], points: Array, years: range, economy: CalibratedEconomy, held: Held, place: str
) -> None:
    """Change `points`, which has a row a year. A held exchange rate moves with the numeraire."""
    numeraire, exchange_rate = (economy.system.symbols[name].span for name in ("numeraire", "exchange_rate"))
    before = points[:, numeraire].copy()
    for number, shock in enumerate(shocks, 1):
        _apply(shock, points, years, economy, held, f"{place}, shock {number} ({shock.what})")
    points[:, exchange_rate] += points[:, numeraire] - before
    for buyer, volume in (("government", "government_volume"), ("investment", "investment")):
        _hold_share_by_volume(buyer, volume, points, economy.system)


def _hold_share_by_volume(buyer: str, volume: str, points: Array, system: System) -> None:
    """In the years of a shock to this buyer's goods, make its share of absorption stand for a ratio to real GDP."""
    shocked = (points[:, system.symbols[f"{buyer}_mix"].span] != 1).any(axis=1)
    if shocked.any():
        names = (f"{buyer}_share", volume, "real_gdp", f"{buyer}_shocked", f"{buyer}_share_scale")
        share, volume_at, log_gdp, flag, scale = (system.symbols[name].span.start for name in names)
        baseline = points[shocked]  # its variables are still the baseline's solution
        points[shocked, flag] = 1.0
        points[shocked, scale] = ratio(baseline[:, share] * np.exp(baseline[:, log_gdp]), baseline[:, volume_at])


def _apply(
    shock: Shock,
    points: Array,
    years: range,
    economy: CalibratedEconomy,
    held: Held,
    where: str,
) -> None:
    rows, factor, addition = _change(shock, years, where)
    system, (name, what, unit) = economy.system, _target(shock, held[rows])
    shockable = _shockable_by_economy.setdefault(economy, {})
    if (shock.what, name) not in shockable:
        shockable[shock.what, name] = _shockable(economy, shock.what, name, what)
    items = _items(shock, what, *shockable[shock.what, name], economy, where)
    if shock.what == "wage_floor" and shock.to is None:
        items = _with_floors(shock, items, points[rows], where)
    _check_held(name, items, points[rows], economy, held[rows], where)
    if shock.plus is None and shock.to is None and factor.any():
        _check_scalable(shock, items, points[rows], where)

    columns = sorted({column for columns in items.values() for column in columns})
    in_logs, old = system.in_logs[columns[0]], points[rows, columns]
    new = (np.exp(old) if in_logs else old) * factor
    new += addition / (economy.base.gdp if unit == "money" else 1)
    if unit in _LIMITS and not _LIMITS[unit][0](new).all():
        worst = new[~_LIMITS[unit][0](new)][0]
        raise ModelError(f"{where}: it would become {worst:g}, but must stay {_LIMITS[unit][1]}. Change the shock.")
    points[rows, columns] = np.log(new) if in_logs else new
    adjusts = [name in ADJUSTABLE and ADJUSTABLE[name].change not in variables for variables in held[rows]]
    if any(adjusts):
        after = points[rows][adjusts]
        before = after.copy()
        before[:, columns] = old[adjusts]
        check_not_undone(name, before, after, system, where)


def _target(shock: Shock, held: Held) -> tuple[str, str, str]:
    """The symbol that a shock moves, what its items are, and its unit."""
    if shock.what == "investment" and (shock.items or any("investment_share" in variables for variables in held)):
        return _INVESTMENT_BY_GOOD
    return _TARGETS[shock.what]


def _shockable(economy: CalibratedEconomy, kind: str, name: str, what: str) -> tuple[Columns, Columns]:
    """The accounts that a kind of shock can reach, and all that it may name, which includes types of factor."""
    base, sets, symbol = economy.base, economy.inputs.sets, economy.system.symbols[name]
    if not what:
        return {name: [symbol.span.start]}, {}
    without_effect: dict[str, Collection[Hashable]] = {
        "saving_rate": set(base.institutions.names) - set(sets["spenders"]),
        "population": set(base.institutions.names) - set(base.households.names),
        "factor_supply": sets["fixed_wage"],
    }
    accounts: Columns = defaultdict(list)
    types: Columns = defaultdict(list)
    for key, column in symbol.at.items():
        owner = key[0] if isinstance(key, tuple) else key
        if owner not in without_effect.get(kind, ()):
            accounts[owner].append(column)
            if what.startswith("factors") and base.factor_type[owner] not in base.factor_type:
                types[base.factor_type[owner]].append(column)
    return dict(accounts), {**accounts, **types}


def _items(
    shock: Shock, what: str, accounts: Columns, known: Columns, economy: CalibratedEconomy, where: str
) -> Columns:
    """The columns of each item that is shocked."""
    if not what:
        if shock.items:
            raise ModelError(f"{where}: this is one number for the whole economy. Remove `items`.")
        return accounts
    if not accounts:
        raise ModelError(f"{where}: the SAM has no {what}. Remove the shock.")
    if not all(item in known for item in shock.items):
        check_names(shock.items, list(known), where, what)
    everyone = economy.base.households.names if shock.what == "government_transfer" else accounts
    return {item: known.get(item, []) for item in shock.items or everyone}


def _with_floors(shock: Shock, items: Columns, points: Array, where: str) -> Columns:
    """Only a floor that exists can be raised or lowered."""
    floored = {item: [c for c in columns if (points[:, c] > FREE_DISPOSAL).all()] for item, columns in items.items()}
    without = [item for item, columns in floored.items() if not columns]
    if without and (shock.items or len(without) == len(items)):
        raise ModelError(
            f"{where}: there is no floor under {listed(without)}. Give one with `to`, or in the closure's wage_floors."
        )
    return floored


def _check_held(name: str, items: Columns, points: Array, economy: CalibratedEconomy, held: Held, where: str) -> None:
    """Refuse a shock to something that the model determines in any of its years, or that the SAM lacks."""
    symbols = economy.system.symbols
    needs_one_of: tuple[str, ...] = (name,) if name in CHOICES else ()
    if name in _TOTALS and len(items) == len(symbols[name].keys):
        needs_one_of = _TOTALS[name]
    if needs_one_of and any(set(needs_one_of).isdisjoint(variables) for variables in held):
        cause = "the closure lets this adjust, so it cannot be shocked. Choose a closure that holds it"
    elif name == "government_saving" and points[:, symbols["revenue_saved"].span].any():
        cause = 'the closure makes it a share of revenue. Set government_saving = "real" in the closure'
    elif name == "investment" and not economy.inputs.coefficients["base_investment"].keys:
        cause = "the SAM has no investment. Remove the shock"
    else:
        return
    raise ModelError(f"{where}: {cause}.")


def _check_scalable(shock: Shock, items: Columns, points: Array, where: str) -> None:
    """Multiplying zero does nothing."""
    if _TARGETS[shock.what][2] == "index":
        return
    nonzero = np.asarray(points.any(axis=0))
    zero = [item for item, columns in items.items() if not any(nonzero[column] for column in columns)]
    if zero and (shock.items or len(zero) == len(items)):
        whose = f" for {listed(zero)}" if _TARGETS[shock.what][1] else ""
        raise ModelError(f"{where}: it is zero{whose}, so multiplying changes nothing. Use `plus` or `to`.")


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
        if end == years[0]:
            raise ModelError(f"{where}: growth shows only after the first year, {end}. Use `times`, or more years.")
        values = (1 + values) ** (acting - max(start - 1, years[0]))
    rows = slice(start - years[0], end + 1 - years[0])
    if shock.plus is not None:
        return rows, np.ones_like(values), values
    if shock.to is not None:
        return rows, np.zeros_like(values), values
    return rows, values, np.zeros_like(values)
