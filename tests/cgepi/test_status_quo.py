"""A baseline that already includes HIV and its programmes, and donors who leave it."""

import numpy as np
import pandas as pd
import pytest
from studies import small_study

import cgepi
from cgepi.analysis.portfolio import Portfolio
from cgepi.analysis.trials import Trials
from cgepi.ensemble.distributions import costs_in_step, uncertain_settings
from cgepi.inputs.prepared import prepare
from cgepi.reports.brief import Brief
from cgepi.reports.charts import run_charts
from cgepi.reports.names import HIV_UNPLACED, Names
from cgepi.results.setup import set_up
from cgepi.study.funding import Funding, Payers

CUT, DONORS = 2005, 0.6
FUNDING = {
    "years": [2000, 2010],
    "baseline.describes": "status-quo",
    "funding": {"donor_share": DONORS, "cut_year": CUT},
    "programmes": {"art": {"kind": "art", "start": 2001, "coverage": 0.7, "unit_cost": 400}},
    "health.care.out_of_pocket": 0.25,
    "poverty": {"line": 2, "mean": 3, "gini": 0.45, "people": {"hh-rural": 120_000, "hh-urban": 80_000}},
    "analysis.horizon": 2020,
    "scenarios": {
        "baseline": {"programmes": ["art"]},
        "aid-cut": {"donors": "leave"},
        "tax-replaces": {"donors": "replaced", "finance": "tax"},
        "debt-replaces": {"donors": "replaced", "finance": "borrowing"},
    },
}


def funding_study(changes=None):
    return small_study(FUNDING).changed(changes or {})


@pytest.fixture(scope="module")
def results():
    return funding_study({"scenarios.same": {}}).run()


def test_the_status_quo_is_the_baselines_own_path(results):
    np.testing.assert_allclose(results.table("gdp_real")["baseline"], 578 * 1.04 ** np.arange(11), rtol=1e-9)
    np.testing.assert_allclose(results.table("population")["baseline"], 200_000 * 1.02 ** np.arange(11))
    assert results.table("on_art").at[2010, "baseline"] > 10_000
    assert results.table("tax_rise")["baseline"].abs().max() < 1e-9


def test_no_change_is_the_status_quo_and_nothing_changes_before_the_cut(results):
    table = results.to_frame().pivot(index=["year", "variable", "item"], columns="scenario", values="value")
    np.testing.assert_allclose(table["same"], table["baseline"], rtol=1e-9, atol=1e-9)
    before = table.loc[: CUT - 1].drop(index="hiv_spending_by_payer", level="variable")
    for name in results.scenarios:
        np.testing.assert_allclose(before[name], before["baseline"], rtol=1e-9, atol=1e-9)


def test_the_cut_stops_the_donors_share_of_the_service_and_costs_lives_and_output(results):
    assert results.table("on_art", relative_to="baseline").at[CUT + 1, "aid-cut"] == pytest.approx(1 - DONORS, abs=0.01)
    assert (results.table("aids_deaths", relative_to="baseline").loc[CUT + 1 :, "aid-cut"] > 1.1).all()
    assert (results.table("gdp_real", relative_to="baseline").loc[CUT + 1 :, "aid-cut"] < 1).all()
    assert results.table("poverty_headcount", item="", relative_to="baseline").at[2010, "aid-cut"] > 1


@pytest.mark.parametrize("name", ["tax-replaces", "debt-replaces"])
def test_replacing_the_money_keeps_the_lives_and_moves_the_bill(results, name):
    assert results.table("aids_deaths")[name].tolist() == results.table("aids_deaths")["baseline"].tolist()
    by_payer, art = (
        results.table("hiv_spending_by_payer").loc[2008],
        results.table("hiv_spending", item="art").loc[2008],
    )
    assert by_payer.at["aid", "baseline"] == pytest.approx(DONORS * art["baseline"])
    assert by_payer.at["aid", name] == 0
    assert by_payer[name].sum() == pytest.approx(results.table("hiv_spending").loc[2008, name].sum())


