"""Intervals for the chance in a run, from runs with other seeds."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from epi.agents.engine import AgentEngine
from epi.errors import EpidemicError
from epi.programmes import Programme
from epi.run import simulate


def replicates(
    engine: AgentEngine,
    first: int,
    last: int,
    programmes: Mapping[str, Programme] | None = None,
    *,
    versus: Mapping[str, Programme] | None = None,
    runs: int = 20,
    level: float = 0.9,
) -> pd.DataFrame:
    """The `low`, `median` and `high` of each `variable` in each `year`, over `runs` seeds from the engine's own.

    With `versus` (`{}` for no programmes), the values are differences from that scenario under the same seed.
    """
    if runs < 2 or not 0 < level <= 1:
        raise EpidemicError(f"Replicates need 2 runs or more and a level from 0 to 1, not {runs} and {level}.")
    results = []
    for run in range(runs):
        seeded = engine.with_parameters(seed=engine.parameters.seed + run)
        result = simulate(seeded, first, last, programmes)
        results.append(result if versus is None else result.sub(simulate(seeded, first, last, versus), fill_value=0))
    return intervals(results, level)


def intervals(results: list[pd.DataFrame], level: float) -> pd.DataFrame:
    """The central `level` of tables that have a row a year and the same columns."""
    low, median, high = np.quantile(results, [(1 - level) / 2, 0.5, (1 + level) / 2], axis=0)
    cells = pd.MultiIndex.from_product([results[0].index, results[0].columns], names=["year", "variable"])
    return pd.DataFrame({"low": low.ravel(), "median": median.ravel(), "high": high.ravel()}, cells).reset_index()
