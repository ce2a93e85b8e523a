"""The headcount, the poverty gap and the Gini of a scenario, year by year."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cgepi.errors import InputError
from cgepi.poverty.distribution import Distribution
from cgepi.poverty.lorenz import Array, gini_of

#: Cells that are taken together to follow changes in the Gini, which needs a sort for each year.
JOINED_CELLS = 10


@dataclass(frozen=True, eq=False)
class Measures:
    """Fractions, as arrays (year, item). The first item is empty, for the nation, and the others are households."""

    items: tuple[str, ...]
    headcount: Array
    gap: Array
    gini: Array


def measure(base: Distribution, per_head: Array, population: Array, baseline_population: Array) -> Measures:
    """The measures when every member of a household gains or loses in the same proportion.

    The arguments are (year, household) indices, 1 in the base year: real consumption a head at the household's own
    prices, and its numbers in the scenario and in the baseline.

    Every scenario is measured over the baseline's people: a household's whole consumption is shared among the members
    that it has there, and they are its weight in the nation. So a death neither takes a poor person out of the count
    nor leaves more for each of the others, and a life saved does not thin what there is.
    """
    consuming = base.people.sum(axis=1) > 0
    growth = np.asarray(per_head * population / baseline_population, dtype=float)[:, consuming]
    weights = np.asarray(baseline_population, dtype=float)[:, consuming]
    if not (np.isfinite(growth).all() and growth.min() > 0 and weights.min() > 0):
        raise InputError("poverty: a household's consumption or population is not positive. Make the shock smaller.")
    people = base.people[consuming]
    sizes = people.sum(axis=1)
    headcount, gap = _poverty(people / sizes[:, None], base.consumption, growth)
    in_nation = weights * sizes / (weights @ sizes)[:, None]

    def with_nation(nation: Array, households: Array) -> Array:
        return np.column_stack([nation, households]) if base.placed else nation[:, None]

    return Measures(
        ("", *base.placed),
        with_nation((in_nation * headcount).sum(axis=1), headcount),
        with_nation((in_nation * gap).sum(axis=1), gap),
        with_nation(
            _national_gini(people, base.consumption, growth, weights),
            np.broadcast_to(gini_of(people, base.consumption), growth.shape),
        ),
    )


def _poverty(members: Array, consumption: Array, growth: Array) -> tuple[Array, Array]:
    """Each household's headcount H = P(gx < 1) and gap E[max(1 - gx, 0)], where x is consumption over the line."""
    edges = np.concatenate([[0], (consumption[1:] + consumption[:-1]) / 2, [2 * consumption[-1]]])
    below = np.cumsum(np.pad(members, ((0, 0), (1, 0))), axis=1)
    # The shortfall from a line z is the integral of the share below x, from 0 to z.
    shortfall = np.cumsum(np.pad((below[:, 1:] + below[:, :-1]) / 2 * np.diff(edges), ((0, 0), (1, 0))), axis=1)
    headcount, gap = np.empty_like(growth), np.empty_like(growth)
    for h, lines in enumerate(1 / growth.T):
        headcount[:, h] = np.interp(lines, edges, below[h])
        gap[:, h] = (np.interp(lines, edges, shortfall[h]) + np.maximum(lines - edges[-1], 0)) / lines
    return np.minimum(headcount, 1), gap


def _national_gini(people: Array, consumption: Array, growth: Array, weights: Array) -> Array:
    """The base year's Gini, plus its change among the joined cells."""
    joined = people.reshape(len(people), -1, JOINED_CELLS).sum(axis=2)
    spent = (people * consumption).reshape(len(people), -1, JOINED_CELLS).sum(axis=2)
    household, cell = np.nonzero(joined > 1e-12)
    counts, means = joined[household, cell], spent[household, cell] / joined[household, cell]

    def joined_gini(growth: Array, weights: Array) -> Array:
        levels, sizes = growth.take(household, axis=1) * means, weights.take(household, axis=1) * counts
        order = np.argsort(levels, axis=1, kind="stable")  # which gains from each household's being in order already
        order += len(means) * np.arange(len(order))[:, None]
        return gini_of(sizes.take(order), levels.take(order))

    unchanged = np.ones((1, len(people)))
    return gini_of(people.sum(axis=0), consumption) + joined_gini(growth, weights) - joined_gini(unchanged, unchanged)
