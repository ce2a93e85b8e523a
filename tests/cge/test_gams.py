"""The one model, through its public settings, against solutions that others computed in GAMS."""

import json

import numpy as np
import pandas as pd
import pytest
from samples import calibrated

from cge import Closure, Growth, Shock, national_accounts, solve_baseline, solve_scenario
from sam_data import Sam, read_sam

IFPRI_CLOSURE = {"investment": "investment-driven", "factors": {"CAP": "sector-specific"}, "price_weights": "ifpri"}
IFPRI_RUNS = {
    "BASE": ([], {}),
    "TARCUT1": ([Shock(what="tariff", times=0.5)], {}),
    "TARCUT2": ([Shock(what="tariff", times=0.5)], {"government": "direct-tax-adjusts"}),
    "FSAVINCR": ([Shock(what="foreign_saving", times=1.1)], {}),
    "PWMINCR": ([Shock(what="import_price", times=1.1)], {}),
    "DEVAL": ([Shock(what="exchange_rate", times=1.1)], {"foreign": "saving-adjusts", "numeraire": "domestic-prices"}),
}
IFPRI_SYMBOLS = {
    "CPI": "cpi", "EXR": "exchange_rate", "FSAV": "foreign_saving", "GSAV": "budget_surplus", "TABS": "absorption",
    "YG": "government_revenue", "PA": "activity_price", "PDD": "delivered_price", "PDS": "domestic_price",
    "PE": "export_price", "PM": "import_price", "PQ": "price", "PX": "producer_price", "PVA": "value_added_price",
    "PINTA": "basket_price", "PXAC": "supplier_price", "QA": "activity_level", "QD": "home_demand", "QE": "exports",
    "QM": "imports", "QQ": "supply", "QX": "output", "QF": "factor_use", "QH": "consumption", "QHA": "home_use",
    "QVA": "value_added", "QINTA": "basket_use", "WFA": "market_price", "YF": "factor_income", "YI": "income",
    "EH": "spending", "MPS": "propensity_to_save", "TINS": "direct_tax", "INVSHR": "investment_share",
    "GOVSHR": "government_share",
}  # fmt: skip


@pytest.fixture(scope="module")
def ifpri(reference):
    folder = reference / "results" / "ifpri_test"
    given = json.loads((folder / "parameters.json").read_text(encoding="utf-8"))
    elasticities = {
        "armington": given["sigma_armington"],
        "export": given["sigma_cet"],
        "value_added": given["sigma_value_added"],
        "product_mix": 0,
        "supplier": given["sigma_output_aggregation"],
        "income": given["expenditure_elasticity_market"],
        "home_income": given["expenditure_elasticity_home"],
        "frisch": given["frisch"],
    }
    settings = {
        "elasticities": elasticities,
        "closure": IFPRI_CLOSURE,
        "home_consumption": given["home_consumption_shares"],
    }
    baseline = solve_baseline(calibrated(read_sam(folder / "sam.csv"), **settings), range(1))
    targets = pd.read_csv(folder / "full_precision_targets.csv", keep_default_na=False).query("solver == 'NLP'")
    values = {(row.scenario, row.symbol, row.index1, row.index2, row.index3): row.value for row in targets.itertuples()}
    return baseline, values, pd.read_csv(folder / "welfare_results.csv").query("formulation == 'NLP'")


