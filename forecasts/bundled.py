"""The yearly series that come with the package."""

from __future__ import annotations

from importlib.resources import files

import pandas as pd

from forecasts.errors import ForecastError

_DATA = files("forecasts") / "data"

BUNDLED = tuple(sorted(file.name.removesuffix(".csv") for file in _DATA.iterdir() if file.name.endswith(".csv")))


def bundled_series(name: str) -> pd.DataFrame:
    """A bundled country's series, indexed by year."""
    if name not in BUNDLED:
        raise ForecastError(f"No bundled series are named {name!r}. Choose from: {', '.join(BUNDLED)}.")
    with (_DATA / f"{name}.csv").open(encoding="utf-8") as text:
        return pd.read_csv(text, comment="#", index_col="year").astype(float)
