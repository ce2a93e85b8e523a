"""Answers as a table, which a user also waits for, and compared with a peer's."""

from typing import Any

import numpy as np
import pandas as pd

import cge


def result_table(path: cge.Path, baseline: cge.Path) -> pd.DataFrame:
    """Every variable of the national accounts, with a row an item and a column a year."""
    accounts = cge.national_accounts(path, baseline)
    table = pd.DataFrame(np.hstack([values for _, values in accounts.values()]).T, columns=path.years)
    table.index = [f"{name} {item}" for name, (items, _) in accounts.items() for item in items]
    return table


def relative_gap(pairs: list[tuple[np.ndarray, Any]]) -> float:
    """The largest relative difference within any pair. It is NaN if any value is."""
    return float(np.max([np.abs(ours / theirs - 1).max() for ours, theirs in pairs]))
