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

from epi.counts import PersonYears
from epi.demography import ADULTS, AGES, CHILDREN, PUPILS, SURVEYED, WORKING, Array, Demography
from epi.interface import Intervention
from epi.parts.ageing import a_cell_older, midway
from epi.parts.course import Course
from epi.parts.effects import of_kind, risk_multiplier
from epi.parts.treatment import RESISTANT, Passage

#: The uninfected. The first two rows can be infected; the safe never take a risk; the middle three had a vaccine.
SUSCEPTIBLE, VACCINE_LAPSED, PROTECTED, SAFE_VACCINATED, SAFE = range(5)
AT_RISK, UNSAFE, VACCINATED = slice(0, 2), slice(0, 3), slice(1, 4)
UNINFECTED, INFECTED = slice(0, 5), slice(5, None)

#: κ(a) is even over these exact ages and integrates to 1 (Almeder et al. 2004).
SCHOOL_AGES = (12, 17)
KINDS = frozenset({"std", "media", "school", "condoms", "art", "pmtct", "vaccine"})


def pooled(strata: Array) -> Array:
    """The sum over the first axis, as a new array. For one or two strata this is several times as quick as `sum`."""
    if len(strata) == 2:
        return strata[0] + strata[1]
    return strata[0].copy() if len(strata) == 1 else strata.sum(0)


class Flows(NamedTuple):
    """What happened in a period. Emigrants are counted with `other_deaths`."""

    new_infections: float
    births: float
    other_deaths: float
    births_to_mothers_with_hiv: float
    child_infections: float
    deaths: Array  # from AIDS, by the cell in which the step began
    infected_years: Array  # by (state of the course, all ages or working ages)

    @property
    def aids_deaths(self) -> float:
        """At all ages."""
        return float(self.deaths.sum())

    @classmethod
    def total(cls, parts: Sequence[Flows]) -> Flows:
        """The sum over periods or groups."""
        if len(parts) == 1:
            return parts[0]
        return cls(*(sum(column[1:], column[0]) for column in zip(*parts, strict=True)))


