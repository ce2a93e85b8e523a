"""The figures nearest to a prior that meet linear constraints, by minimum cross-entropy."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.sparse.linalg import cg, splu

from sam_data.errors import DataError

Vector = NDArray[np.float64]

# A gap is a constraint's error over the sum of its terms' sizes. The search stops at EXACT, or below ACCEPTED once
# rounding keeps the gaps from shrinking.
EXACT = 1e-15
ACCEPTED = 1e-12
MAX_STEPS = 150
RIDGE = 1e-13  # makes the Newton system solvable when some constraints follow from others
LARGEST_FALL = 4.0  # in logs: how far one step may shrink a figure
LARGE_SYSTEM = 500  # constraints; above this, conjugate gradients usually beat factorising


class InfeasibleError(DataError):
    """No figures with the prior's signs and zeros meet the constraints. `worst` lists their numbers, worst first."""

    def __init__(self, worst: Sequence[int]) -> None:
        self.worst = tuple(int(number) for number in worst)
        super().__init__(self.worst)

    def __str__(self) -> str:
        return (
            "No figures with the same signs and zeros can meet all the totals. The furthest off are numbers "
            f"{', '.join(map(str, self.worst))}. Check those totals, or fill in a missing cell."
        )


def closest(
    prior: ArrayLike, constraints: sparse.sparray, targets: ArrayLike, weights: ArrayLike | None = None
) -> Vector:
    """The x nearest to the prior p with `constraints @ x == targets`, keeping every sign and every zero.

    It minimises the generalised RAS objective, sum of w |p| (z ln z - z + 1) with z = x / p, so a figure with a
    larger weight w moves less. The solution is x = p exp(sign(p) A'λ / w), and damped Newton steps find λ.
    """
    result = np.array(prior, dtype=float)
    targets = np.asarray(targets, dtype=float)
    weights = np.ones_like(result) if weights is None else np.asarray(weights, dtype=float)
    matrix = sparse.csr_array(constraints, dtype=float)
    if matrix.shape != (targets.size, result.size) or weights.shape != result.shape:
        raise DataError("Balancing needs one target for each constraint, and one column and weight for each figure.")
    if not all(np.isfinite(part).all() for part in (result, targets, weights, matrix.data)) or (weights <= 0).any():
        raise DataError("Balancing needs finite figures and totals, and weights above zero.")
    free = np.flatnonzero(result)
    result[free] = _search(result[free], matrix[:, free], targets, weights[free])
    return result


def _search(figures: Vector, matrix: sparse.csr_array, targets: Vector, weights: Vector) -> Vector:
    sizes, transposed, signs = abs(matrix), matrix.T.tocsr(), np.sign(figures)
    best, best_gaps = figures, np.full(targets.size, np.inf)
    for _ in range(MAX_STEPS):
        errors = targets - matrix @ figures
        gaps = np.abs(errors) / np.maximum(sizes @ np.abs(figures) + np.abs(targets), np.finfo(float).tiny)
        gap, best_gap = gaps.max(initial=0.0), best_gaps.max(initial=0.0)
        if gap <= best_gap:
            best, best_gaps = figures, gaps
        if gap <= EXACT or (best_gap <= ACCEPTED and gap > best_gap / 2):
            return best
        hessian = matrix @ sparse.diags_array(np.abs(figures) / weights) @ transposed
        growth = signs * (transposed @ _newton_step(hessian, errors)) / weights
        figures = figures * np.exp(_damping(growth) * growth)
        if not np.isfinite(figures).all() or not figures.all():
            break
    if best_gaps.max() <= ACCEPTED:
        return best
    raise InfeasibleError([int(i) for i in np.argsort(-best_gaps, kind="stable")[:10] if best_gaps[i] > ACCEPTED])


def _newton_step(hessian: sparse.csr_array, errors: Vector) -> Vector:
    """Solve for the change in λ, with the system scaled to a unit diagonal so that no constraint's size matters."""
    diagonal = hessian.diagonal()
    scale = np.divide(1, np.sqrt(diagonal), out=np.zeros_like(diagonal), where=diagonal > 0)
    scaling = sparse.diags_array(scale)
    system = scaling @ hessian @ scaling + RIDGE * sparse.eye_array(errors.size)
    if errors.size > LARGE_SYSTEM:
        step, failed = cg(system, scale * errors, rtol=1e-8, maxiter=1000)
        if not failed:
            return scale * step
    factors = splu(system.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    return scale * factors.solve(scale * errors)


def _damping(growth: Vector) -> float:
    """A share of the Newton step that is sure to improve the dual: exp(u) - 1 - u < u² for u up to 1."""
    rise, fall = growth.max(initial=0.0), -growth.min(initial=0.0)
    return float(min(np.log1p(rise) / rise if rise > 1 else 1.0, LARGEST_FALL / max(fall, LARGEST_FALL)))
