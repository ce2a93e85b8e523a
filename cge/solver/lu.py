"""Sparse LU factors of the Jacobian.

Finding a good order of elimination costs several times as much as eliminating, so it is found once and handed on.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse.csgraph import min_weight_full_bipartite_matching
from scipy.sparse.linalg import splu

from cge.base_year import Array

#: Pivots stay on the diagonal unless they are very small. Wide panels only slow a matrix as sparse as this one.
_OPTIONS = {"diag_pivot_thresh": 0.001, "relax": 1, "panel_size": 4, "options": {"SymmetricMode": True}}


@dataclass(frozen=True, eq=False)
class Order:
    """The equations and the unknowns, in the order in which they are eliminated."""

    rows: np.ndarray
    columns: np.ndarray


@dataclass(frozen=True, eq=False)
class Factors:
    """SuperLU's factors of the transposed Jacobian in `order`. `best` is the order to use next time."""

    lu: Any
    order: Order
    best: Order

    def solve(self, residuals: Array) -> Array:
        """J⁻¹ residuals."""
        solved = np.empty(len(residuals))
        solved[self.order.columns] = self.lu.solve(residuals.take(self.order.rows), "T")
        return solved


def factorise(jacobian: Any, order: Order | None = None) -> Factors | None:
    """The factors of a matrix in compressed rows, or None where it is singular or not finite."""
    if not np.isfinite(jacobian.data).all():
        return None
    jacobian.eliminate_zeros()
    if order is not None:
        return _eliminate(jacobian, order, "NATURAL")
    if (rows := _match(jacobian)) is None:
        return None
    if (factors := _eliminate(jacobian, Order(rows, np.arange(len(rows))), "MMD_AT_PLUS_A")) is None:
        return None
    columns = np.argsort(factors.lu.perm_c)
    return replace(factors, best=Order(rows[columns], columns))


def is_singular(jacobian: Any) -> bool:
    """Whether errors of about 1 would call for steps so large that the matrix is singular but for rounding."""
    factors = factorise(jacobian)
    return factors is None or not np.abs(factors.solve(np.cos(np.arange(jacobian.shape[0])))).max() < 1e10


def _match(jacobian: Any) -> np.ndarray | None:
    """An equation for each unknown, such that the product of the diagonal is about as large as it can be."""
    costs = abs(jacobian)
    costs.data = np.round(8 * (710 - np.log(costs.data)))  # positive and whole, since rounding errors can stall it
    try:
        return np.argsort(min_weight_full_bipartite_matching(costs)[1])
    except ValueError:
        return None


def _eliminate(jacobian: Any, order: Order, ordering: str) -> Factors | None:
    try:
        return Factors(splu(jacobian[order.rows][:, order.columns].T, ordering, **_OPTIONS), order, order)
    except RuntimeError:
        return None
