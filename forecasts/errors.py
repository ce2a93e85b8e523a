"""The error raised for a series that cannot be forecast."""


class ForecastError(ValueError):
    """A series or its model is unusable. The message names the series, the cause and the remedy."""
