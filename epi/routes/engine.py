"""Team 787 (2006): infections by route, each followed by death a fixed number of years later."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from epi.base import BundledEngine, Prior
from epi.counts import AIDS, EARLY, SYMPTOMATIC
from epi.demography import ADULTS, SURVEYED, WORKING, Array
from epi.errors import EpidemicError
from epi.interface import Intervention, Outcome, Signals
from epi.parts.ageing import a_cell_older
from epi.parts.annual_care import AnnualCourse
from epi.parts.base_year import with_past_years
from epi.parts.effects import of_kind, risk_multiplier
from epi.parts.treatment import RESISTANT
from epi.programmes import refuse_unhandled
from epi.routes.parameters import RoutesParameters
from epi.routes.start import cases_by_group, highest_prevalence, years_infected
from epi.routes.state import MID_AGES, Flows, State, outcome, person_years
from epi.routes.transmission import SEX, WOMEN, chances, forces, group_shares, unprotected_acts

#: The share of a year that people of each age spend at working age.
_AT_WORK = np.clip(np.minimum(MID_AGES[0] + 1 - WORKING.start, WORKING.stop - MID_AGES[0]), 0, 1)
#: 1 at the ages that catch and pass on HIV.
_SURVEYED = ((MID_AGES[0] > SURVEYED.start) & (MID_AGES[0] < SURVEYED.stop)).astype(float)


class RoutesEngine(BundledEngine[RoutesParameters]):
    """HIV spread by heterosexual sex, sex between men, shared needles and birth."""

    name = "routes"
    handles = frozenset({"std", "media", "condoms", "art", "pmtct", "vaccine"})
    keeps_places = True
    small_states = True
    parameter_type = RoutesParameters

    def priors(self) -> Mapping[str, Prior]:
        """The start, the risk on each route in use, and the path of condom use."""
        given = self.parameters
        ceiling = min(0.6, 0.99 * highest_prevalence(given, self._base_people()[:, SURVEYED].sum(axis=1)))
        priors = {
            "initial_prevalence": Prior(2.0, 1e-6, ceiling),
            "risk_to_women": Prior(0.7, 1e-5, 0.02),
            "final_condom_use": Prior(0.7, 0.01, 0.99),
            "condom_years": Prior(0.7, 1.0, 50.0),
        }
        if given.msm_share:
            priors["risk_between_men"] = Prior(0.7, 1e-5, 0.02)
        if given.injecting_share:
            priors["injections_per_year"] = Prior(0.7, 1.0, 2000.0)
        return priors

    def start(self, year: int) -> tuple[State, Outcome]:
        """The base year, with flows that continue the past implied by its transmission."""
        given, people = self.parameters, self._base_people()
        adults = people[:, SURVEYED].sum(axis=1)
        if given.initial_prevalence > (ceiling := highest_prevalence(given, adults)):
            raise EpidemicError(
                f"Routes engine: an initial_prevalence above {ceiling:.3g} gives one group more cases than people. "
                "Lower it or that group's share of cases, or enlarge the group."
            )
        cases = given.initial_prevalence * adults.sum() * cases_by_group(given, adults)
        prevalence = np.divide(cases, adults, out=np.zeros_like(cases), where=adults > 0)
        hazards = forces(given, unprotected_acts(given, 0, ()), adults, cases[None], cases[None])
        by_route = chances(hazards)[:, 0] * (adults - cases)
        pairs = zip(cases, by_route.sum(axis=0), strict=True)
        history = np.array([years_infected(old, new, given.survival_years) for old, new in pairs]).T  # (stage, group)

        infected = np.zeros((self._course.size, *people.shape))
        infected[: given.survival_years, :, SURVEYED] = (history * prevalence)[..., None] * people[:, SURVEYED]
        fertility = self.demography.fertility_in(year)
        mothers, births = WOMEN @ infected.sum(axis=0) @ fertility, WOMEN @ people @ fertility
        for age in range(min(given.survival_years, SURVEYED.start)):
            earlier = min(1.0, history[age, 0] / history[0, 0])
            infected[age, :, age] = earlier * given.risk_at_birth * mothers / births * people[:, age]

        routes = by_route.sum(axis=1) / (by_route.sum() or 1.0) * (history[0] @ cases)
        deaths = infected[given.survival_years - 1] * (history[1] / history[0])[:, None]
        state = State(people - infected.sum(axis=0), infected, people, infected.sum(axis=0))
        other_deaths = (people * -np.expm1(-self.demography.mortality[SEX])).sum()
        flows = Flows(routes, given.risk_at_birth * mothers, mothers, deaths, births, other_deaths)
        following = self.step(state, year + 1, (), Signals())[1]
        return state, with_past_years(outcome(self.demography, self._course, state, year, flows, ()), following)

    def step(
        self, state: State, year: int, interventions: Sequence[Intervention], signals: Signals
    ) -> tuple[State, Outcome]:
        """Infect, progress, age and give birth, in that order. The economy has no effect."""
        refuse_unhandled(self, interventions)
        given, art = self.parameters, of_kind(interventions, "art")
        if art and given.paper_art:  # poor adherence breeds resistance, and does no other harm
            course = self._course.under(art, taking=1 - art.dropout / 2)
        else:
            course = self._course.under(art)
        infected = self._enrolled(state.infected, art)
        of_age = state.people.sum(axis=0)[ADULTS.start - 1 :]
        newcomers = of_age[0] / (of_age.sum() or 1.0)
        vaccination = state.vaccination.advanced(of_kind(interventions, "vaccine"), newcomers)

        strains = np.array([1 - course.resistant, course.resistant])
        infectious = strains * (1 - course.efficacy * course.suppressed)  # (strain, state)
        cautious = 1 - given.art_caution * course.taking * course.on_art
        carriers, adults = infected @ _SURVEYED, state.people @ _SURVEYED
        acts = unprotected_acts(given, state.elapsed + 1, interventions)
        hazards = forces(given, acts, adults, infectious * cautious @ carriers, infectious @ carriers)
        chance = chances(hazards) * (1 - vaccination.protection)
        caught = chance.sum(axis=0)[..., None] * (state.uninfected * _SURVEYED)  # (strain, group, age)
        by_route = chance.sum(axis=1) @ (state.uninfected @ _SURVEYED)

        infected, aids_deaths, years = self._progress(course, infected, art)
        first_states = slice(0, None, RESISTANT * given.survival_years)  # untreated, with each strain
        infected[first_states] += caught
        new_cases = caught.sum(axis=0)
        other_deaths = float(np.vdot(state.people - aids_deaths, 1 - self._survival))
        uninfected = a_cell_older(np.maximum(state.uninfected - new_cases, 0), self._survival)
        infected, twin = a_cell_older(infected, self._survival), a_cell_older(state.twin, self._survival)

        births, twin_births, mothers = self._births(uninfected, infected, twin, year)
        passed_on = given.risk_at_birth * infectious @ mothers * risk_multiplier(interventions, ("pmtct",))
        newborn = group_shares(given) / 2
        infected[first_states, :, 0] = passed_on[:, None] * newborn
        uninfected[:, 0], twin[:, 0] = max(births - passed_on.sum(), 0) * newborn, twin_births * newborn
        if art is not None:
            infected = self._enrolled(infected, art, closing=True)
        after = State(uninfected, infected, twin, infected.sum(axis=0), state.elapsed + 1, vaccination)

        # Those infected in the year, or born with HIV, have it for half of the year on average.
        years[0] += (new_cases.sum() + passed_on.sum()) / 2, new_cases.sum(axis=0) @ _AT_WORK / 2
        lived = person_years(state, after, course.table(years), given.work_loss)
        flows = Flows(by_route, passed_on.sum(), mothers.sum(), aids_deaths, births, other_deaths, lived)
        return after, outcome(self.demography, course, after, year, flows, interventions)

    @cached_property
    def _course(self) -> AnnualCourse:
        """A stage for each year of survival. The last is AIDS, and the two before it are symptomatic."""
        given = self.parameters
        return AnnualCourse(
            speeds=np.ones((1, given.survival_years)),
            stage_of_illness=(EARLY,) * (given.survival_years - 3) + (SYMPTOMATIC, SYMPTOMATIC, AIDS),
            progression=given.art_progression,
            mutation=given.mutation_chance,
            reach=1.0 if given.paper_art else given.art_reach,
            steps=given.steps_per_year,
        )

    @cached_property
    def _survival(self) -> Array:
        """The chance of escaping other deaths for a year, by (group, age)."""
        survival = np.exp(-self.demography.mortality[SEX])
        survival[:, -1] = 0
        return survival

    @cached_property
    def _midyear(self) -> Array:
        """The share that escapes them for half a year, and that share at working age, by (group and age, 2)."""
        alive = (1 + self._survival) / 2
        return np.column_stack([alive.ravel(), (alive * _AT_WORK).ravel()])

    def _base_people(self) -> Array:
        return self.demography.people[SEX] * group_shares(self.parameters)[:, None]

    def _enrolled(self, infected: Array, art: Intervention | None, closing: bool = False) -> Array:
        """People once ART's places are filled. In the paper nobody keeps a place: all are shared out afresh."""
        by_state = infected.reshape(len(infected), -1)
        if self.parameters.paper_art:
            by_state = self._course.enrolled(by_state, None)
        return self._course.enrolled(by_state, art, closing).reshape(infected.shape)

    def _progress(self, course: AnnualCourse, infected: Array, art: Intervention | None) -> tuple[Array, Array, Array]:
        """The infected a year on, their AIDS deaths, and their years by (state, all ages or working ages).

        Without ART, deaths(t) = newInfections(t − averageDeath).
        """
        by_state = infected.reshape(course.size, -1)
        midyear = by_state @ self._midyear
        kept_full = art.places(float(by_state.sum())) if art and not self.parameters.paper_art else 0.0
        passage = course.passage(midyear[:, 0], kept_full)
        fate = (passage.moves @ by_state).reshape(-1, *infected.shape[1:])
        return fate[:-1], fate[-1].copy(), passage.years @ midyear

    def _births(self, uninfected: Array, infected: Array, twin: Array, year: int) -> tuple[float, float, Array]:
        """All births, the twin's, and those to women with HIV by state. HIV does not change fertility."""
        fertility = (WOMEN[:, None] * self.demography.fertility_in(year)).ravel()
        mothers, twin_births = infected.reshape(len(infected), -1) @ fertility, twin.ravel() @ fertility
        births = uninfected.ravel() @ fertility + mothers.sum()
        if self.parameters.fixed_births and births:
            return twin_births, twin_births, mothers * twin_births / births
        return births, twin_births, mothers