class Bands(NamedTuple):
    """People in the ranges of age that are reported."""

    everyone: float
    working: float
    adults: float
    pupils: float
    surveyed: float
    children: float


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
        self._half_dying, self._newborn = 1 - self._half_survival, self.infant_survival * entrants
        self._newborn_by_stratum = self._newborn.sum(1, keepdims=True)
        #: 1 in the cells (rows) of each of the `Bands`.
        self._bands = np.zeros((len(self.ages), len(Bands._fields)))
        for column, years in enumerate((slice(0, None), WORKING, ADULTS, PUPILS, SURVEYED, CHILDREN)):
            self._bands[self.aged(years), column] = 1
        self._adult = self._bands[:, 2].copy()
        self._twins: dict[tuple[int, int], Array] = {}
        self._bands_midway = midway(self._bands[:, :2].T).T.copy()
        self._bands_lived = self._half_survival[:, None] * self._bands_midway

    def on_grid(self, by_year_of_age: Array) -> Array:
        """Values by single year of age, repeated over the cells."""
        return by_year_of_age if self.per_year == 1 else by_year_of_age.repeat(self.per_year, axis=-1)

    def aged(self, years: slice) -> slice:
        """The cells of a range of ages."""
        return slice(years.start * self.per_year, years.stop and years.stop * self.per_year)

    def banded(self, by_cell: Array) -> Bands:
        """People by cell, added up by range of age."""
        return Bands(*by_cell.dot(self._bands).tolist())

    def fertility(self, time: float) -> Array:
        """Births per person-year, by cell."""
        if time not in self._fertility:
            self._fertility[time] = self.women * self.on_grid(self.demography.fertility_in(time))
        return self._fertility[time]

    def _exposure(self, before: Array, after: Array, time: float) -> Array:
        """Births over a step at the fertility of the uninfected, by the trapezoid rule."""
        return (before.dot(self.fertility(time)) + after.dot(self.fertility(time + self.step))) * (self.step / 2)

    def twin(self, base_year: int, year: int) -> Array:
        """The HIV-free population, by cell. It is the same in every scenario, so each year is worked out once."""
        known = next((when for when in range(year, base_year, -1) if (base_year, when) in self._twins), base_year)
        people = self._twins.get((base_year, known), self.base)
        for begun in range(known, year):
            for index in range(self.per_year):
                later = a_cell_older(people, self.survival)
                later[0] = self._exposure(people, later, begun + index * self.step) * self.infant_survival
                people = later
            self._twins[base_year, begun + 1] = people
        return people

    def passage(self, infected: Array, course: Course, places: float) -> Passage:
        """A step of illness for those who share `places` on ART. It acts between two halves of other mortality."""
        if not places:
            return course.untreated_passage(self.step)
        by_state = (infected.reshape(-1, infected.shape[-1]) @ self._half_survival).reshape(-1, course.size).sum(0)
        return course.passage(by_state, places, self.step)

    def advance(
        self, people: Array, time: float, hazard: Array, levers: Levers, head_start: float, passage: Passage
    ) -> tuple[Array, Flows]:
        """One step from `time`: the `survivors`, and those born meanwhile."""
        course = levers.course
        later, caught, deaths = self.survivors(people, hazard, levers, head_start, passage)
        # Each cell meets half of its other mortality before its AIDS deaths, and half after.
        by_row = pooled(people)
        by_cell = by_row.sum(0)
        other_deaths = (by_cell + by_cell * self._half_survival - deaths).dot(self._half_dying)

        mothers = levers.fertility * self._exposure(by_row, pooled(later), time)
        exposed = mothers[INFECTED].dot(course.fertility)
        births = sum(mothers[UNINFECTED].tolist()) + exposed
        infected = mothers[INFECTED].dot(course.infected_births) * levers.birth_risk_left
        surviving = infected * course.infants_after(self.step / 2)
        infant_deaths = infected - sum(surviving.tolist())
        later[:, UNINFECTED, 0] = (births - infected) * self._newborn
        later[:, INFECTED, 0] = self._newborn_by_stratum * surviving
        other_deaths += (births - infant_deaths) * (1 - self.infant_survival)
        deaths[0] += infant_deaths

        # Those infected in the step, or born with HIV, have it for half of the step on average.
        years = passage.years.dot(by_row[INFECTED].dot(self._bands_lived))
        years[0] += caught.dot(self._bands_midway) * (self.step / 2)
        years[:, 0] += (infected * course.infants + surviving) * (self.step / 4)
        return later, Flows(
            new_infections=float(caught.sum() + infected),
            births=float(births),
            other_deaths=float(other_deaths),
            births_to_mothers_with_hiv=float(exposed),
            child_infections=float(infected),
            deaths=deaths,
            infected_years=years,
        )

    def survivors(
        self, people: Array, hazard: Array, levers: Levers, head_start: float, passage: Passage
    ) -> tuple[Array, Array, Array]:
        """People a step on, and new infections and AIDS deaths by cell, under a yearly `hazard` by stratum and cell.

        The newly infected have been so for `head_start` years when it ends. Other deaths and schooling act half before
        infection and half after, which keeps the step second order.
        """
        course = levers.course
        moving = people * self._half_survival
        self._teach(moving, levers.school / 2)
        caught = moving[:, AT_RISK] * -np.expm1(hazard * -self.step)[:, None]
        moving[:, AT_RISK] -= caught
        self._teach(moving, levers.school / 2)
        fate = passage.moves @ moving[:, INFECTED]
        cases = caught[:, SUSCEPTIBLE] + caught[:, VACCINE_LAPSED]
        fate += self._first_states(people, course, head_start)[:, None] * cases[:, None]
        moving[:, INFECTED] = fate[:, :-1]
        return a_cell_older(moving, self._half_survival), pooled(cases), pooled(fate[:, -1])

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
        sources = pooled(people @ self._adult)[INFECTED] * course.infectiousness
        resistant = course.resistant_transmission * sources.dot(course.resistant)
        if not resistant:
            return states[:, 0]
        share = resistant / sources.sum()
        return (1 - share) * states[:, 0] + share * states[:, RESISTANT * len(course.stages)]

    def vaccinate(self, people: Array, vaccine: Intervention | None, waning: float) -> tuple[Array, float]:
        """A year's waning, then courses to bring uninfected adults of each age up to coverage, and their number.

        A course protects fully with the chance `efficacy`, and otherwise not at all.
        """
        if vaccine is None and not waning:
            return people, 0.0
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

    def person_years(self, before: Array, after: Array, course: Course, flows: Flows) -> PersonYears:
        """The time lived in a year that took people (stratum, row, cell) from `before` to `after`."""
        mean = pooled(before + after).dot(self._bands) / 2  # (row, band)
        lived = Bands(*mean.sum(0).tolist())
        with_hiv = course.table(flows.infected_years)
        return PersonYears(
            uninfected=sum(mean[UNINFECTED, 0].tolist()),
            with_hiv=with_hiv[..., 0],
            working_with_hiv=with_hiv[..., 1],
            working=lived.working,
            adults=lived.adults,
            pupils=lived.pupils,
            work_loss=course.work_loss,
            care_from=course.care_from,
        )

    def prevalence(self, people: Array, ages: slice = SURVEYED) -> float:
        """The share infected at these ages."""
        by_row = people[..., self.aged(ages)].sum(-1)
        return float(by_row[..., INFECTED].sum() / (by_row.sum() or 1.0))
