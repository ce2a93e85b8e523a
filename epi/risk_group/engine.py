"""Dixon et al.'s difference equations, applied to each birth cohort."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from epi.base import BundledEngine, Prior
from epi.burden import units_reached
from epi.demography import AGES, SURVEYED, WORKING, Array, Demography
from epi.interface import Intervention, Outcome, Signals
from epi.parts import cohort_outcomes
from epi.parts.cohorts import INFECTED, KINDS, SUSCEPTIBLE, UNINFECTED, Cohorts, Flows, Levers, pooled
from epi.parts.course import Course
from epi.parts.effects import of_kind, risk_multiplier
from epi.parts.seeding import seed
from epi.parts.traits import BEHAVIOUR_PRIORS
from epi.parts.treatment import Passage
from epi.programmes import DEFAULTS, refuse_unhandled
from epi.risk_group.parameters import Group, RiskGroupParameters


@dataclass(frozen=True, eq=False)
class State:
    """People by (group, risk, row, age), each group's last vaccine's waning, and whether anyone may be on ART."""

    people: Array
    year: int
    base_year: int
    waning: tuple[float, ...]
    treated: bool = True


class GroupYear(NamedTuple):
    """What a year brought to one group, whose people are by (risk, row, age)."""

    course: Course
    interventions: Sequence[Intervention]
    before: Array
    after: Array
    flows: Flows
    courses: float  # of vaccine


class RiskGroupEngine(BundledEngine[RiskGroupParameters]):
    """High- and low-risk adults who infect each other.

    S(t+1) = S (1 − λs)(1 − π)(1 − γ) + C and I(t+1) = I (1 − λi)(1 − π) + S (1 − λs)(1 − π) γ, at ages 15-49. The
    entrants C are the children who turn 15, and those who turn 50 leave as emigrants do.
    """

    name = "risk-group"
    handles = KINDS
    keeps_places = True
    small_states = True
    parameter_type = RiskGroupParameters

    def __init__(self, demography: Demography, parameters: RiskGroupParameters | None = None) -> None:
        super().__init__(demography, parameters)
        given = self.parameters
        self._groups = given.groups or {"everyone": Group(share=1)}
        shares = np.array([group.share for group in self._groups.values()])
        self._shares = shares / shares.sum()
        entrants = np.zeros((2, UNINFECTED.stop))
        entrants[:, SUSCEPTIBLE] = given.high_risk_share, 1 - given.high_risk_share
        self._cohorts = Cohorts(demography, entrants, emigration=given.emigration)
        self._course = given.infection().shared()
        self._by_age = np.zeros(AGES)
        self._by_age[WORKING] = given.older_risk
        self._by_age[SURVEYED] = 1
        self._surveyed = (self._cohorts.ages > SURVEYED.start) * (self._cohorts.ages < SURVEYED.stop) * 1.0
        partners = np.array([group.partners for group in self._groups.values()])
        offered = self._shares * partners
        mixing = given.mixing_within * np.eye(len(offered)) + (1 - given.mixing_within) * offered / offered.sum()
        self._contact = (partners[:, None] * mixing)[:, :, None, None] * given.contact

    @property
    def groups(self) -> tuple[str, ...]:
        return tuple(self.parameters.groups)

    def priors(self) -> Mapping[str, Prior]:
        return {
            "initial_prevalence": Prior(2.0, 1e-5, 0.6),
            "high_risk_share": Prior(0.7, 0.002, 0.9),
            "partners_high": Prior(0.7, 0.05, 40.0),
            "partners_mixed": Prior(1.0, 1e-4, 5.0),
            "partners_low": Prior(0.7, 0.01, 8.0),
        } | (BEHAVIOUR_PRIORS if self.parameters.behaviour_change else {})

    def start(self, year: int) -> tuple[State, Outcome]:
        state = self._seeded(year)
        following, happened = self._year(state, year, [])
        second = self.step(following, year + 2, [], Signals())[1]
        base, first = self._outcome(state, happened), self._outcome(following, happened)
        return state, cohort_outcomes.traced_back(base, first, second)

    def _seeded(self, year: int) -> State:
        cohorts, count = self._cohorts, len(self._groups)
        healthy = np.kron(self._shares[:, None], cohorts.entrants)[..., None] * cohorts.base
        # Two generations of spread set how much more of the high-risk group is infected.
        spread = self.parameters.contact @ self.parameters.contact.sum(1) + 1e-9
        relative = np.kron([group.prevalence for group in self._groups.values()], spread / spread.sum())

        def by_group(people: Array) -> Array:
            return people.reshape(count, 2, -1, AGES)

        def hazard(people: Array) -> Array:
            return self._hazard(by_group(people), [self._course] * count, [[]] * count).reshape(-1, AGES)

        risk = np.outer(relative, self._by_age)
        people = by_group(seed(cohorts, self._course, year, healthy, self.parameters.initial_prevalence, risk, hazard))
        return State(people, year, year, (0.0,) * count, treated=False)

    def step(
        self, state: State, year: int, interventions: Sequence[Intervention], signals: Signals
    ) -> tuple[State, Outcome]:
        refuse_unhandled(self, interventions)
        state, happened = self._year(state, year - 1, interventions)
        return state, self._outcome(state, happened)

    def prevalences(self, first: int, years: Iterable[Sequence[Intervention]]) -> list[float]:
        """Prevalence in the base year and under each later year's interventions. It is all that a fit needs."""
        states = [self._seeded(first)]
        for year, interventions in enumerate(years, first):
            states.append(self._year(states[-1], year, interventions)[0])
        return [self._cohorts.prevalence(state.people) for state in states]

    def _year(self, state: State, year: int, interventions: Sequence[Intervention]) -> tuple[State, list[GroupYear]]:
        """The twelve months from the middle of `year`."""
        cohorts, given = self._cohorts, self.parameters
        felt = [[item for item in interventions if name in (item.target or self._groups)] for name in self._groups]
        levers = [Levers.of(self._course, items) for items in felt]
        vaccines = [of_kind(items, "vaccine") for items in felt]
        waning = tuple(new.waning if new else old for new, old in zip(vaccines, state.waning, strict=True))
        clinics: dict[Intervention | None, list[int]] = defaultdict(list)  # the groups under each ART programme
        for group, items in enumerate(felt):
            clinics[of_kind(items, "art")].append(group)

        treated = any(clinics)
        if treated or state.treated:
            people, passages = self._opened(state.people, clinics)
        else:
            people, passages = state.people, dict.fromkeys(clinics[None], self._course.untreated_passage(1.0))
        hazard = self._hazard(people, [lever.course for lever in levers], felt)
        if given.behaviour_change:
            hazard *= given.risk_after(year - state.base_year)
        # In the paper nobody dies in the year of infection. Stages date infection from the middle of the year.
        head_start, happened = 0.5 * given.stages, []
        for group, lever in enumerate(levers):
            before, courses = cohorts.vaccinate(people[group], vaccines[group], waning[group])
            after, flows = cohorts.advance(before, year, hazard[group], lever, head_start, passages[group])
            happened.append(GroupYear(lever.course, felt[group], before, after, flows, courses))
        people = np.array([group.after for group in happened])
        for art, covered in clinics.items():
            if art is not None:
                people[covered, :, INFECTED] = self._course.enrolled(people[covered, :, INFECTED], art, closing=True)
        return State(people, year + 1, state.base_year, waning, treated), happened

    def _opened(
        self, people: Array, clinics: Mapping[Intervention | None, list[int]]
    ) -> tuple[Array, dict[int, Passage]]:
        """People once each ART programme has filled its places from all the groups that it covers, and their year."""
        people = people.copy()
        passages: dict[int, Passage] = {}
        for art, covered in clinics.items():
            course = self._course.under(art)
            people[covered, :, INFECTED] = infected = course.enrolled(people[covered, :, INFECTED], art)
            places = art.places(float(infected.sum())) if art else 0.0
            passages |= dict.fromkeys(covered, self._cohorts.passage(infected, course, places))
        return people, passages

    def _hazard(self, people: Array, courses: Sequence[Course], felt: Sequence[Sequence[Intervention]]) -> Array:
        """Σ μβρ over the partner's group and risk, by (group, risk, age), so that γ = 1 − exp(−hazard).

        A partnership between groups gets the mean of the two groups' protection.
        """
        adults = people @ self._surveyed
        infectious = np.array(
            [rows[:, INFECTED].dot(course.infectiousness) for rows, course in zip(adults, courses, strict=True)]
        )
        contact = self._contact
        if any(felt):
            left = np.array([self._risk_left(items) for items in felt])
            contact = contact * (left[:, None] + left[None]) / 2
        prevalence = infectious / np.maximum(adults.sum(-1), 1e-300)
        return np.einsum("ghrs,hs->gr", contact, prevalence)[..., None] * self._by_age

    def _risk_left(self, interventions: Sequence[Intervention]) -> list[list[float]]:
        """The share of μβ that programmes leave. STD treatment gives the paper's cuts at the trial's efficacy."""
        high = other = risk_multiplier(interventions, {"media", "condoms"})
        if std := of_kind(interventions, "std"):
            strength = std.efficacy / DEFAULTS["std"].efficacy
            high *= 1 - std.coverage * min(self.parameters.std_cut_high * strength, 1)
            other *= 1 - std.coverage * min(self.parameters.std_cut_other * strength, 1)
        return [[high, other], [other, other]]

    def _outcome(self, state: State, happened: Sequence[GroupYear]) -> Outcome:
        cohorts, by_group = self._cohorts, pooled(state.people.swapaxes(0, 1))  # (group, row, age)
        tables = [year.course.table(rows[INFECTED].sum(1)) for year, rows in zip(happened, by_group, strict=True)]
        twin = cohorts.twin(state.base_year, state.year)
        lived = [cohorts.person_years(year.before, year.after, year.course, year.flows) for year in happened]
        reached: dict[str, float] = defaultdict(float)
        for year, years in zip(happened, lived, strict=True):
            mothers = year.flows.births_to_mothers_with_hiv
            for name, units in units_reached(year.interventions, years, mothers=mothers, courses=year.courses).items():
                reached[name] += units
        by_risk = pooled(state.people @ self._surveyed).tolist()  # adults in each row
        high, low = (sum(adults[INFECTED]) / max(sum(adults), 1e-300) for adults in by_risk)
        details = {"high_risk_prevalence": high, "low_risk_prevalence": low}
        groups, cases = {}, {}
        for index, name in enumerate(self.groups):
            people, its_twin = cohorts.banded(by_group[index].sum(0)), cohorts.banded(twin * self._shares[index])
            groups[name] = cohort_outcomes.ratios(people, its_twin, lived[index])
            cases[name] = float(tables[index].sum())
            details[f"prevalence_{name}"] = cohorts.prevalence(by_group[index])
        return cohort_outcomes.outcome(
            cohorts,
            self._course,
            pooled(by_group),
            twin,
            flows=Flows.total([year.flows for year in happened]),
            lived=sum(lived[1:], lived[0]),
            with_hiv=sum(tables[1:], tables[0]),
            details=details,
            reached=dict(reached),
            groups=groups,
            hiv_by_group=cases,
        )
