"""Solves the economy year after year: first along a baseline, then in scenarios that depart from it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from cge.base_year import Array
from cge.capital import Accumulation
from cge.closure import check_instruments, close, rate_weights
from cge.economy import CalibratedEconomy
from cge.errors import ModelError, SolveError
from cge.path import Path
from cge.settings import Closure, check_names
from cge.shocks import Shock, apply_shocks
from cge.solver.route import Method, Solved, Solver
from sam_data.wording import listed

#: What grows with the baseline's GDP, where the closure holds it.
_GROWING = (
    "government_transfer", "foreign_transfer", "capital_transfer", "stock_change", "re_exports", "foreign_saving",
    "government_saving", "government_volume", "investment",
)  # fmt: skip
#: The fields of an `Impact` that multiply the baseline.
_MULTIPLIERS = ("factor_supply", "factor_productivity", "population")
#: For each number of past years, ways to weigh them, latest first, into a guess at the next.
_EXTRAPOLATIONS: tuple[list[list[int]], ...] = ([], [[1]], [[2, -1]], [[3, -3, 1], [1, 0, 0]])


@dataclass(frozen=True)
class Growth:
    """The baseline's paths: a value a year, and 1 in the first. What is left out does not grow, or is not held."""

    real_gdp: Sequence[float] | Array | None = None  # productivity adjusts to meet it
    investment: Sequence[float] | Array | None = None  # saving rates adjust to meet it
    population: Sequence[float] | Array | None = None
    workforce: Sequence[float] | Array | None = None  # the population's path, if left out
    productivity: Sequence[float] | Array | None = None  # in place of `real_gdp`
    constant: tuple[str, ...] = ()  # labour types and households whose numbers do not grow


@dataclass(frozen=True)
class Impact:
    """What acts on the economy from outside in one year.

    The first three multiply the baseline, by factor or household. The rest are purchases at base-year prices in the
    SAM's unit, keyed by source of finance, or by (source, commodity or factor).
    """

    factor_supply: Mapping[str, float] = field(default_factory=dict)
    factor_productivity: Mapping[str, float] = field(default_factory=dict)
    population: Mapping[str, float] = field(default_factory=dict)
    goods_bought: Mapping[tuple[str, str], float] = field(default_factory=dict)
    labour_bought: Mapping[tuple[str, str], float] = field(default_factory=dict)
    imports_bought: Mapping[str, float] = field(default_factory=dict)
    cash_paid: Mapping[str, float] = field(default_factory=dict)


