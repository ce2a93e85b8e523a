"""ARIMA baselines and their diagnostics."""
