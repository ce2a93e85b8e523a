"""Newton steps that keep one factorisation for as long as Broyden's updates keep it converging."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.sparse.linalg import splu

from cge.base_year import Array
from cge.solver.square import TOLERANCE, Square

MAX_ITERATIONS = 120
MAX_FACTORISATIONS = 30
MAX_UPDATES = 60
MAX_STEP = 2.0  # in logs, so no price or quantity moves more than about sevenfold at once


def factorise(square: Square, point: Array) -> Any:
    """Sparse LU factors of the Jacobian's transpose, or None where it is singular or not finite."""
    jacobian = square.jacobian(point)
    if not np.isfinite(jacobian.data).all():
        return None
    jacobian.eliminate_zeros()
    try:
        return splu(jacobian.T, diag_pivot_thresh=0.01)
    except RuntimeError:
        return None


class Newton:
    """The inverse Jacobian is held as (I + U V) J⁻¹, and carries over from one solve to the next."""

    def __init__(self, square: Square, factors: Any = None) -> None:
        self.square, self._factors = square, factors
        self._left, self._right = np.empty((2, MAX_UPDATES, len(square.free)))
        self._updates = 0

    def solve(self, start: Array) -> tuple[Array | None, int]:
        """The solution, or None, and the number of steps taken."""
        with np.errstate(all="ignore"):
            return self._iterate(start)

    def _iterate(self, point: Array) -> tuple[Array | None, int]:
        residuals, direction, factorisations = self.square.residuals(point), None, 0
        for iteration in range(MAX_ITERATIONS):
            if np.abs(residuals).max() <= TOLERANCE:
                return point, iteration
            fresh = self._factors is None
            if fresh:
                self._factors, self._updates, direction = factorise(self.square, point), 0, None
                factorisations += 1
                if self._factors is None or factorisations > MAX_FACTORISATIONS:
                    break
            if direction is None:
                direction = -self._apply(residuals)
            found = self._search(point, residuals, direction, tries=25 if fresh else 1)
            if found is None and fresh:
                break
            if found is None:
                self._factors = None
                continue
            slow = found[1] @ found[1] > 0.5 * (residuals @ residuals)
            point, residuals, length = found
            if slow or self._updates == MAX_UPDATES:
                self._factors = None
            else:
                direction = self._update(direction, length, residuals)
        self._factors = None
        return None, iteration + 1

    def _apply(self, residuals: Array) -> Array:
        solved = self._factors.solve(residuals, "T")
        return solved + (self._right[: self._updates] @ solved) @ self._left[: self._updates]

    def _update(self, direction: Array, length: float, residuals: Array) -> Array:
        """Fold the last step into the inverse (Broyden's good update), and return the next direction."""
        step, solved, count = length * direction, self._apply(residuals), self._updates
        change = solved + direction
        left = (step - change) / (step @ change)
        self._right[count] = step + (self._left[:count] @ step) @ self._right[:count]
        self._left[count] = left
        self._updates += 1
        return -(solved + left * (step @ solved))

    def _search(
        self, point: Array, residuals: Array, direction: Array, tries: int
    ) -> tuple[Array, Array, float] | None:
        """The first of ever shorter steps that lowers the residuals. One that gives NaN never does."""
        length, size = min(1.0, MAX_STEP / np.abs(direction).max()), residuals @ residuals
        for _ in range(tries):
            trial = point.copy()
            trial[self.square.free] += length * direction
            after = self.square.residuals(trial)
            if after @ after < (1 - 1e-4 * length) * size:
                return trial, after, length
            length /= 2
        return None
