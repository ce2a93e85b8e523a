"""From a country's own files to a funding study, with no edits."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from studies import small_study

import cgepi

SCENARIOS = ("baseline", "aid-cut", "tax-replaces", "debt-replaces")
COUNTRIES = {
    "KEN": ("kenya_2019.csv", 2019, 1e9, 102),
    "ZAF": ("south_africa_2015.xlsx", 2015, 1e6, 12.76),
    "ZWE": ("zimbabwe_2013_long.csv", 2013, 1e6, 1),
}
TABLE = """year,prevalence (%),art_coverage (%),aids_deaths
1990,6,0,3000
2000,26,0,15000
2005,24,20,13000
2010,24,50,7000
2020,19,88,4500
"""


def init_for(cli, reference, country, *more):
    sam, year, unit, usd = COUNTRIES[country]
    hiv = ["--hiv", reference / "hiv/unaids_2025_estimates.xlsx", "--hiv", reference / "hiv/unaids_2025_treatment.csv"]
    flags = ["--base-year", year, "--unit-size", unit, "--usd", usd, "--demography", reference / "demography"]
    return cli("init", "mine", "--sam", reference / "sams" / sam, *flags, *hiv, "--country", country, *more)


def assert_lists_what_it_ran(assumptions):
    """Programmes that follow the estimates do not run on their kind's default coverage and efficacy."""
    rows = assumptions.set_index("setting")
    assert rows.index.is_unique
    assert {key for key in rows.index if key.startswith("programmes.")} == {
        *(f"programmes.art.{name}" for name in ("patients", "efficacy", "unit_cost", "split")),
        *(f"programmes.pmtct.{name}" for name in ("coverage", "unit_cost", "split")),
    }
    assert rows.at["programmes.art.patients", "status"] == "published"
    assert "epidemic.parameters.pmtct_efficacy" in rows.index


def assert_answers_the_question(results, cut):
    assert results.scenarios == SCENARIOS
    for variable in ("aids_deaths", "gdp_real", "household_income", "public_debt", "poverty_headcount"):
        before = results.table(variable).loc[: cut - 1]
        np.testing.assert_allclose(before, before[["baseline"] * 4], rtol=1e-9)
    deaths, gdp = results.table("aids_deaths").sum(), results.table("gdp_real").iloc[-1]
    assert deaths["aid-cut"] > 1.05 * deaths["baseline"]
    assert deaths["tax-replaces"] == deaths["debt-replaces"] == deaths["baseline"]
    assert gdp["aid-cut"] < gdp["baseline"]
    assert results.table("consumption_real").sum().idxmax() == "baseline"

    # What donors paid is what government now pays, and in the first year what it borrows.
    paid = results.table("hiv_spending_by_payer").loc[cut]
    debt = (results.table("public_debt") - results.table("foreign_public_debt")).loc[cut]
    gap = paid.at["government", "debt-replaces"] - paid.at["government", "baseline"]
    assert gap == pytest.approx(paid.at["aid", "baseline"], rel=0.01)
    assert debt["debt-replaces"] - debt["baseline"] == pytest.approx(gap, rel=0.02)
    assert results.manifest["solver"]["largest_walras"] < 1e-8


@pytest.mark.parametrize("country", COUNTRIES)
def test_a_country_runs_unedited(cli, reference, country):
    assert init_for(cli, reference, country).status == 0
    done = cli("run", "mine", "--only", "csv")
    assert (done.status, "Warning" in done.out) == (0, False), done.out + done.err
    results = cgepi.load_results("results/mine")
    assert (results.years[0], results.years[-1]) == (COUNTRIES[country][1], 2040)
    assert_answers_the_question(results, 2025)
    # The assumed survey is 1.2 times the SAM's consumption, in dollars a head a day.
    _, year, unit, usd = COUNTRIES[country]
    each = (results.table("private_consumption_real") / results.table("population")).at[year, "baseline"]
    assert results.manifest["settings"]["poverty"]["mean"] == pytest.approx(1.2 * each * unit / usd / 365, abs=0.1)
    source = results.details["against_source"].set_index(["variable", "year"])["source"]
    for variable in ("on_art", "people_with_hiv"):
        assert results.table(variable).at[2024, "baseline"] == pytest.approx(source[variable, 2024], rel=0.05)
    assert_lists_what_it_ran(results.details["assumptions"])


