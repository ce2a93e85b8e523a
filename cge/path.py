"""A solved run: every symbol's values by year, and the SAM that they imply."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from cge.base_year import Array
from cge.blocks.algebra import Model
from cge.capital import Accumulation
from cge.economy import CalibratedEconomy
from cge.errors import ModelError
from cge.solver.export import move_to, unsatisfied
from cge.solver.extension import refuse
from cge.solver.lu import is_singular
from cge.solver.relations import accounts_in
from cge.solver.route import Solved
from cge.solver.system import IMBALANCE
from sam_data import Sam

#: The largest gap in a solution's SAM, as a share of GDP, that rounding and the solver's tolerance can explain.
_BALANCED = 1e-6


@dataclass(frozen=True, eq=False)
class Path:
    """`path[symbol]` has a row a year and a column for each of `path.keys(symbol)`. Money is in base-year GDPs."""

    economy: CalibratedEconomy
    years: range
    solved: tuple[Solved, ...]
    reported: Array
    capital: Accumulation

    def __post_init__(self) -> None:
        if self.economy.extension is not None:
            self._check_extension()

    def __getitem__(self, symbol: str) -> Array:
        return self.reported[:, self.economy.system.reported[symbol].span]

    def keys(self, symbol: str) -> tuple[Any, ...]:
        """The accounts that a symbol is indexed by."""
        return self.economy.system.reported[symbol].keys

    def select(self, symbol: str, keys: tuple[Any, ...]) -> Array:
        """Some of a symbol's columns."""
        return self.reported.take(self.economy.system.reported[symbol].places(tuple(keys)), axis=1)

    @cached_property
    def points(self) -> Array:
        """The solver's points, a row a year."""
        return np.array([solved.point for solved in self.solved])

    def added(self) -> dict[str, tuple[tuple[str, ...], Array]]:
        """The items and values of each variable and definition that the economy's extension added."""
        return {name: (tuple(map(accounts_in, self.keys(name))), self[name]) for name in self.economy.added}

    def pyomo_model(self, year: int) -> Model:
        """The year as a square complementarity model at its solution, with what its closure held fixed."""
        t, m = self._row(year), self.economy.pyomo_model()
        move_to(m, self.economy.system.symbols, self.reported[t], self.solved[t].held)
        if self.economy.extension is not None and (equation := unsatisfied(m)):
            refuse(f"it now writes {equation} differently than when {year} was solved. Solve the path again.")
        return m

    def _row(self, year: int) -> int:
        if year not in self.years:
            raise ModelError(f"The path has no year {year!r}. Choose one from {self.years[0]} to {self.years[-1]}.")
        return self.years.index(year)

    def _check_extension(self) -> None:
        """A user's equations can be square and solved, and yet leave prices open or let money vanish."""
        for held, solved in {solved.held: solved for solved in self.solved}.items():
            if is_singular(self.economy.square(held).jacobian(solved.point)):
                refuse(
                    "under this closure the equations do not settle every variable, so one of them follows from the "
                    "others. Check that each new equation stands in for the one that it replaces."
                )
        gaps = self.imbalances()
        if not gaps.max() < _BALANCED:
            refuse(
                f"in {self.years[gaps.argmax()]} an account's receipts and outlays differ by {gaps.max():.1e} of GDP, "
                "against Walras' law. Check that every payment that it changes has both a payer and a receiver."
            )

    def sam(self, year: int) -> Sam:
        """The year's SAM at that year's prices, in the standard layout and without empty accounts."""
        system, standard = self.economy.system, self.economy.base.standard.sam
        accounts = self.economy.base.solved_accounts
        values = np.zeros((len(accounts), len(accounts)))
        cells = self.economy.evaluate("cells", self.points[self._row(year)])
        np.add.at(values, (system.cell_rows, system.cell_columns), cells * self.economy.base.gdp)
        used = np.flatnonzero(values.any(axis=0) | values.any(axis=1))
        names = tuple(accounts[i] for i in used)
        return Sam(names, values[np.ix_(used, used)], standard.labels, f"the solution for {year}", standard.notes)

    def imbalances(self) -> Array:
        """Each year's largest gap between an account's receipts and outlays in the rebuilt SAM, as a share of GDP."""
        return self[IMBALANCE][:, 0] / self["gdp"][:, 0]
