"""Birth cohorts by state of health, shared by the risk-group and age-structured engines.

People are an array of (stratum, row, age). The first rows are uninfected and the rest are the states of a `Course`.
A cell of age is as wide as a step of time, so ageing is exact. The sexes are pooled.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from epi.demography import ADULTS, AGES, CHILDREN, PUPILS, SURVEYED, WORKING, Array, Demography
from epi.interface import Intervention, Outcome, Ratios
from epi.parts.course import RESISTANT, Course
from epi.parts.effects import of_kind, risk_multiplier, units_reached

#: The uninfected. The first two rows can be infected; the safe never take a risk; the middle three had a vaccine.
SUSCEPTIBLE, VACCINE_LAPSED, PROTECTED, SAFE_VACCINATED, SAFE = range(5)
AT_RISK, UNSAFE, VACCINATED = slice(0, 2), slice(0, 3), slice(1, 4)
UNINFECTED, INFECTED = slice(0, 5), slice(5, None)

#: κ(a) is even over these exact ages and integrates to 1 (Almeder et al. 2004).
SCHOOL_AGES = (12, 17)
KINDS = frozenset({"std", "media", "school", "condoms", "art", "pmtct", "vaccine"})


class Flows(NamedTuple):
    """What happened in a period. Emigrants are counted with `other_deaths`."""

    new_infections: float
    aids_deaths: float
    life_years_lost: float
    births: float
    other_deaths: float
    births_to_mothers_with_hiv: float
    child_infections: float
    child_aids_deaths: float

    @classmethod
    def total(cls, parts: Sequence[Flows]) -> Flows:
        """The sum over periods or groups."""
        return cls(*(float(sum(column)) for column in zip(*parts, strict=True)))


@dataclass(frozen=True)
class Levers:
    """What programmes do during a step, other than through the risk of infection."""

    course: Course
    school: float = 0.0  # Ψ: a cohort leaves school with exp(−Ψ) of its susceptibles
    fertility: float = 1.0  # Θ
    birth_risk_left: float = 1.0

    @classmethod
    def of(cls, course: Course, interventions: Sequence[Intervention], fertility: float = 1.0) -> Levers:
        """The levers under these interventions. A school programme makes coverage × efficacy of a cohort safe."""
        school = -math.log(max(risk_multiplier(interventions, {"school"}), 1e-12))
        return cls(
            course.under(of_kind(interventions, "art")), school, fertility, risk_multiplier(interventions, {"pmtct"})
        )


def midway(by_age: Array) -> Array:
    """A rate as each cohort meets it in a step: the mean of its own cell and the next."""
    return (by_age + np.concatenate([by_age[..., 1:], by_age[..., -1:]], axis=-1)) / 2


class Cohorts:
    """A demography on a grid of `per_year` cells and steps a year.

    `entrants` (stratum, uninfected row) shares out the uninfected newborn.
    """

    def __init__(self, demography: Demography, entrants: Array, per_year: int = 1, emigration: float = 0.0) -> None:
        self.demography, self.entrants, self.per_year, self.step = demography, entrants, per_year, 1 / per_year
        self.ages = (np.arange(AGES * per_year) + 0.5) * self.step
        alive = np.exp(demography.mortality / 2 - demography.mortality.cumsum(1))
        sexes = alive / alive.sum(0)
        mortality = self.on_grid((sexes * demography.mortality).sum(0))
        self.women = self.on_grid(sexes[0])
        self.life_expectancy = midway(self.on_grid(midway((sexes * demography.life_expectancy).sum(0))))
        self.base = self.on_grid(demography.people.sum(0)) * self.step
        self.infant_survival = math.exp(-mortality[0] * self.step / 2)
        self.survival = np.exp(-midway(mortality) * self.step)
        self.survival[self.aged(SURVEYED)] *= (1 - emigration) ** self.step
        self.survival[-1] = 0
        self.school = ((self.ages > SCHOOL_AGES[0]) & (self.ages < SCHOOL_AGES[1])) / np.ptp(SCHOOL_AGES)
        self._half_survival, self._schooling = np.sqrt(self.survival), midway(self.school) * self.step
        self._fertility: dict[float, Array] = {}

    def on_grid(self, by_year_of_age: Array) -> Array:
        """Values by single year of age, repeated over the cells."""
        return np.repeat(by_year_of_age, self.per_year, axis=-1)

    def aged(self, years: slice) -> slice:
        """The cells of a range of ages."""
        return slice(years.start * self.per_year, years.stop and years.stop * self.per_year)

    def fertility(self, time: float) -> Array:
        """Births per person-year, by cell."""
        if time not in self._fertility:
            self._fertility[time] = self.women * self.on_grid(self.demography.fertility_in(time))
        return self._fertility[time]

    def _exposure(self, before: Array, after: Array, time: float) -> Array:
        """Births over a step at the fertility of the uninfected, by the trapezoid rule."""
        return (before @ self.fertility(time) + after @ self.fertility(time + self.step)) * self.step / 2

    def year_without_hiv(self, people: Array, year: int) -> Array:
        """The HIV-free twin, by cell, a year after `year`."""
        for index in range(self.per_year):
            later = np.append(0.0, (people * self.survival)[:-1])
            later[0] = self._exposure(people, later, year + index * self.step) * self.infant_survival
            people = later
        return people

    def advance(
        self, people: Array, time: float, hazard: Array, levers: Levers, head_start: float
    ) -> tuple[Array, Flows]:
        """One step from `time`: the `survivors`, and those born meanwhile."""
        course = levers.course
        later, caught, deaths = self.survivors(people, hazard, levers, head_start)
        # Each cell meets half of its other mortality before its AIDS deaths, and half after.
        by_cell = people.sum((0, 1))
        other_deaths = (by_cell + by_cell * self._half_survival - deaths) @ (1 - self._half_survival)

        mothers = levers.fertility * self._exposure(people, later, time).sum(0)
        exposed = mothers[INFECTED] @ course.fertility
        births = mothers[UNINFECTED].sum() + exposed
        infected = mothers[INFECTED] @ course.infected_births * levers.birth_risk_left
        surviving = infected * course.after(self.step / 2)[:-1] @ course.infants
        infant_deaths = infected - surviving.sum()
        later[:, UNINFECTED, 0] = self.infant_survival * (births - infected) * self.entrants
        later[:, INFECTED, 0] = self.infant_survival * self.entrants.sum(1, keepdims=True) * surviving
        other_deaths += (births - infant_deaths) * (1 - self.infant_survival)
        deaths[0] += infant_deaths
        return later, Flows(
            caught.sum() + infected, deaths.sum(), float(deaths @ self.life_expectancy), births, other_deaths,
            exposed, infected, deaths[self.aged(CHILDREN)].sum(),
        )  # fmt: skip

    def survivors(self, people: Array, hazard: Array, levers: Levers, head_start: float) -> tuple[Array, Array, Array]:
        """People a step on, the new infections, and AIDS deaths by cell, under a yearly `hazard` by stratum and cell.

        The newly infected have been so for `head_start` years when it ends. Other deaths and schooling act half before
        infection and half after, which keeps the step second order.
        """
        course = levers.course
        moving = people * self._half_survival
        self._teach(moving, levers.school / 2)
        caught = moving[:, AT_RISK] * -np.expm1(-hazard * self.step)[:, None]
        moving[:, AT_RISK] -= caught
        self._teach(moving, levers.school / 2)
        fate = course.after(self.step) @ moving[:, INFECTED]
        fate += self._first_states(people, course, head_start)[:, None] * caught.sum(1, keepdims=True)
        moving[:, INFECTED] = fate[:, :-1]
        later = np.empty_like(people)
        later[..., 0], later[..., 1:] = 0, (moving * self._half_survival)[..., :-1]
        return later, caught, fate[:, -1].sum(0)

    def _teach(self, people: Array, school: float) -> None:
        """Make pupils safe at the rate Ψκ(a) for a step, in place."""
        if school:
            made_safe = people[:, UNSAFE] * -np.expm1(-school * self._schooling)
            people[:, UNSAFE] -= made_safe
            people[:, SAFE] += made_safe[:, SUSCEPTIBLE]
            people[:, SAFE_VACCINATED] += made_safe[:, VACCINATED].sum(1)

    def _first_states(self, people: Array, course: Course, head_start: float) -> Array:
        """Where the newly infected are. Resistant strains are passed on in proportion to their infectiousness."""
        states = course.after(head_start)
        if not people[:, INFECTED.start + RESISTANT * len(course.stages) :].any():
            return states[:, 0]
        sources = people[:, INFECTED, self.aged(ADULTS)].sum((0, 2)) * course.infectiousness
        resistant = course.resistant_transmission * sources @ course.resistant / (sources.sum() or 1.0)
        return (1 - resistant) * states[:, 0] + resistant * states[:, RESISTANT * len(course.stages)]

    def vaccinate(self, people: Array, vaccine: Intervention | None, waning: float) -> tuple[Array, float]:
        """A year's waning, then courses to bring uninfected adults of each age up to coverage, and their number.

        A course protects fully with the chance `efficacy`, and otherwise not at all.
        """
        people = people.copy()
        people[:, VACCINE_LAPSED] += waning * people[:, PROTECTED]
        people[:, PROTECTED] *= 1 - waning
        if vaccine is None:
            return people, 0.0
        adults = people[..., self.aged(ADULTS)]
        waiting = adults[:, SUSCEPTIBLE] + adults[:, SAFE]
        courses = np.clip(vaccine.coverage * adults[:, UNINFECTED].sum(1) - adults[:, VACCINATED].sum(1), 0, waiting)
        share = np.divide(courses, waiting, out=np.zeros_like(courses), where=waiting > 0)
        adults[:, PROTECTED] += share * adults[:, SUSCEPTIBLE] * vaccine.efficacy
        adults[:, VACCINE_LAPSED] += share * adults[:, SUSCEPTIBLE] * (1 - vaccine.efficacy)
        adults[:, SAFE_VACCINATED] += share * adults[:, SAFE]
        adults[:, [SUSCEPTIBLE, SAFE]] *= 1 - share[:, None]
        return people, float(courses.sum())

    def reached(
        self, people: Array, course: Course, interventions: Sequence[Intervention], flows: Flows, courses: float
    ) -> dict[str, float]:
        """The units paid for in a year that ends with `people`."""
        if not interventions:
            return {}
        by_age = people.sum((0, 1))
        return units_reached(
            interventions,
            population=by_age.sum(),
            adults=by_age[self.aged(ADULTS)].sum(),
            pupils=by_age[self.aged(PUPILS)].sum(),
            mothers=flows.births_to_mothers_with_hiv,
            on_art=people[:, INFECTED].sum((0, 2)) @ course.counted["on_art"],
            courses=courses,
        )

    def prevalence(self, people: Array, ages: slice = SURVEYED) -> float:
        """The share infected at these ages."""
        within = people[..., self.aged(ages)]
        return float(within[..., INFECTED, :].sum() / (within.sum() or 1.0))

    def ratios(self, people: Array, twin: Array, course: Course) -> Ratios:
        """People (row, cell) against their twin, to 12 places so that the order of summation leaves no trace."""
        workers = people[:, self.aged(WORKING)].sum(1)
        lost = workers[INFECTED] @ (1 - course.output) / workers.sum()
        ratios = people.sum() / twin.sum(), workers.sum() / twin[self.aged(WORKING)].sum(), 1 - lost
        return Ratios(*(round(float(ratio), 12) for ratio in ratios))

    def outcome(self, people: Array, twin: Array, course: Course, flows: Flows) -> Outcome:
        """The year's outcomes for people (row, cell)."""
        infected = people[INFECTED].sum(1)
        details = flows._asdict() | {
            "adults": float(people[:, self.aged(SURVEYED)].sum()),
            "children_with_hiv": float(people[INFECTED, self.aged(CHILDREN)].sum()),
            "resistant": float(infected @ course.resistant),
        }
        counts = {name: float(infected @ weights) for name, weights in course.counted.items()}
        counts |= {name: details.pop(name) for name in ("new_infections", "aids_deaths", "life_years_lost")}
        return Outcome(
            float(people.sum()), self.ratios(people, twin, course), self.prevalence(people), float(infected.sum()),
            reached={}, groups={}, details=details, **counts,
        )  # fmt: skip
