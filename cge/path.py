"""A solved run: every symbol's values by year, and the SAM that they imply."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from cge.base_year import Array
from cge.capital import Accumulation
from cge.economy import CalibratedEconomy
from cge.solver.route import Solved
from sam_data import Sam


@dataclass(frozen=True, eq=False)
class Path:
    """`path[symbol]` has a row a year and a column for each of `path.keys(symbol)`. Money is in base-year GDPs."""

    economy: CalibratedEconomy
    years: range
    solved: tuple[Solved, ...]
    reported: Array
    capital: Accumulation

    def __getitem__(self, symbol: str) -> Array:
        return self.reported[:, self.economy.system.reported[symbol].span]

    def keys(self, symbol: str) -> tuple[Any, ...]:
        """The accounts that a symbol is indexed by."""
        return self.economy.system.reported[symbol].keys

    def select(self, symbol: str, keys: tuple[Any, ...]) -> Array:
        """Some of a symbol's columns."""
        at = self.economy.system.reported[symbol].at
        return self.reported[:, [at[key] for key in keys]]

    @cached_property
    def points(self) -> Array:
        """The solver's points, a row a year."""
        return np.array([solved.point for solved in self.solved])

    def sam(self, year: int) -> Sam:
        """The year's SAM at that year's prices, in the standard layout and without empty accounts."""
        system, standard = self.economy.system, self.economy.base.standard.sam
        values = np.zeros(standard.values.shape)
        cells = self.economy.evaluate("cells", self.points[self.years.index(year)])
        np.add.at(values, (system.cell_rows, system.cell_columns), cells * self.economy.base.gdp)
        used = np.flatnonzero(values.any(axis=0) | values.any(axis=1))
        names = tuple(standard.accounts[i] for i in used)
        return Sam(names, values[np.ix_(used, used)], standard.labels, f"the solution for {year}", standard.notes)

    def imbalances(self) -> Array:
        """Each year's largest gap between an account's receipts and outlays in the rebuilt SAM, as a share of GDP."""
        system, size, gaps = self.economy.system, len(self.economy.base.standard.sam.accounts), []
        for point in self.points:
            cells = self.economy.evaluate("cells", point)
            gap = np.bincount(system.cell_rows, cells, size) - np.bincount(system.cell_columns, cells, size)
            gaps.append(np.abs(gap).max())
        return np.array(gaps) / self["gdp"][:, 0]
