"""The steps of `standardise` that sort every tax and subsidy into one account for each base."""

from __future__ import annotations

from sam_data.ledger import Ledger
from sam_data.sam import Kind, Role

TAXES = ("direct", "factor", "activity", "value-added", "sales", "import", "export")

#: The taxes that each kind of payer can pay. The first is taken when the tax account's own detail does not fit.
_PAID_BY: dict[Kind, tuple[str, ...]] = {
    "activity": ("activity", "value-added", "factor-use"),
    "commodity": ("sales", "import", "export"),
    "factor": ("factor",),
    "household": ("direct",),
    "enterprise": ("direct",),
}


def _tax_account(book: Ledger, detail: str) -> int:
    return book.account(f"{detail} tax", Role("tax", detail))


def collect_taxes(book: Ledger) -> None:
    """Leave each tax account receiving from one base and paying only the government."""
    government = book.only("government")
    producers, institutions = book.of_kind("activity", "commodity"), book.of_kind("household", "enterprise")
    taxes = book.of_kind("tax")
    for cell in book.cells(producers, taxes) + book.cells(book.of_kind("activity"), [government]):
        book.reverse(*cell)
        book.log("Read a subsidy as a negative tax", *cell)
    for receiver, tax in book.cells(institutions + book.of_kind("factor", "savings", "world"), taxes):
        book.route(receiver, tax, government)
        book.log("Passed a tax account's payment through government", receiver, tax)
    for tax, payer in book.cells(taxes, book.of_kind("savings", "world", "government")):
        amount = book.take(tax, payer)
        if payer != government:
            book.values[government, payer] += amount
        book.log("Read as a transfer to government, or netted out of its budget", tax, payer)

    has_direct_tax = bool(book.cells(taxes, institutions))
    paid_straight = book.cells([government], producers + ([] if has_direct_tax else institutions))
    for collector, payer in book.cells(taxes, producers + institutions + book.of_kind("factor")) + paid_straight:
        home = _home_of(book, collector, payer)
        if home != collector:
            book.values[home, payer] += book.take(collector, payer)
            book.log(f"Read as {book.roles[home].detail} tax, in '{book.names[home]}'", collector, payer)

    homes = {_tax_account(book, detail) for detail in TAXES}
    for tax in book.of_kind("tax"):
        book.values[book.of_kind("tax"), tax] = 0.0
    for tax in book.of_kind("tax"):
        book.values[government, tax] = book.values[tax].sum()
        if tax not in homes and not book.values[tax].any():
            book.close(tax)


def _home_of(book: Ledger, collector: int, payer: int) -> int:
    role, possible = book.roles[collector], _PAID_BY[book.roles[payer].kind]
    if role.detail == "factor-use" and role.detail in possible:
        if role.of in book.names and book.values[book.names.index(role.of), payer] > 0:
            return book.account(book.names[collector], role)
    elif role.kind == "tax" and role.detail in possible:
        if role.detail != "value-added" or (book.values[book.of_kind("factor"), payer] > 0).any():
            return _tax_account(book, role.detail)
    return _tax_account(book, possible[0])


def place_trade_taxes(book: Ledger) -> None:
    """Move a commodity's tax to a base that exists: there is no tariff without imports, for one."""
    world, government = book.only("world"), book.only("government")
    sales, tariff, export = (_tax_account(book, detail) for detail in ("sales", "import", "export"))
    activities = book.of_kind("activity")
    for commodity in book.of_kind("commodity"):
        buyers = book.values[commodity] != 0
        only_exported = buyers[world] and buyers.sum() == 1 and not book.values[world, commodity]
        no_own_exports = not buyers[world] or not book.values[activities, commodity].any()
        for tax, home, applies, what in (
            (tariff, sales, not book.values[world, commodity], "Read a tariff with no imports as a sales tax"),
            (export, sales, no_own_exports, "Read an export tax with no exports of home output as a sales tax"),
            (sales, export, only_exported, "Read a sales tax with no home sales as an export tax"),
        ):
            if applies and (amount := book.take(tax, commodity)):
                book.values[home, commodity] += amount
                book.log(what, commodity)
    for tax in (sales, tariff, export):
        book.values[government, tax] = book.values[tax].sum()
