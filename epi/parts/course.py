"""The course of an infection with and without ART, shared by the risk-group and age-structured engines."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy.linalg import expm

from epi.counts import AIDS, WorkLoss
from epi.demography import Array
from epi.parts.traits import BehaviourParameters, ReboundParameters
from epi.parts.treatment import (
    ON_ART,
    RESISTANT,
    RESISTANT_ON_ART,
    STARTING,
    UNTREATED,
    Treatment,
    TreatmentParameters,
)
from epi.provenance import assumed, published

#: The early stage is this many in a row, which makes survival bell-shaped and not exponential.
EARLY_STEPS = 3

_SURVIVAL = "with the other stages, median survival is 11 years, as in African cohorts (Todd et al. 2007)"
_PROGRAMME = "Botswana's national ART programme, 2002-13 (PMC4711385)"


class CourseParameters(ReboundParameters, TreatmentParameters, BehaviourParameters):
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
        aids = replace(
            early,
            rate=1 / self.aids_years,
            first_year_deaths=self.art_deaths_from_aids,
            fertility=0.0,
            aids=1,
            activity=aids_activity,
        )
        course = self.course(*[early] * EARLY_STEPS, symptomatic, aids)
        return replace(course, fast=self.infants_progressing_fast, work_loss=WorkLoss(aids=1 - aids_output))

    def course(self, *stages: Stage) -> Course:
        """These stages in a row, with infected infants dying at once and no loss of work."""
        return Course(
            stages=stages,
            reach=self.art_reach,
            steps=self.steps_per_year,
            rebound=self.art_rebound,
            resistance_rate=self.resistance_rate,
            resistant_transmission=self.resistant_transmission,
        )


@dataclass(frozen=True)
class Stage:
    """A stage of infection. It is left at `rate`, for the next stage or, from the last, by death."""

    rate: float
    first_year_deaths: float  # on ART started in this stage
    later_deaths: float
    fertility: float  # relative to the uninfected, as is activity
    risk_at_birth: float
    symptomatic: float = 0.0  # shares of those in the stage
    aids: float = 0.0
    activity: float = 1.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Course(Treatment):
    """Stages that are left at constant rates. ART that works halts them, and has death rates of its own."""

    stages: tuple[Stage, ...]
    rebound: float
    resistance_rate: float
    resistant_transmission: float
    fast: float | None = None  # share of infected infants who start in the last stage; None if all die at once
    work_loss: WorkLoss = WorkLoss()  # noqa: RUF009
    care_from: int = AIDS
    _chances: dict[float, Array] = field(default_factory=dict, init=False, repr=False)
    _survivors: dict[tuple[bytes, int], Array] = field(default_factory=dict, init=False, repr=False)

    cares = 5
    first_care = STARTING

    def shared(self) -> Course:
        """An equal course that may have been used before. A fit builds many engines, and most have the same one."""
        return _shared(**{item.name: getattr(self, item.name) for item in fields(self) if item.init})

    @cached_property
    def illness(self) -> Array:
        return np.array(
            [[1 - stage.symptomatic - stage.aids, stage.symptomatic, stage.aids] for stage in self.stages]
        ).T

    def _by_state(self, name: str) -> Array:
        return np.array([float(getattr(stage, name)) for stage in self.stages] * self.cares)

    @cached_property
    def fertility(self) -> Array:
        """Fertility relative to the uninfected. ART that works restores that of early infection."""
        return self.suppressed * self.stages[0].fertility + (1 - self.suppressed) * self._by_state("fertility")

    @cached_property
    def infectiousness(self) -> Array:
        """Infectiousness relative to early infection."""
        return self._by_state("activity") * (1 - self.efficacy * self.suppressed)

    @cached_property
    def infected_births(self) -> Array:
        """Infected births, relative to an uninfected woman's births."""
        prevented = self.efficacy * self.suppressed * self.stages[0].fertility
        return (self.fertility - prevented) * self._by_state("risk_at_birth")

    @cached_property
    def infants(self) -> Array:
        """The states in which infected infants start. What is missing from 1 dies at once."""
        shares = np.zeros(self.size)
        if self.fast is not None:
            shares[[0, len(self.stages) - 1]] = 1 - self.fast, self.fast
        return shares

    @cached_property
    def _stopping(self) -> Array:
        """As in any course, but the share `rebound` of those past their first year fall to the last stage."""
        change = self._transfer((ON_ART, UNTREATED), (STARTING, UNTREATED), (RESISTANT_ON_ART, RESISTANT))
        state = np.arange(self.size).reshape(self.cares, -1)
        change[state[UNTREATED], state[ON_ART]] -= self.rebound
        change[state[UNTREATED, -1], state[ON_ART]] += self.rebound
        return change

    @cached_property
    def rates(self) -> Array:
        """Yearly rates from each state (columns) to each (rows), with death from AIDS as a last state.

        A patient has ART's rates for the share of the time in which it is taken, and the untreated rates for the rest.
        """
        state = np.arange(self.size).reshape(self.cares, -1)
        rates, dead = np.zeros((self.size + 1, self.size + 1)), self.size
        following = np.column_stack([state[:, 1:], np.full(self.cares, dead)])
        rates[following.ravel(), state.ravel()] = self._by_state("rate") * (1 - self.suppressed)
        rates[dead, state[STARTING]] += [self.taking * stage.first_year_deaths for stage in self.stages]
        rates[dead, state[ON_ART]] += [self.taking * stage.later_deaths for stage in self.stages]
        rates[state[ON_ART], state[STARTING]] = self.taking
        for care in (STARTING, ON_ART):
            rates[state[RESISTANT_ON_ART], state[care]] = (1 - self.adherence) * self.resistance_rate
        return rates - np.diag(rates.sum(0))

    def _exponential(self, years: float) -> Array:
        if years not in self._chances:
            chances = expm(self.rates * years)
            self._chances[years] = np.where(chances > 1e-15, chances, 0.0)  # so that rounding breeds no resistance
        return self._chances[years]

    def after(self, years: float) -> Array:
        """The chance of being in each state, or dead (rows), so long after being in each state (columns)."""
        return self._exponential(years)[:, :-1]

    def survivors(self, start: Array, years: int) -> Array:
        """The chance of being in each state (rows) in the middle of each year since the `start` (columns)."""
        key = start.tobytes(), years
        if key not in self._survivors:
            states, year = [self.after(0.5)[:-1] @ start], self.after(1.0)[:-1]
            for _ in range(years - 1):
                states.append(year.dot(states[-1]))
            self._survivors[key] = np.array(states).T
        return self._survivors[key]

    def infants_after(self, years: float) -> Array:
        """The chance that an infected infant is alive in each state, so long after birth."""
        return self.after(years)[:-1].dot(self.infants)

    def _progressed(self, chances: Array, time: float, span: float) -> Array:
        return self._exponential(span).dot(chances)


_shared = lru_cache(maxsize=64)(Course)
