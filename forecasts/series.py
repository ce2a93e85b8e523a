"""A series' checked observations, and the sample that a model takes from them."""

from __future__ import annotations

import numpy as np
import pandas as pd

from forecasts.errors import ForecastError
from forecasts.model import Model


def observations(series: pd.Series, name: str) -> pd.Series:
    """The years that have a value, in order."""
    try:
        known = series.astype(float).dropna()
        years = known.index.astype(float)
    except (TypeError, ValueError):
        raise ForecastError(f"{name} must hold numbers, indexed by year.") from None
    if wrong := [year for year in years if not year.is_integer()] or list(years[years.duplicated()]):
        raise ForecastError(f"{name}: the year {wrong[0]:g} is repeated or not a whole number. Give each year once.")
    return known.set_axis(years.astype(int).rename("year")).sort_index()


def sample_of(observed: pd.Series, model: Model, name: str) -> pd.Series:
    """The model's sample, which must be unbroken, positive, and long enough to leave ten degrees of freedom."""
    if observed.empty:
        raise ForecastError(f"{name} has no values. Fill in the series.")
    first = observed.index[0] if model.first is None else model.first
    last = observed.index[-1] if model.last is None else model.last
    sample = observed.reindex(range(first, last + 1))
    for bad, fault in ((sample.isna(), "is missing"), (~np.isfinite(sample) | (sample <= 0), "is not above zero")):
        if bad.any():
            years = ", ".join(map(str, sample.index[bad][:10]))
            raise ForecastError(f"{name} {fault} in {years}. Correct the series, or shorten the sample (first, last).")
    needed = 10 + sum(model.order) + model.trend + len(model.outliers)
    if len(sample) < needed:
        raise ForecastError(
            f"{name} has {len(sample)} years from {first} to {last}, and {model} needs {needed}. "
            "Use a longer series, a simpler model or a plain growth rate."
        )
    earliest = first + model.order[1]
    if outside := [year for year in model.outliers if not earliest <= year <= last]:
        raise ForecastError(f"{name}: the outlier {outside[0]} is outside {earliest}-{last}. Correct or remove it.")
    return sample
