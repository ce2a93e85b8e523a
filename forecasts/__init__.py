"""ARIMA baselines and their diagnostics."""

from forecasts.arima import forecast
from forecasts.diagnostics import Diagnostic
from forecasts.errors import ForecastError
from forecasts.model import Model
from forecasts.result import Coefficient, Forecast
from forecasts.series import BUNDLED, bundled_series, read_series

__all__ = [
    "BUNDLED",
    "Coefficient",
    "Diagnostic",
    "Forecast",
    "ForecastError",
    "Model",
    "bundled_series",
    "forecast",
    "read_series",
]
