"""Tables of yearly series, bundled or the user's own, and the sample that a model takes from one."""

from __future__ import annotations

import csv
from importlib.resources import as_file, files
from pathlib import Path

import numpy as np
import pandas as pd

from forecasts.errors import ForecastError
from forecasts.model import Model

_DATA = files("forecasts") / "data"

BUNDLED = tuple(sorted(file.name.removesuffix(".csv") for file in _DATA.iterdir() if file.name.endswith(".csv")))


def bundled_series(name: str) -> pd.DataFrame:
    """A bundled country's series, indexed by year."""
    if name not in BUNDLED:
        raise ForecastError(f"No bundled series are named {name!r}. Choose from: {', '.join(BUNDLED)}.")
    with as_file(_DATA / f"{name}.csv") as path:
        return read_series(path)


def read_series(path: str | Path) -> pd.DataFrame:
    """A CSV file with a `year` column and one for each series. A blank is missing, and `#` starts a comment line."""
    try:
        lines = Path(path).read_text(encoding="utf-8-sig").splitlines()
    except (OSError, UnicodeDecodeError) as error:
        raise ForecastError(f"{path} cannot be read ({error}). Give the path of a UTF-8 CSV file.") from None
    kept = [(number, line) for number, line in enumerate(lines, 1) if line.strip(", \t") and not line.startswith("#")]
    header = [name.strip() for name in next(csv.reader([kept[0][1]]))] if kept else []
    if "year" not in header or len(set(header)) < len(header):
        raise ForecastError(f"{path}: the first line must name each column once, with `year` among them.")
    rows = [_numbers(line, header, f"{path}, line {number}") for number, line in kept[1:]]
    return _by_year(pd.DataFrame(rows, columns=header, dtype=float).set_index("year"), str(path))


def observations(series: pd.Series, name: str) -> pd.Series:
    """The years that have a value, in order."""
    try:
        return _by_year(series.astype(float).dropna(), name)
    except ForecastError:
        raise
    except (TypeError, ValueError):
        raise ForecastError(f"{name} must hold numbers, indexed by year.") from None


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


def _numbers(line: str, header: list[str], place: str) -> list[float]:
    cells = next(csv.reader([line]))
    if len(cells) != len(header):
        raise ForecastError(f"{place} has {len(cells)} cells for {len(header)} columns. Add or remove commas.")
    try:
        return [float(cell.strip() or "nan") for cell in cells]
    except ValueError as error:
        raise ForecastError(f"{place}: {error}. Give a number or leave the cell empty.") from None


def _by_year(table: pd.DataFrame | pd.Series, name: str) -> pd.DataFrame | pd.Series:
    years = table.index.astype(float)
    if wrong := [year for year in years if not year.is_integer()] or list(years[years.duplicated()]):
        raise ForecastError(f"{name}: the year {wrong[0]:g} is repeated or not a whole number. Give each year once.")
    return table.set_axis(years.astype(int).rename("year")).sort_index()
