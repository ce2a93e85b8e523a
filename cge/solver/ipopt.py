"""The square system as an Ipopt feasibility problem."""

from __future__ import annotations

import numpy as np

from cge.base_year import Array
from cge.solver.square import TOLERANCE, Square, Trial

_OPTIONS = {
    "print_level": 0,
    "sb": "yes",
    "tol": TOLERANCE / 10,
    "constr_viol_tol": TOLERANCE / 10,
    "nlp_scaling_method": "none",
    "check_derivatives_for_naninf": "yes",
    "option_file_name": "",
}


class _Problem:
    """The callbacks, under the names that cyipopt looks for. There is no objective, so the Hessian is left at I."""

    def __init__(self, square: Square, start: Array) -> None:
        self.square, self.point, self.iterations = square, start.copy(), 0

    def at(self, unknowns: Array) -> Array:
        self.point[self.square.free] = unknowns
        return self.point

    def objective(self, unknowns: Array) -> float:
        return 0.0

    def gradient(self, unknowns: Array) -> Array:
        return np.zeros_like(unknowns)

    def constraints(self, unknowns: Array) -> Array:
        return self.square.residuals(self.at(unknowns))

    def jacobian(self, unknowns: Array) -> Array:
        return self.square.slopes(self.at(unknowns))

    def jacobianstructure(self) -> tuple[np.ndarray, np.ndarray]:
        counts = np.diff(self.square.row_starts)
        return np.repeat(np.arange(len(counts)), counts), self.square.columns

    def hessian(self, unknowns: Array, multipliers: Array, factor: float) -> Array:
        return np.ones_like(unknowns)

    def hessianstructure(self) -> tuple[np.ndarray, np.ndarray]:
        return np.arange(len(self.square.free)), np.arange(len(self.square.free))

    def intermediate(self, mode: int, iteration: int, *progress: float) -> bool:
        self.iterations = iteration
        return True


def solve_with_ipopt(square: Square, start: Trial, most_iterations: int) -> tuple[Trial, int]:
    """Ipopt's last point and its iterations. Whether that is a solution is judged by the residuals, not by Ipopt."""
    import cyipopt  # slow to load, and most runs never need it

    if start.error == np.inf:
        return start, 0
    problem, size = _Problem(square, start.point), len(square.free)
    solver = cyipopt.Problem(n=size, m=size, problem_obj=problem, cl=np.zeros(size), cu=np.zeros(size))
    for name, value in (_OPTIONS | {"max_iter": most_iterations}).items():
        solver.add_option(name, value)
    unknowns, _ = solver.solve(start.point[square.free])
    return square.attempt(problem.at(unknowns)), problem.iterations
