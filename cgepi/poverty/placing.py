"""Where the members of each household stand in the nation's distribution.

Each way gives an array (household, cell): the share of the nation that is in that household and that cell. Its columns
sum to the cells' sizes, so the households together always make up the survey.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from cgepi.errors import InputError
from cgepi.poverty.lorenz import CELLS, RANKS, Array, Lorenz, from_values, gini_of

#: The least and the most spread within a household, as the standard deviation σ of the logarithm of consumption.
NARROWEST, WIDEST = 0.02, 20.0


def by_people(curve: Lorenz, people: Array, per_head: Array) -> Array:
    """Households overlap as lognormals of one σ about the SAM's consumption a head. That sets their members' ranks.

    σ is such that the households' means in the survey rise in proportion to the SAM's. Where the SAM's differ by more
    than the survey allows, the households do not overlap.
    """
    centres = np.log(per_head) - people @ np.log(per_head)
    if people @ centres**2 < 1e-8:
        return np.outer(people, CELLS)

    def shortfall(sigma: float) -> float:
        placed = _overlapping(people, centres, sigma)
        means = placed @ curve.relative / placed.sum(axis=1)
        return float((people * centres) @ (centres - np.log(np.maximum(means, 1e-9))))

    return _overlapping(people, centres, _root(shortfall, WIDEST))


def lognormal_households(people: Array, per_head: Array, gini: float) -> tuple[Lorenz, Array]:
    """With no survey, each household is a lognormal about its mean, with the σ that gives the nation's Gini."""
    centres, spent = np.log(per_head), people * per_head / (people @ per_head)

    def nation(sigma: float) -> Lorenz:
        scores = (_boundaries(people, centres, sigma) - centres[:, None]) / sigma
        values = spent @ ndtr(scores - sigma)
        return from_values("lognormal in each household", np.concatenate([[0], values[1:-1], [1]]))

    sigma = _root(lambda sigma: float(gini_of(CELLS, nation(sigma).relative)) - gini, 3.0)
    return nation(sigma), _overlapping(people, centres, sigma)


def by_quantiles(curve: Lorenz, ranges: Array, consumption: Array) -> Array:
    """Each household fills its range of ranks. Those that share a range split it as they split its consumption."""
    starts, ends = ranges[:, :1], ranges[:, 1:]
    inside = np.clip(np.minimum(ends, RANKS[1:]) - np.maximum(starts, RANKS[:-1]), 0, None)
    reached = 0.0
    for start, end in [*sorted(ranges.tolist()), [1.0, 1.0]]:
        if start > reached + 1e-9:
            raise InputError(f"poverty.quantiles: no household is between {reached:g} and {start:g}. Cover 0 to 1.")
        reached = max(reached, end)
    claims = inside * (consumption / np.maximum(inside @ curve.relative, 1e-12))[:, None]
    return claims / claims.sum(axis=0) * CELLS


def quantiles_in_names(households: Sequence[str], consumption: Array) -> Array | None:
    """The ranges of households that are numbered as quartiles, quintiles or deciles, such as `hhd-r1` to `hhd-u5`.

    In deciles from 0, numbers 91 and up part the richest. In codes such as `h110` to `h329`, the last digit is the
    decile. Numbers count as ranks only if consumption rises with them.
    """
    found = [re.findall(r"\d+", name) for name in households]
    if any(len(numbers) != 1 for numbers in found):
        return None
    numbers = [int(numbers[0]) for numbers in found]
    if min(numbers) >= 100 and len({number % 10 for number in numbers}) == 10:
        numbers = [number % 10 for number in numbers]
    top = sorted({number for number in numbers if number > 90})
    classes = sorted({9 if number in top else number for number in numbers})
    count = len(classes)
    if count not in (4, 5, 10) or classes not in (list(range(count)), list(range(1, count + 1))):
        return None
    if top and (classes[-1] != 9 or 9 in numbers or top != list(range(91, 91 + len(top)))):
        return None
    places = np.array([count - 1 if number in top else classes.index(number) for number in numbers])
    if (np.diff(np.bincount(places, consumption)) <= 0).any():
        return None
    widths = np.array([1 / len(top) if number in top else 1 for number in numbers])
    starts = places + widths * np.array([top.index(number) if number in top else 0 for number in numbers])
    return np.column_stack([starts, starts + widths]) / count


def _overlapping(people: Array, centres: Array, sigma: float) -> Array:
    """The households' parts of each cell, when household h is normal about its centre."""
    edges = _boundaries(people, centres, sigma)
    placed = people[:, None] * np.diff(ndtr((edges - centres[:, None]) / sigma), axis=1)
    return placed / placed.sum(axis=0) * CELLS


def _boundaries(people: Array, centres: Array, sigma: float) -> Array:
    """The points t at which Σ people Φ((t - centre) / σ) reaches each of the `RANKS`."""
    points = np.linspace(centres.min() - 6 * sigma, centres.max() + 6 * sigma, 2 * len(RANKS))
    return np.interp(RANKS, people @ ndtr((points - centres[:, None]) / sigma), points)


def _root(rising: Callable[[float], float], widest: float) -> float:
    """The σ at which a rising function is zero, or the end of its range that is nearest to that."""
    in_logs = cache(lambda log_sigma: rising(math.exp(log_sigma)))
    low, high = math.log(NARROWEST), math.log(widest)
    if in_logs(low) >= 0:
        return NARROWEST
    return widest if in_logs(high) <= 0 else math.exp(brentq(in_logs, low, high, xtol=1e-6))
