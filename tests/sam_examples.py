"""Small SAMs made up for the tests, and ways to lay them out."""

import numpy as np

from sam_data import Role, Sam

SMALL = """\
,a-farm,a-mill,c-food,c-cloth,Labour,Capital,Households,Government,Sales tax,Savings,Rest of world
a-farm,,,3150.5,,,,,,,,
a-mill,,,,2400,,,,,,,
c-food,400,650.25,,,,,2300.25,100,,150,300
c-cloth,250.5,300,,,,,1400,750,,499.5,200
Labour,1700,849.75,,,,,,,,,
Capital,800,600,,,,,,,,,
Households,,,,,2549.75,1400,,,,,
Government,,,,,,,200,,350,,
Sales tax,,,150,200,,,,,,,
Savings,,,,,,,49.5,-300,,,900
Rest of world,,,600,800,,,,,,,
"""
ROWS = [line.split(",") for line in SMALL.splitlines()]
NAMES = ROWS[0][1:]
VALUES = np.array([[float(cell or 0) for cell in row[1:]] for row in ROWS[1:]])
SAM = Sam(NAMES, VALUES)


def cells(sam):
    """The non-zero cells by receiver and payer, so that SAMs can be compared in any order."""
    return {(sam.accounts[i], sam.accounts[j]): sam.values[i, j] for i, j in np.argwhere(sam.values)}


def from_cells(payments):
    """A SAM from amounts by receiver and payer."""
    names = list(dict.fromkeys(name for cell in payments for name in cell))
    return Sam(names, [[payments.get((row, column), 0) for column in names] for row in names])


def with_cells(changes):
    """The small SAM with some cells set."""
    return from_cells(cells(SAM) | changes)


def random_economy(seed):
    """A balanced SAM with meaningless names in a random order, and its kinds. Saving and foreign saving close it."""
    rng = np.random.default_rng(seed)
    sectors, factors, households = rng.integers(2, 15), rng.integers(2, 5), rng.integers(1, 8)
    counts = {"activity": sectors, "commodity": sectors, "factor": factors, "household": households, "tax": 3}
    counts |= {"enterprise": 1, "government": 1, "savings": 1, "world": 1}
    kinds = np.repeat(list(counts), list(counts.values()))
    at = {kind: np.flatnonzero(kinds == kind) for kind in counts}
    values = np.zeros((len(kinds),) * 2)

    def spend(payers, receivers, totals):
        shares = rng.uniform(0.2, 1, (len(receivers), len(payers)))
        values[np.ix_(receivers, payers)] += shares / shares.sum(axis=0) * totals

    def pass_on(payers, *shares):
        income = values[payers].sum(axis=1)
        for receivers, share in shares:
            spend(payers, receivers, share * income)

    goods, (sales, output, direct) = at["commodity"], at["tax"][:, None]
    values[at["activity"], goods] = made = rng.uniform(100, 1000, sectors)
    spend(goods, sales, 0.08 * made)
    spend(goods, at["world"], 0.3 * made)
    pass_on(at["activity"], (goods, 0.45), (at["factor"], 0.52), (output, 0.03))
    pass_on(at["factor"][:-1], (at["household"], 1))
    pass_on(at["factor"][-1:], (at["household"], 0.2), (at["enterprise"], 0.8))
    pass_on(at["enterprise"], (at["household"], 0.6), (direct, 0.15), (at["savings"], 0.25))
    pass_on(at["household"], (goods, 0.85), (direct, 0.08), (at["savings"], 0.07))
    pass_on(at["tax"], (at["government"], 1))
    pass_on(at["government"], (goods, 0.9), (at["savings"], 0.1))
    pass_on(at["world"], (goods, 0.8), (at["savings"], 0.2))
    # Buyers want each good in proportion to its supply, and investment takes what is left.
    supply = values[:, goods].sum(axis=0)
    values[goods] = np.outer(supply / supply.sum(), values[goods].sum(axis=0))
    values[goods, at["savings"]] = supply - values[goods].sum(axis=1)
    order = rng.permutation(len(kinds))
    names = [f"z{number}" for number in range(len(kinds))]
    roles = {name: Role(str(kind)) for name, kind in zip(names, kinds[order], strict=True)}
    return Sam(names, values[np.ix_(order, order)]), roles