def test_only_the_lost_aid_is_taxed_or_borrowed(results):
    lost = DONORS * results.table("hiv_spending", item="art").loc[CUT]
    assert results.table("public_debt").at[CUT, "debt-replaces"] == pytest.approx(lost["debt-replaces"], rel=1e-6)
    assert results.table("public_debt").at[CUT, "tax-replaces"] == pytest.approx(0, abs=1e-9)
    # The closure's own tax also answers the second-round changes in revenue.
    assert results.table("tax_rise").loc[CUT, "tax-replaces"].sum() == pytest.approx(lost["tax-replaces"], rel=0.3)
    assert results.table("real_exchange_rate", relative_to="baseline").at[CUT, "tax-replaces"] > 1


def test_households_pay_their_share_of_the_extra_care(results):
    care = results.table("hiv_spending", item="care").loc[2008]
    paid = results.table("out_of_pocket", year=2008)["aid-cut"]
    assert paid.sum() == pytest.approx(0.25 * (care["aid-cut"] - care["baseline"]), rel=0.02)
    assert paid["hh-rural"] / paid.sum() == pytest.approx(0.6)


def test_payers_by_year_and_a_gift_that_is_taken_over_say_the_same_as_the_short_form(results):
    payers = {"aid": {2000: DONORS, CUT: 0}, "government": {2000: 1 - DONORS, CUT: 1}}
    scenarios = {"baseline": {"programmes": ["art"]}, "stated": {"payers": {"art": payers}, "finance": "tax"}}
    changes = {"funding": None, "programmes.art.payers": {"aid": DONORS}, "scenarios": scenarios}
    stated = funding_study(changes).run().table("private_consumption_real")["stated"]
    np.testing.assert_allclose(stated, results.table("private_consumption_real")["tax-replaces"], rtol=1e-9)


def test_a_source_of_finance_pays_only_for_what_a_scenario_adds():
    more = {"kind": "art", "start": 2001, "coverage": {2001: 0.7, 2007: 0.7, 2008: 0.9}, "unit_cost": 400}
    scenarios = {"baseline": {"programmes": ["art"]}, "more": {"programmes": ["more"], "finance": "borrowing"}}
    changes = {"funding": None, "programmes.more": more, "scenarios": scenarios, "years": [2000, 2008]}
    results = funding_study(changes).run()
    debt, spent = results.table("public_debt")["more"], results.table("hiv_spending").loc[2008]
    assert debt[:-1].abs().max() < 1e-9
    assert debt[2008] == pytest.approx(spent.at["more", "more"] - spent.at["art", "baseline"], rel=0.02)


def test_a_scenario_that_drops_part_of_the_status_quo_is_warned_of():
    changes = {"programmes.std": {"kind": "std", "start": 2001}, "years": [2000, 2001]}
    changes["scenarios"] = {"baseline": {"programmes": ["art"]}, "std": {"programmes": ["std"]}}
    assert "'std' does without art" in funding_study(changes).run().manifest["warnings"][0]


def test_a_cut_is_phased_and_may_be_partial():
    payers = Funding(cut_year=2005, cut=0.5, phase_out=2).after_cut(Payers(aid=0.8), replaced=0.5)
    shares = [payers.shares_in(year) for year in (1990, 2004, 2005, 2006, 2090)]
    np.testing.assert_allclose(shares, [(0.8, 0.2), (0.8, 0.2), (0.6, 0.3), (0.4, 0.4), (0.4, 0.4)])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"funding.cut_year": None}, "Set funding.cut_year"),
        ({"funding.cut_year": 2000}, "2001 at the earliest"),
        ({"funding.donor_share": None}, "donors pay for nothing"),
        ({"programmes.art.payers": {"aid": 0.7, "government": 0.7}}, "sum to 1.4"),
        ({"programmes.art.payers": {"aid": {2005: 0}}}, "give government too"),
        ({"scenarios.aid-cut.payers": {"atr": {"aid": 0}}}, "no programme 'atr'"),
        ({"scenarios.baseline.donors": "leave"}, "the baseline is the status quo"),
        ({"scenarios.tax-replaces.finance": "aid"}, "aid cannot replace aid"),
        ({"epidemic": None}, "needs an epidemic"),
        ({"programmes.art": {"kind": "art"}}, "no record of 'art'"),
        ({"programmes.art": {"kind": "art", "coverage": 0.5}}, "needs its history"),
        ({"analysis.horizon": 2005}, "analysis.horizon"),
        ({"health.care": {"fit": {"year": 2010, "multiple": 2}}}, "Set unit_cost"),
    ],
)
def test_a_mistake_is_named(changes, message):
    with pytest.raises(cgepi.InputError, match=message):
        funding_study(changes).run()


