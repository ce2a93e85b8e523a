"""What a paper's experiments give: tables, charts as data, and its stated numbers beside ours."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd


@dataclass(frozen=True)
class Chart:
    """A figure before it is drawn. Each column of `lines` is a line (or a set of bars) over the index."""

    name: str  # the file name, without its ending
    title: str
    x_label: str
    y_label: str
    lines: pd.DataFrame
    points: pd.DataFrame | None = None  # observations, drawn as dots
    low: pd.DataFrame | None = None  # with `high`, a band round the lines of the same names
    high: pd.DataFrame | None = None
    percent: bool = False  # the values are fractions, to be shown as percentages
    bars: bool = False


@dataclass(frozen=True)
class Check:
    """A paper's number beside ours. A finding stated in words is published as 1, and ours is 1 if it holds, else 0."""

    source: str
    item: str
    published: float
    ours: float
    fitted: bool = False


def stated(source: str, claims: Mapping[str, bool], fitted: bool = False) -> list[Check]:
    """A paper's findings in words, each with whether it holds here."""
    return [Check(source, claim, 1.0, float(holds), fitted) for claim, holds in claims.items()]


@dataclass(frozen=True)
class Findings:
    """A paper's experiments, rerun. Tables are keyed by file name and written without their index."""

    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    charts: list[Chart] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
