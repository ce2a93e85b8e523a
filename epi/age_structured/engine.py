"""Equations 1-13 of Almeder et al. (2004), stepped along characteristics."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import gamma, gammaincc

from epi.age_structured.parameters import AgeStructuredParameters
from epi.base import BundledEngine, Prior
from epi.burden import units_reached
from epi.demography import ADULTS, AGES, Array, Demography
from epi.interface import Intervention, Outcome, Signals
from epi.parts import cohort_outcomes
from epi.parts.ageing import midway
from epi.parts.cohorts import (
    INFECTED,
    KINDS,
    SAFE,
    SAFE_VACCINATED,
    SUSCEPTIBLE,
    UNINFECTED,
    UNSAFE,
    Cohorts,
    Flows,
    Levers,
)
from epi.parts.course import Course
from epi.parts.effects import of_kind, risk_multiplier
from epi.parts.seeding import seed
from epi.parts.traits import BEHAVIOUR_PRIORS
from epi.programmes import refuse_unhandled


@dataclass(frozen=True, eq=False)
class State:
    """People by (1, row, cell of age), their HIV-free twin by cell, and the last vaccine's waning."""

    people: Array
    twin: Array
    base_year: int
    waning: float = 0.0


class Events(NamedTuple):
    """What a year brought to the people who began it as `before`."""

    course: Course
    before: Array
    flows: Flows
    courses: float  # of vaccine


@cache
def age_mixing(per_year: int) -> Array:
    """ρ(a, a′) da′ between the cells of adults, normalised so that each row sums to 1."""
    ages = np.arange((AGES - ADULTS.start) * per_year) / per_year
    gap = np.abs(ages[:, None] - ages).round(9)
    near = np.heaviside(2 - gap, 0.5)
    weight = 0.094 * near + 0.023 * np.maximum(6 - gap, 0) * (1 - near) + 0.0037 * np.heaviside(gap - 6, 0.5)
    return weight / weight.sum(1, keepdims=True)


