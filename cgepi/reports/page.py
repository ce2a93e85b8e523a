"""The self-contained HTML report."""

from __future__ import annotations

import base64
from collections.abc import Mapping, Sequence
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from cgepi.reports.exhibit import Exhibit, written
from cgepi.reports.headlines import cautions
from cgepi.reports.names import Names
from cgepi.reports.tables import assumptions, forecast_tests
from epi.findings import Chart


def write_page(
    path: Path, names: Names, subtitle: str, findings: Sequence[str], lead: Exhibit,
    figures: Sequence[tuple[Chart, bytes]], sections: Mapping[str, Sequence[Exhibit]],
) -> None:  # fmt: skip
    """Findings, figures and tables, then the assumptions and checks of the run that `names` describes."""
    environment = Environment(
        loader=PackageLoader("cgepi.reports", "."), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.globals["written"] = written
    page = environment.get_template("report.html.jinja").render(
        manifest=names.results.manifest,
        subtitle=subtitle,
        findings=findings,
        lead=lead,
        cautions=cautions(names),
        figures=[(chart.title, base64.b64encode(image).decode()) for chart, image in figures],
        sections={**sections, "Published, fitted and assumed": [assumptions(names), *forecast_tests(names)]},
    )
    path.write_text(page, encoding="utf-8")
