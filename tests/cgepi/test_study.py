"""Study files and their tables."""

import numpy as np
import pytest
from studies import small_study

import cgepi
from cgepi.inputs.prepared import prepare
from cgepi.results.assumptions import assumptions_table
from epi.bundled import bundled_table

PLAIN = 'format = 1\nyears = [2000, 2000]\n[sam]\nsource = "botswana-1993"\n'


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"economy.elasticities.armingtn": 2}, 'economy.elasticities.armingtn: .*Did you mean "armington"'),
        ({"economy.closure.investment": "saving-driven"}, 'Did you mean "savings-driven"'),
        ({"economy.closure.factors": {"capital": "fixed"}}, "economy.closure.factors.capital: 'fixed' is not a choice"),
        ({"economy.elasticities.export": -1}, "economy.elasticities.export: it should be greater than or equal to 0"),
        ({"economy.elasticities.export": {"c-fod": 1}}, 'Did you mean "c-food"'),
        ({"baseline.gdp": {"ordr": [1, 1, 0]}}, 'baseline.gdp.ordr: .*Did you mean "order"'),
        ({"baseline.gdp": 3}, "baseline.gdp: it should be less than 0.5"),
        ({"baseline.gdp": "series"}, "no column 'gdp'"),
        ({"scenarios.art.shocks": [{"what": "tarif", "times": 2}]}, r'shocks\[1\].what: .*Did you mean "tariff"'),
        ({"scenarios.art.shocks": [{"what": "tariff"}]}, "exactly one of"),
        ({"scenarios.art.programmes": ["atr"]}, "no programme 'atr'"),
        ({"scenarios.art.epidemic": False}, "programmes but no epidemic"),
        ({"programmes.art.coverage": 60}, "programmes.art.coverage: it should be less than or equal to 1"),
        ({"programmes.art.start": 1990}, "starts in 1990"),
        ({"programmes.art.kind": "arv"}, 'Did you mean "art"'),
        ({"years": [2000, 2600]}, "at most 500 years"),
        ({"years": [2000, 1999]}, "first year and then the last"),
        ({"years": None}, "years: this is required"),
        ({"sam.source": "absent.csv"}, "sam.source: .*absent.csv cannot be read"),
        ({"sam.unit_size": None}, "Set sam.unit_size"),
        ({"health.currencies": {"USD": {1990: 1, 1995: 2}}}, "no rate for USD of 2004"),
        ({"health.commodities": {"c-helth": 1}}, 'Did you mean "c-health"'),
        ({"health.labour": None}, "nothing to buy"),
        ({"epidemic": None}, "needs an epidemic"),
        ({"epidemic.parameters.routes": {"nonsense": 1}}, "epidemic.parameters.routes.nonsense"),
        ({"epidemic.groups": {"elite": ["skilled"]}}, "groups of the risk-group engine"),
        ({"health.care": {"fit": {"year": 2012, "multiple": 1.01}}}, "already grows"),
        ({"health.care": {"fit": {"year": 2001, "multiple": 500}}, "years": [2000, 2001]}, "Lower the multiple"),
        ({"baseline.gdp": "3%"}, "give a number, such as 0.03"),
        ({"baseline.series": "botswana", "baseline.gdp": {"last": 3000}}, "baseline.gdp: the series covers 1960"),
        ({"baseline.gdp": {"last": 10**12}}, "baseline.gdp.last: it should be less than"),
        ({"epidemic.prevalence.20100": 0.2}, "20100 is 500 years or more"),
        ({"sam.source": "data\table.csv"}, "In a Windows path"),
        ({"sam.source": "~sam.csv"}, "cannot be read"),
        ({"self": 1}, "self: there is no such setting"),
        ({"scenarios.two\rlines": {}}, "line break"),
    ],
)
def test_a_mistake_is_named(changes, message, impatient):
    with pytest.raises(cgepi.InputError, match=message):
        small_study(changes).run()


