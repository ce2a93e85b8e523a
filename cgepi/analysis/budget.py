"""Divides a yearly budget between programmes whose coverage saturates as spending grows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, LinearConstraint, minimize

import epi
from cge.base_year import Array
from cgepi.analysis.value import lifetime_totals
from cgepi.boundary import user_errors
from cgepi.errors import InputError
from cgepi.prepared import Progress, quiet
from cgepi.run import start_simulation, valuation
from cgepi.simulation import Run, Simulation
from cgepi.study.study import Study
from epi.findings import Chart

#: The coverage that no spending passes, unless the study sets it. Assumed.
SATURATION = 0.9
#: Spending beyond this many times a programme's scale raises its coverage by less than a millionth.
FULL = 8.0
#: The default budgets, as multiples of the programmes' scales together.
BUDGETS = (0.01, 0.1, 0.5, 2.0)


class Portfolio:
    """Coverage = saturation × tanh(spending / scale), where scale = saturation × unit cost × people in need.

    So the first money buys coverage at the unit cost, and later money ever less. People in need are the yearly mean in
    a run of that programme alone. The economy pays all of the spending in each year that a programme runs.
    """

    def __init__(self, simulation: Simulation) -> None:
        self._simulation, study, terms = simulation, simulation.prepared.study, valuation(simulation)
        in_use = dict.fromkeys(name for scenario in study.scenarios.values() for name in scenario.programmes)
        self.names = list(dict.fromkeys(study.optimise.programmes) or in_use or study.programmes)
        if terms is None or not self.names or not study.scenarios[terms.comparator].epidemic:
            raise InputError(
                "optimise: it needs [programmes], and a comparator with the epidemic. Add them to the study."
            )
        self._scenario = study.scenarios[terms.comparator].model_copy(update={"finance": study.optimise.finance})
        self._kept = {name: study.programmes[name] for name in self._scenario.programmes if name not in self.names}
        self._programmes = [study.programmes[name] for name in self.names]
        self.saturation = np.array([study.optimise.saturation.get(name, SATURATION) for name in self.names])
        self.scale = np.array([self._scale(i) for i in range(len(self.names))])
        self._totals: dict[bytes, dict[str, float]] = {}
        self._none = self._totals_at(np.zeros(len(self.names)))

    def _run(self, coverage: Array, spending: Array | None = None) -> Run:
        mix = {
            name: programme.model_copy(update={"coverage": float(level), "budget": None})
            for name, programme, level in zip(self.names, self._programmes, coverage, strict=True)
        }
        outlays = None if spending is None else dict(zip(self.names, spending.tolist(), strict=True))
        return self._simulation.run("optimise", self._scenario, self._kept | mix, outlays)

    def _scale(self, i: int) -> float:
        name = self.names[i]
        costs = [
            year.costs[name]
            for year in self._run(self.saturation * np.eye(len(self.names))[i]).linked
            if year.costs[name]
        ]
        if not costs:
            raise InputError(
                f"optimise: '{name}' costs nothing or reaches nobody. Leave it out of optimise.programmes."
            )
        return float(np.mean(costs))

    def coverage(self, spending: Array) -> Array:
        """What each programme's yearly spending buys."""
        return self.saturation * np.tanh(spending / self.scale)

    def _totals_at(self, spending: Array) -> dict[str, float]:
        if (key := spending.tobytes()) not in self._totals:
            series = self._run(self.coverage(spending), spending).series
            self._totals[key] = lifetime_totals(series, self._simulation.prepared.study.analysis.discount)
        return self._totals[key]

    def gains(self, spending: ArrayLike) -> dict[str, float]:
        """DALYs and infections averted, and welfare and GDP gained, against spending nothing."""
        totals = self._totals_at(np.array(spending, dtype=float))
        averted = {name: self._none[name] - totals[name] for name in ("dalys", "infections", "deaths")}
        return averted | {name: totals[name] - self._none[name] for name in ("welfare", "gdp")}

    def best(self, budget: float, objective: str, starts: Sequence[Array] = ()) -> Array:
        """The spending that does most within the budget. COBYQA refines the best of some simple splits."""
        most = np.minimum(budget, FULL * self.scale)

        def within(spending: Array) -> Array:
            spending = np.where(spending > 1e-9 * most, np.minimum(spending, most), 0.0)
            return spending * min(1.0, budget / max(spending.sum(), 1e-300))

        def gain(spending: Array) -> float:
            return self.gains(spending)[objective]

        start = max(map(within, (*starts, *self._simple_splits(budget, most))), key=gain)
        # The search is in units in which a step of 1 matters about equally for a cheap programme and a dear one.
        unit, size = np.minimum(budget, 2 * self.scale), abs(gain(start)) or 1.0
        found = minimize(
            lambda x: -gain(within(x * unit)) / size,
            start / unit,
            method="COBYQA",
            bounds=Bounds(0, most / unit),
            constraints=LinearConstraint(unit / budget, ub=1),
            options={"initial_tr_radius": 0.25, "final_tr_radius": 1e-3, "maxfev": 40 * len(unit)},
        )
        refined = within(found.x * unit)
        return max((start, refined, within(refined * budget / max(refined.sum(), 1e-300))), key=gain)

    def _simple_splits(self, budget: float, most: Array) -> Iterator[Array]:
        """Nothing; and each programme, each pair, and all of them, sharing equally until one is full."""
        count = len(most)
        yield np.zeros(count)
        for group in {*combinations(range(count), 1), *combinations(range(count), 2), tuple(range(count))}:
            spending = np.zeros(count)
            for served, i in enumerate(sorted(group, key=lambda i: most[i])):
                spending[i] = min(most[i], (budget - spending.sum()) / (len(group) - served))
            yield spending


