"""The 60-year experiments of Almeder et al. (2004), fitted only to what they say of the uncontrolled run."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from epi.age_structured.controls import ControlledRun, Controls, Objective, best_controls, run_controls, school_effect
from epi.age_structured.engine import AgeStructuredEngine
from epi.age_structured.parameters import PAPER
from epi.base import Prior
from epi.demography import Array, bundled_demography
from epi.findings import Chart, Check, Findings
from epi.fitting import Problem

SOURCE = "Almeder et al. (2004)"
COUNTRY, FIRST, LAST = "botswana", 1993, 2053

#: What the paper says of its uncontrolled run, with the relative error that the fit allows each.
UNCONTROLLED = {
    "peak adult prevalence": (0.28, 0.05),
    "population in 2050 over 1993": (2 / 3, 0.05),
    "peak AIDS deaths a year": (30_000, 0.05),
    "J, US$ billion": (124.86, 0.01),
}
LOST = {"initial_prevalence": Prior(1, 0.001, 0.5), "peak_risk": Prior(1, 0.01, 5), "peak_risk_age": Prior(0.3, 16, 60)}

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
#: The table of J: a row's control, η_M and published cells.
TABLE = {
    "u": ("prevention", 0.1, (124.860, 133.832, 132.823)),
    "v": ("school", 0.1, (124.860, 126.683, 133.500)),
    "w": ("price", 0.1, (124.860, 126.056, 129.532)),
    "w with η_M = 1.1": ("price", 1.1, (123.835, 124.189, 126.017)),
}
#: The shares of a cohort that the text says are safe after school at 35% and 70% efficiency.
STATED_SAFE = (0.15, 0.33)

Runner = Callable[..., ControlledRun]


@cache
def paper_engine() -> AgeStructuredEngine:
    """The paper's case, with its three lost numbers fitted.

    Women are doubled. Fertility starts 5% below that of 1990 and falls exponentially to two children in 2093.
    """
    both, years = bundled_demography(COUNTRY, FIRST), np.arange(101.0)
    fertility = 0.95 * both.fertility_in(1990)
    women = replace(
        both,
        people=both.people[[0, 0]],
        mortality=both.mortality[[0, 0]],
        fertility_years=FIRST + years,
        fertility=np.outer((2 / fertility.sum()) ** (years / 100), fertility),
    )
    stated, errors = np.array(list(UNCONTROLLED.values())).T

    def misfit(engine: AgeStructuredEngine) -> Array:
        return np.log(_summary(run_controls(engine, FIRST)) / stated) / errors

    estimate = Problem(AgeStructuredEngine(women, PAPER), LOST, misfit).solve()
    return AgeStructuredEngine(women, estimate.engine.parameters)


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
        "almeder-fitted": pd.DataFrame(
            {"parameter": list(LOST), "value": [getattr(engine.parameters, n) for n in LOST]}
        ),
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

    def run(activity: float = PAPER.medicated_activity, **levels: float) -> ControlledRun:
        return remembered(Controls(**{"price": Objective().market_price} | levels), activity)

    return run


def _summary(run: ControlledRun) -> Array:
    """Our values for `UNCONTROLLED`."""
    peak, people = run.path.max(), run.path["population"]
    return np.array([peak["adult_prevalence"], people[2050] / people[FIRST], peak["aids_deaths"], run.objective / 1e9])


def _school_as_described(engine: AgeStructuredEngine) -> list[Check]:
    """The v row again, at the same cost, with Ψ cut so that as many are safe as the paper's text says."""
    checks = []
    for efficiency, spent, safe, published in zip(
        EFFICIENCY[1:], LEVELS["school"][1:], STATED_SAFE, TABLE["v"][2][1:], strict=True
    ):
        effect = math.log((1 - PAPER.born_safe) / (1 - safe))
        enough = brentq(lambda level, effect=effect: school_effect(level) - effect, 0, spent)
        run = run_controls(engine, FIRST, Controls(school=enough), Objective(school_weight=spent / enough))
        item = f"J, US$ billion: v at {efficiency}, with the text's {safe:.0%} safe"
        checks.append(Check(SOURCE, item, published, run.objective / 1e9))
    return checks


def _statements(run: Runner) -> list[Check]:
    """What the paper says outside its table."""
    people = run().path["population"]
    free, infectious = run(price=0).path["population"], partial(run, TABLE["w with η_M = 1.1"][1])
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
            Check(SOURCE, f"uncontrolled: {item}", stated, float(ours), fitted=True)
            for (item, (stated, _)), ours in zip(UNCONTROLLED.items(), _summary(run()), strict=True)
        ),
        Check(SOURCE, "uncontrolled: year of peak population", 2010, int(people.idxmax())),
        Check(SOURCE, f"the swept u with the most people in {LAST}", 150, most_people),
        *(Check(SOURCE, item, 1, float(true)) for item, true in holds.items()),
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
        8: (1, PAPER.medicated_activity, list(MEASURES)[:3]),
        9: (2, PAPER.medicated_activity, list(MEASURES)[:3]),
        10: (1, TABLE["w with η_M = 1.1"][1], ["population"]),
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
