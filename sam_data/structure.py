"""The kind of each account, from who pays whom.

Each assignment of kinds has a cost: for every payment, how unusual it is between those two kinds, weighted by its share
of the payer's outlays and of the receiver's receipts. A name that agrees takes a little off. The search grows an
assignment outwards from each likely factor account, improves the best ones account by account, and keeps the cheapest.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from sam_data.sam import Kind

KINDS: tuple[Kind, ...] = get_args(Kind)
ACTIVITY, COMMODITY, MARGIN, FACTOR, HOUSEHOLD, ENTERPRISE, TAX, GOVERNMENT, SAVINGS, STOCKS, WORLD = range(len(KINDS))

X = 6.0
#: How unusual a payment is, from 0 (the rule) to X (never). As in a SAM, rows receive and columns pay.
SPLIT = np.array([
    # act  com  mar  fac  hou  ent  tax  gov  sav  sto  wor
    [2.0, 0.0, 3.0,   X, 0.7, 3.0, 1.5, 1.5, 2.0, 2.0, 1.5],  # activity
    [0.0, 0.4, 0.0,   X, 0.0, 1.0, 1.5, 0.0, 0.0, 0.0, 0.0],  # commodity
    [3.0, 0.0, 3.0,   X,   X,   X,   X,   X,   X,   X,   X],  # margin
    [0.0, 5.0,   X, 3.0, 3.0, 3.0,   X, 2.5,   X,   X, 1.0],  # factor
    [4.0,   X,   X, 0.0, 1.0, 0.0, 2.0, 0.5, 4.0,   X, 1.2],  # household
    [3.0,   X,   X, 0.0, 1.0, 1.0, 4.0, 0.7, 4.0,   X, 1.2],  # enterprise
    [0.0, 0.0, 3.0, 0.5, 0.0, 0.0, 2.0, 1.5, 2.0, 3.0, 2.0],  # tax
    [0.7, 0.7, 3.0, 0.8, 0.5, 0.5, 0.0, 1.0, 3.0,   X, 0.7],  # government
    [3.0,   X,   X, 1.0, 0.0, 0.0,   X, 0.0, 1.5, 3.0, 0.0],  # savings
    [  X,   X,   X,   X, 3.0, 3.0,   X, 3.0, 0.0, 3.0,   X],  # stocks
    [2.0, 0.0, 3.0, 0.7, 0.9, 0.7, 3.0, 0.7, 1.0,   X, 2.0],  # world
])  # fmt: skip
#: Without separate commodities, an activity also trades as a commodity does.
UNSPLIT = SPLIT.copy()
UNSPLIT[ACTIVITY], UNSPLIT[:, ACTIVITY] = SPLIT[:2].min(axis=0), SPLIT[:, :2].min(axis=1)
UNSPLIT[ACTIVITY, ACTIVITY] = 0.5
UNSPLIT[COMMODITY], UNSPLIT[:, COMMODITY] = X, X

NAME_BONUS = 2.5
#: The cost of each account after the first of a kind that is usually single, and of having none of a needed kind.
SINGLE, EXTRA_COST = [GOVERNMENT, SAVINGS, STOCKS, WORLD], 2.0
NEEDED, LACK_COST = [ACTIVITY, FACTOR, HOUSEHOLD], 6.0
#: Assignments this close in cost are equally good.
TIE = 0.02
FORBIDDEN = 1e4
SEEDS, ROUNDS, FINALISTS = 12, 12, 8

Labels = NDArray[np.intp]


@dataclass(frozen=True)
class Assignment:
    """Each account's kind, and another kind for those that could as well be something else.

    `misfit` is the cost of the payments alone, per account: near 0.3 for a usual SAM.
    """

    kinds: list[Kind]
    cost: float
    misfit: float
    alternatives: dict[int, Kind]


def assign_kinds(values: NDArray[np.float64], hints: Mapping[int, Kind], fixed: Mapping[int, Kind]) -> Assignment:
    """The cheapest kinds for the accounts, none of which may be empty. `fixed` kinds are kept, `hints` are weighed."""
    weights = _weights(values)
    own = _own_costs(values, hints, fixed)
    searches = [_Search(weights, own, table) for table in (SPLIT, UNSPLIT)]
    seeds = _seeds(values, hints, fixed)
    grown = {(s, tuple(search.grow(seed))) for s, search in enumerate(searches) for seed in seeds}
    ranked = sorted((searches[s].cost(np.array(labels)), s, labels) for s, labels in grown)
    improved = [(searches[s], searches[s].improve(np.array(labels))) for _, s, labels in ranked[:FINALISTS]]
    search, best = min(improved, key=lambda found: found[0].cost(found[1]))
    cost = search.cost(best)
    rivals = [labels for other, labels in improved if other.cost(labels) < cost + TIE]
    rivals += [labels for change, labels in search.neighbours(best) if change < TIE]
    alternatives = {int(i): KINDS[labels[i]] for labels in rivals for i in np.flatnonzero(labels != best)}
    return Assignment([KINDS[k] for k in best], cost, search.payment_cost(best) / len(best), alternatives)


def _weights(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each payment's share of its row plus its share of its column. Square roots let small payments count."""
    sizes = np.sqrt(np.abs(values) / np.abs(values).max())
    np.fill_diagonal(sizes, 0)
    rows, columns = (np.maximum(sizes.sum(axis=axis, keepdims=True), 1e-300) for axis in (1, 0))
    return sizes / rows + sizes / columns


