"""Programmes that follow individuals: ART with adherence and resistance, vaccines and schooling."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from epi.agents.funding import discovery_waits
from epi.agents.parameters import AgentParameters
from epi.agents.people import AIDS_YEARS, People
from epi.agents.twin import CHILD, Mask, Twin, generator
from epi.demography import ADULTS, PUPILS, Array
from epi.interface import Intervention
from epi.parts.effects import art_places
from epi.programmes import uptake


def discovery_dates(parameters: AgentParameters) -> tuple[float, float] | None:
    """When this seed finds a vaccine and one against the resistant strain, if discovery is left to chance."""
    if parameters.vaccine_research_from is None:
        return None
    first, second = discovery_waits(*generator(parameters.seed, "discovery").random(2).tolist())
    return parameters.vaccine_research_from + first, parameters.vaccine_research_from + second


@dataclass(frozen=True)
class Care:
    """What programmes do to people in the twelve months up to `year`."""

    people: People
    twin: Twin
    parameters: AgentParameters
    year: int

    def treat(self, art: Intervention | None) -> Array:
        """Give a year of ART, and return everyone's infectiousness relative to the untreated.

        While it works, ART stops the disease's clock and lifts a patient out of AIDS. It does nothing in a year of
        poor adherence or against the resistant strain.
        """
        people, given = self.people, self.parameters
        self.enrol(art, self.year - 1)
        if art is None:
            return np.ones(len(people.died))
        adherent = people.treated & (self.twin.chance("adherence", self.year) < art.adherence)
        at_risk = people.treated & (people.years_treated >= given.resistance_delay)
        people.years_treated += people.treated
        people.years_adherent += adherent
        at_risk &= people.years_adherent / np.maximum(people.years_treated, 1) < given.adherence_threshold
        people.resistant |= at_risk & (self.twin.chance("resistance", self.year) < given.resistance_risk)

        working = adherent & ~people.resistant
        helped = np.flatnonzero(working)
        fails = self.twin.chance("death on ART", self.year)[helped] < given.art_mortality
        put_off = np.maximum(people.aids_death[helped] + 1, self.year + AIDS_YEARS)
        people.aids_death[helped] = np.where(fails, self.year - 0.5, put_off)
        return 1 - art.efficacy * working

    def enrol(self, art: Intervention | None, time: float) -> None:
        """Fill the places for ART: present patients first, then the sickest. The year's dropouts stay out."""
        people, funding = self.people, self.parameters.funding
        if art is None:
            people.treated[:] = False
            return
        if funding is not None:
            art = replace(art, limit=min(art.limit, funding.patients(self.year)))
        waiting = people.with_hiv(time)
        places = int(art_places(replace(art, limit=art.limit / self.twin.scale), len(waiting)))
        if art.dropout:
            leaving = self.twin.chance("dropout", self.year)[waiting] < art.dropout
            waiting = waiting[~(leaving & (people.years_treated[waiting] > 0))]
        urgency = people.aids_death[waiting] + self.parameters.access_delay * self.twin.threshold("access", waiting)
        chosen = waiting[np.lexsort((urgency, ~people.treated[waiting]))[:places]]
        people.treated[:] = False
        people.treated[chosen] = True

    def vaccinate(self, vaccine: Intervention | None) -> int:
        """Let protection wane, bring coverage up to the year's, and return the courses given."""
        people, dates = self.people, discovery_dates(self.parameters)
        people.immunity[people.immune_until < self.year] = 0.0
        if vaccine is None:
            return 0
        reach = vaccine.coverage * (
            self._aged(ADULTS.start) + self.parameters.infant_vaccination * self._aged(0, CHILD)
        )
        rollouts = [1.0] if dates is None else [uptake(self.year - date) for date in dates]
        given = 0
        for had, rollout in enumerate(rollouts):
            covered = self.twin.trait("vaccine")[: len(reach)] < np.minimum(reach, 1) * rollout
            who = np.flatnonzero(covered & (people.courses == had))
            people.courses[who] += 1
            people.immunity[who] = vaccine.efficacy
            people.immune_until[who] = self.year + _lasting(self.twin.threshold("waning", who), vaccine.waning)
            given += len(who)
        return given

    def teach(self, school: Intervention | None) -> None:
        """Make the pupils who are reached more careful, until they outgrow it."""
        if school is not None:
            reached = self.twin.trait("school")[: len(self.people.died)] < school.coverage
            self.people.schooling[reached & self._aged(PUPILS.start, PUPILS.stop)] = school.efficacy
        self.people.schooling[self._aged(self.parameters.school_protects_until)] = 0.0

    def _aged(self, low: float, high: float = math.inf) -> Mask:
        """Those who begin the twelve months alive and at these ages."""
        age = self.year - 1 - self.twin.born[: len(self.people.died)]
        return (age >= low) & (age < high) & (self.people.died > self.year - 1)


def _lasting(threshold: Array, waning: float) -> Array | float:
    """The years of protection after the first, when a share `waning` loses it each year."""
    if waning in (0, 1):
        return 0.0 if waning else math.inf
    return threshold / -math.log1p(-waning)