class Chain:
    """A run in progress. `references` holds a known solution for each year, and `targets` the data to solve for."""

    def __init__(
        self, economy: CalibratedEconomy, name: str, years: range, held: frozenset[str], references: Array,
        targets: Array, capital: Accumulation, method: Method,
    ) -> None:  # fmt: skip
        self.economy, self.name, self.years, self.capital = economy, name, years, capital
        self._references, self._targets = references, targets
        moves = method == "auto" and (len(years) > 1 or (targets != references).any())
        factors = economy.starting_factors(held, references[0]) if moves else None
        self._solver = Solver(economy.square(held), method, factors)
        self._solved: list[Solved] = []
        self._reported: list[Array] = []

    def advance(self, impact: Impact | None = None) -> None:
        """Solve the next year."""
        t = len(self._solved)
        if t == len(self.years):
            raise ModelError(f"Scenario '{self.name}': its last year, {self.years[-1]}, is solved. Call finish().")
        target, place = self._targets[t].copy(), f"Scenario '{self.name}', year {self.years[t]}"
        if t:
            self.capital.carry(self._solved[-1].point, target)
        if impact:
            self._apply(impact, target, place)
        known = self._solved[-1].point if t else self._references[0]
        solved = self._solver.solve(target, known, self._guesses(t), place)
        self._solved.append(solved)
        self._reported.append(self.economy.evaluate("report", solved.point))
        self._check_admissible(place)

    def _apply(self, impact: Impact, target: Array, place: str) -> None:
        symbols, sources = self.economy.system.symbols, set()
        for name, values in vars(impact).items():
            for key, value in values.items():
                if (column := symbols[name].at.get(key)) is None:
                    raise ModelError(
                        f"{place}: {name} has no entry {key!r}. Check the name, and that health.commodities or "
                        "health.labour lists what programmes buy."
                    )
                if name in _MULTIPLIERS:
                    target[column] *= value
                elif value:
                    target[column] = value / self.economy.base.gdp
                    sources.add(key[0] if isinstance(key, tuple) else key)
        if "cuts" in sources and not target[symbols["government_mix"].span].any():
            raise ModelError(f'{place}: there is no government consumption to cut. Choose a finance other than "cuts".')
        if "tax" in sources and not rate_weights(target[None], self.economy.system, "direct_tax_rate").any():
            raise ModelError(f'{place}: there is no direct tax to raise in proportion. Set tax_adjustment = "points".')

    def _guesses(self, t: int) -> list[Array]:
        """This year's reference, plus the gap from it carried on along a line and along a parabola."""
        gaps = [solved.point - self._references[t - back] for back, solved in enumerate(self._solved[:-4:-1], 1)]
        return [self._references[t] + np.dot(weights, gaps) for weights in _EXTRAPOLATIONS[len(gaps)]]

    def latest(self, name: str) -> Array:
        """A symbol's values in the last solved year, with money in units of base-year GDP."""
        return self._reported[-1][self.economy.system.reported[name].span]

    def value(self, name: str, key: str) -> float:
        """One entry of a symbol in the last solved year."""
        return float(self._reported[-1][self.economy.system.reported[name].at[key]])

    def _check_admissible(self, place: str) -> None:
        """Refuse a solution of the equations that is no economy."""
        if cause := self._absurdity():
            raise SolveError(
                f"{place}: no equilibrium exists, because {cause}. Lower the investment, spending or shock that is "
                "imposed, or choose a closure that lets it adjust."
            )

    def _absurdity(self) -> str:
        coefficients, latest = self.economy.inputs.coefficients, self.latest
        funds = latest("spare_money") + latest("heads_fed") * latest("subsistence_cost")
        if short := self._entries("heads_fed", funds <= 0):
            return f"taxes and saving leave no room for consumption by {short} (household_budget)"
        for bought, shares in (("consumption", "marginal_share"), ("home_use", "home_marginal_share")):
            if negative := self._entries(bought, (latest(bought) < -1e-9) & (coefficients[shares].values > 0)):
                return f"at these income elasticities demand is negative for {negative} (household_budget)"
        if latest("investment")[0] < 0:
            return "saving falls so far that investment is negative (saving_and_investment)"
        if latest("government_volume")[0] < 0 or latest("cut")[0] > 1:
            return "government consumption would have to be negative (government_budget)"
        return ""

    def _entries(self, name: str, where: NDArray[np.bool_]) -> str:
        keys = (self.economy.system.reported[name].keys[i] for i in where.nonzero()[0])
        return listed(f"{key[-2]} in {key[-1]}" if isinstance(key, tuple) else key for key in keys)

    def finish(self) -> Path:
        """Solve the years that remain, and return the whole path."""
        while len(self._solved) < len(self.years):
            self.advance()
        return Path(self.economy, self.years, tuple(self._solved), np.array(self._reported), self.capital)


def solve_baseline(
    economy: CalibratedEconomy, years: range, growth: Growth | None = None, method: Method = "auto"
) -> Path:
    """The path without shocks. Under a GDP path, government keeps its share of absorption and its saving adjusts."""
    growth, system, base = growth or Growth(), economy.system, economy.base
    paths = _checked_paths(growth, years)
    population = paths.get("population", np.ones((len(years), 1)))
    workforce = paths.get("workforce", population)
    scale = paths.get("real_gdp", workforce * paths.get("productivity", 1.0))

    if "investment" in paths and "real_gdp" in paths:
        _check_room_for_consumption(economy, paths["investment"][:, 0] / scale[:, 0], years)

    references = np.tile(economy.base_point, (len(years), 1))
    reported = np.tile(economy.evaluate("report", economy.base_point), (len(years), 1))
    held = close(_baseline_closure(economy, paths), economy, references, reported, "economy.closure")

    targets = references.copy()
    for name in _GROWING:
        targets[:, system.symbols[name].span] *= paths.get(name, scale)
    for name in paths.keys() & {"real_gdp", "productivity"}:
        targets[:, system.symbols[name].span] = np.log(paths[name])
    growing = (*base.labour, *base.households.names)
    check_names(growth.constant, growing, "baseline.constant", "labour types and households")
    people = (("factor_supply", base.labour, workforce), ("population", base.households.names, population))
    for symbol, names, path in people:
        at = system.symbols[symbol].at
        targets[:, [at[name] for name in names if name in at and name not in growth.constant]] = path

    capital = Accumulation(base, system, economy.settings.capital, float(scale[min(1, len(years) - 1), 0]) - 1)
    return Chain(economy, "baseline", years, held, references, targets, capital, method).finish()