def test_the_bundled_study_runs_and_says_where_its_economy_comes_from():
    results = cgepi.load_study("botswana-funding").run()
    assert_answers_the_question(results, 2025)
    assert "projected from a 1993 SAM" in " ".join(results.manifest["notices"])
    assert results.table("poverty_headcount", item="").at[1993, "baseline"] == pytest.approx(0.34, abs=0.005)


def test_another_engine_says_how_far_it_is_from_the_data(cli, reference):
    init_for(cli, reference, "KEN")
    study = cgepi.load_study("mine").changed({"years": [2019, 2024], "scenarios": {"baseline": {}}, "analysis": None})
    warnings = " ".join(study.run(engine="risk-group").manifest["warnings"])
    assert "starts with nobody on ART" in warnings
    assert "AIDS deaths are" in warnings


def test_a_spectrum_file_needs_nothing_else(cli, reference):
    malawi = reference / "hiv" / "malawi_v6.35.PJNZ"
    assert cli("epi", "national", "--hiv", malawi, "--no-anchor", "--out", "alone").status == 0
    compared = pd.read_csv("alone/against-source.csv")
    assert list(compared) == ["year", "variable", "source", "ours"]
    latest = compared.query("year == 2023 and variable == 'people_with_hiv'").iloc[0]
    assert (latest["source"], latest["ours"]) == (pytest.approx(982_000, abs=500), pytest.approx(982_000, rel=0.05))
    flags = ["--base-year", 2019, "--unit-size", 1e10, "--usd", 750, "--hiv", malawi]
    assert cli("init", "mine", "--sam", "sam.csv", *flags).status == 0
    study = cgepi.load_study("mine")
    assert_answers_the_question(study.changed({"analysis.horizon": study.years[1]}).run(), study.funding.cut_year)


@pytest.mark.parametrize(
    ("table", "flags", "message"),
    [
        (TABLE, ["--country", "BWA"], "Add --unit-size"),
        (TABLE, ["--unit-size", 1e6, "--usd", 1, "--country", "Kenya"], "as --demography"),
        (TABLE, ["--unit-size", 1, "--usd", 1, "--country", "BWA"], "which no country has"),
        (
            "year,prevalence (%)\n2000,26\n2010,24\n",
            ["--unit-size", 1e7, "--usd", 1, "--country", "BWA"],
            "no numbers on ART",
        ),
    ],
)
def test_init_refuses_what_would_not_run(cli, table, flags, message):
    Path("hiv.csv").write_text(table, encoding="utf-8")
    done = cli("init", "mine", "--sam", "sam.csv", "--base-year", 2015, "--hiv", "hiv.csv", *flags)
    assert (done.status, message in done.err, Path("mine").exists()) == (2, True, False), done.err


def test_art_that_ends_or_is_set_to_nothing_does_not_come_back_from_the_source(tmp_path):
    (tmp_path / "hiv.csv").write_text(TABLE, encoding="utf-8")
    changes = {
        "years": [2015, 2023],
        "baseline.describes": "status-quo",
        "epidemic": {"engine": "national", "hiv": tmp_path / "hiv.csv", "demography": "botswana"},
        "baseline.people": 2e6,
        "sam.unit_size": 1e7,
        "programmes": {"art": {"kind": "art", "end": 2021}, "none": {"kind": "art", "start": 2018, "coverage": 0}},
        "scenarios": {"baseline": {}, "none": {"programmes": ["none"]}},
        "analysis.horizon": 2023,
    }
    treated = small_study(changes).run().table("on_art")
    assert treated.loc[2021, "baseline"] > 100_000
    assert max(treated.loc[2023, "baseline"], treated.loc[2019, "none"]) < 1
