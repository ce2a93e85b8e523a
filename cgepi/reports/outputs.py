"""Writes the files of a run, and of the smaller jobs that give only tables and charts."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from pathlib import Path

import pandas as pd

from cgepi.boundary import user_errors
from cgepi.errors import InputError, choose
from cgepi.reports.brief import Brief, has_brief
from cgepi.reports.charts import run_charts
from cgepi.reports.figures import Panels
from cgepi.reports.headlines import headlines, summary
from cgepi.reports.names import Names
from cgepi.reports.page import Page, write_page
from cgepi.reports.publishing import check_writable, publishing, recover
from cgepi.reports.tables import SHEETS, report_sections, workbook_sheets
from cgepi.results.storage import MANIFEST, read_json, write_results, write_table
from cgepi.results.tables import ResultTables
from epi import Findings
from epi.findings import Chart
from sam_data import write_sam

USUAL_PARTS = ("csv", "xlsx", "figures", "report")
PARTS = (*USUAL_PARTS, "sams")
WORKBOOK = "results.xlsx"

# Matplotlib and openpyxl take a second to load, so each is imported only by the part that needs it.


def chosen_parts(only: Collection[str] | None) -> set[str]:
    """The outputs to write."""
    names = USUAL_PARTS if only is None else [only] if isinstance(only, str) else only
    return {choose(name.strip(), PARTS, "output") for listed in names for name in listed.split(",")}


def earlier_files(manifest: Path) -> list[str]:
    """What the last run into this folder wrote. Any that this one does not write again would no longer match."""
    with suppress(InputError):
        files = read_json(manifest).get("files")
        return [name for name in files if isinstance(name, str)] if isinstance(files, list) else []
    return []


@user_errors()
def save_run(results: ResultTables, folder: Path, only: Collection[str] | None) -> None:
    """See `Results.save`."""
    parts, names = chosen_parts(only), Names(results)
    recover(folder)
    with publishing(folder, earlier_files(folder / MANIFEST)) as staging:
        if "xlsx" in parts:
            _write_workbook(names, staging / WORKBOOK)
        if parts & {"figures", "report"}:
            figures = draw_all(run_charts(names), results.manifest["notices"], staging if "figures" in parts else None)
        if "report" in parts:
            page = Page(
                subtitle=subtitle(names),
                findings=headlines(names),
                lead=summary(names),
                figures=figures,
                sections=report_sections(names),
                brief=Brief(names).exhibits() if has_brief(names) else (),
            )
            write_page(staging / "report.html", names, page)
        if "sams" in parts:
            _write_sams(results, staging / "sams")
        write_results(results, staging)


def _write_sams(results: ResultTables, folder: Path) -> None:
    """`SCENARIO-YEAR.csv`. If a scenario's name would not do for a file's, all get their number and a plain name."""
    plain = {name: re.sub(r"[^\w.-]+", "-", name)[:80].strip(".") for name in results.scenarios}
    if any(name != stem for name, stem in plain.items()) or len({stem.lower() for stem in plain.values()}) < len(plain):
        plain = {name: f"{number}-{stem}" for number, (name, stem) in enumerate(plain.items(), 1)}
    folder.mkdir()
    for name, stem in plain.items():
        for year in results.years:
            write_sam(results.sam(name, year), folder / f"{stem}-{year}.csv")


def subtitle(names: Names) -> str:
    """The years and the engine."""
    engine = names.results.manifest["engine"]
    years = f"{names.first}" + f"-{names.last}" * (names.last > names.first)
    return f"{years}, with the {engine} engine." if engine else f"{years}, with no epidemic."


@user_errors()
def save_workbook(results: ResultTables, path: Path) -> None:
    """See `Results.to_excel`."""
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path}: a workbook's name ends in .xlsx. Add that ending.")
    check_writable(path.parent, [path.name])
    with publishing(path.parent) as staging:
        _write_workbook(Names(results), staging / path.name)


def _write_workbook(names: Names, path: Path) -> None:
    from cgepi.reports.workbook import write_workbook

    manifest = names.results.manifest
    write_workbook(path, manifest["title"], manifest["notices"], names.warnings, workbook_sheets(names), SHEETS)


def draw_all(
    charts: Iterable[Chart | Panels], notices: Sequence[str], folder: Path | None
) -> list[tuple[Chart | Panels, bytes]]:
    """Each chart with its image, which is also written under `folder` if that is given."""
    from cgepi.reports.drawing import draw

    figures = [(chart, draw(chart, notices)) for chart in charts]
    if folder:
        (folder / "figures").mkdir()
        for chart, image in figures:
            (folder / "figures" / f"{chart.name}.png").write_bytes(image)
    return figures


def checks_table(findings: Findings) -> pd.DataFrame:
    """The papers' numbers beside ours."""
    rows = [(c.source, c.item, c.published, c.ours, "true" if c.fitted else "false") for c in findings.checks]
    return pd.DataFrame(rows, columns=["source", "item", "published", "ours", "fitted"])


@user_errors()
def save_findings(findings: Findings, folder: Path, notices: Sequence[str] = (), warnings: Sequence[str] = ()) -> None:
    """Write each table as CSV, the checks as `validation.csv`, and each chart under `figures`."""
    with publishing(folder, ["NOTICE.txt"]) as staging:
        for name, table in findings.tables.items():
            write_table(staging / f"{name}.csv", table)
        if findings.checks:
            write_table(staging / "validation.csv", checks_table(findings))
        if findings.charts:
            draw_all(findings.charts, notices, staging)
        if notices or warnings:
            lines = [*notices, *(f"Warning: {text}" for text in warnings)]
            (staging / "NOTICE.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")
