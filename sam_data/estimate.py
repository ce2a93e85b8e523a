"""Estimating a detailed SAM and its satellite accounts from priors, under a macro SAM's control totals."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from sam_data.entropy import InfeasibleError, closest
from sam_data.errors import DataError
from sam_data.priors import Matrix, Priors, playing
from sam_data.sam import Role, Sam

#: A name, a coefficient for every cell of the SAM, and the total that they must give.
Condition = tuple[str, NDArray[Any], float]

NOTE = "The detail of this SAM is model-estimated from priors under a published macro SAM. It is not official data."


@dataclass(frozen=True, eq=False)
class Database:
    """A SAM with its roles and satellite accounts.

    `employment` is in persons by (factor, activity), `capital` is each activity's stock in the SAM's unit, and
    `depreciation` is the share of the stock lost in a year.
    """

    sam: Sam
    roles: dict[str, Role]
    employment: dict[tuple[str, str], float]
    capital: dict[str, float]
    depreciation: float


def estimate(priors: Priors, rng: np.random.Generator | None = None, spread: float = 0.0) -> Database:
    """The balanced SAM nearest to the priors that meets the macro SAM and the published shares.

    With a `spread`, each guessed cell is first multiplied by exp(spread × a standard normal from `rng`), which gives
    another SAM with the same totals, signs and zeros.
    """
    if not 0 <= spread < np.inf:
        raise DataError(f"The spread of the priors must be zero or more, not {spread}.")
    guess, note = priors.guess.values, NOTE
    if spread:
        if rng is None:
            raise DataError("Drawing a SAM needs a random generator. Pass rng=numpy.random.default_rng(seed).")
        noise = rng.lognormal(0, spread, guess.shape)
        noise[playing(priors.roles, "tax", "import")] *= noise[playing(priors.roles, "world")]  # tariffs are rates
        guess = guess * noise
        note += f" The priors were perturbed at random, with a spread of {spread:g} in logs."
    sam = replace(priors.guess, values=_fit(guess, priors), notes=(note,))
    return Database(sam, dict(priors.roles), _employment(sam, priors), _capital(sam, priors), priors.depreciation)


class _Constraints(NamedTuple):
    """What any SAM from one set of priors must meet: `matrix` × (its cells, then exporters' home sales) = `totals`."""

    names: list[str]
    matrix: sparse.sparray
    totals: list[float]
    guessed_sales: Matrix


@lru_cache(maxsize=2)
def _constraints(priors: Priors) -> _Constraints:
    """Exporters' home sales join the cells as unknowns: they keep their sign, so exports stay below output."""
    cells, home_sales = np.nonzero(priors.guess.values), list(_home_sales(priors))
    conditions = [*home_sales, *_balances(priors.guess), *_control_totals(priors), *_published_shares(priors)]
    matrix = sparse.csr_array(np.array([coefficients[cells] for _, coefficients, _ in conditions], dtype=float))
    guessed_sales = matrix[: len(home_sales)] @ priors.guess.values[cells]
    for (name, _, _), sales in zip(home_sales, guessed_sales, strict=True):
        if sales <= 0:
            raise DataError(f"{priors.guess.source}: the priors leave no {name}. Lower its exports or raise output.")
    matrix = sparse.hstack([matrix, -sparse.eye_array(len(conditions), len(home_sales))], format="csr")
    return _Constraints([name for name, _, _ in conditions], matrix, [total for *_, total in conditions], guessed_sales)


def _fit(guess: Matrix, priors: Priors) -> Matrix:
    cells, must = np.nonzero(priors.guess.values), _constraints(priors)
    try:
        found = closest(np.r_[guess[cells], must.guessed_sales], must.matrix, must.totals)
    except InfeasibleError as error:
        worst = "; ".join(must.names[i] for i in error.worst[:3])
        raise DataError(f"{priors.guess.source}: the priors cannot meet {worst}. Add the missing payments.") from None
    values = np.zeros_like(guess)
    values[cells] = found[: len(cells[0])]
    return values


def _home_sales(priors: Priors) -> Iterator[Condition]:
    activities, world = playing(priors.roles, "activity"), playing(priors.roles, "world")
    exported = playing(priors.roles, "commodity") & priors.guess.values[:, world].any(axis=1)
    for number in np.flatnonzero(exported):
        coefficients = np.zeros(priors.guess.values.shape, dtype=np.int8)
        coefficients[activities, number], coefficients[number, world] = 1, -1
        yield f"home sales of {priors.guess.accounts[number]}", coefficients, 0.0


def _balances(sam: Sam) -> Iterator[Condition]:
    for name, own in zip(sam.accounts, np.eye(len(sam.accounts), dtype=np.int8), strict=True):
        yield f"the balance of {name}", np.subtract.outer(own, own), 0.0


def _control_totals(priors: Priors) -> Iterator[Condition]:
    """Each cell of the macro SAM. What savings pays to stocks stays inside one macro account, and is left out."""
    macro, groups = _reconciled(priors.macro), priors.groups
    counted = ~np.outer(playing(priors.roles, "stocks"), playing(priors.roles, "savings"))
    for receiver in macro.accounts:
        for payer in macro.accounts:
            block = np.outer(groups[receiver], groups[payer]) & counted
            yield f"the total paid by {payer} to {receiver}", block, macro[receiver, payer]


def _published_shares(priors: Priors) -> Iterator[Condition]:
    for share in priors.shares:
        yield f"the share of {share.name}", share.part - share.fraction * share.whole, 0.0


def _reconciled(macro: Sam) -> Sam:
    """The macro SAM, balanced by changing only the payments among the accounts that are out of balance."""
    gaps = macro.receipts - macro.outlays
    out = np.abs(gaps) > 1e-12 * np.abs(macro.values).sum()
    if not out.any():
        return macro
    values, among = macro.values.copy(), np.outer(out, out)
    matrix = np.array([coefficients[among] for _, coefficients, _ in _balances(macro)], dtype=float)[out]
    try:
        values[among] = closest(values[among], sparse.csr_array(matrix), matrix @ values[among] - gaps[out])
    except InfeasibleError:
        names = ", ".join(np.array(macro.accounts)[out])
        raise DataError(f"{macro.source}: {names} do not balance in the macro SAM. Correct its cells.") from None
    return replace(macro, values=values)


def _employment(sam: Sam, priors: Priors) -> dict[tuple[str, str], float]:
    """Wage bills over pay per worker, scaled to each sector's published employment."""
    persons: dict[tuple[str, str], float] = {}
    for sector, total in priors.employment.items():
        activities = [name for name, member in zip(sam.accounts, priors.groups[sector], strict=True) if member]
        jobs = {(factor, name): sam[factor, name] / pay for factor, pay in priors.pay.items() for name in activities}
        scale = total / sum(jobs.values())
        persons |= {cell: scale * count for cell, count in jobs.items() if count}
    return persons


def _capital(sam: Sam, priors: Priors) -> dict[str, float]:
    """Capital incomes over rates of return, scaled to the published ratio of capital to GDP at market prices."""
    roles = priors.roles
    incomes = sam.values[playing(roles, "factor", "capital")].sum(axis=0)
    stocks = {name: float(incomes[sam.position[name]]) / rate for name, rate in priors.returns.items()}
    producers = playing(roles, "activity") | playing(roles, "commodity")
    gdp = float(sam.values[np.ix_(playing(roles, "factor") | playing(roles, "tax"), producers)].sum())
    scale = priors.capital_to_gdp * gdp / sum(stocks.values())
    return {name: scale * stock for name, stock in stocks.items() if stock}
