"""Team 787 (2006): infections by route, each followed by death a fixed number of years later."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from epi.base import BundledEngine, Prior
from epi.demography import ADULTS, SURVEYED, WORKING, Array
from epi.errors import EpidemicError
from epi.interface import Intervention, Outcome, Ratios, Signals
from epi.parts.annual_care import Vaccination, share_on_art
from epi.parts.effects import of_kind, risk_multiplier, units_reached
from epi.programmes import refuse_unhandled
from epi.routes.parameters import RoutesParameters
from epi.routes.start import cases_by_group, highest_prevalence, years_infected
from epi.routes.transmission import ROUTES, SEX, WOMEN, chances, forces, group_shares, unprotected_acts

ORDINARY, RESISTANT = 0, 1
#: The last year before death is AIDS, and the two before it are symptomatic.
SYMPTOMATIC, AIDS = slice(-3, -1), -1


@dataclass(frozen=True, eq=False)
class State:
    """People by (group, age). The infected are by (strain, stage, group, age), and a stage is a year untreated."""

    uninfected: Array
    infected: Array
    twin: Array
    elapsed: int = 0
    vaccination: Vaccination = Vaccination()  # noqa: RUF009


@dataclass(frozen=True, eq=False)
class Flows:
    """A year's events."""

    by_route: Array  # adults' infections
    infected_births: float
    mothers: float  # births to women with HIV
    aids_deaths: Array  # (group, age)
    births: float
    other_deaths: float


