"""The course of an infection with and without ART, shared by the risk-group and age-structured engines."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.linalg import expm

from epi.demography import Array
from epi.interface import Intervention
from epi.parts.effects import art_places, sickest_first
from epi.parts.traits import BehaviourParameters
from epi.provenance import assumed, published

#: Each stage is held five times over: off ART, in the first year of ART, later on ART, and with a resistant strain off
#: and on ART. Treated people are filed under the stage at which they started.
CARE = UNTREATED, STARTING, ESTABLISHED, RESISTANT, FAILING = range(5)
ON_ART, WORKING_ART = [STARTING, ESTABLISHED, FAILING], [STARTING, ESTABLISHED]

#: The early stage is this many in a row, which makes survival bell-shaped and not exponential.
EARLY_STEPS = 3

_SURVIVAL = "with the other stages, median survival is 11 years, as in African cohorts (Todd et al. 2007)"
_PROGRAMME = "Botswana's national ART programme, 2002-13 (PMC4711385)"


class CourseParameters(BehaviourParameters):
    """Survival, ART, infection of children, and change in behaviour. Death rates are per year, from HIV alone."""

    early_years: float = assumed(7.5, _SURVIVAL, ge=0.1)
    symptomatic_years: float = assumed(2.5, _SURVIVAL, ge=0.1)
    aids_years: float = assumed(2.0, "the last two years, in which Dixon et al. (2004) place the loss of work", ge=0.1)
    art_deaths_from_aids: float = assumed(
        0.15, "first year of ART; 8-26% died in African cohorts that started late (Brennan et al. 2016)", ge=0, le=5
    )
    art_deaths_from_symptomatic: float = assumed(
        0.05, f"first year of ART; 7% falling to 2% died in {_PROGRAMME}", ge=0, le=5
    )
    art_deaths: float = published(0.0101, f"after the first year, in {_PROGRAMME}", ge=0, le=5)
    art_reach: float = assumed(
        0.5, "share of a stage found in a round of enrolment; many are diagnosed late or never", ge=0.1, le=1
    )
    resistance_rate: float = assumed(0.5, "poor adherence breeds resistance in two years on average", ge=0, le=50)
    resistant_transmission: float = assumed(0.5, "half of those infected by a resistant strain keep it", ge=0, le=1)
    fertility_with_hiv: float = published(0.8, "Almeder et al. (2004)", ge=0, le=2)
    risk_at_birth: float = assumed(0.33, "within the 15-45% found without care (Newell et al. 2004)", ge=0, le=1)
    infants_progressing_fast: float = published(0.57, "Ferrand et al. (2009), as used in EMOD", ge=0, le=1)

    def early_stage(self, rate: float) -> Stage:
        """A stage without symptoms that is left at `rate`."""
        return Stage(rate, self.art_deaths, self.art_deaths, self.fertility_with_hiv, self.risk_at_birth)

    def staged(self, aids_output: float, aids_activity: float = 1.0) -> Course:
        """Early infection, symptoms and AIDS. Women with untreated AIDS bear no children."""
        early = self.early_stage(EARLY_STEPS / self.early_years)
        symptomatic = replace(
            early, rate=1 / self.symptomatic_years, first_year_deaths=self.art_deaths_from_symptomatic, symptomatic=1
        )
        aids = Stage(
            1 / self.aids_years, self.art_deaths_from_aids, self.art_deaths, 0.0, self.risk_at_birth,
            aids=1, in_care=1, output=aids_output, activity=aids_activity,
        )  # fmt: skip
        return replace(self.course(*[early] * EARLY_STEPS, symptomatic, aids), fast=self.infants_progressing_fast)

    def course(self, *stages: Stage) -> Course:
        """These stages in a row, with infected infants dying at once."""
        return Course(stages, self.art_reach, self.resistance_rate, self.resistant_transmission)


@dataclass(frozen=True)
class Stage:
    """A stage of infection. It is left at `rate`, for the next stage or, from the last, by death."""

    rate: float
    first_year_deaths: float  # on ART started in this stage
    later_deaths: float
    fertility: float  # relative to the uninfected, as are output and activity
    risk_at_birth: float
    symptomatic: float = 0.0  # shares of those in the stage
    aids: float = 0.0
    in_care: float = 0.0
    output: float = 1.0
    activity: float = 1.0


@dataclass(frozen=True, eq=False)
class Course:
    """Stages under one ART programme. Its vectors run over the states: each kind of `CARE` by each stage."""

    stages: tuple[Stage, ...]
    reach: float
    resistance_rate: float
    resistant_transmission: float
    fast: float | None = None  # share of infected infants who start in the last stage; None if all die at once
    efficacy: float = 0.0
    dropout: float = 0.0
    adherence: float = 1.0
    _variants: dict[tuple[float, ...], Course] = field(default_factory=dict, init=False, repr=False)
    _chances: dict[float, Array] = field(default_factory=dict, init=False, repr=False)

    def under(self, art: Intervention | None) -> Course:
        """The course with this programme's efficacy, drop-out and adherence."""
        if art is None:
            return self
        if (key := (art.efficacy, art.dropout, art.adherence)) not in self._variants:
            self._variants[key] = replace(self, efficacy=art.efficacy, dropout=art.dropout, adherence=art.adherence)
        return self._variants[key]

    @property
    def size(self) -> int:
        """The number of states."""
        return len(CARE) * len(self.stages)

    def _by_state(self, name: str, treated: float | None = None) -> Array:
        values = np.tile([float(getattr(stage, name)) for stage in self.stages], (len(CARE), 1))
        if treated is not None:
            values[WORKING_ART] = treated
        return values.ravel()

    def _in(self, *care: int) -> Array:
        return np.repeat([kind in care for kind in CARE], len(self.stages)).astype(float)

    @cached_property
    def counted(self) -> dict[str, Array]:
        """How much each state adds to each count of people."""
        untreated = self._in(UNTREATED, RESISTANT)
        return {
            "on_art": self._in(*ON_ART),
            "in_care": self._by_state("in_care", 0.0),
            "symptomatic": untreated * self._by_state("symptomatic"),
            "untreated_aids": untreated * self._by_state("aids"),
        }

    @cached_property
    def resistant(self) -> Array:
        """1 where the strain is resistant."""
        return self._in(RESISTANT, FAILING)

    @cached_property
    def output(self) -> Array:
        """Output per worker. ART that works restores it."""
        return self._by_state("output", 1.0)

    @cached_property
    def fertility(self) -> Array:
        """Fertility relative to the uninfected."""
        return self._by_state("fertility", self.stages[0].fertility)

    @cached_property
    def _unsuppressed(self) -> Array:
        return 1 - self.efficacy * self.adherence * self._in(*WORKING_ART)

    @cached_property
    def infectiousness(self) -> Array:
        """Infectiousness relative to early infection."""
        return self._by_state("activity") * self._unsuppressed

    @cached_property
    def infected_births(self) -> Array:
        """Infected births, relative to an uninfected woman's births."""
        return self.fertility * self._by_state("risk_at_birth") * self._unsuppressed

    @cached_property
    def infants(self) -> Array:
        """The states in which infected infants start. What is missing from 1 dies at once."""
        shares = np.zeros(self.size)
        if self.fast is not None:
            shares[[0, len(self.stages) - 1]] = 1 - self.fast, self.fast
        return shares

    @cached_property
    def rates(self) -> Array:
        """Yearly rates from each state (columns) to each (rows), with death from AIDS as a last state."""
        state = np.arange(self.size).reshape(len(CARE), -1)
        rates, dead = np.zeros((self.size + 1, self.size + 1)), self.size
        stopping = -math.log(max(1 - self.dropout, 1e-9))
        for care in (UNTREATED, RESISTANT, FAILING):
            rates[np.append(state[care, 1:], dead), state[care]] = [stage.rate for stage in self.stages]
        rates[dead, state[STARTING]] = [stage.first_year_deaths for stage in self.stages]
        rates[dead, state[ESTABLISHED]] = [stage.later_deaths for stage in self.stages]
        rates[state[ESTABLISHED], state[STARTING]] = 1.0
        rates[state[RESISTANT], state[FAILING]] = stopping
        for care in WORKING_ART:
            rates[state[UNTREATED], state[care]] = stopping
            rates[state[FAILING], state[care]] = (1 - self.adherence) * self.resistance_rate
        return rates - np.diag(rates.sum(0))

    def after(self, years: float) -> Array:
        """The chance of being in each state, or dead (rows), so long after being in each state (columns)."""
        if years not in self._chances:
            self._chances[years] = np.maximum(expm(self.rates * years)[:, :-1], 0)
        return self._chances[years]

    def enrol(self, infected: Array, art: Intervention | None) -> Array:
        """Fill the programme's places, the sickest first, or stop the patients for whom there is no place.

        The last two axes are state and age. Only a share of each stage is found before the next is offered places, and
        such rounds repeat until the places are taken.
        """
        if art is None and not infected.any(where=self.counted["on_art"][:, None] > 0):
            return infected
        people = infected.reshape(-1, len(CARE), len(self.stages), infected.shape[-1]).copy()
        totals = people.sum((0, 3))
        treated = totals[ON_ART].sum()
        places = art_places(art, totals.sum())
        if places < treated:
            leaving = people * (1 - places / treated)
            people[:, ON_ART] -= leaving[:, ON_ART]
            people[:, UNTREATED] += leaving[:, WORKING_ART].sum(1)
            people[:, RESISTANT] += leaving[:, FAILING]
        elif places > treated:
            share = self._starting(places - treated, totals[UNTREATED] + totals[RESISTANT])
            for source, destination in ((UNTREATED, STARTING), (RESISTANT, FAILING)):
                starting = people[:, source] * share[:, None]
                people[:, source] -= starting
                people[:, destination] += starting
        return people.reshape(infected.shape)

    def _starting(self, places: float, waiting: Array) -> Array:
        """The share of each stage that starts."""
        left, passed = 1 - places / max(waiting.sum(), places), 1.0
        if left <= 0:
            return np.ones(len(waiting))
        while passed * (1 - self.reach) > left:
            passed *= 1 - self.reach
        found = passed * self.reach
        return 1 - passed + found * sickest_first((passed - left) * waiting.sum(), found * waiting)
