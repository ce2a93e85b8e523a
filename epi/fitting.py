"""Fitting an engine's parameters to data, and drawing others that fit about as well."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from epi.base import BundledEngine, Prior
from epi.demography import Array
from epi.errors import EpidemicError
from epi.findings import Chart
from epi.programmes import Programme
from epi.provenance import Provenance
from epi.run import run_outcomes

#: The assumed standard error of an observation, as a share of the mean of itself and the table's highest value.
RELATIVE_ERROR = 0.04
#: No national survey has found more adults infected, so a higher value is taken for a percentage.
HIGHEST_PREVALENCE = 0.6
#: An observation up to this many years before the base year is used to interpolate a missing base-year value.
LOOK_BACK = 2


@dataclass(frozen=True, eq=False)
class Problem:
    """Least squares in the logs of some parameters, with their log-normal priors as penalties.

    `misfit` gives an engine's distances from its targets, in standard errors.
    """

    engine: BundledEngine[Any]
    priors: Mapping[str, Prior]
    misfit: Callable[[Any], ArrayLike]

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

    def engine_at(self, logs: Array) -> BundledEngine[Any]:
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

    def solve(self) -> Estimate:
        """The most probable parameters."""
        if not self.priors:
            residuals = self.residuals(self.centre)
            return Estimate(self, self.centre, residuals, np.zeros((len(residuals), 0)))
        # SciPy sizes its first step by the unknowns, so these start at 1 whatever the parameters' units.
        shift, step = self.centre - 1, self.engine.derivative_step
        tolerance = max(1e-5, step / 10)
        found = least_squares(
            lambda moved: self.residuals(moved + shift),
            np.ones(len(shift)),
            jac=lambda moved: self._slopes(moved + shift),
            bounds=self.bounds - shift,
            ftol=tolerance,
            xtol=tolerance,
        )
        if not found.success:
            raise EpidemicError(
                f"Fitting the {self.engine.name} engine did not converge ({found.message}) Check the table, or fix "
                "some parameters."
            )
        return Estimate(self, found.x + shift, found.fun, found.jac)

    def _slopes(self, logs: Array) -> Array:
        """Forward differences, taken backwards at an upper bound."""
        step, here = self.engine.derivative_step, self.residuals(logs)
        steps = np.diag(np.where(logs + step > self.bounds[1], -step, step))
        return np.array([(self.residuals(logs + move) - here) / move.sum() for move in steps]).T


@dataclass(frozen=True, eq=False)
class Estimate:
    """A solved `Problem`: the best logs, with the residuals and their slopes there."""

    problem: Problem
    logs: Array
    residuals: Array
    slopes: Array

    @property
    def engine(self) -> BundledEngine[Any]:
        """The engine with the best parameters."""
        return self.problem.engine_at(self.logs)

    def draw(self, normals: ArrayLike) -> BundledEngine[Any]:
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


@dataclass(frozen=True, eq=False)
class Fit:
    """An engine fitted to adult prevalence. `unused` holds the observations from before the base year."""

    engine: BundledEngine[Any]
    observed: pd.Series
    modelled: pd.Series
    unused: Mapping[int, float]
    estimate: Estimate

    @property
    def rmse(self) -> float:
        """The root mean square error, as a fraction of adults."""
        return float(np.sqrt(((self.modelled[self.observed.index] - self.observed) ** 2).mean()))

    @property
    def values(self) -> dict[str, float]:
        """The fitted parameters, in the order that `draw` takes."""
        return {name: getattr(self.engine.parameters, name) for name in self.estimate.problem.priors}

    def draw(self, normals: ArrayLike) -> BundledEngine[Any]:
        """Another engine that is consistent with the table, given one standard normal for each of `values`."""
        return self.estimate.draw(normals)

    def provenance(self) -> list[Provenance]:
        """Every parameter of the engine, with the fitted ones marked."""
        years, values = self.observed.index, self.values
        target = f"adult prevalence, {years[0]}-{years[-1]} ({len(years)} points, RMSE {100 * self.rmse:.2f} points)"
        return [
            Provenance(row.name, row.value, "fitted", target) if row.name in values else row
            for row in self.engine.parameters.provenance()
        ]

    def chart(self) -> Chart:
        """The fitted path through the observations."""
        title = f"Adult HIV prevalence: {self.engine.name} engine (RMSE {100 * self.rmse:.2f} points)"
        lines, points = self.modelled.to_frame("Modelled"), self.observed.to_frame("Observed")
        return Chart("prevalence-fit", title, "Year", "Prevalence, ages 15-49", lines, points, percent=True)


def fit(
    engine: BundledEngine[Any],
    prevalence: Mapping[int, float],
    first: int,
    programmes: Mapping[str, Programme] | None = None,
    fixed: Collection[str] = (),
) -> Fit:
    """Fit `engine.priors()`, except those in `fixed`, to prevalence at ages 15-49 from the base year `first`.

    `programmes` are those that really ran in the years observed.
    """
    if unknown := sorted(set(fixed) - set(engine.parameter_type.model_fields)):
        raise EpidemicError(f"The {engine.name} engine has no parameter '{unknown[0]}' to fix. Correct the name.")
    observed = _observations(prevalence, first)
    priors = {name: prior for name, prior in engine.priors().items() if name not in fixed}
    estimate = Problem(engine, priors, partial(_misfit, observed, first, programmes)).solve()
    best = estimate.engine
    unused = {year: value for year, value in sorted(prevalence.items()) if year < first}
    return Fit(best, observed, _path(best, first, observed.index[-1], programmes), unused, estimate)


def _observations(prevalence: Mapping[int, float], first: int) -> pd.Series:
    """The checked table from `first` on."""
    table = dict(sorted(prevalence.items()))
    for year, value in table.items():
        if year != int(year):
            raise EpidemicError(f"Prevalence table: {year} is not a whole year. Round it.")
        if not 0 <= value <= HIGHEST_PREVALENCE:
            raise EpidemicError(
                f"Prevalence table, {year}: {value:g} is not between 0 and {HIGHEST_PREVALENCE}. Give a fraction of "
                "adults (0.25 for 25%), or remove the row."
            )
    used = {int(year): float(value) for year, value in table.items() if year >= first}
    if not any(used.values()):
        raise EpidemicError(
            f"Prevalence table: there is no value above zero in or after the base year {first}. Add one, or start "
            "earlier."
        )
    if first not in used and any(first - LOOK_BACK <= year < first for year in table):
        used = {first: float(np.interp(first, list(table), list(table.values())))} | used
    return pd.Series(used, name="observed").rename_axis("year")


def _path(engine: BundledEngine[Any], first: int, last: int, programmes: Mapping[str, Programme] | None) -> pd.Series:
    values = [outcome.hiv_prevalence for outcome in run_outcomes(engine, first, last, programmes)]
    return pd.Series(values, pd.RangeIndex(first, last + 1, name="year"), name="modelled")


def _misfit(
    observed: pd.Series, first: int, programmes: Mapping[str, Programme] | None, engine: BundledEngine[Any]
) -> Array:
    seen = observed.to_numpy()
    modelled = _path(engine, first, observed.index[-1], programmes).to_numpy()[observed.index - first]
    return (modelled - seen) / (RELATIVE_ERROR * (seen + seen.max()) / 2)
