"""Other people's SAMs, as they saved them."""

from collections import Counter

import numpy as np
import pytest

from sam_data import DataError, Role, Sam, balance, check, infer_roles, mend, read_sam

#: Accounts, GDP at factor cost and at market prices, and the numbers of activities, factors and households.
PUBLISHED = {
    "sams/kenya_2019.csv": (108, 8825, 9646, (42, 5, 10)),
    "sams/philippines_2018.csv": (105, 17336, 18880, (40, 5, 10)),
    "sams/south_africa_2015.xlsx": (195, 3553442, 4051420, (62, 5, 14)),
    "sams/south_africa_2003.xls": (164, 1111066.07, 1251468.10, (39, 19, 55)),
    "sams/zimbabwe_2013_long.csv": (100, 11360, 13485, (36, 4, 2)),
    "sams/pep_standard.xls": (33, 46667, 53681, (4, 4, 4)),
    "sams/open_cge.xlsx": (15, 2516.435, 2546.435, (4, 4, 1)),
    "sams/swaziland_macro.csv": (13, 3912.5, 5072.0, (1, 1, 1)),
    "results/hosoe/stdcge_sam.csv": (10, 90, 102, (2, 2, 1)),
    "results/hosoe/splcge_sam.csv": (5, 50, 50, (2, 2, 1)),
}


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_sound_sam_gives_its_gdp_before_and_after_mending(reference, name):
    accounts, factor_cost, market_prices, counts = PUBLISHED[name]
    sam = read_sam(reference / name)
    roles = infer_roles(sam)
    found = Counter(role.kind for role in roles.values())
    assert (len(sam.accounts), (found["activity"], found["factor"], found["household"])) == (accounts, counts)
    mended = mend(sam, roles)
    for report in (check(sam, roles), check(mended, roles)):
        assert (report.gdp_factor_cost, report.gdp_market_prices) == pytest.approx(
            (factor_cost, market_prices), abs=0.005
        )
        assert not report.problems
    assert (np.abs(mended.receipts - mended.outlays) <= 1e-13 * np.abs(mended.values).sum(axis=1)).all()
    if "splcge" not in name:  # Its one circle of payments could start anywhere.
        assert_kinds_need_no_names(mended, roles)


def assert_kinds_need_no_names(sam, roles):
    order = np.random.default_rng(0).permutation(np.flatnonzero(sam.values.any(axis=1)))
    nameless = Sam([f"z{i}" for i in order], 1e6 * sam.values[np.ix_(order, order)])
    assert [role.kind for role in infer_roles(nameless).values()] == [roles[sam.accounts[i]].kind for i in order]


def test_details_of_the_ifpri_and_pep_accounts(reference):
    ifpri = infer_roles(read_sam(reference / "results/ifpri_test/sam.csv"))
    details = {"TRNSC-E": "export", "TRNSC-M": "import", "TRNSC-D": "domestic", "YTAX": "direct", "ATAX": "activity"}
    details |= {"VATTAX": "value-added", "STAX": "sales", "TAR": "import", "ETAX": "export"}
    assert {a: role.detail for a, role in ifpri.items() if role.detail} == details | {"LAB": "labour", "CAP": "capital"}
    pep = infer_roles(read_sam(reference / "sams/pep_standard.xls"))
    assert pep["X.FOOD"] == Role("commodity", "export", "I.FOOD")
    assert pep["AG.USK"] == Role("tax", "factor-use", "L.USK")


@pytest.mark.parametrize(
    ("name", "account"), [("costa_rica_unbalanced.xlsx", "AG.row"), ("teaching_unbalanced.csv", "Other.Rest of World")]
)
def test_an_unbalanced_sam_is_refused(reference, name, account):
    sam = read_sam(reference / "sams" / name)
    with pytest.raises(DataError, match=f"do not balance\n  {account}"):
        mend(sam, infer_roles(sam))


def test_the_teaching_sam_can_be_balanced(reference):
    sam = balance(read_sam(reference / "sams/teaching_unbalanced.csv"))
    assert sam.receipts == pytest.approx(sam.outlays, rel=1e-13)