def _own_costs(
    values: NDArray[np.float64], hints: Mapping[int, Kind], fixed: Mapping[int, Kind]
) -> NDArray[np.float64]:
    """The cost of each kind for each account that does not depend on the other accounts' kinds."""
    own = np.zeros((len(values), len(KINDS)))
    # The world sells and buys much the same goods. A margin is charged on many and buys a few.
    paid, paying = values != 0, values.T != 0
    own[:, MARGIN] = (paid & paying).sum(axis=1) / np.maximum((paid | paying).sum(axis=1), 1)
    own[:, WORLD] = -own[:, MARGIN] / 2 - 0.05
    own[:, MARGIN] -= 0.04
    # Where the payments cannot tell, prefer the kinds that every economy has.
    own[:, [ENTERPRISE, STOCKS]] += 0.05
    for account, kind in hints.items():
        own[account, KINDS.index(kind)] -= NAME_BONUS
        if kind == "commodity":  # Its name cannot know whether the SAM has separate activities.
            own[account, ACTIVITY] -= NAME_BONUS / 2
    for account, kind in fixed.items():
        own[account] = FORBIDDEN
        own[account, KINDS.index(kind)] = 0
    return own


def _seeds(values: NDArray[np.float64], hints: Mapping[int, Kind], fixed: Mapping[int, Kind]) -> list[dict[int, Kind]]:
    """Where to start: from the names, and from each of the largest accounts as a factor or as a household."""
    largest = np.argsort(-np.abs(values).sum(axis=1), kind="stable")[:SEEDS]
    kinds: tuple[Kind, ...] = ("factor", "household")
    starts = [{int(account): kind} for account in largest for kind in kinds]
    return [{**start, **fixed} for start in (hints, *starts) if start]


