"""The files that a run writes, and reading them back."""

import json
import re
from dataclasses import replace
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from samples import FULL
from studies import small_study

import cgepi
from cgepi.reports.tables import SHEETS
from cgepi.results.variables import VARIABLES

SCRIPT = "<script>alert(1)</script>"


def contents(folder):
    return {file.relative_to(folder): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    """A run whose names would be formulas, markup or mathematics if they were not kept as text."""
    sam = replace(
        FULL, accounts=[{"hh-rural": "=1+1", "land": "$\\land{$ land"}.get(name, name) for name in FULL.accounts]
    )
    scenarios = {"baseline": {}, "@aids": {"title": SCRIPT}, "art": {"programmes": ["art"], "title": "$\\bad{$"}}
    results = small_study({"sam.source": sam, "title": SCRIPT, "notice": "=cmd()", "scenarios": scenarios}).run()
    results.save(folder := tmp_path_factory.mktemp("hostile"))
    return results, folder


def test_names_stay_text_in_every_output(hostile):
    _, folder = hostile
    cells = [cell for sheet in openpyxl.load_workbook(folder / "results.xlsx") for row in sheet for cell in row]
    assert "=1+1" in {cell.value for cell in cells}
    assert not [cell for cell in cells if cell.data_type == "f"]
    table = pd.read_csv(folder / "results.csv", keep_default_na=False)
    assert {"'=1+1", "'@aids"} <= {*table["item"], *table["scenario"]}
    assert not table["item"].str.startswith("=").any()
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert "&lt;script&gt;" in page


def test_the_report_needs_no_other_file(hostile):
    page = (hostile[1] / "report.html").read_text(encoding="utf-8")
    links = re.findall(r'(?:src|href)="([^"]{0,22})', page)
    assert set(links) - {link for link in links if link.startswith("#")} == {"data:image/png;base64,"}
    assert links.count("data:image/png;base64,") == len(list((hostile[1] / "figures").glob("*.png"))) > 10


def test_the_workbook_holds_the_numbers_with_formats_and_the_notice(hostile):
    results, folder = hostile
    book = openpyxl.load_workbook(folder / "results.xlsx")
    assert book.sheetnames == ["Contents", *(name for name in SHEETS if name not in ("Forecasts", "Brief", "Poverty"))]
    assert all("=cmd()" in (sheet["A1"].value, sheet["A2"].value) for sheet in book)
    heading, _, aids = book["Factor prices"].iter_rows(min_row=5, max_row=7)
    cell = aids[[cell.value for cell in heading].index("skilled")]
    assert cell.value == pytest.approx(results.table("factor_price", year=2012).at["skilled", "@aids"])
    assert cell.number_format == "#,##0.00"


def test_the_workbook_splits_the_cost_and_shows_the_base_years_epidemic(hostile):
    results, folder = hostile
    book = openpyxl.load_workbook(folder / "results.xlsx")
    value, macro = ({row[0]: row[1] for row in book[name].values} for name in ("Value for money", "Macro totals"))
    spent = results.table("hiv_spending_real", item="art")["art"]
    assert value["Programmes' cost, at fixed prices"] == pytest.approx((spent / 1.03 ** (spent.index - 2000)).sum())
    assert macro["People with HIV (persons)"] == pytest.approx(results.table("people_with_hiv").at[2000, "@aids"])
    assert macro["People with HIV (persons)"] > 0


def test_saved_results_load_back_exactly(hostile, tmp_path):
    results, folder = hostile
    loaded = cgepi.load_results(folder)
    pd.testing.assert_frame_equal(loaded.to_frame(), results.to_frame(), check_exact=True)
    pd.testing.assert_frame_equal(loaded.value_for_money(), results.value_for_money(), check_exact=True)
    assert loaded.manifest == results.manifest
    for name, table in results.details.items():
        pd.testing.assert_frame_equal(loaded.details[name], table)
    loaded.save(tmp_path)
    assert (tmp_path / "report.html").read_bytes() == (folder / "report.html").read_bytes()


def test_results_saved_in_format_1_still_open(root, tmp_path):
    folder = root / "tests" / "cgepi" / "format-1"
    saved = cgepi.load_results(folder)
    assert saved.table("gdp").at[2000, "baseline"] == pytest.approx(270)
    assert saved.value_for_money().at["art", "deaths_averted"] > 0
    saved.save(tmp_path)
    rerun = cgepi.load_study(folder).run()
    assert set(saved.variables) <= set(rerun.variables)
    assert rerun.table("gdp").at[2000, "baseline"] == pytest.approx(270)


@pytest.mark.parametrize(
    ("file", "edit", "message"),
    [
        ("manifest.json", lambda text: text.replace('"format": 1', '"format": 2', 1), "Upgrade cgepi"),
        ("manifest.json", lambda text: text[:100], "damaged"),
        ("results.csv", lambda text: text[: text.rindex("\nart")], "rows are missing"),
        ("results.csv", lambda text: text.replace(",", ";"), "line 2"),
    ],
)
def test_damaged_results_are_refused(small_results, tmp_path, file, edit, message):
    small_results.save(tmp_path, only=["csv"])
    (tmp_path / file).write_text(edit((tmp_path / file).read_text(encoding="utf-8")), encoding="utf-8")
    with pytest.raises(cgepi.InputError, match=message):
        cgepi.load_results(tmp_path)


def test_the_manifest_has_every_setting_and_the_csv_its_columns(small_results, tmp_path):
    small_results.save(tmp_path, only=["csv"])
    manifest = json.loads((tmp_path / "manifest.json").read_text(encoding="utf-8"))
    assert manifest["settings"]["economy"]["elasticities"]["armington"] == 2  # a default, which the study never set
    assert manifest["solver"]["largest_residual"] < 1e-9
    assert len(manifest["inputs"]["the SAM"]) == 64
    table = pd.read_csv(tmp_path / "results.csv")
    assert list(table) == ["scenario", "year", "variable", "item", "value"]
    absent = {"sam_is_estimated", "poverty_headcount", "poverty_gap", "gini"}
    assert set(table["variable"]) | {"notice"} == set(VARIABLES) - absent
    assert table["value"].notna().all()


@pytest.fixture(scope="module")
def brief_results():
    """One year of one scenario, for tests that care only where the files go."""
    return cgepi.Study(years=(2000, 2000), sam={"source": FULL}, scenarios={"baseline": {}}).run()


@pytest.mark.parametrize("failure", [PermissionError(13, "Permission denied"), KeyboardInterrupt()])
@pytest.mark.parametrize("failing_move", range(6))
def test_a_failure_at_any_point_leaves_earlier_results_whole(
    brief_results, tmp_path, monkeypatch, failure, failing_move
):
    for name in ("results.csv", "manifest.json", "results.xlsx"):
        (tmp_path / name).write_text(f"earlier {name}", encoding="utf-8")
    before, move, moves = contents(tmp_path), Path.replace, []

    def flaky(source, target):
        if tmp_path in (source.parent, target.parent):
            moves.append(source)
            if len(moves) == failing_move + 1:
                raise failure
        return move(source, target)

    monkeypatch.setattr(Path, "replace", flaky)
    with pytest.raises(cgepi.InputError if isinstance(failure, OSError) else KeyboardInterrupt):
        brief_results.save(tmp_path, only=["xlsx"])
    assert contents(tmp_path) == before
    assert len(list(tmp_path.iterdir())) == 3


def test_a_workbook_open_in_excel_is_named(small_results, tmp_path):
    (tmp_path / "~$book.xlsx").touch()
    with pytest.raises(cgepi.InputError, match=r"book\.xlsx is open in a spreadsheet"):
        small_results.to_excel(tmp_path / "book.xlsx")


def test_a_read_only_folder_is_named(small_results, tmp_path, monkeypatch):
    monkeypatch.setattr("os.access", lambda path, mode: False)  # permissions do not bind the root user
    with pytest.raises(cgepi.InputError, match="not a folder that you may write in"):
        small_results.save(tmp_path / "out")


def test_a_new_run_removes_its_stale_files_and_no_others(small_results, tmp_path):
    small_results.save(out := tmp_path / "out", only=["xlsx"])
    for mine in (out / "notes.txt", tmp_path / "outside.txt"):
        mine.touch()
    manifest = json.loads((out / "manifest.json").read_text(encoding="utf-8"))
    (out / "manifest.json").write_text(
        json.dumps(manifest | {"files": [*manifest["files"], "../outside.txt"]}), encoding="utf-8"
    )
    small_results.save(out, only=["csv"])
    assert {file.name for file in contents(tmp_path)} == {"results.csv", "manifest.json", "notes.txt", "outside.txt"}


def test_a_table_has_the_shape_that_was_asked_for(small_results):
    assert small_results.table("factor_price", year=2012).index.tolist() == ["unskilled", "skilled", "capital", "land"]
    assert small_results.table("factor_price").index.names == ["year", "item"]
    assert small_results.table("factor_price", item="land").shape == small_results.table("gdp").shape == (13, 4)
    for variable, options, message in (
        ("gpd", {}, '"gdp"'),
        ("gdp", {"year": 1990}, "2000-2012"),
        ("gdp", {"relative_to": "x"}, "baseline"),
    ):
        with pytest.raises(cgepi.InputError, match=message):
            small_results.table(variable, **options)


def test_an_ensemble_saved_in_format_1_still_opens(root):
    folder = root / "tests" / "cgepi" / "format-1" / "ensemble"
    ensemble = cgepi.load_ensemble(folder)
    for name in ("intervals", "value_for_money"):
        saved = pd.read_csv(folder / f"{name}.csv", keep_default_na=False)
        pd.testing.assert_frame_equal(getattr(ensemble, name), saved, rtol=1e-12, check_dtype=False)
    assert set(ensemble.best_buy["view"]) == {"fixed", "equilibrium"}
    assert (len(ensemble.inputs), len(ensemble.differences) > 0, len(ensemble.drivers) > 0) == (3, True, True)
