"""One run of an engine, a year at a time, in the baseline's head counts."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import epi
from cgepi.errors import InputError
from cgepi.inputs.typed import Country, Plan, engine_name
from epi.burden import COUNTS, rescaled


class Step(NamedTuple):
    """What the engine was given in a year, and its state and outcome at the end."""

    given: tuple[Sequence[epi.Intervention], epi.Signals] | None
    state: Any
    outcome: epi.Outcome


class EpidemicRun:
    """Head counts are the engine's, times the baseline's population over that of what the baseline describes.

    That is the engine's HIV-free twin, or its run under the status quo. So an engine's demography never competes with
    the population forecast. For as long as a scenario gives the engine what the status quo did, or else an `earlier`
    run, it shares that run's steps. A run with neither keeps its states for that purpose, if they are small.
    """

    def __init__(
        self, country: Country, plan: Plan, status_quo: EpidemicRun | None = None, earlier: EpidemicRun | None = None
    ) -> None:
        assert country.engine is not None and country.population is not None
        self._country, self._engine, self._people = country, country.engine, country.population
        self._schedule = epi.Schedule(self._engine, plan.programmes, country.years[0], country.observed)
        self._status_quo, self._followed = status_quo, status_quo or earlier
        self._keeps_states = self._followed is None and getattr(self._engine, "small_states", False)
        self._steps: list[Step] = []
        self._scale = 1.0
        #: The outcome of each year so far, from the base year on.
        self.outcomes: list[epi.Outcome] = []

    def advance(self, signals: epi.Signals, prices: Mapping[str, float]) -> epi.Outcome:
        """The next year, given last year's economy. The first is the base year."""
        t = len(self._steps)
        year, given = self._country.years[0] + t, None
        if t:
            heard = signals if getattr(self._engine, "hears_economy", True) else epi.Signals(coupled=True)
            given = (self._schedule.interventions(year, signals, prices, self._scale), heard)
        step = self._shared(t, given) or self._stepped(year, given)
        if t and not self._keeps_states:
            self._steps[-1] = self._steps[-1]._replace(state=None)
        self._steps.append(step)
        self.outcomes.append(self._counted(step.outcome, t))
        return self.outcomes[-1]

    def _shared(self, t: int, given: object) -> Step | None:
        other = self._followed
        if other and other._keeps_states and t < len(other._steps) and other._steps[t].given == given:
            return other._steps[t]
        self._followed = None
        return None

    def _stepped(self, year: int, given: tuple[Sequence[epi.Intervention], epi.Signals] | None) -> Step:
        state, outcome = self._engine.step(self._steps[-1].state, year, *given) if given else self._engine.start(year)
        ratios = [value for group in (outcome.ratios, *outcome.groups.values()) for value in vars(group).values()]
        counts = [outcome.hiv_prevalence, *(getattr(outcome, name) for name in COUNTS), *outcome.reached.values()]
        positive = all(0 < number < math.inf for number in (outcome.population, *ratios))
        if not positive or not all(0 <= number < math.inf for number in counts):
            raise InputError(
                f"The {engine_name(self._engine)} engine, year {year}: its population and ratios must be positive, "
                "and its counts finite and not negative. Check the engine and its parameters."
            )
        return Step(given, state, outcome)

    def _counted(self, outcome: epi.Outcome, t: int) -> epi.Outcome:
        """Past the economy's last year, that year's scale is held."""
        if t >= len(self._people):
            return rescaled(outcome, self._scale)
        if self._country.status_quo is None:
            described = outcome.population / outcome.ratios.population
        else:
            described = (self._status_quo or self)._steps[t].outcome.population
        scale = float(self._people[t] / described)
        if self._country.counts_are_data:
            return replace(outcome, population=outcome.population * scale)
        self._scale = scale
        return rescaled(outcome, scale)