class RoutesEngine(BundledEngine[RoutesParameters]):
    """HIV spread by heterosexual sex, sex between men, shared needles and birth."""

    name = "routes"
    handles = frozenset({"std", "media", "condoms", "art", "pmtct", "vaccine"})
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

        infected = np.zeros((2, given.survival_years, *people.shape))
        infected[ORDINARY, :, :, SURVEYED] = (history * prevalence)[..., None] * people[:, SURVEYED]
        fertility = self.demography.fertility_in(year)
        mothers, births = WOMEN @ infected.sum(axis=(0, 1)) @ fertility, WOMEN @ people @ fertility
        for age in range(min(given.survival_years, SURVEYED.start)):
            earlier = min(1.0, history[age, 0] / history[0, 0])
            infected[ORDINARY, age, :, age] = earlier * given.risk_at_birth * mothers / births * people[:, age]

        routes = by_route.sum(axis=1) / (by_route.sum() or 1.0) * (history[0] @ cases)
        deaths = infected[ORDINARY, AIDS] * (history[1] / history[0])[:, None]
        state = State(people - infected.sum(axis=(0, 1)), infected, people)
        other_deaths = (people * -np.expm1(-self.demography.mortality[SEX])).sum()
        flows = Flows(routes, given.risk_at_birth * mothers, mothers, deaths, births, other_deaths)
        return state, self._outcome(state, year, flows, ())

    def step(
        self, state: State, year: int, interventions: Sequence[Intervention], signals: Signals
    ) -> tuple[State, Outcome]:
        """Infect, progress, age and give birth, in that order. The economy has no effect."""
        refuse_unhandled(self, interventions)
        given, art = self.parameters, of_kind(interventions, "art")
        treated = share_on_art(art, state.infected.sum(axis=(0, 2, 3)))
        infectious = 1 - np.outer([art.efficacy if art else 0.0, 0.0], treated)  # (strain, stage)
        people = state.uninfected + state.infected.sum(axis=(0, 1))
        newcomers = people[:, ADULTS.start - 1].sum() / people[:, ADULTS.start - 1 :].sum()
        vaccination = state.vaccination.advanced(of_kind(interventions, "vaccine"), newcomers)

        carriers = state.infected[..., SURVEYED].sum(axis=3) * infectious[..., None]
        by_sex = (1 - given.art_caution * treated) @ carriers
        acts = unprotected_acts(given, state.elapsed + 1, interventions)
        hazards = forces(given, acts, people[:, SURVEYED].sum(axis=1), by_sex, carriers.sum(axis=1))
        chance = chances(hazards) * (1 - vaccination.protection)
        caught = chance.sum(axis=0)[..., None] * state.uninfected[:, SURVEYED]  # (strain, group, age)

        infected, aids_deaths = self._progress(state.infected, treated, art.adherence if art else 1.0)
        infected[:, 0, :, SURVEYED] += caught
        uninfected = state.uninfected.copy()
        uninfected[:, SURVEYED] = np.maximum(uninfected[:, SURVEYED] - caught.sum(axis=0), 0)

        survival = np.exp(-self.demography.mortality[SEX])
        survival[:, -1] = 0
        other_deaths = ((uninfected + infected.sum(axis=(0, 1))) * (1 - survival)).sum()
        uninfected, infected, twin = (np.roll(x * survival, 1, axis=-1) for x in (uninfected, infected, state.twin))

        births, twin_births, mothers = self._births(uninfected, infected, twin, year)
        passed_on = (
            given.risk_at_birth * (mothers * infectious).sum(axis=1) * risk_multiplier(interventions, ("pmtct",))
        )
        newborn = group_shares(given) / 2
        infected[:, 0, :, 0] = np.outer(passed_on, newborn)
        uninfected[:, 0], twin[:, 0] = max(births - passed_on.sum(), 0) * newborn, twin_births * newborn

        by_route = chance.sum(axis=1) @ state.uninfected[:, SURVEYED].sum(axis=1)
        flows = Flows(by_route, passed_on.sum(), mothers.sum(), aids_deaths, births, other_deaths)
        after = State(uninfected, infected, twin, state.elapsed + 1, vaccination)
        return after, self._outcome(after, year, flows, interventions)

    def _base_people(self) -> Array:
        return self.demography.people[SEX] * group_shares(self.parameters)[:, None]

    def _births(self, uninfected: Array, infected: Array, twin: Array, year: int) -> tuple[float, float, Array]:
        """All births, the twin's, and those to women with HIV by (strain, stage). HIV does not change fertility."""
        fertility = self.demography.fertility_in(year)
        mothers, twin_births = infected @ fertility @ WOMEN, WOMEN @ twin @ fertility
        births = WOMEN @ uninfected @ fertility + mothers.sum()
        if self.parameters.fixed_births and births:
            return twin_births, twin_births, mothers * twin_births / births
        return births, twin_births, mothers

    def _progress(self, infected: Array, treated: Array, adherence: float) -> tuple[Array, Array]:
        """The infected a year on, and the AIDS deaths: deaths(t) = newInfections(t − averageDeath), unless treated.

        New resistance = patients × (1 − adherence) × the chance to mutate. ART does nothing for the resistant.
        """
        given = self.parameters
        patients, mutating = treated[:, None, None] * infected[ORDINARY], (1 - adherence) * given.mutation_chance
        moving = infected.copy()
        moving[ORDINARY] -= patients
        patients = np.multiply.outer([1 - mutating, mutating], patients)
        moving += given.art_progression * patients
        after = (1 - given.art_progression) * patients
        after[:, 1:] += moving[:, :AIDS]
        return after, moving[:, AIDS].sum(axis=0)

    def _outcome(self, state: State, year: int, flows: Flows, interventions: Sequence[Intervention]) -> Outcome:
        cases, by_stage = state.infected.sum(axis=(0, 1)), state.infected.sum(axis=2)  # (strain, stage, age)
        people, stages = state.uninfected + cases, by_stage.sum(axis=(0, 2))
        treated = share_on_art(of_kind(interventions, "art"), stages)
        untreated, on_art = stages * (1 - treated), float(stages @ treated)
        unhelped = by_stage[ORDINARY] * (1 - treated)[:, None] + by_stage[RESISTANT]
        workers, sick = people[:, WORKING].sum(), unhelped[:, WORKING].sum(axis=1)
        patients = treated @ by_stage[ORDINARY, :, WORKING].sum(axis=1)
        adults = people[:, ADULTS].sum()

        courses = state.vaccination.courses * adults
        reached = units_reached(
            interventions, population=people.sum(), adults=adults, mothers=flows.mothers, on_art=on_art, courses=courses
        )
        fertility = self.demography.fertility_in(year)
        details = {f"infections_{route}": count for route, count in zip(ROUTES, flows.by_route, strict=True)} | {
            "infections_birth": flows.infected_births,
            "adults_with_hiv": cases[:, ADULTS].sum(),
            "resistant": by_stage[RESISTANT].sum(),
            "antenatal_prevalence": (WOMEN @ cases @ fertility) / ((WOMEN @ people @ fertility) or 1.0),
            "births": flows.births,
            "other_deaths": flows.other_deaths,
        }
        return Outcome(
            population=float(people.sum()),
            ratios=Ratios(
                float(people.sum() / state.twin.sum()) if state.elapsed else 1.0,
                float(workers / state.twin[:, WORKING].sum()) if state.elapsed else 1.0,
                self.parameters.productivity(workers, sick[SYMPTOMATIC].sum(), sick[AIDS], patients),
            ),
            hiv_prevalence=float(cases[:, SURVEYED].sum() / people[:, SURVEYED].sum()),
            people_with_hiv=float(stages.sum()),
            new_infections=float(flows.by_route.sum() + flows.infected_births),
            aids_deaths=float(flows.aids_deaths.sum()),
            on_art=on_art,
            in_care=float(unhelped[AIDS].sum()),
            symptomatic=float(untreated[SYMPTOMATIC].sum()),
            untreated_aids=float(untreated[AIDS]),
            life_years_lost=float((flows.aids_deaths * self.demography.life_expectancy[SEX]).sum()),
            reached=reached,
            details={name: float(value) for name, value in details.items()},
        )
