"""The tables under `epi/data`."""

from __future__ import annotations

from importlib.resources import files

import pandas as pd


def bundled_table(path: str) -> pd.DataFrame:
    """One of the tables under `epi/data`."""
    with (files("epi") / "data" / path).open(encoding="utf-8") as text:
        return pd.read_csv(text)


def bundled_series(path: str) -> pd.Series:
    """A table of one value a year, such as prevalence or coverage."""
    return bundled_table(path).set_index("year").iloc[:, 0]


def bundled_names(folder: str) -> list[str]:
    """The tables or countries in a folder under `epi/data`."""
    return sorted(entry.name.removesuffix(".csv") for entry in (files("epi") / "data" / folder).iterdir())
