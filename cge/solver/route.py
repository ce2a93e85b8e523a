"""Which method is tried when, and what is said when all of them fail."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from cge.base_year import Array
from cge.errors import SolveError
from cge.solver.ipopt import solve_with_ipopt
from cge.solver.newton import Newton, factorise
from cge.solver.square import TOLERANCE, Square

Method = Literal["auto", "ipopt"]

SMALLEST_STEP = 1 / 128


@dataclass(frozen=True)
class Solved:
    """A solution and how it was reached."""

    point: Array
    method: str
    iterations: int
    residual: float


class Solver:
    """`auto` tries Newton steps, then Ipopt, then Ipopt in smaller steps of the shock. `ipopt` skips the first."""

    def __init__(self, square: Square, method: Method, factors: Any = None) -> None:
        self.square = square
        self._newton = Newton(square, factors) if method == "auto" else None

    def solve(self, target: Array, known: Array, guesses: Sequence[Array], place: str) -> Solved:
        """Solve for the data and held variables of `target`. `known` solves other data, such as last year's."""
        starts = [self._with_unknowns(target, guess) for guess in (*guesses, known)]
        errors = [self.square.error(start) for start in starts]
        start, spent = starts[int(np.argmin(errors))], 0
        if min(errors) <= TOLERANCE:
            return Solved(start, "none", 0, min(errors))
        if self._newton:
            point, spent = self._newton.solve(start)
            if point is not None:
                return Solved(point, "newton", spent, self.square.error(point))
        if np.isfinite(min(errors)):
            point, iterations = solve_with_ipopt(self.square, start)
            spent += iterations
            if (error := self.square.error(point)) <= TOLERANCE:
                return Solved(point, "ipopt", spent, error)
        return self._in_steps(target, known, spent, place)

    def _with_unknowns(self, target: Array, guess: Array) -> Array:
        point = target.copy()
        point[self.square.free] = guess[self.square.free]
        return point

    def _in_steps(self, target: Array, known: Array, spent: int, place: str) -> Solved:
        done, step, reached = 0.0, 0.5, known
        while step >= SMALLEST_STEP:
            share = min(1.0, done + step)
            point = self._with_unknowns((1 - share) * known + share * target, reached)
            if np.isfinite(self.square.error(point)):
                point, iterations = solve_with_ipopt(self.square, point)
                spent += iterations
            error = self.square.error(point)
            if error <= TOLERANCE and share == 1:
                return Solved(point, "ipopt in steps", spent, error)
            if error <= TOLERANCE:
                done, reached, step = share, point, step * 1.5
            else:
                step = (share - done) / 2
        raise SolveError(f"{place}: no equilibrium was found. {self._diagnosis(point, reached, known, done)}")

    def _diagnosis(self, failed: Array, reached: Array, known: Array, done: float) -> str:
        """The worst equations of the last attempt, and what was running away when solutions ran out."""
        system, residuals = self.square.evaluate.system, self.square.residuals(failed)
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
        if factorise(self.square, known) is None:
            lines.append(
                "The equations leave some prices open. Raise the elasticities that are 0, or change the closure."
            )
        else:
            lines.append("Make the shock smaller, raise the elasticities, or choose a closure that lets more adjust.")
        return "\n".join(lines)
