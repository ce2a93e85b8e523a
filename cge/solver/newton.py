"""Newton steps that keep one factorisation for as long as Broyden's updates keep it converging."""

from __future__ import annotations

from copy import copy

import numpy as np
from scipy.linalg.blas import idamax

from cge.base_year import Array
from cge.solver.lu import Factors, factorise
from cge.solver.square import Square, Trial

MAX_ITERATIONS = 120
MAX_FACTORISATIONS = 30
UPDATES = (40, 300)  # the least and the most that one factorisation may be given
LAST_UPDATES = 7  # about what a year takes. With fewer left, new factors serve best from the year's first step
SLOW = 0.5  # a step that leaves more than this of the sum of squares calls for new factors
MAX_STEP = 2.0  # in logs, so no price or quantity moves more than about sevenfold at once


class Newton:
    """The inverse Jacobian is held as (I + U V) J⁻¹, and carries over from one solve to the next."""

    def __init__(self, square: Square, factors: Factors | None = None) -> None:
        self.square, self._factors = square, factors
        self._order = factors.best if factors else None
        self._left, self._right = np.empty((2, UPDATES[0], len(square.free)))
        self._updates, self._borrowed = 0, False

    def branch(self) -> Newton:
        """One that goes on from here as this one would. They share the updates so far, which are never overwritten."""
        other = copy(self)
        other._borrowed = True
        return other

    def solve(self, start: Trial) -> tuple[Trial, int]:
        """The best point reached, which may be no solution, and the number of steps tried."""
        if self._factors and self._updates > self._most_updates(self._factors) - LAST_UPDATES:
            self._factors = None
        with np.errstate(all="ignore"):
            reached, steps = self._iterate(start)
        if not reached.solves:
            self._factors = self._order = None
        return reached, steps

    def _iterate(self, now: Trial) -> tuple[Trial, int]:
        direction, factorisations = None, 0
        for iteration in range(MAX_ITERATIONS):
            if now.solves:
                return now, iteration
            fresh = self._factors is None
            if fresh:
                self._factors = factorise(self.square.jacobian(now.point), self._order)
                self._updates, direction, factorisations = 0, None, factorisations + 1
                self._make_room()
            if self._factors is None or factorisations > MAX_FACTORISATIONS:
                break
            self._order = self._factors.best
            if direction is None:
                direction = -self._apply(self._factors, now.residuals)
            after, length = self._search(now, direction, tries=25 if fresh else 1)
            if after is now and fresh:
                break
            if after.size > SLOW * now.size or self._updates == self._most_updates(self._factors):
                self._factors = None
            else:
                direction = self._update(direction, length, self._apply(self._factors, after.residuals))
            now = after
        return now, iteration + 1

    def _most_updates(self, factors: Factors) -> int:
        """Updates are kept until they cost about as much to apply as the factors do. Dense ones are dear to renew."""
        return min(max(factors.lu.nnz // len(self.square.free), UPDATES[0]), UPDATES[1])

    def _apply(self, factors: Factors, residuals: Array) -> Array:
        solved = factors.solve(residuals)
        if count := self._updates:
            solved += self._right[:count].dot(solved).dot(self._left[:count])
        return solved

    def _update(self, direction: Array, length: float, solved: Array) -> Array:
        """Fold the last step into the inverse (Broyden's good update), and return the next direction."""
        step, change, count = length * direction, solved + direction, self._updates
        if self._borrowed or count == len(self._left):
            self._make_room()
        left = (step - change) / step.dot(change)
        self._right[count] = step + self._left[:count].dot(step).dot(self._right[:count])
        self._left[count] = left
        self._updates += 1
        return left * -step.dot(solved) - solved

    def _make_room(self) -> None:
        """Move the updates to longer arrays of this solver's own."""
        count = self._updates
        left, right = np.empty((2, count + UPDATES[0], len(self.square.free)))
        left[:count], right[:count] = self._left[:count], self._right[:count]
        self._left, self._right, self._borrowed = left, right, False

    def _search(self, now: Trial, direction: Array, tries: int) -> tuple[Trial, float]:
        """The first of ever shorter steps that lowers the residuals, or else `now`. One that gives NaN never does."""
        length = min(1.0, MAX_STEP / abs(direction[idamax(direction)]))
        for _ in range(tries):
            point = now.point.copy()
            point[self.square.free] += length * direction
            after = self.square.attempt(point)
            if after.size < (1 - 1e-4 * length) * now.size:
                return after, length
            length /= 2
        return now, 0.0