def test_the_brief_leads_the_report_and_the_workbook_and_survives_saving(results, tmp_path):
    results.save(tmp_path / "first", only=["csv"])
    cgepi.load_results(tmp_path / "first").save(tmp_path, only=["report", "xlsx"])
    first_page = (tmp_path / "report.html").read_text(encoding="utf-8").partition("In more detail")[0]
    deaths = results.table("aids_deaths").sum()
    extra = format(float(format(deaths["aid-cut"] - deaths["baseline"], ".3g")), ",.0f")
    assert f"{extra} more AIDS deaths" in first_page
    for part in (
        "Who bears it",
        "Poverty in 2010",
        "Public debt in 2010",
        "Does the order hold?",
        "official estimates",
    ):
        assert part in first_page
    assert "per capita" not in first_page
    sheets = pd.read_excel(tmp_path / "results.xlsx", sheet_name=None, header=None)
    assert {"Brief", "Public finance", "Poverty"} < set(sheets)
    assert "A rise that comes from deaths is no gain." in " ".join(sheets["Factor prices"][0].dropna().astype(str))


def test_each_other_closure_is_what_a_study_with_that_closure_gives(results):
    closures = results.details["closures"].set_index(["closure", "scenario"])["gdp"]
    other = funding_study({"economy.closure.investment": "savings-driven", "scenarios.aid-cut": None}).run()
    gdp = 1.03 ** -np.arange(11.0) @ other.table("gdp_real")
    expected = gdp["tax-replaces"] / gdp["baseline"] - 1
    assert closures["Investment follows saving", "tax-replaces"] == pytest.approx(expected, rel=1e-5)
    assert closures["As in the study", "tax-replaces"] != pytest.approx(expected, rel=1e-2)


def test_the_optimiser_buys_back_what_the_donors_left():
    changes = {"analysis.comparator": "aid-cut", "programmes.art": {"kind": "art", "coverage": {2001: 0.7}}}
    changes |= {"optimise.budgets": [1, 100], "years": [2000, 2006], "analysis.horizon": 2008}
    small, large = cgepi.optimise(funding_study(changes)).itertuples()
    assert (small.spending, large.coverage) == pytest.approx((1, 1))
    assert large.unspent > 80
    assert 0 < small.lifetime_dalys_averted < large.lifetime_dalys_averted


def test_an_ensembles_report_says_whether_the_order_holds(tmp_path):
    ensemble = cgepi.run_ensemble(funding_study(), tmp_path, draws=3, workers=1)
    first_page = (tmp_path / "report.html").read_text(encoding="utf-8").partition("In more detail")[0]
    assert "is last in 100%" in first_page
    assert "How sure is this?" in first_page
    assert "medians with" not in first_page  # its opening figures are not
    assert "economy.debt.domestic_rate" in ensemble.inputs


def short(changes):
    """The study to 2007, with no lifetime beyond."""
    return funding_study({"years": [2000, 2007], "analysis.horizon": 2007, "poverty": None, **changes})


def covered(results):
    return results.table("on_art") / results.table("people_with_hiv")


RUNNING = {"kind": "art", "coverage": {1995: 0.2, 1999: 0.6}, "unit_cost": 400}


def test_a_running_programme_goes_on_between_and_after_those_that_stand_in_for_it():
    programmes = {"art": RUNNING} | {
        name: {"kind": "art", "start": year, "end": year, "coverage": level}
        for name, year, level in (("more", 2003, 0.9), ("none", 2005, 0))
    }
    scenarios = {"baseline": {}, "other": {"programmes": ["more", "none"]}}
    results = short({"programmes": programmes, "scenarios": scenarios}).run()
    np.testing.assert_allclose(covered(results)["other"][1:], [0.6, 0.6, 0.9, 0.6, 0, 0.6, 0.6], atol=0.02)
    spent, reached = (
        results.table(name, item="more").at[2003, "other"] for name in ("hiv_spending_real", "people_reached")
    )
    assert spent * 1e6 / reached == pytest.approx(400)


