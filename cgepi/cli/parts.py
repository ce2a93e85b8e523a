"""The commands that run one part alone: the forecasts, an engine, or the comparison with the papers."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from cgepi.cli.console import progress, say, show
from cgepi.cli.options import Engine, Out, StudyName, folder_for, open_study
from cgepi.errors import InputError


def forecast(study: StudyName = "botswana", out: Out = None) -> None:
    """Make a study's baseline forecasts, with their tests and errors."""
    from cgepi.analysis.alone import forecast_findings
    from cgepi.reports.exhibit import Exhibit
    from cgepi.reports.outputs import save_findings

    loaded = open_study(study)
    folder, found = folder_for(out, loaded, "forecast"), forecast_findings(loaded)
    save_findings(found, folder)
    last = found.tables["baseline"].set_index("year").tail(1)
    show(Exhibit("The baseline", f"{loaded.years[0]} = 1.", last, "hundredths"))
    if "forecast_tests" in found.tables:
        tests = found.tables["forecast_tests"].set_index(["series", "test"])[["p_value", "verdict"]]
        show(Exhibit("Tests", "", tests, "thousandths"))
    say([f"The forecasts and their figures are in {folder}"])


def epi(
    what: Annotated[str | None, typer.Argument(metavar="[ENGINE | STUDY | criticality]", show_default=False)] = None,
    engine: Engine = None,
    prevalence: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Fit to this table of year and prevalence.")
    ] = None,
    countries: Annotated[
        str | None, typer.Option(metavar="FILE", help="For criticality: your table of countries.")
    ] = None,
    out: Out = None,
) -> None:
    """Run an epidemic engine alone, or rank countries by criticality.

    An engine reruns its paper's experiments. A study runs its fitted epidemic under each scenario's programmes.
    """
    from cgepi.analysis import alone
    from cgepi.reports.outputs import save_findings
    from epi import ENGINES

    if what in (*ENGINES, "criticality") and engine is None:
        what, engine = None, what
    if countries and engine != "criticality":
        raise InputError("--countries is for the ranking. Run: cgepi epi criticality --countries FILE")
    if engine and not (what or prevalence):
        folder = folder_for(out, engine)
        found = alone.criticality_findings(countries) if engine == "criticality" else alone.paper_findings(engine)
        save_findings(found, folder)
    else:
        study = open_study(what, engine=engine) if what else alone.default_study(engine, prevalence)
        study = study.changed({"epidemic.prevalence": str(prevalence.absolute())} if prevalence else {})
        folder, notices = folder_for(out, study, "epidemic"), [study.notice] if study.notice else []
        found, fit = alone.epidemic_findings(study)
        save_findings(found, folder, notices)
        say([f"The fit to prevalence has an RMSE of {100 * fit.rmse:.2f} points."] if fit else [])
        say(f"Note: {notice}" for notice in notices)
    say([f"Wrote {', '.join(found.tables)} and {len(found.charts)} figures in {folder}"])


def validate(out: Out = None) -> None:
    """Put each paper's published numbers and findings beside ours."""
    with progress() as step:
        from cgepi.analysis import validation
        from cgepi.reports.exhibit import Exhibit
        from cgepi.reports.outputs import checks_table, save_findings
        from sam_data.estimate import NOTE as ESTIMATED

        folder = folder_for(out, "validation")
        found = validation.validate(step)
        save_findings(found, folder, [ESTIMATED])
    checks = checks_table(found)
    near, target = (
        (checks["ours"] - checks["published"]).abs() <= 0.1 * checks["published"].abs(),
        checks["fitted"] == "true",
    )
    counts = checks.assign(Targets=target, Others=~target, **{"Others within 10%": near & ~target})
    counts = counts.groupby("source", sort=False)[["Targets", "Others", "Others within 10%"]].sum()
    show(
        Exhibit("Published numbers and findings", "Targets were fitted to, so they validate nothing.", counts, "whole")
    )
    say([f"Note: {ESTIMATED}", f"Each one is in {folder / 'validation.csv'}"])
