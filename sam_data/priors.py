"""Reading the folder of tables from which a SAM is estimated. docs/botswana-sam.md describes each table."""

from __future__ import annotations

import csv
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.resources.abc import Traversable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sam_data.errors import DataError
from sam_data.sam import Role, Sam

Matrix = NDArray[np.float64]
Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Share:
    """A published fact: the cells marked in `part` add up to `fraction` of those marked in `whole`."""

    name: str
    part: Mask
    whole: Mask
    fraction: float


@dataclass(frozen=True, eq=False)
class Priors:
    """What is known or guessed about a SAM.

    `guess` is unbalanced. `groups` marks the accounts that each name stands for: an account, an account of the `macro`
    SAM, a sector or another group. `pay` is per worker, `returns` are on capital, and `employment` is by sector.
    """

    guess: Sam
    roles: dict[str, Role]
    groups: Mapping[str, Mask]
    macro: Sam
    shares: tuple[Share, ...]
    employment: Mapping[str, float]
    pay: Mapping[str, float]
    returns: Mapping[str, float]
    capital_to_gdp: float
    depreciation: float


def read_priors(folder: Traversable) -> Priors:
    """The priors in `folder`."""
    accounts = _rows(folder / "accounts.csv")
    roles = {row["account"]: Role(row["kind"], row["detail"], row["of"]) for row in accounts}
    memberships = [{row["account"], row["macro"], *row["groups"].split()} for row in accounts]
    groups = {name: np.array([name in names for names in memberships]) for name in set().union(*memberships)}
    macro_accounts = tuple(dict.fromkeys(row["macro"] for row in accounts))
    sectors, capital = folder / "sectors.csv", _column(folder / "capital.csv", "value")
    return Priors(
        guess=Sam(tuple(roles), _guess(folder, roles), {row["account"]: row["label"] for row in accounts}, folder.name),
        roles=roles,
        groups=groups,
        macro=Sam(macro_accounts, _cells(folder / "macro.csv", macro_accounts), source=folder.name),
        shares=(
            *(_share(row, groups) for row in _rows(folder / "shares.csv")),
            *_sector_shares(_column(sectors, "value_added"), roles, groups),
        ),
        employment=_column(sectors, "employment"),
        pay=_column(folder / "pay.csv", "pay"),
        returns=_column(folder / "returns.csv", "return"),
        capital_to_gdp=capital["stock"] / capital["gdp"],
        depreciation=capital["depreciation"],
    )


def playing(roles: Mapping[str, Role], kind: str, detail: str | None = None) -> Mask:
    """Which accounts are of this kind, and have this detail if one is given."""
    return np.array([role.kind == kind and detail in (None, role.detail) for role in roles.values()])


def _guess(folder: Traversable, roles: Mapping[str, Role]) -> Matrix:
    """The payments as listed, with margins and commodity taxes at their rates, and all taxes passed to government."""
    accounts = tuple(roles)
    tables = sorted((file for file in (folder / "payments").iterdir() if file.name.endswith(".csv")), key=str)
    values = np.sum([_cells(file, accounts) for file in tables], axis=0)
    world, taxes = playing(roles, "world"), playing(roles, "tax")
    bases = np.tile(values[:, ~world].sum(axis=1), (len(accounts), 1))
    bases[playing(roles, "tax", "import")] = values[world].sum(axis=0)
    bases[playing(roles, "tax", "export")] = values[:, world].sum(axis=1)
    values += bases * _cells(folder / "rates.csv", accounts) / 100
    values[np.ix_(playing(roles, "government"), taxes)] = values[taxes].sum(axis=1)
    return values


def _share(row: Mapping[str, str], groups: Mapping[str, Mask]) -> Share:
    def marked(column: str) -> Mask:
        if unknown := set(row[column].split()) - set(groups):
            raise DataError(f"shares.csv, {row['share']}: add {', '.join(sorted(unknown))} to accounts.csv.")
        return np.any([groups[name] for name in row[column].split()], axis=0)

    part, whole = (np.outer(marked(f"{prefix}receivers"), marked(f"{prefix}payers")) for prefix in ("", "all_"))
    return Share(row["share"], part, whole, float(row["percent"]) / 100)


def _sector_shares(added: Mapping[str, float], roles: Mapping[str, Role], groups: Mapping[str, Mask]) -> list[Share]:
    factors = playing(roles, "factor")
    whole = np.outer(factors, playing(roles, "activity"))
    return [
        Share(f"{sector} in value added", np.outer(factors, groups[sector]), whole, value / sum(added.values()))
        for sector, value in added.items()
    ]


def _cells(file: Traversable, accounts: tuple[str, ...]) -> Matrix:
    """A table with a line for each `payer` or each `receiver`. A line with a `total` gives percentages of it."""
    position = {name: i for i, name in enumerate(accounts)}
    values = np.zeros((len(accounts), len(accounts)))
    for row in _rows(file):
        by_payer = "payer" in row
        line = row.pop("payer" if by_payer else "receiver")
        try:
            unit = float(row.pop("total", 100)) / 100
            for column, text in row.items():
                if text:
                    (values.T if by_payer else values)[position[line], position[column]] = unit * float(text)
        except KeyError as error:
            raise DataError(f"{file.name}, line {line}: {error} is not in accounts.csv. Correct the name.") from None
        except ValueError as error:
            raise DataError(f"{file.name}, line {line}: {error}. Give a number or leave the cell empty.") from None
    return values


def _column(file: Traversable, name: str) -> dict[str, float]:
    """One column of numbers, by the label that starts each line."""
    return {next(iter(row.values())): float(row[name]) for row in _rows(file)}


def _rows(file: Traversable) -> list[dict[str, Any]]:
    lines = file.read_text(encoding="utf-8-sig").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))
