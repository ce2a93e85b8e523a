"""Runs scenarios against a country's baseline."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import cge
from cge.dynamics import Chain, Impact, calibrated_part, start_scenario
from cge.national_accounts import Series
from cgepi.errors import InputError
from cgepi.inputs.typed import Country, Plan
from cgepi.poverty.distribution import Distribution
from cgepi.simulation.health_accounts import health_accounts
from cgepi.simulation.lifetime import Lifetime, lifetime_of
from cgepi.simulation.link import Link, LinkedYear
from cgepi.simulation.poverty_accounts import distribution_of, poverty_accounts


@dataclass(frozen=True, eq=False)
class Run:
    """One solved scenario. It has no `link` if the epidemic is off."""

    country: Country
    path: cge.Path
    baseline: cge.Path
    link: Link | None = None
    distribution: Distribution | None = None

    @property
    def linked(self) -> Sequence[LinkedYear]:
        """What passed between the engine and the economy in each year."""
        return self.link.years if self.link else ()

    @cached_property
    def series(self) -> dict[str, Series]:
        """Every reported variable."""
        series = cge.national_accounts(self.path, self.baseline) | health_accounts(self.country, self.path, self.linked)
        if self.distribution:
            series |= poverty_accounts(self.distribution, series, self.path, self.baseline)
        added = self.path.added()
        if clash := added.keys() & series.keys():
            raise InputError(f"The extension adds '{min(clash)}', but a reported variable has that name. Rename it.")
        return series | added

    @cached_property
    def lifetime(self) -> Lifetime:
        """Health and costs, with the epidemic run on to the horizon."""
        return lifetime_of(self.country, self.link)


class Simulation:
    """The calibrated economy and its baseline, from which any number of scenarios can be run."""

    def __init__(self, country: Country) -> None:
        self.country = country
        self._baselines: dict[str, cge.Path] = {}
        self._status_quo: dict[str, Link] = {}
        # Scenarios share the years before they part: the engine's with the first run, the economy's with the latest.
        self._first_link: Link | None = None
        self._latest_chain: Chain | None = None

    def in_variant(self, country: Country) -> Simulation:
        """A simulation of a country with the same economy, which shares these baselines and nothing of the epidemic."""
        variant = Simulation(country)
        variant._baselines = self._baselines
        return variant

    def baseline(self, closure: cge.Closure | None = None) -> cge.Path:
        """The path without shocks. A closure with other factor markets gets a calibration and a path of its own."""
        country, settings = self.country, self.country.economy
        key = calibrated_part(closure or settings.closure)
        if key not in self._baselines:
            if key != calibrated_part(settings.closure):
                settings = settings.model_copy(update={"closure": closure})
            economy = cge.CalibratedEconomy(
                country.sam,
                country.roles,
                settings,
                list(country.health_goods),
                list(country.health_labour),
                extension=country.extension,
            )
            self._baselines[key] = cge.solve_baseline(economy, country.years, country.growth, country.solver)
        return self._baselines[key]

    @cached_property
    def distribution(self) -> Distribution | None:
        """How consumption is spread in the base year, if the study says."""
        return distribution_of(self.country.poverty, self.baseline()) if self.country.poverty else None

    def run(self, plan: Plan) -> Run:
        """Solve a scenario, year by year."""
        baseline, chain = self._start(plan)
        link = None
        if plan.epidemic:
            link = Link(self.country, baseline, plan, self._included(plan), self._first_link)
            link.run(chain)
            self._first_link = self._first_link or link
        return Run(self.country, chain.finish(), baseline, link, self.distribution)

    def _included(self, plan: Plan) -> Link | None:
        """The status quo's link, if the baseline includes one. It is run once for each baseline."""
        status_quo, key = self.country.status_quo, calibrated_part(plan.closure)
        if status_quo is None:
            return None
        if key not in self._status_quo:
            baseline, chain = self._start(Plan("the status quo", plan.closure))
            link = Link(self.country, baseline, status_quo)
            link.run(chain)
            self._status_quo[key] = link
        return self._status_quo[key]

    def replay(self, plan: Plan, impacts: Sequence[Impact]) -> cge.Path:
        """A scenario's shocks and closure under given impacts, with no engine."""
        _, chain = self._start(plan)
        for impact in impacts:
            chain.advance(impact)
        return chain.finish()

    def _start(self, plan: Plan) -> tuple[cge.Path, Chain]:
        baseline = self.baseline(plan.closure)
        chain = start_scenario(baseline, plan.name, plan.shocks, plan.closure, self.country.solver)
        chain.follow(self._latest_chain)
        self._latest_chain = chain
        return baseline, chain
