"""The agent engine: a year in the lives of a sample of people, counted up to the whole population."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from epi.agents.care import Care
from epi.agents.parameters import AgentParameters
from epi.agents.people import AIDS_YEARS, SYMPTOMATIC_YEARS, People, bear_children, bury, children_of, lose_orphans
from epi.agents.pools import form_ties
from epi.agents.spread import Spread
from epi.agents.start import found
from epi.agents.twin import ADULT, CHILD, PREGNANCY, Mask, Twin, twin_for, within
from epi.base import BundledEngine, Prior
from epi.demography import ADULTS, PUPILS, SURVEYED, WORKING
from epi.errors import EpidemicError
from epi.interface import Intervention, Outcome, Ratios, Signals
from epi.parts.effects import of_kind, risk_multiplier, units_reached
from epi.programmes import refuse_unhandled


@dataclass(frozen=True)
class State:
    """The agents in one year of a run that began in `first`."""

    first: int
    year: int
    people: People


class AgentEngine(BundledEngine[AgentParameters]):
    """Individuals who meet through availability pools ("Managing the HIV/AIDS Pandemic", models C to F).

    The paper has ART and a vaccine. The other programmes are extensions.
    """

    name = "agents"
    handles = frozenset({"std", "media", "school", "condoms", "art", "pmtct", "vaccine"})
    parameter_type = AgentParameters
    derivative_step = 0.1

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
        stocks, (_, trial) = self._stocks(state, twin), self.step(state, year + 1, (), Signals())
        size = stocks.people_with_hiv / max(trial.people_with_hiv, twin.scale)
        flows = {name: size * getattr(trial, name) for name in ("new_infections", "aids_deaths", "life_years_lost")}
        details = {name: v * (size if name.startswith("infections_") else 1) for name, v in trial.details.items()}
        return state, replace(stocks, **flows, details=details | dict(stocks.details))

    def step(
        self, state: State, year: int, interventions: Sequence[Intervention], signals: Signals
    ) -> tuple[State, Outcome]:
        """Advance a year: programmes, relationships, infections, births and deaths, in that order."""
        if year != state.year + 1:
            raise EpidemicError(f"The agents are in {state.year} and cannot step to {year}. Go one year at a time.")
        refuse_unhandled(self, interventions)
        art, vaccine, school, pmtct = (of_kind(interventions, kind) for kind in ("art", "vaccine", "school", "pmtct"))
        twin = twin_for(self.demography, self.parameters.society, state.first, year)
        people = state.people.joined_by(People.entering(twin, slice(twin.count(year - 1), twin.count(year))))

        care = Care(people, twin, self.parameters, year)
        courses = care.vaccinate(vaccine)
        care.teach(school)
        spread = Spread(people, twin, self.parameters, year, care.treat(art))
        ties = form_ties(people, twin, year, 1 - risk_multiplier(interventions, ("media",)))
        infections = spread.between_adults(ties, interventions)
        babies = bear_children(people, twin, year)
        lose_orphans(people, twin, self.parameters, year)
        infections["mothers"] = spread.from_mothers(babies, pmtct)
        victims = bury(people, year)
        care.enrol(art, year)

        state = State(state.first, year, people)
        stocks, scale = self._stocks(state, twin), twin.scale
        alive, age = people.died > year, year - twin.born[: len(people.died)]
        reached = units_reached(
            interventions,
            population=stocks.population,
            adults=scale * _count(alive & within(age, ADULTS)),
            pupils=scale * _count(alive & within(age, PUPILS)),
            mothers=scale * _count(people.infected_at[twin.mother[babies]] < twin.born[babies]),
            on_art=stocks.on_art,
            courses=scale * courses,
        )
        deaths = _count(~alive & (people.died > year - 1))
        flows: dict[str, float] = {"births": len(babies), "other_deaths": deaths - len(victims)}
        flows |= {f"infections_{route}": cases for route, cases in infections.items()}
        return state, replace(
            stocks,
            new_infections=scale * round(sum(infections.values())),
            aids_deaths=scale * len(victims),
            life_years_lost=scale * float((twin.died[victims] - people.died[victims]).sum()),
            reached=reached,
            details={name: scale * agents for name, agents in flows.items()} | dict(stocks.details),
        )

    def _stocks(self, state: State, twin: Twin) -> Outcome:
        """Count the living."""
        people, year, given, scale = state.people, state.year, self.parameters, twin.scale
        size = len(people.died)
        alive, alive_in_twin, age = people.died > year, twin.died[:size] > year, year - twin.born[:size]
        surveyed, working = within(age, SURVEYED), within(age, WORKING)

        cases = people.with_hiv(year)
        years_left, treated = people.aids_death[cases] - year, people.treated[cases]
        aids, symptoms = years_left < AIDS_YEARS, years_left < SYMPTOMATIC_YEARS
        helped, at_work = treated & ~people.resistant[cases] & ~aids, working[cases]
        sick = [_count(at_work & who) for who in (symptoms & ~aids & ~helped, aids, helped)]
        workers = _count(alive & working)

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
                labour=_ratio(workers, _count(alive_in_twin & working)),
                productivity=given.productivity(workers, *sick),
            ),
            hiv_prevalence=_count(surveyed[cases]) / max(_count(alive & surveyed), 1),
            people_with_hiv=scale * len(cases),
            on_art=scale * _count(treated),
            in_care=scale * _count(aids & ~treated),
            symptomatic=scale * _count(symptoms & ~aids & ~treated),
            untreated_aids=scale * _count(aids & ~treated),
            details={name: scale * agents for name, agents in counts.items()},
        )


def _count(mask: Mask) -> int:
    return int(np.count_nonzero(mask))


def _ratio(scenario: int, twin: int) -> float:
    return scenario / twin if twin else 1.0
