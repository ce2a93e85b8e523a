"""Lauwers, Pruyt, Hens and Brans (2008): an epidemic that feeds back on itself through awareness, income and health."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epi.base import BundledEngine, Prior
from epi.burden import productivity, stocks, units_reached
from epi.counts import EARLY, PersonYears
from epi.demography import Array
from epi.errors import EpidemicError
from epi.interface import Intervention, Outcome, Ratios, Signals
from epi.parts.annual_care import Vaccination
from epi.parts.base_year import with_past_flows, with_past_years
from epi.parts.effects import of_kind, risk_multiplier
from epi.parts.world3 import FIRST_AGES, cohort_mortality
from epi.programmes import refuse_unhandled
from epi.system_dynamics.illness import Illness, year_of_illness
from epi.system_dynamics.multipliers import (
    behavioural_multiplier,
    biological_multiplier,
    infected_multiplier,
    settled_awareness,
)
from epi.system_dynamics.parameters import SystemDynamicsParameters
from epi.system_dynamics.society import (
    ADULTS,
    CHILDREN,
    MATURING,
    WORKING,
    YOUNG,
    Budget,
    Society,
    aged,
    births,
    income_growth,
    next_child_mortality,
    participation,
    spend,
)


@dataclass(frozen=True, eq=False)
class State:
    """The society with HIV and its shadow without. `infected` is by (state, cohort), and is part of the first."""

    society: Society
    shadow: Society
    infected: Array
    awareness: float
    elapsed: int = 0
    vaccination: Vaccination = Vaccination()  # noqa: RUF009

    @cached_property
    def prevalence(self) -> float:
        """At ages 15-44."""
        return float(self.infected[:, YOUNG].sum() / self.society.people[YOUNG])


@dataclass(frozen=True, eq=False)
class Flows:
    """A year's events, and the multipliers behind them."""

    multipliers: dict[str, float]
    adult_infections: float
    infected_births: float
    mothers: float  # births to women with HIV
    births: float
    aids_deaths: Array  # by cohort
    other_deaths: float
    lived: PersonYears


