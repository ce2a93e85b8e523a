"""Runs scenarios of a prepared study against its baseline."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import cge
from cge.dynamics import Chain, Impact, calibrated_part, start_scenario
from cge.national_accounts import Series
from cgepi.health_accounts import health_accounts
from cgepi.link import Link, LinkedYear
from cgepi.prepared import Prepared
from cgepi.study.sections import Programme, Scenario
from epi.run import check_programmes


@dataclass(frozen=True, eq=False)
class Run:
    """One solved scenario. `linked` is empty where the epidemic is off."""

    prepared: Prepared
    path: cge.Path
    baseline: cge.Path
    linked: Sequence[LinkedYear]

    @cached_property
    def series(self) -> dict[str, Series]:
        """Every reported variable."""
        return cge.national_accounts(self.path, self.baseline) | health_accounts(self.prepared, self.path, self.linked)


class Simulation:
    """The calibrated economy and its baseline, from which any number of scenarios can be run."""

    def __init__(self, prepared: Prepared) -> None:
        self.prepared = prepared
        self._baselines: dict[str, cge.Path] = {}

    def under(self, prepared: Prepared) -> Simulation:
        """The same economy and baseline, with other costs or another engine."""
        other = Simulation(prepared)
        other._baselines = self._baselines
        return other

    def baseline(self, closure: cge.Closure | None = None) -> cge.Path:
        """The HIV-free path. A closure with other factor markets gets a calibration and a path of its own."""
        study, data = self.prepared.study, self.prepared.data
        closure = closure or study.economy.closure
        key = calibrated_part(closure)
        if key not in self._baselines:
            own = key == calibrated_part(study.economy.closure)
            settings = study.economy if own else study.economy.model_copy(update={"closure": closure})
            economy = cge.CalibratedEconomy(
                data.sam, data.roles, settings, list(study.health.commodities), list(study.health.labour)
            )
            growth = self.prepared.trends.growth(study.baseline.constant)
            self._baselines[key] = cge.solve_baseline(economy, study.span, growth, study.solver)
        return self._baselines[key]

    def run(
        self, name: str, scenario: Scenario | None = None, programmes: Mapping[str, Programme] | None = None,
        outlays: Mapping[str, float] | None = None,
    ) -> Run:  # fmt: skip
        """One of the study's scenarios or another, with the study's programmes or others."""
        prepared, study = self.prepared, self.prepared.study
        scenario = scenario or study.scenarios[name]
        baseline, chain = self._start(name, scenario)
        linked: list[LinkedYear] = []
        if scenario.epidemic and prepared.engine is not None:
            if programmes is None:
                programmes = {key: study.programmes[key] for key in scenario.programmes}
            check_programmes(prepared.engine, programmes, study.years[0])
            linked = Link(prepared, prepared.engine, baseline, scenario, programmes, outlays or {}).run(chain)
        return Run(prepared, chain.finish(), baseline, linked)

    def replay(self, name: str, scenario: Scenario, impacts: Sequence[Impact]) -> cge.Path:
        """A scenario's shocks and closure under given impacts, with no engine."""
        _, chain = self._start(name, scenario)
        for impact in impacts:
            chain.advance(impact)
        return chain.finish()

    def _start(self, name: str, scenario: Scenario) -> tuple[cge.Path, Chain]:
        study = self.prepared.study
        closure = study.closure_of(scenario)
        baseline = self.baseline(closure)
        return baseline, start_scenario(baseline, name, scenario.shocks, closure, study.solver)
