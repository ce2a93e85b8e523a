"""A year's outcomes for people who are held as `Cohorts`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from epi.burden import productivity, stocks
from epi.counts import Deaths, PersonYears
from epi.demography import Array
from epi.interface import Outcome, Ratios
from epi.parts.base_year import with_past_flows, with_past_years
from epi.parts.cohorts import INFECTED, Bands, Cohorts, Flows
from epi.parts.course import Course

_FLOWS = ("births", "other_deaths", "births_to_mothers_with_hiv", "child_infections", "child_aids_deaths")


def ratios(people: Bands, twin: Bands, lived: PersonYears) -> Ratios:
    """People against their twin, to 12 places so that the order of summation leaves no trace."""
    population, labour = people.everyone / twin.everyone, people.working / twin.working
    return Ratios(round(population, 12), round(labour, 12), round(productivity(lived), 12))


def outcome(
    cohorts: Cohorts,
    course: Course,
    people: Array,
    twin: Array,
    flows: Flows,
    lived: PersonYears,
    with_hiv: Array | None = None,
    details: Mapping[str, float] | None = None,
    **others: Any,
) -> Outcome:
    """The outcomes of a year that ends with `people` (row, cell).

    `with_hiv` is their table by (treatment state, stage), where they are not all under one `course`. `details`
    and `others` are the engine's own additions.
    """
    counted, cases = cohorts.banded(people.sum(0)), cohorts.banded(people[INFECTED].sum(0))
    by_state, dead = people[INFECTED].sum(1), cohorts.banded(flows.deaths)
    deaths = Deaths(cohorts.ages, flows.deaths, cohorts.life_expectancy)
    return Outcome(
        population=counted.everyone,
        ratios=ratios(counted, cohorts.banded(twin), lived),
        hiv_prevalence=cases.surveyed / (counted.surveyed or 1.0),
        new_infections=flows.new_infections,
        aids_deaths=deaths.total,
        life_years_lost=deaths.years_lost,
        details={
            "births": flows.births,
            "other_deaths": flows.other_deaths,
            "births_to_mothers_with_hiv": flows.births_to_mothers_with_hiv,
            "child_infections": flows.child_infections,
            "child_aids_deaths": dead.children,
            "adults": counted.surveyed,
            "children_with_hiv": cases.children,
            "resistant": float(by_state.dot(course.resistant)),
            **(details or {}),
        },
        person_years=lived,
        deaths=deaths,
        **stocks(course.table(by_state) if with_hiv is None else with_hiv, course.care_from),
        **others,
    )


def traced_back(base: Outcome, first: Outcome, second: Outcome) -> Outcome:
    """The base year's stocks, with the flows and person-years that lead on to the next two years'."""
    return with_past_years(with_past_flows(base, first, second, _FLOWS), first)
