"""The agents of one scenario, as arrays, and what infection and death do to them."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from epi.agents.parameters import AgentParameters
from epi.agents.twin import ADULT, CHILD, Index, Mask, Twin
from epi.demography import Array

# Model-estimated assumptions about untreated HIV.
ADULT_SHAPE, CHILD_SHAPE = 2.3, 0.7  # of the Weibull distributions of survival
SYMPTOMATIC_YEARS, AIDS_YEARS = 4.0, 1.5  # each stage begins this long before death


@dataclass
class People:
    """One entry for each of the twin's people who could have been born so far."""

    died: Array  # the twin's date until something comes sooner; -inf if never born
    tolerance: Array  # the cumulative hazard still to be met before infection, then before a resistant one
    infected_at: Array
    aids_death: Array  # the date on which HIV would kill, with no more treatment
    partner: Index  # in a steady relationship, or -1
    parting: Array  # the date on which it breaks
    treated: Mask
    years_treated: NDArray[np.int16]
    years_adherent: NDArray[np.int16]
    resistant: Mask
    courses: NDArray[np.int8]  # of vaccine; a second is against the resistant strain
    immunity: Array  # the cut in risk from vaccination
    immune_until: Array
    schooling: Array  # the cut in sexual risk from a school programme

    @classmethod
    def entering(cls, twin: Twin, who: slice) -> People:
        """People whom nothing has yet set apart from the twin."""
        size = who.stop - who.start
        return cls(
            died=twin.died[who].copy(),
            tolerance=twin.threshold("infection", who),
            infected_at=np.full(size, math.inf),
            aids_death=np.full(size, math.inf),
            partner=np.full(size, -1),
            parting=np.full(size, math.inf),
            treated=np.zeros(size, bool),
            years_treated=np.zeros(size, np.int16),
            years_adherent=np.zeros(size, np.int16),
            resistant=np.zeros(size, bool),
            courses=np.zeros(size, np.int8),
            immunity=np.zeros(size),
            immune_until=np.full(size, math.inf),
            schooling=np.zeros(size),
        )

    def joined_by(self, others: People) -> People:
        """A copy, with more people at the end."""
        return People(**{name: np.concatenate([mine, vars(others)[name]]) for name, mine in vars(self).items()})

    def living(self, who: Index, time: float | Array) -> Mask:
        """Which of these people have not died by `time`, of AIDS or anything else."""
        return np.minimum(self.died[who], self.aids_death[who]) > time

    def with_hiv(self, time: float) -> Index:
        """The people who are living with HIV at `time`."""
        infected = np.flatnonzero(self.infected_at <= time)
        return infected[self.living(infected, time)]


def surviving(elapsed: Array, parameters: AgentParameters) -> Array:
    """The share of untreated adults whom HIV has not killed, by years since infection."""
    return 0.5 ** ((elapsed / parameters.survival_years) ** ADULT_SHAPE)


def infect(
    people: People, twin: Twin, parameters: AgentParameters, who: Index, when: Array, survived: float | Array = 0.0
) -> None:
    """Infect people, and set the date of their AIDS death, given that they have `survived` some years of HIV."""
    age, hazard = when - twin.born[who], twin.threshold("survival", who)
    if parameters.vulnerability is None:
        infant = age <= CHILD
        median = np.where(infant, parameters.child_survival_years, parameters.survival_years)
        shape = np.where(infant, CHILD_SHAPE, ADULT_SHAPE)
        years = median * ((survived / median) ** shape + hazard / math.log(2)) ** (1 / shape)
    else:  # other causes still act, so HIV adds the rest of the multiple
        years = twin.age_at_death(twin.female[who], age + survived, hazard / (parameters.vulnerability - 1)) - age
    people.infected_at[who], people.aids_death[who] = when, when + years


def bear_children(people: People, twin: Twin, year: int) -> Index:
    """The year's births: the twin's, except where the mother has died or was never born."""
    babies = np.arange(twin.count(year - 1), twin.count(year))
    borne = people.living(twin.mother[babies], twin.born[babies])
    people.died[babies[~borne]] = -math.inf
    return babies[borne]


def children_of(people: People, twin: Twin, year: int, under: float) -> Index:
    """Those who were alive and below an age at some time in the twelve months up to `year`."""
    young = np.flatnonzero(twin.born[: len(people.died)] > year - 1 - under)
    return young[(people.died[young] > year - 1) & (twin.mother[young] >= 0)]


def lose_orphans(people: People, twin: Twin, parameters: AgentParameters, year: int) -> None:
    """Apply the added mortality of children whose mothers live only in the twin. The life table has other orphans."""
    children = children_of(people, twin, year, ADULT - 1)
    mothers = twin.mother[children]
    orphans = children[(people.died[mothers] <= year - 1) & (twin.died[mothers] > year - 1)]
    infant = year - 1 - twin.born[orphans] < CHILD
    rate = np.where(infant, parameters.infant_orphan_mortality, parameters.orphan_mortality)
    dying = orphans[twin.chance("orphans", year)[orphans] < -np.expm1(-rate)]
    people.died[dying] = np.minimum(people.died[dying], year - 0.5)


def bury(people: People, year: int) -> Index:
    """Record the year's AIDS deaths, and return who died."""
    dead = np.flatnonzero((people.aids_death <= year) & (people.aids_death < people.died))
    people.died[dead] = people.aids_death[dead]
    people.treated &= people.died > year
    return dead
