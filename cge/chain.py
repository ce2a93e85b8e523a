"""A run in progress: solves one year, and carries its stocks into the next."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from cge.admissible import check_admissible
from cge.base_year import Array
from cge.capital import Accumulation
from cge.economy import CalibratedEconomy
from cge.errors import ModelError
from cge.impact import Impact, apply_impact
from cge.path import Path
from cge.solver.route import Method, Solved, Solver

#: For each number of past years, ways to weigh them, latest first, into a guess at the next.
_EXTRAPOLATIONS = {1: np.array([[1.0]]), 2: np.array([[2.0, -1]]), 3: np.array([[3.0, -3, 1], [1, 0, 0]])}
_NO_IMPACT = Impact()


class Stock(Protocol):
    """Something besides capital that a scenario builds up over the years, relative to its baseline."""

    def open_year(self, t: int, past: Sequence[Array], impact: Impact, target: Array) -> None:
        """Write the stock into `target`, the point of year number `t`. `past` has each earlier year's values."""


class Turn(NamedTuple):
    """What a chain was asked in one year, what it found, and its solver afterwards."""

    held: frozenset[str]
    reference: Array
    target: Array
    solved: Solved
    reported: Array
    solver: Solver


class Chain:
    """`references` holds a known solution for each year, `targets` the data to solve for, and `held` its closure."""

    def __init__(
        self,
        economy: CalibratedEconomy,
        name: str,
        years: range,
        held: Sequence[frozenset[str]],
        references: Array,
        targets: Array,
        capital: Accumulation,
        method: Method,
        stocks: Sequence[Stock] = (),
    ) -> None:
        self.economy, self.name, self.years, self.capital = economy, name, years, capital
        self._held, self._references, self._targets = held, references, targets
        self._method, self._stocks = method, stocks
        moves = method == "auto" and (len(years) > 1 or (targets != references).any())
        factors = economy.starting_factors(held[0], references[0]) if moves else None
        self._solver = Solver(economy.square(held[0]), method, factors)
        self._solved: list[Solved] = []
        self._reported: list[Array] = []
        self._turns: list[Turn] | None = None
        self._followed: Sequence[Turn] = ()

    def follow(self, earlier: Chain | None) -> None:
        """Before the first year: take `earlier`'s years for as long as they are this chain's too, and keep its own.

        Scenarios are often the same until a programme starts. The solver then goes on from where the earlier one
        stood, so no digit of any result depends on whether a chain was followed.
        """
        self._turns = []
        if earlier and (earlier.economy, earlier.years, earlier._method) == (self.economy, self.years, self._method):
            self._followed = earlier._turns or ()

    def advance(self, impact: Impact | None = None) -> None:
        """Solve the next year."""
        t = len(self._solved)
        if t == len(self.years):
            raise ModelError(f"Scenario '{self.name}': its last year, {self.years[-1]}, is solved. Call finish().")
        target, place = self._targets[t].copy(), f"Scenario '{self.name}', year {self.years[t]}"
        if t:
            self.capital.carry(self._reported[-1], target)
        if impact:
            apply_impact(impact, self.economy, target, place)
        for stock in self._stocks:
            stock.open_year(t, self._reported, impact or _NO_IMPACT, target)
        if not self._taken(t, target):
            self._solve(t, target, place)

    def _taken(self, t: int, target: Array) -> bool:
        """Take the year from the chain that is followed, if it was asked the same."""
        if self._turns is None or t >= len(self._followed):
            return False
        turn = self._followed[t]
        same_data = np.array_equal(turn.target, target) and np.array_equal(turn.reference, self._references[t])
        if not same_data or turn.held != self._held[t]:
            self._followed = ()
            return False
        self._turns.append(turn)
        self._solved.append(turn.solved)
        self._reported.append(turn.reported)
        self._solver = turn.solver.branch()
        return True

    def _solve(self, t: int, target: Array, place: str) -> None:
        if t and self._held[t] != self._held[t - 1]:
            self._solver = Solver(self.economy.square(self._held[t]), self._method)
        known = self._solved[-1].point if t else self._references[0]
        solved = self._solver.solve(target, known, self._guesses(t), place)
        self._solved.append(solved)
        self._reported.append(reported := self.economy.evaluate("report", solved.point))
        check_admissible(self.economy, reported, place)
        if self._turns is not None:
            turn = Turn(self._held[t], self._references[t], target, solved, reported, self._solver.branch())
            self._turns.append(turn)

    def _guesses(self, t: int) -> list[Array]:
        """This year's reference, plus the gap from it carried on along a line and along a parabola."""
        if not t:
            return []
        gaps = [solved.point - self._references[t - back] for back, solved in enumerate(self._solved[:-4:-1], 1)]
        return list(self._references[t] + _EXTRAPOLATIONS[len(gaps)].dot(gaps))

    def latest(self, name: str) -> Array:
        """A symbol's values in the last solved year, with money in units of base-year GDP."""
        return self._reported[-1][self.economy.system.reported[name].span]

    def value(self, name: str, key: str) -> float:
        """One entry of a symbol in the last solved year."""
        return float(self._reported[-1][self.economy.system.reported[name].at[key]])

    def finish(self) -> Path:
        """Solve the years that remain, and return the whole path."""
        while len(self._solved) < len(self.years):
            self.advance()
        return Path(self.economy, self.years, tuple(self._solved), np.array(self._reported), self.capital)
