"""The command line, as a user meets it."""

import json
import subprocess
import sys
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import cgepi
from sam_data.estimate import NOTE

STATIC = """
format = 1
years = [2023, 2023]

[sam]
source = "sam.csv"

[economy]
demand = "cobb-douglas"

[economy.closure]
investment = "savings-driven"
factors = "mobile"

[scenarios.base]

[scenarios.dear-fuel]
shocks = [{ what = "import_price", items = ["c-fuel"], times = 1.2 }]
"""
SOUND = (
    "kenya_2019.csv", "philippines_2018.csv", "south_africa_2015.xlsx", "south_africa_2003.xls",
    "zimbabwe_2013_long.csv", "pep_standard.xls", "open_cge.xlsx", "swaziland_macro.csv",
)  # fmt: skip


def written(text):
    Path("study.toml").write_text(text, encoding="utf-8")
    return "study.toml"


def test_the_default_run_writes_everything_and_says_that_the_sam_is_estimated(cli):
    done, folder = cli("run"), Path("results/botswana")
    assert done.status == 0
    assert "Solving std-media" in done.err
    assert NOTE in done.out
    for name in ("report.html", "manifest.json"):
        assert NOTE in (folder / name).read_text(encoding="utf-8")
    assert all(
        NOTE in (sheet["A1"].value, sheet["A2"].value) for sheet in openpyxl.load_workbook(folder / "results.xlsx")
    )
    assert (pd.read_csv(folder / "results.csv").query("variable == 'sam_is_estimated'")["value"] == 1).sum() == 6 * 28
    notice = cgepi.load_study("botswana").notice
    assert notice in done.out
    for name in ("report.html", "manifest.json", "results.csv"):
        assert notice in (folder / name).read_text(encoding="utf-8")
    figures = {file.stem for file in (folder / "figures").iterdir()}
    per_capita = {
        f"{name}-per-capita" for name in ("gdp", "private-consumption", "government-consumption", "investment")
    }
    assert figures > per_capita | {
        "hiv-prevalence",
        "capital-labour-ratio",
        "households",
    }


def test_a_static_study_runs(cli):
    assert cli("run", written(STATIC), "--out", "out").status == 0
    imports = cgepi.load_results("out").table("commodity_imports", year=2023).loc["c-fuel"]
    assert imports["dear-fuel"] < imports["base"] == pytest.approx(45)
    assert Path("out/report.html").exists()


@pytest.mark.parametrize(
    ("text", "arguments", "status", "message"),
    [
        (STATIC.replace("demand =", "demnd ="), [], 2, 'Did you mean "demand"'),
        (STATIC.replace("sam.csv", "other.csv"), [], 2, "other.csv cannot be read"),
        (STATIC.replace('factors = "mobile"', 'fix = ["investment"]'), [], 2, "over-determined"),
        (STATIC.replace("1.2", "-1"), [], 2, "must stay above 0"),
        (STATIC, ["--engine", "agents"], 2, "no [epidemic]"),
        (STATIC, ["--solver", "path"], 2, "'path' is not a choice"),
        (STATIC, ["--only", "pdf"], 2, "no output 'pdf'"),
        (
            STATIC + '[scenarios.ruin]\nshocks = [{ what = "government_demand", times = 40 }]',
            [],
            3,
            "'ruin', year 2023",
        ),
        (STATIC + '[scenarios.ruin]\nshocks = [{ what = "foreign_saving", to = -1e5 }]', [], 3, "The worst equations"),
    ],
)
def test_a_failure_gives_its_status_and_leaves_earlier_output(cli, text, arguments, status, message, impatient):
    cli("run", written(STATIC), "--out", "out", "--only", "csv")
    before = Path("out/results.csv").read_bytes()
    done = cli("run", written(text), "--out", "out", *arguments)
    assert (done.status, message in done.err) == (status, True), done.err
    assert Path("out/results.csv").read_bytes() == before


