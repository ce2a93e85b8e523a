"""Reads a study's SAM, and folds its tables by account into its settings."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from cgepi.errors import InputError
from cgepi.study.files import Files, once
from cgepi.study.study import Study
from sam_data import BUNDLED, Column, Database, Role, Sam, check, infer_roles, load_bundled, mend, read_roles, read_sam
from sam_data.checks import require_balance
from sam_data.tables import Row
from sam_data.wording import resolved, suggestion

ELASTICITIES = ("armington", "export", "value_added", "production", "product_mix", "supplier", "income", "frisch")

_ACCOUNT = Column("account", "text", aliases=("code", "name"))


@dataclass(frozen=True, eq=False)
class EconomicData:
    """The balanced SAM with its roles. `bundled` names it if it is an estimate that comes with the package."""

    sam: Sam
    roles: Mapping[str, Role]
    bundled: str | None = None


def read_economic_data(files: Files) -> tuple[EconomicData, Study]:
    """The SAM, and the study with its tables and a bundled SAM's satellite accounts written into it."""
    study, source = files.study, files.study.sam.source
    bundled = source if isinstance(source, str) and source in BUNDLED else None
    changes: dict[str, Any] = {}
    known: Mapping[str, Role] = {}
    if bundled:
        database = load_bundled(bundled)
        sam, known, changes = database.sam, database.roles, satellite_accounts(database, study)
    else:
        sam = source if isinstance(source, Sam) else read_sam(files.path(source, "sam.source"), study.sam.options)
    if bundled or isinstance(source, Sam):
        files.record(sam.source, repr(sam.accounts).encode() + sam.values.tobytes())
    if study.sam.roles:
        known = {**known, **read_roles(files.path(study.sam.roles, "sam.roles"), sam)}
    balanced, roles = balanced_with_roles(sam, known)
    for name, read in (
        ("elasticities", _elasticities),
        ("health", _health),
        ("employment", _employment),
        ("capital", _capital),
    ):
        if path := getattr(study.tables, name):
            changes |= read(files, path, sam)
    return EconomicData(balanced, roles, bundled), study.changed(changes)


def balanced_with_roles(sam: Sam, known: Mapping[str, Role]) -> tuple[Sam, dict[str, Role]]:
    """The SAM with any rounding mended and what was guessed noted, and the role of every account."""
    require_balance(sam)
    roles = infer_roles(sam, known)
    notes = () if roles == known else check(sam, roles).notes
    return mend(replace(sam, notes=tuple(dict.fromkeys((*sam.notes, *notes)))), roles), roles


def satellite_accounts(database: Database, study: Study) -> dict[str, Any]:
    """A bundled SAM's employment and capital as settings, where the study gives none of its own."""
    employment: dict[str, dict[str, float]] = {}
    for (factor, activity), persons in database.employment.items():
        employment.setdefault(factor, {})[activity] = persons
    changes: dict[str, Any] = (
        {} if study.economy.employment or study.tables.employment else {"economy.employment": employment}
    )
    capital = study.economy.capital
    if not (capital.stocks or capital.return_rate or study.tables.capital):
        changes["economy.capital.stocks"] = database.capital
    if "depreciation" not in capital.model_fields_set:
        changes["economy.capital.depreciation"] = database.depreciation
    return changes


def _account(row: Row, column: str, sam: Sam) -> str:
    name = resolved(row.need(column), sam.position)
    if name not in sam.position:
        raise InputError(f"{row.place}: the SAM has no account '{name}'. {suggestion(name, sam.accounts)}")
    return name


def _elasticities(files: Files, path: str, sam: Sam) -> dict[str, Any]:
    """A filled cell overrides the study file for that account."""
    columns = [
        _ACCOUNT,
        Column("role", "text", required=False),
        *(Column(name, required=False) for name in ELASTICITIES),
    ]
    table = files.table(path, "tables.elasticities", columns, wide=True)
    rows: dict[str, Row] = {}
    if unknown := [name for name in table.others if any(row[name] is not None for row in table)]:
        raise InputError(f"{table.source}: '{unknown[0]}' is not an elasticity. {suggestion(unknown[0], ELASTICITIES)}")
    for row in table:
        once(rows, account := _account(row, "account", sam), row)
        rows[account] = row
    changes = {}
    for name in ELASTICITIES:
        if given := {account: float(row[name]) for account, row in rows.items() if row[name] is not None}:
            present = getattr(files.study.economy.elasticities, name)
            changes[f"economy.elasticities.{name}"] = (
                present if isinstance(present, dict) else {"default": present}
            ) | given
    return changes


def _health(files: Files, path: str, sam: Sam) -> dict[str, Any]:
    shares: dict[str, dict[str, float]] = {"health": {}, "labour": {}}
    for row in files.table(path, "tables.health", [_ACCOUNT, Column("use", "text"), Column("share")]):
        use = resolved(row.need("use"), shares)
        if use not in shares:
            raise InputError(f"{row.place}: the use '{use}' is neither health nor labour. Write one of those.")
        once(shares[use], account := _account(row, "account", sam), row)
        shares[use][account] = float(row.need("share"))
    given = files.study.health
    return {
        "health.commodities": given.commodities | shares["health"],
        "health.labour": given.labour | shares["labour"],
    }


def _employment(files: Files, path: str, sam: Sam) -> dict[str, Any]:
    employment: dict[str, dict[str, float]] = {}
    for row in files.table(
        path, "tables.employment", [Column("factor", "text"), Column("activity", "text"), Column("persons")]
    ):
        persons = employment.setdefault(_account(row, "factor", sam), {})
        once(persons, activity := _account(row, "activity", sam), row)
        if row.need("persons"):
            persons[activity] = float(row["persons"])
    return {"economy.employment": files.study.economy.employment | employment}


def _capital(files: Files, path: str, sam: Sam) -> dict[str, Any]:
    stocks: dict[str, float] = {}
    for row in files.table(path, "tables.capital", [Column("activity", "text"), Column("stock")]):
        once(stocks, activity := _account(row, "activity", sam), row)
        if row.need("stock"):
            stocks[activity] = float(row["stock"])
    return {"economy.capital.stocks": files.study.economy.capital.stocks | stocks}