@pytest.mark.parametrize(
    ("changes", "note"),
    [
        ({"programmes.art.start": 2050}, "so do nothing: art"),
        ({}, "in no scenario, and so do nothing: vaccine"),
        ({"years": [2010, 2011], "scenarios": None}, "age structure is that of 2000"),
        ({"scenarios.aids.finance": "aid"}, "no programmes to finance"),
        ({"scenarios.aids": None}, "no value for money"),
        ({"scenarios": None}, "No scenario has the epidemic"),
        ({"epidemic.fit_under": ["art"]}, "fit_under has no effect"),
        ({"sam.transpose": True}, "no effect: sam.transpose"),
        ({"economy.demand": "cobb-douglas", "economy.elasticities.income": 2}, "Frisch elasticities have no effect"),
        ({"sources": {"baseline.gpd": "published: a yearbook"}}, "'baseline.gpd' is not a setting"),
    ],
)
def test_a_setting_with_no_effect_is_noted(changes, note):
    results = small_study({"years": [2000, 2001], "epidemic.prevalence": None, **changes}).run()
    assert note in " ".join(results.manifest["notes"])


def test_costs_in_the_wrong_unit_are_named_as_the_cause_of_a_failed_solve(impatient):
    with pytest.raises(cgepi.InputError, match=r"sam.unit_size"):
        small_study({"sam.unit_size": 100, "years": [2000, 2001]}).run()
    with pytest.raises(cgepi.SolveError, match=r"times GDP. Check sam.unit_size"):
        small_study({"programmes.art.unit_cost": 20_000, "years": [2000, 2006]}).run()


def test_all_problems_are_listed_at_once():
    with pytest.raises(cgepi.InputError, match=r"(?s)2 problems.*solver.*titel"):
        small_study({"titel": "x", "solver": "gams"})


def test_changed_leaves_the_study_alone_and_drops_a_source_that_no_longer_holds():
    study = cgepi.load_study("botswana")
    changed = study.changed({"economy.elasticities.value_added": 3})
    assert (study.economy.elasticities.value_added, changed.economy.elasticities.value_added) == (2.61, 3)
    assert study.sources.keys() - changed.sources.keys() == {"economy.elasticities.value_added"}
    assert study.changed({}) == study


@pytest.mark.parametrize(
    ("changes", "multiple", "year"),
    [
        ({"health.care.fit": {"multiple": 5, "year": 2010}}, 5, 2010),
        ({"health.care.fit.multiple": 6, "years": (1993, 2000)}, 6, 2020),
        ({"health.care.fit.year": 2015}, 4, 2015),
    ],
)
def test_asking_for_a_fit_replaces_a_stated_cost_of_care(changes, multiple, year):
    study = cgepi.load_study("botswana")
    fit = {"multiple": multiple, "year": year}
    for fitted in (study.changed(changes), cgepi.Study(extends="botswana", health={"care": {"fit": fit}})):
        assert (fitted.health.care.unit_cost, fitted.health.care.fit.model_dump()) == (0, fit)
        assert "health.care.unit_cost" not in fitted.sources
    assert study.changed({"health.care.fit": None, "health.care.unit_cost": 1000}).health.care.unit_cost == 1000
    with pytest.raises(cgepi.InputError, match="both given"):
        study.changed(changes | {"health.care.unit_cost": 1000})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_study_saved_on_windows_is_read(tmp_path, encoding):
    (tmp_path / "study.toml").write_text(f'title = "Côte"\n{PLAIN}', encoding=encoding, newline="\r\n")
    assert cgepi.load_study(tmp_path).title == "Côte"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN.replace("format = 1", "format = 2"), "Upgrade cgepi"),
        (PLAIN.replace("format = 1", ""), "format = 1"),
        (PLAIN.replace("format = 1", 'format = "1"'), "not stated as a number"),
        (PLAIN.replace("botswana-1993", "C:\\data\\sam.csv"), "Windows path"),
        (PLAIN + "# Côte", "line 5: this is not UTF-8"),
    ],
)
def test_an_unreadable_study_is_refused(tmp_path, text, message):
    (tmp_path / "study.toml").write_text(text, encoding="cp1252")
    with pytest.raises(cgepi.InputError, match=message):
        cgepi.load_study(tmp_path / "study.toml")


