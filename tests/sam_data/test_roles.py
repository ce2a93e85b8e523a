"""Roles come from who pays whom, then from names, and a table overrules both."""

import pytest
from sam_examples import NAMES, SAM, VALUES, cells, from_cells, random_economy, with_cells

from sam_data import DataError, Role, Sam, check, infer_roles, load_bundled, read_roles, write_roles

ROLES = [
    *[Role("activity")] * 2, *[Role("commodity")] * 2, Role("factor", "labour"), Role("factor", "capital"),
    Role("household"), Role("government"), Role("tax", "sales"), Role("savings"), Role("world"),
]  # fmt: skip


def kinds(roles):
    return {account: role.kind for account, role in roles.items()}


@pytest.mark.parametrize(
    "names",
    [
        ",".join(NAMES),
        "Agriculture,Industrie,Vivres,Tissus,Travail,Capital,Ménages,État,Impôts sur les ventes,Épargne,Reste du monde",
        "n1,n2,n3,n4,n5,n6,n7,n8,n9,n10,n11",
        "Government services,Taxis,Household goods,Capital goods,Wages,Profits,People,Treasury,Levies,Bank,Others",
    ],
)
def test_payments_decide_whatever_the_names(names):
    assert list(infer_roles(Sam(names.split(","), VALUES)).values()) == ROLES


@pytest.mark.parametrize("seed", range(20))
def test_random_economies_without_names(seed):
    sam, roles = random_economy(seed)
    assert kinds(infer_roles(sam)) == kinds(roles)


def test_the_bundled_sam_gets_the_kinds_that_it_was_built_with():
    database = load_bundled("botswana-1993")
    assert kinds(infer_roles(database.sam)) == kinds(database.roles)


def test_margins_in_every_convention():
    charged = {("z", "c-food"): 40, ("c-food", "Savings"): 190, ("c-cloth", "Savings"): 459.5}
    assert infer_roles(with_cells(charged | {("c-cloth", "z"): 40}))["z"] == Role("margin")
    assert infer_roles(with_cells(charged | {("z", "c-cloth"): -40}))["z"] == Role("margin")
    direct = {("c-cloth", "c-food"): 40, ("c-food", "Savings"): 190, ("c-cloth", "Savings"): 459.5}
    assert kinds(infer_roles(with_cells(direct))) == kinds(infer_roles(SAM))


def test_separate_export_and_import_accounts_find_their_commodity():
    exports = {("c-food", "Rest of world"): 0, ("x-food", "Rest of world"): 300, ("a-farm", "x-food"): 300}
    imports = {("Rest of world", "c-cloth"): 0, ("q7", "c-cloth"): 800, ("Rest of world", "q7"): 800}
    roles = infer_roles(with_cells(exports | imports | {("a-farm", "c-food"): 2850.5}))
    assert roles["x-food"] == Role("commodity", "export", "c-food")
    assert roles["q7"] == Role("commodity", "import", "c-cloth")


def test_a_tax_on_the_use_of_a_factor_finds_it():
    payroll = {("Payroll tax", "a-farm"): 70, ("Government", "Payroll tax"): 70, ("Labour", "a-farm"): 1630}
    assert infer_roles(with_cells(payroll))["Payroll tax"] == Role("tax", "factor-use", "Labour")


def test_a_subsidy_account_is_a_tax_and_lowers_gdp():
    sam = with_cells({("Subsidies", "Government"): 50, ("a-farm", "Subsidies"): 50})
    roles = infer_roles(sam)
    assert roles["Subsidies"] == Role("tax", "activity")
    assert check(sam, roles).gdp_market_prices == 3949.75 + 350 - 50


def test_an_activity_that_hires_no_factor_is_no_margin():
    sam = with_cells(
        {("z1", "z2"): 90, ("c-food", "z1"): 90, ("z2", "Households"): 90, ("c-food", "Households"): 2210.25}
    )
    assert [infer_roles(sam)[name].kind for name in ("z1", "z2")] == ["activity", "commodity"]


def test_a_bare_circle_of_payments_needs_a_name_or_an_override():
    sam = from_cells({("p", "q"): 5, ("q", "r"): 5, ("r", "p"): 5})
    with pytest.raises(DataError, match=r"roles of p \(.*roles table"):
        infer_roles(sam)
    assert kinds(infer_roles(sam, {"q": Role("factor")})) == {"p": "household", "q": "factor", "r": "activity"}


def test_a_transposed_sam_is_noticed():
    with pytest.raises(DataError, match="option transpose"):
        infer_roles(Sam(NAMES, VALUES.T))


def test_a_guessed_type_of_factor_is_reported():
    sam = Sam([name.replace("Capital", "Mixed income") for name in NAMES], VALUES)
    assert any("Mixed income as labour" in note for note in check(sam, infer_roles(sam)).notes)


def test_a_payment_that_suits_no_role_is_a_problem():
    sam = from_cells(cells(SAM) | {("c-food", "Labour"): 1})
    assert "Labour (factor) to c-food (commodity)" in check(sam, infer_roles(sam)).problems[-1]


def test_a_roles_table_is_read_back_and_a_partial_one_overrides(tmp_path):
    path = tmp_path / "roles.csv"
    write_roles(path, SAM, infer_roles(SAM))
    assert list(read_roles(path, SAM).values()) == ROLES
    path.write_text("Account;Role;Detail\nCAPITAL;Factors;Land\nlabour;factor;\nSavings;;\n", encoding="utf-8")
    roles = infer_roles(SAM, read_roles(path, SAM))
    assert list(roles.values()) == [*ROLES[:5], Role("factor", "land"), *ROLES[6:]]


def test_all_mistakes_in_a_roles_table_are_listed(tmp_path):
    path = tmp_path / "roles.csv"
    path.write_text("account,role,detail\nLabuor,factor,\nSavings,savngs,\nCapital,factor,lnd\n", encoding="utf-8")
    with pytest.raises(DataError, match=r'(?s)row 2.*mean "Labour".*row 3.*mean "savings".*row 4.*mean "land"'):
        read_roles(path, SAM)