@dataclass(frozen=True)
class _Search:
    """The search under one table of costs."""

    weights: NDArray[np.float64]
    own: NDArray[np.float64]
    table: NDArray[np.float64]

    def field(self, beliefs: NDArray[np.float64]) -> NDArray[np.float64]:
        """The cost of each kind for each account, given how far the others are believed to be of each kind."""
        return self.own + (self.weights @ beliefs) @ self.table.T + (self.weights.T @ beliefs) @ self.table

    def payment_cost(self, labels: Labels) -> float:
        chosen = np.eye(len(KINDS))[labels]
        return float((chosen.T @ self.weights @ chosen * self.table).sum())

    def cost(self, labels: Labels) -> float:
        chosen = np.eye(len(KINDS))[labels]
        return self.payment_cost(labels) + float((self.own * chosen).sum() + _count_costs(chosen.sum(axis=0)).sum())

    def grow(self, seed: Mapping[int, Kind]) -> Labels:
        """Spread belief from the seed along the payments, and harden it round by round."""
        known, certain = list(seed), np.eye(len(KINDS))[[KINDS.index(kind) for kind in seed.values()]]
        beliefs = np.zeros_like(self.own)
        for temperature in np.geomspace(1, 0.2, ROUNDS):
            beliefs[known] = certain
            reached = beliefs.sum(axis=1)
            evidence = np.minimum(self.weights @ reached + reached @ self.weights, 1)
            field = self.field(beliefs)
            field[:, SINGLE] += EXTRA_COST * np.minimum(beliefs[:, SINGLE].sum(axis=0) - beliefs[:, SINGLE], 1) / 2
            odds = np.exp((field.min(axis=1, keepdims=True) - field) / temperature)
            beliefs = (beliefs + evidence[:, None] * odds / odds.sum(axis=1, keepdims=True)) / 2
        return self.field(beliefs).argmin(axis=1)

    def improve(self, labels: Labels) -> Labels:
        """Take the best single step until none lowers the cost."""
        while True:
            change, better = min(self.neighbours(labels), key=lambda step: step[0])
            if change > -1e-9:
                return labels
            labels = better

    def neighbours(self, labels: Labels) -> Iterator[tuple[float, Labels]]:
        """The best assignments one step away, with their change in cost. A step changes one account, or two at once."""
        chosen = np.eye(len(KINDS))[labels]
        counts, field = chosen.sum(axis=0), self.field(chosen)
        own_change = field - (field * chosen).sum(axis=1, keepdims=True) + FORBIDDEN * chosen
        joining, leaving = (_count_costs(counts + step) - _count_costs(counts) for step in (1, -1))
        changes = own_change + joining + leaving[labels, None]
        for account in np.argsort(changes.min(axis=1), kind="stable")[:SEEDS]:
            yield changes[account].min(), _with(labels, {account: changes[account].argmin()})
        # The few accounts of a rare kind depend so much on each other that they may have to change together.
        rare = np.flatnonzero((counts[labels] <= 3) & (labels > COMMODITY) | (len(labels) <= SEEDS))
        for pair in combinations(rare, 2):
            yield self._joint_step(labels, counts, own_change, *pair)

    def _joint_step(
        self, labels: Labels, counts: NDArray[np.float64], changes: NDArray[np.float64], i: int, j: int
    ) -> tuple[float, Labels]:
        a, b, one = labels[i], labels[j], np.eye(len(KINDS))
        between = self.weights[i, j] * self.table + self.weights[j, i] * self.table.T
        joint = changes[i, :, None] + changes[j] + between - between[:, [b]] - between[a] + between[a, b]
        joint += _count_costs(counts - one[a] - one[b] + one[:, None] + one).sum(axis=-1) - _count_costs(counts).sum()
        new_a, new_b = divmod(int(joint.argmin()), len(KINDS))
        return joint[new_a, new_b], _with(labels, {i: new_a, j: new_b})


def _count_costs(counts: NDArray[np.float64]) -> NDArray[np.float64]:
    """The cost, kind by kind, of having so many accounts of it."""
    costs = np.zeros_like(counts)
    costs[..., SINGLE] = EXTRA_COST * np.maximum(counts[..., SINGLE] - 1, 0)
    costs[..., NEEDED] = LACK_COST * (counts[..., NEEDED] == 0)
    return costs


def _with(labels: Labels, changes: Mapping[int, int]) -> Labels:
    changed = labels.copy()
    changed[list(changes)] = list(changes.values())
    return changed