@user_errors()
def optimise(study: Study, *, engine: str | epi.Engine | None = None, progress: Progress | None = None) -> pd.DataFrame:
    """The best mix at each of the study's budgets: a row for each budget and programme, with the whole mix's gains."""
    progress = progress or quiet
    portfolio = Portfolio(start_simulation(study, engine, progress))
    budgets = sorted(
        set(study.optimise.budgets) or {float(f"{portfolio.scale.sum() * share:.2g}") for share in BUDGETS}
    )
    found: list[Array] = []
    tables = []
    for budget in budgets:
        progress(f"Dividing a budget of {budget:g}")
        found.append(spending := portfolio.best(budget, study.optimise.objective, found[-1:]))
        gains = {
            f"{name}_{'gained' if name in ('welfare', 'gdp') else 'averted'}": value
            for name, value in portfolio.gains(spending).items()
        }
        mix = {"programme": portfolio.names, "spending": spending, "coverage": portfolio.coverage(spending)}
        tables.append(
            pd.DataFrame(
                {"budget": budget, **mix, "unspent": max(0.0, round(1 - spending.sum() / budget, 12)) * budget, **gains}
            )
        )
    return pd.concat(tables, ignore_index=True)


def allocation_findings(study: Study, allocation: pd.DataFrame) -> epi.Findings:
    """The allocation with its figures."""
    label, objective = f"Budget a year ({study.sam.unit}, {study.years[0]} prices)", study.optimise.objective
    gain = {"dalys": "dalys_averted", "infections": "infections_averted", "welfare": "welfare_gained"}[objective]
    title = {"dalys": "DALYs averted", "infections": "Infections averted", "welfare": "Welfare gained"}[objective]
    by_budget = allocation.pivot(index="budget", columns="programme", values="coverage")[
        allocation["programme"].unique()
    ]
    by_budget = by_budget.rename(index=lambda budget: f"Budget of {budget:g}")
    charts = [
        Chart("coverage", "Coverage in the best mix", "", f"Coverage. {label}", by_budget, percent=True, bars=True),
        Chart("gain", f"{title} by the best mix", label, title, allocation.groupby("budget")[[gain]].first()),
    ]
    return epi.Findings({"allocation": allocation}, charts)
