"""A fitted forecast. It holds plain numbers, so it can be drawn from and pickled without statsmodels."""

from __future__ import annotations

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from forecasts.diagnostics import Diagnostic
from forecasts.errors import ForecastError
from forecasts.model import Model


@dataclass(frozen=True)
class Coefficient:
    """An estimate for the transformed series, measured relative to the sample's last year."""

    name: str
    value: float
    standard_error: float


@dataclass(frozen=True, eq=False)
class Forecast:
    """A series' path from the end of its sample to `last_year`, with its uncertainty and diagnostics.

    On the Box-Cox scale a path is `centre + loadings @ normals`. The first normal is the error in the trend, and the
    others are each forecast year's shock. `log_likelihood` is that of the series in its own unit, so it can be compared
    across transforms.
    """

    name: str
    model: Model
    observed: pd.Series
    sample_years: range
    last_year: int
    coefficients: tuple[Coefficient, ...]
    diagnostics: tuple[Diagnostic, ...]
    log_likelihood: float
    residuals: pd.Series
    centre: NDArray[np.float64]
    loadings: NDArray[np.float64]

    @property
    def normals_needed(self) -> int:
        """How many standard normals `sample` takes."""
        return self.loadings.shape[1]

    @property
    def path(self) -> pd.Series:
        """The central path, by forecast year. It is the median: half of all draws lie above it."""
        return self.sample(np.zeros(self.normals_needed))

    def sample(self, normals: ArrayLike) -> pd.Series:
        """The path that these standard normals give. Independent normals draw from the forecast's distribution."""
        normals = np.asarray(normals, dtype=float)
        if normals.shape != (self.normals_needed,) or not np.isfinite(normals).all():
            raise ForecastError(f"Drawing a path of {self.name} needs {self.normals_needed} finite normals.")
        path = self._restored(self.centre + self.loadings @ normals)
        if not path.all():
            raise ForecastError(
                f"The path of {self.name} falls to zero in {path.idxmin()}. Lower box_cox, or end the forecast sooner."
            )
        return path

    def index(self, base_year: int, normals: ArrayLike | None = None) -> pd.Series:
        """The years from `base_year` on, as multiples of it: observed within the sample, then forecast or drawn."""
        if not self.sample_years[0] <= base_year <= self.last_year:
            span = f"{self.sample_years[0]}-{self.last_year}"
            raise ForecastError(f"{self.name} covers {span}, which leaves out the base year {base_year}.")
        path = self.path if normals is None else self.sample(normals)
        whole = self.observed.loc[self.sample_years].combine_first(path).loc[base_year : self.last_year]
        return whole / whole[base_year]

    def table(self, level: float = 0.95) -> pd.DataFrame:
        """By forecast year: `forecast`, its interval (`low`, `high`), and where known `actual` and relative `error`."""
        if not 0 < level < 1:
            raise ForecastError(f"An interval's level must lie between 0 and 1, such as 0.95, not {level}.")
        reach = NormalDist().inv_cdf((1 + level) / 2) * np.linalg.norm(self.loadings, axis=1)
        path = self.path
        actual = self.observed.reindex(path.index)
        low, high = self._restored(self.centre - reach), self._restored(self.centre + reach)
        return pd.DataFrame({"forecast": path, "low": low, "high": high, "actual": actual, "error": path / actual - 1})

    def _restored(self, transformed: NDArray[np.float64]) -> pd.Series:
        """Undo the transform: y = y_last (1 + λz)^(1/λ), which stops at zero."""
        power, end = self.model.box_cox, self.sample_years[-1]
        multiples = np.maximum(1 + power * transformed, 0) ** (1 / power) if power else np.exp(transformed)
        years = pd.Index(np.arange(end + 1, end + 1 + len(transformed)), name="year")
        return pd.Series(self.observed[end] * multiples, index=years, name=self.name)