def _check_room_for_consumption(economy: CalibratedEconomy, relative_to_gdp: Array, years: range) -> None:
    invested, public = (economy.inputs.levels[f"{name}_share"].values[0] for name in ("investment", "government"))
    if (full := invested * relative_to_gdp + public >= 1).any():
        raise ModelError(
            f"baseline.investment: by {years[full.argmax()]} it takes {invested * relative_to_gdp[full][0]:.0%} of "
            "absorption, which with government's share leaves no room for consumption. Lower its growth, or raise the "
            "box_cox of its forecast."
        )


def _checked_paths(growth: Growth, years: range) -> dict[str, Array]:
    if not years or years.step != 1:
        raise ModelError(f"years: {years} is not one or more years in a row. Give the first year and then the last.")
    given = {name: value for name, value in vars(growth).items() if name != "constant" and value is not None}
    paths = {name: np.array(value, dtype=float).reshape(-1, 1) for name, value in given.items()}
    for name, path in paths.items():
        if len(path) != len(years) or abs(path[0, 0] - 1) > 1e-12 or not (np.isfinite(path) & (path > 0)).all():
            place = f"baseline.{name.removeprefix('real_')}"
            raise ModelError(f"{place}: give {len(years)} positive values, one a year, of which the first is 1.")
    if "real_gdp" in paths and "productivity" in paths:
        raise ModelError("baseline.productivity: it adjusts to meet baseline.gdp, so both cannot be given. Remove one.")
    return paths


def _baseline_closure(economy: CalibratedEconomy, paths: Mapping[str, Array]) -> Closure:
    closure = economy.settings.closure
    if "investment" in paths:
        if not economy.inputs.coefficients["base_investment"].keys:
            raise ModelError("baseline.investment: the SAM has no investment to grow. Remove this setting.")
        closure = closure.model_copy(update={"investment": "investment-driven", "fix": (), "free": ()})
    if "real_gdp" in paths:
        demand = "absorption-share" if economy.inputs.coefficients["base_government"].keys else "volume"
        changes = {"government": "saving-adjusts", "government_demand": demand, "government_saving": "real"}
        closure = closure.model_copy(update={**changes, "fix": ("real_gdp",), "free": ("productivity",)})
    return closure


def start_scenario(
    baseline: Path, name: str, shocks: Sequence[Shock] = (), closure: Closure | None = None, method: Method = "auto"
) -> Chain:
    """A scenario that takes the baseline's productivity, tax and saving rates, and whatever else its closure holds."""
    economy = baseline.economy
    system, own = economy.system, economy.settings.closure
    closure = closure or own
    place = "economy.closure" if closure == own else f"scenarios.{name}.closure"
    if calibrated_part(closure) != calibrated_part(own):
        raise ModelError(
            f"{place}: factors, unemployment and price_weights are part of the calibration. Calibrate another economy "
            "with that closure."
        )
    references = baseline.points.copy()
    for rate, adjusted, change in (
        ("direct_tax_rate", "direct_tax", "direct_tax_change"), ("sales_tax_rate", "sales_tax", "sales_tax_change"),
        ("saving_rate", "propensity_to_save", "saving_change"),
    ):  # fmt: skip
        references[:, system.symbols[rate].span] = baseline[adjusted]
        references[:, system.symbols[change].span] = 0.0
    held = close(closure, economy, references, baseline.reported, place)
    targets, floors = references.copy(), system.symbols["wage_floor"].span
    references[:, floors] = baseline.points[:, floors]
    apply_shocks(shocks, targets, baseline.years, economy, held, f"scenarios.{name}")
    check_instruments(targets, system, held, f"scenarios.{name}.closure")
    return Chain(economy, name, baseline.years, held, references, targets, baseline.capital, method)


def calibrated_part(closure: Closure) -> str:
    """The settings of a closure that a scenario cannot change without a calibration and baseline of its own."""
    return repr((closure.factors, closure.unemployment, closure.price_weights))


def solve_scenario(
    baseline: Path, name: str, shocks: Sequence[Shock] = (), closure: Closure | None = None, method: Method = "auto"
) -> Path:
    """A whole scenario, with nothing acting from outside."""
    return start_scenario(baseline, name, shocks, closure, method).finish()