class AgeStructuredEngine(BundledEngine[AgeStructuredParameters]):
    """The safe (N), the susceptible (S), the infected (I) and those with AIDS (A), by age.

    STD treatment, media and condoms act as the control u does, school as v, and ART takes the place of w.
    """

    name = "age-structured"
    handles = KINDS
    keeps_places = True
    small_states = True
    parameter_type = AgeStructuredParameters

    def __init__(self, demography: Demography, parameters: AgeStructuredParameters | None = None) -> None:
        super().__init__(demography, parameters)
        entrants = np.zeros((1, UNINFECTED.stop))
        entrants[0, [SAFE, SUSCEPTIBLE]] = self.parameters.born_safe, 1 - self.parameters.born_safe
        self.cohorts = Cohorts(demography, entrants, self.parameters.steps_per_year)
        self._course = self.parameters.infection().shared()
        self._risk = self.parameters.peak_risk * self._relative_risk(self.cohorts.per_year)

    def priors(self) -> Mapping[str, Prior]:
        own = {"initial_prevalence": Prior(2.0, 1e-5, 0.6), "peak_risk": Prior(1.0, 0.005, 5.0)}
        return own | (BEHAVIOUR_PRIORS if self.parameters.behaviour_change else {})

    def _relative_risk(self, per_year: int) -> Array:
        """Each cell's mean of γ(a) over its peak: (x exp(1 − x))^k, where x is 0 at age 15 and 1 at the peak."""
        rise, shape = self.parameters.peak_risk_age - ADULTS.start, self.parameters.risk_shape
        edges = np.maximum(np.arange(AGES * per_year + 1) / per_year - ADULTS.start, 0) / rise
        area = rise * np.exp(shape) * gamma(shape + 1) / shape ** (shape + 1)
        return -np.diff(gammaincc(shape + 1, shape * edges)) * area * per_year

    def hazard(self, people: Array, course: Course) -> Array:
        """γ(a) P(a), where P is the infectious share of the partners of each age (equations 12 and 13)."""
        cells = self.cohorts.aged(ADULTS)
        adults = people[0, :, cells]
        infectious = course.infectiousness @ adults[INFECTED]
        safe = self.parameters.safe_activity * (adults[SAFE] + adults[SAFE_VACCINATED])
        partners = np.maximum(adults[UNSAFE].sum(0) + safe + infectious, 1e-300)
        hazard = self._risk.copy()
        hazard[cells] *= age_mixing(self.cohorts.per_year) @ (infectious / partners)
        return hazard[None]

    def advance(
        self, state: State, time: float, risk: float, levers: Levers, places: float = 0.0
    ) -> tuple[State, Flows]:
        """One step from `time`, with `risk` (Φ) left and `places` on ART. Heun's method makes it second order."""
        cohorts, people, half = self.cohorts, state.people, self.cohorts.step / 2
        if self.parameters.behaviour_change:
            risk *= self.parameters.risk_after(time + half - state.base_year)
        passage = cohorts.passage(people[:, INFECTED], levers.course, places)
        now = risk * self.hazard(people, levers.course)
        then = risk * self.hazard(cohorts.survivors(people, midway(now), levers, half, passage)[0], levers.course)
        # Each cohort ends the step one cell further on.
        mean = now / 2
        mean[:, :-1] += then[:, 1:] / 2
        people, flows = cohorts.advance(people, time, mean, levers, half, passage)
        return State(people, state.twin, state.base_year, state.waning), flows

    def _seeded(self, year: int) -> State:
        cohorts, course = self.cohorts, self._course
        healthy, prevalence = cohorts.entrants[..., None] * cohorts.base, self.parameters.initial_prevalence
        risk = self._relative_risk(per_year=1)[None]
        people = seed(cohorts, course, year, healthy, prevalence, risk, lambda people: self.hazard(people, course))
        return State(people, cohorts.base, year)

    def start(self, year: int) -> tuple[State, Outcome]:
        cohorts, course, state = self.cohorts, self._course, self._seeded(year)
        following, flows = self._year(state, year, 1.0, Levers(course))
        lived = cohorts.person_years(state.people, following.people, course, flows)
        base, first = (
            cohort_outcomes.outcome(cohorts, course, then.people[0], then.twin, flows, lived)
            for then in (state, following)
        )
        return state, cohort_outcomes.traced_back(base, first, self.step(following, year + 2, [], Signals())[1])

    def step(
        self, state: State, year: int, interventions: Sequence[Intervention], signals: Signals
    ) -> tuple[State, Outcome]:
        refuse_unhandled(self, interventions)
        state, (course, before, flows, courses) = self._under(interventions, state, year)
        lived = self.cohorts.person_years(before, state.people, course, flows)
        reached = units_reached(interventions, lived, mothers=flows.births_to_mothers_with_hiv, courses=courses)
        return state, cohort_outcomes.outcome(
            self.cohorts, course, state.people[0], state.twin, flows, lived, reached=reached
        )

    def prevalences(self, first: int, years: Iterable[Sequence[Intervention]]) -> list[float]:
        """Prevalence in the base year and under each later year's interventions. It is all that a fit needs."""
        states = [self._seeded(first)]
        for year, interventions in enumerate(years, first + 1):
            states.append(self._under(interventions, states[-1], year)[0])
        return [self.cohorts.prevalence(state.people) for state in states]

    def _under(self, interventions: Sequence[Intervention], state: State, year: int) -> tuple[State, Events]:
        """The twelve months up to `year`, with vaccination and enrolment at their ends."""
        art, vaccine = of_kind(interventions, "art"), of_kind(interventions, "vaccine")
        fertility = 1 - self.parameters.condom_contraception * (1 - risk_multiplier(interventions, {"condoms"}))
        levers = Levers.of(self._course, interventions, fertility)
        cohorts, course = self.cohorts, levers.course
        waning = vaccine.waning if vaccine else state.waning

        before, courses = cohorts.vaccinate(state.people.copy(), vaccine, waning)
        before[:, INFECTED] = course.enrolled(before[:, INFECTED], art)
        places = art.places(float(before[:, INFECTED].sum())) if art else 0.0
        risk = risk_multiplier(interventions, {"std", "media", "condoms"})
        state, flows = self._year(State(before, state.twin, state.base_year, waning), year - 1, risk, levers, places)
        if art is not None:
            state.people[:, INFECTED] = course.enrolled(state.people[:, INFECTED], art, closing=True)
        return state, Events(course, before, flows, courses)

    def _year(self, state: State, year: int, risk: float, levers: Levers, places: float = 0.0) -> tuple[State, Flows]:
        """The twelve months from the middle of `year`."""
        flows = []
        for index in range(self.cohorts.per_year):
            state, happened = self.advance(state, year + index * self.cohorts.step, risk, levers, places)
            flows.append(happened)
        return replace(state, twin=self.cohorts.twin(state.base_year, year + 1)), Flows.total(flows)
