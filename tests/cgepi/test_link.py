"""What passes between an engine and the economy."""

import numpy as np
import pytest
from studies import small_study

import cgepi
import epi
from cgepi.results.setup import set_up


class Shrinking:
    """Loses 1% of its workers a year, and keeps the signals that it is sent."""

    handles = ("std",)

    def __init__(self, fault=1.0):
        self.signals, self.fault = [], fault

    def start(self, year):
        return 0, epi.Outcome(1000)

    def step(self, state, year, interventions, signals):
        self.signals.append(signals)
        left = 0.99 ** (state + 1) * self.fault
        reached = {one.name: 1000 * left * one.coverage for one in interventions}
        return state + 1, epi.Outcome(1000 * left, epi.Ratios(population=left, labour=left), reached=reached)


def scenarios(**more):
    return {"scenarios": {"baseline": {}, "aids": {}, **more}}


def test_a_users_engine_drives_the_economy_through_ratios_to_its_twin():
    engine = Shrinking()
    results = small_study({**scenarios(), "analysis": None}).run(engine=engine)
    left = 0.99 ** np.arange(13)
    np.testing.assert_allclose(results.table("labour_supply", item="skilled", relative_to="baseline")["aids"], left)
    np.testing.assert_allclose(results.table("population")["aids"], 200_000 * 1.02 ** np.arange(13) * left)
    assert results.table("gdp_real", relative_to="baseline").at[2012, "aids"] < 0.97

    per_head = results.table("disposable_income").groupby("year").sum() / results.table("population")
    expected = (per_head["aids"] / per_head["baseline"]).iloc[:-1]  # each step is sent the year before
    np.testing.assert_allclose([signals.income_to_baseline for signals in engine.signals], expected)


def test_a_programme_that_an_engine_cannot_represent_is_refused():
    with pytest.raises(cgepi.InputError, match="cannot represent 'art'"):
        small_study().run(engine=Shrinking())


def test_an_engine_that_gives_nan_is_refused():
    with pytest.raises(cgepi.InputError, match="Shrinking engine, year 2001"):
        small_study(scenarios()).run(engine=Shrinking(fault=float("nan")))


@pytest.mark.parametrize("engine", ["risk-group", "age-structured"])
def test_programme_costs_in_the_engine_equal_the_spending_in_the_economy(engine):
    study = small_study({"health.care": None})
    simulation = set_up(study, engine)
    alone = epi.simulate(simulation.prepared.engine, 2000, 2012, {"art": study.programmes["art"]})
    run = simulation.run("art")
    heads = run.series["population"][1][:, 0] / alone["population"]
    bought = sum(run.path[name].sum(axis=1) for name in ("goods_bought", "labour_bought", "imports_bought")) * 578e6
    assert bought[-1] > 1e6
    np.testing.assert_allclose(bought, alone["cost_art"] * heads, rtol=1e-9)
    paid = run.path["programme_cost"].sum(axis=1) * 578
    np.testing.assert_allclose(run.series["hiv_spending"][1].sum(axis=1), paid, rtol=1e-9)


def test_zero_coverage_changes_nothing():
    results = small_study({"programmes.art.coverage": 0}).run()
    for variable in ("gdp_real", "aids_deaths", "health_spending"):
        assert results.table(variable)["art"].tolist() == results.table(variable)["aids"].tolist()


def test_each_source_of_finance_falls_where_it_should():
    sources = {name: {"programmes": ["art"], "finance": name} for name in ("tax", "aid", "borrowing", "cuts")}
    results = small_study(scenarios(**sources)).run()

    def last(variable):
        return results.table(variable, year=2012).sum()

    assert last("real_exchange_rate")["aid"] < last("real_exchange_rate")["tax"] - 1e-3
    assert last("disposable_income")["aid"] > 1.01 * last("disposable_income")["tax"]
    cost = results.table("hiv_spending", item="art").loc[2012]
    assert last("government_saving")["borrowing"] == pytest.approx(last("government_saving")["tax"] - cost["borrowing"])
    assert last("government_consumption_real")["cuts"] < last("government_consumption_real")["tax"] - 0.8 * cost["cuts"]


def test_under_a_budget_dearer_health_care_means_fewer_people_treated():
    dear = {"programmes": ["art"], "shocks": [{"what": "sales_tax", "items": ["c-health"], "to": 0.5, "start": 2002}]}
    results = small_study({**scenarios(art={"programmes": ["art"]}, dear=dear), "programmes.art.budget": 2e6}).run()
    treated, spent = results.table("on_art").loc[2012], results.table("hiv_spending", item="art").loc[2012]
    assert treated["dear"] < 0.95 * treated["art"]
    assert spent[["art", "dear"]].tolist() == pytest.approx([2, 2], rel=0.02)  # places are set at last year's prices


def test_a_targeted_programme_saves_its_own_labour_type():
    groups = {"elite": {"share": 0.2}, "rest": {"share": 0.8}}
    changes = {
        "epidemic.parameters.risk-group.groups": groups,
        "epidemic.groups": {"elite": ["skilled", "hh-urban"], "rest": ["unskilled"]},
        "programmes.art.target": ["elite"],
    }
    saved = small_study(changes).run().table("labour_supply", year=2012, relative_to="aids")["art"] - 1
    assert saved["skilled"] > 0.03
    assert 0 <= saved["unskilled"] < saved["skilled"] / 10


def test_a_fall_in_incomes_raises_prevalence_in_system_dynamics():
    slump = {"shocks": [{"what": "productivity", "times": 0.75, "start": 2002}]}
    study = small_study(scenarios(slump=slump))
    looped, plain = (study.run(engine=engine) for engine in ("system-dynamics", "risk-group"))
    assert looped.table("disposable_income", year=2002, relative_to="aids")["slump"].max() < 0.9
    prevalence = looped.table("hiv_prevalence", relative_to="aids")["slump"]
    assert prevalence[2002] == 1  # the engine sees last year's economy
    assert prevalence[2012] > 1.05
    assert plain.table("hiv_prevalence", relative_to="aids").at[2012, "slump"] == 1


def test_a_cash_transfer_is_paid_to_households():
    cash = {"kind": "cash-transfer", "start": 2003, "unit_cost": 50, "finance": "aid"}
    results = small_study({**scenarios(cash={"programmes": ["cash"]}), "programmes.cash": cash}).run(
        engine="system-dynamics"
    )
    income = results.table("household_income", year=2003).sum()
    assert income["cash"] - income["aids"] == pytest.approx(
        results.table("hiv_spending", item="cash").at[2003, "cash"], rel=0.2
    )
    assert results.table("hiv_prevalence", relative_to="aids").at[2012, "cash"] < 1


def test_orphans_of_the_epidemic_leave_fewer_skilled_workers():
    def skilled(years_lost):
        skills = {"skilled": ["skilled"], "orphan_years_lost": years_lost}
        study = small_study({"economy.skills": skills, "scenarios": {"aids": {}}})
        return study.run().table("labour_supply", year=2012).loc["skilled", "aids"]

    assert skilled(2.0) < skilled(1.0) < skilled(0.0)
