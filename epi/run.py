"""Running an engine under programmes, and the measures that are the same for every engine."""

from __future__ import annotations

import math
from collections.abc import Mapping
from itertools import combinations

import pandas as pd

from epi.errors import EpidemicError
from epi.interface import Engine, Intervention, Outcome, Signals
from epi.programmes import Programme, refuse_unhandled

#: Global Burden of Disease disability weights.
DISABILITY = {"early": 0.012, "symptomatic": 0.274, "aids": 0.582, "art": 0.078}

COUNTS = (
    "population", "people_with_hiv", "new_infections", "aids_deaths", "on_art", "in_care", "symptomatic",
    "untreated_aids", "life_years_lost",
)  # fmt: skip


def check_programmes(engine: Engine, programmes: Mapping[str, Programme], base_year: int) -> None:
    """Refuse programmes that the engine cannot represent."""
    refuse_unhandled(engine, [programme.intervention(name, programme.start) for name, programme in programmes.items()])
    for name, programme in programmes.items():
        if programme.start <= base_year:
            raise EpidemicError(
                f"Programme '{name}' starts in {programme.start}, but the base year {base_year} is given by the data. "
                f"Start it in {base_year + 1} or later."
            )
    for (first, one), (second, other) in combinations(programmes.items(), 2):
        same_people = not one.target or not other.target or set(one.target) & set(other.target)
        same_time = max(one.start, other.start) <= min(one.end or math.inf, other.end or math.inf)
        if one.kind == other.kind and same_people and same_time:
            raise EpidemicError(
                f"Programmes '{first}' and '{second}' give '{one.kind}' to the same people in the same years. "
                "Merge them, or give them different targets or years."
            )


def active(
    programmes: Mapping[str, Programme], year: int, prices: Mapping[str, float] | None = None
) -> list[Intervention]:
    """The interventions that cover anyone in `year`. `prices` scales unit costs, which matters under a budget."""
    standing = (
        programme.intervention(name, year, (prices or {}).get(name, 1.0)) for name, programme in programmes.items()
    )
    return [intervention for intervention in standing if intervention.coverage > 0]


def run_outcomes(
    engine: Engine, first: int, last: int, programmes: Mapping[str, Programme] | None = None
) -> list[Outcome]:
    """Each year's outcomes from `first` to `last`, with no economy."""
    if last < first:
        raise EpidemicError(f"The run ends in {last}, before its base year {first}. Correct one of them.")
    check_programmes(engine, programmes or {}, first)
    state, outcome = engine.start(first)
    outcomes = [outcome]
    for year in range(first + 1, last + 1):
        state, outcome = engine.step(state, year, active(programmes or {}, year), Signals())
        outcomes.append(outcome)
    return outcomes


def dalys(outcome: Outcome) -> float:
    """The year's YLL plus its YLD, which is the people in each stage times its disability weight."""
    early = outcome.people_with_hiv - outcome.on_art - outcome.symptomatic - outcome.untreated_aids
    return outcome.life_years_lost + (
        DISABILITY["early"] * early
        + DISABILITY["symptomatic"] * outcome.symptomatic
        + DISABILITY["aids"] * outcome.untreated_aids
        + DISABILITY["art"] * outcome.on_art
    )


def simulate(engine: Engine, first: int, last: int, programmes: Mapping[str, Programme] | None = None) -> pd.DataFrame:
    """Run an engine alone: a row a year, with each programme's units and its cost in its own currency."""
    rows = []
    for outcome in run_outcomes(engine, first, last, programmes):
        row = {"hiv_prevalence": outcome.hiv_prevalence} | {name: getattr(outcome, name) for name in COUNTS}
        row["dalys"] = dalys(outcome)
        row |= {f"{name}_ratio": value for name, value in vars(outcome.ratios).items()}
        for name, programme in (programmes or {}).items():
            row[f"reached_{name}"] = outcome.reached.get(name, 0.0)
            row[f"cost_{name}"] = row[f"reached_{name}"] * programme.unit_cost
        rows.append(row | dict(outcome.details))
    return pd.DataFrame(rows, index=pd.RangeIndex(first, last + 1, name="year"))