def test_ctrl_c_gives_a_message(cli, monkeypatch):
    def interrupted(*arguments, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr(cgepi.Study, "run", interrupted)
    done = cli("run", written(STATIC))
    assert (done.status, "Earlier results are unchanged" in done.err) == (130, True)


def initialised_and_run(cli, sam):
    assert cli("init", "mine", "--sam", sam).status == 0
    done = cli("run", "mine/study.toml", "--out", "out", "--only", "csv")
    assert (done.status, "PLACEHOLDER" in done.out) == (0, True), done.err
    results = cgepi.load_results("out")
    assert len(results.years) > 10
    assert results.table("gdp_real", relative_to="baseline")["epidemic"].iloc[-1] < 1
    assert results.manifest["solver"]["largest_walras"] < 1e-8
    return results


def test_init_writes_a_study_that_runs_and_never_overwrites_one(cli):
    health = initialised_and_run(cli, "sam.csv").manifest["settings"]["health"]
    assert (health["commodities"], health["labour"]) == ({"c-health": 1}, {"skilled": 1})
    assert cli("init", "mine", "--sam", "sam.csv").status == 2


@pytest.mark.parametrize("name", SOUND)
def test_a_published_sam_goes_through_init_and_run_unedited(cli, reference, name):
    results = initialised_and_run(cli, reference / "sams" / name)
    checked = json.loads(cli("sam", "check", reference / "sams" / name, "--json").out)
    assert results.table("gdp").iloc[0, 0] == pytest.approx(checked["gdp_market_prices"])


@pytest.mark.parametrize("name", ["costa_rica_unbalanced.xlsx", "teaching_unbalanced.csv"])
def test_init_refuses_an_unbalanced_sam(cli, reference, name):
    done = cli("init", "mine", "--sam", reference / "sams" / name)
    assert (done.status, "do not balance" in done.err, Path("mine").exists()) == (2, True, False)


def test_init_copies_a_bundled_study(cli):
    assert cli("init", "mine", "--study", "botswana-observed").status == 0
    assert cgepi.load_study("mine").scenarios == cgepi.load_study("botswana-observed").scenarios


def test_forecast_reports_intervals_tests_and_errors(cli):
    assert "Ljung-Box" in cli("forecast", "--out", "out").out
    gdp = pd.read_csv("out/forecasts.csv").query("series == 'gdp' and year == 2020").iloc[0]
    assert gdp["low"] < gdp["actual"] < gdp["forecast"] < gdp["high"]
    assert gdp["error"] == pytest.approx(gdp["forecast"] / gdp["actual"] - 1)


def test_epi_runs_a_study_a_paper_a_fit_and_the_ranking(cli, monkeypatch, paper_findings):
    monkeypatch.setattr("cgepi.analysis.alone.paper_findings", paper_findings)
    assert cli("epi", "botswana-observed", "--engine", "routes", "--out", "study").status == 0
    assert set(pd.read_csv("study/epidemic.csv")["scenario"]) == {"no-programmes", "no-art", "observed-art"}
    assert cli("epi", "system-dynamics", "--out", "paper").status == 0
    assert list(Path("paper/figures").glob("*.png"))
    Path("mine.csv").write_text("year,prevalence\n1995,5%\n2000,9%\n2005,10%\n2010,9%\n", encoding="utf-8")
    assert "RMSE" in cli("epi", "--prevalence", "mine.csv", "--out", "fit").out
    assert pd.read_csv("fit/prevalence-fit.csv")["error"].abs().max() < 0.005
    header = "country,population,life_expectancy,hiv_prevalence_15_49_pct,art_coverage_pct,case_growth_pct\n"
    Path("countries.csv").write_text(
        header + "Low,1e6,60,1,10,2\nHigh,1e6,60,20%,10,2\nBlank,1e6,60,,10,2\n", encoding="utf-8"
    )
    assert cli("epi", "criticality", "--countries", "countries.csv", "--out", "rank").status == 0
    assert pd.read_csv("rank/criticality.csv")["country"].tolist() == ["High", "Low"]
    assert pd.read_csv("rank/criticality-missing.csv")["country"].tolist() == ["Blank"]


def test_optimise_and_validate_write_their_tables(cli, monkeypatch, paper_findings):
    monkeypatch.setattr("epi.paper_findings", paper_findings)
    cli("init", "mine", "--sam", "sam.csv")
    assert cli("optimise", "mine", "--budget", "0.5", "--objective", "infections", "--out", "best").status == 0
    assert pd.read_csv("best/allocation.csv")["spending"].sum() == pytest.approx(0.5)
    done = cli("validate", "--out", "checks")
    assert done.status == 0
    assert "Ours are run on a stand-in for South Africa" in done.out
    checks = pd.read_csv("checks/validation.csv")
    assert list(checks) == ["source", "item", "published", "ours", "fitted"]
    assert checks.notna().all(axis=None)
    assert set(checks["fitted"]) == {True, False}
    assert checks["source"].nunique() == 10
    assert "not what happened" in Path("checks/NOTICE.txt").read_text(encoding="utf-8")
    assert Path("checks/figures/dixon-walk.png").exists()
    steps = pd.read_csv("checks/dixon-walk.csv")
    distance = steps["urban_waged_income_per_head"].iloc[-1] - steps["urban_waged_income_per_head"].iloc[1]
    assert steps[["effect", "mean_effect_in_any_order"]].sum().tolist() == pytest.approx([distance] * 2)


@pytest.mark.parametrize("arguments", [["--help"], ["sam", "check", "botswana-1993"]])
def test_quick_commands_load_no_solver(arguments):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "cgepi", *arguments], capture_output=True, text=True
    )
    loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert (done.returncode, "typer" in loaded) == (0, True)
    assert not loaded & {"pyomo", "casadi", "cyipopt", "statsmodels", "pandas", "matplotlib"}


def test_a_small_command_says_what_it_passed_over_and_never_replaces_its_input(cli):
    table = "year,prevalence\n1995,5%\n2000,\n2005,10%\n"
    Path("epidemic.csv").write_text(table, encoding="utf-8")
    done = cli("epi", "--prevalence", "epidemic.csv", "--out", ".")
    assert (done.status, Path("epidemic.csv").read_text(encoding="utf-8")) == (2, table)
    assert "has no figure for 2000" in cli("epi", "--prevalence", "epidemic.csv", "--out", "fit").out


def test_an_account_that_sounds_like_a_total_goes_through_init_and_run(cli):
    sam = Path("sam.csv").read_text(encoding="utf-8").replace("c-health", "Total health")
    Path("sam.csv").write_text(sam, encoding="utf-8")
    assert initialised_and_run(cli, "sam.csv").manifest["settings"]["health"]["commodities"] == {"Total health": 1}


@pytest.mark.parametrize("arguments", [["run"], ["forecast", "--out"], ["sam", "check"]])
def test_a_path_that_the_system_refuses_is_bad_input(cli, arguments):
    assert cli(*arguments, "x" * 300).status == 2
