"""The national engine: a country's own epidemic from its start, and scenarios that depart from its status quo."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from epi.base import BundledEngine, Prior
from epi.demography import Array, Demography
from epi.errors import EpidemicError
from epi.interface import Intervention, Outcome, Signals
from epi.national import evidence
from epi.national.adults import without_hiv
from epi.national.bounds import POSITIONS, within_bounds
from epi.national.country import Country
from epi.national.outcomes import outcome_of
from epi.national.parameters import NationalParameters
from epi.national.sources import Estimates
from epi.national.status_quo import ART_EFFICACY, StatusQuo
from epi.national.tracing import Traced, trace
from epi.national.vital import from_demography
from epi.national.year import Lived, Year
from epi.programmes import Programme, refuse_unhandled
from epi.provenance import Provenance

#: The status quo's programmes list their patients for this long after the last estimate, and then hold the number.
YEARS_LISTED = 130
#: A source's bounds are this many standard deviations from its estimate, and the exponent's logarithm has this spread.
BOUNDS, EXPONENT_SPREAD = 1.96, 0.2
#: The parameters on which the central history depends.
_SHAPE_HISTORY = ("anchor", "risk_at_birth", "steps_per_year", "stages_regained")


@dataclass(frozen=True, eq=False)
class State:
    """A scenario at the end of a year. While it is `on_course`, it has been the status quo."""

    base_year: int
    year: int
    lived: Lived
    twin: Array  # (age, sex): the population if HIV had ended in the base year
    on_course: bool


class NationalEngine(BundledEngine[NationalParameters]):
    """Spectrum's core, with transmission and programmes. `national_engine` builds it from a country's estimates.

    With only a demography, it has an untreated epidemic that has levelled off at `initial_prevalence`.
    """

    name = "national"
    handles = frozenset({"std", "media", "condoms", "art", "pmtct", "vaccine", "prep", "circumcision"})
    aims = frozenset({"prep", "circumcision"})
    small_states = True
    parameter_type = NationalParameters
    starts_from_history = keeps_places = True

    def __init__(
        self, demography: Demography, parameters: NationalParameters | None = None, country: Country | None = None
    ) -> None:
        super().__init__(demography, parameters)
        self._given = country
        self._traced: Traced | None = None
        self._by_base_year: dict[int, NationalEngine] = {}

    def __getstate__(self) -> dict[str, Any]:
        """With what was fitted, and without the years that have been run."""
        return {name: value for name, value in vars(self).items() if name != "_status_quo"}

    def with_parameters(self, **changes: Any) -> Self:
        """A copy with some parameters changed."""
        changed = super().with_parameters(**changes)
        changed._given = self._given
        if all(getattr(changed.parameters, name) == getattr(self.parameters, name) for name in _SHAPE_HISTORY):
            changed._traced = self._traced
        return changed

    def priors(self) -> Mapping[str, Prior]:
        """None: `following` solves for each year's infections instead."""
        return {}

    def following(
        self,
        prevalence: Mapping[int, float],
        first: int,
        programmes: Mapping[str, Programme] | None = None,
        assumed: Mapping[int, float] | pd.Series | None = None,
    ) -> Self:
        """The engine whose history has this prevalence under these programmes, and whose demography is of `first`."""
        table = pd.Series(dict(prevalence)).to_frame("prevalence")
        country = Country(
            estimates=Estimates.exact(table, "the table of prevalence"),
            vital=from_demography(self.demography, first),
            programmes=dict(programmes or {}),
            assumed={} if assumed is None else dict(assumed),
        )
        return type(self)(self.demography, self.parameters, country).traced()

    def traced(self) -> Self:
        """This engine, once its history has been fitted, which is otherwise left until it is first needed."""
        programmes = self._country.programmes
        refuse_unhandled(self, [item.intervention(name, item.start) for name, item in programmes.items()])
        self._status_quo.lived(self.last_estimate)
        return self

    def start(self, year: int) -> tuple[State, Outcome]:
        """The status quo in the base year."""
        run = self._run_from(year)
        if year <= run.first:
            raise EpidemicError(
                f"The national engine's history begins in {run.first}. Start after that, not in {year}."
            )
        state = State(year, year, run.lived(year), run.lived(year).people.everyone, on_course=True)
        return state, outcome_of(
            run, year, state.lived, state.twin, [item for item in run.interventions(year) if item.coverage > 0]
        )

    def step(
        self, state: State, year: int, interventions: Sequence[Intervention], signals: Signals
    ) -> tuple[State, Outcome]:
        """The source's ART and PMTCT go on, unless an intervention of that kind states the total in their place."""
        refuse_unhandled(self, interventions)
        if year != state.year + 1:
            raise EpidemicError(
                f"The national engine is at {state.year}, so it cannot step to {year}. Go year by year."
            )
        run = self._run_from(state.base_year)
        conditions, stated = run.conditions(year), {item.kind for item in interventions}
        in_force = [*interventions, *(item for item in run.held(year) if item.kind not in stated)]
        on_course = state.on_course and run.is_followed_by(in_force, year)
        if on_course:
            lived = run.lived(year)
        else:
            lived = Year(run.model, self.parameters, state.lived, year, in_force, conditions.patients).lived(conditions)
        twin = without_hiv(state.twin, conditions.background) * conditions.migration
        state = State(state.base_year, year, lived, twin, on_course)
        return state, outcome_of(run, year, state.lived, state.twin, interventions)

    def status_quo_programmes(self) -> dict[str, Programme]:
        """The source's ART and PMTCT. Running them is running nothing, but their units are reported."""
        if self._given is None:
            return {}
        run, country, programmes = self._status_quo, self._country, {}
        if country.art:
            years = range(run.first + 1, self.last_estimate + YEARS_LISTED + 1)
            patients = {year: run.held(year)[0].limit for year in years}
            start = next((year for year in years if patients[year] > 0), None)
            if start is not None:
                listed = {year: patients[year] for year in years if year >= start}
                programmes["art"] = Programme(kind="art", start=start, patients=listed, efficacy=ART_EFFICACY)  # type: ignore[call-arg]
        if country.pmtct and country.pmtct.values.any():
            years = range(country.pmtct.first + int(np.argmax(country.pmtct.values > 0)), country.pmtct.last + 1)
            listed = {year: float(country.pmtct[year]) for year in years}
            programmes["pmtct"] = Programme(kind="pmtct", start=years[0], coverage=listed, efficacy=run.pmtct_efficacy)  # type: ignore[call-arg]
        return programmes

    def programme_warnings(self, programmes: Mapping[str, Programme]) -> list[str]:
        """Programmes of ART or PMTCT that plan less than the status quo has."""
        return list(evidence.shortfalls(self._status_quo, programmes)) if self._given else []

    @property
    def last_estimate(self) -> int:
        """The last year in which the source measures the epidemic."""
        return self._country.last_estimate

    @property
    def notes(self) -> tuple[str, ...]:
        """What was read, and what was assumed where the source is silent."""
        country = self._country
        read = country.spectrum.notes if country.spectrum else ()
        return (*read, *country.notes, *evidence.prevalence_gap(self._status_quo))

    @property
    def warnings(self) -> tuple[str, ...]:
        """What makes the results unsafe."""
        country = self._country
        return (*(country.spectrum.warnings if country.spectrum else ()), *country.warnings)

    def against_source(self, last: int | None = None) -> pd.DataFrame:
        """`year, variable, source, ours`, for all ages, up to the year `last`.

        The years that a Spectrum file projects are run on its own infections and ART.
        """
        run, country = self._status_quo, self._country
        if country.spectrum and (last is None or last > self.last_estimate):
            run = StatusQuo(country.with_projection(), run.plan_with_projection(), self.parameters)
        return evidence.against_source(run, last)

    def provenance(self) -> list[Provenance]:
        """Every value, as published, fitted or assumed."""
        rows = self.parameters.provenance()
        if self._given is None:
            return rows
        run = self._status_quo
        used = [row for row in rows if row.name != "initial_prevalence"]
        return [*used, *evidence.provenance(run, self._traced.bends if self._traced else {})]

    @property
    def values(self) -> dict[str, float]:
        """The parameters that `draw` moves, in its order."""
        return {name: getattr(self.parameters, name) for name in (*POSITIONS, "transmission_exponent")}

    def draw(self, normals: ArrayLike) -> Self:
        """Another engine within the source's bounds, given one standard normal for each of `values`."""
        drawn = np.asarray(normals, float)
        if drawn.shape != (len(self.values),):
            raise EpidemicError(f"A draw needs {len(self.values)} normals, for {', '.join(self.values)}.")
        positions = np.clip([self.values[name] for name in POSITIONS] + drawn[:-1] / BOUNDS, -1, 1)
        exponent = min(1.0, self.parameters.transmission_exponent * np.exp(EXPONENT_SPREAD * drawn[-1]))
        changes = dict(zip(self.values, [*positions.tolist(), float(exponent)], strict=True))
        return self.with_parameters(**changes)

    @property
    def _country(self) -> Country:
        if self._given is None:
            raise EpidemicError("This national engine has no estimates. Build it with national_engine, or fit it.")
        return self._given

    @cached_property
    def _status_quo(self) -> StatusQuo:
        if self._traced is None:
            self._traced, run = trace(self._country, self.parameters)
        else:
            run = StatusQuo(self._traced.country, self._traced.plan, self.parameters)
        if any(getattr(self.parameters, name) for name in POSITIONS):
            return within_bounds(run, self.parameters)
        return run

    def _run_from(self, base_year: int) -> StatusQuo:
        if self._given is not None:
            return self._status_quo
        if base_year not in self._by_base_year:
            steady = dict.fromkeys((base_year - 5, base_year), self.parameters.initial_prevalence)
            self._by_base_year[base_year] = self.following(steady, base_year)
        return self._by_base_year[base_year]._status_quo
