"""The compiled system under one closure: as many unknowns as equations."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
from scipy.sparse import csr_array

from cge.base_year import Array
from cge.solver.system import Evaluator

#: The largest residual of a solution. Residuals are relative errors, or shares of absorption.
TOLERANCE = 1e-10


class Square:
    """Residuals and their Jacobian in the variables that are not `held`."""

    def __init__(self, evaluate: Evaluator, held: Collection[str]) -> None:
        self.evaluate, system = evaluate, evaluate.system
        free = np.ones(system.variables, dtype=bool)
        for name in held:
            free[system.symbols[name].span] = False
        self.free = np.flatnonzero(free)
        self._kept = free[system.columns]
        self.columns = (np.cumsum(free) - 1)[system.columns[self._kept]]
        self.row_starts = np.concatenate([[0], np.cumsum(self._kept)])[system.row_starts]

    def residuals(self, point: Array) -> Array:
        """Every equation's residual."""
        return self.evaluate("residuals", point)

    def slopes(self, point: Array) -> Array:
        """The Jacobian's non-zeros, row by row."""
        return self.evaluate("jacobian", point)[self._kept]

    def jacobian(self, point: Array) -> csr_array:
        """The Jacobian as a matrix."""
        shape = (len(self.row_starts) - 1, len(self.free))
        return csr_array((self.slopes(point), self.columns.copy(), self.row_starts.copy()), shape=shape)

    def error(self, point: Array) -> float:
        """The largest residual, which is infinite where any is not a number."""
        largest = float(np.abs(self.residuals(point)).max())
        return largest if np.isfinite(largest) else np.inf
