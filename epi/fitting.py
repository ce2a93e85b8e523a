"""Fitting an engine to a table of prevalence, and drawing other parameters that fit about as well."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from epi.base import BundledEngine
from epi.demography import Array
from epi.errors import EpidemicError
from epi.findings import Chart
from epi.parts.least_squares import Problem
from epi.programmes import Programme
from epi.provenance import Provenance
from epi.run import run_outcomes
from epi.schedule import Schedule

#: The assumed standard error of an observation, as a share of the mean of itself and the table's highest value.
RELATIVE_ERROR = 0.04
#: No national survey has found more adults infected, so a higher value is taken for a percentage.
HIGHEST_PREVALENCE = 0.6
#: An observation up to this many years before the base year stands in for a missing base-year value.
LOOK_BACK = 2
#: A table that ends fewer years than this after the base year cannot tell an engine where the epidemic is going.
SHORT_TABLE = 10
#: Prevalence is then assumed at these years after its end, with this relative standard error. The trend of its last
#: `TREND_YEARS` goes on, but keeps only `DAMPING` of itself from one year to the next.
AHEAD, ASSUMED_ERROR, TREND_YEARS, DAMPING = np.array([5, 10, 20]), 0.15, 5, 0.8
#: A rise is not assumed to go beyond this, about the highest of UNAIDS' national estimates.
HIGHEST_ASSUMED = 0.3


class Estimated(Protocol):
    """What was found in a fit, and how to draw from about it."""

    @property
    def values(self) -> dict[str, float]:
        """See `Fit.values`."""

    def draw(self, normals: ArrayLike) -> BundledEngine[Any]:
        """See `Fit.draw`."""


@dataclass(frozen=True, eq=False)
class Fit:
    """An engine fitted to adult prevalence.

    `assumed` holds the points that continue a short table, and `unused` the observations from before the base year.
    """

    engine: BundledEngine[Any]
    observed: pd.Series
    assumed: pd.Series
    modelled: pd.Series
    unused: Mapping[int, float]
    estimate: Estimated

    @property
    def rmse(self) -> float:
        """The root mean square error, as a fraction of adults."""
        return float(np.sqrt(((self.modelled[self.observed.index] - self.observed) ** 2).mean()))

    @property
    def values(self) -> dict[str, float]:
        """The fitted parameters, in the order that `draw` takes."""
        return self.estimate.values

    def draw(self, normals: ArrayLike) -> BundledEngine[Any]:
        """Another engine that is consistent with the table, given one standard normal for each of `values`."""
        return self.estimate.draw(normals)

    def provenance(self) -> list[Provenance]:
        """Every parameter of the engine, with the fitted ones marked."""
        if hasattr(self.estimate, "provenance"):
            return self.estimate.provenance()
        years, values = self.observed.index, self.values
        target = f"adult prevalence, {years[0]}-{years[-1]} ({len(years)} points, RMSE {100 * self.rmse:.2f} points)"
        if not self.assumed.empty:
            target += f", and its recent trend assumed to fade by {self.assumed.index[-1]}"
        return [
            Provenance(row.name, row.value, "fitted", target) if row.name in values else row
            for row in self.engine.parameters.provenance()
        ]

    def chart(self) -> Chart:
        """The fitted path through the observations."""
        title = f"Adult HIV prevalence: {self.engine.name} engine (RMSE {100 * self.rmse:.2f} points)"
        lines, points = self.modelled.to_frame("Modelled"), self.observed.to_frame("Observed")
        if not self.assumed.empty:
            points = points.join(self.assumed.to_frame("Assumed"), how="outer")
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
    assumed = _continuation(dict(prevalence) | observed.to_dict(), first)
    targets = pd.concat([observed, assumed])
    estimate: Estimated
    if hasattr(engine, "following"):  # it has a history, which follows the whole table
        fitted = estimate = engine.following(_checked(prevalence), first, programmes, assumed=assumed)
        unused = {}
    else:
        errors = np.append(RELATIVE_ERROR * (observed + observed.max()) / 2, ASSUMED_ERROR * assumed)
        priors = {name: prior for name, prior in engine.priors().items() if name not in fixed}
        estimate = solved = Problem(engine, priors, partial(_misfit, targets, errors, first, programmes)).solve()
        fitted = solved.engine
        unused = {year: value for year, value in sorted(prevalence.items()) if year < first}
    years = pd.RangeIndex(first, targets.index[-1] + 1, name="year")
    modelled = pd.Series(_path(fitted, first, years[-1], programmes), years, name="modelled")
    return Fit(fitted, observed, assumed, modelled, unused, estimate)


def _checked(prevalence: Mapping[int, float]) -> dict[int, float]:
    """The table in order of year, if it can be one of adult prevalence."""
    table = dict(sorted(prevalence.items()))
    for year, value in table.items():
        if year != int(year):
            raise EpidemicError(f"Prevalence table: {year} is not a whole year. Round it.")
        if not 0 <= value <= HIGHEST_PREVALENCE:
            raise EpidemicError(
                f"Prevalence table, {year}: {value:g} is not between 0 and {HIGHEST_PREVALENCE}. Give a fraction of "
                "adults (0.25 for 25%), or remove the row."
            )
    return {int(year): float(value) for year, value in table.items()}


def _observations(prevalence: Mapping[int, float], first: int) -> pd.Series:
    """The checked table from `first` on."""
    table = _checked(prevalence)
    used = {year: value for year, value in table.items() if year >= first}
    if first not in used and any(first - LOOK_BACK <= year < first for year in table):
        used = {first: float(np.interp(first, list(table), list(table.values())))} | used
    if not any(used.values()):
        raise EpidemicError(
            f"Prevalence table: there is no value above zero from {first - LOOK_BACK} on, and the base year {first} "
            "needs one. Add one, or start earlier."
        )
    return pd.Series(used, name="observed").rename_axis("year")


def _continuation(table: Mapping[int, float], first: int) -> pd.Series:
    """The points assumed after a short table. Without them the priors alone would decide, whatever its trend."""
    known = pd.Series(table).sort_index().loc[lambda values: values > 0]
    end = int(max(table))
    if end - first >= SHORT_TABLE:
        return pd.Series([], pd.Index([], dtype=int, name="year"), float, "assumed")
    recent = known.iloc[-max(2, (known.index >= end - TREND_YEARS).sum()) :]
    growth = np.polyfit(recent.index - end, np.log(recent), 1)[0] if len(recent) > 1 else 0.0
    ceiling = max(known.iloc[-1], HIGHEST_ASSUMED)
    values = known.iloc[-1] * np.exp(growth * DAMPING * (1 - DAMPING**AHEAD) / (1 - DAMPING))
    return pd.Series(np.minimum(values, ceiling), pd.Index(end + AHEAD, name="year"), name="assumed")


def _path(engine: BundledEngine[Any], first: int, last: int, programmes: Mapping[str, Programme] | None) -> Array:
    if quicker := vars(type(engine)).get("prevalences"):  # not an inherited one, since a subclass may step otherwise
        schedule = Schedule(engine, programmes or {}, first, observed=programmes or ())
        return np.array(quicker(engine, first, map(schedule.interventions, range(first + 1, last + 1))))
    outcomes = run_outcomes(engine, first, last, programmes, observed=programmes or ())
    return np.array([outcome.hiv_prevalence for outcome in outcomes])


def _misfit(
    targets: pd.Series,
    errors: Array,
    first: int,
    programmes: Mapping[str, Programme] | None,
    engine: BundledEngine[Any],
) -> Array:
    modelled = _path(engine, first, targets.index[-1], programmes)
    return (modelled[targets.index - first] - targets.to_numpy()) / errors