class SystemDynamicsEngine(BundledEngine[SystemDynamicsParameters]):
    """Four cohorts whose risk of HIV depends on their awareness and, through the household budget, on their income."""

    name = "system-dynamics"
    handles = frozenset({"std", "media", "condoms", "art", "pmtct", "vaccine", "cash-transfer", "health-subsidy"})
    small_states = True
    parameter_type = SystemDynamicsParameters
    hears_economy = keeps_places = True

    def priors(self) -> Mapping[str, Prior]:
        """The start, the infected multiplier, and the path of background prevention."""
        return {
            "initial_prevalence": Prior(2.0, 1e-6, 0.6),
            "transmission_rate": Prior(0.7, 0.01, 5.0),
            "saturation": Prior(1.0, 0.01, 1000.0),
            "prevention_impact": Prior(1.0, 0.001, 0.9),
            "prevention_years": Prior(1.0, 1.0, 80.0),
        }

    def start(self, year: int) -> tuple[State, Outcome]:
        """The base year, with the stages in the mix that its rate of infection would settle to."""
        given = self.parameters
        society = Society(np.add.reduceat(self.demography.people.sum(axis=0), FIRST_AGES))
        awareness, prevalence = settled_awareness(given, given.initial_prevalence), given.initial_prevalence
        hazard = (
            given.transmission_rate * behavioural_multiplier(given, awareness, 0) / (1 + given.saturation * prevalence)
        )
        born = births(society.people[YOUNG], self.demography.fertility_in(year).sum())
        infected = self._illness.first_cases(society.people, hazard * (1 - prevalence), born)
        state = State(society, society, infected, awareness)
        flows = self._epidemic(state, year, ())[-1]
        base = self._outcome(state, flows, spend(given, 1.0, prevalence, 0.0), ())
        following, first = self.step(state, year + 1, (), Signals())
        second = self.step(following, year + 2, (), Signals())[1]
        return state, with_past_years(with_past_flows(base, first, second, ("births", "other_deaths")), first)

    def step(
        self, state: State, year: int, interventions: Sequence[Intervention], signals: Signals
    ) -> tuple[State, Outcome]:
        """Advance the epidemic and the shadow, then their incomes, budgets and health."""
        refuse_unhandled(self, interventions)
        if not (0 < signals.income_to_baseline < math.inf and 0 < signals.health_price < math.inf):
            raise EpidemicError(f"System dynamics, {year}: incomes and prices must be positive, but got {signals}.")
        given, before = self.parameters, state.society
        cash, subsidy = (1 - risk_multiplier(interventions, (kind,)) for kind in ("cash-transfer", "health-subsidy"))
        if signals.coupled:  # the economy pays the transfer, so it is in the signal already
            cash = 0.0
        shadow = self._next_shadow(state.shadow, year, cash, subsidy)
        people, infected, vaccination, flows = self._epidemic(state, year, interventions)

        if signals.coupled:
            income = shadow.income * signals.income_to_baseline
        else:
            # Labour follows last year's health, so its level relative to the shadow's gives income's level.
            working = people[WORKING].sum() / shadow.people[WORKING].sum()
            labour = working * participation(given, before.child_mortality, state.shadow.child_mortality)
            income = shadow.income * labour ** (1 - given.capital_share) / (people.sum() / shadow.people.sum())
        budget = spend(given, income + cash, state.prevalence * signals.health_price, subsidy)
        society = Society(people, next_child_mortality(given, before.child_mortality, budget), income)
        awareness = (
            state.awareness + (settled_awareness(given, state.prevalence) - state.awareness) / given.awareness_years
        )
        after = State(society, shadow, infected, awareness, state.elapsed + 1, vaccination)
        return after, self._outcome(after, flows, budget, interventions)

    @cached_property
    def _illness(self) -> Illness:
        return Illness(self.demography, self.parameters)

    @cached_property
    def _life_at_birth(self) -> float:
        return float(self.demography.life_expectancy[:, 0].mean())

    def _mortality(self, society: Society) -> Array:
        """Death rates other than from AIDS, at the life expectancy that health allows."""
        return cohort_mortality(self._life_at_birth * society.child_mortality**-self.parameters.lifetime_elasticity)

    def _next_shadow(self, shadow: Society, year: int, cash: float, subsidy: float) -> Society:
        """The HIV-free society a year on. It gets the same financial support, so that only HIV sets the two apart."""
        given = self.parameters
        people = aged(shadow.people, self._mortality(shadow))
        people[CHILDREN] += births(shadow.people[YOUNG], self.demography.fertility_in(year).sum())
        labour = people[WORKING].sum() / shadow.people[WORKING].sum()
        income = shadow.income * income_growth(given, labour, people.sum() / shadow.people.sum())
        budget = spend(given, income + cash, 0.0, subsidy)
        return Society(people, next_child_mortality(given, shadow.child_mortality, budget), income)

    def _epidemic(
        self, state: State, year: int, interventions: Sequence[Intervention]
    ) -> tuple[Array, Array, Vaccination, Flows]:
        """All people, the infected and the vaccinated a year on, with the flows that led there."""
        given, people, art = self.parameters, state.society.people, of_kind(interventions, "art")
        course = self._illness.course.under(art)
        infected = course.enrolled(state.infected, art)
        young = infected[:, YOUNG]
        cases = float(young.sum())
        infectiousness = max(1 - course.efficacy * float(course.suppressed.dot(young)) / (cases or 1.0), 0.0)
        maturing = people[CHILDREN] * MATURING[CHILDREN]
        newcomers = maturing / (maturing + people[ADULTS].sum())
        vaccination = state.vaccination.advanced(of_kind(interventions, "vaccine"), newcomers)

        behaviour = behavioural_multiplier(given, state.awareness, state.elapsed)
        biology = biological_multiplier(given, state.society.child_mortality)
        multipliers = {
            "infected_multiplier": infected_multiplier(given, state.prevalence, infectiousness),
            "behavioural_multiplier": behaviour * risk_multiplier(interventions, ("media", "condoms")),
            "biological_multiplier": biology * risk_multiplier(interventions, ("std",)),
        }
        chance = -math.expm1(-given.transmission_rate * math.prod(multipliers.values())) * (1 - vaccination.protection)
        caught = chance * max(people[YOUNG] - cases, 0.0)
        born = births(people[YOUNG], self.demography.fertility_in(year).sum())
        mothers = born * state.prevalence
        passed_on = mothers * infectiousness * given.risk_at_birth * risk_multiplier(interventions, ("pmtct",))

        mortality = self._mortality(state.society)
        places = art.places(float(infected.sum())) if art else 0.0
        infected, deaths, years = year_of_illness(course, infected, mortality, places)
        infected[EARLY, YOUNG] += caught
        # Those infected in the year, or born with HIV, have it for half of the year on average.
        years[EARLY, YOUNG] += caught / 2
        years[EARLY, CHILDREN] += passed_on / 2
        spared = people - deaths
        later, infected = aged(spared, mortality), aged(infected, mortality)
        later[CHILDREN] += born
        infected[EARLY, CHILDREN] += passed_on
        if art is not None:
            infected = course.enrolled(infected, art, closing=True)

        mean = (people + later) / 2
        lived = PersonYears(
            uninfected=float(mean.sum() - (state.infected.sum() + infected.sum()) / 2),
            with_hiv=course.table(years.sum(axis=1)),
            working_with_hiv=course.table(years[:, WORKING].sum(axis=1)),
            working=float(mean[WORKING].sum()),
            adults=float(mean[ADULTS].sum()),
            work_loss=given.work_loss,
        )
        flows = Flows(multipliers, caught, passed_on, mothers, born, deaths, float(spared @ mortality), lived)
        return later, infected, vaccination, flows

    def _outcome(self, state: State, flows: Flows, budget: Budget, interventions: Sequence[Intervention]) -> Outcome:
        given, society, shadow = self.parameters, state.society, state.shadow
        course = self._illness.course.under(of_kind(interventions, "art"))
        population, adults, workers = (float(society.people[ages].sum()) for ages in (slice(None), ADULTS, WORKING))
        at_work = participation(given, society.child_mortality, shadow.child_mortality)
        deaths = self._illness.deaths(flows.aids_deaths)
        courses = state.vaccination.courses * adults
        details = flows.multipliers | {
            "awareness": state.awareness,
            "child_mortality": society.child_mortality,
            "income": society.income,
            "food_spending": budget.food,
            "health_spending": budget.health,
            "other_spending": budget.other,
            "working_age": workers,
            "participation": at_work,
            "births": flows.births,
            "other_deaths": flows.other_deaths,
        }
        return Outcome(
            population=population,
            ratios=Ratios(
                float(population / shadow.people.sum()),
                float(workers / shadow.people[WORKING].sum()),
                float(at_work * productivity(flows.lived)),
            ),
            hiv_prevalence=state.prevalence,
            new_infections=float(flows.adult_infections + flows.infected_births),
            aids_deaths=deaths.total,
            life_years_lost=deaths.years_lost,
            reached=units_reached(interventions, flows.lived, mothers=flows.mothers, courses=courses),
            details={name: float(value) for name, value in details.items()},
            person_years=flows.lived,
            deaths=deaths,
            **stocks(course.table(state.infected.sum(axis=1))),
        )
