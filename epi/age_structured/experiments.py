"""The 60-year experiments of Almeder et al. (2004), with their stated numbers and findings beside ours."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache, partial

import pandas as pd
from scipy.optimize import brentq

from epi.age_structured.calibration import FIRST, FITTED, UNCONTROLLED, paper_engine, summary
from epi.age_structured.controls import ControlledRun, Controls, Objective, best_controls, run_controls, school_effect
from epi.age_structured.engine import AgeStructuredEngine
from epi.findings import Chart, Check, Findings, stated

SOURCE = "Almeder et al. (2004)"
LAST = FIRST + Objective().years

#: Each control at no, 35% and 70% efficiency, and the levels that are swept.
EFFICIENCY = ("0", "35%", "70%")
LEVELS: dict[str, tuple[float, ...]] = {"prevention": (0, 58, 212), "school": (0, 13.54, 100), "price": (500, 206, 0)}
SWEPT = {
    "prevention": (0, 25, 58, 100, 150, 212, 300),
    "school": (0, 13.54, 30, 50, 75, 100, 200),
    "price": (0, 100, 206, 350, 500),
}
LABELS = {"prevention": "Prevention (u)", "school": "School (v)", "price": "Price of ART (w)"}
MEASURES = {
    "population": "Population",
    "adult_prevalence": "Prevalence, ages 15 and over",
    "aids_deaths": "AIDS deaths a year",
    "objective": "J, US$ billion",
}
#: η_M as usual, and when the medicated take more risks than the healthy.
ACTIVITY, RAISED_ACTIVITY = 0.1, 1.1
#: The table of J: a row's control, η_M and published cells.
TABLE = {
    "u": ("prevention", ACTIVITY, (124.860, 133.832, 132.823)),
    "v": ("school", ACTIVITY, (124.860, 126.683, 133.500)),
    "w": ("price", ACTIVITY, (124.860, 126.056, 129.532)),
    "w with η_M = 1.1": ("price", RAISED_ACTIVITY, (123.835, 124.189, 126.017)),
}
#: The shares of a cohort that the text says are safe after school at 35% and 70% efficiency.
STATED_SAFE = (0.15, 0.33)

Runner = Callable[..., ControlledRun]


def findings() -> Findings:
    """The table of J, Figures 8-20 and the best controls, with the paper's numbers as checks."""
    engine = paper_engine()
    # The sweeps and the search take some 150 runs, for which yearly steps are close enough.
    run, coarse = _runner(engine), engine.with_parameters(steps_per_year=1)
    table = pd.DataFrame(
        [
            (row, efficiency, level, published, run(activity, **{control: level}).objective / 1e9)
            for row, (control, activity, cells) in TABLE.items()
            for efficiency, level, published in zip(EFFICIENCY, LEVELS[control], cells, strict=True)
        ],
        columns=["control", "efficiency", "level", "published", "ours"],
    )
    sweeps, best = _sweeps(_runner(coarse)), run_controls(engine, FIRST, best_controls(coarse, FIRST).controls)
    tables = {
        "almeder-objective": table,
        "almeder-uncontrolled": run().path.reset_index(),
        "almeder-sweeps": sweeps,
        "almeder-best-controls": pd.DataFrame([dict(best.controls) | {"objective": best.objective / 1e9}]),
        "almeder-fitted": pd.DataFrame(FITTED.items(), columns=["parameter", "value"]),
    }
    checks = [
        Check(SOURCE, f"J, US$ billion: {row} at {efficiency}", published, ours, published == TABLE["u"][2][0])
        for row, efficiency, _, published, ours in table.to_numpy().tolist()
    ]
    checks += _school_as_described(engine) + _statements(run)
    return Findings(tables, _path_charts(run) + _sweep_charts(sweeps), checks)


def _runner(engine: AgeStructuredEngine) -> Runner:
    """A function of η_M and the controls' levels that makes each run only once."""

    @cache
    def remembered(controls: Controls, activity: float) -> ControlledRun:
        return run_controls(engine.with_parameters(medicated_activity=activity), FIRST, controls)

    def run(activity: float = ACTIVITY, **levels: float) -> ControlledRun:
        return remembered(Controls(**{"price": Objective().market_price} | levels), activity)

    return run


