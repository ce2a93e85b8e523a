"""Which method is tried when, and what is said when all of them fail."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from typing import Literal

import numpy as np

from cge.base_year import Array
from cge.errors import SolveError
from cge.solver.ipopt import Route, ipopt_route, solve_with_ipopt
from cge.solver.lu import Factors, factorise
from cge.solver.newton import Newton
from cge.solver.predictor import Predictor
from cge.solver.square import Square, Trial

Method = Literal["auto", "ipopt"]

POOR_START = 0.1  # from a larger residual than this, the other guesses are tried too
IPOPT_ITERATIONS = 50
STEP_ITERATIONS = 20  # a step that needs more is better halved
SMALLEST_STEP = 1 / 128


@dataclass(frozen=True)
class Solved:
    """A solution, how it was reached, the variables that its closure held, and the way in which any Ipopt ran."""

    point: Array
    method: str
    iterations: int
    residual: float
    held: frozenset[str] = frozenset()
    ipopt: Route | None = None


class Solver:
    """`auto` tries Newton steps, then Ipopt, then Ipopt in smaller steps of the shock. `ipopt` skips the first."""

    def __init__(self, square: Square, method: Method, factors: Factors | None = None) -> None:
        self.square = square
        self._newton = Newton(square, factors) if method == "auto" else None
        self._predictor = Predictor(len(square.evaluate.system.in_logs), square.free)

    def branch(self) -> Solver:
        """One that has learnt what this one has so far, and goes on apart from it."""
        other = copy(self)
        other._newton, other._predictor = self._newton and self._newton.branch(), self._predictor.branch()
        return other

    def solve(self, target: Array, known: Array, guesses: Sequence[Array], place: str) -> Solved:
        """Solve for the data and held variables of `target`. `known` solves other data, such as last year's."""
        guesses = guesses or [known]
        nearest = self._predictor.nearest(guesses, target)
        guess = self._predictor.improved(nearest, target)
        start = self.square.with_unknowns(target, guess)
        if start.error > POOR_START:
            starts = (start, *(self.square.with_unknowns(target, other) for other in guesses if other is not guess))
            start = min(starts, key=lambda trial: trial.error)
        solved = self._solve_from(start, target, known, place)
        self._predictor.learn(nearest, solved.point)
        return solved

    def _solve_from(self, start: Trial, target: Array, known: Array, place: str) -> Solved:
        spent = 0
        if start.solves:
            return self._solved(start, "none", 0)
        if self._newton:
            reached, spent = self._newton.solve(start)
            if reached.solves:
                return self._solved(reached, "newton", spent)
        reached, iterations = solve_with_ipopt(self.square, start, IPOPT_ITERATIONS)
        if reached.solves:
            return self._solved(reached, "ipopt", spent + iterations)
        return self._in_steps(target, known, spent + iterations, place)

    def _solved(self, trial: Trial, method: str, iterations: int) -> Solved:
        route = ipopt_route() if method.startswith("ipopt") else None
        return Solved(trial.point, method, iterations, trial.error, self.square.held, route)

    def _in_steps(self, target: Array, known: Array, spent: int, place: str) -> Solved:
        done, step, reached = 0.0, 0.5, known
        while step >= SMALLEST_STEP:
            share = min(1.0, done + step)
            start = self.square.with_unknowns((1 - share) * known + share * target, reached)
            trial, iterations = solve_with_ipopt(self.square, start, STEP_ITERATIONS)
            spent += iterations
            if trial.solves and share == 1:
                return self._solved(trial, "ipopt in steps", spent)
            if trial.solves:
                done, reached, step = share, trial.point, step * 1.5
            else:
                step = (share - done) / 2
        raise SolveError(f"{place}: no equilibrium was found. {self._diagnosis(trial.residuals, reached, known, done)}")

    def _diagnosis(self, residuals: Array, reached: Array, known: Array, done: float) -> str:
        """The worst equations of the last attempt, and what was running away when solutions ran out."""
        system = self.square.evaluate.system
        worst = np.argsort(-np.nan_to_num(np.abs(residuals), nan=np.inf, posinf=np.inf), kind="stable")[:5]
        width = max(len(system.equations[i]) for i in worst)
        lines = ["The worst equations, with their relative errors:"]
        lines += [f"  {system.equations[i]:<{width}}  {residuals[i]:+.1e}" for i in worst]
        if done:
            prices_and_quantities = np.flatnonzero(system.in_logs)
            moves = (reached - known)[prices_and_quantities]
            furthest = np.argsort(-np.abs(moves))[:3]
            names = [system.name_at(prices_and_quantities[i]) for i in furthest]
            moved = ", ".join(f"{name} by {np.exp(moves[i]):.3g}" for name, i in zip(names, furthest, strict=True))
            investment = reached[system.symbols["investment"].span][0]
            lines.append(
                f"{done:.0%} of the year's change could be solved. That multiplied {moved}, and left investment at "
                f"{investment:.0%} of the base year's."
            )
        if factorise(self.square.jacobian(known)) is None:
            lines.append(
                "The equations leave some prices open. Raise the elasticities that are 0, or change the closure."
            )
        else:
            lines.append("Make the shock smaller, raise the elasticities, or choose a closure that lets more adjust.")
        return "\n".join(lines)