@pytest.mark.parametrize("method", ["auto", "ipopt"])
@pytest.mark.parametrize("run", IFPRI_RUNS)
def test_ifpri_standard_model(ifpri, run, method, record_property):
    baseline, gams, welfare = ifpri
    shocks, closure = IFPRI_RUNS[run]
    path = solve_scenario(baseline, run, shocks, Closure(**IFPRI_CLOSURE, **closure), method)
    gaps = {}
    for theirs, ours in IFPRI_SYMBOLS.items():
        for key, value, base in zip(path.keys(ours), path[ours][0], baseline[ours][0], strict=True):
            index = key if isinstance(key, tuple) else (key or "",)
            index = (*(("LAB", "AIND") if index == ("LAB", "") else index), "", "")[:3]
            if base:
                after, before = (float(gams[name, theirs, *index]) for name in (run, "BASE"))
                gaps[theirs, index] = value / base - after / before
    record_property("largest_gap", float(max(map(abs, gaps.values()))))
    assert len(gaps) > 150
    assert {key: gap for key, gap in gaps.items() if not abs(gap) < 1e-6} == {}

    accounts = national_accounts(path, baseline)
    for row in welfare[welfare.simulation == run].itertuples():
        items, values = accounts[{"EV": "equivalent_variation", "CV": "compensating_variation"}[row.metric]]
        ours = values.sum() if row.household == "TOTAL" else values[0, items.index(row.household)]
        assert round(ours, 3) == row.value


def test_hosoe_stdcge_without_tariffs(reference):
    settings = {
        "demand": "cobb-douglas",
        "elasticities": {"armington": 2, "export": 2, "value_added": 1, "investment": 1, "government": 1},
        "closure": {"government": "spending-adjusts", "government_saving": "revenue-share", "numeraire": "LAB"},
    }
    baseline = solve_baseline(calibrated(read_sam(reference / "results/hosoe/stdcge_sam.csv"), **settings), range(1))
    path = solve_scenario(baseline, "free trade", [Shock(what="tariff", to=0)])
    before, after = (run["consumption"][0] * run.economy.base.gdp for run in (baseline, path))
    shares = before / before.sum()
    assert np.prod(before**shares) == pytest.approx(25.508490012515818, rel=1e-8)
    assert np.prod(after**shares) == pytest.approx(26.092634381288686, rel=1e-8)
    assert (100 * (after / before - 1)).round(2).tolist() == [1.96, 2.51]
    assert (path["factor_use"][0] * [20, 30, 15, 25]).round(2).tolist() == [20.43, 29.57, 15.33, 24.67]
    assert national_accounts(path, baseline)["equivalent_variation"][1].item() == pytest.approx(1.1450, abs=5e-5)


def on_steady_path(sam):
    """The textbook's preparation: investment is raised to the steady-growth level at government's expense."""
    frame = pd.DataFrame(sam.values.copy(), sam.accounts, sam.accounts)
    goods = ["AGR", "LMN", "HMN", "SRV"]
    extra = frame.loc[goods, "INV"] * (
        (0.02 + 0.04) / 0.05 * frame.loc["CAP"].sum() / frame.loc[goods, "INV"].sum() - 1
    )
    frame.loc[goods, "INV"] += extra
    frame.loc[goods, "GOV"] -= extra
    frame.loc["GOV", "HOH"] -= extra.sum()
    frame.loc["INV", "HOH"] += extra.sum()
    return Sam(sam.accounts, frame.to_numpy())


def test_hosoe_dyncge_without_tariffs(reference):
    settings = {
        "demand": "cobb-douglas",
        "elasticities": {"armington": 2, "export": 2, "value_added": 1, "investment": 1},
        "closure": {"government": "direct-tax-adjusts", "factors": {"CAP": "sector-specific"}},
        "capital": {"return_rate": 0.05, "depreciation": 0.04, "allocation": 1},
    }
    economy = calibrated(on_steady_path(read_sam(reference / "results/hosoe/dyncge_sam.csv")), **settings)
    baseline = solve_baseline(economy, range(31), Growth(population=1.02 ** np.arange(31)))
    path = solve_scenario(baseline, "free trade", [Shock(what="tariff", to=0)])
    base = baseline["consumption"][0]

    def felicity(run):
        return economy.base.gdp * base.sum() * np.prod((run["consumption"][30] / base) ** (base / base.sum()))

    assert felicity(baseline) == pytest.approx(539198.81, rel=1e-8)
    assert felicity(path) == pytest.approx(539570.5027, rel=1e-8)