def test_a_study_copied_from_a_web_page_is_read(tmp_path):
    (tmp_path / "study.toml").write_text(PLAIN.replace(" ", "\N{NO-BREAK SPACE}"), encoding="utf-8")
    assert cgepi.load_study(tmp_path).years == (2000, 2000)


def with_file(tmp_path, key, text, **more):
    (tmp_path / "table.csv").write_text(text, encoding="utf-8")
    return prepare(small_study({key: str(tmp_path / "table.csv"), **more}))


def test_a_table_of_elasticities_overrides_only_its_filled_cells(tmp_path):
    prepared = with_file(tmp_path, "tables.elasticities", "Account;Armington;Value added\nC-FOOD;0,5;\na-farm;;1,5\n")
    elasticities = prepared.study.economy.elasticities
    assert (elasticities.armington, elasticities.export) == ({"default": 2, "c-food": 0.5}, 2)
    assert elasticities.value_added == {"default": 0.8, "a-farm": 1.5}


@pytest.mark.parametrize(
    ("key", "text", "message"),
    [
        ("tables.elasticities", "account,armingtn\nc-food,1\n", 'Did you mean "armington"'),
        ("tables.elasticities", "account,export\nc-food,1\nc-food,2\n", "row 3: c-food is listed twice"),
        ("tables.health", "account,use,share\nc-health,drugs,1\n", "row 2: the use 'drugs'"),
        ("tables.capital", "activity,stock\na-frm,1\n", 'row 2: .*Did you mean "a-farm"'),
        ("epidemic.prevalence", "year,prevalence\n2000,15\n", "row 2: a prevalence of 15 is not a fraction"),
        ("tables.elasticities", "account,export\nc-food,-1\n", r"table.csv: 1 problem\s+economy.elasticities.export"),
        ("tables.employment", "factor,activity,persons\n", "has no rows"),
    ],
)
def test_a_bad_row_is_named(tmp_path, key, text, message):
    with pytest.raises(cgepi.InputError, match=message):
        with_file(tmp_path, key, text)


@pytest.mark.parametrize(
    "text", ["year,prevalence\n2000,0.15\n2010,20%\n", "Year\tPrevalence (%)\n2000\t15\n2010\t20%\n"]
)
def test_prevalence_is_read_as_fractions_or_percentages(tmp_path, text):
    assert with_file(tmp_path, "epidemic.prevalence", text).fit.observed.tolist() == pytest.approx([0.15, 0.2])


def test_a_users_series_is_followed_as_it_stands_or_forecast(tmp_path):
    noise = np.random.default_rng(1).normal(0, 0.002, 43)
    rows = "".join(
        f"{year},{100 + year - 2000},{1e5 * np.exp(0.02 * (year - 2000) + noise[year - 1970])}\n"
        for year in range(1970, 2013)
    )
    baseline = {"baseline.gdp": "series", "baseline.population": {"last": 2000}, "baseline.people": None}
    trends = with_file(tmp_path, "baseline.series", "Year,GDP,Population\n" + rows, **baseline).trends
    assert trends.paths["gdp"][-1] == pytest.approx(1.12)
    assert trends.paths["population"][-1] == pytest.approx(np.exp(0.24), rel=0.01)
    assert trends.people == pytest.approx(1e5, rel=0.01)


def test_satellite_tables_put_labour_in_persons_and_set_the_capital_stock(tmp_path):
    activities = ("a-farm", "a-mine", "a-factory", "a-services")
    (tmp_path / "jobs.csv").write_text(
        "factor,activity,persons\n" + "".join(f"skilled,{a},250\n" for a in activities), encoding="utf-8"
    )
    (tmp_path / "stock.csv").write_text(
        "activity,stock\n" + "".join(f"{a},400\n" for a in activities), encoding="utf-8"
    )
    results = small_study(
        {"tables": {"employment": str(tmp_path / "jobs.csv"), "capital": str(tmp_path / "stock.csv")}}
    ).run()
    assert results.table("labour_supply", item="skilled").at[2000, "aids"] == pytest.approx(1000)
    assert results.table("capital_stock").at[2001, "aids"] == pytest.approx(0.95 * 1600 + 138)