def _school_as_described(engine: AgeStructuredEngine) -> list[Check]:
    """The v row again, at the same cost, with Ψ cut so that as many are safe as the paper's text says."""
    checks = []
    for efficiency, spent, safe, published in zip(
        EFFICIENCY[1:], LEVELS["school"][1:], STATED_SAFE, TABLE["v"][2][1:], strict=True
    ):
        effect = math.log((1 - engine.parameters.born_safe) / (1 - safe))
        enough = brentq(lambda level, effect=effect: school_effect(level) - effect, 0, spent)
        run = run_controls(engine, FIRST, Controls(school=enough), Objective(school_weight=spent / enough))
        item = f"J, US$ billion: v at {efficiency}, with the text's {safe:.0%} safe"
        checks.append(Check(SOURCE, item, published, run.objective / 1e9))
    return checks


def _statements(run: Runner) -> list[Check]:
    """What the paper says outside its table."""
    people = run().path["population"]
    free, infectious = run(price=0).path["population"], partial(run, RAISED_ACTIVITY)
    most_people = max(SWEPT["prevention"], key=lambda level: run(prevention=level).path["population"][LAST])
    holds = {
        "prevention overshoots: J is lower at u = 212 than at 58": (
            run(prevention=212).objective < run(prevention=58).objective
        ),
        "free ART alone does not stop the population falling": free[LAST] < free[LAST - 1],
        "with η_M = 1.1, w = 206 ends with fewer people than no subsidy": (
            infectious(price=206).path["population"][LAST] < infectious().path["population"][LAST]
        ),
    }
    return [
        *(
            Check(SOURCE, f"uncontrolled: {item}", published, float(ours), fitted=True)
            for (item, (published, _)), ours in zip(UNCONTROLLED.items(), summary(run()), strict=True)
        ),
        Check(SOURCE, "uncontrolled: year of peak population", 2010, int(people.idxmax())),
        Check(SOURCE, f"the swept u with the most people in {LAST}", 150, most_people),
        *stated(SOURCE, holds),
    ]


def _sweeps(run: Runner) -> pd.DataFrame:
    """Each control's levels alone, and beside each other control at 35% and 70%."""
    rows = []
    for control, levels in SWEPT.items():
        settings: dict[str, dict[str, float]] = {"Alone": {}}
        settings |= {
            f"{LABELS[other]} at {EFFICIENCY[index]}": {other: LEVELS[other][index]}
            for other in LEVELS
            if other != control
            for index in (1, 2)
        }
        for beside, held in settings.items():
            for level in levels:
                result = run(**held, **{control: level})
                rows += [
                    {"control": control, "level": level, "beside": beside, "year": year}
                    | result.path.loc[year].to_dict()
                    | {"objective": result.objective / 1e9}
                    for year in (FIRST + 20, FIRST + 40, LAST)
                ]
    return pd.DataFrame(rows)


def _path_charts(run: Runner) -> list[Chart]:
    """Figures 8, 9 and 10."""
    figures = {
        8: (1, ACTIVITY, list(MEASURES)[:3]),
        9: (2, ACTIVITY, list(MEASURES)[:3]),
        10: (1, RAISED_ACTIVITY, ["population"]),
    }
    charts = []
    for figure, (index, activity, measures) in figures.items():
        runs = {"No control": run(activity)}
        runs |= {LABELS[control]: run(activity, **{control: levels[index]}) for control, levels in LEVELS.items()}
        title = f"Each control at {EFFICIENCY[index]} efficiency (η_M = {activity})"
        for measure in measures:
            lines = pd.DataFrame({name: result.path[measure] for name, result in runs.items()}).dropna()
            charts.append(_chart(f"figure-{figure}", title, "Year", measure, lines))
    return charts


def _sweep_charts(sweeps: pd.DataFrame) -> list[Chart]:
    """Figures 11-20."""
    charts = []
    for control, rows in sweeps.groupby("control", sort=False):
        label, axis = LABELS[control], f"{LABELS[control]}, US$ a year"
        alone = rows[rows["beside"] == "Alone"].pivot(index="level", columns="year", values="population")
        charts.append(_chart(f"{control}-alone", f"{label} alone", axis, "population", alone.rename(columns=str)))
        for measure in MEASURES:
            lines = rows[rows["year"] == LAST].pivot(index="level", columns="beside", values=measure)
            charts.append(_chart(control, f"{label} beside another control, {LAST}", axis, measure, lines))
    return charts


def _chart(name: str, title: str, axis: str, measure: str, lines: pd.DataFrame) -> Chart:
    name = f"almeder-{name}-{measure.replace('_', '-')}"
    return Chart(name, title, axis, MEASURES[measure], lines, percent=measure == "adult_prevalence")