def test_a_programme_that_changes_nothing_raises_nothing_from_its_own_source():
    same = {"kind": "art", "start": 2004, "coverage": 0.6, "finance": "borrowing"}
    scenarios = {"baseline": {"payers": {"art": {"aid": 0.5}}}, "same": {"programmes": ["same"]}}
    results = short({"programmes": {"art": RUNNING, "same": same}, "scenarios": scenarios, "funding": None}).run()
    assert results.table("public_debt")["same"].abs().max() < 1e-9
    by_payer = results.table("hiv_spending_by_payer")
    np.testing.assert_allclose(by_payer["same"], by_payer["baseline"], rtol=1e-9)


@pytest.mark.parametrize("key", ["programmes.art.finance", "scenarios.baseline.finance"])
def test_aid_never_replaces_aid(key):
    results = short({key: "aid", "funding.donor_share": None, "scenarios.replaced": {"donors": "replaced"}}).run()
    cost = results.table("hiv_spending", item="art").at[CUT, "debt-replaces"]
    assert results.table("public_debt").at[CUT, "debt-replaces"] == pytest.approx(cost, rel=1e-6)
    assert results.table("tax_rise", year=CUT)["replaced"].sum() > cost / 2


def test_a_dumped_study_means_what_the_study_does():
    study = short({"programmes.art": {"kind": "art"}, "sam.source": "sam.csv"})
    copy = cgepi.Study(**study.model_dump())
    assert copy.programmes["art"].follows_the_source
    assert copy.scenarios["aid-cut"].model_fields_set.isdisjoint({"programmes", "finance"})


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"funding.cut_year": 2030}, "after the last year"),
        ({"funding.donor_share": 0}, "they pay for nothing"),
        (
            {"programmes.up": {"kind": "art", "start": 2003, "ramp": 5}, "scenarios.up.programmes": ["up"]},
            "from nobody",
        ),
    ],
)
def test_a_study_that_may_not_mean_what_it_says_is_warned_of(changes, warning):
    assert warning in " ".join(prepare(short(changes)).warnings)


def test_the_optimiser_starts_from_the_comparator_and_replaces_none_of_todays_programmes():
    more = {"programmes.more": {"kind": "art", "start": 2003}, "scenarios.more.programmes": ["more"]}
    setup = set_up(short({"analysis.comparator": "aid-cut", **more}))
    portfolio = Portfolio(setup)
    assert portfolio.names == ["art"]
    for coverage, name in ((0, "aid-cut"), (1, "baseline")):
        treated = portfolio._run(np.array([coverage])).series["on_art"][1]
        np.testing.assert_allclose(treated, setup.run(name).series["on_art"][1], rtol=1e-9)


def test_one_cost_is_drawn_for_each_kind_and_the_donors_share_too():
    more = {"programmes.more": {"kind": "art", "start": 2003, "unit_cost": 800}, "scenarios.more.programmes": ["more"]}
    study = short(more)
    drawn = uncertain_settings(study)
    assert ("funding.donor_share" in drawn, "programmes.more.unit_cost" in drawn) == (True, False)
    assert costs_in_step(study, {"programmes.art.unit_cost": 600}) == {"programmes.more.unit_cost": 1200}


def test_each_trial_is_set_against_its_own_status_quo():
    trials = Trials(short({}))
    for cost in (400, 800):
        run = trials.set_up({"programmes.art.unit_cost": cost}).run("baseline")
        np.testing.assert_allclose(run.path["real_gdp"], run.baseline["real_gdp"], rtol=1e-9)
        np.testing.assert_allclose(run.path["disposable_income"], run.baseline["disposable_income"], rtol=1e-9)


def test_results_by_household_say_when_hiv_is_not_placed_among_them(results):
    groups = {"rural": {"share": 0.6, "prevalence": 1.5}, "urban": {"share": 0.4}}
    placed = short({"epidemic.parameters.risk-group.groups": groups, "epidemic.groups": {"rural": ["hh-rural"]}}).run()
    for names, said in ((Names(results), True), (Names(placed), False)):
        (figure,) = (chart for chart in run_charts(names) if chart.name == "households")
        assert [HIV_UNPLACED in text for text in (figure.caption, Brief(names).burden().note)] == [said, said]
