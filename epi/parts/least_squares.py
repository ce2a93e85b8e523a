"""The most probable parameters of an engine given any targets, and draws that fit about as well."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from epi.base import BundledEngine, Prior
from epi.demography import Array
from epi.errors import EpidemicError

E = TypeVar("E", bound=BundledEngine[Any])


@dataclass(frozen=True, eq=False)
class Problem(Generic[E]):
    """Least squares in the logs of some parameters, with their log-normal priors as penalties.

    `misfit` gives an engine's distances from its targets, in standard errors.
    """

    engine: E
    priors: Mapping[str, Prior]
    misfit: Callable[[E], ArrayLike]

    @property
    def bounds(self) -> Array:
        """The lowest and highest logs."""
        limits = [(max(prior.low, 1e-12), prior.high) for prior in self.priors.values()]
        return np.log(np.reshape(limits, (-1, 2)).T)

    @property
    def centre(self) -> Array:
        """The logs of the engine's present values, moved within bounds."""
        present = [getattr(self.engine.parameters, name) for name in self.priors]
        return np.clip(np.log(np.maximum(present, 1e-12)), *self.bounds)

    def engine_at(self, logs: Array) -> E:
        """The engine with these logs of its parameters."""
        pairs = zip(self.priors.items(), np.exp(logs).tolist(), strict=True)
        return self.engine.with_parameters(**{name: min(max(value, p.low), p.high) for (name, p), value in pairs})

    def residuals(self, logs: Array) -> Array:
        """The misfits, then the distances from the priors."""
        misfit = np.asarray(self.misfit(self.engine_at(logs)), float)
        if not np.isfinite(misfit).all():
            raise EpidemicError(
                f"Fitting the {self.engine.name} engine gave a result that is not a number. Check its parameters."
            )
        return np.append(misfit, (logs - self.centre) / [prior.spread for prior in self.priors.values()])

    def solve(self) -> Estimate[E]:
        """The most probable parameters."""
        if not self.priors:
            return Estimate(self, self.centre, self.residuals(self.centre))
        # SciPy sizes its first step by the unknowns, so these start at 1 whatever the parameters' units.
        shift = self.centre - 1
        tolerance = max(1e-5, self.engine.derivative_step / 10)
        # SciPy asks for the slopes where it has just asked for the residuals.
        remembered = lru_cache(maxsize=1)(lambda *moved: self.residuals(moved + shift))
        visited: list[Estimate[E]] = []

        def slopes(moved: Array) -> Array:
            """It also asks where it stops, and makes no use of them. Those are left until a draw needs them."""
            here = Estimate(self, moved + shift, remembered(*moved))
            if not (visited and visited[-1].settles_at(here, tolerance)):
                visited.append(here)
            return visited[-1].slopes

        found = least_squares(
            lambda moved: remembered(*moved),
            np.ones(len(shift)),
            jac=slopes,
            bounds=self.bounds - shift,
            ftol=tolerance,
            xtol=tolerance,
        )
        if not found.success:
            raise EpidemicError(
                f"Fitting the {self.engine.name} engine did not converge ({found.message}) Check the table, or fix "
                "some parameters."
            )
        return Estimate(self, found.x + shift, found.fun)


@dataclass(frozen=True, eq=False)
class Estimate(Generic[E]):
    """A point of a `Problem`, which is the best one once that is solved."""

    problem: Problem[E]
    logs: Array
    residuals: Array

    @cached_property
    def slopes(self) -> Array:
        """Of the residuals, by forward differences, taken backwards at an upper bound."""
        step = self.problem.engine.derivative_step
        moves = np.diag(np.where(self.logs + step > self.problem.bounds[1], -step, step))
        columns = [(self.problem.residuals(self.logs + move) - self.residuals) / move.sum() for move in moves]
        return np.reshape(columns, (len(self.logs), len(self.residuals))).T

    def settles_at(self, following: Estimate[E], tolerance: float) -> bool:
        """SciPy's test for stopping: the step gained very little, yet over a quarter of what the slopes foretold."""
        foretold = self.residuals + self.slopes @ (following.logs - self.logs)
        before, after, expected = (errors @ errors for errors in (self.residuals, following.residuals, foretold))
        return bool((before - expected) / 4 < before - after < tolerance * before)

    @property
    def engine(self) -> E:
        """The engine with the best parameters."""
        return self.problem.engine_at(self.logs)

    @property
    def values(self) -> dict[str, float]:
        """The best parameters, in the order that `draw` takes."""
        best = self.engine.parameters
        return {name: getattr(best, name) for name in self.problem.priors}

    def draw(self, normals: ArrayLike) -> E:
        """An engine from the Laplace approximation to the posterior, given one standard normal per parameter.

        The ridge of good fits is curved and the approximation is straight. So a draw that fits much worse than it
        should is bent back by Gauss-Newton steps and, failing that, shortened.
        """
        normals = np.asarray(normals, float)
        if normals.shape != self.logs.shape or not np.isfinite(normals).all():
            raise EpidemicError(f"A draw needs {len(self.logs)} finite numbers, one for each fitted parameter.")
        move = np.linalg.cholesky(np.linalg.inv(self.slopes.T @ self.slopes)) @ normals
        allowed = self.residuals @ self.residuals + 2 * normals @ normals + 1
        for length in 0.5 ** np.arange(6):
            logs, expected = self.logs + length * move, self.residuals + length * self.slopes @ move
            for _ in range(3):
                logs = np.clip(logs, *self.problem.bounds)
                residuals = self.problem.residuals(logs)
                if residuals @ residuals <= allowed:
                    return self.problem.engine_at(logs)
                logs = logs - np.linalg.lstsq(self.slopes, residuals - expected)[0]
        return self.engine
