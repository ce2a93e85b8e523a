"""ARIMA baselines and their diagnostics."""

from forecasts.arima import forecast
from forecasts.bundled import BUNDLED, bundled_series
from forecasts.errors import ForecastError
from forecasts.model import Model
from forecasts.result import Forecast

__all__ = ["BUNDLED", "Forecast", "ForecastError", "Model", "bundled_series", "forecast"]
