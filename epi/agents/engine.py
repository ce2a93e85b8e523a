"""The agent engine: a year in the lives of a sample of people, counted up to the whole population."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from epi.agents.care import Care
from epi.agents.parameters import MOST_AGENTS, AgentParameters
from epi.agents.people import AIDS_YEARS, SYMPTOMATIC_YEARS, People, bear_children, bury, children_of, lose_orphans
from epi.agents.pools import form_ties
from epi.agents.spread import Spread
from epi.agents.start import found
from epi.agents.treatment import Clinic, Spells, years_by_stage
from epi.agents.twin import ADULT, CHILD, PREGNANCY, Index, Mask, Twin, twin_for, within
from epi.base import BundledEngine, Prior
from epi.burden import productivity, rescaled, stocks, units_reached
from epi.counts import AIDS, EARLY, FAILING, SUPPRESSED, SYMPTOMATIC, UNTREATED, Deaths, PersonYears
from epi.demography import ADULTS, AGES, PUPILS, SURVEYED, WORKING
from epi.errors import EpidemicError
from epi.interface import Intervention, Outcome, Ratios, Signals
from epi.parts.base_year import with_past_flows, with_past_years
from epi.parts.effects import of_kind, risk_multiplier
from epi.programmes import refuse_unhandled

#: With fewer adults with HIV than this, chance moves their number by more than 5%.
FEWEST_CASES = 400


@dataclass(frozen=True)
class State:
    """The agents in one year of a run that began in `first`."""

    first: int
    year: int
    people: People


class Events(NamedTuple):
    """What a year brought, in agents."""

    spells: Spells  # of ART
    courses: int  # of vaccine
    infections: dict[str, float]  # by route
    babies: Index
    victims: Index  # of AIDS


class AgentEngine(BundledEngine[AgentParameters]):
    """Individuals who meet through availability pools ("Managing the HIV/AIDS Pandemic", models C to F).

    The paper has ART and a vaccine. The other programmes are extensions.
    """

    name = "agents"
    handles = frozenset({"std", "media", "school", "condoms", "art", "pmtct", "vaccine"})
    parameter_type = AgentParameters
    keeps_places = True
    derivative_step = 0.1

    @property
    def warnings(self) -> tuple[str, ...]:
        """That too few agents have HIV for the results to be more than chance, where that is so."""
        given = self.parameters
        share = given.initial_prevalence * self.demography.people[:, SURVEYED].sum() / self.demography.population
        if not share or share * given.agents >= FEWEST_CASES:
            return ()
        enough = float(f"{1.05 * FEWEST_CASES / share:.2g}")
        remedy = f"Raise the parameter agents to {enough:,.0f}, or use" if enough <= MOST_AGENTS else "Use"
        return (
            f"The agents engine has only about {share * given.agents:.0f} adults with HIV among its {given.agents:,} "
            f"agents, so chance weighs heavily on its results. {remedy} another engine.",
        )

    def priors(self) -> Mapping[str, Prior]:
        """The size of the epidemic, its speed, and how far and how soon behaviour changes."""
        return {
            "initial_prevalence": Prior(2.0, 1e-4, 0.7),
            "transmission": Prior(1.0, 1e-5, 0.1),
            "lasting_risk": Prior(1.0, 0.01, 10.0),
            "behaviour_years": Prior(0.7, 1.0, 40.0),
        }

    def start(self, year: int) -> tuple[State, Outcome]:
        """The base year. Its flows are those of a trial year without programmes, per person with HIV."""
        twin = twin_for(self.demography, self.parameters.society, year, year)
        state = State(year, year, found(twin, self.parameters))
        base, trial = self._stocks(state, twin, None), self.step(state, year + 1, (), Signals())[1]
        # A second trial year would only add noise, so the flows are taken to grow as the people with HIV do.
        growth = trial.people_with_hiv / max(base.people_with_hiv, twin.scale)
        routes = {name: growth * cases for name, cases in trial.details.items() if name.startswith("infections_")}
        second = replace(rescaled(trial, growth), details=routes)
        base = replace(base, details={**trial.details, **base.details})
        return state, with_past_years(with_past_flows(base, trial, second, routes), trial)

    def step(
        self, state: State, year: int, interventions: Sequence[Intervention], signals: Signals
    ) -> tuple[State, Outcome]:
        """Advance a year, and count."""
        if year != state.year + 1:
            raise EpidemicError(f"The agents are in {state.year} and cannot step to {year}. Go one year at a time.")
        refuse_unhandled(self, interventions)
        twin = twin_for(self.demography, self.parameters.society, state.first, year)
        people, (spells, courses, infections, babies, victims) = self._year(state.people, twin, year, interventions)
        lived, art = self._person_years(people, twin, spells, year), of_kind(interventions, "art")

        state = State(state.first, year, people)
        counted, scale, deaths = self._stocks(state, twin, art), twin.scale, _deaths(people, twin, victims)
        mothers = _count(people.infected_at[twin.mother[babies]] < twin.born[babies])
        all_deaths = _count((people.died <= year) & (people.died > year - 1))
        flows: dict[str, float] = {"births": len(babies), "other_deaths": all_deaths - len(victims)}
        flows |= {f"infections_{route}": cases for route, cases in infections.items()}
        return state, replace(
            counted,
            ratios=replace(counted.ratios, productivity=productivity(lived)),
            new_infections=scale * round(sum(infections.values())),
            aids_deaths=scale * len(victims),
            life_years_lost=deaths.years_lost,
            reached=units_reached(interventions, lived, mothers=scale * mothers, courses=scale * courses),
            details={name: scale * agents for name, agents in flows.items()} | dict(counted.details),
            person_years=lived,
            deaths=deaths,
        )

    def prevalences(self, first: int, years: Iterable[Sequence[Intervention]]) -> list[float]:
        """Prevalence in the base year and under each later year's interventions. It is all that a fit needs."""
        twin = twin_for(self.demography, self.parameters.society, first, first)
        people = found(twin, self.parameters)
        path = [_prevalence(people, twin, first)]
        for year, interventions in enumerate(years, first + 1):
            twin = twin_for(self.demography, self.parameters.society, first, year)
            people = self._year(people, twin, year, interventions)[0]
            path.append(_prevalence(people, twin, year))
        return path

    def _year(
        self, before: People, twin: Twin, year: int, interventions: Sequence[Intervention]
    ) -> tuple[People, Events]:
        """The twelve months up to `year`: programmes, relationships, infections, births and deaths, in that order."""
        art, vaccine, school, pmtct = (of_kind(interventions, kind) for kind in ("art", "vaccine", "school", "pmtct"))
        people = before.joined_by(People.entering(twin, slice(twin.count(year - 1), twin.count(year))))
        care = Care(people, twin, self.parameters, year)
        courses = care.vaccinate(vaccine)
        care.teach(school)
        clinic = Clinic(people, twin, self.parameters, year, art)
        spells, infectiousness = clinic.treat(), np.ones(len(people.died))
        if art is not None:
            infectiousness[spells.who] = 1 - art.efficacy * spells.working * (year - spells.began)
        spread = Spread(people, twin, self.parameters, year, infectiousness)
        ties = form_ties(people, twin, year, 1 - risk_multiplier(interventions, ("media",)))
        infections = spread.between_adults(ties, interventions)
        babies = bear_children(people, twin, year)
        lose_orphans(people, twin, self.parameters, year)
        infections["mothers"] = spread.from_mothers(babies, pmtct)
        victims = bury(people, year)
        clinic.enrol(closing=True)
        return people, Events(spells, courses, infections, babies, victims)

    def _person_years(self, people: People, twin: Twin, spells: Spells, year: int) -> PersonYears:
        """The time that everyone lived in the twelve months up to `year`, filed under their age halfway through."""
        living = np.flatnonzero(people.died > year - 1)
        born = twin.born[living]
        years, age = np.minimum(people.died[living], year) - np.maximum(born, year - 1), year - 0.5 - born
        working, adults, pupils = (float(years @ within(age, ages)) for ages in (WORKING, ADULTS, PUPILS))
        cases, with_hiv = years_by_stage(people, spells, year)
        return PersonYears(
            uninfected=float(years.sum() - with_hiv.sum()),
            with_hiv=with_hiv.sum(axis=-1),
            working_with_hiv=with_hiv @ within(year - 0.5 - twin.born[cases], WORKING),
            working=working,
            adults=adults,
            pupils=pupils,
            work_loss=self.parameters.work_loss,
        ).scaled(twin.scale)

    def _stocks(self, state: State, twin: Twin, art: Intervention | None) -> Outcome:
        """Count the living."""
        people, year, scale = state.people, state.year, twin.scale
        size = len(people.died)
        alive, alive_in_twin, age = people.died > year, twin.died[:size] > year, year - twin.born[:size]
        working = within(age, WORKING)

        cases = people.with_hiv(year)
        years_left, treated = people.aids_death[cases] - year, people.treated[cases]
        stage = np.where(years_left < AIDS_YEARS, AIDS, np.where(years_left < SYMPTOMATIC_YEARS, SYMPTOMATIC, EARLY))
        helped = (treated & ~people.resistant[cases]) * (art.taking if art else 0.0)
        with_hiv = np.zeros((3, 3))
        for row, share in {UNTREATED: ~treated, SUPPRESSED: helped, FAILING: treated - helped}.items():
            with_hiv[row] = scale * np.bincount(stage, share, 3)

        children = children_of(people, twin, year, ADULT - 1)
        orphans = children[alive[children] & ~alive[twin.mother[children]]]
        due = slice(size, twin.count(year + 1))
        counts = {
            "infants": _count(alive & (age < CHILD)),
            "adults": _count(alive & (age >= ADULT)),
            "pregnant": _count(alive[twin.mother[due]] & (twin.born[due] <= year + PREGNANCY)),
            "orphans": len(orphans),
            "aids_orphans": _count(people.died[twin.mother[orphans]] < twin.died[twin.mother[orphans]]),
            "children_with_hiv": _count(age[cases] < ADULT),
            "resistant": _count(people.resistant[cases]),
            "vaccinated": _count(alive & (people.courses > 0)),
        }
        return Outcome(
            population=scale * _count(alive),
            ratios=Ratios(
                population=_ratio(_count(alive), _count(alive_in_twin)),
                labour=_ratio(_count(alive & working), _count(alive_in_twin & working)),
            ),
            hiv_prevalence=_prevalence(people, twin, year),
            details={name: scale * agents for name, agents in counts.items()},
            **stocks(with_hiv),
        )


def _prevalence(people: People, twin: Twin, year: int) -> float:
    surveyed = within(year - twin.born[: len(people.died)], SURVEYED)
    return _count(surveyed[people.with_hiv(year)]) / max(_count(surveyed & (people.died > year)), 1)


def _deaths(people: People, twin: Twin, victims: Index) -> Deaths:
    age = people.died[victims] - twin.born[victims]
    sex = np.where(twin.female[victims], 0, 1)
    years_left = twin.life_expectancy[sex, np.minimum(age, AGES - 1).astype(int)]
    return Deaths(age, np.full(len(victims), twin.scale), years_left)


def _count(mask: Mask) -> int:
    return int(np.count_nonzero(mask))


def _ratio(scenario: int, twin: int) -> float:
    return scenario / twin if twin else 1.0