def test_a_users_demography_gives_what_the_same_bundled_one_does(tmp_path, small_results):
    files = {name: str(tmp_path / f"{name}.csv") for name in ("people", "mortality", "fertility")}
    for name, path in files.items():
        bundled_table(f"demography/botswana/{name}.csv").to_csv(path, index=False)
    results = small_study({"epidemic.demography": files}).run()
    np.testing.assert_allclose(results.table("aids_deaths"), small_results.table("aids_deaths"), rtol=1e-6)


def test_a_scenario_may_have_its_own_factor_markets():
    dear = [{"what": "import_price", "times": 1.2}]
    scenarios = {"mobile": {"shocks": dear, "closure": {"factors": "mobile"}}, "fixed": {"shocks": dear}}
    static = {"years": [2000, 2000], "epidemic": None, "programmes": None, "scenarios": scenarios}
    both, alone = small_study(static).run(), small_study({**static, "economy.closure.factors": "mobile"}).run()
    output = both.table("activity_output", year=2000)
    np.testing.assert_allclose(output["mobile"], alone.table("activity_output", year=2000)["fixed"])
    assert not np.allclose(output["mobile"], output["fixed"], rtol=1e-3)


def test_a_table_that_overrides_a_setting_is_named_in_its_source(tmp_path):
    sources = {"sources": {"economy.elasticities.export": "published: a yearbook"}}
    prepared = with_file(tmp_path, "tables.elasticities", "account,export\nc-food,1\n", **sources)
    listed = assumptions_table(prepared).set_index("setting")["source"]
    assert listed["economy.elasticities.export"] == f"a yearbook; overridden by {tmp_path / 'table.csv'}"


def test_a_table_of_employment_overrides_only_its_own_rows(tmp_path):
    given = {"economy.employment": {"skilled": {"a-farm": 1, "a-mine": 2}}}
    text = "factor,activity,persons (thousands)\nskilled,a-mine,3\n"
    prepared = with_file(tmp_path, "tables.employment", text, **given)
    assert prepared.study.economy.employment == {"skilled": {"a-farm": 1, "a-mine": 3000}}


@pytest.mark.parametrize("header", ["year,Population (millions)", "year,population\n,(millions)"])
def test_a_population_in_millions_is_put_in_persons(tmp_path, header):
    prepared = with_file(tmp_path, "baseline.series", f"{header}\n2000,0.25\n", **{"baseline.people": None})
    assert prepared.trends.people == 250_000


def test_an_index_is_not_taken_for_persons_and_unused_columns_are_noted(tmp_path):
    text = "year,population,workforce,wrokers\n2000,100,1,1\n"
    prepared = with_file(tmp_path, "baseline.series", text, **{"baseline.people": None})
    assert prepared.trends.people > 1e6  # the demography's
    assert [word in " ".join(prepared.notes) for word in ("too few", ": workforce", ": wrokers")] == [True] * 3


@pytest.mark.parametrize(
    ("rows", "message"),
    [("", "has no rows"), ("2000,-5,0.1", "row 2: the age"), ("2000,15,-0.1", "row 2"), ("2000,150,0.1", "no age")],
)
def test_a_bad_demography_is_refused(tmp_path, rows, message):
    files = {name: tmp_path / f"{name}.csv" for name in ("people", "mortality", "fertility")}
    for name, path in files.items():
        bundled_table(f"demography/botswana/{name}.csv").to_csv(path, index=False)
    files["fertility"].write_text(f"year,age,rate\n{rows}", encoding="utf-8")
    with pytest.raises(cgepi.InputError, match=message):
        prepare(small_study({"epidemic.demography": files}))
