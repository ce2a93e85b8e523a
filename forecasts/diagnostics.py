"""Tests of whether a model suits its series, each with a verdict in words."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Diagnostic:
    """One test's result. `supports_model` is whether, at 5%, it agrees with what the model assumes."""

    test: str
    statistic: float
    p_value: float
    lags: int
    verdict: str
    supports_model: bool


def unit_root_tests(values: NDArray[np.float64], differences: int) -> list[Diagnostic]:
    """Augmented Dickey-Fuller tests on the levels, around a trend, and on the differences, with lags by AIC."""
    from statsmodels.tsa.stattools import adfuller

    results = []
    for times, name in enumerate(("levels", "differences", "second differences")[: max(differences, 1) + 1]):
        series = np.diff(values, times)
        most_lags = min(int(len(series) ** (1 / 3)), len(series) // 2 - 3)
        found = adfuller(series, maxlag=most_lags, regression="c" if times else "ct")
        statistic, p_value = found[0], found[1]
        lags = found[2] if isinstance(found, tuple) else found.lags  # statsmodels 0.16 is to return an object
        stationary = bool(p_value < SIGNIFICANCE)
        steady = "stationary" if times else "stationary around a trend"
        verdict = steady if stationary else "a unit root cannot be rejected"
        supports = stationary == (times >= differences)
        results.append(Diagnostic(f"ADF, {name}", float(statistic), float(p_value), int(lags), verdict, supports))
    return results


def autocorrelation_test(residuals: NDArray[np.float64], fitted_terms: int) -> Diagnostic:
    """The Ljung-Box test over a fifth of the sample, up to ten lags, less a degree of freedom for each ARMA term."""
    from statsmodels.stats.diagnostic import acorr_ljungbox

    lags = max(min(10, len(residuals) // 5), fitted_terms + 3)
    statistic, p_value = acorr_ljungbox(residuals, lags=[lags], model_df=fitted_terms).iloc[0]
    clean = bool(p_value >= SIGNIFICANCE)
    verdict = "no autocorrelation is found" if clean else "autocorrelation remains"
    return Diagnostic("Ljung-Box, residuals", float(statistic), float(p_value), lags, verdict, clean)
